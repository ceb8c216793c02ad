//! The memory limits of the process's control groups, of either version.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

/// What a version of control groups calls things.
#[derive(Debug, PartialEq, Eq)]
struct Version {
    file_system: &'static str,
    /// The controller, in `/proc/self/cgroup` and in the mount's options. Version 2 names none.
    controller: &'static str,
    usual_mount: &'static str,
    limit: &'static str,
    usage: &'static str,
    /// The rows of `memory.stat` that count cached files, which the kernel drops before it kills.
    cache: [&'static str; 2],
}

static VERSIONS: [Version; 2] = [
    Version {
        file_system: "cgroup",
        controller: "memory",
        usual_mount: "/sys/fs/cgroup/memory",
        limit: "memory.limit_in_bytes",
        usage: "memory.usage_in_bytes",
        cache: ["total_active_file", "total_inactive_file"],
    },
    Version {
        file_system: "cgroup2",
        controller: "",
        usual_mount: "/sys/fs/cgroup",
        limit: "memory.max",
        usage: "memory.current",
        cache: ["active_file", "inactive_file"],
    },
];

/// The limit of one control group that the process is in, directly or not.
#[derive(Debug)]
pub struct MemoryLimit {
    /// The most bytes that the group's processes may use together.
    pub size: u64,
    folder: PathBuf,
    version: &'static Version,
}

impl MemoryLimit {
    /// All that apply to this process.
    pub fn all() -> Vec<Self> {
        Self::all_under(Path::new("/"))
    }

    fn all_under(root: &Path) -> Vec<Self> {
        let [groups, mounts] =
            ["cgroup", "mountinfo"].map(|name| read(&root.join("proc/self").join(name)));
        let mut limits = Vec::new();
        for version in &VERSIONS {
            let group = version.group(&groups).unwrap_or(Path::new("/"));
            for Mount { top, place } in version.mounts(&mounts) {
                let Ok(below) = group.strip_prefix(top) else { continue };
                let place = root.join(place.trim_start_matches('/'));
                let limit =
                    |group: &Path| Self::of(place.join(group), version, group.parent().is_none());
                limits.extend(below.ancestors().filter_map(limit));
            }
        }
        limits
    }

    fn of(folder: PathBuf, version: &'static Version, is_top: bool) -> Option<Self> {
        let own = number(&folder.join(version.limit))?;
        // Version 1 also tells of the groups above the top one, which a container cannot see. The
        // kernel is slow to gather statistics, so the others are not asked.
        let above = is_top.then(|| statistics(&folder, &["hierarchical_memory_limit"]));
        Some(Self { size: above.into_iter().flatten().fold(own, u64::min), folder, version })
    }

    /// The bytes that the group can still take.
    pub fn room(&self) -> u64 {
        let usage = number(&self.folder.join(self.version.usage)).unwrap_or(0);
        let cache = statistics(&self.folder, &self.version.cache);
        self.size.saturating_sub(cache.into_iter().fold(usage, u64::saturating_sub))
    }
}

/// Where a group and those below it can be seen.
#[derive(PartialEq, Eq)]
struct Mount {
    top: String,
    place: String,
}

impl Version {
    /// The process's group, from lines of the form `4:memory:/path`.
    fn group<'a>(&self, groups: &'a str) -> Option<&'a Path> {
        groups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            controllers.split(',').any(|name| name == self.controller).then(|| Path::new(path))
        })
    }

    /// Those that `mountinfo` lists, and the usual one, which a sandbox may leave out.
    fn mounts(&self, mountinfo: &str) -> Vec<Mount> {
        let mut mounts: Vec<_> = mountinfo.lines().filter_map(|line| self.mount(line)).collect();
        let usual = Mount { top: "/".to_owned(), place: self.usual_mount.to_owned() };
        if !mounts.contains(&usual) {
            mounts.push(usual);
        }
        mounts
    }

    /// From a line of the form `40 36 0:36 TOP PLACE rw - FILE_SYSTEM SOURCE OPTIONS`.
    fn mount(&self, line: &str) -> Option<Mount> {
        let (mount, source) = line.split_once(" - ")?;
        let unescape = |path: &str| path.replace(r"\040", " ").replace(r"\134", r"\");
        let mut paths = mount.split(' ').skip(3).map(unescape);
        let is_ours = source.split(' ').next() == Some(self.file_system);
        let has_controller = self.controller.is_empty()
            || source.split([' ', ',']).any(|option| option == self.controller);
        (is_ours && has_controller).then_some(Mount { top: paths.next()?, place: paths.next()? })
    }
}

/// A file that cannot be read counts as empty.
fn read(path: &Path) -> String {
    // These files claim to be empty, so without room the reads would start tiny.
    let mut bytes = Vec::with_capacity(4096);
    let _ = fs::File::open(path).and_then(|mut file| file.read_to_end(&mut bytes));
    String::from_utf8_lossy(&bytes).into_owned()
}

fn number(path: &Path) -> Option<u64> {
    read(path).trim().parse().ok()
}

/// The values of the named rows of a group's `memory.stat`.
fn statistics(folder: &Path, names: &[&str]) -> Vec<u64> {
    let text = read(&folder.join("memory.stat"));
    let rows = text.lines().filter_map(|line| line.split_once(' '));
    rows.filter(|(name, _)| names.contains(name)).filter_map(|row| row.1.parse().ok()).collect()
}

#[cfg(test)]
mod tests {
    use super::{MemoryLimit, fs};

    /// The size and the room of each limit on a system with these files.
    fn limits(files: &[(&str, &str)]) -> Vec<(u64, u64)> {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in files {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        MemoryLimit::all_under(root.path()).iter().map(|it| (it.size, it.room())).collect()
    }

    #[test]
    fn each_limited_ancestor_counts_and_cached_files_are_room() {
        let found = limits(&[
            ("proc/self/cgroup", "0::/pod/job/step\n"),
            ("proc/self/mountinfo", "1 0 0:1 / /sys/fs/cgroup rw shared:4 - cgroup2 none rw\n"),
            ("sys/fs/cgroup/pod/job/step/memory.max", "max\n"),
            ("sys/fs/cgroup/pod/job/memory.max", "900\n"),
            ("sys/fs/cgroup/pod/job/memory.current", "100\n"),
            ("sys/fs/cgroup/pod/memory.max", "500\n"),
            ("sys/fs/cgroup/pod/memory.current", "450\n"),
            ("sys/fs/cgroup/pod/memory.stat", "anon 420\nactive_file 10\ninactive_file 20\n"),
            ("sys/fs/cgroup/other/memory.max", "1\n"),
        ]);
        assert_eq!(found, [(900, 800), (500, 80)]);
    }

    #[test]
    fn a_container_of_version_1_sees_its_own_group_as_the_top() {
        let found = limits(&[
            ("proc/self/cgroup", "5:cpu:/else\n4:blkio,memory:/box/a:b\n0::/\n"),
            ("proc/self/mountinfo", r"1 0 0:1 /box /my\040groups rw - cgroup none rw,blkio,memory"),
            ("my groups/a:b/memory.limit_in_bytes", "700\n"),
            ("my groups/a:b/memory.usage_in_bytes", "800\n"),
            ("my groups/memory.limit_in_bytes", "9223372036854771712\n"),
            ("my groups/memory.stat", "hierarchical_memory_limit 600\n"),
        ]);
        assert_eq!(found, [(700, 0), (600, 600)]);
    }

    #[test]
    fn without_proc_only_the_usual_place_counts() {
        assert_eq!(limits(&[]), []);
        assert_eq!(limits(&[("sys/fs/cgroup/memory.max", "300\n")]), [(300, 300)]);
    }
}
