//! Builds and updates acceleration structures.

use ash::vk::{
    self, AccelerationStructureTypeKHR as Level, BuildAccelerationStructureFlagsKHR as Flags,
    BuildAccelerationStructureModeKHR as Mode,
};

use crate::{Commands, Geometry, Gpu, Instance, Structure};

/// Describes the contents of an acceleration structure.
#[derive(Clone, Debug)]
pub struct BuildInfo {
    /// Top or bottom.
    pub level: Level,
    /// What the build prefers and allows.
    pub flags: Flags,
    /// The geometries, in the order of their indices.
    pub geometries: Vec<Geometry>,
}

impl BuildInfo {
    /// A top level if the geometry is instances, or else a bottom level. It prefers fast traces.
    pub fn new(geometries: &[Geometry]) -> Self {
        let level = match geometries.first().map(|first| first.info.geometry_type) {
            Some(vk::GeometryTypeKHR::INSTANCES) => Level::TOP_LEVEL,
            _ => Level::BOTTOM_LEVEL,
        };
        Self { level, flags: Flags::PREFER_FAST_TRACE, geometries: geometries.to_vec() }
    }

    /// Replaces the flags.
    pub fn flags(self, flags: Flags) -> Self {
        Self { flags, ..self }
    }

    /// Adds to the flags.
    pub fn allow(self, flags: Flags) -> Self {
        Self { flags: self.flags | flags, ..self }
    }

    fn each<T>(&self, field: impl Fn(&Geometry) -> T) -> Vec<T> {
        self.geometries.iter().map(field).collect()
    }

    fn raw<'a>(
        &self,
        geometries: &'a [vk::AccelerationStructureGeometryKHR<'a>],
    ) -> vk::AccelerationStructureBuildGeometryInfoKHR<'a> {
        let info = vk::AccelerationStructureBuildGeometryInfoKHR::default();
        info.ty(self.level).flags(self.flags).geometries(geometries)
    }
}

/// A build or an update that has all its memory, and is ready to be recorded.
#[derive(Clone, Debug)]
pub struct Build {
    /// The contents.
    pub info: BuildInfo,
    /// The structure that an update starts from. A build has none.
    pub source: Option<Structure>,
    /// The structure that is written.
    pub target: Structure,
    /// The address of the scratch memory.
    pub scratch: u64,
}

impl Build {
    /// Lends `action` its info, for other commands than [`Gpu::record_builds`].
    pub fn with_info<T>(
        &self,
        action: impl FnOnce(vk::AccelerationStructureBuildGeometryInfoKHR<'_>) -> T,
    ) -> T {
        action(self.raw(&self.info.each(|geometry| geometry.info)))
    }

    fn raw<'a>(
        &self,
        geometries: &'a [vk::AccelerationStructureGeometryKHR<'a>],
    ) -> vk::AccelerationStructureBuildGeometryInfoKHR<'a> {
        let info = self.info.raw(geometries).dst_acceleration_structure(self.target.handle);
        let info = info.scratch_data(vk::DeviceOrHostAddressKHR { device_address: self.scratch });
        match self.source {
            Some(source) => info.mode(Mode::UPDATE).src_acceleration_structure(source.handle),
            None => info.mode(Mode::BUILD),
        }
    }
}

impl Gpu {
    /// Builds a structure and waits.
    pub fn structure(&self, info: &BuildInfo) -> Structure {
        let target =
            self.unbuilt_structure(info.level, self.sizes(info).acceleration_structure_size);
        self.scope(|| {
            self.submit(|commands| self.record_builds(commands, &[self.build_into(target, info)]))
        });
        target
    }

    /// Builds a bottom level over one geometry, and waits.
    pub fn bottom_level(&self, geometry: Geometry) -> Structure {
        self.structure(&BuildInfo::new(&[geometry]))
    }

    /// Builds a top level and waits.
    pub fn top_level(&self, instances: &[Instance]) -> Structure {
        self.structure(&BuildInfo::new(&[self.instances(instances)]))
    }

    /// Updates a structure in place, and waits.
    pub fn refit(&self, structure: Structure, info: &BuildInfo) {
        self.scope(|| {
            let update = self.prepare_update(structure, info);
            self.submit(|commands| self.record_builds(commands, &[update]));
        });
    }

    /// Prepares a build into a new structure.
    pub fn prepare_build(&self, info: &BuildInfo) -> Build {
        let size = self.sizes(info).acceleration_structure_size;
        self.build_into(self.unbuilt_structure(info.level, size), info)
    }

    /// Prepares an update in place. Another [`target`](Build::target) leaves the source as it is.
    pub fn prepare_update(&self, structure: Structure, info: &BuildInfo) -> Build {
        let scratch = self.scratch(self.sizes(info).update_scratch_size);
        Build { info: info.clone(), source: Some(structure), target: structure, scratch }
    }

    /// The memory that a structure, its build and its updates need.
    pub fn sizes(&self, info: &BuildInfo) -> vk::AccelerationStructureBuildSizesInfoKHR<'static> {
        let geometries = info.each(|geometry| geometry.info);
        let counts = info.each(|geometry| geometry.range.primitive_count);
        let mut sizes = vk::AccelerationStructureBuildSizesInfoKHR::default();
        unsafe {
            self.structures.get_acceleration_structure_build_sizes(
                vk::AccelerationStructureBuildTypeKHR::DEVICE,
                &info.raw(&geometries),
                &counts,
                &mut sizes,
            );
        }
        sizes
    }

    fn build_into(&self, target: Structure, info: &BuildInfo) -> Build {
        let scratch = self.scratch(self.sizes(info).build_scratch_size);
        Build { info: info.clone(), source: None, target, scratch }
    }

    fn scratch(&self, size: u64) -> u64 {
        let alignment = self.structure_limits().min_acceleration_structure_scratch_offset_alignment;
        let (buffer, offset) = self.aligned_buffer(size, alignment);
        self.address(buffer) + offset
    }

    /// Records one command that builds or updates some structures.
    pub fn record_builds(&self, commands: Commands<'_>, builds: &[Build]) {
        let geometries = Vec::from_iter(builds.iter().map(|build| build.info.each(|it| it.info)));
        let ranges = Vec::from_iter(builds.iter().map(|build| build.info.each(|it| it.range)));
        let infos = Vec::from_iter(builds.iter().zip(&geometries).map(|(build, it)| build.raw(it)));
        let ranges = Vec::from_iter(ranges.iter().map(Vec::as_slice));
        unsafe {
            self.structures.cmd_build_acceleration_structures(commands.handle, &infos, &ranges)
        };
    }
}
