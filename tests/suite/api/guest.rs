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
