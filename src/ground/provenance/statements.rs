//! The statements of a program's source files that can decide its answer sets.

use crate::base::error::Location;
use crate::ground::gringo::scripts;
use crate::program::Program;
use crate::source::{ProgramPart, Sources};
use crate::syntax::{self, Directive, Span, StatementKind};

/// Where a statement stands. It holds no tree, as most statements of a large file are never looked at.
#[derive(Clone, Debug)]
pub(crate) struct Statement<'p> {
    pub kind: StatementKind,
    pub text: &'p str,
    /// The index of its file, its bytes there, and its overall line.
    pub file: usize,
    pub span: Span,
    pub line: u32,
    pub part: &'p ProgramPart,
}

impl<'p> Statement<'p> {
    /// Its spans count from the start of the statement.
    pub fn tree(&self) -> syntax::Statement<'p> {
        syntax::statements(self.text).next().expect("a statement has a token")
    }

    /// What tells its instances apart: the global variables of its tree, and then its part's parameter.
    pub fn variables(&self, tree: &syntax::Statement<'p>) -> Vec<&'p str> {
        let mut variables = tree.global_variables();
        variables.extend(self.parameters());
        variables
    }

    pub fn parameters(&self) -> impl Iterator<Item = &'p str> + use<'p> {
        self.part.parameters.iter().map(String::as_str)
    }

    pub fn location(&self, sources: &Sources) -> Location {
        let source = &sources.files()[self.file];
        Location { file: source.name.clone(), line: self.line - source.first_line + 1 }
    }
}

/// Those of the parts that may have been grounded.
pub(crate) fn statements(program: &Program) -> Vec<Statement<'_>> {
    grounded(program, |tree| tree.kind() != StatementKind::Other)
}

/// Likewise `#minimize`, `#maximize` and `:~`.
pub(crate) fn cost_statements(program: &Program) -> Vec<Statement<'_>> {
    grounded(program, |tree| {
        matches!(tree.directive(), Some(Directive::Weak(_) | Directive::Optimize { .. }))
    })
}

/// Likewise all but those that arrange the text, such as `#program` and `#include`.
pub(crate) fn editable_statements(program: &Program) -> Vec<Statement<'_>> {
    use Directive::{IncludeBuiltIn, IncludeFile, Program, Script, Theory};
    grounded(program, |tree| {
        !matches!(
            tree.directive(),
            Some(IncludeBuiltIn(_) | IncludeFile(_) | Program { .. } | Script { .. } | Theory { .. })
        )
    })
}

fn grounded(program: &Program, is_wanted: impl Fn(&syntax::Statement<'_>) -> bool) -> Vec<Statement<'_>> {
    let last_step = program.grounding.as_ref().and_then(|grounding| grounding.steps);
    let has_main = last_step.is_none() && scripts::has_main(&program.sources);
    let is_grounded = |part: &ProgramPart| {
        part.is_base()
            || has_main
            || part.first_step().zip(last_step).is_some_and(|(first, last)| first <= last)
    };

    let mut statements = Vec::new();
    for (file, source) in program.sources.files().iter().enumerate() {
        for tree in syntax::statements(&source.text) {
            let (kind, line) = (tree.kind(), source.first_line + tree.line - 1);
            let part = source.part_at(tree.span.start());
            if is_wanted(&tree) && is_grounded(part) {
                statements.push(Statement { kind, text: tree.text(), file, span: tree.span, line, part });
            }
        }
    }
    statements
}
