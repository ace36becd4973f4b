//! One statement of a program, with its place.

use std::borrow::Cow;

use super::{ProgramPart, Source};
use crate::base::{Location, Place};
use crate::syntax::{self, StatementKind, Tree};

/// The number of a statement among all those of a program, in the order of its files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StatementId(pub(super) u32);

impl StatementId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug)]
pub(crate) struct Statement<'a> {
    pub id: StatementId,
    pub kind: StatementKind,
    pub text: &'a str,
    pub source: &'a Source,
    pub place: Place,
    /// The overall line that it starts on.
    pub line: u32,
    pub part: &'a ProgramPart,
    /// Nothing for a fact or a plain ground rule, as a million of those must not each keep a tree.
    pub(super) tree: Option<Box<Tree<'a>>>,
}

impl<'a> Statement<'a> {
    /// The spans of the tree count from the start of the statement's file. It may lack the comments before it.
    pub fn tree(&self) -> Cow<'_, Tree<'a>> {
        let parse = || syntax::statement_at(&self.source.text, self.place.span.start(), self.line_in_file());
        self.tree.as_deref().map_or_else(|| Cow::Owned(parse()), Cow::Borrowed)
    }

    /// What tells its instances apart: its global variables, and then the parameter of its part.
    pub fn variables(&self) -> Vec<&'a str> {
        let mut variables = self.tree().global_variables();
        variables.extend(self.parameters());
        variables
    }

    pub fn parameters(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.part.parameters.iter().map(String::as_str)
    }

    pub fn line_in_file(&self) -> u32 {
        self.line - self.source.first_line + 1
    }

    pub fn location(&self) -> Location {
        Location { file: self.source.name.clone(), line: self.line_in_file() }
    }
}
