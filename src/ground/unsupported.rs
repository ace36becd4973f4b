//! The features that are refused by name, before or after gringo has seen them.

use crate::diagnostic::{Diagnostic, Mark, Severity};
use crate::error::{Error, Result};
use crate::format::aspif::THEORY_ADVICE;
use crate::program::{Source, Sources};
use crate::syntax::{self, Directive, Span};

const ONE_STEP: &str = "Put the rules of a fixed number of steps in the base part, with `time(1..n).`";

/// It quotes the place.
pub(crate) fn refusal(cause: String, source: &Source, span: Span) -> Error {
    // The first line is enough of a script.
    let first_line = span.of(&source.text).lines().next().unwrap_or_default();
    let mark =
        Mark { bytes: span.start()..span.start() + first_line.len(), label: String::new(), is_primary: true };
    Error::diagnosed(vec![Diagnostic::new(Severity::Error, cause).marking(
        &source.name,
        &source.text,
        vec![mark],
    )])
}

pub(crate) fn refuse_unsupported(source: &Source) -> Result<()> {
    if !["#script", "#program", "#include"].iter().any(|keyword| source.text.contains(keyword)) {
        return Ok(());
    }
    for statement in syntax::statements(&source.text) {
        let cause = match statement.directive() {
            Some(Directive::Script { .. }) => {
                "#script needs an outside grounder, because the embedded gringo runs no \
                Python or Lua. Add --grounder 'clingo --mode=gringo'"
                    .to_owned()
            }
            Some(Directive::IncludeBuiltIn(name)) => {
                format!("multi-step programs (#include <{name}>) are not supported. {ONE_STEP}")
            }
            Some(part @ Directive::Program { name, .. }) if !part.starts_base_part() => format!(
                "multi-step programs (#program {name}) are not supported. {ONE_STEP} To ignore this part, as \
                 plain clingo does, add --grounder 'clingo --mode=gringo'"
            ),
            _ => continue,
        };
        return Err(refusal(cause, source, statement.span));
    }
    Ok(())
}

/// It points at the first theory atom.
pub(super) fn theory_refusal(sources: &Sources) -> Error {
    for source in sources.files() {
        for statement in syntax::statements(&source.text) {
            if let Some(atom) = statement.theory_atoms().next() {
                return refusal(THEORY_ADVICE.to_owned(), source, atom.start.to(atom.name.span()));
            }
        }
    }
    Error::refused(THEORY_ADVICE)
}
