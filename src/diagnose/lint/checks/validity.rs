//! The errors for which clingo would reject the program, all in one run.
//!
//! Our parser finds the syntax errors. gringo then checks the other statements, and grounds nothing.

use std::collections::BTreeSet;

use super::{Check, Entry, Finding, Programs, Survey};
use crate::base::{Budget, Diagnostic, ErrorKind, Place, Result, Severity, Span};
use crate::ground::gringo;
use crate::program::{Grounder, Grounding};
use crate::source::{Rewrite, Sources};
use crate::syntax::{self, StatementKind};

pub(crate) const SYNTAX_ERROR: Check = Check::new("syntax-error", "`e(,).`").holds_for(Programs::ProbLog);
const UNSAFE: Check = Check::new("unsafe-variable", "`c(X) :- not d(X).`").holds_for(Programs::ProbLog);
pub(crate) const REJECTED: Check = Check::new("rejected", "`#const a = a.`").holds_for(Programs::ProbLog);
pub(crate) const NEEDS_PROBLOG: Check =
    Check::new("needs-problog", "a list in a ProbLog file").hint_if("always").holds_for(Programs::ProbLog);

pub(crate) fn errors(survey: &Survey<'_>, grounding: &Grounding, budget: &Budget) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    for entry in &survey.entries {
        if let Some(mistake) = syntax::mistake(&entry.tree) {
            let diagnostic = gringo::syntax_error(entry.statement.source, mistake);
            findings.extend(error(survey.sources, diagnostic));
        }
    }

    let sources = to_be_checked(survey);
    let theory = gringo::theory::usage(&sources);
    let settings = Grounding {
        grounder: Grounder::Embedded,
        only_checks: true,
        skips_scripts: true,
        frees_theory: theory.has_atom && !theory.has_definition,
        warnings: vec!["none".into()],
        steps: None,
        ..grounding.clone()
    };
    match gringo::ground(Rewrite::new(&sources), &settings, budget) {
        Err(failure) if failure.kind() == ErrorKind::Refused => {
            let placed: Vec<_> =
                failure.diagnostics().into_iter().filter_map(|it| error(survey.sources, it)).collect();
            if placed.is_empty() && findings.is_empty() {
                return Err(failure);
            }
            findings.extend(placed);
        }
        outcome => _ = outcome?,
    }
    Ok(findings)
}

/// The text without syntax errors, and without the facts and rules that have no variable. Blanks stand in their place,
/// so that all else keeps its line and its bytes.
fn to_be_checked(survey: &Survey<'_>) -> Sources {
    let is_kept = |Entry { statement, tree, .. }: &&Entry<'_>| match statement.kind {
        StatementKind::Fact | StatementKind::Rule | StatementKind::Constraint => {
            !tree.occurrences().is_empty() || tree.theory_atoms().next().is_some()
        }
        kind => kind != StatementKind::Opaque,
    };
    let kept: BTreeSet<_> = survey.entries.iter().filter(is_kept).map(|entry| entry.statement.id).collect();
    let mut rewrite = Rewrite::new(survey.sources);
    for run in survey
        .model
        .statements()
        .chunk_by(|a, b| a.place.file == b.place.file && kept.contains(&a.id) == kept.contains(&b.id))
    {
        if !kept.contains(&run[0].id) {
            let place = run[0].place.with(run[0].place.span.to(run[run.len() - 1].place.span));
            let blanks = survey.sources.text(place).bytes().map(|it| if it == b'\n' { '\n' } else { ' ' });
            rewrite.replace(place, String::from_iter(blanks));
        }
    }
    rewrite.apply()
}

/// Where a message about the text of some file has its first mark.
pub(super) fn place_of(sources: &Sources, diagnostic: &Diagnostic) -> Option<Place> {
    let name = &diagnostic.location.as_ref()?.file;
    let file = sources.files().iter().position(|source| source.name == *name)?;
    let bytes = diagnostic.marks().into_iter().next()?.bytes;
    Some(Place { file, span: Span::new(bytes.start, bytes.end) })
}

fn error(sources: &Sources, diagnostic: Diagnostic) -> Option<Finding> {
    let check = match &diagnostic.message {
        _ if diagnostic.severity != Severity::Error => return None,
        message if message.starts_with("syntax error") => &SYNTAX_ERROR,
        message if message.contains("unsafe") => &UNSAFE,
        _ => &REJECTED,
    };
    refusal(check, sources, diagnostic)
}

/// An error with the words and marks of a message. Nothing if that message is about no place in the text.
pub(crate) fn refusal(check: &'static Check, sources: &Sources, diagnostic: Diagnostic) -> Option<Finding> {
    let reason = diagnostic.reason.unwrap_or("clingo rejects the program");
    let finding = check.warning(place_of(sources, &diagnostic)?, &diagnostic.message, reason);
    Some(Finding {
        severity: Severity::Error,
        marks: diagnostic.marks(),
        suggestion: diagnostic.advice,
        ..finding
    })
}
