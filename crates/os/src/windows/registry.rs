//! The machine's list of Vulkan drivers, which is all that the loader reads in an elevated process.

use std::os::windows::ffi::OsStrExt;
use std::path::Path;
use std::{io, ptr};

use windows_sys::Win32::System::Registry::{
    HKEY_LOCAL_MACHINE, REG_DWORD, RRF_RT_REG_DWORD, RegDeleteKeyValueW, RegGetValueW,
    RegSetKeyValueW,
};
use windows_sys::core::PCWSTR;

/// The key, under `HKEY_LOCAL_MACHINE`.
pub const KEY: &str = r"SOFTWARE\Khronos\Vulkan\Drivers";

/// Makes a call with the key and the name of a manifest's value.
fn call(manifest: &Path, function: impl FnOnce(PCWSTR, PCWSTR) -> u32) -> io::Result<()> {
    let [key, name] =
        [KEY.as_ref(), manifest].map(|it| Vec::from_iter(it.as_os_str().encode_wide().chain([0])));
    match function(key.as_ptr(), name.as_ptr()) {
        0 => Ok(()),
        code => Err(io::Error::from_raw_os_error(code as i32)),
    }
}

/// Adds a driver to the list.
pub fn register(manifest: &Path) -> io::Result<()> {
    let enabled = 0_u32;
    // SAFETY: the strings end with zeros, and the value has four bytes.
    call(manifest, |key, name| unsafe {
        RegSetKeyValueW(HKEY_LOCAL_MACHINE, key, name, REG_DWORD, (&raw const enabled).cast(), 4)
    })
}

/// Takes it off the list.
pub fn unregister(manifest: &Path) -> io::Result<()> {
    // SAFETY: the strings end with zeros.
    call(manifest, |key, name| unsafe { RegDeleteKeyValueW(HKEY_LOCAL_MACHINE, key, name) })
}

/// Whether it is on the list.
pub fn is_registered(manifest: &Path) -> bool {
    // SAFETY: the strings end with zeros, and no value is asked for.
    let exists = |key, name| unsafe {
        RegGetValueW(
            HKEY_LOCAL_MACHINE,
            key,
            name,
            RRF_RT_REG_DWORD,
            ptr::null_mut(),
            ptr::null_mut(),
            ptr::null_mut(),
        )
    };
    call(manifest, exists).is_ok()
}
