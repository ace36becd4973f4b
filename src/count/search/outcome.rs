//! Reads off what a search has found. That is a lower bound while the search runs, and its record once it has
//! finished.

use super::{CachedSearch, Record};
use crate::count::{Formula, Value};

impl<V: Value> CachedSearch<V> {
    /// The solutions seen so far. An unfinished branch only counts if no subproblem of it is still untouched.
    pub fn lower_bound(&self) -> V {
        let mut inner = V::ZERO;
        let mut inner_end = 0;
        for frame in self.frames.iter().rev() {
            let current = if inner_end == frame.end { frame.product.clone().times(inner) } else { V::ZERO };
            inner = frame.sum.clone().plus(current);
            inner_end = frame.end;
        }
        self.total.clone().unwrap_or(inner)
    }

    /// Of a finished search. The formula's variables are those of the record.
    pub fn into_formula_and_record(self) -> (Formula, Record) {
        let record = if self.lower_bound().is_zero() { Record::default() } else { self.record };
        (self.plan.formula, record)
    }
}
