//! What `#const` and `-c` define.

use rustc_hash::FxHashMap;

use super::{Sources, Statement};
use crate::syntax::{self, Directive, Term};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Constant<'a> {
    /// The defining term.
    pub value: &'a str,
    /// Nothing for `-c`.
    pub statement: Option<&'a Statement<'a>>,
}

impl<'a> Constant<'a> {
    pub fn term(&self) -> Option<Term<'a>> {
        syntax::parse_term(self.value)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Constants<'a>(FxHashMap<&'a str, Constant<'a>>);

impl<'a> Constants<'a> {
    /// Each of the `given` ones is `name=value`, as after `-c`.
    pub fn new(sources: &'a Sources, given: impl IntoIterator<Item = &'a String>) -> Self {
        let mut constants = FxHashMap::default();
        for statement in sources.statements_with("#const") {
            if let Some(&Directive::Const { name, ref value, mode }) = statement.tree().directive()
                && (mode == Some("override") || !constants.contains_key(name))
            {
                constants.insert(name, Constant { value: value.root().text(), statement: Some(statement) });
            }
        }
        for (name, value) in given.into_iter().filter_map(|definition| definition.split_once('=')) {
            constants.insert(name.trim(), Constant { value: value.trim(), statement: None });
        }
        Self(constants)
    }

    pub fn get(&self, name: &str) -> Option<&Constant<'a>> {
        self.0.get(name)
    }

    /// In no particular order.
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.0.keys().copied()
    }
}
