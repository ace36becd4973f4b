//! Runs the embedded gringo in a forked process, and reads from child processes under a budget.
//!
//! The child writes aspif, a NUL byte, a status byte, and gringo's messages, each closed by a NUL byte.
#![allow(unsafe_code)]

use std::io::{self, PipeWriter, Read, Write};
use std::os::fd::AsRawFd;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{Placed, observer};
use crate::budget::{Budget, OUT_OF_MEMORY, resident_bytes};
use crate::clingo::LIBRARY;
use crate::error::{Error, Result};
use crate::format::decode::MAX_BYTES;
use crate::program::Grounding;

/// gringo recurses over terms. The child runs on the stack of the thread that forks it.
const STACK_BYTES: usize = 128 << 20;
const POLL_MILLISECONDS: i32 = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Grounded = 1,
    Rejected,
    BadConstant,
    Theory,
    TooLarge,
    OutOfMemory,
}

pub(super) enum Ending {
    Grounded { aspif: Vec<u8>, messages: Vec<String> },
    Rejected { messages: Vec<String> },
    BadConstant { messages: Vec<String> },
    Theory,
    TooLarge,
    OutOfMemory,
    Crashed { signal: i32 },
}

pub(super) fn run(texts: &[Placed<'_>], settings: &Grounding, budget: &Budget) -> Result<Ending> {
    let work = || supervise(texts, settings, budget);
    std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => work(),
        }
    })
}

fn supervise(texts: &[Placed<'_>], settings: &Grounding, budget: &Budget) -> Result<Ending> {
    let cannot_start =
        |error: io::Error| Error::budget(format!("cannot start the grounder process: {error}"));
    let guard = LIBRARY.write().unwrap_or_else(std::sync::PoisonError::into_inner);
    let (reader, writer) = io::pipe().map_err(cannot_start)?;
    // SAFETY: the child only allocates, which the C library keeps safe across a fork, and runs gringo,
    // whose locks no thread holds while `LIBRARY` is ours. It never returns.
    let child = match unsafe { libc::fork() } {
        -1 => return Err(cannot_start(io::Error::last_os_error())),
        0 => {
            drop(reader);
            be_the_child(texts, settings, writer)
        }
        child => child,
    };
    drop((writer, guard));
    let output = read_all(reader, child as u32, budget, |_| Ok(()));
    let mut status = 0;
    // SAFETY: `child` is ours and has not been waited for, so the number cannot have been reused.
    unsafe {
        if output.is_err() {
            libc::kill(child, libc::SIGKILL);
        }
        while libc::waitpid(child, &mut status, 0) == -1
            && io::Error::last_os_error().kind() == io::ErrorKind::Interrupted
        {}
    }
    let output = output?;
    if libc::WIFSIGNALED(status) {
        budget.check()?;
        let signal = libc::WTERMSIG(status);
        return Ok(if signal == libc::SIGKILL { Ending::OutOfMemory } else { Ending::Crashed { signal } });
    }
    Ok(ending(output))
}

fn be_the_child(texts: &[Placed<'_>], settings: &Grounding, mut out: PipeWriter) -> ! {
    // SAFETY: plain system calls on this process. The parent decides what Ctrl-C means, and kills us.
    unsafe {
        #[cfg(target_os = "linux")]
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
        libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
        libc::signal(libc::SIGINT, libc::SIG_IGN);
        for signal in [libc::SIGFPE, libc::SIGSEGV, libc::SIGBUS, libc::SIGABRT, libc::SIGPIPE, libc::SIGTERM]
        {
            libc::signal(signal, libc::SIG_DFL);
        }
    }
    let _ = catch_unwind(AssertUnwindSafe(|| {
        let mut messages = Vec::new();
        let status = observer::ground(texts, settings, &mut out, &mut messages);
        let trailer = messages.iter().flat_map(|message| message.bytes().chain([0]));
        out.write_all(&[0, status as u8].into_iter().chain(trailer).collect::<Vec<_>>())
    }));
    // SAFETY: leaves without running the parent's exit handlers.
    unsafe { libc::_exit(0) }
}

fn ending(mut output: Vec<u8>) -> Ending {
    let trailer = output.split_off(memchr::memchr(0, &output).unwrap_or(output.len()));
    let [0, status, messages @ ..] = &trailer[..] else { return Ending::Crashed { signal: libc::SIGABRT } };
    let messages = String::from_utf8_lossy(messages).split_terminator('\0').map(str::to_owned).collect();
    match *status {
        status if status == Status::Grounded as u8 => Ending::Grounded { aspif: output, messages },
        status if status == Status::BadConstant as u8 => Ending::BadConstant { messages },
        status if status == Status::Theory as u8 => Ending::Theory,
        status if status == Status::TooLarge as u8 => Ending::TooLarge,
        status if status == Status::OutOfMemory as u8 => Ending::OutOfMemory,
        _ => Ending::Rejected { messages },
    }
}

/// Reads a child's output to its end, or until the budget is spent or `inspect` rejects a chunk.
pub(super) fn read_all(
    mut pipe: impl Read + AsRawFd,
    child: u32,
    budget: &Budget,
    mut inspect: impl FnMut(&[u8]) -> Result<()>,
) -> Result<Vec<u8>> {
    let (mut output, mut chunk) = (Vec::new(), vec![0; 1 << 16]);
    loop {
        budget.check()?;
        if budget.memory_limit().is_some_and(|limit| resident_bytes(child).is_some_and(|used| used > limit)) {
            return Err(Error::budget(OUT_OF_MEMORY));
        }
        let mut request = libc::pollfd { fd: pipe.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: polls one descriptor that stays open.
        if unsafe { libc::poll(&mut request, 1, POLL_MILLISECONDS) } <= 0 {
            continue;
        }
        match pipe.read(&mut chunk) {
            Ok(0) => return Ok(output),
            Ok(len) if (output.len() + len) as u64 > MAX_BYTES || output.try_reserve(len).is_err() => {
                return Err(Error::budget("the ground program is larger than 4 GiB, or than memory"));
            }
            Ok(len) => {
                inspect(&chunk[..len])?;
                output.extend_from_slice(&chunk[..len]);
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::refused(format!("cannot read from the grounder: {error}"))),
        }
    }
}

/// Ends a child that leads its own process group, with all that it started.
pub(super) fn kill_group(child: &std::process::Child) {
    // SAFETY: the child has not been waited for, so its number still names its group.
    unsafe { libc::kill(-(child.id() as i32), libc::SIGKILL) };
}
