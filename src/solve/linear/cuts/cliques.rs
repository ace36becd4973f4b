//! Finds clique cuts. If `a`, `b` and `c` exclude each other in pairs, the relaxation lets each of them be a half,
//! but the cut says that at most one holds.
//!
//! Two literals also exclude each other if a sum has no room for both. So from `paid :- a. paid :- b.` and a
//! choice of at most one of `a` and `b`, it follows that `paid` is at least their sum.

use super::LEAST_LACK;
use crate::base::Lists;
use crate::program::{Lit, Rules};
use crate::solve::linear::Config;
use crate::solve::linear::branching::is_fractional;
use crate::solve::linear::row::{Row, value_of};

pub(in crate::solve::linear) struct ConflictGraph {
    /// By literal, and sorted.
    rivals: Lists<Lit>,
    /// By literal: the numbers of the sums in which it takes more than half the room.
    sums: Lists<u32>,
    /// Those with at least two rivals.
    contested: Vec<Lit>,
}

impl ConflictGraph {
    pub fn new(forbidden: &Rules) -> Self {
        let mut pairs = Vec::new();
        for rule in forbidden.iter().filter(|rule| rule.sum.is_none()) {
            if let &[first, second] = rule.body {
                pairs.extend([(first, second), (second, first)]);
            }
        }
        pairs.sort_unstable();
        pairs.dedup();

        let count = 2 * forbidden.atom_count();
        let rivals = Lists::from_pairs(count, || pairs.iter().map(|&(lit, rival)| (lit.index(), rival)));
        let sums = || forbidden.iter().filter(|rule| rule.sum.is_some());
        let sums = Lists::inverted_index(count, sums, |rule| {
            rule.weighted_body()
                .filter(move |&(_, weight)| 2 * weight >= rule.bound())
                .map(|(lit, _)| lit.index())
        });
        let literals = forbidden.atoms().flat_map(|atom| [atom.positive(), atom.negative()]);
        let contested = literals.filter(|lit| rivals[lit.index()].len() > 1).collect();
        Self { rivals, sums, contested }
    }

    fn are_rivals(&self, first: Lit, second: Lit) -> bool {
        let sums = &self.sums[second.index()];
        self.rivals[first.index()].binary_search(&second).is_ok()
            || self.sums[first.index()].iter().any(|number| sums.binary_search(number).is_ok())
    }

    pub fn cuts(&self, point: &[f64], config: &Config) -> Vec<Row> {
        let mut is_covered = vec![false; 2 * point.len()];
        let mut effort = 0;
        let mut cuts = Vec::new();
        for &seed in &self.contested {
            let value = value_of(seed, point);
            if is_covered[seed.index()] || !is_fractional(value) || effort > config.clique_effort {
                continue;
            }

            let clique = self.grow(seed, point, &mut effort);
            if clique.len() > 2
                && clique.iter().map(|&lit| value_of(lit, point)).sum::<f64>() > 1.0 + LEAST_LACK
            {
                for lit in &clique {
                    is_covered[lit.index()] = true;
                }
                cuts.extend(Row::at_least(clique.len() - 1, clique.iter().map(|&lit| !lit)));
            }
        }
        cuts
    }

    /// Greedily, the literals with the highest values first.
    fn grow(&self, seed: Lit, point: &[f64], effort: &mut usize) -> Vec<Lit> {
        let mut clique = vec![seed];
        let mut candidates = self.rivals[seed.index()].to_vec();
        let by_value = |a: &Lit, b: &Lit| value_of(*a, point).total_cmp(&value_of(*b, point));
        while let Some(next) = candidates.iter().copied().max_by(by_value) {
            *effort += candidates.len();
            clique.push(next);
            candidates.retain(|&lit| lit.atom() != next.atom() && self.are_rivals(next, lit));
        }
        clique
    }
}
