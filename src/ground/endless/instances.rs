//! Evaluates the conditions of a rule. The same code serves for ground atoms and for whole sequences of them.

use std::cell::Cell;

use super::relevant::Rules;
use super::rule::{Condition, Expression, Rule};
use super::value::{Labels, Value};
use crate::syntax::{Operator, Predicate, Relation};

/// How many conditions and atoms the whole search may try. That takes some hundredths of a second.
const EFFORT: usize = 200_000;

/// By variable.
pub(super) type Bindings<'a> = Vec<Option<Value<'a>>>;

pub(super) struct Evaluator<'r, 'a> {
    pub rules: &'r Rules<'a>,
    pub labels: Labels,
    effort: Cell<usize>,
}

impl<'a> Expression<'a> {
    /// Whether each of its variables has a value. `_` has none.
    pub fn is_bound(&self, bindings: &Bindings<'a>) -> bool {
        match self {
            Self::Number(_) | Self::String(_) => true,
            Self::Variable(variable) => bindings[*variable].is_some(),
            Self::Anything => false,
            Self::Function(_, arguments) => arguments.iter().all(|it| it.is_bound(bindings)),
            Self::Operation(_, operands) => operands.iter().all(|it| it.is_bound(bindings)),
        }
    }

    /// Whether it can be compared with a value, which gives its other variables theirs.
    fn can_match(&self, bindings: &Bindings<'a>) -> bool {
        match self {
            Self::Function(_, arguments) => arguments.iter().all(|it| it.can_match(bindings)),
            Self::Operation(..) => self.is_bound(bindings) || self.as_offset(bindings).is_some(),
            _ => true,
        }
    }

    /// For `X+1`, `1+X` or `X-1`: the variable, the operation that gives it from the result, and the operand.
    fn as_offset(&self, bindings: &Bindings<'a>) -> Option<(&Self, Operator, &Self)> {
        let Self::Operation(operator, operands) = self else { return None };
        let found = match (operator, &**operands) {
            (Operator::Plus, [own @ Self::Variable(_), other] | [other, own @ Self::Variable(_)]) => {
                (own, Operator::Minus, other)
            }
            (Operator::Minus, [own @ Self::Variable(_), other]) => (own, Operator::Plus, other),
            _ => return None,
        };
        found.2.is_bound(bindings).then_some(found)
    }

    fn has_only_blanks_open(&self, bindings: &Bindings<'a>) -> bool {
        match self {
            Self::Anything => true,
            Self::Function(_, arguments) => arguments.iter().all(|it| it.has_only_blanks_open(bindings)),
            _ => self.is_bound(bindings),
        }
    }
}

impl<'a> Rule<'a> {
    /// The next condition to evaluate among those that are not done, where bit `i` stands for condition `i`. Tests
    /// come first, and then the conditions that give variables values.
    pub fn next_condition(&self, done: u64, bindings: &Bindings<'a>) -> Option<usize> {
        let rank = |condition: &Condition<'a>| match condition {
            Condition::Comparison(left, relation, right) => {
                let binds = |own: &Expression<'a>, other: &Expression<'a>| {
                    own.is_bound(bindings) && other.can_match(bindings)
                };
                let is_test = left.is_bound(bindings) && right.is_bound(bindings);
                (is_test || *relation == Relation::Equal && (binds(left, right) || binds(right, left)))
                    .then_some(0)
            }
            Condition::NoFact(_, atom) => atom.has_only_blanks_open(bindings).then_some(1),
            Condition::Derived(_, atom) => atom.can_match(bindings).then_some(2),
            Condition::Interval(_, terms) => terms.iter().all(|it| it.is_bound(bindings)).then_some(3),
            Condition::Pool(_, terms) => terms.iter().all(|it| it.is_bound(bindings)).then_some(3),
        };
        let open = self.conditions.iter().enumerate().filter(|(index, _)| done & 1 << index == 0);
        open.filter_map(|(index, condition)| Some((rank(condition)?, index))).min().map(|(_, index)| index)
    }
}

impl<'r, 'a> Evaluator<'r, 'a> {
    pub fn new(rules: &'r Rules<'a>) -> Self {
        Self { rules, labels: Labels::default(), effort: Cell::new(0) }
    }

    /// Nothing once the effort is spent.
    pub fn spend(&self, effort: usize) -> Option<()> {
        self.effort.set(self.effort.get() + effort);
        (self.effort.get() <= EFFORT).then_some(())
    }

    /// Nothing if it might be undefined in some round.
    pub fn value(&self, expression: &Expression<'a>, bindings: &Bindings<'a>) -> Option<Value<'a>> {
        match expression {
            Expression::Number(number) => Some(Value::number(*number)),
            Expression::String(text) => Some(Value::String(text)),
            Expression::Variable(variable) => bindings.get(*variable)?.clone(),
            Expression::Anything => Some(Value::AnyTerm(self.labels.next())),
            Expression::Function(name, arguments) => Value::function(
                name,
                arguments.iter().map(|it| self.value(it, bindings)).collect::<Option<_>>()?,
            ),
            Expression::Operation(operator, operands) => {
                let [left, right] = &**operands;
                self.value(left, bindings)?.compute(*operator, &self.value(right, bindings)?, &self.labels)
            }
        }
    }

    /// Succeeds if the expression has this value in every round, once its open variables have been given theirs.
    fn unify(
        &self,
        expression: &Expression<'a>,
        value: &Value<'a>,
        bindings: &mut Bindings<'a>,
    ) -> Option<()> {
        match (expression, value) {
            (Expression::Anything, _) => Some(()),
            (&Expression::Variable(variable), _) => {
                (bindings[variable].get_or_insert_with(|| value.clone()) == value).then_some(())
            }
            (Expression::Function(name, own), Value::Function { name: theirs, arguments, .. }) => {
                (name == theirs && own.len() == arguments.len()).then_some(())?;
                own.iter().zip(arguments.iter()).try_for_each(|(own, value)| self.unify(own, value, bindings))
            }
            _ if expression.is_bound(bindings) => (self.value(expression, bindings)? == *value).then_some(()),
            _ => {
                let (variable, inverse, operand) = expression.as_offset(bindings)?;
                let value = value.compute(inverse, &self.value(operand, bindings)?, &self.labels)?;
                self.unify(variable, &value, bindings)
            }
        }
    }

    /// Succeeds if the condition is sure to hold for this atom, or for the member of its interval or pool that has
    /// this index. A test needs neither.
    pub fn meet(
        &self,
        condition: &Condition<'a>,
        index: usize,
        atom: Option<&Value<'a>>,
        bindings: &mut Bindings<'a>,
    ) -> Option<()> {
        self.spend(1)?;
        match condition {
            Condition::Derived(_, own) => self.unify(own, atom?, bindings),
            Condition::NoFact(predicate, atom) => self.is_no_fact(*predicate, &self.value(atom, bindings)?),
            Condition::Comparison(left, Relation::Equal, right) => {
                let (known, other) = if left.is_bound(bindings) { (left, right) } else { (right, left) };
                self.unify(other, &self.value(known, bindings)?, bindings)
            }
            Condition::Comparison(left, relation, right) => {
                self.value(left, bindings)?.satisfies(*relation, &self.value(right, bindings)?).then_some(())
            }
            Condition::Interval(variable, [least, most]) => {
                let (least, most) = (self.value(least, bindings)?, self.value(most, bindings)?);
                let member =
                    least.compute(Operator::Plus, &Value::number(index.try_into().ok()?), &self.labels)?;
                let is_within =
                    least.satisfies(Relation::AtMost, &member) && member.satisfies(Relation::AtMost, &most);
                (most.is_number() && is_within).then_some(())?;
                self.unify(variable, &member, bindings)
            }
            Condition::Pool(variable, members) => {
                self.unify(variable, &self.value(members.get(index)?, bindings)?, bindings)
            }
        }
    }

    fn is_no_fact(&self, predicate: Predicate<'a>, atom: &Value<'a>) -> Option<()> {
        let facts = self.rules.facts.get(&predicate)?;
        self.spend(facts.len())?;
        facts.iter().all(|fact| self.is_never(fact, atom)).then_some(())
    }

    /// Whether no instance of the expression is this value in any round.
    fn is_never(&self, expression: &Expression<'a>, value: &Value<'a>) -> bool {
        match (expression, value) {
            (Expression::Function(name, own), Value::Function { name: theirs, arguments, .. }) => {
                let mut pairs = own.iter().zip(arguments.iter());
                name != theirs
                    || own.len() != arguments.len()
                    || pairs.any(|(own, value)| self.is_never(own, value))
            }
            _ => self.value(expression, &Bindings::new()).is_some_and(|own| own.differs_from(value)),
        }
    }
}
