//! Estimates what searching a pseudo-tree will cost.
//!
//! The state at a node is fixed both by the variables above it that still matter, and by what they have
//! done to the variables and constraints below it, so the smaller of the two bounds it.

use super::{Layout, Shape, parents, positions};
use crate::count::formula::Formula;
use crate::count::propagate::FULL_REACH;
use crate::program::{Atom, Rule};

/// The layout with these variables and subtrees, with its estimates and at the full reach.
pub(super) fn estimated(shape: &Shape<'_>, variables: Vec<Atom>, ends: Vec<u32>) -> Layout {
    let Shape { formula, group_sizes, factor_scopes, .. } = shape;
    let mut estimator = Estimator::new(formula, &variables, &ends);
    for rule in formula.forbidden.iter().chain(formula.loop_rules.iter()).chain(factor_scopes.iter()) {
        estimator.add_rule(rule);
    }
    estimator.add_variables_above(group_sizes, &variables);
    estimator.add_variables_below();
    estimator.into_layout(variables, ends)
}

/// A quantity by node, held as differences: a node's value is the sum over its subtree.
struct Sums(Vec<f64>);

impl Sums {
    /// Adds a weight to the nodes below `top`, down to `bottom`.
    fn stretch(&mut self, top: usize, bottom: usize, weight: f64) {
        self.0[bottom] += weight;
        self.0[top] -= weight;
    }

    /// A node's value, which is handed on to its parent. Its children must have had their turn.
    fn settle(&mut self, node: usize, parent: Option<usize>) -> f64 {
        let value = self.0[node];
        if let Some(parent) = parent {
            self.0[parent] += value;
        }
        value
    }
}

/// A variable's node, and the last node of a rule that mentions it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Reach {
    node: usize,
    bottom: usize,
}

struct Estimator<'a> {
    formula: &'a Formula,
    node_from_variable: Vec<u32>,
    tree: Ancestry,
    is_fixed: Vec<bool>,
    /// Bits of state: as seen from above, as seen from below, and for loops on top of either.
    above: Sums,
    below: Sums,
    loops: Sums,
    entries: Sums,
    /// Those of the entries that a short reach does without.
    spared: Sums,
    /// By node: the first that is second to last in a rule that ends here, or else itself.
    first_linked: Vec<usize>,
    /// By node on a loop: where the last loop rule that mentions it ends.
    last_in_loop_rule: Vec<usize>,
    reaches: Vec<Reach>,
}

impl<'a> Estimator<'a> {
    fn new(formula: &'a Formula, variables: &[Atom], ends: &[u32]) -> Self {
        let count = variables.len();
        let node_from_variable = positions(variables);
        let mut is_fixed = vec![false; count];
        for rule in formula.forbidden.iter().filter(|rule| rule.body.len() == 1) {
            is_fixed[node_from_variable[rule.body[0].atom().index()] as usize] = true;
        }

        let zeros = || Sums(vec![0.0; count]);
        Self {
            formula,
            node_from_variable,
            tree: Ancestry::new(ends),
            is_fixed,
            above: zeros(),
            below: zeros(),
            loops: zeros(),
            entries: zeros(),
            spared: zeros(),
            first_linked: (0..count).collect(),
            last_in_loop_rule: (0..count).collect(),
            reaches: Vec::new(),
        }
    }

    /// A rule has a state of its own for as long as two of its variables are still to come.
    fn add_rule(&mut self, rule: Rule<'_>) {
        let at = |variable: Atom| self.node_from_variable[variable.index()] as usize;
        let nodes = || rule.atoms().map(at);
        let (Some(top), Some(bottom)) = (nodes().min(), nodes().max()) else { return };
        let earlier = || nodes().filter(|&node| node != bottom);
        let second_last = earlier().max().unwrap_or(top);

        let values = rule.sum.map_or(2, |sum| sum.bound.min(rule.slack() + 1) + 1) as f64;
        let bits = values.log2() * if rule.sum.is_some() { 0.6 } else { 1.0 };
        self.below.stretch(top, second_last, bits);
        if second_last != top {
            self.entries.stretch(top, bottom, rule.body.len() as f64);
        }
        let reach = self.formula.config.short_reach;
        if rule.is_constraint() && rule.body.len() > reach {
            self.spared.stretch(top, bottom, (rule.body.len() - reach) as f64);
        }

        self.reaches.extend(earlier().map(|node| Reach { node, bottom }));
        self.first_linked[bottom] = self.first_linked[bottom].min(second_last);
        if !rule.is_constraint() {
            for atom in rule.atoms().filter(|atom| self.formula.loop_from_variable[atom.index()].is_some()) {
                self.last_in_loop_rule[at(atom)] = self.last_in_loop_rule[at(atom)].max(bottom);
            }
        }
    }

    /// A variable matters on the paths down to where its rules end. Each path is only counted from where it
    /// leaves the one before, so that no node is counted twice.
    fn add_variables_above(&mut self, group_sizes: &[u32], variables: &[Atom]) {
        self.reaches.sort_unstable();
        for reaches in self.reaches.chunk_by(|a, b| a.node == b.node) {
            let Reach { node, bottom } = reaches[0];
            let size = f64::from(group_sizes[variables[node].index()]);
            let bits = if self.is_fixed[node] { 0.0 } else { size.max(2.0).log2() / size };

            self.above.stretch(node, bottom, bits);
            for pair in reaches.windows(2) {
                let fork = self.tree.meeting(pair[0].bottom, pair[1].bottom);
                self.above.stretch(fork, pair[1].bottom, bits);
            }
        }
    }

    /// A variable counts from where a rule could force it, and an atom on a loop until its last loop rule.
    fn add_variables_below(&mut self) {
        for (node, &first) in self.first_linked.iter().enumerate() {
            self.below.stretch(first, node, f64::from(!self.is_fixed[node]));
            self.entries.stretch(first, node, 1.0);
            self.loops.stretch(node, self.last_in_loop_rule[node], self.formula.config.bits_per_loop_atom);
        }
    }

    fn into_layout(mut self, variables: Vec<Atom>, ends: Vec<u32>) -> Layout {
        let (count, bit_yield) = (self.node_from_variable.len(), self.formula.config.bit_yield);
        let mut widths = Vec::with_capacity(count);
        let (mut key_entries, mut spared) = (0.0, 0.0);
        for node in (0..count).rev() {
            let parent = self.tree.parent(node);
            let above = self.above.settle(node, parent);
            let below = self.below.settle(node, parent);
            widths.push(above.min(below) + self.loops.settle(node, parent));
            key_entries += self.entries.settle(node, parent);
            spared += self.spared.settle(node, parent);
        }

        // States are added up relative to the widest node's, so that the sum cannot overflow.
        let width = widths.iter().copied().fold(0.0, f64::max);
        let relative_states: f64 = widths.iter().map(|own| (bit_yield * (own - width)).exp2()).sum();
        let estimate = bit_yield * width + relative_states.max(1.0).log2();
        let short_key_entries = key_entries - spared;
        Layout { variables, ends, estimate, width, reach: FULL_REACH, key_entries, short_key_entries }
    }
}

/// Parents and common ancestors, by way of the paths through last children, which are the heavy ones.
struct Ancestry {
    parents: Vec<Option<u32>>,
    path_tops: Vec<u32>,
}

impl Ancestry {
    fn new(ends: &[u32]) -> Self {
        let parents = parents(ends);
        let mut path_tops: Vec<u32> = Vec::new();
        for (node, parent) in parents.iter().enumerate() {
            let continued = parent.filter(|&parent| ends[parent as usize] == ends[node]);
            path_tops.push(continued.map_or(node as u32, |parent| path_tops[parent as usize]));
        }
        Self { parents, path_tops }
    }

    fn parent(&self, node: usize) -> Option<usize> {
        self.parents[node].map(|parent| parent as usize)
    }

    /// The lowest common ancestor of two nodes of one tree.
    fn meeting(&self, mut a: usize, mut b: usize) -> usize {
        while self.path_tops[a] != self.path_tops[b] {
            let lower = if self.path_tops[a] > self.path_tops[b] { &mut a } else { &mut b };
            *lower = self.parent(self.path_tops[*lower] as usize).expect("both nodes are in one tree");
        }
        a.min(b)
    }
}
