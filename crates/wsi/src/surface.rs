//! What all kinds of surface have in common.

use crate::{Frame, Result};

/// Where frames go.
#[derive(Clone, Copy)]
pub enum Surface {
    /// Nowhere.
    Headless,
    /// To an X11 window, from xcb or Xlib.
    #[cfg(unix)]
    X11(crate::X11Window),
    /// To a Wayland surface.
    #[cfg(unix)]
    Wayland(crate::WaylandSurface),
    /// To a Win32 window.
    #[cfg(windows)]
    Win32(crate::Win32Window),
}

/// Whether a frame waits for the display.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pacing {
    /// It follows the previous frame only once that was shown, where the server tells.
    Paced,
    /// It replaces the previous frame at once.
    Immediate,
}

/// One swapchain's link to its surface.
pub trait Screen: Send {
    /// Shows a frame. Its pixels are not needed afterwards.
    fn show(&mut self, frame: &Frame<'_>, pacing: Pacing) -> Result;
}

struct Nowhere;

impl Screen for Nowhere {
    fn show(&mut self, _frame: &Frame<'_>, _pacing: Pacing) -> Result {
        Ok(())
    }
}

impl Surface {
    /// The window's size, or `None` if a swapchain decides it.
    pub fn size(&self) -> Result<Option<[u32; 2]>> {
        match self {
            #[cfg(unix)]
            Self::X11(window) => Ok(Some(window.geometry()?.size)),
            #[cfg(windows)]
            Self::Win32(window) => window.size().map(Some),
            _ => Ok(None),
        }
    }

    /// Whether Tuff can present to it.
    pub fn is_supported(&self) -> Result<bool> {
        #[cfg(unix)]
        if let Self::X11(window) = self {
            return Ok(window.geometry()?.check_depth().is_ok());
        }
        Ok(true)
    }

    /// Whether a frame must be shown before `vkQueuePresentKHR` returns. On Wayland the commit
    /// also applies the application's own pending requests, so its moment matters.
    pub fn presents_in_call(&self) -> bool {
        match self {
            #[cfg(unix)]
            Self::Wayland(_) => true,
            _ => false,
        }
    }

    /// Prepares to show frames.
    pub fn open(&self) -> Result<Box<dyn Screen>> {
        Ok(match *self {
            Self::Headless => Box::new(Nowhere),
            #[cfg(unix)]
            Self::X11(window) => Box::new(window.open()?),
            #[cfg(unix)]
            Self::Wayland(surface) => Box::new(surface.open()?),
            #[cfg(windows)]
            Self::Win32(window) => Box::new(window.open()),
        })
    }
}
