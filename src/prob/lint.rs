//! The `lint` function, which takes plain programs and those for `prob`.
//!
//! The checks see the translation of a probabilistic program into plain clingo. Those of their findings that also
//! hold for the user's text are moved back there.

use std::collections::BTreeSet;

use super::misspelt::misspellings;
use super::model::check_plain_numbers;
use super::problog::{self, Dialect, Language, PREFIX, RUN_PROBLOG, Translation, USE_PROBLOG};
use super::rewrite::{Heads, Rewritten, Template, defined_predicates, rewrite};
use super::source::Text;
use crate::base::{Budget, Diagnostic, Error, Result, Severity};
use crate::diagnose::lint::checks::{predicates, validity, variables};
use crate::diagnose::lint::{Finding, Grounded, Lints, Programs, find, known_code};
use crate::ground::input::Input;
use crate::program::Grounding;
use crate::source::{Source, Sources};
use crate::syntax::{self, Span, StatementKind};

/// How [`lint`] works.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LintOptions {
    /// The codes of the checks to leave out.
    pub allowed: Vec<String>,
    /// Whether to keep to the checks of the text, even if the program has all its input.
    pub skips_grounding: bool,
    /// The language of a probabilistic program, if the names of its files are not to tell.
    pub dialect: Option<Dialect>,
}

/// Looks for mistakes in a program's text, and in its ground program if it has all its input.
///
/// ```
/// let input = aspkern::Input::new().text("p.lp", "edge(1,2). linked(X,Y) :- egde(X,Y).");
/// let lints = aspkern::lint(&input, &Default::default(), &Default::default())?;
/// assert!(lints.to_string().contains("did you mean edge/2?"));
/// # Ok::<(), aspkern::Error>(())
/// ```
///
/// # Errors
///
/// [`Refused`](crate::ErrorKind::Refused) for input that is unreadable or no text, and
/// [`Usage`](crate::ErrorKind::Usage) for an unknown code. A syntax error is a finding.
pub fn lint(input: &Input, options: &LintOptions, budget: &Budget) -> Result<Lints> {
    let (sources, _) = input.sources()?;
    lint_sources(sources, input.grounding(), options, budget)
}

pub(crate) fn lint_sources(
    sources: Sources,
    grounding: &Grounding,
    options: &LintOptions,
    budget: &Budget,
) -> Result<Lints> {
    let allowed = options.allowed.iter().map(|code| known_code(code).map_err(Error::usage));
    let allowed = allowed.collect::<Result<Vec<_>>>()?;
    let mut lints = if is_probabilistic(&sources, options) {
        let findings = check(&sources, grounding, options.dialect, budget)?;
        Lints::new(sources, findings, Grounded::No)
    } else {
        Lints::of(sources, grounding, !options.skips_grounding, budget)?
    };
    lints.findings.retain(|finding| !allowed.contains(&finding.check.code));
    Ok(lints)
}

/// People also give clingo programs a name that ends in `.pl`, so such a name alone is not enough.
fn is_probabilistic(sources: &Sources, options: &LintOptions) -> bool {
    let has_own_theory = sources.files().iter().any(|source| source.text.contains("#theory"));
    let is_meant = |Source { name, text, .. }: &Source| {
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
    sources.files().iter().any(is_meant)
}

fn check(
    sources: &Sources,
    grounding: &Grounding,
    dialect: Option<Dialect>,
    budget: &Budget,
) -> Result<Vec<Finding>> {
    let text = Text::new(sources.clone(), &Input::new(), dialect);
    let (translated, Translation { mistakes, language, .. }) = text.translation();
    // If some statement could not be translated, there is no plain program to check.
    let rewritten = match mistakes.is_empty() {
        true => rewrite(sources, &translated, Heads::PicksAndReads).map_err(|error| error.diagnostics()),
        false => Err(mistakes.into_iter().map(|mistake| text.worded(mistake)).collect()),
    };
    let wrong = |it: &Template| Some(text.diagnostic(check_plain_numbers(it).err()?, it.place));
    let refusals = match &rewritten {
        Ok(rewritten) => rewritten.templates.iter().filter_map(wrong).collect(),
        Err(refusals) => refusals.clone(),
    };

    let mut findings: Vec<_> = refusals.into_iter().filter_map(|it| refusal(sources, it)).collect();
    for (place, predicate, meant) in misspellings(&translated, &defined_predicates(&translated)) {
        findings.push(predicates::unused(place, predicate, Some(meant)));
    }
    let Ok(Rewritten { sources: plain, .. }) = rewritten else { return Ok(findings) };

    // gringo's own `-c` knows neither decimals nor fractions.
    let mut grounding = grounding.clone();
    for constant in grounding.constants.iter_mut().filter(|constant| constant.contains(['.', '/'])) {
        *constant = format!("{}=0", constant.split('=').next().unwrap_or_default());
    }
    let (found, _) = find(&plain, &grounding, false, budget)?;
    let start = |it: &Finding| (it.check.code, it.place.file, it.place.span.start());
    let told: BTreeSet<_> = findings.iter().map(start).collect();
    let found = found.into_iter().filter(|finding| applies(finding, language));
    findings
        .extend(found.filter_map(|it| moved(it, &plain, sources)).filter(|it| !told.contains(&start(it))));
    Ok(findings)
}

/// What only ProbLog can ground, learn or decide is no mistake.
fn refusal(sources: &Sources, diagnostic: Diagnostic) -> Option<Finding> {
    let advice = diagnostic.advice.as_deref().unwrap_or_default();
    let needs_problog = (advice.ends_with(USE_PROBLOG) || advice.ends_with(RUN_PROBLOG))
        && !advice.contains(problog::ASK_FOR_DIALECT);
    let reason = match needs_problog && advice.ends_with(USE_PROBLOG) {
        true => "`aspkern prob` refuses the program, unless ProbLog grounds it",
        false => "`aspkern prob` refuses the program",
    };
    let (check, severity) = match &diagnostic.message {
        _ if needs_problog => (&validity::NEEDS_PROBLOG, Severity::Hint),
        message if message.starts_with("syntax error") => (&validity::SYNTAX_ERROR, Severity::Error),
        _ => (&validity::REJECTED, Severity::Error),
    };
    Some(Finding { severity, reason, ..validity::refusal(check, sources, diagnostic)? })
}

fn applies(finding: &Finding, language: Language) -> bool {
    let programs = if language == Language::Clingo { Programs::Probabilistic } else { Programs::ProbLog };
    // Only an error may speak of a name that the translation has made.
    let is_generated =
        finding.suggestion.iter().chain([&finding.message]).any(|words| words.contains(PREFIX));
    finding.check.holds_for >= programs && (finding.severity == Severity::Error || !is_generated)
}

/// A statement may have been written anew as a whole, so the marked words are looked for in the user's statement.
fn moved(mut finding: Finding, plain: &Sources, sources: &Sources) -> Option<Finding> {
    let (source, words) =
        (&sources.files()[finding.place.file], problog::restored(plain.text(finding.place)));
    let (translated, place) = plain.earlier(finding.place)?;
    // The rules that derive the heads from the picks were inserted just after their statement.
    let last_byte = Span::new(place.span.end().saturating_sub(1), place.span.end());
    let statement = translated.model().statement_at(place.with(last_byte)).map_or(place, |it| it.place);
    let [direct, statement] = [place, statement].map(|it| translated.original(it).span);

    let name = words.split('(').next().unwrap_or_default();
    let places = occurrences(name, statement, &source.text);
    if finding.is(&variables::SINGLETON) && places.len() != 1 {
        return None;
    }
    finding.place.span =
        if direct.of(&source.text) == words { direct } else { places.last().copied().unwrap_or(statement) };
    (finding.related, finding.marks) = Default::default();
    if finding.severity == Severity::Error {
        finding.message = problog::restored(&finding.message);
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
