//! A module's debug information: the names of its IDs, and the text of its source files.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use spirv::{NonsemanticShaderDebuginfo100Op as DebugOp, Op};
use tuff_host::SourceLine;

use super::{Definition, InstructionSet, Program};
use crate::module::{Id, Instruction};

/// How many lines before and after one are kept with it.
const NEIGHBOURS: u32 = 2;
/// The most characters of a line that are kept.
const MAX_LINE_LENGTH: usize = 240;

#[derive(Default)]
pub struct Sources {
    /// By the ID, and perhaps a member of it.
    names: FxHashMap<(Id, Option<u32>), String>,
    /// The lines of each file by their numbers, by the ID of the file's name.
    files: FxHashMap<Id, BTreeMap<u32, String>>,
}

/// Numbers the lines of a text as a preprocessor would. Compilers put a `#line` after their own.
fn numbered(text: &str) -> BTreeMap<u32, String> {
    let (mut lines, mut number) = (BTreeMap::new(), 1_u32);
    for line in text.lines() {
        let directive = line.trim_start().strip_prefix("#line ");
        match directive.and_then(|rest| rest.split_whitespace().next()?.parse().ok()) {
            Some(next) => number = next,
            None => {
                lines.insert(number, line.chars().take(MAX_LINE_LENGTH).collect());
                number = number.saturating_add(1);
            }
        }
    }
    lines
}

impl Program {
    /// The number and the further operands of an instruction of `NonSemantic.Shader.DebugInfo.100`.
    fn debug_instruction<'a>(&self, instruction: Instruction<'a>) -> Option<(DebugOp, &'a [u32])> {
        let (Op::ExtInst, &[_, _, set, number, ref rest @ ..]) =
            (instruction.op, instruction.operands)
        else {
            return None;
        };
        let is_debug =
            self.definition(set) == Definition::InstructionSet(InstructionSet::DebugInfo);
        DebugOp::from_u32(number).filter(|_| is_debug).zip(Some(rest))
    }

    fn string(&self, id: Id) -> Option<String> {
        Some(self.instruction(id)?.string(1).0)
    }

    /// The file, by the ID of its name, and the line that an `OpLine` or a `DebugLine` names.
    pub fn line_of(&self, instruction: Instruction) -> Option<(Id, u32)> {
        match (instruction.op, instruction.operands, self.debug_instruction(instruction)) {
            (Op::Line, &[file, line, ..], _) => Some((file, line)),
            (_, _, Some((DebugOp::DebugLine, &[source, line, ..]))) => {
                Some((self.instruction(source)?.operand(4).ok()?, self.constant_word(line).ok()?))
            }
            _ => None,
        }
    }
}

impl Sources {
    pub fn of(program: &Program) -> Self {
        let (mut names, mut texts) = (FxHashMap::default(), Vec::<(Id, String)>::new());
        for instruction in program.module.instructions().take_while(|it| it.op != Op::Function) {
            let mut go_on = |text: String| texts.last_mut().map(|(_, start)| start.push_str(&text));
            match (instruction.op, instruction.operands, program.debug_instruction(instruction)) {
                (Op::Name, &[id, ..], _) => _ = names.insert((id, None), instruction.string(1).0),
                (Op::MemberName, &[id, member, ..], _) => {
                    names.insert((id, Some(member)), instruction.string(2).0);
                }
                (Op::SourceContinued, ..) => _ = go_on(instruction.string(0).0),
                (_, _, Some((DebugOp::DebugSourceContinued, &[text]))) => {
                    _ = program.string(text).map(go_on)
                }
                (Op::Source, &[_, _, file, _, ..], _) => {
                    texts.push((file, instruction.string(3).0))
                }
                (_, _, Some((DebugOp::DebugSource, &[file, text]))) => {
                    texts.extend(program.string(text).map(|text| (file, text)));
                }
                _ => {}
            }
        }
        Self {
            names,
            files: texts.into_iter().map(|(file, text)| (file, numbered(&text))).collect(),
        }
    }

    /// The name of an ID, or of a member of it.
    pub fn name(&self, id: Id, member: Option<u32>) -> Option<&str> {
        self.names.get(&(id, member)).map(String::as_str).filter(|name| !name.is_empty())
    }

    pub fn line(&self, program: &Program, (file, number): (Id, u32)) -> Option<SourceLine> {
        let near = number.saturating_sub(NEIGHBOURS)..=number.saturating_add(NEIGHBOURS);
        let excerpt = self.files.get(&file).into_iter().flat_map(|lines| lines.range(near.clone()));
        let excerpt = excerpt.map(|(&number, text)| (number, text.clone())).collect();
        Some(SourceLine { file: program.string(file)?, number, excerpt })
    }
}
