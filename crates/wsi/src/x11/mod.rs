//! X11 windows. Xlib's connections are xcb's underneath, so one implementation serves both.
//!
//! Every request is checked, so that no error reaches the application's event queue or handler.

mod ffi;
mod screen;

use std::ffi::c_void;
use std::ptr;

use ffi::xlib::XlibXcb;
use ffi::{Cookie, List, Xcb};

use crate::{Error, Result};

/// The application's connection to an X server.
#[derive(Clone, Copy)]
pub struct Connection {
    raw: ffi::Raw,
    xcb: &'static Xcb,
}

// SAFETY: xcb locks its connections.
unsafe impl Send for Connection {}
// SAFETY: as for `Send`.
unsafe impl Sync for Connection {}

impl Connection {
    /// From an `xcb_connection_t *`.
    ///
    /// # Safety
    /// It must stay open while this value, or anything made from it, is in use.
    pub unsafe fn from_xcb(raw: *mut c_void) -> Result<Self> {
        if raw.is_null() { Err(Error::Lost) } else { Ok(Self { raw, xcb: Xcb::get()? }) }
    }

    /// From Xlib's `Display *`.
    ///
    /// # Safety
    /// As for [`from_xcb`](Self::from_xcb).
    pub unsafe fn from_xlib(display: *mut c_void) -> Result<Self> {
        if display.is_null() {
            return Err(Error::Lost);
        }
        // SAFETY: the display is open, and owns the connection.
        unsafe { Self::from_xcb((XlibXcb::get()?.XGetXCBConnection)(display)) }
    }

    /// The window with this ID.
    pub fn window(self, id: u32) -> X11Window {
        X11Window { connection: self, id }
    }

    /// Whether a visual has 8 bits of red, green and blue, in the usual places.
    pub fn supports_visual(self, id: u32) -> bool {
        let xcb = self.xcb;
        // SAFETY: the lists are parts of the setup, which lives as long as the connection.
        self.is_open()
            && unsafe {
                let screens = (xcb.xcb_setup_roots_iterator)((xcb.xcb_get_setup)(self.raw));
                items(screens, xcb.xcb_screen_next)
                    .map(|screen| (xcb.xcb_screen_allowed_depths_iterator)(screen))
                    .flat_map(|depths| items(depths, xcb.xcb_depth_next))
                    .filter(|&depth| DEPTHS.contains(&(*depth).depth))
                    .map(|depth| (xcb.xcb_depth_visuals_iterator)(depth))
                    .flat_map(|visuals| items(visuals, xcb.xcb_visualtype_next))
                    .any(|visual| {
                        (*visual).id == id && (*visual).masks == [0xff_0000, 0xff00, 0xff]
                    })
            }
    }

    fn is_open(self) -> bool {
        // SAFETY: the connection is valid, even when it has failed.
        unsafe { (self.xcb.xcb_connection_has_error)(self.raw) == 0 }
    }

    fn new_id(self) -> u32 {
        // SAFETY: the connection is valid.
        unsafe { (self.xcb.xcb_generate_id)(self.raw) }
    }

    /// Waits until the server has carried out a request.
    fn check(self, cookie: Cookie) -> Result {
        // SAFETY: the connection is valid, and a failure is ours to free.
        let failure = unsafe { (self.xcb.xcb_request_check)(self.raw, cookie) };
        let succeeded = failure.is_null() && self.is_open();
        // SAFETY: see above.
        unsafe { libc::free(failure) };
        if succeeded { Ok(()) } else { Err(Error::Lost) }
    }
}

/// The items of one of xcb's lists, which `next` must belong to.
unsafe fn items<T>(
    mut list: List<T>,
    next: unsafe extern "C" fn(*mut List<T>),
) -> impl Iterator<Item = *const T> {
    (0..list.remaining).map(move |_| {
        let item = list.item;
        // SAFETY: the list has an item left.
        unsafe { next(&raw mut list) };
        item
    })
}

const DEPTHS: [u8; 2] = [24, 32];

/// An X11 window.
#[derive(Clone, Copy)]
pub struct X11Window {
    connection: Connection,
    id: u32,
}

pub(crate) struct Geometry {
    pub size: [u32; 2],
    depth: u8,
}

impl Geometry {
    pub fn check_depth(&self) -> Result {
        if DEPTHS.contains(&self.depth) { Ok(()) } else { Err(Error::Depth(self.depth)) }
    }
}

impl X11Window {
    /// Asks the server what the window is like now.
    pub(crate) fn geometry(self) -> Result<Geometry> {
        let Connection { raw, xcb } = self.connection;
        let mut failure = ptr::null_mut();
        // SAFETY: the connection is valid. The reply and the failure are null or ours to free.
        let reply = unsafe {
            let cookie = (xcb.xcb_get_geometry)(raw, self.id);
            let reply = (xcb.xcb_get_geometry_reply)(raw, cookie, &raw mut failure);
            let copy = reply.as_ref().copied();
            libc::free(reply.cast());
            libc::free(failure);
            copy.ok_or(Error::Lost)?
        };
        Ok(Geometry { size: reply.size.map(u32::from), depth: reply.depth })
    }
}
