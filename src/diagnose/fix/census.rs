//! How odd a program looks, and how an edit changes that.
//!
//! A slip mostly leaves a trace: a predicate that nothing defines, a name or a variable that occurs once, or a
//! literal unlike any other in the program. The census counts what each statement mentions, so the change
//! follows from the old and the new statements alone.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::draft::Draft;
use crate::base::budget::Budget;
use crate::base::error::Result;
pub(super) use crate::diagnose::lint::oddities::Tally;
use crate::diagnose::lint::oddities::{absurdities, may_be_safe, quirks};
use crate::syntax::{Anatomy, Directive, Kind, NodeKind, StatementKind, examine, squeezed, statements_in};

/// The weights of what a right program seldom has, and of what it never has.
const QUIRK: f64 = 2.0;
pub(super) const FAULT: f64 = 6.0;
/// That of writing something as it is written elsewhere in the program.
const HABIT: f64 = 2.0;

/// A name and an arity.
pub(super) type Name = (String, usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    Predicate(Name),
    /// A constant or a function.
    Symbol(Name),
    /// A name that `#const` defines, or that is read as a number.
    Number(String),
    Statement(u64),
    /// A way of writing, such as a variable's name at an argument of a predicate.
    Habit(u64),
    /// A statement without its names.
    Shape(u64),
}

const DEFINES: Tally = Tally { defines: 1, recurs: 0, reads: 0 };
const RECURS: Tally = Tally { defines: 0, recurs: 1, reads: 0 };
const READS: Tally = Tally { defines: 0, recurs: 0, reads: 1 };

impl Tally {
    fn add(&mut self, other: Tally, times: i32) {
        self.defines += times * other.defines;
        self.recurs += times * other.recurs;
        self.reads += times * other.reads;
    }

    fn oddness(self, subject: &Subject) -> f64 {
        match subject {
            Subject::Predicate(_) | Subject::Number(_) if self.is_undefined() => FAULT,
            Subject::Predicate(_) if self.is_unused() => QUIRK,
            Subject::Symbol(_) if self.occurs_once() => QUIRK,
            Subject::Statement(_) => FAULT * f64::from((self.total() - 1).max(0)),
            _ => 0.0,
        }
    }
}

/// What some statements mention, and what is odd within them.
#[derive(Default)]
pub(super) struct Sketch {
    pub mentions: Vec<(Subject, Tally)>,
    oddness: f64,
    is_unsafe: bool,
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

impl Sketch {
    pub fn of(text: &str) -> Self {
        let mut sketch = Self::default();
        for statement in statements_in(text) {
            examine(statement, |anatomy| sketch.add(anatomy));
        }
        sketch
    }

    fn add(&mut self, anatomy: &Anatomy<'_, '_>) {
        self.is_unsafe |= anatomy.tree.kind() == StatementKind::Opaque || !may_be_safe(anatomy);
        self.oddness += QUIRK * quirks(anatomy) as f64 + FAULT * absurdities(anatomy) as f64;
        self.mentions.push((Subject::Statement(hash(squeezed(anatomy.tree.source))), READS));
        self.add_predicates(anatomy);
        self.add_names(anatomy);
        // Data has no habits: a value is no likelier for being there already.
        if anatomy.tree.kind() != StatementKind::Fact {
            self.add_habits(anatomy);
        }
    }

    fn add_predicates(&mut self, anatomy: &Anatomy<'_, '_>) {
        let tree = anatomy.tree;
        let needed: Vec<_> =
            tree.body_literals().filter(|it| it.negations == 0).flat_map(|it| it.predicates()).collect();
        let own = tree.defined_predicates();
        for (placed, atom) in anatomy.atoms() {
            let predicate = crate::syntax::Predicate::new(&atom.name, atom.arity());
            let tally = match placed.is_head {
                true if needed.contains(&predicate) => RECURS,
                true => DEFINES,
                false if own.contains(&predicate) => Tally::default(),
                false => READS,
            };
            self.mentions.push((Subject::Predicate((atom.name.clone(), atom.arity())), tally));
        }

        let (signature, tally) = match tree.directive() {
            Some(Directive::ShowSignature(Some(it)) | Directive::ProjectSignature(it)) => (it, READS),
            Some(Directive::Defined(it)) => (it, DEFINES),
            _ => return,
        };
        self.mentions.push((Subject::Predicate((signature.signed_name(), signature.arity)), tally));
    }

    fn add_names(&mut self, anatomy: &Anatomy<'_, '_>) {
        for term in anatomy.applications().into_iter().filter(|it| !it.is_atom) {
            self.mentions.push((Subject::Symbol((term.name.clone(), term.arity())), READS));
        }
        for name in anatomy.names_as_numbers() {
            self.mentions.push((Subject::Number(name.text().to_owned()), READS));
        }
        if let Some(Directive::Const { name, .. }) = anatomy.tree.directive() {
            self.mentions.extend(constant(name));
        }
    }

    fn add_habits(&mut self, anatomy: &Anatomy<'_, '_>) {
        let mut habits = Vec::new();
        let mut places_from_variable: BTreeMap<&str, Vec<u64>> = BTreeMap::new();
        for (placed, atom) in anatomy.atoms() {
            if !placed.is_head {
                habits.push(hash((&atom.name, atom.arity(), placed.literal.negations)));
            }
            for (position, argument) in atom.groups.iter().flat_map(|group| group.iter().enumerate()) {
                let place = hash((&atom.name, atom.arity(), position));
                habits.push(hash((place, squeezed(argument.text()))));
                if argument.kind() == NodeKind::Variable {
                    places_from_variable.entry(argument.text()).or_default().push(place);
                }
            }
        }
        for places in places_from_variable.values() {
            for (at, first) in places.iter().enumerate() {
                habits.extend(places[..at].iter().map(|second| hash((first.min(second), first.max(second)))));
            }
        }

        habits.extend(anatomy.literals.iter().map(|it| hash(squeezed(anatomy.text(it.literal.span)))));
        let is_named = |kind| matches!(kind, Kind::Name | Kind::Variable | Kind::Number);
        let shape =
            anatomy.tokens.iter().map(|it| if is_named(it.kind) { "" } else { anatomy.text(it.span) });
        self.mentions.push((Subject::Shape(hash(shape.collect::<Vec<_>>())), READS));
        self.mentions.extend(habits.into_iter().map(|habit| (Subject::Habit(habit), READS)));
    }

    fn subjects(&self) -> FxHashSet<&Subject> {
        self.mentions.iter().map(|(subject, _)| subject).collect()
    }
}

fn constant(name: &str) -> [(Subject, Tally); 2] {
    [(Subject::Number(name.to_owned()), DEFINES), (Subject::Symbol((name.to_owned(), 0)), DEFINES)]
}

/// How an edit changes the looks of a program. Less is better.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Looks {
    pub oddness: f64,
    pub strangeness: f64,
}

impl Looks {
    pub fn total(self) -> f64 {
        self.oddness + HABIT * self.strangeness
    }
}

#[derive(Default)]
pub(super) struct Census {
    tallies: FxHashMap<Subject, Tally>,
}

impl Census {
    pub fn new(draft: &Draft<'_>, budget: &Budget) -> Result<Self> {
        let mut census = Self::default();
        for (index, entry) in draft.entries.iter().enumerate() {
            budget.check_at(index)?;
            census.add(Sketch::of(entry.text).mentions);
            census.add(entry.parameters().flat_map(constant));
        }
        for setting in draft.program.grounding.iter().flat_map(|grounding| &grounding.constants) {
            census.add(constant(setting.split('=').next().unwrap_or_default().trim()));
        }
        Ok(census)
    }

    /// With predicates that something outside the program reads.
    pub fn reading(mut self, predicates: &[Name]) -> Self {
        self.add(predicates.iter().map(|predicate| (Subject::Predicate(predicate.clone()), READS)));
        self
    }

    fn add(&mut self, mentions: impl IntoIterator<Item = (Subject, Tally)>) {
        for (subject, tally) in mentions {
            self.tallies.entry(subject).or_default().add(tally, 1);
        }
    }

    pub fn tally(&self, subject: &Subject) -> Tally {
        self.tallies.get(subject).copied().unwrap_or_default()
    }

    pub fn subjects(&self) -> impl Iterator<Item = (&Subject, Tally)> {
        self.tallies.iter().map(|(subject, &tally)| (subject, tally))
    }

    /// Whether a statement has something that the rest of the program makes odd.
    pub fn finds_odd(&self, sketch: &Sketch) -> bool {
        sketch.oddness > 0.0 || sketch.subjects().into_iter().any(|it| self.tally(it).oddness(it) > 0.0)
    }

    /// Nothing if gringo would reject the new text.
    pub fn change(&self, old: &Sketch, new: &Sketch) -> Option<Looks> {
        if new.is_unsafe && !old.is_unsafe {
            return None;
        }

        let mut rest: FxHashMap<&Subject, Tally> = FxHashMap::default();
        for (subject, _) in old.mentions.iter().chain(&new.mentions) {
            rest.insert(subject, self.tally(subject));
        }
        for (subject, tally) in &old.mentions {
            rest.entry(subject).or_default().add(*tally, -1);
        }
        let mut after = rest.clone();
        for (subject, tally) in &new.mentions {
            after.entry(subject).or_default().add(*tally, 1);
        }
        let changes = after.iter().map(|(it, tally)| tally.oddness(it) - self.tally(it).oddness(it));

        let (before, now) = (old.subjects(), new.subjects());
        let strangeness = |is_meant: fn(&Subject) -> bool| {
            let unseen_share = |own: &FxHashSet<&Subject>, other| {
                let habits: Vec<_> = own.difference(other).filter(|it| is_meant(it)).collect();
                let unseen = habits.iter().filter(|it| rest[**it].total() == 0).count();
                // One habit alone says little, so the share is drawn towards a half.
                (unseen as f64 + 0.25) / (habits.len() as f64 + 0.5)
            };
            unseen_share(&now, &before) - unseen_share(&before, &now)
        };
        Some(Looks {
            oddness: new.oddness - old.oddness + changes.sum::<f64>(),
            strangeness: strangeness(|it| matches!(it, Subject::Habit(_)))
                + strangeness(|it| matches!(it, Subject::Shape(_))),
        })
    }
}
