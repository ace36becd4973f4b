//! Does unit propagation with a counter for each constraint, and keeps a trail by which it can be undone.
//!
//! Counters are what the cache keys are read from, which is why there are no watched literals here.
//!
//! A constraint over thousands of literals would force them all each time that it fills up, and so make a search
//! quadratic. So it can be given a *reach*: it then forces only that many of its heaviest literals at most, and
//! merely fails when another one no longer fits.

use crate::base::Lists;
use crate::program::{Atom, Lit, Rule, Rules};

/// The state of a constraint other than a pair.
#[derive(Clone, Copy)]
pub(crate) struct Counter {
    /// The weight that may still become true.
    pub room: i64,
    /// The weight that must still become false before the constraint can no longer be violated, less 1.
    pub slack: i64,
    heaviest: i64,
}

impl Counter {
    fn new(rule: Rule<'_>, forcible: &[(Lit, i64)]) -> Self {
        Self {
            room: rule.bound() - 1,
            slack: rule.slack(),
            heaviest: forcible.first().map_or(0, |&(_, weight)| weight),
        }
    }
}

pub(crate) struct Propagator {
    /// By literal: 1 if it is true, 2 if it is false, and otherwise 0.
    pub values: Vec<u8>,
    pub trail: Vec<Lit>,
    /// How much of the trail the counters reflect.
    processed: usize,
    implications: Lists<Lit>,
    /// By literal: the constraints that hold it, each with its weight there.
    occurrences: Lists<(u32, i64)>,
    /// By constraint: those that it may force, heaviest first.
    terms: Lists<(Lit, i64)>,
    pub counters: Vec<Counter>,
    /// How many implications, counters and terms have been looked at, as a measure of time.
    pub visits: u64,
}

pub(crate) const FULL_REACH: usize = usize::MAX;

pub(crate) const TRUE: u8 = 1;
pub(crate) const FALSE: u8 = 2;

impl Propagator {
    /// Gives nothing if propagation alone refutes the constraints.
    pub fn new(forbidden: &Rules) -> Option<Self> {
        Self::with_reach(forbidden, FULL_REACH)
    }

    /// `reach` must be at least 2.
    pub fn with_reach(forbidden: &Rules, reach: usize) -> Option<Self> {
        let literals = 2 * forbidden.atom_count();
        let terms = terms(forbidden, reach);
        let mut this = Self {
            values: vec![0; literals],
            trail: Vec::new(),
            processed: 0,
            implications: implications(forbidden),
            occurrences: occurrences(forbidden),
            counters: forbidden.iter().zip(terms.iter()).map(|(rule, own)| Counter::new(rule, own)).collect(),
            terms,
            visits: 0,
        };

        for (index, _) in with_counters(forbidden) {
            if !this.tighten(index) {
                return None;
            }
        }
        this.propagate().then_some(this)
    }

    #[inline]
    pub fn value(&self, lit: Lit) -> u8 {
        self.values[lit.index()]
    }

    #[inline]
    pub fn is_assigned(&self, variable: Atom) -> bool {
        self.value(variable.positive()) != 0
    }

    #[inline]
    pub fn holds(&self, lit: Lit) -> bool {
        self.value(lit) == TRUE
    }

    /// Nothing while it is open.
    pub fn known(&self, lit: Lit) -> Option<bool> {
        self.is_assigned(lit.atom()).then(|| self.holds(lit))
    }

    /// Like `decide`, for a literal that may have a value already.
    pub fn require(&mut self, lit: Lit) -> bool {
        self.known(lit).unwrap_or_else(|| self.decide(lit))
    }

    /// Assigns an open literal, and says whether propagation ends without a conflict.
    #[inline]
    pub fn decide(&mut self, lit: Lit) -> bool {
        assign(&mut self.values, &mut self.trail, lit);
        self.propagate()
    }

    #[inline]
    fn propagate(&mut self) -> bool {
        while let Some(&lit) = self.trail.get(self.processed) {
            for &implied in &self.implications[lit.index()] {
                match self.values[implied.index()] {
                    0 => assign(&mut self.values, &mut self.trail, implied),
                    FALSE => return false,
                    _ => {}
                }
            }
            self.processed += 1;

            // Each counter is visited again on the way back.
            let counters = self.occurrences[lit.index()].len() + self.occurrences[(!lit).index()].len();
            self.visits += (self.implications[lit.index()].len() + 2 * counters) as u64;
            for &(index, weight) in &self.occurrences[(!lit).index()] {
                self.counters[index as usize].slack -= weight;
            }

            let mut is_consistent = true;
            for position in 0..self.occurrences[lit.index()].len() {
                let (index, weight) = self.occurrences[lit.index()][position];
                let counter = &mut self.counters[index as usize];
                counter.room -= weight;
                if counter.room < counter.heaviest && counter.slack >= 0 {
                    is_consistent = is_consistent && self.tighten(index as usize);
                }
            }
            if !is_consistent {
                return false;
            }
        }
        true
    }

    /// Makes the literals false that no longer fit into a constraint.
    #[inline]
    fn tighten(&mut self, index: usize) -> bool {
        let room = self.counters[index].room;
        for &(lit, _) in self.terms[index].iter().take_while(|&&(_, weight)| room >= 0 && weight > room) {
            self.visits += 1;
            if self.values[lit.index()] == 0 {
                assign(&mut self.values, &mut self.trail, !lit);
            }
        }
        room >= 0
    }

    #[inline]
    pub fn backtrack(&mut self, len: usize) {
        for &lit in self.trail.get(len..self.processed).unwrap_or_default() {
            for &(index, weight) in &self.occurrences[lit.index()] {
                self.counters[index as usize].room += weight;
            }
            for &(index, weight) in &self.occurrences[(!lit).index()] {
                self.counters[index as usize].slack += weight;
            }
        }

        for lit in self.trail.drain(len..) {
            self.values[lit.index()] = 0;
            self.values[(!lit).index()] = 0;
        }
        self.processed = self.processed.min(len);
    }
}

#[inline]
fn assign(values: &mut [u8], trail: &mut Vec<Lit>, lit: Lit) {
    values[lit.index()] = TRUE;
    values[(!lit).index()] = FALSE;
    trail.push(lit);
}

fn is_pair(rule: Rule<'_>) -> bool {
    rule.sum.is_none() && rule.body.len() == 2
}

/// The constraints other than pairs, with their indices.
fn with_counters(forbidden: &Rules) -> impl Iterator<Item = (usize, Rule<'_>)> {
    forbidden.iter().enumerate().filter(|&(_, rule)| !is_pair(rule))
}

fn implications(forbidden: &Rules) -> Lists<Lit> {
    let pairs = || forbidden.iter().filter(|&rule| is_pair(rule)).map(|rule| (rule.body[0], rule.body[1]));
    let both_ways = || pairs().flat_map(|(a, b)| [(a.index(), !b), (b.index(), !a)]);
    Lists::from_pairs(2 * forbidden.atom_count(), both_ways)
}

fn occurrences(forbidden: &Rules) -> Lists<(u32, i64)> {
    Lists::build(2 * forbidden.atom_count(), |lists| {
        for (index, rule) in with_counters(forbidden) {
            for (lit, weight) in rule.weighted_body() {
                lists.add(lit.index(), (index as u32, weight));
            }
        }
    })
}

/// The terms that a constraint may force under this reach. Those of one weight are all in or all out.
pub(super) fn forcible(rule: Rule<'_>, reach: usize) -> impl Iterator<Item = (Lit, i64)> {
    let too_light = match rule.sum {
        _ if rule.body.len() <= reach => 0,
        Some(sum) => *sum.weights.to_vec().select_nth_unstable(rule.body.len() - reach - 1).1,
        None => 1,
    };
    rule.weighted_body().filter(move |&(_, weight)| weight > too_light)
}

fn terms(forbidden: &Rules, reach: usize) -> Lists<(Lit, i64)> {
    Lists::build(forbidden.len(), |lists| {
        for (index, rule) in with_counters(forbidden) {
            let mut terms: Vec<_> = forcible(rule, reach).collect();
            terms.sort_by_key(|&(_, weight)| -weight);
            for term in terms {
                lists.add(index, term);
            }
        }
    })
}
