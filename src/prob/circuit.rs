//! An arithmetic circuit, which is a recorded search. It can be evaluated under other probabilities and more evidence.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::chances::Chances;
use super::dyadic::Dyadic;
use super::encode::{Encoding, Label};
use crate::base::{Budget, Result};
use crate::count::{Arithmetic, Evaluation, Real, Record};
use crate::program::Lit;
use crate::solve::counting::{Detail, Seen, weigh};

type ByChoice = [Arc<Chances>];

pub(super) struct Circuit {
    record: Record,
    pub labels: Vec<Label>,
}

impl Circuit {
    pub fn new(encoding: Encoding, detail: Detail, budget: &Budget) -> Result<Self> {
        let record = weigh(&encoding.weighted, detail, &Seen::default(), budget)?.record;
        Ok(Self { record, labels: encoding.labels })
    }

    /// `weight` gives the weight of one outcome of a choice. The `observed` literals are sorted, and the opposite of
    /// each must be watched.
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

    pub fn real(
        &self,
        chances: &ByChoice,
        observed: &[Lit],
        budget: &Budget,
    ) -> Result<Evaluation<'_, Real>> {
        self.evaluate(|choice, outcome| chances[choice].real[outcome], observed, budget)
    }

    pub fn exact_total(&self, chances: &ByChoice, observed: &[Lit], budget: &Budget) -> Result<Dyadic> {
        Ok(self.evaluate(|choice, outcome| chances[choice].exact[outcome].clone(), observed, budget)?.total())
    }

    /// The weight of each watched literal, in an evaluation of this circuit.
    pub fn marginals(&self, values: &Evaluation<'_, Real>) -> FxHashMap<Lit, Real> {
        let watched = |(label, marginal): (&Label, Real)| match label {
            Label::Watched(lit) => Some((*lit, marginal)),
            Label::Outcomes { .. } => None,
        };
        self.labels.iter().zip(values.marginals(self.labels.len())).filter_map(watched).collect()
    }
}
