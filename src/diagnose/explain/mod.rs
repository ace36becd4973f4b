//! Why a program has no answer set, in the user's own source lines.

pub(crate) mod argument;
mod brief;
mod case;
mod citations;
mod conflict;
mod consistent;
pub(crate) mod costs;
mod defused;
mod expectations;
pub(crate) mod fixes;
mod groups;
mod loops;
mod patience;
mod proof;
mod reasoning;
mod repair;
pub(crate) mod result;
mod shortcut;
mod shrink;
#[cfg(test)]
mod tests;
mod underivable;
pub(crate) mod why;

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

pub(crate) use expectations::Expectations;
pub(crate) use loops::{body_can_hold, describe};
pub use result::Explanation;

use crate::base::budget::Budget;
use crate::base::error::{Error, Result, unless_stopped};
use crate::ground::gringo;
use crate::ground::provenance::{Origin, Traced};
use crate::ground::query::Query;
use crate::program::{Program, Rule};
use crate::solve::any_answer_set;
use case::Case;
use conflict::Member;
use patience::Patience;
use result::{Cause, Role};

/// The questions for [`explain_with`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExplainOptions {
    /// Rule bodies that an answer set should satisfy, such as `p(1)` or `at(a,T), not at(b,T)`. They share their
    /// variables.
    pub expected: Vec<String>,
    /// A whole answer set that should exist: these atoms hold, and nothing else is shown but facts.
    pub expected_set: Option<Vec<String>>,
    /// Atoms whose derivation in an answer set is wanted.
    pub why: Vec<String>,
    /// For a report in words that is to have no help.
    pub(crate) skips_repairs: bool,
}

/// Explains why there is no answer set in which all `expected` bodies, such as `p(1)` or `q(X), not p(X)`,
/// hold. If there is one, it shows that and how it gets past each odd cycle.
///
/// ```
/// use aspkern::{Budget, Input, explain};
///
/// let program = Input::new().text("barber.lp", "man(b). shaves(b,X) :- man(X), not shaves(X,X).").load(&Budget::default())?;
/// let explanation = explain(&program, &[], &Budget::default())?;
/// assert!(!explanation.is_consistent() && explanation.to_string().contains("odd loop"));
/// # Ok::<(), aspkern::Error>(())
/// ```
///
/// # Errors
///
/// The budget's errors if it ends before the verdict is known and traced to the source. After that, the
/// conflict is just marked as not minimal.
pub fn explain(program: &Program, expected: &[&str], budget: &Budget) -> Result<Explanation> {
    let expected = expected.iter().map(|&literal| literal.to_owned()).collect();
    explain_with(program, &ExplainOptions { expected, ..ExplainOptions::default() }, budget)
}

/// As [`explain`], with further questions.
///
/// ```
/// use aspkern::{Budget, ExplainOptions, Input, explain_with};
///
/// let program = Input::new().text("birds.lp", "bird(pip). fly(X) :- bird(X), not heavy(X).").load(&Budget::default())?;
/// let mut options = ExplainOptions::default();
/// options.why = vec!["fly(pip)".into()];
/// assert!(explain_with(&program, &options, &Budget::default())?.to_string().contains("bird(pip) is a fact"));
/// # Ok::<(), aspkern::Error>(())
/// ```
///
/// # Errors
///
/// Those of [`explain`], and [`Usage`](crate::ErrorKind::Usage) for a question that is no rule's body.
pub fn explain_with(program: &Program, options: &ExplainOptions, budget: &Budget) -> Result<Explanation> {
    let bodies = [&options.expected[..], &options.why].concat();
    let expectations = Expectations::new(&bodies, options.expected_set.as_deref(), program)?;
    let asked = &expectations.body.atoms_from(options.expected.len())?;

    let start = Instant::now();
    let phase = budget.phase("looking for an answer set");
    let answer_set = any_answer_set(&*expectations.imposed_on(program, budget)?, budget)?;
    phase.update(|| {
        if answer_set.is_some() {
            "explaining an answer set"
        } else {
            "there is no answer set; looking for the reason"
        }
        .into()
    });
    let mut explanation = match answer_set {
        Some(_) if program.has_free_theory => return Err(involves_the_theory(program)),
        Some(values) => consistent::explain(
            program,
            values,
            &expectations,
            asked,
            &Patience::new(start.elapsed(), budget),
        )?,
        None => {
            let (_remark, effort) = (budget.remark(with_verdict), start.elapsed());
            let traced = expectations.traced(program, budget).map_err(with_verdict)?;
            inconsistent(traced, Some(&expectations), !options.skips_repairs, effort, budget)?
        }
    };
    explanation.steps = program.grounding.as_ref().and_then(|grounding| grounding.steps);
    explanation.expected = expectations.body.texts();
    explanation.expected_literals = expectations.body.literals().map(Query::to_string).collect();
    explanation.expected_set = expectations.whole.map(Vec::from_iter);
    Ok(explanation)
}

fn involves_the_theory(program: &Program) -> Error {
    let cause = "no conflict is found while the theory atoms are left free, so the conflict, if any, involves the \
                 theory. aspkern does not know their meaning; ask the program's own system (clingcon, clingo-dl, ...)";
    gringo::at_first_theory_atom(cause, &program.sources)
}

fn with_verdict(error: Error) -> Error {
    if !error.is_stop() {
        return error;
    }
    let cause = error.message();
    Error::new(
        error.kind(),
        format!("there is no answer set, but {cause} before that was traced to the source"),
    )
}

/// The conflict without repairs, if there is one.
pub(crate) fn explain_briefly(program: &Program, budget: &Budget) -> Result<Option<Explanation>> {
    let start = Instant::now();
    let has_none = any_answer_set(program, budget)?.is_none();
    if !has_none && program.has_free_theory {
        return Err(involves_the_theory(program));
    }
    has_none
        .then(|| inconsistent(Traced::new(program, budget)?, None, false, start.elapsed(), budget))
        .transpose()
}

/// Why no answer set of a traced program is left, to which the caller has added constraints of its own.
/// `effort` is how long it took to find that out. Repairs need `expected`.
pub(crate) fn inconsistent(
    traced: Traced<'_>,
    expected: Option<&Expectations>,
    has_repairs: bool,
    effort: Duration,
    budget: &Budget,
) -> Result<Explanation> {
    let patience = Patience::new(effort, budget);
    let conflict = shrink::conflict(&traced, &patience.for_search())?;
    let pattern = expected.and_then(|expected| expected.unmatched_pattern(traced.source));
    let argument = reasoning::argue(&traced, &conflict, pattern, &patience.for_argument());
    let case = Case::new(traced, conflict, &patience.for_detail())?;

    let mut explanation = Explanation {
        effort,
        is_interrupted: budget.is_interrupted(),
        minimal: case.is_minimal,
        theory_is_free: case.traced.source.has_free_theory,
        odd_cycles_complete: true,
        rules: case.citations(),
        untraced_because: case.traced.untraced_because.clone(),
        core: case.core_text(),
        atoms: named_atoms(&case),
        expected: demands(&case),
        expected_literals: demands(&case),
        ..Explanation::default()
    };
    if case.is_minimal {
        add_notes(&mut explanation, &case, &patience.for_detail())?;
    }
    explanation.causes = causes(&explanation, &case);
    let argument = argument.unwrap_or_else(|halt| reasoning::by_search(&explanation.rules, halt));
    citations::add_quoted(&argument, &case.traced, &mut explanation.rules);
    explanation.argument = Some(argument);

    // Under a theory, no repair could be confirmed.
    if let Some(expected) = expected.filter(|_| has_repairs && !explanation.theory_is_free) {
        explanation.repairs = repair::repairs(&case, expected, &patience.for_detail())?;
    }
    Ok(explanation)
}

fn named_atoms(case: &Case<'_>) -> Vec<String> {
    let program = &case.traced.program;
    let atoms: BTreeSet<_> = case.rules.iter().flat_map(|&index| program.rules.get(index).atoms()).collect();
    atoms.into_iter().filter_map(|atom| Some(program.name(atom)?.to_owned())).collect()
}

fn rules_from<'c>(case: &'c Case<'_>, origin: Origin) -> impl Iterator<Item = Rule<'c>> {
    let indices = case.rules.iter().filter(move |&&index| case.traced.origins[index] == origin);
    indices.map(|&index| case.traced.program.rules.get(index))
}

/// The expected literals that are part of the conflict.
fn demands(case: &Case<'_>) -> Vec<String> {
    let constraints = rules_from(case, Origin::Expectation).filter(|rule| rule.is_constraint());
    constraints.flat_map(|rule| rule.body).map(|&lit| case.traced.literal_label(!lit)).collect()
}

/// The loops, the underivable atoms and the pairs `a` and `-a` in a minimal conflict.
fn add_notes(explanation: &mut Explanation, case: &Case<'_>, budget: &Budget) -> Result<()> {
    let inquiry = loops::Inquiry::new(case, budget);
    explanation.odd_cycles = unless_stopped(inquiry.odd_loops())?.unwrap_or_default();
    (explanation.unfounded_sets, explanation.external_supports) =
        unless_stopped(inquiry.unfounded_sets())?.unwrap_or_default().into_iter().unzip();

    let is_unfounded = |atom: &String| explanation.unfounded_sets.iter().any(|set| set.contains(atom));
    explanation.underivable =
        case.underivable().into_iter().filter(|missing| !is_unfounded(&missing.atom)).collect();

    for rule in rules_from(case, Origin::ClassicalNegation) {
        let atom = case.traced.label(rule.body[0].atom());
        explanation.contradictions.push(atom.trim_start_matches('-').to_owned());
    }
    Ok(())
}

fn causes(explanation: &Explanation, case: &Case<'_>) -> Vec<Cause> {
    let has = |role: Role| explanation.rules.iter().any(|citation| citation.role == role);
    let has_sum = || {
        !case.traced.source.is_from_text
            && case.rules.iter().any(|&index| case.traced.program.rules.get(index).sum.is_some())
    };
    let found = [
        (Cause::OddLoop, !explanation.odd_cycles.is_empty()),
        (Cause::UnfoundedSet, !explanation.unfounded_sets.is_empty()),
        (Cause::Underivable, !explanation.underivable.is_empty()),
        (Cause::ClassicalNegation, !explanation.contradictions.is_empty()),
        (Cause::EdgeCycle, case.members.iter().any(|member| matches!(member, Member::Edge(_)))),
        (Cause::Bound, has(Role::Bound) || has_sum()),
    ];

    let mut causes: Vec<_> =
        found.into_iter().filter_map(|(cause, applies)| applies.then_some(cause)).collect();
    if causes.is_empty() && !has(Role::Constraint) && explanation.expected.is_empty() {
        causes.push(Cause::Rules);
    } else if causes.is_empty() || causes == [Cause::Bound] && has(Role::Constraint) {
        causes.push(Cause::Constraints);
    }
    causes
}
