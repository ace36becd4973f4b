//! Evaluates Prolog's arithmetic once its variables have values. `X is 1/3` is computed in whole numbers and doubles,
//! as in ProbLog. A probability is computed exactly, since 1 minus that probability must be precise too.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Pow, ToPrimitive, Zero};

use super::names::{DECIMAL, decimal_term, operation_parts, restored};
use crate::syntax::{NodeKind, Subterm, parse_term};

/// Each with its arity, and whether it gives a whole number for whole numbers.
const FUNCTIONS: [(&str, usize, bool); 25] = [
    ("abs", 1, true),
    ("sign", 1, true),
    ("floor", 1, true),
    ("ceiling", 1, true),
    ("round", 1, true),
    ("truncate", 1, true),
    ("integer", 1, true),
    ("min", 2, true),
    ("max", 2, true),
    ("mod", 2, true),
    ("float", 1, false),
    ("sqrt", 1, false),
    ("exp", 1, false),
    ("log", 1, false),
    ("log10", 1, false),
    ("sin", 1, false),
    ("cos", 1, false),
    ("tan", 1, false),
    ("asin", 1, false),
    ("acos", 1, false),
    ("atan", 1, false),
    ("atan2", 2, false),
    ("pi", 0, false),
    ("e", 0, false),
    ("epsilon", 0, false),
];

/// Up to here, whole numbers and doubles agree.
const LARGEST_WHOLE: u64 = 1 << 53;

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

#[derive(Clone, Copy)]
pub(crate) enum Number {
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

    pub fn compare(self, other: Self) -> Ordering {
        (self.to_f64() + 0.0).total_cmp(&(other.to_f64() + 0.0))
    }
}

/// Nothing for a name that is no function.
pub(crate) fn is_whole_function(name: &str) -> Option<bool> {
    FUNCTIONS.iter().find(|(known, ..)| *known == name).map(|&(.., is_whole)| is_whole)
}

pub(crate) fn arity_of(name: &str) -> Option<usize> {
    FUNCTIONS.iter().find(|(known, ..)| *known == name).map(|&(_, arity, _)| arity)
}

/// The advice on a name that is no function.
pub(crate) fn known_functions() -> String {
    format!("the functions are {}", FUNCTIONS.map(|(name, ..)| name).join(", "))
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
        (NodeKind::Function, DECIMAL, Some(digits)) => Ok(Form::Decimal(digits)),
        (NodeKind::Constant | NodeKind::Function, name, _) if arity_of(name) == Some(arguments.len()) => {
            Ok(Form::Operation(name, arguments))
        }
        _ if let Some((name, arguments)) = operation_parts(term).filter(|&(name, _)| name != ",") => {
            Ok(Form::Operation(name, arguments))
        }
        _ => Err(no_number(term.text())),
    }
}

pub(crate) fn no_number(term: &str) -> Failure {
    Failure::Refused(format!("{} is no number", restored(term)))
}

fn too_large() -> Failure {
    Failure::Refused("a whole number here does not fit into gringo's 32 bits".into())
}

fn whole_number(value: Option<i64>) -> Result<Number, Failure> {
    value.filter(|value| value.unsigned_abs() <= LARGEST_WHOLE).map(Number::Whole).ok_or_else(too_large)
}

/// For a term as gringo prints it.
pub(crate) fn number(text: &str) -> Result<Number, Failure> {
    match text.parse::<i32>() {
        Ok(whole) => Ok(Number::Whole(whole.into())),
        Err(_) => value(parse_term(text).ok_or_else(|| no_number(text))?.root(), &[]),
    }
}

/// The variables and constants stand for these terms.
fn value(term: Subterm<'_, '_>, values: &[(&str, &str)]) -> Result<Number, Failure> {
    if let Some((_, value)) = values.iter().find(|(name, _)| *name == term.text()) {
        return number(value);
    }
    match form(term)? {
        Form::Whole(digits) => digits.parse().map(Number::Whole).map_err(|_| no_number(digits)),
        Form::Decimal(digits) if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            whole_number(digits.parse().ok())
        }
        Form::Decimal(digits) => digits.parse().map(Number::Decimal).map_err(|_| no_number(digits)),
        Form::Operation(name, arguments) => {
            apply(name, &arguments.into_iter().map(|it| value(it, values)).collect::<Result<Vec<_>, _>>()?)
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
        ("xor", [Whole(a), Whole(b)]) => Some(a ^ b),
        ("+", &[a]) => return Ok(a),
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
    whole_number(whole)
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
        ("asin", [a]) => a.asin(),
        ("acos", [a]) => a.acos(),
        ("atan", [a]) => a.atan(),
        ("atan2", [a, b]) => a.atan2(*b),
        ("epsilon", []) => f64::EPSILON,
        ("pi", []) => std::f64::consts::PI,
        ("e", []) => std::f64::consts::E,
        _ => return Err(Failure::Refused(format!("`{name}` does not take these numbers"))),
    };
    if result.is_finite() { Ok(Number::Decimal(result)) } else { Err(Failure::Undefined) }
}

/// The result of `is` in ProbLog's language.
pub(crate) fn problogs_result(expression: &str) -> Result<String, Failure> {
    match number(expression)? {
        Number::Whole(value) => i32::try_from(value).map(|value| value.to_string()).map_err(|_| too_large()),
        Number::Decimal(value) => Ok(rounded_term(value)),
    }
}

/// The result of `is` in clingo's language, where a small number keeps 15 digits.
pub(crate) fn precise_result(expression: &str) -> Result<String, Failure> {
    match number(expression)? {
        Number::Decimal(value) if value.abs() < SMALL => {
            // A difference such as `1 - 0.9 - 0.1` leaves a trace in doubles.
            let value = exact_value(expression, &[]).ok().and_then(|exact| exact.to_f64()).unwrap_or(value);
            // Adding 0 turns -0 into 0.
            Ok(decimal_term(&format!("{:.14e}", value + 0.0)))
        }
        _ => problogs_result(expression),
    }
}

/// ProbLog keeps 15 places of each decimal in a term, so that 0.1 + 0.2 is 0.3.
pub(crate) fn rounded_term(value: f64) -> String {
    decimal_term(&format!("{value:.15}"))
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
        _ => BigRational::from_float(value(term, values)?.to_f64()).ok_or(Failure::Undefined)?,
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
