//! Follows the positive loops along a branch, and writes their part of a cache key.
//!
//! A *loop rule* has its head on a positive loop, and *needs* the atoms of its positive body on that loop. The
//! `summary` says which true loop atoms are not derived yet, and which would derive which. An atom on a loop has
//! a *slot* there, one bit of a set, from its own node to the last variable of the last loop rule that derives
//! or needs it.
//!
//! Where loop rules cross into a subtree, its key starts with a bit for each, which says whether it can still
//! derive its head, and with the summary of their loop atoms above.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cache::Key;
use super::plan::{Plan, last_node};
use super::slots::Slots;
use super::summary::{Horn, Summary};
use crate::base::Lists;
use crate::count::formula::Formula;
use crate::count::propagate::{FALSE, Propagator, TRUE};
use crate::program::{Atom, Lit, Rule};

/// The words of a set, where one is too few. Each step then takes several times as long.
const WIDE: usize = 8;

pub(super) enum Loops {
    Absent,
    Narrow(Tracker<1>),
    Wide(Tracker<WIDE>),
}

/// Runs the same code on a tracker of either width.
macro_rules! with_tracker {
    ($loops:expr, $tracker:ident => $work:expr, absent => $otherwise:expr) => {
        match $loops {
            Loops::Absent => $otherwise,
            Loops::Narrow($tracker) => $work,
            Loops::Wide($tracker) => $work,
        }
    };
}

impl Loops {
    /// The formula's variables must be nodes. Gives nothing if even the wide sets have too few slots.
    pub fn new(formula: &Formula) -> Option<Self> {
        let tenures = tenures(formula);
        match tenures.iter().flatten().map(|tenure| tenure.slot).max() {
            None => Some(Self::Absent),
            Some(last) if last < Slots::<1>::CAPACITY => Some(Self::Narrow(Tracker::new(formula, &tenures))),
            Some(last) if last < Slots::<WIDE>::CAPACITY => Some(Self::Wide(Tracker::new(formula, &tenures))),
            Some(_) => None,
        }
    }

    /// Moves past an assigned variable, and says whether the true loop atoms can still be derived.
    #[inline]
    pub fn pass(&mut self, node: usize, is_true: bool, values: &Propagator) -> bool {
        with_tracker!(self, tracker => tracker.pass(node, is_true, values), absent => true)
    }

    /// Writes the loops' part of a key, and says whether the true loop atoms can still be derived. The node's
    /// recipe must have been prepared.
    #[inline]
    pub fn encode(&mut self, node: usize, plan: &Plan, values: &Propagator, key: &mut Key) -> bool {
        with_tracker!(self, tracker => tracker.encode(node, plan, values, key), absent => true)
    }

    /// For a subtree that has been encoded and then dealt with.
    #[inline]
    pub fn forget(&mut self, node: usize) {
        with_tracker!(self, tracker => tracker.forget(node), absent => ());
    }

    /// Gives the position of the saved summary.
    #[inline]
    pub fn save(&mut self) -> usize {
        with_tracker!(self, tracker => tracker.summary.save(), absent => 0)
    }

    #[inline]
    pub fn restore(&mut self, position: usize) {
        with_tracker!(self, tracker => tracker.summary.restore(position), absent => ());
    }

    #[inline]
    pub fn discard(&mut self, position: usize) {
        with_tracker!(self, tracker => tracker.summary.discard(position), absent => ());
    }
}

/// Which slot an atom of a loop has, and up to which node.
#[derive(Clone, Copy)]
struct Tenure {
    slot: usize,
    last: usize,
}

/// By node. Each atom of a loop takes the lowest slot that is free.
fn tenures(formula: &Formula) -> Vec<Option<Tenure>> {
    let mut last_use: Vec<_> = (0..formula.variable_count()).collect();
    for rule in formula.loop_rules.iter() {
        let end = last_node(rule);
        for atom in formula.needs(rule).chain([rule.head[0]]) {
            last_use[atom.index()] = last_use[atom.index()].max(end);
        }
    }

    let mut tenures = vec![None; last_use.len()];
    let mut free = BinaryHeap::new();
    let mut taken = BinaryHeap::new();
    for (node, &last) in last_use.iter().enumerate() {
        while let Some(&Reverse((end, slot))) = taken.peek()
            && end < node
        {
            taken.pop();
            free.push(Reverse(slot));
        }
        if formula.loop_from_variable[node].is_some() {
            let Reverse(slot) = free.pop().unwrap_or(Reverse(taken.len()));
            taken.push(Reverse((last, slot)));
            tenures[node] = Some(Tenure { slot, last });
        }
    }
    tenures
}

pub(super) struct Tracker<const WORDS: usize> {
    summary: Summary<WORDS>,
    /// By node: its slot, if it is on a loop.
    slots: Vec<Option<u16>>,
    /// By loop rule: its head and needs as slots, and the literals that must be true for it to matter.
    rules: Vec<Horn<WORDS>>,
    literals: Lists<Lit>,
    /// By node: the loop rules whose last variable it is, and the slots that no later rule mentions.
    absorbed: Lists<u32>,
    released: Vec<Slots<WORDS>>,
    /// By node, once its key has been asked for.
    crossings: Vec<Option<Crossing<WORDS>>>,
}

/// The loop rules that cross into a subtree, and all their slots.
struct Crossing<const WORDS: usize> {
    rules: Box<[CrossingRule<WORDS>]>,
    slots: Slots<WORDS>,
}

/// With the slots of those of its atoms that lie above the subtree.
struct CrossingRule<const WORDS: usize> {
    index: u32,
    /// Empty if the head lies inside.
    head: Slots<WORDS>,
    needs: Slots<WORDS>,
}

impl<const WORDS: usize> Crossing<WORDS> {
    #[cold]
    fn new(node: usize, plan: &Plan, slots: &[Option<u16>]) -> Self {
        let slot_if_above = |atom: Atom| slots[atom.index()].filter(|_| atom.index() < node).map(usize::from);
        let crossing = |&index: &u32| {
            let rule = plan.formula.loop_rules.get(index as usize);
            CrossingRule {
                index,
                head: slot_if_above(rule.head[0]).into_iter().collect(),
                needs: plan.formula.needs(rule).filter_map(slot_if_above).collect(),
            }
        };

        let rules: Box<[_]> = plan.recipe(node).rules.iter().map(crossing).collect();
        Self { slots: rules.iter().fold(Slots::NONE, |all, rule| all | rule.head | rule.needs), rules }
    }
}

impl<const WORDS: usize> Tracker<WORDS> {
    fn new(formula: &Formula, tenures: &[Option<Tenure>]) -> Self {
        let mut released = vec![Slots::NONE; tenures.len()];
        for &Tenure { slot, last } in tenures.iter().flatten() {
            released[last] |= Slots::only(slot);
        }

        let loop_rules = &formula.loop_rules;
        let slot = |atom: Atom| tenures[atom.index()].expect("heads and needs are on loops").slot;
        let in_slots = |rule: Rule<'_>| Horn {
            head: slot(rule.head[0]),
            needs: formula.needs(rule).map(slot).collect(),
        };
        let literals = Lists::build(loop_rules.len(), |lists| {
            for (index, rule) in loop_rules.iter().enumerate() {
                for &lit in rule.body {
                    lists.add(index, lit);
                }
                lists.add(index, rule.head[0].positive());
            }
        });

        Self {
            summary: Summary::new(),
            slots: tenures.iter().map(|tenure| tenure.map(|tenure| tenure.slot as u16)).collect(),
            rules: loop_rules.iter().map(in_slots).collect(),
            literals,
            absorbed: Lists::inverted_index(tenures.len(), || loop_rules.iter(), |rule| [last_node(rule)]),
            released,
            crossings: tenures.iter().map(|_| None).collect(),
        }
    }

    #[inline]
    fn pass(&mut self, node: usize, is_true: bool, values: &Propagator) -> bool {
        if let Some(slot) = self.slots[node]
            && is_true
        {
            self.summary.enter(slot.into());
        }

        for &index in &self.absorbed[node] {
            let rule = self.rules[index as usize];
            if self.summary.is_open(rule.head)
                && self.literals[index as usize].iter().all(|&lit| values.value(lit) == TRUE)
            {
                self.summary.absorb(rule);
            }
        }
        self.summary.release(self.released[node])
    }

    /// Atoms whose remaining rules are all dead leave the summary early.
    #[inline]
    fn encode(&mut self, node: usize, plan: &Plan, values: &Propagator, key: &mut Key) -> bool {
        let crossing = self.crossings[node].get_or_insert_with(|| Crossing::new(node, plan, &self.slots));
        if crossing.rules.is_empty() {
            return true;
        }

        let mut heads = Slots::NONE;
        let mut needs = Slots::NONE;
        for rule in &crossing.rules {
            let is_derived = !rule.head.is_empty() && !self.summary.is_any_open(rule.head);
            let is_live = !is_derived
                && self.literals[rule.index as usize].iter().all(|&lit| values.value(lit) != FALSE);
            key.push(is_live.into(), 1);
            if is_live {
                heads |= rule.head;
                needs |= rule.needs;
            }
        }

        let slots = crossing.slots;
        let is_possible = self.summary.release(slots & !(heads | needs)) && self.summary.focus(slots, heads);
        if is_possible && !slots.is_empty() {
            self.summary.encode(slots, key);
        }
        is_possible
    }

    #[inline]
    fn forget(&mut self, node: usize) {
        if let Some(crossing) = &self.crossings[node] {
            self.summary.forget(crossing.slots);
        }
    }
}
