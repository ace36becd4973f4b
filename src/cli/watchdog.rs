//! Ends the process if the budget is spent and the command does not notice that in time.
//!
//! Once the command has begun to print its result, a limit no longer ends the process, and only a signal does.

use std::io::Write;
use std::time::{Duration, Instant};

use super::{code, process, report, status};
use crate::base::budget::{Budget, WIND_UP, set_last_resort, spawn};
use crate::base::{Error, Lock};

const POLL: Duration = Duration::from_millis(10);

type LastWords = Box<dyn FnOnce(&Error) -> u8 + Send>;

struct State {
    is_delivering: bool,
    /// How long the command may take to wind up after a signal.
    patience: Duration,
    last_words: Option<LastWords>,
}

/// The watchdog holds the lock while it ends the process, so the command cannot start to deliver then.
static STATE: Lock<State> =
    Lock::new(State { is_delivering: false, patience: Duration::from_millis(500), last_words: None });

/// For commands that still have something worth printing after Ctrl-C.
pub(super) fn extend_patience(patience: Duration) {
    STATE.lock().patience = patience;
}

/// What to print in place of the result, if the command is ended before it delivers one.
pub(super) fn set_last_words(print: impl FnOnce(&Error) + Send + 'static) {
    set_last_words_and_code(|error| {
        print(error);
        report(error)
    });
}

/// The same for a command with exit codes of its own. `print` also reports the error, and gives the code.
pub(super) fn set_last_words_and_code(print: impl FnOnce(&Error) -> u8 + Send + 'static) {
    STATE.lock().last_words = Some(Box::new(print));
}

pub(super) fn start_delivering() {
    let mut state = STATE.lock();
    state.is_delivering = true;
    state.last_words = None;
}

/// For a command that goes back to work after it has delivered a result.
pub(super) fn stop_delivering() {
    STATE.lock().is_delivering = false;
}

pub(super) fn watch(budget: &Budget) {
    let budget = budget.clone();
    let watch = move || {
        let (mut spent_at, mut interrupted_at) = (None, None);
        loop {
            std::thread::sleep(POLL);
            if budget.check().is_ok() {
                continue;
            }

            let mut state = STATE.lock();
            let is_overdue = match budget.is_interrupted() {
                true => interrupted_at.get_or_insert_with(Instant::now).elapsed() >= state.patience,
                false => {
                    let is_late = spent_at.get_or_insert_with(Instant::now).elapsed() >= WIND_UP;
                    !state.is_delivering && (is_late || budget.is_desperate())
                }
            };
            if is_overdue && let Some(error) = budget.failure() {
                status::end();
                process::exit(state.last_words.take().map_or_else(|| report(&error), |print| print(&error)));
            }
        }
    };
    set_last_resort(end_without_memory);
    let _ = spawn(watch);
}

/// Leaves the last words to the watchdog, unless that needs a lock which this thread holds.
fn end_without_memory() -> ! {
    std::thread::sleep(5 * WIND_UP);
    let _ = std::io::stderr()
        .write_all(b"aspkern: error: the memory limit was reached: the system gives no more\n");
    process::exit_in_haste(code::BUDGET)
}
