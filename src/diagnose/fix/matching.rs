//! Finds the edits that make a program meet a specification, which is another program.
//!
//! Each such edit is certain, so the smallest is the best. They come from three places: the statements of the
//! other program (`transplant`), single edits, and single edits on top of those that cure the program's oddities.

use std::collections::BTreeSet;

use super::census::{Census, FAULT};
use super::draft::{Candidate, Draft};
use super::outcome::fix_from;
use super::ranking::SHOWN;
use super::slip::Slip;
use super::suspects::{DISTANCE, Survey, Suspect, cited_by};
use super::transplant;
use super::trial::{Loader, Verdict};
use super::work::{BATCH, Progress, in_parallel};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::diagnose::explain::fixes::{Fix, FixSearch};
use crate::equiv::{CostComparison, Equivalence, Specification};
use crate::program::Program;
use crate::source::Source;
use crate::syntax::{squeezed, statements_in};

/// A fix has no more new or changed statements than this.
const MAX_STATEMENTS: usize = 3;
/// Once an edit works, those that cost this much more are not tried.
const MARGIN: f64 = 4.0;
/// How many ways to cure the oddities are built upon.
const BASES: usize = 4;
const MAX_SUSPECTS: usize = 400;

struct Case<'a> {
    specification: Specification<'a>,
    second: &'a Program,
    loader: Loader,
}

pub(super) struct Examiner<'a> {
    pub draft: &'a Draft<'a>,
    cases: Vec<Case<'a>>,
    progress: &'a Progress,
}

impl Examiner<'_> {
    /// False too if that is not known within the limits.
    pub fn passes(&self, candidate: &Candidate, budget: &Budget) -> Result<bool> {
        if budget.check().is_err() {
            return Ok(false);
        }
        let texts = self.draft.rewritten(&candidate.splices);
        for Case { specification, second, loader } in &self.cases {
            let test = |program: &Program, budget: &Budget| {
                Ok(if specification.is_met_by(program, budget)? {
                    Verdict::Works(())
                } else {
                    Verdict::Fails
                })
            };
            let sources = self.draft.applied(&texts, &second.sources);
            if !matches!(loader.examine(sources, &loader.grounding(0), 1, budget, test)?, Verdict::Works(()))
            {
                self.progress.note(false);
                return Ok(false);
            }
        }
        self.progress.note(true);
        Ok(true)
    }

    /// The indices of those that pass in the first batch in which any does, and in the later ones while `go_on`.
    pub fn passing(
        &self,
        candidates: &[Candidate],
        go_on: impl Fn(&[usize], usize) -> bool,
        budget: &Budget,
    ) -> Result<Vec<usize>> {
        let mut found = Vec::new();
        for (batch, first) in candidates.chunks(BATCH).zip((0..).step_by(BATCH)) {
            if budget.check().is_err() || !found.is_empty() && !go_on(&found, first) {
                break;
            }
            for (passes, index) in
                in_parallel(batch, budget, |it| self.passes(it, budget)).into_iter().zip(first..)
            {
                found.extend(passes?.then_some(index));
            }
        }
        Ok(found)
    }

    fn cheapest_passing(&self, candidates: &[Candidate], budget: &Budget) -> Result<Vec<Candidate>> {
        let go_on = |found: &[usize], next: usize| {
            found.len() < SHOWN && candidates[next].cost <= candidates[found[0]].cost + MARGIN
        };
        Ok(self
            .passing(candidates, go_on, budget)?
            .into_iter()
            .map(|index| candidates[index].clone())
            .collect())
    }
}

/// Whether a file is one that both sides are given.
pub(super) fn is_in(program: &Program, file: &Source) -> bool {
    program.sources.files().iter().any(|other| other.name == file.name && other.text == file.text)
}

pub(super) fn run(
    draft: &Draft<'_>,
    pairs: &[[&Program; 2]],
    result: &Equivalence,
    budget: &Budget,
    progress: &Progress,
) -> Result<(Vec<Fix>, FixSearch)> {
    let mut cases = Vec::new();
    for &[first, second] in pairs {
        let specification = Specification::new(first, &result.options);
        cases.push(Case { specification, second, loader: Loader::new(second, budget)? });
    }
    // The instance that has shown a difference rejects the most.
    cases.rotate_left(result.failed_pair);
    let examiner = Examiner { draft, cases, progress };

    let first = pairs[0][0];
    let is_own: Vec<_> = draft.program.sources.files().iter().map(|file| !is_in(first, file)).collect();
    let own: Vec<_> =
        (0..draft.entries.len()).filter(|&entry| is_own[draft.entries[entry].place.file]).collect();
    let observed = result.observed_predicates();
    let heeds_costs = result.options.costs != CostComparison::Ignore;
    let survey = Survey { heeds_costs, ..Survey::new(draft, Census::new(draft, budget)?.reading(&observed)) };
    let singles = single_edits(&survey, &own, first, result, budget);

    let mut found = transplant::run(&examiner, &survey, &own, pairs, &singles, &budget.fraction(0.4))?;
    let alone = examiner.cheapest_passing(&singles, &budget.fraction(0.6))?;
    if alone.is_empty() && found.iter().all(|fix| size(fix, draft).touched > 1) {
        found.extend(on_top_of_cures(&examiner, &survey, &singles, budget)?);
    }
    found.extend(alone);

    let fixes = best(found, draft).iter().map(|candidate| fix_from(candidate, draft)).collect();
    Ok((fixes, FixSearch { complete: budget.check().is_ok(), ..FixSearch::default() }))
}

/// The cheapest first. Statements that the first program has too are less suspect, unless the counterexample cites them.
fn single_edits(
    survey: &Survey<'_>,
    own: &[usize],
    first: &Program,
    result: &Equivalence,
    budget: &Budget,
) -> Vec<Candidate> {
    let Survey { draft, vocabulary, .. } = survey;
    let theirs: BTreeSet<_> =
        first.sources.files().iter().flat_map(|file| statements_in(&file.text)).map(squeezed).collect();
    let explanation = result.counterexample.as_ref().and_then(|found| found.explanation.as_ref());
    let mut cited = explanation.map(|explanation| cited_by(explanation, draft)).unwrap_or_default();
    let costs = result.counterexample.iter().flat_map(|found| &found.costs);
    for source in costs.flat_map(|costs| &costs.statements).filter_map(|payment| payment.source.as_ref()) {
        let entries = own.iter().filter(|&&entry| draft.entries[entry].text == source.text);
        cited.extend(entries.map(|&entry| (entry, Vec::new())));
    }

    let suspect = |&entry: &usize| {
        let is_common = theirs.contains(&squeezed(draft.entries[entry].text));
        let distance = DISTANCE * f64::from(2 * u8::from(is_common) + u8::from(!cited.contains_key(&entry)));
        Suspect {
            entry,
            distance,
            is_only_odd: false,
            is_well_tried: false,
            atoms: cited.get(&entry).cloned().unwrap_or_default(),
        }
    };
    let mut suspects: Vec<_> = own.iter().map(suspect).collect();
    suspects.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    suspects.truncate(MAX_SUSPECTS);

    let uses = survey.uses(&suspects);
    let mut statements = uses.edits(draft, vocabulary);
    for (name, arity) in
        result.observed_predicates().into_iter().filter(|it| vocabulary.predicates[it].defines == 0)
    {
        let renamings = uses
            .predicates()
            .filter(|it| it.1 == arity)
            .filter_map(|it| uses.renaming(Slip::Variable, it, &name));
        statements.extend(renamings);
    }

    let mut edits = survey.edits(&suspects, |_, _| true, &budget.fraction(0.25));
    edits.extend(statements.into_iter().filter_map(|candidate| survey.priced(candidate)));
    edits.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    edits
}

/// An undefined predicate hides every other fault, so those are cured first, and one more edit is tried on top.
fn on_top_of_cures(
    examiner: &Examiner<'_>,
    survey: &Survey<'_>,
    singles: &[Candidate],
    budget: &Budget,
) -> Result<Vec<Candidate>> {
    const CURE: f64 = -FAULT * 2.0 / 3.0;
    let oddness =
        |candidate: &Candidate| survey.looks(candidate).map_or(f64::INFINITY, |looks| looks.oddness);
    let cures: Vec<_> = singles
        .iter()
        .filter(|it| !it.slip.deletes() && it.cost < Slip::DropRule.price() && oddness(it) <= CURE)
        .collect();

    // Each cure, completed by those that still help. Of the alternatives for one fault, the next level finds the right one.
    let mut bases: Vec<Candidate> = Vec::new();
    for &cure in cures.iter().take(4 * BATCH) {
        let mut base = cure.clone();
        for other in cures.iter().take(4 * BATCH) {
            base = base.joined(other).filter(|both| oddness(both) <= oddness(&base) + CURE).unwrap_or(base);
        }
        bases.push(base);
    }
    bases.retain(|base| size(base, survey.draft).changed <= MAX_STATEMENTS);
    let found = examiner.cheapest_passing(&bases, budget)?;
    if !found.is_empty() {
        return Ok(found);
    }

    // Without an oddity to go by, the likeliest edits are built upon.
    bases.extend(singles.iter().take(BASES).cloned());
    let mut pairs: Vec<_> =
        bases.iter().take(BASES).flat_map(|base| singles.iter().filter_map(|it| base.joined(it))).collect();
    pairs.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    pairs.retain(|pair| size(pair, survey.draft).changed <= MAX_STATEMENTS);
    examiner.cheapest_passing(&pairs, budget)
}

#[derive(Clone, Copy)]
pub(super) struct Size {
    /// The statements that are new or changed, and those with the dropped ones.
    pub changed: usize,
    pub touched: usize,
}

pub(super) fn size(candidate: &Candidate, draft: &Draft<'_>) -> Size {
    let mut size = Size { changed: 0, touched: 0 };
    for (entry, text) in draft.rewritten(&candidate.splices) {
        let changed =
            statements_in(&text).filter(|statement| *statement != draft.entries[entry].text).count();
        size.changed += changed;
        size.touched += changed.max(1);
    }
    size
}

/// The smallest, without those that do what a better one does and more.
fn best(mut found: Vec<Candidate>, draft: &Draft<'_>) -> Vec<Candidate> {
    found.retain(|candidate| size(candidate, draft).changed <= MAX_STATEMENTS);
    found.sort_by(|a, b| size(a, draft).touched.cmp(&size(b, draft).touched).then(a.cost.total_cmp(&b.cost)));

    let texts = |candidate: &Candidate| -> BTreeSet<_> {
        draft
            .rewritten(&candidate.splices)
            .into_iter()
            .map(|(entry, text)| (entry, squeezed(&text)))
            .collect()
    };
    let mut best: Vec<Candidate> = Vec::new();
    for candidate in found {
        if best.len() < SHOWN && !best.iter().any(|better| texts(better).is_subset(&texts(&candidate))) {
            best.push(candidate);
        }
    }
    best
}
