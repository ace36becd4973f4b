//! The statements of a program's source files that can decide its answer sets.

use crate::ground::gringo::scripts;
use crate::program::Program;
use crate::source::{ProgramPart, Role, Statement};
use crate::syntax::{Directive, StatementKind};

/// Those of the parts that may have been grounded.
pub(crate) fn statements(program: &Program) -> Vec<&Statement<'_>> {
    grounded(program, |statement| statement.kind != StatementKind::Other)
}

/// Likewise `#minimize`, `#maximize` and `:~`.
pub(crate) fn cost_statements(program: &Program) -> Vec<&Statement<'_>> {
    grounded(program, |statement| {
        statement.kind == StatementKind::Other && program.sources.model().role(statement) == Role::Cost
    })
}

/// Likewise all but those that arrange the text, such as `#program` and `#include`.
pub(crate) fn editable_statements(program: &Program) -> Vec<&Statement<'_>> {
    use Directive::{IncludeBuiltIn, IncludeFile, Program, Script, Theory};
    grounded(program, |statement| {
        statement.kind != StatementKind::Other
            || !matches!(
                statement.tree().directive(),
                Some(IncludeBuiltIn(_) | IncludeFile(_) | Program { .. } | Script { .. } | Theory { .. })
            )
    })
}

fn grounded(program: &Program, is_wanted: impl Fn(&Statement<'_>) -> bool) -> Vec<&Statement<'_>> {
    let last_step = program.grounding.as_ref().and_then(|grounding| grounding.steps);
    let has_main = last_step.is_none() && scripts::has_main(&program.sources);
    let is_grounded = |part: &ProgramPart| {
        part.is_base()
            || has_main
            || part.first_step().zip(last_step).is_some_and(|(first, last)| first <= last)
    };

    program.sources.model().statements().iter().filter(|it| is_wanted(it) && is_grounded(it.part)).collect()
}
