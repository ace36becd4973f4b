//! Threads and stacks that fit under a cap on the address space, which counts a stack in full.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread::{Builder, Scope, ScopedJoinHandle};
use std::time::Duration;

use corosensei::stack::DefaultStack;

use super::memory::Shortage;
use super::system::{self, Ulimits};
use super::{Budget, allocator};
use crate::base::error::{Error, Result};

/// Our own code does not recurse over its input, and neither does clasp without its equivalence preprocessing.
const STACK_BYTES: u64 = 16 << 20;

/// Under a cap, this many stacks must fit, unless they would be smaller than Rust's own default.
const STACKS_PER_CAP: u64 = 256;
const LEAST_STACK_BYTES: u64 = 2 << 20;

/// A new thread maps a little more, and aborts the process if it cannot.
const START_UP_BYTES: u64 = 4 << 20;

fn builder() -> Result<Builder> {
    let ulimits = Ulimits::read();
    let mut stack = STACK_BYTES;
    if let Some(cap) = ulimits.cap() {
        stack = (cap / STACKS_PER_CAP).clamp(LEAST_STACK_BYTES, STACK_BYTES);
        let usage = system::usage(std::process::id()).unwrap_or_default();
        let is_full =
            |used: u64, cap: Option<u64>| cap.is_some_and(|cap| used + stack + START_UP_BYTES > cap);
        if is_full(usage.address_space, ulimits.address_space) || is_full(usage.data, ulimits.data) {
            return Err(Error::from(Shortage::Refused));
        }
    }
    Ok(Builder::new().stack_size(stack as usize))
}

fn adopted<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
    move || {
        allocator::adopt_thread();
        work()
    }
}

fn cannot_start(error: std::io::Error) -> Error {
    Error::budget(format!("cannot start a thread: {error}"))
}

/// For the Python package alone, and no part of the public interface: starts a thread that nobody joins.
pub fn spawn(work: impl FnOnce() + Send + 'static) -> Result<()> {
    builder()?.spawn(adopted(work)).map(drop).map_err(cannot_start)
}

pub(crate) fn spawn_scoped<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, T>> {
    builder()?.spawn_scoped(scope, adopted(work)).map_err(cannot_start)
}

/// Makes a library call that may run for seconds without looking at the budget. The call runs on a thread of its own,
/// which is left behind once the budget is spent.
pub(crate) fn detached<T: Send + 'static>(
    budget: &Budget,
    call: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    let (sender, result) = channel();
    spawn(move || drop(sender.send(call())))?;
    loop {
        match result.recv_timeout(Duration::from_millis(5)) {
            Err(RecvTimeoutError::Timeout) => budget.check()?,
            outcome => return outcome.map_err(|_| Error::internal("a thread panicked")),
        }
    }
}

/// Runs C++ code that recurses over its input on this thread, with a stack of its own that lasts only as long.
/// Under a cap, the stack takes an eighth of that at most.
pub(crate) fn with_stack<T>(bytes: usize, work: impl FnOnce() -> T) -> Result<T> {
    let bytes = Ulimits::read().cap().map_or(bytes, |cap| bytes.min(cap as usize / 8));
    let stack = DefaultStack::new(bytes).map_err(|_| Error::from(Shortage::Refused))?;
    Ok(corosensei::on_stack(stack, work))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wait_ends_with_the_budget_although_the_call_does_not() {
        let (release, blocked) = channel::<()>();
        let budget = Budget::default();
        budget.interrupt();
        assert!(detached(&budget, move || blocked.recv()).unwrap_err().is_stop());
        assert!(release.send(()).is_ok(), "the call is still waiting");
    }
}
