//! Sets of terms, known only by their outermost shapes.
//!
//! The values of `at(key,3). at(box(1),4).` at the first argument are `key` and `box(_)`, and those at the second are
//! all numbers. A set holds at least the terms that it stands for.

use std::collections::BTreeSet;
use std::fmt;

use crate::syntax::{NodeKind, Subterm};

/// With more names than this, a set takes any name.
const MAX_NAMES: usize = 1000;

/// The name and the arity of a constant or a function. A tuple's name is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Functor<'a> {
    pub name: &'a str,
    pub arity: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Values<'a> {
    pub has_numbers: bool,
    pub has_strings: bool,
    /// Then `names` is empty.
    pub has_any_name: bool,
    pub names: BTreeSet<Functor<'a>>,
}

impl<'a> Functor<'a> {
    /// Of a pool, that of its last member.
    pub fn of(term: Subterm<'_, 'a>) -> Option<Self> {
        matches!(term.kind(), NodeKind::Constant | NodeKind::Function).then(|| {
            let arity = term.children_backwards().next().map_or(0, |it| it.children_backwards().count());
            Self { name: term.token(), arity }
        })
    }
}

impl fmt::Display for Functor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)?;
        if self.arity > 0 { write!(f, "({})", vec!["_"; self.arity].join(",")) } else { Ok(()) }
    }
}

impl<'a> Values<'a> {
    pub fn any() -> Self {
        Self { has_numbers: true, has_strings: true, has_any_name: true, names: BTreeSet::new() }
    }

    pub fn is_empty(&self) -> bool {
        !self.has_numbers && !self.has_strings && !self.has_names()
    }

    pub fn has_names(&self) -> bool {
        self.has_any_name || !self.names.is_empty()
    }

    fn add_name(&mut self, functor: Functor<'a>) {
        if !self.has_any_name && self.names.insert(functor) && self.names.len() > MAX_NAMES {
            self.has_any_name = true;
            self.names.clear();
        }
    }

    /// `variable` gives the values of a variable, if they are known.
    pub fn add_term<'v>(&mut self, term: Subterm<'_, 'a>, variable: impl Fn(&str) -> Option<&'v Self>)
    where
        'a: 'v,
    {
        let mut todo = smallvec::SmallVec::<[_; 2]>::from_elem(term, 1);
        while let Some(term) = todo.pop() {
            match term.kind() {
                NodeKind::Number | NodeKind::Binary(_) | NodeKind::Absolute | NodeKind::Complement => {
                    self.has_numbers = true;
                }
                NodeKind::Minus if term.only_child().is_some_and(|it| it.kind() == NodeKind::Number) => {
                    self.has_numbers = true;
                }
                NodeKind::String => self.has_strings = true,
                NodeKind::Constant => self.add_name(Functor { name: term.token(), arity: 0 }),
                NodeKind::Function | NodeKind::Tuple => {
                    let name = if term.kind() == NodeKind::Tuple { "" } else { term.token() };
                    for group in term.children_backwards() {
                        let is_bracket =
                            name.is_empty() && group.kind() == NodeKind::Group { has_trailing_comma: false };
                        match group.only_child() {
                            Some(inner) if is_bracket => todo.push(inner),
                            _ => self.add_name(Functor { name, arity: group.children_backwards().count() }),
                        }
                    }
                }
                NodeKind::Variable => _ = self.unite(variable(term.token()).unwrap_or(&Self::any())),
                _ => *self = Self::any(),
            }
        }
    }

    /// Says whether it has grown.
    pub fn unite(&mut self, other: &Self) -> bool {
        let size = |set: &Self| (set.has_numbers, set.has_strings, set.has_any_name, set.names.len());
        let before = size(self);
        self.has_numbers |= other.has_numbers;
        self.has_strings |= other.has_strings;
        if other.has_any_name {
            self.has_any_name = true;
            self.names.clear();
        }
        for &functor in &other.names {
            self.add_name(functor);
        }
        size(self) != before
    }

    pub fn meet(&self, other: &Self) -> Self {
        let names = match (self.has_any_name, other.has_any_name) {
            (true, _) => other.names.clone(),
            (_, true) => self.names.clone(),
            _ => &self.names & &other.names,
        };
        Self {
            has_numbers: self.has_numbers && other.has_numbers,
            has_strings: self.has_strings && other.has_strings,
            has_any_name: self.has_any_name && other.has_any_name,
            names,
        }
    }

    /// Whether the two have no kind of term in common: numbers, strings or names.
    pub fn is_of_another_kind(&self, other: &Self) -> bool {
        !(self.has_numbers && other.has_numbers
            || self.has_strings && other.has_strings
            || self.has_names() && other.has_names())
    }
}
