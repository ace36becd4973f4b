//! Wraps CaDiCaL so that it stops when the budget is spent and reports its statistics.

use cadical_sys::{CaDiCal, Status, Terminator};

use super::Tally;
use crate::base::{Budget, Error, Result};

/// CaDiCaL asks whether to stop every few decisions, which is more often than the clock is worth reading.
const POLL_INTERVAL: u32 = 16;

pub(crate) struct Sat {
    pub solver: CaDiCal,
    /// Where its work is added up in the end.
    pub tally: Option<Tally>,
    budget: Budget,
    variables: i32,
}

struct Deadline {
    budget: Budget,
    calls: u32,
}

impl Terminator for Deadline {
    fn terminated(&mut self) -> bool {
        self.calls = (self.calls + 1) % POLL_INTERVAL;
        self.calls == 0 && self.budget.check().is_err()
    }
}

impl Sat {
    pub fn new(budget: &Budget, options: &[(&str, i32)]) -> Self {
        let mut solver = CaDiCal::new();
        for &(name, value) in options {
            assert!(solver.set(name, value), "CaDiCaL has the option {name}");
        }
        solver.connect_terminator(Deadline { budget: budget.clone(), calls: 0 });
        Self { solver, tally: None, budget: budget.clone(), variables: 0 }
    }

    /// Makes sure that the variables up to `count` exist.
    pub fn reserve(&mut self, count: usize) {
        self.variables = self.variables.max(count as i32);
        self.solver.resize(self.variables);
    }

    pub fn variable_count(&self) -> usize {
        self.variables as usize
    }

    pub fn fresh(&mut self) -> i32 {
        self.reserve(self.variables as usize + 1);
        self.variables
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = i32>) {
        for literal in clause {
            self.solver.add(literal);
        }
        self.solver.add(0);
    }

    /// Whether there is a model under these assumptions.
    pub fn solve(&mut self, assumptions: impl IntoIterator<Item = i32>) -> Result<bool> {
        self.solve_within(assumptions, None)?.ok_or_else(|| Error::internal("CaDiCaL stopped for no reason"))
    }

    /// Gives nothing if that many conflicts do not decide it.
    pub fn solve_within(
        &mut self,
        assumptions: impl IntoIterator<Item = i32>,
        conflicts: Option<i32>,
    ) -> Result<Option<bool>> {
        self.budget.check()?;
        for literal in assumptions {
            self.solver.assume(literal);
        }
        if let Some(limit) = conflicts {
            self.solver.limit("conflicts", limit);
        }

        match self.solver.solve() {
            Status::SATISFIABLE => Ok(Some(true)),
            Status::UNSATISFIABLE => Ok(Some(false)),
            Status::UNKNOWN => self.budget.check().map(|()| None),
        }
    }

    /// Whether the model just found satisfies a literal.
    pub fn holds(&mut self, literal: i32) -> bool {
        (self.solver.val(literal.abs()) > 0) == (literal > 0)
    }
}

impl Drop for Sat {
    fn drop(&mut self) {
        let Some(tally) = &self.tally else { return };
        let mut effort = tally.lock();
        effort.note("vars", self.variables as u64);
        let counted = [
            ("choices", "decisions"),
            ("conflicts", "conflicts"),
            ("conflicts_analyzed", "conflicts"),
            ("constraints", "irredundant"),
        ];
        for (key, name) in counted {
            effort.note(key, self.solver.get_statistic_value(name) as u64);
        }
    }
}
