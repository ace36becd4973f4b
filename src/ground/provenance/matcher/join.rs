//! Runs the join engine on the goals of a statement, and finds where they fail if they have no instance.
//!
//! The engine plans a whole join when only its instances matter. The goals are taken one at a time when the place of
//! a failure matters too, and around what the engine leaves open: steps, calls of scripts and aggregates.

use std::rc::Rc;

use super::Matcher;
use super::schema::{AggregateSchema, Schema};
use crate::ground::join::{Bindings, Effort, Expression, GivenUp, Goal, Plan, Test};
use crate::program::Atom;
use crate::source::symbol::{SharedSymbols, Symbol};
use crate::syntax::Relation;

/// A join is not started if its estimate is this many times the steps that are left. By Markov's inequality, an
/// estimate is that much too high in at most one of this many cases.
const HOPELESS_EXCESS: f64 = 20.0;

/// The values of a statement's variables, by slot.
pub(super) type Solution = Vec<Option<Symbol>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// The quickest order, and only atoms that can hold.
    Possible,
    /// The data first, as that says which instances were meant.
    Meant,
    /// The same, and an atom that rules define need not be able to hold once its variables have values.
    Hopeless,
}

/// The goal at which the join got furthest.
pub(super) struct Failure<'s> {
    pub goal: &'s Goal,
    pub bindings: Solution,
    left: usize,
}

type Acceptance<'s> = &'s dyn Fn(&Bindings) -> Result<bool, GivenUp>;

#[derive(Default)]
pub(super) struct Outcome<'s> {
    pub found: Vec<Solution>,
    pub failure: Option<Failure<'s>>,
    /// If there is such a test, the join ends as given up at the first solution that passes, and keeps no other.
    pub is_sought: Option<Acceptance<'s>>,
}

pub(super) struct Join<'s, 'p> {
    pub matcher: &'s Matcher<'p>,
    pub schema: &'s Rc<Schema>,
    pub reach: Reach,
    pub effort: &'s Effort<'s>,
}

impl<'s> Join<'s, '_> {
    /// Literals under `not` are not tested, so the instances that a fact blocks are found too. `assigning` are the
    /// aggregates that may have to give a variable its value.
    pub fn run(
        &self,
        goals: impl IntoIterator<Item = &'s Goal>,
        assigning: &[AggregateSchema],
        bindings: &Bindings,
    ) -> Result<Outcome<'s>, GivenUp> {
        let binding: Vec<_> = goals.into_iter().filter(|goal| !is_negated(goal)).collect();
        let mut outcome = Outcome::default();
        self.extend(&binding, assigning, bindings, &mut outcome)?;
        Ok(outcome)
    }

    pub fn symbols(&self) -> &'s SharedSymbols {
        &self.schema.slots.symbols
    }

    /// Whether only a later step has the atom, in a program that has steps.
    pub fn is_later(&self, atom: Atom, bindings: &Bindings) -> bool {
        let step = |_| self.schema.step.map_or(Some(0), |slot| bindings[slot]?.number());
        self.matcher.domain.comes_after(atom, self.matcher.last_step.and_then(step))
    }

    pub fn extend(
        &self,
        goals: &[&'s Goal],
        assigning: &[AggregateSchema],
        bindings: &Bindings,
        outcome: &mut Outcome<'s>,
    ) -> Result<(), GivenUp> {
        self.effort.spend(1)?;
        let is_quick = self.reach == Reach::Possible;
        let is_planned = is_quick && !goals.iter().any(|it| matches!(it, Goal::Call(..)) || self.is_step(it));
        let plan =
            (is_planned && !goals.is_empty()).then(|| Plan::new(goals, bindings, &self.matcher.domain));
        if let Some(plan) = plan.filter(|plan| plan.rest.len() < goals.len()) {
            let limit = HOPELESS_EXCESS * self.effort.steps_left() as f64;
            if outcome.is_sought.is_none() && plan.estimate.is_some_and(|estimate| estimate.steps > limit) {
                return Err(GivenUp);
            }
            let rest: Vec<_> = plan.rest.iter().map(|&at| goals[at]).collect();
            let is_visible = |atom| !self.is_later(atom, bindings);
            return plan
                .run(self.effort, is_visible, |found, _| self.extend(&rest, assigning, found, outcome));
        }

        let (rest, extensions) = if let Some(next) = self.next_goal(goals, bindings, is_quick) {
            let (goal, rest) = (goals[next], [&goals[..next], &goals[next + 1..]].concat());
            let extensions = self.extensions(goal, bindings)?;
            if extensions.is_empty() && outcome.failure.as_ref().is_none_or(|it| rest.len() < it.left) {
                outcome.failure = Some(Failure { goal, bindings: bindings.to_vec(), left: rest.len() });
            }
            (rest, extensions)
        } else if let Some(all) =
            self.assignments(assigning, bindings)?.or_else(|| self.between(goals, bindings))
        {
            (goals.to_vec(), all)
        } else {
            return if goals.iter().copied().all(is_negated) { outcome.add(bindings) } else { Err(GivenUp) };
        };
        extensions.iter().try_for_each(|extended| self.extend(&rest, assigning, extended, outcome))
    }

    fn is_step(&self, goal: &Goal) -> bool {
        matches!(goal, Goal::Range(slot, _) if Some(*slot) == self.schema.step)
    }

    /// The step comes before any atom, as it says which atoms there are.
    fn next_goal(&self, goals: &[&Goal], bindings: &Bindings, is_quick: bool) -> Option<usize> {
        let is_decided = |goal: &Goal| goal.is_decided(bindings, self.symbols());
        let first = |test: &dyn Fn(&Goal) -> bool| goals.iter().position(|goal| test(goal));
        let ranked =
            (0..goals.len()).filter_map(|at| Some((self.priority(goals[at], bindings, is_quick)?, at)));

        first(&|goal| !matches!(goal, Goal::Atom { .. }) && is_decided(goal))
            .or_else(|| first(&|goal| self.is_step(goal)))
            .or_else(|| first(&|goal| is_quick && is_decided(goal)))
            .or_else(|| ranked.min().map(|(_, at)| at))
    }

    /// The goal's tier, and how much it branches. The least goes first.
    fn priority(&self, goal: &Goal, bindings: &Bindings, is_quick: bool) -> Option<(u8, usize)> {
        let is_bound = goal.positive().is_some_and(|pattern| pattern.is_bound(bindings));
        let rows = match goal {
            Goal::Call(_, call) => call.is_bound(bindings).then_some(0)?,
            _ if is_bound => 0,
            _ => Plan::branching(goal, bindings, &self.matcher.domain)?,
        };
        let tier = match goal.positive().filter(|pattern| !is_quick && self.matcher.has_rules(pattern)) {
            None => 0,
            Some(_) if rows == 0 && !is_bound => 3,
            Some(pattern) => 1 + u8::from(self.schema.derives(pattern)),
        };
        Some((tier, rows))
    }

    /// Each way to meet one goal.
    pub fn extensions(&self, goal: &Goal, bindings: &Bindings) -> Result<Vec<Solution>, GivenUp> {
        let domain = &self.matcher.domain;
        if let Goal::Call(slot, call) = goal {
            let values = call.ground(bindings, self.symbols()).map(|call| self.matcher.calls.values(call));
            return Ok(self.bound_to(&Expression::Slot(*slot), values.unwrap_or_default(), bindings));
        }
        let excused =
            goal.positive().filter(|it| self.reach == Reach::Hopeless && self.matcher.has_rules(it));
        let excused = excused.and_then(|pattern| pattern.ground(bindings, self.symbols()));
        if excused.is_some_and(|atom| domain.possible(atom).is_none()) {
            return Ok(vec![bindings.to_vec()]);
        }

        let mut outcome = Outcome::default();
        let is_visible = |atom| !self.is_later(atom, bindings);
        Plan::new(&[goal], bindings, domain).run(self.effort, is_visible, |found, _| outcome.add(found))?;
        Ok(outcome.found)
    }

    /// The values for the variable of an aggregate such as `N = #count {...}`, from the one that has the fewest.
    fn assignments(
        &self,
        aggregates: &[AggregateSchema],
        bindings: &Bindings,
    ) -> Result<Option<Vec<Solution>>, GivenUp> {
        let mut options = Vec::new();
        for aggregate in
            aggregates.iter().filter(|it| it.globals.iter().all(|&slot| bindings[slot].is_some()))
        {
            let mut equations = aggregate.guards.iter().filter(|(relation, _)| *relation == Relation::Equal);
            if let Some((_, term)) = equations
                .find(|(_, term)| !term.is_bound(bindings) && term.can_bind(bindings, self.symbols()))
            {
                let values = self.possible_values(aggregate, bindings)?;
                let symbols = values.iter().map(|value| value.symbol_in(self.symbols()));
                options.push(self.bound_to(term, symbols, bindings));
            }
        }
        Ok(options.into_iter().min_by_key(Vec::len))
    }

    fn bound_to(
        &self,
        term: &Expression,
        values: impl IntoIterator<Item = Symbol>,
        bindings: &Bindings,
    ) -> Vec<Solution> {
        let bound = |value: Symbol| {
            let mut extended = bindings.to_vec();
            term.bind(value, &mut extended, self.symbols()).then_some(extended)
        };
        values.into_iter().filter_map(bound).collect()
    }

    /// The values of a variable that only comparisons limit, as in `1 <= X < 5`. The tests still apply after it.
    fn between(&self, goals: &[&Goal], bindings: &Bindings) -> Option<Vec<Solution>> {
        const MAX_VALUES: i64 = 100_000;

        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for goal in goals {
            let Goal::Test(Test { terms, relations, is_negated: false, .. }) = goal else { continue };
            for (side, relation) in [relations[0], relations[0].mirrored()].into_iter().enumerate() {
                let Expression::Slot(slot) = terms[side] else { continue };
                let limit = terms[1 - side].number(bindings, self.symbols()).map(|it| (slot, i64::from(it)));
                match relation {
                    Relation::Greater | Relation::AtLeast => lower.extend(limit),
                    Relation::Less | Relation::AtMost => upper.extend(limit),
                    _ => {}
                }
            }
        }
        lower.into_iter().find_map(|(slot, first)| {
            let &(_, last) =
                upper.iter().find(|&&(other, last)| other == slot && last - first < MAX_VALUES)?;
            Some(self.bound_to(&Expression::Slot(slot), (first..=last).map(Symbol::of_number), bindings))
        })
    }
}

impl Outcome<'_> {
    fn add(&mut self, solution: &Bindings) -> Result<(), GivenUp> {
        if self.is_sought.map_or(Ok(true), |is_sought| is_sought(solution))? {
            self.found.push(solution.to_vec());
            self.is_sought.map_or(Ok(()), |_| Err(GivenUp))?;
        }
        Ok(())
    }
}

fn is_negated(goal: &Goal) -> bool {
    matches!(goal, Goal::Atom { negations: 1.., .. })
}
