//! How long each phase of an explanation may take. None of them is needed for the verdict.

use std::time::Duration;

use crate::base::budget::Budget;

pub(super) struct Patience<'a> {
    /// How long it took to find out whether there is an answer set.
    effort: Duration,
    pub whole: &'a Budget,
}

impl<'a> Patience<'a> {
    pub fn new(effort: Duration, whole: &'a Budget) -> Self {
        Self { effort, whole }
    }

    /// At least these seconds, or so many times the effort.
    fn allow(&self, seconds: f64, factor: u32) -> Budget {
        self.whole.clone().with_time_limit(Duration::from_secs_f64(seconds).max(self.effort * factor))
    }

    /// For shrinking the conflict. A time limit says that the user is willing to wait for that.
    pub fn for_search(&self) -> Budget {
        if self.whole.has_time_limit() { self.whole.fraction(0.6) } else { self.allow(2.0, 2) }
    }

    /// For each of the two optimizations.
    pub fn for_costs(&self) -> Budget {
        if self.whole.has_time_limit() { self.whole.fraction(0.45) } else { self.allow(4.0, 2) }
    }

    /// The prover has a limit of its own, which does not depend on the clock and mostly comes first.
    pub fn for_argument(&self) -> Budget {
        self.allow(10.0, 2).fraction(0.6)
    }

    pub fn for_detail(&self) -> Budget {
        self.allow(1.0, 1)
    }
}
