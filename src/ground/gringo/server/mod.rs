//! The grounder server: one small, long-lived process with a single thread, which forks a worker for each job.
//!
//! gringo can crash, cannot be interrupted and never frees its symbols, so each grounding needs a process of its
//! own. Forking our own process for that is not safe, as another thread may hold a lock that the copy needs, and
//! libraries such as OpenBLAS run handlers at a fork that wait for their threads. The server has neither problem,
//! and its workers do not start with a copy of our memory.
//!
//! A job is two sockets, whose far ends are sent to the server. The worker reads its task from the data socket
//! and writes its output there. The server answers each byte on the control socket with the worker's [`State`],
//! and kills the worker when that socket closes.

mod descriptors;
mod launch;
mod serve;

use std::io::{self, Read, Write};
use std::os::unix::net::UnixStream;
use std::sync::MutexGuard;

pub(super) use launch::interpreter;
pub use launch::{serve_grounder, set_grounder_command};
pub(super) use serve::leave_for_lack_of_memory;

use super::gauge::Spot;
use crate::base::Lock;
use launch::Server;

/// The exit code of a worker that the system has refused memory.
pub(super) const OUT_OF_MEMORY: i32 = 75;

static SERVER: Lock<Option<Server>> = Lock::new(None);

/// What the server knows of a worker.
#[derive(Clone, Copy, Default)]
pub(super) struct State {
    pub process: u32,
    /// As `wait` gives it, once the worker has ended.
    pub status: Option<i32>,
    /// The processor time that the worker has used, once it has ended.
    pub milliseconds: u64,
    /// The statement that gringo is at, and how many instances that has so far.
    pub spot: Spot,
    pub instances: u64,
}

impl State {
    const WORDS: usize = 5;
    const RUNNING: u64 = u64::MAX;

    fn encode(&self) -> Vec<u8> {
        let status = self.status.map_or(Self::RUNNING, |status| status.cast_unsigned().into());
        let words: [u64; Self::WORDS] =
            [self.process.into(), status, self.milliseconds, self.spot.0, self.instances];
        words.map(u64::to_ne_bytes).concat()
    }

    fn read(mut from: impl Read) -> io::Result<Self> {
        let mut words = [[0; 8]; Self::WORDS];
        from.read_exact(words.as_flattened_mut())?;
        let [process, status, milliseconds, spot, instances] = words.map(u64::from_ne_bytes);
        let status = (status != Self::RUNNING).then_some(status as i32);
        Ok(Self { process: process as u32, status, milliseconds, spot: Spot(spot), instances })
    }
}

/// A process that waits for its task. Dropping this ends it.
pub(super) struct Worker {
    pub data: UnixStream,
    control: UnixStream,
}

impl Worker {
    pub fn start() -> io::Result<Self> {
        // Somebody may have killed the server since the last job.
        Self::try_to_start().or_else(|_| Self::try_to_start())
    }

    fn try_to_start() -> io::Result<Self> {
        let ((data, far_data), (control, far_control)) = (UnixStream::pair()?, UnixStream::pair()?);
        let mut slot = own_server();
        let server = slot.take().map_or_else(Server::launch, Ok)?;
        if let Err(error) = descriptors::send(&server.socket, [&far_data, &far_control]) {
            server.stop();
            return Err(error);
        }
        *slot = Some(server);
        Ok(Self { data, control })
    }

    pub fn state(&self) -> io::Result<State> {
        (&self.control).write_all(b"?")?;
        State::read(&self.control)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // Closing is not enough if our host has forked meanwhile, as its child holds the socket too.
        let _ = self.control.shutdown(std::net::Shutdown::Both);
    }
}

fn own_server() -> MutexGuard<'static, Option<Server>> {
    let mut slot = SERVER.lock();
    // A forked copy of our host may have closed the socket and used its number again, so it is not touched.
    std::mem::forget(slot.take_if(|server| server.client != std::process::id()));
    slot
}

/// Forks the server now if this process still has one thread, which is quicker than running a program later.
pub(crate) fn start_server_early() {
    if !launch::has_other_threads() {
        *own_server() = Server::fork().ok();
    }
}

/// Ends the server, if there is one. The system only adds its processor time to ours once it is gone.
pub(crate) fn stop_server() {
    if let Some(server) = own_server().take() {
        server.stop();
    }
}
