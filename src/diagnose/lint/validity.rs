//! The errors for which clingo would reject the program, all in one run.
//!
//! Our parser finds the syntax errors. gringo then checks the other statements, and grounds nothing.

use super::finding::{Finding, Flaw};
use super::survey::Survey;
use crate::base::budget::Budget;
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::error::{ErrorKind, Result};
use crate::base::place::Place;
use crate::ground::gringo;
use crate::program::{Grounder, Grounding};
use crate::source::{Rewrite, Sources};
use crate::syntax::{self, Span, StatementKind, Tree};

pub(super) fn errors(survey: &Survey<'_>, grounding: &Grounding, budget: &Budget) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    for entry in &survey.entries {
        if let Some(mistake) = syntax::mistake(&entry.tree) {
            let diagnostic = gringo::syntax_error(&survey.sources.files()[entry.file], mistake);
            findings.extend(finding(survey.sources, diagnostic));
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
        Err(error) if error.kind() == ErrorKind::Refused => {
            let placed: Vec<_> =
                error.diagnostics().into_iter().filter_map(|it| finding(survey.sources, it)).collect();
            if placed.is_empty() && findings.is_empty() {
                return Err(error);
            }
            findings.extend(placed);
        }
        outcome => _ = outcome?,
    }
    Ok(findings)
}

/// Without the syntax errors, and the statements that have no variable. Blanks stand in their place, so that all else keeps its line and its bytes.
fn to_be_checked(survey: &Survey<'_>) -> Sources {
    let is_left_out = |tree: &Tree<'_>| match tree.kind() {
        StatementKind::Rule | StatementKind::Constraint => {
            tree.occurrences().is_empty() && tree.theory_atoms().next().is_none()
        }
        kind => kind == StatementKind::Opaque,
    };
    let others = survey.entries.iter().filter(|entry| is_left_out(&entry.tree));
    let mut sites: Vec<_> = others.map(|entry| entry.site(entry.tree.span)).collect();
    for (file, runs) in survey.fact_runs.iter().enumerate() {
        sites.extend(runs.iter().map(|&span| Place { file, span }));
    }
    sites.sort_unstable();

    let blanked =
        |site: &Place| survey.text(*site).bytes().map(|it| if it == b'\n' { '\n' } else { ' ' }).collect();
    let mut rewrite = Rewrite::new(survey.sources);
    for site in &sites {
        let blanks: String = blanked(site);
        rewrite.replace(*site, blanks);
    }
    rewrite.apply()
}

/// Where a message about the text of some file has its first mark.
pub(super) fn site_of(sources: &Sources, diagnostic: &Diagnostic) -> Option<Place> {
    let name = &diagnostic.location.as_ref()?.file;
    let file = sources.files().iter().position(|source| source.name == *name)?;
    let bytes = diagnostic.marks().into_iter().next()?.bytes;
    Some(Place { file, span: Span::new(bytes.start, bytes.end) })
}

fn finding(sources: &Sources, diagnostic: Diagnostic) -> Option<Finding> {
    let site = site_of(sources, &diagnostic).filter(|_| diagnostic.severity == Severity::Error)?;
    let code = match &diagnostic.message {
        message if message.starts_with("syntax error") => "syntax-error",
        message if message.contains("unsafe") => "unsafe-variable",
        _ => "rejected",
    };
    let flaw = Flaw::Invalid { code, diagnostic: Box::new(diagnostic) };
    Some(Finding { flaw, severity: Severity::Error, site, related: None })
}
