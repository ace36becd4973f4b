//! How far a count has come, for a display and for when the budget runs out.

use num_bigint::BigUint;

use super::Method;
use crate::base::{Error, Lock};

/// A number in full while it fits a line, and otherwise by its leading digits, rounded down.
fn abridged(number: &BigUint) -> String {
    const MOST_DIGITS: usize = 40;
    let digits = number.to_string();
    if digits.len() <= MOST_DIGITS {
        digits
    } else {
        format!("{}.{}e{}", &digits[..1], &digits[1..4], digits.len() - 1)
    }
}

#[derive(Default)]
pub(crate) struct Progress(Lock<State>);

#[derive(Default)]
struct State {
    /// The product over the finished components, once all the others are known to have an answer set.
    finished: BigUint,
    /// A lower bound for the component under way.
    current: BigUint,
    /// The count may be known while marginals or samples are not.
    total: Option<BigUint>,
    methods: [usize; 2],
}

impl Progress {
    pub fn lower_bound(&self) -> BigUint {
        let state = self.0.lock();
        state.total.clone().unwrap_or_else(|| &state.finished * &state.current)
    }

    pub fn total(&self) -> Option<BigUint> {
        self.0.lock().total.clone()
    }

    pub(super) fn settle(&self, total: BigUint) {
        self.0.lock().total = Some(total);
    }

    pub(super) fn status(&self) -> String {
        match self.total() {
            Some(total) => format!("the count is {}; working on the marginals", abridged(&total)),
            None => format!("counting: at least {} so far", abridged(&self.lower_bound())),
        }
    }

    /// Adds the count or its lower bound to an error that cut the count short.
    pub fn with_bound(&self, error: Error) -> Error {
        if !error.is_stop() || error.is_endless {
            return error;
        }
        error.and(&match self.total() {
            Some(total) => {
                format!("the count is {}, but the marginals or samples are not complete", abridged(&total))
            }
            None => {
                format!("the count is not known; lower bound: at least {}", abridged(&self.lower_bound()))
            }
        })
    }

    /// How many components were counted by search, and by enumeration.
    pub fn methods(&self) -> [usize; 2] {
        self.0.lock().methods
    }

    pub(super) fn start_component(&self, finished: BigUint, is_known_consistent: bool) {
        let mut state = self.0.lock();
        state.finished = finished;
        state.current = u8::from(is_known_consistent).into();
    }

    pub(super) fn raise(&self, bound: BigUint) {
        let mut state = self.0.lock();
        state.current = bound.max(std::mem::take(&mut state.current));
    }

    pub(super) fn current_exceeds(&self, bound: u64) -> bool {
        self.0.lock().current > bound.into()
    }

    pub(super) fn credit(&self, method: Method) {
        self.0.lock().methods[method as usize] += 1;
    }
}
