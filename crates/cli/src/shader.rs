//! `tuff shader`: compiles the entry points of a SPIR-V module, and shows the result.
//!
//! In an application a shader is compiled for the state that is bound, inside its stage's loop.
//! Here it stands alone: its inputs and outputs are arrays, and its descriptors are typical ones.

use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use tuff_descriptor::Interface;
use tuff_engine::Engine;
use tuff_host::{DebugFlags, Settings};
use tuff_ir::{Address, Builder, Function, Type, Val};
use tuff_os::process::RedirectedStderr;
use tuff_runtime::{Runtime, ShaderResources};
use tuff_spirv::{Module, NumericKind, Outputs, Shader, ShaderStage, Stage, Varying};
use tuff_trace::Invocation;

use crate::failure::{Context, Result};

#[derive(clap::Args)]
pub struct Args {
    /// The SPIR-V module
    file: PathBuf,
    /// Show only this entry point
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let file = args.file.display();
    let words = File::open(&args.file).and_then(|mut file| ash::util::read_spv(&mut file));
    let module = Module::new(&words.context(format_args!("cannot read {file} as SPIR-V"))?)
        .context(&file)?;
    let mut entries = module.entry_points();
    entries.retain(|(_, name)| args.entry.as_ref().is_none_or(|wanted| wanted == name));
    entries.first().ok_or("there is no such entry point").context(&file)?;

    let settings = Settings {
        debug: DebugFlags { ir: true, asm: true, ..DebugFlags::default() },
        ..Settings::from_environment()
    };
    let runtime = Runtime::new(Arc::new(Engine::new(&settings)), None);
    for (stage, name) in entries {
        let shader = Shader::new(&module, stage, &name, &[]).context(&file)?;
        let function = translate(&shader, &format!("{stage:?} {name}"), &runtime).context(&file)?;
        with_stderr_on_stdout(|| runtime.engine().compile(function))?.context(&file)?;
    }
    Ok(ExitCode::SUCCESS)
}

/// The engine logs its listings, and here they are the output.
fn with_stderr_on_stdout<T>(action: impl FnOnce() -> T) -> io::Result<T> {
    let _redirected = RedirectedStderr::to(tuff_os::lend(&io::stdout()))?;
    Ok(action())
}

fn translate(
    shader: &Shader,
    name: &str,
    runtime: &Runtime,
) -> std::result::Result<Function, tuff_spirv::Error> {
    let b = &Builder::new(name, 8);
    let (interface, key) = Interface::typical(shader.reflection());
    let mut resources = ShaderResources::new(b, &interface, &key, b.argument(0), runtime);
    if ShaderStage::RAYS.contains(&shader.stage()) {
        let mut stage = Invocation::new(shader.stage(), b.argument(1), b.argument(2));
        shader.translate(b, &mut resources, &mut stage)?;
    } else {
        let mut stage = Arrays { b, inputs: 0, outputs: 0 };
        let outputs = shader.translate(b, &mut resources, &mut stage)?;
        stage.emit_vertex(0, &outputs);
    }
    Ok(b.finish())
}

/// A stage that reads each input word from a vector of its own, and writes outputs likewise.
struct Arrays<'b> {
    b: &'b Builder,
    inputs: u32,
    outputs: u32,
}

impl<'b> Arrays<'b> {
    fn vector(&self, argument: usize, index: u32) -> Address<'b> {
        Address::new(self.b.argument(argument), (self.b.lane() + 8 * index) * 4)
    }

    fn write(&mut self, word: Val<'b>) {
        self.b.store(self.vector(2, self.outputs), word);
        self.outputs += 1;
    }
}

impl<'b> Stage<'b> for Arrays<'b> {
    fn input(&mut self, input: &Varying, _vertex: Option<Val<'b>>) -> Option<Val<'b>> {
        let ty = if input.kind == NumericKind::Float { Type::F32 } else { Type::I32 };
        self.inputs += 1;
        Some(self.b.load(ty, self.vector(1, self.inputs - 1)))
    }

    fn shared_memory(&mut self) -> Option<Val<'b>> {
        Some(self.b.argument(3))
    }

    fn store_output(&mut self, _output: &Varying, _vertex: Option<Val<'b>>, value: Val<'b>) {
        self.write(value);
    }

    fn emit_vertex(&mut self, _stream: u32, outputs: &Outputs<'b>) {
        outputs.words.iter().for_each(|&(_, word)| self.write(word));
    }
}
