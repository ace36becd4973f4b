//! Fixes for a program with several faults, which no single edit mends.
//!
//! A correction set is a few statements whose removal together gives an answer set. With all but one of them
//! removed, that one's fault is the only one, and the usual search finds its edit.

use super::correction::correction_sets;
use super::draft::{Candidate, Draft};
use super::search::Search;
use super::slip::Slip;
use super::suspects::Cited;
use super::trial::Verdict;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::diagnose::explain::Explanation;
use crate::diagnose::explain::result::{Citation, Role};

/// The entries of a correction set, unless one statement is enough. One of constraints leaves the most to choose from.
pub(super) fn removals(
    explanation: &Explanation,
    draft: &Draft<'_>,
    budget: &Budget,
) -> Result<Option<Vec<usize>>> {
    let entry_of = |cited: &Citation| {
        let mut entries = draft.entries.iter();
        entries.position(|it| it.text == cited.text && it.location() == cited.location)
    };
    let sets = correction_sets(draft.program, explanation, budget)?.into_iter().filter(|set| set.len() > 1);
    let best = sets.min_by_key(|set| set.iter().filter(|cited| cited.role != Role::Constraint).count());
    Ok(best.and_then(|set| set.iter().map(entry_of).collect()))
}

/// Adds one fix to the ranking, and says whether there was time to find the best edit for each fault.
pub(super) fn mend_each(search: &mut Search<'_>, entries: Vec<usize>, budget: &Budget) -> Result<bool> {
    let draft = search.survey.draft;
    let mut parts: Vec<_> = entries.iter().map(|&entry| draft.removal(Slip::DropRule, entry)).collect();
    let mut is_complete = true;
    for (index, &entry) in entries.iter().enumerate() {
        let others = Candidate::all_of(parts[..index].iter().chain(&parts[index + 1..]));
        let mut own = Search::new(search.survey, search.trial, others.as_ref());
        let share = budget.fraction(0.9 / (entries.len() - index) as f64);
        is_complete &= own.run(&Cited::from([(entry, Vec::new())]), &[], &share)?;
        if let Some(best) = own.ranking.best(|_| false).0.first() {
            parts[index] = best.candidate.clone();
        }
    }

    if let Some(whole) = Candidate::all_of(&parts)
        && let Verdict::Works(found) = search.attempt(&whole, 1, budget)?
    {
        search.ranking.add(found.candidate, found.answers);
        search.assess(budget)?;
    }
    Ok(is_complete)
}
