//! How the process ends: on a signal, past a limit, in a panic, or in the ordinary way.
#![allow(unsafe_code)]

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use super::{code, output, report};
use crate::budget::Budget;
use crate::error::Error;

const POLL: Duration = Duration::from_millis(20);

/// How long a command may take to wind up once the budget is spent, in milliseconds.
static GRACE: AtomicU64 = AtomicU64::new(500);

/// For commands that still have something worth printing when time is up.
pub(super) fn extend_grace(grace: Duration) {
    GRACE.store(grace.as_millis() as u64, Ordering::Relaxed);
}

/// Makes signals spend the budget, and ends the process if the command does not notice in time.
pub(super) fn guard(budget: &Budget) {
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        // SAFETY: only reads the signal's action, into a zeroed structure of the right type.
        let is_ignored = unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action) == 0
                && action.sa_sigaction == libc::SIG_IGN
        };
        // `nohup` ignores SIGHUP, and that must stay so.
        if signal != SIGHUP || !is_ignored {
            let _ = signal_hook::flag::register(signal, Arc::clone(budget.switch()));
        }
    }
    // SAFETY: a write beyond the limit on file size then fails as on a full disk, and does not kill us.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    std::panic::set_hook(Box::new(|panic| {
        report(&Error::internal(panic));
        // The panic may have come from code that holds the list of unfinished files.
        output::try_discard();
        leave(code::INTERNAL)
    }));
    let budget = budget.clone();
    let watch = move || {
        let mut spent_at = None;
        loop {
            std::thread::sleep(POLL);
            if let Err(error) = budget.check()
                && spent_at.get_or_insert_with(Instant::now).elapsed().as_millis() as u64
                    >= GRACE.load(Ordering::Relaxed)
            {
                exit(report(&error));
            }
        }
    };
    let _ = std::thread::Builder::new().stack_size(1 << 18).spawn(watch);
}

/// Deletes unfinished files and ends at once.
pub(super) fn exit(code: u8) -> ! {
    let mut staged = output::staged();
    staged.clear();
    let _ = std::io::stdout().flush();
    leave(code)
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
