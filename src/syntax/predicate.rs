//! Predicates, such as `edge/2` and `-open/1`.

use std::fmt;

use super::printed::{arguments_of, name_of};
use super::symbol::is_atom;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Predicate<'a> {
    /// Without the `-` of classical negation.
    pub name: &'a str,
    pub arity: usize,
    pub is_negated: bool,
}

/// An argument of a predicate, counted from 0.
pub(crate) type Position<'a> = (Predicate<'a>, usize);

impl<'a> Predicate<'a> {
    /// The name may start with `-`.
    pub fn new(signed_name: &'a str, arity: usize) -> Self {
        let unsigned = signed_name.strip_prefix('-');
        Self { name: unsigned.unwrap_or(signed_name), arity, is_negated: unsigned.is_some() }
    }

    /// The predicate of an atom in gringo's spelling.
    pub fn of(atom: &'a str) -> Self {
        Self::new(name_of(atom), arguments_of(atom).len())
    }

    /// Reads `name/arity`.
    pub fn parse(text: &'a str) -> Option<Self> {
        let (name, arity) = text.rsplit_once('/')?;
        (is_atom(name) && !name.contains('(')).then_some(Self::new(name, arity.parse().ok()?))
    }

    /// The name as an atom starts with it.
    pub fn signed_name(self) -> String {
        format!("{}{}", if self.is_negated { "-" } else { "" }, self.name)
    }

    /// `X1,X2` for two arguments.
    pub fn variables(self) -> String {
        (1..=self.arity).map(|number| format!("X{number}")).collect::<Vec<_>>().join(",")
    }

    /// The atom that matches all atoms of the predicate, such as `p(X1,X2)`.
    pub fn general_atom(self) -> String {
        let name = self.signed_name();
        if self.arity == 0 { name } else { format!("{name}({})", self.variables()) }
    }
}

impl fmt::Display for Predicate<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.signed_name(), self.arity)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arity_ignores_commas_in_strings_and_inner_terms() {
        assert_eq!(Predicate::of("-p(f(1,2),\"a,\\\")\",(3,))").to_string(), "-p/3");
        assert_eq!(Predicate::of("p").to_string(), "p/0");
    }
}
