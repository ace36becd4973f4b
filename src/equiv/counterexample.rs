//! Verifies a difference on the unreduced programs, and finds the lines that rule it out on the other side.

use std::collections::BTreeSet;
use std::time::Instant;

use super::Counterexample;
use super::side::{Observable, Side, Vocabulary, conditions, without_external_values};
use crate::budget::Budget;
use crate::error::{Error, Result, unless_stopped};
use crate::explain::{Explanation, inconsistent};
use crate::program::Program;
use crate::provenance::{Origin, Traced};
use crate::query::any_of;
use crate::solve::any_answer_set;
use crate::syntax::is_atom;

/// Whether a side has an answer set with these values of the observables. One that it has is verified.
pub(super) fn has(side: &Side<'_>, values: &[bool], budget: &Budget) -> Result<bool> {
    Ok(answer_set_with(side, values, budget)?.is_some())
}

fn answer_set_with(side: &Side<'_>, values: &[bool], budget: &Budget) -> Result<Option<Vec<bool>>> {
    let mut rules = side.rules.clone();
    for (&lit, &holds) in side.literals.iter().zip(values) {
        rules.add_constraint([lit.with_value(!holds)]);
    }
    let pinned = Program { rules, edges: side.program.edges.clone(), ..Program::default() };
    any_answer_set(&pinned, budget)
}

/// For values of the inputs with which only the first side has an answer set.
pub(super) fn none_left(
    sides: &[Side<'_>; 2],
    observables: &[Observable],
    vocabulary: Vocabulary<'_>,
    values: Vec<bool>,
    budget: &Budget,
) -> Result<Counterexample> {
    let on_inputs = sides.each_ref().map(|side| side.on_inputs(observables));
    let inputs: Vec<_> = observables.iter().filter(|observable| observable.is_input).cloned().collect();
    let found = counterexample(&on_inputs, &inputs, vocabulary, &values, budget)?;

    let atoms = answer_set_with(&on_inputs[0], &values, budget)?.unwrap_or_default();
    let shown =
        observables.iter().zip(&sides[0].literals).filter(|(it, lit)| !it.is_input && lit.holds(&atoms));
    Ok(Counterexample { answer_set: shown.map(|(observable, _)| observable.text.clone()).collect(), ..found })
}

pub(super) fn counterexample(
    sides: &[Side<'_>; 2],
    observables: &[Observable],
    vocabulary: Vocabulary<'_>,
    values: &[bool],
    budget: &Budget,
) -> Result<Counterexample> {
    let start = Instant::now();
    let holder = match [has(&sides[0], values, budget)?, has(&sides[1], values, budget)?] {
        [true, false] => 0,
        [false, true] => 1,
        _ => return Err(Error::internal("a counterexample failed verification")),
    };
    let other = sides[1 - holder].program;

    let holding = |is_input: bool| {
        observables
            .iter()
            .zip(values)
            .filter(move |(o, holds)| **holds && o.is_input == is_input)
            .map(|(o, _)| o.text.clone())
    };
    let shown = conditions(other, vocabulary);
    let is_hidden = |text: &String| {
        !shown.contains_key(text.as_str())
            && (!is_atom(text) || other.named_atoms().any(|(_, name)| name == text))
    };
    let never_shown: Vec<_> = holding(false).filter(is_hidden).collect();

    let explanation = if never_shown.is_empty() {
        unless_stopped(explain(other, observables, vocabulary, values, start, budget))?
    } else {
        None
    };

    let instance = observables.iter().any(|observable| observable.is_input).then(|| holding(true).collect());
    Ok(Counterexample {
        side: ["first", "second"][holder],
        answer_set: holding(false).collect(),
        file: None,
        instance,
        context: None,
        never_shown,
        explanation,
    })
}

fn explain(
    program: &Program,
    observables: &[Observable],
    vocabulary: Vocabulary<'_>,
    values: &[bool],
    start: Instant,
    budget: &Budget,
) -> Result<Explanation> {
    let mut traced = Traced::new(program, budget)?;
    if observables.iter().any(|observable| observable.is_input) {
        traced.program.rules = without_external_values(&traced.program);
    }
    let externals: BTreeSet<_> = traced.program.externals.iter().copied().collect();
    let shown = conditions(&traced.program, vocabulary);
    let conditions: Vec<_> =
        observables.iter().map(|observable| shown.get(observable.text.as_str()).cloned()).collect();

    for ((observable, conditions), &holds) in observables.iter().zip(conditions).zip(values) {
        // An input that this side does not have changes nothing in it, and is not shown by it.
        if observable.is_input && traced.find(&observable.text).is_none_or(|atom| !externals.contains(&atom))
        {
            continue;
        }

        let lit = match conditions.filter(|_| !observable.is_input) {
            // A shown fact has no condition, but its atom is what has a source line.
            Some(conditions) if conditions != [None] || traced.find(&observable.text).is_none() => {
                any_of(&conditions, &mut traced.program.rules)
            }
            None if !holds => continue,
            _ => traced.atom(&observable.text).positive(),
        };
        traced.attribute_new_rules(Origin::Auxiliary);

        if observable.is_input {
            traced.program.rules.add_normal(lit.atom(), []);
        } else {
            traced.program.rules.add_constraint([lit.with_value(!holds)]);
        }
        traced.attribute_new_rules(Origin::Expectation);
    }
    inconsistent(traced, None, false, start.elapsed(), budget)
}
