//! The few functions of libxcb, libxcb-shm and libX11-xcb that presenting needs.

use std::ffi::{c_int, c_void};

use crate::library::library;

/// An `xcb_connection_t *`.
pub type Raw = *mut c_void;
/// The sequence number of a request. Every cookie type is a structure of just that.
pub type Cookie = u32;
/// An `xcb_generic_error_t *`, to be freed.
pub type Failure = *mut c_void;

pub const Z_PIXMAP: u8 = 2;

/// The start of `xcb_get_geometry_reply_t`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct GeometryReply {
    kind: u8,
    pub depth: u8,
    header: [u16; 5],
    position: [i16; 2],
    pub size: [u16; 2],
}

/// The start of `xcb_query_extension_reply_t`.
#[repr(C)]
pub struct ExtensionReply {
    header: [u32; 2],
    pub present: u8,
}

/// The start of `xcb_depth_t`.
#[repr(C)]
pub struct Depth {
    pub depth: u8,
}

/// `xcb_visualtype_t`.
#[repr(C)]
pub struct Visual {
    pub id: u32,
    class_and_sizes: u32,
    pub masks: [u32; 3],
    padding: u32,
}

/// Any `xcb_*_iterator_t`.
#[repr(C)]
pub struct List<T> {
    pub item: *const T,
    pub remaining: c_int,
    index: c_int,
}

library! {
    struct Xcb from "libxcb.so.1" {
        fn xcb_get_file_descriptor(connection: Raw) -> c_int;
        fn xcb_connection_has_error(connection: Raw) -> c_int;
        fn xcb_generate_id(connection: Raw) -> u32;
        fn xcb_get_maximum_request_length(connection: Raw) -> u32;
        fn xcb_get_extension_data(connection: Raw, id: *const u8) -> *const ExtensionReply;
        fn xcb_request_check(connection: Raw, cookie: Cookie) -> Failure;
        fn xcb_get_geometry(connection: Raw, window: u32) -> Cookie;
        fn xcb_get_geometry_reply(connection: Raw, cookie: Cookie, failure: *mut Failure)
            -> *mut GeometryReply;
        fn xcb_create_gc_checked(connection: Raw, gc: u32, window: u32, mask: u32,
            values: *const u32) -> Cookie;
        fn xcb_free_gc_checked(connection: Raw, gc: u32) -> Cookie;
        fn xcb_put_image_checked(connection: Raw, format: u8, window: u32, gc: u32, width: u16,
            height: u16, x: i16, y: i16, left_pad: u8, depth: u8, length: u32, data: *const u8)
            -> Cookie;
        fn xcb_get_setup(connection: Raw) -> *const c_void;
        fn xcb_setup_roots_iterator(setup: *const c_void) -> List<u8>;
        fn xcb_screen_next(screens: *mut List<u8>);
        fn xcb_screen_allowed_depths_iterator(screen: *const u8) -> List<Depth>;
        fn xcb_depth_next(depths: *mut List<Depth>);
        fn xcb_depth_visuals_iterator(depth: *const Depth) -> List<Visual>;
        fn xcb_visualtype_next(visuals: *mut List<Visual>);
    }
}

library! {
    struct XcbShm from "libxcb-shm.so.0" {
        static xcb_shm_id: u8;
        fn xcb_shm_attach_fd_checked(connection: Raw, segment: u32, descriptor: c_int,
            read_only: u8) -> Cookie;
        fn xcb_shm_detach_checked(connection: Raw, segment: u32) -> Cookie;
        fn xcb_shm_put_image_checked(connection: Raw, window: u32, gc: u32, total_width: u16,
            total_height: u16, source_x: u16, source_y: u16, width: u16, height: u16, x: i16,
            y: i16, depth: u8, format: u8, send_event: u8, segment: u32, offset: u32) -> Cookie;
    }
}

/// The one function of libX11-xcb, which has Xlib's style of name.
#[allow(non_snake_case)]
pub mod xlib {
    use super::{Raw, c_void, library};

    library! {
        struct XlibXcb from "libX11-xcb.so.1" {
            fn XGetXCBConnection(display: *mut c_void) -> Raw;
        }
    }
}
