//! Pipeline caches, creation feedback, and private data.

use ash::vk;
use harness::{Gpu, Setup};

use super::{counter, counter_shader};

fn cache(gpu: &Gpu, data: &[u8]) -> vk::PipelineCache {
    let info = vk::PipelineCacheCreateInfo::default().initial_data(data);
    gpu.own(unsafe { gpu.device.create_pipeline_cache(&info, None) }.unwrap())
}

/// Creates the counting pipeline through `cache`, checks that it works, and tells if it was a hit.
fn hits(gpu: &Gpu, cache: vk::PipelineCache) -> bool {
    let (word, mut pipeline) = counter(gpu);
    let mut feedback = vk::PipelineCreationFeedback::default();
    let create = |stages: &[vk::PipelineShaderStageCreateInfo<'_>]| {
        let mut request = vk::PipelineCreationFeedbackCreateInfo::default()
            .pipeline_creation_feedback(&mut feedback);
        let info = vk::ComputePipelineCreateInfo::default().stage(stages[0]);
        let info = info.layout(pipeline.descriptors.layout).push_next(&mut request);
        unsafe { gpu.device.create_compute_pipelines(cache, &[info], None) }.unwrap()[0]
    };
    pipeline.handle = gpu.own(gpu.with_stages(&[counter_shader()], create).unwrap());
    gpu.run(pipeline, [2, 1, 1]);
    assert_eq!(gpu.read::<u32>(word), [2]);
    assert!(feedback.flags.contains(vk::PipelineCreationFeedbackFlags::VALID));
    feedback.flags.contains(vk::PipelineCreationFeedbackFlags::APPLICATION_PIPELINE_CACHE_HIT)
}

#[test]
fn a_cache_knows_the_shaders_that_it_saw_or_merged() {
    Setup::new().once(|gpu| {
        let (first, second) = (cache(gpu, &[]), cache(gpu, &[]));
        assert_eq!([hits(gpu, first), hits(gpu, first)], [false, true]);
        unsafe { gpu.device.merge_pipeline_caches(second, &[first]) }.unwrap();
        assert!(hits(gpu, second));
    });
}

#[test]
fn cache_data_has_the_standard_header_and_survives_damage() {
    Setup::new().once(|gpu| {
        let mut data = unsafe { gpu.device.get_pipeline_cache_data(cache(gpu, &[])) }.unwrap();
        let properties = gpu.properties();
        let header = [32, 1, properties.vendor_id, properties.device_id].map(u32::to_le_bytes);
        assert_eq!(data[..32], [header.as_flattened(), &properties.pipeline_cache_uuid].concat());
        data.extend([0xff; 9]);
        assert!(!hits(gpu, cache(gpu, &data)));
    });
}

#[test]
fn private_data_is_kept_by_object_and_slot_and_starts_as_zero() {
    Setup::new().unvalidated().once(|gpu| unsafe {
        let slot = || gpu.device.create_private_data_slot(&Default::default(), None).unwrap();
        let slots = [gpu.own(slot()), gpu.own(slot())];
        for value in [7, 8] {
            gpu.scope(|| {
                let object = super::fence(gpu);
                assert_eq!(gpu.device.get_private_data(object, slots[0]), 0);
                gpu.device.set_private_data(object, slots[0], value).unwrap();
                assert_eq!(slots.map(|slot| gpu.device.get_private_data(object, slot)), [value, 0]);
            });
        }
    });
}
