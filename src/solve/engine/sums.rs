//! Propagates weight bodies as they are, where circuits for them would outweigh the rest of the program.
//!
//! A circuit lets the solver learn about partial sums, which is decisive for the one bound that a whole problem
//! turns on. But each of its gates gets a value in every descent. With hundreds of bounds, as in packing, most of
//! the time then goes into gates of sums that are nowhere near their bounds.
//!
//! A sum that is split off gets a free atom `s`, and two *limits* tie that to it. For `2 { a; b; c }`:
//!
//! ```text
//! a + b + c + 2 (not s) <= 3                  two of them give s
//! (not a) + (not b) + (not c) + 2 s <= 3      s needs two of them
//! ```

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::propagator::{Assignment, Implication, slot};
use crate::base::graph::Lists;
use crate::program::{Lit, Loops, Rule, Rules};

/// Shorter sums have small circuits.
const SHORTEST: usize = if cfg!(test) { 2 } else { 8 };

/// Fewer long sums than this keep their circuits.
const FEWEST: usize = if cfg!(test) { 2 } else { 16 };

/// A sum with more bounds than this shares one circuit among them.
const MOST_BOUNDS: usize = 2;

/// The true ones of its literals may weigh no more than the capacity.
pub(super) struct Limit {
    /// The heaviest first.
    terms: Vec<Term>,
    /// The capacity, less the weights of the literals that are true now.
    room: i64,
}

#[derive(Clone, Copy)]
struct Term {
    literal: i32,
    weight: i64,
}

#[derive(Clone, Copy, Default)]
struct Occurrence {
    limit: u32,
    weight: i64,
}

impl Limit {
    fn new(terms: impl Iterator<Item = (Lit, i64)>, capacity: i64) -> Self {
        let mut terms: Vec<_> = terms.map(|(lit, weight)| Term { literal: lit.number(), weight }).collect();
        terms.sort_by_key(|term| Reverse(term.weight));
        Self { terms, room: capacity }
    }

    /// Gives a conflict if it is exceeded, and else makes the literals false for which there is no room.
    fn propagate(&self, assignment: &Assignment, implied: &mut Vec<Implication>) {
        if self.room < 0 {
            let mut reason = self.reason(assignment, -self.room - 1);
            let last = reason.pop().expect("a capacity is never negative");
            return implied.push((last, reason.into()));
        }

        let too_heavy = self.terms.iter().take_while(|term| term.weight > self.room);
        let open = too_heavy.filter(|term| assignment.is_open(term.literal));
        let Some(lightest) = open.clone().last() else { return };
        let reason: Rc<[i32]> = self.reason(assignment, lightest.weight - self.room - 1).into();
        implied.extend(open.map(|term| (-term.literal, Rc::clone(&reason))));
    }

    /// The opposites of the true literals, without some that weigh no more than `excess` together.
    fn reason(&self, assignment: &Assignment, mut excess: i64) -> Vec<i32> {
        let mut reason = Vec::new();
        for term in self.terms.iter().rev().filter(|term| assignment.is_true(term.literal)) {
            if term.weight <= excess {
                excess -= term.weight;
            } else {
                reason.push(-term.literal);
            }
        }
        reason
    }
}

/// The rules without those sums, and the limits that stand for them. Nothing if all are to stay.
pub(super) fn split_off(rules: &Rules) -> Option<(Rules, Vec<Limit>)> {
    let mut bounds_from_body = FxHashMap::<_, usize>::default();
    for rule in rules.iter() {
        if let Some(sum) = rule.sum {
            *bounds_from_body.entry((rule.body, sum.weights)).or_default() += 1;
        }
    }
    // This spares most programs the search for loops.
    if bounds_from_body.len() < FEWEST {
        return None;
    }

    let loops = Loops::new(rules);
    // A sum on a loop has to found its head.
    let goes = |rule: Rule<'_>| {
        rule.sum.is_some_and(|sum| bounds_from_body[&(rule.body, sum.weights)] <= MOST_BOUNDS)
            && rule.body.len() >= SHORTEST
            && rule.slack() >= 0
            && loops.through(rule).is_none()
    };
    if rules.iter().filter(|&rule| goes(rule)).count() < FEWEST {
        return None;
    }

    let mut rest = rules.filtered(|rule| !goes(rule));
    let mut limits = Vec::new();
    for rule in rules.iter().filter(|&rule| goes(rule)) {
        if rule.is_constraint() {
            limits.push(Limit::new(rule.weighted_body(), rule.bound() - 1));
            continue;
        }

        let holds = rest.fresh();
        rest.add(true, [holds], []);
        rest.add(rule.choice, rule.head.iter().copied(), [holds.positive()]);

        let total = rule.bound() + rule.slack();
        let opposites = rule.weighted_body().map(|(lit, weight)| (!lit, weight));
        limits.push(Limit::new(rule.weighted_body().chain([(holds.negative(), rule.slack() + 1)]), total));
        limits.push(Limit::new(opposites.chain([(holds.positive(), rule.bound())]), total));
    }
    Some((rest, limits))
}

pub(super) struct Sums {
    limits: Vec<Limit>,
    /// By literal.
    occurrences: Lists<Occurrence>,
    /// Each limit that is exceeded is among these.
    touched: Vec<u32>,
    is_touched: Vec<bool>,
}

impl Sums {
    pub fn new(limits: Vec<Limit>, variables: usize) -> Self {
        let occurrences = Lists::build(2 * variables + 2, |lists| {
            for (limit, number) in limits.iter().zip(0..) {
                for term in &limit.terms {
                    lists.add(slot(term.literal), Occurrence { limit: number, weight: term.weight });
                }
            }
        });
        let touched = (0..limits.len() as u32).collect();
        Self { is_touched: vec![true; limits.len()], limits, occurrences, touched }
    }

    pub fn observed(&self) -> impl Iterator<Item = i32> {
        self.limits.iter().flat_map(|limit| &limit.terms).map(|term| term.literal)
    }

    #[inline]
    pub fn assigned(&mut self, literal: i32) {
        for &Occurrence { limit, weight } in &self.occurrences[slot(literal)] {
            self.limits[limit as usize].room -= weight;
            if !std::mem::replace(&mut self.is_touched[limit as usize], true) {
                self.touched.push(limit);
            }
        }
    }

    #[inline]
    pub fn unassigned(&mut self, literal: i32) {
        for &Occurrence { limit, weight } in &self.occurrences[slot(literal)] {
            self.limits[limit as usize].room += weight;
        }
    }

    /// Gives the implications of one limit, if any has some.
    pub fn propagate(&mut self, assignment: &Assignment, implied: &mut Vec<Implication>) {
        while let Some(&limit) = self.touched.last() {
            self.limits[limit as usize].propagate(assignment, implied);
            if !implied.is_empty() {
                // It stays, as search may backtrack before it has taken them.
                return;
            }
            self.touched.pop();
            self.is_touched[limit as usize] = false;
        }
    }
}
