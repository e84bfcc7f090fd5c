//! How much memory the system lets this process have.

use std::path::{Component, Path, PathBuf};
use std::sync::OnceLock;

/// For a system that does not say.
const ASSUMED_BYTES: u64 = 8 << 30;

/// The least of the machine's memory and the limits of the process's control groups.
pub fn memory() -> u64 {
    static BYTES: OnceLock<u64> = OnceLock::new();
    *BYTES.get_or_init(|| memory_under(Path::new("/")))
}

/// `root` is the folder that holds `proc`, and that mount points start from.
fn memory_under(root: &Path) -> u64 {
    let read = |path: &Path| std::fs::read(path).unwrap_or_default();
    let text = |path: &Path| String::from_utf8_lossy(&read(path)).into_owned();
    let number = |text: &str| text.split_whitespace().next()?.parse::<u64>().ok();
    let [meminfo, groups, mounts] = ["proc/meminfo", "proc/self/cgroup", "proc/self/mountinfo"]
        .map(|name| text(&root.join(name)));
    let kilobytes = meminfo.split_once("MemTotal:").and_then(|(_, rest)| number(rest));
    let physical = kilobytes.map_or(ASSUMED_BYTES, |kilobytes| kilobytes.saturating_mul(1024));
    // A group without a limit says `max`, or in version 1 a huge number.
    let files = mounts.lines().filter_map(|mount| limit_files(mount, &groups)).flatten();
    files.filter_map(|file| number(&text(&root.join(file)))).fold(physical, u64::min)
}

/// If this line of `mountinfo` mounts control groups that limit memory: the file with the limit of
/// the process's own group, and that of each group above it. The paths are relative.
fn limit_files(mount: &str, groups: &str) -> Option<Vec<PathBuf>> {
    let lists_memory = |controllers: &str| controllers.split(',').any(|name| name == "memory");
    let (place, kind) = mount.split_once(" - ")?;
    let is_version_1 = match kind.split(' ').collect::<Vec<_>>()[..] {
        ["cgroup2", ..] => false,
        ["cgroup", _, options] if lists_memory(options) => true,
        _ => return None,
    };
    let own_group = groups.lines().find_map(|line| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        (if is_version_1 { lists_memory(controllers) } else { controllers.is_empty() })
            .then_some(Path::new(path))
    })?;
    let mut paths =
        place.split(' ').skip(3).map(|it| it.replace(r"\040", " ").replace(r"\134", r"\"));
    let (top_group, mount_point) = (paths.next()?, paths.next()?);
    // A container sees only its own part of the tree, which may not hold the process's group.
    let is_inside = |path: &&Path| path.components().all(|it| matches!(it, Component::Normal(_)));
    let below_top = own_group.strip_prefix(top_group).ok().filter(is_inside);
    let name = if is_version_1 { "memory.limit_in_bytes" } else { "memory.max" };
    let folder = Path::new(mount_point.trim_start_matches('/'));
    let path_to_top = below_top.unwrap_or(Path::new("")).ancestors();
    Some(path_to_top.map(|group| folder.join(group).join(name)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    const PHYSICAL: u64 = 1000 * 1024;
    const VERSION_2: &str = "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n";

    /// Each limit is a file under `sys/fs/cgroup`, with its content.
    fn memory_with(groups: &str, mounts: &str, limits: &[(&str, &str)]) -> u64 {
        let root = tempfile::tempdir().unwrap();
        let write = |name: &str, content: &str| {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, content).unwrap();
        };
        write("proc/meminfo", "MemTotal:    1000 kB\nMemFree:    10 kB\n");
        write("proc/self/cgroup", groups);
        write("proc/self/mountinfo", mounts);
        limits.iter().for_each(|(name, limit)| write(&format!("sys/fs/cgroup/{name}"), limit));
        memory_under(root.path())
    }

    #[test]
    fn the_least_limit_above_the_process_counts() {
        for (limits, least) in [
            (["max\n", "max\n", "max\n"], PHYSICAL),
            (["max\n", "5000\n", "7000\n"], 5000),
            (["max\n", "5000\n", "3000\n"], 3000),
            (["2000\n", "max\n", "nonsense"], 2000),
            (["99999999999\n", "max\n", "max\n"], PHYSICAL),
        ] {
            let names = ["memory.max", "a/memory.max", "a/b:c/memory.max"];
            let mut files: Vec<_> = names.into_iter().zip(limits).collect();
            files.extend([("other/memory.max", "1\n"), ("a/b:c/below/memory.max", "1\n")]);
            assert_eq!(memory_with("0::/a/b:c\n", VERSION_2, &files), least, "{limits:?}");
        }
    }

    #[test]
    fn version_1_is_read_from_the_memory_controller() {
        let mounts = "33 32 0:30 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n\
            36 32 0:33 / /sys/fs/cgroup/my\\040memory rw - cgroup cgroup rw,blkio,memory\n\
            42 32 0:39 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n";
        let files = [
            ("my memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("my memory/jobs/memory.limit_in_bytes", "4000\n"),
            ("my memory/jobs/7/memory.limit_in_bytes", "6000\n"),
            ("my memory/busy/memory.limit_in_bytes", "1\n"),
            ("cpu/memory.limit_in_bytes", "1\n"),
        ];
        assert_eq!(
            memory_with("5:cpu:/busy\n4:blkio,memory:/jobs/7\n0::/\n", mounts, &files),
            4000
        );
    }

    #[test]
    fn a_container_sees_only_its_part_of_the_tree() {
        let mounts = "36 32 0:33 /box/1 /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n";
        let files = [
            ("memory/memory.limit_in_bytes", "8000\n"),
            ("memory/job/memory.limit_in_bytes", "3000\n"),
        ];
        assert_eq!(memory_with("4:memory:/box/1\n", mounts, &files), 8000);
        assert_eq!(memory_with("4:memory:/box/1/job\n", mounts, &files), 3000);
        let files = [("memory.max", "8000\n"), ("../outside/memory.max", "1\n")];
        assert_eq!(memory_with("0::/../outside\n", VERSION_2, &files), 8000);
    }

    #[test]
    fn a_system_that_says_nothing_gets_a_guess() {
        assert_eq!(memory_with("", "", &[]), PHYSICAL);
        assert_eq!(memory_under(tempfile::tempdir().unwrap().path()), ASSUMED_BYTES);
    }
}
