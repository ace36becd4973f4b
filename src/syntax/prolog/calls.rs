//! Answers the calls that gringo makes in a translated program. Arguments and results are terms as it prints them.

use std::cmp::Ordering;

use super::arithmetic::{Failure, Number, no_number, number, precise_result, problogs_result};
use super::names::{COMPARE, DECIMAL, GUARD, OPERATION, ORDER, PREFIX, TRY, VALUE, WHY, restored};
use super::term_order::precede;
use crate::syntax::{NodeKind, parse_term, quote};

/// The value of a call.
pub(crate) enum Reply {
    Term(String),
    /// The literal with the call fails.
    Nothing,
    /// -1, 0 or 1, as gringo orders the two arguments.
    OrderOfTerms,
}

fn sign(order: Ordering) -> String {
    (order as i8).to_string()
}

fn compare(left: &str, right: &str) -> Result<String, Failure> {
    Ok(sign(number(left)?.compare(number(right)?)))
}

/// Nothing if the function is none of ours.
pub(crate) fn reply(name: &str, arguments: &[String]) -> Option<Result<Reply, Failure>> {
    Some(match (name, arguments) {
        (TRY, [builtin, arguments @ ..]) => Ok(run(builtin, arguments).map_or(Reply::Nothing, Reply::Term)),
        (WHY, [builtin, arguments @ ..]) => Ok(run(builtin, arguments).err().map_or(Reply::Nothing, cause)),
        (VALUE, [term]) => precise_result(term).map(Reply::Term),
        (COMPARE, [left, right]) => compare(left, right).map(Reply::Term),
        (ORDER, [left, right]) => clingos_order(left, right),
        (GUARD, [term]) if term.contains(PREFIX) => {
            let cause = format!(
                "an aggregate can only be compared with whole numbers, and this is {}",
                restored(term)
            );
            Err(Failure::Refused(cause))
        }
        (GUARD, [term]) => Ok(Reply::Term(term.clone())),
        _ => return None,
    })
}

/// One of ProbLog's built-ins.
fn run(builtin: &str, arguments: &[String]) -> Result<String, Failure> {
    match (builtin.trim_matches('"'), arguments) {
        ("is", [expression]) => problogs_result(expression),
        ("compare", [left, right]) => compare(left, right),
        ("compare numbers", [left, right]) => match arguments.iter().find(|side| has_name(side)) {
            Some(side) => Err(no_number(side)),
            None => compare(left, right),
        },
        ("precede", [left, right]) => precede(left, right).map(sign),
        ("whole", [first, ..]) => match arguments.iter().find(|it| it.parse::<i32>().is_err()) {
            Some(other) => Err(Failure::Refused(format!(
                "between/3 takes whole numbers, and this is {}",
                restored(other)
            ))),
            None => Ok(first.clone()),
        },
        _ => Err(Failure::Refused(format!("{builtin} is no built-in"))),
    }
}

/// Whether a term has more than numbers and operators.
fn has_name(text: &str) -> bool {
    let is_own = |name: &str| name == DECIMAL || name == OPERATION;
    text.parse::<i32>().is_err()
        && parse_term(text).is_none_or(|term| {
            let mut parts = term.root().descendants();
            parts.any(|part| {
                matches!(part.kind(), NodeKind::Constant | NodeKind::Function) && !is_own(part.token())
            })
        })
}

fn cause(failure: Failure) -> Reply {
    Reply::Term(match failure {
        Failure::Undefined => quote("this divides by zero, or has no value for another reason"),
        Failure::Refused(cause) => quote(&cause),
    })
}

/// Decimals and fractions stand among the whole numbers, and so above `#inf` and below all other terms.
fn clingos_order(left: &str, right: &str) -> Result<Reply, Failure> {
    let plain = |text: &str| -> Option<Number> { number(text).ok().filter(|_| !has_name(text)) };
    let beside_number = |other: &str| if other == "#inf" { Ordering::Less } else { Ordering::Greater };
    let order = match (plain(left), plain(right)) {
        (Some(a), Some(b)) => a.compare(b),
        (Some(_), None) => beside_number(right).reverse(),
        (None, Some(_)) => beside_number(left),
        (None, None) if left.contains(PREFIX) || right.contains(PREFIX) => {
            let (left, right) = (restored(left), restored(right));
            return Err(Failure::Refused(format!(
                "gringo cannot order {left} and {right}, as they hold decimals or quoted atoms"
            )));
        }
        (None, None) => return Ok(Reply::OrderOfTerms),
    };
    Ok(Reply::Term(sign(order)))
}
