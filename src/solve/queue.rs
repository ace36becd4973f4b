//! Carries answer sets from an engine's thread to the caller's, in constant memory.
//!
//! The caller never waits inside an engine, so a time limit or Ctrl-C takes effect at once. When engines
//! race, each has a number, and the first to report anything owns the queue.

use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::budget::Budget;
use crate::error::Result;

/// How many values may wait before the engine does. Waking the caller for less than half is not worth it.
const CAPACITY: usize = 1 << 18;
const POLL: Duration = Duration::from_millis(10);

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub len: usize,
    pub is_proven_optimal: bool,
}

/// Answer sets, each as the values of a problem's first atoms.
#[derive(Default)]
pub(super) struct Batch {
    pub headers: Vec<Header>,
    pub values: Vec<bool>,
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
    pub fn push(
        &self,
        engine: usize,
        values: &[bool],
        is_proven_optimal: bool,
        budget: &Budget,
    ) -> ControlFlow<()> {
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
        state.batch.headers.push(Header { len: values.len(), is_proven_optimal });
        state.batch.values.extend_from_slice(values);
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
            self.changed.notify_all();
        }
    }

    /// Refills `batch`, or else gives the ending.
    pub fn take(&self, batch: &mut Batch, budget: &Budget) -> Option<Result<bool>> {
        batch.headers.clear();
        batch.values.clear();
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
