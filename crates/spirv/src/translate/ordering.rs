//! Memory semantics, as fences.
//!
//! A workgroup runs on one thread, so only a wider scope needs any.

use spirv::{MemorySemantics as Semantics, Scope};
use tuff_ir::Ordering;

use super::Translator;
use crate::module::Id;

/// The ordering that a barrier or an atomic asks for between threads.
#[derive(Clone, Copy)]
pub struct Order(Semantics);

impl Order {
    fn has(self, half: Semantics) -> bool {
        self.0.intersects(half | Semantics::ACQUIRE_RELEASE | Semantics::SEQUENTIALLY_CONSISTENT)
    }

    /// The fence that goes before the operation.
    pub fn before(self) -> Option<Ordering> {
        self.has(Semantics::RELEASE).then_some(Ordering::Release)
    }

    /// The fence that goes after the operation.
    pub fn after(self) -> Option<Ordering> {
        self.has(Semantics::ACQUIRE).then_some(Ordering::Acquire)
    }

    /// The fence that is the whole operation.
    pub fn alone(self) -> Option<Ordering> {
        match (self.before(), self.after()) {
            _ if self.0.contains(Semantics::SEQUENTIALLY_CONSISTENT) => Some(Ordering::Sequential),
            (Some(_), Some(_)) => Some(Ordering::AcquireRelease),
            (before, after) => before.or(after),
        }
    }
}

impl Translator<'_, '_> {
    /// Operands that are no constants count as the strongest that Vulkan knows.
    pub(super) fn order(&self, [scope, semantics]: [Id; 2]) -> Order {
        let narrow = [Scope::Workgroup, Scope::Subgroup, Scope::Invocation].map(|it| it as u32);
        if self.program.constant_word(scope).is_ok_and(|scope| narrow.contains(&scope)) {
            return Order(Semantics::empty());
        }
        self.order_in_any_scope(semantics)
    }

    pub(super) fn order_in_any_scope(&self, semantics: Id) -> Order {
        let bits = self.program.constant_word(semantics);
        Order(bits.map_or(Semantics::ACQUIRE_RELEASE, Semantics::from_bits_truncate))
    }

    pub(super) fn fence(&self, ordering: Option<Ordering>) {
        if let Some(ordering) = ordering {
            self.b.fence(ordering);
        }
    }
}
