//! Plans what the search does at each node of a pseudo-tree, and what makes up the cache key of that node.
//!
//! Variables are renumbered depth first, so a variable is its node. The variables of a constraint lie on one
//! path from the root. It *starts* at the highest, and *crosses* into a subtree if it has variables both above
//! and inside. Only crossing constraints carry anything in from above, so what is left to solve in a subtree
//! is fixed by the state of each, and by the values that propagation has given their variables inside.
//!
//! # Example
//!
//! ```text
//! { a; b; c; d; e }.           a
//! :- a, b, c, d.   % long     / \
//! :- not a, e.               e   b - c - d
//! ```
//!
//! A node's `Recipe` lists the parts of its key. It is the parent's, with what starts at the parent added,
//! and cut down to the node's subtree. Both constraints start at `a`, so nothing crosses into the root, and
//! every other node lists all its subtree's variables. One that no crossing constraint holds would be left out.
//!
//! ```text
//! node   subtree     variables   constraints
//! 0 a    a e b c d
//! 1 e    e           e
//! 2 b    b c d       b c d       long
//! 3 c    c d         c d         long
//! 4 d    d           d
//! ```
//!
//! A constraint is only listed while two of its variables are inside. With one, as the long one has at `d`,
//! it has either forced that variable or is satisfied, so the variable's value says all.
//!
//! In a key, a variable takes two bits: open (unassigned), true or false. A plain constraint takes one: whether
//! it is *live*, that is, can still be violated. A sum is 0 if dead, and else 1 plus the weight that it still has
//! room for. The ancestors' values are no part of the key, so four ways to reach `c` make only two subproblems:
//!
//! ```text
//! a       b       key at c: c, d, long    count
//! true    true    open, open, live        3
//! true    false   open, open, dead        4
//! false   true    open, open, dead        4, from the cache
//! false   false   open, open, dead        4, from the cache
//! ```
//!
//! With `:- not a, d.` added, the recipes would be the same, and the last two keys would be
//! `open, false, dead`, with a count of 2.
//!
//! A constraint that is longer than the layout's reach does not force most of its variables, so it adds none of those
//! to a recipe, and is listed down to its last variable. Whatever value one of them has inside follows from the
//! listed variables, by propagation.
//!
//! A recipe also lists the loop rules that cross into the subtree. `loops` says what they add to the key.

use std::ops::Range;

use super::factors::Factors;
use crate::base::Lists;
use crate::count::formula::{Formula, Meaning};
use crate::count::order::{Layout, parents};
use crate::count::propagate::forcible;
use crate::program::{Atom, Lit, Rule, Rules};

pub(super) struct Plan {
    pub formula: Formula,
    /// By node: its subtree is `node..ends[node]`.
    pub ends: Vec<u32>,
    pub factors: Factors,
    reach: usize,
    /// By node: the variables for which it is the highest node of a constraint that may force them.
    linked: Lists<u32>,
    /// By node: what starts at it. A constraint of two variables never has both inside, and is left out.
    started_constraints: Lists<u32>,
    started_rules: Lists<u32>,
    parents: Vec<Option<u32>>,
    /// By node, once `prepare` has been asked for it or for a node below.
    recipes: Vec<Option<Box<Recipe>>>,
}

/// A constraint that crosses into a subtree, with the number of bits that its state takes.
#[derive(Clone, Copy)]
pub(super) struct CrossingConstraint {
    pub index: u32,
    pub bits: u32,
}

/// The parts of one node's key.
#[derive(Default)]
pub(super) struct Recipe {
    /// Those inside that may have been forced, and the context of the factors.
    pub variables: Vec<Lit>,
    pub constraints: Vec<CrossingConstraint>,
    /// The indices of the loop rules.
    pub rules: Vec<u32>,
}

impl Plan {
    pub fn new(formula: &Formula, layout: &Layout) -> Self {
        let count = formula.variable_count();
        let position = layout.positions();
        let formula = formula.substituted(
            count,
            |variable| Meaning::Literal(Atom(position[variable.index()]).positive()),
            |_| None,
        );

        let Formula { forbidden, loop_rules, .. } = &formula;
        let first_if_long = |rule: Rule<'_>| first_node(rule).filter(|_| rule.body.len() > 2);
        Self {
            factors: Factors::new(&formula.factors, count),
            reach: layout.reach,
            linked: linked_variables(count, forbidden, layout.reach),
            started_constraints: Lists::inverted_index(count, || forbidden.iter(), first_if_long),
            started_rules: Lists::inverted_index(count, || loop_rules.iter(), first_node),
            recipes: (0..count).map(|_| None).collect(),
            ends: layout.ends.clone(),
            parents: parents(&layout.ends),
            formula,
        }
    }

    /// The recipe must have been prepared.
    #[inline]
    pub fn recipe(&self, node: usize) -> &Recipe {
        self.recipes[node].as_deref().expect("the recipe has been prepared")
    }

    /// Derives the recipes down to a node from the nearest one above that is known.
    #[inline]
    pub fn prepare(&mut self, node: usize) {
        if self.recipes[node].is_none() {
            let path =
                std::iter::successors(Some(node), |&node| self.parents[node].map(|parent| parent as usize));
            let unknown: Vec<_> = path.take_while(|&node| self.recipes[node].is_none()).collect();
            for node in unknown.into_iter().rev() {
                self.recipes[node] = Some(Box::new(self.derive(node)));
            }
        }
    }

    fn derive(&self, node: usize) -> Recipe {
        let Some(parent) = self.parents[node].map(|parent| parent as usize) else { return Recipe::default() };
        let subtree = node as u32..self.ends[node];
        Recipe {
            variables: self.telling_variables(parent, &subtree),
            constraints: self.crossing_constraints(parent, &subtree),
            rules: self.crossing_rules(parent, &subtree),
        }
    }

    fn telling_variables(&self, parent: usize, subtree: &Range<u32>) -> Vec<Lit> {
        let own = Atom(parent as u32).positive();
        let inherited = self.recipe(parent).variables.iter().copied();
        let linked = self.linked[parent].iter().map(|&variable| Atom(variable).positive());
        let others = inherited.chain(linked).filter(|&lit| lit != own);

        let tells = |&lit: &Lit| {
            subtree.contains(&lit.atom().0) || lit <= own && self.factors.is_in_context(lit, subtree)
        };
        others.chain([own]).filter(tells).collect()
    }

    fn crossing_constraints(&self, parent: usize, subtree: &Range<u32>) -> Vec<CrossingConstraint> {
        let forbidden = &self.formula.forbidden;
        let inherited = self.recipe(parent).constraints.iter().copied();
        let started = self.started_constraints[parent].iter().map(|&index| {
            let bits = forbidden.get(index as usize).sum.map_or(1, |sum| sum.bound.ilog2() + 1);
            CrossingConstraint { index, bits }
        });

        // With a single variable inside, a constraint within the reach has either forced it or is satisfied.
        // Bodies are sorted, so the last literals are the deepest.
        let has_state = |constraint: &CrossingConstraint| {
            let body = forbidden.get(constraint.index as usize).body;
            let deepest = if body.len() > self.reach { 1 } else { 2 };
            body.iter().rev().take(deepest).all(|lit| subtree.contains(&lit.atom().0))
        };
        inherited.chain(started).filter(has_state).collect()
    }

    fn crossing_rules(&self, parent: usize, subtree: &Range<u32>) -> Vec<u32> {
        let ends_inside = |index: &&u32| {
            subtree.contains(&(last_node(self.formula.loop_rules.get(**index as usize)) as u32))
        };
        self.recipe(parent)
            .rules
            .iter()
            .chain(&self.started_rules[parent])
            .filter(ends_inside)
            .copied()
            .collect()
    }
}

fn nodes(rule: Rule<'_>) -> impl Iterator<Item = u32> {
    rule.atoms().map(|variable| variable.0)
}

fn first_node(rule: Rule<'_>) -> Option<usize> {
    nodes(rule).min().map(|node| node as usize)
}

pub(super) fn last_node(rule: Rule<'_>) -> usize {
    nodes(rule).max().unwrap_or(0) as usize
}

/// Lists each variable at the first node of a constraint that may force it, or else at its own. Bodies are
/// sorted, so a constraint starts at its first literal.
fn linked_variables(count: usize, forbidden: &Rules, reach: usize) -> Lists<u32> {
    let mut first_link: Vec<_> = (0..count as u32).collect();
    for rule in forbidden.iter() {
        for node in forcible(rule, reach).map(|(lit, _)| lit.atom().index()) {
            first_link[node] = first_link[node].min(rule.body[0].atom().0);
        }
    }

    Lists::inverted_index(count, || first_link.iter(), |&link| [link as usize])
}
