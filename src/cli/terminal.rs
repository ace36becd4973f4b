//! Messages on standard error, and whether a stream gets colour.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::diagnostic::{Colour, Diagnostic};
use crate::printable::printable;

const PROGRESS_DELAY: Duration = Duration::from_millis(250);

/// Only a terminal does, and none if `NO_COLOR` is set.
pub(super) fn colour_of(stream: &impl IsTerminal) -> Colour {
    let is_declined = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    if stream.is_terminal() && !is_declined && !is_dumb { Colour::On } else { Colour::Off }
}

/// Writes a line to standard error, which may be closed.
pub(super) fn note(message: impl Display) {
    let _ = writeln!(std::io::stderr(), "{}", printable(&message.to_string()));
}

pub(super) fn show(diagnostic: &Diagnostic) {
    let _ = writeln!(std::io::stderr(), "{}", diagnostic.render(colour_of(&std::io::stderr())));
}

/// The line at the foot of a terminal that shows how the work is going.
pub(super) struct StatusLine {
    bar: ProgressBar,
    has_appeared: Mutex<bool>,
}

impl StatusLine {
    pub fn is_hidden(&self) -> bool {
        self.bar.is_hidden()
    }

    /// Takes the line away while something else is written to the terminal.
    pub fn make_way<T>(&self, write: impl FnOnce() -> T) -> T {
        let has_appeared = self.has_appeared.lock().unwrap_or_else(PoisonError::into_inner);
        if *has_appeared { self.bar.suspend(write) } else { write() }
    }

    fn show(&self, status: String) {
        *self.has_appeared.lock().unwrap_or_else(PoisonError::into_inner) = true;
        self.bar.set_message(status);
        self.bar.tick();
    }
}

/// Shows a status while the work runs, if standard error is a terminal.
pub(super) fn with_spinner<T>(status: impl Fn() -> String + Send, work: impl FnOnce() -> T) -> T {
    with_status_line(move || Some(status()), |_| work())
}

/// The same for work that prints meanwhile. The line appears once there is a status.
pub(super) fn with_status_line<T>(
    status: impl Fn() -> Option<String> + Send,
    work: impl FnOnce(&StatusLine) -> T,
) -> T {
    let line = &StatusLine { bar: ProgressBar::new_spinner(), has_appeared: Mutex::new(false) };
    let (finished, waiting) = channel::<()>();
    std::thread::scope(|scope| {
        if let (Ok(style), false) =
            (ProgressStyle::with_template("{spinner} {elapsed} {msg}"), line.is_hidden())
        {
            line.bar.set_style(style);
            scope.spawn(move || {
                while waiting.recv_timeout(PROGRESS_DELAY) == Err(RecvTimeoutError::Timeout) {
                    if let Some(status) = status() {
                        line.show(status);
                    }
                }
                line.bar.finish_and_clear();
            });
        }
        let _finished = finished;
        work(line)
    })
}
