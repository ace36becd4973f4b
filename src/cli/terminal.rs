//! Messages on standard error, and whether a stream gets colour.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::diagnostic::{Colour, Diagnostic};

const PROGRESS_DELAY: Duration = Duration::from_millis(250);

/// Only a terminal does, and none if `NO_COLOR` is set.
pub(super) fn colour_of(stream: &impl IsTerminal) -> Colour {
    let is_declined = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    if stream.is_terminal() && !is_declined && !is_dumb { Colour::On } else { Colour::Off }
}

/// Writes a line to standard error, which may be closed.
pub(super) fn note(message: impl Display) {
    let _ = writeln!(std::io::stderr(), "{message}");
}

pub(super) fn show(diagnostic: &Diagnostic) {
    note(diagnostic.render(colour_of(&std::io::stderr())));
}

/// Shows a status while the work runs, if standard error is a terminal.
pub(super) fn with_spinner<T>(status: impl Fn() -> String + Send, work: impl FnOnce() -> T) -> T {
    let (finished, waiting) = channel::<()>();
    std::thread::scope(|scope| {
        let bar = ProgressBar::new_spinner();
        if let (Ok(style), false) =
            (ProgressStyle::with_template("{spinner} {elapsed} {msg}"), bar.is_hidden())
        {
            bar.set_style(style);
            scope.spawn(move || {
                while waiting.recv_timeout(PROGRESS_DELAY) == Err(RecvTimeoutError::Timeout) {
                    bar.set_message(status());
                    bar.tick();
                }
                bar.finish_and_clear();
            });
        }
        let _finished = finished;
        work()
    })
}
