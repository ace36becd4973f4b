//! Lints a program for `prob`. The other checks see its translation into plain clingo, and those of their findings
//! that also hold for the user's text are moved back there.

use super::finding::{Finding, Flaw};
use super::survey::Survey;
use super::validity::site_of;
use super::{Grounded, LintOptions, find};
use crate::base::budget::Budget;
use crate::base::diagnostic::{Diagnostic, Mark, Severity};
use crate::base::error::Result;
use crate::base::place::Place;
use crate::prob::problog::{self, Dialect, Language, PREFIX, RUN_PROBLOG, USE_PROBLOG};
use crate::prob::{Misspelling, Plain, review};
use crate::program::Grounding;
use crate::source::{Source, Sources};
use crate::syntax::{self, Span, StatementKind};

/// The checks that hold in both languages, whatever the probabilities are.
const FOR_BOTH: [&str; 6] = [
    "undefined-predicate",
    "input-predicates",
    "unused-predicate",
    "misspelt-constant",
    "singleton-variable",
    "no-base-case",
];
const FOR_CLINGO: [&str; 5] =
    ["undefined-constant", "global-variable", "local-variable", "collapsing-tuples", "negated-pool"];

/// People also give clingo programs a name that ends in `.pl`, so such a name alone is not enough.
pub(super) fn is_meant(sources: &Sources, options: &LintOptions) -> bool {
    let has_own_theory = sources.files().iter().any(|source| source.text.contains("#theory"));
    let is_probabilistic = |Source { name, text, .. }: &Source| {
        let is_no_clingo = || syntax::statements(text).any(|it| it.kind() == StatementKind::Opaque);
        match options.dialect.or(problog::dialect_by_name(name)) {
            Some(Dialect::ProbLog) => options.dialect.is_some() || text.contains("query(") || is_no_clingo(),
            _ if !has_own_theory && problog::is_plingos(text) => true,
            _ => {
                (problog::first_probability(text).is_some() || problog::has_lone_colon(text))
                    && is_no_clingo()
            }
        }
    };
    sources.files().iter().any(is_probabilistic)
}

pub(super) fn check(
    sources: &Sources,
    grounding: &Grounding,
    options: &LintOptions,
    budget: &Budget,
) -> Result<(Vec<Finding>, Grounded)> {
    let review = review(sources, options.dialect);
    let mut findings: Vec<_> = review.refusals.into_iter().filter_map(|it| refusal(sources, it)).collect();
    for Misspelling { place, predicate, meant } in review.misspellings {
        let flaw = Flaw::UnusedPredicate { predicate, similar: Some(meant.into()), is_mutual: false };
        findings.push(flaw.warning_at(place));
    }
    let Some(plain) = review.plain else { return Ok((findings, Grounded::No)) };

    // gringo's own `-c` knows neither decimals nor fractions.
    let mut grounding = grounding.clone();
    for constant in grounding.constants.iter_mut().filter(|constant| constant.contains(['.', '/'])) {
        *constant = format!("{}=0", constant.split('=').next().unwrap_or_default());
    }
    let options = LintOptions { skips_grounding: true, ..options.clone() };
    let (found, _) = find(&Survey::new(&plain.sources, &grounding), &grounding, &options, budget)?;
    let is_told = |finding: &Finding, told: &[Finding]| {
        told.iter().any(|it| {
            it.flaw.code() == finding.flaw.code()
                && it.site.file == finding.site.file
                && it.site.span.start() == finding.site.span.start()
        })
    };

    let own = findings.len();
    for finding in found.into_iter().filter(|finding| applies(finding, plain.language)) {
        let moved = moved(finding, &plain, sources).filter(|it| !is_told(it, &findings[..own]));
        findings.extend(moved);
    }
    Ok((findings, Grounded::No))
}

/// What only ProbLog can ground, learn or decide is no mistake.
fn refusal(sources: &Sources, mut diagnostic: Diagnostic) -> Option<Finding> {
    let site = site_of(sources, &diagnostic)?;
    let advice = diagnostic.advice.as_deref().unwrap_or_default();
    let (code, severity) = match &diagnostic.message {
        _ if (advice.ends_with(USE_PROBLOG) || advice.ends_with(RUN_PROBLOG))
            && !advice.contains(problog::ASK_FOR_DIALECT) =>
        {
            ("needs-problog", Severity::Hint)
        }
        message if message.starts_with("syntax error") => ("syntax-error", Severity::Error),
        _ => ("rejected", Severity::Error),
    };
    diagnostic.reason = Some(match severity {
        Severity::Hint if advice.ends_with(USE_PROBLOG) => {
            "`aspkern prob` refuses the program, unless ProbLog grounds it"
        }
        _ => "`aspkern prob` refuses the program",
    });
    Some(Finding {
        flaw: Flaw::Invalid { code, diagnostic: Box::new(diagnostic) },
        severity,
        site,
        related: None,
    })
}

fn applies(Finding { flaw, .. }: &Finding, language: Language) -> bool {
    let is_listed =
        FOR_BOTH.contains(&flaw.code()) || language == Language::Clingo && FOR_CLINGO.contains(&flaw.code());
    // Whatever its fields are, none may hold a name that the translation has made.
    matches!(flaw, Flaw::Invalid { .. }) || is_listed && !format!("{flaw:?}").contains(PREFIX)
}

/// A statement may have been written anew as a whole, so the marked words are looked for in the user's statement.
fn moved(mut finding: Finding, plain: &Plain, sources: &Sources) -> Option<Finding> {
    let Place { file, span } = finding.site;
    let (source, words) =
        (&sources.files()[file], problog::restored(span.of(&plain.sources.files()[file].text)));
    let (direct, statement) = (plain.original(file, span), plain.statement(file, span));

    let name = words.split('(').next().unwrap_or_default();
    let places = occurrences(name, statement, &source.text);
    if matches!(finding.flaw, Flaw::Singleton { .. }) && places.len() != 1 {
        return None;
    }
    finding.site.span =
        if direct.of(&source.text) == words { direct } else { places.last().copied().unwrap_or(statement) };
    finding.related = None;

    if let Flaw::Invalid { diagnostic, .. } = &mut finding.flaw {
        let mark = Mark { bytes: finding.site.span.range(), label: String::new(), is_primary: true };
        diagnostic.message = problog::restored(&diagnostic.message);
        **diagnostic = diagnostic.clone().marking(&source.name, &source.text, vec![mark]);
    }
    Some(finding)
}

/// Where a word stands within a span.
fn occurrences(word: &str, within: Span, text: &str) -> Vec<Span> {
    let is_in_word = |it: char| it.is_alphanumeric() || it == '_' || it == '\'';
    let places = within.of(text).match_indices(word).map(|(at, _)| within.start() + at);
    let whole = places.filter(|&at| {
        !word.is_empty()
            && !text[..at].ends_with(is_in_word)
            && !text[at + word.len()..].starts_with(is_in_word)
    });
    whole.map(|at| Span::new(at, at + word.len())).collect()
}
