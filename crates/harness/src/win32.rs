//! Plain Win32 windows.

use std::ffi::CStr;
use std::ptr;
use std::sync::{Mutex, MutexGuard, PoisonError};

use ash::vk;
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::Graphics::Gdi::{GetDC, GetPixel, ReleaseDC};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CreateWindowExW, DestroyWindow, DispatchMessageW, MSG, MoveWindow, PM_REMOVE, PeekMessageW,
    WS_EX_TOPMOST, WS_POPUP, WS_VISIBLE,
};
use windows_sys::w;

use crate::Gpu;

/// The desktop, for one test at a time, so that no window covers another.
pub struct Desktop {
    _turn: MutexGuard<'static, ()>,
}

impl Desktop {
    /// The instance extension for surfaces of its windows.
    pub const EXTENSION: &CStr = ash::khr::win32_surface::NAME;

    /// Waits until it is free.
    pub fn open() -> Self {
        static TURN: Mutex<()> = Mutex::new(());
        Self { _turn: TURN.lock().unwrap_or_else(PoisonError::into_inner) }
    }

    /// There is only one kind.
    pub fn each_kind() -> impl Iterator<Item = Self> {
        std::iter::once(Self::open())
    }

    /// Shows a window.
    pub fn window(&self, size: [u32; 2]) -> Window {
        let (style, none) = (WS_POPUP | WS_VISIBLE, ptr::null_mut());
        let handle = unsafe {
            CreateWindowExW(
                WS_EX_TOPMOST,
                w!("STATIC"),
                w!(""),
                style,
                0,
                0,
                1,
                1,
                none,
                none,
                none,
                none,
            )
        };
        assert!(!handle.is_null(), "there is no desktop");
        let mut window = Window { handle, size };
        window.resize(size);
        window
    }
}

/// A window without a border.
pub struct Window {
    handle: HWND,
    /// Its width and height.
    pub size: [u32; 2],
}

impl Window {
    /// Creates a surface, which the caller destroys.
    pub fn surface(&self, gpu: &Gpu) -> vk::SurfaceKHR {
        let info = vk::Win32SurfaceCreateInfoKHR::default().hwnd(self.handle as _);
        let calls = ash::khr::win32_surface::Instance::new(&gpu.entry, &gpu.instance);
        unsafe { calls.create_win32_surface(&info, None) }.unwrap()
    }

    /// Changes its size.
    pub fn resize(&mut self, size @ [width, height]: [u32; 2]) {
        let mut message = MSG::default();
        self.size = size;
        unsafe { MoveWindow(self.handle, 0, 0, width as i32, height as i32, 1) };
        while unsafe { PeekMessageW(&raw mut message, self.handle, 0, 0, PM_REMOVE) } != 0 {
            unsafe { DispatchMessageW(&raw const message) };
        }
    }

    /// Destroys the window.
    pub fn close(&self) {
        unsafe { DestroyWindow(self.handle) };
    }

    /// What it shows, as `0xRRGGBB`.
    pub fn pixels(&self) -> Vec<u32> {
        let ([width, height], context) =
            (self.size.map(u32::cast_signed), unsafe { GetDC(self.handle) });
        let pixel =
            |index| unsafe { GetPixel(context, index % width, index / width) }.swap_bytes() >> 8;
        let pixels = (0..width * height).map(pixel).collect();
        unsafe { ReleaseDC(self.handle, context) };
        pixels
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        self.close();
    }
}
