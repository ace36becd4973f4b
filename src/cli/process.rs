//! Ends the process, after deleting unfinished output files and stopping the grounder.
#![allow(unsafe_code)]

use std::io::Write;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use super::code;
use crate::ground::gringo::server;

/// The signal that asked us to stop, or 0.
pub(super) static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Each unfinished file with its place. Whoever ends the process empties this, which deletes them.
static STAGED: Mutex<Vec<(TempPath, PathBuf)>> = Mutex::new(Vec::new());

pub(super) fn staged() -> MutexGuard<'static, Vec<(TempPath, PathBuf)>> {
    STAGED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Deletes unfinished files and ends at once.
pub(super) fn exit(code: u8) -> ! {
    super::status::end();
    let mut staged = staged();
    staged.clear();
    let _ = std::io::stdout().flush();
    server::stop_server();
    match SIGNAL.load(Ordering::SeqCst) as u8 {
        signal @ 1.. if code == code::INTERRUPTED => leave(128 + signal),
        _ => leave(code),
    }
}

/// For a panic or a failed allocation, which may have come from code that holds the list of unfinished files.
pub(super) fn exit_in_haste(code: u8) -> ! {
    if let Ok(mut staged) = STAGED.try_lock() {
        staged.clear();
    }
    leave(code)
}

fn leave(code: u8) -> ! {
    // SAFETY: skips the C++ destructors, which would run under the feet of engines that are still searching.
    unsafe { libc::_exit(code.into()) }
}

/// Processor time so far, with that of the grounder.
pub(super) fn cpu_seconds() -> f64 {
    server::stop_server();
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
