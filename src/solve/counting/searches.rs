//! The cached searches of one count, one for each variable order. Any number of threads can run them, a turn at a time.
//!
//! All searches count the same thing, which makes their lower bounds comparable. So the order that has counted the most
//! after equal work gets most of the turns. A second thread can join that order with a *twin*, which works from the
//! other end of the search space and shares the cache.

use std::sync::Arc;
use std::time::Duration;

use super::Method;
use super::lineup::Question;
use crate::base::{Budget, Error, Lock, Result};
use crate::count::order::{LateOrders, Layout, candidates, late_orders};
use crate::count::search::CachedSearch;
use crate::count::{Arithmetic, Config, Formula, Value};

/// How long a thread waits when every search is taken by another thread.
const IDLING: Duration = Duration::from_millis(1);

pub(super) struct Searches<'a, Q: Question> {
    question: &'a Q,
    formula: Option<&'a Formula>,
    has_twins: bool,
    config: &'a Config,
    state: Lock<State<Q::Value>>,
}

struct Order<V> {
    layout: Arc<Layout>,
    /// Its search and any twin, unless a thread works on them. The search is made at the order's first turn.
    idle: Vec<CachedSearch<V>>,
    is_new: bool,
    is_out: bool,
    turns: u64,
    bytes: usize,
    /// The best lower bound of its searches, and what that was after 1, 2, 4, ... turns.
    bound: V,
    milestones: Vec<V>,
}

struct State<V> {
    orders: Vec<Order<V>>,
    /// False while the first orders are sought.
    has_started: bool,
    /// The turns of all orders together.
    turns: u64,
    /// An order that leads whatever the bounds say.
    favourite: Option<usize>,
    /// The best bound when it last doubled, and how many bytes of caches have been dropped since.
    doubled_bound: V,
    dropped: usize,
}

fn is_far_above<V: Value>(high: &V, low: &V) -> bool {
    high.exceeds(&low.clone().plus(low.clone()))
}

impl<'a, Q: Question> Searches<'a, Q> {
    pub fn new(question: &'a Q, formula: Option<&'a Formula>, has_twins: bool, config: &'a Config) -> Self {
        let (orders, doubled_bound) = (Vec::new(), Q::Value::ZERO);
        let state =
            State { orders, has_started: false, turns: 0, favourite: None, doubled_bound, dropped: 0 };
        Self { question, formula, has_twins, config, state: Lock::new(state) }
    }

    pub fn find_orders(&self, budget: &Budget) {
        let layouts = self.formula.map_or(Vec::new(), |formula| candidates(formula, budget));
        let mut state = self.state.lock();
        state.orders.extend(layouts.into_iter().map(Order::new));
        state.has_started = true;
    }

    pub fn turns(&self) -> u64 {
        self.state.lock().turns
    }

    pub fn have_searched(&self) -> bool {
        self.state.lock().orders.iter().any(|order| order.turns > 0)
    }

    pub fn are_running(&self) -> bool {
        self.state.lock().running().next().is_some()
    }

    /// Whether some search has seen more than twice as much.
    pub fn are_far_ahead_of(&self, seen: &Q::Value) -> bool {
        let state = self.state.lock();
        state.running().any(|index| is_far_above(&state.orders[index].bound, seen))
    }

    /// Gives this many turns to the searches, or goes on until one of them has finished or none is left.
    pub fn run(&self, turns: Option<u64>, budget: &Budget) -> Result<Option<(Q::Answer, Method)>> {
        let (Some(formula), config) = (self.formula, self.config) else { return Ok(None) };
        for _ in 0..turns.unwrap_or(u64::MAX) {
            budget.check()?;
            let mut state = self.state.lock();
            let Some(index) = state.next(config.leader_share) else {
                if state.has_started && state.running().next().is_none() {
                    break;
                }
                drop(state);
                std::thread::sleep(IDLING);
                continue;
            };
            state.turns += 1;
            if state.turns == config.turns_before_late_orders {
                let best = Arc::clone(&state.orders[0].layout);
                drop(state);
                let found = late_orders(formula, &best, budget);
                self.state.lock().admit(found);
                continue;
            }

            let order = &mut state.orders[index];
            order.is_new = false;
            let (idle, layout) = (order.idle.pop(), Arc::clone(&order.layout));
            let wants_twin = self.has_twins && order.turns == config.turns_before_twin;
            drop(state);

            let Some(mut search) =
                idle.or_else(|| CachedSearch::new(formula, &layout, self.question.setup()))
            else {
                self.state.lock().orders[index].is_out = true;
                continue;
            };
            if search.run(config.turn_steps) {
                self.question.raise(search.lower_bound());
                return Ok(Some((self.question.answer(search, budget)?, Method::Search)));
            }
            let twin = wants_twin.then(|| search.twin(formula, &layout)).flatten();
            self.end_turn(index, search, twin, budget);
            self.fail_if_starved(budget)?;
        }
        Ok(None)
    }

    /// Hands a search back to its order, which is out if the search cannot fit beside the others.
    fn end_turn(
        &self,
        index: usize,
        mut search: CachedSearch<Q::Value>,
        twin: Option<CachedSearch<Q::Value>>,
        budget: &Budget,
    ) {
        let others = self.state.lock().bytes_beside(index);
        let limit = budget.cache_bytes() as usize;
        let room = limit.saturating_sub(others).max(limit / 8);
        let bytes = search.bytes();
        let fits = bytes <= room || search.shrink_to(room / 2);
        if bytes > room {
            self.state.lock().note_dropped(bytes.saturating_sub(search.bytes()), &search.lower_bound());
        }

        let order = &mut self.state.lock().orders[index];
        order.turns += 1;
        if order.turns.is_power_of_two() || order.turns % 16 < 2 {
            let bound = search.lower_bound();
            if bound.exceeds(&order.bound) {
                order.bound = bound.clone();
                self.question.raise(bound);
            }
        }
        if order.turns.is_power_of_two() {
            order.milestones.push(order.bound.clone());
        }

        order.is_out |= !fits;
        order.bytes = if order.is_out { 0 } else { search.bytes() };
        order.idle.extend(twin.into_iter().chain([search]));
        if order.is_out {
            order.idle.clear();
        }
    }

    /// Fails if the searches only compute again what they had to drop, for want of memory that the system withholds.
    fn fail_if_starved(&self, budget: &Budget) -> Result<()> {
        let is_fruitless =
            self.state.lock().dropped as u64 / self.config.fruitless_caches > budget.cache_bytes();
        if is_fruitless && budget.are_caches_capped() && self.question.exceeds(self.config.hopeless) {
            return Err(Error::budget(
                "the memory limit was reached: the counter's cache needs more than the system allows; to go on, \
                 much more slowly, set --memory-limit",
            ));
        }
        Ok(())
    }
}

impl<V: Value> Order<V> {
    fn new(layout: Layout) -> Self {
        Self {
            layout: Arc::new(layout),
            idle: Vec::new(),
            is_new: true,
            is_out: false,
            turns: 0,
            bytes: 0,
            bound: V::ZERO,
            milestones: Vec::new(),
        }
    }
}

impl<V: Value> State<V> {
    fn note_dropped(&mut self, bytes: usize, bound: &V) {
        if is_far_above(bound, &self.doubled_bound) {
            (self.doubled_bound, self.dropped) = (bound.clone(), 0);
        }
        self.dropped += bytes;
    }

    fn admit(&mut self, LateOrders { favourite, others }: LateOrders) {
        self.favourite = favourite.as_ref().map(|_| self.orders.len());
        self.orders.extend(favourite.into_iter().chain(others).map(Order::new));
    }

    fn running(&self) -> impl Iterator<Item = usize> {
        (0..self.orders.len()).filter(|&index| !self.orders[index].is_out)
    }

    fn bytes_beside(&self, index: usize) -> usize {
        self.orders.iter().map(|order| order.bytes).sum::<usize>() - self.orders[index].bytes
    }

    /// The available order that is furthest behind its share.
    fn next(&self, leader_share: u64) -> Option<usize> {
        let leader = self.leader()?;
        let handicap = leader_share * (self.running().count() as u64 - 1).max(1);

        let is_available = |&index: &usize| self.orders[index].is_new || !self.orders[index].idle.is_empty();
        let charge =
            |&index: &usize| (self.orders[index].turns + 1) * if index == leader { 1 } else { handicap };
        self.running().filter(is_available).min_by_key(charge)
    }

    /// A rival takes the lead with a bound that is clearly better after the same work.
    fn leader(&self) -> Option<usize> {
        let beats = |rival: usize, leader: usize| {
            let mut pairs = self.orders[rival].milestones.iter().zip(&self.orders[leader].milestones);
            pairs.next_back().is_some_and(|(rival, leader)| is_far_above(rival, leader))
        };
        let best =
            || self.running().reduce(|leader, rival| if beats(rival, leader) { rival } else { leader });
        self.favourite.filter(|&index| !self.orders[index].is_out).or_else(best)
    }
}
