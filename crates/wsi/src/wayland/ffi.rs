//! The few functions of libwayland-client, and the core requests, that presenting needs.

use std::ffi::{c_char, c_int, c_void};

use crate::library::library;

/// A `wl_display *`, `wl_proxy *` or `wl_event_queue *`.
pub type Raw = *mut c_void;

/// A `wl_interface`, of which only the address is used.
pub type Interface = u8;

/// `wl_argument`.
#[repr(C)]
#[derive(Clone, Copy)]
pub union Argument {
    pub int: i32,
    pub uint: u32,
    pub text: *const c_char,
    pub object: Raw,
}

/// The place of the object that a request creates.
pub const NEW_ID: Argument = Argument { uint: 0 };

pub const fn int(int: i32) -> Argument {
    Argument { int }
}

pub const DISPLAY_GET_REGISTRY: u32 = 1;
pub const REGISTRY_BIND: u32 = 0;
pub const SHM_CREATE_POOL: u32 = 0;
pub const POOL_CREATE_BUFFER: u32 = 0;
pub const POOL_DESTROY: u32 = 1;
pub const BUFFER_DESTROY: u32 = 0;
pub const SURFACE_ATTACH: u32 = 1;
pub const SURFACE_DAMAGE: u32 = 2;
pub const SURFACE_FRAME: u32 = 3;
pub const SURFACE_COMMIT: u32 = 6;

pub const REGISTRY_GLOBAL_EVENT: u32 = 0;

pub const FORMAT_ARGB8888: i32 = 0;
pub const FORMAT_XRGB8888: i32 = 1;

/// `wl_dispatcher_func_t`, which receives every event of a proxy.
pub type Dispatcher = unsafe extern "C" fn(
    state: *const c_void,
    proxy: Raw,
    opcode: u32,
    message: *const c_void,
    arguments: *const Argument,
) -> c_int;

library! {
    struct Client from "libwayland-client.so.0" {
        static wl_registry_interface: Interface;
        static wl_shm_interface: Interface;
        static wl_shm_pool_interface: Interface;
        static wl_buffer_interface: Interface;
        static wl_callback_interface: Interface;
        fn wl_display_create_queue(display: Raw) -> Raw;
        fn wl_display_get_fd(display: Raw) -> c_int;
        fn wl_display_get_error(display: Raw) -> c_int;
        fn wl_display_flush(display: Raw) -> c_int;
        fn wl_display_roundtrip_queue(display: Raw, queue: Raw) -> c_int;
        fn wl_display_dispatch_queue_pending(display: Raw, queue: Raw) -> c_int;
        fn wl_display_prepare_read_queue(display: Raw, queue: Raw) -> c_int;
        fn wl_display_read_events(display: Raw) -> c_int;
        fn wl_display_cancel_read(display: Raw);
        fn wl_event_queue_destroy(queue: Raw);
        fn wl_proxy_create_wrapper(proxy: Raw) -> Raw;
        fn wl_proxy_wrapper_destroy(wrapper: Raw);
        fn wl_proxy_set_queue(proxy: Raw, queue: Raw);
        fn wl_proxy_destroy(proxy: Raw);
        fn wl_proxy_add_dispatcher(proxy: Raw, dispatcher: Dispatcher, state: *const c_void,
            data: *mut c_void) -> c_int;
        fn wl_proxy_marshal_array(proxy: Raw, opcode: u32, arguments: *mut Argument);
        fn wl_proxy_marshal_array_constructor_versioned(proxy: Raw, opcode: u32,
            arguments: *mut Argument, interface: *const Interface, version: u32) -> Raw;
    }
}
