//! The nodes that a search has yet to look at. Each is a list of literals, and they share their beginnings.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::program::Lit;

#[derive(Clone, Copy)]
struct Link {
    lit: Lit,
    previous: Option<u32>,
}

/// A literal that is to be made true, and what the relaxation said before.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub lit: Lit,
    pub value: f64,
    pub estimate: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    /// No solution in it costs less, unless that is ruled out by the ceiling.
    pub lower: i64,
    /// It is not among the links yet. The root has none.
    pub branch: Option<Branch>,
    last_link: Option<u32>,
}

pub(super) struct Tree {
    links: Vec<Link>,
    nodes: Vec<Node>,
    /// By their bounds, and then the latest first.
    open: BinaryHeap<(Reverse<i64>, usize)>,
}

impl Tree {
    /// With the root as its one open node.
    pub fn new() -> Self {
        let mut tree = Self { links: Vec::new(), nodes: Vec::new(), open: BinaryHeap::new() };
        tree.leave_open(Node { lower: i64::MIN, branch: None, last_link: None });
        tree
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.links[..]) + size_of_val(&self.nodes[..]) + size_of_val(self.open.as_slice())
    }

    pub fn leave_open(&mut self, node: Node) {
        self.open.push((Reverse(node.lower), self.nodes.len()));
        self.nodes.push(node);
    }

    pub fn take_lowest(&mut self) -> Option<Node> {
        self.open.pop().map(|(_, number)| self.nodes[number])
    }

    /// Of the open nodes and the one at hand.
    pub fn lowest_bound(&self, at_hand: &Node) -> i64 {
        self.open.peek().map_or(at_hand.lower, |&(Reverse(lower), _)| lower.min(at_hand.lower))
    }

    pub fn extend(&mut self, node: &mut Node, lit: Lit) {
        self.links.push(Link { lit, previous: node.last_link });
        node.last_link = Some(self.links.len() as u32 - 1);
    }

    /// The latest first.
    pub fn literals(&self, node: &Node) -> impl Iterator<Item = Lit> {
        let link = |number: u32| self.links[number as usize];
        std::iter::successors(node.last_link.map(link), move |it| it.previous.map(link)).map(|it| it.lit)
    }
}

impl Node {
    pub fn with_branch(self, branch: Branch) -> Self {
        Self { branch: Some(branch), ..self }
    }
}
