//! What happens at each node of a pseudo-tree, and what makes up its cache key.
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
//! # Loops
//!
//! A *loop rule* has its head on a positive loop, and *needs* the atoms of its positive body on that loop. The
//! *summary* says which true loop atoms are not derived yet, and which would derive which; `summary` has an
//! example. An atom on a loop has a *slot* there, one bit of a word, from its own node to the last variable of
//! the last loop rule that derives or needs it.
//!
//! Where loop rules cross into the subtree, the key starts with a bit for each, which says whether it can
//! still derive its head, and with the summary of their loop atoms above.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::counter::formula::{Formula, Meaning};
use crate::counter::order::Layout;
use crate::program::{Atom, Lists, Lit, Rule, Rules};

/// A loop rule in terms of the summary's slots.
#[derive(Clone, Copy)]
pub(super) struct SlotRule {
    /// The number of a slot, whereas `needs` has a bit for each of its slots.
    pub head: u32,
    pub needs: u64,
}

pub(super) struct Plan {
    pub formula: Formula,
    /// By node: its subtree is `node..ends[node]`.
    pub ends: Vec<u32>,
    /// By node: its slot in the summary, if it is on a loop.
    pub slots: Vec<Option<u8>>,
    /// How many slots are ever in use at once.
    pub slot_count: usize,
    pub slot_rules: Vec<SlotRule>,
    /// By loop rule: its body and its head, all of which must be true for it to matter.
    pub loop_literals: Lists<Lit>,
    /// By node: the loop rules whose last variable it is, and the slots that no later rule mentions.
    pub absorbed: Lists<u32>,
    pub released: Vec<u64>,
    /// By node: the variables for which it is the highest node that shares a constraint with them.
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

/// A loop rule that crosses into a subtree, with the slots of those of its atoms that lie above.
pub(super) struct CrossingRule {
    pub index: u32,
    /// The bit of the head's slot, or 0 if the head lies inside.
    pub head: u64,
    pub needs: u64,
}

/// The parts of one node's key.
#[derive(Default)]
pub(super) struct Recipe {
    pub variables: Vec<Lit>,
    pub constraints: Vec<CrossingConstraint>,
    pub rules: Vec<CrossingRule>,
    /// The slots of the loop atoms above that still have rules in this subtree.
    pub slots: u64,
}

impl Plan {
    /// Gives nothing if more than 64 atoms of loops would have to be followed at once.
    pub fn new(formula: &Formula, layout: &Layout) -> Option<Self> {
        let count = formula.variable_count();
        let position = layout.positions();
        let formula = formula.substituted(
            count,
            |variable| Meaning::Literal(Atom(position[variable.index()]).positive()),
            |_| None,
        );

        let Slots { slots, slot_count, released } = Slots::assign(&formula)?;
        let Formula { forbidden, loop_rules, .. } = &formula;
        Some(Self {
            slot_rules: loop_rules.iter().map(|rule| SlotRule::new(&formula, &slots, rule)).collect(),
            loop_literals: loop_literals(loop_rules),
            absorbed: rules_by_node(count, loop_rules, |rule| Some(last_node(rule))),
            linked: linked_variables(count, forbidden),
            started_constraints: rules_by_node(count, forbidden, |rule| {
                first_node(rule).filter(|_| rule.body.len() > 2)
            }),
            started_rules: rules_by_node(count, loop_rules, first_node),
            recipes: (0..count).map(|_| None).collect(),
            ends: layout.ends.clone(),
            parents: parents(&layout.ends),
            slots,
            slot_count,
            released,
            formula,
        })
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
        let rules = self.crossing_rules(parent, &subtree);
        Recipe {
            variables: self.variables_inside(parent, &subtree),
            constraints: self.crossing_constraints(parent, &subtree),
            slots: rules.iter().fold(0, |slots, rule| slots | rule.head | rule.needs),
            rules,
        }
    }

    fn variables_inside(&self, parent: usize, subtree: &Range<u32>) -> Vec<Lit> {
        let inherited = self.recipe(parent).variables.iter().copied();
        let linked = self.linked[parent].iter().map(|&variable| Atom(variable).positive());
        inherited.chain(linked).filter(|lit| subtree.contains(&lit.atom().0)).collect()
    }

    fn crossing_constraints(&self, parent: usize, subtree: &Range<u32>) -> Vec<CrossingConstraint> {
        let forbidden = &self.formula.forbidden;
        let inherited = self.recipe(parent).constraints.iter().copied();
        let started = self.started_constraints[parent].iter().map(|&index| {
            let bits = forbidden.get(index as usize).sum.map_or(1, |sum| sum.bound.ilog2() + 1);
            CrossingConstraint { index, bits }
        });

        // With a single variable inside, a constraint has either forced it or is satisfied. Bodies are
        // sorted, so the last two literals are the deepest.
        let has_two_inside = |constraint: &CrossingConstraint| {
            let body = forbidden.get(constraint.index as usize).body;
            body.iter().rev().take(2).all(|lit| subtree.contains(&lit.atom().0))
        };
        inherited.chain(started).filter(has_two_inside).collect()
    }

    fn crossing_rules(&self, parent: usize, subtree: &Range<u32>) -> Vec<CrossingRule> {
        let loop_rules = &self.formula.loop_rules;
        let inherited = self.recipe(parent).rules.iter().map(|rule| rule.index);
        let started = self.started_rules[parent].iter().copied();

        let ends_inside = |&index: &u32| {
            nodes(loop_rules.get(index as usize)).max().is_some_and(|last| subtree.contains(&last))
        };
        let bit_if_above = |atom: Atom| match self.slots[atom.index()] {
            Some(slot) if atom.0 < subtree.start => 1 << slot,
            _ => 0,
        };
        let crossing = |index: u32| {
            let mut bits = slotted(&self.formula, loop_rules.get(index as usize)).map(bit_if_above);
            let head = bits.next().unwrap_or(0);
            CrossingRule { index, head, needs: bits.fold(0, |needs, bit| needs | bit) }
        };
        inherited.chain(started).filter(ends_inside).map(crossing).collect()
    }
}

/// The fields of [`Plan`] that say where the summary keeps which atom.
struct Slots {
    slots: Vec<Option<u8>>,
    slot_count: usize,
    released: Vec<u64>,
}

impl Slots {
    /// Each atom of a loop takes the lowest slot that is free. Gives nothing if there is none.
    fn assign(formula: &Formula) -> Option<Self> {
        let count = formula.variable_count();
        let mut last_use: Vec<_> = (0..count).collect();
        for rule in formula.loop_rules.iter() {
            for atom in slotted(formula, rule) {
                last_use[atom.index()] = last_use[atom.index()].max(last_node(rule));
            }
        }

        let mut this = Self { slots: vec![None; count], slot_count: 0, released: vec![0; count] };
        let mut free: BinaryHeap<_> = (0..64u8).map(Reverse).collect();
        for (node, &last) in last_use.iter().enumerate() {
            if formula.loop_from_variable[node].is_some() {
                let Reverse(slot) = free.pop()?;
                this.slots[node] = Some(slot);
                this.slot_count = this.slot_count.max(usize::from(slot) + 1);
                this.released[last] |= 1 << slot;
            }
            free.extend(super::summary::each(this.released[node]).map(|slot| Reverse(slot as u8)));
        }
        Some(this)
    }
}

impl SlotRule {
    fn new(formula: &Formula, slots: &[Option<u8>], rule: Rule<'_>) -> Self {
        let slot = |atom: Atom| u32::from(slots[atom.index()].unwrap_or_default());
        Self {
            head: slot(rule.forced_head().unwrap_or_default()),
            needs: slotted(formula, rule).skip(1).fold(0, |needs, atom| needs | 1 << slot(atom)),
        }
    }
}

/// The head of a loop rule, and then its needs.
fn slotted<'a>(formula: &'a Formula, rule: Rule<'a>) -> impl Iterator<Item = Atom> + 'a {
    let needs = rule.body.iter().filter(move |&&lit| formula.is_need(rule, lit)).map(|lit| lit.atom());
    rule.head.iter().copied().chain(needs)
}

fn nodes(rule: Rule<'_>) -> impl Iterator<Item = u32> {
    rule.atoms().map(|variable| variable.0)
}

fn first_node(rule: Rule<'_>) -> Option<usize> {
    nodes(rule).min().map(|node| node as usize)
}

fn last_node(rule: Rule<'_>) -> usize {
    nodes(rule).max().unwrap_or(0) as usize
}

/// By node, the indices of the rules that `node_of` puts there.
fn rules_by_node(count: usize, rules: &Rules, node_of: impl Fn(Rule<'_>) -> Option<usize>) -> Lists<u32> {
    Lists::build(count, |lists| {
        for (rule, index) in rules.iter().zip(0..) {
            if let Some(node) = node_of(rule) {
                lists.add(node, index);
            }
        }
    })
}

fn loop_literals(loop_rules: &Rules) -> Lists<Lit> {
    Lists::build(loop_rules.len(), |lists| {
        for (index, rule) in loop_rules.iter().enumerate() {
            for &lit in rule.body {
                lists.add(index, lit);
            }
            lists.add(index, rule.head[0].positive());
        }
    })
}

/// Lists each variable at the first node that shares a constraint with it, or else at its own. Bodies are
/// sorted, so a constraint starts at its first literal.
fn linked_variables(count: usize, forbidden: &Rules) -> Lists<u32> {
    let mut first_link: Vec<_> = (0..count as u32).collect();
    for rule in forbidden.iter() {
        for node in nodes(rule) {
            first_link[node as usize] = first_link[node as usize].min(rule.body[0].atom().0);
        }
    }

    Lists::build(count, |lists| {
        for (&link, node) in first_link.iter().zip(0..) {
            lists.add(link as usize, node);
        }
    })
}

fn parents(ends: &[u32]) -> Vec<Option<u32>> {
    let mut parents: Vec<Option<u32>> = Vec::with_capacity(ends.len());
    for node in 0..ends.len() as u32 {
        let mut ancestors = std::iter::successors(node.checked_sub(1), |&above| parents[above as usize]);
        parents.push(ancestors.find(|&above| ends[above as usize] > node));
    }
    parents
}
