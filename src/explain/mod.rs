//! Why a program has no answer set, in the user's own source lines.

mod case;
mod citations;
mod conflict;
mod defused;
mod loops;
mod repair;
pub(crate) mod result;
#[cfg(test)]
mod tests;
mod underivable;

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::time::{Duration, Instant};

pub(crate) use loops::{body_can_hold, describe};
pub use result::Explanation;

use crate::budget::Budget;
use crate::cycles::Links;
use crate::error::{Error, Result, unless_stopped};
use crate::ground;
use crate::program::{Program, Rule, Text};
use crate::provenance::{Origin, Traced};
use crate::query::Query;
use crate::solve::any_answer_set;
use case::Case;
use conflict::Member;
use result::{Cause, Role};

/// Without a time limit, shrinking the conflict may take this long, or this many times as long as it took
/// to find that there is one.
const PATIENCE: (Duration, u32) = (Duration::from_secs(3), 30);
/// The same for each of the later phases, which only add detail.
const DETAIL: (Duration, u32) = (Duration::from_secs(1), 4);

/// Explains why there is no answer set in which all `expected` literals, such as `p(1)` or `not p(1)`,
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
    let queries = Query::parse_all(expected, program)?;
    let start = Instant::now();
    let answer_set = any_answer_set(&with_expectations(program, &queries), budget)?;
    let mut explanation = match answer_set {
        Some(_) if program.has_free_theory => return Err(involves_the_theory(program)),
        Some(values) => consistent(program, &values, budget)?,
        None => {
            let _remark = budget.remark(with_verdict);
            let traced = trace_with_expectations(program, &queries, budget).map_err(with_verdict)?;
            inconsistent(traced, Some(&queries), start.elapsed(), budget)?
        }
    };
    explanation.steps = program.grounding.as_ref().and_then(|grounding| grounding.steps);
    explanation.expected = queries.iter().map(Query::to_string).collect();
    Ok(explanation)
}

fn involves_the_theory(program: &Program) -> Error {
    let cause = "no conflict is found while the theory atoms are left free, so the conflict, if any, involves the \
                 theory. aspkern does not know their meaning; ask the program's own system (clingcon, clingo-dl, ...)";
    ground::at_first_theory_atom(cause, &program.sources)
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
    has_none.then(|| inconsistent(Traced::new(program, budget)?, None, start.elapsed(), budget)).transpose()
}

/// Why no answer set of a traced program is left, to which the caller has added constraints of its own.
/// `effort` is how long it took to find that out. Repairs are only sought if `expected` is given.
pub(crate) fn inconsistent(
    traced: Traced<'_>,
    expected: Option<&[Query]>,
    effort: Duration,
    budget: &Budget,
) -> Result<Explanation> {
    let allow = |(least, factor): (Duration, u32)| budget.clone().with_time_limit(least.max(effort * factor));
    let search = if budget.has_time_limit() { budget.fraction(0.75) } else { allow(PATIENCE) };
    let case = Case::new(traced, &search, || {
        if budget.has_time_limit() { budget.fraction(0.7) } else { allow(PATIENCE) }
    })?;

    let mut explanation = Explanation {
        minimal: case.is_minimal,
        theory_is_free: case.traced.source.has_free_theory,
        odd_cycles_complete: true,
        rules: case.citations(),
        untraced_because: case.traced.untraced_because.clone(),
        core: case.core_text(),
        atoms: named_atoms(&case),
        expected: demands(&case),
        ..Explanation::default()
    };
    if case.is_minimal {
        add_notes(&mut explanation, &case, &allow(DETAIL))?;
    }
    explanation.causes = causes(&explanation, &case);

    // Under a theory, no repair could be confirmed.
    if let Some(expected) = expected.filter(|_| !explanation.theory_is_free) {
        explanation.repairs = repair::repairs(&case, expected, &allow(DETAIL))?;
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

fn consistent(program: &Program, values: &[bool], budget: &Budget) -> Result<Explanation> {
    let answer_set = Some(program.shown(values).map(str::to_owned).collect());
    let mut explanation = Explanation {
        consistent: true,
        minimal: true,
        odd_cycles_complete: true,
        answer_set,
        ..Explanation::default()
    };
    if Links::of_normal_rules(&program.rules, true).odd_cycles().is_empty() {
        return Ok(explanation);
    }

    let mut traced = Traced::new(program, budget)?;
    let own_values =
        if traced.is_grounded() { traced_values(&mut traced, values, budget)? } else { values.to_vec() };
    let (cycles, are_all) = defused::odd_cycles(&traced);
    explanation.odd_cycles = defused::defused(&traced, &cycles, &own_values);
    explanation.odd_cycles_complete = are_all;
    Ok(explanation)
}

/// The traced program has atoms of its own, whose values follow from those of the source's named ones.
fn traced_values(traced: &mut Traced<'_>, values: &[bool], budget: &Budget) -> Result<Vec<bool>> {
    let mut pinned = traced.program.clone();
    for (atom, name) in traced.source.named_atoms() {
        if let Some(own) = traced.find(name) {
            pinned.rules.add_constraint([own.with_value(!values[atom.index()])]);
        }
    }
    any_answer_set(&pinned, budget)?.ok_or_else(|| Error::internal("the traced program lacks an answer set"))
}

fn with_expectations<'p>(program: &'p Program, expected: &[Query]) -> Cow<'p, Program> {
    let mut constrained = Cow::Borrowed(program);
    for query in expected {
        let rules = &mut constrained.to_mut().rules;
        let lit = query.literal(program, rules);
        rules.add_constraint([!lit]);
    }
    constrained
}

fn trace_with_expectations<'p>(
    program: &'p Program,
    expected: &[Query],
    budget: &Budget,
) -> Result<Traced<'p>> {
    let mut traced = Traced::new(program, budget)?;
    for query in expected {
        // An atom that gringo dropped is given its name back, so that its rules can be looked for.
        if !query.is_known(&traced.program) {
            traced.atom(&query.name);
        }

        let mut rules = std::mem::take(&mut traced.program.rules);
        let lit = query.literal(&traced.program, &mut rules);
        rules.add_constraint([!lit]);
        traced.program.names.resize(rules.atom_count(), Text::default());
        traced.program.rules = rules;
        traced.attribute_new_rules(Origin::Expectation);
    }
    Ok(traced)
}
