//! Ground terms, with gringo's spelling and gringo's order.

use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

use crate::syntax::{arguments_of, name_of, unquote};

/// All but a number is kept as its text, so that no depth of nesting costs stack.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    /// A term's fits 32 bits, and a sum's need not.
    Number(i64),
    Symbol(Rc<str>),
}

impl Value {
    pub fn read(text: &str) -> Self {
        text.parse().map_or_else(|_| Self::Symbol(text.into()), Self::Number)
    }

    pub fn infimum() -> Self {
        Self::read("#inf")
    }

    pub fn supremum() -> Self {
        Self::read("#sup")
    }

    /// A function, or a tuple if the name is empty.
    pub fn function(name: &str, arguments: &[Value]) -> Self {
        Self::Symbol(applied(name, arguments).into())
    }

    pub fn number(&self) -> Option<i64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Symbol(_) => None,
        }
    }

    /// The name, with its sign, and the arguments of a function, a constant or a tuple.
    pub fn parts(&self) -> Option<(&str, Vec<&str>)> {
        match self {
            Self::Symbol(text) if !text.starts_with(['"', '#']) => Some((name_of(text), arguments_of(text))),
            _ => None,
        }
    }

    pub fn negated(&self) -> Option<Self> {
        match self {
            Self::Number(number) => Some(Self::Number((*number as i32).wrapping_neg().into())),
            Self::Symbol(text) if text.starts_with(['"', '#']) => None,
            Self::Symbol(text) => {
                Some(Self::Symbol(text.strip_prefix('-').map_or_else(|| format!("-{text}").into(), Rc::from)))
            }
        }
    }
}

/// `f(a,b)`, `f`, `(a,b)`, `(a,)` or `()`.
pub(super) fn applied(name: &str, arguments: &[impl fmt::Display]) -> String {
    use fmt::Write;

    let is_tuple = name.is_empty() || name == "-";
    let mut text = name.to_owned();
    if arguments.is_empty() && !is_tuple {
        return text;
    }

    text.push('(');
    for (position, argument) in arguments.iter().enumerate() {
        let _ = write!(text, "{}{argument}", if position > 0 { "," } else { "" });
    }
    text + if is_tuple && arguments.len() == 1 { ",)" } else { ")" }
}

/// What orders two terms before their arguments do.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank<'a> {
    Infimum,
    Number(i64),
    Constant { is_negated: bool, name: &'a str },
    String(String),
    Function { is_negated: bool, arity: usize, name: &'a str },
    Supremum,
}

fn rank(text: &str) -> (Rank<'_>, Vec<&str>) {
    let rank = match (text, text.parse()) {
        (_, Ok(number)) => Rank::Number(number),
        ("#inf", _) => Rank::Infimum,
        ("#sup", _) => Rank::Supremum,
        _ if text.starts_with('"') => Rank::String(unquote(text)),
        _ => {
            let (is_negated, name) = (text.starts_with('-'), name_of(text).trim_start_matches('-'));
            return match arguments_of(text) {
                arguments if arguments.is_empty() => (Rank::Constant { is_negated, name }, arguments),
                arguments => (Rank::Function { is_negated, arity: arguments.len(), name }, arguments),
            };
        }
    };
    (rank, Vec::new())
}

impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        let (mut left, mut right): (&str, &str) = match (self, other) {
            (Self::Number(left), Self::Number(right)) => return left.cmp(right),
            (Self::Symbol(left), Self::Symbol(right)) => (left, right),
            (Self::Symbol(left), Self::Number(_)) => (left, "0"),
            (Self::Number(_), Self::Symbol(right)) => ("0", right),
        };
        loop {
            let ((own_rank, own), (other_rank, others)) = (rank(left), rank(right));
            match own.into_iter().zip(others).find(|(own, other)| own != other) {
                Some(first_difference) if own_rank == other_rank => (left, right) = first_difference,
                _ => return own_rank.cmp(&other_rank),
            }
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Symbol(text) => text.fmt(f),
        }
    }
}
