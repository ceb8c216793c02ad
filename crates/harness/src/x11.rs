//! A private X server, and plain windows on it.

use std::ffi::{CStr, CString, c_void};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::ptr;
use std::sync::LazyLock;

use ash::vk;
use libloading::Library;

use crate::Gpu;

/// Calls a function of libxcb. Each argument is followed by its C type.
macro_rules! xcb {
    ($name:ident($($argument:expr => $type:ty),*) -> $result:ty) => {
        unsafe {
            let name = stringify!($name).as_bytes();
            XCB.get::<unsafe extern "C" fn($($type),*) -> $result>(name).unwrap()($($argument),*)
        }
    };
}

static XCB: LazyLock<Library> = LazyLock::new(|| unsafe { Library::new("libxcb.so.1") }.unwrap());

type Raw = *mut c_void;

/// An `Xvfb` that ends when this is dropped.
pub struct Desktop {
    process: Child,
    /// The value for `DISPLAY`.
    pub display: String,
}

impl Desktop {
    /// The instance extension for surfaces of its windows.
    pub const EXTENSION: &CStr = ash::khr::xcb_surface::NAME;

    /// Starts one.
    pub fn open() -> Self {
        Self::start(&[])
    }

    /// One with shared memory and one without, since frames reach them in different ways.
    pub fn each_kind() -> impl Iterator<Item = Self> {
        [&[][..], &["-extension", "MIT-SHM"]].into_iter().map(Self::start)
    }

    fn start(options: &[&str]) -> Self {
        let mut process = Command::new("Xvfb")
            .args(
                "-displayfd 1 -screen 0 640x560x24 -nolisten tcp -noreset -extension GLX"
                    .split(' '),
            )
            .args(options)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("no Xvfb: scripts/test installs it");
        let number = BufReader::new(process.stdout.take().unwrap()).lines().next();
        Self { process, display: format!(":{}", number.expect("Xvfb did not start").unwrap()) }
    }

    /// Connects, and shows a window.
    pub fn window(&self, size: [u32; 2]) -> Window {
        #[repr(C)]
        struct Screens(*const u32, [i32; 2]);

        let display = CString::new(self.display.as_str()).unwrap();
        let raw = xcb!(xcb_connect(display.as_ptr() => _, ptr::null_mut() => Raw) -> Raw);
        assert_eq!(xcb!(xcb_connection_has_error(raw => Raw) -> i32), 0);
        let setup = xcb!(xcb_get_setup(raw => Raw) -> Raw);
        let Screens(screen, _) = xcb!(xcb_setup_roots_iterator(setup => Raw) -> Screens);
        let (root, id) = (unsafe { *screen }, xcb!(xcb_generate_id(raw => Raw) -> u32));
        xcb!(xcb_create_window(
            raw => Raw, 0 => u8, id => u32, root => u32, 0 => i16, 0 => i16, 1 => u16, 1 => u16,
            0 => u16, 0 => u16, 0 => u32, 0 => u32, ptr::null_mut() => Raw
        ) -> u32);
        xcb!(xcb_map_window(raw => Raw, id => u32) -> u32);
        let mut window = Window { raw, id, size };
        window.resize(size);
        window
    }
}

impl Drop for Desktop {
    fn drop(&mut self) {
        // Unlike `kill`, this lets it remove its socket.
        unsafe { libc::kill(self.process.id() as i32, libc::SIGTERM) };
        let _ = self.process.wait();
    }
}

/// A window with a connection of its own.
pub struct Window {
    raw: Raw,
    id: u32,
    /// Its width and height.
    pub size: [u32; 2],
}

impl Window {
    /// Creates a surface, which the caller destroys.
    pub fn surface(&self, gpu: &Gpu) -> vk::SurfaceKHR {
        let info = vk::XcbSurfaceCreateInfoKHR::default().connection(self.raw).window(self.id);
        let calls = ash::khr::xcb_surface::Instance::new(&gpu.entry, &gpu.instance);
        unsafe { calls.create_xcb_surface(&info, None) }.unwrap()
    }

    /// Changes its size.
    pub fn resize(&mut self, size: [u32; 2]) {
        const WIDTH_AND_HEIGHT: u16 = 0b1100;
        self.size = size;
        xcb!(xcb_configure_window(
            self.raw => Raw, self.id => u32, WIDTH_AND_HEIGHT => u16, size.as_ptr() => *const u32
        ) -> u32);
    }

    /// Destroys the window, and keeps the connection.
    pub fn close(&self) {
        xcb!(xcb_destroy_window(self.raw => Raw, self.id => u32) -> u32);
    }

    /// What it shows, as `0xRRGGBB`.
    pub fn pixels(&self) -> Vec<u32> {
        const Z_PIXMAP: u8 = 2;
        let [width, height] = self.size;
        let cookie = xcb!(xcb_get_image(
            self.raw => Raw, Z_PIXMAP => u8, self.id => u32, 0 => i16, 0 => i16,
            width as u16 => u16, height as u16 => u16, 0xff_ffff => u32
        ) -> u32);
        let reply = xcb!(xcb_get_image_reply(self.raw => Raw, cookie => u32, ptr::null_mut() => Raw) -> Raw);
        assert!(!reply.is_null(), "the window cannot be read");
        let data = xcb!(xcb_get_image_data(reply => Raw) -> *const u32);
        let pixels =
            unsafe { std::slice::from_raw_parts(data, (width * height) as usize) }.to_vec();
        unsafe { libc::free(reply) };
        pixels
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        xcb!(xcb_disconnect(self.raw => Raw) -> ());
    }
}
