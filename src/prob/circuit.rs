//! A recorded search, which can be evaluated under other probabilities and further evidence.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::chances::Chances;
use super::dyadic::Dyadic;
use super::encode::{Encoding, Label};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::count::{Arithmetic, Evaluation, Real, Record};
use crate::program::Lit;
use crate::solve::counting::{Detail, Seen, weigh};

pub(super) struct Circuit {
    record: Record,
    pub labels: Vec<Label>,
}

#[derive(Clone, Copy)]
pub(super) struct Weights<'a> {
    /// By choice.
    pub chances: &'a [Arc<Chances>],
    /// Sorted. The opposite of each must be watched.
    pub observed: &'a [Lit],
}

impl Circuit {
    pub fn new(encoding: Encoding, detail: Detail, budget: &Budget) -> Result<Self> {
        let record = weigh(&encoding.weighted, detail, &Seen::default(), budget)?.record;
        Ok(Self { record, labels: encoding.labels })
    }

    /// `weight` gives that of one outcome of a choice.
    pub fn evaluate<V: Arithmetic>(
        &self,
        weight: impl Fn(usize, usize) -> V,
        observed: &[Lit],
        budget: &Budget,
    ) -> Result<Evaluation<'_, V>> {
        let of_label = |label: &Label| match label {
            Label::Outcomes { choice, outcomes } => {
                outcomes.iter().map(|&outcome| weight(*choice, outcome)).fold(V::ZERO, V::plus)
            }
            Label::Watched(lit) if observed.binary_search(&!*lit).is_ok() => V::ZERO,
            Label::Watched(_) => V::ONE,
        };
        let weights: Vec<_> = self.labels.iter().map(of_label).collect();
        self.record.evaluate(|factor| weights[factor].clone(), budget)
    }

    pub fn real(&self, weights: Weights<'_>, budget: &Budget) -> Result<Evaluation<'_, Real>> {
        self.evaluate(|choice, outcome| weights.chances[choice].real[outcome], weights.observed, budget)
    }

    pub fn exact_total(&self, weights: Weights<'_>, budget: &Budget) -> Result<Dyadic> {
        let exact = |choice: usize, outcome: usize| weights.chances[choice].exact[outcome].clone();
        Ok(self.evaluate(exact, weights.observed, budget)?.total())
    }

    /// The whole weight, and that of each watched literal.
    pub fn marginals(&self, weights: Weights<'_>, budget: &Budget) -> Result<(Real, FxHashMap<Lit, Real>)> {
        let values = self.real(weights, budget)?;
        let watched =
            self.labels.iter().zip(values.marginals(self.labels.len())).filter_map(|pair| match pair {
                (Label::Watched(lit), marginal) => Some((*lit, marginal)),
                _ => None,
            });
        Ok((values.total(), watched.collect()))
    }
}
