//! Ground terms that may differ from one round of a recursion to the next.
//!
//! A value stands for a term in each round `n`. What a function here says of it holds in all the rounds up to
//! [`ROUNDS`], and where that is not certain, the function gives no result.

use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

use crate::source::symbol::Symbols;
use crate::syntax::{Operator, Relation};

/// gringo's numbers wrap around at 32 bits, so counting does end in theory. A recursion is taken to be endless if
/// only that could stop it, and not before so many rounds. The atoms of those would fill tens of gigabytes.
pub(super) const ROUNDS: i64 = 100_000_000;

/// Larger terms are not built, so that a function may recurse over a value.
const MAX_SIZE: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value<'a> {
    /// `start + n * step`, which wraps around as gringo's numbers do.
    Number {
        start: i32,
        step: i32,
    },
    /// Nothing more is known of these two, but that those with one label are the same.
    AnyNumber(u32),
    AnyTerm(u32),
    /// With its quotes.
    String(&'a str),
    /// Also a constant, or a tuple, which has no name.
    Function {
        name: &'a str,
        arguments: Rc<[Value<'a>]>,
        size: usize,
    },
}

/// Gives labels that have not been used.
#[derive(Default)]
pub(super) struct Labels(std::cell::Cell<u32>);

impl Labels {
    pub fn next(&self) -> u32 {
        self.0.replace(self.0.get() + 1)
    }
}

impl<'a> Value<'a> {
    pub fn number(start: i32) -> Self {
        Self::Number { start, step: 0 }
    }

    pub fn function(name: &'a str, arguments: Vec<Self>) -> Option<Self> {
        let size = |value: &Self| if let Self::Function { size, .. } = value { *size } else { 1 };
        let size = 1 + arguments.iter().map(size).sum::<usize>();
        (size <= MAX_SIZE).then(|| Self::Function { name, arguments: arguments.into(), size })
    }

    pub fn arguments(&self) -> &[Self] {
        if let Self::Function { arguments, .. } = self { arguments } else { &[] }
    }

    /// The pairs of arguments, if both are functions of one name and arity.
    pub fn paired<'v>(&'v self, other: &'v Self) -> Option<impl Iterator<Item = (&'v Self, &'v Self)>> {
        let (Self::Function { name, .. }, Self::Function { name: theirs, .. }) = (self, other) else {
            return None;
        };
        let fits = name == theirs && self.arguments().len() == other.arguments().len();
        fits.then(|| self.arguments().iter().zip(other.arguments()))
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Number { .. } | Self::AnyNumber(_))
    }

    /// Whether it is the same in all rounds.
    pub fn is_fixed(&self) -> bool {
        match self {
            Self::Number { step, .. } => *step == 0,
            Self::AnyNumber(_) | Self::AnyTerm(_) => false,
            _ => self.arguments().iter().all(Self::is_fixed),
        }
    }

    pub fn has_within(&self, part: &Self) -> bool {
        self.arguments().iter().any(|argument| argument == part || argument.has_within(part))
    }

    pub fn compute(&self, operator: Operator, other: &Self, labels: &Labels) -> Option<Self> {
        let divides = matches!(operator, Operator::Divide | Operator::Modulo);
        let is_defined = match operator {
            Operator::Plus | Operator::Minus | Operator::Times => other.is_number(),
            _ => divides && matches!(other, Self::Number { start: 1.., step: 0 }),
        };
        if !is_defined || !self.is_number() {
            return None;
        }

        let (&Self::Number { start: a, step: s }, &Self::Number { start: b, step: t }) = (self, other) else {
            return Some(Self::AnyNumber(labels.next()));
        };
        let (start, step) = match operator {
            Operator::Plus => (a.checked_add(b)?, s.checked_add(t)?),
            Operator::Minus => (a.checked_sub(b)?, s.checked_sub(t)?),
            Operator::Times if t == 0 => (a.checked_mul(b)?, s.checked_mul(b)?),
            Operator::Times if s == 0 => (a.checked_mul(b)?, a.checked_mul(t)?),
            Operator::Divide if s == 0 => (a / b, 0),
            Operator::Modulo if s == 0 => (a % b, 0),
            _ => return Some(Self::AnyNumber(labels.next())),
        };
        Some(Self::Number { start, step })
    }

    /// The start and the step of a number that does not wrap around in time to matter.
    fn line(&self) -> Option<(i64, i64)> {
        let &Self::Number { start, step } = self else { return None };
        let (start, step) = (i64::from(start), i64::from(step));
        i32::try_from(start + ROUNDS * step).is_ok().then_some((start, step))
    }

    /// Whether a comparison is sure to hold in every round. A bound that lies beyond [`ROUNDS`] still counts.
    pub fn satisfies(&self, relation: Relation, other: &Self) -> bool {
        let is_symbol = |value: &Self| matches!(value, Self::String(_) | Self::Function { .. });
        match (relation, self.line().zip(other.line())) {
            _ if self == other => relation.admits(Ordering::Equal),
            (Relation::Equal, _) => false,
            (Relation::Unequal, _) => self.differs_from(other),
            (_, Some(((a, s), (b, t)))) => {
                relation.admits(a.cmp(&b)) && (s == t || relation.admits(s.cmp(&t)))
            }
            _ if self.is_number() && is_symbol(other) => relation.admits(Ordering::Less),
            _ => is_symbol(self) && other.is_number() && relation.admits(Ordering::Greater),
        }
    }

    /// Whether the two are sure to differ in every round.
    pub fn differs_from(&self, other: &Self) -> bool {
        if let Some(mut pairs) = self.paired(other) {
            return pairs.any(|(own, theirs)| own.differs_from(theirs));
        }
        match (self, other, self.line().zip(other.line())) {
            (Self::AnyTerm(_), ..) | (_, Self::AnyTerm(_), _) => false,
            (.., Some(((a, s), (b, t)))) if s == t => a != b,
            (.., Some(((a, s), (b, t)))) => (b - a) % (s - t) != 0 || (b - a) / (s - t) < 0,
            _ => !(self.is_number() && other.is_number()) && self != other,
        }
    }
}

/// As it is in the first round.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number { start, .. } => write!(f, "{start}"),
            Self::AnyNumber(_) | Self::AnyTerm(_) => f.write_str("_"),
            Self::String(text) => f.write_str(text),
            Self::Function { name, arguments, .. } => {
                let [opening, closing] = Symbols::brackets(name, arguments.len());
                let arguments: Vec<_> = arguments.iter().map(Self::to_string).collect();
                write!(f, "{name}{opening}{}{closing}", arguments.join(","))
            }
        }
    }
}
