//! Counting by enumeration, which clasp does. It takes head cycles, and needs no structure.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::urn::Urn;
use super::{Tally, Wishes};
use crate::base::budget::{Budget, Errand};
use crate::base::error::{Error, Result};
use crate::solve::Problem;
use crate::solve::clasp::{self, Model};

/// The most answer sets and conflicts to go through.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub answer_sets: u64,
    pub conflicts: u32,
}

/// Gives nothing if the allowance runs out, or if `goes_on` says no when told the number so far.
pub(super) fn list(
    problem: &Problem,
    wishes: &Wishes,
    allowance: Option<Allowance>,
    budget: &Budget,
    goes_on: impl Fn(u64) -> bool,
) -> Result<Option<Tally>> {
    let so_far = Arc::new(AtomicU64::new(0));
    let problem = problem.clone();
    let wishes = *wishes;
    let counter = Arc::clone(&so_far);
    let work = move |budget: &Budget| enumerate(&problem, &wishes, allowance, budget, &counter);
    watch(budget, work, || goes_on(so_far.load(Ordering::Relaxed)))
}

/// Runs an enumeration on a thread that can be left behind, for as long as `goes_on` says so.
pub(super) fn watch<T: Send + 'static>(
    budget: &Budget,
    work: impl FnOnce(&Budget) -> Result<Option<T>> + Send + 'static,
    goes_on: impl Fn() -> bool,
) -> Result<Option<T>> {
    let errand = Errand::start(budget, work)?;
    loop {
        let outcome = errand.poll();
        let is_given_up = !goes_on();
        match outcome? {
            Some(tally) => return tally,
            None if is_given_up => return Ok(None),
            None => {}
        }
    }
}

fn enumerate(
    problem: &Problem,
    wishes: &Wishes,
    allowance: Option<Allowance>,
    budget: &Budget,
    so_far: &AtomicU64,
) -> Result<Option<Tally>> {
    let options = clasp_options(problem, allowance);
    let mut count = 0u64;
    let mut marginals = if wishes.marginals { vec![0u64; problem.rules.atom_count()] } else { Vec::new() };
    let is_exhausted = clasp::solve(problem, &options, budget, &mut |model: &Model| {
        count += 1;
        for (sum, atom) in marginals.iter_mut().zip(problem.rules.atoms()) {
            *sum += u64::from(model.holds(atom));
        }
        so_far.store(count, Ordering::Relaxed);
        ControlFlow::Continue(())
    })?;
    if !is_exhausted {
        return Ok(None);
    }

    let samples = if wishes.samples > 0 && count > 0 {
        let (problem, mut rng) = (problem.clone(), fastrand::Rng::with_seed(wishes.seed));
        let draw_batch = move |samples, budget: &Budget| {
            let positions = std::iter::repeat_with(|| rng.u64(..count)).take(samples);
            pick_up(&problem, &options, positions.zip(0..).collect(), budget)
        };
        Urn::new(wishes, draw_batch, budget)?
    } else {
        Urn::default()
    };
    Ok(Some(Tally {
        count: count.into(),
        marginals: marginals.into_iter().map(Into::into).collect(),
        samples,
    }))
}

pub(super) fn clasp_options(problem: &Problem, allowance: Option<Allowance>) -> Vec<String> {
    let models = allowance.map_or(0, |allowance| allowance.answer_sets.min(i32::MAX as u64));
    let mut options = vec![format!("--models={models}")];
    if let Some(allowance) = allowance {
        options.push(format!("--solve-limit={}", allowance.conflicts));
    }
    if problem.projection.is_some() {
        options.push("--project=project".to_owned());
    }
    options
}

/// Goes through the enumeration again, for the answer sets at these positions. Each comes with its sample's number.
fn pick_up(
    problem: &Problem,
    options: &[String],
    mut wanted: Vec<(u64, usize)>,
    budget: &Budget,
) -> Result<Vec<bool>> {
    wanted.sort_unstable_by(|a, b| b.cmp(a));

    let width = problem.rules.atom_count();
    let mut samples = vec![false; wanted.len() * width];
    let mut position = 0;
    clasp::solve(problem, options, budget, &mut |model: &Model| {
        while let Some((_, sample)) = wanted.pop_if(|&mut (drawn, _)| drawn == position) {
            for atom in problem.rules.atoms() {
                samples[sample * width + atom.index()] = model.holds(atom);
            }
        }
        position += 1;
        if wanted.is_empty() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;

    // clasp also stops early when the budget is spent, and then samples are missing.
    if !wanted.is_empty() {
        budget.check()?;
        return Err(Error::internal("a second enumeration found fewer answer sets"));
    }
    Ok(samples)
}
