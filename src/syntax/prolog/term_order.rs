//! The order of ground terms that `@<` and its kin test.
//!
//! ProbLog departs from the standard order: it orders unequal numbers by their digits, and names with their
//! quotes. Two terms only have an order here if both agree on it.

use std::cmp::Ordering;

use super::arithmetic::{Failure, Number, number};
use super::names::{DECIMAL, operation_parts, restored, unquoted};
use crate::syntax::{NodeKind, Subterm, parse_term};

enum Shape<'t, 'a> {
    Number(Number),
    String,
    /// With the functor as ProbLog spells it.
    Compound(String, Vec<Subterm<'t, 'a>>),
}

fn shape<'t, 'a>(term: Subterm<'t, 'a>) -> Result<Shape<'t, 'a>, Failure> {
    Ok(match (term.kind(), term.token()) {
        (NodeKind::Number | NodeKind::Minus, _) | (NodeKind::Function, DECIMAL) => {
            Shape::Number(number(term.text())?)
        }
        (NodeKind::Constant | NodeKind::Function, name) => match operation_parts(term) {
            Some((",", arguments)) => Shape::Compound(",".into(), arguments),
            Some((sign, arguments)) => Shape::Compound(format!("'{sign}'"), arguments),
            None => {
                let arguments = term.only_child().map(Subterm::children).unwrap_or_default();
                Shape::Compound(unquoted(name).unwrap_or_else(|| name.to_owned()), arguments)
            }
        },
        _ if term.text().starts_with('"') => Shape::String,
        _ => return Err(Failure::Refused(format!("{} is no term of Prolog's", restored(term.text())))),
    })
}

pub(crate) fn precede(left: &str, right: &str) -> Result<Ordering, Failure> {
    let unreadable = || Failure::Refused("these terms cannot be ordered".into());
    let (left, right) = (parse_term(left).ok_or_else(unreadable)?, parse_term(right).ok_or_else(unreadable)?);
    let mut todo = vec![(left.root(), right.root())];
    while let Some((a, b)) = todo.pop() {
        let spelled = [a, b].map(Subterm::text);
        let by_spelling = || restored(spelled[0]).cmp(&restored(spelled[1]));
        let is_whole = |number: Number| matches!(number, Number::Whole(_));
        let [standard, problogs] = match (shape(a)?, shape(b)?) {
            (Shape::Number(x), Shape::Number(y)) => match x.compare(y) {
                Ordering::Equal => [is_whole(x).cmp(&is_whole(y)); 2],
                order => [order, by_spelling()],
            },
            (Shape::Number(_), _) => [Ordering::Less; 2],
            (_, Shape::Number(_)) => [Ordering::Greater; 2],
            (Shape::String, Shape::String) => {
                [spelled[0].trim_matches('"').cmp(spelled[1].trim_matches('"')), by_spelling()]
            }
            (Shape::String, Shape::Compound(_, arguments)) => [1.cmp(&(2 * arguments.len())), Ordering::Less],
            (Shape::Compound(_, arguments), Shape::String) => {
                [(2 * arguments.len()).cmp(&1), Ordering::Greater]
            }
            (Shape::Compound(f, first), Shape::Compound(g, second)) => {
                let by_arity = first.len().cmp(&second.len());
                todo.extend(first.into_iter().zip(second).rev());
                [by_arity.then(f.trim_matches('\'').cmp(g.trim_matches('\''))), by_arity.then(f.cmp(&g))]
            }
        };

        if standard != problogs {
            let [a, b] = spelled.map(restored);
            return Err(Failure::Refused(format!(
                "ProbLog and standard Prolog order {a} and {b} differently"
            )));
        }
        if standard.is_ne() {
            return Ok(standard);
        }
    }
    Ok(Ordering::Equal)
}
