//! Memory and semaphores that two devices share through file descriptors.

use std::os::fd::AsRawFd;

use ash::prelude::VkResult;
use ash::{khr, vk};
use harness::{Buffer, Gpu, Setup};

use super::{PATIENCE, signal, submit, timeline, wait};

const MEMORY: vk::ExternalMemoryHandleTypeFlags = vk::ExternalMemoryHandleTypeFlags::OPAQUE_FD;
const SEMAPHORE: vk::ExternalSemaphoreHandleTypeFlags =
    vk::ExternalSemaphoreHandleTypeFlags::OPAQUE_FD;

fn setup() -> Setup {
    Setup::new()
        .extension(khr::external_memory_fd::NAME)
        .extension(khr::external_semaphore_fd::NAME)
}

/// 8 bytes of memory, as a buffer that can only be mapped.
fn allocate(gpu: &Gpu, extra: &mut impl vk::ExtendsMemoryAllocateInfo) -> VkResult<Buffer> {
    let info = vk::MemoryAllocateInfo::default().allocation_size(8).push_next(extra);
    let memory = gpu.own(unsafe { gpu.device.allocate_memory(&info, None) }?);
    Ok(Buffer { handle: vk::Buffer::null(), memory, size: 8 })
}

fn import(gpu: &Gpu, descriptor: i32) -> VkResult<Buffer> {
    allocate(gpu, &mut vk::ImportMemoryFdInfoKHR::default().handle_type(MEMORY).fd(descriptor))
}

#[test]
fn imported_memory_is_the_exported_memory() {
    setup().once(|exporter| {
        let mut export = vk::ExportMemoryAllocateInfo::default().handle_types(MEMORY);
        let original = allocate(exporter, &mut export).unwrap();
        let functions = khr::external_memory_fd::Device::new(&exporter.instance, &exporter.device);
        let info = vk::MemoryGetFdInfoKHR::default().memory(original.memory).handle_type(MEMORY);
        let importer = setup().open();
        let alias = import(&importer, unsafe { functions.get_memory_fd(&info) }.unwrap()).unwrap();
        exporter.write(original, &[3u32, 4]);
        assert_eq!(importer.read::<u32>(alias), [3, 4]);
    });
}

#[test]
fn a_foreign_descriptor_is_refused_and_stays_open() {
    setup().unvalidated().once(|gpu| {
        let file = std::fs::File::open("/dev/null").unwrap();
        let refusal = import(gpu, file.as_raw_fd()).err();
        assert_eq!(refusal, Some(vk::Result::ERROR_INVALID_EXTERNAL_HANDLE));
        assert!(file.metadata().is_ok());
    });
}

#[test]
fn a_signal_on_one_device_releases_a_batch_on_another() {
    setup().once(|exporter| unsafe {
        let mut kind =
            vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
        let mut export = vk::ExportSemaphoreCreateInfo::default().handle_types(SEMAPHORE);
        let info = vk::SemaphoreCreateInfo::default().push_next(&mut kind).push_next(&mut export);
        let original = exporter.own(exporter.device.create_semaphore(&info, None).unwrap());
        let functions =
            |gpu: &Gpu| khr::external_semaphore_fd::Device::new(&gpu.instance, &gpu.device);
        let info = vk::SemaphoreGetFdInfoKHR::default().semaphore(original).handle_type(SEMAPHORE);
        let descriptor = functions(exporter).get_semaphore_fd(&info).unwrap();

        let importer = &setup().open();
        let alias = timeline(importer, 0);
        let info = vk::ImportSemaphoreFdInfoKHR::default().semaphore(alias).handle_type(SEMAPHORE);
        functions(importer).import_semaphore_fd(&info.fd(descriptor)).unwrap();
        let done = submit(importer, &[(alias, 4)], &[], &[]);
        assert_eq!(wait(importer, done, 1_000_000), Err(vk::Result::TIMEOUT));
        signal(exporter, original, 4);
        assert_eq!(wait(importer, done, PATIENCE), Ok(()));
    });
}

#[test]
fn freeing_exportable_memory_closes_its_file_while_a_buffer_is_still_bound() {
    setup().unvalidated().alone().once(|gpu| unsafe {
        let open_files = || std::fs::read_dir("/proc/self/fd").unwrap().count();
        let before = open_files();
        let mut export = vk::ExportMemoryAllocateInfo::default().handle_types(MEMORY);
        let memory = allocate(gpu, &mut export).unwrap().memory;
        let info = vk::BufferCreateInfo::default().size(8);
        let buffer = gpu.own(gpu.device.create_buffer(&info, None).unwrap());
        gpu.device.bind_buffer_memory(buffer, memory, 0).unwrap();
        gpu.destroy(memory);
        assert_eq!(open_files(), before);
    });
}
