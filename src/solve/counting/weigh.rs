//! Computes a weighted count. It runs the same search and the same job as a plain count, but each answer set
//! contributes a product of factors in place of 1.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::components::quick_search;
use super::enumeration::{Allowance, Enumeration, clasp_options};
use super::lineup::{self, Question};
use crate::base::{Budget, Lock, Result};
use crate::count::formula::{Factor, Formula};
use crate::count::search::{CachedSearch, Item, Marks, Record, Setup};
use crate::count::{Arithmetic, Config, Real, Value, probe, simplify, without_uncounted};
use crate::program::{Atom, Edge, Lit, Rules};
use crate::solve::Problem;
use crate::solve::clasp::{self, Model};

/// An answer set weighs the product of the weights of the factors whose literals all hold in it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Weighted {
    pub rules: Rules,
    pub edges: Vec<Edge>,
    /// Answer sets that agree on these atoms and on those of the factors count once.
    pub projection: Option<Vec<Atom>>,
    pub factors: Vec<Vec<Lit>>,
    /// By factor. None may be zero.
    pub weights: Vec<Real>,
    /// The logarithm of a bound on how many answer sets count.
    pub bits: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    Total,
    /// With a record, whose marks are the factors.
    Record,
    /// With a record that is the same in every run.
    RepeatableRecord,
}

#[derive(Default)]
pub(crate) struct Weight {
    pub total: Real,
    pub record: Record,
}

/// The weight that a search has seen so far.
#[derive(Default)]
pub(crate) struct Seen(Lock<Real>);

impl Seen {
    pub fn get(&self) -> Real {
        *self.0.lock()
    }
}

struct Weighing<'a> {
    problem: Problem,
    factors: Vec<Factor>,
    setup: Setup<Real>,
    detail: Detail,
    bits: f64,
    seen: &'a Seen,
}

pub(crate) fn weigh(source: &Weighted, detail: Detail, seen: &Seen, budget: &Budget) -> Result<Weight> {
    let in_factors = source.factors.iter().flatten().map(|lit| lit.atom());
    let mut visible: Vec<_> = in_factors.chain(source.projection.iter().flatten().copied()).collect();
    visible.sort_unstable();
    visible.dedup();
    let (mut problem, _) = Problem::new(&source.rules, &source.edges, visible.clone(), budget)?;
    problem.project_on(source.projection.is_some().then_some(&visible));

    let factor = |(literals, id): (&Vec<Lit>, u32)| Factor {
        literals: literals.iter().map(|&lit| problem.kept(lit)).collect(),
        id,
    };
    let factors = source.factors.iter().zip(0..).map(factor).collect();
    let marks = (detail != Detail::Total).then_some(Marks::Factors);
    let setup = Setup { weights: source.weights.as_slice().into(), marks };
    Weighing { problem, factors, setup, detail, bits: source.bits, seen }.run(&Config::DEFAULT, budget)
}

impl Weighing<'_> {
    fn run(&self, config: &Config, budget: &Budget) -> Result<Weight> {
        let Problem { rules, edges, projection, .. } = &self.problem;
        let is_repeatable = self.detail == Detail::RepeatableRecord;
        let Some(formula) = Formula::new(rules, edges, projection.as_deref()) else {
            return lineup::run(self, &self.problem, None, is_repeatable, config, budget)
                .map(|(weight, _)| weight);
        };
        let mut simplified =
            simplify(Formula { factors: self.factors.clone(), config: config.clone(), ..formula });
        if projection.is_some() {
            simplified = simplified.map(without_uncounted).and_then(simplify);
        }
        let Some(formula) = simplified else { return Ok(Weight::default()) };

        if let Some(search) = quick_search(&formula, &self.setup) {
            return self.answer(search, budget);
        }
        match probe(formula) {
            Some(formula) => {
                Ok(lineup::run(self, &self.problem, Some(&formula), is_repeatable, config, budget)?.0)
            }
            None => Ok(Weight::default()),
        }
    }
}

impl Question for Weighing<'_> {
    type Value = Real;
    type Answer = Weight;

    fn setup(&self) -> Setup<Real> {
        self.setup.clone()
    }

    fn raise(&self, bound: Real) {
        let mut seen = self.seen.0.lock();
        if bound.exceeds(&seen) {
            *seen = bound;
        }
    }

    fn exceeds(&self, answer_sets: u64) -> bool {
        self.bits > (answer_sets as f64).log2()
    }

    fn answer(&self, search: CachedSearch<Real>, _: &Budget) -> Result<Weight> {
        Ok(Weight { total: search.lower_bound(), record: search.into_formula_and_record().1 })
    }

    fn enumeration(&self, allowance: Option<Allowance>) -> Enumeration<Real, Weight> {
        let (problem, factors, setup) = (self.problem.clone(), self.factors.clone(), self.setup());
        let seen = Arc::<Seen>::default();
        let own = Arc::clone(&seen);
        Enumeration {
            run: Box::new(move |budget| enumerate(&problem, &factors, &setup, allowance, &own, budget)),
            so_far: Box::new(move || seen.get()),
        }
    }
}

/// The record is a chain, with a node for each answer set.
fn enumerate(
    problem: &Problem,
    factors: &[Factor],
    setup: &Setup<Real>,
    allowance: Option<Allowance>,
    seen: &Seen,
    budget: &Budget,
) -> Result<Option<Weight>> {
    let mut record = Record::default();
    let mut last_node = None;
    let is_exhausted =
        clasp::solve(problem, &clasp_options(problem, allowance), budget, &mut |model: &Model| {
            let holds = |lit: &Lit| model.holds(lit.atom()) == lit.is_positive();
            let applying = factors.iter().filter(|factor| factor.literals.iter().all(holds));
            let ids: Vec<_> = applying.map(|factor| factor.id).collect();
            seen.0.lock().add(ids.iter().map(|&id| setup.weights[id as usize]).fold(Real::ONE, Real::times));

            if setup.marks.is_some() {
                let own = record.add_branch(ids.into_iter().map(Item::Mark));
                let earlier = last_node.map(|node| record.add_branch([Item::Node(node)].into_iter()));
                last_node = Some(record.add_node([Some(own), earlier]));
            }
            ControlFlow::Continue(())
        })?;
    Ok(is_exhausted.then(|| Weight { total: seen.get(), record }))
}
