//! What Tuff holds of the application's process, as Linux lists it: nothing is left behind.

use std::process::Command;

use ash::vk;
use harness::Setup;

use super::guest::work;

/// What the process holds of the driver's making.
#[derive(Debug, PartialEq, Eq)]
struct Footprint {
    threads: usize,
    descriptors: usize,
    code_mappings: usize,
}

fn footprint() -> Footprint {
    let entries = |folder| std::fs::read_dir(folder).unwrap().flatten().map(|entry| entry.path());
    let is_ours = |task: &std::path::PathBuf| {
        std::fs::read_to_string(task.join("comm"))
            .is_ok_and(|name| name.starts_with("tuff-queue") || name.starts_with("tuff-worker"))
    };
    let is_shared_memory = |link: &std::path::PathBuf| {
        link.read_link().is_ok_and(|target| target.to_string_lossy().contains("memfd:tuff"))
    };
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    let is_anonymous_code = |line: &&str| line.contains(" r-xp ") && !line.contains(['/', '[']);
    Footprint {
        threads: entries("/proc/self/task").filter(is_ours).count(),
        descriptors: entries("/proc/self/fd").filter(is_shared_memory).count(),
        code_mappings: maps.lines().filter(is_anonymous_code).count(),
    }
}

/// Whether the footprint is `expected`. The kernel lists a joined thread a moment longer.
fn settles_at(expected: &Footprint) -> bool {
    (0..1000).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(1));
        footprint() == *expected
    })
}

/// The bytes that the C heap has handed out.
fn heap_in_use() -> usize {
    let heap = unsafe { libc::mallinfo2() };
    heap.uordblks + heap.hblkhd
}

/// `TEST_CYCLES` makes it longer, and so sensitive to smaller leaks.
#[test]
fn threads_descriptors_code_and_memory_end_with_their_device() {
    const HEAP_NOISE: usize = 128 << 10;
    let cycles = std::env::var("TEST_CYCLES").map_or(10, |count| count.parse().unwrap());
    let setup = Setup::new().unvalidated().threads(3);
    setup.once(|_| {
        let before = footprint();
        let cycle = |_| {
            let gpu = setup.open();
            work(&gpu);
            assert!(footprint().threads > before.threads);
        };
        (0..3).for_each(cycle);
        let warm_heap = heap_in_use();
        (0..cycles).for_each(cycle);
        assert!(settles_at(&before), "{:?} was {before:?}", footprint());
        let growth = heap_in_use().saturating_sub(warm_heap);
        eprintln!("the heap grew by {growth} bytes in {cycles} cycles");
        assert!(growth < HEAP_NOISE);
    });
}

#[test]
fn a_child_process_inherits_no_descriptor_and_disturbs_nothing() {
    Setup::new().extension(ash::khr::external_memory_fd::NAME).once(|gpu| {
        let opaque = vk::ExternalMemoryHandleTypeFlags::OPAQUE_FD;
        let mut export = vk::ExportMemoryAllocateInfo::default().handle_types(opaque);
        let info = vk::MemoryAllocateInfo::default().allocation_size(1).push_next(&mut export);
        gpu.own(unsafe { gpu.device.allocate_memory(&info, None) }.unwrap());
        work(gpu);
        let listing = Command::new("ls").args(["-l", "/proc/self/fd"]).output().unwrap();
        assert!(listing.status.success());
        assert!(!String::from_utf8_lossy(&listing.stdout).contains("memfd:tuff"));
        work(gpu);
    });
}

#[test]
fn generated_code_is_named_for_profilers_only_on_request() {
    let path = format!("/tmp/perf-{}.map", std::process::id());
    let _ = std::fs::remove_file(&path);
    Setup::new().alone().once(work);
    assert!(!std::fs::exists(&path).unwrap());
    if harness::has_jit() {
        Setup::new().alone().setting("TUFF_DEBUG", "perf").once(work);
        let map = std::fs::read_to_string(&path).unwrap();
        std::fs::remove_file(path).unwrap();
        let mut names: Vec<_> = map.lines().filter_map(|line| line.splitn(3, ' ').nth(2)).collect();
        names.sort_unstable();
        assert_eq!(names, ["tuff compute", "tuff fragment", "tuff vertex"]);
    }
}
