//! Counts one hard component, by searches in several orders and by enumeration, whichever ends first.
//!
//! The searches of the `field` take turns, measured in steps, so on one thread the winner is always the same.
//! With a second thread clasp enumerates there, until a bound shows that it could never finish, or that it is far
//! behind. That thread then searches too, and may join the leader with a twin.

use std::cell::Cell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::Method;
use super::field::Field;
use super::listing::Allowance;
use crate::base::budget::{Budget, spawn_scoped};
use crate::base::error::{Error, Result};
use crate::count::Value;
use crate::count::formula::Formula;
use crate::count::order::{afterthoughts, candidates};
use crate::count::search::{Search, Setup};
use crate::solve::Problem;

const TURN_STEPS: u64 = 1 << 18;
/// How many turns the searches get before the first enumeration on the same thread.
const FIRST_TURNS: u64 = 4;
/// A search gets its twin after so many turns. Until then a second thread tries the other orders, or has to
/// wait, for this long at a time.
const TURNS_BEFORE_TWIN: u64 = 128;
const IDLING: Duration = Duration::from_millis(1);
/// After this many turns of all searches together, further orders are sought.
const TURNS_BEFORE_AFTERTHOUGHTS: u64 = 192;
/// After this many turns, an enumeration gives way if a search has seen twice as much. It starts again once
/// the searches have had several times as long, since the one that is ahead may yet get stuck.
const TURNS_BEFORE_COMPARISON: u64 = 256;
const RESPITE: u64 = 8;
/// Searches are starved once they have dropped this many whole caches without doubling their bound.
const FRUITLESS_CACHES: u64 = 4;
/// Enumeration stops when there are known to be more answer sets than this.
pub(super) const HOPELESS: u64 = 2_000_000_000;
/// About how many steps of search take as long as clasp does for these.
const STEPS_PER_ANSWER_SET: u64 = 100;
const STEPS_PER_CONFLICT: u64 = 1200;
const STEPS_PER_LOADED_LITERAL: u64 = 100;

/// What a race is to find out about a problem.
pub(super) trait Question: Sync {
    type Value: Value;
    type Answer: Send;

    fn problem(&self) -> &Problem;

    fn setup(&self) -> Setup<Self::Value>;

    /// Whether the answer must not depend on which thread was faster.
    fn must_be_repeatable(&self) -> bool;

    /// Takes note of a lower bound.
    fn raise(&self, bound: Self::Value);

    fn is_beyond_listing(&self) -> bool;

    /// From a finished search.
    fn answer(&self, search: Search<Self::Value>, budget: &Budget) -> Result<Self::Answer>;

    /// By enumeration. Nothing if the allowance runs out, or if `goes_on` says no when told the sum so far.
    fn list(
        &self,
        allowance: Option<Allowance>,
        budget: &Budget,
        goes_on: &dyn Fn(Self::Value) -> bool,
    ) -> Result<Option<Self::Answer>>;
}

struct Race<'a, Q: Question> {
    question: &'a Q,
    formula: Option<&'a Formula>,
    threads: usize,
    /// Interrupted as soon as there is a result.
    budget: Budget,
    field: Mutex<Field<Q::Value>>,
    result: Mutex<Option<(Q::Answer, Method)>>,
}

/// Ends the race if its thread panics, so that no other waits for that one's search.
struct Alarm<'a>(&'a Budget);

impl Drop for Alarm<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.interrupt();
        }
    }
}

/// Without a formula there is a head cycle, and only enumeration takes part.
pub(super) fn race<Q: Question>(
    question: &Q,
    formula: Option<&Formula>,
    budget: &Budget,
) -> Result<(Q::Answer, Method)> {
    let threads =
        if question.must_be_repeatable() || formula.is_none() { 1 } else { budget.threads().min(4) };
    let field = Mutex::new(Field::new());
    let race = Race { question, formula, threads, budget: budget.share(), field, result: Mutex::new(None) };
    let outcome = race.run();
    let is_starved = race.is_starved();

    if let Some(result) = race.result.into_inner().unwrap_or_else(PoisonError::into_inner) {
        return Ok(result);
    }
    budget.check()?;
    if is_starved {
        return Err(Error::budget(
            "the memory limit was reached: the counter's cache needs more than the system allows; to go on, \
             much more slowly, set --memory-limit",
        ));
    }
    outcome?;
    Err(Error::budget("no method can finish within the memory"))
}

impl<Q: Question> Race<'_, Q> {
    /// A result interrupts the other threads, so it may well come with an error.
    fn run(&self) -> Result<()> {
        std::thread::scope(|scope| {
            let spawn = |enumerates: bool| {
                let work = move || if enumerates { self.enumerate_while_useful() } else { self.search(None) };
                spawn_scoped(scope, work).ok()
            };
            let lister = if self.threads > 1 { spawn(true) } else { None };

            let layouts = self.formula.map_or(Vec::new(), |formula| candidates(formula, &self.budget));
            self.lock().start(layouts);
            for _ in 2..self.threads {
                spawn(false);
            }

            let Some(lister) = lister else { return self.alternate() };
            let searched = self.search(None);
            let listed = lister.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            searched.and(listed)?;

            // Enumeration may have given way to searches that then could not start.
            let has_searched = self.lock().entrants.iter().any(|entrant| entrant.turns > 0);
            if has_searched { Ok(()) } else { self.enumerate(None) }
        })
    }

    fn lock(&self) -> MutexGuard<'_, Field<Q::Value>> {
        self.field.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn finish(&self, answer: Q::Answer, method: Method) {
        self.result.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert((answer, method));
        self.budget.interrupt();
    }

    fn is_hopeless(&self) -> bool {
        self.question.is_beyond_listing() && self.lock().is_running()
    }

    /// Whether the searches only compute again what they had to drop, for want of memory that the system withholds.
    fn is_starved(&self) -> bool {
        let dropped = self.lock().dropped as u64;
        self.budget.are_caches_capped()
            && dropped / FRUITLESS_CACHES > self.budget.cache_bytes()
            && self.question.is_beyond_listing()
    }

    /// On one thread: search and enumeration in turn, each time for twice as long. The search goes on where
    /// it stopped, and clasp starts again.
    fn alternate(&self) -> Result<()> {
        let loading = self.question.problem().rules.size() as u64 * STEPS_PER_LOADED_LITERAL;
        let mut turns = FIRST_TURNS.max(loading / TURN_STEPS);
        loop {
            self.search(Some(turns))?;
            turns = turns.saturating_mul(2);

            let is_searching = self.lock().is_running();
            let steps = turns.saturating_mul(TURN_STEPS);
            let conflicts = (steps / STEPS_PER_CONFLICT).min(i32::MAX as u64) as u32;
            self.enumerate(
                is_searching.then_some(Allowance { answer_sets: steps / STEPS_PER_ANSWER_SET, conflicts }),
            )?;
        }
    }

    /// For the second thread, which otherwise searches.
    fn enumerate_while_useful(&self) -> Result<()> {
        let mut patience = TURNS_BEFORE_COMPARISON;
        loop {
            let is_behind = Cell::new(false);
            self.enumerate_until(None, |listed| {
                let field = self.lock();
                is_behind.set(field.turns >= patience && field.is_far_ahead_of(&listed));
                is_behind.get()
            })?;
            if !is_behind.get() {
                return self.search(None);
            }

            let turns = self.lock().turns;
            self.search(Some(RESPITE * turns))?;
            patience = 2 * self.lock().turns;
        }
    }

    fn enumerate(&self, allowance: Option<Allowance>) -> Result<()> {
        self.enumerate_until(allowance, |_| false)
    }

    /// `gives_up` is told the sum so far.
    fn enumerate_until(
        &self,
        allowance: Option<Allowance>,
        gives_up: impl Fn(Q::Value) -> bool,
    ) -> Result<()> {
        self.budget.check()?;
        if self.is_hopeless() {
            return Ok(());
        }

        let goes_on = |listed: Q::Value| {
            self.question.raise(listed.clone());
            !self.is_hopeless() && !gives_up(listed)
        };
        if let Some(answer) = self.question.list(allowance, &self.budget, &goes_on)? {
            self.finish(answer, Method::Enumeration);
        }
        Ok(())
    }

    /// Gives turns to the searches, until none is left.
    fn search(&self, turns: Option<u64>) -> Result<()> {
        let Some(formula) = self.formula else { return Ok(()) };
        let _alarm = Alarm(&self.budget);
        for _ in 0..turns.unwrap_or(u64::MAX) {
            self.budget.check()?;
            let mut field = self.lock();
            let Some(index) = field.next() else {
                if field.has_started && !field.is_running() {
                    return Ok(());
                }
                drop(field);
                std::thread::sleep(IDLING);
                continue;
            };
            field.turns += 1;
            if field.turns == TURNS_BEFORE_AFTERTHOUGHTS {
                let best = Arc::clone(&field.entrants[0].layout);
                drop(field);
                let found = afterthoughts(formula, &best, &self.budget);
                self.lock().admit(found);
                continue;
            }

            let entrant = &mut field.entrants[index];
            entrant.is_new = false;
            let (idle, layout) = (entrant.idle.pop(), Arc::clone(&entrant.layout));
            let wants_twin = self.threads > 1 && entrant.turns == TURNS_BEFORE_TWIN;
            drop(field);

            let Some(mut search) = idle.or_else(|| Search::new(formula, &layout, self.question.setup()))
            else {
                self.lock().entrants[index].is_out = true;
                continue;
            };
            if search.run(TURN_STEPS) {
                self.question.raise(search.lower_bound());
                self.finish(self.question.answer(search, &self.budget)?, Method::Search);
                return Ok(());
            }
            let twin = wants_twin.then(|| search.twin(formula, &layout)).flatten();
            self.end_turn(index, search, twin);
        }
        Ok(())
    }

    /// Hands a search back to its entrant, which is out if it cannot fit beside the others.
    fn end_turn(&self, index: usize, mut search: Search<Q::Value>, twin: Option<Search<Q::Value>>) {
        let others = self.lock().bytes_beside(index);
        let limit = self.budget.cache_bytes() as usize;
        let room = limit.saturating_sub(others).max(limit / 8);
        let bytes = search.bytes();
        let fits = bytes <= room || search.shrink_to(room / 2);
        if bytes > room {
            self.lock().note_dropped(bytes.saturating_sub(search.bytes()), &search.lower_bound());
            if self.is_starved() {
                self.budget.interrupt();
            }
        }

        let entrant = &mut self.lock().entrants[index];
        entrant.turns += 1;
        if entrant.turns.is_power_of_two() || entrant.turns % 16 < 2 {
            let bound = search.lower_bound();
            if bound.exceeds(&entrant.bound) {
                entrant.bound = bound.clone();
                self.question.raise(bound);
            }
        }
        if entrant.turns.is_power_of_two() {
            entrant.milestones.push(entrant.bound.clone());
        }

        entrant.is_out |= !fits;
        entrant.bytes = if entrant.is_out { 0 } else { search.bytes() };
        entrant.idle.extend(twin.into_iter().chain([search]));
        if entrant.is_out {
            entrant.idle.clear();
        }
    }
}
