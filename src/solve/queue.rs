//! Carries answer sets from an engine's thread to the caller's, in constant memory.
//!
//! The caller never waits inside an engine, so a time limit or Ctrl-C takes effect at once. When engines
//! race, each has a number, and the first to report anything owns the queue.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::budget::Budget;
use crate::error::Result;

/// How many values may wait before the engine does. Waking the caller for less than half is not worth it.
const CAPACITY: usize = 1 << 18;
const POLL: Duration = Duration::from_millis(10);

#[derive(Default)]
pub(super) struct Header {
    /// How many values go with it.
    pub len: usize,
    pub extent: Extent,
    pub is_proven_optimal: bool,
}

/// What the reported values are.
#[derive(Default, PartialEq, Eq)]
pub(super) enum Extent {
    /// An answer set, on all atoms of the problem.
    #[default]
    Whole,
    /// An answer set, on the visible atoms.
    Visible,
    /// The consequences so far, on the visible atoms.
    Estimate(Box<Estimate>),
}

#[derive(PartialEq, Eq)]
pub(crate) struct Estimate {
    /// How many shown texts are known to be consequences, and of how many that is not known yet.
    pub certain: usize,
    pub open: usize,
    /// Those of the answer set that led to it.
    pub costs: Vec<i64>,
}

/// Answer sets, each as the values of a problem's first atoms.
#[derive(Default)]
pub(super) struct Batch {
    headers: VecDeque<Header>,
    values: Vec<bool>,
    values_read: usize,
}

impl Batch {
    pub fn is_empty(&self) -> bool {
        self.headers.is_empty()
    }

    pub fn next(&mut self) -> (Header, &[bool]) {
        let header = self.headers.pop_front().expect("the batch is not empty");
        let values = &self.values[self.values_read..][..header.len];
        self.values_read += header.len;
        (header, values)
    }
}

#[derive(Default)]
struct State {
    batch: Batch,
    owner: Option<usize>,
    /// Engines that have not finished.
    running: usize,
    /// Whether the search space was exhausted.
    ending: Option<Result<bool>>,
}

pub(super) struct Queue {
    state: Mutex<State>,
    changed: Condvar,
}

impl Queue {
    pub fn new(engines: usize) -> Self {
        Self { state: Mutex::new(State { running: engines, ..State::default() }), changed: Condvar::new() }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait<'a>(&self, state: MutexGuard<'a, State>) -> MutexGuard<'a, State> {
        self.changed.wait_timeout(state, POLL).unwrap_or_else(PoisonError::into_inner).0
    }

    pub fn owner(&self) -> Option<usize> {
        self.lock().owner
    }

    /// Breaks if another engine was first, or the budget is spent.
    pub fn push(&self, engine: usize, header: Header, values: &[bool], budget: &Budget) -> ControlFlow<()> {
        let mut state = self.lock();
        let is_first = state.owner.is_none();
        if *state.owner.get_or_insert(engine) != engine {
            return ControlFlow::Break(());
        }
        let load = |state: &State| state.batch.values.len() + state.batch.headers.len();
        while load(&state) >= CAPACITY {
            if budget.check().is_err() {
                return ControlFlow::Break(());
            }
            state = self.wait(state);
        }
        let was_light = load(&state) < CAPACITY / 2;
        state.batch.values.extend_from_slice(&values[..header.len]);
        state.batch.headers.push_back(header);
        if is_first || was_light && load(&state) >= CAPACITY / 2 {
            self.changed.notify_all();
        }
        ControlFlow::Continue(())
    }

    /// An engine that has failed or given up only ends the race if it was the last one in it.
    pub fn finish(&self, engine: usize, ending: Result<bool>) {
        let mut state = self.lock();
        state.running -= 1;
        if matches!(ending, Ok(true)) || state.running == 0 {
            state.owner.get_or_insert(engine);
        }
        if state.owner == Some(engine) {
            state.ending = Some(ending);
        }
        self.changed.notify_all();
    }

    /// Ends the race without an answer set, for a helper that is none of the engines.
    pub fn refute(&self, helper: usize) {
        let mut state = self.lock();
        if state.owner.is_none() {
            (state.owner, state.ending) = (Some(helper), Some(Ok(true)));
        }
        self.changed.notify_all();
    }

    /// Says whether all engines have finished within this time.
    pub fn wait_for_all(&self, patience: Duration) -> bool {
        let waited = self.changed.wait_timeout_while(self.lock(), patience, |state| state.running > 0);
        let (state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        state.running == 0
    }

    /// Refills `batch`, which must be empty, or else gives the ending.
    pub fn take(&self, batch: &mut Batch, budget: &Budget) -> Option<Result<bool>> {
        batch.values.clear();
        batch.values_read = 0;
        let mut state = self.lock();
        loop {
            if !state.batch.headers.is_empty() {
                std::mem::swap(batch, &mut state.batch);
                self.changed.notify_all();
                return None;
            }
            if let Some(ending) = state.ending.clone().or_else(|| budget.check().err().map(Err)) {
                return Some(ending);
            }
            state = self.wait(state);
        }
    }
}
