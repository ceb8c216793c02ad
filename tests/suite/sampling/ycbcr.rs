//! Sampler Y′CbCr conversion.

use ash::vk::{self, Filter, Format, SamplerAddressMode as Mode};
use harness::{ImageInfo, each_engine};

use super::{Probe, Vec4, assert_near};

#[test]
fn narrow_bt_601_pairs_share_their_chroma_and_become_rgb() {
    let probe = Probe::new("sampler2D", "textureLod(t, p.xy, 0)");
    let format = Format::G8B8G8R8_422_UNORM;
    each_engine(|gpu| {
        let info = vk::SamplerYcbcrConversionCreateInfo::default()
            .format(format)
            .ycbcr_model(vk::SamplerYcbcrModelConversion::YCBCR_601)
            .ycbcr_range(vk::SamplerYcbcrRange::ITU_NARROW)
            .x_chroma_offset(vk::ChromaLocation::MIDPOINT);
        let conversion =
            unsafe { gpu.device.create_sampler_ycbcr_conversion(&info, None) }.unwrap();
        let chained = vk::SamplerYcbcrConversionInfo::default().conversion(conversion);
        let next = std::ptr::from_ref(&chained).cast();
        let with_conversion = |info| vk::SamplerCreateInfo { p_next: next, ..info };
        let samplers = [gpu.sampler_with(Filter::NEAREST, Mode::CLAMP_TO_EDGE, with_conversion)];

        // Black and white, and then two reds.
        let pairs = [[16_u8, 128, 235, 128], [81, 90, 81, 240]];
        let mut view = gpu.image_with(ImageInfo::flat(format, [4, 1]), &pairs).whole();
        view.info.p_next = next;
        let values = gpu.buffer(&[0.125_f32, 0.375, 0.875].map(|s| [s, 0.5, 0.0, 0.0]));
        let bindings = [gpu.view(view).sampled(samplers[0]), values.storage()];
        let layouts = [bindings[0].layout(0).immutable_samplers(&samplers), bindings[1].layout(1)];
        let descriptors =
            gpu.descriptors_of(&vk::DescriptorSetLayoutCreateInfo::default().bindings(&layouts));
        gpu.update(descriptors.set, &bindings);
        gpu.run(gpu.try_compute(&probe.0, descriptors).unwrap(), [3, 1, 1]);

        let expected = [[0.0, 0.0, 0.0, 1.0], [1.0; 4], [1.0, 0.0, 0.0, 1.0]];
        assert_near(gpu.read::<Vec4>(values).as_flattened(), expected.as_flattened(), 0.005, ());
        unsafe { gpu.device.destroy_sampler_ycbcr_conversion(conversion, None) };
    });
}
