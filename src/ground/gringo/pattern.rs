//! The atom with variables that matches all atoms of a predicate.

use crate::program::format::text::Signature;

pub(crate) struct Pattern<'a> {
    /// With the `-` of classical negation.
    pub name: &'a str,
    /// `X1,X2`, or nothing.
    pub variables: String,
    /// `p(X1,X2)`, or `p`.
    pub atom: String,
}

impl<'a> Pattern<'a> {
    /// From `name/arity`.
    pub fn of(predicate: &'a str) -> Option<Self> {
        let Signature { name, arity } = Signature::parse(predicate)?;
        let variables = (1..=arity).map(|number| format!("X{number}")).collect::<Vec<_>>().join(",");
        let atom = if arity == 0 { name.to_owned() } else { format!("{name}({variables})") };
        Some(Self { name, variables, atom })
    }
}
