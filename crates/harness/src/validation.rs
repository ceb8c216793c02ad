//! The Khronos validation layer: finds it, and collects the errors that it reports.

use std::ffi::{CStr, c_void};
use std::path::PathBuf;
use std::sync::{LazyLock, Mutex};

use ash::vk;

use crate::driver::{cached, scratch_folder};

pub(crate) const LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

/// Debian 12's own layer predates sliced views. Chromium's is current, but has no manifest.
const LIBRARIES: [&str; 2] =
    ["/usr/lib/chromium/libVkLayer_khronos_validation.so", "libVkLayer_khronos_validation.so"];

/// A folder for `VK_LAYER_PATH`. The layer stays loaded from here on, as loading it is slow.
pub(crate) fn manifest_folder() -> &'static PathBuf {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
        let load = |path: &&str| unsafe { libloading::Library::new(path) }.map(std::mem::forget);
        let library = LIBRARIES.iter().find(|path| load(path).is_ok());
        let library = library.expect("no validation layer: scripts/test installs one");
        let manifest = format!(
            r#"{{"file_format_version": "1.2.0", "layer": {{
                "name": "VK_LAYER_KHRONOS_validation", "type": "GLOBAL",
                "library_path": "{library}", "api_version": "1.4.0",
                "implementation_version": "1", "description": "Khronos validation layer",
                "instance_extensions": [{{"name": "VK_EXT_debug_utils", "spec_version": "1"}}]}}}}"#
        );
        cached("layers", &manifest, "json", || manifest.clone().into_bytes());
        scratch_folder("layers")
    });
    &FOLDER
}

/// The errors of one instance. It is boxed, since the messenger holds its address.
#[derive(Default)]
pub(crate) struct Errors(Box<Mutex<Vec<String>>>);

impl Errors {
    pub(crate) fn messenger_info(&self) -> vk::DebugUtilsMessengerCreateInfoEXT<'static> {
        vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(vk::DebugUtilsMessageSeverityFlagsEXT::ERROR)
            .message_type(vk::DebugUtilsMessageTypeFlagsEXT::VALIDATION)
            .pfn_user_callback(Some(collect))
            .user_data(std::ptr::from_ref(&*self.0).cast_mut().cast())
    }

    pub(crate) fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

unsafe extern "system" fn collect(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    errors: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: the layer passes valid data, and the pointer from `messenger_info`.
    let (message, errors) =
        unsafe { ((*data).message_as_c_str(), &*errors.cast::<Mutex<Vec<String>>>()) };
    errors.lock().unwrap().push(message.unwrap_or_default().to_string_lossy().into_owned());
    vk::FALSE
}
