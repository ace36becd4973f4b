//! Builds the conflict of a traced program, with the facts and rules that gringo simplified away put back.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::conflict::{Cutter, Member};
use super::shrink::Conflict;
use crate::base::budget::Budget;
use crate::base::error::{Result, unless_stopped};
use crate::ground::provenance::{Dropped, Instance, Known, NearMiss, Origin, Traced};
use crate::program::Atom;

/// How far a chain of underivable atoms is followed, and for how many atoms at a time.
const MAX_ROUNDS: usize = 8;
const MAX_WANTED: usize = 200;
/// Beyond this many rules a conflict is only a stopgap, and its facts are not put back.
const MAX_RESTORED: usize = 20_000;

pub(super) struct Case<'p> {
    pub traced: Traced<'p>,
    pub members: Vec<Member>,
    /// The indices of the members' rules.
    pub rules: Vec<usize>,
    pub is_minimal: bool,
    is_hard: bool,
    pub near_misses: Vec<NearMiss>,
    pub derivations: FxHashMap<Atom, Instance>,
    /// Facts outside the conflict that explain the shape of its rules or the facts in it.
    pub supporting: BTreeSet<Atom>,
    /// Those among them that an aggregate counts.
    pub counted: BTreeSet<Atom>,
}

impl<'p> Case<'p> {
    pub fn new(
        traced: Traced<'p>,
        Conflict { members, is_minimal, is_hard, .. }: Conflict,
        budget: &Budget,
    ) -> Result<Self> {
        let mut case = Self {
            rules: Cutter::new(&traced.program).rules_of(&members),
            traced,
            members,
            is_minimal,
            is_hard,
            near_misses: Vec::new(),
            derivations: FxHashMap::default(),
            supporting: BTreeSet::new(),
            counted: BTreeSet::new(),
        };
        if case.traced.is_grounded() {
            case.undo_simplification(budget)?;
        }
        Ok(case)
    }

    pub fn defined(&self) -> impl Iterator<Item = Atom> {
        self.members
            .iter()
            .filter_map(|member| if let Member::Definition(atom) = member { Some(*atom) } else { None })
    }

    /// Each step keeps the conflict a conflict, as what is put back cannot change any rule's effect.
    fn undo_simplification(&mut self, budget: &Budget) -> Result<()> {
        let rules = if self.rules.len() <= MAX_RESTORED { &self.rules[..] } else { &[] };
        let known = self.traced.restore(rules, budget);
        let atoms = known.values().flat_map(|known| &known.literals).map(|lit| lit.atom()).collect();
        self.admit(atoms, budget)?;

        if self.is_minimal {
            self.add_dropped_rules(budget)?;
        }
        self.rules = Cutter::new(&self.traced.program).rules_of(&self.members);
        self.trace_facts(&known, budget);
        Ok(())
    }

    /// A rule that is put back may need further atoms whose rules gringo dropped, so this goes in rounds.
    fn add_dropped_rules(&mut self, budget: &Budget) -> Result<()> {
        let mut examined: BTreeSet<Atom> = BTreeSet::new();
        // An atom that one round has found needless can come back in a later one, and its rules still need theirs.
        let mut all_culprits: Vec<Atom> = Vec::new();
        for _ in 0..MAX_ROUNDS {
            let is_fact = self.traced.facts();
            let is_new = |atom: &Atom| {
                self.traced.is_visible(*atom) && !is_fact[atom.index()] && !examined.contains(atom)
            };
            let wanted: Vec<_> = self.defined().filter(is_new).take(MAX_WANTED).collect();
            examined.extend(&wanted);

            let Dropped { culprits, misses } = self.traced.add_dropped_rules(&wanted, budget);
            self.near_misses.extend(misses);
            if culprits.is_empty() {
                break;
            }
            all_culprits.extend(culprits);
            self.admit(all_culprits.clone(), budget)?;
        }
        Ok(())
    }

    fn admit(&mut self, atoms: Vec<Atom>, budget: &Budget) -> Result<()> {
        if atoms.is_empty() {
            return Ok(());
        }
        self.members.extend(atoms.into_iter().map(Member::Definition));
        self.members.sort_unstable();
        self.members.dedup();

        if self.is_minimal {
            let cutter = Cutter::new(&self.traced.program);
            let budget = budget.fraction(if self.is_hard { 0.1 } else { 1.0 });
            self.is_minimal = unless_stopped(cutter.minimize(&mut self.members, &budget))?.is_some();
        }
        Ok(())
    }

    /// Finds the supporting facts: those that shaped the conflict's rules, and those that they derive from.
    fn trace_facts(&mut self, known: &BTreeMap<usize, Known>, budget: &Budget) {
        let facts = self.rules.iter().filter(|&&index| self.traced.origins[index] == Origin::Fact);
        let own: BTreeSet<_> = facts.map(|&index| self.traced.program.rules.get(index).head[0]).collect();
        let known: Vec<_> = self.rules.iter().filter_map(|index| known.get(index)).collect();
        self.counted = known.iter().flat_map(|known| &known.counted).copied().collect();

        let facts: BTreeSet<_> = known.iter().flat_map(|known| &known.context).chain(&own).copied().collect();
        self.derivations = self.traced.derivations(facts.into_iter().collect(), budget);
        self.supporting = self.derivations.keys().copied().filter(|fact| !own.contains(fact)).collect();
    }
}
