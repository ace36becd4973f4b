//! Finds the probabilities of all queries.
//!
//! A query is *sharp* if it and the evidence are determined. Its probability is then one quotient of weights, which
//! `sharp` finds. The others take up to four searches each.

use rustc_hash::FxHashMap;

use super::ProbabilisticProgram;
use super::circuit::{Circuit, Weights};
use super::credal::{self, requiring};
use super::dyadic::Dyadic;
use super::encode::Request;
use super::number::Probability;
use super::result::{Interval, Probabilities, QueryResult};
use super::targets::Targets;
use super::{failing, impossible, sharp};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::count::{Arithmetic, Real, Value};
use crate::program::Lit;
use crate::solve::counting::{Detail, Seen, weigh};

struct Inference<'a> {
    program: &'a ProbabilisticProgram,
    targets: &'a Targets,
    budget: &'a Budget,
    /// What every search forbids: the violation, and the opposite of the determined evidence.
    base: Vec<Vec<Lit>>,
    /// The other evidence.
    vague: Vec<Lit>,
    /// The weight of the worlds that have an answer set, and of those among them that `base` leaves.
    consistent: Option<Real>,
    admitted: Option<Real>,
    exact_weights: FxHashMap<Vec<Vec<Lit>>, Dyadic>,
    result: Probabilities,
}

/// What is known before any search.
pub(super) fn unknown(targets: &Targets) -> Probabilities {
    let query = |text: &String| QueryResult { atom: text.clone(), probability: Interval::UNKNOWN };
    Probabilities {
        queries: targets.queries.iter().map(|target| query(&target.text)).collect(),
        evidence: (!targets.evidence.is_empty()).then_some(Interval::UNKNOWN),
        inconsistent: None,
        inconsistent_example: None,
        stopped_by: None,
    }
}

pub(super) fn infer(
    program: &ProbabilisticProgram,
    targets: &Targets,
    budget: &Budget,
) -> Result<Probabilities> {
    let evidence = targets.evidence.iter().map(|target| target.lit);
    let (firm, vague): (Vec<_>, Vec<_>) =
        evidence.partition(|lit| program.structure.is_determined(lit.atom()));
    let mut inference = Inference {
        program,
        targets,
        budget,
        base: requiring([program.model.violation.negative()].into_iter().chain(firm)),
        vague,
        consistent: None,
        admitted: None,
        exact_weights: FxHashMap::default(),
        result: unknown(targets),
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
        self.admitted = self.consistent.filter(|_| self.base.len() == 1);
        self.refuse_if_zero(self.consistent)?;

        let is_sharp = |&query: &usize| {
            self.vague.is_empty()
                && self.program.structure.is_determined(self.targets.queries[query].lit.atom())
        };
        let (sharp, others): (Vec<_>, Vec<_>) = (0..self.targets.queries.len()).partition(is_sharp);
        if !sharp.is_empty() {
            self.answer_sharp(&sharp)?;
        }

        if !self.targets.evidence.is_empty() {
            self.attempt(Self::weigh_evidence)?;
        }
        for query in others {
            self.attempt(|this| this.answer_with_bounds(query))?;
        }
        Ok(())
    }

    /// A step that is cut short leaves its results as they were.
    fn attempt<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        match self.budget.check().and_then(|()| step(self)) {
            Err(error) if error.is_stop() => {
                self.result.stopped_by.get_or_insert(error);
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    fn refuse_if_zero(&self, weight: Option<Real>) -> Result<()> {
        if !weight.is_some_and(|weight| weight.is_zero()) {
            return Ok(());
        }
        let has_no_world = self.consistent.is_some_and(|consistent| consistent.is_zero());
        let evidence = if has_no_world { &[] } else { &self.targets.evidence[..] };
        Err(impossible::refusal(self.program, evidence, self.budget))
    }

    fn weigh(&self, forbidden: &[Vec<Lit>]) -> Result<Real> {
        let encoding = self.program.encode(Request { forbidden, ..Request::default() });
        Ok(weigh(&encoding.weighted, Detail::Total, &Seen::default(), self.budget)?.total)
    }

    fn weights(&self) -> Weights<'_> {
        Weights { chances: &self.program.chances, observed: &[] }
    }

    fn weigh_inconsistent(&mut self) -> Result<()> {
        let ProbabilisticProgram { model, structure, .. } = self.program;
        let sound = requiring([model.violation.negative()]);
        let mut circuit = None;
        let [consistent, inconsistent] = if !self.program.can_fail() {
            [Real::ONE, Real::ZERO]
        } else if !structure.has_hazards() && structure.is_determined(model.violation) {
            let violated = requiring([model.violation.positive()]);
            [self.weigh(&sound)?, self.weigh(&violated)?]
        } else {
            let encoding = self.program.encode(Request { forbidden: &sound, ..Request::default() });
            let circuit = circuit.insert(Circuit::new(encoding, Detail::Record, self.budget)?);
            let consistent = circuit.exact_total(self.weights(), self.budget)?;
            self.exact_weights.insert(sound, consistent.clone());
            [consistent.to_real(), Dyadic::ONE.minus(consistent).to_real()]
        };

        self.consistent = Some(consistent);
        self.result.inconsistent = Some(Probability(inconsistent));
        if !inconsistent.is_zero() && !consistent.is_zero() {
            self.result.inconsistent_example = failing::example(self.program, circuit.as_ref(), self.budget)?;
        }
        Ok(())
    }

    fn answer_sharp(&mut self, queries: &[usize]) -> Result<()> {
        let literals: Vec<_> = queries.iter().map(|&query| self.targets.queries[query].lit).collect();
        let required: Vec<_> = self.base.iter().map(|forbidden| !forbidden[0]).collect();
        let answers = sharp::answer(self.program, &literals, &required, self.consistent, self.budget)?;

        self.admitted = answers.admitted;
        self.refuse_if_zero(self.admitted)?;
        for (&query, interval) in queries.iter().zip(answers.intervals) {
            self.result.queries[query].probability = interval;
        }
        self.result.stopped_by = self.result.stopped_by.take().or(answers.stopped_by);
        Ok(())
    }

    fn exact_weight(&mut self, forbidden: &[Vec<Lit>]) -> Result<Dyadic> {
        let forbidden = [&self.base[..], forbidden].concat();
        if let Some(weight) = self.exact_weights.get(&forbidden) {
            return Ok(weight.clone());
        }
        let encoding = self.program.encode(Request { forbidden: &forbidden, ..Request::default() });
        let weight =
            Circuit::new(encoding, Detail::Record, self.budget)?.exact_total(self.weights(), self.budget)?;
        self.exact_weights.insert(forbidden, weight.clone());
        Ok(weight)
    }

    fn weigh_evidence(&mut self) -> Result<()> {
        let [surely, possibly] = match self.admitted {
            _ if !self.vague.is_empty() => {
                credal::weights(&self.vague.clone(), &mut |it| self.exact_weight(it))?
            }
            Some(admitted) => [admitted; 2],
            None => [self.weigh(&self.base)?; 2],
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
        let (lit, evidence) = (self.targets.queries[query].lit, self.vague.clone());
        let bounds = credal::bounds(lit, &evidence, &mut |forbidden| self.exact_weight(forbidden))?;
        self.result.queries[query].probability = Interval::between(bounds);
        Ok(())
    }
}
