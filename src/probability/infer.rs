//! Finds the probabilities of all queries with as few searches as the program allows.
//!
//! A query is *sharp* if it and the evidence are determined. Its probability is then one quotient of weights,
//! and one recorded search gives all of them. The others take up to four searches each.

use rustc_hash::FxHashMap;

use super::ProbabilisticProgram;
use super::circuit::{Circuit, Weights};
use super::credal::{self, requiring};
use super::dyadic::Dyadic;
use super::encode::Request;
use super::number::Probability;
use super::result::{Interval, Probabilities, QueryResult};
use super::targets::Targets;
use super::{failing, impossible};
use crate::budget::Budget;
use crate::count::{Detail, Seen, weigh};
use crate::counter::{Arithmetic, Real, Value};
use crate::error::{Error, Result};
use crate::program::Lit;

/// Under a time limit, a search leaves a part of it for finding bounds.
const FOR_SEARCH: f64 = 0.9;

/// Bounds from unfinished searches are widened by this part, which covers all rounding.
const MARGIN: f64 = 1e-9;

/// A weight, or what has been seen of it.
#[derive(Clone, Copy)]
struct Partial {
    seen: Real,
    is_whole: bool,
}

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
        if sharp.len() > 1 {
            self.attempt(|this| this.answer_together(&sharp))?;
        }
        for (position, &query) in sharp.iter().enumerate() {
            if !self.result.queries[query].probability.exact && self.budget.check().is_ok() {
                self.answer_alone(query, &self.budget.fraction(1.0 / (sharp.len() - position) as f64))?;
            }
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

    fn weigh(&self, forbidden: &[Vec<Lit>], seen: &Seen, budget: &Budget) -> Result<Real> {
        let encoding = self.program.encode(Request { forbidden, ..Request::default() });
        Ok(weigh(&encoding.weighted, Detail::Total, seen, budget)?.total)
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
            [
                self.weigh(&sound, &Seen::default(), self.budget)?,
                self.weigh(&violated, &Seen::default(), self.budget)?,
            ]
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

    fn answer_together(&mut self, queries: &[usize]) -> Result<()> {
        let watched: Vec<_> = queries.iter().map(|&query| self.targets.queries[query].lit).collect();
        let encoding =
            self.program.encode(Request { forbidden: &self.base, watched: &watched, is_open: false });
        let circuit = Circuit::new(encoding, Detail::Record, &self.budget.fraction(FOR_SEARCH))?;
        let (total, marginals) = circuit.marginals(self.weights(), self.budget)?;

        self.admitted = Some(total);
        self.refuse_if_zero(self.admitted)?;
        for (&query, lit) in queries.iter().zip(&watched) {
            self.result.queries[query].probability = Interval::point(marginals[lit].over(&total));
        }
        Ok(())
    }

    fn weigh_side(&mut self, lit: Lit, budget: &Budget) -> Result<Partial> {
        let (forbidden, seen) = ([&self.base[..], &[vec![!lit]]].concat(), Seen::default());
        let whole = self.attempt(|this| this.weigh(&forbidden, &seen, &budget.fraction(FOR_SEARCH)))?;
        Ok(Partial { seen: whole.unwrap_or(seen.get()), is_whole: whole.is_some() })
    }

    /// It needs no record, and takes only what this query depends on.
    fn answer_alone(&mut self, query: usize, budget: &Budget) -> Result<()> {
        let lit = self.targets.queries[query].lit;
        let holding = self.weigh_side(lit, budget)?;
        if !holding.is_whole || self.admitted.is_none() {
            let failing = self.weigh_side(!lit, budget)?;
            if !(holding.is_whole && failing.is_whole) {
                let most = self.admitted.or(self.consistent).unwrap_or(Real::ONE);
                self.result.queries[query].probability = enclosure(holding, failing, most);
                return Ok(());
            }
            self.admitted = Some(holding.seen.plus(failing.seen));
        }

        self.refuse_if_zero(self.admitted)?;
        self.result.queries[query].probability =
            Interval::point(holding.seen.over(&self.admitted.unwrap_or(Real::ONE)));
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
            None => [self.weigh(&self.base, &Seen::default(), self.budget)?; 2],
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

/// Bounds on the share of the first of two weights, which together are at most `most`.
fn enclosure(holding: Partial, failing: Partial, most: Real) -> Interval {
    let least_share = |own: Partial, other: Partial| match own.seen.is_zero() {
        true => Real::ZERO,
        false => own.seen.over(&if other.is_whole { own.seen.plus(other.seen) } else { most }),
    };
    let lower = least_share(holding, failing).times(Real::new(1.0 - MARGIN, 0));
    let upper = Real::new((1.0 - least_share(failing, holding).to_f64()).max(0.0) + MARGIN, 0);
    Interval { exact: false, ..Interval::between([lower, upper]) }
}
