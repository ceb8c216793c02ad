//! Wayland surfaces, which get their frames in `wl_shm` buffers.

mod ffi;
mod proxy;

use std::ffi::c_void;
use std::os::fd::AsRawFd;
use std::time::{Duration, Instant};

use ffi::{Argument, NEW_ID, int};
use proxy::{Proxy, Queue};

use crate::shared_memory::SharedPixels;
use crate::{Error, Frame, Pacing, Result, Screen};

/// The longest wait for the compositor. It sends no frame callback to a hidden window, which must
/// not stop the application.
const PATIENCE: Duration = Duration::from_millis(250);
const MAX_BUFFERS: usize = 4;

/// The application's `wl_surface`.
#[derive(Clone, Copy)]
pub struct WaylandSurface {
    display: ffi::Raw,
    surface: ffi::Raw,
}

// SAFETY: libwayland-client locks its displays.
unsafe impl Send for WaylandSurface {}
// SAFETY: as for `Send`.
unsafe impl Sync for WaylandSurface {}

impl WaylandSurface {
    /// From a `wl_display *` and a `wl_surface *`.
    ///
    /// # Safety
    /// Both must stay alive while this value, or anything made from it, is in use.
    pub unsafe fn new(display: *mut c_void, surface: *mut c_void) -> Result<Self> {
        let is_missing = display.is_null() || surface.is_null();
        if is_missing { Err(Error::Lost) } else { Ok(Self { display, surface }) }
    }

    pub(crate) fn open(self) -> Result<WaylandScreen> {
        // SAFETY: `new` requires the display and the surface to outlive the screen.
        let queue = unsafe { Queue::new(self.display) }?;
        // SAFETY: as above.
        let surface = unsafe { queue.wrap(self.surface) }?;
        let shm = queue.bind_shm()?;
        Ok(WaylandScreen { buffers: Vec::new(), callback: None, shm, surface, queue })
    }
}

/// The fields drop in this order, so the queue goes last.
pub(crate) struct WaylandScreen {
    /// Buffers that have been attached, oldest first. One is free once it has had its event.
    buffers: Vec<Buffer>,
    /// Tells when the latest paced frame has been shown.
    callback: Option<Proxy>,
    shm: Proxy,
    surface: Proxy,
    queue: Queue,
}

// SAFETY: events reach these proxies only through this queue, on the thread that has the screen.
unsafe impl Send for WaylandScreen {}

impl Screen for WaylandScreen {
    fn show(&mut self, frame: &Frame<'_>, pacing: Pacing) -> Result {
        let previous = self.callback.take();
        self.queue.dispatch_until(Instant::now() + PATIENCE, || {
            let has_buffer = self.buffers.len() < MAX_BUFFERS || self.free_buffer().is_some();
            has_buffer && previous.as_ref().is_none_or(Proxy::has_event)
        })?;
        let mut buffer = match self.free_buffer() {
            Some(index) => self.buffers.remove(index),
            None => self.new_buffer(frame)?,
        };
        frame.draw(buffer.pixels.pixels_mut(), frame.size);
        self.commit(&buffer, pacing)?;
        if self.buffers.len() == MAX_BUFFERS {
            self.buffers.remove(0);
        }
        self.buffers.push(buffer);
        self.queue.flush()
    }
}

impl WaylandScreen {
    fn free_buffer(&self) -> Option<usize> {
        self.buffers.iter().position(|buffer| buffer.proxy.has_event())
    }

    fn new_buffer(&self, frame: &Frame<'_>) -> Result<Buffer> {
        let (client, pixels) = (self.queue.client, SharedPixels::new(frame.size)?);
        let [width, height] = frame.size.map(|size| size as i32);
        let format = if frame.is_opaque { ffi::FORMAT_XRGB8888 } else { ffi::FORMAT_ARGB8888 };
        let mut file = [NEW_ID, int(pixels.descriptor().as_raw_fd()), int(4 * width * height)];
        let mut shape = [NEW_ID, int(0), int(width), int(height), int(4 * width), int(format)];
        // SAFETY: the arguments are those of the three requests.
        let proxy = unsafe {
            let pool =
                self.shm.create(ffi::SHM_CREATE_POOL, &mut file, client.wl_shm_pool_interface)?;
            let buffer =
                pool.create(ffi::POOL_CREATE_BUFFER, &mut shape, client.wl_buffer_interface);
            pool.send(ffi::POOL_DESTROY, &mut []);
            buffer?.watched()
        };
        Ok(Buffer { proxy, pixels })
    }

    fn commit(&mut self, buffer: &Buffer, pacing: Pacing) -> Result {
        let (surface, interface) = (&self.surface, self.queue.client.wl_callback_interface);
        buffer.proxy.forget_event();
        // SAFETY: the arguments are those of the four requests.
        unsafe {
            if pacing == Pacing::Paced {
                self.callback =
                    Some(surface.create(ffi::SURFACE_FRAME, &mut [NEW_ID], interface)?.watched());
            }
            surface.send(
                ffi::SURFACE_ATTACH,
                &mut [Argument { object: buffer.proxy.raw }, int(0), int(0)],
            );
            surface.send(ffi::SURFACE_DAMAGE, &mut [0, 0, i32::MAX, i32::MAX].map(int));
            surface.send(ffi::SURFACE_COMMIT, &mut []);
        }
        Ok(())
    }
}

struct Buffer {
    proxy: Proxy,
    pixels: SharedPixels,
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: the request has no arguments.
        unsafe { self.proxy.send(ffi::BUFFER_DESTROY, &mut []) };
    }
}
