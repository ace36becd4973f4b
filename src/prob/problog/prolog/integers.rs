//! Infers which variables only ever stand for whole numbers, so that gringo can compute with them itself.
//!
//! That saves a call for each instance. It also lets gringo solve `S is T-1` for `T`, without which a recursion
//! over time takes time quadratic in its length.

use rustc_hash::FxHashSet;

use super::clause::{Action, Clause, Goal, Variable, variable};
use super::parser::{Form, Term};
use super::terms::is_signed_number;
use crate::syntax::Position;

/// The arguments that may hold something else. Nothing if any may.
#[derive(Default)]
pub(super) struct Types<'a>(Option<FxHashSet<Position<'a>>>);

/// The variables that are whole numbers wherever some goals hold.
#[derive(Default)]
pub(super) struct Integers<'a>(FxHashSet<Variable<'a>>);

impl<'a> Types<'a> {
    /// Takes all clauses of the program.
    pub fn new(clauses: &[Clause<'_, 'a>]) -> Self {
        let mut types = Self(Some(FxHashSet::default()));
        let mut todo: Vec<_> = clauses.iter().collect();
        loop {
            let mut has_grown = false;
            for (clause, case) in
                todo.iter().flat_map(|clause| clause.cases.iter().map(move |case| (clause, case)))
            {
                let integers = types.integers(&Vec::from_iter(case));
                for head in &clause.heads {
                    for (at, _) in head.atom.arguments.iter().enumerate().filter(|(_, it)| !integers.has(it))
                    {
                        has_grown |= types.0.get_or_insert_default().insert((head.atom.predicate(), at));
                    }
                }
            }
            if !has_grown {
                return types;
            }
            todo.retain(|clause| !clause.cases[0].is_empty());
        }
    }

    pub fn integers(&self, goals: &[&Goal<'_, 'a>]) -> Integers<'a> {
        let mut integers = Integers::default();
        for goal in goals {
            let is_whole = |at: usize, integers: &Integers<'a>| match goal.action {
                Action::Call => {
                    self.0.as_ref().is_some_and(|mixed| !mixed.contains(&(goal.term.predicate(), at)))
                }
                Action::Between => true,
                Action::Evaluate => at == 0 && integers.sum(&goal.term.arguments[1]).is_some(),
                _ => false,
            };
            for (at, argument) in goal.term.arguments.iter().enumerate() {
                if argument.form == Form::Variable && is_whole(at, &integers) {
                    integers.0.insert(variable(argument));
                }
            }
        }
        integers
    }
}

impl<'a> Integers<'a> {
    /// Whether the term is such a variable, or a whole number that gringo reads as ProbLog does.
    pub fn has(&self, term: &Term<'a>) -> bool {
        match term.form {
            Form::Variable => self.0.contains(&variable(term)),
            Form::Whole => term.text.parse::<i32>().is_ok_and(|value| value.to_string() == term.text),
            _ => is_signed_number(term) && self.has(&term.arguments[0]),
        }
    }

    pub fn has_all(&self, terms: &[Term<'a>]) -> bool {
        terms.iter().all(|term| self.has(term))
    }

    /// An expression of such terms with `+`, `-` and `*`, for gringo. If its value does not fit, a fault says so.
    pub fn sum(&self, term: &Term<'a>) -> Option<String> {
        match (term.form, term.text, &term.arguments[..]) {
            (Form::Operator, sign @ ("+" | "-" | "*"), [left, right]) => {
                Some(format!("({}{sign}{})", self.sum(left)?, self.sum(right)?))
            }
            _ if !self.has(term) => None,
            (Form::Variable, ..) => Some(super::rules::named(term)),
            (_, sign, [digits]) => Some(format!("({sign}{})", digits.text)),
            (_, digits, _) => Some(digits.to_owned()),
        }
    }
}
