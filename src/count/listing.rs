//! Counting by enumeration, which clasp does. It takes head cycles, and needs no structure.

use std::ops::ControlFlow;

use super::{Tally, Wishes};
use crate::budget::Budget;
use crate::error::Result;
use crate::solve::Problem;
use crate::solve::clasp::{self, Model};

/// How often the number so far is reported.
const REPORT_INTERVAL: u64 = 1 << 12;

/// The most answer sets and conflicts to go through.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub answer_sets: u64,
    pub conflicts: u32,
}

/// Gives nothing if the allowance runs out, or if `report` breaks when told the number so far.
pub(super) fn list(
    problem: &Problem,
    wishes: &Wishes,
    allowance: Option<Allowance>,
    budget: &Budget,
    mut report: impl FnMut(u64) -> ControlFlow<()>,
) -> Result<Option<Tally>> {
    let mut options = vec![format!(
        "--models={}",
        allowance.map_or(0, |allowance| allowance.answer_sets.min(i32::MAX as u64))
    )];
    options.extend(allowance.map(|allowance| format!("--solve-limit={}", allowance.conflicts)));
    options.extend(problem.projection.as_ref().map(|_| "--project=project".to_owned()));
    let atoms = problem.rules.atoms();
    let (mut count, mut marginals) =
        (0u64, vec![0u64; if wishes.marginals { problem.rules.atom_count() } else { 0 }]);
    let outcome = clasp::solve(problem, &options, budget, &mut |model: &Model| {
        count += 1;
        marginals.iter_mut().zip(atoms.clone()).for_each(|(sum, atom)| *sum += u64::from(model.holds(atom)));
        if count < REPORT_INTERVAL || count % REPORT_INTERVAL == 0 {
            report(count)
        } else {
            ControlFlow::Continue(())
        }
    });
    let _ = report(count);
    if !outcome? {
        return Ok(None);
    }
    let samples = if wishes.samples > 0 && count > 0 {
        draw(problem, &options, count, wishes, budget)?
    } else {
        Vec::new()
    };
    Ok(Some(Tally {
        count: count.into(),
        marginals: marginals.into_iter().map(Into::into).collect(),
        samples,
    }))
}

/// Draws positions in the enumeration, and goes through it again to pick those up.
fn draw(
    problem: &Problem,
    options: &[String],
    count: u64,
    wishes: &Wishes,
    budget: &Budget,
) -> Result<Vec<bool>> {
    let mut rng = fastrand::Rng::with_seed(wishes.seed);
    let mut wanted: Vec<_> = (0..wishes.samples).map(|sample| (rng.u64(..count), sample)).collect();
    wanted.sort_unstable_by(|a, b| b.cmp(a));
    let width = problem.rules.atom_count();
    let (mut samples, mut position) = (vec![false; wishes.samples * width], 0);
    clasp::solve(problem, options, budget, &mut |model: &Model| {
        while let Some((_, sample)) = wanted.pop_if(|entry| entry.0 == position) {
            problem.rules.atoms().for_each(|atom| samples[sample * width + atom.index()] = model.holds(atom));
        }
        position += 1;
        if wanted.is_empty() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    Ok(samples)
}
