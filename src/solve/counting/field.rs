//! The searches of a race, one entrant for each order, and whose turn it is.
//!
//! All of them count the same thing, which makes their lower bounds comparable: the one that has seen most
//! after equal work gets most of the turns.

use std::sync::Arc;

use crate::count::Value;
use crate::count::order::{Afterthoughts, Layout};
use crate::count::search::Search;

/// How many times as many turns the leading search gets as all the others together.
const LEADER_SHARE: u64 = 4;

pub(super) struct Entrant<V> {
    pub layout: Arc<Layout>,
    /// Its search and any twin, unless a thread works on them. The search is made at its first turn.
    pub idle: Vec<Search<V>>,
    pub is_new: bool,
    pub is_out: bool,
    pub turns: u64,
    pub bytes: usize,
    /// The best lower bound of its searches, and what that was after 1, 2, 4, ... turns.
    pub bound: V,
    pub milestones: Vec<V>,
}

impl<V: Value> Entrant<V> {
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

pub(super) struct Field<V> {
    pub entrants: Vec<Entrant<V>>,
    /// False while the first orders are sought.
    pub has_started: bool,
    /// Of all entrants together.
    pub turns: u64,
    /// An entrant that leads whatever the bounds say.
    favourite: Option<usize>,
    /// The best bound when it last doubled, and how many bytes of caches have been dropped since.
    doubled_bound: V,
    pub dropped: usize,
}

fn is_far_above<V: Value>(high: &V, low: &V) -> bool {
    high.exceeds(&low.clone().plus(low.clone()))
}

impl<V: Value> Field<V> {
    pub fn new() -> Self {
        Self {
            entrants: Vec::new(),
            has_started: false,
            turns: 0,
            favourite: None,
            doubled_bound: V::ZERO,
            dropped: 0,
        }
    }

    pub fn note_dropped(&mut self, bytes: usize, bound: &V) {
        if is_far_above(bound, &self.doubled_bound) {
            (self.doubled_bound, self.dropped) = (bound.clone(), 0);
        }
        self.dropped += bytes;
    }

    pub fn start(&mut self, layouts: Vec<Layout>) {
        self.entrants.extend(layouts.into_iter().map(Entrant::new));
        self.has_started = true;
    }

    pub fn admit(&mut self, Afterthoughts { favourite, others }: Afterthoughts) {
        self.favourite = favourite.as_ref().map(|_| self.entrants.len());
        self.entrants.extend(favourite.into_iter().chain(others).map(Entrant::new));
    }

    fn running(&self) -> impl Iterator<Item = usize> {
        (0..self.entrants.len()).filter(|&index| !self.entrants[index].is_out)
    }

    pub fn is_running(&self) -> bool {
        self.running().next().is_some()
    }

    /// Whether some search has seen more than twice as much.
    pub fn is_far_ahead_of(&self, seen: &V) -> bool {
        self.running().any(|index| is_far_above(&self.entrants[index].bound, seen))
    }

    pub fn bytes_beside(&self, index: usize) -> usize {
        self.entrants.iter().map(|entrant| entrant.bytes).sum::<usize>() - self.entrants[index].bytes
    }

    /// The available search that is furthest behind its share.
    pub fn next(&self) -> Option<usize> {
        let leader = self.leader()?;
        let handicap = LEADER_SHARE * (self.running().count() as u64 - 1).max(1);

        let is_available =
            |&index: &usize| self.entrants[index].is_new || !self.entrants[index].idle.is_empty();
        let charge =
            |&index: &usize| (self.entrants[index].turns + 1) * if index == leader { 1 } else { handicap };
        self.running().filter(is_available).min_by_key(charge)
    }

    /// A rival takes the lead with a bound that is clearly better after the same work.
    fn leader(&self) -> Option<usize> {
        let beats = |rival: usize, leader: usize| {
            let mut pairs = self.entrants[rival].milestones.iter().zip(&self.entrants[leader].milestones);
            pairs.next_back().is_some_and(|(rival, leader)| is_far_above(rival, leader))
        };
        let best =
            || self.running().reduce(|leader, rival| if beats(rival, leader) { rival } else { leader });
        self.favourite.filter(|&index| !self.entrants[index].is_out).or_else(best)
    }
}
