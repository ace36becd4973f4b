//! Runs the embedded gringo in a forked process.
//!
//! The child writes aspif, a NUL byte, a status byte, and gringo's messages, each closed by a NUL byte.
#![allow(unsafe_code)]

use std::io::{self, PipeWriter, Write};
use std::os::fd::{AsRawFd, RawFd};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::driver::Status;
use super::pipe;
use crate::budget::{Budget, resident_bytes};
use crate::clingo::LIBRARY;
use crate::error::{Error, Result};

/// gringo recurses over terms. The child runs on the stack of the thread that forks it.
const STACK_BYTES: usize = 128 << 20;

/// How many children have not been waited for, and how long one may take to go.
static CHILDREN: AtomicUsize = AtomicUsize::new(0);
const FAREWELL: Duration = Duration::from_millis(50);

/// Takes the aspif piece by piece, while gringo is still at work.
pub(super) type Sink<'a> = &'a mut (dyn FnMut(&[u8]) -> Result<()> + Send);

/// What the child does. It writes aspif, and collects gringo's messages.
pub(super) type Work<'a> = &'a (dyn Fn(&mut dyn Write, &mut Vec<String>) -> Status + Sync);

pub(super) enum Ending {
    Grounded { messages: Vec<String> },
    Rejected { messages: Vec<String> },
    BadConstant { messages: Vec<String> },
    TooLarge { messages: Vec<String> },
    OutOfMemory,
    Crashed { signal: i32 },
}

pub(super) fn run(work: Work<'_>, budget: &Budget, sink: Sink<'_>) -> Result<Ending> {
    let on_own_stack = std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
        let thread = builder.spawn_scoped(scope, || supervise(work, budget, sink)).ok()?;
        Some(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    on_own_stack.unwrap_or_else(|| supervise(work, budget, sink))
}

fn supervise(work: Work<'_>, budget: &Budget, sink: Sink<'_>) -> Result<Ending> {
    let cannot_start =
        |error: io::Error| Error::budget(format!("cannot start the grounder process: {error}"));
    let guard = LIBRARY.write().unwrap_or_else(std::sync::PoisonError::into_inner);
    let (reader, writer) = io::pipe().map_err(cannot_start)?;
    pipe::widen(&reader);
    let parent = std::process::id();
    // SAFETY: the child only allocates, which the C library keeps safe across a fork, and runs gringo,
    // whose locks no thread holds while `LIBRARY` is ours. It never returns.
    let child = match unsafe { libc::fork() } {
        -1 => return Err(cannot_start(io::Error::last_os_error())),
        0 => be_the_child(work, writer, parent),
        child => child,
    };
    drop((writer, guard));
    CHILDREN.fetch_add(1, Ordering::Relaxed);

    let mut trailer = Vec::new();
    let outcome = pipe::read_all(
        reader,
        || resident_bytes(child as u32),
        budget,
        |chunk| {
            let aspif_len =
                if trailer.is_empty() { memchr::memchr(0, chunk).unwrap_or(chunk.len()) } else { 0 };
            trailer.extend_from_slice(&chunk[aspif_len..]);
            sink(&chunk[..aspif_len])
        },
    );

    if outcome.is_ok() && !trailer.is_empty() {
        // The child has said all, and freeing its memory takes a while.
        if std::thread::Builder::new().spawn(move || wait_for(child)).is_err() {
            wait_for(child);
        }
        return Ok(ending(&trailer));
    }
    if outcome.is_err() {
        // SAFETY: `child` is ours and has not been waited for, so the number cannot have been reused.
        unsafe { libc::kill(child, libc::SIGKILL) };
    }
    let status = wait_for(child);
    outcome?;

    if libc::WIFSIGNALED(status) {
        budget.check()?;
        let signal = libc::WTERMSIG(status);
        return Ok(if signal == libc::SIGKILL { Ending::OutOfMemory } else { Ending::Crashed { signal } });
    }
    Ok(ending(&trailer))
}

fn wait_for(child: libc::pid_t) -> i32 {
    let mut status = 0;
    // SAFETY: a plain system call.
    while unsafe { libc::waitpid(child, &mut status, 0) } == -1
        && io::Error::last_os_error().kind() == io::ErrorKind::Interrupted
    {}
    CHILDREN.fetch_sub(1, Ordering::Relaxed);
    status
}

/// The system only tells a child's processor time once it is gone. This gives those that are ending a moment.
pub(crate) fn await_children() {
    let start = Instant::now();
    while CHILDREN.load(Ordering::Relaxed) > 0 && start.elapsed() < FAREWELL {
        std::thread::sleep(Duration::from_micros(200));
    }
}

fn be_the_child(work: Work<'_>, mut out: PipeWriter, parent: u32) -> ! {
    close_all_but(out.as_raw_fd());
    // SAFETY: plain system calls on this process. The parent decides what Ctrl-C means, and kills us.
    unsafe {
        #[cfg(target_os = "linux")]
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
        if libc::getppid() as u32 != parent {
            libc::_exit(0);
        }
        libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
        libc::signal(libc::SIGINT, libc::SIG_IGN);
        if libc::signal(libc::SIGTERM, libc::SIG_DFL) == libc::SIG_IGN {
            libc::signal(libc::SIGTERM, libc::SIG_IGN);
        }
        for signal in [libc::SIGFPE, libc::SIGSEGV, libc::SIGBUS, libc::SIGABRT, libc::SIGPIPE] {
            libc::signal(signal, libc::SIG_DFL);
        }
    }
    let _ = catch_unwind(AssertUnwindSafe(|| {
        let mut messages = Vec::new();
        let status = work(&mut out, &mut messages);
        let trailer = messages.iter().flat_map(|message| message.bytes().chain([0]));
        out.write_all(&[0, status as u8].into_iter().chain(trailer).collect::<Vec<_>>())
    }));
    drop(out);
    // SAFETY: leaves without running the parent's exit handlers.
    unsafe { libc::_exit(0) }
}

/// A host such as Python has pipes and sockets whose other ends must see them close when it closes them.
fn close_all_but(kept: RawFd) {
    let names = std::fs::read_dir("/dev/fd").into_iter().flatten().flatten().map(|entry| entry.file_name());
    let mut open: Vec<RawFd> = names.filter_map(|name| name.to_str()?.parse().ok()).collect();
    if open.is_empty() {
        open.extend(0..1024);
    }
    for descriptor in open.into_iter().filter(|&descriptor| descriptor != kept) {
        // SAFETY: the child never returns to the code that owns these.
        unsafe { libc::close(descriptor) };
    }
}

fn ending(trailer: &[u8]) -> Ending {
    let [0, status, messages @ ..] = trailer else { return Ending::Crashed { signal: libc::SIGABRT } };
    let messages = String::from_utf8_lossy(messages).split_terminator('\0').map(str::to_owned).collect();
    match *status {
        status if status == Status::Grounded as u8 => Ending::Grounded { messages },
        status if status == Status::BadConstant as u8 => Ending::BadConstant { messages },
        status if status == Status::TooLarge as u8 => Ending::TooLarge { messages },
        status if status == Status::OutOfMemory as u8 => Ending::OutOfMemory,
        _ => Ending::Rejected { messages },
    }
}

/// Ends a child that leads its own process group, with all that it started.
pub(super) fn kill_group(leader: u32) {
    // SAFETY: the child has not been waited for, so its number still names its group.
    unsafe { libc::kill(-(leader as i32), libc::SIGKILL) };
}
