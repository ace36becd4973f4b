//! Finds likely mistakes.
//!
//! A warning on a right program costs more trust than a missed one. So each check has a sign that tells a slip
//! from a habit, and without that sign it only gives a hint. All but `instances` and `collisions` work on the text alone.

mod allow;
mod arguments;
mod bodies;
mod collisions;
mod constants;
pub(crate) mod finding;
mod growth;
mod habits;
mod instances;
pub(crate) mod oddities;
mod predicates;
mod probabilistic;
pub(crate) mod probes;
mod recursion;
mod survey;
#[cfg(test)]
mod tests;
mod tuples;
mod validity;
mod values;
mod variables;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use crate::base::budget::Budget;
use crate::base::diagnostic::Severity;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::place::Place;
use crate::ground::gringo::theory;
use crate::ground::input::Input;
use crate::prob::problog::Dialect;
use crate::program::Grounding;
use crate::source::Sources;
use crate::syntax::{Predicate, Span, StatementKind};
use finding::{Finding, Flaw};
use survey::{Survey, Usage};
use tuples::Suspect;

/// How far grounding goes when there is no time limit.
const GROUNDING_TIME: Duration = Duration::from_secs(2);

/// With more findings of one kind in a file, they are a habit.
const MAX_SLIPS: usize = 4;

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

/// The errors, warnings and hints for a program, in the order of its text.
///
/// It displays as `aspkern lint` prints it, and serializes as `--json` does.
#[derive(Clone, Debug)]
pub struct Lints {
    pub(crate) sources: Sources,
    pub(crate) findings: Vec<Finding>,
    pub(crate) grounding: Grounded,
}

/// Whether the checks that need the ground program have run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Grounded {
    Yes,
    No,
    CutShort,
}

impl Lints {
    /// Whether there is no error and no warning. There may be hints.
    pub fn is_clean(&self) -> bool {
        self.findings.iter().all(|finding| finding.severity == Severity::Hint)
    }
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
    let allowed = options.allowed.iter().map(|code| allow::known_code(code).map_err(Error::usage));
    let allowed = allowed.collect::<Result<Vec<_>>>()?;

    let (mut findings, grounding) = match probabilistic::is_meant(&sources, options) {
        true => probabilistic::check(&sources, grounding, options, budget)?,
        false => find(&Survey::new(&sources, grounding), grounding, options, budget)?,
    };
    let files = sources.files().iter().enumerate();
    let allowances: Vec<_> =
        files.map(|(file, source)| allow::allowances(file, source, &mut findings)).collect();
    findings.retain(|Finding { flaw, site, .. }| {
        let is_allowed =
            |it: &allow::Allowance| it.code == flaw.code() && it.bytes.contains(&site.span.start());
        !allowed.contains(&flaw.code()) && !allowances[site.file].iter().any(is_allowed)
    });
    findings.sort_by_key(|finding| (finding.site, finding.flaw.code()));
    findings.dedup_by_key(|finding| (finding.site, finding.flaw.code()));
    Ok(Lints { sources, findings, grounding })
}

fn find(
    survey: &Survey<'_>,
    grounding: &Grounding,
    options: &LintOptions,
    budget: &Budget,
) -> Result<(Vec<Finding>, Grounded)> {
    let errors = validity::errors(survey, grounding, budget)?;
    let mut findings = Vec::new();
    variables::check(survey, &mut findings);
    bodies::check(survey, &mut findings);
    let suspects = tuples::suspects(survey);
    findings.extend(suspects.iter().map(Suspect::finding));
    drop_explained_singletons(&errors, &mut findings);

    // What a statement with a syntax error defines and reads is unknown.
    let is_whole = survey.entries.iter().all(|entry| entry.tree.kind() != StatementKind::Opaque);
    let is_complete = is_whole && across_statements(survey, grounding, &mut findings);
    let is_wanted =
        is_complete && errors.is_empty() && !options.skips_grounding && can_ground(survey, grounding);
    findings.extend(errors);
    excuse_habits(&mut findings);

    let grounded = if is_wanted {
        with_grounding(survey, &suspects, grounding, budget, &mut findings)?
    } else {
        Grounded::No
    };
    Ok((findings, grounded))
}

/// Says whether the program has the input that it needs.
fn across_statements(survey: &Survey<'_>, grounding: &Grounding, findings: &mut Vec<Finding>) -> bool {
    let is_declared_input = |(predicate, usage): (&Predicate<'_>, &Usage<'_>)| {
        usage.is_declared
            && usage.definitions.is_empty()
            && !usage.reads.is_empty()
            && predicate.name != "query"
    };
    let has_inputs =
        !predicates::check(survey, findings).is_empty() || survey.predicates.iter().any(is_declared_input);
    let lacks_number = constants::check(survey, findings);
    let has_facts = survey.predicates.values().any(|usage| usage.facts > 0);
    let has_variables = survey.predicates.keys().any(|predicate| predicate.arity > 0);
    let lacks_instance = !survey.has_instance && (has_inputs || !has_facts && has_variables);

    recursion::check(survey, lacks_instance, findings);
    let is_endless = growth::check(survey, grounding, lacks_instance, findings);
    arguments::check(survey, findings);

    // Where the values show the slip, the names need not.
    let mut unusual = Vec::new();
    habits::check(survey, &mut unusual);
    let causes = Causes::new(findings);
    findings.extend(unusual.into_iter().filter(|finding| !causes.lie_within(finding.site)));

    // That a recursion ends says nothing while the facts that start it are still to come.
    let awaits_start = lacks_instance
        && findings.iter().any(growth::is_warning)
        && findings.iter().any(|it| matches!(it.flaw, Flaw::NoBaseCase { .. }));
    (survey.has_instance || !has_inputs) && !lacks_number && !is_endless && !awaits_start
}

/// Scripts are never run, and without a number of steps nobody knows how the parts are grounded.
fn can_ground(survey: &Survey<'_>, grounding: &Grounding) -> bool {
    let has_parts =
        survey.entries.iter().any(|entry| !entry.part.is_base()) || survey.sources.incmode().is_some();
    let has_rules = survey.entries.iter().any(|entry| !entry.tree.body.is_empty());
    let has_calls = survey.has_script || survey.entries.iter().any(|entry| entry.tree.has_call());
    has_rules && !has_calls && (!has_parts || grounding.steps.is_some())
}

fn with_grounding<'a>(
    survey: &Survey<'a>,
    suspects: &[Suspect<'_, 'a>],
    grounding: &Grounding,
    budget: &Budget,
    findings: &mut Vec<Finding>,
) -> Result<Grounded> {
    let settings = Grounding {
        grounder: Default::default(),
        names_hidden_atoms: true,
        frees_theory: theory::usage(survey.sources).has_atom,
        warnings: vec!["none".into(), "operation-undefined".into()],
        ..grounding.clone()
    };
    let short = if budget.has_time_limit() {
        budget.fraction(0.8)
    } else {
        budget.clone().with_time_limit(GROUNDING_TIME)
    };
    // A grounding that probably never ends is not worth a long time limit.
    let is_doubtful = findings.iter().any(growth::is_warning);
    let trial = if is_doubtful { short.clone().with_time_limit(GROUNDING_TIME) } else { short.clone() };
    let (found, odd_loops) = match instances::check(survey, &settings, &trial) {
        Err(error) if error.kind() == ErrorKind::Budget => return Ok(Grounded::CutShort),
        outcome => outcome?,
    };

    findings.retain(|finding| !growth::is_warning(finding));
    collisions::settle(survey, suspects, &settings, &short, findings)?;

    let mut is_loop_told = false;
    for finding in findings.iter_mut() {
        if let Flaw::OddLoop { predicates } = &finding.flaw {
            is_loop_told = true;
            if predicates.len() == 1 && !odd_loops.predicates.contains(&predicates[0]) {
                finding.severity = Severity::Hint;
            }
        }
    }
    findings.extend(odd_loops.bare.filter(|_| !is_loop_told));

    // A warning about the text already has the cause.
    let causes = Causes::new(findings);
    findings.extend(found.into_iter().filter(|finding| !causes.lie_within(finding.site)));
    Ok(Grounded::Yes)
}

/// Where the warnings so far start, by file and byte.
struct Causes(BTreeSet<(usize, usize)>);

impl Causes {
    fn new(findings: &[Finding]) -> Self {
        let warnings = findings.iter().filter(|finding| finding.severity != Severity::Hint);
        Self(warnings.map(|finding| (finding.site.file, finding.site.span.start())).collect())
    }

    fn lie_within(&self, Place { file, span }: Place) -> bool {
        self.0.range((file, span.start())..(file, span.end())).next().is_some()
    }
}

/// What a file does again and again is no slip: its author means it, or a program has written it.
fn excuse_habits(findings: &mut [Finding]) {
    let kind = |finding: &Finding| {
        let may_be_habit =
            matches!(finding.flaw, Flaw::SelfSupport { .. } | Flaw::OddLoop { .. } | Flaw::Repeated(_));
        may_be_habit.then(|| (finding.site.file, finding.flaw.code()))
    };
    let mut counts = BTreeMap::new();
    for kind in findings.iter().filter_map(kind) {
        *counts.entry(kind).or_insert(0) += 1;
    }
    for finding in findings {
        if kind(finding).is_some_and(|kind| counts[&kind] > MAX_SLIPS) {
            finding.severity = Severity::Hint;
        }
    }
}

/// A singleton needs no word of its own if it is unsafe, or one of a pair that lacks a guard.
fn drop_explained_singletons(errors: &[Finding], findings: &mut Vec<Finding>) {
    let guards = findings.iter().filter(|finding| matches!(finding.flaw, Flaw::MissingGuard { .. }));
    let atoms = guards
        .flat_map(|it| [Some(it.site.span), it.related].map(|span| Some(Place { span: span?, ..it.site })));
    let explained: BTreeSet<_> = atoms.flatten().chain(errors.iter().map(|error| error.site)).collect();

    findings.retain(|Finding { flaw, site, .. }| {
        let after = Place { span: Span::new(site.span.end(), site.span.end()), ..*site };
        let around = explained.range(..after).next_back();
        let is_explained = around.is_some_and(|it| it.file == site.file && it.span.end() >= site.span.end());
        !(is_explained && matches!(flaw, Flaw::Singleton { similar: None, .. }))
    });
}
