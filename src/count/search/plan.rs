//! What happens at each node of a pseudo-tree, and what makes up its cache key.
//!
//! Variables are renumbered by position, so a variable is its node. What is left to solve below a node is
//! fixed by the constraints that cross into its subtree: by how far each has come, and by the values that
//! propagation has given their variables inside.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::count::formula::{Formula, Meaning};
use crate::count::order::Layout;
use crate::program::{Atom, Lists, Lit, Rule, Rules};

/// A loop rule in terms of the summary's slots.
#[derive(Clone, Copy)]
pub(super) struct SlotRule {
    pub head: u32,
    pub needs: u64,
}

pub(super) struct Plan {
    pub formula: Formula,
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
    /// By node: the variables below that a constraint first links to it, and the constraints and loop rules
    /// that start at it.
    linked: Lists<u32>,
    started_constraints: Lists<u32>,
    started_rules: Lists<u32>,
    parents: Vec<Option<u32>>,
    recipes: Vec<Option<Box<Recipe>>>,
}

/// A loop rule that crosses into a subtree, with the slots of those of its atoms that lie above.
pub(super) struct Crossing {
    pub index: u32,
    pub head: u64,
    pub needs: u64,
}

/// The parts of one node's key.
#[derive(Default)]
pub(super) struct Recipe {
    pub variables: Vec<Lit>,
    /// Each with the number of bits that its state takes.
    pub constraints: Vec<(u32, u32)>,
    pub rules: Vec<Crossing>,
    /// The slots of the loop atoms above that still have rules in this subtree.
    pub slots: u64,
}

fn nodes(rule: Rule<'_>) -> impl Iterator<Item = u32> {
    rule.atoms().map(|variable| variable.0)
}

impl Plan {
    /// Gives nothing if more than 64 atoms of loops would have to be followed at once.
    pub fn new(formula: &Formula, layout: &Layout) -> Option<Self> {
        let (count, position) = (formula.variable_count(), layout.positions());
        let formula = formula.substituted(
            count,
            |variable| Meaning::Literal(Atom(position[variable.index()]).positive()),
            |_| None,
        );
        let (forbidden, loop_rules) = (&formula.forbidden, &formula.loop_rules);
        let last = |rule: Rule<'_>| nodes(rule).max().unwrap_or(0) as usize;
        let slotted = |rule| Self::slotted(&formula, rule);
        let mut last_use: Vec<_> = (0..count).collect();
        loop_rules.iter().for_each(|rule| {
            slotted(rule).for_each(|atom| last_use[atom.index()] = last_use[atom.index()].max(last(rule)))
        });

        let (mut slots, mut released, mut slot_count) = (vec![None; count], vec![0u64; count], 0);
        let mut free: BinaryHeap<_> = (0..64u8).map(Reverse).collect();
        for node in 0..count {
            if formula.loop_from_variable[node].is_some() {
                let Reverse(slot) = free.pop()?;
                (slots[node], slot_count) = (Some(slot), slot_count.max(usize::from(slot) + 1));
                released[last_use[node]] |= 1 << slot;
            }
            free.extend(super::summary::each(released[node]).map(|slot| Reverse(slot as u8)));
        }
        let slot = |atom: Atom| u32::from(slots[atom.index()].unwrap_or_default());
        let slot_rule = |rule| SlotRule {
            head: slot(Rule::forced_head(&rule).unwrap_or_default()),
            needs: slotted(rule).skip(1).fold(0, |needs, atom| needs | 1 << slot(atom)),
        };

        let mut first_link: Vec<_> = (0..count as u32).collect();
        for rule in forbidden.iter() {
            nodes(rule).for_each(|node| {
                first_link[node as usize] = first_link[node as usize].min(rule.body[0].atom().0)
            });
        }
        let mut parents: Vec<Option<u32>> = Vec::with_capacity(count);
        for node in 0..count as u32 {
            let mut ancestors = std::iter::successors(node.checked_sub(1), |&above| parents[above as usize]);
            parents.push(ancestors.find(|&above| layout.ends[above as usize] > node));
        }
        let by = |rules: &Rules, key: &dyn Fn(Rule<'_>) -> Option<usize>| {
            Lists::build(count, |lists| {
                rules
                    .iter()
                    .zip(0..)
                    .for_each(|(rule, index)| key(rule).into_iter().for_each(|node| lists.add(node, index)))
            })
        };
        let first = |rule: Rule<'_>| nodes(rule).min().map(|node| node as usize);
        Some(Self {
            slot_rules: loop_rules.iter().map(slot_rule).collect(),
            loop_literals: Lists::build(loop_rules.len(), |lists| {
                for (index, rule) in loop_rules.iter().enumerate() {
                    rule.body.iter().chain([&rule.head[0].positive()]).for_each(|&lit| lists.add(index, lit));
                }
            }),
            absorbed: by(loop_rules, &|rule| Some(last(rule))),
            linked: Lists::build(count, |lists| {
                first_link.iter().zip(0..).for_each(|(&link, node)| lists.add(link as usize, node))
            }),
            started_constraints: by(forbidden, &|rule| first(rule).filter(|_| rule.body.len() > 2)),
            started_rules: by(loop_rules, &first),
            recipes: (0..count).map(|_| None).collect(),
            ends: layout.ends.clone(),
            parents,
            slots,
            slot_count,
            released,
            formula,
        })
    }

    /// The head of a loop rule, and then its needs.
    fn slotted<'a>(formula: &'a Formula, rule: Rule<'a>) -> impl Iterator<Item = Atom> + 'a {
        rule.head
            .iter()
            .copied()
            .chain(rule.body.iter().filter(move |&&lit| formula.is_need(rule, lit)).map(|lit| lit.atom()))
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
            unknown.into_iter().rev().for_each(|node| self.recipes[node] = Some(Box::new(self.derive(node))));
        }
    }

    fn derive(&self, node: usize) -> Recipe {
        let Some(parent) = self.parents[node].map(|parent| parent as usize) else { return Recipe::default() };
        let (above, subtree) = (self.recipe(parent), node as u32..self.ends[node]);
        let (forbidden, loop_rules) = (&self.formula.forbidden, &self.formula.loop_rules);
        let new_variables = self.linked[parent].iter().map(|&variable| Atom(variable).positive());
        let with_bits =
            |&index: &u32| (index, forbidden.get(index as usize).sum.map_or(1, |sum| sum.bound.ilog2() + 1));
        let constraints =
            above.constraints.iter().copied().chain(self.started_constraints[parent].iter().map(with_bits));
        // With a single variable inside, a constraint has either forced it or is satisfied.
        let has_two_inside = |&(index, _): &(u32, u32)| {
            forbidden.get(index as usize).body.iter().rev().take(2).all(|lit| subtree.contains(&lit.atom().0))
        };
        let crosses = |&index: &u32| {
            nodes(loop_rules.get(index as usize)).max().is_some_and(|last| subtree.contains(&last))
        };
        let crossing = |index: u32| {
            let bit = |atom: Atom| {
                self.slots[atom.index()].filter(|_| atom.index() < node).map_or(0, |slot| 1 << slot)
            };
            let mut bits = Self::slotted(&self.formula, loop_rules.get(index as usize)).map(bit);
            Crossing { index, head: bits.next().unwrap_or(0), needs: bits.fold(0, |needs, bit| needs | bit) }
        };
        let indices =
            above.rules.iter().map(|rule| rule.index).chain(self.started_rules[parent].iter().copied());
        let rules: Vec<_> = indices.filter(crosses).map(crossing).collect();
        Recipe {
            variables: above
                .variables
                .iter()
                .copied()
                .chain(new_variables)
                .filter(|lit| subtree.contains(&lit.atom().0))
                .collect(),
            constraints: constraints.filter(has_two_inside).collect(),
            slots: rules.iter().fold(0, |slots, rule| slots | rule.head | rule.needs),
            rules,
        }
    }
}
