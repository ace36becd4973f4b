//! Prolog runs a negation or a test where it stands, also on a variable that has no value yet. gringo waits for
//! the value. A body for which that makes a difference is refused.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bindings::{Bindings, is_negated, named_variables};
use super::dialect::Dialect;
use super::group::{inside, negated_group, parts, without_negations};
use super::lexer::{Class, Word};
use super::refusal;
use crate::syntax::{Kind, Mistake};

/// Gives where the variables start that belong to one negated atom. To gringo, those must be `_`.
pub(super) fn local_variables<'a>(
    head: &[Word<'a>],
    body: &[Word<'a>],
    dialect: Dialect,
    is_given: impl Fn(&str) -> bool,
) -> Result<FxHashSet<usize>, Mistake> {
    let mut check = Check { dialect, head, occurrences: FxHashMap::default(), locals: FxHashSet::default() };
    if parts(body, ",").any(|goal| check.is_test(goal)) {
        for variable in named_variables(body) {
            *check.occurrences.entry(variable).or_default() += 1;
        }
        check.conjunction(body, Bindings::new(head, is_given))?;
    }
    Ok(check.locals)
}

struct Check<'w, 'a> {
    dialect: Dialect,
    head: &'w [Word<'a>],
    /// In the whole body.
    occurrences: FxHashMap<&'a str, usize>,
    locals: FxHashSet<usize>,
}

impl<'w, 'a> Check<'w, 'a> {
    /// Outside a Prolog file, only a goal with one of Prolog's signs is read as Prolog would.
    fn is_test(&self, goal: &[Word<'a>]) -> bool {
        let is_prologs = self.dialect == Dialect::Prolog || goal.iter().any(|word| word.class == Class::Sign);
        is_prologs && (is_negated(goal) || goal.iter().any(|word| matches!(word.text, "\\=" | "==" | "\\==")))
    }

    /// For a body, or the inside of a negated group.
    fn conjunction(&mut self, goals: &'w [Word<'a>], mut bindings: Bindings<'w, 'a>) -> Result<(), Mistake> {
        let positive = parts(goals, ",").enumerate().filter(|(_, goal)| !is_negated(goal));
        let last_positive_goal: FxHashMap<_, _> = positive
            .flat_map(|(at, goal)| named_variables(goal).map(move |variable| (variable, at)))
            .collect();

        for (at, goal) in parts(goals, ",").enumerate() {
            if self.is_test(goal) {
                let comes_later =
                    |variable: &str| last_positive_goal.get(variable).is_some_and(|&last| last > at);
                self.test(goal, &bindings, comes_later)?;
            }
            if let Some(group) = negated_group(goal).filter(|_| self.dialect == Dialect::Prolog) {
                self.conjunction_in_group(group, &bindings)?;
            }
            bindings.pass(goal);
        }
        Ok(())
    }

    /// A group within this one is refused where it is rewritten.
    fn conjunction_in_group(
        &mut self,
        group: &'w [Word<'a>],
        outer: &Bindings<'w, 'a>,
    ) -> Result<(), Mistake> {
        if parts(group, ",").any(|member| negated_group(member).is_some()) {
            return Ok(());
        }
        self.conjunction(group, outer.clone())
    }

    /// `comes_later` says whether a later goal can give a variable its value.
    fn test(
        &mut self,
        goal: &[Word<'a>],
        bindings: &Bindings<'w, 'a>,
        comes_later: impl Fn(&str) -> bool,
    ) -> Result<(), Mistake> {
        // Outside a Prolog file, `_x` may be a name.
        let is_prolog = self.dialect == Dialect::Prolog;
        let is_named = |word: &&Word<'a>| word.is(Kind::Variable) || is_prolog && word.is_named_variable();
        for word in goal.iter().filter(is_named).filter(|word| !bindings.has_value(word.text)) {
            // Where gringo keeps the variable to this goal too, another negation may use the name again.
            let here = named_variables(goal).filter(|&variable| variable == word.text).count();
            let is_in_head = named_variables(self.head).any(|variable| variable == word.text);
            let becomes_anonymous = !is_in_head && here == 1 && is_negated_atom(goal);
            let is_local = becomes_anonymous || !is_in_head && negated_group(goal).is_some();

            let is_shared = !is_local && self.occurrences[word.text] > here;
            if is_shared || comes_later(word.text) || bindings.is_tied(word.text) {
                let cause =
                    format!("Prolog runs this goal before {} has a value, and gringo after", word.text);
                return Err(refusal(cause, word.span, "put it after the goal that gives the value"));
            }
            if becomes_anonymous {
                self.locals.insert(word.span.start());
            }
        }
        Ok(())
    }
}

/// With arguments, in which Prolog has no sign of its own.
fn is_negated_atom(goal: &[Word<'_>]) -> bool {
    let mut bare = without_negations(goal);
    while let Some(inner) = inside(bare) {
        bare = without_negations(inner);
    }
    let [name, arguments @ ..] = bare else { return false };
    is_negated(goal)
        && (name.is(Kind::Name) || name.class == Class::Quoted)
        && inside(arguments).is_some_and(|inner| inner.iter().all(|word| word.class != Class::Sign))
}
