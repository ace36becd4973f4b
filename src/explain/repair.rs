//! Suggests facts or constraints to drop. Each suggestion has been grounded and solved again.

use super::case::Case;
use super::result::{Removal, Repair};
use super::{trace_with_expectations, with_expectations};
use crate::budget::Budget;
use crate::error::{Result, unless_stopped};
use crate::program::{Program, Sources};
use crate::provenance::Origin;
use crate::query::Query;
use crate::solve::any_answer_set;
use crate::syntax::{Edits, Span, StatementKind};

const MAX_REPAIRS: usize = 3;
const MAX_REMOVALS: usize = 3;
/// How many facts, and how many constraints, of a conflict are tried.
const MAX_CANDIDATES: usize = 6;

#[derive(Clone)]
struct Candidate {
    removal: Removal,
    is_fact: bool,
    edit: Edit,
}

#[derive(Clone)]
enum Edit {
    /// Blanks a statement, and adds the facts of it that are to stay at the end of its file.
    Text {
        file: usize,
        span: Span,
        kept: String,
    },
    Rule(usize),
}

fn candidates(case: &Case<'_>) -> Vec<Candidate> {
    let traced = &case.traced;
    let mut found: Vec<Candidate> = Vec::new();
    let of_rule = |index: usize| {
        let rule = traced.program.rules.get(index);
        let fact = rule.forced_head().filter(|_| rule.bound() == 0);
        (fact.is_some() || rule.is_constraint()).then(|| (fact, case.origin(index), index))
    };
    let background = case.counted.iter().chain(&case.supporting);
    let background = background
        .filter_map(|fact| Some((Some(*fact), Origin::Instance(case.derivations.get(fact)?.instance), 0)));
    let (counted, others): (Vec<_>, Vec<_>) =
        background.partition(|entry| entry.0.is_some_and(|fact| case.counted.contains(&fact)));
    for (fact, origin, index) in
        counted.into_iter().chain(case.rules().into_iter().filter_map(of_rule)).chain(others)
    {
        let (Some(location), is_fact) = (traced.location(origin), fact.is_some()) else { continue };
        if found.iter().filter(|other| other.is_fact == is_fact).count() >= MAX_CANDIDATES {
            continue;
        }
        let (text, atom, edit) = match origin {
            Origin::Instance(instance) => {
                let statement = &traced.statements[instance.statement];
                if statement.kind != if is_fact { StatementKind::Fact } else { StatementKind::Constraint } {
                    continue;
                }
                let siblings = case.derivations.iter().filter(|(atom, step)| {
                    step.instance.statement == instance.statement && Some(**atom) != fact
                });
                let kept: String = siblings
                    .filter(|_| is_fact)
                    .map(|(&atom, _)| format!("\n{}.", traced.label(atom)))
                    .collect();
                let atom = fact.filter(|_| !kept.is_empty()).map(|fact| traced.label(fact));
                (
                    statement.text.to_owned(),
                    atom,
                    Edit::Text { file: statement.file, span: statement.span, kept },
                )
            }
            _ if traced.source.is_from_text => continue,
            _ => (traced.rule_text(index), None, Edit::Rule(index)),
        };
        let removal = Removal { location, text, atom };
        if found.iter().all(|other| other.removal != removal) {
            found.push(Candidate { removal, is_fact, edit });
        }
    }
    // Facts and constraints take turns, so that both kinds get suggested.
    let mut ranks = [0, 0];
    let mut ranked: Vec<_> = found
        .into_iter()
        .map(|candidate| {
            ranks[usize::from(candidate.is_fact)] += 1;
            ((ranks[usize::from(candidate.is_fact)], !candidate.is_fact), candidate)
        })
        .collect();
    ranked.sort_by_key(|entry| entry.0);
    ranked.into_iter().map(|entry| entry.1).collect()
}

fn without(program: &Program, edit: &Edit, budget: &Budget) -> Result<Program> {
    match edit {
        Edit::Rule(dropped) => {
            let mut rules = program.rules.emptied();
            // An empty choice says nothing, and keeps the other rules in step with their lines.
            program.rules.iter().enumerate().for_each(|(index, rule)| {
                if index == *dropped { rules.add(true, [], []) } else { rules.push(rule) }
            });
            Ok(Program { rules, ..program.clone() })
        }
        Edit::Text { file, span, kept } => {
            let mut sources = Sources::default();
            for (index, source) in program.sources.files().iter().enumerate() {
                let mut edits = Edits::new(&source.text);
                if index == *file {
                    edits.blank(*span);
                    edits.insert(source.text.len(), kept);
                }
                sources.add(source.name.clone(), edits.apply().into_owned());
            }
            crate::input::load_text(sources, program.grounding.as_ref(), budget)
        }
    }
}

/// Single removals if any will do. Otherwise each candidate is followed through the next conflicts.
pub(super) fn repairs(case: &Case<'_>, expected: &[Query], budget: &Budget) -> Result<Vec<Repair>> {
    let (mut repairs, candidates) = (Vec::<Repair>::new(), candidates(case));
    for most in [1, MAX_REMOVALS] {
        let wanted = if repairs.is_empty() { MAX_REPAIRS } else { 0 };
        for (candidate, left) in candidates.iter().zip((1..=candidates.len()).rev()) {
            if repairs.len() >= wanted {
                break;
            }
            // One hard variant must not use up the time of all the others.
            let own = budget.fraction(1.0 / left.min(3) as f64);
            let Some(Some(drop)) =
                unless_stopped(complete(case.traced.source, candidate, most, expected, &own))?
            else {
                continue;
            };
            let is_known =
                repairs.iter().any(|repair| repair.drop.iter().all(|removal| drop.contains(removal)));
            repairs.extend((!is_known).then_some(Repair { drop }));
        }
    }
    Ok(repairs)
}

/// Up to `most` removals of one kind, starting with `first`, that leave an answer set.
fn complete(
    program: &Program,
    first: &Candidate,
    most: usize,
    expected: &[Query],
    budget: &Budget,
) -> Result<Option<Vec<Removal>>> {
    let edited = without(program, &first.edit, budget)?;
    if any_answer_set(&with_expectations(&edited, expected), budget)?.is_some() {
        return Ok(Some(vec![first.removal.clone()]));
    }
    if most == 1 {
        return Ok(None);
    }
    let case = Case::new(trace_with_expectations(&edited, expected, budget)?, budget, || budget.clone())?;
    // The facts that were kept of a statement now stand on lines that the user's file does not have.
    let is_original = |next: &Candidate| match &next.edit {
        Edit::Text { file, span, .. } => span.end() <= program.sources.files()[*file].text.len(),
        Edit::Rule(_) => true,
    };
    let Some(next) =
        candidates(&case).into_iter().filter(is_original).min_by_key(|next| next.is_fact != first.is_fact)
    else {
        return Ok(None);
    };
    Ok(complete(&edited, &next, most - 1, expected, budget)?
        .map(|rest| [vec![first.removal.clone()], rest].concat()))
}
