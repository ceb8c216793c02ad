//! Function and private arrays that are indexed too widely for selects.
//!
//! Such an array lives in private memory with its lanes interleaved, so that a uniform index is a
//! plain vector access. One that only ever holds constants is a table that all lanes share. The
//! survey finds out which arrays are which.

use tuff_ir::{Address, Type as IrType, Val};

use super::locals::{Backing, Local, LocalPointer};
use super::scalar::split_words;
use super::{Pass, Translator};
use crate::error::{Fallible, within};
use crate::limits::MAX_PRIVATE_BYTES;
use crate::module::Id;
use crate::program::types::{Scalar, Type};

/// The most places that selects choose among, in a variable that could live in memory instead.
const MAX_SELECTED: u32 = 4;

/// The words that each scalar of an array takes.
fn words_per_scalar(ty: &Type) -> u32 {
    if ty.alignment == 8 { 2 } else { 1 }
}

impl<'a, 'b> Translator<'a, 'b> {
    /// Reserves the memory that the plan calls for. All calls of a function share theirs.
    pub(super) fn allocate_arrays(&mut self) {
        let (b, plan) = (self.b, self.plan());
        let allocate = |&(id, words): &(Id, u32)| match plan.tables.get(&id) {
            Some(table) => (id, Backing::Table(b.table(table.clone()))),
            None => (id, Backing::Memory(self.fresh_words(words))),
        };
        self.arrays = plan.in_memory.iter().map(allocate).collect();
    }

    /// Private memory that holds nothing of earlier invocations, whose order depends on threads.
    fn fresh_words(&self, words: u32) -> Val<'b> {
        // Shuffled, it holds ones, which are valid values of every type of integer and of truth.
        let filler = self.program.choices.shuffle.is_some().into();
        let (b, base) = (self.b, self.b.private(4 * words * self.b.lanes()));
        b.for_range(b.u32(0), words, 1, |word| {
            b.store(self.private_address(base, word), b.u32(filler))
        });
        base
    }

    /// During the survey, moves a variable to memory if a pointer indexes it too widely.
    pub(super) fn reconsider_backing(&mut self, pointer: LocalPointer<'b>) -> Fallible {
        let (b, local) = (self.b, self.locals[pointer.local]);
        // Pointers stay in registers: one read from unwritten memory could lead anywhere.
        let is_wide = !local.ty.has_pointers
            && pointer.dynamic.is_some_and(|offset| offset.most / offset.step >= MAX_SELECTED);
        let (true, Backing::Registers(_), Some(plan)) = (is_wide, local.backing, self.draft())
        else {
            return Ok(());
        };
        plan.in_memory.push((local.id, local.ty.scalars * words_per_scalar(local.ty)));
        let bytes = plan.in_memory.iter().map(|&(_, words)| 4 * words as usize).sum();
        within(bytes, MAX_PRIVATE_BYTES as usize, "bytes of dynamically indexed variables")?;
        // The survey's code never runs, so neither the address nor the contents matter.
        let backing = Backing::Memory(b.argument(0));
        self.arrays.insert(local.id, backing);
        self.locals[pointer.local].backing = backing;
        Ok(())
    }

    /// Notes whether a load gave constants that it would not give from memory.
    pub(super) fn survey_load(&mut self, local: Local<'a, 'b>, scalars: &[Val<'b>]) {
        if let Pass::Survey(survey) = &mut self.pass
            && matches!(local.backing, Backing::Registers(_))
            && local.ty.scalars > MAX_SELECTED
            && scalars.iter().any(|scalar| scalar.constant().is_some())
        {
            survey.gave_constants.insert(local.id);
        }
    }

    /// Notes whether a store keeps an array from being a table.
    pub(super) fn survey_store(&mut self, pointer: LocalPointer<'b>, scalars: &[Val<'b>]) {
        let (local, Pass::Survey(survey)) = (self.locals[pointer.local], &mut self.pass) else {
            return;
        };
        if local.ty.scalars <= MAX_SELECTED
            || !matches!(local.backing, Backing::Registers(_) | Backing::Memory(_))
        {
            return;
        }
        let step = words_per_scalar(local.ty) as usize;
        let blank = || Some(vec![None; local.ty.scalars as usize * step]);
        let contents = survey.contents.entry(local.id).or_insert_with(blank);
        let agrees = |(words, scalar): (&mut [Option<u32>], &Val)| {
            let Some(bits) = scalar.constant() else { return false };
            let new = [bits as u32, (bits >> 32) as u32];
            words.iter_mut().zip(new).all(|(word, new)| *word.get_or_insert(new) == new)
        };
        let is_table = pointer.dynamic.is_none()
            && contents.as_mut().is_some_and(|words| {
                words[pointer.first as usize * step..].chunks_mut(step).zip(scalars).all(agrees)
            });
        if !is_table {
            *contents = None;
        }
    }

    /// The index of the first word of a scalar.
    fn word_index(&self, pointer: LocalPointer<'b>) -> Val<'b> {
        let scalar = pointer.dynamic.map_or(self.b.u32(0), |offset| offset.scalars) + pointer.first;
        scalar * words_per_scalar(self.locals[pointer.local].ty)
    }

    fn private_address(&self, base: Val<'b>, word: Val<'b>) -> Address<'b> {
        Address::new(base, word * (4 * self.b.lanes()) + self.b.lane() * 4)
    }

    pub(super) fn load_private(
        &self,
        base: Val<'b>,
        pointer: LocalPointer<'b>,
        scalar: Scalar,
    ) -> Val<'b> {
        let first = self.word_index(pointer);
        scalar.join_words(|word| self.b.load(IrType::I32, self.private_address(base, first + word)))
    }

    pub(super) fn load_from_table(
        &self,
        base: Val<'b>,
        pointer: LocalPointer<'b>,
        scalar: Scalar,
    ) -> Val<'b> {
        let first = self.word_index(pointer);
        scalar.join_words(|word| {
            self.b.load_constant(IrType::I32, Address::new(base, (first + word) * 4))
        })
    }

    pub(super) fn store_private(&self, base: Val<'b>, pointer: LocalPointer<'b>, value: Val<'b>) {
        let first = self.word_index(pointer);
        for (word, index) in split_words(value).into_iter().zip(0_u32..) {
            self.b.store(self.private_address(base, first + index), word);
        }
    }
}
