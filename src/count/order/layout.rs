//! Turns an order into a pseudo-tree (Freuder and Quinn 1985).
//!
//! The variables of each constraint, and of each loop as a whole, lie on one path from the root. So once
//! the variables above a node are assigned, its children's subtrees are independent.
//!
//! # Example
//!
//! ```text
//! { a; b; c; d; e }.
//! :- a, b, c, d.
//! :- not a, e.
//! ```
//!
//! Take the order `a b c d e`. Each variable is linked to the last variable of each of its constraints. Then,
//! from the end of the order backwards, each becomes the parent of the trees that its links lead into.
//!
//! ```text
//! variable   links   trees so far
//! e                  e
//! d                  e    d
//! c          d       e    c(d)
//! b          d       e    b(c(d))
//! a          d e     a(e, b(c(d)))
//! ```
//!
//! So `b` comes to lie above `c`, though both are linked only to `d`. The tree is written down depth first,
//! with the largest subtree last, which makes each subtree a range of positions:
//!
//! ```text
//! position    0   1   2   3   4
//! variables   a   e   b   c   d
//! ends        5   2   5   5   5
//! ```
//!
//! Under a projection, the counted variables first move to the front of the order. Then none of them lies
//! below a variable that is not counted, where the search stops at the first solution.

use std::cmp::Reverse;

use super::cost::estimated;
use super::{Shape, positions};
use crate::base::{Lists, Partition};
use crate::count::Config;
use crate::program::Atom;

const NO_PARENT: u32 = u32::MAX;

#[derive(Clone)]
pub(crate) struct Layout {
    /// Depth first, with the largest subtree last.
    pub variables: Vec<Atom>,
    /// By position: where the subtree ends.
    pub ends: Vec<u32>,
    /// The estimated logarithm of the number of states in all, and the bits of the largest state.
    pub estimate: f64,
    pub width: f64,
    /// How many literals one constraint may force.
    pub reach: usize,
    /// How many entries the key descriptions of all variables have together, and the same under a short reach.
    pub(super) key_entries: f64,
    pub(super) short_key_entries: f64,
}

impl Layout {
    pub(super) fn new(shape: &Shape<'_>, mut order: Vec<Atom>) -> Self {
        order.sort_by_key(|variable| !shape.formula.is_counted[variable.index()]);
        let (variables, ends) = depth_first(&order, &elimination_tree(shape, &order));

        let layout = estimated(shape, variables, ends);
        let config = &shape.formula.config;
        if layout.is_feasible(config) { layout } else { layout.with_short_reach(config).unwrap_or(layout) }
    }

    /// The same tree with less propagation, if long constraints make up most of its keys.
    pub(super) fn with_short_reach(&self, config: &Config) -> Option<Self> {
        let is_worthwhile = self.key_entries > config.worthwhile_saving * self.short_key_entries;
        is_worthwhile.then(|| Self {
            reach: config.short_reach,
            key_entries: self.short_key_entries,
            ..self.clone()
        })
    }

    pub(super) fn is_feasible(&self, config: &Config) -> bool {
        self.key_entries <= config.max_key_entries
    }

    pub fn positions(&self) -> Vec<u32> {
        positions(&self.variables)
    }
}

/// By rank in the order, the ranks that must lie below it. Linking each variable to the last of its
/// constraint or loop is enough to put them all on one path.
fn links(shape: &Shape<'_>, order: &[Atom]) -> Lists<u32> {
    let formula = shape.formula;
    let rank_from_variable = positions(order);
    let rank = |variable: Atom| rank_from_variable[variable.index()];
    let loop_members = || {
        let in_rules = formula
            .loop_rules
            .iter()
            .flat_map(|rule| rule.atoms().map(move |variable| (rule.head[0], variable)));
        in_rules.chain(order.iter().map(|&variable| (variable, variable))).filter_map(|(head, variable)| {
            Some((formula.loop_from_variable[head.index()]? as usize, rank(variable)))
        })
    };

    let loop_count = formula.loop_from_variable.iter().flatten().max().map_or(0, |&id| id as usize + 1);
    let mut last_of_loop = vec![0; loop_count];
    for (id, rank) in loop_members() {
        last_of_loop[id] = last_of_loop[id].max(rank);
    }

    Lists::build(order.len(), |lists| {
        for rule in formula.forbidden.iter().chain(shape.factor_scopes.iter()) {
            let last = rule.atoms().map(rank).max().unwrap_or(0);
            for variable in rule.atoms() {
                lists.add(rank(variable) as usize, last);
            }
        }
        for (id, rank) in loop_members() {
            lists.add(rank as usize, last_of_loop[id]);
        }
    })
}

/// By rank in the order, the rank of the parent: the elimination tree of the reversed order.
fn elimination_tree(shape: &Shape<'_>, order: &[Atom]) -> Vec<u32> {
    let later = links(shape, order);
    let mut parents = vec![NO_PARENT; order.len()];
    let mut subtrees = Partition::new(order.len());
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

/// The variables of a layout, and where their subtrees end.
fn depth_first(order: &[Atom], parents: &[u32]) -> (Vec<Atom>, Vec<u32>) {
    let mut sizes = vec![1u32; order.len()];
    for rank in (0..order.len()).rev().filter(|&rank| parents[rank] != NO_PARENT) {
        sizes[parents[rank] as usize] += sizes[rank];
    }

    // The last key stands for the roots.
    let children =
        Lists::inverted_index(order.len() + 1, || parents.iter(), |&it| [(it as usize).min(order.len())]);

    let mut variables = Vec::new();
    let mut ends = Vec::new();
    let mut todo = vec![order.len() as u32];
    while let Some(rank) = todo.pop().map(|rank| rank as usize) {
        if rank < order.len() {
            ends.push(variables.len() as u32 + sizes[rank]);
            variables.push(order[rank]);
        }
        let start = todo.len();
        todo.extend(&children[rank]);
        todo[start..].sort_by_key(|&child| Reverse(sizes[child as usize]));
    }
    (variables, ends)
}
