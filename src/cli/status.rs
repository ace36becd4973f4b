//! Shows the progress of the work in a status line at the foot of a terminal.
//!
//! The line is erased before anything else is written. It comes back when the other output has paused at a line end.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::base::Lock;
use crate::base::budget::{Budget, spawn};
use crate::base::printable::printable_line;

const REFRESH: Duration = Duration::from_millis(200);

/// What a terminal understands. Without wrapping, a status of any length stays on one line.
const ERASE: &str = "\x1b[K";
const NO_WRAP: &str = "\x1b[?7l";
const WRAP: &str = "\x1b[?7h";

struct Line {
    is_shown: bool,
    writes_under_way: usize,
    last_write: Option<Instant>,
    is_within_a_line: bool,
}

static LINE: Lock<Line> =
    Lock::new(Line { is_shown: false, writes_under_way: 0, last_write: None, is_within_a_line: false });

impl Line {
    fn hide(&mut self) {
        if std::mem::take(&mut self.is_shown) {
            let _ = write!(io::stderr(), "\r{ERASE}");
        }
    }

    fn has_room(&self) -> bool {
        let has_paused = self.last_write.is_none_or(|last| last.elapsed() >= REFRESH);
        self.writes_under_way == 0 && has_paused && !self.is_within_a_line
    }

    fn show(&mut self, status: &str, elapsed: Duration) {
        let line = format!("\r{NO_WRAP}{}s {}{ERASE}{WRAP}", elapsed.as_secs(), printable_line(status));
        let _ = io::stderr().write_all(line.as_bytes());
        self.is_shown = true;
    }
}

/// Shows the phases of the budget that it gives back, if standard error is a terminal.
pub(super) fn show(budget: Budget) -> Budget {
    if !io::stderr().is_terminal() || super::terminal::is_dumb() {
        return budget;
    }
    let (budget, start) = (budget.watched(), Instant::now());
    let watched = budget.clone();
    let _ = spawn(move || {
        loop {
            std::thread::sleep(REFRESH);
            match (watched.status(), &mut LINE.lock()) {
                (Some(status), line) if line.has_room() => line.show(&status, start.elapsed()),
                (_, line) => line.hide(),
            }
        }
    });
    budget
}

/// Takes the line away for good.
pub(super) fn end() {
    let mut line = LINE.lock();
    line.writes_under_way += 1;
    line.hide();
}

/// The lock is not held meanwhile, as a write to a pipe can wait for ever.
pub(super) fn make_way<T>(write: impl FnOnce() -> T) -> T {
    end();
    let result = write();
    let mut line = LINE.lock();
    line.writes_under_way -= 1;
    line.last_write = Some(Instant::now());
    result
}

/// A file or stream for results. What goes into a pipe may come out on the terminal too.
pub(super) struct BesideStatus {
    file: File,
    is_terminal: bool,
    is_regular: bool,
}

impl BesideStatus {
    pub fn new(file: File) -> Self {
        let is_regular = file.metadata().is_ok_and(|metadata| metadata.is_file());
        Self { is_terminal: file.is_terminal(), is_regular, file }
    }
}

impl Write for BesideStatus {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_regular {
            return self.file.write(bytes);
        }
        make_way(|| {
            let len = self.file.write(bytes)?;
            if self.is_terminal && len > 0 {
                LINE.lock().is_within_a_line = bytes[len - 1] != b'\n';
            }
            Ok(len)
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
