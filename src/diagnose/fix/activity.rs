//! Finds the statements that play no part in an edited program.
//!
//! Each statement gets a *probe*, an atom that holds when it applies. A constraint gives up its empty head for
//! that, so the probed program is the *relaxed* one, in which the constraints may be violated:
//!
//! ```text
//! { on(X) : lamp(X) }.       { on(X) : lamp(X) }.  probe(0) :- on(X), lamp(X).
//! :- on(X), broken(X).       probe(1) :- on(X), broken(X).
//! ```
//!
//! A statement is *idle* if its probe cannot hold at all. It is *spare* if that takes a violation of some other
//! constraint: a rule that applies in no answer set, or a constraint that rules out nothing by itself.

use std::collections::BTreeMap;

use super::draft::{Candidate, Draft};
use super::trial::{Loader, Verdict};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::diagnose::lint::probes::{ground_probes, probe};
use crate::ground::query::any_of;
use crate::program::{Lit, Program};
use crate::solve::Engine;
use crate::syntax::{Anatomy, Head, Span, StatementKind, examine, statements_in};

/// A probe that takes more conflicts than this is taken to hold.
const CONFLICTS: i32 = 100;
/// Among more statements than this, only those that have been edited get a probe.
const MAX_PROBES: usize = 500;

/// Entries, each once for every statement or element of a head in it.
#[derive(Clone, Debug, Default)]
pub(super) struct Activity {
    pub idle: Vec<usize>,
    pub spare: Vec<usize>,
}

struct Probe {
    entry: usize,
    is_constraint: bool,
}

/// Nothing if time runs out.
pub(super) fn activity(
    draft: &Draft<'_>,
    loader: &Loader,
    candidate: &Candidate,
    budget: &Budget,
) -> Result<Option<Activity>> {
    let mut texts = draft.rewritten(&candidate.splices);
    let is_probed = |kind| matches!(kind, StatementKind::Rule | StatementKind::Constraint);
    let rules: Vec<_> = draft.entries.iter().enumerate().filter(|(_, entry)| is_probed(entry.kind)).collect();
    if rules.len() <= MAX_PROBES {
        for (index, entry) in rules {
            texts.entry(index).or_insert_with(|| entry.text.to_owned());
        }
    }

    let mut probes = Vec::new();
    let mut probed = BTreeMap::new();
    for (&entry, text) in &texts {
        let mut fresh = |is_constraint| {
            probes.push(Probe { entry, is_constraint });
            probe(probes.len() - 1, draft.entries[entry].parameters())
        };
        let parts: Vec<_> =
            statements_in(text).map(|it| examine(it, |anatomy| with_probes(anatomy, &mut fresh))).collect();
        probed.insert(entry, parts.join("\n"));
    }

    let sources = draft.applied(&probed, &draft.program.sources);
    let mut grounding = loader.grounding(1);
    grounding.names_hidden_atoms = true;
    let test = |program: &Program, budget: &Budget| test(program, &probes, budget).map(Verdict::Works);
    Ok(match loader.examine(sources, &grounding, 1, budget, test)? {
        Verdict::Works(activity) => Some(activity),
        _ => None,
    })
}

fn with_probes(anatomy: &Anatomy<'_, '_>, fresh: &mut impl FnMut(bool) -> String) -> String {
    let tree = anatomy.tree;
    let mut text = tree.text().to_owned();
    let neck = tree.neck.filter(|_| !tree.body.is_empty());
    let body = neck.map_or("#true", |neck| anatomy.text(Span::new(neck.end(), tree.stop)));

    match (&tree.head, tree.kind()) {
        (Head::Empty, _) => text = format!("{} :- {body}.", fresh(true)),
        (_, StatementKind::Rule) if tree.plain_head().is_some() => {
            text += &format!(" {} :- {body}.", fresh(false))
        }
        (_, StatementKind::Rule) => {
            for element in tree.head_elements() {
                let literals: Vec<_> =
                    element.literals().map(|it| anatomy.text(anatomy.span_of(it))).collect();
                text += &format!(" {} :- {}, {body}.", fresh(false), literals.join(", "));
            }
        }
        _ => {}
    }
    text
}

fn test(program: &Program, probes: &[Probe], budget: &Budget) -> Result<Activity> {
    let mut rules = program.rules.clone();
    let literals: Vec<Lit> = ground_probes(program, probes.len())
        .into_iter()
        .map(|atoms| any_of(&Vec::from_iter(atoms.iter().map(|atom| Some(atom.positive()))), &mut rules))
        .collect();
    let mut engine = Engine::new(&rules, &program.edges, budget)?;

    // One answer set settles all the probes that hold in it.
    let mut has_held = vec![false; probes.len()];
    let mut has_held_properly = vec![false; probes.len()];
    let mut activity = Activity::default();
    for (index, probe) in probes.iter().enumerate() {
        let others = (0..probes.len()).filter(|&other| other != index && probes[other].is_constraint);
        let properly: Vec<_> =
            [literals[index]].into_iter().chain(others.map(|other| !literals[other])).collect();
        let mut can_hold = |assumptions: &[Lit], held: &mut [bool]| -> Result<bool> {
            if held[index] {
                return Ok(true);
            }
            let outcome = engine.solve_within(assumptions, CONFLICTS)?;
            if outcome == Some(true) && !(probe.is_constraint && assumptions.len() > 1) {
                for (has, &lit) in held.iter_mut().zip(&literals) {
                    *has |= engine.holds(lit);
                }
            }
            Ok(outcome != Some(false))
        };

        if can_hold(&properly, &mut has_held_properly)? {
            continue;
        }
        match can_hold(&properly[..1], &mut has_held)? {
            true => activity.spare.push(probe.entry),
            false => activity.idle.push(probe.entry),
        }
    }
    Ok(activity)
}
