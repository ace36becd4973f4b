//! The terms and the arithmetic that a ProbLog file may have, and how gringo is to see them. All else is refused.

use super::beyond;
use super::parser::{Form, Term};
use crate::prob::problog::refusal;
use crate::syntax::Mistake;
use crate::syntax::prolog::arithmetic::{arity_of, known_functions, rounded_term};
use crate::syntax::prolog::names::{PREFIX, decimal, operation, quoted_term};
use crate::syntax::prolog::operators::infix;

/// The infix operators of arithmetic.
const OPERATORS: [&str; 14] =
    ["+", "-", "*", "/", "//", "mod", "div", "**", "^", "<<", ">>", "/\\", "\\/", "xor"];

/// Writes terms for gringo.
#[derive(Clone, Copy)]
pub(super) struct Speller<'s, 'a> {
    pub variable: &'s dyn Fn(&Term<'a>) -> String,
    /// Whether a file in clingo's language may meet these terms.
    pub is_beside_clingo: bool,
}

impl<'a> Speller<'_, 'a> {
    /// A term that is not computed.
    pub fn data(self, term: &Term<'a>) -> Result<String, Mistake> {
        let all = |terms: &[Term<'a>]| terms.iter().map(|it| self.data(it)).collect::<Result<Vec<_>, _>>();
        match (term.form, term.text, &term.arguments[..]) {
            (Form::Variable, ..) => self.variable(term),
            (Form::Whole | Form::Decimal, ..) => number(term, false),
            (Form::Operator, "-", [digits]) if is_signed_number(term) => number(digits, true),
            (Form::String, text, _) if !text.contains(['\\', '\n']) => unreserved(term).map(str::to_owned),
            (Form::String, ..) => Err(beyond("a string must have no `\\` and no line break", term.span, "")),
            (Form::Name, _, []) => functor(term),
            (Form::Name, _, arguments) => Ok(format!("{}({})", functor(term)?, all(arguments)?.join(","))),
            (Form::Operator, ",", _) if self.is_beside_clingo => {
                let cause =
                    "a tuple of ProbLog's never matches one of clingo's, and this program has both languages";
                Err(refusal(cause, term.span, "give it a name, as in `pair(A,B)`"))
            }
            (Form::Operator, ",", members) => {
                let pairs =
                    all(members)?.into_iter().rev().reduce(|rest, first| operation(",", &[first, rest]));
                Ok(pairs.unwrap_or_default())
            }
            (Form::Operator, sign, operands @ [_, _]) if OPERATORS.contains(&sign) => {
                check_powers(term)?;
                Ok(operation(sign, &all(operands)?))
            }
            (Form::Operator, "-", [_]) => {
                let cause = "Prolog keeps this `-` as part of a term, which is no negative number";
                Err(beyond(cause, term.span, "to compute it, write `Y is -X`"))
            }
            _ => Err(unsupported(term)),
        }
    }

    /// An expression. In a probability, decimals keep all their digits, and a name may be set with `-c`.
    pub fn arithmetic(self, term: &Term<'a>, is_probability: bool) -> Result<String, Mistake> {
        let applied = || {
            let arguments = term.arguments.iter().map(|it| self.arithmetic(it, is_probability));
            Ok(operation(term.text, &arguments.collect::<Result<Vec<_>, _>>()?))
        };
        match (term.form, term.text, &term.arguments[..]) {
            (Form::Variable, ..) => self.variable(term),
            (Form::Decimal, digits, _) if is_probability => Ok(decimal(digits)),
            // Only a result must fit into gringo's numbers.
            (Form::Whole, ..) => {
                number(term, false).or_else(|large| Ok(decimal(&whole(term).ok_or(large)?.to_string())))
            }
            (Form::Decimal, ..) => number(term, false),
            (Form::Operator, "-" | "+", [_]) => check_powers(term).and_then(|()| applied()),
            (Form::Operator, sign, [_, _]) if OPERATORS.contains(&sign) => {
                check_powers(term).and_then(|()| applied())
            }
            (Form::Name, name, arguments) if arity_of(name) == Some(arguments.len()) => applied(),
            (Form::Name, "?", []) | (Form::Name, "t", [_, ..]) if is_probability => Err(refusal(
                "decisions and learning are ProbLog's, and are not supported",
                term.span,
                super::RUN_PROBLOG,
            )),
            (Form::Name | Form::String, _, []) => self.data(term),
            (Form::Name, name, arguments) => {
                let cause = format!("{name}/{} is no arithmetic function here", arguments.len());
                Err(beyond(cause, term.span, &known_functions()))
            }
            _ => Err(unsupported(term)),
        }
    }

    fn variable(self, term: &Term<'a>) -> Result<String, Mistake> {
        if !unreserved(term)?.is_ascii() {
            return Err(beyond("the name of a variable must be ASCII", term.span, ""));
        }
        Ok((self.variable)(term))
    }
}

/// For a term that has no place where it stands.
pub(super) fn unsupported(term: &Term<'_>) -> Mistake {
    let invalid = |cause: &str, advice| refusal(cause, term.span, advice);
    let needs_problog = |cause: &str, advice| beyond(cause, term.span, advice);
    let is_number = |it: &Term<'_>| it.parts().all(|part| !matches!(part.form, Form::Name | Form::Variable));
    match (term.form, term.text) {
        (Form::List, _) => {
            needs_problog("lists are Prolog's, and gringo cannot ground them", "write a fact for each member")
        }
        (Form::Variable, _) => needs_problog("a variable cannot stand for a goal or a head here", ""),
        (Form::Whole | Form::Decimal | Form::String, text) => invalid(&format!("{text} is no atom"), ""),
        (_, ":") if term.arguments.iter().any(is_number) => invalid(
            "this has one `:` where a probability needs `::`",
            "a probability stands before its head, with two colons, as in `0.5::a`",
        ),
        (_, ":") => needs_problog(
            "`:` stands for one of ProbLog's scopes here, which are not supported",
            "make a scope an argument",
        ),
        (_, "::") => invalid("a probability can only stand before a head", ""),
        (_, "?-") => invalid("`?-` asks Prolog a question", "write `query(...).`"),
        (_, "!") => invalid(
            "`!` is Prolog's cut, which ProbLog lacks",
            "make the rules exclude each other with `\\+`",
        ),
        (_, "->" | "*->") => invalid(
            "`->` is Prolog's if-then-else, which ProbLog lacks",
            "write one rule with the condition, and one with its negation",
        ),
        (_, "=..") => needs_problog("`=..` is a built-in of Prolog's, which gringo cannot ground", ""),
        (_, sign) => needs_problog(&format!("the operator `{sign}` is not supported in this place"), ""),
    }
}

/// Whether it is a number with a `-` right before it.
pub(super) fn is_signed_number(term: &Term<'_>) -> bool {
    let Some([digits]) = term.operands("-") else { return false };
    matches!(digits.form, Form::Whole | Form::Decimal) && !digits.is_grouped
}

fn unreserved<'a>(term: &Term<'a>) -> Result<&'a str, Mistake> {
    if term.text.contains(PREFIX) {
        return Err(refusal("names with `__p_` are aspkern's own", term.span, "choose another"));
    }
    Ok(term.text)
}

fn functor(term: &Term<'_>) -> Result<String, Mistake> {
    let (name, text) = (term.name(), unreserved(term)?);
    let is_word = name.contains(char::is_alphanumeric);
    if !term.arguments.is_empty() && (!is_word || infix(name).is_some()) {
        let cause = format!("the operator `{name}` in prefix form is not supported");
        return Err(beyond(cause, term.span, "write it between its operands"));
    }
    if name == "not" || name == "[]" || !is_word && name == text {
        return Err(unsupported(term));
    }
    if name.replace("\\'", "").contains(['\\', '\n']) || name.starts_with('"') {
        return Err(beyond("this quoted atom has a `\\`, a line break or a leading `\"`", term.span, ""));
    }
    match name == text {
        true if name.is_ascii() => Ok(name.to_owned()),
        true => {
            Err(beyond("a name must be ASCII unless it is quoted", term.span, "put it between single quotes"))
        }
        false => Ok(quoted_term(text)),
    }
}

fn whole(term: &Term<'_>) -> Option<i64> {
    term.text
        .strip_prefix("0x")
        .map_or_else(|| term.text.parse(), |digits| i64::from_str_radix(digits, 16))
        .ok()
}

fn number(term: &Term<'_>, is_negative: bool) -> Result<String, Mistake> {
    if term.form == Form::Decimal {
        let value = term.text.parse::<f64>().ok().filter(|value| value.is_finite());
        let value = value.ok_or_else(|| beyond("this number is too large", term.span, ""))?;
        return Ok(rounded_term(if is_negative { -value } else { value }));
    }
    let value = whole(term).and_then(|value| i32::try_from(value).ok());
    let value =
        value.ok_or_else(|| beyond("this number does not fit into gringo's 32 bits", term.span, ""))?;
    Ok((if is_negative { -value } else { value }).to_string())
}

/// ProbLog binds `^` no tighter than `*`, and a sign before a power in its own way.
fn check_powers(term: &Term<'_>) -> Result<(), Mistake> {
    let is_power = |term: &Term<'_>| matches!(term.text, "^" | "**");
    let is_product = infix(term.text).is_some_and(|[own, ..]| own == 400);
    let clashes = |operand: &Term<'_>| match term.arguments.len() {
        1 => is_power(operand),
        _ => {
            operand.text == "^" && is_product
                || is_power(term) && is_power(operand) && term.text != operand.text
        }
    };
    if term.arguments.iter().any(|it| it.form == Form::Operator && !it.is_grouped && clashes(it)) {
        let cause = "ProbLog and standard Prolog group this power differently";
        return Err(beyond(cause, term.span, "say with parentheses what is meant"));
    }
    Ok(())
}
