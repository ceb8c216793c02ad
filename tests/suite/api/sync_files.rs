//! Fences and semaphores as sync file descriptors.

use std::fs;
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd};

use ash::{khr, vk};
use harness::{Gpu, Setup, messages};

use super::{PATIENCE, fence, signal, spinner, submit, timeline, wait};

const FENCE: vk::ExternalFenceHandleTypeFlags = vk::ExternalFenceHandleTypeFlags::SYNC_FD;
const SEMAPHORE: vk::ExternalSemaphoreHandleTypeFlags =
    vk::ExternalSemaphoreHandleTypeFlags::SYNC_FD;

fn setup() -> Setup {
    Setup::new().extension(khr::external_fence_fd::NAME).extension(khr::external_semaphore_fd::NAME)
}

fn is_ready(file: &OwnedFd, timeout: u64) -> bool {
    let mut poll = libc::pollfd { fd: file.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    unsafe { libc::poll(&mut poll, 1, (timeout / 1_000_000) as i32) };
    poll.revents == libc::POLLIN
}

fn owned(descriptor: i32) -> OwnedFd {
    assert!(descriptor >= 0, "a pending signal needs a descriptor");
    assert_eq!(unsafe { libc::fcntl(descriptor, libc::F_GETFD) }, libc::FD_CLOEXEC);
    unsafe { OwnedFd::from_raw_fd(descriptor) }
}

fn export(gpu: &Gpu, fence: vk::Fence) -> OwnedFd {
    let functions = khr::external_fence_fd::Device::new(&gpu.instance, &gpu.device);
    let info = vk::FenceGetFdInfoKHR::default().fence(fence).handle_type(FENCE);
    owned(unsafe { functions.get_fence_fd(&info) }.unwrap())
}

/// A fence that is signaled after all that has been submitted.
fn pending_fence(gpu: &Gpu) -> vk::Fence {
    let mut export = vk::ExportFenceCreateInfo::default().handle_types(FENCE);
    let info = vk::FenceCreateInfo::default().push_next(&mut export);
    let fence = gpu.own(unsafe { gpu.device.create_fence(&info, None) }.unwrap());
    unsafe { gpu.device.queue_submit(gpu.queue, &[], fence) }.unwrap();
    fence
}

/// Holds the queue until the result is signaled with 1.
fn close_gate(gpu: &Gpu) -> vk::Semaphore {
    let gate = timeline(gpu, 0);
    submit(gpu, &[(gate, 1)], &[], &[]);
    gate
}

fn finish(gpu: &Gpu, gate: vk::Semaphore) {
    signal(gpu, gate, 1);
    unsafe { gpu.device.queue_wait_idle(gpu.queue) }.unwrap();
}

#[test]
fn the_signal_of_a_fence_moves_to_its_descriptor() {
    setup().unvalidated().once(|gpu| {
        let (gate, fence) = (close_gate(gpu), pending_fence(gpu));
        let file = export(gpu, fence);
        assert!(!is_ready(&file, 0));
        finish(gpu, gate);
        assert!(is_ready(&file, 0));
        assert_eq!(wait(gpu, fence, 0), Err(vk::Result::TIMEOUT));
        unsafe { gpu.device.queue_submit(gpu.queue, &[], fence) }.unwrap();
        assert_eq!(wait(gpu, fence, PATIENCE), Ok(()));
    });
}

#[test]
fn another_device_imports_a_pending_descriptor_and_can_pass_it_on() {
    setup().unvalidated().once(|exporter| {
        let gate = close_gate(exporter);
        let importer = &setup().unvalidated().open();
        let functions = khr::external_fence_fd::Device::new(&importer.instance, &importer.device);
        let import = |file: OwnedFd| {
            let fence = fence(importer);
            let info = vk::ImportFenceFdInfoKHR::default().fence(fence).handle_type(FENCE);
            let info = info.flags(vk::FenceImportFlags::TEMPORARY).fd(file.into_raw_fd());
            unsafe { functions.import_fence_fd(&info) }.unwrap();
            fence
        };
        let first = import(export(exporter, pending_fence(exporter)));
        let second = import(export(importer, first));
        assert_eq!(wait(importer, second, 0), Err(vk::Result::TIMEOUT));
        finish(exporter, gate);
        assert_eq!(wait(importer, second, PATIENCE), Ok(()));
        assert_eq!(wait(importer, first, 0), Err(vk::Result::TIMEOUT));
    });
}

#[test]
fn each_export_of_a_semaphore_stands_for_one_signal() {
    setup().unvalidated().once(|gpu| {
        let mut export = vk::ExportSemaphoreCreateInfo::default().handle_types(SEMAPHORE);
        let info = vk::SemaphoreCreateInfo::default().push_next(&mut export);
        let semaphore = gpu.own(unsafe { gpu.device.create_semaphore(&info, None) }.unwrap());
        let functions = khr::external_semaphore_fd::Device::new(&gpu.instance, &gpu.device);
        let info = vk::SemaphoreGetFdInfoKHR::default().semaphore(semaphore).handle_type(SEMAPHORE);
        let gate = timeline(gpu, 0);
        let files = [1, 2].map(|value| {
            submit(gpu, &[(gate, value)], &[], &[(semaphore, 0)]);
            owned(unsafe { functions.get_semaphore_fd(&info) }.unwrap())
        });
        for (value, file) in (1..).zip(&files) {
            assert!(!is_ready(file, 0));
            signal(gpu, gate, value);
            assert!(is_ready(file, PATIENCE));
        }
        unsafe { gpu.device.queue_wait_idle(gpu.queue) }.unwrap();
    });
}

#[test]
fn polling_alone_ends_an_endless_shader() {
    setup().unvalidated().setting("TUFF_TIMEOUT", 0.2).once(|gpu| {
        let (gate, pipeline) = (close_gate(gpu), spinner(gpu));
        submit(gpu, &[], &[gpu.record(|commands| commands.dispatch(pipeline, [1; 3]))], &[]);
        let file = export(gpu, pending_fence(gpu));
        signal(gpu, gate, 1);
        assert!(messages(|| is_ready(&file, PATIENCE)).0);
        assert_eq!(unsafe { gpu.device.device_wait_idle() }, Err(vk::Result::ERROR_DEVICE_LOST));
    });
}

#[test]
fn the_driver_keeps_no_descriptor_after_the_signal_or_the_device() {
    let is_event = |link: &fs::DirEntry| {
        link.path().read_link().is_ok_and(|target| target.ends_with("anon_inode:[eventfd]"))
    };
    let count = || fs::read_dir("/proc/self/fd").unwrap().flatten().filter(is_event).count();
    setup().unvalidated().once(|gpu| {
        let (before, gate) = (count(), close_gate(gpu));
        drop(export(gpu, pending_fence(gpu)));
        finish(gpu, gate);
        assert_eq!(count(), before);

        let other = setup().unvalidated().open();
        let never_signaled = export(&other, fence(&other));
        drop(other);
        assert!(is_ready(&never_signaled, 0));
        assert_eq!(count(), before + 1);
    });
}
