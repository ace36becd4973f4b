//! Lets more members than there are threads take turns, in proportion to their shares, as stride scheduling does.
//!
//! A member is paused where it checks its budget, so a solver is never left and entered again, and loses nothing by a
//! pause. The member that has had the least time for its share goes next.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar};
use std::time::{Duration, Instant};

use super::{Claim, POLL};
use crate::base::Result;
use crate::base::budget::{Budget, Preemption};
use crate::base::lock::{Lock, wait};

/// Turns get longer as the work goes on, since each switch costs the contents of the processor's caches.
const SHORTEST_TURN: Duration = Duration::from_millis(10);
const LONGEST_TURN: Duration = Duration::from_millis(250);
const TURNS_IN_TIME_SO_FAR: u32 = 20;

/// Every member counts as having succeeded after this long.
const CREDIT: Duration = Duration::from_millis(300);

#[derive(Debug)]
pub(super) struct Turns {
    threads: usize,
    start: Instant,
    entries: Lock<Vec<Entry>>,
    changed: Condvar,
}

/// A claim on the time, in relation to the others. It falls from `most` towards `least` as the member goes
/// without success.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    pub most: f64,
    pub least: f64,
}

impl Share {
    pub const fn fixed(share: f64) -> Self {
        Self { most: share, least: share }
    }
}

#[derive(Debug)]
struct Entry {
    activity: Activity,
    share: Share,
    /// The seconds that it has had, each divided by its share at the time.
    charge: f64,
    /// In the turns that are over.
    worked: Duration,
    /// How long it had worked when it last succeeded.
    succeeded_at: Duration,
}

impl Entry {
    fn current_share(&self) -> f64 {
        let freshness = (self.succeeded_at + CREDIT).div_duration_f64(self.worked + CREDIT).min(1.0);
        (self.share.most * freshness).max(self.share.least)
    }

    fn time_at_work(&self) -> Duration {
        match self.activity {
            Activity::RunningSince(since) => self.worked + since.elapsed(),
            _ => self.worked,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Activity {
    Waiting,
    RunningSince(Instant),
    Gone,
}

/// The time that one member has had.
#[derive(Debug)]
pub(in crate::solve) struct Account {
    turns: Arc<Turns>,
    number: usize,
    /// When its turn ends, in microseconds from the start.
    turn_end: AtomicU64,
}

impl Turns {
    pub fn new(threads: usize) -> Arc<Self> {
        Arc::new(Self { threads, start: Instant::now(), entries: Lock::default(), changed: Condvar::new() })
    }

    /// The account must be closed in the end. A member with a thread of its own never competes for a turn.
    pub fn open(self: &Arc<Self>, claim: Claim) -> Arc<Account> {
        let (activity, share, charge) = match claim {
            Claim::Turns { share, handicap } => (Activity::Waiting, share, handicap.as_secs_f64()),
            Claim::Thread { .. } => (Activity::Gone, Share::fixed(1.0), 0.0),
        };
        let mut entries = self.entries.lock();
        entries.push(Entry { activity, share, charge, worked: Duration::ZERO, succeeded_at: Duration::ZERO });
        Arc::new(Account { turns: Arc::clone(self), number: entries.len() - 1, turn_end: AtomicU64::new(0) })
    }

    /// Has every waiting member look at its budget.
    pub fn wake(&self) {
        drop(self.entries.lock());
        self.changed.notify_all();
    }

    fn is_next(&self, entries: &[Entry], number: usize) -> bool {
        let is_ahead = |&(other, entry): &(usize, &Entry)| match entry.activity {
            Activity::RunningSince(_) => true,
            Activity::Waiting => (entry.charge, other) < (entries[number].charge, number),
            Activity::Gone => false,
        };
        entries.iter().enumerate().filter(is_ahead).count() < self.threads
    }
}

impl Preemption for Account {
    fn wait_for_turn(&self, is_wanted: &dyn Fn() -> Result<()>) -> Result<()> {
        let turns = &*self.turns;
        if (turns.start.elapsed().as_micros() as u64) < self.turn_end.load(Ordering::Relaxed) {
            return Ok(());
        }

        let mut entries = turns.entries.lock();
        let entry = &mut entries[self.number];
        if let Activity::RunningSince(since) = entry.activity {
            entry.charge += since.elapsed().as_secs_f64() / entry.current_share();
            entry.worked += since.elapsed();
        }
        entry.activity = Activity::Waiting;

        if !turns.is_next(&entries, self.number) {
            turns.changed.notify_all();
        }
        while !turns.is_next(&entries, self.number) {
            is_wanted()?;
            entries = wait(&turns.changed, entries, POLL);
        }

        entries[self.number].activity = Activity::RunningSince(Instant::now());
        let elapsed = turns.start.elapsed();
        let length = (elapsed / TURNS_IN_TIME_SO_FAR).clamp(SHORTEST_TURN, LONGEST_TURN);
        self.turn_end.store((elapsed + length).as_micros() as u64, Ordering::Relaxed);
        Ok(())
    }
}

impl Account {
    /// Waits this long, unless the budget is spent first.
    pub(super) fn sleep(&self, time: Duration, budget: &Budget) -> Result<()> {
        let (start, mut entries) = (Instant::now(), self.turns.entries.lock());
        while let Some(left) = time.checked_sub(start.elapsed()).filter(|left| !left.is_zero()) {
            budget.check()?;
            entries = wait(&self.turns.changed, entries, left.min(POLL));
        }
        Ok(())
    }

    /// A clock that stands still between the member's turns.
    pub fn time_at_work(&self) -> Duration {
        self.turns.entries.lock()[self.number].time_at_work()
    }

    /// Restores the member's share to its `most`.
    pub fn note_success(&self) {
        let entry = &mut self.turns.entries.lock()[self.number];
        entry.succeeded_at = entry.time_at_work();
    }

    pub(super) fn close(&self) {
        self.turns.entries.lock()[self.number].activity = Activity::Gone;
        self.turns.changed.notify_all();
    }
}
