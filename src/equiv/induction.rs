//! Proves, by induction over derivations, that an atom on a loop implies its namesake on the other side.
//!
//! A SAT solver can only show that two loops derive the same by going through their unfounded sets one by
//! one, and there are exponentially many. Here all implications are assumed for a rule's premises and checked
//! for its head, and those that fail are dropped until the rest carry each other (Houdini; Flanagan and Leino
//! 2001).

use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::error::Result;
use crate::program::{Atom, Edge, Lit, Loops, Rules};
use crate::solve::Engine;

const CONFLICTS: i32 = 20_000;

/// Those of the implications, from an atom to a literal, that are proved to hold in every answer set.
pub(super) fn proved_implications(
    rules: &Rules,
    edges: &[Edge],
    candidates: &[(Atom, Lit)],
    budget: &Budget,
) -> Result<Vec<(Atom, Lit)>> {
    let loops = Loops::new(rules);
    let candidates: Vec<_> =
        candidates.iter().copied().filter(|&(atom, _)| loops.of(atom).is_some()).collect();
    if candidates.is_empty() {
        return Ok(Vec::new());
    }
    let mut extended = rules.clone();
    let some_step_fails = extended.fresh();
    let mut hypothesis_from_atom: FxHashMap<Atom, Atom> = FxHashMap::default();
    let mut switches = Vec::new();
    for &(atom, implied) in &candidates {
        // The atom as a premise: true, and obeying its implication while that is assumed.
        let (switch, premise) = (extended.fresh(), extended.define([atom.positive(), implied]));
        extended.add(true, [switch], []);
        extended.add_normal(premise, [atom.positive(), switch.negative()]);
        hypothesis_from_atom.insert(atom, premise);
        switches.push(switch);
    }
    let (rules_from_head, mut failures) = (rules.rules_from_head(), Vec::new());
    for (&(atom, implied), switch) in candidates.iter().zip(&switches) {
        let derived = extended.fresh();
        for rule in rules_from_head[atom.index()].iter().map(|&index| rules.get(index as usize)) {
            let premise = |lit: Lit| {
                hypothesis_from_atom
                    .get(&lit.atom())
                    .filter(|_| lit.is_positive())
                    .map_or(lit, |premise| premise.positive())
            };
            extended.add_sum(
                false,
                [derived],
                rule.bound(),
                rule.weighted_body().map(|(lit, weight)| (premise(lit), weight)),
            );
        }
        let fails = extended.define([switch.positive(), atom.positive(), derived.positive(), !implied]);
        extended.add_normal(some_step_fails, [fails.positive()]);
        failures.push(fails);
    }
    let mut engine = Engine::new(&extended, edges, budget)?;
    let mut is_alive = vec![true; candidates.len()];
    loop {
        let assumptions = switches.iter().zip(&is_alive).map(|(switch, &alive)| switch.with_value(alive));
        match engine
            .solve_within(&assumptions.chain([some_step_fails.positive()]).collect::<Vec<_>>(), CONFLICTS)?
        {
            None => return Ok(Vec::new()),
            Some(false) => {
                return Ok(candidates
                    .into_iter()
                    .zip(is_alive)
                    .filter(|entry| entry.1)
                    .map(|entry| entry.0)
                    .collect());
            }
            Some(true) => is_alive
                .iter_mut()
                .zip(&failures)
                .for_each(|(alive, fails)| *alive &= !engine.holds(fails.positive())),
        }
    }
}
