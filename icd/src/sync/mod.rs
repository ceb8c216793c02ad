//! Fences, semaphores, events and barriers.

mod barrier;
mod dependency;
mod event;
mod external;
mod fence;
mod semaphore;

use ash::vk;
pub(crate) use dependency::scopes;
use tuff_device::{Result, Sharing};

use crate::abi::{Entry, Handle};

/// The entry points of this folder, file by file.
pub const TABLES: &[&[Entry]] =
    &[barrier::ENTRIES, event::ENTRIES, external::ENTRIES, fence::ENTRIES, semaphore::ENTRIES];

fn sharing(is_exported: bool) -> Sharing {
    if is_exported { Sharing::Exportable } else { Sharing::Private }
}

/// Waits until all of `items`, or any of them, are ready.
unsafe fn wait_for<T>(
    device: vk::Device,
    items: &[T],
    needed: Needed,
    timeout: u64,
    is_ready: impl Fn(&T) -> bool,
) -> Result<vk::Result> {
    let is_over = device.object().host_wait(timeout, || match needed {
        Needed::All => items.iter().all(&is_ready),
        Needed::Any => items.iter().any(&is_ready),
    })?;
    Ok(if is_over { vk::Result::SUCCESS } else { vk::Result::TIMEOUT })
}

#[derive(Clone, Copy)]
enum Needed {
    All,
    Any,
}
