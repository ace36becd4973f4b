//! Counting by enumeration, which clasp does. It takes head cycles, and needs no structure.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::samples::Samples;
use super::{Request, Tally};
use crate::base::{Budget, Error, Result};
use crate::count::Config;
use crate::count::number::Number;
use crate::solve::Problem;
use crate::solve::clasp::{self, Model};

/// The most answer sets and conflicts to go through.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub answer_sets: u64,
    pub conflicts: u32,
}

impl Allowance {
    /// What takes about as long as this many turns of a search.
    pub fn new(turns: u64, config: &Config) -> Self {
        let steps = turns.saturating_mul(config.turn_steps);
        let conflicts = (steps / config.steps_per_conflict).min(i32::MAX as u64) as u32;
        Self { answer_sets: steps / config.steps_per_answer_set, conflicts }
    }
}

type Run<A> = dyn FnOnce(&Budget) -> Result<Option<A>> + Send;

/// An enumeration that has not started yet. It owns its problem, so its thread can be left behind.
pub(super) struct Enumeration<V, A> {
    /// Gives nothing if the allowance runs out.
    pub run: Box<Run<A>>,
    /// The sum over the answer sets that have been listed.
    pub so_far: Box<dyn Fn() -> V>,
}

pub(super) fn counting(
    problem: &Problem,
    request: &Request,
    allowance: Option<Allowance>,
) -> Enumeration<Number, Tally> {
    let (problem, request, so_far) = (problem.clone(), *request, Arc::new(AtomicU64::new(0)));
    let counter = Arc::clone(&so_far);
    Enumeration {
        run: Box::new(move |budget| enumerate(&problem, &request, allowance, budget, &counter)),
        so_far: Box::new(move || Number::Small(so_far.load(Ordering::Relaxed).into())),
    }
}

fn enumerate(
    problem: &Problem,
    request: &Request,
    allowance: Option<Allowance>,
    budget: &Budget,
    so_far: &AtomicU64,
) -> Result<Option<Tally>> {
    let options = clasp_options(problem, allowance);
    let mut count = 0u64;
    let mut marginals = if request.marginals { vec![0u64; problem.rules.atom_count()] } else { Vec::new() };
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

    let samples = if request.samples > 0 && count > 0 {
        let (problem, mut rng) = (problem.clone(), fastrand::Rng::with_seed(request.seed));
        let draw_batch = move |samples, budget: &Budget| {
            let positions = std::iter::repeat_with(|| rng.u64(..count)).take(samples);
            pick_up(&problem, &options, positions.zip(0..).collect(), budget)
        };
        Samples::new(request, draw_batch, budget)?
    } else {
        Samples::default()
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
