//! Counts one hard component, by searches in several orders and by enumeration, whichever ends first.
//!
//! Searches take turns, measured in steps, so on one thread the winner is always the same. All of them
//! count the same thing, which makes their lower bounds comparable: the search that has seen most after
//! equal work gets most of the turns. With a second thread clasp enumerates there, until a bound shows
//! that it could never finish.

use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard, PoisonError};

use num_bigint::BigUint;

use super::listing::{Allowance, list};
use super::{Method, Progress, Tally, Wishes};
use crate::budget::Budget;
use crate::counter::formula::Formula;
use crate::counter::order::{Layout, candidates};
use crate::counter::search::Search;
use crate::error::{Error, Result};
use crate::solve::Problem;

const TURN_STEPS: u64 = 1 << 18;
/// How many turns the searches get before the first enumeration on the same thread.
const FIRST_TURNS: u64 = 4;
/// How many times as many turns the leading search gets as all the others together.
const LEADER_SHARE: u64 = 4;
/// Enumeration stops when there are known to be more answer sets than this.
const HOPELESS: u64 = 2_000_000_000;
/// About how many steps of search take as long as clasp does for these.
const STEPS_PER_ANSWER_SET: u64 = 100;
const STEPS_PER_CONFLICT: u64 = 1200;
const STEPS_PER_LOADED_LITERAL: u64 = 100;
const DEFAULT_CACHE_BYTES: u64 = 4 << 30;

struct Entrant {
    layout: Layout,
    /// Made at its first turn, and away while a thread works on it.
    search: Option<Search>,
    is_available: bool,
    turns: u64,
    bytes: usize,
    /// Its lower bound after 1, 2, 4, ... turns.
    milestones: Vec<BigUint>,
}

impl Entrant {
    fn new(layout: Layout) -> Self {
        Self { layout, search: None, is_available: true, turns: 0, bytes: 0, milestones: Vec::new() }
    }

    /// Whether it is waiting for a turn, or is away on one with a cache from earlier turns.
    fn is_running(&self) -> bool {
        self.is_available || self.bytes > 0
    }
}

#[derive(Default)]
struct State {
    entrants: Vec<Entrant>,
    result: Option<(Tally, Method)>,
}

struct Race<'a> {
    problem: &'a Problem,
    formula: Option<&'a Formula>,
    wishes: &'a Wishes,
    progress: &'a Progress,
    /// Interrupted as soon as there is a result.
    budget: Budget,
    state: Mutex<State>,
}

/// Without a formula there is a head cycle, and only enumeration takes part.
pub(super) fn race(
    problem: &Problem,
    formula: Option<&Formula>,
    wishes: &Wishes,
    budget: &Budget,
    progress: &Progress,
) -> Result<(Tally, Method)> {
    let race = Race { problem, formula, wishes, progress, budget: budget.share(), state: Mutex::default() };
    // Samples must not depend on which thread was faster.
    let threads = if wishes.samples > 0 || formula.is_none() { 1 } else { budget.threads().min(4) };
    let outcome = race.run(threads);

    let state = std::mem::take(&mut *race.lock());
    if let Some(result) = state.result {
        return Ok(result);
    }
    budget.check()?;
    outcome?;
    Err(Error::budget("no method can finish within the memory"))
}

impl Race<'_> {
    /// A result is left in the state. It interrupts the other threads, so it may well come with an error.
    fn run(&self, threads: usize) -> Result<()> {
        std::thread::scope(|scope| {
            let spawn = |enumerates: bool| {
                let work = move || {
                    if enumerates {
                        self.enumerate(None)?;
                    }
                    self.search(None)
                };
                std::thread::Builder::new().spawn_scoped(scope, work).ok()
            };
            let lister = if threads > 1 { spawn(true) } else { None };

            let layouts = self.formula.map_or(Vec::new(), |formula| candidates(formula, &self.budget));
            self.lock().entrants = layouts.into_iter().map(Entrant::new).collect();
            for _ in 2..threads {
                spawn(false);
            }

            let Some(lister) = lister else { return self.alternate() };
            let searched = self.search(None);
            let listed = lister.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            searched.and(listed)
        })
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn finish(&self, tally: Tally, method: Method) {
        self.lock().result.get_or_insert((tally, method));
        self.budget.interrupt();
    }

    fn is_hopeless(&self) -> bool {
        self.progress.current_exceeds(HOPELESS) && self.lock().entrants.iter().any(Entrant::is_running)
    }

    /// On one thread: search and enumeration in turn, each time for twice as long. The search goes on where
    /// it stopped, and clasp starts again.
    fn alternate(&self) -> Result<()> {
        let loading = self.problem.rules.size() as u64 * STEPS_PER_LOADED_LITERAL;
        let mut turns = FIRST_TURNS.max(loading / TURN_STEPS);
        loop {
            self.search(Some(turns))?;
            turns = turns.saturating_mul(2);

            let is_searching = self.lock().entrants.iter().any(|entrant| entrant.is_available);
            let steps = turns.saturating_mul(TURN_STEPS);
            let conflicts = (steps / STEPS_PER_CONFLICT).min(i32::MAX as u64) as u32;
            self.enumerate(
                is_searching.then_some(Allowance { answer_sets: steps / STEPS_PER_ANSWER_SET, conflicts }),
            )?;
        }
    }

    fn enumerate(&self, allowance: Option<Allowance>) -> Result<()> {
        self.budget.check()?;
        if self.is_hopeless() {
            return Ok(());
        }

        let report = |count: u64| {
            self.progress.raise(count.into());
            if self.is_hopeless() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        if let Some(tally) = list(self.problem, self.wishes, allowance, &self.budget, report)? {
            self.finish(tally, Method::Enumeration);
        }
        Ok(())
    }

    /// Gives turns to the searches, until none is available.
    fn search(&self, turns: Option<u64>) -> Result<()> {
        let Some(formula) = self.formula else { return Ok(()) };
        for _ in 0..turns.unwrap_or(u64::MAX) {
            self.budget.check()?;
            let mut state = self.lock();
            let Some(index) = state.next_entrant() else { return Ok(()) };
            let entrant = &mut state.entrants[index];
            entrant.is_available = false;
            let search = entrant
                .search
                .take()
                .or_else(|| Search::new(formula, &entrant.layout, self.wishes.needs_record()));
            let others: usize = state.entrants.iter().map(|entrant| entrant.bytes).sum::<usize>()
                - state.entrants[index].bytes;
            drop(state);

            let Some(mut search) = search else { continue };
            if search.run(TURN_STEPS) {
                self.progress.raise(search.lower_bound());
                self.finish(search.tally(self.wishes, &self.budget)?, Method::Search);
                return Ok(());
            }
            self.end_turn(index, search, others);
        }
        Ok(())
    }

    /// Hands a search back to its entrant, or drops it if it cannot fit beside the bytes of the `others`.
    fn end_turn(&self, index: usize, mut search: Search, others: usize) {
        let limit = self.budget.memory_limit().map_or(DEFAULT_CACHE_BYTES, |limit| limit / 2) as usize;
        let room = limit.saturating_sub(others).max(limit / 8);
        let fits = search.bytes() <= room || search.shrink_to(room / 2);

        let entrant = &mut self.lock().entrants[index];
        entrant.turns += 1;
        if entrant.turns.is_power_of_two() || entrant.turns.is_multiple_of(16) {
            let bound = search.lower_bound();
            if entrant.turns.is_power_of_two() {
                entrant.milestones.push(bound.clone());
            }
            self.progress.raise(bound);
        }

        entrant.is_available = fits;
        entrant.bytes = if fits { search.bytes() } else { 0 };
        entrant.search = fits.then_some(search);
    }
}

impl State {
    /// The available search that is furthest behind its share.
    fn next_entrant(&self) -> Option<usize> {
        let running = || (0..self.entrants.len()).filter(|&index| self.entrants[index].is_running());

        // A rival takes the lead with a bound that is clearly better after the same work.
        let beats = |rival: usize, leader: usize| {
            let mut pairs = self.entrants[rival].milestones.iter().zip(&self.entrants[leader].milestones);
            pairs.next_back().is_some_and(|(rival, leader)| *rival > leader * 2u8)
        };
        let leader = running().reduce(|leader, rival| if beats(rival, leader) { rival } else { leader })?;

        let handicap = LEADER_SHARE * (running().count() as u64 - 1).max(1);
        let available = running().filter(|&index| self.entrants[index].is_available);
        available.min_by_key(|&index| {
            (self.entrants[index].turns + 1) * if index == leader { 1 } else { handicap }
        })
    }
}
