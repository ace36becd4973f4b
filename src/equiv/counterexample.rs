//! Verifies a difference on the unreduced programs, and finds the lines that make it.

use std::collections::BTreeSet;
use std::time::Instant;

use super::config::CONFIG;
use super::payments::payments;
use super::shortfall::Shortfall;
use super::side::{Observable, Side, Vocabulary, conditions, without_external_values};
use super::{CostDifference, Counterexample};
use crate::base::{Budget, Error, Result, unless_stopped};
use crate::diagnose::explain::{Explanation, inconsistent};
use crate::ground::provenance::{Origin, Traced};
use crate::ground::query::any_of;
use crate::program::Program;
use crate::syntax::is_atom;

/// Two sides that are known to differ, with what they are compared on.
#[derive(Clone, Copy)]
pub(super) struct Comparison<'a, 'p> {
    pub sides: &'a [Side<'p>; 2],
    pub observables: &'a [Observable],
    pub vocabulary: Vocabulary<'a>,
    pub priorities: &'a [i32],
}

type AnswerSets = [Option<Vec<bool>>; 2];

fn unverified() -> Error {
    Error::internal("a counterexample failed verification")
}

impl Comparison<'_, '_> {
    pub fn counterexample(&self, shortfall: &Shortfall, budget: &Budget) -> Result<Counterexample> {
        match shortfall {
            Shortfall::Difference(values) => self.with_values(values, None, budget),
            Shortfall::Optimal { values, optima } => self.with_values(values, Some(optima), budget),
            Shortfall::NoneLeft(inputs) => self.none_left(inputs, budget),
        }
    }

    /// For values of the inputs with which only the first side has an answer set.
    fn none_left(&self, values: &[bool], budget: &Budget) -> Result<Counterexample> {
        let sides = &self.sides.each_ref().map(|side| side.on_inputs(self.observables));
        let inputs: Vec<_> =
            self.observables.iter().filter(|observable| observable.is_input).cloned().collect();
        let on_inputs = Comparison { sides, observables: &inputs, priorities: &[], ..*self };
        let found = on_inputs.with_values(values, None, budget)?;
        let answer_set = sides[0].any(values, budget)?.ok_or_else(unverified)?;
        Ok(Counterexample { answer_set: self.texts(&self.sides[0].observed(&answer_set), false), ..found })
    }

    /// Those of the inputs, or of the other observables, that hold.
    fn texts(&self, values: &[bool], is_input: bool) -> Vec<String> {
        let holding =
            self.observables.iter().zip(values).filter(|(it, holds)| **holds && it.is_input == is_input);
        holding.map(|(observable, _)| observable.text.clone()).collect()
    }

    fn costs_of(&self, answer_sets: &AnswerSets) -> [Option<Vec<i64>>; 2] {
        [0, 1].map(|side| answer_sets[side].as_ref().map(|values| self.sides[side].costs.value(values)))
    }

    /// Which sides have these values, and their cheapest answer sets with them. Where only one side has them, the
    /// least cost decides nothing, and is left out if it takes long to find.
    fn find(&self, values: &[bool], needs_costs: bool, budget: &Budget) -> Result<([bool; 2], AnswerSets)> {
        let (mut has, mut cheapest) = ([false; 2], [None, None]);
        for (index, side) in self.sides.iter().enumerate() {
            let briefly = budget.fraction(0.25).with_time_limit(CONFIG.polishing);
            match unless_stopped(
                side.cheapest(values, if side.costs.is_constant() { budget } else { &briefly }),
            )? {
                Some(found) => (has[index], cheapest[index]) = (found.is_some(), found),
                None => has[index] = side.any(values, budget)?.is_some(),
            }
        }
        for index in 0..2 {
            if has[index] && cheapest[index].is_none() && (needs_costs || has == [true, true]) {
                cheapest[index] = self.sides[index].cheapest(values, budget)?;
            }
        }
        Ok((has, cheapest))
    }

    /// The side that alone has an answer set, or has it at a lower cost, or as an optimal one.
    fn holder(&self, has: [bool; 2], cheapest: &AnswerSets, optima: Option<&AnswerSets>) -> Result<usize> {
        let costs = self.costs_of(cheapest);
        let stands_out = match optima.map(|optima| self.costs_of(optima)) {
            Some(optima) => [0, 1].map(|side| has[side] && costs[side] == optima[side]),
            None if has == [true, true] => [costs[0] < costs[1], costs[1] < costs[0]],
            None => has,
        };
        match stands_out {
            [true, false] => Ok(0),
            [false, true] => Ok(1),
            _ => Err(unverified()),
        }
    }

    fn cost_difference(
        &self,
        holder: usize,
        cheapest: &AnswerSets,
        optima: Option<&AnswerSets>,
        budget: &Budget,
    ) -> CostDifference {
        let [first, second] = self.costs_of(cheapest);
        let (mut statements, mut better_answer_set) = (Vec::new(), None);
        if let [Some(a), Some(b)] = cheapest {
            let budget = budget.fraction(0.5).with_time_limit(CONFIG.polishing);
            statements = payments(self.sides, [a, b], self.priorities, &budget);
            let better = optima.and_then(|optima| optima[1 - holder].as_ref());
            better_answer_set =
                better.map(|values| self.texts(&self.sides[1 - holder].observed(values), false));
        }
        let optima = optima.map(|optima| self.costs_of(optima));
        CostDifference {
            priorities: self.priorities.to_vec(),
            first,
            second,
            optima,
            better_answer_set,
            statements,
        }
    }

    fn with_values(
        &self,
        values: &[bool],
        optima: Option<&AnswerSets>,
        budget: &Budget,
    ) -> Result<Counterexample> {
        let Self { sides, observables, vocabulary, priorities } = *self;
        let start = Instant::now();
        let (has, cheapest) = self.find(values, optima.is_some(), budget)?;
        let holder = self.holder(has, &cheapest, optima)?;
        let is_on_both = has == [true, true];

        let other = sides[1 - holder].program;

        let shown = conditions(other, vocabulary);
        let is_hidden = |text: &String| {
            !shown.contains_key(text.as_str())
                && (!is_atom(text) || other.named_atoms().any(|(_, name)| name == text))
        };
        let answer_set = self.texts(values, false);
        let never_shown: Vec<_> = answer_set.iter().filter(|text| is_hidden(text)).cloned().collect();

        let explanation = if never_shown.is_empty() && !is_on_both {
            unless_stopped(explain(other, observables, vocabulary, values, start, budget))?
        } else {
            None
        };

        let instance =
            observables.iter().any(|observable| observable.is_input).then(|| self.texts(values, true));
        Ok(Counterexample {
            side: ["first", "second"][holder],
            answer_set,
            is_on_both,
            costs: (!priorities.is_empty()).then(|| self.cost_difference(holder, &cheapest, optima, budget)),
            file: None,
            instance,
            context: None,
            never_shown,
            explanation,
        })
    }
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
    inconsistent(traced, None, start.elapsed(), budget)
}
