//! Acceleration structures: their memory, their copies and the queries about them.

use ash::vk::{
    self, AccelerationStructureTypeKHR as Level, CopyAccelerationStructureModeKHR as Mode,
};

use crate::{Binding, Buffer, Commands, Gpu};

/// An acceleration structure in a buffer of its own.
#[derive(Clone, Copy, Debug)]
pub struct Structure {
    /// The handle.
    pub handle: vk::AccelerationStructureKHR,
    /// Top or bottom.
    pub level: Level,
    /// The buffer, which it fills.
    pub buffer: Buffer,
    /// The address by which instances refer to it.
    pub address: u64,
}

impl Structure {
    /// Binds it as a descriptor.
    pub fn binding(self) -> Binding {
        Binding::structure(self.handle)
    }
}

impl Gpu {
    /// A structure of `size` bytes that nothing has been built in.
    pub fn unbuilt_structure(&self, level: Level, size: u64) -> Structure {
        let buffer = self.uninitialized_buffer(size as usize);
        let info = vk::AccelerationStructureCreateInfoKHR::default().ty(level);
        let info = info.buffer(buffer.handle).size(size);
        let handle = unsafe { self.structures.create_acceleration_structure(&info, None) };
        let handle = self.own(handle.expect("vkCreateAccelerationStructureKHR"));
        let info = vk::AccelerationStructureDeviceAddressInfoKHR::default();
        let info = info.acceleration_structure(handle);
        let address = unsafe { self.structures.get_acceleration_structure_device_address(&info) };
        Structure { handle, level, buffer, address }
    }

    /// A copy of a structure.
    pub fn cloned(&self, source: Structure) -> Structure {
        self.copied(source, source.buffer.size as u64, Mode::CLONE)
    }

    /// A compacted copy of a structure that was built to allow one.
    pub fn compacted(&self, source: Structure) -> Structure {
        let query = vk::QueryType::ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR;
        self.copied(source, self.query_structure(source, query), Mode::COMPACT)
    }

    fn copied(&self, source: Structure, size: u64, mode: Mode) -> Structure {
        let target = self.unbuilt_structure(source.level, size);
        self.submit(|commands| self.record_copy(commands, source, target, mode));
        target
    }

    /// A property of a built structure, such as its compacted or its serialized size.
    pub fn query_structure(&self, structure: Structure, query: vk::QueryType) -> u64 {
        self.scope(|| unsafe {
            let info = vk::QueryPoolCreateInfo::default().query_type(query).query_count(1);
            let pool = self.own(self.device.create_query_pool(&info, None).unwrap());
            self.submit(|commands| {
                self.device.cmd_reset_query_pool(commands.handle, pool, 0, 1);
                self.structures.cmd_write_acceleration_structures_properties(
                    commands.handle,
                    &[structure.handle],
                    query,
                    pool,
                    0,
                );
            });
            let (mut value, flags) = ([0], vk::QueryResultFlags::TYPE_64);
            self.device.get_query_pool_results(pool, 0, &mut value, flags).unwrap();
            value[0]
        })
    }

    /// Records a command that clones or compacts a structure.
    pub fn record_copy(
        &self,
        commands: Commands<'_>,
        source: Structure,
        target: Structure,
        mode: Mode,
    ) {
        let info = vk::CopyAccelerationStructureInfoKHR::default().mode(mode);
        let info = info.src(source.handle).dst(target.handle);
        unsafe { self.structures.cmd_copy_acceleration_structure(commands.handle, &info) };
    }
}
