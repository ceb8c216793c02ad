//! Surfaces, and presenting to window systems.
//!
//! Presenting is a copy: a [`Screen`] draws a [`Frame`] into memory that it shares with the server.
//! Swapchain images are therefore ordinary images, and the window libraries, which are loaded on
//! first use, are needed for only a few calls each.

mod frame;
#[cfg(unix)]
mod library;
mod scaling;
#[cfg(unix)]
mod shared_memory;
mod surface;
#[cfg(unix)]
mod wayland;
#[cfg(windows)]
mod win32;
#[cfg(unix)]
mod x11;

pub use frame::{ChannelOrder, Frame};
pub use scaling::Scaling;
pub use surface::{Pacing, Screen, Surface};
#[cfg(unix)]
pub use wayland::WaylandSurface;
#[cfg(windows)]
pub use win32::Win32Window;
#[cfg(unix)]
pub use x11::{Connection, X11Window};

/// Why a surface cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The window was closed, or the server is gone.
    #[error("the window or its server is gone")]
    Lost,
    /// A window library is missing or too old.
    #[error("cannot load {0}")]
    Library(String),
    /// The window's pixels are not 8-bit RGB.
    #[error("the window has a depth of {0} bits, and Tuff presents only to 24 and 32")]
    Depth(u8),
    /// The memory for a frame cannot be had.
    #[error("cannot allocate the memory for a frame")]
    OutOfMemory,
}

/// The result of a call to a window system.
pub type Result<T = ()> = std::result::Result<T, Error>;
