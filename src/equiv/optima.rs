//! Compares the optimal answer sets alone.
//!
//! If the costs are the same up to a factor and an offset on each level, no optimum has to be found. Otherwise each
//! side is restricted to its optimum, for one value of the inputs after another.

use super::config::CONFIG;
use super::costs::{Costs, Linear, Value};
use super::shortfall::{Question, Shortfall};
use super::side::{Side, pinned};
use crate::base::{Budget, Result, unless_stopped};
use crate::program::Atom;
use crate::solve::Engine;

pub(super) fn shortfall(question: &Question<'_, '_>, budget: &Budget) -> Result<Option<Shortfall>> {
    let shortcut = if budget.has_time_limit() {
        budget.fraction(0.5)
    } else {
        budget.clone().with_time_limit(CONFIG.shortcut)
    };
    if unless_stopped(ranks_alike(question, &shortcut))? == Some(true) {
        return Ok(None);
    }

    let on_inputs = question.sides.each_ref().map(|side| side.on_inputs(question.observables));
    if on_inputs[0].literals.is_empty() {
        return at_inputs(question, &[], budget);
    }
    let engine = |side: &Side<'_>| Engine::new(&side.rules, &side.edges, budget);
    let mut engines = [engine(&on_inputs[0])?, engine(&on_inputs[1])?];
    for side in 0..2 {
        while engines[side].solve(&[])? {
            let inputs = on_inputs[side].observed(&engines[side].values());
            if let Some(found) = at_inputs(question, &inputs, budget)? {
                return Ok(Some(found));
            }
            for (engine, side) in engines.iter_mut().zip(&on_inputs) {
                engine.require_any(pinned(&side.literals, &inputs).into_iter().map(|lit| !lit));
            }
        }
    }
    Ok(None)
}

/// Whether the sides have the same answer sets, at costs that are the same once their scales and offsets are.
fn ranks_alike(question: &Question<'_, '_>, budget: &Budget) -> Result<bool> {
    let scaled = |side: &Side<'_>| in_lowest_terms(side, &side.on_inputs(question.observables));
    let mut costs = question.sides.each_ref().map(scaled);
    let levels = costs[0].0.len().max(costs[1].0.len());
    costs.iter_mut().for_each(|costs| costs.0.resize(levels, Linear::default()));
    let mut sides = question.sides.clone();
    for (side, costs) in sides.iter_mut().zip(costs) {
        side.costs = costs;
    }

    let compare = |sides: &[Side<'_>; 2]| Question { sides, ..*question }.with_same_costs(budget);
    let values = match compare(&sides)? {
        Some(Shortfall::Difference(values)) => values,
        outcome => return Ok(outcome.is_none()),
    };
    // If the costs differ by an offset, any answer set shows it.
    let Some((first, second)) =
        sides[0].least_cost(&values, budget)?.zip(sides[1].least_cost(&values, budget)?)
    else {
        return Ok(false);
    };
    for ((level, first), second) in sides[1].costs.0.iter_mut().zip(first).zip(second) {
        level.constant += first - second;
    }
    Ok(compare(&sides)?.is_none())
}

/// Without what is the same in all answer sets of one instance, and with each level divided by its weights' divisor.
fn in_lowest_terms(side: &Side<'_>, on_inputs: &Side<'_>) -> Costs {
    let is_input = side.rules.mask(on_inputs.literals.iter().map(|lit| lit.atom()));
    let value_of = |atom: Atom| match is_input[atom.index()] {
        true => Value::Constant(false),
        false => Value::Like(atom.positive()),
    };

    let divided = |level: Linear| {
        let divisor = level.terms.iter().fold(0, |divisor, &(_, weight)| num_integer::gcd(divisor, weight));
        Linear {
            constant: 0,
            terms: level.terms.iter().map(|&(atom, weight)| (atom, weight / divisor)).collect(),
        }
    };
    Costs(
        side.costs
            .substituted(value_of)
            .0
            .into_iter()
            .filter(|level| !level.terms.is_empty())
            .map(divided)
            .collect(),
    )
}

fn at_inputs(question: &Question<'_, '_>, inputs: &[bool], budget: &Budget) -> Result<Option<Shortfall>> {
    let optima = question.optima(inputs, budget)?;
    let optimal = |values| Some(Shortfall::Optimal { values, optima: optima.clone() });
    let (first, second) = match &optima {
        [None, None] => return Ok(None),
        [Some(_), None] if question.is_subset => return Ok(Some(Shortfall::NoneLeft(inputs.to_vec()))),
        [Some(first), None] => return Ok(optimal(question.sides[0].observed(first))),
        [None, Some(second)] => return Ok(optimal(question.sides[1].observed(second))),
        [Some(first), Some(second)] => (first, second),
    };
    let costs = [question.sides[0].costs.value(first), question.sides[1].costs.value(second)];

    // The optimal answer sets at hand show most differences, and need no bound on a sum to be checked.
    for (holder, optimum) in [(0, first), (1, second)].into_iter().skip(question.is_subset.into()) {
        let values = question.sides[holder].observed(optimum);
        if question.sides[1 - holder].least_cost(&values, budget)?.as_ref() != Some(&costs[1 - holder]) {
            return Ok(optimal(values));
        }
    }

    let mut sides = question.sides.clone();
    for (side, costs) in sides.iter_mut().zip(costs) {
        side.require(&pinned(&side.on_inputs(question.observables).literals, inputs));
        for (level, optimum) in std::mem::take(&mut side.costs).0.iter().zip(costs) {
            let is_dearer = level.exceeds(optimum, &mut side.rules);
            side.require(&[is_dearer.negative()]);
        }
    }
    let values = Question { sides: &sides, ..*question }.difference(budget)?;
    Ok(values.and_then(optimal))
}
