//! Reduces a program to the part that decides its answer sets.
//!
//! Throughout, `core` and `expansion` together have exactly the source's answer sets, extended by fresh
//! atoms, and the expansion is stratified above the core. Whatever a rewrite takes out of the core goes to
//! the expansion, the one place from which answer sets are rebuilt.

mod consequences;
mod expander;
mod inline;
mod simplify;
mod split;
#[cfg(test)]
mod tests;
mod trace;
mod well_founded;

pub(crate) use consequences::{Consequences, apply_consequences, consequences, self_loops_as_constraints};
pub(crate) use expander::Expander;
pub(crate) use simplify::{Simplified, simplify};
pub(crate) use split::needed;
pub(crate) use trace::{Rewrite, Size, Step, Trace};
pub(crate) use well_founded::{Truth, well_founded};

use crate::program::{Atom, Rules};

#[derive(Clone, Debug, Default)]
pub(crate) struct Reduction {
    pub core: Rules,
    pub expansion: Rules,
    /// Atoms whose definitions stay in the core although nothing there needs them.
    kept: Vec<Atom>,
    pub trace: Trace,
}

impl Reduction {
    /// Reduces by the well-founded model and splits off the expansion. This changes nothing in a kernel.
    pub fn new(rules: &Rules, kept: Vec<Atom>, trace: Trace) -> Self {
        let mut reduction = Self { core: Rules::default(), expansion: rules.emptied(), kept, trace };
        let simplified = simplify(rules, &well_founded(rules));
        if reduction.adopt(rules, simplified) {
            reduction.settle();
        } else {
            reduction.split();
        }
        reduction
    }

    /// Goes as far as is cheap, for engines that only need the answer sets and not the program's shape.
    pub fn for_search(rules: &Rules, kept: Vec<Atom>) -> Self {
        let mut reduction = Self::new(rules, kept, Trace::default());
        if reduction.rewrite(Rewrite::Consequences, self_loops_as_constraints) {
            reduction.settle();
        }
        reduction.tighten();
        reduction
    }

    /// Takes a simplified core, and says whether simplifying it again might find more.
    fn adopt(
        &mut self,
        before: &Rules,
        Simplified { mut rules, facts, dropped_useless }: Simplified,
    ) -> bool {
        self.expansion.reserve_atoms(rules.atom_count());
        let mut is_kept = vec![false; if facts.is_empty() { 0 } else { rules.atom_count() }];
        self.kept
            .iter()
            .for_each(|atom| is_kept.get_mut(atom.index()).into_iter().for_each(|kept| *kept = true));
        for fact in facts {
            if is_kept[fact.index()] { &mut rules } else { &mut self.expansion }.add_normal(fact, []);
        }
        self.trace.record_difference(Rewrite::WellFounded, before, &rules);
        self.core = rules;
        dropped_useless
    }

    /// Reduces by the well-founded model until every atom is undefined, and splits off the expansion.
    pub fn settle(&mut self) {
        loop {
            let truth = well_founded(&self.core);
            let before = std::mem::take(&mut self.core);
            if !self.adopt(&before, simplify(&before, &truth)) {
                break;
            }
        }
        self.split();
    }

    /// Moves to the expansion what the rest determines and nothing in the rest depends on.
    pub fn split(&mut self) {
        self.expansion.reserve_atoms(self.core.atom_count());
        let needed = split::needed(&self.core, &self.kept);
        let moves =
            |rule: crate::program::Rule<'_>| rule.forced_head().is_some_and(|head| !needed[head.index()]);
        if self.core.iter().any(moves) {
            self.core.iter().filter(|&rule| moves(rule)).for_each(|rule| self.expansion.push(rule));
            self.rewrite(Rewrite::Split, |core| Some(core.filtered(|rule| !moves(rule))));
        }
    }

    /// Applies what the constraints force, and unfolds definitions where that makes the core smaller.
    pub fn tighten(&mut self) {
        if self.rewrite(Rewrite::Consequences, |core| apply_consequences(core, &consequences(core))) {
            self.settle();
        }
        let kept = std::mem::take(&mut self.kept);
        let unfolded = inline::inline(&self.core, &kept);
        self.kept = kept;
        if let Some((core, definitions)) = unfolded {
            self.expansion.append(&definitions);
            self.rewrite(Rewrite::Unfold, |_| Some(core));
        }
    }

    /// Replaces the core by an equivalent one, if `rewrite` gives any, and says whether it did.
    pub fn rewrite(&mut self, name: Rewrite, rewrite: impl FnOnce(&Rules) -> Option<Rules>) -> bool {
        let Some(rewritten) = rewrite(&self.core) else { return false };
        self.trace.record_difference(name, &self.core, &rewritten);
        self.expansion.reserve_atoms(rewritten.atom_count());
        self.core = rewritten;
        true
    }

    /// Whether the core holds a constraint with an empty body.
    pub fn has_failed(&self) -> bool {
        self.core.iter().any(|rule| rule.is_constraint() && rule.bound() == 0)
    }
}
