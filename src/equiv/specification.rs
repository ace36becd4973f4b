//! A program that many others are compared with, as in the search for a fix.
//!
//! Most of them differ from it in the same few ways, so the differences found so far are tried first.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::config::CONFIG;
use super::shortfall::{Question, Shortfall};
use super::side::{Observable, Side, Vocabulary, pinned, sides};
use super::{CostComparison, EquivOptions, Notion, strong};
use crate::base::{Budget, Lock, Result};
use crate::program::Program;
use crate::solve::Engine;

/// The observables that hold in an answer set, which the first program has or lacks.
struct Witness {
    holding: BTreeSet<Observable>,
    /// Its least cost there, if it has it.
    cost: Option<Cost>,
}

/// By priority, without those that cost 0, since each variant of the second program may have other priorities.
type Cost = BTreeMap<i32, i64>;

fn by_priority(priorities: &[i32], cost: Vec<i64>) -> Cost {
    priorities.iter().copied().zip(cost).filter(|&(_, sum)| sum != 0).collect()
}

pub(super) struct Specification<'a> {
    first: &'a Program,
    options: &'a EquivOptions,
    witnesses: Lock<Vec<Arc<Witness>>>,
}

impl<'a> Specification<'a> {
    pub fn new(first: &'a Program, options: &'a EquivOptions) -> Self {
        Self { first, options, witnesses: Lock::default() }
    }

    pub fn is_met_by(&self, second: &Program, budget: &Budget) -> Result<bool> {
        let EquivOptions { notion, subset, costs, .. } = *self.options;
        let programs = [self.first, second];
        if notion == Notion::Strong {
            return Ok(strong::difference(programs, costs, budget)?.is_none());
        }

        let predicates = self.options.predicates()?;
        let priorities = costs.priorities(programs);
        let (sides, observables) =
            &sides(programs, Vocabulary::of(&predicates), notion == Notion::Inputs, &priorities)?;
        if self.is_known_to_differ(&sides[1], observables, &priorities, budget)? {
            return Ok(false);
        }

        let values = match (Question { sides, observables, is_subset: subset, costs }).shortfall(budget)? {
            None => return Ok(true),
            Some(Shortfall::NoneLeft(_)) => return Ok(false),
            Some(Shortfall::Difference(values) | Shortfall::Optimal { values, .. }) => values,
        };
        // Between optima, the second program may have or lack any other answer set.
        if costs != CostComparison::Optima {
            let cost = sides[0].least_cost(&values, budget)?.map(|cost| by_priority(&priorities, cost));
            let holding = observables
                .iter()
                .zip(values)
                .filter(|(_, holds)| *holds)
                .map(|(it, _)| it.clone())
                .collect();
            let mut witnesses = self.witnesses.lock();
            witnesses.insert(0, Arc::new(Witness { holding, cost }));
            witnesses.truncate(CONFIG.witnesses);
        }
        Ok(false)
    }

    fn is_known_to_differ(
        &self,
        side: &Side<'_>,
        observables: &[Observable],
        priorities: &[i32],
        budget: &Budget,
    ) -> Result<bool> {
        let witnesses = self.witnesses.lock().clone();
        if witnesses.is_empty() {
            return Ok(false);
        }
        let mut engine = Engine::new(&side.rules, &side.edges, budget)?;
        for witness in witnesses {
            let values: Vec<_> =
                observables.iter().map(|observable| witness.holding.contains(observable)).collect();
            let is_whole = values.iter().filter(|&&holds| holds).count() == witness.holding.len();
            // An input that neither side has is not compared on.
            if !is_whole && witness.holding.iter().any(|observable| observable.is_input) {
                continue;
            }
            let pins = pinned(&side.literals, &values);
            let cheapest =
                if is_whole { side.priced().cheapest_with(&mut engine, &pins, budget)? } else { None };
            let cost = cheapest.map(|values| by_priority(priorities, side.costs.value(&values)));
            if cost != witness.cost && (cost.is_some() || !self.options.subset) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
