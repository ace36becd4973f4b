//! The statements of a program's source files that can decide its answer sets.

use std::ops::Range;

use crate::error::Location;
use crate::format::text::{Outline, StatementKind, statement_spans};
use crate::program::Sources;

#[derive(Clone, Debug)]
pub(crate) struct Statement<'p> {
    pub kind: StatementKind,
    pub text: &'p str,
    /// The index of its file, its bytes there, and its overall line.
    pub file: usize,
    pub span: Range<usize>,
    pub line: u32,
}

impl<'p> Statement<'p> {
    pub fn outline(&self) -> Outline<'p> {
        Outline::new(self.text)
    }

    pub fn location(&self, sources: &Sources) -> Location {
        let source = &sources.files()[self.file];
        Location { file: source.name.clone(), line: self.line - source.first_line + 1 }
    }
}

pub(crate) fn statements(sources: &Sources) -> Vec<Statement<'_>> {
    let mut statements = Vec::new();
    for (file, source) in sources.files().iter().enumerate() {
        for (span, line) in statement_spans(&source.text) {
            let text = &source.text[span.clone()];
            // Most statements of a large file are facts, and need no outline to show it.
            let is_plain_fact = crate::format::text::is_atom(text.trim_end_matches('.'));
            let kind = if is_plain_fact { StatementKind::Fact } else { Outline::new(text).kind };
            statements.extend((kind != StatementKind::Other).then(|| Statement {
                kind,
                text,
                file,
                span,
                line: source.first_line + line - 1,
            }));
        }
    }
    statements
}
