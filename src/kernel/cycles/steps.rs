//! The graph in which the paper's cycles run. The rule `a :- not b.` gives an edge, or *step*, from `a` to `b`.

use crate::base::graph::{Components, Lists, shortest_path};
use crate::program::{Atom, Rule, Rules};

/// `p :- not p, B.` where `B` does not mention `p`.
pub(crate) fn is_self_loop(rule: Rule<'_>) -> bool {
    rule.is_normal() && rule.needs(rule.head[0].negative()) && !rule.needs(rule.head[0].positive())
}

/// A normal rule whose body does not mention its head. Only these lie on longer cycles, or are auxiliary.
pub(crate) fn is_plain(rule: Rule<'_>) -> bool {
    rule.is_normal() && !rule.needs(rule.head[0].negative()) && !rule.needs(rule.head[0].positive())
}

pub(crate) struct Steps {
    pub successors: Lists<u32>,
    pub components: Components,
    has_self_loop: Vec<bool>,
}

impl Steps {
    pub fn new(rules: &Rules) -> Self {
        Self::restricted(rules, |_, _| true)
    }

    /// Only the steps that `keep` accepts, given the rule's index and the negated atom.
    pub fn restricted(rules: &Rules, keep: impl Fn(usize, Atom) -> bool) -> Self {
        let successors = Lists::build(rules.atom_count(), |pairs| {
            for (index, rule) in rules.iter().enumerate().filter(|&(_, rule)| is_plain(rule)) {
                for lit in rule.body.iter().filter(|lit| lit.is_negative() && keep(index, lit.atom())) {
                    pairs.add(rule.head[0].index(), lit.atom().0);
                }
            }
        });

        let has_self_loop =
            rules.mask(rules.iter().filter(|&rule| is_self_loop(rule)).map(|rule| rule.head[0]));
        Self { components: Components::new(&successors), successors, has_self_loop }
    }

    pub fn has_self_loop(&self, atom: Atom) -> bool {
        self.has_self_loop[atom.index()]
    }

    pub fn is_on_cycle(&self, atom: Atom) -> bool {
        self.has_self_loop(atom) || self.components.cyclic[self.components.of(atom.index())]
    }

    pub fn are_linked(&self, a: Atom, b: Atom) -> bool {
        self.components.of(a.index()) == self.components.of(b.index())
    }

    /// The atoms through which a plain rule lies on a cycle.
    pub fn cycle_steps<'a>(&'a self, rule: Rule<'a>) -> impl Iterator<Item = Atom> + 'a {
        let body = if is_plain(rule) { rule.body } else { &[] };
        body.iter()
            .filter(move |lit| lit.is_negative() && self.are_linked(lit.atom(), rule.head[0]))
            .map(|lit| lit.atom())
    }

    /// A shortest cycle that starts with the step from `head` to `next`, which must be linked.
    pub fn cycle_through(&self, head: Atom, next: Atom) -> Vec<Atom> {
        let way_back =
            shortest_path(next, head, |atom| self.onward(atom).map(move |following| (atom, following)));
        [vec![head], way_back.expect("linked atoms reach each other")].concat()
    }

    /// Each step that lies on a cycle, as the pair of its atoms.
    pub fn on_cycles(&self) -> impl Iterator<Item = (Atom, Atom)> {
        let atoms = (0..self.successors.len() as u32).map(Atom);
        atoms.flat_map(move |from| self.onward(from).map(move |to| (from, to)))
    }

    /// The atoms that a step on some cycle leads to from this one.
    pub fn onward(&self, atom: Atom) -> impl Iterator<Item = Atom> {
        self.successors[atom.index()]
            .iter()
            .map(|&id| Atom(id))
            .filter(move |&next| self.are_linked(atom, next))
    }
}

/// The biconnected components of the steps that lie on cycles, taken without direction. A cycle never
/// leaves its block, which proves in linear time that most handles are not on it.
pub(crate) struct Blocks {
    /// By atom: its position in the search, and the block of the edge to its parent.
    order: Vec<u32>,
    block: Vec<u32>,
    /// By block: the one atom that belongs to it without `block` saying so.
    top: Vec<u32>,
}

impl Blocks {
    pub fn new(steps: &Steps) -> Self {
        let count = steps.successors.len();
        let both_ways =
            || steps.on_cycles().flat_map(|(from, to)| [(from.index(), to.0), (to.index(), from.0)]);
        let neighbours = Lists::from_pairs(count, both_ways);

        let mut search = BlockSearch {
            blocks: Self { order: vec![0; count], block: vec![u32::MAX; count], top: Vec::new() },
            low: vec![0; count],
            clock: 0,
            open: Vec::new(),
        };
        for root in 0..count {
            if search.blocks.order[root] == 0 {
                search.explore(root, &neighbours);
            }
        }
        search.blocks
    }

    /// Whether `atom` is in the block of the step from `head` to `next`, which must lie on a cycle.
    pub fn may_share_cycle(&self, head: Atom, next: Atom, atom: Atom) -> bool {
        let deeper = if self.order[head.index()] > self.order[next.index()] { head } else { next };
        let block = self.block[deeper.index()];
        self.block[atom.index()] == block || self.top[block as usize] == atom.0
    }
}

/// The depth-first search for blocks.
struct BlockSearch {
    blocks: Blocks,
    /// By atom: the earliest position that an edge from its subtree leads to.
    low: Vec<u32>,
    clock: u32,
    /// The atoms that have been reached and are in no block yet.
    open: Vec<usize>,
}

impl BlockSearch {
    fn explore(&mut self, root: usize, neighbours: &Lists<u32>) {
        // Each atom with how many of its neighbours have been tried.
        let mut path = vec![(root, 0)];
        self.enter(root);
        while let Some(&mut (vertex, ref mut tried)) = path.last_mut() {
            if let Some(other) = neighbours[vertex].get(*tried).map(|&other| other as usize) {
                *tried += 1;
                match self.blocks.order[other] {
                    0 => {
                        path.push((other, 0));
                        self.enter(other);
                    }
                    order => self.low[vertex] = self.low[vertex].min(order),
                }
            } else {
                path.pop();
                if let Some(&(parent, _)) = path.last() {
                    self.leave(vertex, parent);
                }
            }
        }
        self.open.clear();
    }

    fn enter(&mut self, vertex: usize) {
        self.clock += 1;
        self.blocks.order[vertex] = self.clock;
        self.low[vertex] = self.clock;
        self.open.push(vertex);
    }

    /// If no edge leads from the subtree to above `parent`, its open atoms make a block with `parent`.
    fn leave(&mut self, vertex: usize, parent: usize) {
        self.low[parent] = self.low[parent].min(self.low[vertex]);
        if self.low[vertex] >= self.blocks.order[parent] {
            let start = self.open.iter().rposition(|&member| member == vertex).unwrap_or_default();
            for member in self.open.drain(start..) {
                self.blocks.block[member] = self.blocks.top.len() as u32;
            }
            self.blocks.top.push(parent as u32);
        }
    }
}
