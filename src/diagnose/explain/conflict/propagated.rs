//! The unsatisfiable core that propagation or the counting test has found, and how a counted core is shrunk.
//!
//! Propagation runs before counting, and adds to the core whatever it happens to settle. A solver would take
//! exponential time to show that a pigeonhole argument can do without such a member. So the counting test itself is
//! asked again, first without each statement, and then without each fact.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::groups::{facts_of, statements_of};
use super::mus::{Extractor, Member, Subprogram};
use crate::base::budget::Budget;
use crate::base::error::{Result, unless_stopped};
use crate::ground::provenance::Traced;
use crate::program::Atom;
use crate::solve::refute::{Law, Overload, Refutation, refutation};

pub(crate) struct Core {
    /// The members that the refutation has used.
    pub used: Vec<Member>,
    /// What the things of its count need. Nothing if propagation was enough.
    pub needed: Option<i64>,
}

impl Core {
    pub fn new(Refutation { laws, overload }: Refutation, traced: &Traced<'_>) -> Self {
        let member = |law: Law| match law {
            Law::Support(atom) => Member::Definition(atom),
            Law::Rule(index) => match traced.program.rules.get(index as usize).head {
                [] => Member::Constraint(index as usize),
                [first, ..] => Member::Definition(*first),
            },
        };
        let used: BTreeSet<_> = laws.into_iter().map(member).collect();
        Self { used: Vec::from_iter(used), needed: overload.as_ref().map(Overload::needed) }
    }

    pub fn tightened(
        mut self,
        traced: &Traced<'_>,
        extractor: &Extractor<'_>,
        budget: &Budget,
    ) -> Result<Self> {
        if self.needed.is_none() || !traced.is_grounded() {
            return Ok(self);
        }
        let is_large = self.used.len() > extractor.config.large_count;
        let pool = if is_large { self.used.clone() } else { self.of_same_statements(traced, extractor) };
        let statements = statements_of(&pool, traced, extractor);
        unless_stopped(self.drop_groups(&pool, &statements, traced, extractor, budget))?;
        if self.used.len() > extractor.config.large_count {
            return Ok(self);
        }

        // Another instance may say the same from a fact that is needed anyway.
        let atoms = atoms_of(&self.used, traced, extractor);
        let is_alike = |member: &Member| {
            matches!(member, Member::Constraint(_))
                && atoms_of(&[*member], traced, extractor).is_subset(&atoms)
        };
        let alike = self.of_same_statements(traced, extractor).into_iter().filter(is_alike);
        let pool = Vec::from_iter(alike.chain(self.used.clone()).collect::<BTreeSet<_>>());
        if let Some(facts) = facts_of(&pool, traced, extractor, budget) {
            unless_stopped(self.drop_groups(&pool, &facts, traced, extractor, budget))?;
        }
        Ok(self)
    }

    /// Every constraint of the statements that are used, and their definitions of what those read.
    fn of_same_statements(&self, traced: &Traced<'_>, extractor: &Extractor<'_>) -> Vec<Member> {
        let statements: BTreeSet<_> =
            statements_of(&self.used, traced, extractor).into_iter().flatten().collect();
        let is_own = |member: &Member| statements_of(&[*member], traced, extractor)[0].is_subset(&statements);

        let rules = &traced.program.rules;
        let constraints = (0..rules.len()).filter(|&index| rules.get(index).is_constraint());
        let mut todo: Vec<_> =
            constraints.map(Member::Constraint).filter(is_own).chain(self.used.clone()).collect();
        let mut members = FxHashSet::default();
        while let Some(member) = todo.pop() {
            if members.insert(member) {
                let read = atoms_of(&[member], traced, extractor).into_iter().map(Member::Definition);
                todo.extend(read.filter(|other| !members.contains(other) && is_own(other)));
            }
        }
        Vec::from_iter(BTreeSet::from_iter(members))
    }

    /// Tries to count without each group, the one with the fewest members first.
    fn drop_groups(
        &mut self,
        pool: &[Member],
        groups: &[BTreeSet<usize>],
        traced: &Traced<'_>,
        extractor: &Extractor<'_>,
        budget: &Budget,
    ) -> Result<()> {
        let mut size_from_group: BTreeMap<usize, usize> = BTreeMap::new();
        for &group in groups.iter().flatten() {
            *size_from_group.entry(group).or_default() += 1;
        }
        let mut order = Vec::from_iter(size_from_group.keys().copied());
        order.sort_by_key(|group| size_from_group[group]);

        let (mut kept, mut effort) = (Vec::from_iter(0..pool.len()), 0);
        for group in order {
            let rest: Vec<_> = kept.iter().copied().filter(|&at| !groups[at].contains(&group)).collect();
            if rest.len() == kept.len() || effort > extractor.config.recounting_effort {
                continue;
            }
            let subprogram = extractor.subprogram(&rest.iter().map(|&at| pool[at]).collect::<Vec<_>>());
            effort += subprogram.rules.size();
            if let Some(Refutation { laws, overload }) = refutation(&subprogram.rules, budget)? {
                let laws = laws.into_iter().filter_map(|law| original(law, &subprogram)).collect();
                (*self, kept) = (Self::new(Refutation { laws, overload }, traced), rest);
            }
        }
        Ok(())
    }
}

/// Nothing for the choice of an atom that is free in the subprogram.
fn original(law: Law, subprogram: &Subprogram) -> Option<Law> {
    match law {
        Law::Rule(index) => Some(Law::Rule(subprogram.sources[index as usize]? as u32)),
        Law::Support(atom) => Some(Law::Support(subprogram.atoms[atom.index()]?)),
    }
}

fn atoms_of(members: &[Member], traced: &Traced<'_>, extractor: &Extractor<'_>) -> FxHashSet<Atom> {
    extractor
        .rules_of(members)
        .into_iter()
        .flat_map(|index| traced.program.rules.get(index).atoms())
        .collect()
}
