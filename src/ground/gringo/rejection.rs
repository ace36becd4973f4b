//! Says why gringo rejected a program. gringo decides that it is invalid, and our parser finds the words.

use super::block::Block;
use super::messages::{Part, parts};
use super::unsafe_variables;
use super::unsupported::theory_refusal;
use crate::base::error::{Error, USE_PROB};
use crate::base::{Diagnostic, Mark, Severity};
use crate::source::{Source, Sources, Statement};
use crate::syntax::{self, Mistake, Predicate};

const SHOWN_ERRORS: usize = 5;

/// With `is_exhaustive`, every error that gringo has found is told.
pub(super) fn refusal(messages: &[String], block: &Block<'_>, is_exhaustive: bool) -> Error {
    let sources = block.sources;
    let mut errors: Vec<_> = messages.iter().map(|message| parts(message, block)).collect();
    errors.retain(|parts| parts.first().is_some_and(|first| first.severity == Severity::Error));
    let Some(first) = errors.first().map(|parts| parts[0].heading) else {
        return Error::refused("gringo failed, and gave no reason");
    };
    if first.contains("theory atom") {
        return theory_refusal(sources);
    }

    if let Some((atom, _)) =
        first.strip_prefix("redefinition of atom <'").and_then(|rest| rest.rsplit_once("',"))
    {
        return redefinition(atom, sources);
    }

    let is_about_syntax = first.starts_with("syntax error") || first.starts_with("lexer error");
    if let Some(diagnostic) = first_probability(sources).filter(|_| is_about_syntax) {
        return Error::diagnosed(vec![diagnostic]);
    }
    let mut diagnostics = if is_about_syntax { syntax_errors(sources) } else { Vec::new() };
    if diagnostics.is_empty() {
        // gringo repeats an error for each member of a pool.
        let mut worded: Vec<_> = errors.iter().map(|parts| in_plain_words(parts, sources)).collect();
        worded.dedup();
        diagnostics = worded
            .into_iter()
            .take(if is_exhaustive { usize::MAX } else { SHOWN_ERRORS })
            .flatten()
            .collect();
    }
    Error::diagnosed(diagnostics)
}

/// For a probabilistic program, whose other ProbLog syntax is then beside the point.
fn first_probability(sources: &Sources) -> Option<Diagnostic> {
    sources.files().iter().find_map(|source| {
        let span = syntax::prolog::first_probability(&source.text)?;
        let cause = "a probability before `::` is ProbLog syntax";
        Some(source.diagnostic(Severity::Error, cause, span).advising(USE_PROB.to_owned()))
    })
}

/// It points at the first rule of a step for the atom's predicate.
pub(super) fn redefinition(atom: &str, sources: &Sources) -> Error {
    let cause = format!(
        "{atom} is derived in two steps, which clingo's loop rejects unless its solver happens to settle the atom \
         in between; give it the step as an argument"
    );
    match sources.model().definitions(Predicate::of(atom)).find(|it| it.part.first_step().is_some()) {
        Some(statement) => super::refusal(cause, statement.source, statement.place.span.range()),
        None => Error::refused(cause),
    }
}

fn in_plain_words(parts: &[Part<'_>], sources: &Sources) -> Vec<Diagnostic> {
    match unsafe_variables::diagnostic(parts, sources) {
        Some(diagnostic) => vec![diagnostic],
        None => parts.iter().map(|part| part.diagnostic(sources)).collect(),
    }
}

fn syntax_errors(sources: &Sources) -> Vec<Diagnostic> {
    let error =
        |statement: &Statement<'_>| Some(syntax_error(statement.source, syntax::mistake(&statement.tree())?));
    sources.model().elaborate().filter_map(error).take(SHOWN_ERRORS).collect()
}

pub(crate) fn syntax_error(
    source: &Source,
    Mistake { cause, span, label, related, advice }: Mistake,
) -> Diagnostic {
    let mut marks = vec![Mark { bytes: span.range(), label, is_primary: true }];
    marks.extend(related.map(|(span, label)| Mark { bytes: span.range(), label, is_primary: false }));
    let diagnostic = Diagnostic::new(Severity::Error, format!("syntax error: {cause}")).advising(advice);
    diagnostic.marking(&source.name, &source.text, marks)
}
