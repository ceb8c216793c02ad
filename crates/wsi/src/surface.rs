//! What all kinds of surface have in common.

use crate::{Error, Frame, Result, WaylandSurface, X11Window};

/// Where frames go.
#[derive(Clone, Copy)]
pub enum Surface {
    /// Nowhere.
    Headless,
    /// To an X11 window, from xcb or Xlib.
    X11(X11Window),
    /// To a Wayland surface.
    Wayland(WaylandSurface),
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
            Self::X11(window) => Ok(Some(window.geometry()?.size)),
            Self::Headless | Self::Wayland(_) => Ok(None),
        }
    }

    /// Whether Tuff can present to it.
    pub fn is_supported(&self) -> Result<bool> {
        let Self::X11(window) = self else { return Ok(true) };
        match window.geometry()?.check_depth() {
            Err(Error::Depth(_)) => Ok(false),
            result => result.map(|()| true),
        }
    }

    /// Whether a frame must be shown before `vkQueuePresentKHR` returns. On Wayland the commit
    /// also applies the application's own pending requests, so its moment matters.
    pub fn presents_in_call(&self) -> bool {
        matches!(self, Self::Wayland(_))
    }

    /// Prepares to show frames.
    pub fn open(&self) -> Result<Box<dyn Screen>> {
        Ok(match *self {
            Self::Headless => Box::new(Nowhere),
            Self::X11(window) => Box::new(window.open()?),
            Self::Wayland(surface) => Box::new(surface.open()?),
        })
    }
}
