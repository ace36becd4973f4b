//! The search as a decision graph. It can be evaluated under any weights, and then gives marginals in one
//! pass and samples in one walk each.
//!
//! A *mark* is a number that a branch leaves in the graph: a variable that is true there, or a factor that
//! applies. No solution meets a mark twice.

use std::borrow::Cow;

use crate::base::{Budget, Result};
use crate::count::value::{Arithmetic, Value};

#[derive(Clone, Copy)]
pub(crate) enum Item {
    Mark(u32),
    /// An independent subproblem.
    Node(u32),
}

const NO_BRANCH: u32 = u32::MAX;

/// Children come before their parents, and the last node is the whole problem. There is none if that has no
/// solution.
#[derive(Clone, Default)]
pub(crate) struct Record {
    items: Vec<Item>,
    /// By branch: where its items end.
    item_ends: Vec<usize>,
    /// By node: those of its two branches that have solutions.
    nodes: Vec<[u32; 2]>,
}

/// A record under some weights.
pub(crate) struct Evaluation<'r, V> {
    record: Cow<'r, Record>,
    branches: Vec<V>,
    nodes: Vec<V>,
}

impl Record {
    pub(crate) fn add_branch(&mut self, items: impl Iterator<Item = Item>) -> u32 {
        self.items.extend(items);
        self.item_ends.push(self.items.len());
        self.item_ends.len() as u32 - 1
    }

    pub(crate) fn add_node(&mut self, branches: [Option<u32>; 2]) -> u32 {
        self.nodes.push(branches.map(|branch| branch.unwrap_or(NO_BRANCH)));
        self.nodes.len() as u32 - 1
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + size_of_val(&self.item_ends[..]) + size_of_val(&self.nodes[..])
    }

    fn items(&self, branch: usize) -> &[Item] {
        let start = branch.checked_sub(1).map_or(0, |before| self.item_ends[before]);
        &self.items[start..self.item_ends[branch]]
    }

    fn branches(&self, node: usize) -> impl Iterator<Item = usize> {
        self.nodes[node].into_iter().filter(|&branch| branch != NO_BRANCH).map(|branch| branch as usize)
    }

    /// A solution weighs the product of its marks' weights.
    pub fn evaluate<V: Arithmetic>(
        &self,
        weight: impl Fn(usize) -> V,
        budget: &Budget,
    ) -> Result<Evaluation<'_, V>> {
        let mut branches = vec![V::ZERO; self.item_ends.len()];
        let mut nodes: Vec<V> = Vec::with_capacity(self.nodes.len());
        for node in 0..self.nodes.len() {
            budget.check_at(node)?;
            let mut sum = V::ZERO;
            for branch in self.branches(node) {
                let value = |item: &Item| match *item {
                    Item::Mark(mark) => weight(mark as usize),
                    Item::Node(child) => nodes[child as usize].clone(),
                };
                branches[branch] = self.items(branch).iter().map(value).fold(V::ONE, V::times);
                sum.add(branches[branch].clone());
            }
            nodes.push(sum);
        }
        Ok(Evaluation { record: Cow::Borrowed(self), branches, nodes })
    }

    /// The evaluation in which every solution weighs 1. It owns the record.
    pub fn into_counts<V: Arithmetic>(self, budget: &Budget) -> Result<Evaluation<'static, V>> {
        let Evaluation { branches, nodes, .. } = self.evaluate(|_| V::ONE, budget)?;
        Ok(Evaluation { record: Cow::Owned(self), branches, nodes })
    }
}

impl<V: Arithmetic> Evaluation<'_, V> {
    pub fn total(&self) -> V {
        self.nodes.last().cloned().unwrap_or(V::ZERO)
    }

    /// The marks of one solution, of which there must be one. Where a node has two branches, `takes_first` is
    /// given the value of the first and that of the node.
    pub fn walk(&self, mut takes_first: impl FnMut(&V, &V) -> bool) -> Vec<usize> {
        let mut marks = Vec::new();
        let mut todo = vec![self.nodes.len() - 1];
        while let Some(node) = todo.pop() {
            let mut open = self.record.branches(node).filter(|&branch| !self.branches[branch].is_zero());
            let Some(first) = open.next() else { continue };
            let second = open.next().filter(|_| !takes_first(&self.branches[first], &self.nodes[node]));

            for &item in self.record.items(second.unwrap_or(first)) {
                match item {
                    Item::Mark(mark) => marks.push(mark as usize),
                    Item::Node(child) => todo.push(child as usize),
                }
            }
        }
        marks
    }
}

impl<V: Value> Evaluation<'_, V> {
    /// By mark, the weight of the solutions that meet it. Each node hands on to its children the weight of
    /// the ways to complete a solution of theirs.
    pub fn marginals(&self, marks: usize) -> Vec<V> {
        let mut marginals = vec![V::ZERO; marks];
        let mut completions = vec![V::ZERO; self.nodes.len()];
        if let Some(root) = completions.last_mut() {
            *root = V::ONE;
        }

        while let Some(outside) = completions.pop() {
            for branch in self.record.branches(completions.len()) {
                let through = outside.clone().times(self.branches[branch].clone());
                if through.is_zero() {
                    continue;
                }
                for &item in self.record.items(branch) {
                    match item {
                        Item::Mark(mark) => marginals[mark as usize].add(through.clone()),
                        Item::Node(child) => {
                            let child = child as usize;
                            completions[child].add(through.clone().over(&self.nodes[child]));
                        }
                    }
                }
            }
        }
        marginals
    }
}
