//! Every system call that Tuff makes beside those of the standard library. A port to another
//! system starts here.

mod cgroup;
mod clock;
mod code;
mod file;
mod float_mode;
mod mapping;
mod perf_map;
pub mod process;
mod quota;
mod thread;

pub use cgroup::MemoryLimit;
pub use clock::Clock;
pub use code::ExecutablePages;
pub use file::{event_file, is_readable, is_unix_socket, keeps_its_size, memory_file};
pub use float_mode::DefaultFloatMode;
pub use mapping::{Mapping, page_size, physical_memory};
pub use perf_map::name_code;
pub use quota::MappingQuota;
pub use thread::{spawn_thread, spin_until};
