//! How the process ends: on a signal, past a limit, in a panic, or in the ordinary way.
#![allow(unsafe_code)]

use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use super::{code, output, report, watchdog};
use crate::budget::Budget;
use crate::error::Error;

/// The signal that asked us to stop, or 0.
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Makes signals spend the budget, and ends the process if the command does not notice in time.
pub(super) fn guard(budget: &Budget) {
    // `nohup` ignores SIGHUP and a shell ignores SIGINT for a background job, and that must stay so.
    for signal in [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal)) {
        let _ = signal_hook::flag::register_usize(signal, Arc::clone(&SIGNAL), signal as usize);
        let _ = signal_hook::flag::register(signal, Arc::clone(budget.switch()));
    }
    // SAFETY: the default action is to do nothing. Ignoring it would hide how the grounder ended.
    unsafe { libc::signal(libc::SIGCHLD, libc::SIG_DFL) };
    // SAFETY: a write beyond the limit on file size then fails as on a full disk, and does not kill us.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    std::panic::set_hook(Box::new(|panic| {
        report(&Error::internal(panic));
        // The panic may have come from code that holds the list of unfinished files.
        output::try_discard();
        leave(code::INTERNAL)
    }));
    watchdog::watch(budget);
}

fn is_ignored(signal: i32) -> bool {
    // SAFETY: only reads the signal's action, into a zeroed structure of the right type.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Deletes unfinished files and ends at once.
pub(super) fn exit(code: u8) -> ! {
    let mut staged = output::staged();
    staged.clear();
    let _ = std::io::stdout().flush();
    match SIGNAL.load(Ordering::SeqCst) as u8 {
        signal @ 1.. if code == code::INTERRUPTED => leave(128 + signal),
        _ => leave(code),
    }
}

fn leave(code: u8) -> ! {
    // SAFETY: skips the C++ destructors, which would run under the feet of engines that are still searching.
    unsafe { libc::_exit(code.into()) }
}

/// Processor time so far, with that of the grounder.
pub(super) fn cpu_seconds() -> f64 {
    let used = |who| {
        // SAFETY: fills a zeroed structure of the right type.
        let usage = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            libc::getrusage(who, &mut usage);
            usage
        };
        [usage.ru_utime, usage.ru_stime].map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6)
    };
    [libc::RUSAGE_SELF, libc::RUSAGE_CHILDREN].into_iter().flat_map(used).sum()
}
