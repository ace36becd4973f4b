//! How much memory processes hold, where the system tells.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

const POLL_MILLISECONDS: u64 = 20;

/// A limit on this process. Once passed, it stays so.
#[derive(Debug)]
pub(super) struct MemoryLimit {
    pub bytes: u64,
    start: Instant,
    next_poll: AtomicU64,
    exceeded: AtomicBool,
}

impl MemoryLimit {
    pub fn new(bytes: u64) -> Self {
        Self { bytes, start: Instant::now(), next_poll: AtomicU64::new(0), exceeded: AtomicBool::new(false) }
    }

    pub fn is_exceeded(&self) -> bool {
        let now = self.start.elapsed().as_millis() as u64;
        if now >= self.next_poll.load(Ordering::Relaxed) {
            self.next_poll.store(now + POLL_MILLISECONDS, Ordering::Relaxed);
            if resident_bytes(std::process::id()).is_some_and(|used| used > self.bytes) {
                self.exceeded.store(true, Ordering::Relaxed);
            }
        }
        self.exceeded.load(Ordering::Relaxed)
    }
}

pub(crate) fn resident_bytes(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}

/// The sum over all processes of a process group.
pub(crate) fn group_resident_bytes(group: u32) -> Option<u64> {
    let entries = std::fs::read_dir("/proc").ok()?;
    let processes = entries.filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    Some(processes.filter(|&process| group_of(process) == Some(group)).filter_map(resident_bytes).sum())
}

fn group_of(process: u32) -> Option<u32> {
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    // After the name, which is in parentheses, come the state, the parent and the group.
    stat.rsplit_once(')')?.1.split_whitespace().nth(2)?.parse().ok()
}
