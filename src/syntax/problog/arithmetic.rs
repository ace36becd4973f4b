//! Computes what `expression` has written, once its variables have values: in whole numbers and doubles as
//! ProbLog does, and for a probability exactly, since 1 minus it must be precise too.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Pow, ToPrimitive, Zero};

use super::names::{DECIMAL, GUARD, OPERATION, ORDER, SAME, VALUE, decimal_term, restored};
use crate::syntax::{NodeKind, Subterm, parse_term};

/// Of ten in a decimal, and of anything in an exact power.
const LARGEST_EXPONENT: u32 = 100_000;

/// Below this, 15 places would leave too few digits.
const SMALL: f64 = 1e-3;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    /// As for a division by zero.
    Undefined,
    /// With the cause.
    Refused(String),
}

/// The value of a call that gringo makes.
pub(crate) enum Reply {
    Term(String),
    /// -1, 0 or 1, as gringo orders the two arguments.
    OrderOfTerms,
}

#[derive(Clone, Copy)]
enum Number {
    Whole(i64),
    Decimal(f64),
}

impl Number {
    fn to_f64(self) -> f64 {
        match self {
            Self::Whole(value) => value as f64,
            Self::Decimal(value) => value,
        }
    }
}

/// What a term is to arithmetic.
enum Form<'t, 'a> {
    Whole(&'a str),
    Decimal(&'a str),
    Operation(&'a str, Vec<Subterm<'t, 'a>>),
}

fn form<'t, 'a>(term: Subterm<'t, 'a>) -> Result<Form<'t, 'a>, Failure> {
    let arguments = term.only_child().map(Subterm::children).unwrap_or_default();
    let first = arguments.first().map(|first| first.text().trim_matches('"'));
    match (term.kind(), term.token(), first) {
        (NodeKind::Number, digits, _) => Ok(Form::Whole(digits)),
        (NodeKind::Minus, ..) => Ok(Form::Operation("-", term.children())),
        (NodeKind::Constant, name @ ("pi" | "e"), _) => Ok(Form::Operation(name, Vec::new())),
        (NodeKind::Function, DECIMAL, Some(digits)) => Ok(Form::Decimal(digits)),
        (NodeKind::Function, OPERATION, Some(name)) => Ok(Form::Operation(name, arguments[1..].to_vec())),
        _ => Err(no_number(term.text())),
    }
}

fn no_number(term: &str) -> Failure {
    Failure::Refused(format!("{} is no number", restored(term)))
}

fn too_large() -> Failure {
    Failure::Refused("a whole number here does not fit into gringo's 32 bits".into())
}

fn value(term: Subterm<'_, '_>) -> Result<Number, Failure> {
    match form(term)? {
        Form::Whole(digits) => digits.parse().map(Number::Whole).map_err(|_| no_number(digits)),
        Form::Decimal(digits) if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            digits.parse().map(Number::Whole).map_err(|_| too_large())
        }
        Form::Decimal(digits) => digits.parse().map(Number::Decimal).map_err(|_| no_number(digits)),
        Form::Operation(name, arguments) => {
            apply(name, &arguments.into_iter().map(value).collect::<Result<Vec<_>, _>>()?)
        }
    }
}

fn apply(name: &str, arguments: &[Number]) -> Result<Number, Failure> {
    use Number::Whole;
    let whole = match (name, arguments) {
        ("//" | "div" | "mod" | "\\", [_, Whole(0)]) => return Err(Failure::Undefined),
        ("+", [Whole(a), Whole(b)]) => a.checked_add(*b),
        ("-", [Whole(a), Whole(b)]) => a.checked_sub(*b),
        ("*", [Whole(a), Whole(b)]) => a.checked_mul(*b),
        ("//" | "div", [Whole(a), Whole(b)]) => a.checked_div(*b).map(|_| Integer::div_floor(a, b)),
        ("mod", [Whole(a), Whole(b)]) => a.checked_rem(*b).map(|_| a.mod_floor(b)),
        ("\\", [Whole(a), Whole(b)]) => a.checked_rem(*b),
        ("**" | "^", [Whole(a), Whole(b @ 0..)]) => u32::try_from(*b).ok().and_then(|b| a.checked_pow(b)),
        ("<<", [Whole(a), Whole(b @ 0..63)]) => a.checked_mul(1 << b),
        (">>", [Whole(a), Whole(b @ 0..)]) => Some(a >> b.min(&63)),
        ("/\\", [Whole(a), Whole(b)]) => Some(a & b),
        ("\\/", [Whole(a), Whole(b)]) => Some(a | b),
        ("-", [Whole(a)]) => a.checked_neg(),
        ("abs", [Whole(a)]) => a.checked_abs(),
        ("sign", [a]) => Some(a.to_f64().partial_cmp(&0.0).map_or(0, |order| order as i64)),
        ("floor", [a]) => a.to_f64().floor().to_i64(),
        ("ceiling", [a]) => a.to_f64().ceil().to_i64(),
        ("round", [a]) => a.to_f64().round_ties_even().to_i64(),
        ("truncate" | "integer", [a]) => a.to_f64().to_i64(),
        ("min", &[a, b]) => return Ok(if b.to_f64() < a.to_f64() { b } else { a }),
        ("max", &[a, b]) => return Ok(if b.to_f64() > a.to_f64() { b } else { a }),
        _ => return apply_to_doubles(name, &Vec::from_iter(arguments.iter().map(|it| it.to_f64()))),
    };
    whole.map(Whole).ok_or_else(too_large)
}

fn apply_to_doubles(name: &str, arguments: &[f64]) -> Result<Number, Failure> {
    let result = match (name, arguments) {
        ("+", [a, b]) => a + b,
        ("-", [a, b]) => a - b,
        ("*", [a, b]) => a * b,
        ("/", [a, b]) => a / b,
        ("**" | "^", [a, b]) => a.powf(*b),
        ("-", [a]) => -a,
        ("abs", [a]) => a.abs(),
        ("float", [a]) => *a,
        ("sqrt", [a]) => a.sqrt(),
        ("exp", [a]) => a.exp(),
        ("log", [a]) => a.ln(),
        ("log10", [a]) => a.log10(),
        ("sin", [a]) => a.sin(),
        ("cos", [a]) => a.cos(),
        ("tan", [a]) => a.tan(),
        ("pi", []) => std::f64::consts::PI,
        ("e", []) => std::f64::consts::E,
        _ => return Err(Failure::Refused(format!("`{name}` does not take these numbers"))),
    };
    if result.is_finite() { Ok(Number::Decimal(result)) } else { Err(Failure::Undefined) }
}

/// For a call with these arguments, as gringo prints them. Nothing if the function is none of ours.
pub(crate) fn reply(name: &str, arguments: &[String]) -> Option<Result<Reply, Failure>> {
    let number = |text: &str| value(parse_term(text).ok_or_else(|| no_number(text))?.root());
    let order = |order: Ordering| Reply::Term((order as i8).to_string());
    Some(match (name, arguments) {
        (VALUE, [term]) => {
            number(term).map(|it| without_residue(it, term)).and_then(term_for).map(Reply::Term)
        }
        (GUARD, [term]) if term.contains(super::PREFIX) => {
            let cause = format!(
                "an aggregate can only be compared with whole numbers, and this is {}",
                restored(term)
            );
            Err(Failure::Refused(cause))
        }
        (GUARD, [term]) => Ok(Reply::Term(term.clone())),
        (SAME, [left, right]) => Ok(Reply::Term(u8::from(left == right).to_string())),
        (ORDER, [left, right]) => match (number(left), number(right)) {
            (Ok(Number::Whole(a)), Ok(Number::Whole(b))) => Ok(order(a.cmp(&b))),
            (Ok(a), Ok(b)) => Ok(order((a.to_f64() + 0.0).total_cmp(&(b.to_f64() + 0.0)))),
            (Err(failure), _) | (_, Err(failure))
                if arguments.iter().any(|it| it.contains(super::PREFIX)) =>
            {
                Err(failure)
            }
            _ => Ok(Reply::OrderOfTerms),
        },
        _ => return None,
    })
}

/// A difference such as `1 - 0.9 - 0.1` leaves a trace in doubles, which ProbLog rounds away.
fn without_residue(number: Number, expression: &str) -> Number {
    match number {
        Number::Decimal(value) if value.abs() < SMALL => {
            let exact = exact_value(expression, &[]).ok().and_then(|exact| exact.to_f64());
            Number::Decimal(exact.unwrap_or(value))
        }
        _ => number,
    }
}

fn term_for(number: Number) -> Result<String, Failure> {
    match number {
        Number::Whole(value) => i32::try_from(value).map(|value| value.to_string()).map_err(|_| too_large()),
        Number::Decimal(value) => {
            // ProbLog keeps 15 places, so that 0.1 + 0.2 is 0.3. A small number keeps 15 digits here.
            let size = value.abs();
            let rounded = if size < SMALL { format!("{size:.14e}") } else { format!("{size:.15}") };
            Ok(format!("{}{}", if value < 0.0 { "-" } else { "" }, decimal_term(&rounded)))
        }
    }
}

/// The value of a probability, whose variables and constants stand for these terms.
pub(crate) fn exact_value(expression: &str, values: &[(&str, &str)]) -> Result<BigRational, Failure> {
    exact(parse_term(expression).ok_or_else(|| no_number(expression))?.root(), values)
}

fn exact(term: Subterm<'_, '_>, values: &[(&str, &str)]) -> Result<BigRational, Failure> {
    if let Some((_, value)) = values.iter().find(|(name, _)| *name == term.text()) {
        return exact_value(value, &[]);
    }
    let (name, arguments) = match form(term)? {
        Form::Whole(digits) | Form::Decimal(digits) => {
            return exact_decimal(digits).ok_or_else(|| no_number(digits));
        }
        Form::Operation(name, arguments) => (name, arguments),
    };

    let arguments = arguments.into_iter().map(|it| exact(it, values)).collect::<Result<Vec<_>, _>>()?;
    let small = |power: &BigRational| power.to_integer().to_u32().filter(|&it| it <= LARGEST_EXPONENT);
    Ok(match (name, &arguments[..]) {
        ("/", [_, b]) if b.is_zero() => return Err(Failure::Undefined),
        ("+", [a, b]) => a + b,
        ("-", [a, b]) => a - b,
        ("*", [a, b]) => a * b,
        ("/", [a, b]) => a / b,
        ("-", [a]) => -a,
        ("**" | "^", [a, b])
            if b.is_integer()
                && let Some(power) = small(b) =>
        {
            Pow::pow(a, power)
        }
        _ => {
            let rounded = |it: &BigRational| match it.to_integer().to_i64().filter(|_| it.is_integer()) {
                Some(whole) => Number::Whole(whole),
                None => Number::Decimal(it.to_f64().unwrap_or(f64::NAN)),
            };
            let result = apply(name, &Vec::from_iter(arguments.iter().map(rounded)))?;
            BigRational::from_float(result.to_f64()).ok_or(Failure::Undefined)?
        }
    })
}

fn exact_decimal(text: &str) -> Option<BigRational> {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let exponent = exponent.parse::<i32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
    let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;

    let scale =
        Pow::pow(BigInt::from(10), Some(exponent.unsigned_abs()).filter(|&it| it <= LARGEST_EXPONENT)?);
    Some(if exponent < 0 { BigRational::new(digits, scale) } else { BigRational::from(digits * scale) })
}

/// By its shortest digits.
pub(crate) fn exact_double(value: f64) -> Option<BigRational> {
    exact_decimal(&format!("{value:?}"))
}
