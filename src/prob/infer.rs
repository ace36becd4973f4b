//! Finds the probabilities of all queries.
//!
//! If a query and the evidence have one value in each world, the query's probability is a quotient of two weights,
//! which `marginals` finds. Any other query has two credal bounds, which take up to four searches.

use rustc_hash::FxHashMap;

use super::ProbabilisticProgram;
use super::circuit::Circuit;
use super::credal::{self, requiring};
use super::dyadic::Dyadic;
use super::marginals::MarginalSearch;
use super::number::Probability;
use super::result::{Interval, Probabilities};
use super::targets::Targets;
use super::{impossible, inconsistent};
use crate::base::{Budget, Error, Result, unless_stopped};
use crate::count::{Arithmetic, Real, Value};
use crate::program::Lit;
use crate::solve::counting::{Detail, Seen, weigh};

struct Inference<'a> {
    program: &'a ProbabilisticProgram,
    targets: &'a Targets,
    budget: &'a Budget,
    /// What every search requires: the opposite of the violation, and the determined evidence.
    required: Vec<Lit>,
    /// The other evidence.
    undetermined: Vec<Lit>,
    /// The weight of the worlds that have an answer set.
    consistent: Option<Real>,
    exact_weights: FxHashMap<Vec<Vec<Lit>>, Dyadic>,
    result: Probabilities,
}

pub(super) fn infer(
    program: &ProbabilisticProgram,
    targets: &Targets,
    budget: &Budget,
) -> Result<Probabilities> {
    let evidence = targets.evidence.iter().map(|target| target.lit);
    let (determined, undetermined): (Vec<_>, Vec<_>) =
        evidence.partition(|lit| program.structure.is_determined(lit.atom()));
    let mut inference = Inference {
        program,
        targets,
        budget,
        required: [vec![program.model.violation.negative()], determined].concat(),
        undetermined,
        consistent: None,
        exact_weights: FxHashMap::default(),
        result: Probabilities::unknown(targets),
    };
    inference.run()?;

    let mut result = inference.result;
    let intervals = result.queries.iter().map(|query| &query.probability).chain(&result.evidence);
    if result.inconsistent.is_some() && intervals.into_iter().all(|interval| interval.exact) {
        result.stopped_by = None;
    }
    Ok(result)
}

impl Inference<'_> {
    fn run(&mut self) -> Result<()> {
        self.attempt(Self::weigh_inconsistent)?;
        self.refuse_if_zero(self.consistent)?;

        let is_marginal = |&query: &usize| {
            self.undetermined.is_empty()
                && self.program.structure.is_determined(self.targets.queries[query].lit.atom())
        };
        let (marginal, others): (Vec<_>, Vec<_>) = (0..self.targets.queries.len()).partition(is_marginal);
        let mut admitted = None;
        if !marginal.is_empty() {
            let search = MarginalSearch::new(self.program, &self.targets.queries, &mut self.result);
            admitted = search.answer(&marginal, &self.required, self.consistent, self.budget)?;
            self.refuse_if_zero(admitted)?;
        }

        if !self.targets.evidence.is_empty() {
            self.attempt(|this| this.weigh_evidence(admitted))?;
        }
        for query in others {
            self.attempt(|this| this.answer_with_bounds(query))?;
        }
        Ok(())
    }

    /// A step that is cut short leaves its results as they were.
    fn attempt(&mut self, step: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let outcome = self.budget.check().and_then(|()| step(self));
        self.result.unless_stopped(outcome).map(drop)
    }

    fn refuse_if_zero(&self, weight: Option<Real>) -> Result<()> {
        if !weight.is_some_and(|weight| weight.is_zero()) {
            return Ok(());
        }
        let has_no_world = self.consistent.is_some_and(|consistent| consistent.is_zero());
        let evidence = if has_no_world { &[] } else { &self.targets.evidence[..] };
        Err(impossible::refusal(self.program, evidence, self.budget))
    }

    fn weigh(&self, required: &[Lit]) -> Result<Real> {
        let encoding = self.program.encode(&requiring(required));
        Ok(weigh(&encoding.weighted, Detail::Total, &Seen::default(), self.budget)?.total)
    }

    /// Searches for the exact weight of the worlds with an answer set in which none of the conjunctions holds.
    fn weigh_exactly(&mut self, forbidden: Vec<Vec<Lit>>) -> Result<(Circuit, Dyadic)> {
        let circuit = Circuit::new(self.program.encode(&forbidden), Detail::Record, self.budget)?;
        let weight = circuit.exact_total(&self.program.chances, &[], self.budget)?;
        self.exact_weights.insert(forbidden, weight.clone());
        Ok((circuit, weight))
    }

    fn weigh_inconsistent(&mut self) -> Result<()> {
        let ProbabilisticProgram { model, structure, .. } = self.program;
        let sound = [model.violation.negative()];
        let mut circuit = None;
        let [consistent, inconsistent] = if !self.program.can_fail() {
            [Real::ONE, Real::ZERO]
        } else if !structure.has_hazards && structure.is_determined(model.violation) {
            [self.weigh(&sound)?, self.weigh(&[model.violation.positive()])?]
        } else {
            let (recorded, consistent) = self.weigh_exactly(requiring(&sound))?;
            circuit = Some(recorded);
            [consistent.to_real(), Dyadic::ONE.minus(consistent).to_real()]
        };

        self.consistent = Some(consistent);
        self.result.inconsistent = Some(Probability(inconsistent));
        if !inconsistent.is_zero() && !consistent.is_zero() {
            let example = inconsistent::example(self.program, circuit.as_ref(), self.budget);
            self.result.inconsistent_example = unless_stopped(example)?;
        }
        Ok(())
    }

    fn exact_weight(&mut self, forbidden: &[Vec<Lit>]) -> Result<Dyadic> {
        let forbidden = [&requiring(&self.required), forbidden].concat();
        match self.exact_weights.get(&forbidden) {
            Some(weight) => Ok(weight.clone()),
            None => Ok(self.weigh_exactly(forbidden)?.1),
        }
    }

    /// `admitted` is the weight of the `required` literals, if that is known.
    fn weigh_evidence(&mut self, admitted: Option<Real>) -> Result<()> {
        let [surely, possibly] = match admitted {
            _ if !self.undetermined.is_empty() => {
                credal::weights(&self.undetermined.clone(), &mut |it| self.exact_weight(it))?
            }
            Some(admitted) => [admitted; 2],
            None => [self.weigh(&self.required)?; 2],
        };
        self.refuse_if_zero(Some(possibly))?;
        if let Some(consistent) = self.consistent {
            self.result.evidence =
                Some(Interval::between([surely.over(&consistent), possibly.over(&consistent)]));
        }
        Ok(())
    }

    fn answer_with_bounds(&mut self, query: usize) -> Result<()> {
        // The formula means nothing for impossible evidence.
        if let (Some(Interval { exact: false, .. }), Some(error)) =
            (self.result.evidence, &self.result.stopped_by)
        {
            return Err(Error::clone(error));
        }
        let (lit, evidence) = (self.targets.queries[query].lit, self.undetermined.clone());
        let bounds = credal::bounds(lit, &evidence, &mut |forbidden| self.exact_weight(forbidden))?;
        self.result.queries[query].probability = Interval::between(bounds);
        Ok(())
    }
}
