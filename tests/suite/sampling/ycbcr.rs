//! Sampler Y′CbCr conversion.

use ash::vk::{self, Filter, Format, ImageAspectFlags as Aspect, SamplerAddressMode as Mode};
use harness::{Gpu, Image, ImageInfo, each_engine};

use super::{Probe, Vec4, assert_near};

/// Samples the middle row of an image at each `s`, as narrow BT.601.
fn sample(gpu: &Gpu, image: Image, points: &[f32]) -> Vec<Vec4> {
    let probe = Probe::new("sampler2D", "textureLod(t, p.xy, 0)");
    let info = vk::SamplerYcbcrConversionCreateInfo::default()
        .format(image.info.format)
        .ycbcr_model(vk::SamplerYcbcrModelConversion::YCBCR_601)
        .ycbcr_range(vk::SamplerYcbcrRange::ITU_NARROW)
        .x_chroma_offset(vk::ChromaLocation::MIDPOINT);
    let conversion = unsafe { gpu.device.create_sampler_ycbcr_conversion(&info, None) }.unwrap();
    let chained = vk::SamplerYcbcrConversionInfo::default().conversion(conversion);
    let next = std::ptr::from_ref(&chained).cast();
    let with_conversion = |info| vk::SamplerCreateInfo { p_next: next, ..info };
    let samplers = [gpu.sampler_with(Filter::NEAREST, Mode::CLAMP_TO_EDGE, with_conversion)];

    let mut view = image.whole();
    view.info.p_next = next;
    let values = gpu.buffer(&Vec::from_iter(points.iter().map(|&s| [s, 0.5, 0.0, 0.0])));
    let bindings = [gpu.view(view).sampled(samplers[0]), values.storage()];
    let layouts = [bindings[0].layout(0).immutable_samplers(&samplers), bindings[1].layout(1)];
    let descriptors =
        gpu.descriptors_of(&vk::DescriptorSetLayoutCreateInfo::default().bindings(&layouts));
    gpu.update(descriptors.set, &bindings);
    gpu.run(gpu.try_compute(&probe.0, descriptors).unwrap(), [points.len() as u32, 1, 1]);
    unsafe { gpu.device.destroy_sampler_ycbcr_conversion(conversion, None) };
    gpu.read(values)
}

#[test]
fn narrow_bt_601_pairs_share_their_chroma_and_become_rgb() {
    each_engine(|gpu| {
        // Black and white, and then two reds.
        let pairs = [[16_u8, 128, 235, 128], [81, 90, 81, 240]];
        let image = gpu.image_with(ImageInfo::flat(Format::G8B8G8R8_422_UNORM, [4, 1]), &pairs);
        let expected = [[0.0, 0.0, 0.0, 1.0], [1.0; 4], [1.0, 0.0, 0.0, 1.0]];
        assert_near(
            sample(gpu, image, &[0.125, 0.375, 0.875]).as_flattened(),
            expected.as_flattened(),
            0.005,
            (),
        );
    });
}

#[test]
fn each_plane_of_a_sparse_image_has_blocks_of_its_own_shape() {
    each_engine(|gpu| {
        let image =
            gpu.image(ImageInfo::flat(Format::G8_B8R8_2PLANE_444_UNORM, [512, 256]).sparse());
        gpu.bind_blocks(image, |_, _| true);
        // The lower right quarter is red, and the rest is white.
        let is_red = |index: usize| index % 512 >= 256 && index / 512 >= 128;
        let planes: [(_, &[u8], &[u8]); 2] =
            [(Aspect::PLANE_0, &[81], &[235]), (Aspect::PLANE_1, &[90, 240], &[128, 128])];
        for (aspect, red, white) in planes {
            let bytes = Vec::from_iter(
                (0..512 * 256).flat_map(|it| if is_red(it) { red } else { white }).copied(),
            );
            gpu.upload_layers(image, image.level(0).aspect_mask(aspect), &bytes);
        }
        let expected = [[1.0; 4], [1.0, 0.0, 0.0, 1.0]];
        assert_near(
            sample(gpu, image, &[0.499, 0.501]).as_flattened(),
            expected.as_flattened(),
            0.005,
            (),
        );
    });
}
