//! Works out where in a pseudo-tree the factors apply, and what a cache key must contain for them.
//!
//! A factor's variables lie on one path, and it applies when the search passes the last of them. So the
//! weight of a subtree depends on the values of those variables above it that share a factor with one inside.
//! They are its *context*, as in the AND/OR search of Dechter and Mateescu (2007).

use std::ops::Range;

use crate::base::Lists;
use crate::count::formula::Factor;
use crate::program::Lit;

pub(super) struct Factors {
    /// By literal: the indices of the factors that end with it.
    pub ending: Lists<u32>,
    /// By node: where those of its factors end that go on below it, in order.
    ends: Lists<u32>,
}

impl Factors {
    /// The literals of each factor must be sorted by their nodes.
    pub fn new(factors: &[Factor], nodes: usize) -> Self {
        let last_literal = |factor: &Factor| factor.literals.last().map(|lit| lit.index());
        let ending = Lists::inverted_index(2 * nodes, || factors.iter(), last_literal);

        let mut reaches = Vec::new();
        for (last, earlier) in factors.iter().filter_map(|factor| factor.literals.split_last()) {
            reaches.extend(earlier.iter().map(|lit| (lit.atom().index(), last.atom().0)));
        }
        reaches.sort_unstable();
        reaches.dedup();
        Self { ending, ends: Lists::from_pairs(nodes, || reaches.iter().copied()) }
    }

    /// For a variable above the subtree.
    pub fn is_in_context(&self, variable: Lit, subtree: &Range<u32>) -> bool {
        let ends = &self.ends[variable.atom().index()];
        ends.get(ends.partition_point(|&end| end < subtree.start)).is_some_and(|end| subtree.contains(end))
    }
}
