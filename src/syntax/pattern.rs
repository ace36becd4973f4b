//! Atoms as they are written: a predicate, and terms for its arguments.

use super::predicate::{Position, Predicate};
use super::term::{NodeKind, Subterm};
use super::token::Span;
use super::tree::{Core, Literal, Tree};

/// An atom, or one member of its pool.
pub(crate) struct Pattern<'t, 'a> {
    pub predicate: Predicate<'a>,
    pub arguments: Vec<Subterm<'t, 'a>>,
    pub span: Span,
}

impl<'t, 'a> Pattern<'t, 'a> {
    pub fn of_term(atom: Subterm<'t, 'a>) -> Vec<Self> {
        let Some(unsigned) = atom.unsigned_atom() else { return Vec::new() };
        let pattern = |arguments: Vec<_>| {
            let is_negated = atom.kind() == NodeKind::Minus;
            let predicate = Predicate { name: unsigned.token(), arity: arguments.len(), is_negated };
            Self { predicate, arguments, span: atom.span() }
        };

        let groups = unsigned.children();
        if groups.is_empty() {
            return vec![pattern(Vec::new())];
        }
        groups.into_iter().map(|group| pattern(group.children())).collect()
    }

    /// None for a comparison.
    pub fn of(literal: &'t Literal<'a>) -> Vec<Self> {
        match &literal.core {
            Core::Atom(atom) => Self::of_term(atom.root()),
            _ => Vec::new(),
        }
    }

    /// Nothing for a comparison, and for an atom that is a pool.
    pub fn single(literal: &'t Literal<'a>) -> Option<Self> {
        let mut members = Self::of(literal);
        members.pop().filter(|_| members.is_empty())
    }

    /// Likewise, and nothing under `not`.
    pub fn positive(literal: &'t Literal<'a>) -> Option<Self> {
        (literal.negations == 0).then(|| Self::single(literal))?
    }

    /// Its text with two arguments changed over.
    pub fn with_swapped(&self, first: usize, second: usize) -> String {
        let mut arguments: Vec<_> = self.arguments.iter().map(|term| term.text()).collect();
        arguments.swap(first, second);
        format!("{}({})", self.predicate.signed_name(), arguments.join(","))
    }

    pub fn positions(&self) -> impl Iterator<Item = (Position<'a>, Subterm<'t, 'a>)> {
        self.arguments.iter().enumerate().map(|(position, &term)| ((self.predicate, position), term))
    }

    /// The arguments that are just a variable.
    pub fn variables(&self) -> impl Iterator<Item = (Position<'a>, Subterm<'t, 'a>)> {
        self.positions().filter(|(_, term)| term.kind() == NodeKind::Variable)
    }
}

/// What a statement can derive.
pub(crate) fn heads<'t, 'a>(tree: &'t Tree<'a>) -> impl Iterator<Item = Pattern<'t, 'a>> {
    tree.head_elements().iter().filter_map(|element| element.derived()).flat_map(Pattern::of)
}

/// What a statement can derive, and then what it reads.
pub(crate) fn atoms<'t, 'a>(tree: &'t Tree<'a>) -> impl Iterator<Item = Pattern<'t, 'a>> {
    heads(tree).chain(tree.read_literals().into_iter().flat_map(Pattern::of))
}

/// The atoms that must hold for the body to.
pub(crate) fn positive_body<'t, 'a>(tree: &'t Tree<'a>) -> impl Iterator<Item = Pattern<'t, 'a>> {
    tree.body_literals().filter_map(Pattern::positive)
}
