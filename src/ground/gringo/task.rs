//! What a worker of the grounder server is asked to do, and its side of the exchange.
//!
//! The worker reads a line of JSON and then the program's text. It writes aspif, a NUL byte, a status byte, and
//! gringo's messages, each closed by a NUL byte.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;

use serde::{Deserialize, Serialize};

use super::driver::{self, Status};
use super::gauge::Gauge;
use super::scout;
use super::steps::Loop;
use crate::base::budget::with_stack;
use crate::program::Grounding;

/// gringo recurses over terms.
const STACK_BYTES: usize = 128 << 20;

/// The exit code of a worker that the system has refused memory.
pub(super) const OUT_OF_MEMORY: i32 = 75;

#[derive(Serialize, Deserialize)]
pub(super) struct Task {
    pub settings: Grounding,
    /// With these, the worker runs clingo's loop with clasp's flags, and does not just ground.
    pub scouting: Option<(Loop, Vec<String>)>,
}

impl Task {
    pub fn send(&self, text: &str, mut data: &UnixStream) -> io::Result<()> {
        data.write_all((serde_json::to_string(&(self, text.len()))? + "\n").as_bytes())?;
        data.write_all(text.as_bytes())
    }

    fn receive(data: &UnixStream) -> io::Result<(Self, String)> {
        let (mut reader, mut line) = (BufReader::new(data), String::new());
        reader.read_line(&mut line)?;
        let (task, len): (Self, usize) = serde_json::from_str(&line)?;
        let mut text = vec![0; len];
        reader.read_exact(&mut text)?;
        Ok((task, String::from_utf8(text).map_err(io::Error::other)?))
    }

    fn run(&self, text: &str, out: &mut dyn Write, gauge: &Gauge, messages: &mut Vec<String>) -> Status {
        match &self.scouting {
            None => driver::ground(text, &self.settings, out, gauge, messages),
            Some((rules, flags)) => {
                driver::drive(text, &self.settings, Some(flags), out, gauge, messages, |driver| {
                    scout::run(driver, *rules)
                })
            }
        }
    }
}

/// Only a worker calls this.
pub(super) fn perform(mut data: &UnixStream, gauge: &Gauge) -> io::Result<()> {
    let (task, text) = Task::receive(data)?;
    super::pipe::widen(data);
    let mut messages = Vec::new();
    // A thread with such a stack would make every allocation take a lock.
    let status = with_stack(STACK_BYTES, || task.run(&text, &mut data, gauge, &mut messages));
    let status = status.unwrap_or(Status::OutOfMemory);
    let trailer = messages.iter().flat_map(|message| message.bytes().chain([0]));
    data.write_all(&[0, status as u8].into_iter().chain(trailer).collect::<Vec<_>>())
}
