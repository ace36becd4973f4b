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
//! So there are 22 answer sets. `plan` says what goes into a key, and `loops` how a branch is refuted if
//! its true atoms support only each other. With weights, a branch also multiplies in the `factors` that it passes.

mod cache;
mod factors;
mod loops;
mod outcome;
mod plan;
mod record;
mod slots;
mod summary;

use std::sync::Arc;

pub(crate) use record::Item;
pub(crate) use record::{Evaluation, Record};

use super::formula::Formula;
use super::order::Layout;
use super::propagate::{Propagator, TRUE};
use super::value::Value;
use crate::program::Atom;
use cache::{Cache, Key, Known};
use loops::Loops;
use plan::{CrossingConstraint, Plan};

/// How many counters, parts of a key or words of a number take about as long as a step.
const ITEMS_PER_STEP: u64 = 4;

/// What a record keeps of each branch.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Marks {
    TrueVariables,
    Factors,
}

#[derive(Clone)]
pub(crate) struct Setup<V> {
    /// By the factors' numbers.
    pub weights: Arc<[V]>,
    /// Without any, there is no record.
    pub marks: Option<Marks>,
}

/// A subproblem under way. The first frame is the whole formula, and has a single branch.
struct Frame<V> {
    node: usize,
    end: usize,
    is_last_branch: bool,
    /// Over the finished branches, and over the finished subproblems of the current one.
    sum: V,
    product: V,
    trail_len: usize,
    /// Where this frame's key, saved summary and recorded items start on their stacks.
    key_start: usize,
    summary_start: usize,
    items_start: usize,
    /// The key's hash, if the count is to go into the cache.
    hash: Option<u32>,
    /// When recording: the record's number for the first branch, if that had solutions.
    first_branch: Option<u32>,
}

pub(crate) struct CachedSearch<V> {
    setup: Setup<V>,
    /// The value that each variable gets first.
    first_value: bool,
    plan: Plan,
    propagator: Propagator,
    loops: Loops,
    cache: Cache<V>,
    frames: Vec<Frame<V>>,
    cursor: usize,
    keys: Key,
    record: Record,
    /// By node of the record.
    values: Vec<V>,
    items: Vec<Item>,
    total: Option<V>,
    /// Work done, in units of roughly equal time.
    pub steps: u64,
}

impl<V: Value> CachedSearch<V> {
    /// Gives nothing if too many loop atoms would need a slot in the summary at once.
    pub fn new(formula: &Formula, layout: &Layout, setup: Setup<V>) -> Option<Self> {
        let plan = Plan::new(formula, layout);
        let loops = Loops::new(&plan.formula)?;
        let count = plan.ends.len();
        let (propagator, total) = match Propagator::with_reach(&plan.formula.forbidden, layout.reach) {
            Some(propagator) => (propagator, None),
            None => (Propagator::new(&plan.formula.forbidden.emptied())?, Some(V::ZERO)),
        };

        let mut search = Self {
            setup,
            first_value: true,
            plan,
            propagator,
            loops,
            cache: Cache::new(count, &formula.config),
            frames: Vec::new(),
            cursor: 0,
            keys: Key::default(),
            record: Record::default(),
            values: Vec::new(),
            items: Vec::new(),
            total,
            steps: 0,
        };
        search.push_frame(0, count, 0, None);
        search.frames[0].is_last_branch = true;
        for factor in formula.factors.iter().filter(|factor| factor.literals.is_empty()) {
            search.apply(factor.id);
        }
        Some(search)
    }

    /// A second search for another thread. It shares the cache and takes the branches in the opposite order, so
    /// each finds much of its work done by the other. A record cannot be shared.
    pub fn twin(&self, formula: &Formula, layout: &Layout) -> Option<Self> {
        if self.setup.marks.is_some() {
            return None;
        }
        let twin = Self::new(formula, layout, self.setup.clone())?;
        Some(Self { first_value: !self.first_value, cache: self.cache.share(), ..twin })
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
    fn top(&mut self) -> &mut Frame<V> {
        self.frames.last_mut().expect("the first frame stays until the end")
    }

    /// Moves past an assigned variable, and says whether the true loop atoms can still be derived.
    #[inline]
    fn pass(&mut self, node: usize) -> bool {
        let is_true = self.propagator.value(Atom(node as u32).positive()) == TRUE;
        if is_true && self.setup.marks == Some(Marks::TrueVariables) {
            self.items.push(Item::Mark(node as u32));
        }
        if !self.plan.formula.factors.is_empty() {
            self.apply_factors(Atom(node as u32).with_value(is_true).index());
        }
        self.loops.pass(node, is_true, &self.propagator)
    }

    /// Those that end with the literal of this index, if they hold.
    #[inline]
    fn apply_factors(&mut self, literal: usize) {
        let count = self.plan.factors.ending[literal].len();
        self.steps += count as u64 / ITEMS_PER_STEP;
        for position in 0..count {
            let factor = &self.plan.formula.factors[self.plan.factors.ending[literal][position] as usize];
            if factor.literals.iter().all(|&lit| self.propagator.value(lit) == TRUE) {
                self.apply(factor.id);
            }
        }
    }

    #[inline]
    fn apply(&mut self, factor: u32) {
        let weight = self.setup.weights[factor as usize].clone();
        self.top().product.multiply(weight);
        if self.setup.marks == Some(Marks::Factors) {
            self.items.push(Item::Mark(factor));
        }
    }

    /// Meets an open variable, whose subtree is a subproblem of its own.
    #[inline]
    fn descend(&mut self, node: usize) {
        self.plan.prepare(node);

        let key_start = self.keys.words.len();
        let uses_cache = self.cache.is_worthwhile(node);
        let is_possible = self.loops.encode(node, &self.plan, &self.propagator, &mut self.keys);
        if is_possible && uses_cache {
            self.encode_constraints(node);
        }
        self.keys.close();

        let key = &self.keys.words[key_start..];
        let hash = uses_cache.then(|| cache::hash(key));
        let known = if is_possible {
            hash.and_then(|hash| self.cache.get(node, key, hash))
        } else {
            Some(Known::Value(V::ZERO))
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
        if !self.branch(self.first_value) {
            self.end_branch(false);
        }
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
            sum: V::ZERO,
            product: V::ONE,
            trail_len: self.propagator.trail.len(),
            key_start,
            summary_start: self.loops.save(),
            items_start: self.items.len(),
            hash,
            first_branch: None,
        });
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
    fn multiply_in(&mut self, node: usize, known: Known<V>) -> bool {
        let count = match known {
            Known::Value(count) if count.is_zero() => return false,
            Known::Value(count) => count,
            Known::Node(number) => {
                self.items.push(Item::Node(number));
                self.values[number as usize].clone()
            }
        };
        self.steps += count.words() / ITEMS_PER_STEP;

        self.top().product.multiply(count);
        self.loops.forget(node);
        self.cursor = self.plan.ends[node] as usize;
        true
    }

    /// Ends the current branch, and then every frame that this finishes or refutes.
    fn end_branch(&mut self, mut has_solutions: bool) {
        loop {
            let frame = self.frames.last_mut().expect("the first frame stays until the end");
            let product = std::mem::replace(&mut frame.product, V::ONE);
            let mut branch = None;
            if has_solutions {
                if self.setup.marks.is_some() {
                    branch = Some(self.record.add_branch(self.items[frame.items_start..].iter().copied()));
                }
                frame.sum.add(product);
            }

            self.items.truncate(frame.items_start);
            self.propagator.backtrack(frame.trail_len);
            self.loops.restore(frame.summary_start);

            // Below a variable that is projected away, one solution is all that matters.
            if !frame.is_last_branch && (!has_solutions || self.plan.formula.is_counted[frame.node]) {
                frame.is_last_branch = true;
                frame.first_branch = branch;
                if self.branch(!self.first_value) {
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

        let value = if self.setup.marks.is_some() && !frame.sum.is_zero() {
            self.values.push(frame.sum);
            Known::Node(self.record.add_node([frame.first_branch, last_branch]))
        } else {
            Known::Value(frame.sum)
        };
        if let Some(hash) = frame.hash {
            self.cache.insert(frame.node, &self.keys.words[frame.key_start..], hash, &value);
        }

        self.keys.words.truncate(frame.key_start);
        self.loops.discard(frame.summary_start);
        self.frames.is_empty() || self.multiply_in(frame.node, value)
    }

    pub fn bytes(&mut self) -> usize {
        self.cache.bytes() + self.record.bytes() + size_of_val(&self.values[..])
    }

    /// Shrinks the cache, and says whether the whole is within twice `bytes`. A record cannot be shrunk.
    pub fn shrink_to(&mut self, bytes: usize) -> bool {
        self.cache.shrink_to(bytes);
        self.bytes() <= 2 * bytes
    }
}
