//! The most probable world given the evidence, and samples.
//!
//! Both are a walk through the circuit of the evidence. A choice that the walk does not meet has no bearing on
//! the evidence, and is settled by its own probabilities.

use fastrand::Rng;

use super::circuit::Circuit;
use super::credal::requiring;
use super::encode::Label;
use super::model::Pick;
use super::number::Probability;
use super::result::World;
use super::{ProbabilisticProgram, ProbabilityOptions, impossible};
use crate::base::{Budget, Error, Result};
use crate::count::{Arithmetic, Real, Value};
use crate::kernel::reduce::Expander;
use crate::program::{Atom, Lit};
use crate::solve::Engine;
use crate::solve::counting::Detail;
use crate::syntax::natural_order;

/// The semiring in which the sum of two weights is the larger one.
#[derive(Clone, Copy)]
struct MaxProduct(Real);

impl Arithmetic for MaxProduct {
    const ZERO: Self = Self(Real::ZERO);
    const ONE: Self = Self(Real::ONE);

    fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    fn plus(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    fn times(self, other: Self) -> Self {
        Self(self.0.times(other.0))
    }
}

/// Finds an answer set of a world.
enum Solver {
    Stratified(Expander),
    General(Box<Engine>),
}

pub(crate) struct Worlds<'a> {
    program: &'a ProbabilisticProgram,
    budget: &'a Budget,
    /// The evidence, and that there is no violation.
    required: Vec<Lit>,
    circuit: Circuit,
    admitted: Real,
    /// The atoms that a world is told by, with their names.
    shown: Vec<(Atom, String)>,
}

impl<'a> Worlds<'a> {
    /// The worlds that agree with the evidence.
    pub fn new(
        program: &'a ProbabilisticProgram,
        options: &ProbabilityOptions,
        budget: &'a Budget,
    ) -> Result<Self> {
        let targets = program.targets(options)?;
        // A world tells of all choices, also of those that no query depends on.
        program.faults.check(|_| true)?;
        let model = &program.model;
        let evidence = targets.evidence.iter().map(|target| target.lit);
        let required: Vec<_> = evidence.chain([model.violation.negative()]).collect();
        let circuit = Circuit::new(program.encode(&requiring(&required)), Detail::RepeatableRecord, budget)?;
        let admitted = circuit.real(&program.chances, &[], budget)?.total();
        if admitted.is_zero() {
            return Err(impossible::refusal(program, &targets.evidence, budget));
        }

        let heads = model.choices.iter().flat_map(|choice| choice.heads.iter().flatten().copied());
        let atoms = heads
            .filter(|&head| !program.odd_loops.lie_below(head))
            .chain(targets.queries.iter().map(|query| query.lit.atom()));
        let mut shown: Vec<_> =
            atoms.filter(|&atom| atom != model.never).map(|atom| (atom, model.name(atom))).collect();
        shown.sort_by(|(_, a), (_, b)| natural_order(a, b));
        shown.dedup();
        Ok(Self { program, budget, required, circuit, admitted, shown })
    }

    pub fn most_probable(&self) -> Result<World> {
        // A choice that the walk does not meet counts as 1, so each is measured against its best outcome.
        let chances = &self.program.chances;
        let best: Vec<_> =
            chances.iter().map(|own| own.real.iter().copied().fold(Real::ZERO, Real::max)).collect();
        let weight =
            |choice: usize, outcome: usize| MaxProduct(chances[choice].real[outcome].over(&best[choice]));
        let values = self.circuit.evaluate(weight, &[], self.budget)?;

        let factors = values.walk(|first, larger| !larger.0.exceeds(&first.0));
        let likeliest = |weights: &[Real]| {
            (1..weights.len())
                .fold(0, |best, next| if weights[next].exceeds(&weights[best]) { next } else { best })
        };
        self.world(&factors, likeliest, &mut self.solver()?)
    }

    /// Draws without end. Each world is only drawn when it is asked for.
    pub fn samples(&self, seed: u64) -> Result<impl Iterator<Item = Result<World>>> {
        let values = self.circuit.real(&self.program.chances, &[], self.budget)?;
        let (mut rng, mut solver) = (Rng::with_seed(seed), self.solver()?);
        Ok(std::iter::repeat_with(move || {
            self.budget.check()?;
            let factors = values.walk(|first, both| rng.f64() < first.over(both).to_f64());
            self.world(&factors, |weights| draw(weights, &mut rng), &mut solver)
        }))
    }

    fn solver(&self) -> Result<Solver> {
        let ProbabilisticProgram { model, structure, .. } = self.program;
        let is_stratified =
            !structure.has_hazards && model.rules.atoms().all(|atom| structure.is_determined(atom));
        Ok(match is_stratified.then(|| Expander::new(&model.rules)) {
            Some(Ok(expander)) => Solver::Stratified(expander),
            _ => Solver::General(Box::new(model.engine(self.budget)?)),
        })
    }

    /// `settle` gives the position of one of some weights.
    fn world(
        &self,
        factors: &[usize],
        mut settle: impl FnMut(&[Real]) -> usize,
        solver: &mut Solver,
    ) -> Result<World> {
        let chances = &self.program.chances;
        let mut outcomes = vec![None; chances.len()];
        for &factor in factors {
            if let Label::Outcomes { choice, outcomes: open } = &self.circuit.labels[factor] {
                let weights: Vec<_> = open.iter().map(|&outcome| chances[*choice].real[outcome]).collect();
                outcomes[*choice] = Some(open[settle(&weights)]);
            }
        }

        let mut probability = Real::ONE;
        let mut picks = Vec::new();
        for (choice, outcome) in outcomes.into_iter().enumerate() {
            let outcome = outcome.unwrap_or_else(|| settle(&chances[choice].real));
            probability.multiply(chances[choice].real[outcome]);
            picks.extend(self.program.model.literals(Pick { choice, outcome }));
        }

        let values = self.answer_set(&picks, solver)?;
        let with_value = |value: bool| {
            self.shown
                .iter()
                .filter(|(atom, _)| values[atom.index()] == value)
                .map(|(_, name)| name.clone())
                .collect()
        };
        Ok(World {
            atoms: with_value(true),
            false_atoms: with_value(false),
            probability: Probability(probability),
            given_evidence: Probability(probability.over(&self.admitted).min(Real::ONE)),
        })
    }

    /// By atom. It also verifies that the world has one with the evidence.
    fn answer_set(&self, picks: &[Lit], solver: &mut Solver) -> Result<Vec<bool>> {
        let values = match solver {
            Solver::Stratified(expander) => {
                let picked = picks.iter().filter(|lit| lit.is_positive()).map(|lit| lit.atom());
                let mut values = self.program.model.rules.mask(picked);
                expander.expand(&mut values);
                Some(values)
            }
            Solver::General(engine) => {
                engine.solve(&[picks, &self.required].concat())?.then(|| engine.values())
            }
        };
        let values = values.filter(|values| self.required.iter().all(|lit| lit.holds(values)));
        values.ok_or_else(|| Error::internal("a world does not agree with the evidence"))
    }
}

/// A position, each as likely as its share of the weights.
fn draw(weights: &[Real], rng: &mut Rng) -> usize {
    let total = weights.iter().copied().fold(Real::ZERO, Real::plus);
    let mut left = rng.f64();
    let mut drawn = 0;
    for (position, weight) in weights.iter().enumerate().filter(|(_, weight)| !weight.is_zero()) {
        drawn = position;
        left -= weight.over(&total).to_f64();
        if left < 0.0 {
            break;
        }
    }
    drawn
}
