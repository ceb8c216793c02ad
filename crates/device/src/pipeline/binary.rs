//! The binaries of pipelines and of shader objects.
//!
//! Machine code is made when commands execute, so a binary holds what a shader is made from: its
//! module, entry point, specialization constants and mappings. After the build's UUID and a hash of
//! the rest come those of each shader, as lists of bytes that each start with their length.

use std::sync::Arc;

use ash::vk;
use bytemuck::Pod;
use tuff_descriptor::BindingMapping;
use tuff_spirv::Specialization;

use super::{EntryPoint, ModuleIdentifier, ShaderModule};
use crate::Object;
use crate::capability::BUILD_UUID;

/// All that a shader is made from.
#[derive(Clone, Debug)]
pub struct ShaderSource {
    /// Its code.
    pub module: Arc<ShaderModule>,
    /// Its entry point in that.
    pub entry_point: EntryPoint,
    /// What places its descriptors, if it uses heaps.
    pub mappings: Vec<BindingMapping>,
}

/// The shaders of a pipeline in their order, or the one of a shader object.
#[derive(Clone, Debug, Default)]
pub struct Binary(pub Vec<ShaderSource>);

impl Object for Binary {}

fn append<T: Pod>(bytes: &mut Vec<u8>, list: &[T]) {
    bytes.extend((size_of_val(list) as u32).to_le_bytes());
    bytes.extend(bytemuck::cast_slice(list));
}

/// Takes the list that [`append`] wrote off the front of `bytes`.
fn take<T: Pod>(bytes: &mut &[u8]) -> Option<Vec<T>> {
    let (length, rest) = bytes.split_first_chunk()?;
    let list;
    (list, *bytes) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
    Some(list.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect())
}

impl EntryPoint {
    /// Appends it, with its mappings, to a binary or to what a key is made of.
    pub fn append_to(&self, bytes: &mut Vec<u8>, mappings: &[BindingMapping]) {
        let constants = self.constants.iter().map(|it| [it.id.into(), it.bits]);
        append(bytes, &[self.stage.as_raw()]);
        append(bytes, self.name.as_bytes());
        append(bytes, &Vec::<[u64; 2]>::from_iter(constants));
        append(bytes, mappings);
    }
}

impl ShaderSource {
    fn take(bytes: &mut &[u8]) -> Option<Self> {
        let stage = vk::ShaderStageFlags::from_raw(*take(bytes)?.first()?);
        let name = String::from_utf8(take(bytes)?).ok()?;
        let constants = take::<[u64; 2]>(bytes)?.into_iter();
        let constants =
            constants.map(|[id, bits]| Specialization { id: id as u32, bits }).collect();
        Some(Self {
            entry_point: EntryPoint { stage, name, constants },
            mappings: take(bytes)?,
            module: Arc::new(ShaderModule::new(&take(bytes)?).ok()?),
        })
    }
}

impl Binary {
    /// The binary that some bytes hold, unless they are damaged or come from another build.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let (hash, mut rest) = bytes.strip_prefix(&BUILD_UUID)?.split_first_chunk()?;
        let mut sources = (*hash == ShaderModule::identify(rest)).then(Vec::new)?;
        while !rest.is_empty() {
            sources.push(ShaderSource::take(&mut rest)?);
        }
        Some(Self(sources))
    }

    /// Its key, and the bytes that the application may save.
    pub fn serialize(&self) -> (ModuleIdentifier, Vec<u8>) {
        let mut contents = Vec::new();
        for ShaderSource { module, entry_point, mappings } in &self.0 {
            entry_point.append_to(&mut contents, mappings);
            append(&mut contents, module.words());
        }
        let hash = ShaderModule::identify(&contents);
        (hash, [&BUILD_UUID[..], &hash, &contents].concat())
    }
}
