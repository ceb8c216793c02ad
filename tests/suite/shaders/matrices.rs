//! Cooperative matrices.

use harness::{Gpu, Random, Setup, Shader, each_engine};

/// The GLSL type and the constant of a kind of component.
type Component = (&'static str, &'static str);

/// `a × b + c` for square matrices of 32-bit words that convert to the components. `b` is stored by
/// columns. `flags` are the operands of the product.
fn product(
    gpu: &Gpu,
    size: usize,
    [factor, sum]: [Component; 2],
    flags: u32,
    inputs: &[i32],
) -> Vec<i32> {
    let ((scalar, kind), (sum_scalar, sum_kind)) = (factor, sum);
    let source = format!(
        "const uint N = {size}, AREA = N * N;
        layout(local_size_x = 8) in;
        layout(binding = 0) buffer Words {{ int words[]; }};
        shared {scalar} factors[2 * AREA];
        shared {sum_scalar} sums[AREA];
        #define A matrix({kind}, {size}, LEFT)
        #define B matrix({kind}, {size}, RIGHT)
        #define C matrix({sum_kind}, {size}, SUM)
        declare_load(load_a, A, {scalar});
        declare_load(load_b, B, {scalar});
        declare_load(load_c, C, {sum_scalar});
        declare_store(store, C, {sum_scalar});
        declare_multiply_add(multiply_add, A, B, C);
        void main() {{
            uint lane = gl_LocalInvocationIndex;
            for (uint i = lane; i < 2 * AREA; i += 8) factors[i] = {scalar}(words[i]);
            for (uint i = lane; i < AREA; i += 8) sums[i] = {sum_scalar}(words[2 * AREA + i]);
            barrier();
            A a = load_a(factors[0], ROW_MAJOR, N);
            B b = load_b(factors[AREA], COLUMN_MAJOR, N);
            C c = multiply_add(a, b, load_c(sums[0], ROW_MAJOR, N), {flags});
            barrier();
            store(sums[0], c, ROW_MAJOR, N);
            barrier();
            for (uint i = lane; i < AREA; i += 8) words[i] = int(sums[i]);
        }}"
    );
    let words = gpu.buffer(inputs);
    gpu.run(gpu.compute(&Shader::with_matrices(&source), &[words.storage()]), [1; 3]);
    gpu.read(words)[..size * size].to_vec()
}

fn exact_product(size: usize, inputs: &[i32]) -> impl Iterator<Item = i64> {
    let at = move |matrix: usize, major: usize, minor: usize| {
        i64::from(inputs[(matrix * size + major) * size + minor])
    };
    (0..size * size).map(move |index| {
        let (row, column) = (index / size, index % size);
        at(2, row, column) + (0..size).map(|k| at(0, row, k) * at(1, column, k)).sum::<i64>()
    })
}

/// Three matrices of whole numbers from `low` up to `high`.
fn random_inputs(size: usize, low: f32, high: f32) -> Vec<i32> {
    Random::new(1).floats(3 * size * size, low, high).iter().map(|&it| it as i32).collect()
}

const SIGNED: u32 = 0xf;
const SATURATING: u32 = 0x10;

#[test]
fn products_of_whole_numbers_are_exact_in_every_type() {
    let (half, single) = (("float16_t", "F16"), ("float", "F32"));
    let cases = [
        (16, [single, single], 0, [-99.0, 99.0]),
        (8, [half, single], 0, [-99.0, 99.0]),
        (8, [half, half], 0, [-9.0, 9.0]),
        (8, [("int8_t", "I8"), ("int", "I32")], SIGNED, [-128.0, 127.0]),
        (8, [("uint8_t", "U8"), ("uint", "U32")], 0, [0.0, 255.0]),
    ];
    each_engine(|gpu| {
        for (size, types, flags, [low, high]) in cases {
            let inputs = random_inputs(size, low, high);
            let expected = Vec::from_iter(exact_product(size, &inputs).map(|it| it as i32));
            assert_eq!(product(gpu, size, types, flags, &inputs), expected, "{types:?}");
        }
    });
}

#[test]
fn a_saturating_sum_stops_at_the_limits() {
    let mut inputs = random_inputs(8, -128.0, 127.0);
    inputs[128..].iter_mut().for_each(|it| *it = if *it < 0 { i32::MIN + 9 } else { i32::MAX - 9 });
    let clamp = |it: i64| it.clamp(i32::MIN.into(), i32::MAX.into()) as i32;
    let expected = Vec::from_iter(exact_product(8, &inputs).map(clamp));
    let types = [("int8_t", "I8"), ("int", "I32")];
    each_engine(|gpu| assert_eq!(product(gpu, 8, types, SIGNED | SATURATING, &inputs), expected));
}

#[test]
fn rows_past_the_end_of_a_buffer_read_zeros_and_are_not_written() {
    let source = "
        layout(local_size_x = 8) in;
        layout(binding = 0) buffer Short { float few[]; };
        layout(binding = 1) buffer Long { float many[]; };
        #define M matrix(F32, 8, SUM)
        declare_load(load, M, float);
        declare_store(store, M, float);
        declare_splat(splat, M, float);
        void main() {
            store(many[0], load(few[0], ROW_MAJOR, 8), ROW_MAJOR, 8);
            store(few[0], splat(3), ROW_MAJOR, 1 << 28);
        }";
    let [few, many] = Setup::new().unvalidated().same_bits(|gpu| {
        let buffers = [gpu.buffer(&[1f32; 16]), gpu.buffer(&[2f32; 64])];
        gpu.run(
            gpu.compute(&Shader::with_matrices(source), &buffers.map(|it| it.storage())),
            [1; 3],
        );
        buffers.map(|it| gpu.read::<f32>(it))
    });
    assert_eq!(few, [[3.0; 8], [1.0; 8]].concat());
    assert_eq!(many, [&[1.0; 16][..], &[0.0; 48]].concat());
}

#[test]
fn subgroups_that_all_update_one_matrix_do_so_once() {
    let source = "
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Numbers { float numbers[]; };
        #define M matrix(F32, 8, SUM)
        declare_load(load, M, float);
        declare_store(store, M, float);
        spirv_instruction(id = 129) M add(M a, M b);
        void main() { M m = load(numbers[0], ROW_MAJOR, 8); store(numbers[0], add(m, m), ROW_MAJOR, 8); }";
    Setup::new().unvalidated().run(|gpu| {
        let numbers = gpu.buffer(&[3f32; 64]);
        gpu.run(gpu.compute(&Shader::with_matrices(source), &[numbers.storage()]), [1; 3]);
        assert_eq!(gpu.read::<f32>(numbers), [6.0; 64]);
    });
}

/// The first elements of an 8×8 matrix that one instruction makes of `%a`, in which element (r, c)
/// is 8r + c. The assembler predates matrices, so their instructions are numbers.
fn first_elements(gpu: &Gpu, instruction: &str) -> Vec<f32> {
    let source = format!(
        "OpCapability Shader
        OpCapability VulkanMemoryModel
        !0x20011 6022 !0x20011 5430 !0x20011 5431 !0x20011 5432
        OpExtension \"SPV_KHR_cooperative_matrix\"
        OpExtension \"SPV_NV_cooperative_matrix2\"
        OpMemoryModel Logical Vulkan
        OpEntryPoint GLCompute %main \"main\" %buffer
        OpExecutionMode %main LocalSize 8 1 1
        OpDecorate %words ArrayStride 4
        OpMemberDecorate %block 0 Offset 0
        OpDecorate %block Block
        OpDecorate %buffer DescriptorSet 0
        OpDecorate %buffer Binding 0
        %void = OpTypeVoid
        %uint = OpTypeInt 32 0
        %float = OpTypeFloat 32
        %factor = OpConstant %float 2
        %zero = OpConstant %uint 0
        %one = OpConstant %uint 1
        %two = OpConstant %uint 2
        %subgroup = OpConstant %uint 3
        %eight = OpConstant %uint 8
        !0x71168 %sum %float %subgroup %eight %eight %two
        !0x71168 %right %float %subgroup %eight %eight %one
        %words = OpTypeRuntimeArray %float
        %block = OpTypeStruct %words
        %block_pointer = OpTypePointer StorageBuffer %block
        %word_pointer = OpTypePointer StorageBuffer %float
        %buffer = OpVariable %block_pointer StorageBuffer
        %nullary = OpTypeFunction %void
        %binary = OpTypeFunction %float %float %float
        %ternary = OpTypeFunction %float %uint %uint %float
        %add = OpFunction %float None %binary
        %x = OpFunctionParameter %float
        %y = OpFunctionParameter %float
        %add_entry = OpLabel
        %total = OpFAdd %float %x %y
        OpReturnValue %total
        OpFunctionEnd
        %weigh = OpFunction %float None %ternary
        %row = OpFunctionParameter %uint
        %column = OpFunctionParameter %uint
        %element = OpFunctionParameter %float
        %weigh_entry = OpLabel
        %down = OpConvertUToF %float %row
        %across = OpConvertUToF %float %column
        %scaled = OpFMul %float %across %element
        %weighed = OpFAdd %float %scaled %down
        OpReturnValue %weighed
        OpFunctionEnd
        %main = OpFunction %void None %nullary
        %entry = OpLabel
        %chain = OpAccessChain %word_pointer %buffer %zero %zero
        %first = OpCopyObject %word_pointer %chain ; a chain would take the numbers for indices
        !0x61169 %sum %a %first %zero %eight
        {instruction}
        !0x5116a %first %result %zero %eight
        OpReturn
        OpFunctionEnd"
    );
    let shader = Shader::assembly_for("spv1.6", ash::vk::ShaderStageFlags::COMPUTE, &source);
    let words = gpu.buffer(&Vec::from_iter((0..64u8).map(f32::from)));
    gpu.run(gpu.compute(&shader, &[words.storage()]), [1; 3]);
    gpu.read(words)[..10].to_vec()
}

#[test]
fn elements_are_transposed_scaled_mapped_and_reduced() {
    let cases = [
        ("!0x4150e %right %result %a", [0, 8, 16, 24, 32, 40, 48, 56, 1, 9]),
        ("%result = OpMatrixTimesScalar %sum %a %factor", [0, 2, 4, 6, 8, 10, 12, 14, 16, 18]),
        ("!0x514f9 %sum %result %a %weigh", [0, 1, 4, 9, 16, 25, 36, 49, 1, 10]),
        ("!0x614f6 %sum %result %a 1 %add", [28, 28, 28, 28, 28, 28, 28, 28, 92, 92]),
        ("!0x614f6 %sum %result %a 2 %add", [224, 232, 240, 248, 256, 264, 272, 280, 224, 232]),
        ("!0x614f6 %sum %result %a 3 %add", [2016; 10]),
    ];
    Setup::new().extension(c"VK_NV_cooperative_matrix2").run(|gpu| {
        for (instruction, expected) in cases {
            assert_eq!(
                first_elements(gpu, instruction),
                expected.map(|it| it as f32),
                "{instruction}"
            );
        }
    });
}
