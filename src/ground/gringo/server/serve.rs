//! The server waits for jobs, forks a worker for each, and answers questions about the workers.
#![allow(unsafe_code)]

use std::io::{Read, Write};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::net::UnixStream;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{OUT_OF_MEMORY, State, descriptors};
use crate::base::budget::set_last_resort;
use crate::ground::gringo::gauge::{Gauge, SharedGauge};
use crate::ground::gringo::task;

/// How long the server sleeps at most, while a killed worker has not gone yet and otherwise.
const REAPING_MILLISECONDS: i32 = 5;
const IDLE_MILLISECONDS: i32 = 1000;

struct Job {
    /// Nothing once the client has lost interest.
    control: Option<UnixStream>,
    gauge: SharedGauge,
    state: State,
}

/// Serves until the client closes the socket or dies, and then ends the process.
pub(super) fn serve(socket: UnixStream) -> ! {
    detach(socket.as_raw_fd());
    let client = std::os::unix::process::parent_id();
    let mut jobs: Vec<Job> = Vec::new();

    // A forked copy of the client can keep the socket open after the client's death.
    while std::os::unix::process::parent_id() == client {
        let controls = jobs.iter().map(|job| job.control.as_ref().map_or(-1, AsRawFd::as_raw_fd));
        let is_reaping = jobs.iter().any(|job| job.control.is_none());
        let patience = if is_reaping { REAPING_MILLISECONDS } else { IDLE_MILLISECONDS };
        let is_ready = await_input([socket.as_raw_fd()].into_iter().chain(controls), patience);

        for (job, _) in jobs.iter_mut().zip(&is_ready[1..]).filter(|(_, is_ready)| **is_ready) {
            job.answer();
        }
        jobs.retain_mut(|job| job.control.is_some() || !job.reap(libc::WNOHANG));

        if is_ready[0] {
            let Some([data, control]) = descriptors::receive(&socket) else { break };
            jobs.extend(Job::start(data, control));
        }
    }

    jobs.iter_mut().for_each(Job::cancel);
    for job in &mut jobs {
        job.reap(0);
    }
    leave(0)
}

fn await_input(descriptors: impl Iterator<Item = RawFd>, milliseconds: i32) -> Vec<bool> {
    let mut requests: Vec<_> =
        descriptors.map(|fd| libc::pollfd { fd, events: libc::POLLIN, revents: 0 }).collect();
    // SAFETY: the list has that many entries.
    unsafe { libc::poll(requests.as_mut_ptr(), requests.len() as _, milliseconds) };
    requests.iter().map(|request| request.revents != 0).collect()
}

impl Job {
    /// If the fork fails, the client sees its sockets close.
    fn start(data: UnixStream, control: UnixStream) -> Option<Self> {
        let (server, gauge) = (std::process::id(), SharedGauge::new()?);
        // SAFETY: this process has one thread.
        match unsafe { libc::fork() } {
            -1 => None,
            0 => work(data, &gauge, server),
            process => {
                let state = State { process: process.cast_unsigned(), ..State::default() };
                Some(Self { control: Some(control), gauge, state })
            }
        }
    }

    fn answer(&mut self) {
        self.reap(libc::WNOHANG);
        (self.state.spot, self.state.instances) = (self.gauge.spot(), self.gauge.instances());
        let Some(control) = &mut self.control else { return };
        if control.read_exact(&mut [0]).and_then(|()| control.write_all(&self.state.encode())).is_err() {
            self.cancel();
        }
    }

    fn cancel(&mut self) {
        self.control = None;
        if self.state.status.is_none() {
            // SAFETY: the worker has not been waited for, so its number cannot have been used again.
            unsafe { libc::kill(self.state.process.cast_signed(), libc::SIGKILL) };
        }
    }

    /// Says whether the worker has ended.
    fn reap(&mut self, options: i32) -> bool {
        // SAFETY: all zeros are a valid value.
        let (mut status, mut usage) = (0, unsafe { std::mem::zeroed::<libc::rusage>() });
        let process = self.state.process.cast_signed();
        // SAFETY: a plain system call, for a child of ours.
        if self.state.status.is_none()
            && unsafe { libc::wait4(process, &mut status, options, &mut usage) } != 0
        {
            let milliseconds = |time: libc::timeval| time.tv_sec as u64 * 1000 + time.tv_usec as u64 / 1000;
            self.state.status = Some(status);
            self.state.milliseconds = milliseconds(usage.ru_utime) + milliseconds(usage.ru_stime);
        }
        self.state.status.is_some()
    }
}

fn work(data: UnixStream, gauge: &Gauge, server: u32) -> ! {
    close_all_but(data.as_raw_fd());
    set_last_resort(leave_for_lack_of_memory);
    #[cfg(target_os = "linux")]
    // SAFETY: a plain system call on this process.
    unsafe {
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL)
    };
    if std::os::unix::process::parent_id() == server {
        let _ = catch_unwind(AssertUnwindSafe(|| task::perform(&data, gauge)));
    }
    // The client need not wait while the system frees our memory.
    drop(data);
    leave(0)
}

pub(in crate::ground::gringo) fn leave_for_lack_of_memory() -> ! {
    leave(OUT_OF_MEMORY)
}

fn leave(code: i32) -> ! {
    // SAFETY: leaves without running the exit handlers of the program that this process is a copy of.
    unsafe { libc::_exit(code) }
}

/// Lets go of all that the server has inherited and must not keep.
fn detach(socket: RawFd) {
    close_all_but(socket);
    let _ = std::env::set_current_dir("/");
    // SAFETY: plain system calls on this process.
    unsafe {
        libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
        // The client decides what these mean, and the server ends with the client.
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGUSR1, libc::SIGPIPE] {
            libc::signal(signal, libc::SIG_IGN);
        }
        for signal in [libc::SIGFPE, libc::SIGSEGV, libc::SIGBUS, libc::SIGABRT, libc::SIGCHLD, libc::SIGXCPU]
        {
            libc::signal(signal, libc::SIG_DFL);
        }
    }
}

/// The other ends of the client's pipes and sockets must see them close when the client closes them. The
/// standard streams then lead nowhere, so that no socket takes the place of one.
fn close_all_but(kept: RawFd) {
    let names = std::fs::read_dir("/dev/fd").into_iter().flatten().flatten().map(|entry| entry.file_name());
    let mut open: Vec<RawFd> = names.filter_map(|name| name.to_str()?.parse().ok()).collect();
    if open.is_empty() {
        open.extend(0..1024);
    }
    // SAFETY: this process never returns to the code that owns these.
    unsafe {
        for descriptor in open.into_iter().filter(|&descriptor| descriptor != kept) {
            libc::close(descriptor);
        }
        while (0..libc::STDERR_FILENO).contains(&libc::open(c"/dev/null".as_ptr(), libc::O_RDWR)) {}
    }
}
