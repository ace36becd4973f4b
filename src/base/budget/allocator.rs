//! What happens when the system refuses memory, as it does under `ulimit -v`.
//!
//! Rust would abort, and so would CaDiCaL. Here the failure spends every budget, and some memory that was set aside
//! is given back, so that the work can stop as at any other limit. If that is not enough for the request, the
//! thread waits: in the command until the watchdog has said what is known, and in Python for other threads to let
//! go of their memory.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, AtomicU64, Ordering};
use std::sync::{Once, OnceLock};
use std::time::Duration;

const RESERVE_BYTES: usize = 16 << 20;
const RETRY: Duration = Duration::from_millis(200);

static RESERVE: AtomicPtr<c_void> = AtomicPtr::new(null_mut());
static FAILURES: AtomicU64 = AtomicU64::new(0);
static LAST_RESORT: OnceLock<fn() -> !> = OnceLock::new();

thread_local! {
    /// Whether this thread only does aspkern's work, and may be left waiting.
    static IS_OURS: Cell<bool> = const { Cell::new(false) };
    static HAS_FAILED: Cell<bool> = const { Cell::new(false) };
}

unsafe extern "C" {
    /// Has C++'s `new` ask this whether to try again.
    safe fn aspkern_on_failed_new(tries_again: extern "C" fn() -> bool);
}

/// For the command and the Python package alone, and no part of the public interface: the system's allocator,
/// with a limit in place of an abort.
pub struct Allocator;

// SAFETY: each call is the system allocator's, perhaps repeated after a failure, which changes nothing.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        insist(|| unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        insist(|| unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        insist(|| unsafe { System.realloc(memory, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, layout) }
    }
}

#[inline]
fn insist(attempt: impl Fn() -> *mut u8) -> *mut u8 {
    loop {
        let memory = attempt();
        if !memory.is_null() || !tries_again() {
            return memory;
        }
    }
}

/// It must not allocate.
#[cold]
extern "C" fn tries_again() -> bool {
    let is_ours = IS_OURS.get() || LAST_RESORT.get().is_some();
    if is_ours && !HAS_FAILED.replace(true) {
        FAILURES.fetch_add(1, Ordering::Relaxed);
    }
    if release(RESERVE.swap(null_mut(), Ordering::Relaxed)) {
        return true;
    }
    if let Some(end) = LAST_RESORT.get() {
        end()
    }
    if is_ours {
        std::thread::sleep(RETRY);
    }
    is_ours
}

fn release(reserve: *mut c_void) -> bool {
    // SAFETY: whoever has taken a reserve out of `RESERVE` owns it.
    !reserve.is_null() && unsafe { libc::munmap(reserve, RESERVE_BYTES) } == 0
}

/// On how many of our threads memory has been refused so far.
pub(super) fn failures() -> u64 {
    FAILURES.load(Ordering::Relaxed)
}

/// The reserve is never touched, so it only takes address space.
pub(super) fn set_memory_aside() {
    watch_new();
    if RESERVE.load(Ordering::Relaxed).is_null() {
        let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        // SAFETY: asks for new memory.
        let reserve = unsafe { libc::mmap(null_mut(), RESERVE_BYTES, access, kind, -1, 0) };
        if reserve != libc::MAP_FAILED {
            release(RESERVE.swap(reserve, Ordering::Relaxed));
        }
    }
}

fn watch_new() {
    static WATCHED: Once = Once::new();
    WATCHED.call_once(|| aspkern_on_failed_new(tries_again));
}

pub(super) fn adopt_thread() {
    IS_OURS.set(true);
}

/// For a process that is all ours: how it ends when a request cannot be met. That must not allocate.
pub(crate) fn set_last_resort(end: fn() -> !) {
    watch_new();
    let _ = LAST_RESORT.set(end);
}
