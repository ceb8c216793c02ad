//! Win32 windows, which get their frames through GDI.

use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::Graphics::Gdi::{
    BI_RGB, BITMAPINFO, BITMAPINFOHEADER, DIB_RGB_COLORS, GetDC, ReleaseDC, SetDIBitsToDevice,
};
use windows_sys::Win32::UI::WindowsAndMessaging::GetClientRect;

use crate::{Error, Frame, Pacing, Result, Screen};

/// A window, by its handle. Windows checks that in each call.
#[derive(Clone, Copy)]
pub struct Win32Window(pub isize);

impl Win32Window {
    /// The size of its client area.
    pub(crate) fn size(self) -> Result<[u32; 2]> {
        let mut area = RECT::default();
        // SAFETY: the call only writes `area`.
        match unsafe { GetClientRect(self.0 as HWND, &raw mut area) } {
            0 => Err(Error::Lost),
            _ => Ok([area.right, area.bottom].map(|side| side.max(0) as u32)),
        }
    }

    pub(crate) fn open(self) -> Win32Screen {
        Win32Screen { window: self, pixels: Vec::new() }
    }
}

pub(crate) struct Win32Screen {
    window: Win32Window,
    pixels: Vec<u32>,
}

impl Screen for Win32Screen {
    fn show(&mut self, frame: &Frame<'_>, _pacing: Pacing) -> Result {
        let size @ [width, height] = self.window.size()?;
        let count = width as usize * height as usize;
        if count == 0 {
            return Ok(());
        }
        self.pixels
            .try_reserve(count.saturating_sub(self.pixels.len()))
            .map_err(|_| Error::OutOfMemory)?;
        self.pixels.resize(count, 0);
        frame.draw(&mut self.pixels, size);
        let header = BITMAPINFOHEADER {
            biSize: size_of::<BITMAPINFOHEADER>() as u32,
            biWidth: width as i32,
            // The top row comes first.
            biHeight: -(height as i32),
            biPlanes: 1,
            biBitCount: 32,
            biCompression: BI_RGB,
            ..Default::default()
        };
        let (info, window) =
            (BITMAPINFO { bmiHeader: header, ..Default::default() }, self.window.0 as HWND);
        // SAFETY: the pixels are as the header says, and the context is released by this thread.
        unsafe {
            let (context, pixels) = (GetDC(window), self.pixels.as_ptr().cast());
            if context.is_null() {
                return Err(Error::Lost);
            }
            SetDIBitsToDevice(
                context,
                0,
                0,
                width,
                height,
                0,
                0,
                0,
                height,
                pixels,
                &raw const info,
                DIB_RGB_COLORS,
            );
            ReleaseDC(window, context);
        }
        Ok(())
    }
}
