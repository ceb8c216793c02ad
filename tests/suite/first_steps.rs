//! The shortest paths through the driver. They also show how the harness is used.

use ash::vk;
use harness::{FULL_SCREEN, GraphicsInfo, ImageInfo, Pass, each_engine};

#[test]
fn a_dispatch_doubles_numbers() {
    each_engine(|gpu| {
        let numbers = gpu.buffer(&[1u32, 2, 3]);
        let source = "
            layout(binding = 0) buffer Numbers { uint numbers[]; };
            void main() { numbers[gl_GlobalInvocationID.x] *= 2; }";
        gpu.dispatch(source, &[numbers.storage()], [3, 1, 1]);
        assert_eq!(gpu.read::<u32>(numbers), [2, 4, 6]);
    });
}

#[test]
fn a_dispatch_writes_through_a_sliced_view() {
    each_engine(|gpu| {
        let volume = gpu.image_with(ImageInfo::volume(vk::Format::R32_UINT, [1, 1, 4]), &[0u32; 4]);
        let middle = gpu.view(volume.whole().sliced(1, 2));
        let source = "
            layout(binding = 0, r32ui) uniform uimage3D volume;
            void main() { imageStore(volume, ivec3(gl_GlobalInvocationID), uvec4(7)); }";
        gpu.dispatch(source, &[middle.storage()], [1, 1, 2]);
        assert_eq!(gpu.download::<u32>(volume, 0), [0, 7, 7, 0]);
    });
}

#[test]
fn a_triangle_covers_the_viewport() {
    each_engine(|gpu| {
        let image = gpu.image(ImageInfo::flat(vk::Format::R8G8B8A8_UNORM, [2, 1]));
        let pass = Pass::new().cleared(gpu.view(image.whole()), [0.0f32; 4]);
        let fragment = "
            layout(location = 0) in vec2 uv;
            layout(location = 0) out vec4 color;
            void main() { color = vec4(uv.x, 0, 1, 1); }";
        gpu.draw(&GraphicsInfo::new(FULL_SCREEN, fragment), &pass, &[], 3);
        assert_eq!(gpu.download::<[u8; 4]>(image, 0), [[64, 0, 255, 255], [191, 0, 255, 255]]);
    });
}
