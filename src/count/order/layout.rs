//! Turns an order into a pseudo-tree (Freuder and Quinn 1985), and estimates what searching it will cost.
//!
//! The variables of each constraint, and of each loop as a whole, lie on one path from the root. So once
//! the variables above a node are assigned, its children's subtrees are independent.

use crate::count::formula::Formula;
use crate::program::{Atom, Lists, Partition, Rule};

const NO_PARENT: u32 = u32::MAX;

/// The most entries that the key descriptions of all variables may have together.
const MAX_KEY_ENTRIES: f64 = 1e8;
/// Bits that an atom on a loop adds to the state, beyond its value.
const BITS_PER_LOOP_ATOM: f64 = 1.0;
/// Propagation and correlations leave far fewer states than the bits could tell apart.
const BIT_YIELD: f64 = 0.7;

pub(in crate::count) struct Layout {
    /// Depth first, with the largest subtree last.
    pub variables: Vec<Atom>,
    /// By position: where the subtree ends.
    pub ends: Vec<u32>,
    /// The estimated logarithm of the number of states in all, and the bits of the largest state.
    pub estimate: f64,
    pub width: f64,
    key_entries: f64,
}

impl Layout {
    pub(super) fn new(formula: &Formula, group_sizes: &[u32], mut order: Vec<Atom>) -> Self {
        order.sort_by_key(|variable| !formula.is_counted[variable.index()]);
        let parents = parents(formula, &order);
        let mut sizes = vec![1u32; order.len()];
        for rank in (0..order.len()).rev().filter(|&rank| parents[rank] != NO_PARENT) {
            sizes[parents[rank] as usize] += sizes[rank];
        }
        // The last key stands for the roots.
        let children = Lists::build(order.len() + 1, |lists| {
            parents
                .iter()
                .zip(0u32..)
                .for_each(|(&parent, rank)| lists.add((parent as usize).min(order.len()), rank));
        });
        let (mut variables, mut ends) = (Vec::new(), Vec::new());
        let mut todo = vec![order.len() as u32];
        while let Some(rank) = todo.pop().map(|rank| rank as usize) {
            if rank < order.len() {
                ends.push(variables.len() as u32 + sizes[rank]);
                variables.push(order[rank]);
            }
            let start = todo.len();
            todo.extend(&children[rank]);
            todo[start..].sort_by_key(|&child| std::cmp::Reverse(sizes[child as usize]));
        }
        let mut layout = Self { variables, ends, estimate: 0.0, width: 0.0, key_entries: 0.0 };
        layout.estimate_cost(formula, group_sizes);
        layout
    }

    pub fn is_feasible(&self) -> bool {
        self.key_entries <= MAX_KEY_ENTRIES
    }

    pub fn positions(&self) -> Vec<u32> {
        let mut position_from_variable = vec![0; self.variables.len()];
        self.variables
            .iter()
            .zip(0..)
            .for_each(|(variable, position)| position_from_variable[variable.index()] = position);
        position_from_variable
    }

    /// The state at a node is fixed both by the variables above it that still matter, and by what they have
    /// done to the variables and constraints below it, so the smaller of the two bounds it.
    fn estimate_cost(&mut self, formula: &Formula, group_sizes: &[u32]) {
        let (count, position) = (self.variables.len(), self.positions());
        let at = |variable: Atom| position[variable.index()] as usize;
        let span = |rule: Rule<'_>| Some((rule.atoms().map(at).min()?, rule.atoms().map(at).max()?));
        // Each adds a weight to the nodes below `top` down to `bottom`, as sums over subtrees.
        let [mut above, mut below, mut loops, mut entries] = [(); 4].map(|()| vec![0.0; count]);
        let stretch = |sums: &mut [f64], (top, bottom): (usize, usize), weight: f64| {
            sums[bottom] += weight;
            sums[top] -= weight;
        };
        let (mut first_linked, mut last_in_loop_rule): (Vec<_>, Vec<_>) =
            ((0..count).collect(), (0..count).collect());
        let mut bottoms = Vec::new();
        for rule in formula.forbidden.iter().chain(formula.loop_rules.iter()) {
            let Some((top, bottom)) = span(rule) else { continue };
            bottoms
                .extend(rule.atoms().map(|variable| (at(variable), bottom)).filter(|pair| pair.0 != bottom));
            let second_last = rule.atoms().map(at).filter(|&other| other != bottom).max().unwrap_or(top);
            let values = rule.sum.map_or(2, |sum| sum.bound.min(rule.slack() + 1) + 1) as f64;
            stretch(
                &mut below,
                (top, second_last),
                values.log2() * if rule.sum.is_some() { 0.6 } else { 1.0 },
            );
            stretch(&mut entries, (top, bottom), f64::from(second_last != top) * rule.body.len() as f64);
            first_linked[bottom] =
                first_linked[bottom].min(if second_last == top { top } else { second_last });
            for atom in rule
                .atoms()
                .filter(|atom| !rule.is_constraint() && formula.loop_from_variable[atom.index()].is_some())
            {
                last_in_loop_rule[at(atom)] = last_in_loop_rule[at(atom)].max(bottom);
            }
        }
        let mut is_fixed = vec![false; count];
        formula
            .forbidden
            .iter()
            .filter(|rule| rule.body.len() == 1)
            .for_each(|rule| is_fixed[at(rule.body[0].atom())] = true);
        let bits = |node: usize| {
            let size = f64::from(group_sizes[self.variables[node].index()]);
            if is_fixed[node] { 0.0 } else { size.max(2.0).log2() / size }
        };
        let tree = Ancestry::new(&self.ends);
        bottoms.sort_unstable();
        for group in bottoms.chunk_by(|a, b| a.0 == b.0) {
            let node = group[0].0;
            let forks =
                [node].into_iter().chain(group.windows(2).map(|pair| tree.meeting(pair[0].1, pair[1].1)));
            forks.zip(group).for_each(|(fork, &(_, bottom))| stretch(&mut above, (fork, bottom), bits(node)));
        }
        for node in 0..count {
            stretch(&mut below, (first_linked[node], node), f64::from(!is_fixed[node]));
            stretch(&mut entries, (first_linked[node], node), 1.0);
            stretch(&mut loops, (node, last_in_loop_rule[node]), BITS_PER_LOOP_ATOM);
        }
        let mut widths = Vec::with_capacity(count);
        for node in (0..count).rev() {
            widths.push(above[node].min(below[node]) + loops[node]);
            self.key_entries += entries[node];
            if let Some(parent) = tree.parent(node) {
                [&mut above, &mut below, &mut loops, &mut entries]
                    .into_iter()
                    .for_each(|sums| sums[parent] += sums[node]);
            }
        }
        self.width = widths.iter().copied().fold(0.0, f64::max);
        self.estimate = BIT_YIELD * self.width
            + widths
                .iter()
                .map(|width| (BIT_YIELD * (width - self.width)).exp2())
                .sum::<f64>()
                .max(1.0)
                .log2();
    }
}

/// By rank in the order, the rank of the parent: the elimination tree of the reversed order.
fn parents(formula: &Formula, order: &[Atom]) -> Vec<u32> {
    let mut rank_from_variable = vec![0; order.len()];
    order.iter().zip(0u32..).for_each(|(variable, rank)| rank_from_variable[variable.index()] = rank);
    let rank = |variable: Atom| rank_from_variable[variable.index()];
    let loop_count = formula.loop_from_variable.iter().flatten().max().map_or(0, |&id| id as usize + 1);
    let mut last_of_loop = vec![0; loop_count];
    let loop_members = || {
        let in_rules = formula
            .loop_rules
            .iter()
            .flat_map(|rule| rule.atoms().map(move |variable| (rule.head[0], variable)));
        in_rules.chain(order.iter().map(|&variable| (variable, variable))).filter_map(|(head, variable)| {
            Some((formula.loop_from_variable[head.index()]? as usize, rank(variable)))
        })
    };
    loop_members().for_each(|(id, rank)| last_of_loop[id] = last_of_loop[id].max(rank));
    // Linking each variable to the last of its constraint is enough to put them all on one path.
    let later = Lists::build(order.len(), |lists| {
        for rule in formula.forbidden.iter() {
            let last = rule.atoms().map(rank).max().unwrap_or(0);
            rule.atoms().for_each(|variable| lists.add(rank(variable) as usize, last));
        }
        loop_members().for_each(|(id, rank)| lists.add(rank as usize, last_of_loop[id]));
    });
    let (mut parents, mut subtrees) = (vec![NO_PARENT; order.len()], Partition::new(order.len()));
    for own in (0..order.len()).rev() {
        for &other in &later[own] {
            let root = subtrees.find(other as usize);
            if root != own {
                parents[root] = own as u32;
                subtrees.join(own, root);
            }
        }
    }
    parents
}

/// Parents and common ancestors, by way of the paths through last children, which are the heavy ones.
struct Ancestry {
    parents: Vec<u32>,
    path_tops: Vec<u32>,
}

impl Ancestry {
    fn new(ends: &[u32]) -> Self {
        let (mut parents, mut path_tops) = (Vec::<u32>::new(), Vec::<u32>::new());
        for (node, &end) in (0u32..).zip(ends) {
            let mut parent = node.checked_sub(1).unwrap_or(NO_PARENT);
            while parent != NO_PARENT && ends[parent as usize] <= node {
                parent = parents[parent as usize];
            }
            parents.push(parent);
            path_tops.push(if parent != NO_PARENT && ends[parent as usize] == end {
                path_tops[parent as usize]
            } else {
                node
            });
        }
        Self { parents, path_tops }
    }

    fn parent(&self, node: usize) -> Option<usize> {
        Some(self.parents[node]).filter(|&parent| parent != NO_PARENT).map(|parent| parent as usize)
    }

    /// The lowest common ancestor of two nodes of one tree.
    fn meeting(&self, mut a: usize, mut b: usize) -> usize {
        while self.path_tops[a] != self.path_tops[b] {
            let lower = if self.path_tops[a] > self.path_tops[b] { &mut a } else { &mut b };
            *lower = self.parents[self.path_tops[*lower] as usize] as usize;
        }
        a.min(b)
    }
}
