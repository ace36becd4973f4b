//! Terms with variables: their values, and how a value binds their variables.
//!
//! `compile` bounds their depth, so the functions here may recurse.

use std::rc::Rc;

use super::value::{Value, applied};
use crate::syntax::Operator;

/// By slot: the value of a variable, if it has one yet.
pub(super) type Bindings = Vec<Option<Value>>;

#[derive(Clone, Debug)]
pub(super) enum Expression {
    Value(Value),
    Slot(usize),
    /// A tuple has no name.
    Function(Rc<str>, Vec<Expression>),
    Unary(Unary, Box<Expression>),
    /// An interval only occurs until it has been given a slot, and so does a call.
    Binary(Operator, Box<[Expression; 2]>),
    Call(Rc<str>, Vec<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unary {
    Minus,
    Complement,
    Absolute,
}

fn calculate(operator: Operator, left: i32, right: i32) -> Option<i32> {
    Some(match operator {
        Operator::Plus => left.wrapping_add(right),
        Operator::Minus => left.wrapping_sub(right),
        Operator::Times => left.wrapping_mul(right),
        Operator::Divide => left.checked_div(right)?,
        Operator::Modulo => left.checked_rem(right)?,
        Operator::Power if right < 0 => (left != 0).then_some(0)?,
        Operator::Power => left.wrapping_pow(right as u32),
        Operator::And => left & right,
        Operator::Or => left | right,
        Operator::Xor => left ^ right,
        Operator::Interval => return None,
    })
}

impl Expression {
    pub fn children(&self) -> &[Expression] {
        match self {
            Self::Value(_) | Self::Slot(_) => &[],
            Self::Function(_, arguments) | Self::Call(_, arguments) => arguments,
            Self::Unary(_, operand) => std::slice::from_ref(operand),
            Self::Binary(_, operands) => &operands[..],
        }
    }

    pub fn children_mut(&mut self) -> &mut [Expression] {
        match self {
            Self::Value(_) | Self::Slot(_) => &mut [],
            Self::Function(_, arguments) | Self::Call(_, arguments) => arguments,
            Self::Unary(_, operand) => std::slice::from_mut(operand),
            Self::Binary(_, operands) => &mut operands[..],
        }
    }

    pub fn add_slots(&self, slots: &mut Vec<usize>) {
        if let Self::Slot(slot) = self {
            slots.push(*slot);
        }
        for child in self.children() {
            child.add_slots(slots);
        }
    }

    pub fn is_bound(&self, bindings: &Bindings) -> bool {
        match self {
            Self::Slot(slot) => bindings[*slot].is_some(),
            _ => self.children().iter().all(|child| child.is_bound(bindings)),
        }
    }

    /// Nothing if a variable has no value, or if an operation is undefined.
    pub fn value(&self, bindings: &Bindings) -> Option<Value> {
        let number = match self {
            Self::Value(value) => return Some(value.clone()),
            Self::Slot(slot) => return bindings[*slot].clone(),
            Self::Function(name, arguments) => {
                return Some(Value::function(name, &values(arguments, bindings)?));
            }
            Self::Call(..) => return None,
            Self::Unary(Unary::Minus, operand) => return operand.value(bindings)?.negated(),
            Self::Unary(Unary::Complement, operand) => !operand.number(bindings)?,
            Self::Unary(Unary::Absolute, operand) => operand.number(bindings)?.wrapping_abs(),
            Self::Binary(operator, operands) => {
                calculate(*operator, operands[0].number(bindings)?, operands[1].number(bindings)?)?
            }
        };
        Some(Value::Number(number.into()))
    }

    pub fn number(&self, bindings: &Bindings) -> Option<i32> {
        Some(self.value(bindings)?.number()? as i32)
    }

    /// Whether a value for the whole gives one to each variable.
    pub fn can_bind(&self, bindings: &Bindings) -> bool {
        match self {
            Self::Slot(_) => true,
            _ if self.is_bound(bindings) => true,
            Self::Function(..) | Self::Unary(Unary::Minus, _) => {
                self.children().iter().all(|child| child.can_bind(bindings))
            }
            Self::Binary(operator @ (Operator::Plus | Operator::Minus | Operator::Times), operands) => {
                let is_usable = |known: &Self| {
                    known.is_bound(bindings)
                        && (*operator != Operator::Times || known.number(bindings) != Some(0))
                };
                let [left, right] = &**operands;
                is_usable(left) && right.can_bind(bindings) || is_usable(right) && left.can_bind(bindings)
            }
            _ => false,
        }
    }

    /// Gives the variables the values that make it this one, and says whether there are such.
    pub fn bind(&self, value: &Value, bindings: &mut Bindings) -> bool {
        match self {
            Self::Slot(slot) => bindings[*slot].get_or_insert_with(|| value.clone()) == value,
            Self::Function(name, arguments) => value.parts().is_some_and(|(own, parts)| {
                let mut pairs = arguments.iter().zip(&parts);
                own == &**name
                    && parts.len() == arguments.len()
                    && pairs.all(|(argument, part)| argument.bind(&Value::read(part), bindings))
            }),
            _ if self.is_bound(bindings) => self.value(bindings).as_ref() == Some(value),
            Self::Unary(Unary::Minus, operand) => {
                value.negated().is_some_and(|value| operand.bind(&value, bindings))
            }
            Self::Binary(operator, operands) => {
                let unknown = usize::from(operands[0].is_bound(bindings));
                let solution = value.number().zip(operands[1 - unknown].number(bindings));
                let solution =
                    solution.and_then(|(result, known)| solve(*operator, unknown, known, result as i32));
                solution.is_some_and(|number| operands[unknown].bind(&Value::Number(number.into()), bindings))
            }
            _ => false,
        }
    }

    /// With the values that are known, and with the names of the other variables.
    pub fn spelled(&self, bindings: &Bindings, names: &[Rc<str>]) -> String {
        let all = || self.children().iter().map(|child| child.spelled(bindings, names)).collect::<Vec<_>>();
        let operand = |child: &Self| match child.spelled(bindings, names) {
            text if matches!(child, Self::Binary(..)) || text.starts_with('-') => format!("({text})"),
            text => text,
        };
        match self {
            Self::Value(value) => value.to_string(),
            Self::Slot(slot) => {
                bindings[*slot].as_ref().map_or_else(|| names[*slot].to_string(), Value::to_string)
            }
            Self::Function(name, _) => applied(name, &all()),
            Self::Call(name, _) => format!("@{}", applied(name, &all())),
            Self::Unary(Unary::Absolute, _) => format!("|{}|", all().concat()),
            Self::Unary(Unary::Minus, inner) => format!("-{}", operand(inner)),
            Self::Unary(Unary::Complement, inner) => format!("~{}", operand(inner)),
            Self::Binary(operator, operands) => {
                [operand(&operands[0]), operator.sign().into(), operand(&operands[1])].concat()
            }
        }
    }
}

pub(super) fn values(expressions: &[Expression], bindings: &Bindings) -> Option<Vec<Value>> {
    expressions.iter().map(|expression| expression.value(bindings)).collect()
}

/// The operand at position `unknown` that gives `result`.
fn solve(operator: Operator, unknown: usize, known: i32, result: i32) -> Option<i32> {
    match (operator, unknown) {
        (Operator::Plus, _) => Some(result.wrapping_sub(known)),
        (Operator::Minus, 0) => Some(result.wrapping_add(known)),
        (Operator::Minus, _) => Some(known.wrapping_sub(result)),
        (Operator::Times, _) => (result.checked_rem(known)? == 0).then(|| result / known),
        _ => None,
    }
}
