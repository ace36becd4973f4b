//! A statement in the form in which it is matched: without pools, and with a slot for each variable.
//!
//! As in gringo, an interval or a call gets a slot and a goal of its own. So does arithmetic within an atom,
//! which leaves patterns that any row of values can be matched with:
//!
//! ```text
//! at(T+1) :- at(T), lane(1..2).        at(A) :- at(T), lane(B), A = T+1, B in 1..2.
//! ```

use std::rc::Rc;

use super::expression::{Bindings, Expression, values};
use super::value::applied;
use crate::ground::provenance::opened::{Form, ScopeNote};
use crate::syntax::{Function, Relation};

#[derive(Clone, Debug)]
pub(crate) struct Schema {
    pub(super) statement: usize,
    /// By slot. Those that the user has not named are `_`.
    pub(super) names: Vec<Rc<str>>,
    /// The slots of [`Statement::variables`](crate::source::Statement::variables).
    pub(super) variables: Vec<usize>,
    /// The slot of the step, in a part that is grounded step by step.
    pub(super) step: Option<usize>,
    pub(super) constants: Vec<Rc<str>>,
    pub(super) head: HeadSchema,
    pub(super) body: Vec<Goal>,
    pub(super) aggregates: Vec<AggregateSchema>,
    pub(super) bound: Option<AggregateSchema>,
}

#[derive(Clone, Debug)]
pub(super) enum HeadSchema {
    Atoms {
        is_choice: bool,
        elements: Vec<(Pattern, Vec<Goal>)>,
    },
    External(Pattern),
    Edge([Expression; 2]),
    /// The weight, the priority, and then the rest of the tuple.
    Cost(Vec<Expression>),
}

#[derive(Clone, Debug)]
pub(super) struct Pattern {
    /// With the sign of classical negation.
    pub name: Rc<str>,
    pub arguments: Vec<Expression>,
}

#[derive(Clone, Debug)]
pub(super) enum Goal {
    Atom {
        pattern: Pattern,
        negations: u8,
    },
    Test(Test),
    /// The slot has one of the numbers from the first term to the second.
    Range(usize, [Expression; 2]),
    /// The slot has one of the values that a function gives.
    Call(usize, Pattern),
}

/// A chain of comparisons.
#[derive(Clone, Debug)]
pub(super) struct Test {
    pub terms: Vec<Expression>,
    pub relations: Vec<Relation>,
    pub is_negated: bool,
    /// Whether the user wrote it.
    pub is_written: bool,
    /// The user's text, if this is one of several that a pool has made of it.
    pub pooled: Option<Rc<str>>,
}

#[derive(Clone, Debug)]
pub(super) struct AggregateSchema {
    pub function: Function,
    pub form: Form,
    pub negations: u8,
    /// The aggregate's value stands on the left of each.
    pub guards: Vec<(Relation, Expression)>,
    pub elements: Vec<ElementSchema>,
    /// The global variables in its elements.
    pub globals: Vec<usize>,
    pub scope_note: Option<ScopeNote>,
}

#[derive(Clone, Debug)]
pub(super) struct ElementSchema {
    pub tuple: Vec<Expression>,
    /// The tuple as the user wrote it.
    pub written: Rc<str>,
    pub goals: Vec<Goal>,
    /// What a conditional literal demands, or the atom that an element of a head derives. It binds nothing.
    pub subject: Option<Goal>,
}

impl Schema {
    /// The atoms of its body, and of the conditions anywhere in it.
    pub(super) fn read_patterns(&self) -> impl Iterator<Item = &Pattern> {
        let elements = self.aggregates.iter().flat_map(|aggregate| &aggregate.elements);
        let in_aggregates = elements.flat_map(|element| element.goals.iter().chain(&element.subject));
        let in_head = self.head_patterns().flat_map(|(_, conditions)| conditions);
        self.body.iter().chain(in_aggregates).chain(in_head).filter_map(|goal| match goal {
            Goal::Atom { pattern, .. } => Some(pattern),
            _ => None,
        })
    }
}

impl Pattern {
    pub fn is_bound(&self, bindings: &Bindings) -> bool {
        self.arguments.iter().all(|argument| argument.is_bound(bindings))
    }

    pub fn ground(&self, bindings: &Bindings) -> Option<String> {
        Some(applied(&self.name, &values(&self.arguments, bindings)?))
    }

    pub fn spelled(&self, bindings: &Bindings, names: &[Rc<str>]) -> String {
        let arguments: Vec<_> =
            self.arguments.iter().map(|argument| argument.spelled(bindings, names)).collect();
        applied(&self.name, &arguments)
    }

    pub fn predicate(&self) -> String {
        format!("{}/{}", self.name, self.arguments.len())
    }
}

impl Test {
    pub fn equation(left: Expression, right: Expression) -> Self {
        Self {
            terms: vec![left, right],
            relations: vec![Relation::Equal],
            is_negated: false,
            is_written: false,
            pooled: None,
        }
    }

    pub fn is_equation(&self) -> bool {
        self.relations == [Relation::Equal] && !self.is_negated
    }

    /// Nothing if an operation is undefined.
    pub fn holds(&self, bindings: &Bindings) -> Option<bool> {
        let values = values(&self.terms, bindings)?;
        let mut links = values.windows(2).zip(&self.relations);
        Some(links.all(|(pair, relation)| relation.admits(pair[0].cmp(&pair[1]))) != self.is_negated)
    }

    pub fn spelled(&self, bindings: &Bindings, names: &[Rc<str>]) -> String {
        let mut text =
            if self.is_negated { "not " } else { "" }.to_owned() + &self.terms[0].spelled(bindings, names);
        for (relation, term) in self.relations.iter().zip(&self.terms[1..]) {
            text += &format!(" {} {}", relation.sign(), term.spelled(bindings, names));
        }
        text
    }
}

impl Goal {
    pub fn add_slots(&self, slots: &mut Vec<usize>) {
        let (own, terms) = match self {
            Goal::Atom { pattern, .. } => (None, &pattern.arguments[..]),
            Goal::Test(test) => (None, &test.terms[..]),
            Goal::Range(slot, ends) => (Some(*slot), &ends[..]),
            Goal::Call(slot, call) => (Some(*slot), &call.arguments[..]),
        };
        slots.extend(own);
        for term in terms {
            term.add_slots(slots);
        }
    }
}
