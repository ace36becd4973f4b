//! The statements of a program's source files that can decide its answer sets.

use crate::error::Location;
use crate::program::Sources;
use crate::syntax::{self, Span, StatementKind};

/// Where a statement stands. It holds no tree, as most statements of a large file are never looked at.
#[derive(Clone, Debug)]
pub(crate) struct Statement<'p> {
    pub kind: StatementKind,
    pub text: &'p str,
    /// The index of its file, its bytes there, and its overall line.
    pub file: usize,
    pub span: Span,
    pub line: u32,
}

impl<'p> Statement<'p> {
    /// Its spans count from the start of the statement.
    pub fn tree(&self) -> syntax::Statement<'p> {
        syntax::statements(self.text).next().expect("a statement has a token")
    }

    pub fn location(&self, sources: &Sources) -> Location {
        let source = &sources.files()[self.file];
        Location { file: source.name.clone(), line: self.line - source.first_line + 1 }
    }
}

pub(crate) fn statements(sources: &Sources) -> Vec<Statement<'_>> {
    let mut statements = Vec::new();
    for (file, source) in sources.files().iter().enumerate() {
        for tree in syntax::statements(&source.text) {
            let (kind, line) = (tree.kind(), source.first_line + tree.line - 1);
            if kind != StatementKind::Other {
                statements.push(Statement { kind, text: tree.text(), file, span: tree.span, line });
            }
        }
    }
    statements
}
