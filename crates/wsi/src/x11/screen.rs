//! Shows frames in an X11 window: through MIT-SHM where the server has it, or else over the socket.

use std::os::fd::BorrowedFd;
use std::os::fd::IntoRawFd;
use std::ptr;

use super::ffi::{XcbShm, Z_PIXMAP};
use super::{Connection, X11Window};
use crate::shared_memory::SharedPixels;
use crate::{Frame, Pacing, Result, Screen};

/// The size of a `PutImage` request without its pixels.
const REQUEST_HEADER: usize = 28;

pub(crate) struct X11Screen {
    window: X11Window,
    context: u32,
    /// The window's pixels, and their segment if the server has mapped them.
    canvas: Option<(SharedPixels, Option<Segment>)>,
}

impl X11Window {
    pub(crate) fn open(self) -> Result<X11Screen> {
        self.geometry()?.check_depth()?;
        let (Connection { raw, xcb }, context) = (self.connection, self.connection.new_id());
        // SAFETY: the connection is valid, and an empty mask reads no values.
        let cookie = unsafe { (xcb.xcb_create_gc_checked)(raw, context, self.id, 0, ptr::null()) };
        self.connection.check(cookie)?;
        Ok(X11Screen { window: self, context, canvas: None })
    }
}

impl Screen for X11Screen {
    /// The core protocol tells nothing of the display's refresh, so no frame is held back.
    fn show(&mut self, frame: &Frame<'_>, _pacing: Pacing) -> Result {
        let geometry = self.window.geometry()?;
        let (mut pixels, segment) = match self.canvas.take() {
            Some(canvas) if canvas.0.size == geometry.size => canvas,
            _ => {
                let pixels = SharedPixels::new(geometry.size)?;
                let segment = Segment::attach(self.window.connection, &pixels);
                (pixels, segment)
            }
        };
        frame.draw(pixels.pixels_mut(), geometry.size);
        match &segment {
            Some(segment) => self.put_shared(segment, geometry.size, geometry.depth)?,
            None => self.put_in_strips(&pixels, geometry.depth)?,
        }
        self.canvas = Some((pixels, segment));
        Ok(())
    }
}

impl X11Screen {
    fn put_shared(&self, segment: &Segment, size: [u32; 2], depth: u8) -> Result {
        let (X11Window { connection, id }, gc) = (self.window, self.context);
        let (put, [w, h]) = (segment.shm.xcb_shm_put_image_checked, size.map(|size| size as u16));
        // SAFETY: the connection is valid, and the rest are plain numbers.
        connection.check(unsafe {
            put(connection.raw, id, gc, w, h, 0, 0, w, h, 0, 0, depth, Z_PIXMAP, 0, segment.id, 0)
        })
    }

    fn put_in_strips(&self, pixels: &SharedPixels, depth: u8) -> Result {
        let (X11Window { connection, id }, gc) = (self.window, self.context);
        let Connection { raw, xcb } = connection;
        // SAFETY: the connection is valid.
        let limit = 4 * unsafe { (xcb.xcb_get_maximum_request_length)(raw) } as usize;
        let (width, pitch) = (pixels.size[0] as u16, 4 * pixels.size[0] as usize);
        let rows = (limit.saturating_sub(REQUEST_HEADER) / pitch).max(1);
        for (index, strip) in pixels.bytes().chunks(rows * pitch).enumerate() {
            let (y, height) = ((index * rows) as i16, (strip.len() / pitch) as u16);
            let (put, length) = (xcb.xcb_put_image_checked, strip.len() as u32);
            // SAFETY: the connection is valid, and the strip has that length.
            connection.check(unsafe {
                put(raw, Z_PIXMAP, id, gc, width, height, 0, y, 0, depth, length, strip.as_ptr())
            })?;
        }
        Ok(())
    }
}

impl Drop for X11Screen {
    fn drop(&mut self) {
        let connection = self.window.connection;
        // SAFETY: the connection is valid.
        let cookie = unsafe { (connection.xcb.xcb_free_gc_checked)(connection.raw, self.context) };
        // A server that is gone has freed it already.
        let _ = connection.check(cookie);
    }
}

/// Memory that the server has mapped.
struct Segment {
    connection: Connection,
    shm: &'static XcbShm,
    id: u32,
}

impl Segment {
    /// Nothing, if the server is remote or lacks MIT-SHM 1.2.
    fn attach(connection: Connection, pixels: &SharedPixels) -> Option<Self> {
        let (Connection { raw, xcb }, shm) = (connection, XcbShm::get().ok()?);
        // SAFETY: the connection is valid, and owns the reply.
        let extension = unsafe { (xcb.xcb_get_extension_data)(raw, shm.xcb_shm_id).as_ref() }?;
        if extension.present == 0 || !is_local(connection) {
            return None;
        }
        let (id, descriptor) =
            (connection.new_id(), pixels.descriptor().try_clone_to_owned().ok()?);
        // SAFETY: the connection is valid, and xcb closes the descriptor once it is sent.
        let cookie =
            unsafe { (shm.xcb_shm_attach_fd_checked)(raw, id, descriptor.into_raw_fd(), 1) };
        connection.check(cookie).ok().map(|()| Self { connection, shm, id })
    }
}

impl Drop for Segment {
    fn drop(&mut self) {
        // SAFETY: the connection is valid.
        let cookie = unsafe { (self.shm.xcb_shm_detach_checked)(self.connection.raw, self.id) };
        // A server that is gone has detached it already.
        let _ = self.connection.check(cookie);
    }
}

/// Whether the connection is a Unix socket, the only kind that can carry a file descriptor.
fn is_local(Connection { raw, xcb }: Connection) -> bool {
    // SAFETY: the connection is valid.
    let socket = unsafe { (xcb.xcb_get_file_descriptor)(raw) };
    // SAFETY: a connection keeps its socket open, and one that has failed gives -1.
    socket >= 0 && tuff_os::is_unix_socket(unsafe { BorrowedFd::borrow_raw(socket) })
}
