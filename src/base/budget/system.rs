//! What the system allows this process, and what processes hold.
#![allow(unsafe_code)]

use std::path::Path;
use std::sync::OnceLock;
use std::time::Duration;

/// The memory of a process, in bytes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Usage {
    /// What is in the machine's memory and cannot be dropped from it.
    pub resident: u64,
    /// What `ulimit -v` and `ulimit -d` count.
    pub address_space: u64,
    pub data: u64,
}

/// The soft limits of `ulimit`.
#[derive(Clone, Copy)]
pub(crate) struct Ulimits {
    pub address_space: Option<u64>,
    pub data: Option<u64>,
    pub processor_time: Option<Duration>,
}

impl Ulimits {
    pub fn read() -> Self {
        let soft = |resource| {
            let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
            // SAFETY: fills a structure of the right type.
            unsafe { libc::getrlimit(resource, &mut limit) };
            Some(limit.rlim_cur).filter(|&limit| limit != libc::RLIM_INFINITY)
        };
        Self {
            address_space: soft(libc::RLIMIT_AS),
            data: soft(libc::RLIMIT_DATA),
            processor_time: soft(libc::RLIMIT_CPU).map(Duration::from_secs),
        }
    }

    /// The lower of the two limits on memory.
    pub fn cap(self) -> Option<u64> {
        self.address_space.into_iter().chain(self.data).min()
    }
}

pub(super) fn processor_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: fills a structure of the right type.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

fn pages_to_bytes(pages: u64) -> u64 {
    // SAFETY: only reads a setting.
    pages * unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as u64
}

/// The most that a process which holds this much can get of the machine's memory, beside the other programs.
pub(super) fn machine_bytes(held: u64) -> u64 {
    // SAFETY: only reads a setting.
    let pages = u64::try_from(unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) });
    let total = pages.map_or(u64::MAX, pages_to_bytes);
    let available = std::fs::read_to_string("/proc/meminfo").ok().and_then(|text| {
        let line = text.lines().find_map(|line| line.strip_prefix("MemAvailable:"))?;
        Some(line.split_whitespace().next()?.parse::<u64>().ok()? << 10)
    });
    // The system's figure leaves out some caches that would give way, such as that of ZFS.
    available.map_or(total, |available| (held + available).clamp(total / 4, total))
}

/// The limit of our control group, by which containers and batch systems share a machine out.
pub(super) fn cgroup_bytes() -> Option<u64> {
    static LIMIT: OnceLock<Option<u64>> = OnceLock::new();
    *LIMIT.get_or_init(|| {
        lowest_cgroup_limit(&std::fs::read_to_string("/proc/self/cgroup").ok()?, Path::new("/sys/fs/cgroup"))
    })
}

/// A group is also bound by the limits of those above it. A container sees its own group at the root.
fn lowest_cgroup_limit(memberships: &str, root: &Path) -> Option<u64> {
    let lowest = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (mount, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (root.join("memory"), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let limit =
            |group: &Path| std::fs::read_to_string(mount.join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(group).ancestors().filter_map(limit).min()
    };
    memberships.lines().filter_map(lowest).min()
}

#[cfg(not(target_os = "macos"))]
pub(crate) fn usage(process: u32) -> Option<Usage> {
    let text = std::fs::read_to_string(format!("/proc/{process}/statm")).ok()?;
    let fields: Vec<_> =
        text.split_whitespace().filter_map(|field| field.parse().ok()).map(pages_to_bytes).collect();
    let &[address_space, resident, from_files, _, _, data, ..] = &fields[..] else { return None };
    Some(Usage { resident: resident.saturating_sub(from_files), address_space, data })
}

#[cfg(not(target_os = "macos"))]
fn members(group: u32) -> Vec<u32> {
    let group_of = |process: u32| {
        let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
        // After the name, which is in parentheses, come the state, the parent and the group.
        stat.rsplit_once(')')?.1.split_whitespace().nth(2)?.parse().ok()
    };
    let entries = std::fs::read_dir("/proc").into_iter().flatten();
    let processes = entries.filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    processes.filter(|&process| group_of(process) == Some(group)).collect()
}

/// macOS has no `/proc`, and does not enforce `ulimit -v`.
#[cfg(target_os = "macos")]
pub(crate) fn usage(process: u32) -> Option<Usage> {
    let size = size_of::<libc::proc_taskinfo>() as i32;
    // SAFETY: fills a zeroed structure of the right type and size.
    unsafe {
        let mut task: libc::proc_taskinfo = std::mem::zeroed();
        let written =
            libc::proc_pidinfo(process as i32, libc::PROC_PIDTASKINFO, 0, (&raw mut task).cast(), size);
        (written == size).then(|| Usage { resident: task.pti_resident_size, ..Usage::default() })
    }
}

#[cfg(target_os = "macos")]
fn members(group: u32) -> Vec<u32> {
    let mut processes = vec![0u32; 1024];
    let size = size_of_val(&processes[..]) as i32;
    // SAFETY: writes at most that many bytes.
    let count = unsafe { libc::proc_listpgrppids(group as i32, processes.as_mut_ptr().cast(), size) };
    processes.truncate(count.max(0) as usize);
    processes
}

/// The sum over all processes of a process group.
pub(crate) fn group_resident_bytes(group: u32) -> u64 {
    members(group).into_iter().filter_map(usage).map(|usage| usage.resident).sum()
}

/// glibc sets 64 MB of address space aside for each thread that allocates, up to eight times for each core. Under
/// a cap, the threads must share.
pub(super) fn fit_arenas(cap: u64) {
    const CAP_PER_ARENA: u64 = 1 << 30;
    #[cfg(target_env = "gnu")]
    // SAFETY: only changes a setting of the allocator.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, (cap / CAP_PER_ARENA).clamp(1, 64) as i32)
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_limit_of_a_group_and_those_above_it_counts_in_both_versions() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("jobs/memory.max", "4000\n"),
            ("jobs/7/memory.max", "max\n"),
            ("jobs/7/step/memory.max", "9000\n"),
            ("memory/memory.limit_in_bytes", "3000\n"),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, limit).unwrap();
        }

        let limit = |memberships| lowest_cgroup_limit(memberships, root.path());
        assert_eq!(limit("0::/jobs/7/step\n"), Some(4000));
        assert_eq!(limit("5:cpu:/jobs\n4:memory:/docker/unseen\n"), Some(3000));
        assert_eq!(limit("0::/\n5:cpu:/jobs\n"), None);
    }
}
