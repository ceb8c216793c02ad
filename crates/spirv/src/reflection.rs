//! What a pipeline needs to know of a shader without translating it.

use spirv::{BuiltIn, Dim, ImageFormat};

use crate::Choices;

/// The pipeline stage that an entry point is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ShaderStage {
    /// The vertex stage.
    Vertex,
    /// The tessellation control stage.
    TessellationControl,
    /// The tessellation evaluation stage.
    TessellationEvaluation,
    /// The geometry stage.
    Geometry,
    /// The fragment stage.
    Fragment,
    /// The compute stage.
    Compute,
    /// The task stage.
    Task,
    /// The mesh stage.
    Mesh,
    /// The ray generation stage.
    RayGeneration,
    /// The intersection stage.
    Intersection,
    /// The any-hit stage.
    AnyHit,
    /// The closest-hit stage.
    ClosestHit,
    /// The miss stage.
    Miss,
    /// The callable stage.
    Callable,
}

impl ShaderStage {
    /// The stages that run in workgroups.
    pub const WORKGROUPS: [Self; 3] = [Self::Compute, Self::Task, Self::Mesh];

    /// The stages of a ray tracing pipeline.
    pub const RAYS: [Self; 6] = [
        Self::RayGeneration,
        Self::Intersection,
        Self::AnyHit,
        Self::ClosestHit,
        Self::Miss,
        Self::Callable,
    ];
}

/// The interface and behaviour of a specialized entry point.
///
/// It covers reachable code only: what specialization constants switch off is left out.
#[derive(Clone, Debug, Default)]
pub struct Reflection {
    /// The input words that the shader reads, ordered by [`Varying::key`].
    pub inputs: Vec<Varying>,
    /// The output words that the shader may write, in the same order.
    pub outputs: Vec<Varying>,
    /// The descriptor variables that the shader accesses.
    pub descriptors: Vec<DescriptorUse>,
    /// The images that are sampled, each with its sampler, as indices into `descriptors`.
    pub sampled_pairs: Vec<(usize, usize)>,
    /// The execution modes.
    pub modes: Modes,
    /// What it was made with.
    pub choices: Choices,
    /// Bytes of shared memory that a workgroup needs.
    pub shared_size: u32,
    /// The size of the smallest scalar that is accessed in shared memory, unless that is a word.
    pub shared_granule: Option<u32>,
    /// Bytes that a task shader passes to its mesh shaders.
    pub task_payload_size: u32,
    /// The words of the largest payload or callable data, incoming or outgoing.
    pub payload_words: u32,
    /// The words of the hit's attributes.
    pub attribute_words: u32,
    /// What the shader does beyond computing its outputs.
    pub uses: Uses,
    /// The means by which its invocations may order their accesses.
    pub signals: Signals,
}

impl Reflection {
    /// Whether the shader reads any word of a built-in input.
    pub fn reads(&self, built_in: BuiltIn) -> bool {
        self.inputs.iter().any(|input| input.slot.is(built_in))
    }

    /// Whether the shader may write any word of a built-in output.
    pub fn writes(&self, built_in: BuiltIn) -> bool {
        self.outputs.iter().any(|output| output.slot.is(built_in))
    }

    /// The number of invocations in a workgroup.
    pub fn invocations(&self) -> u32 {
        self.modes.workgroup_size.iter().product()
    }

    /// Whether the subgroups of a workgroup wait for each other before they store a matrix.
    ///
    /// On a GPU they run side by side, so a shader with more subgroups than it needs gets away with
    /// updating one matrix in all of them. Real barriers would not mix with such waits.
    pub fn waits_at_matrix_stores(&self) -> bool {
        self.uses.matrix_stores && !self.uses.barriers
    }

    /// Whether the vectors of a workgroup take turns, rather than run one after another.
    pub fn takes_turns(&self) -> bool {
        self.uses.barriers || self.waits_at_matrix_stores()
    }

    /// Whether the shader can tell which invocations share its vector.
    pub fn observes_subgroups(&self) -> bool {
        self.uses.subgroups || self.reads(BuiltIn::SubgroupId) || self.reads(BuiltIn::NumSubgroups)
    }
}

/// Behaviour that limits how a stage may run a shader.
#[derive(Clone, Copy, Debug, Default)]
pub struct Uses {
    /// Workgroup control barriers.
    pub barriers: bool,
    /// Stores of cooperative matrices.
    pub matrix_stores: bool,
    /// Subgroup operations or built-ins: a vector of the shader must be one subgroup.
    pub subgroups: bool,
    /// Derivatives, implicit levels of detail or quad operations: lanes must form quads.
    pub derivatives: bool,
    /// Kill, terminate or demote.
    pub discard: bool,
    /// `OpIsHelperInvocationEXT`.
    pub helper_tests: bool,
    /// Stores or atomics to buffers or images, or printing.
    pub side_effects: bool,
    /// Stores or atomics through device addresses or variable pointers.
    pub pointer_writes: bool,
    /// `debugPrintfEXT`.
    pub printing: bool,
    /// Loops that remain after unrolling, or rays, which take as long.
    pub loops: bool,
    /// Loops that may wait for another workgroup: they have atomics, fences or coherent loads.
    pub spin_loops: bool,
    /// Push constants.
    pub push_constants: bool,
    /// Buffer device addresses.
    pub device_addresses: bool,
    /// A shared variable with an initializer: the stage zeroes shared memory for each workgroup.
    pub zeroed_shared: bool,
    /// An input decorated `Sample`, or `SampleId` or `SamplePosition`, whether read or not.
    pub sample_shading: bool,
    /// Reads of tile images.
    pub tile_images: bool,
    /// The `InterpolateAt` functions.
    pub explicit_interpolation: bool,
    /// Rays that are traced through shaders, or callable shaders.
    pub shader_calls: bool,
}

/// The means of synchronization that a shader has beside workgroup barriers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Signals {
    /// Subgroup control barriers.
    pub subgroup_barriers: bool,
    /// A fragment shader interlock.
    pub interlock: bool,
    /// Atomics on any memory.
    pub atomics: bool,
    /// Atomics on buffers or images.
    pub device_atomics: bool,
    /// A release of buffer or image memory to other workgroups.
    pub device_releases: bool,
    /// A release that no workgroup barrier follows at once.
    pub lone_releases: bool,
}

impl Signals {
    /// Whether an atomic may order accesses that lie between the same two workgroup barriers.
    pub fn pass_between_barriers(self) -> bool {
        self.atomics && self.lone_releases
    }

    /// Whether an atomic may order any accesses at all.
    pub fn pass(self) -> bool {
        self.pass_between_barriers() || self.device_atomics && self.device_releases
    }
}

/// Where one 32-bit word of a stage's interface lives.
///
/// A 16-bit value takes a word, widened. A 64-bit value takes two, the low one first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    /// A user-defined variable.
    Generic {
        /// The location, below [`MAX_LOCATIONS`](crate::limits::MAX_LOCATIONS).
        location: u32,
        /// The component, from 0 to 3.
        component: u32,
    },
    /// A fragment output with `Index` 1, for dual-source blending.
    SecondSource {
        /// The location of the first source.
        location: u32,
        /// The component, from 0 to 3.
        component: u32,
    },
    /// A built-in variable.
    BuiltIn {
        /// Which built-in.
        built_in: BuiltIn,
        /// The vector component or array element, below 12.
        index: u32,
    },
}

impl Slot {
    /// Whether this is a word of the given built-in.
    pub fn is(self, wanted: BuiltIn) -> bool {
        matches!(self, Self::BuiltIn { built_in, .. } if built_in == wanted)
    }
}

/// One word of a stage's inputs or outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Varying {
    /// Where it lives.
    pub slot: Slot,
    /// How its bits are read.
    pub kind: NumericKind,
    /// Whether it is half of a 64-bit value. Its kind is then `Uint`.
    pub wide: bool,
    /// How it is interpolated. Integers and 64-bit values are always flat.
    pub interpolation: Interpolation,
    /// Where in the pixel it is interpolated.
    pub sampling: Sampling,
    /// Whether the variable is an array over the vertices of a patch or primitive, or over the
    /// vertices or primitives of a mesh.
    pub is_arrayed: bool,
    /// Whether a mesh has one for each primitive.
    pub per_primitive: bool,
    /// The geometry shader stream.
    pub stream: u32,
    /// Where transform feedback captures it.
    pub feedback: Option<Feedback>,
}

impl Varying {
    /// What tells the words of one interface apart.
    ///
    /// A patch's own words and those of its vertices may share a slot. Vulkan forbids that, but
    /// OpenGL gives each kind its own locations, and Zink passes them on.
    pub fn key(&self) -> (Slot, bool) {
        (self.slot, self.is_arrayed)
    }
}

/// The numeric class of a word or a texel component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NumericKind {
    /// A float, held as `F32`.
    Float,
    /// A signed integer, held as `I32`.
    Sint,
    /// An unsigned integer or a Boolean, held as `I32`.
    Uint,
}

/// The interpolation decorations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Interpolation {
    /// Perspective-correct.
    Smooth,
    /// Linear in the framebuffer.
    NoPerspective,
    /// The provoking vertex's value.
    Flat,
}

/// The auxiliary storage decorations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sampling {
    /// The pixel's centre.
    Center,
    /// A point inside both the pixel and the primitive.
    Centroid,
    /// The sample being shaded.
    Sample,
}

/// The place of an output word in a transform feedback buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Feedback {
    /// The buffer's binding.
    pub buffer: u32,
    /// The word's byte offset within a vertex.
    pub offset: u32,
    /// The bytes from one vertex to the next.
    pub stride: u32,
}

/// A descriptor variable, and what the shader does with it. All descriptors of one type that it
/// takes straight from a heap count as one variable.
#[derive(Clone, Debug)]
pub struct DescriptorUse {
    /// The descriptor set.
    pub set: u32,
    /// The binding within the set.
    pub binding: u32,
    /// What the variable holds.
    pub kind: DescriptorKind,
    /// Whether it is a whole heap, in which case an element is a byte offset.
    pub is_heap: bool,
    /// Whether it is decorated `NonWritable`.
    pub is_read_only: bool,
    /// The array elements that are accessed with constant indices, without repeats.
    pub elements: Vec<u32>,
    /// Whether any access has an index that is not a constant.
    pub dynamically_indexed: bool,
    /// Whether the shader stores or does atomics through it.
    pub written: bool,
    /// The `InputAttachmentIndex` decoration.
    pub input_attachment: Option<u32>,
}

/// One of the two descriptor heaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Heap {
    /// The heap of images and buffers.
    Resource,
    /// The heap of samplers.
    Sampler,
}

impl Heap {
    /// The bytes of any descriptor in either heap.
    pub const DESCRIPTOR_SIZE: u32 = 32;
}

/// What a descriptor variable holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DescriptorKind {
    /// A uniform buffer or an inline uniform block.
    UniformBuffer,
    /// A storage buffer.
    StorageBuffer,
    /// A sampler.
    Sampler,
    /// A sampled or storage image, a texel buffer or an input attachment.
    Image(ImageType),
    /// An image together with its sampler.
    CombinedImageSampler(ImageType),
    /// A top-level acceleration structure.
    AccelerationStructure,
}

/// An `OpTypeImage`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ImageType {
    /// The dimensionality: 1D, 2D, 3D, cube, buffer or subpass data.
    pub dim: Dim,
    /// Whether it has layers.
    pub arrayed: bool,
    /// Whether it has samples.
    pub multisampled: bool,
    /// Whether it is a storage image, a storage texel buffer or an input attachment.
    pub storage: bool,
    /// The declared format, which may be `Unknown`.
    pub format: ImageFormat,
    /// The class of its texels' components.
    pub kind: NumericKind,
    /// Whether components are 64-bit integers, held as `I64`.
    pub wide: bool,
}

impl ImageType {
    /// The number of coordinates that a sampling instruction takes, without the layer.
    pub fn dimensions(&self) -> usize {
        match self.dim {
            Dim::Dim1D | Dim::DimBuffer => 1,
            Dim::Dim3D | Dim::DimCube => 3,
            _ => 2,
        }
    }
}

/// The execution modes of an entry point. Those it does not declare are `None`, zero or false.
#[derive(Clone, Copy, Debug, Default)]
pub struct Modes {
    /// The workgroup's size; at least 1 on each axis in a stage that has workgroups.
    pub workgroup_size: [u32; 3],
    /// How a compute shader's invocations form quads.
    pub derivative_group: Option<DerivativeGroup>,
    /// A geometry shader's input primitive, or the tessellation domain.
    pub input_primitive: Option<InputPrimitive>,
    /// A geometry or mesh shader's output primitive.
    pub output_primitive: Option<OutputPrimitive>,
    /// The vertices of an output patch, or the most that a geometry or mesh shader emits.
    pub output_vertices: Option<u32>,
    /// The most primitives that a mesh shader emits.
    pub output_primitives: Option<u32>,
    /// A geometry shader's invocations for each primitive.
    pub invocations: Option<u32>,
    /// The tessellation spacing.
    pub spacing: Option<Spacing>,
    /// The winding of tessellated triangles.
    pub vertex_order: Option<VertexOrder>,
    /// Whether the tessellator emits points.
    pub point_mode: bool,
    /// Whether outputs are captured by transform feedback.
    pub transform_feedback: bool,
    /// Whether depth and stencil tests come before the shader.
    pub early_fragment_tests: bool,
    /// Whether the input sample mask shows the results of early tests.
    pub post_depth_coverage: bool,
}

/// How a compute shader's invocations form quads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DerivativeGroup {
    /// Squares of 2×2 local invocation IDs.
    Quads,
    /// Runs of four local invocation indices.
    Linear,
}

/// A geometry shader's input primitive, or the tessellation domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputPrimitive {
    /// Points.
    Points,
    /// Lines.
    Lines,
    /// Lines with adjacency.
    LinesAdjacency,
    /// Triangles, or the triangle domain.
    Triangles,
    /// Triangles with adjacency.
    TrianglesAdjacency,
    /// The quad domain.
    Quads,
    /// The isoline domain.
    Isolines,
}

/// The output primitive of a geometry shader, which emits strips of them, or of a mesh shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputPrimitive {
    /// Points.
    Points,
    /// Lines.
    Lines,
    /// Triangles.
    Triangles,
}

/// The tessellation spacing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Spacing {
    /// `SpacingEqual`.
    Equal,
    /// `SpacingFractionalEven`.
    FractionalEven,
    /// `SpacingFractionalOdd`.
    FractionalOdd,
}

/// The winding of tessellated triangles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum VertexOrder {
    /// `VertexOrderCw`.
    Clockwise,
    /// `VertexOrderCcw`.
    CounterClockwise,
}
