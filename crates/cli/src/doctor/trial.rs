//! A dispatch and a draw through the real loader.

use std::io::{Cursor, Write};
use std::path::Path;
use std::process::ExitCode;

use ash::vk::{self, ShaderStageFlags as Stage};
use harness::{Driver, Gpu, GraphicsInfo, Image, ImageInfo, Pass, Setup, Shader};
use tuff_host::log;

use crate::failure::{Failure, Result};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Trial {
    Dispatch,
    Draw,
}

impl Trial {
    pub fn run(self, manifest: &Path, out: &mut impl Write) -> Result<ExitCode> {
        // The client panics when a call fails, and the doctor wants that in one line.
        std::panic::set_hook(Box::new(|panic| {
            log!("{}", panic.payload_as_str().unwrap_or("unknown cause"))
        }));
        let setup = Setup::on(&Driver::at(manifest)).unvalidated();
        let caps = ["TUFF_API_VERSION", "TUFF_HIDE_EXTENSIONS", "TUFF_HIDE_FORMATS"];
        let gpu = caps.into_iter().fold(setup, |setup, name| setup.setting(name, "")).open();
        let info = ImageInfo::volume(vk::Format::R32_UINT, [1, 1, 3]);
        let volume =
            gpu.image_with(info.flags(vk::ImageCreateFlags::TYPE_2D_ARRAY_COMPATIBLE), &[0u32; 3]);
        let description = match self {
            Self::Dispatch => dispatch(&gpu, volume),
            Self::Draw => draw(&gpu, volume),
        };
        let texels = gpu.download::<u32>(volume, 0);
        if texels != [0, 7, 0] {
            return Err(Failure::new(format!("the result is {texels:?}, and should be [0, 7, 0]")));
        }
        writeln!(out, "{description}")?;
        Ok(ExitCode::SUCCESS)
    }
}

/// Users have no shader compiler, so each module is kept beside its source.
fn shader(stage: Stage, module: &[u8]) -> Shader {
    let words = ash::util::read_spv(&mut Cursor::new(module)).expect("the module is SPIR-V");
    Shader { stage, words, constants: Vec::new() }
}

fn dispatch(gpu: &Gpu, volume: Image) -> &'static str {
    let shader = shader(Stage::COMPUTE, include_bytes!("seven.comp.spv"));
    gpu.run(gpu.compute(&shader, &[gpu.view(volume.whole().sliced(1, 1)).storage()]), [1; 3]);
    "wrote through a sliced view"
}

fn draw(gpu: &Gpu, volume: Image) -> &'static str {
    let vertex = shader(Stage::VERTEX, include_bytes!("seven.vert.spv"));
    let fragment = shader(Stage::FRAGMENT, include_bytes!("seven.frag.spv"));
    let pass = Pass::new().color(gpu.view(volume.whole().layer(1)));
    gpu.draw(&GraphicsInfo::of(vec![vertex, fragment]), &pass, &[], 3);
    "drew into a slice"
}
