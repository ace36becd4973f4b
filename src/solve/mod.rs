//! Solving: reduce, search with CaDiCaL or clasp, expand, and verify.

mod checker;
pub(crate) mod clasp;
mod engine;
mod enumerate;
mod minimality;
mod options;
mod pieces;
mod problem;
mod proof;
mod queue;
mod race;
pub(crate) mod sat;
#[cfg(test)]
mod tests;

use std::borrow::Borrow;
use std::sync::Arc;

pub(crate) use checker::Checker;
pub(crate) use engine::Engine;
pub(crate) use enumerate::enumerate;
pub use options::{Consequences, EngineChoice, OptMode, SolveOptions};
pub(crate) use pieces::{Piece, pieces};
pub(crate) use problem::{Problem, deciding_atoms};
pub(crate) use proof::refute;

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::program::{Lit, Program, Show};
use crate::reduce::Expander;
use queue::Batch;
use race::{Race, Task};

/// Answer sets are verified until this many rules and literals have been looked at, and at least
/// [`MIN_VERIFIED`] of them.
const VERIFICATION_EFFORT: u64 = 2_000_000;
const MIN_VERIFIED: u64 = 16;

/// One answer set.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AnswerSet {
    /// The atoms and terms that it shows.
    pub shown: Vec<String>,
    /// Its costs, highest priority first. Empty if costs are ignored or there are none.
    pub costs: Vec<i64>,
}

/// Starts the search for answer sets. Pass `&program`, or an `Arc` for an iterator that owns it.
///
/// ```
/// use aspkern::{Budget, Input, SolveOptions, solve};
///
/// let program = Input::new().text("even.lp", "a :- not b. b :- not a.").load(&Budget::default())?;
/// let mut options = SolveOptions::default();
/// options.models = Some(0);
/// assert_eq!(solve(&program, &options, &Budget::default())?.count(), 2);
/// # Ok::<(), aspkern::Error>(())
/// ```
///
/// # Errors
///
/// The budget's errors, here or from the iterator.
pub fn solve<P: Borrow<Program>>(
    program: P,
    options: &SolveOptions,
    budget: &Budget,
) -> Result<AnswerSets<P>> {
    let source = program.borrow();
    let is_optimizing = !source.objectives.is_empty() && options.opt_mode != OptMode::Ignore;
    let runs_to_the_end =
        is_optimizing && options.opt_mode != OptMode::Enum || options.consequences.is_some();
    let limit = options.models.unwrap_or(u64::from(!runs_to_the_end));
    let affordable = (VERIFICATION_EFFORT / (source.rules.size() as u64 + 1)).max(MIN_VERIFIED);
    let verified = if options.verify_all { u64::MAX } else { affordable };

    // Consequences are estimated atom by atom, so each shown text needs an atom that holds just when it does.
    let mut extended = options.consequences.map(|_| source.rules.clone());
    let mut shows = source.shows.clone();
    if let Some(rules) = &mut extended {
        if source.projection.is_some() {
            let projected = source.projected_atoms();
            shows
                .retain(|show| show.condition.is_none_or(|lit| projected.binary_search(&lit.atom()).is_ok()));
        }
        shows.iter_mut().for_each(|show| show.condition = Some(rules.define(show.condition).positive()));
    }
    let rules = extended.as_ref().unwrap_or(&source.rules);
    let shown = || shows.iter().filter_map(|show| show.condition).map(Lit::atom);
    let projection: Option<Vec<_>> = match options.consequences {
        Some(_) => Some(shown().collect()),
        None => options.project.then(|| source.projected_atoms()),
    };
    let mut visible = projection.clone().unwrap_or_default();
    visible.extend(
        source
            .objectives
            .iter()
            .filter(|_| is_optimizing)
            .flat_map(|level| &level.terms)
            .map(|term| term.0.atom()),
    );
    visible.extend(shown().filter(|_| limit == 0 && !options.verify_all || limit > verified));

    let (mut problem, expansion) = Problem::new(rules, &source.edges, visible, budget)?;
    projection.iter().for_each(|atoms| problem.project_on(atoms));
    problem.take_heuristics(source);
    if is_optimizing {
        problem.take_objectives(source);
    }
    budget.check()?;
    let task = Arc::new(Task { problem, options: options.clone(), limit, verified, is_optimizing });
    let race = Race::start(&task, budget)?;
    Ok(AnswerSets {
        expander: Expander::new(&expansion)
            .map_err(|_| Error::internal("the expansion is not stratified"))?,
        checker: Checker::new(&source.rules),
        values: vec![false; expansion.atom_count()],
        shows,
        program,
        task,
        race,
        budget: budget.clone(),
        batch: Batch::default(),
        position: (0, 0),
        count: 0,
        is_proven_optimal: false,
        ending: None,
    })
}

/// The answer sets of a program, found on other threads while they are read. Dropping it stops the search.
pub struct AnswerSets<P> {
    program: P,
    task: Arc<Task>,
    race: Race,
    expander: Expander,
    checker: Checker,
    shows: Vec<Show>,
    budget: Budget,
    batch: Batch,
    /// The next header of the batch, and its first value.
    position: (usize, usize),
    values: Vec<bool>,
    count: u64,
    is_proven_optimal: bool,
    /// Once the search is over: whether it was exhaustive.
    ending: Option<bool>,
}

impl<P: Borrow<Program>> AnswerSets<P> {
    /// Whether the search has ended with nothing left to find: all answer sets, the optimum, or the exact
    /// consequences have been given.
    pub fn is_exhausted(&self) -> bool {
        self.ending == Some(true)
    }

    /// The engine that answered, once one has.
    pub fn engine(&self) -> Option<EngineChoice> {
        self.race.winner()
    }

    /// Moves to the next answer set, and says whether there is one.
    pub(crate) fn advance(&mut self) -> Result<bool> {
        if self.ending.is_some() {
            return Ok(false);
        }
        let advanced = self.receive();
        if advanced.is_err() {
            self.ending = Some(false);
        }
        advanced
    }

    fn receive(&mut self) -> Result<bool> {
        if self.is_caught_up() {
            self.position = (0, 0);
            let ending = self.race.queue.take(&mut self.batch, &self.budget);
            self.race.stop_losers();
            if let Some(ending) = ending {
                self.ending = Some(ending?);
                return Ok(false);
            }
        }
        let (problem, header) = (&self.task.problem, self.batch.headers[self.position.0]);
        let reported = &self.batch.values[self.position.1..][..header.len];
        self.position = (self.position.0 + 1, self.position.1 + header.len);
        self.count += 1;
        self.is_proven_optimal = header.is_proven_optimal;
        problem
            .source_atoms
            .iter()
            .zip(reported)
            .for_each(|(atom, &value)| self.values[atom.index()] = value);
        let is_due =
            self.count <= self.task.verified || header.len > problem.visible || self.task.is_optimizing;
        if is_due && header.len == problem.source_atoms.len() && self.task.options.consequences.is_none() {
            let program = self.program.borrow();
            self.expander.expand(&mut self.values);
            self.checker.verify(&program.rules, &program.edges, &self.values, &self.budget)?;
        }
        Ok(true)
    }

    /// Whether the next answer set may take a while.
    pub(crate) fn is_caught_up(&self) -> bool {
        self.position.0 == self.batch.headers.len()
    }

    /// The current answer set by atom. Beyond the verified ones, only shown atoms and costs are right.
    pub(crate) fn values(&self) -> &[bool] {
        &self.values
    }

    pub(crate) fn shown(&self) -> impl Iterator<Item = &str> {
        let held =
            self.shows.iter().filter(|show| crate::program::condition_holds(show.condition, &self.values));
        held.map(|show| &self.program.borrow().texts[show.text])
    }

    pub(crate) fn costs(&self) -> Vec<i64> {
        let levels = self.program.borrow().objectives.iter().filter(|_| self.task.is_optimizing);
        levels.map(|level| level.cost(&self.values)).collect()
    }

    pub(crate) fn is_optimizing(&self) -> bool {
        self.task.is_optimizing
    }

    /// How many texts could be shown at all.
    pub(crate) fn show_count(&self) -> usize {
        self.shows.len()
    }

    pub(crate) fn is_proven_optimal(&self) -> bool {
        self.is_proven_optimal
    }

    pub(crate) fn problem(&self) -> &Problem {
        &self.task.problem
    }
}

impl<P: Borrow<Program>> Iterator for AnswerSets<P> {
    type Item = Result<AnswerSet>;

    fn next(&mut self) -> Option<Self::Item> {
        let current =
            |this: &Self| AnswerSet { shown: this.shown().map(str::to_owned).collect(), costs: this.costs() };
        self.advance().map(|advanced| advanced.then(|| current(self))).transpose()
    }
}

impl<P> std::fmt::Debug for AnswerSets<P> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("AnswerSets").field("count", &self.count).finish_non_exhaustive()
    }
}

/// Some answer set, by atom and verified, with costs ignored.
pub(crate) fn any_answer_set(program: &Program, budget: &Budget) -> Result<Option<Vec<bool>>> {
    let mut search =
        solve(program, &SolveOptions { opt_mode: OptMode::Ignore, ..SolveOptions::default() }, budget)?;
    Ok(search.advance()?.then(|| search.values()[..program.rules.atom_count()].to_vec()))
}
