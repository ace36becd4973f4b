//! Why a rule or an element has no instance: how far it got, and what it lacked there.

use std::cell::Cell;
use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

use super::expression::{Bindings, Expression};
use super::join::{Failure, Join, Reach};
use super::schema::{Goal, HeadSchema, Pattern, Schema};
use super::value::Value;
use super::{Matcher, SHORT_JOIN};
use crate::program::Atom;
use crate::source::spelling::typo_distance;
use crate::syntax::{Predicate, arguments_of, name_of};

#[derive(Clone, Debug)]
pub(crate) struct Miss {
    pub statement: usize,
    /// By variable of the statement, with `_` where it has none yet.
    pub values: Vec<String>,
    /// The facts that it has matched.
    pub facts: Vec<Atom>,
    pub constants: Vec<Rc<str>>,
    pub lack: Lack,
}

#[derive(Clone, Debug)]
pub(crate) enum Lack {
    /// No atom of this form can hold.
    Atom(Wanted),
    /// Only a later step has this atom.
    Later(String),
    /// A comparison, with its values.
    Test(String),
    /// A fact under `not`.
    Blocked(Atom),
    /// The statement declares the atom `#external`.
    External,
}

/// An atom of which some arguments are known.
#[derive(Clone, Debug)]
pub(crate) struct Wanted {
    pub text: String,
    pub(super) name: Rc<str>,
    pub(super) arguments: Vec<Option<Value>>,
}

impl Wanted {
    /// An argument with a variable in it is unknown.
    pub fn read(text: &str) -> Self {
        let known = |argument: &str| crate::syntax::canonical_term(argument).map(|term| Value::read(&term));
        let arguments = arguments_of(text).into_iter().map(known).collect();
        Self { text: text.to_owned(), name: name_of(text).into(), arguments }
    }

    pub(super) fn ground(text: &str) -> Self {
        let arguments = arguments_of(text).into_iter().map(|argument| Some(Value::read(argument)));
        Self { text: text.to_owned(), name: name_of(text).into(), arguments: arguments.collect() }
    }

    pub fn predicate(&self) -> String {
        format!("{}/{}", self.name, self.arguments.len())
    }

    /// The bindings with which a head is this atom.
    pub(super) fn matched(&self, head: &Pattern, slots: usize) -> Option<Bindings> {
        (head.name == self.name && head.arguments.len() == self.arguments.len()).then_some(())?;
        let mut bindings = vec![None; slots];
        let mut known = head
            .arguments
            .iter()
            .zip(&self.arguments)
            .filter_map(|(term, value)| Some((term, value.as_ref()?)));
        known.all(|(term, value)| term.bind(value, &mut bindings)).then_some(bindings)
    }
}

impl Join<'_, '_> {
    /// For goals that cannot hold. Nothing if they fail at the user's own head, or at an undefined operation.
    pub(super) fn miss_of<'g>(
        &self,
        goals: impl IntoIterator<Item = &'g Goal> + Clone,
        bindings: &Bindings,
    ) -> Option<Miss> {
        let steps_left = Cell::new(SHORT_JOIN);
        let join = Join { reach: Reach::Meant, steps_left: &steps_left, ..*self };
        let own: Vec<_> = goals.into_iter().cloned().collect();
        let outcome = join.run(&own, &[], bindings).ok()?;

        let (lack, bindings) = match outcome.found.first() {
            Some(bindings) => (own.iter().find_map(|goal| self.blocking(goal, bindings))?, bindings),
            None => (self.lack_at(outcome.failure.as_ref()?)?, &outcome.failure.as_ref()?.bindings),
        };
        let matched = own.iter().filter_map(|goal| match goal {
            Goal::Atom { pattern, negations: 0 } => self.fact(pattern, bindings),
            _ => None,
        });
        Some(Miss { facts: matched.collect(), ..self.miss(lack, bindings) })
    }

    fn fact(&self, pattern: &Pattern, bindings: &Bindings) -> Option<Atom> {
        let domain = &self.matcher.domain;
        let atom = domain.find(&pattern.ground(bindings)?)?;
        (domain.settled(atom) == Some(true) && !domain.comes_after(atom, self.step(bindings))).then_some(atom)
    }

    fn blocking(&self, goal: &Goal, bindings: &Bindings) -> Option<Lack> {
        let Goal::Atom { pattern, negations: 1 } = goal else { return None };
        self.fact(pattern, bindings).map(Lack::Blocked)
    }

    fn lack_at(&self, Failure { goal, bindings, .. }: &Failure<'_>) -> Option<Lack> {
        let names = &self.schema.names;
        match goal {
            Goal::Atom { pattern, .. } => {
                let table = self.matcher.domain.table(pattern);
                let mut rows =
                    table.candidates(pattern, bindings).iter().map(|&row| &table.rows[row as usize]);
                Some(match rows.find_map(|row| row.matched(pattern, bindings)) {
                    Some(_) => Lack::Later(pattern.spelled(bindings, names)),
                    None => self.lacking(pattern, bindings).lack,
                })
            }
            Goal::Test(test) if test.is_written => Some(Lack::Test(test.spelled(bindings, names))),
            Goal::Range(slot, ends) if Some(*slot) != self.schema.step => {
                let interval = Expression::Binary(crate::syntax::Operator::Interval, Box::new(ends.clone()));
                let value = bindings[*slot].as_ref().map_or("a number".into(), Value::to_string);
                Some(Lack::Test(format!("{value} in {}", interval.spelled(bindings, names))))
            }
            _ => None,
        }
    }

    pub(super) fn lacking(&self, pattern: &Pattern, bindings: &Bindings) -> Miss {
        let arguments = pattern.arguments.iter().map(|argument| argument.value(bindings)).collect();
        let wanted = Wanted {
            text: pattern.spelled(bindings, &self.schema.names),
            name: pattern.name.clone(),
            arguments,
        };
        self.miss(Lack::Atom(wanted), bindings)
    }

    pub(super) fn miss(&self, lack: Lack, bindings: &Bindings) -> Miss {
        let (statement, constants) = (self.schema.statement, self.schema.constants.clone());
        Miss { statement, values: self.schema.values(bindings), facts: Vec::new(), constants, lack }
    }
}

impl Matcher<'_> {
    /// For an atom that cannot hold: how each statement fails whose head matches it.
    pub fn misses(&self, wanted: &Wanted) -> Vec<Miss> {
        let mut misses: Vec<Miss> = Vec::new();
        for schema in self
            .rules_named(&wanted.name)
            .schemas
            .iter()
            .filter(|it| !matches!(it.head, HeadSchema::External(_)))
        {
            let join =
                Join { matcher: self, schema, reach: Reach::Meant, steps_left: &Cell::new(SHORT_JOIN) };
            for (head, conditions) in schema.head_patterns() {
                let Some(bindings) = wanted.matched(head, schema.names.len()) else { continue };
                if misses.iter().all(|miss| miss.statement != schema.statement) {
                    misses.extend(join.miss_of(schema.body.iter().chain(conditions), &bindings));
                }
            }
        }
        misses
    }

    /// For a predicate that nothing defines, one that is nearly it. Otherwise an atom that is nearly the wanted one.
    pub fn similar(&self, wanted: &Wanted) -> Option<String> {
        let own = Predicate::new(&wanted.name, wanted.arguments.len());
        if !self.is_defined(&wanted.predicate()) {
            let names = self.defined_predicates().iter().map(String::as_str);
            return nearest(names, |other| predicate_distance(Predicate::parse(other)?, own));
        }

        let names = self.domain.possible().map(|(_, name)| name);
        let siblings: Vec<_> = names.filter(|name| Predicate::of(name) == own).collect();
        let mistyped = |other: &str| argument_distance(&wanted.arguments, &arguments_of(other));
        nearest(siblings.iter().copied(), mistyped).or_else(|| with_two_swapped(&wanted.arguments, &siblings))
    }

    /// Among the rules that these statements depend on, those that need a predicate which nothing defines.
    pub fn undefined_below(&self, statements: impl IntoIterator<Item = usize>) -> Vec<Miss> {
        let own = statements.into_iter().filter_map(|statement| self.schemas(statement));
        let mut todo: VecDeque<_> = own.flat_map(|schemas| schemas.to_vec()).collect();
        let (mut seen, mut misses) = (BTreeSet::new(), Vec::new());
        while let Some(schema) = todo.pop_front() {
            for pattern in
                schema.read_patterns().filter(|it| self.has_rules(it) && seen.insert(it.predicate()))
            {
                let defines = |other: &&Rc<Schema>| {
                    other.head_patterns().any(|(head, _)| head.predicate() == pattern.predicate())
                };
                todo.extend(self.rules_named(&pattern.name).schemas.iter().filter(defines).cloned());
            }

            let undefined = schema.body.iter().find_map(|goal| match goal {
                Goal::Atom { pattern, negations: 0 } if !self.is_defined(&pattern.predicate()) => {
                    Some(pattern)
                }
                _ => None,
            });
            let join =
                Join { matcher: self, schema: &schema, reach: Reach::Meant, steps_left: &Cell::new(0) };
            misses.extend(undefined.map(|pattern| join.lacking(pattern, &vec![None; schema.names.len()])));
        }
        misses
    }

    /// False only if no rules lead from the name of `other` to that of `atom`.
    pub fn may_depend(&self, atom: &str, other: &str) -> bool {
        let mut seen = BTreeSet::from([Rc::<str>::from(name_of(atom))]);
        let mut todo = Vec::from_iter(seen.iter().cloned());
        while let Some(name) = todo.pop() {
            let rules = self.rules_named(&name);
            if *name == *name_of(other) || !rules.opaque.is_empty() {
                return true;
            }
            let read = rules.schemas.iter().flat_map(|schema| schema.read_patterns());
            todo.extend(read.map(|pattern| pattern.name.clone()).filter(|name| seen.insert(name.clone())));
        }
        false
    }

    pub fn is_defined(&self, predicate: &str) -> bool {
        self.defined_predicates().contains(predicate)
    }

    fn defined_predicates(&self) -> &BTreeSet<String> {
        self.defined.get_or_init(|| {
            let possible: BTreeSet<_> = self.domain.possible().map(|(_, name)| Predicate::of(name)).collect();
            possible.iter().map(Predicate::to_string).chain(self.derived.iter().cloned()).collect()
        })
    }
}

fn nearest<'a>(
    names: impl Iterator<Item = &'a str>,
    distance: impl Fn(&str) -> Option<usize>,
) -> Option<String> {
    let (_, name) = names.filter_map(|name| Some((distance(name)?, name))).min()?;
    Some(name.to_owned())
}

fn predicate_distance(a: Predicate<'_>, b: Predicate<'_>) -> Option<usize> {
    // `-p` is no misspelling of `p`.
    (a.is_negated == b.is_negated).then_some(())?;
    let by_name = if a.name == b.name { 0 } else { typo_distance(a.name, b.name)? };
    Some(2 * by_name + usize::from(a.arity != b.arity))
}

/// Nothing unless they differ in just one known argument.
fn argument_distance(wanted: &[Option<Value>], other: &[&str]) -> Option<usize> {
    (wanted.len() == other.len()).then_some(())?;
    let known =
        wanted.iter().zip(other).filter_map(|(value, other)| Some((value.as_ref()?.to_string(), other)));
    let differing: Vec<_> = known.filter(|(own, other)| own != *other).collect();
    let [(own, other)] = &differing[..] else { return None };
    typo_distance(own, other)
}

/// Only if neither of the two ever stands where it is wanted, as a relation that is not symmetric is no slip.
fn with_two_swapped(wanted: &[Option<Value>], siblings: &[&str]) -> Option<String> {
    let wanted: Vec<_> =
        wanted.iter().map(|value| value.as_ref().map(Value::to_string)).collect::<Option<_>>()?;
    let rows: Vec<_> = siblings.iter().map(|name| arguments_of(name)).collect();
    let strange: Vec<_> =
        (0..wanted.len()).filter(|&at| rows.iter().all(|row| row[at] != wanted[at])).collect();
    let [first, second] = strange[..] else { return None };

    let mut swapped = wanted;
    swapped.swap(first, second);
    Some(siblings[rows.iter().position(|row| *row == swapped)?].to_owned())
}
