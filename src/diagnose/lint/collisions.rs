//! Whether tuples really coincide: a short search for an answer set in which two instances give the same one.
//!
//! The suspect constraints are left out of that search, as a sum that is too small may be why there is no answer set.

use std::time::Duration;

use super::finding::{Finding, Flaw};
use super::survey::Survey;
use super::tuples::Suspect;
use crate::base::budget::Budget;
use crate::base::diagnostic::Severity;
use crate::base::error::{ErrorKind, Result, unless_stopped};
use crate::ground::gringo;
use crate::program::{Grounding, Lit, Program};
use crate::solve::any_answer_set;
use crate::source::Rewrite;
use crate::syntax::{Edits, Literal, NodeKind, StatementKind, Subterm};

const INSTANCE: &str = "__aspkern_instance";
const COLLISION: &str = "__aspkern_collision";
/// How long the search for one collision may take.
const SEARCH_TIME: Duration = Duration::from_millis(500);

/// Makes the finding for a suspect a warning if it has a collision, and a hint or nothing if it has none. What the
/// search does not decide stays as the text has it.
pub(super) fn settle<'a>(
    survey: &Survey<'a>,
    suspects: &[Suspect<'_, 'a>],
    grounding: &Grounding,
    budget: &Budget,
    findings: &mut Vec<Finding>,
) -> Result<()> {
    let suspects: Vec<_> = suspects.iter().filter(|it| it.entry.part.is_base()).collect();
    if suspects.is_empty() {
        return Ok(());
    }
    let program = match gringo::ground(probes(survey, &suspects), grounding, budget) {
        // A probe is unsafe where only an aggregate gives a variable its value.
        Err(error) if matches!(error.kind(), ErrorKind::Refused | ErrorKind::Budget) => return Ok(()),
        outcome => outcome?,
    };
    let is_consistent = can_hold(&program, None, budget)? == Some(true);

    for (index, suspect) in suspects.iter().enumerate() {
        let name = format!("{COLLISION}({index})");
        let collides = match program.named_atoms().find(|(_, own)| *own == name) {
            None => Some(false),
            Some((atom, _)) if is_consistent => can_hold(&program, Some(atom.positive()), budget)?,
            Some(_) => None,
        };
        let is_own =
            |it: &Finding| it.site == suspect.site() && matches!(it.flaw, Flaw::CollapsingTuples { .. });
        let Some((collides, position)) = collides.zip(findings.iter().position(is_own)) else { continue };
        match (collides, suspect.seems_distinct) {
            (true, _) => findings[position].severity = Severity::Warning,
            // Other data may have equal weights.
            (false, false) => findings[position].severity = Severity::Hint,
            (false, true) => _ = findings.remove(position),
        }
    }
    Ok(())
}

/// Whether there is an answer set with this literal, if a short search finds out.
fn can_hold(program: &Program, literal: Option<Lit>, budget: &Budget) -> Result<Option<bool>> {
    let mut program = program.clone();
    if let Some(literal) = literal {
        program.rules.add_constraint([!literal]);
    }
    // With their theory left out, the answer sets are more than the program has.
    let is_exact = !std::mem::take(&mut program.has_free_theory);
    let outcome = unless_stopped(any_answer_set(&program, &budget.clone().with_time_limit(SEARCH_TIME)))?;
    Ok(outcome.map(|found| found.is_some()).filter(|&is_found| is_exact || !is_found || literal.is_none()))
}

fn probes<'a>(survey: &Survey<'a>, suspects: &[&Suspect<'_, 'a>]) -> Rewrite<'a> {
    let mut edits: Vec<_> = survey.sources.files().iter().map(|source| Edits::new(&source.text)).collect();
    let mut appendix = String::new();
    for (index, suspect) in suspects.iter().enumerate() {
        let tree = &suspect.entry.tree;
        let is_first = index == 0 || !std::ptr::eq(suspects[index - 1].entry, suspect.entry);
        if is_first && tree.kind() == StatementKind::Constraint {
            edits[suspect.entry.file].replace_in_lines(tree.span, String::new());
        }
        appendix += &probe(index, suspect);
    }
    Rewrite { sources: survey.sources, edits, appendix }
}

/// Rules that derive the collision if two instances have one tuple, whose weight is not 0.
fn probe(index: usize, suspect: &Suspect<'_, '_>) -> String {
    let missing = suspect.missing();
    let name = |term: &Subterm<'_, '_>| match term.kind() {
        NodeKind::Anonymous => format!("_Blank{}", term.span().start()),
        _ => term.token().to_owned(),
    };
    let spelled = |literal: &Literal<'_>| {
        let text =
            literal.spelled(|_, offset| missing.iter().find(|it| it.span().start() == offset).map(name));
        "not ".repeat(literal.negations.into()) + &text
    };

    // The rest of the body gives the global variables their values, unless it needs the aggregate's.
    let tree = &suspect.entry.tree;
    let guards = tree.aggregates().flat_map(|it| it.left.iter().chain(&it.right));
    let results: Vec<_> = guards.map(|guard| guard.term.root().text()).collect();
    let is_usable = |it: &&Literal<'_>| {
        it.is_atom() && it.negations == 0 || !it.variables().any(|name| results.contains(&name))
    };
    let body: Vec<_> = tree
        .body_literals()
        .filter(is_usable)
        .chain(suspect.conditions.iter().copied())
        .map(spelled)
        .collect();

    let in_conditions = suspect.conditions.iter().flat_map(|literal| literal.variables());
    let globals: Vec<_> = in_conditions.filter(|name| suspect.globals.contains(name)).collect();
    let terms: Vec<_> = suspect.terms.iter().map(|term| term.to_string()).collect();
    let values: Vec<_> = missing.iter().map(name).collect();
    format!(
        "{INSTANCE}({index},{},({}),({})) :- {}.\n\
         {COLLISION}({index}) :- {INSTANCE}({index},W,T,_), W != 0, 2 <= #count {{ V : {INSTANCE}({index},W,T,V) }}.\n",
        terms[0],
        terms.iter().map(String::as_str).chain(globals).collect::<Vec<_>>().join(","),
        values.join(","),
        body.join(", "),
    )
}
