//! The job of counting one hard component. Its members are the cached searches and clasp's enumeration, and the first
//! member to finish gives the answer.
//!
//! On one thread, search and enumeration take turns that are measured in steps, so the winner is always the same.
//! With more threads, the enumeration gets one of them until a bound shows that it could never finish, or that it is
//! far behind. That thread then searches too.

use std::cell::Cell;
use std::thread::Scope;
use std::time::Duration;

use super::Method;
use super::enumeration::{Allowance, Enumeration};
use super::searches::Searches;
use crate::base::{Budget, Error, Result};
use crate::count::search::{CachedSearch, Setup};
use crate::count::{Config, Formula, Value};
use crate::solve::Problem;
use crate::solve::scheduler::{Claim, Event, Rounds, Scheduler, Turn};

/// How often the job looks how far an enumeration has come.
const POLL: Duration = Duration::from_millis(5);

/// What the job is to find out about a problem.
pub(super) trait Question: Sync {
    type Value: Value;
    type Answer: Send + 'static;

    fn setup(&self) -> Setup<Self::Value>;

    /// Takes note of a lower bound.
    fn raise(&self, bound: Self::Value);

    /// Whether more than this many answer sets are to be expected.
    fn exceeds(&self, answer_sets: u64) -> bool;

    /// The answer of a finished search.
    fn answer(&self, search: CachedSearch<Self::Value>, budget: &Budget) -> Result<Self::Answer>;

    fn enumeration(&self, allowance: Option<Allowance>) -> Enumeration<Self::Value, Self::Answer>;
}

/// What a member ends with: nothing if it has given up, or has used up its turns.
type Found<Q> = Option<(<Q as Question>::Answer, Method)>;

struct Job<'scope, 'env, Q: Question> {
    question: &'env Q,
    searches: &'env Searches<'env, Q>,
    config: &'env Config,
    scope: &'scope Scope<'scope, 'env>,
    scheduler: Scheduler<Found<Q>>,
    /// The error of an enumeration, which counts only if the searches do not finish either.
    failure: Option<Error>,
}

/// Without a formula there is a head cycle, and only the enumeration takes part. With `is_repeatable`, the
/// answer does not depend on which thread was faster.
pub(super) fn run<Q: Question>(
    question: &Q,
    problem: &Problem,
    formula: Option<&Formula>,
    is_repeatable: bool,
    config: &Config,
    budget: &Budget,
) -> Result<(Q::Answer, Method)> {
    let is_sequential = is_repeatable || formula.is_none();
    let threads = if is_sequential { 1 } else { budget.threads().min(config.most_threads) };
    let searches = &Searches::new(question, formula, threads > 1, config);
    std::thread::scope(|scope| {
        let mut job =
            Job { question, searches, config, scope, scheduler: Scheduler::new(budget), failure: None };
        let leader = |budget: &Budget| {
            searches.find_orders(budget);
            searches.run(None, budget)
        };
        let found = if threads > 1 && job.start(leader).is_ok() {
            job.in_parallel(threads)
        } else {
            job.in_rounds(problem)
        };
        found?.ok_or_else(|| {
            job.failure.unwrap_or_else(|| Error::budget("no method can finish within the memory"))
        })
    })
}

impl<'scope, Q: Question> Job<'scope, '_, Q> {
    fn start(&mut self, work: impl FnOnce(&Budget) -> Result<Found<Q>> + Send + 'scope) -> Result<usize> {
        self.scheduler.start_in(self.scope, Claim::AT_ONCE, |context| work(&context.budget))
    }

    /// The search goes on where it stopped, and clasp starts again in each round.
    fn in_rounds(&mut self, problem: &Problem) -> Result<Found<Q>> {
        let config = self.config;
        self.searches.find_orders(self.scheduler.budget());

        let loading = problem.rules.size() as u64 * config.steps_per_loaded_literal;
        let first = config.first_turns.max(loading / config.turn_steps) as f64;
        let rounds = Rounds { first, others: config.enumeration_turn, growth: 2.0 };
        rounds.run(vec![Method::Search, Method::Enumeration], |method, turns| {
            let turns = turns.map(|turns| turns as u64);
            let found = match method {
                Method::Search => self.searches.run(turns, self.scheduler.budget())?,
                Method::Enumeration => {
                    self.enumerate(turns.map(|it| Allowance::new(it, config)), |_| false)?
                }
            };
            match (found, self.failure.take()) {
                (Some(found), _) => Ok(Turn::Done(found)),
                (None, Some(error)) => Err(error),
                (None, None) if self.searches.are_running() => Ok(Turn::Unfinished),
                (None, None) => Ok(Turn::Retired),
            }
        })
    }

    /// One thread has been started already, which finds the orders and then searches.
    fn in_parallel(&mut self, threads: usize) -> Result<Found<Q>> {
        let searches = self.searches;
        // A thread that cannot be started only costs time.
        for _ in 2..threads {
            _ = self.start(|budget| searches.run(None, budget));
        }

        let mut patience = self.config.turns_before_comparison;
        loop {
            let is_behind = Cell::new(false);
            let gives_way = |listed: &Q::Value| {
                is_behind.set(searches.turns() >= patience && searches.are_far_ahead_of(listed));
                is_behind.get()
            };
            if let Some(found) = self.enumerate(None, gives_way)? {
                return Ok(Some(found));
            }

            let respite = is_behind.get().then(|| self.config.respite * searches.turns());
            let started = self.start(move |budget| searches.run(respite, budget));
            let Some(member) = started.ok().filter(|_| respite.is_some()) else { break };
            if let Some(found) = self.await_exit(|number| number == member, || true)?? {
                return Ok(Some(found));
            }
            patience = 2 * searches.turns();
        }

        match self.await_exit(|_| true, || true)?? {
            // The enumeration may have given way to searches that then could not start.
            None if !searches.have_searched() && self.failure.is_none() => self.enumerate(None, |_| false),
            found => Ok(found),
        }
    }

    /// Runs an enumeration, unless it is hopeless. It is stopped if `gives_way` says so when told the sum so far.
    fn enumerate(
        &mut self,
        allowance: Option<Allowance>,
        gives_way: impl Fn(&Q::Value) -> bool,
    ) -> Result<Found<Q>> {
        let (question, searches, hopeless) = (self.question, self.searches, self.config.hopeless);
        let is_hopeless = || question.exceeds(hopeless) && searches.are_running();
        if is_hopeless() {
            return Ok(None);
        }

        // clasp cannot be interrupted while it loads, so nobody waits for this member.
        let Enumeration { run, so_far } = question.enumeration(allowance);
        let budget = self.scheduler.budget().clone();
        let started = self.scheduler.start(Claim::AT_ONCE, &budget, |context| {
            Ok(run(&context.budget)?.map(|answer| (answer, Method::Enumeration)))
        });
        let goes_on = || {
            let listed = so_far();
            question.raise(listed.clone());
            !is_hopeless() && !gives_way(&listed)
        };
        let ending =
            started.map_or_else(|error| Ok(Err(error)), |member| self.await_exit(|it| it == member, goes_on));
        question.raise(so_far());
        Ok(ending?.unwrap_or_else(|error| {
            self.failure = Some(error);
            None
        }))
    }

    /// Waits until any member has the answer, or the awaited members have ended. They are stopped once `goes_on` says
    /// no. The inner error is that of an awaited member, and the outer error ends the job.
    fn await_exit(
        &mut self,
        is_awaited: impl Fn(usize) -> bool,
        goes_on: impl Fn() -> bool,
    ) -> Result<Result<Found<Q>>> {
        while self.scheduler.running().any(&is_awaited) {
            match self.scheduler.poll(POLL)? {
                Some((number, Event::Exit(Err(error)))) if !is_awaited(number) => return Err(error),
                None | Some((_, Event::Exit(Ok(None)))) => {}
                Some((_, Event::Exit(ending))) => return Ok(ending),
            }
            if !goes_on() {
                self.scheduler.stop(&is_awaited);
            }
        }
        Ok(Ok(None))
    }
}
