//! The accesses of commands that build and copy acceleration structures.
//!
//! Which bytes of a structure, of scratch memory or of an array of vertices they touch is each
//! driver's own affair, so the first word stands for the whole.

use ash::vk::{AccessFlags2 as Type, PipelineStageFlags2 as Stage};
use parking_lot::Mutex;
use rustc_hash::FxHashSet;
use tuff_check::Scope;
use tuff_memory::handle::look_up;
use tuff_memory::{InFlight, Span};
use tuff_ray::Reach;

use super::{Audit, addresses};
use crate::command::{Access, RayCommand, Resource};

const BUILD: Stage = Stage::ACCELERATION_STRUCTURE_BUILD_KHR;

/// Follows the device addresses of builds, and notes them.
pub(crate) struct NotedReach<'a> {
    work: &'a InFlight,
    inputs: Mutex<FxHashSet<u64>>,
    structures: Mutex<FxHashSet<u64>>,
}

impl<'a> NotedReach<'a> {
    pub fn new(work: &'a InFlight) -> Self {
        Self { work, inputs: Mutex::default(), structures: Mutex::default() }
    }
}

impl Reach for NotedReach<'_> {
    fn bytes(&self, address: u64, size: u64) -> Option<Span<'_>> {
        self.inputs.lock().insert(address);
        self.work.bytes(address, size)
    }

    fn structure(&self, reference: u64) -> u64 {
        self.structures.lock().insert(reference);
        self.work.structure(reference)
    }
}

impl Audit {
    /// Notes what some builds have read.
    pub(in crate::exec) fn note_build_inputs(
        &mut self,
        NotedReach { inputs, structures, .. }: NotedReach<'_>,
    ) {
        for address in inputs.into_inner() {
            self.note_first_word(Type::SHADER_READ, "the geometry of a build", address);
        }
        for address in structures.into_inner() {
            self.note_first_word(
                Type::ACCELERATION_STRUCTURE_READ_KHR,
                "a bottom-level structure",
                address,
            );
        }
    }

    fn note_first_word(&mut self, access: Type, object: &str, device_address: u64) {
        if let Some(target) = look_up(device_address) {
            let word = target.address..target.address + target.size.min(4);
            self.footprint(Scope::new(BUILD, access), object).add(word);
        }
    }

    pub(super) fn add_ray_command(&mut self, command: &RayCommand) {
        for Access { resource, scope } in command.accesses() {
            if let Resource::Buffer { buffer, offset, .. } = resource {
                let object = format!("an acceleration structure in buffer {}", buffer.name);
                self.footprint(scope, &object).add(addresses(buffer.span().clamp(offset, 4)));
            }
        }
        if let RayCommand::Build(builds) = command {
            for build in builds {
                self.note_first_word(
                    Type::ACCELERATION_STRUCTURE_WRITE_KHR,
                    "scratch memory",
                    build.scratch,
                );
            }
        }
    }
}
