//! Device memory, and the binding of resources to it.

mod binding;
mod capture;
mod heap;
mod sparse;
mod undefined;

use std::io;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering, fence};
use std::sync::{Arc, OnceLock, Weak};

use ash::vk;
use parking_lot::Mutex;
use tuff_check::Usage;
use tuff_memory::{Allocation, Dependents, SharedSpan, Span};
use tuff_os::{BorrowedDescriptor, Descriptor, file_id};

pub use binding::MemoryBinding;
use capture::CaptureAddress;
pub use heap::{Heap, Reservation};

use crate::capability::limits::MAX_ALLOCATION_SIZE;
use crate::{Device, Error, Object, Result, invalid};

/// An allocation of device memory. Unless it is imported, it starts out as zeros.
#[derive(Debug)]
pub struct Memory {
    /// Tells it from other allocations. Imported memory has the number of the exported one.
    pub id: u64,
    /// Whether its bytes existed before it.
    pub is_imported: bool,
    is_freed: AtomicBool,
    allocation: Arc<Allocation>,
    /// What sparse resources get in place of pages that cannot be mapped twice.
    stand_in: OnceLock<Arc<Allocation>>,
    loan: Option<Loan>,
    reservation: Reservation,
    capture_address: Mutex<Option<CaptureAddress>>,
    usage: Usage,
}

/// What it takes to give imported host memory back to the application.
#[derive(Debug)]
struct Loan {
    device: Weak<Device>,
    /// The handles of the buffers and views in that memory.
    handles: Dependents,
}

impl Object for Memory {
    /// Resources that are still bound keep the addresses valid, but need not keep the pages.
    fn destroy(&self) {
        self.usage.end(|| "device memory".into());
        self.is_freed.store(true, Ordering::Relaxed);
        if let Some(Loan { device, handles }) = &self.loan {
            // The application may unmap its bytes as soon as the call returns, so no owner can help.
            self.allocation.withdraw();
            handles.revoke();
            // Commands reach the bytes only through a resource, a handle or bound state that owns them.
            let is_unreachable = || Arc::strong_count(&self.allocation) == 1;
            device.upgrade().inspect(|device| device.wait_for_running_commands(is_unreachable));
            // Pairs with the other owners' drops.
            fence(Ordering::Acquire);
        }
        self.allocation.discard();
        self.stand_in.get().inspect(|stand_in| stand_in.discard());
        self.reservation.release();
        *self.capture_address.lock() = None;
    }
}

impl Memory {
    /// The alignment of every allocation, and the one that resources ask for: a cache line.
    pub const ALIGNMENT: u64 = Allocation::ALIGNMENT;
    /// The alignment of imported host memory.
    pub const HOST_POINTER_ALIGNMENT: u64 = 4096;
    /// The `memoryTypeBits` of every resource that is not sparse.
    pub const TYPE_BITS: u32 = 1 | 1 << Self::SPARSE_TYPE;

    /// Allocates `size` bytes.
    pub fn allocate(device: &Device, size: u64) -> Result<Self> {
        Self::new(device, size, |size| Allocation::private(size).map_err(out_of_memory))
    }

    /// Allocates `size` bytes that can be [exported](Self::export).
    pub fn allocate_shareable(device: &Device, size: u64) -> Result<Self> {
        Self::new(device, size, |size| Allocation::exportable(size).map_err(out_of_memory))
    }

    /// Shares the memory that `descriptor` was exported from.
    pub fn import(device: &Device, size: u64, descriptor: BorrowedDescriptor<'_>) -> Result<Self> {
        let memory = Self::new(device, size, |size| {
            let copy = descriptor.try_clone_to_owned();
            copy.and_then(|copy| Allocation::import(copy.into(), size)).map_err(Error::bad_import)
        })?;
        Ok(Self { is_imported: true, ..memory })
    }

    /// Uses the application's own `size` bytes at `start`.
    ///
    /// # Safety
    /// They must stay accessible until the memory is destroyed.
    pub unsafe fn borrow(device: &Arc<Device>, start: *mut u8, size: u64) -> Result<Self> {
        // SAFETY: `destroy` withdraws the bytes, and waits for the commands that may have found them.
        let memory =
            Self::new(device, size, |size| Ok(unsafe { Allocation::borrow(start, size) }))?;
        let loan = Some(Loan { device: Arc::downgrade(device), handles: Dependents::default() });
        Ok(Self { is_imported: true, loan, ..memory })
    }

    fn new(
        device: &Device,
        size: u64,
        make: impl FnOnce(u64) -> Result<Allocation>,
    ) -> Result<Self> {
        if size > MAX_ALLOCATION_SIZE {
            return Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY.into());
        }
        let reservation = device.heap.reserve(size)?;
        Ok(Self::with_allocation(device, make(size)?, reservation))
    }

    fn with_allocation(device: &Device, allocation: Allocation, reservation: Reservation) -> Self {
        // Far above the numbers of inodes.
        static NEXT_ID: AtomicU64 = AtomicU64::new(1 << 63);
        let inode = allocation.file().and_then(|file| file_id(&file));
        let id = inode.unwrap_or_else(|| NEXT_ID.fetch_add(1, Ordering::Relaxed));
        Self {
            id,
            is_imported: false,
            is_freed: AtomicBool::new(false),
            allocation: device.share(allocation),
            usage: Usage::default(),
            stand_in: OnceLock::new(),
            loan: None,
            reservation,
            capture_address: Mutex::default(),
        }
    }

    /// Gives it an opaque capture address: the `replayed` one, or a new one if that is 0.
    pub fn with_capture_address(self, replayed: u64) -> Result<Self> {
        Ok(Self { capture_address: Some(CaptureAddress::new(replayed)?).into(), ..self })
    }

    /// Its opaque capture address, or 0 if it has none.
    pub fn capture_address(&self) -> u64 {
        self.capture_address.lock().as_ref().map_or(0, CaptureAddress::get)
    }

    /// All its bytes.
    pub fn span(&self) -> Span<'_> {
        self.allocation.span()
    }

    /// All its bytes, to be kept.
    pub fn shared_span(&self) -> SharedSpan {
        Arc::clone(&self.allocation).into()
    }

    /// The owner of its bytes.
    pub fn allocation(&self) -> &Arc<Allocation> {
        &self.allocation
    }

    /// A new file descriptor that another device or process can import.
    pub fn export(&self) -> Result<Descriptor> {
        export(&self.allocation)
    }

    /// What buffers and images can do with external memory of `handle_type`, if anything.
    pub fn external_properties(
        handle_type: vk::ExternalMemoryHandleTypeFlags,
    ) -> Option<vk::ExternalMemoryProperties> {
        use vk::{ExternalMemoryFeatureFlags as Features, ExternalMemoryHandleTypeFlags as Type};
        let (features, exports) = match handle_type {
            Type::OPAQUE_FD if cfg!(unix) => {
                (Features::IMPORTABLE | Features::EXPORTABLE, handle_type)
            }
            Type::HOST_ALLOCATION_EXT => (Features::IMPORTABLE, Type::empty()),
            _ => return None,
        };
        Some(vk::ExternalMemoryProperties {
            external_memory_features: features,
            export_from_imported_handle_types: exports,
            compatible_handle_types: handle_type,
        })
    }
}

/// A new file descriptor for an exportable allocation.
pub(crate) fn export(allocation: &Allocation) -> Result<Descriptor> {
    let file =
        allocation.file().ok_or_else(|| invalid!("the memory was not allocated for export"))?;
    Ok(file.try_clone().map_err(|_| vk::Result::ERROR_TOO_MANY_OBJECTS)?.into())
}

fn out_of_memory(_cause: io::Error) -> Error {
    vk::Result::ERROR_OUT_OF_DEVICE_MEMORY.into()
}
