//! How much memory the process holds, and how much more its control groups and the machine have.

use std::fs::read_to_string;
use std::path::Path;

/// The names of one version of Linux's control groups.
struct Version {
    mount: &'static str,
    limit: &'static str,
    usage: &'static str,
    /// The entries of `memory.stat` for cached files, which the kernel gives up when pressed.
    caches: [&'static str; 2],
}

const V1: Version = Version {
    mount: "sys/fs/cgroup/memory",
    limit: "memory.limit_in_bytes",
    usage: "memory.usage_in_bytes",
    caches: ["total_active_file", "total_inactive_file"],
};

const V2: Version = Version {
    mount: "sys/fs/cgroup",
    limit: "memory.max",
    usage: "memory.current",
    caches: ["active_file", "inactive_file"],
};

/// The bytes that the process has in memory.
#[cfg(not(target_os = "macos"))]
pub fn resident() -> Option<u64> {
    let status = read_to_string("/proc/self/status").ok()?;
    Some(entry(&status, "RssAnon:").or_else(|| entry(&status, "VmRSS:"))? * 1024)
}

/// The most bytes that the process has had in memory.
#[cfg(target_os = "macos")]
#[allow(unsafe_code)]
pub fn resident() -> Option<u64> {
    // SAFETY: `rusage` holds only integers, and the call writes only to it.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    let known = unsafe { libc::getrusage(libc::RUSAGE_SELF, &mut usage) } == 0;
    usage.ru_maxrss.try_into().ok().filter(|_| known)
}

/// The further bytes that can be had, going by `proc` and `sys` under `root`.
pub(super) fn left(root: &Path) -> Option<u64> {
    let groups = read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
    groups.lines().filter_map(|line| left_in_groups(root, line)).chain(left_in_machine(root)).min()
}

fn left_in_machine(root: &Path) -> Option<u64> {
    let text = read_to_string(root.join("proc/meminfo")).ok()?;
    Some((entry(&text, "MemAvailable:")? + entry(&text, "SwapFree:").unwrap_or(0)) * 1024)
}

/// The least that a group or any group above it has left. A container may show its own group at the
/// top, under a path that does not exist there.
fn left_in_groups(root: &Path, line: &str) -> Option<u64> {
    let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
    let version = match controllers {
        "" => V2,
        _ if controllers.split(',').any(|name| name == "memory") => V1,
        _ => return None,
    };
    let left_in = |group: &Path| {
        let read = |name| read_to_string(root.join(version.mount).join(group).join(name)).ok();
        let number = |name| read(name)?.trim().parse::<u64>().ok();
        let limit = number(version.limit)?;
        let stat = read("memory.stat").unwrap_or_default();
        let cached: u64 = version.caches.iter().filter_map(|key| entry(&stat, key)).sum();
        Some(limit.saturating_sub(number(version.usage).unwrap_or(0).saturating_sub(cached)))
    };
    Path::new(path.trim_start_matches('/')).ancestors().filter_map(left_in).min()
}

/// The number after the word `key`, which starts a line.
fn entry(text: &str, key: &str) -> Option<u64> {
    let mut lines = text.lines().map(str::split_whitespace);
    lines.find_map(|mut words| (words.next()? == key).then(|| words.next()?.parse().ok())?)
}

#[cfg(test)]
mod tests {
    fn left(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        super::left(root.path())
    }

    const MACHINE: (&str, &str) = ("proc/meminfo", "MemAvailable:  30 kB\nSwapFree: 2 kB\n");

    #[test]
    fn without_a_group_the_machine_counts() {
        assert_eq!(left(&[]), None);
        assert_eq!(left(&[MACHINE, ("proc/self/cgroup", "0::/\n")]), Some(32 * 1024));
    }

    #[test]
    fn a_group_above_counts_too_and_cached_files_do_not() {
        let files = [
            MACHINE,
            ("proc/self/cgroup", "0::/ci/job\n"),
            ("sys/fs/cgroup/ci/job/memory.max", "max\n"),
            ("sys/fs/cgroup/ci/memory.max", "1000\n"),
            ("sys/fs/cgroup/ci/memory.current", "900\n"),
            ("sys/fs/cgroup/ci/memory.stat", "anon 400\ninactive_file 300\nactive_file 200\n"),
        ];
        assert_eq!(left(&files), Some(600));
    }

    #[test]
    fn a_container_of_version_1_shows_its_group_at_the_top() {
        let files = [
            MACHINE,
            ("proc/self/cgroup", "5:cpu:/other\n4:memory:/docker/1f\n0::/\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "1000\n"),
            ("sys/fs/cgroup/memory/memory.usage_in_bytes", "900\n"),
            ("sys/fs/cgroup/memory/memory.stat", "inactive_file 1\ntotal_inactive_file 50\n"),
        ];
        assert_eq!(left(&files), Some(150));
    }
}
