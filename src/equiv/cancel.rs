//! Cancels what it can in the difference of two programs' costs, before a solver has to show that it is 0.
//!
//! A SAT solver needs exponential time to see that two long sums are equal, even where their terms are equal one by
//! one. So atoms that agree in some answer sets are proved equal, as in SAT sweeping (Kuehlmann 2004), and their terms
//! cancel. The other terms are grouped by the guesses that they depend on, and each group may be proved constant:
//!
//! ```text
//! { size(X,1..3) } = 1 :- item(X).    big(X,S) :- size(X,T), S = 1..T.
//! first:  #minimize { S,X : size(X,S) }.          second:  #minimize { 1,X,S : big(X,S) }.
//! ```
//!
//! Here each item makes a group, whose six terms add up to 0.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::config::CONFIG;
use super::costs::{Costs, Linear, Value};
use crate::base::{Budget, Partition, Result};
use crate::program::{Atom, Edge, Lit, Rules};
use crate::solve::Engine;

/// Sums with the same values as `sums` in each answer set of the rules. No group reaches through a `given` atom.
pub(super) fn cancelled(
    sums: &Costs,
    rules: &Rules,
    edges: &[Edge],
    given: &[Lit],
    budget: &Budget,
) -> Result<Costs> {
    let mut sweep = Sweep::new(sums, Engine::new(rules, edges, budget)?);
    if !sweep.sample()? {
        return Ok(sums.clone());
    }
    let value_from_atom = sweep.prove_equalities()?;
    let mut sums =
        sums.substituted(|atom| value_from_atom.get(&atom).copied().unwrap_or(Value::Like(atom.positive())));

    for level in sums.0.iter_mut().filter(|level| !level.terms.is_empty()) {
        let mut groups = groups(level, rules, given);
        // A single group is the whole question, which the caller's methods are better at.
        if groups.len() > 1 {
            groups.retain(|group| {
                sweep.samples.iter().all(|values| group.value(values) == group.value(&sweep.samples[0]))
            });
            *level = without_constant(level, &groups, &sweep.samples[0], rules, edges, budget)?;
        }
    }
    Ok(sums)
}

struct Sweep {
    engine: Engine,
    /// The literals that are false in the first sample.
    literals: Vec<Lit>,
    /// By literal: literals that no answer set has told apart have the same class, and 0 is that of the false ones.
    classes: Vec<u32>,
    /// The first answer sets.
    samples: Vec<Vec<bool>>,
    rng: fastrand::Rng,
}

impl Sweep {
    fn new(sums: &Costs, mut engine: Engine) -> Self {
        let mut literals: Vec<_> = sums.atoms().map(Atom::positive).collect();
        literals.sort_unstable();
        literals.dedup();
        literals.iter().for_each(|&lit| engine.freeze(lit));
        let classes = vec![0; literals.len()];
        Self { engine, literals, classes, samples: Vec::new(), rng: fastrand::Rng::with_seed(0) }
    }

    /// Says whether it has found an answer set.
    fn sample(&mut self) -> Result<bool> {
        while self.samples.len() < CONFIG.sweep_samples
            && self.engine.solve_within(&[], CONFIG.sweep_conflicts)? == Some(true)
        {
            let values = self.engine.values();
            if self.samples.is_empty() {
                self.literals.iter_mut().for_each(|lit| *lit = lit.with_value(!lit.holds(&values)));
            }
            self.samples.push(values);
            self.split_classes();
        }
        Ok(!self.samples.is_empty())
    }

    /// Splits by the answer set just found, and steers the search away from it.
    fn split_classes(&mut self) {
        let mut new_from_old = FxHashMap::from_iter([((0, false), 0)]);
        for (class, &lit) in self.classes.iter_mut().zip(&self.literals) {
            let next = new_from_old.len() as u32;
            *class = *new_from_old.entry((*class, self.engine.holds(lit))).or_insert(next);
        }
        for &lit in &self.literals {
            self.engine.prefer(lit.with_value(self.rng.bool()));
        }
    }

    /// For each atom that is constant or equals an earlier one: that value.
    fn prove_equalities(&mut self) -> Result<FxHashMap<Atom, Value>> {
        let mut value_from_atom = FxHashMap::default();
        let mut leaders: Vec<usize> = Vec::new();
        let (mut index, mut undecided) = (0, 0);
        while index < self.literals.len() && undecided < CONFIG.sweep_failures {
            let (lit, class) = (self.literals[index], self.classes[index]);
            let leader =
                leaders.iter().find(|&&leader| self.classes[leader] == class).map(|&at| self.literals[at]);
            let (value, cases) = match leader {
                _ if class == 0 => (Value::Constant(lit.is_negative()), vec![vec![lit]]),
                Some(leader) => (
                    Value::Like(leader.with_value(lit.is_positive())),
                    vec![vec![lit, !leader], vec![!lit, leader]],
                ),
                None => {
                    leaders.push(index);
                    index += 1;
                    continue;
                }
            };
            match is_any_possible(&mut self.engine, &cases)? {
                Some(true) => {
                    self.split_classes();
                    continue;
                }
                Some(false) => drop(value_from_atom.insert(lit.atom(), value)),
                None => undecided += 1,
            }
            index += 1;
        }
        Ok(value_from_atom)
    }
}

/// Whether an answer set has all literals of one case. The engine learns each case that none has.
fn is_any_possible(engine: &mut Engine, cases: &[Vec<Lit>]) -> Result<Option<bool>> {
    for case in cases {
        match engine.solve_within(case, CONFIG.sweep_conflicts)? {
            Some(false) => engine.require_any(case.iter().map(|&lit| !lit)),
            outcome => return Ok(outcome),
        }
    }
    Ok(Some(false))
}

/// Two terms are in one group if their atoms are derived from the same guessed or given atom.
fn groups(sum: &Linear, rules: &Rules, given: &[Lit]) -> Vec<Linear> {
    let mut is_done =
        rules.mask(rules.deciding_atoms().into_iter().chain(given.iter().map(|lit| lit.atom())));
    let defining = rules.rules_from_head();
    let is_fact = rules.mask(rules.facts());
    let mut partition = Partition::new(rules.atom_count());
    let mut todo: Vec<_> = sum.terms.iter().map(|&(atom, _)| atom).collect();
    while let Some(atom) = todo.pop() {
        if std::mem::replace(&mut is_done[atom.index()], true) {
            continue;
        }
        let premises = defining[atom.index()].iter().flat_map(|&at| rules.get(at as usize).body);
        for premise in premises.map(|lit| lit.atom()).filter(|premise| !is_fact[premise.index()]) {
            partition.join(atom.index(), premise.index());
            todo.push(premise);
        }
    }

    let mut group_from_root = BTreeMap::<_, Linear>::new();
    for &term in &sum.terms {
        group_from_root.entry(partition.find(term.0.index())).or_default().terms.push(term);
    }
    group_from_root.into_values().collect()
}

/// The sum with a constant in place of each group that is proved to keep the value that it has in `sample`.
fn without_constant(
    sum: &Linear,
    groups: &[Linear],
    sample: &[bool],
    rules: &Rules,
    edges: &[Edge],
    budget: &Budget,
) -> Result<Linear> {
    let mut rules = rules.clone();
    let mut deviations = |group: &Linear| {
        [group, &group.negated()].map(|sum| vec![sum.exceeds(sum.value(sample), &mut rules).positive()])
    };
    let cases: Vec<_> = groups.iter().map(&mut deviations).collect();
    let mut engine = Engine::new(&rules, edges, budget)?;

    let (mut is_constant, mut undecided) = (vec![false; sample.len()], 0);
    for (group, cases) in groups.iter().zip(&cases) {
        match is_any_possible(&mut engine, cases)? {
            Some(false) => group.terms.iter().for_each(|(atom, _)| is_constant[atom.index()] = true),
            Some(true) => {}
            None if undecided < CONFIG.sweep_failures => undecided += 1,
            None => break,
        }
    }
    Ok(sum.substituted(|atom| match is_constant[atom.index()] {
        true => Value::Constant(sample[atom.index()]),
        false => Value::Like(atom.positive()),
    }))
}
