//! The limits on memory and on processor time are enforced by looking at the process now and then.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::allocator;
use super::system::{self, Ulimits, Usage};
use crate::base::error::Error;

const POLL_MILLISECONDS: u64 = 10;

/// No machine is short of this much, so the system need not be asked.
const SURELY_AVAILABLE: u64 = 16 << 20;

/// The counter's caches keep to this, unless the user has set a limit.
const DEFAULT_CACHE_BYTES: u64 = 4 << 30;

/// The most processor time that is kept for winding up. The system kills a process at its limit without warning.
const PROCESSOR_RESERVE: Duration = Duration::from_secs(2);

/// Work stops at nine tenths of what the system allows. The rest is for the time until the work notices.
fn most_of(bytes: u64) -> u64 {
    bytes / 10 * 9
}

/// A limit that has been reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shortage {
    /// The user's own limit.
    Asked(u64),
    /// Most of what something else allows, with the words for that.
    Allowed(u64, &'static str),
    /// The system has refused memory.
    Refused,
    ProcessorTime,
}

impl From<Shortage> for Error {
    fn from(shortage: Shortage) -> Self {
        Self::budget(match shortage {
            Shortage::Asked(bytes) => format!("the memory limit of {} MB was reached", bytes >> 20),
            Shortage::Allowed(bytes, by) => {
                format!("the memory limit of {} MB was reached, which is most of what {by}", bytes >> 20)
            }
            Shortage::Refused => "the memory limit was reached: the system gives no more".into(),
            Shortage::ProcessorTime => {
                "the limit on processor time was reached, which `ulimit -t` sets".into()
            }
        })
    }
}

/// Once a limit has been passed, that stays so.
pub(super) struct Monitor {
    asked: Option<u64>,
    start: Instant,
    next_poll: AtomicU64,
    failures_at_start: u64,
    shortage: OnceLock<Shortage>,
    room: OnceLock<u64>,
}

impl Monitor {
    pub fn new(asked: Option<u64>) -> Self {
        if let Some(cap) = Ulimits::read().cap() {
            system::fit_arenas(cap);
            allocator::set_memory_aside();
        }
        Self {
            asked,
            start: Instant::now(),
            next_poll: AtomicU64::new(if asked.is_some() { 0 } else { POLL_MILLISECONDS }),
            failures_at_start: allocator::failures(),
            shortage: OnceLock::new(),
            room: OnceLock::new(),
        }
    }

    pub fn has_allocation_failed(&self) -> bool {
        allocator::failures() != self.failures_at_start
    }

    pub fn shortage(&self, now: Instant) -> Option<Shortage> {
        let now = (now - self.start).as_millis() as u64;
        if self.has_allocation_failed() {
            let _ = self.shortage.set(Shortage::Refused);
        } else if now >= self.next_poll.load(Ordering::Relaxed) {
            self.next_poll.store(now + POLL_MILLISECONDS, Ordering::Relaxed);
            if let Some(shortage) = self.look(0) {
                let _ = self.shortage.set(shortage);
            }
        }
        self.shortage.get().copied()
    }

    /// `others` is what other processes hold for us. Each of those has the whole of `ulimit` to itself.
    pub fn look(&self, others: u64) -> Option<Shortage> {
        let Usage { resident, address_space, data } = system::usage(std::process::id()).unwrap_or_default();
        let ulimits = Ulimits::read();
        let beyond = |used: u64, cap: Option<u64>| {
            cap.map(most_of)
                .filter(|&limit| used > limit)
                .map(|limit| Shortage::Allowed(limit, "`ulimit` allows"))
        };
        let is_late =
            |limit: &Duration| system::processor_time() + PROCESSOR_RESERVE.min(*limit / 4) > *limit;

        let held = resident + others;
        let limit = (self.asked.is_some() || held > SURELY_AVAILABLE).then(|| self.resident_limit(held));
        limit
            .and_then(|(bytes, shortage)| (held > bytes).then_some(shortage))
            .or_else(|| beyond(address_space, ulimits.address_space))
            .or_else(|| beyond(data, ulimits.data))
            .or_else(|| ulimits.processor_time.filter(is_late).map(|_| Shortage::ProcessorTime))
    }

    fn resident_limit(&self, held: u64) -> (u64, Shortage) {
        if let Some(bytes) = self.asked {
            return (bytes, Shortage::Asked(bytes));
        }
        let (bytes, by) = match (system::machine_bytes(held), system::cgroup_bytes()) {
            (machine, Some(group)) if group < machine => (group, "the container or job allows"),
            (machine, _) => (machine, "the machine has free"),
        };
        (most_of(bytes), Shortage::Allowed(most_of(bytes), by))
    }

    /// Whether the system is about to kill the process, so that there is no time to wait for the work.
    pub fn is_desperate(&self) -> bool {
        let held = system::usage(std::process::id()).unwrap_or_default().resident;
        self.asked.is_none() && held > self.resident_limit(held).0 / 20 * 21
    }

    /// How many bytes work may plan with. Tables that grow by doubling take more address space than they fill.
    pub fn room(&self) -> u64 {
        *self.room.get_or_init(|| {
            let resident = self.resident_limit(0).0;
            Ulimits::read().cap().map_or(resident, |cap| resident.min(cap / 3 * 2))
        })
    }

    pub fn are_caches_capped(&self) -> bool {
        let caps = [Ulimits::read().cap(), system::cgroup_bytes()];
        self.asked.is_none() && caps.into_iter().flatten().any(|cap| cap < 2 * DEFAULT_CACHE_BYTES)
    }

    pub fn cache_bytes(&self) -> u64 {
        let is_set = self.asked.is_some_and(|bytes| bytes != u64::MAX);
        if is_set { self.room() / 2 } else { DEFAULT_CACHE_BYTES.min(self.room() / 2) }
    }
}
