//! Counting by search along a pseudo-tree, with unit propagation and a cache of subproblems.
//!
//! A *pseudo-tree* has a node for each variable, and the variables of each constraint on one path from the
//! root. So a node's subtree is a subproblem of its own once the nodes above have values. Its *key* is all
//! that its count depends on, and is what the cache knows it by. `order::layout` builds the tree.
//!
//! Nodes are numbered depth first, so one cursor walks a branch: it passes over assigned variables, and
//! at an open (unassigned) one it solves that whole subtree, multiplies, and skips it. The stack is explicit,
//! so the search can be paused, and chains of any length are fine.
//!
//! # Example
//!
//! ```text
//! { a; b; c; d; e }.           a
//! :- a, b, c, d.   % long     / \
//! :- not a, e.               e   b - c - d
//! ```
//!
//! No constraint holds both `e` and one of `b`, `c` and `d`, so once `a` has a value their counts multiply.
//! The two branches of a variable add up. Here the keys of a node differ only in whether the long constraint
//! is *live*, that is, can still be violated. Each subproblem gets a `Frame`, unless it is cached.
//!
//! ```text
//!                                             count at:    d   c   e, b   a
//! a true    e                                                      2
//!           b, live   true    c, live   true    d forced   1
//!                                       false   d          2   3
//!                     false   c, dead   true    d, cached  2
//!                                       false   d, cached  2   4   7      2 * 7 = 14
//! a false   e forced                                               1
//!           b, dead   true    c, dead, cached                  4
//!                     false   c, dead, cached                  4   8      1 * 8 =  8
//! ```
//!
//! So there are 22 answer sets. `plan` says what goes into a key, and `summary` how a branch is refuted if
//! its true atoms support only each other.

mod cache;
mod plan;
mod record;
mod summary;
mod tally;

use super::formula::Formula;
use super::number::Number;
use super::order::Layout;
use super::propagate::{FALSE, Propagator, TRUE};
use crate::program::Atom;
use cache::{Cache, Key};
use plan::{CrossingConstraint, Plan};
use record::{Item, Record};
use summary::Summary;

/// How many counters, parts of a key or words of a number take about as long as a step.
const ITEMS_PER_STEP: u64 = 4;

/// A subproblem under way. The first frame is the whole formula, and has a single branch.
struct Frame {
    node: usize,
    end: usize,
    /// The true branch comes first, and the false one last.
    is_last_branch: bool,
    /// Over the finished branches, and over the finished subproblems of the current one.
    sum: Number,
    product: Number,
    trail_len: usize,
    /// Where this frame's key, saved summary and recorded items start on their stacks.
    key_start: usize,
    summary_start: usize,
    items_start: usize,
    /// The key's hash, if the count is to go into the cache.
    hash: Option<u32>,
    /// When recording: the record's number for the true branch, if that had solutions.
    first_branch: Option<u32>,
}

pub(crate) struct Search {
    plan: Plan,
    propagator: Propagator,
    summary: Summary,
    cache: Cache,
    frames: Vec<Frame>,
    cursor: usize,
    keys: Key,
    summaries: Vec<u64>,
    /// When recording, the cache holds the record's node numbers plus one in place of counts.
    record: Option<Record>,
    items: Vec<Item>,
    total: Option<Number>,
    /// Work done, in units of roughly equal time.
    pub steps: u64,
}

impl Search {
    /// Gives nothing if too many loop atoms would need a slot in the summary at once.
    pub fn new(formula: &Formula, layout: &Layout, is_recording: bool) -> Option<Self> {
        let plan = Plan::new(formula, layout)?;
        let count = plan.ends.len();
        let (propagator, total) = match Propagator::new(&plan.formula.forbidden) {
            Some(propagator) => (propagator, None),
            None => (Propagator::new(&plan.formula.forbidden.emptied())?, Some(Number::ZERO)),
        };

        let mut search = Self {
            plan,
            propagator,
            summary: Summary::new(),
            cache: Cache::new(count),
            frames: Vec::new(),
            cursor: 0,
            keys: Key::default(),
            summaries: Vec::new(),
            record: is_recording.then(Record::default),
            items: Vec::new(),
            total,
            steps: 0,
        };
        search.push_frame(0, count, 0, None);
        search.frames[0].is_last_branch = true;
        Some(search)
    }

    /// Goes on for about this many steps, and says whether it is done.
    pub fn run(&mut self, steps: u64) -> bool {
        let stop = self.steps.saturating_add(steps);
        while self.total.is_none() && self.steps < stop {
            let node = self.cursor;
            if node == self.top().end {
                self.end_branch(true);
            } else if !self.propagator.is_assigned(Atom(node as u32)) {
                self.descend(node);
            } else if self.pass(node) {
                self.cursor += 1;
            } else {
                self.end_branch(false);
            }
            self.steps += 1;
        }
        self.total.is_some()
    }

    #[inline]
    fn top(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the first frame stays until the end")
    }

    /// Moves past an assigned variable, and says whether the true loop atoms can still be derived.
    #[inline]
    fn pass(&mut self, node: usize) -> bool {
        let is_true = self.propagator.value(Atom(node as u32).positive()) == TRUE;
        if is_true && self.record.is_some() {
            self.items.push(Item::True(node as u32));
        }
        if self.plan.slot_count == 0 {
            return true;
        }

        if let Some(slot) = self.plan.slots[node]
            && is_true
        {
            self.summary.enter(slot.into());
        }
        for &index in &self.plan.absorbed[node] {
            let rule = self.plan.slot_rules[index as usize];
            if self.summary.is_open(rule.head as usize)
                && self.plan.loop_literals[index as usize]
                    .iter()
                    .all(|&lit| self.propagator.value(lit) == TRUE)
            {
                self.summary.absorb(rule.head as usize, rule.needs);
            }
        }
        self.summary.release(self.plan.released[node])
    }

    /// Meets an open variable, whose subtree is a subproblem of its own.
    #[inline]
    fn descend(&mut self, node: usize) {
        self.plan.prepare(node);

        let key_start = self.keys.words.len();
        let uses_cache = self.cache.is_worthwhile(node);
        let is_possible = self.encode_loops(node);
        if is_possible && uses_cache {
            self.encode_constraints(node);
        }
        self.keys.close();

        let key = &self.keys.words[key_start..];
        let hash = uses_cache.then(|| cache::hash(key));
        let known = if is_possible {
            hash.and_then(|hash| self.cache.get(node, key, hash))
        } else {
            Some(Number::ZERO)
        };

        let recipe = self.plan.recipe(node);
        let mut encoded = recipe.rules.len();
        if uses_cache {
            encoded += recipe.variables.len() + recipe.constraints.len();
        }
        self.steps += 2 + 2 * key.len() as u64 + encoded as u64 / ITEMS_PER_STEP;

        if let Some(value) = known {
            self.keys.words.truncate(key_start);
            if !self.multiply_in(node, value) {
                self.end_branch(false);
            }
            return;
        }

        self.push_frame(node, self.plan.ends[node] as usize, key_start, hash);
        if !self.branch(true) {
            self.end_branch(false);
        }
    }

    /// Writes the loops' part of the key, and says whether the true loop atoms can still be derived. Atoms
    /// whose remaining rules are all dead leave the summary early.
    #[inline]
    fn encode_loops(&mut self, node: usize) -> bool {
        let recipe = self.plan.recipe(node);
        if recipe.rules.is_empty() {
            return true;
        }

        let mut heads = 0;
        let mut needs = 0;
        for rule in &recipe.rules {
            let is_derived = rule.head != 0 && !self.summary.is_open(rule.head.trailing_zeros() as usize);
            let is_live = !is_derived
                && self.plan.loop_literals[rule.index as usize]
                    .iter()
                    .all(|&lit| self.propagator.value(lit) != FALSE);
            self.keys.push(is_live.into(), 1);
            if is_live {
                heads |= rule.head;
                needs |= rule.needs;
            }
        }

        let is_possible =
            self.summary.release(recipe.slots & !(heads | needs)) && self.summary.focus(recipe.slots, heads);
        if is_possible && recipe.slots != 0 {
            self.summary.encode(recipe.slots, &mut self.keys);
        }
        is_possible
    }

    #[inline]
    fn encode_constraints(&mut self, node: usize) {
        let recipe = self.plan.recipe(node);
        for variables in recipe.variables.chunks(32) {
            let values =
                variables.iter().fold(0, |word, &lit| word << 2 | u64::from(self.propagator.value(lit)));
            self.keys.push(values, 2 * variables.len() as u32);
        }

        for &CrossingConstraint { index, bits } in &recipe.constraints {
            let counter = self.propagator.counters[index as usize];
            // A live plain constraint has all its literals above true, so its room follows from the values.
            let state = if bits == 1 { 1 } else { counter.room as u64 + 1 };
            let is_dead = counter.slack < 0;
            self.keys.push(if is_dead { 0 } else { state }, bits);
        }
    }

    #[inline]
    fn push_frame(&mut self, node: usize, end: usize, key_start: usize, hash: Option<u32>) {
        self.frames.push(Frame {
            node,
            end,
            is_last_branch: false,
            sum: Number::ZERO,
            product: Number::ONE,
            trail_len: self.propagator.trail.len(),
            key_start,
            summary_start: self.summaries.len(),
            items_start: self.items.len(),
            hash,
            first_branch: None,
        });
        if self.plan.slot_count > 0 {
            self.summary.save(&mut self.summaries);
        }
    }

    /// Starts a branch of the top frame, and says whether it survives propagation.
    #[inline]
    fn branch(&mut self, value: bool) -> bool {
        let Frame { node, trail_len, .. } = *self.top();
        self.cursor = node;
        let is_consistent = self.propagator.decide(Atom(node as u32).with_value(value));
        self.steps += (self.propagator.trail.len() - trail_len) as u64;
        self.steps += std::mem::take(&mut self.propagator.visits) / ITEMS_PER_STEP;
        is_consistent
    }

    /// Multiplies in the value of a finished subproblem, and says whether it has solutions.
    #[inline]
    fn multiply_in(&mut self, node: usize, value: Number) -> bool {
        let count = match (&self.record, value) {
            (_, Number::Small(0)) => return false,
            (Some(record), Number::Small(number)) => {
                self.items.push(Item::Node(number as u32 - 1));
                record.count(number as u32 - 1).clone()
            }
            (_, count) => count,
        };
        self.steps += count.words() / ITEMS_PER_STEP;

        let frame = self.top();
        frame.product = std::mem::replace(&mut frame.product, Number::ONE).times(count);
        self.summary.forget(self.plan.recipe(node).slots);
        self.cursor = self.plan.ends[node] as usize;
        true
    }

    /// Ends the current branch, and then every frame that this finishes or refutes.
    fn end_branch(&mut self, mut has_solutions: bool) {
        loop {
            let frame = self.frames.last_mut().expect("the first frame stays until the end");
            let product = std::mem::replace(&mut frame.product, Number::ONE);
            let mut branch = None;
            if has_solutions {
                if let Some(record) = &mut self.record {
                    let items = self.items[frame.items_start..].iter().copied();
                    branch = Some(record.add_branch(items, product.clone()));
                }
                frame.sum = std::mem::replace(&mut frame.sum, Number::ZERO).plus(product);
            }

            self.items.truncate(frame.items_start);
            self.propagator.backtrack(frame.trail_len);
            if self.plan.slot_count > 0 {
                self.summary.restore(&self.summaries[frame.summary_start..]);
            }

            // Below a variable that is projected away, one solution is all that matters.
            if !frame.is_last_branch && (!has_solutions || self.plan.formula.is_counted[frame.node]) {
                frame.is_last_branch = true;
                frame.first_branch = branch;
                if self.branch(false) {
                    return;
                }
            } else if self.end_frame(branch) {
                return;
            }
            has_solutions = false;
        }
    }

    /// Hands the top frame's count to its parent, and says whether the search can go on from there.
    #[inline]
    fn end_frame(&mut self, last_branch: Option<u32>) -> bool {
        let frame = self.frames.pop().expect("the first frame stays until the end");
        if self.frames.is_empty() {
            self.total = Some(frame.sum.clone());
        }

        let value = match &mut self.record {
            Some(record) if !frame.sum.is_zero() => {
                Number::Small(u128::from(record.add_node([frame.first_branch, last_branch], frame.sum)) + 1)
            }
            _ => frame.sum,
        };
        if let Some(hash) = frame.hash {
            self.cache.insert(frame.node, &self.keys.words[frame.key_start..], hash, &value);
        }

        self.keys.words.truncate(frame.key_start);
        self.summaries.truncate(frame.summary_start);
        self.frames.is_empty() || self.multiply_in(frame.node, value)
    }

    pub fn bytes(&self) -> usize {
        self.cache.bytes() + self.record.as_ref().map_or(0, Record::bytes)
    }

    /// Shrinks the cache, and says whether the whole is within twice `bytes`. A record cannot be shrunk.
    pub fn shrink_to(&mut self, bytes: usize) -> bool {
        self.cache.shrink_to(bytes);
        self.bytes() <= 2 * bytes
    }
}
