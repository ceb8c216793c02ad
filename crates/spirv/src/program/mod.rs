//! A module parsed for one entry point: its types, constants, variables and functions.
//!
//! Function bodies stay as words. Only their blocks and loops are indexed here.

pub mod constants;
mod decorations;
pub mod entry;
pub mod float_controls;
pub mod functions;
pub mod globals;
pub mod induction;
pub mod interface;
mod matrix_layout;
pub mod outlining;
pub mod size;
pub mod sources;
pub mod structure;
pub mod types;

use rustc_hash::FxHashMap;
use spirv::{AddressingModel, BuiltIn, Capability, MemoryModel, Op};

use self::constants::Constant;
use self::decorations::DecorationTable;
use self::entry::EntryPoint;
use self::functions::Function;
use self::globals::Global;
use self::types::Type;
use crate::error::{Error, Fallible, Fault, require};
use crate::module::{Id, Instruction, Module};
use crate::reflection::{DescriptorUse, ShaderStage};
use crate::shader::{Choices, Specialization};

/// What an ID stands for. The numbers index the program's tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition {
    Missing,
    Type(u32),
    Constant(u32),
    Global(u32),
    Function(u32),
    /// A label, with its block's place in its function.
    Block(u32),
    /// A result in a function, a string or debug information, by its instruction's first word.
    Instruction(u32),
    InstructionSet(InstructionSet),
}

/// An extended instruction set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionSet {
    Glsl,
    TrinaryMinMax,
    DebugPrintf,
    DebugInfo,
    NonSemantic,
}

#[derive(Debug)]
pub struct Program {
    pub module: Module,
    pub stage: ShaderStage,
    pub choices: Choices,
    pub entry: EntryPoint,
    pub decorations: DecorationTable,
    pub globals: Vec<Global>,
    /// Whether shared memory is laid out explicitly.
    pub has_shared_blocks: bool,
    /// Whether the module uses the Vulkan memory model, in which any access can be coherent.
    pub has_vulkan_memory_model: bool,
    /// Whether each cooperative matrix is kept as its transpose.
    pub transposes_matrices: bool,
    /// If the module uses descriptor heaps, the variable that each descriptor type stands for.
    heap_variables: Option<FxHashMap<Id, DescriptorUse>>,
    definitions: Vec<Definition>,
    types: Vec<Type>,
    constants: Vec<Constant>,
    constant_scalars: usize,
    functions: Vec<Function>,
}

impl Program {
    pub fn parse(
        module: &Module,
        stage: ShaderStage,
        name: &str,
        specializations: &[Specialization],
        choices: Choices,
    ) -> Result<Self, Error> {
        let entry = module
            .instructions()
            .find_map(|instruction| EntryPoint::matching(instruction, stage, name))
            .ok_or_else(|| Fault::NoEntryPoint(name.into()))?;
        let mut program = Self {
            module: module.clone(),
            stage,
            entry,
            choices,
            decorations: DecorationTable::default(),
            globals: Vec::new(),
            has_shared_blocks: false,
            has_vulkan_memory_model: false,
            transposes_matrices: false,
            heap_variables: None,
            definitions: vec![Definition::Missing; module.bound()],
            types: Vec::new(),
            constants: Vec::new(),
            constant_scalars: 0,
            functions: Vec::new(),
        };
        program.decorations.heeds_precision = choices.shuffle.is_some();
        let mut modes = Vec::new();
        let mut workgroup_size = None;
        let mut instructions = module.instructions();
        while let Some(instruction) = instructions.next() {
            match (instruction.op, instruction.operands) {
                (Op::Function, _) => program.declare_function(instruction, &mut instructions)?,
                (Op::ExecutionMode | Op::ExecutionModeId, &[function, ..])
                    if function != program.entry.function => {}
                // These name constants, which come later. Constants in turn obey the other modes.
                (Op::ExecutionModeId, _) => modes.push(instruction),
                (op, operands) => {
                    let declared = program.declare(instruction, specializations);
                    declared.map_err(|fault| fault.at(instruction.place()))?;
                    if op.is_constant() && program.is_workgroup_size(operands[1]) {
                        workgroup_size = Some(operands[1]);
                    }
                }
            }
        }
        program.add_sizes_of_calls();
        program.transposes_matrices = program.suits_matrices_by_column();
        for mode in modes {
            program.apply_mode(mode).map_err(|fault| fault.at(mode.place()))?;
        }
        if ShaderStage::WORKGROUPS.contains(&stage) {
            program.settle_workgroup_size(workgroup_size)?;
        }
        program.entry.floats.no_contraction |= program.decorations.has_invariant;
        choices.shuffle.inspect(|&shuffle| program.entry.floats.shuffle(shuffle));
        Ok(program)
    }

    /// Whether a load that is not atomic may be meant to see what other workgroups store.
    pub fn has_coherent_accesses(&self) -> bool {
        self.has_vulkan_memory_model || self.decorations.has_coherent
    }

    /// At least the depth to which calls, loops and types nest, and so to which translation recurses.
    pub fn nesting_bound(&self) -> usize {
        let types = self.types.iter().map(|ty| ty.depth as usize).max().unwrap_or(0);
        types + self.functions.iter().map(|function| 1 + function.loops.len()).sum::<usize>()
    }

    fn is_workgroup_size(&self, id: Id) -> bool {
        self.decorations.of(id).built_in == Some(BuiltIn::WorkgroupSize)
    }

    /// Records an instruction that stands outside functions.
    fn declare(
        &mut self,
        instruction: Instruction,
        specializations: &[Specialization],
    ) -> Fallible {
        match instruction.op {
            Op::Capability => self.declare_capability(instruction.operand(0)?),
            Op::ExecutionMode => self.apply_mode(instruction),
            Op::MemoryModel => self.declare_models(instruction.first()?),
            Op::ExtInstImport => self.import(instruction),
            Op::String => {
                self.define(instruction.operand(0)?, Definition::Instruction(instruction.word))
            }
            Op::Variable | Op::UntypedVariableKHR => self.declare_global(instruction),
            Op::Undef => self.declare_constant(instruction, specializations),
            Op::TypeForwardPointer => self.declare_type(instruction),
            op if op.is_annotation() => self.decorations.annotate(instruction),
            op if op.is_type() => self.declare_type(instruction),
            op if op.is_constant() => self.declare_constant(instruction, specializations),
            op if op.is_debug() => Ok(()),
            // Only non-semantic extended instructions may stand outside functions.
            Op::ExtInst | Op::ExtInstWithForwardRefsKHR => {
                self.define(instruction.operand(1)?, Definition::Instruction(instruction.word))
            }
            Op::Nop | Op::Extension | Op::EntryPoint => Ok(()),
            _ => Err(Fault::Malformed("the instruction cannot stand outside a function")),
        }
    }

    /// Refuses OpenCL's capabilities and unknown ones. A module may declare any other without using
    /// it, so instructions and types are refused where they occur.
    fn declare_capability(&mut self, number: u32) -> Fallible {
        match Capability::from_u32(number) {
            Some(capability @ (Capability::Kernel | Capability::Addresses)) => {
                return Err(Fault::unsupported(format_args!("capability {capability:?}")));
            }
            Some(Capability::DescriptorHeapEXT) => self.heap_variables = Some(FxHashMap::default()),
            Some(_) => {}
            None => return Err(Fault::unsupported(format_args!("capability {number}"))),
        }
        Ok(())
    }

    fn declare_models(&mut self, [addressing, memory]: [u32; 2]) -> Fallible {
        self.has_vulkan_memory_model = memory == MemoryModel::Vulkan as u32;
        match AddressingModel::from_u32(addressing) {
            Some(AddressingModel::Logical | AddressingModel::PhysicalStorageBuffer64) => Ok(()),
            _ => Err(Fault::unsupported("this addressing model")),
        }
    }

    fn import(&mut self, instruction: Instruction) -> Fallible {
        let set = match instruction.string(1).0.as_str() {
            "GLSL.std.450" => InstructionSet::Glsl,
            "SPV_AMD_shader_trinary_minmax" => InstructionSet::TrinaryMinMax,
            "NonSemantic.DebugPrintf" => InstructionSet::DebugPrintf,
            "NonSemantic.Shader.DebugInfo.100" => InstructionSet::DebugInfo,
            name if name.starts_with("NonSemantic.") => InstructionSet::NonSemantic,
            "OpenCL.DebugInfo.100" | "DebugInfo" => InstructionSet::NonSemantic,
            name => return Err(Fault::unsupported(format_args!("instruction set {name:?}"))),
        };
        self.define(instruction.operand(0)?, Definition::InstructionSet(set))
    }

    fn define(&mut self, id: Id, definition: Definition) -> Fallible {
        let entry = self.definitions.get_mut(id as usize);
        let entry = entry.ok_or(Fault::BadId { id, expected: "below the module's bound" })?;
        require(*entry == Definition::Missing, "the ID is defined twice")?;
        *entry = definition;
        Ok(())
    }

    pub fn definition(&self, id: Id) -> Definition {
        self.definitions.get(id as usize).copied().unwrap_or(Definition::Missing)
    }

    pub fn ty(&self, id: Id) -> Fallible<&Type> {
        match self.definition(id) {
            Definition::Type(index) => Ok(&self.types[index as usize]),
            _ => Err(Fault::BadId { id, expected: "a type" }),
        }
    }

    pub fn constant(&self, id: Id) -> Fallible<&Constant> {
        match self.definition(id) {
            Definition::Constant(index) => Ok(&self.constants[index as usize]),
            _ => Err(Fault::BadId { id, expected: "a constant" }),
        }
    }

    pub fn function(&self, id: Id) -> Fallible<&Function> {
        match self.definition(id) {
            Definition::Function(index) => Ok(&self.functions[index as usize]),
            _ => Err(Fault::BadId { id, expected: "a function" }),
        }
    }

    /// The instruction that defines a string, debug information or a result inside a function.
    pub fn instruction(&self, id: Id) -> Option<Instruction<'_>> {
        match self.definition(id) {
            Definition::Instruction(word) => self.module.instruction_at(word),
            _ => None,
        }
    }
}
