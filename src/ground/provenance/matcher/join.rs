//! Finds the values of variables with which some goals can hold, and where they fail if there are none.
//!
//! Literals under `not` are never tested here, so the instances that a fact blocks are found too.

use std::cell::Cell;

use super::Matcher;
use super::expression::{Bindings, Expression};
use super::schema::{AggregateSchema, Goal, Pattern, Schema, Test};
use super::value::Value;
use crate::syntax::Relation;

/// A join is given up when it cannot bind a variable, or when its steps are used up.
#[derive(Debug)]
pub(super) struct GivenUp;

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
    pub bindings: Bindings,
    left: usize,
}

#[derive(Default)]
pub(super) struct Outcome<'s> {
    pub found: Vec<Bindings>,
    pub failure: Option<Failure<'s>>,
}

pub(super) struct Join<'s, 'p> {
    pub matcher: &'s Matcher<'p>,
    pub schema: &'s Schema,
    pub reach: Reach,
    pub steps_left: &'s Cell<usize>,
}

/// How much a goal is likely to branch. The least goes first.
type Priority = (u8, usize);
const AT_ONCE: Priority = (0, 0);

impl<'s> Join<'s, '_> {
    /// `assigning` are the aggregates that may have to give a variable its value.
    pub fn run(
        &self,
        goals: impl IntoIterator<Item = &'s Goal>,
        assigning: &[AggregateSchema],
        bindings: &Bindings,
    ) -> Result<Outcome<'s>, GivenUp> {
        let binding = goals.into_iter().filter(|goal| !matches!(goal, Goal::Atom { negations: 1.., .. }));
        let mut outcome = Outcome::default();
        self.extend(&binding.collect::<Vec<_>>(), assigning, bindings, &mut outcome)?;
        Ok(outcome)
    }

    pub fn spend(&self, steps: usize) -> Result<(), GivenUp> {
        self.steps_left.set(self.steps_left.get().checked_sub(steps).ok_or(GivenUp)?);
        Ok(())
    }

    /// The step whose atoms the rule can see, in a program that has steps.
    pub fn step(&self, bindings: &Bindings) -> Option<i64> {
        self.matcher.last_step?;
        self.schema.step.map_or(Some(0), |slot| bindings[slot].as_ref()?.number())
    }

    fn extend(
        &self,
        goals: &[&'s Goal],
        assigning: &[AggregateSchema],
        bindings: &Bindings,
        outcome: &mut Outcome<'s>,
    ) -> Result<(), GivenUp> {
        self.spend(1)?;
        let Some(next) = self.next_goal(goals, bindings) else {
            let Some(extensions) =
                self.assignments(assigning, bindings)?.or_else(|| between_limits(goals, bindings))
            else {
                outcome.found.push(bindings.clone());
                return if goals.is_empty() { Ok(()) } else { Err(GivenUp) };
            };
            return extensions
                .iter()
                .try_for_each(|extended| self.extend(goals, assigning, extended, outcome));
        };

        let rest = [&goals[..next], &goals[next + 1..]].concat();
        let extensions = self.extensions(goals[next], bindings)?;
        if extensions.is_empty() && outcome.failure.as_ref().is_none_or(|failure| rest.len() < failure.left) {
            outcome.failure =
                Some(Failure { goal: goals[next], bindings: bindings.clone(), left: rest.len() });
        }
        extensions.iter().try_for_each(|extended| self.extend(&rest, assigning, extended, outcome))
    }

    fn next_goal(&self, goals: &[&Goal], bindings: &Bindings) -> Option<usize> {
        let is_decided = |goal: &&Goal| match goal {
            Goal::Test(test) => is_ready(test, bindings),
            Goal::Range(slot, ends) => {
                bindings[*slot].is_some() && ends.iter().all(|end| end.is_bound(bindings))
            }
            _ => false,
        };
        let is_step = |goal: &&Goal| matches!(goal, Goal::Range(slot, _) if Some(*slot) == self.schema.step);
        let is_looked_up = |goal: &&Goal| matches!(goal, Goal::Atom { pattern, .. } if self.reach == Reach::Possible && pattern.is_bound(bindings));
        let first = |test: &dyn Fn(&&Goal) -> bool| goals.iter().position(test);

        first(&is_decided).or_else(|| first(&is_step)).or_else(|| first(&is_looked_up)).or_else(|| {
            let ranked = (0..goals.len()).filter_map(|at| Some((self.priority(goals[at], bindings)?, at)));
            ranked.min().map(|(_, at)| at)
        })
    }

    fn priority(&self, goal: &Goal, bindings: &Bindings) -> Option<Priority> {
        match goal {
            Goal::Test(_) => None,
            Goal::Call(_, call) => call.is_bound(bindings).then_some(AT_ONCE),
            Goal::Range(_, ends) => {
                ends.iter().all(|end| end.is_bound(bindings)).then(|| (0, range(ends, bindings).count()))
            }
            Goal::Atom { pattern, .. } => {
                let is_bound = pattern.is_bound(bindings);
                let rows = if is_bound {
                    0
                } else {
                    self.matcher.domain.table(pattern).candidates(pattern, bindings).len()
                };
                let tier = match self.reach {
                    Reach::Possible => 0,
                    _ if !self.matcher.has_rules(pattern) => 0,
                    _ if rows == 0 && !is_bound => 3,
                    _ if self.schema.derives(pattern) => 2,
                    _ => 1,
                };
                Some((tier, rows))
            }
        }
    }

    fn extensions(&self, goal: &Goal, bindings: &Bindings) -> Result<Vec<Bindings>, GivenUp> {
        let kept_if = |holds: bool| Vec::from_iter(holds.then(|| bindings.clone()));
        Ok(match goal {
            Goal::Atom { pattern, .. } => match pattern.ground(bindings) {
                Some(name) => kept_if(self.admits(pattern, &name, bindings)),
                None => self.matches(pattern, bindings)?,
            },
            Goal::Test(test) => match test.terms.iter().position(|term| !term.is_bound(bindings)) {
                Some(open) => bound_to(&test.terms[open], test.terms[1 - open].value(bindings), bindings),
                None => kept_if(test.holds(bindings) == Some(true)),
            },
            Goal::Range(slot, ends) => match &bindings[*slot] {
                Some(value) => {
                    kept_if(value.number().is_some_and(|number| range(ends, bindings).contains(&number)))
                }
                None => {
                    self.spend(range(ends, bindings).count())?;
                    bound_to(&Expression::Slot(*slot), range(ends, bindings).map(Value::Number), bindings)
                }
            },
            Goal::Call(slot, call) => {
                let values = call.ground(bindings).map(|call| self.matcher.calls.values(&call));
                bound_to(&Expression::Slot(*slot), values.unwrap_or_default(), bindings)
            }
        })
    }

    fn admits(&self, pattern: &Pattern, name: &str, bindings: &Bindings) -> bool {
        let domain = &self.matcher.domain;
        match domain.find(name).filter(|&atom| domain.settled(atom) != Some(false)) {
            Some(atom) => !domain.comes_after(atom, self.step(bindings)),
            None => self.reach == Reach::Hopeless && self.matcher.has_rules(pattern),
        }
    }

    pub fn matches(&self, pattern: &Pattern, bindings: &Bindings) -> Result<Vec<Bindings>, GivenUp> {
        let (domain, step) = (&self.matcher.domain, self.step(bindings));
        let table = domain.table(pattern);
        let candidates = table.candidates(pattern, bindings);
        self.spend(candidates.len())?;

        let rows = candidates.iter().map(|&row| &table.rows[row as usize]);
        Ok(rows
            .filter(|row| !domain.comes_after(row.atom, step))
            .filter_map(|row| row.matched(pattern, bindings))
            .collect())
    }

    /// The values for the variable of an aggregate such as `N = #count {...}`, from the one that has the fewest.
    fn assignments(
        &self,
        aggregates: &[AggregateSchema],
        bindings: &Bindings,
    ) -> Result<Option<Vec<Bindings>>, GivenUp> {
        let mut options = Vec::new();
        for aggregate in
            aggregates.iter().filter(|it| it.globals.iter().all(|&slot| bindings[slot].is_some()))
        {
            let mut equations = aggregate.guards.iter().filter(|(relation, _)| *relation == Relation::Equal);
            if let Some((_, term)) =
                equations.find(|(_, term)| !term.is_bound(bindings) && term.can_bind(bindings))
            {
                options.push(bound_to(term, self.possible_values(aggregate, bindings)?, bindings));
            }
        }
        Ok(options.into_iter().min_by_key(Vec::len))
    }
}

fn is_ready(test: &Test, bindings: &Bindings) -> bool {
    let mut open = test.terms.iter().filter(|term| !term.is_bound(bindings));
    match (open.next(), open.next()) {
        (Some(only), None) => test.is_equation() && only.can_bind(bindings),
        (first, _) => first.is_none(),
    }
}

fn range([first, last]: &[Expression; 2], bindings: &Bindings) -> std::ops::Range<i64> {
    let ends = first.number(bindings).zip(last.number(bindings));
    ends.map_or(0..0, |(first, last)| first.into()..i64::from(last) + 1)
}

fn bound_to(
    term: &Expression,
    values: impl IntoIterator<Item = Value>,
    bindings: &Bindings,
) -> Vec<Bindings> {
    let bound = |value: Value| {
        let mut extended = bindings.clone();
        term.bind(&value, &mut extended).then_some(extended)
    };
    values.into_iter().filter_map(bound).collect()
}

/// The values of a variable that only comparisons limit, as in `1 <= X < 5`. The tests still apply after it.
fn between_limits(goals: &[&Goal], bindings: &Bindings) -> Option<Vec<Bindings>> {
    const MAX_VALUES: i64 = 100_000;

    let mut limits = Vec::new();
    for goal in goals {
        let Goal::Test(Test { terms, relations, is_negated: false, .. }) = goal else { continue };
        for (side, relation) in [relations[0], relations[0].mirrored()].into_iter().enumerate() {
            if let (Expression::Slot(slot), Some(limit)) = (&terms[side], terms[1 - side].number(bindings)) {
                limits.push((*slot, relation, i64::from(limit)));
            }
        }
    }

    let lower =
        limits.iter().filter(|(_, relation, _)| matches!(relation, Relation::Greater | Relation::AtLeast));
    let mut spans = lower.filter_map(|&(slot, _, first)| {
        let mut upper =
            limits.iter().filter(|(_, relation, _)| matches!(relation, Relation::Less | Relation::AtMost));
        upper
            .find(|&&(other, _, last)| other == slot && last - first < MAX_VALUES)
            .map(|&(.., last)| (slot, first..=last))
    });
    spans.next().map(|(slot, span)| bound_to(&Expression::Slot(slot), span.map(Value::Number), bindings))
}
