//! Finds a world without an answer set, and a minimal set of its choices that already rules out every answer set.

use std::collections::BTreeSet;
use std::time::Duration;

use super::ProbabilisticProgram;
use super::circuit::Circuit;
use super::dyadic::Dyadic;
use super::encode::Label;
use super::model::{Model, Pick};
use super::result::Chosen;
use crate::base::{Budget, Error, Result};
use crate::count::Arithmetic;
use crate::program::Lit;
use crate::solve::Engine;

/// The example is not worth more.
const PATIENCE: Duration = Duration::from_secs(3);

/// There must be such a world. Without the circuit of the worlds that have an answer set, it must derive the
/// violation in any case.
pub(super) fn example(
    program: &ProbabilisticProgram,
    consistent: Option<&Circuit>,
    budget: &Budget,
) -> Result<Vec<Chosen>> {
    let (model, budget) = (&program.model, &budget.fraction(0.1).with_time_limit(PATIENCE));
    let mut engine = model.engine(budget)?;
    let world = match consistent {
        Some(circuit) => outside(circuit, model, budget)?,
        None if engine.solve(&[model.violation.positive()])? => {
            let picks = model.choices.iter().flat_map(|choice| choice.picks.iter().flatten());
            picks.map(|&atom| atom.with_value(engine.holds(atom.positive()))).collect()
        }
        None => return Err(Error::internal("no world violates a constraint, though some weight does")),
    };

    let mut needed = minimal_core(&mut engine, model.violation.negative(), world)?;
    needed.sort_by_key(|lit| model.pick(lit.atom()).map(|pick| pick.choice));
    let chosen = |lit: Lit| {
        let Pick { choice, outcome } = model.pick(lit.atom())?;
        let head = model.name(model.choices[choice].heads[outcome]?);
        let location = program.locations[model.choices[choice].template].clone();
        Some(Chosen { literal: if lit.is_positive() { head } else { format!("not {head}") }, location })
    };
    Ok(needed.into_iter().filter_map(chosen).collect())
}

/// A minimal subset of the `open` literals that no answer set has together with `given`. Negative literals are
/// dropped first.
pub(super) fn minimal_core(engine: &mut Engine, given: Lit, mut open: Vec<Lit>) -> Result<Vec<Lit>> {
    open.sort_by_key(|lit| lit.is_negative());
    let mut needed = Vec::new();
    let mut candidate = None;
    loop {
        if !engine.solve(&[&[given], &needed[..], &open[..]].concat())? {
            open.retain(|&lit| engine.is_in_core(lit));
        } else {
            needed.push(candidate.ok_or_else(|| Error::internal("a world has an answer set after all"))?);
        }

        candidate = open.pop();
        if candidate.is_none() {
            needed.sort_unstable();
            return Ok(needed);
        }
    }
}

/// Picks that lead out of a circuit's worlds. Each choice in turn gets an outcome that leaves some weight outside.
fn outside(circuit: &Circuit, model: &Model, budget: &Budget) -> Result<Vec<Lit>> {
    let choice_of =
        |label: &Label| if let Label::Outcomes { choice, .. } = *label { Some(choice) } else { None };
    let mut fixed = vec![None; model.choices.len()];
    for choice in BTreeSet::from_iter(circuit.labels.iter().filter_map(choice_of)) {
        let chances = &model.choices[choice].chances;
        for outcome in (0..=chances.nothing()).filter(|&outcome| chances.is_possible(outcome)) {
            fixed[choice] = Some(outcome);
            let weight = |choice: usize, outcome: usize| match fixed[choice] {
                Some(only) if only == outcome => Dyadic::ONE,
                Some(_) => Dyadic::ZERO,
                None => model.choices[choice].chances.exact[outcome].clone(),
            };
            if !Dyadic::ONE.minus(circuit.evaluate(weight, &[], budget)?.total()).is_zero() {
                break;
            }
        }
    }

    let picks =
        fixed.iter().enumerate().filter_map(|(choice, outcome)| Some(Pick { choice, outcome: (*outcome)? }));
    Ok(picks.flat_map(|pick| model.literals(pick)).collect())
}
