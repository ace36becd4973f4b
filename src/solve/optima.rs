//! Lists the optimal answer sets, or their consequences, once their costs are known.
//!
//! That must refute all the near misses again, and each way to do so is hopeless on some programs. So the
//! ways get ever longer tries, the one that proved the optimum first. What one has listed, the next leaves
//! out. Once clasp finds many in one try, it goes on to the end, since nothing lists them faster.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::time::Duration;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::bound::forbid_costs_above;
use super::portfolio::{self, Optimum, Proof};
use super::queue::{Estimate, Extent, Header};
use super::runner::{Pass, Runner};
use super::{Consequences, EngineChoice, Problem, clasp};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::program::Atom;

const MANY: u64 = if cfg!(test) { 4 } else { 500 };

/// The first try gets a fixed time, plus a multiple of what the proof took. The other ways get half of that.
const FIRST_TRY: Duration = Duration::from_micros(if cfg!(test) { 200 } else { 100_000 });
const PROOFS_IN_FIRST_TRY: u32 = if cfg!(test) { 0 } else { 2 };
const GROWTH: u32 = 3;

/// For consequences, branch and cut has just one try, which is this many times as long.
const ONLY_TRY: u32 = 10;

/// What a key takes beside its bits.
const KEY_OVERHEAD: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    AllListed,
    /// No more were wanted.
    Enough,
    /// clasp has found many, and there are more.
    Plenty,
    OutOfTime,
    /// This way is of no use here.
    Unfit,
}

struct Listing<'a> {
    runner: &'a Runner,
    costs: &'a [i64],
    /// With each independent part held to its own optimum.
    held: &'a Problem,
    count: u64,
    /// What the tries have listed, on the atoms that tell answer sets apart.
    listed: FxHashSet<FixedBitSet>,
    /// Of the answer set at hand.
    values: Vec<bool>,
}

/// Says whether all have been reported.
pub(super) fn list(runner: &Runner, optimum: &Optimum, proof_time: Duration) -> Result<bool> {
    let mut held = Cow::Borrowed(&*runner.task.problem);
    for share in &optimum.shares {
        forbid_costs_above(&share.least, &share.objectives, &mut held.to_mut().rules);
    }
    let costs = &optimum.costs;
    let mut listing =
        Listing { runner, costs, held: &held, count: 0, listed: FxHashSet::default(), values: Vec::new() };

    let length = FIRST_TRY + proof_time * PROOFS_IN_FIRST_TRY;
    match runner.task.options.consequences {
        Some(kind) => listing.consequences(kind, optimum.proof, length * ONLY_TRY),
        None => Ok(listing.by_turns(optimum.proof, length)? == Outcome::AllListed),
    }
}

impl<'a> Listing<'a> {
    fn by_turns(&mut self, proof: Proof, mut length: Duration) -> Result<Outcome> {
        let budget = &self.runner.budget;
        let mut ways = self.ways(proof);
        while ways.len() > 1 {
            for way in ways.clone() {
                let time = if way == ways[0] { length } else { length / 2 };
                let outcome = within(time, budget, |timed| match way {
                    Proof::Branching => self.by_branching(timed),
                    _ => self.by_clasp(way, true, timed),
                })?;

                match outcome {
                    Outcome::AllListed | Outcome::Enough => return Ok(outcome),
                    _ if self.has_enough() => return Ok(Outcome::Enough),
                    Outcome::Plenty => return self.by_clasp(way, false, budget),
                    Outcome::OutOfTime => {}
                    Outcome::Unfit => ways.retain(|&other| other != way),
                }
            }
            length = length.saturating_mul(GROWTH);
        }
        self.by_clasp(ways[0], false, budget)
    }

    /// The most promising comes first.
    fn ways(&self, proof: Proof) -> Vec<Proof> {
        let suits = |way: &Proof| match way {
            Proof::Bound => true,
            Proof::Cores => !self.runner.asked().projects,
            Proof::Branching => self.runner.task.options.engine == EngineChoice::Auto,
        };
        let mut ways =
            Vec::from_iter([Proof::Bound, Proof::Branching, Proof::Cores].into_iter().filter(suits));
        ways.sort_by_key(|&way| way != proof);
        ways
    }

    fn pass(&self, way: Proof) -> Pass<'a> {
        let asked = self.runner.asked();
        if way == Proof::Cores {
            return Pass { bound: &[], uses_cores: true, ..asked };
        }
        Pass { problem: self.held, ..asked }.at_optimum(self.costs)
    }

    fn has_enough(&self) -> bool {
        self.count > 0 && self.count == self.runner.task.limit
    }

    fn by_branching(&mut self, budget: &Budget) -> Result<Outcome> {
        let problem = &*self.runner.task.problem;
        let room = budget.spare_memory() as usize / (problem.rules.atom_count() / 8 + KEY_OVERHEAD);

        let mut outcome = Outcome::Unfit;
        let are_all = portfolio::each_optimum(problem, self.costs, budget, |values| {
            let holds = |atom: Atom| values[atom.index()];
            if self.listed.len() >= room {
                return ControlFlow::Break(());
            }
            if self.listed.insert(self.key(holds)) && (self.report(holds).is_break() || self.has_enough()) {
                outcome = Outcome::Enough;
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        })?;
        Ok(if are_all { Outcome::AllListed } else { outcome })
    }

    /// A try remembers what it lists, and stops when it has found many.
    fn by_clasp(&mut self, way: Proof, is_try: bool, budget: &Budget) -> Result<Outcome> {
        let pass = self.pass(way);
        let mut repeats_to_come = self.listed.len();
        let mut found = 0;
        let mut stop = None;

        let is_exhausted =
            clasp::solve(pass.problem, &self.runner.clasp_options(pass), budget, &mut |model| {
                if way == Proof::Cores && !model.is_proven_optimal() {
                    return ControlFlow::Continue(());
                }
                found += 1;
                let holds = |atom: Atom| model.holds(atom);
                let key = (is_try || repeats_to_come > 0).then(|| self.key(holds));

                if is_try && found > MANY {
                    stop = Some(Outcome::Plenty);
                } else if key.as_ref().is_some_and(|key| self.listed.contains(key)) {
                    repeats_to_come -= 1;
                } else if self.report(holds).is_break() {
                    stop = Some(Outcome::Enough);
                } else if is_try {
                    self.listed.extend(key);
                }
                if stop.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })?;
        Ok(stop.unwrap_or(if is_exhausted { Outcome::AllListed } else { Outcome::Enough }))
    }

    fn key(&self, holds: impl Fn(Atom) -> bool) -> FixedBitSet {
        let problem = &self.runner.task.problem;
        let mut key = FixedBitSet::with_capacity(problem.rules.atom_count());
        let note = |atom: Atom| key.set(atom.index(), holds(atom));
        match &problem.projection {
            Some(atoms) => atoms.iter().copied().for_each(note),
            None => problem.rules.atoms().for_each(note),
        }
        key
    }

    /// Breaks if it was not wanted.
    fn report(&mut self, holds: impl Fn(Atom) -> bool) -> ControlFlow<()> {
        if self.has_enough() {
            return ControlFlow::Break(());
        }
        let Runner { queue, number, budget, .. } = self.runner;
        let header = self.runner.header(self.count + 1, true);
        self.values.clear();
        self.values.extend((0..header.len as u32).map(Atom).map(holds));
        queue.push(*number, header, &self.values, budget)?;
        self.count += 1;
        ControlFlow::Continue(())
    }

    /// Each of clasp's estimates rests on all before it, so the ways cannot take turns.
    fn consequences(&self, kind: Consequences, proof: Proof, time: Duration) -> Result<bool> {
        let by_branching = |timed: &Budget| self.consequences_by_branching(kind, timed);
        if proof == Proof::Branching && within(time, &self.runner.budget, by_branching)? == Outcome::AllListed
        {
            return Ok(true);
        }
        self.runner.pass(self.pass(proof), &mut Some(self.costs.to_vec()))
    }

    /// Reports them only once they are exact.
    fn consequences_by_branching(&self, kind: Consequences, budget: &Budget) -> Result<Outcome> {
        let Runner { task, queue, number, .. } = self.runner;
        let is_cautious = kind == Consequences::Cautious;
        let mut consequences = vec![is_cautious; task.problem.visible];
        let are_all = portfolio::each_optimum(&task.problem, self.costs, budget, |values| {
            for (known, &value) in consequences.iter_mut().zip(values) {
                *known = if is_cautious { *known && value } else { *known || value };
            }
            ControlFlow::Continue(())
        })?;
        if !are_all {
            return Ok(Outcome::Unfit);
        }

        let certain =
            task.problem.projection.iter().flatten().filter(|atom| consequences[atom.index()]).count();
        let extent = Extent::Estimate(Box::new(Estimate { certain, open: 0, costs: self.costs.to_vec() }));
        let header = Header { len: consequences.len(), extent, is_proven_optimal: true };
        let is_taken = queue.push(*number, header, &consequences, &self.runner.budget).is_continue();
        Ok(if is_taken { Outcome::AllListed } else { Outcome::Enough })
    }
}

fn within(time: Duration, budget: &Budget, work: impl FnOnce(&Budget) -> Result<Outcome>) -> Result<Outcome> {
    let timed = budget.clone().with_time_limit(time);
    match work(&timed) {
        Err(error) if error.is_stop() && timed.check().is_err() => {
            budget.check().map(|()| Outcome::OutOfTime)
        }
        outcome => outcome,
    }
}
