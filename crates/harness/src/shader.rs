//! Shaders, compiled when they are first used by `glslangValidator` or `spirv-as`.

use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::{fs, thread};

use ash::vk::{self, ShaderStageFlags as Stage};

use crate::driver::cached;

const STAGES: [(Stage, &str); 14] = [
    (Stage::TASK_EXT, "task"),
    (Stage::MESH_EXT, "mesh"),
    (Stage::VERTEX, "vert"),
    (Stage::TESSELLATION_CONTROL, "tesc"),
    (Stage::TESSELLATION_EVALUATION, "tese"),
    (Stage::GEOMETRY, "geom"),
    (Stage::FRAGMENT, "frag"),
    (Stage::COMPUTE, "comp"),
    (Stage::RAYGEN_KHR, "rgen"),
    (Stage::INTERSECTION_KHR, "rint"),
    (Stage::ANY_HIT_KHR, "rahit"),
    (Stage::CLOSEST_HIT_KHR, "rchit"),
    (Stage::MISS_KHR, "rmiss"),
    (Stage::CALLABLE_KHR, "rcall"),
];

/// SPIR-V for one stage, whose entry point is `main`.
#[derive(Clone, Debug)]
pub struct Shader {
    /// The stage.
    pub stage: Stage,
    /// The module.
    pub words: Vec<u32>,
    /// The values of specialization constants 0, 1 and so on.
    pub constants: Vec<u32>,
}

impl Shader {
    /// Compiles GLSL. A source without a `#version` line gets version 460, and the
    /// extension that its stage needs.
    pub fn glsl(stage: Stage, source: &str) -> Self {
        Self::glsl_with(&[], stage, source)
    }

    /// The same, with more options for the compiler, such as `-g`.
    pub fn glsl_with(options: &[&str], stage: Stage, source: &str) -> Self {
        let (_, extension) = STAGES.iter().find(|(known, _)| *known == stage).expect("one stage");
        let version = match source.contains("#version") {
            true => "",
            false if (Stage::ALL_GRAPHICS | Stage::COMPUTE).contains(stage) => {
                "#version 460\n#line 1\n"
            }
            false if (Stage::TASK_EXT | Stage::MESH_EXT).contains(stage) => {
                "#version 460\n#extension GL_EXT_mesh_shader : require\n#line 1\n"
            }
            false => "#version 460\n#extension GL_EXT_ray_tracing : require\n#line 1\n",
        };
        let command = [&["glslangValidator", "--target-env", "vulkan1.2"], options].concat();
        Self::compile(stage, &command, &format!("{version}{source}"), extension)
    }

    /// Compiles a GLSL file, whose extension names the stage. It may `#include "other files"`.
    pub fn file(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        let known =
            STAGES.iter().find(|(_, known)| path.extension().is_some_and(|it| it == *known));
        Self::glsl(known.expect("a stage's extension").0, &with_includes(path, &mut Vec::new()))
    }

    /// Compiles a GLSL compute shader.
    pub fn compute(source: &str) -> Self {
        Self::glsl(Stage::COMPUTE, source)
    }

    /// Assembles SPIR-V text, as SPIR-V 1.3, where an entry point lists only inputs and outputs.
    pub fn assembly(stage: Stage, source: &str) -> Self {
        Self::assembly_for("spv1.3", stage, source)
    }

    /// Assembles SPIR-V text for a version, such as `spv1.6`.
    pub fn assembly_for(version: &str, stage: Stage, source: &str) -> Self {
        Self::compile(stage, &["spirv-as", "--target-env", version], source, "spvasm")
    }

    /// Sets specialization constants 0, 1 and so on.
    pub fn specialized(self, constants: &[u32]) -> Self {
        Self { constants: constants.to_vec(), ..self }
    }

    fn compile(stage: Stage, command: &[&str], source: &str, extension: &str) -> Self {
        let key = (command, source, extension);
        let module = cached("shaders", &key, "spv", || {
            run_compiler(command, &cached("shaders", &key, extension, || source.into()))
        });
        let words = ash::util::read_spv(&mut fs::File::open(module).unwrap()).unwrap();
        Self { stage, words, constants: Vec::new() }
    }

    pub(crate) fn constant_entries(&self) -> Vec<vk::SpecializationMapEntry> {
        let entry = |id| vk::SpecializationMapEntry { constant_id: id, offset: 4 * id, size: 4 };
        (0..self.constants.len() as u32).map(entry).collect()
    }
}

/// A file's text, with each file that it includes pasted in once. The compiler is not left to do
/// that, since the cache must notice a change to any of them.
fn with_includes(path: &Path, seen: &mut Vec<PathBuf>) -> String {
    let path = path.canonicalize().unwrap_or_else(|e| panic!("{}: {e}", path.display()));
    if seen.contains(&path) {
        return String::new();
    }
    seen.push(path.clone());
    let expand = |line: &str| match line.strip_prefix("#include ") {
        Some(name) => with_includes(&path.with_file_name(name.trim_matches('"')), seen),
        None => format!("{line}\n"),
    };
    fs::read_to_string(&path).unwrap().lines().map(expand).collect()
}

fn run_compiler(command: &[&str], source: &Path) -> Vec<u8> {
    let module = source.with_extension(format!("{}-{:?}", process::id(), thread::current().id()));
    let run =
        Command::new(command[0]).args(&command[1..]).arg("-o").args([&module, source]).output();
    let run = run.unwrap_or_else(|e| panic!("{}: {e}; scripts/test installs it", command[0]));
    let complaints = [run.stdout, run.stderr].concat();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&complaints));
    let bytes = fs::read(&module).unwrap();
    fs::remove_file(module).unwrap();
    bytes
}
