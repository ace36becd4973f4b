//! The limit on the work of one or several joins.

use std::cell::Cell;

use crate::base::Budget;

/// The budget is checked once in so many steps.
const POLL_INTERVAL: usize = 1 << 14;

/// A join is given up when it cannot bind a variable, or when its steps or its budget are used up.
#[derive(Debug)]
pub(crate) struct GivenUp;

pub(crate) struct Effort<'b> {
    steps_left: Cell<usize>,
    budget: Option<&'b Budget>,
}

impl<'b> Effort<'b> {
    /// A join of few steps needs no budget.
    pub fn new(steps: usize, budget: Option<&'b Budget>) -> Self {
        Self { steps_left: Cell::new(steps), budget }
    }

    pub fn steps_left(&self) -> usize {
        self.steps_left.get()
    }

    #[inline]
    pub fn spend(&self, steps: usize) -> Result<(), GivenUp> {
        let left = self.steps_left().checked_sub(steps).ok_or(GivenUp)?;
        let is_due = self.steps_left.replace(left) / POLL_INTERVAL != left / POLL_INTERVAL;
        self.budget.filter(|_| is_due).map_or(Ok(()), |budget| budget.check().map_err(|_| GivenUp))
    }
}
