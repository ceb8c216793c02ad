//! `TUFF_TIMEOUT` ends the waits that nothing else will, and no others.

use std::fmt::Debug;
use std::thread;
use std::time::Duration;

use ash::prelude::VkResult;
use ash::vk::{self, PipelineStageFlags as Stage, QueryResultFlags as Flags};
use harness::{Commands, Gpu, Setup, messages};

use super::{PATIENCE, query_pool, submit, timeline, wait};

const LONGER_THAN_THE_TIMEOUT: Duration = Duration::from_millis(600);

fn impatient(test: impl FnOnce(&Gpu)) {
    Setup::new().unvalidated().setting("TUFF_TIMEOUT", 0.15).once(test);
}

#[track_caller]
fn assert_lost_in<T: Debug>(culprit: &str, action: impl FnOnce() -> VkResult<T>) {
    let (result, lines) = messages(action);
    assert_eq!(result.unwrap_err(), vk::Result::ERROR_DEVICE_LOST);
    assert!(matches!(&lines[..], [line] if line.contains(culprit)), "{lines:?}");
}

fn event(gpu: &Gpu) -> vk::Event {
    gpu.own(unsafe { gpu.device.create_event(&Default::default(), None) }.unwrap())
}

fn wait_for_event(Commands { handle, device }: Commands<'_>, event: vk::Event) {
    unsafe {
        device.cmd_wait_events(handle, &[event], Stage::HOST, Stage::TRANSFER, &[], &[], &[])
    };
}

#[test]
fn a_copy_of_a_query_that_never_ends_loses_the_device() {
    impatient(|gpu| {
        let (pool, target) =
            (query_pool(gpu, vk::QueryType::OCCLUSION, 1), gpu.zeroed_buffer(4).handle);
        let copy = |it: Commands<'_>| unsafe {
            it.device.cmd_copy_query_pool_results(it.handle, pool, 0, 1, target, 0, 4, Flags::WAIT);
        };
        assert_lost_in("vkCmdCopyQueryPoolResults", || gpu.try_submit(copy));
    });
}

#[test]
fn a_read_of_a_query_that_never_ends_loses_the_device() {
    impatient(|gpu| {
        let pool = query_pool(gpu, vk::QueryType::OCCLUSION, 1);
        let read = || unsafe { gpu.device.get_query_pool_results(pool, 0, &mut [0], Flags::WAIT) };
        assert_lost_in("vkGetQueryPoolResults", read);
    });
}

#[test]
fn a_read_of_a_query_behind_a_semaphore_may_take_any_time() {
    impatient(|gpu| unsafe {
        let (pool, gate) = (query_pool(gpu, vk::QueryType::TIMESTAMP, 1), timeline(gpu, 0));
        let device = &gpu.device;
        let write =
            gpu.record(|it| device.cmd_write_timestamp(it.handle, Stage::TRANSFER, pool, 0));
        let done = submit(gpu, &[(gate, 1)], &[write], &[]);
        thread::scope(|scope| {
            let reader =
                scope.spawn(|| device.get_query_pool_results(pool, 0, &mut [0], Flags::WAIT));
            thread::sleep(LONGER_THAN_THE_TIMEOUT);
            super::signal(gpu, gate, 1);
            assert_eq!(reader.join().unwrap(), Ok(()));
        });
        assert_eq!(wait(gpu, done, PATIENCE), Ok(()));
    });
}

#[test]
fn an_event_that_nothing_sets_loses_the_device() {
    impatient(|gpu| {
        let event = event(gpu);
        assert_lost_in("vkCmdWaitEvents", || gpu.try_submit(|it| wait_for_event(it, event)));
    });
}

#[test]
fn a_program_that_does_not_wait_for_ever_may_set_an_event_late() {
    impatient(|gpu| {
        let event = event(gpu);
        let done = submit(gpu, &[], &[gpu.record(|it| wait_for_event(it, event))], &[]);
        let pause = LONGER_THAN_THE_TIMEOUT.as_nanos() as u64;
        assert_eq!(wait(gpu, done, pause), Err(vk::Result::TIMEOUT));
        unsafe { gpu.device.set_event(event) }.unwrap();
        assert_eq!(wait(gpu, done, PATIENCE), Ok(()));
    });
}

#[test]
fn the_application_can_ask_why_its_device_was_lost() {
    let setup = Setup::new().alone().extension(ash::ext::device_fault::NAME);
    setup.setting("TUFF_TIMEOUT", 0.15).once(|gpu| {
        let endless = super::spinner(gpu);
        let (result, lines) = messages(|| gpu.try_submit(|it| it.dispatch(endless, [1; 3])));
        assert_eq!(result, Err(vk::Result::ERROR_DEVICE_LOST));
        let calls = ash::ext::device_fault::Device::new(&gpu.instance, &gpu.device);
        let (mut counts, mut fault) = Default::default();
        let ask = calls.fp().get_device_fault_info_ext;
        unsafe { ask(gpu.device.handle(), &mut counts, &mut fault) }.result().unwrap();
        let description = fault.description_as_c_str().unwrap().to_str().unwrap();
        assert!(description.contains("TUFF_TIMEOUT"), "{description}");
        assert!(lines[0].contains(description), "{lines:?}");
    });
}
