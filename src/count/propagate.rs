//! Unit propagation with counters, and a trail to undo it.
//!
//! Counters are what the cache keys are read from, which is why there are no watched literals here.

use crate::program::{Atom, Lists, Lit, Rule, Rules};

/// The state of a constraint other than a pair.
#[derive(Clone, Copy)]
pub(crate) struct Counter {
    /// The weight that may still become true.
    pub room: i64,
    /// The weight that must still become false before the constraint can no longer be violated, less 1.
    pub slack: i64,
    heaviest: i64,
}

pub(crate) struct Propagator {
    /// By literal: 1 if it is true, 2 if it is false, and otherwise 0.
    pub values: Vec<u8>,
    pub trail: Vec<Lit>,
    /// How much of the trail the counters reflect.
    processed: usize,
    implications: Lists<Lit>,
    occurrences: Lists<(u32, i64)>,
    /// By constraint, heaviest first.
    terms: Lists<(Lit, i64)>,
    pub counters: Vec<Counter>,
    /// How many implications, counters and terms have been looked at, as a measure of time.
    pub visits: u64,
}

pub(super) const TRUE: u8 = 1;
pub(super) const FALSE: u8 = 2;

impl Propagator {
    /// Gives nothing if propagation alone refutes the constraints.
    pub fn new(forbidden: &Rules) -> Option<Self> {
        let literals = 2 * forbidden.atom_count();
        let is_pair =
            |index: &usize| forbidden.get(*index).sum.is_none() && forbidden.get(*index).body.len() == 2;
        let others = || (0..forbidden.len()).filter(|index| !is_pair(index));
        let counter = |rule: Rule<'_>| Counter {
            room: rule.bound() - 1,
            slack: rule.slack(),
            heaviest: rule.weighted_body().map(|term| term.1).max().unwrap_or(0),
        };
        let mut this = Self {
            values: vec![0; literals],
            trail: Vec::new(),
            processed: 0,
            implications: Lists::build(literals, |lists| {
                for pair in (0..forbidden.len()).filter(is_pair).map(|index| forbidden.get(index).body) {
                    lists.add(pair[0].index(), !pair[1]);
                    lists.add(pair[1].index(), !pair[0]);
                }
            }),
            occurrences: Lists::build(literals, |lists| {
                others().for_each(|index| {
                    forbidden
                        .get(index)
                        .weighted_body()
                        .for_each(|(lit, weight)| lists.add(lit.index(), (index as u32, weight)))
                });
            }),
            terms: Lists::build(forbidden.len(), |lists| {
                for index in others() {
                    let mut terms: Vec<_> = forbidden.get(index).weighted_body().collect();
                    terms.sort_by_key(|term| -term.1);
                    terms.into_iter().for_each(|term| lists.add(index, term));
                }
            }),
            counters: forbidden.iter().map(counter).collect(),
            visits: 0,
        };
        (others().all(|index| this.tighten(index)) && this.propagate()).then_some(this)
    }

    #[inline]
    pub fn value(&self, lit: Lit) -> u8 {
        self.values[lit.index()]
    }

    #[inline]
    pub fn is_assigned(&self, variable: Atom) -> bool {
        self.value(variable.positive()) != 0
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
            self.occurrences[(!lit).index()]
                .iter()
                .for_each(|&(index, weight)| self.counters[index as usize].slack -= weight);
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
        for &(lit, _) in self.terms[index].iter().take_while(|term| room >= 0 && term.1 > room) {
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
            self.occurrences[lit.index()]
                .iter()
                .for_each(|&(index, weight)| self.counters[index as usize].room += weight);
            self.occurrences[(!lit).index()]
                .iter()
                .for_each(|&(index, weight)| self.counters[index as usize].slack += weight);
        }
        for lit in self.trail.drain(len..) {
            (self.values[lit.index()], self.values[(!lit).index()]) = (0, 0);
        }
        self.processed = self.processed.min(len);
    }
}

#[inline]
fn assign(values: &mut [u8], trail: &mut Vec<Lit>, lit: Lit) {
    (values[lit.index()], values[(!lit).index()]) = (TRUE, FALSE);
    trail.push(lit);
}
