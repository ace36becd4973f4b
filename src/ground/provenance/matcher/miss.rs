//! Why a rule or an element has no instance: how far it got, and what it lacked there.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::join::{Failure, Join, Reach, Solution};
use super::schema::{HeadSchema, Schema};
use super::{Matcher, SHORT_JOIN, Signature};
use crate::base::spelling::typo_distance;
use crate::ground::join::{Bindings, Effort, Expression, Goal, Pattern, Plan};
use crate::program::Atom;
use crate::source::symbol::Symbol;
use crate::syntax::{Operator, Predicate, arguments_of, canonical_term};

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
    arguments: Vec<Option<String>>,
}

impl Wanted {
    /// An argument with a variable in it is unknown.
    pub fn read(text: &str) -> Self {
        Self {
            text: text.to_owned(),
            arguments: arguments_of(text).into_iter().map(canonical_term).collect(),
        }
    }

    pub fn predicate(&self) -> String {
        Predicate::of(&self.text).to_string()
    }
}

impl Join<'_, '_> {
    /// For goals that cannot hold. Nothing if they fail at the user's own head, or at an undefined operation.
    pub(super) fn miss_of<'g>(
        &self,
        goals: impl IntoIterator<Item = &'g Goal> + Clone,
        bindings: &Bindings,
    ) -> Option<Miss> {
        let join = Join { reach: Reach::Meant, effort: &Effort::new(SHORT_JOIN, None), ..*self };
        let own: Vec<_> = goals.into_iter().cloned().collect();
        let outcome = join.run(&own, &[], bindings).ok()?;

        let (lack, bindings) = match outcome.found.first() {
            Some(bindings) => (own.iter().find_map(|goal| self.blocking(goal, bindings))?, bindings),
            None => (self.lack_at(outcome.failure.as_ref()?)?, &outcome.failure.as_ref()?.bindings),
        };
        let matched = own.iter().filter_map(|goal| self.fact(goal.positive()?, bindings));
        Some(Miss { facts: matched.collect(), ..self.miss(lack, bindings) })
    }

    fn fact(&self, pattern: &Pattern, bindings: &Bindings) -> Option<Atom> {
        let domain = &self.matcher.domain;
        let atom = domain.possible(pattern.ground(bindings, self.symbols())?)?;
        (domain.settled(atom) == Some(true) && !self.is_later(atom, bindings)).then_some(atom)
    }

    fn blocking(&self, goal: &Goal, bindings: &Bindings) -> Option<Lack> {
        let Goal::Atom { pattern, negations: 1 } = goal else { return None };
        self.fact(pattern, bindings).map(Lack::Blocked)
    }

    fn lack_at(&self, Failure { goal, bindings, .. }: &Failure<'_>) -> Option<Lack> {
        let slots = &self.schema.slots;
        match goal {
            Goal::Atom { pattern, .. } => {
                Some(match Plan::branching(goal, bindings, &self.matcher.domain)? {
                    0 => self.lacking(pattern, bindings).lack,
                    _ => Lack::Later(pattern.spelled(bindings, slots)),
                })
            }
            Goal::Test(test) if test.is_written => Some(Lack::Test(test.spelled(bindings, slots))),
            Goal::Range(slot, ends) if Some(*slot) != self.schema.step => {
                let interval = Expression::Binary(Operator::Interval, Box::new(ends.clone()));
                let value =
                    bindings[*slot].map_or("a number".into(), |it| self.symbols().borrow().spelled(it));
                Some(Lack::Test(format!("{value} in {}", interval.spelled(bindings, slots))))
            }
            _ => None,
        }
    }

    pub(super) fn lacking(&self, pattern: &Pattern, bindings: &Bindings) -> Miss {
        let slots = &self.schema.slots;
        let known =
            |argument: &Expression| argument.is_bound(bindings).then(|| argument.spelled(bindings, slots));
        let arguments = pattern.arguments.iter().map(known).collect();
        self.miss(Lack::Atom(Wanted { text: pattern.spelled(bindings, slots), arguments }), bindings)
    }

    pub(super) fn miss(&self, lack: Lack, bindings: &Bindings) -> Miss {
        let (statement, constants) = (self.schema.statement, self.schema.constants.clone());
        Miss { statement, values: self.schema.values(bindings), facts: Vec::new(), constants, lack }
    }
}

impl Matcher<'_> {
    /// For an atom that cannot hold: how each statement fails whose head matches it.
    pub fn misses(&self, wanted: &Wanted) -> Vec<Miss> {
        let (predicate, mut misses) = (Predicate::of(&wanted.text), Vec::<Miss>::new());
        let known: Vec<_> = wanted.arguments.iter().map(|it| Some(self.domain.read(it.as_ref()?))).collect();
        let rules = self.rules_for(predicate);
        for schema in rules.schemas.iter().filter(|it| !matches!(it.head, HeadSchema::External(_))) {
            let join = Join { matcher: self, schema, reach: Reach::Meant, effort: &Effort::new(0, None) };
            for (head, conditions) in schema.head_patterns() {
                if head.signature() == self.signature(predicate)
                    && misses.iter().all(|miss| miss.statement != schema.statement)
                    && let Some(bindings) = with_arguments(schema, head, &known)
                {
                    misses.extend(join.miss_of(schema.body.iter().chain(conditions), &bindings));
                }
            }
        }
        misses
    }

    /// For a predicate that nothing defines, one that is nearly it. Otherwise an atom that is nearly the wanted one.
    pub fn similar(&self, wanted: &Wanted) -> Option<String> {
        let own = Predicate::of(&wanted.text);
        if !self.defines(self.signature(own)) {
            let defined = self.domain.signatures().chain(self.derived.iter().copied());
            let names: Vec<_> = defined.map(|signature| self.predicate(signature)).collect();
            return nearest(names.iter().map(String::as_str), |it| {
                predicate_distance(Predicate::parse(it)?, own)
            });
        }

        let atoms = self.domain.relation(self.signature(own)).iter();
        let siblings: Vec<_> = atoms.filter_map(|&(atom, _)| self.program.name(atom)).collect();
        let mistyped = |other: &str| argument_distance(&wanted.arguments, &arguments_of(other));
        nearest(siblings.iter().copied(), mistyped).or_else(|| with_two_swapped(&wanted.arguments, &siblings))
    }

    /// Among the rules that these statements depend on, those that need a predicate which nothing defines.
    pub fn undefined_below(&self, statements: impl IntoIterator<Item = usize>) -> Vec<Miss> {
        let own = statements.into_iter().filter_map(|statement| self.schemas(statement));
        let mut todo: VecDeque<_> = own.flat_map(|schemas| schemas.to_vec()).collect();
        let (mut seen, mut misses) = (FxHashSet::default(), Vec::new());
        while let Some(schema) = todo.pop_front() {
            for pattern in
                schema.read_patterns().filter(|it| self.has_rules(it) && seen.insert(it.signature()))
            {
                let rules =
                    Predicate::parse(&self.predicate(pattern.signature())).map(|it| self.rules_for(it));
                todo.extend(
                    rules.iter().flat_map(|it| &it.schemas).filter(|it| it.derives(pattern)).cloned(),
                );
            }

            let undefined =
                schema.body.iter().filter_map(Goal::positive).find(|it| !self.defines(it.signature()));
            let join =
                Join { matcher: self, schema: &schema, reach: Reach::Meant, effort: &Effort::new(0, None) };
            misses.extend(undefined.map(|pattern| join.lacking(pattern, &schema.slots.unbound())));
        }
        misses
    }

    /// Whether an atom of `name/arity` can hold, or a rule has that predicate in its head.
    pub fn is_defined(&self, predicate: &str) -> bool {
        Predicate::parse(predicate).is_some_and(|predicate| self.defines(self.signature(predicate)))
    }

    fn defines(&self, signature: Signature) -> bool {
        self.derived.contains(&signature) || !self.domain.relation(signature).is_empty()
    }
}

/// The bindings with which a head has these arguments, as far as they are known.
fn with_arguments(schema: &Schema, head: &Pattern, arguments: &[Option<Symbol>]) -> Option<Solution> {
    let mut bindings = schema.slots.unbound();
    let mut known = head.arguments.iter().zip(arguments).filter_map(|(term, value)| Some((term, (*value)?)));
    known.all(|(term, value)| term.bind(value, &mut bindings, &schema.slots.symbols)).then_some(bindings)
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
fn argument_distance(wanted: &[Option<String>], other: &[&str]) -> Option<usize> {
    (wanted.len() == other.len()).then_some(())?;
    let known = wanted.iter().zip(other).filter_map(|(value, other)| Some((value.as_ref()?, other)));
    let differing: Vec<_> = known.filter(|(own, other)| own != *other).collect();
    let [(own, other)] = &differing[..] else { return None };
    typo_distance(own, other)
}

/// Only if neither of the two ever stands where it is wanted, as a relation that is not symmetric is no slip.
fn with_two_swapped(wanted: &[Option<String>], siblings: &[&str]) -> Option<String> {
    let wanted: Vec<_> = wanted.iter().map(|value| value.as_deref()).collect::<Option<_>>()?;
    let rows: Vec<_> = siblings.iter().map(|name| arguments_of(name)).collect();
    let strange: Vec<_> =
        (0..wanted.len()).filter(|&at| rows.iter().all(|row| row[at] != wanted[at])).collect();
    let [first, second] = strange[..] else { return None };

    let mut swapped = wanted;
    swapped.swap(first, second);
    Some(siblings[rows.iter().position(|row| *row == swapped)?].to_owned())
}
