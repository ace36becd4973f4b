//! Work on a thread of its own, for library calls that run for seconds without looking at the budget, such
//! as clasp's preprocessing. Whoever waits for it can leave at once, and the thread ends when it can.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use super::Budget;
use crate::base::error::{Error, Result};

const POLL: Duration = Duration::from_millis(5);

/// Dropping it interrupts the work, and does not wait.
pub(crate) struct Errand<T> {
    result: Receiver<T>,
    budget: Budget,
}

impl<T: Send + 'static> Errand<T> {
    pub fn start(budget: &Budget, work: impl FnOnce(&Budget) -> T + Send + 'static) -> Result<Self> {
        let (sender, result) = channel();
        let budget = budget.share();
        let own = budget.clone();
        super::spawn(move || drop(sender.send(work(&own))))?;
        Ok(Self { result, budget })
    }

    /// Waits a moment for the result.
    pub fn poll(&self) -> Result<Option<T>> {
        match self.result.recv_timeout(POLL) {
            Ok(result) => Ok(Some(result)),
            Err(RecvTimeoutError::Timeout) => self.budget.check().map(|()| None),
            Err(RecvTimeoutError::Disconnected) => Err(Error::internal("a thread panicked")),
        }
    }

    pub fn wait(self) -> Result<T> {
        loop {
            if let Some(result) = self.poll()? {
                return Ok(result);
            }
        }
    }
}

impl<T> Drop for Errand<T> {
    fn drop(&mut self) {
        self.budget.interrupt();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wait_ends_with_the_budget_although_the_work_does_not() {
        let (release, blocked) = channel::<()>();
        let budget = Budget::default();
        let errand = Errand::start(&budget, move |_| blocked.recv()).unwrap();
        budget.interrupt();
        assert!(errand.wait().unwrap_err().is_stop());
        assert!(release.send(()).is_ok(), "the work is still waiting");
    }
}
