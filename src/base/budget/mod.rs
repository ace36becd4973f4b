//! Limits on time, memory and threads, and the way to stop work from outside.

mod allocator;
mod memory;
mod phase;
mod remark;
mod system;
mod threads;

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub use allocator::Allocator;
pub(crate) use allocator::set_last_resort;
pub(crate) use memory::Shortage;
pub(crate) use phase::{Phase, reading_standard_input};
pub(crate) use system::{Ulimits, group_resident_bytes, usage};
pub use threads::spawn;
pub(crate) use threads::{detached, spawn_scoped, with_stack};

use crate::base::error::{Error, ErrorKind, Result};
use memory::Monitor;
use phase::Phases;
use remark::{Remark, Remarks};

/// Each thread of a search has its own copy of the program, and more than this seldom pays for that.
const DEFAULT_THREADS: usize = 8;

/// How long after its time limit the command, or a call from Python, stops waiting for work to notice.
pub(crate) const WIND_UP: Duration = Duration::from_millis(200);

/// Lets a scheduler pause work wherever the work checks its budget.
pub(crate) trait Preemption: Send + Sync + RefUnwindSafe {
    /// Returns when the work may go on, or with the error of `is_wanted`.
    fn wait_for_turn(&self, is_wanted: &dyn Fn() -> Result<()>) -> Result<()>;
}

/// What a piece of work may use. Clones share their stop switch.
///
/// The default has no time limit, and uses every core, up to eight. It ends the work at nine tenths of the memory
/// that the machine has free, or that the control group or `ulimit` allows.
#[derive(Clone)]
pub struct Budget {
    deadline: Option<Instant>,
    monitor: Arc<Monitor>,
    threads: usize,
    /// This budget's own switch last, after those of the budgets it is a share of.
    switches: Vec<Arc<AtomicBool>>,
    remarks: Remarks,
    phases: Phases,
    preemption: Option<Arc<dyn Preemption>>,
}

impl fmt::Debug for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Budget")
            .field("deadline", &self.deadline)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

impl Default for Budget {
    fn default() -> Self {
        let threads = std::thread::available_parallelism().map_or(1, usize::from).min(DEFAULT_THREADS);
        Self {
            deadline: None,
            monitor: Arc::new(Monitor::new(None)),
            threads,
            switches: vec![Arc::default()],
            remarks: Remarks::default(),
            phases: Phases::default(),
            preemption: None,
        }
    }
}

impl Budget {
    /// Ends the work `limit` from now, unless it already ends earlier.
    #[must_use]
    pub fn with_time_limit(mut self, limit: Duration) -> Self {
        self.deadline = self.deadline.into_iter().chain(Instant::now().checked_add(limit)).min();
        self
    }

    /// Ends the work when the process holds more than this many bytes, in place of the default limit. `u64::MAX`
    /// leaves only that of `ulimit`.
    #[must_use]
    pub fn with_memory_limit(mut self, bytes: u64) -> Self {
        self.monitor = Arc::new(Monitor::new(Some(bytes)));
        self
    }

    /// Uses at most this many threads for search.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.threads = threads.max(1);
        self
    }

    /// Stops all work that runs on this budget or a clone of it. Any thread may call this.
    pub fn interrupt(&self) {
        self.switch().store(true, Ordering::Relaxed);
    }

    pub(crate) fn switch(&self) -> &Arc<AtomicBool> {
        self.switches.last().expect("a budget has a switch")
    }

    /// A budget that ends with this one, and can also be interrupted on its own.
    pub(crate) fn share(&self) -> Self {
        let mut share = self.clone();
        share.switches.push(Arc::default());
        share
    }

    /// A budget for one thread, which takes turns with others.
    pub(crate) fn preempted_by(&self, preemption: Arc<dyn Preemption>) -> Self {
        Self { preemption: Some(preemption), threads: 1, ..self.clone() }
    }

    /// A budget whose checks never wait.
    pub(crate) fn without_preemption(&self) -> Self {
        Self { preemption: None, ..self.clone() }
    }

    pub(crate) fn has_time_limit(&self) -> bool {
        self.deadline.is_some()
    }

    pub(crate) fn is_out_of_time(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub(crate) fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// A budget with this part of the time that is left.
    pub(crate) fn fraction(&self, part: f64) -> Self {
        let left = self.time_left().map(|left| left.mul_f64(part));
        left.into_iter().fold(self.clone(), Self::with_time_limit)
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.switches.iter().any(|switch| switch.load(Ordering::Relaxed))
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    /// How many bytes the caches of a count may take together.
    pub(crate) fn cache_bytes(&self) -> u64 {
        self.monitor.cache_bytes()
    }

    /// Whether `ulimit` or the cgroup leaves the caches less than usual, and the user has not chosen a limit.
    pub(crate) fn are_caches_capped(&self) -> bool {
        self.monitor.are_caches_capped()
    }

    /// Fails if this process passes the memory limit together with others that hold this many bytes for it.
    pub(crate) fn check_memory_with(&self, others: u64) -> Result<()> {
        self.monitor.look(others).map_or(Ok(()), |shortage| Err(shortage.into()))
    }

    /// Whether memory is so short that the system is about to kill the process.
    pub(crate) fn is_desperate(&self) -> bool {
        self.monitor.is_desperate()
    }

    /// How many bytes a search may take that is only one of several, and must not end the others.
    pub(crate) fn spare_memory(&self) -> u64 {
        const MOST: u64 = 1 << 30;
        MOST.min(self.monitor.room() / 16)
    }

    /// Fails once the budget is spent. Costs about as much as reading the clock.
    pub(crate) fn check(&self) -> Result<()> {
        if let Some(preemption) = &self.preemption {
            preemption.wait_for_turn(&|| self.check_limits())?;
        }
        self.check_limits()
    }

    fn check_limits(&self) -> Result<()> {
        let now = Instant::now();
        if self.deadline.is_some_and(|deadline| now >= deadline) {
            return Err(Error::budget("the time limit ran out"));
        }
        if let Some(shortage) = self.monitor.shortage(now) {
            return Err(shortage.into());
        }
        if self.is_interrupted() {
            return Err(Error::new(ErrorKind::Interrupted, "interrupted"));
        }
        Ok(())
    }

    /// For loops whose steps are cheaper than reading the clock: checks at every few thousandth.
    #[inline]
    pub(crate) fn check_at(&self, step: usize) -> Result<()> {
        if step.is_multiple_of(4096) { self.check() } else { Ok(()) }
    }

    /// A budget whose work tells of its phases.
    pub(crate) fn watched(self) -> Self {
        Self { phases: Phases::watched(), ..self }
    }

    /// While the result is kept, a display of progress can say that the work is doing this.
    pub(crate) fn phase(&self, words: &'static str) -> Phase {
        self.phase_with(move || words.to_owned())
    }

    /// The same with words that change.
    pub(crate) fn phase_with(&self, describe: impl Fn() -> String + Send + 'static) -> Phase {
        self.phases.begin(describe)
    }

    /// What the work has been doing for a while.
    pub(crate) fn status(&self) -> Option<String> {
        self.phases.status()
    }

    /// While the result is kept, `amend` adds what is known so far to the error of [`Self::overdue`].
    #[must_use]
    pub(crate) fn remark(&self, amend: impl Fn(Error) -> Error + Send + Sync + 'static) -> Remark {
        self.remarks.add(Arc::new(amend))
    }

    /// The error of a spent budget, with what the work knows so far.
    pub(crate) fn failure(&self) -> Option<Error> {
        self.check().err().map(|error| self.remarks.amend(error))
    }

    /// For the Python package alone, and no part of the public interface: the error to give in place of
    /// work that is still running well after the time limit, or that is waiting for memory.
    #[doc(hidden)]
    pub fn overdue(&self) -> Option<Error> {
        let is_late = self.deadline.is_some_and(|deadline| deadline.elapsed() >= WIND_UP);
        (is_late || self.monitor.has_allocation_failed()).then(|| self.failure())?
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_stops_with_its_parent_but_not_the_other_way_round() {
        let parent = Budget::default();
        let (first, second) = (parent.share(), parent.share());
        first.interrupt();
        assert!(first.check().is_err() && second.check().is_ok() && parent.check().is_ok());
        parent.interrupt();
        assert_eq!(second.check().unwrap_err().kind(), ErrorKind::Interrupted);
    }

    #[test]
    fn a_later_time_limit_does_not_extend_an_earlier_one() {
        let budget = Budget::default().with_time_limit(Duration::ZERO).with_time_limit(Duration::MAX);
        assert_eq!(budget.check().unwrap_err().kind(), ErrorKind::Budget);
    }
}
