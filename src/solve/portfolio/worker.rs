//! One member at work on one board.

use std::sync::Arc;

use super::board::{Board, Gain};
use super::lineup::{Solver, Strategy};
use super::searcher::Searcher;
use super::trader::Trader;
use super::{branching, cores, descent, neighbourhoods, tabulation};
use crate::base::budget::{Budget, Seat};
use crate::base::error::Result;
use crate::program::Objective;
use crate::solve::Problem;
use crate::solve::clasp::{Memory, Session, Setup};
use crate::solve::refute::refutation;

/// A search is cut into stretches, between which CaDiCaL can take in clauses. Each is twice as long as the
/// one before.
const FIRST_STRETCH: u32 = 2_000;

/// The conflicts before an alternating search first changes its way.
const FIRST_ALTERNATION: u32 = if cfg!(test) { 3 } else { 500 };

pub(super) struct Worker {
    pub board: Arc<Board>,
    pub strategy: Strategy,
    pub seat: Arc<Seat>,
    /// Checking it waits for the seat's turn.
    pub budget: Budget,
}

impl Worker {
    /// Works until the board is settled, the budget is spent, or the strategy has nothing more to try.
    pub fn run(&self) -> Result<()> {
        self.budget.check()?;
        match self.strategy {
            Strategy::Decision(Solver::Clasp(flags)) => self.decide(&mut self.decider(flags)?, u32::MAX),
            Strategy::Decision(solver) => self.decide(&mut *self.searcher(solver)?, FIRST_STRETCH),
            Strategy::Alternation(flags) => self.alternate(self.decider(flags)?),
            Strategy::Counting => self.count(),
            Strategy::Tabulation => tabulation::run(self),
            Strategy::Branching => branching::run(self),
            Strategy::Descent(flags) => descent::run(self, flags),
            Strategy::Bounded(flags) => descent::meet_bound(self, flags),
            Strategy::Cores(solver) => cores::run(self, &mut *self.searcher(solver)?),
            Strategy::Neighbourhoods(flags) => neighbourhoods::run(self, flags),
        }
    }

    pub fn problem(&self) -> &Problem {
        &self.board.problem
    }

    /// One that trades clauses. Its problem may have further atoms.
    pub fn session(&self, problem: &Problem, flags: &str) -> Result<Session> {
        let port = Some(self.board.exchange.port());
        Session::new(problem, Setup { flags, frozen: &[], port }, &self.budget)
    }

    fn decider(&self, flags: &str) -> Result<Session> {
        let mut session = self.session(self.problem(), flags)?;
        session.share_all_variables();
        Ok(session)
    }

    fn searcher(&self, solver: Solver) -> Result<Box<dyn Searcher + '_>> {
        Ok(match solver {
            Solver::Clasp(flags) => Box::new(self.session(self.problem(), flags)?),
            Solver::Kernel => {
                Box::new(Trader::new(self.problem(), self.board.exchange.port(), &self.budget)?)
            }
        })
    }

    fn decide(&self, searcher: &mut dyn Searcher, mut conflicts: u32) -> Result<()> {
        while !self.decides_within(searcher, conflicts)? {
            conflicts = conflicts.saturating_mul(2);
        }
        Ok(())
    }

    /// Keeping to the last values refutes faster, and can also get stuck far from an answer set.
    fn alternate(&self, mut session: Session) -> Result<()> {
        let mut conflicts = FIRST_ALTERNATION;
        for memory in [Memory::Faithful, Memory::Fresh].into_iter().cycle() {
            session.remember(memory)?;
            if self.decides_within(&mut session, conflicts)? {
                break;
            }
            conflicts = conflicts.saturating_add(conflicts / 3);
        }
        Ok(())
    }

    fn decides_within(&self, searcher: &mut dyn Searcher, conflicts: u32) -> Result<bool> {
        match searcher.search(&[], conflicts)? {
            Some(true) => {
                let is_only = searcher.is_only_answer();
                self.offer_as(&searcher.values(), is_only);
            }
            Some(false) => self.settle(),
            None => return Ok(false),
        }
        Ok(true)
    }

    fn count(&self) -> Result<()> {
        if refutation(&self.board.problem.rules, &self.budget)?.is_some() {
            self.settle();
        }
        Ok(())
    }

    pub fn offer(&self, values: &[bool]) -> Gain {
        self.offer_as(values, false)
    }

    /// With `is_only`, its solver has found that there is no other.
    pub fn offer_as(&self, values: &[bool], is_only: bool) -> Gain {
        let gain = self.board.offer(values, is_only, self.strategy);
        if gain == Gain::OnOpenLevel {
            self.seat.note_success();
        }
        gain
    }

    /// Takes a bound on the first levels. Any further ones get their least costs.
    pub fn raise_lower(&self, first: &[i64]) {
        let later = self.problem().objectives[first.len()..].iter().map(Objective::least_cost);
        let lower: Vec<_> = first.iter().copied().chain(later).collect();
        if self.board.raise_lower(&lower, self.strategy) {
            self.seat.note_success();
        }
    }

    pub fn settle(&self) {
        self.board.settle(self.strategy);
    }
}
