//! A module's words, and the instructions in them.

use std::sync::Arc;

use spirv::Op;

use crate::error::{Error, Fallible, Fault, Place, require, within};
use crate::limits::{MAX_ID_BOUND, MAX_MODULE_WORDS};
use crate::program::entry::declared_entry_point;
use crate::reflection::ShaderStage;

const HEADER_WORDS: usize = 5;
const NEWEST_VERSION: u32 = 0x0001_0600;

/// A SPIR-V result ID.
pub(crate) type Id = u32;

/// A SPIR-V module whose header is sound and whose words split into known instructions.
///
/// Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Module {
    words: Arc<[u32]>,
}

impl Module {
    /// Copies and checks a module.
    pub fn new(words: &[u32]) -> Result<Self, Error> {
        within(words.len(), MAX_MODULE_WORDS, "words")?;
        require(words.len() >= HEADER_WORDS, "the module is shorter than a header")?;
        require(words[0] == spirv::MAGIC_NUMBER, "the magic number is wrong")?;
        if words[1] > NEWEST_VERSION {
            return Err(Fault::unsupported(format_args!("version {:#x}", words[1])).into());
        }
        within(words[3] as usize, MAX_ID_BOUND as usize, "IDs")?;
        let mut word = HEADER_WORDS;
        while word < words.len() {
            word += Instruction::decode(words, word)?.length();
        }
        Ok(Self { words: words.into() })
    }

    /// The module's words.
    pub fn words(&self) -> &[u32] {
        &self.words
    }

    /// The stage and name of each entry point.
    pub fn entry_points(&self) -> Vec<(ShaderStage, String)> {
        self.instructions().filter_map(declared_entry_point).collect()
    }

    /// A number above every ID.
    pub(crate) fn bound(&self) -> usize {
        self.words[3] as usize
    }

    /// All instructions.
    pub(crate) fn instructions(&self) -> impl Iterator<Item = Instruction<'_>> {
        self.instructions_from(HEADER_WORDS as u32)
    }

    /// The instructions from the one that starts at `word` to the module's end.
    pub(crate) fn instructions_from(&self, word: u32) -> impl Iterator<Item = Instruction<'_>> {
        let mut word = word as usize;
        std::iter::from_fn(move || {
            let instruction = self.instruction_at(word as u32)?;
            word += instruction.length();
            Some(instruction)
        })
    }

    /// The instruction that starts at `word`.
    pub(crate) fn instruction_at(&self, word: u32) -> Option<Instruction<'_>> {
        let word = word as usize;
        (word < self.words.len()).then(|| Instruction::decode(&self.words, word).ok())?
    }
}

/// One instruction of a module.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction<'m> {
    pub op: Op,
    /// The index of its first word.
    pub word: u32,
    /// The words after the first.
    pub operands: &'m [u32],
}

impl<'m> Instruction<'m> {
    fn decode(words: &'m [u32], word: usize) -> Result<Self, Error> {
        let (length, opcode) = ((words[word] >> 16) as usize, words[word] & 0xffff);
        let op = Op::from_u32(opcode)
            .ok_or_else(|| Fault::unsupported(format_args!("opcode {opcode} at word {word}")))?;
        let place = Place { op, word: word as u32 };
        match words.get(word + 1..word + length) {
            Some(operands) => Ok(Self { op, word: place.word, operands }),
            None => Err(Fault::Malformed("the word count is zero or too large").at(place)),
        }
    }

    fn length(&self) -> usize {
        self.operands.len() + 1
    }

    pub fn place(&self) -> Place {
        Place { op: self.op, word: self.word }
    }

    /// The word at which the next instruction starts.
    pub fn next_word(&self) -> u32 {
        self.word + self.length() as u32
    }

    pub fn operand(&self, index: usize) -> Fallible<u32> {
        self.operands.get(index).copied().ok_or(Fault::Malformed("an operand is missing"))
    }

    /// The first `N` operands.
    pub fn first<const N: usize>(&self) -> Fallible<[u32; N]> {
        self.operands.first_chunk().copied().ok_or(Fault::Malformed("an operand is missing"))
    }

    /// The operands from `index` on, which may be none.
    pub fn rest(&self, index: usize) -> &'m [u32] {
        self.operands.get(index..).unwrap_or_default()
    }

    /// The string that starts at operand `index`, and the operands after it.
    pub fn string(&self, index: usize) -> (String, &'m [u32]) {
        let bytes = self.rest(index).iter().flat_map(|word| word.to_le_bytes());
        let text: Vec<u8> = bytes.take_while(|&byte| byte != 0).collect();
        (String::from_utf8_lossy(&text).into_owned(), self.rest(index + text.len() / 4 + 1))
    }
}
