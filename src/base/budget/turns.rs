//! Lets more searches than there are threads to spend take turns.
//!
//! Each search has a thread and a seat. It pauses where it checks its budget, so a solver is never left and
//! entered again, and loses nothing by a pause. The one that has had the least time for its share goes next.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::base::error::Result;

/// Turns get longer as the work goes on, since each switch costs the contents of the processor's caches.
const SHORTEST_TURN: Duration = Duration::from_millis(10);
const LONGEST_TURN: Duration = Duration::from_millis(250);
const TURNS_IN_TIME_SO_FAR: u32 = 20;

/// Every search counts as having succeeded after this long.
const CREDIT: Duration = Duration::from_millis(300);

/// How often a waiting search looks whether it is still wanted.
const POLL: Duration = Duration::from_millis(10);

#[derive(Debug)]
pub(crate) struct Turns {
    threads: usize,
    start: Instant,
    places: Mutex<Vec<Place>>,
    changed: Condvar,
}

/// A claim on the time, in relation to the others. It falls from `most` towards `least` as the search goes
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
struct Place {
    activity: Activity,
    share: Share,
    /// The seconds that it has had, each divided by its share at the time.
    charge: f64,
    /// In the turns that are over.
    worked: Duration,
    /// How long it had worked when it last succeeded.
    succeeded_at: Duration,
}

impl Place {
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

#[derive(Debug)]
pub(crate) struct Seat {
    turns: Arc<Turns>,
    number: usize,
    /// When its turn ends, in microseconds from the start.
    turn_end: AtomicU64,
}

impl Turns {
    pub fn new(threads: usize) -> Arc<Self> {
        Arc::new(Self { threads, start: Instant::now(), places: Mutex::default(), changed: Condvar::new() })
    }

    /// A seat that counts as having had `handicap` already. It must be left in the end.
    pub fn seat(self: &Arc<Self>, share: Share, handicap: Duration) -> Arc<Seat> {
        let mut places = self.lock();
        places.push(Place {
            activity: Activity::Waiting,
            share,
            charge: handicap.as_secs_f64(),
            worked: Duration::ZERO,
            succeeded_at: Duration::ZERO,
        });
        Arc::new(Seat { turns: Arc::clone(self), number: places.len() - 1, turn_end: AtomicU64::new(0) })
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Place>> {
        self.places.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_next(&self, places: &[Place], number: usize) -> bool {
        let is_ahead = |&(other, place): &(usize, &Place)| match place.activity {
            Activity::RunningSince(_) => true,
            Activity::Waiting => (place.charge, other) < (places[number].charge, number),
            Activity::Gone => false,
        };
        places.iter().enumerate().filter(is_ahead).count() < self.threads
    }
}

impl Seat {
    /// Returns once it is this seat's turn, or with the error of `is_wanted`.
    pub(super) fn take_turn(&self, is_wanted: impl Fn() -> Result<()>) -> Result<()> {
        let turns = &*self.turns;
        if (turns.start.elapsed().as_micros() as u64) < self.turn_end.load(Ordering::Relaxed) {
            return Ok(());
        }

        let mut places = turns.lock();
        let place = &mut places[self.number];
        if let Activity::RunningSince(since) = place.activity {
            place.charge += since.elapsed().as_secs_f64() / place.current_share();
            place.worked += since.elapsed();
        }
        place.activity = Activity::Waiting;

        if !turns.is_next(&places, self.number) {
            turns.changed.notify_all();
        }
        while !turns.is_next(&places, self.number) {
            is_wanted()?;
            places = turns.changed.wait_timeout(places, POLL).unwrap_or_else(PoisonError::into_inner).0;
        }

        places[self.number].activity = Activity::RunningSince(Instant::now());
        let elapsed = turns.start.elapsed();
        let length = (elapsed / TURNS_IN_TIME_SO_FAR).clamp(SHORTEST_TURN, LONGEST_TURN);
        self.turn_end.store((elapsed + length).as_micros() as u64, Ordering::Relaxed);
        Ok(())
    }

    /// A clock that stands still between its turns.
    pub fn time_at_work(&self) -> Duration {
        self.turns.lock()[self.number].time_at_work()
    }

    pub fn note_success(&self) {
        let place = &mut self.turns.lock()[self.number];
        place.succeeded_at = place.time_at_work();
    }

    pub fn leave(&self) {
        self.turns.lock()[self.number].activity = Activity::Gone;
        self.turns.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicUsize;

    use super::*;
    use crate::base::budget::Budget;

    #[test]
    fn all_get_turns_and_never_more_at_once_than_there_are_threads() {
        let (turns, budget) = (Turns::new(2), Budget::default());
        let (at_work, served) = (AtomicUsize::new(0), AtomicUsize::new(0));

        let work = |seat: Arc<Seat>| {
            let seated = budget.seated(Arc::clone(&seat));
            seated.check().unwrap();
            served.fetch_add(1, Ordering::SeqCst);
            while served.load(Ordering::SeqCst) < 5 {
                seated.check().unwrap();
                assert!(at_work.fetch_add(1, Ordering::SeqCst) < 2);
                std::thread::sleep(Duration::from_millis(1));
                at_work.fetch_sub(1, Ordering::SeqCst);
            }
            seat.leave();
        };
        std::thread::scope(|scope| {
            for _ in 0..5 {
                let seat = turns.seat(Share::fixed(1.0), Duration::ZERO);
                scope.spawn(|| work(seat));
            }
        });
    }

    #[test]
    fn a_waiting_search_can_be_stopped() {
        let (turns, budget) = (Turns::new(1), Budget::default());
        budget.seated(turns.seat(Share::fixed(1.0), Duration::ZERO)).check().unwrap();

        let limited = budget.with_time_limit(Duration::from_millis(20));
        assert!(limited.seated(turns.seat(Share::fixed(1.0), Duration::ZERO)).check().unwrap_err().is_stop());
    }
}
