//! Pipeline binaries.

use std::ptr::{null, null_mut};

use ash::prelude::VkResult;
use ash::vk;
use harness::{Gpu, Pipeline, Raw, Setup, call};

use super::{adder, flagged_pipeline};

const CAPTURE_DATA: u64 = 1 << 31;

fn setup() -> Setup {
    Setup::new().extension(c"VK_KHR_pipeline_binary")
}

/// Lends `use_it` the binary that is made from saved data, or else from a pipeline.
fn with_binary<T>(
    gpu: &Gpu,
    saved: Option<&Raw>,
    pipeline: vk::Pipeline,
    use_it: impl FnOnce(u64) -> T,
) -> VkResult<T> {
    let info =
        Raw::new(1_000_483_001).and(saved.map_or(null(), Raw::address)).and(pipeline).and(0usize);
    let (device, mut binary) = (gpu.device.handle(), 0u64);
    let mut handles = Raw::new(1_000_483_009).and(1u32).and(&raw mut binary);
    call!(gpu, vkCreatePipelineBinariesKHR(device, info.address(), 0usize, handles.place()) -> vk::Result).result()?;
    let result = use_it(binary);
    call!(gpu, vkDestroyPipelineBinaryKHR(device, binary, 0usize));
    Ok(result)
}

/// The key and the data of a pipeline that adds `amount`.
fn save(gpu: &Gpu, amount: u32) -> (Raw, Vec<u8>) {
    let layout = gpu.descriptors(&[gpu.zeroed_buffer(4).storage()]).layout;
    let pipeline = flagged_pipeline(gpu, &adder(amount), layout, CAPTURE_DATA, [None; 2]).unwrap();
    let read = |binary| {
        let (info, mut key) =
            (Raw::new(1_000_483_006).and(binary), Raw::new(1_000_483_003).and([0u32; 9]));
        let mut get = |size: &mut usize, data: *mut u8| call!(gpu, vkGetPipelineBinaryDataKHR(gpu.device.handle(), info.address(), key.place(), &raw mut *size, data) -> vk::Result);
        let mut size = 0;
        get(&mut size, null_mut()).result().unwrap();
        let mut data = vec![0; size];
        assert_eq!(get(&mut (size - 1), data.as_mut_ptr()).as_raw(), -1_000_483_000);
        get(&mut size, data.as_mut_ptr()).result().unwrap();
        (key, data)
    };
    with_binary(gpu, None, pipeline, read).unwrap()
}

/// What a saved pipeline adds.
fn restore(gpu: &Gpu, key: &Raw, data: &[u8]) -> VkResult<u32> {
    let data = Raw::plain().and(data.len()).and(data.as_ptr());
    let saved = Raw::plain().and(1u32).and(key.address()).and(data.address());
    let word = gpu.buffer(&[0u32]);
    let descriptors = gpu.descriptors(&[word.storage()]);
    let handle = with_binary(gpu, Some(&saved), vk::Pipeline::null(), |binary| {
        let binaries = Raw::new(1_000_483_002).and(1u32).and(&raw const binary);
        flagged_pipeline(gpu, &adder(7), descriptors.layout, 0, [Some(&binaries), None])
    })??;
    gpu.run(Pipeline { handle, bind_point: vk::PipelineBindPoint::COMPUTE, descriptors }, [1; 3]);
    Ok(gpu.read(word)[0])
}

#[test]
fn a_saved_binary_makes_the_same_pipeline_on_another_device() {
    let [(key, data), (other_key, _)] = setup().once(|gpu| [7, 8].map(|amount| save(gpu, amount)));
    assert_ne!(key.bytes(16), other_key.bytes(16));
    setup().run(|gpu| assert_eq!(restore(gpu, &key, &data), Ok(7)));
}

#[test]
fn a_binary_that_is_damaged_or_from_another_build_is_refused() {
    setup().unvalidated().once(|gpu| {
        let (key, data) = save(gpu, 7);
        let refused = Err(vk::Result::ERROR_INITIALIZATION_FAILED);
        for place in [0, 20, data.len() / 2, data.len() - 1] {
            let mut damaged = data.clone();
            damaged[place] ^= 1;
            assert_eq!(restore(gpu, &key, &damaged), refused);
            assert_eq!(restore(gpu, &key, &data[..place]), refused);
        }
    });
}
