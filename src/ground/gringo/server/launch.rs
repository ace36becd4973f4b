//! The ways to start the server.
//!
//! | Our host | The server is |
//! |---|---|
//! | The command | forked at the start, before there is a second thread |
//! | Python | a new interpreter, which loads the extension and calls [`serve_grounder`] |
//! | A program that links the library | that program again, which `entry.cpp` diverts before its `main` |
//!
//! Only a host that cannot be run again, such as a plug-in of another program, is forked with its threads, once.
#![allow(unsafe_code)]

use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::os::fd::{FromRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::process::{Command, Stdio};
use std::sync::{OnceLock, PoisonError};
use std::time::Duration;

use super::serve::serve;
use crate::base::clingo::LIBRARY;

/// What a server that was run as a program says first.
const GREETING: &[u8] = b"aspkern";

/// How long a server may take to go. It takes longer only while a large worker's memory is freed.
const FAREWELL: Duration = Duration::from_millis(50);

static COMMAND: OnceLock<Vec<OsString>> = OnceLock::new();

unsafe extern "C" {
    /// The environment variable that diverts this program, or null if the library is not part of the program.
    safe fn aspkern_entry_variable() -> *const std::ffi::c_char;
}

/// For the Python package alone, and no part of the public interface: names a command that calls
/// [`serve_grounder`].
pub fn set_grounder_command(words: Vec<OsString>) {
    let _ = COMMAND.set(words);
}

/// The Python that has loaded the package, if one has.
pub(in crate::ground::gringo) fn interpreter() -> Option<OsString> {
    COMMAND.get()?.first().cloned()
}

/// For the Python package alone, and no part of the public interface: serves the socket that is standard input.
#[unsafe(export_name = "aspkern_serve_grounder")]
pub extern "C" fn serve_grounder() -> ! {
    // SAFETY: nothing else in this process uses standard input.
    let mut socket = unsafe { UnixStream::from_raw_fd(libc::STDIN_FILENO) };
    let _ = socket.write_all(GREETING);
    serve(socket)
}

pub(super) fn has_other_threads() -> bool {
    std::fs::read_dir("/proc/self/task").is_ok_and(|threads| threads.count() > 1)
}

pub(super) struct Server {
    pub socket: UnixStream,
    process: u32,
    /// The process that started it.
    pub client: u32,
}

impl Server {
    pub fn launch() -> io::Result<Self> {
        command().and_then(|command| Self::run(command).ok()).map_or_else(Self::fork, Ok)
    }

    /// `Command` uses `posix_spawn`, which runs no library's handlers.
    fn run(mut command: Command) -> io::Result<Self> {
        let (socket, far_socket) = UnixStream::pair()?;
        command.stdin(OwnedFd::from(far_socket)).stdout(Stdio::null()).stderr(Stdio::null());
        let mut server = Self { socket, process: command.spawn()?.id(), client: std::process::id() };
        drop(command);

        let mut greeting = [0; GREETING.len()];
        if server.socket.read_exact(&mut greeting).is_ok() && greeting == GREETING {
            return Ok(server);
        }
        server.stop();
        Err(io::ErrorKind::InvalidData.into())
    }

    pub fn fork() -> io::Result<Self> {
        let (socket, far_socket) = UnixStream::pair()?;
        let _symbols = LIBRARY.write().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: the child only allocates, which the C library keeps safe across a fork, and runs gringo,
        // whose locks no thread holds while `LIBRARY` is ours. It never returns.
        match unsafe { libc::fork() } {
            -1 => Err(io::Error::last_os_error()),
            0 => serve(far_socket),
            process => Ok(Self { socket, process: process.cast_unsigned(), client: std::process::id() }),
        }
    }

    pub fn stop(mut self) {
        let _ = self.socket.shutdown(Shutdown::Write);
        let _ = self.socket.set_read_timeout(Some(FAREWELL));
        let is_going = matches!(self.socket.read(&mut [0]), Ok(0));
        // SAFETY: a plain system call, for a child of ours.
        unsafe {
            libc::waitpid(self.process.cast_signed(), &mut 0, if is_going { 0 } else { libc::WNOHANG })
        };
    }
}

fn command() -> Option<Command> {
    if let Some((program, arguments)) = COMMAND.get().and_then(|words| words.split_first()) {
        let mut command = Command::new(program);
        command.args(arguments);
        return Some(command);
    }

    let variable = aspkern_entry_variable();
    // SAFETY: it is a string constant unless it is null.
    let variable = (!variable.is_null()).then(|| unsafe { std::ffi::CStr::from_ptr(variable) })?;
    // This name leads to the running program even if its file has been replaced.
    let mut command = Command::new("/proc/self/exe");
    command.env(variable.to_str().ok()?, "1");
    Some(command)
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::cell::Cell;

    use super::*;

    thread_local!(static FORKS: Cell<u32> = const { Cell::new(0) });

    #[test]
    fn a_program_that_links_the_library_is_not_forked() {
        extern "C" fn count() {
            FORKS.set(FORKS.get() + 1);
        }
        // SAFETY: the handler only counts.
        unsafe { libc::pthread_atfork(Some(count), None, None) };

        Server::launch().unwrap().stop();
        assert_eq!(FORKS.get(), 0);
        Server::fork().unwrap().stop();
        assert_eq!(FORKS.get(), 1);
    }
}
