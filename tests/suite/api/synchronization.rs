//! Submission order, fences, semaphores, events, and the loss of a device.

use ash::{ext, vk};
use harness::{Setup, messages};

use super::{PATIENCE, counter, fence, signal, spinner, submit, timeline, wait};

#[test]
fn a_batch_waits_for_a_value_that_the_host_signals_later() {
    Setup::new().once(|gpu| {
        let (word, pipeline) = counter(gpu);
        let semaphore = timeline(gpu, 1);
        let commands = gpu.record(|commands| commands.dispatch(pipeline, [3, 1, 1]));
        let done = submit(gpu, &[(semaphore, 2)], &[commands], &[(semaphore, 9)]);
        assert_eq!(wait(gpu, done, 1_000_000), Err(vk::Result::TIMEOUT));
        assert_eq!(gpu.read::<u32>(word), [0]);
        signal(gpu, semaphore, 2);
        assert_eq!(wait(gpu, done, PATIENCE), Ok(()));
        assert_eq!(gpu.read::<u32>(word), [3]);
        assert_eq!(unsafe { gpu.device.get_semaphore_counter_value(semaphore) }, Ok(9));
    });
}

#[test]
fn waiting_for_any_value_ends_when_one_is_passed() {
    Setup::new().once(|gpu| {
        let (semaphores, device) = ([timeline(gpu, 0), timeline(gpu, 0)], &gpu.device);
        let wait = move |flags, timeout| {
            let info = vk::SemaphoreWaitInfo::default().semaphores(&semaphores).values(&[5, 5]);
            unsafe { device.wait_semaphores(&info.flags(flags), timeout) }
        };
        std::thread::scope(|scope| {
            let waiter = scope.spawn(move || wait(vk::SemaphoreWaitFlags::ANY, PATIENCE));
            signal(gpu, semaphores[1], 7);
            assert_eq!(waiter.join().unwrap(), Ok(()));
        });
        assert_eq!(wait(vk::SemaphoreWaitFlags::empty(), 0), Err(vk::Result::TIMEOUT));
    });
}

#[test]
fn a_binary_semaphore_can_be_used_again_and_again() {
    Setup::new().once(|gpu| {
        let binary = unsafe { gpu.device.create_semaphore(&Default::default(), None) }.unwrap();
        let (point, (word, pipeline)) = ([(gpu.own(binary), 0)], counter(gpu));
        submit(gpu, &[], &[], &point);
        for _ in 0..3 {
            let commands = gpu.record(|commands| commands.dispatch(pipeline, [1, 1, 1]));
            submit(gpu, &point, &[commands], &point);
        }
        assert_eq!(wait(gpu, submit(gpu, &point, &[], &[]), PATIENCE), Ok(()));
        assert_eq!(gpu.read::<u32>(word), [3]);
    });
}

#[test]
fn a_submission_of_nothing_signals_its_fence() {
    Setup::new().once(|gpu| unsafe {
        let fence = fence(gpu);
        gpu.device.queue_submit(gpu.queue, &[], fence).unwrap();
        assert_eq!(wait(gpu, fence, PATIENCE), Ok(()));
        gpu.device.reset_fences(&[fence]).unwrap();
        assert_eq!(gpu.device.get_fence_status(fence), Ok(false));
    });
}

#[test]
fn commands_wait_for_set_and_reset_events() {
    Setup::new().once(|gpu| unsafe {
        let event = || gpu.own(gpu.device.create_event(&Default::default(), None).unwrap());
        let (from_host, to_host) = (event(), event());
        let (host, all) = (vk::PipelineStageFlags::HOST, vk::PipelineStageFlags::ALL_COMMANDS);
        gpu.device.set_event(from_host).unwrap();
        gpu.submit(|commands| {
            gpu.device.cmd_wait_events(commands.handle, &[from_host], host, all, &[], &[], &[]);
            gpu.device.cmd_reset_event(commands.handle, from_host, all);
            gpu.device.cmd_set_event(commands.handle, to_host, all);
        });
        let statuses = [from_host, to_host].map(|event| gpu.device.get_event_status(event));
        assert_eq!(statuses, [Ok(false), Ok(true)]);
    });
}

#[test]
fn an_endless_shader_loses_the_device_and_is_named() {
    let setup = Setup::new().unvalidated().instance_extension(ext::debug_utils::NAME);
    setup.setting("TUFF_TIMEOUT", 0.3).run(|gpu| {
        let pipeline = spinner(gpu);
        let name = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(pipeline.handle);
        let utils = ext::debug_utils::Device::new(&gpu.instance, &gpu.device);
        unsafe { utils.set_debug_utils_object_name(&name.object_name(c"spinner")) }.unwrap();

        let (result, lines) =
            messages(|| gpu.try_submit(|commands| commands.dispatch(pipeline, [4, 1, 1])));
        let lost = Err(vk::Result::ERROR_DEVICE_LOST);
        assert_eq!(result, lost);
        assert!(matches!(&lines[..], [line] if line.contains("compute pipeline \"spinner\"")));
        assert_eq!(wait(gpu, fence(gpu), u64::MAX), lost);
        assert_eq!(unsafe { gpu.device.device_wait_idle() }, lost);
    });
}

#[test]
fn an_internal_panic_loses_the_device_with_a_message() {
    Setup::new().unvalidated().setting("TUFF_DEBUG", "panic").once(|gpu| {
        let (_, pipeline) = counter(gpu);
        let (result, lines) =
            messages(|| gpu.try_submit(|commands| commands.dispatch(pipeline, [1, 1, 1])));
        let lost = Err(vk::Result::ERROR_DEVICE_LOST);
        assert_eq!([result, wait(gpu, fence(gpu), u64::MAX)], [lost; 2]);
        assert!(matches!(&lines[..], [line] if line.contains("lost: internal error")), "{lines:?}");
    });
}

#[test]
fn time_spent_waiting_is_not_a_timeout() {
    Setup::new().setting("TUFF_TIMEOUT", 0.15).once(|gpu| {
        let gate = timeline(gpu, 0);
        let done = submit(gpu, &[(gate, 1)], &[], &[]);
        assert_eq!(wait(gpu, done, 400_000_000), Err(vk::Result::TIMEOUT));
        signal(gpu, gate, 1);
        assert_eq!(wait(gpu, done, PATIENCE), Ok(()));
    });
}
