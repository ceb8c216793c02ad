//! Tuff as a guest in the application's process.

use ash::vk;
use harness::{FULL_SCREEN, Gpu, GraphicsInfo, ImageInfo, Pass, Setup};

use super::counter;

/// Dispatches and draws, and checks the results.
pub fn work(gpu: &Gpu) {
    let (word, pipeline) = counter(gpu);
    gpu.run(pipeline, [64, 1, 1]);
    assert_eq!(gpu.read::<u32>(word), [64]);
    let image = gpu.image(ImageInfo::flat(vk::Format::R8_UNORM, [80, 2]));
    let pass = Pass::new().cleared(gpu.view(image.whole()), [0.0f32; 4]);
    let fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(1); }";
    gpu.draw(&GraphicsInfo::new(FULL_SCREEN, fragment), &pass, &[], 3);
    assert_eq!(gpu.download::<u8>(image, 0), [255; 160]);
}

#[test]
fn several_devices_work_at_once() {
    Setup::new().once(|_| {
        std::thread::scope(|scope| {
            for threads in 1..=4 {
                scope.spawn(move || work(&Setup::new().threads(threads).open()));
            }
        });
    });
}

/// Exit handlers run after the thread's own destructors, the driver's among them. So does this one.
#[test]
#[cfg(unix)]
fn a_thread_that_is_ending_can_still_work() {
    use std::cell::OnceCell;
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::sync::mpsc::{Sender, channel};

    struct LastWords(Gpu, Sender<bool>);

    impl Drop for LastWords {
        fn drop(&mut self) {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&self.0)));
            self.1.send(outcome.is_ok()).unwrap();
        }
    }

    thread_local!(static LAST: OnceCell<LastWords> = const { OnceCell::new() });
    for checking in 0..2 {
        let (sender, receiver) = channel();
        let setup = Setup::new().unvalidated().threads(2).setting("TUFF_CHECK", checking);
        // Destructors run in the reverse order of their variables' first use.
        std::thread::spawn(move || {
            LAST.with(|last| work(&last.get_or_init(|| LastWords(setup.open(), sender)).0));
        });
        assert_eq!(receiver.recv(), Ok(true));
    }
}
