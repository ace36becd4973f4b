//! From a conflict to its argument, or to the plain statement that there is no short one.

use super::argument::{Argument, Claim, Fact, Point, Quote, outline, suspects};
use super::brief::Brief;
use super::conflict::Member;
use super::proof::{Halt, prove};
use super::result::{Citation, Role};
use super::shrink::Conflict;
use crate::base::budget::Budget;
use crate::ground::provenance::Traced;
use crate::ground::provenance::matcher::Wanted;

/// A larger conflict that it took a search to find is not opened up.
const MAX_MEMBERS: usize = 30_000;
/// With more cases than this that differ in shape, the argument is a search.
const MAX_CASES: usize = 12;
/// Likewise with more steps than this, folded ones included, if several of them go through options or cases.
const MAX_BRANCHING_STEPS: usize = 30;

pub(super) fn argue(
    traced: &Traced<'_>,
    conflict: &Conflict,
    unmatched_pattern: Option<Wanted>,
    budget: &Budget,
) -> Result<Argument, Halt> {
    let attempt = |members: &[Member], matches: bool| {
        let matcher = traced.matcher();
        let mut brief =
            Brief::of_conflict(traced, &matcher, members, matches, budget).map_err(|_| Halt::TooLong)?;
        brief.unmatched_pattern.clone_from(&unmatched_pattern);
        let proof = prove(&mut brief, budget)?;
        let mut argument = outline(&proof, &brief, budget);
        argument.suspects = suspects(&argument, &brief, budget);
        if cases(&argument) > MAX_CASES || is_long_and_branching(&argument) {
            Err(Halt::TooLong)
        } else {
            Ok(argument)
        }
    };
    // gringo's own rules are the last resort, as they tell less.
    let either_way = |members: &[Member]| match attempt(members, true) {
        Err(Halt::Stuck) if traced.is_grounded() => attempt(members, false),
        outcome => outcome,
    };

    let Some(used) = &conflict.without_search else {
        return if conflict.members.len() > MAX_MEMBERS {
            Err(Halt::TooLong)
        } else {
            either_way(&conflict.members)
        };
    };
    // What is minimal may need cases where a little more needs none.
    let smaller = (conflict.members.len() < used.len()).then(|| either_way(&conflict.members).ok()).flatten();
    match smaller {
        Some(argument) if cases(&argument) == 0 => Ok(argument),
        _ => either_way(used).or_else(|halt| smaller.ok_or(halt)),
    }
}

fn cases(argument: &Argument) -> usize {
    argument
        .points
        .iter()
        .flat_map(Point::all)
        .filter(|point| matches!(point.claim, Claim::Case { .. }))
        .count()
}

fn is_long_and_branching(argument: &Argument) -> bool {
    let points: Vec<_> = argument.points.iter().flat_map(Point::all).collect();
    let splits =
        points.iter().filter(|point| matches!(point.claim, Claim::Alternatives { .. } | Claim::Case { .. }));
    points.len() > MAX_BRANCHING_STEPS && splits.count() > 2
}

/// In place of an argument: the statements and facts of the conflict.
pub(super) fn by_search(citations: &[Citation], halt: Halt) -> Argument {
    let mut point =
        Point { label: "1".into(), ..Point::new(Claim::Search { is_long: halt == Halt::TooLong }) };
    let mut statements: Vec<_> = citations.iter().filter(|citation| citation.role < Role::Fact).collect();
    // A statement that takes part with few instances is more likely the odd one out.
    statements.sort_by_key(|citation| (citation.role.max(Role::Edge), citation.instances.len()));
    for Citation { location, text, variables, instances, .. } in statements.into_iter().cloned() {
        point.sources.push(Quote {
            location,
            text,
            variables,
            instances,
            comparisons: Vec::new(),
            lack: None,
            statement: None,
        });
    }

    for citation in
        citations.iter().filter(|citation| matches!(citation.role, Role::Fact | Role::SupportingFact))
    {
        let fact = |atom: &String| Fact {
            atom: atom.clone(),
            location: Some(citation.location.clone()),
            statement: None,
        };
        point.facts.extend(citation.atoms.iter().map(fact));
    }
    Argument { points: vec![point], suspects: Vec::new() }
}
