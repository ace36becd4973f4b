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

use rustc_hash::FxHashMap;

use super::{Assignment, Implication, Propagator, Reason, slot, slot_count};
use crate::base::Lists;
use crate::base::configuration::configuration;
use crate::program::{Lit, Loops, Rule, Rules};

configuration! {
    /// Which weight bodies are propagated, and not turned into circuits.
    #[derive(Copy)]
    pub(in crate::solve) struct Thresholds {
        /// A sum with fewer literals has a small circuit.
        min_length: usize = 8,
        /// If fewer sums qualify, they all keep their circuits.
        min_count: usize = 16,
        /// A sum with more bounds shares one circuit among them.
        max_bounds: usize = 2,
    }
}

/// A pseudo-Boolean constraint: the true literals may weigh no more than the capacity.
#[derive(Clone)]
pub(in crate::solve) struct Limit {
    /// The heaviest first.
    terms: Vec<Term>,
    capacity: i64,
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
        Self { terms, capacity, room: capacity }
    }

    /// Gives a conflict if the limit is exceeded, and else makes the literals false for which there is no room.
    /// Their lazy reason names the limit by its `number`, and the lightest of them by its position.
    fn propagate(&self, number: u32, assignment: &Assignment, implied: &mut Vec<Implication>) {
        if self.room < 0 {
            let mut reason = Vec::new();
            self.explain(0, &|literal| assignment.is_true(literal), &mut reason);
            let last = reason.pop().expect("a capacity is never negative");
            return implied.push((last, Reason::Eager(reason.into())));
        }

        let too_heavy = self.terms.iter().take_while(|term| term.weight > self.room);
        let open = too_heavy.zip(0..).filter(|(term, _)| assignment.is_open(term.literal));
        let Some((_, lightest)) = open.clone().last() else { return };
        let code = u64::from(number) << 32 | lightest;
        implied.extend(open.map(|(term, _)| (-term.literal, Reason::Lazy(code))));
    }

    /// Gives the opposites of true literals that leave no room for `weight`. It leaves out light ones while it can.
    fn explain(&self, weight: i64, is_true: &dyn Fn(i32) -> bool, reason: &mut Vec<i32>) {
        let true_terms = || self.terms.iter().rev().filter(|term| is_true(term.literal));
        let mut excess = true_terms().map(|term| term.weight).sum::<i64>() + weight - self.capacity - 1;
        assert!(excess >= 0, "the true literals leave no room");
        for term in true_terms() {
            if term.weight <= excess {
                excess -= term.weight;
            } else {
                reason.push(-term.literal);
            }
        }
    }
}

fn literals(limits: &[Limit]) -> impl Iterator<Item = i32> {
    limits.iter().flat_map(|limit| &limit.terms).map(|term| term.literal)
}

/// The rules without those sums, and the limits that stand for them. Nothing if all are to stay.
pub(in crate::solve) fn split_off(rules: &Rules, thresholds: Thresholds) -> Option<(Rules, Vec<Limit>)> {
    let mut bounds_from_body = FxHashMap::<_, usize>::default();
    for rule in rules.iter() {
        if let Some(sum) = rule.sum {
            *bounds_from_body.entry((rule.body, sum.weights)).or_default() += 1;
        }
    }
    // This spares most programs the search for loops.
    if bounds_from_body.len() < thresholds.min_count {
        return None;
    }

    let loops = Loops::new(rules);
    // A sum on a loop has to found its head.
    let goes = |rule: Rule<'_>| {
        rule.sum.is_some_and(|sum| bounds_from_body[&(rule.body, sum.weights)] <= thresholds.max_bounds)
            && rule.body.len() >= thresholds.min_length
            && rule.slack() >= 0
            && loops.through(rule).is_none()
    };
    if rules.iter().filter(|&rule| goes(rule)).count() < thresholds.min_count {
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

pub(in crate::solve) struct Sums {
    limits: Vec<Limit>,
    /// By literal.
    occurrences: Lists<Occurrence>,
    /// Each limit that is exceeded is among these.
    touched: Vec<u32>,
    is_touched: Vec<bool>,
}

impl Sums {
    pub fn new(limits: Vec<Limit>) -> Self {
        let occurrences = Lists::build(slot_count(literals(&limits)), |lists| {
            for (limit, number) in limits.iter().zip(0..) {
                for term in &limit.terms {
                    lists.add(slot(term.literal), Occurrence { limit: number, weight: term.weight });
                }
            }
        });
        let touched = (0..limits.len() as u32).collect();
        Self { is_touched: vec![true; limits.len()], limits, occurrences, touched }
    }
}

impl Propagator for Sums {
    fn watched(&self) -> Vec<i32> {
        literals(&self.limits).collect()
    }

    fn notify(&mut self, literal: i32) {
        for &Occurrence { limit, weight } in &self.occurrences[slot(literal)] {
            self.limits[limit as usize].room -= weight;
            if !std::mem::replace(&mut self.is_touched[limit as usize], true) {
                self.touched.push(limit);
            }
        }
    }

    fn undo(&mut self, literal: i32) {
        for &Occurrence { limit, weight } in &self.occurrences[slot(literal)] {
            self.limits[limit as usize].room += weight;
        }
    }

    /// Gives the implications of one limit, if any has some.
    fn propagate(&mut self, assignment: &Assignment, implied: &mut Vec<Implication>) {
        while let Some(&limit) = self.touched.last() {
            self.limits[limit as usize].propagate(limit, assignment, implied);
            if !implied.is_empty() {
                // The limit stays queued, as the solver may backtrack before it has taken them all.
                return;
            }
            self.touched.pop();
            self.is_touched[limit as usize] = false;
        }
    }

    fn explain(&mut self, code: u64, was_true: &dyn Fn(i32) -> bool, reason: &mut Vec<i32>) {
        let limit = &self.limits[(code >> 32) as usize];
        limit.explain(limit.terms[code as u32 as usize].weight, was_true, reason);
    }
}
