//! Shader objects.

use ash::ext::shader_object::{Device as Calls, NAME};
use ash::vk::{self, ShaderCodeTypeEXT as Code, ShaderStageFlags as Stage};
use harness::{Commands, FULL_SCREEN, Gpu, ImageInfo, Pass, Setup, Shader};

fn create(gpu: &Gpu, stage: Stage, kind: Code, code: &[u8]) -> Result<vk::ShaderEXT, vk::Result> {
    let next = if stage == Stage::VERTEX { Stage::FRAGMENT } else { Stage::empty() };
    let info = vk::ShaderCreateInfoEXT::default().stage(stage).next_stage(next).name(c"main");
    let (infos, mut shader) = ([info.code_type(kind).code(code)], vk::ShaderEXT::null());
    let create = Calls::new(&gpu.instance, &gpu.device).fp().create_shaders_ext;
    unsafe { create(gpu.device.handle(), 1, infos.as_ptr(), std::ptr::null(), &mut shader) }
        .result()?;
    Ok(gpu.own(shader))
}

fn compile(gpu: &Gpu, stage: Stage, source: &str) -> vk::ShaderEXT {
    create(gpu, stage, Code::SPIRV, bytemuck::cast_slice(&Shader::glsl(stage, source).words))
        .unwrap()
}

fn painting(gpu: &Gpu, value: u32) -> vk::ShaderEXT {
    let source = format!("layout(location = 0) out uint color; void main() {{ color = {value}; }}");
    compile(gpu, Stage::FRAGMENT, &source)
}

fn binary(gpu: &Gpu, shader: vk::ShaderEXT) -> Vec<u8> {
    unsafe { Calls::new(&gpu.instance, &gpu.device).get_shader_binary_data(shader) }.unwrap()
}

/// Draws a row with one pixel for each fragment shader, all behind the same vertex shader.
fn row(gpu: &Gpu, fragments: &[vk::ShaderEXT]) -> Vec<u32> {
    let image = gpu.image(ImageInfo::flat(vk::Format::R32_UINT, [fragments.len() as u32, 1]));
    let pass = Pass::new().cleared(gpu.view(image.whole()), [0u32; 4]);
    let (calls, vertex) =
        (Calls::new(&gpu.instance, &gpu.device), compile(gpu, Stage::VERTEX, FULL_SCREEN));
    let viewport = vk::Viewport::default().width(fragments.len() as f32).height(1.0);
    gpu.submit(|commands @ Commands { handle, device }| {
        commands.render(&pass, || unsafe {
            calls.cmd_bind_shaders(handle, &[Stage::VERTEX], &[vertex]);
            calls.cmd_set_viewport_with_count(handle, &[viewport]);
            calls.cmd_set_primitive_topology(handle, vk::PrimitiveTopology::TRIANGLE_LIST);
            calls.cmd_set_rasterization_samples(handle, vk::SampleCountFlags::TYPE_1);
            calls.cmd_set_sample_mask(handle, vk::SampleCountFlags::TYPE_1, &[1]);
            calls.cmd_set_color_write_mask(handle, 0, &[vk::ColorComponentFlags::R]);
            for (x, &fragment) in (0..).zip(fragments) {
                let extent = vk::Extent2D { width: 1, height: 1 };
                calls.cmd_set_scissor_with_count(
                    handle,
                    &[vk::Rect2D { offset: vk::Offset2D { x, y: 0 }, extent }],
                );
                calls.cmd_bind_shaders(handle, &[Stage::FRAGMENT], &[fragment]);
                device.cmd_draw(handle, 3, 1, 0, 0);
            }
        });
    });
    gpu.download(image, 0)
}

/// The validation layer wants each of some fifty states set, where the tests leave most at zero.
fn setup() -> Setup {
    Setup::new().unvalidated().extension(NAME)
}

#[test]
fn one_stage_changes_between_draws() {
    setup().run(|gpu| {
        let [one, two] = [1, 2].map(|value| painting(gpu, value));
        assert_eq!(row(gpu, &[one, two, vk::ShaderEXT::null(), one]), [1, 2, 0, 1]);
    });
}

#[test]
fn only_an_intact_binary_of_the_same_stage_is_compatible() {
    let saved = setup().once(|gpu| binary(gpu, painting(gpu, 7)));
    setup().once(|gpu| {
        assert_eq!(row(gpu, &[create(gpu, Stage::FRAGMENT, Code::BINARY, &saved).unwrap()]), [7]);
        let refused = Err(vk::Result::INCOMPATIBLE_SHADER_BINARY_EXT);
        assert_eq!(create(gpu, Stage::VERTEX, Code::BINARY, &saved), refused);
        for place in (0..saved.len()).step_by(13) {
            let mut damaged = saved.clone();
            damaged[place] ^= 0x40;
            assert_eq!(create(gpu, Stage::FRAGMENT, Code::BINARY, &damaged), refused);
        }
    });
}
