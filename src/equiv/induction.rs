//! Proves, by induction over derivations, that an atom on a loop implies its counterpart on the other side.
//!
//! A SAT solver can only show that two loops derive the same by going through their unfounded sets one by
//! one, and there are exponentially many. Here all implications are assumed for a rule's premises and checked
//! for its head, and those that fail are dropped until the rest carry each other (Houdini; Flanagan and Leino
//! 2001).

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::config::CONFIG;
use crate::base::{Budget, Result};
use crate::program::{Atom, Edge, Lit, Loops, Rules};
use crate::solve::Engine;

/// An implication from an atom to a literal.
pub(super) type Implication = (Atom, Lit);

pub(super) struct Induction {
    candidates: Vec<Implication>,
    is_alive: Vec<bool>,
    step: Step,
    engine: Engine,
    /// The calls that the present step has taken.
    calls: u32,
}

impl Induction {
    /// Nothing if no candidate is about an atom on a loop.
    pub fn new(
        rules: &Rules,
        edges: &[Edge],
        mut candidates: Vec<Implication>,
        budget: &Budget,
    ) -> Result<Option<Self>> {
        let loops = Loops::new(rules);
        candidates.retain(|&(atom, _)| loops.of(atom).is_some());
        if candidates.is_empty() {
            return Ok(None);
        }
        let step = Step::new(rules, &candidates);
        let engine = Engine::new(&step.rules, edges, budget)?;
        Ok(Some(Self { is_alive: vec![true; candidates.len()], candidates, step, engine, calls: 0 }))
    }

    /// Works until it has been stuck for about this long, since each step that ends is progress. Once it is done, gives
    /// the candidates that hold in every answer set.
    pub fn advance(&mut self, slice: Duration) -> Result<Option<Vec<Implication>>> {
        let mut stuck = Duration::ZERO;
        while stuck < slice {
            let start = Instant::now();
            let switches = self
                .step
                .switches
                .iter()
                .zip(&self.is_alive)
                .map(|(switch, &alive)| switch.with_value(alive));
            let assumptions: Vec<_> = switches.chain([self.step.some_failure.positive()]).collect();
            self.calls += 1;
            match self.engine.solve_within(&assumptions, CONFIG.induction_conflicts)? {
                None if self.calls < CONFIG.induction_calls => stuck += start.elapsed(),
                None => return Ok(Some(Vec::new())),
                Some(false) => {
                    let proved = self.candidates.iter().zip(&self.is_alive).filter(|&(_, &alive)| alive);
                    return Ok(Some(proved.map(|(&candidate, _)| candidate).collect()));
                }
                Some(true) => {
                    self.calls = 0;
                    for (alive, fails) in self.is_alive.iter_mut().zip(&self.step.failures) {
                        *alive &= !self.engine.holds(fails.positive());
                    }
                }
            }
        }
        Ok(None)
    }
}

/// The program, with rules that look for a counterexample to the step of the induction.
struct Step {
    rules: Rules,
    /// By candidate: the choice that assumes it, and the atom that says that its step fails.
    switches: Vec<Atom>,
    failures: Vec<Atom>,
    some_failure: Atom,
}

impl Step {
    fn new(source: &Rules, candidates: &[Implication]) -> Self {
        let mut rules = source.clone();
        let some_failure = rules.fresh();
        let (mut switches, mut failures) = (Vec::new(), Vec::new());
        // A hypothesis is a candidate's atom as a premise: true, and obeying its implication while that is assumed.
        let mut hypothesis_from_atom = FxHashMap::default();
        for &(atom, implied) in candidates {
            let switch = rules.fresh();
            let hypothesis = rules.define([atom.positive(), implied]);
            rules.add(true, [switch], []);
            rules.add_normal(hypothesis, [atom.positive(), switch.negative()]);
            hypothesis_from_atom.insert(atom, hypothesis);
            switches.push(switch);
        }
        let premise = |lit: Lit| match hypothesis_from_atom.get(&lit.atom()) {
            Some(hypothesis) if lit.is_positive() => hypothesis.positive(),
            _ => lit,
        };
        // An assumed candidate fails if its atom holds and follows from the hypotheses, but not its literal.
        let rules_from_head = source.rules_from_head();
        for (&(atom, implied), switch) in candidates.iter().zip(&switches) {
            let derived = rules.fresh();
            for &index in &rules_from_head[atom.index()] {
                rules.add_mapped(false, [derived], source.get(index as usize), premise);
            }
            let fails = rules.define([switch.positive(), atom.positive(), derived.positive(), !implied]);
            rules.add_normal(some_failure, [fails.positive()]);
            failures.push(fails);
        }
        Self { rules, switches, failures, some_failure }
    }
}
