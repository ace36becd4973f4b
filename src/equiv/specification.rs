//! A program that many others are compared with, as in the search for a fix.
//!
//! Most of them differ from it in the same few ways, so the differences found so far are tried first.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use super::counterexample::has;
use super::side::{Observable, Side, Vocabulary, sides};
use super::{EquivOptions, Notion, Shortfall, shortfall, strong};
use crate::budget::Budget;
use crate::error::Result;
use crate::format::text::Signature;
use crate::program::Program;
use crate::solve::Engine;

const MAX_WITNESSES: usize = 64;

/// The observables that hold in an answer set, which the first program has or lacks.
struct Witness {
    holding: BTreeSet<Observable>,
    is_wanted: bool,
}

pub(crate) struct Specification<'a> {
    first: &'a Program,
    options: &'a EquivOptions,
    witnesses: Mutex<Vec<Arc<Witness>>>,
}

impl<'a> Specification<'a> {
    pub fn new(first: &'a Program, options: &'a EquivOptions) -> Self {
        Self { first, options, witnesses: Mutex::default() }
    }

    pub fn is_met_by(&self, second: &Program, budget: &Budget) -> Result<bool> {
        if self.options.notion == Notion::Strong {
            let [a, b] = [strong::as_written(self.first, budget)?, strong::as_written(second, budget)?];
            return Ok(strong::distinguishing_context([&a, &b], budget)?.is_none());
        }

        let predicates: Vec<_> = self.options.on.iter().filter_map(|text| Signature::parse(text)).collect();
        let with_inputs = self.options.notion == Notion::Inputs;
        let (sides, observables) = sides([self.first, second], Vocabulary::of(&predicates), with_inputs)?;
        if self.is_known_to_differ(&sides[1], &observables, budget)? {
            return Ok(false);
        }

        match shortfall(&sides, &observables, self.options.subset, budget)? {
            None => return Ok(true),
            Some(Shortfall::NoneLeft(_)) => {}
            Some(Shortfall::Difference(values)) => {
                let is_wanted = has(&sides[0], &values, budget)?;
                let holding = observables
                    .into_iter()
                    .zip(values)
                    .filter(|(_, holds)| *holds)
                    .map(|(it, _)| it)
                    .collect();
                let mut witnesses = self.witnesses.lock().unwrap_or_else(PoisonError::into_inner);
                witnesses.insert(0, Arc::new(Witness { holding, is_wanted }));
                witnesses.truncate(MAX_WITNESSES);
            }
        }
        Ok(false)
    }

    fn is_known_to_differ(
        &self,
        side: &Side<'_>,
        observables: &[Observable],
        budget: &Budget,
    ) -> Result<bool> {
        let witnesses = self.witnesses.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let mut engine = Engine::new(&side.rules, &side.program.edges, budget)?;
        for witness in witnesses {
            let values: Vec<_> =
                observables.iter().map(|observable| witness.holding.contains(observable)).collect();
            let is_whole = values.iter().filter(|&&holds| holds).count() == witness.holding.len();
            // An input that neither side has is not compared on.
            if !is_whole && witness.holding.iter().any(|observable| observable.is_input) {
                continue;
            }
            let assumptions: Vec<_> =
                side.literals.iter().zip(values).map(|(lit, holds)| lit.with_value(holds)).collect();
            if (is_whole && engine.solve(&assumptions)?) != witness.is_wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
