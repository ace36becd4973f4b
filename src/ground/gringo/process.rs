//! Has a worker of the grounder server run the embedded gringo, and tells how that ended.

use std::io;
use std::time::Duration;

use super::block::Position;
use super::driver::Status;
use super::pipe;
use super::server::{State, Worker};
use super::task::{OUT_OF_MEMORY, Task};
use crate::base::budget::{Budget, Shortage, Ulimits, usage};
use crate::base::error::{Error, Location, Result};
use crate::source::Sources;

/// How often the server is asked whether a worker that has fallen silent is gone.
const POLL: Duration = Duration::from_micros(500);

/// Takes the aspif piece by piece, while gringo is still at work.
pub(super) type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

pub(super) enum Ending {
    Grounded {
        messages: Vec<String>,
    },
    Rejected {
        messages: Vec<String>,
    },
    BadConstant {
        messages: Vec<String>,
    },
    /// With the statement that has given the most.
    TooLarge(Option<Position>),
    /// These have the statement that gringo was at.
    Short(Shortage, Option<Position>),
    Crashed {
        signal: i32,
        at: Option<Position>,
    },
}

pub(super) fn run(
    task: &Task,
    text: &str,
    sources: &Sources,
    budget: &Budget,
    sink: Sink<'_>,
) -> Result<Ending> {
    let worker = Worker::start().map_err(cannot_start)?;
    // If the worker is gone already, its state tells why.
    let _ = task.send(text, &worker.data);

    let mut trailer = Vec::new();
    let phase = budget.phase("grounding");
    let memory = || {
        let state = worker.state().unwrap_or_default();
        let bytes = usage(state.process).unwrap_or_default().resident;
        phase.update(|| status(&state, bytes, sources));
        bytes
    };
    pipe::read_all(&worker.data, memory, budget, |chunk| {
        let aspif_len = if trailer.is_empty() { memchr::memchr(0, chunk).unwrap_or(chunk.len()) } else { 0 };
        trailer.extend_from_slice(&chunk[aspif_len..]);
        sink(&chunk[..aspif_len])
    })
    .map_err(|error| {
        match worker.state().ok().and_then(|state| locate(state.spot.position(), sources)) {
            Some(location) if error.is_stop() => stopped_at(error, location),
            _ => error,
        }
    })?;
    if let [0, status, messages @ ..] = &trailer[..] {
        return Ok(reported(*status, messages, || worker.state().ok()?.spot.position()));
    }

    loop {
        budget.check()?;
        let state = worker.state().map_err(cannot_start)?;
        if let Some(status) = state.status {
            return Ok(unreported(status, &state));
        }
        std::thread::sleep(POLL);
    }
}

fn status(state: &State, bytes: u64, sources: &Sources) -> String {
    let memory = format!("gringo holds {} MB", bytes >> 20);
    match locate(state.spot.position(), sources) {
        Some(location) => {
            format!("grounding {location}, which has {} instances so far; {memory}", state.instances)
        }
        None if state.instances == 0 => format!("grounding: reading the program and its facts; {memory}"),
        None => format!("grounding: writing out aggregates and shown atoms; {memory}"),
    }
}

pub(super) fn locate(at: Option<Position>, sources: &Sources) -> Option<Location> {
    sources.locate(at?.line)
}

pub(super) fn stopped_at(error: Error, location: Location) -> Error {
    error.and("gringo was grounding the statement on this line").at(location)
}

fn cannot_start(error: io::Error) -> Error {
    Error::budget(format!("cannot start the grounder process: {error}"))
}

fn reported(status: u8, messages: &[u8], at: impl Fn() -> Option<Position>) -> Ending {
    let messages = String::from_utf8_lossy(messages).split_terminator('\0').map(str::to_owned).collect();
    match status {
        status if status == Status::Grounded as u8 => Ending::Grounded { messages },
        status if status == Status::BadConstant as u8 => Ending::BadConstant { messages },
        status if status == Status::TooLarge as u8 => Ending::TooLarge(at()),
        status if status == Status::OutOfMemory as u8 => Ending::Short(Shortage::Refused, at()),
        _ => Ending::Rejected { messages },
    }
}

/// For a worker that ended before it could say why.
fn unreported(status: i32, state: &State) -> Ending {
    let at = state.spot.position();
    let used = Duration::from_millis(state.milliseconds);
    // The system holds a coarser clock against the limit than the one that it reports.
    let is_late = Ulimits::read().processor_time.is_some_and(|limit| used >= limit / 2);
    match libc::WIFSIGNALED(status).then(|| libc::WTERMSIG(status)) {
        Some(libc::SIGXCPU) => Ending::Short(Shortage::ProcessorTime, at),
        Some(libc::SIGKILL) if is_late => Ending::Short(Shortage::ProcessorTime, at),
        // That is how the system ends the largest process when the machine is out of memory.
        Some(libc::SIGKILL) => Ending::Short(Shortage::Refused, at),
        None if libc::WEXITSTATUS(status) == OUT_OF_MEMORY => Ending::Short(Shortage::Refused, at),
        signal => Ending::Crashed { signal: signal.unwrap_or(libc::SIGABRT), at },
    }
}
