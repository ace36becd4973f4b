//! Writes programs that can show both `p` and `-p`, which happens if one of the two is a term or comes from aspif.
//!
//! clingo takes each shown text of an aspif file for an atom, and forbids the answer sets with such a pair. So where
//! `p` is shown, the file shows `neg(p)` in place of `-p`. A comment tells aspkern's reader to undo the change.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{Condition, Lit, Program, Show};
use crate::syntax::{is_atom, name_of};

/// Starts the comment that names the stand-in.
pub(super) const STAND_IN_COMMENT: &str = "stand-in for the minus sign: ";

pub(super) struct Opposites<'a> {
    program: &'a Program,
    /// For a shown text with a minus sign: the conditions under which it is shown without one.
    conditions_from_text: FxHashMap<&'a str, Vec<Condition>>,
    /// The bodies of the constraints with up to two literals.
    forbidden: FxHashSet<&'a [Lit]>,
    pub stand_in: String,
}

impl<'a> Opposites<'a> {
    /// Nothing unless there is such a pair.
    pub fn of(program: &'a Program) -> Option<Self> {
        let texts = || program.shows.iter().map(|show| (&program.texts[show.text], show.condition));
        let negated = texts().filter_map(|(text, _)| text.strip_prefix('-')).filter(|text| is_atom(text));
        let mut conditions_from_text: FxHashMap<_, _> = negated.map(|text| (text, Vec::new())).collect();
        if conditions_from_text.is_empty() {
            return None;
        }
        for (text, condition) in texts() {
            if let Some(conditions) = conditions_from_text.get_mut(text) {
                conditions.push(condition);
            }
        }

        let constraints = program.rules.iter().filter(|rule| rule.is_constraint() && rule.sum.is_none());
        let forbidden = constraints.map(|rule| rule.body).filter(|body| body.len() <= 2).collect();
        let taken: FxHashSet<_> = texts().map(|(text, _)| name_of(text.trim_start_matches('-'))).collect();
        let mut names = ["neg".to_owned()].into_iter().chain((1..).map(|number| format!("neg{number}")));
        let stand_in = names.find(|name| !taken.contains(name.as_str()))?;

        let this = Self { program, conditions_from_text, forbidden, stand_in };
        program.shows.iter().any(|show| !this.rivals(show).is_empty()).then_some(this)
    }

    /// The conditions under which the opposite is shown too. Those that plainly exclude the show's own are left out, as
    /// with ordinary classical negation.
    fn rivals(&self, show: &Show) -> Vec<Condition> {
        let conditions = self.program.texts[show.text]
            .strip_prefix('-')
            .and_then(|text| self.conditions_from_text.get(text));
        let can_join = |&other: &Condition| {
            let mut both: Vec<_> = show.condition.into_iter().chain(other).collect();
            both.sort_unstable();
            let is_contradictory = matches!(both[..], [first, second] if first == !second);
            !is_contradictory && !both.chunks(1).chain([&both[..]]).any(|body| self.forbidden.contains(body))
        };
        conditions.into_iter().flatten().copied().filter(can_join).collect()
    }

    /// The texts and conditions that take the place of a show. At most one of them holds.
    pub fn cases(&self, show: &Show) -> Vec<(String, Vec<Lit>)> {
        let text = &self.program.texts[show.text];
        let mut unrivalled = Vec::from_iter(show.condition);
        let mut cases = Vec::new();
        for rival in self.rivals(show) {
            let condition = unrivalled.iter().copied().chain(rival).collect();
            cases.push((format!("{}({})", self.stand_in, &text[1..]), condition));
            let Some(lit) = rival else { return cases };
            unrivalled.push(!lit);
        }
        cases.push((text.to_owned(), unrivalled));
        cases
    }
}

/// Puts the minus signs back into what a program shows.
pub(super) fn restore(program: &mut Program, stand_in: &str) {
    for show in &mut program.shows {
        let text = &program.texts[show.text];
        let inner = text.strip_prefix(stand_in).and_then(|rest| rest.strip_prefix('(')?.strip_suffix(')'));
        if let Some(negated) = inner.map(|inner| format!("-{inner}")) {
            show.text = program.texts.add(&negated);
        }
    }
}
