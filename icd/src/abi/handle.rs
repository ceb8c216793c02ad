//! Handles. Each is the address of a small block: a header, and an `Arc` of the object.

use std::alloc::Layout;
use std::collections::BTreeMap;
use std::sync::Arc;

use ash::vk;
use parking_lot::Mutex;
use rustc_hash::FxHashSet;
use tuff_device::command::Command;
use tuff_device::{DebugName, Object, Result, invalid};

use super::allocator::{Allocator, Heap};

/// What the loader expects at the start of a new dispatchable handle, before it puts its table there.
const LOADER_MAGIC: usize = 0x01CD_C0DE;

/// The start of every handle's block, whatever its type.
#[repr(C)]
pub struct Header {
    loader_data: std::cell::UnsafeCell<usize>,
    heap: Heap,
    debug_name: unsafe fn(&Header) -> Option<&DebugName>,
    /// The values of `vkSetPrivateData`, by the numbers of their slots.
    pub private_data: Mutex<BTreeMap<u64, u64>>,
}

impl Header {
    /// The header of a device or of one of its objects. Other handles may be the loader's own.
    pub unsafe fn of<'a>(kind: vk::ObjectType, handle: u64) -> Option<&'a Self> {
        use vk::ObjectType as Kind;
        let foreign = [
            Kind::UNKNOWN,
            Kind::INSTANCE,
            Kind::PHYSICAL_DEVICE,
            Kind::SURFACE_KHR,
            Kind::DEBUG_UTILS_MESSENGER_EXT,
            Kind::DEBUG_REPORT_CALLBACK_EXT,
        ];
        if foreign.contains(&kind) { None } else { (handle as *const Self).as_ref() }
    }

    /// Where the object keeps its debug name.
    pub unsafe fn debug_name(&self) -> Option<&DebugName> {
        (self.debug_name)(self)
    }
}

#[repr(C)]
struct Block<T> {
    header: Header,
    object: Arc<T>,
}

impl<T: Object> Block<T> {
    unsafe fn debug_name(header: &Header) -> Option<&DebugName> {
        (*(std::ptr::from_ref(header) as usize as *const Self)).object.debug_name()
    }

    unsafe fn allocate(object: Arc<T>, heap: Heap) -> Result<u64> {
        let Some(block) = heap.allocate(Layout::new::<Self>()) else {
            object.destroy();
            return Err(vk::Result::ERROR_OUT_OF_HOST_MEMORY.into());
        };
        let header = Header {
            loader_data: LOADER_MAGIC.into(),
            heap,
            debug_name: Self::debug_name,
            private_data: Mutex::default(),
        };
        block.cast().write(Self { header, object });
        Ok(block.as_ptr() as u64)
    }
}

/// A handle type. [`handles!`] declares one.
pub trait Handle: vk::Handle + Copy {
    /// The object that it names.
    type Object: Object;

    /// A new handle for `object`, which may be an `Arc` already.
    unsafe fn create(
        object: impl Into<Arc<Self::Object>>,
        allocator: Allocator<'_>,
    ) -> Result<Self> {
        Block::allocate(object.into(), Heap::new(allocator)).map(Self::from_raw)
    }

    /// Ends the handle, unless it is null. The object lives on while something holds it.
    unsafe fn destroy(self) {
        let place = self.as_raw() as *mut Block<Self::Object>;
        if !place.is_null() {
            (*place).object.destroy();
            let block = place.read();
            block.header.heap.free(place.cast(), Layout::for_value(&block));
        }
    }

    /// The object, unless the handle is null.
    unsafe fn optional<'a>(self) -> Option<&'a Arc<Self::Object>> {
        (self.as_raw() as *const Block<Self::Object>).as_ref().map(|block| &block.object)
    }

    /// The object of a handle that must not be null. If it is, the entry point ends with an error.
    unsafe fn object<'a>(self) -> &'a Arc<Self::Object> {
        self.optional().unwrap_or_else(|| refuse_null(Self::TYPE))
    }

    /// The object, to be kept.
    unsafe fn shared(self) -> Arc<Self::Object> {
        Arc::clone(self.object())
    }
}

/// Unwinds to [`guard`](super::guard), which tells this from a panic by its payload.
#[cold]
fn refuse_null(kind: vk::ObjectType) -> ! {
    std::panic::resume_unwind(Box::new(invalid!("a required {kind:?} handle is null")))
}

/// Declares the objects of handle types: `vk::Buffer => Buffer`.
macro_rules! handles {
    ($($handle:ty => $object:ty),* $(,)?) => {
        $(impl $crate::abi::Handle for $handle {
            type Object = $object;
        })*
    };
}
pub(crate) use handles;

/// Declares handle types that are newer than `ash`, each as `Name = objectType => Object`.
macro_rules! newer_handles {
    ($($name:ident = $kind:literal => $object:ty),* $(,)?) => {$(
        #[derive(Clone, Copy, Debug, Default)]
        #[repr(transparent)]
        pub struct $name(u64);

        impl ash::vk::Handle for $name {
            const TYPE: ash::vk::ObjectType = ash::vk::ObjectType::from_raw($kind);

            fn as_raw(self) -> u64 {
                self.0
            }

            fn from_raw(raw: u64) -> Self {
                Self(raw)
            }
        }

        $crate::abi::handles!($name => $object);
    )*};
}
pub(crate) use newer_handles;

/// Appends a command to a command buffer.
#[inline]
pub unsafe fn record(command_buffer: vk::CommandBuffer, command: impl Into<Command>) {
    command_buffer.object().record(command.into());
}

/// The handles that a pool or another parent owns, and that end with it.
pub struct Children<H: Handle> {
    heap: Heap,
    handles: Mutex<FxHashSet<u64>>,
    kind: std::marker::PhantomData<fn(H)>,
}

impl<H: Handle> Children<H> {
    /// No handles yet. They will come from the parent's `allocator`.
    pub fn new(allocator: Allocator<'_>) -> Self {
        Self { heap: Heap::new(allocator), handles: Mutex::default(), kind: Default::default() }
    }

    /// A new handle for `object`.
    pub unsafe fn create(&self, object: impl Into<Arc<H::Object>>) -> Result<H> {
        let handle = Block::allocate(object.into(), self.heap)?;
        self.handles.lock().insert(handle);
        Ok(H::from_raw(handle))
    }

    /// Ends `handle`, if it is one of these.
    pub fn destroy(&self, handle: H) {
        if self.handles.lock().remove(&handle.as_raw()) {
            // SAFETY: the set holds only live handles.
            unsafe { handle.destroy() };
        }
    }

    /// Calls `visit` with each object.
    pub fn for_each(&self, mut visit: impl FnMut(&H::Object)) {
        for &handle in self.handles.lock().iter() {
            // SAFETY: the set holds only live handles.
            visit(unsafe { H::from_raw(handle).object() });
        }
    }

    /// Ends them all. The parent calls it when it is reset or destroyed.
    pub fn clear(&self) {
        for handle in self.handles.lock().drain() {
            // SAFETY: the set holds only live handles.
            unsafe { H::from_raw(handle).destroy() };
        }
    }
}
