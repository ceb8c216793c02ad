//! Every system call that Tuff makes beside those of the standard library.
//!
//! `unix` and `windows` have the same files, with the same items. A port to another system starts
//! with a third such folder.

mod code;
mod float_mode;
mod quota;
#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod system;
mod thread;

pub use code::ExecutablePages;
pub use float_mode::DefaultFloatMode;
pub use quota::MappingQuota;
pub use system::cgroup::MemoryLimit;
pub use system::clock::Clock;
pub use system::file::*;
pub use system::mapping::{Mapping, page_size, physical_memory};
pub use system::perf_map::name_code;
#[cfg(windows)]
pub use system::registry;
pub use system::{VULKAN_LOADER, keep_library_loaded, process};
pub use thread::{spawn_thread, spin_until};
