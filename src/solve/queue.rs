//! Carries answer sets from an engine's thread to the caller's, in constant memory.
//!
//! The caller never waits inside an engine, so a time limit or Ctrl-C takes effect at once. When engines
//! race, each has a number, and the first to report anything owns the queue.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::EngineChoice;
use crate::base::budget::Budget;
use crate::base::error::Result;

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

/// What is known of the optimum, highest priority first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bounds {
    /// No answer set is lexicographically cheaper.
    pub lower: Vec<i64>,
    /// The costs of the best answer set, if there is one.
    pub upper: Option<Vec<i64>>,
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

    fn push(&mut self, header: Header, values: &[bool]) {
        self.values.extend_from_slice(&values[..header.len]);
        self.headers.push_back(header);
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
    /// The latest step of a descent. It comes after the batch, and the next step takes its place.
    step: Option<Vec<bool>>,
    bounds: Option<Bounds>,
    owner: Option<usize>,
    /// The member of a portfolio that has answered.
    credited: Option<EngineChoice>,
    /// Threads of a portfolio's members.
    enlisted: usize,
    /// Engines that have not finished.
    running: usize,
    /// Whether the search space was exhausted.
    ending: Option<Result<bool>>,
}

impl State {
    fn release_step(&mut self) {
        if let Some(values) = self.step.take() {
            self.batch.push(Header { len: values.len(), ..Header::default() }, &values);
        }
    }
}

/// Counts as a thread at work until it is dropped.
pub(super) struct Enlisted(Arc<Queue>);

impl Drop for Enlisted {
    fn drop(&mut self) {
        self.0.lock().enlisted -= 1;
        self.0.changed.notify_all();
    }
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
        state.release_step();
        state.batch.push(header, values);
        if is_first || was_light && load(&state) >= CAPACITY / 2 {
            self.changed.notify_all();
        }
        ControlFlow::Continue(())
    }

    /// For an answer set that is better than all before. Unless it `is_kept`, the caller may never see it,
    /// as a better one can come first.
    pub fn push_step(&self, values: Vec<bool>, is_kept: bool) {
        let mut state = self.lock();
        state.step = Some(values);
        if is_kept {
            state.release_step();
        }
        self.changed.notify_all();
    }

    pub fn set_bounds(&self, bounds: Bounds) {
        self.lock().bounds = Some(bounds);
    }

    pub fn bounds(&self) -> Option<Bounds> {
        self.lock().bounds.clone()
    }

    pub fn credit(&self, engine: EngineChoice) {
        self.lock().credited = Some(engine);
    }

    pub fn credited(&self) -> Option<EngineChoice> {
        self.lock().credited
    }

    pub fn enlist(self: &Arc<Self>) -> Enlisted {
        self.lock().enlisted += 1;
        Enlisted(Arc::clone(self))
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
        let is_busy = |state: &mut State| state.running + state.enlisted > 0;
        let waited = self.changed.wait_timeout_while(self.lock(), patience, is_busy);
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        !is_busy(&mut state)
    }

    /// Refills `batch`, which must be empty, or else gives the ending. While the search goes on, a step that
    /// may be left out is not given before `next_step`.
    pub fn take(&self, batch: &mut Batch, next_step: Instant, budget: &Budget) -> Option<Result<bool>> {
        batch.values.clear();
        batch.values_read = 0;
        let mut state = self.lock();
        loop {
            let ending = state.ending.clone().or_else(|| budget.check().err().map(Err));
            if ending.is_some() || Instant::now() >= next_step {
                state.release_step();
            }
            if !state.batch.headers.is_empty() {
                std::mem::swap(batch, &mut state.batch);
                self.changed.notify_all();
                return None;
            }
            if ending.is_some() {
                return ending;
            }
            state = self.wait(state);
        }
    }
}
