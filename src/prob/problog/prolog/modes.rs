//! Mode analysis: finds where the variables of a clause get their values.
//!
//! Prolog runs a body from left to right, with the values that the caller gives. gringo knows no caller, and
//! runs each goal once its variables have values. A clause is refused unless gringo finds a value for each
//! variable, and Prolog has that value wherever a test or a negation looks at it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::beyond;
use super::clause::{Action, Clause, Goal, Variable, shared_variables, targets, variable, variables};
use super::parser::Term;
use crate::base::Place;
use crate::syntax::{Mistake, Position};

/// The variables that have a value.
#[derive(Clone, Default)]
pub(super) struct Bound<'a>(FxHashSet<Variable<'a>>);

impl<'a> Bound<'a> {
    pub fn has(&self, term: &Term<'a>) -> bool {
        self.0.contains(&variable(term))
    }

    pub fn first_missing<'t>(&self, terms: &'t [Term<'a>]) -> Option<&'t Term<'a>> {
        variables(terms).find(|it| !self.has(it))
    }

    fn add(&mut self, terms: &[Term<'a>]) {
        self.0.extend(variables(terms).map(variable));
    }

    /// Whether gringo could run the goal now.
    pub fn can_run(&self, goal: &Goal<'_, 'a>) -> bool {
        match goal.action {
            Action::Unify => goal.term.arguments.chunks(1).any(|side| self.first_missing(side).is_none()),
            _ => self.first_missing(goal.inputs_and_outputs().0).is_none(),
        }
    }

    /// Adds the values that the goals give, in whatever order they can run.
    pub fn close(mut self, goals: &[&Goal<'_, 'a>]) -> Self {
        let mut waiting = goals.to_vec();
        loop {
            let before = waiting.len();
            waiting.retain(|goal| {
                let can_run = self.can_run(goal);
                if can_run {
                    self.add(goal.inputs_and_outputs().1);
                }
                !can_run
            });
            if waiting.len() == before {
                return self;
            }
        }
    }

    pub fn with_shared(mut self, goals: &[Goal<'_, 'a>]) -> Self {
        self.0.extend(shared_variables(goals).map(variable));
        self
    }

    pub fn of_heads(clause: &Clause<'_, 'a>) -> Self {
        Self(clause.head_variables().map(variable).collect())
    }
}

/// Refuses a clause with a variable that gringo finds no value for.
pub(super) fn check_safety(clause: &Clause<'_, '_>) -> Result<(), Mistake> {
    clause.cases.iter().try_for_each(|case| safe_conjunction(case, Bound::default(), Some(clause)))
}

fn safe_conjunction<'a>(
    goals: &[Goal<'_, 'a>],
    outer: Bound<'a>,
    clause: Option<&Clause<'_, 'a>>,
) -> Result<(), Mistake> {
    let bound = outer.close(&Vec::from_iter(goals));
    let mut needed = clause.into_iter().flat_map(Clause::head_variables).chain(shared_variables(goals));
    if let Some(missing) = needed.find(|it| !bound.has(it)) {
        let advice = "gringo works from the facts upwards, and not from a query down. So each variable needs a positive \
                      atom in the body, as in `0.5::heads(C) :- coin(C)`";
        let cause = format!("unsafe variable {}: nothing gives it a value", missing.text);
        return Err(beyond(cause, missing.span, advice));
    }
    for goal in goals {
        if let Action::Not(inner) = &goal.action {
            safe_conjunction(inner, bound.clone(), None)?;
        }
    }
    Ok(())
}

/// The arguments that some caller may leave open.
#[derive(Default)]
pub(super) struct Modes<'a>(FxHashSet<Position<'a>>);

impl<'a> Modes<'a> {
    /// Follows all calls. Gives each clause that runs a goal too early, by its place, with the mistake.
    pub fn check(clauses: &[&Clause<'_, 'a>]) -> FxHashMap<Place, Mistake> {
        let asked = targets().into_iter().flat_map(|it| (0..it.arity).map(move |at| (it, at)));
        let mut modes = Self(asked.collect());
        loop {
            let known = modes.0.len();
            let mistakes = clauses.iter().filter_map(|it| Some((it.place, modes.run(it).err()?))).collect();
            if modes.0.len() == known {
                return mistakes;
            }
        }
    }

    /// The variables that every caller gives a value, through whichever head it comes.
    fn given(&self, clause: &Clause<'_, 'a>) -> Bound<'a> {
        let by_head = clause.heads.iter().map(|head| {
            let arguments = head.atom.arguments.iter().enumerate();
            let closed = arguments.filter(|&(at, _)| !self.0.contains(&(head.atom.predicate(), at)));
            variables(closed.map(|(_, argument)| argument)).map(variable).collect::<FxHashSet<_>>()
        });
        Bound(by_head.reduce(|all, own| &all & &own).unwrap_or_default())
    }

    fn run(&mut self, clause: &Clause<'_, 'a>) -> Result<(), Mistake> {
        let (given, shared) = (self.given(clause), Bound::of_heads(clause));
        clause.cases.iter().try_for_each(|case| self.conjunction(case, given.clone(), shared.clone()))
    }

    fn conjunction(
        &mut self,
        goals: &[Goal<'_, 'a>],
        mut bound: Bound<'a>,
        outer: Bound<'a>,
    ) -> Result<(), Mistake> {
        let shared = outer.with_shared(goals);
        let mut equations = Vec::new();
        for goal in goals {
            let (inputs, outputs) = goal.inputs_and_outputs();
            let early = match &goal.action {
                Action::Not(inner) => {
                    let inside = variables(inner.iter().flat_map(Goal::leaves).map(|leaf| leaf.term));
                    inside.into_iter().find(|it| shared.has(it) && !bound.has(it))
                }
                _ => bound.first_missing(inputs),
            };
            if let Some(early) = early {
                let cause =
                    format!("Prolog runs this goal before {} has a value, and gringo after", early.text);
                return Err(beyond(cause, early.span, "put it after the goal that gives the value"));
            }

            match &goal.action {
                Action::Not(inner) => self.conjunction(inner, bound.clone(), shared.clone())?,
                Action::Unify => equations.push(goal),
                Action::Call => {
                    let open =
                        outputs.chunks(1).enumerate().filter(|(_, it)| bound.first_missing(it).is_some());
                    self.0.extend(open.map(|(at, _)| (goal.term.predicate(), at)));
                    bound.add(outputs);
                }
                _ => bound.add(outputs),
            }
            bound = bound.close(&equations);
        }
        Ok(())
    }
}
