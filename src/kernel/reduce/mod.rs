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
pub(crate) use trace::{Rewrite, Step, Trace};
pub(crate) use well_founded::{Truth, well_founded};

use crate::base::{Budget, Result};
use crate::program::{Atom, Loops, Rule, Rules};

#[derive(Clone, Debug, Default)]
pub(crate) struct Reduction {
    pub core: Rules,
    pub expansion: Rules,
    /// Atoms whose definitions stay in the core although nothing there needs them.
    kept: Vec<Atom>,
    /// No rewrite adds a positive loop to a tight program, so they need not be looked for again.
    is_tight: bool,
    pub trace: Trace,
}

impl Reduction {
    /// Reduces by the well-founded model and splits off the expansion. This changes nothing in a kernel.
    pub fn new(rules: &Rules, kept: Vec<Atom>, trace: Trace, budget: &Budget) -> Result<Self> {
        let _phase = budget.phase("reducing the ground program");
        budget.check()?;
        let mut reduction =
            Self { core: Rules::default(), expansion: rules.emptied(), kept, is_tight: false, trace };
        if rules.iter().any(is_violated) {
            reduction.core = rules.filtered(is_violated);
            reduction.trace.record_difference(Rewrite::WellFounded, rules, &reduction.core);
            return Ok(reduction);
        }

        let loops = Loops::new(rules);
        reduction.is_tight = loops.is_empty();
        let truth = well_founded::well_founded_with(rules, loops);
        budget.check()?;

        if reduction.adopt(rules, simplify(rules, &truth)) {
            reduction.settle(budget)?;
        }
        budget.check()?;
        reduction.split();
        Ok(reduction)
    }

    pub fn loops(&mut self) -> Loops {
        let loops = if self.is_tight { Loops::default() } else { Loops::new(&self.core) };
        self.is_tight = loops.is_empty();
        loops
    }

    /// Goes as far as is cheap, for engines that only need the answer sets and not the program's shape.
    pub fn for_search(rules: &Rules, kept: Vec<Atom>, budget: &Budget) -> Result<Self> {
        let mut reduction = Self::new(rules, kept, Trace::default(), budget)?;
        let _phase = budget.phase("simplifying the core");
        if reduction.rewrite(Rewrite::Consequences, self_loops_as_constraints) {
            reduction.settle(budget)?;
            reduction.split();
        }

        // Unfolding can expose rules that never apply, and dropping those gives the constraints more to say.
        if reduction.tighten(budget)? && reduction.settle(budget)? {
            reduction.split();
            reduction.tighten(budget)?;
        }
        budget.check()?;
        Ok(reduction)
    }

    /// Takes a simplified core, and says whether simplifying it again might find more.
    fn adopt(
        &mut self,
        before: &Rules,
        Simplified { mut rules, facts, dropped_useless }: Simplified,
    ) -> bool {
        self.expansion.reserve_atoms(rules.atom_count());
        if !facts.is_empty() {
            let is_kept =
                rules.mask(self.kept.iter().copied().filter(|atom| atom.index() < rules.atom_count()));
            for fact in facts {
                let part = if is_kept[fact.index()] { &mut rules } else { &mut self.expansion };
                part.add_normal(fact, []);
            }
        }

        self.trace.record_difference(Rewrite::WellFounded, before, &rules);
        self.core = rules;
        dropped_useless
    }

    /// Reduces by the well-founded model until every atom is undefined, and says whether that took anything.
    pub fn settle(&mut self, budget: &Budget) -> Result<bool> {
        let mut has_worked = false;
        loop {
            budget.check()?;
            let loops = self.loops();
            if loops.is_empty() && simplify::is_settled_if_tight(&self.core) {
                return Ok(has_worked);
            }

            let truth = well_founded::well_founded_with(&self.core, loops);
            let before = std::mem::take(&mut self.core);
            has_worked = true;
            if !self.adopt(&before, simplify(&before, &truth)) {
                return Ok(true);
            }
        }
    }

    /// Moves to the expansion what the rest determines and nothing in the rest depends on.
    pub fn split(&mut self) {
        self.expansion.reserve_atoms(self.core.atom_count());
        let needed = split::needed(&self.core, &self.kept);
        let moves = |rule: Rule<'_>| rule.forced_head().is_some_and(|head| !needed[head.index()]);

        let before = self.trace.is_enabled().then(|| self.core.clone());
        self.core = std::mem::take(&mut self.core).retained(|rule| {
            if moves(rule) {
                self.expansion.push(rule);
                return false;
            }
            true
        });
        if let Some(before) = &before {
            self.trace.record_difference(Rewrite::Split, before, &self.core);
        }
    }

    /// Rids the expansion of the atoms that the core has since been found not to derive, and of what needs them.
    /// clingo would remark on each.
    pub fn settle_expansion(&mut self) {
        self.expansion.reserve_atoms(self.core.atom_count());
        let mut is_defined = self.core.occurring();
        is_defined.resize(self.expansion.atom_count(), false);
        let inputs: Vec<_> = self.expansion.atoms().filter(|atom| is_defined[atom.index()]).collect();
        for atom in self.expansion.iter().flat_map(|rule| rule.head) {
            is_defined[atom.index()] = true;
        }
        if self.expansion.iter().all(|rule| rule.atoms().all(|atom| is_defined[atom.index()])) {
            return;
        }

        let mut open = std::mem::take(&mut self.expansion);
        open.add(true, inputs, []);
        let truth = well_founded(&open);
        self.expansion = open.emptied();
        for rule in open.iter().filter(|rule| !rule.choice) {
            if let Some(body) = simplify::Residue::new(rule, |lit| Truth::of(lit, &truth)) {
                body.add_to(&mut self.expansion, false, rule.head);
            }
        }
        self.expansion = std::mem::take(&mut self.expansion).deduplicated();
    }

    /// Applies what the constraints force, and unfolds definitions where that makes the core smaller. Says
    /// whether it unfolded any.
    pub fn tighten(&mut self, budget: &Budget) -> Result<bool> {
        budget.check()?;
        let forced = consequences(&self.core);
        let loops = self.loops();
        if self.rewrite(Rewrite::Consequences, |core| apply_consequences(core, &loops, &forced)) {
            self.settle(budget)?;
            self.split();
        }
        budget.check()?;

        let Some((core, definitions)) = inline::inline(&self.core, &self.kept) else {
            return Ok(false);
        };
        self.expansion.append(&definitions);
        Ok(self.rewrite(Rewrite::Unfold, |_| Some(core)))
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
        self.core.iter().any(is_violated)
    }
}

fn is_violated(rule: Rule<'_>) -> bool {
    rule.is_constraint() && rule.bound() == 0
}
