//! A tree of decisions, grown by look-ahead at the leaf that looks like the most work.

use std::collections::BinaryHeap;

use crate::base::{Budget, Result};
use crate::count::{Formula, Propagator};
use crate::program::{Atom, Lit};
use crate::solve::{Problem, add_disjunctions_as_choices};

const LEAVES_PER_PART: usize = 12;
/// The assignments that all look-aheads, and all estimates, may make together.
const EFFORT: usize = 40_000_000;
const MAX_PROBES: usize = 100;
/// The estimate of a leaf gets this part of the effort for choosing its atom.
const ESTIMATE_SHARE: usize = 6;
/// A single probe may look ahead at least until it has assigned each variable this many times.
const PROBE_SWEEPS: usize = 8;

struct Node {
    parent: Option<usize>,
    decision: Option<Lit>,
    children: Option<[usize; 2]>,
    /// The binary logarithm of the estimated size of its search tree. Nothing if it is refuted.
    work: Option<f64>,
}

pub(super) struct Tree {
    nodes: Vec<Node>,
}

/// The first and the last part that the leaves below a node go to.
#[derive(Clone, Copy)]
struct PartRange {
    first: usize,
    last: usize,
}

struct Lookahead {
    propagator: Propagator,
    /// The atoms to split on, and those that an estimate goes through.
    candidates: Vec<Atom>,
    deciding: Vec<Atom>,
    effort_per_leaf: usize,
    /// The assignments of all look-aheads so far.
    effort: usize,
    rng: fastrand::Rng,
}

impl Tree {
    pub fn grow(problem: &Problem, parts: usize, budget: &Budget) -> Result<Self> {
        let mut tree =
            Self { nodes: vec![Node { parent: None, decision: None, children: None, work: Some(0.0) }] };
        let leaves = if parts == 1 { 1 } else { parts * LEAVES_PER_PART };
        let Some(mut lookahead) = Lookahead::new(problem, leaves) else { return Ok(tree) };
        let root_len = lookahead.propagator.trail.len();

        // Logarithms of sizes are not negative, so their bits sort as they do.
        let mut open = BinaryHeap::from([(0, 0)]);
        while let Some((_, leaf)) = open.pop().filter(|_| tree.nodes.len() < 2 * leaves - 1) {
            budget.check()?;
            lookahead.propagator.backtrack(root_len);
            for lit in tree.cube(leaf).into_iter().rev() {
                lookahead.propagator.decide(lit);
            }
            let Some(atom) = lookahead.best_atom() else { continue };

            let first_child = tree.nodes.len();
            tree.nodes[leaf].children = Some([first_child, first_child + 1]);
            for decision in [atom.positive(), atom.negative()] {
                let work = lookahead.estimate(decision);
                if let Some(work) = work {
                    open.push((work.to_bits(), tree.nodes.len()));
                }
                tree.nodes.push(Node { parent: Some(leaf), decision: Some(decision), children: None, work });
            }
        }
        Ok(tree)
    }

    /// The decisions that lead to a node, last first.
    fn cube(&self, node: usize) -> Vec<Lit> {
        std::iter::successors(Some(node), |&node| self.nodes[node].parent)
            .filter_map(|node| self.nodes[node].decision)
            .collect()
    }

    /// For each part, the cubes that it forbids.
    pub fn divide(&self, parts: usize) -> Vec<Vec<Vec<Lit>>> {
        let ranges = self.part_ranges(parts);
        (0..parts).map(|part| self.forbidden_in(part, &ranges)).collect()
    }

    /// From left to right.
    fn leaves(&self) -> Vec<usize> {
        let mut leaves = Vec::new();
        let mut todo = vec![0];
        while let Some(node) = todo.pop() {
            match self.nodes[node].children {
                Some([left, right]) => todo.extend([right, left]),
                None => leaves.push(node),
            }
        }
        leaves
    }

    /// By node. A part takes leaves for as long as that brings it nearer to its share of the remaining work.
    fn part_ranges(&self, parts: usize) -> Vec<PartRange> {
        let leaves = self.leaves();
        let largest = leaves.iter().filter_map(|&leaf| self.nodes[leaf].work).fold(0.0, f64::max);
        let work = |leaf: usize| self.nodes[leaf].work.map_or(0.0, |work| (work - largest).exp2());

        let mut ranges = vec![PartRange { first: 0, last: 0 }; self.nodes.len()];
        let mut unassigned: f64 = leaves.iter().map(|&leaf| work(leaf)).sum();
        let mut part = 0;
        let mut load = 0.0;
        for &leaf in &leaves {
            let share = (unassigned + load) / (parts - part) as f64;
            if load > 0.0 && part + 1 < parts && load + work(leaf) / 2.0 > share {
                part += 1;
                load = 0.0;
            }
            ranges[leaf] = PartRange { first: part, last: part };
            load += work(leaf);
            unassigned -= work(leaf);
        }

        // Children have higher numbers than their parents.
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if let Some([left, right]) = node.children {
                ranges[index] = PartRange { first: ranges[left].first, last: ranges[right].last };
            }
        }
        ranges
    }

    /// The cubes of the highest nodes that have no leaf in this part.
    fn forbidden_in(&self, part: usize, ranges: &[PartRange]) -> Vec<Vec<Lit>> {
        let mut cubes = Vec::new();
        let mut todo = vec![0];
        while let Some(node) = todo.pop() {
            let PartRange { first, last } = ranges[node];
            if part < first || part > last {
                cubes.push(self.cube(node));
            } else if first < last
                && let Some(children) = self.nodes[node].children
            {
                todo.extend(children);
            }
        }
        cubes
    }
}

impl Lookahead {
    /// Gives nothing if propagation refutes the program.
    fn new(problem: &Problem, leaves: usize) -> Option<Self> {
        // Look-ahead only steers, so it may treat disjunctions as choices of at least one atom.
        let mut relaxed = problem.rules.filtered(|rule| !rule.is_disjunction());
        add_disjunctions_as_choices(&problem.rules, &mut relaxed);
        let propagator = Propagator::new(&Formula::new(&relaxed, &[], None)?.forbidden)?;

        let deciding = problem.rules.deciding_atoms();
        let candidates = problem.projection.clone().unwrap_or_else(|| deciding.clone());
        Some(Self {
            propagator,
            candidates,
            deciding,
            effort_per_leaf: EFFORT / leaves,
            effort: 0,
            rng: fastrand::Rng::with_seed(0),
        })
    }

    fn variable_count(&self) -> usize {
        self.propagator.values.len() / 2
    }

    /// How many literals a decision assigns, unless it fails.
    fn reach(&mut self, lit: Lit) -> Option<usize> {
        let len = self.propagator.trail.len();
        let reach = self.propagator.decide(lit).then(|| self.propagator.trail.len() - len);
        self.effort += self.propagator.trail.len() - len;
        self.propagator.backtrack(len);
        reach
    }

    /// The open atom that settles most on both sides. One that fails on a side divides nothing.
    fn best_atom(&mut self) -> Option<Atom> {
        let open: Vec<_> =
            self.candidates.iter().copied().filter(|&atom| !self.propagator.is_assigned(atom)).collect();

        let most_reach = self.variable_count() - self.propagator.trail.len();
        let last_effort = self.effort + self.effort_per_leaf;
        let mut best: Option<(usize, Atom)> = None;
        for atom in open {
            // The false side is the cheap one where at most one of many atoms holds, and often rules the atom out.
            let no = self.reach(atom.negative()).unwrap_or(0);
            if best.is_none_or(|(score, _)| no * most_reach > score) {
                let score = no * self.reach(atom.positive()).unwrap_or(0);
                best = best.filter(|&(highest, _)| highest >= score).or(Some((score, atom)));
            }
            if self.effort > last_effort {
                break;
            }
        }
        best.map(|(_, atom)| atom)
    }

    /// Knuth's estimate of the search tree below a decision, from random probes.
    fn estimate(&mut self, decision: Lit) -> Option<f64> {
        let len = self.propagator.trail.len();
        let work = if self.propagator.decide(decision) { Some(self.mean_of_probes()) } else { None };
        self.propagator.backtrack(len);
        work
    }

    /// The logarithm of the mean size that probes from the current assignment find.
    fn mean_of_probes(&mut self) -> f64 {
        let start = self.propagator.trail.len();
        let mut probes = Vec::new();
        let last_effort = self.effort + self.effort_per_leaf / ESTIMATE_SHARE;
        while probes.is_empty() || probes.len() < MAX_PROBES && self.effort < last_effort {
            probes.push(self.probe(last_effort.max(self.effort + PROBE_SWEEPS * self.variable_count())));
            self.effort += self.deciding.len();
            self.propagator.backtrack(start);
        }

        // The sizes themselves could overflow, so they are taken relative to the largest.
        let largest = probes.iter().copied().fold(0.0, f64::max);
        let total: f64 = probes.iter().map(|size| (size - largest).exp2()).sum();
        (largest + (total / probes.len() as f64).log2()).max(0.0)
    }

    /// The logarithm of the leaves that one random path stands for. The side that settles less is the
    /// larger, and is taken more often, which keeps the estimates close together. Looking ahead at every step
    /// can take quadratic time, so beyond `last_effort` the probe tosses a coin.
    fn probe(&mut self, last_effort: usize) -> f64 {
        let mut size = 0.0;
        for position in 0..self.deciding.len() {
            let atom = self.deciding[position];
            if self.propagator.is_assigned(atom) {
                continue;
            }
            if self.effort > last_effort {
                let first = atom.with_value(self.rng.bool());
                if self.reach(first).is_some() {
                    self.propagator.decide(first);
                    size += 1.0;
                } else if !self.propagator.decide(!first) {
                    break;
                }
                continue;
            }

            let [yes, no] = [atom.positive(), atom.negative()]
                .map(|lit| self.reach(lit).map_or(0.0, |reach| (reach as f64).powf(-0.5)));
            if yes + no == 0.0 {
                break;
            }

            let value = self.rng.f64() * (yes + no) < yes;
            size += ((yes + no) / if value { yes } else { no }).log2();
            self.propagator.decide(atom.with_value(value));
        }
        size
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_work_on_a_wide_choice_of_one_is_linear() {
        const WIDTH: usize = 5000;
        let program = crate::testing::load(&format!("1 {{ p(1..{WIDTH}) }} 1."));
        let (problem, _) = Problem::new(&program.rules, &[], Vec::new(), &Budget::default()).unwrap();
        let mut lookahead = Lookahead::new(&problem, EFFORT / WIDTH / 6).unwrap();

        let atom = lookahead.best_atom().unwrap();
        assert!(lookahead.estimate(atom.negative()) > lookahead.estimate(atom.positive()));
        assert!(lookahead.effort < 20 * WIDTH, "{}", lookahead.effort);
    }
}
