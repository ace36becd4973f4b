//! Counting by search along a pseudo-tree, with unit propagation and a cache of subproblems.
//!
//! Nodes are numbered depth first, so one cursor walks a branch: it passes over assigned variables, and
//! at an open one it solves that whole subtree, multiplies, and skips it. The stack is explicit, so the
//! search can be paused, and chains of any length are fine.

mod cache;
mod plan;
mod record;
mod summary;

use num_bigint::BigUint;

use super::formula::{Formula, Meaning};
use super::number::Number;
use super::order::Layout;
use super::propagate::{FALSE, Propagator, TRUE};
use super::{Tally, Wishes};
use crate::budget::Budget;
use crate::error::Result;
use crate::program::Atom;
use cache::{Cache, Key};
use plan::Plan;
use record::{Item, Record};
use summary::Summary;

/// How many counters, parts of a key or words of a number take about as long as a step.
const ITEMS_PER_STEP: u64 = 4;

/// A subproblem under way. The first frame is the whole formula, and has a single branch.
struct Frame {
    node: usize,
    end: usize,
    is_last_branch: bool,
    /// Over the finished branches, and over the finished subproblems of the current one.
    sum: Number,
    product: Number,
    trail_len: usize,
    /// Where this frame's key, saved summary and recorded items start on their stacks.
    key_start: usize,
    summary_start: usize,
    items_start: usize,
    hash: Option<u32>,
    first_branch: Option<u32>,
}

pub(super) struct Search {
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
    /// Gives nothing if the layout has too many loop atoms open at once.
    pub fn new(formula: &Formula, layout: &Layout, is_recording: bool) -> Option<Self> {
        let plan = Plan::new(formula, layout)?;
        let count = plan.ends.len();
        let propagator = Propagator::new(&plan.formula.forbidden);
        let total = propagator.is_none().then_some(Number::ZERO);
        let propagator = propagator.or_else(|| Propagator::new(&plan.formula.forbidden.emptied()))?;
        let (summary, cache, record) =
            (Summary::new(), Cache::new(count), is_recording.then(Record::default));
        let (frames, keys, summaries, items) = Default::default();
        let mut search = Self {
            plan,
            propagator,
            summary,
            cache,
            frames,
            cursor: 0,
            keys,
            summaries,
            record,
            items,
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
            let (node, end) = (self.cursor, self.top().end);
            if node == end {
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

    /// Moves past an assigned variable, and says whether the loops can still be founded.
    #[inline]
    fn pass(&mut self, node: usize) -> bool {
        let is_true = self.propagator.value(Atom(node as u32).positive()) == TRUE;
        if is_true && self.record.is_some() {
            self.items.push(Item::True(node as u32));
        }
        if self.plan.slot_count == 0 {
            return true;
        }
        if let Some(slot) = self.plan.slots[node].filter(|_| is_true) {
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
        let is_cached = self.cache.is_worthwhile(node);
        let is_possible = self.encode_loops(node);
        if is_possible && is_cached {
            self.encode_constraints(node);
        }
        self.keys.close();
        let key = &self.keys.words[key_start..];
        let hash = is_cached.then(|| cache::hash(key));
        let known = if is_possible {
            hash.and_then(|hash| self.cache.get(node, key, hash))
        } else {
            Some(Number::ZERO)
        };
        let recipe = self.plan.recipe(node);
        let encoded = recipe.rules.len()
            + if is_cached { recipe.variables.len() + recipe.constraints.len() } else { 0 };
        self.steps += 2 + 2 * key.len() as u64 + encoded as u64 / ITEMS_PER_STEP;
        if let Some(value) = known {
            self.keys.words.truncate(key_start);
            if !self.take(node, value) {
                self.end_branch(false);
            }
            return;
        }
        self.push_frame(node, self.plan.ends[node] as usize, key_start, hash);
        if !self.branch(true) {
            self.end_branch(false);
        }
    }

    /// Says whether the loops can still be founded. Atoms whose remaining rules are all dead leave early.
    #[inline]
    fn encode_loops(&mut self, node: usize) -> bool {
        let recipe = self.plan.recipe(node);
        if recipe.rules.is_empty() {
            return true;
        }
        let (mut heads, mut needs) = (0, 0);
        for rule in &recipe.rules {
            let is_derived = rule.head != 0 && !self.summary.is_open(rule.head.trailing_zeros() as usize);
            let is_live = !is_derived
                && self.plan.loop_literals[rule.index as usize]
                    .iter()
                    .all(|&lit| self.propagator.value(lit) != FALSE);
            self.keys.push(is_live.into(), 1);
            if is_live {
                (heads, needs) = (heads | rule.head, needs | rule.needs);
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
        for &(index, bits) in &recipe.constraints {
            let counter = self.propagator.counters[index as usize];
            // How much room a clause has left follows from the values.
            let state = if bits == 1 { 1 } else { counter.room as u64 + 1 };
            self.keys.push(if counter.slack < 0 { 0 } else { state }, bits);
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
    fn take(&mut self, node: usize, value: Number) -> bool {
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
            let record = self.record.as_mut().filter(|_| has_solutions);
            let branch = record.map(|record| {
                record.add_branch(self.items[frame.items_start..].iter().copied(), product.clone())
            });
            if has_solutions {
                frame.sum = std::mem::replace(&mut frame.sum, Number::ZERO).plus(product);
            }
            self.items.truncate(frame.items_start);
            self.propagator.backtrack(frame.trail_len);
            if self.plan.slot_count > 0 {
                self.summary.restore(&self.summaries[frame.summary_start..]);
            }
            // Below a variable that is not counted, one solution is all that matters.
            if !frame.is_last_branch && (!has_solutions || self.plan.formula.is_counted[frame.node]) {
                (frame.is_last_branch, frame.first_branch) = (true, branch);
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
        let value = match self.record.as_mut().filter(|_| !frame.sum.is_zero()) {
            Some(record) => {
                Number::Small(u128::from(record.add_node([frame.first_branch, last_branch], frame.sum)) + 1)
            }
            None => frame.sum,
        };
        if let Some(hash) = frame.hash {
            self.cache.insert(frame.node, &self.keys.words[frame.key_start..], hash, &value);
        }
        self.keys.words.truncate(frame.key_start);
        self.summaries.truncate(frame.summary_start);
        self.frames.is_empty() || self.take(frame.node, value)
    }

    /// The solutions seen so far. An unfinished branch only counts if no subproblem of it is still untouched.
    pub fn lower_bound(&self) -> BigUint {
        let inside_out = self.frames.iter().rev().fold((Number::ZERO, 0), |(inner, inner_end), frame| {
            let current =
                if inner_end == frame.end { frame.product.clone().times(inner) } else { Number::ZERO };
            (frame.sum.clone().plus(current), frame.end)
        });
        self.total.clone().unwrap_or(inside_out.0).into_big()
    }

    pub fn bytes(&self) -> usize {
        self.cache.bytes() + self.record.as_ref().map_or(0, Record::bytes)
    }

    /// Says whether that was possible. A record cannot be shrunk.
    pub fn shrink_to(&mut self, bytes: usize) -> bool {
        self.cache.shrink_to(bytes);
        self.bytes() <= 2 * bytes
    }

    /// The result of a finished search.
    pub fn tally(&self, wishes: &Wishes, budget: &Budget) -> Result<Tally> {
        let count = self.lower_bound();
        let mut tally = Tally { count: count.clone(), ..Tally::default() };
        let Some(record) = self.record.as_ref().filter(|_| count != BigUint::ZERO) else { return Ok(tally) };
        let Formula { meanings, .. } = &self.plan.formula;
        let variables = self.plan.ends.len();
        if wishes.marginals {
            let marginals = record.marginals(variables);
            let marginal = |meaning: &Meaning| match *meaning {
                Meaning::Constant(value) => &count * u8::from(value),
                Meaning::Literal(lit) if lit.is_positive() => marginals[lit.atom().index()].clone(),
                Meaning::Literal(lit) => &count - &marginals[lit.atom().index()],
            };
            tally.marginals = meanings.iter().map(marginal).collect();
        }
        let mut rng = fastrand::Rng::with_seed(wishes.seed);
        for _ in 0..wishes.samples {
            budget.check()?;
            let holds = record.sample(variables, &mut rng);
            let value = |meaning: &Meaning| match *meaning {
                Meaning::Constant(value) => value,
                Meaning::Literal(lit) => holds(lit),
            };
            tally.samples.extend(meanings.iter().map(value));
        }
        Ok(tally)
    }
}
