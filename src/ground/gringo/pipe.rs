//! Reads a grounder's output under a budget.
#![allow(unsafe_code)]

use std::io::{self, Read};
use std::os::fd::{AsFd, AsRawFd};
use std::time::{Duration, Instant};

use crate::base::{Budget, Error, Result};
use crate::program::format::decode::MAX_BYTES;

const POLL: Duration = Duration::from_millis(10);

pub(super) fn too_long() -> Error {
    Error::budget("the ground program is larger than 4 GiB, or than memory")
}

/// Hands each chunk to `take`, until the pipe closes. `memory` tells how much the grounder holds.
pub(super) fn read_all(
    mut pipe: impl Read + AsFd,
    memory: impl Fn() -> u64,
    budget: &Budget,
    mut take: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut chunk = vec![0; 1 << 16];
    let mut total = 0;
    let mut next_look = Instant::now() + POLL;
    loop {
        budget.check()?;
        let now = Instant::now();
        if now >= next_look {
            budget.check_memory_with(memory())?;
            // To find an outside grounder's processes takes long on a machine that runs thousands.
            next_look = now + POLL.max(20 * now.elapsed());
        }

        if !becomes_readable(&pipe.as_fd()) {
            continue;
        }
        match pipe.read(&mut chunk) {
            Ok(0) => return Ok(()),
            // That is how a socket closes whose other end has not read all.
            Err(error) if error.kind() == io::ErrorKind::ConnectionReset => return Ok(()),
            Ok(len) if total + len as u64 > MAX_BYTES => return Err(too_long()),
            Ok(len) => {
                total += len as u64;
                take(&chunk[..len])?;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::refused(format!("cannot read from the grounder: {error}"))),
        }
    }
}

fn becomes_readable(pipe: &impl AsRawFd) -> bool {
    let mut request = libc::pollfd { fd: pipe.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    // SAFETY: polls one descriptor that stays open.
    unsafe { libc::poll(&mut request, 1, POLL.as_millis() as i32) > 0 }
}

/// With more room in its socket, the grounder seldom has to wait for us. The system may give less.
pub(super) fn widen(socket: &impl AsRawFd) {
    let bytes: libc::c_int = 1 << 20;
    let (value, len) = ((&raw const bytes).cast(), size_of_val(&bytes) as _);
    // SAFETY: a plain system call on a descriptor that stays open.
    unsafe { libc::setsockopt(socket.as_raw_fd(), libc::SOL_SOCKET, libc::SO_SNDBUF, value, len) };
}

/// Ends a child that leads its own process group, with all that it started.
pub(super) fn kill_group(leader: u32) {
    // SAFETY: the child has not been waited for, so its number still names its group.
    unsafe { libc::kill(-(leader as i32), libc::SIGKILL) };
}
