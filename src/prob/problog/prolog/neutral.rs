//! Checks that a clause means the same in ProbLog's language and in clingo's, as it must if its file could be either.

use super::clause::{Action, Clause, Goal};
use super::parser::{Form, Term};
use super::terms::is_signed_number;
use crate::prob::problog::refusal;
use crate::syntax::Mistake;

pub(super) fn check(clause: &Clause<'_, '_>) -> Result<(), Mistake> {
    if let Some(head) = clause.heads.iter().find(|head| head.is_negated) {
        return Err(differs("a negated head", head.atom));
    }
    for head in &clause.heads {
        let arguments = head.atom.arguments.iter();
        arguments
            .map(|it| it.negated().filter(|_| clause.target().is_some()).unwrap_or(it))
            .try_for_each(data)?;
    }
    match &clause.cases[..] {
        [only] => only.iter().try_for_each(goal),
        cases => Err(differs("`;` in a body", cases[0][0].term)),
    }
}

fn differs(what: &str, term: &Term<'_>) -> Mistake {
    refusal(format!("{what} does not mean the same to ProbLog and to clingo"), term.span, "")
}

fn goal(goal: &Goal<'_, '_>) -> Result<(), Mistake> {
    let term = goal.term;
    match &goal.action {
        _ if term.is_grouped && term.form != Form::Name => Err(differs("a goal in parentheses", term)),
        Action::Truth(_) | Action::Ask => Ok(()),
        Action::Call | Action::Unify | Action::Same => term.arguments.iter().try_for_each(data),
        Action::Compare(_) => term.arguments.iter().try_for_each(sum),
        Action::Not(inner)
            if term.negated().is_some_and(|it| it.chain(";").len() == 1) && inner.len() == 1 =>
        {
            self::goal(&inner[0])
        }
        Action::Not(_) => Err(differs("a negated group", term)),
        _ => Err(differs(&format!("`{}`", term.text), term)),
    }
}

fn data(term: &Term<'_>) -> Result<(), Mistake> {
    match term.form {
        Form::Variable if term.text.trim_start_matches('_').starts_with(|it: char| !it.is_uppercase()) => {
            Err(differs(&format!("`{}`", term.text), term))
        }
        // ProbLog keeps 15 places.
        Form::Decimal
            if term
                .text
                .parse()
                .is_ok_and(|it: f64| it != 0.0 && it < 1e-3 && format!("{it:.15}").parse() != Ok(it)) =>
        {
            Err(differs("such a small decimal", term))
        }
        Form::Variable | Form::Whole | Form::Decimal | Form::String => Ok(()),
        Form::Name => term.arguments.iter().try_for_each(data),
        _ if is_signed_number(term) => Ok(()),
        Form::Operator if term.text == "," => Err(differs("a tuple", term)),
        _ => Err(differs(&format!("`{}` in a term", term.text), term)),
    }
}

/// A side of a comparison.
fn sum(term: &Term<'_>) -> Result<(), Mistake> {
    match (term.form, term.text) {
        (Form::Operator, "+" | "-" | "*") => term.arguments.iter().try_for_each(sum),
        (Form::Operator | Form::Name, text) => Err(differs(&format!("`{text}` in a comparison"), term)),
        _ => data(term),
    }
}
