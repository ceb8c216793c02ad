//! Loads, stores, atomics and calls.

use smallvec::SmallVec;

use super::{Builder, Operand, Val};
use crate::emit::PRIVATE;
use crate::{ARGUMENT_COUNT, Access, AtomicOp, Memory, Op, Ordering, Sharing, Type, Width};

/// The consecutive `I32`s that each lane loaded.
pub type Words<'b> = SmallVec<[Val<'b>; 4]>;

/// The most words that one instruction moves for each lane.
const WORDS_AT_ONCE: usize = 4;

/// Where each lane accesses memory, and whether it does.
#[derive(Clone, Copy, Debug)]
pub struct Address<'b> {
    /// An `I64` pointer. Accesses are fastest if it is uniform. All bytes from here to those of an
    /// enabled lane must be readable.
    pub base: Val<'b>,
    /// An unsigned `I32` number of bytes.
    pub offset: Val<'b>,
    /// Lanes in which this is false change no memory, and load zeros.
    pub enabled: Val<'b>,
}

impl<'b> Address<'b> {
    /// The address `base + offset`, in every active lane.
    #[track_caller]
    pub fn new(base: Val<'b>, offset: impl Operand<'b>) -> Self {
        let b = base.of(Type::I64).builder;
        Self { base, offset: offset.into_val(b, Type::I32), enabled: b.bool(true) }
    }

    /// The same address, enabled only where `condition` holds too.
    #[track_caller]
    pub fn when(self, condition: Val<'b>) -> Self {
        Self { enabled: self.enabled & condition, ..self }
    }

    /// The address some bytes further on.
    #[track_caller]
    pub fn plus(self, bytes: impl Operand<'b>) -> Self {
        Self { offset: self.offset + bytes, ..self }
    }

    fn operands(self) -> SmallVec<[Val<'b>; 8]> {
        [self.base.of(Type::I64), self.offset.of(Type::I32), self.enabled.of(Type::Bool)][..].into()
    }
}

impl Builder {
    /// Loads a 32- or 64-bit value.
    pub fn load<'b>(&'b self, ty: Type, address: Address<'b>) -> Val<'b> {
        self.load_from(Memory::Mutable, ty, address)
    }

    /// Loads a value that does not change while the routine runs.
    ///
    /// A uniform load of this kind may move out of its loop, and so run even if a branch inside the
    /// loop would have skipped it. Guard a doubtful address with [`Address::when`].
    pub fn load_constant<'b>(&'b self, ty: Type, address: Address<'b>) -> Val<'b> {
        self.load_from(Memory::Constant, ty, address)
    }

    /// [`Self::load_constant`] of a structure's field, at an offset from `offset_of!`.
    #[track_caller]
    pub fn field<'b>(&'b self, ty: Type, base: Val<'b>, offset: usize) -> Val<'b> {
        self.load_constant(ty, Address::new(base, offset))
    }

    /// Loads a 32- or 64-bit value from either kind of memory.
    pub fn load_from<'b>(&'b self, memory: Memory, ty: Type, address: Address<'b>) -> Val<'b> {
        match self.load_words(memory, address, ty.bits().div_ceil(32))[..] {
            [low, high] => low.pack(high).bitcast(ty),
            ref words => words[0].bitcast(ty),
        }
    }

    /// Loads 8, 16 or 32 bits, zero-extended to an `I32`.
    pub fn load_width<'b>(&'b self, memory: Memory, width: Width, address: Address<'b>) -> Val<'b> {
        self.load_elements(memory, width, 1, address)[0]
    }

    /// Loads `count` consecutive words in each lane. It is much faster than that many loads.
    pub fn load_words<'b>(&'b self, memory: Memory, address: Address<'b>, count: u32) -> Words<'b> {
        let piece = |first: u32| {
            let count = (count - first).min(WORDS_AT_ONCE as u32) as u8;
            self.load_elements(memory, Width::Word, count, address.plus(4 * first))
        };
        (0..count).step_by(WORDS_AT_ONCE).flat_map(piece).collect()
    }

    fn load_elements(&self, memory: Memory, width: Width, count: u8, at: Address<'_>) -> Words<'_> {
        let op = Op::Load(Access { width, count, stride: 0 }, memory);
        let load = self.emit(op, Type::Void, &at.operands()).value;
        let element = |index| self.emitter().element(load, index);
        (0..count).map(element).map(|value| self.val(value)).collect()
    }

    /// Stores a 32- or 64-bit value.
    pub fn store<'b>(&'b self, address: Address<'b>, value: Val<'b>) {
        self.store_words(address, &[value]);
    }

    /// Stores the low 8, 16 or 32 bits of a 32-bit value.
    pub fn store_width<'b>(&'b self, width: Width, address: Address<'b>, value: Val<'b>) {
        self.store_elements(width, address, &[value.bitcast(Type::I32)]);
    }

    /// Stores 32- or 64-bit values one after another. It is much faster than that many stores.
    pub fn store_words<'b>(&'b self, address: Address<'b>, values: &[Val<'b>]) {
        let mut words = Words::new();
        for value in values {
            match value.ty.is_wide() {
                true => words.extend([value.to_bits().low(), value.to_bits().high()]),
                false => words.push(value.bitcast(Type::I32)),
            }
        }
        for (index, piece) in words.chunks(WORDS_AT_ONCE).enumerate() {
            self.store_elements(Width::Word, address.plus(4 * WORDS_AT_ONCE * index), piece);
        }
    }

    fn store_elements<'b>(&'b self, width: Width, address: Address<'b>, elements: &[Val<'b>]) {
        let mut operands = address.operands();
        operands.extend_from_slice(elements);
        let access = Access { width, count: elements.len() as u8, stride: 0 };
        self.emit(Op::Store(access), Type::Void, &operands);
    }

    /// Loads an `I32` in all lanes, active or not, as runs of consecutive elements.
    ///
    /// Each offset starts the run of an equal share of the lanes, at least two. The base and the
    /// offsets must be uniform.
    pub fn load_runs<'b>(&'b self, width: Width, base: Val<'b>, offsets: &[Val<'b>]) -> Val<'b> {
        self.emit(Op::LoadRuns(width), Type::I32, &self.run_operands(base, None, offsets))
    }

    /// Stores a 32-bit value from all lanes, active or not, as [`Self::load_runs`] loads one.
    pub fn store_runs<'b>(
        &'b self,
        width: Width,
        base: Val<'b>,
        offsets: &[Val<'b>],
        value: Val<'b>,
    ) {
        let operands = self.run_operands(base, Some(value.bitcast(Type::I32)), offsets);
        self.emit(Op::StoreRuns(width), Type::Void, &operands);
    }

    fn run_operands<'b>(
        &self,
        base: Val<'b>,
        value: Option<Val<'b>>,
        offsets: &[Val<'b>],
    ) -> Words<'b> {
        assert!(offsets.len().is_power_of_two() && offsets.len() < self.lanes() as usize);
        let offsets = offsets.iter().map(|offset| offset.of(Type::I32));
        std::iter::once(base.of(Type::I64)).chain(value).chain(offsets).collect()
    }

    /// Atomically replaces an aligned value of the operand's type, and gives the old one.
    pub fn atomic<'b>(
        &'b self,
        op: AtomicOp,
        sharing: Sharing,
        address: Address<'b>,
        operand: Val<'b>,
    ) -> Val<'b> {
        self.atomic_with(Op::Atomic(op, sharing), address, operand, self.zero(operand.ty))
    }

    /// Atomically writes `new` if the value equals `comparator`, and gives the old one.
    pub fn compare_exchange<'b>(
        &'b self,
        sharing: Sharing,
        address: Address<'b>,
        new: Val<'b>,
        comparator: Val<'b>,
    ) -> Val<'b> {
        self.atomic_with(Op::Atomic(AtomicOp::CompareExchange, sharing), address, new, comparator)
    }

    fn atomic_with<'b>(
        &'b self,
        op: Op,
        at: Address<'b>,
        operand: Val<'b>,
        old: Val<'b>,
    ) -> Val<'b> {
        assert!(operand.ty.bits() >= 32, "there are no atomics on {:?}", operand.ty);
        let mut operands = at.operands();
        operands.extend([operand, operand.like(old)]);
        self.emit(op, operand.ty, &operands)
    }

    /// Orders this thread's accesses, as other threads see them.
    pub fn fence(&self, ordering: Ordering) {
        self.emit(Op::Fence(ordering), Type::Void, &[]);
    }

    /// The address of `size` new, uninitialized bytes, aligned to 64, which all lanes share.
    ///
    /// Each vector of a call has its own.
    pub fn private(&self, size: u32) -> Val<'_> {
        let offset = self.emitter().reserve_private(size);
        self.val(PRIVATE) + offset
    }

    /// Promises that the last argument points to `size` bytes that are this call's
    /// [own](crate::Function::own_size).
    pub fn own_last_argument(&self, size: u32) {
        self.emitter().function.own_size = size;
    }

    /// Calls an `extern "C" fn(u64, u64, u64, u64) -> u64` once, if any lane is active.
    ///
    /// The function and up to four integer arguments come from the first active lane. Pass vectors
    /// through [`Self::private`] memory. The function must not unwind.
    pub fn call<'b>(&'b self, function: Val<'b>, arguments: &[Val<'b>]) -> Val<'b> {
        assert!(arguments.len() <= ARGUMENT_COUNT);
        let mut operands = [self.u64(0); 1 + ARGUMENT_COUNT];
        for (operand, value) in operands.iter_mut().zip([function].iter().chain(arguments)) {
            let value = value.integer().read_first();
            *operand = if value.ty.is_wide() { value } else { value.zero_extend() };
        }
        self.emit(Op::Call, Type::I64, &operands)
    }

    /// Ends the whole routine if the 32-bit flag at a uniform address is not zero.
    pub fn poll(&self, flag: Val<'_>) {
        self.emit(Op::Poll, Type::Void, &[flag.of(Type::I64)]);
    }
}
