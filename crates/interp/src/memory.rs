//! The instructions that reach outside the function: loads, stores, atomics and calls.

use std::ptr::with_exposed_provenance_mut;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicU32, AtomicU64, fence};

use tuff_ir::{Access, AtomicOp, Function, Memory, Op, Ordering, Type, Value, Width, eval};

use crate::vector::Vector;

type Callee = extern "C" fn(u64, u64, u64, u64) -> u64;

impl Vector {
    /// # Safety
    ///
    /// The address must be that of an aligned, readable word.
    pub unsafe fn is_cancelled(&self, flag: Value) -> bool {
        // SAFETY: passed on to the caller.
        unsafe { AtomicU32::from_ptr(pointer(self.first_active(flag))) }.load(Relaxed) != 0
    }

    /// Executes an instruction if it touches memory.
    ///
    /// # Safety
    ///
    /// The addresses of the active, enabled lanes must be valid, and so must a callee.
    pub unsafe fn access_memory(&mut self, function: &Function, value: Value) {
        let operands = function.operands(value);
        // SAFETY: passed on to the caller.
        unsafe {
            match function.op(value) {
                Op::Load(access, memory) => self.load(value, access, memory, operands),
                Op::Store(access) => self.store(access, operands),
                Op::LoadRuns(width) => self.compute(value, |vector, lane| {
                    read(vector.run_address(width, operands[0], &operands[1..], lane), width)
                }),
                Op::StoreRuns(width) => (0..self.lanes).for_each(|lane| {
                    let address = self.run_address(width, operands[0], &operands[2..], lane);
                    write(address, width, self[operands[1]][lane]);
                }),
                Op::Atomic(op, _) => self.atomic(value, op, function.ty(value), operands),
                Op::Fence(ordering) => fence(match ordering {
                    Ordering::Acquire => Acquire,
                    Ordering::Release => Release,
                    Ordering::AcquireRelease => AcqRel,
                    Ordering::Sequential => SeqCst,
                }),
                Op::Call => {
                    let [callee, a, b, c, d] =
                        std::array::from_fn(|i| self.first_active(operands[i]));
                    let result =
                        std::mem::transmute::<*mut (), Callee>(pointer(callee))(a, b, c, d);
                    self[value].fill(result);
                }
                op @ Op::CallFunction(_) => unreachable!("{op:?} is not linked"),
                _ => {}
            }
        }
    }

    /// The lanes that make an access, with their addresses.
    fn addresses(&self, operands: &[Value]) -> impl Iterator<Item = (usize, u64)> + Clone + use<> {
        let mut enabled = self.active_where(operands[2]);
        let mut addresses = [0; tuff_ir::MAX_INTERPRETED_LANES];
        let terms = self[operands[0]].iter().zip(&self[operands[1]]);
        for (address, (base, &offset)) in addresses.iter_mut().zip(terms) {
            *address = base.wrapping_add(offset);
        }
        std::iter::from_fn(move || {
            let lane = (enabled != 0).then(|| enabled.trailing_zeros() as usize)?;
            enabled &= enabled - 1;
            Some((lane, addresses[lane]))
        })
    }

    fn run_address(&self, width: Width, base: Value, offsets: &[Value], lane: usize) -> u64 {
        let length = self.lanes / offsets.len();
        let start = self.first_active(base) + self.first_active(offsets[lane / length]);
        start + (lane % length) as u64 * u64::from(width.bytes())
    }

    unsafe fn load(&mut self, load: Value, access: Access, memory: Memory, operands: &[Value]) {
        // As on the JIT, inactive lanes see what a uniform address holds.
        let is_uniform = operands.iter().all(|&v| self[v].iter().all(|&bits| bits == self[v][0]));
        let addresses = self.addresses(operands);
        for index in 0..usize::from(access.count) {
            let element = &mut self[Value::at(load.index() + 1 + index)];
            element.fill(0);
            for (lane, address) in addresses.clone() {
                let address = address + 4 * index as u64;
                // SAFETY: the caller vouches for the address.
                element[lane] = unsafe {
                    match memory {
                        Memory::Atomic if address.is_multiple_of(4) => {
                            AtomicU32::from_ptr(pointer(address)).load(Relaxed).into()
                        }
                        _ => read(address, access.width),
                    }
                };
                if is_uniform {
                    let bits = element[lane];
                    element.fill(bits);
                    break;
                }
            }
        }
    }

    unsafe fn store(&self, access: Access, operands: &[Value]) {
        for (lane, address) in self.addresses(operands) {
            for (index, &element) in operands[3..].iter().enumerate() {
                // SAFETY: the caller vouches for the address.
                unsafe { write(address + 4 * index as u64, access.width, self[element][lane]) };
            }
        }
    }

    unsafe fn atomic(&mut self, result: Value, op: AtomicOp, ty: Type, operands: &[Value]) {
        self[result].fill(0);
        for (lane, address) in self.addresses(operands) {
            let (operand, comparator) = (self[operands[3]][lane], self[operands[4]][lane]);
            let new = |old| eval::atomic(op, ty, old, operand, comparator);
            // SAFETY: the caller vouches for the address, which atomics need aligned.
            self[result][lane] = unsafe {
                match ty.is_wide() {
                    true => AtomicU64::from_ptr(pointer(address)).update(SeqCst, SeqCst, new),
                    false => AtomicU32::from_ptr(pointer(address))
                        .update(SeqCst, SeqCst, |old| new(old.into()) as u32)
                        .into(),
                }
            };
        }
    }
}

fn pointer<T>(address: u64) -> *mut T {
    with_exposed_provenance_mut(address as usize)
}

unsafe fn read(address: u64, width: Width) -> u64 {
    // SAFETY: the caller vouches for the address.
    unsafe {
        match width {
            Width::Byte => pointer::<u8>(address).read().into(),
            Width::Half => pointer::<u16>(address).read_unaligned().into(),
            Width::Word => pointer::<u32>(address).read_unaligned().into(),
        }
    }
}

unsafe fn write(address: u64, width: Width, bits: u64) {
    // SAFETY: the caller vouches for the address.
    unsafe {
        match width {
            Width::Byte => pointer::<u8>(address).write(bits as u8),
            Width::Half => pointer::<u16>(address).write_unaligned(bits as u16),
            Width::Word => pointer::<u32>(address).write_unaligned(bits as u32),
        }
    }
}
