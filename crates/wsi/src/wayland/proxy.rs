//! Wayland objects on an event queue of our own, which the application never sees.

use std::cell::Cell;
use std::ffi::{CStr, c_int, c_void};
use std::os::fd::BorrowedFd;
use std::ptr;
use std::time::Instant;

use super::ffi::{self, Argument, Client, Dispatcher, Interface, Raw};
use crate::{Error, Result};

/// An event queue. It must outlive its proxies.
pub struct Queue {
    pub client: &'static Client,
    display: Raw,
    raw: Raw,
}

impl Queue {
    /// # Safety
    /// `display` must stay connected while the queue exists.
    pub unsafe fn new(display: Raw) -> Result<Self> {
        let client = Client::get()?;
        // SAFETY: the display is connected.
        let raw = non_null(unsafe { (client.wl_display_create_queue)(display) })?;
        Ok(Self { client, display, raw })
    }

    /// A stand-in for one of the application's objects, whose children use this queue.
    ///
    /// # Safety
    /// `object` must be a proxy that outlives the result.
    pub unsafe fn wrap(&self, object: Raw) -> Result<Proxy> {
        let client = self.client;
        // SAFETY: the object and the queue are alive.
        unsafe {
            let raw = non_null((client.wl_proxy_create_wrapper)(object))?;
            (client.wl_proxy_set_queue)(raw, self.raw);
            Ok(Proxy {
                client,
                raw,
                destroy: client.wl_proxy_wrapper_destroy,
                event: Box::default(),
            })
        }
    }

    /// Binds the compositor's `wl_shm`.
    pub fn bind_shm(&self) -> Result<Proxy> {
        let client = self.client;
        // SAFETY: the display is a proxy, and the arguments are those of the two requests.
        unsafe {
            let (display, interface) = (self.wrap(self.display)?, client.wl_registry_interface);
            let registry =
                display.create(ffi::DISPLAY_GET_REGISTRY, &mut [ffi::NEW_ID], interface)?;
            registry.listen(note_shm);
            check((client.wl_display_roundtrip_queue)(self.display, self.raw))?;
            let name = Argument { uint: registry.event.get().ok_or(Error::Lost)? };
            let mut arguments = [name, Argument { text: SHM.as_ptr() }, ffi::int(1), ffi::NEW_ID];
            registry.create(ffi::REGISTRY_BIND, &mut arguments, client.wl_shm_interface)
        }
    }

    /// Sends the pending requests.
    pub fn flush(&self) -> Result {
        // SAFETY: the display is connected.
        let (flushed, error) = unsafe {
            let flushed = (self.client.wl_display_flush)(self.display);
            (flushed, (self.client.wl_display_get_error)(self.display))
        };
        // What does not fit in a full socket goes with the next flush.
        let is_full = std::io::Error::last_os_error().kind() == std::io::ErrorKind::WouldBlock;
        if error == 0 && (flushed >= 0 || is_full) { Ok(()) } else { Err(Error::Lost) }
    }

    /// Handles the events that have arrived, and then others until `is_done` or the deadline.
    pub fn dispatch_until(&self, deadline: Instant, is_done: impl Fn() -> bool) -> Result {
        let mut patience = 0;
        loop {
            self.read_events(patience)?;
            // SAFETY: the display and the queue are alive.
            check(unsafe {
                (self.client.wl_display_dispatch_queue_pending)(self.display, self.raw)
            })?;
            patience = deadline.saturating_duration_since(Instant::now()).as_millis() as c_int;
            if is_done() || patience == 0 {
                return Ok(());
            }
        }
    }

    /// Reads from the socket, in step with the application's threads, unless events are queued.
    fn read_events(&self, milliseconds: c_int) -> Result {
        let Self { client, display, raw } = *self;
        self.flush()?;
        // SAFETY: the display and the queue are alive, and a prepared read is ended either way.
        unsafe {
            if (client.wl_display_prepare_read_queue)(display, raw) != 0 {
                return Ok(());
            }
            let socket = BorrowedFd::borrow_raw((client.wl_display_get_fd)(display));
            if tuff_os::is_readable(socket, milliseconds) {
                return check((client.wl_display_read_events)(display));
            }
            (client.wl_display_cancel_read)(display);
        }
        Ok(())
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        // SAFETY: the queue is ours, and its proxies are gone.
        unsafe { (self.client.wl_event_queue_destroy)(self.raw) };
    }
}

/// An object, and the one event of it that matters.
pub struct Proxy {
    client: &'static Client,
    pub raw: Raw,
    destroy: unsafe extern "C" fn(Raw),
    event: Box<Cell<Option<u32>>>,
}

impl Proxy {
    /// Sends a request.
    ///
    /// # Safety
    /// The arguments must be those of the request.
    pub unsafe fn send(&self, opcode: u32, arguments: &mut [Argument]) {
        // SAFETY: the proxy is alive, and the caller vouches for the rest.
        unsafe { (self.client.wl_proxy_marshal_array)(self.raw, opcode, arguments.as_mut_ptr()) };
    }

    /// Sends a request that creates an object of `interface`, at version 1. The library writes
    /// the object into its place among the arguments.
    ///
    /// # Safety
    /// As for [`send`](Self::send).
    pub unsafe fn create(
        &self,
        opcode: u32,
        arguments: &mut [Argument],
        interface: &Interface,
    ) -> Result<Self> {
        let client = self.client;
        let construct = client.wl_proxy_marshal_array_constructor_versioned;
        // SAFETY: the proxy is alive, and the caller vouches for the rest.
        let raw =
            non_null(unsafe { construct(self.raw, opcode, arguments.as_mut_ptr(), interface, 1) })?;
        Ok(Self { client, raw, destroy: client.wl_proxy_destroy, event: Box::default() })
    }

    /// Makes [`has_event`](Self::has_event) tell of any event: a buffer's release, or a callback.
    pub fn watched(self) -> Self {
        self.listen(note_any);
        self
    }

    pub fn has_event(&self) -> bool {
        self.event.get().is_some()
    }

    pub fn forget_event(&self) {
        self.event.set(None);
    }

    fn listen(&self, dispatcher: Dispatcher) {
        let event = ptr::from_ref(&*self.event).cast();
        // SAFETY: the boxed cell lives as long as the proxy, and only our queue dispatches to it.
        unsafe {
            (self.client.wl_proxy_add_dispatcher)(self.raw, dispatcher, event, ptr::null_mut())
        };
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        // SAFETY: the proxy is ours, and this is the destructor of its kind.
        unsafe { (self.destroy)(self.raw) };
    }
}

const SHM: &CStr = c"wl_shm";

unsafe extern "C" fn note_any(
    event: *const c_void,
    _: Raw,
    opcode: u32,
    _: *const c_void,
    _: *const Argument,
) -> c_int {
    // SAFETY: `listen` passed the proxy's cell.
    unsafe { &*event.cast::<Cell<Option<u32>>>() }.set(Some(opcode));
    0
}

/// Keeps the name under which the registry announces `wl_shm`.
unsafe extern "C" fn note_shm(
    event: *const c_void,
    _: Raw,
    opcode: u32,
    _: *const c_void,
    arguments: *const Argument,
) -> c_int {
    // SAFETY: `listen` passed the proxy's cell, and a global has a name and then an interface.
    unsafe {
        if opcode == ffi::REGISTRY_GLOBAL_EVENT && CStr::from_ptr((*arguments.add(1)).text) == SHM {
            (*event.cast::<Cell<Option<u32>>>()).set(Some((*arguments).uint));
        }
    }
    0
}

fn non_null(raw: Raw) -> Result<Raw> {
    if raw.is_null() { Err(Error::OutOfMemory) } else { Ok(raw) }
}

fn check(status: c_int) -> Result {
    if status < 0 { Err(Error::Lost) } else { Ok(()) }
}
