//! Keeps an output from replacing a program.
//!
//! In `analyze --html encoding.lp data.lp`, the user has forgotten the name of the page. encoding.lp is then not an
//! input of the run, so only its content shows that it must not be overwritten.

use std::fs::File;
use std::path::Path;

use super::content::Content;
use crate::base::{Error, Result};
use crate::program::format::{Format, answers, decode};
use crate::syntax::{self, Directive, Kind, Operator, StatementKind, Tree};

/// How much of a file is looked at.
const SAMPLE_BYTES: u64 = 1 << 20;

/// With one of these, a file counts as a program even if it is full of mistakes.
const EXTENSIONS: [&str; 6] = ["lp", "asp", "pl", "problog", "dl", "dlv"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Holding {
    /// A program as aspkern writes them, which an earlier run may have left.
    Ground,
    Source,
}

pub(super) fn refuse_program(path: &Path, content: Content) -> Result<()> {
    let what = match holding(path) {
        Some(Holding::Source) => "a program",
        Some(Holding::Ground) if content != Content::Program => "a ground program",
        _ => return Ok(()),
    };
    Err(Error::usage(format!(
        "{} holds {what}, and will not be overwritten; name another file for the output, or remove this one first",
        path.display()
    )))
}

fn holding(path: &Path) -> Option<Holding> {
    // Opening a named pipe would wait for a writer.
    let text = decode::start_of(File::open(Some(path).filter(|path| path.is_file())?).ok()?, SAMPLE_BYTES);
    match Format::detect(text.as_bytes()) {
        Format::Aspif | Format::Smodels => return Some(Holding::Ground),
        Format::Dimacs => return None,
        Format::Lp => {}
    }

    let mut statements: Vec<_> = syntax::statements(&text).collect();
    let is_cut = text.len() as u64 >= SAMPLE_BYTES;
    if is_cut && statements.len() > 1 {
        statements.pop();
    }
    let has_mistake = statements.iter().any(|statement| statement.kind() == StatementKind::Opaque);
    // Diffs and answer sets may be made of valid statements for the most part.
    if has_mistake && (text.starts_with("--- ") || is_a_solvers_output(&text)) {
        return None;
    }

    let size = |statement: &Tree<'_>| statement.text().len();
    let (all, valid): (usize, usize) =
        (statements.iter().map(size).sum(), statements.iter().filter(|it| is_valid(it)).map(size).sum());
    let is_named_so = path.extension().is_some_and(|own| EXTENSIONS.iter().any(|known| own == *known));
    let has_rule_or_comment = || text.contains(":-") || text.trim_start().starts_with('%');
    if 2 * valid <= all {
        return (is_named_so && has_rule_or_comment()).then_some(Holding::Source);
    }
    let is_ours = has_our_layout(&text, &statements) && !statements.iter().any(is_of_a_source);
    Some(if is_ours { Holding::Ground } else { Holding::Source })
}

/// Tells an earlier run's output from an instance, which is ground too. aspkern writes one statement to a line. A
/// conflict has its origin in a comment on each, and a form has no comment, and `#show.` if it starts with a fact.
fn has_our_layout(text: &str, statements: &[Tree<'_>]) -> bool {
    let rests: Option<Vec<_>> =
        text.lines().zip(statements).map(|(line, statement)| line.strip_prefix(statement.text())).collect();
    let starts_with_a_fact = statements.first().is_some_and(|first| first.kind() == StatementKind::Fact);
    rests.is_some_and(|rests| {
        let is_a_form = rests.iter().all(|rest| rest.is_empty())
            && (!starts_with_a_fact || text.lines().any(|line| line == "#show."));
        is_a_form || rests.iter().all(|rest| rest.starts_with("  % "))
    })
}

/// In clingo's formats, or in that of the ASP competitions.
fn is_a_solvers_output(text: &str) -> bool {
    !matches!(answers::read("", text), Ok(None))
        || text.lines().any(|line| matches!(line, "ANSWER" | "INCONSISTENT"))
}

/// In clingo's language, or with ProbLog's `::` in its first line.
fn is_valid(statement: &Tree<'_>) -> bool {
    let before_colons = statement.text().split_once("::").map(|(before, _)| before);
    statement.kind() != StatementKind::Opaque
        || before_colons.is_some_and(|it| !it.contains(['\n', '|', '"']))
}

/// Whether it has anything that aspkern never writes.
fn is_of_a_source(statement: &Tree<'_>) -> bool {
    let is_source_token =
        |kind| matches!(kind, Kind::Variable | Kind::Anonymous | Kind::Operator(Operator::Interval));
    statement.kind() == StatementKind::Opaque
        || syntax::tokens(statement.text()).any(|token| is_source_token(token.kind))
        || matches!(
            statement.directive(),
            Some(
                Directive::Const { .. }
                    | Directive::IncludeFile(_)
                    | Directive::IncludeBuiltIn(_)
                    | Directive::Program { .. }
                    | Directive::Script { .. }
            )
        )
}
