//! Fixes for a program with several faults, which no single edit mends.
//!
//! A correction set is a few statements whose removal together gives an answer set. With all but one of them
//! removed, that one's fault is the only one, and the usual search finds its edit.

use super::candidate::Candidate;
use super::correction::correction_sets;
use super::search::BestFirst;
use super::slip::Slip;
use super::space::SearchSpace;
use super::suspects::Cited;
use super::trial::Verdict;
use crate::base::{Budget, Result};
use crate::diagnose::explain::Explanation;
use crate::diagnose::explain::result::{Citation, Role};
use crate::source::Statement;

/// A correction set, unless one statement is enough. A set of constraints leaves the most to choose from.
pub(super) fn removals<'a>(
    explanation: &Explanation,
    space: &SearchSpace<'a>,
    budget: &Budget,
) -> Result<Option<Vec<&'a Statement<'a>>>> {
    let statement_of = |cited: &Citation| {
        space.statements.iter().copied().find(|it| it.text == cited.text && it.location() == cited.location)
    };
    let sets = correction_sets(space.program, explanation, budget)?.into_iter().filter(|set| set.len() > 1);
    let best = sets.min_by_key(|set| set.iter().filter(|cited| cited.role != Role::Constraint).count());
    Ok(best.and_then(|set| set.iter().map(statement_of).collect()))
}

/// Adds one fix to the ranking, and says whether there was time to find the best edit for each fault.
pub(super) fn mend_each(
    search: &mut BestFirst<'_>,
    faults: Vec<&Statement<'_>>,
    budget: &Budget,
) -> Result<bool> {
    let mut parts: Vec<_> = faults.iter().map(|fault| Candidate::removal(Slip::DropRule, fault)).collect();
    let mut is_complete = true;
    for (index, fault) in faults.iter().enumerate() {
        let others = Candidate::all_of(parts[..index].iter().chain(&parts[index + 1..]));
        let mut own = BestFirst::new(search.space, search.trial, others.as_ref());
        let share = budget.fraction(0.9 / (faults.len() - index) as f64);
        is_complete &= own.run(&Cited::from([(fault.id, Vec::new())]), &[], &share)?;
        if let Some(best) = own.ranking.best(|_| false).0.first() {
            parts[index] = best.candidate.clone();
        }
    }

    if let Some(whole) = Candidate::all_of(&parts)
        && let Verdict::Works(fix) = search.attempt(&whole, 1, budget)?
    {
        search.ranking.all.push(fix);
        search.assess(budget)?;
    }
    Ok(is_complete)
}
