//! Suggests facts or constraints to drop. Each suggestion has been grounded and solved again.

use super::case::Case;
use super::expectations::Expectations;
use super::result::{Removal, Repair};
use super::shrink;
use crate::base::budget::Budget;
use crate::base::error::{Result, unless_stopped};
use crate::ground::provenance::opened::Opened;
use crate::ground::provenance::{Instance, Origin};
use crate::program::{Atom, Program};
use crate::solve::any_answer_set;
use crate::source::{ProgramPart, Rewrite};
use crate::syntax::{Span, StatementKind};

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

/// A fact or a constraint that the conflict rests on.
struct Suspect {
    fact: Option<Atom>,
    origin: Origin,
    /// Nothing for a fact in the background.
    rule: Option<usize>,
}

/// First the facts that an aggregate counts, then the conflict's own rules, then the background.
fn suspects(case: &Case<'_>) -> Vec<Suspect> {
    let of_rule = |&index: &usize| {
        let rule = case.traced.program.rules.get(index);
        let fact = rule.forced_head().filter(|_| rule.bound() == 0);
        (fact.is_some() || rule.is_constraint()).then(|| Suspect {
            fact,
            origin: case.origin(index),
            rule: Some(index),
        })
    };
    let of_fact = |&fact: &Atom| {
        let origin = Origin::Instance(*case.derivations.get(&fact)?);
        Some(Suspect { fact: Some(fact), origin, rule: None })
    };

    let counted = case.counted.iter().filter_map(of_fact);
    let background = case.supporting.difference(&case.counted).filter_map(of_fact);
    counted.chain(case.rules.iter().filter_map(of_rule)).chain(background).collect()
}

/// Nothing if the suspect is not written as a fact or a constraint of its own.
fn candidate(case: &Case<'_>, Suspect { fact, origin, rule }: Suspect, budget: &Budget) -> Option<Candidate> {
    let traced = &case.traced;
    let location = traced.location(origin)?;
    let is_fact = fact.is_some();
    let Origin::Instance(instance) = origin else {
        let index = rule.filter(|_| !traced.source.is_from_text)?;
        let removal = Removal { location, text: traced.rule_text(index), atom: None };
        return Some(Candidate { removal, is_fact, edit: Edit::Rule(index) });
    };

    let statement = &traced.statements[instance.statement];
    if statement.kind != if is_fact { StatementKind::Fact } else { StatementKind::Constraint } {
        return None;
    }
    let kept = fact.map_or(Some(String::new()), |fact| siblings(case, instance, fact, budget))?;
    // One step's instance of a fact is nothing that a user could drop.
    if !kept.is_empty() && !statement.part.is_base() {
        return None;
    }
    let atom = fact.filter(|_| !kept.is_empty()).map(|fact| traced.label(fact));
    Some(Candidate {
        removal: Removal { location, text: statement.text.to_owned(), atom },
        is_fact,
        edit: Edit::Text { file: statement.place.file, span: statement.place.span, kept },
    })
}

/// The other facts of a statement with a pool or an interval, as text.
fn siblings(case: &Case<'_>, instance: Instance, fact: Atom, budget: &Budget) -> Option<String> {
    let (matcher, own) = (case.traced.matcher(), case.traced.label(fact));
    let all = matcher.instances(instance.statement, &[], budget)?;
    let names = all.iter().flat_map(Opened::options).filter_map(|option| matcher.domain.name(option.atom));
    Some(names.filter(|name| *name != own).map(|name| format!("\n{name}.")).collect())
}

/// Facts and constraints take turns, so that both kinds get suggested.
fn candidates(case: &Case<'_>, budget: &Budget) -> Vec<Candidate> {
    let mut facts: Vec<Candidate> = Vec::new();
    let mut constraints: Vec<Candidate> = Vec::new();
    for suspect in suspects(case) {
        let found = if suspect.fact.is_some() { &mut facts } else { &mut constraints };
        if found.len() < MAX_CANDIDATES
            && let Some(new) = candidate(case, suspect, budget)
            && found.iter().all(|other| other.removal != new.removal)
        {
            found.push(new);
        }
    }
    (0..MAX_CANDIDATES).flat_map(|rank| [facts.get(rank), constraints.get(rank)]).flatten().cloned().collect()
}

fn without(program: &Program, edit: &Edit, budget: &Budget) -> Result<Program> {
    match edit {
        Edit::Rule(dropped) => {
            let mut rules = program.rules.emptied();
            // An empty choice says nothing, and keeps the other rules in step with their lines.
            for (index, rule) in program.rules.iter().enumerate() {
                if index == *dropped { rules.add(true, [], []) } else { rules.push(rule) }
            }
            Ok(Program { rules, ..program.clone() })
        }
        Edit::Text { file, span, kept } => {
            let text = &program.sources.files()[*file].text;
            // Blanks keep the other statements at their bytes and lines.
            let blanks: String =
                span.of(text).bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect();
            let kept = if kept.is_empty() {
                String::new()
            } else {
                format!("\n{}{kept}", ProgramPart::BASE.header())
            };
            let mut rewrite = Rewrite::new(&program.sources);
            rewrite.edits[*file].replace(*span, blanks);
            rewrite.edits[*file].insert(text.len(), kept);
            let sources = rewrite.apply();
            crate::ground::input::load_text(sources, program.grounding.as_ref(), budget)
        }
    }
}

/// Single removals if any will do. Otherwise each candidate is followed through the next conflicts.
pub(super) fn repairs(case: &Case<'_>, expected: &Expectations, budget: &Budget) -> Result<Vec<Repair>> {
    let candidates = candidates(case, budget);
    let singles = confirmed(case, &candidates, 1, expected, budget)?;
    if singles.is_empty() {
        confirmed(case, &candidates, MAX_REMOVALS, expected, budget)
    } else {
        Ok(singles)
    }
}

/// The first few repairs of up to `most` removals.
fn confirmed(
    case: &Case<'_>,
    candidates: &[Candidate],
    most: usize,
    expected: &Expectations,
    budget: &Budget,
) -> Result<Vec<Repair>> {
    let mut repairs: Vec<Repair> = Vec::new();
    for (position, candidate) in candidates.iter().enumerate() {
        if repairs.len() >= MAX_REPAIRS {
            break;
        }

        // One hard variant must not use up the time of all the others.
        let own = budget.fraction(1.0 / (candidates.len() - position).min(3) as f64);
        let completed = unless_stopped(complete(case.traced.source, candidate, most, expected, &own))?;
        let Some(drop) = completed.flatten() else { continue };

        let is_known = repairs.iter().any(|repair| repair.drop.iter().all(|removal| drop.contains(removal)));
        if !is_known {
            repairs.push(Repair { drop });
        }
    }
    Ok(repairs)
}

/// Up to `most` removals of one kind, starting with `first`, that leave an answer set.
fn complete(
    program: &Program,
    first: &Candidate,
    most: usize,
    expected: &Expectations,
    budget: &Budget,
) -> Result<Option<Vec<Removal>>> {
    let edited = without(program, &first.edit, budget)?;
    if any_answer_set(&*expected.imposed_on(&edited, budget)?, budget)?.is_some() {
        return Ok(Some(vec![first.removal.clone()]));
    }
    if most == 1 {
        return Ok(None);
    }

    let traced = expected.traced(&edited, budget)?;
    let conflict = shrink::conflict(&traced, budget)?;
    let case = Case::new(traced, conflict, budget)?;
    // The facts that were kept of a statement now stand on lines that the user's file does not have.
    let is_original = |next: &Candidate| match &next.edit {
        Edit::Text { file, span, .. } => span.end() <= program.sources.files()[*file].text.len(),
        Edit::Rule(_) => true,
    };
    let Some(next) = candidates(&case, budget)
        .into_iter()
        .filter(is_original)
        .min_by_key(|next| next.is_fact != first.is_fact)
    else {
        return Ok(None);
    };

    let rest = complete(&edited, &next, most - 1, expected, budget)?;
    Ok(rest.map(|rest| [vec![first.removal.clone()], rest].concat()))
}
