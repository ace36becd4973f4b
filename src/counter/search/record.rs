//! The search as a decision graph, from which marginals come in one pass and samples in one walk each.

use num_bigint::BigUint;

use crate::counter::number::{Number, random_below};
use crate::program::Lit;

/// A branch that has solutions: the variables that it sets to true, and its independent subproblems.
struct Branch {
    items_end: usize,
    count: Number,
}

#[derive(Clone, Copy)]
pub(super) enum Item {
    True(u32),
    Node(u32),
}

/// A subproblem, with those of its two branches that have solutions.
struct Node {
    branches: [Option<u32>; 2],
    count: Number,
}

/// Children come before their parents.
#[derive(Default)]
pub(super) struct Record {
    items: Vec<Item>,
    branches: Vec<Branch>,
    nodes: Vec<Node>,
}

impl Record {
    pub fn add_branch(&mut self, items: impl Iterator<Item = Item>, count: Number) -> u32 {
        self.items.extend(items);
        self.branches.push(Branch { items_end: self.items.len(), count });
        self.branches.len() as u32 - 1
    }

    pub fn add_node(&mut self, branches: [Option<u32>; 2], count: Number) -> u32 {
        self.nodes.push(Node { branches, count });
        self.nodes.len() as u32 - 1
    }

    pub fn count(&self, node: u32) -> &Number {
        &self.nodes[node as usize].count
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + size_of_val(&self.branches[..]) + size_of_val(&self.nodes[..])
    }

    fn items(&self, branch: u32) -> &[Item] {
        let start = branch.checked_sub(1).map_or(0, |before| self.branches[before as usize].items_end);
        &self.items[start..self.branches[branch as usize].items_end]
    }

    /// By variable, the solutions of the last node in which it is true. Each node hands on to its
    /// children the number of ways to complete a solution of theirs.
    pub fn marginals(&self, variables: usize) -> Vec<BigUint> {
        let mut marginals = vec![Number::ZERO; variables];
        let mut completions = vec![Number::ZERO; self.nodes.len()];
        if let Some(root) = completions.last_mut() {
            *root = Number::ONE;
        }

        let add = |sum: &mut Number, more: Number| *sum = std::mem::replace(sum, Number::ZERO).plus(more);
        for node in self.nodes.iter().rev() {
            let outside = completions.pop().unwrap_or(Number::ZERO);
            if outside.is_zero() {
                continue;
            }
            for &branch in node.branches.iter().flatten() {
                let through = outside.clone().times(self.branches[branch as usize].count.clone());
                for &item in self.items(branch) {
                    match item {
                        Item::True(variable) => add(&mut marginals[variable as usize], through.clone()),
                        Item::Node(child) => {
                            add(&mut completions[child as usize], through.clone().over(self.count(child)))
                        }
                    }
                }
            }
        }
        marginals.into_iter().map(Number::into_big).collect()
    }

    /// A uniformly random solution of the last node, which must have one.
    pub fn sample(&self, variables: usize, rng: &mut fastrand::Rng) -> impl Fn(Lit) -> bool + use<> {
        let mut values = vec![false; variables];
        let mut todo = vec![self.nodes.len() as u32 - 1];
        while let Some(node) = todo.pop() {
            let Some(branch) = self.draw_branch(node, rng) else { continue };
            for &item in self.items(branch) {
                match item {
                    Item::True(variable) => values[variable as usize] = true,
                    Item::Node(child) => todo.push(child),
                }
            }
        }
        move |lit| lit.holds(&values)
    }

    /// Each branch is as likely as its share of the node's solutions.
    fn draw_branch(&self, node: u32, rng: &mut fastrand::Rng) -> Option<u32> {
        let Node { branches, count } = &self.nodes[node as usize];
        match *branches {
            [Some(first), Some(second)] => {
                let drawn = random_below(&count.to_big(), rng);
                Some(if drawn < self.branches[first as usize].count.to_big() { first } else { second })
            }
            [first, second] => first.or(second),
        }
    }
}
