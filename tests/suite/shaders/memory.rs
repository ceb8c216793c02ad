//! Local arrays, buffers, shared memory, pointers and atomics.

use ash::vk;
use harness::{Binding, Setup, each_engine};

use super::{INVOCATIONS, assembly, check, check_shader, check_with, program};

pub const LOCAL_ARRAYS: &str = "
    struct Item { bool odd; double weight; uvec2 pair; };
    const uint PRIMES[7] = uint[](2, 3, 5, 7, 11, 13, 17);
    uint test(uint i) {
        Item items[6];
        for (uint k = 0; k < 6; k++) items[k] = Item(k % 2 == 1, double(k), uvec2(k, i));
        items[i % 6].pair[i % 2] = 50;
        Item item = items[i / 4];
        return PRIMES[i % 7] * 1000 + item.pair.x + item.pair.y + uint(item.odd) + uint(item.weight);
    }";

#[test]
fn each_lane_has_its_own_local_arrays() {
    check(LOCAL_ARRAYS, |i| {
        let k = i / 4;
        let mut pair = [k, i];
        if i % 6 == k {
            pair[i as usize % 2] = 50;
        }
        [2, 3, 5, 7, 11, 13, 17][i as usize % 7] * 1000 + pair[0] + pair[1] + k % 2 + k
    });
}

#[test]
fn wild_indices_stay_inside_local_and_shared_arrays() {
    let source = "
        shared uint before[8], tile[8], after[8];
        uint test(uint i) {
            uint guard = i, array[9], wild = (i + 1) * 0x3fffff1u;
            before[i % 8] = after[i % 8] = 1;
            barrier();
            array[wild] = 5;
            tile[8 + i] = tile[wild] + array[~wild];
            barrier();
            return guard + before[i % 8] + after[i % 8];
        }";
    check_with(&Setup::new().unvalidated(), &program(source), |i| i + 2);
}

#[test]
fn an_index_whose_byte_offset_overflows_is_outside_the_buffer() {
    let places = [
        "words[0x40000000u + i]",
        "words[0x40000000u + i / 32]",
        "words[0x40000000u]",
        "words[int(i / 32) - 1]",
        "rows[0x10000000u + i].cells[i % 4]",
        "rows[i].cells[0x40000000u + i % 4]",
        "rows[0x08000000u + i / 32].cells[0x20000000u + i]",
    ];
    for place in places {
        let source = format!(
            "struct Row {{ uint cells[4]; }};
            layout(binding = 1) buffer Words {{ uint count; uint words[]; }};
            layout(binding = 1) buffer Rows {{ Row rows[]; }};
            uint test(uint i) {{
                uint seen = {place};
                {place} = 7;
                return seen + atomicAdd({place}, 1);
            }}"
        );
        let shader = program(&source);
        Setup::new().unvalidated().run(|gpu| {
            let (results, data) = (gpu.buffer(&[9; INVOCATIONS as usize]), gpu.buffer(&[5; 256]));
            gpu.run(gpu.compute(&shader, &[results.storage(), data.storage()]), [1, 1, 1]);
            assert_eq!(gpu.read::<u32>(results), [0; INVOCATIONS as usize], "{place}");
            assert_eq!(gpu.read::<u32>(data), [5; 256], "{place}");
        });
    }
}

#[test]
fn a_wide_index_keeps_its_high_word() {
    let declarations = "
        OpCapability Int64
        %ulong = OpTypeInt 64 0
        %far = OpConstant %ulong 4294967296";
    let body = "
        %own = OpAccessChain %word_pointer %results %zero %i
        OpStore %own %four
        %wide = OpUConvert %ulong %i
        %beyond = OpIAdd %ulong %wide %far
        %wild = OpAccessChain %word_pointer %results %zero %beyond
        %result = OpLoad %uint %wild";
    check_with(&Setup::new().unvalidated(), &assembly(declarations, body), |_| 0);
}

pub const SHARED_ATOMICS: &str = "
    shared uint sum;
    shared int lowest;
    uint test(uint i) {
        if (i == 0) { sum = 0; lowest = 0; }
        barrier();
        atomicAdd(sum, i);
        atomicMin(lowest, 5 - int(i));
        barrier();
        return sum * 100 - lowest;
    }";

#[test]
fn shared_atomics_see_every_invocation() {
    check(SHARED_ATOMICS, |_| (0..INVOCATIONS).sum::<u32>() * 100 + INVOCATIONS - 6);
}

#[test]
fn accesses_past_a_range_load_zero_and_store_nothing() {
    Setup::new().robust().run(|gpu| {
        let (data, seen) = (gpu.buffer(&[9u32; 16]), gpu.buffer(&[7u32; 4]));
        let source = "
            layout(local_size_x = 4) in;
            layout(binding = 0) buffer Data { uvec4 data[]; };
            layout(binding = 1) buffer Seen { uint seen[]; };
            void main() {
                uint i = gl_LocalInvocationIndex;
                seen[i] = data[i].w + 10 * data.length();
                data[i] = uvec4(1);
            }";
        let two_vectors = Binding::buffer(vk::DescriptorType::STORAGE_BUFFER, data.handle, 0, 32);
        gpu.dispatch(source, &[two_vectors, seen.storage()], [1, 1, 1]);
        assert_eq!(gpu.read::<u32>(seen), [29, 29, 20, 20]);
        assert_eq!(gpu.read::<[u32; 8]>(data), [[1; 8], [9; 8]]);
    });
}

#[test]
fn row_major_matrices_and_narrow_members_follow_their_offsets() {
    each_engine(|gpu| {
        let words = [1.0f32, 2.0, 3.0, 4.0].map(f32::to_bits);
        let block = gpu.buffer(&[words, [0x0403_0201, 0xaaaa_aaaa, 0xaaaa_aaaa, 0xaaaa_aaaa]]);
        let source = "
            #extension GL_EXT_shader_explicit_arithmetic_types : require
            #extension GL_EXT_scalar_block_layout : require
            layout(binding = 0, scalar, row_major) buffer B { mat2 m; u8vec3 a; u8vec3 b; f16vec3 h; };
            void main() { b = a.zyx; h = f16vec3(m[0], m[1].x); }";
        gpu.dispatch(source, &[block.storage()], [1, 1, 1]);
        assert_eq!(
            gpu.read::<u32>(block)[4..],
            [0x0303_0201, 0x3c00_0102, 0x4000_4200, 0xaaaa_aaaa]
        );
    });
}

#[test]
fn device_addresses_lead_through_a_list() {
    each_engine(|gpu| {
        let last = gpu.buffer(&[0u64, 30]);
        let middle = gpu.buffer(&[gpu.address(last), 12]);
        let root = gpu.buffer(&[gpu.address(middle), 0]);
        let source = "
            #extension GL_EXT_buffer_reference : require
            #extension GL_EXT_shader_explicit_arithmetic_types : require
            layout(buffer_reference) buffer Node;
            layout(buffer_reference) buffer Node { Node next; uint64_t value; };
            layout(binding = 0) buffer Root { Node first; uint64_t sum; };
            void main() { for (Node n = first; uint64_t(n) != 0; n = n.next) sum += n.value; }";
        gpu.dispatch(source, &[root.storage()], [1, 1, 1]);
        assert_eq!(gpu.read::<u64>(root)[1], 42);
    });
}

#[test]
fn a_variable_pointer_steps_by_its_stride() {
    let body = "
        %own = OpAccessChain %word_pointer %results %zero %i
        %first = OpAccessChain %word_pointer %results %zero %zero
        %is_early = OpULessThan %bool %i %four
        %start = OpSelect %word_pointer %is_early %first %own
        %steps = OpSelect %uint %is_early %i %zero
        %reached = OpPtrAccessChain %word_pointer %start %steps
        %value = OpIAdd %uint %i %one
        OpStore %reached %value
        %result = OpLoad %uint %own";
    check_shader(&assembly("OpDecorate %word_pointer ArrayStride 4", body), |i| i + 1);
}

#[test]
fn a_pointer_into_plain_shared_memory_ignores_its_stride() {
    let declarations = "
        OpDecorate %element_pointer ArrayStride 8
        %length = OpConstant %uint 32
        %array = OpTypeArray %uint %length
        %array_pointer = OpTypePointer Workgroup %array
        %element_pointer = OpTypePointer Workgroup %uint
        %tile = OpVariable %array_pointer Workgroup";
    let body = "
        %own = OpAccessChain %element_pointer %tile %i
        OpStore %own %i
        %first = OpAccessChain %element_pointer %tile %zero
        %reached = OpPtrAccessChain %element_pointer %first %i
        %result = OpLoad %uint %reached";
    // Newer validators refuse the decoration, but older compilers emit it.
    Setup::new().unvalidated().run(|gpu| {
        let results = gpu.buffer(&[0u32; INVOCATIONS as usize]);
        gpu.run(gpu.compute(&assembly(declarations, body), &[results.storage()]), [1, 1, 1]);
        assert!(gpu.read::<u32>(results).into_iter().eq(0..INVOCATIONS));
    });
}

#[test]
fn only_aliased_shared_blocks_overlay_each_other() {
    let declarations = "
        OpMemberDecorate %cell 0 Offset 0
        OpDecorate %cell Block
        OpDecorate %first Aliased
        OpDecorate %second Aliased
        %cell = OpTypeStruct %uint
        %cell_pointer = OpTypePointer Workgroup %cell
        %inner_pointer = OpTypePointer Workgroup %uint
        %apart = OpVariable %cell_pointer Workgroup
        %first = OpVariable %cell_pointer Workgroup
        %second = OpVariable %cell_pointer Workgroup";
    let body = "
        %in_apart = OpAccessChain %inner_pointer %apart %zero
        OpStore %in_apart %one
        %in_first = OpAccessChain %inner_pointer %first %zero
        OpStore %in_first %four
        %in_second = OpAccessChain %inner_pointer %second %zero
        %own = OpLoad %uint %in_apart
        %overlaid = OpLoad %uint %in_second
        %result = OpIAdd %uint %own %overlaid";
    // Such a mixture needs untyped pointers, which the assembler here does not know.
    check_with(&Setup::new().unvalidated(), &assembly(declarations, body), |_| 5);
}
