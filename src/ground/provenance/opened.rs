//! An opened instance is a ground instance as the user wrote it, with its facts and the elements of its aggregates.

use std::rc::Rc;

use super::Origin;
use super::matcher::{Match, Miss};
use crate::program::{Atom, Lit, Rule};
use crate::source::symbol::Value;
use crate::syntax::{Function, Relation};

#[derive(Clone, Debug)]
pub(crate) struct Opened {
    pub source: Source,
    pub head: Head,
    pub body: Vec<Condition>,
    /// Those of the body, with its conditional literals.
    pub aggregates: Vec<Aggregate>,
    /// The head's aggregate, if it has a bound.
    pub bound: Option<Box<Aggregate>>,
    /// Why a `not p(_)` of the body, or an element of a disjunction, has no atom at all.
    pub misses: Vec<Miss>,
}

#[derive(Clone, Debug)]
pub(crate) enum Source {
    Statement(Match),
    /// A ground rule as it was read or as gringo wrote it.
    Ground(Origin),
}

#[derive(Clone, Debug)]
pub(crate) enum Head {
    /// Unless it is a choice, one of the options must hold. A constraint has none.
    Atoms {
        is_choice: bool,
        options: Vec<Derivable>,
    },
    Edge([Value; 2]),
    /// The weight, the priority, and then the rest of the tuple.
    Cost(Vec<Value>),
}

#[derive(Clone, Debug)]
pub(crate) struct Derivable {
    pub atom: Atom,
    pub conditions: Vec<Condition>,
}

/// A literal of a body or of an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Condition {
    pub lit: Lit,
    /// Whether it stands under `not`, so that its atom need not have been derived yet.
    pub is_assumed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// `#count { X : p(X) }` and its kin.
    Tuples,
    /// `{ p(X) }`
    Braces,
    /// `p(X) : q(X)`, as a count of its counterexamples that must be 0.
    Conditional,
}

/// A variable whose scope may come as a surprise.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ScopeNote {
    /// The only element ranges over it, but has no local variable.
    Global(Rc<str>),
    /// Every element has it, and nothing ties them together.
    Local(Rc<str>),
}

#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    pub function: Function,
    pub form: Form,
    pub negations: u8,
    /// The aggregate's value stands on the left of each.
    pub guards: Vec<(Relation, Value)>,
    pub tuples: Vec<Tuple>,
    /// Why an element has no instance.
    pub misses: Vec<Miss>,
    pub scope_note: Option<ScopeNote>,
    /// If two instances of an element give the same tuple: one that would tell them apart, such as `V,C`.
    pub longer_tuple: Option<String>,
}

/// It counts once if all the conditions of any of its elements hold.
#[derive(Clone, Debug)]
pub(crate) struct Tuple {
    pub terms: Vec<Value>,
    pub elements: Vec<Vec<Condition>>,
}

impl Condition {
    pub fn new(atom: Atom, negations: u8) -> Self {
        Self { lit: atom.with_value(negations != 1), is_assumed: negations > 0 }
    }

    pub fn of(lit: Lit) -> Self {
        Self { lit, is_assumed: lit.is_negative() }
    }

    /// Whether a ground rule could have it, which is so unless it stands under `not not`.
    pub fn is_plain(self) -> bool {
        self == Self::of(self.lit)
    }

    /// Its value, given that of its atom.
    pub fn given(self, value: Option<bool>) -> Option<bool> {
        value.map(|value| value == self.lit.is_positive())
    }
}

impl Aggregate {
    pub fn new(function: Function, form: Form, negations: u8) -> Self {
        let (guards, tuples, misses) = (Vec::new(), Vec::new(), Vec::new());
        Self { function, form, negations, guards, tuples, misses, scope_note: None, longer_tuple: None }
    }

    /// Its value without any tuple.
    pub fn neutral(&self) -> Value {
        match self.function {
            Function::Min => Value::read("#sup"),
            Function::Max => Value::read("#inf"),
            _ => Value::Number(0),
        }
    }

    /// Nothing if the tuple does not count.
    pub fn weight(&self, tuple: &Tuple) -> Option<Value> {
        match self.function {
            Function::Count => Some(Value::Number(1)),
            Function::Min | Function::Max => tuple.terms.first().cloned(),
            Function::Sum => tuple.terms.first()?.number().map(Value::Number),
            Function::SumPlus => {
                tuple.terms.first()?.number().filter(|&weight| weight > 0).map(Value::Number)
            }
        }
    }

    pub fn elements(&self) -> impl Iterator<Item = &Vec<Condition>> {
        self.tuples.iter().flat_map(|tuple| &tuple.elements)
    }

    pub fn conditions(&self) -> impl Iterator<Item = Condition> {
        self.elements().flatten().copied()
    }
}

impl Opened {
    pub fn new(source: Source, head: Head, body: Vec<Condition>) -> Self {
        Self { source, head, body, aggregates: Vec::new(), bound: None, misses: Vec::new() }
    }

    /// A ground rule, with `atom_of` for the numbers of its atoms.
    pub fn plain(rule: Rule<'_>, origin: Origin, mut atom_of: impl FnMut(Atom) -> Atom) -> Self {
        let options = rule.head.iter().map(|&atom| Derivable { atom: atom_of(atom), conditions: Vec::new() });
        let head = Head::Atoms { is_choice: rule.choice, options: options.collect() };
        let terms =
            rule.weighted_body().map(|(lit, weight)| (Condition::of(lit.on(atom_of(lit.atom()))), weight));

        let (mut body, mut aggregates) = (Vec::new(), Vec::new());
        match rule.sum {
            None => body.extend(terms.map(|(condition, _)| condition)),
            Some(sum) => {
                let tuple = |((condition, weight), number)| Tuple {
                    terms: vec![Value::Number(weight), Value::Number(number)],
                    elements: vec![vec![condition]],
                };
                let is_count = sum.weights.iter().all(|&weight| weight == 1);
                let (function, form) =
                    if is_count { (Function::Count, Form::Braces) } else { (Function::Sum, Form::Tuples) };
                aggregates.push(Aggregate {
                    guards: vec![(Relation::AtLeast, Value::Number(sum.bound))],
                    tuples: terms.zip(0..).map(tuple).collect(),
                    ..Aggregate::new(function, form, 0)
                });
            }
        }
        Self { aggregates, ..Self::new(Source::Ground(origin), head, body) }
    }

    pub fn statement(&self) -> Option<usize> {
        match &self.source {
            Source::Statement(matched) => Some(matched.statement()),
            Source::Ground(Origin::Instance(instance)) => Some(instance.statement),
            Source::Ground(_) => None,
        }
    }

    pub fn options(&self) -> &[Derivable] {
        match &self.head {
            Head::Atoms { options, .. } => options,
            _ => &[],
        }
    }

    /// The nodes that an instance of `#edge` leaves and enters.
    pub fn edge(&self) -> Option<&[Value; 2]> {
        if let Head::Edge(ends) = &self.head { Some(ends) } else { None }
    }

    /// Whether one of its options must hold when its body does.
    pub fn is_forcing(&self) -> bool {
        matches!(self.head, Head::Atoms { is_choice: false, .. })
    }

    pub fn can_derive(&self, atom: Atom) -> bool {
        self.options().iter().any(|option| option.atom == atom)
    }

    /// Whether the atom is among the options of which one must hold.
    pub fn forces(&self, atom: Atom) -> bool {
        self.is_forcing() && self.can_derive(atom)
    }

    /// The aggregates of its body, and then that of its head.
    pub fn all_aggregates(&self) -> impl Iterator<Item = &Aggregate> {
        self.aggregates.iter().chain(self.bound.as_deref())
    }

    /// Those of its body, of its aggregates and of its head.
    pub fn conditions(&self) -> impl Iterator<Item = Condition> {
        let in_head = self.options().iter().flat_map(|option| &option.conditions);
        let in_aggregates = self.all_aggregates().flat_map(Aggregate::conditions);
        self.body.iter().chain(in_head).copied().chain(in_aggregates)
    }

    /// Those that decide whether it can derive this atom, the other options aside.
    pub fn body_conditions(&self, atom: Atom) -> impl Iterator<Item = Condition> {
        let own = self.options().iter().filter(move |it| it.atom == atom).flat_map(|it| &it.conditions);
        self.body.iter().chain(own).copied().chain(self.aggregates.iter().flat_map(Aggregate::conditions))
    }

    /// With repeats.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.options()
            .iter()
            .map(|option| option.atom)
            .chain(self.conditions().map(|condition| condition.lit.atom()))
    }
}
