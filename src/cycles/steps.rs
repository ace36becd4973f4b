//! The graph that cycles run in: an edge, or step, from a rule's head to each atom that it negates.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::program::{Atom, Components, Lists, Rule, Rules};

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
                let steps = rule.body.iter().filter(|lit| lit.is_negative() && keep(index, lit.atom()));
                steps.for_each(|lit| pairs.add(rule.head[0].index(), lit.atom().0));
            }
        });
        let mut has_self_loop = vec![false; rules.atom_count()];
        rules
            .iter()
            .filter(|&rule| is_self_loop(rule))
            .for_each(|rule| has_self_loop[rule.head[0].index()] = true);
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
        let mut parent: FxHashMap<Atom, Atom> = [(next, head)].into_iter().collect();
        let mut queue = VecDeque::from([next]);
        while let Some(atom) = queue.pop_front().filter(|_| !parent.contains_key(&head)) {
            for following in self.successors[atom.index()]
                .iter()
                .map(|&id| Atom(id))
                .filter(|&other| self.are_linked(other, head))
            {
                parent.entry(following).or_insert_with(|| {
                    queue.push_back(following);
                    atom
                });
            }
        }
        let mut cycle: Vec<_> =
            std::iter::successors(Some(parent[&head]), |atom| (*atom != head).then(|| parent[atom]))
                .collect();
        cycle.reverse();
        cycle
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
        let neighbours = Lists::build(count, |pairs| {
            for (from, targets) in steps.successors.iter().enumerate() {
                for &to in targets.iter().filter(|&&to| steps.are_linked(Atom(from as u32), Atom(to))) {
                    pairs.add(from, to);
                    pairs.add(to as usize, from as u32);
                }
            }
        });
        let mut blocks = Self { order: vec![0; count], block: vec![u32::MAX; count], top: Vec::new() };
        let (mut low, mut clock, mut open) = (vec![0; count], 0, Vec::new());
        for root in 0..count {
            let mut path = if blocks.order[root] == 0 { vec![(root, 0)] } else { continue };
            while let Some((vertex, next)) = path.last_mut() {
                let vertex = *vertex;
                if *next == 0 {
                    clock += 1;
                    (blocks.order[vertex], low[vertex]) = (clock, clock);
                    open.push(vertex);
                }
                if let Some(&other) = neighbours[vertex].get(*next) {
                    *next += 1;
                    match blocks.order[other as usize] {
                        0 => path.push((other as usize, 0)),
                        order => low[vertex] = low[vertex].min(order),
                    }
                    continue;
                }
                path.pop();
                let Some(&(parent, _)) = path.last() else { break };
                low[parent] = low[parent].min(low[vertex]);
                if low[vertex] >= blocks.order[parent] {
                    let start = open.iter().rposition(|&member| member == vertex).unwrap_or_default();
                    open.drain(start..).for_each(|member| blocks.block[member] = blocks.top.len() as u32);
                    blocks.top.push(parent as u32);
                }
            }
            open.clear();
        }
        blocks
    }

    /// Whether `atom` is in the block of the step from `head` to `next`, which must lie on a cycle.
    pub fn may_share_cycle(&self, head: Atom, next: Atom, atom: Atom) -> bool {
        let deeper = if self.order[head.index()] > self.order[next.index()] { head } else { next };
        let block = self.block[deeper.index()];
        self.block[atom.index()] == block || self.top[block as usize] == atom.0
    }
}
