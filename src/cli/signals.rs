//! Sets up the handlers for signals and panics.
#![allow(unsafe_code)]

use std::sync::Arc;

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGXCPU};

use super::{process, report};
use crate::base::Error;
use crate::base::budget::{Budget, Ulimits};

/// Makes signals spend the budget, and a panic end the process with a message.
pub(super) fn guard(budget: &Budget) {
    if Ulimits::read().processor_time.is_some() {
        // SAFETY: a plain system call. The budget watches that limit itself, and names it.
        unsafe { libc::signal(SIGXCPU, libc::SIG_IGN) };
    }
    // Batch systems send the last two as a warning before they kill a job.
    let signals = [SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGXCPU];
    // `nohup` ignores SIGHUP and a shell ignores SIGINT for a background job, and that must stay so.
    for signal in signals.into_iter().filter(|&signal| !is_ignored(signal)) {
        let _ = signal_hook::flag::register_usize(signal, Arc::clone(&process::SIGNAL), signal as usize);
        let _ = signal_hook::flag::register(signal, Arc::clone(budget.switch()));
    }
    // SAFETY: the default action is to do nothing. Ignoring it would hide how the grounder ended.
    unsafe { libc::signal(libc::SIGCHLD, libc::SIG_DFL) };
    // SAFETY: a write beyond the limit on file size then fails as on a full disk, and does not kill us.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };

    std::panic::set_hook(Box::new(|panic| process::exit_in_haste(report(&Error::internal(panic)))));
}

fn is_ignored(signal: i32) -> bool {
    // SAFETY: only reads the signal's action, into a zeroed structure of the right type.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}
