//! Debug-utils messengers, which get the reports of checked mode when the application next waits.

use std::ffi::{CString, c_void};
use std::sync::Arc;

use ash::vk::{
    self, DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Type,
};
use tuff_device::{Object, Result};
use tuff_host::{Listener, Printable, Report, ReportKind};

use crate::abi::{Allocator, Handle, Out, entry_points, handles};

/// The application's callback, and the messages that it wants.
pub struct Messenger {
    severities: Severity,
    types: Type,
    callback: vk::PFN_vkDebugUtilsMessengerCallbackEXT,
    user_data: *mut c_void,
}

// SAFETY: the specification lets any of the application's threads call the callback.
unsafe impl Send for Messenger {}
// SAFETY: as for `Send`.
unsafe impl Sync for Messenger {}

impl Object for Messenger {}

handles! { vk::DebugUtilsMessengerEXT => Messenger }

impl Listener for Messenger {
    fn hear(&self, report: &Report) {
        let (severity, kind) = match report.kind {
            ReportKind::Error => (Severity::ERROR, Type::VALIDATION),
            ReportKind::Print => (Severity::INFO, Type::GENERAL),
        };
        let is_wanted = self.severities.contains(severity) && self.types.contains(kind);
        let Some(callback) = self.callback.filter(|_| is_wanted) else { return };
        let c_text = |text: &str| CString::new(Printable(text).to_string()).unwrap_or_default();
        let (rule, message) = (c_text(report.rule), c_text(&report.to_string()));
        let data = vk::DebugUtilsMessengerCallbackDataEXT::default().message_id_name(&rule);
        // SAFETY: the callback stays valid while its messenger exists.
        unsafe { callback(severity, kind, &data.message(&message), self.user_data) };
    }
}

entry_points!(
    #[from(EXT_debug_utils)]
    unsafe fn vkCreateDebugUtilsMessengerEXT(
        instance: vk::Instance,
        info: &vk::DebugUtilsMessengerCreateInfoEXT<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::DebugUtilsMessengerEXT>,
    ) -> Result {
        let messenger = Arc::new(Messenger {
            severities: info.message_severity,
            types: info.message_type,
            callback: info.pfn_user_callback,
            user_data: info.p_user_data,
        });
        if let Some(reports) = &instance.object().physical_device.object().reports {
            reports.listen(&messenger);
        }
        out.write(Handle::create(messenger, allocator)?);
        Ok(())
    }

    #[from(EXT_debug_utils)]
    unsafe fn vkDestroyDebugUtilsMessengerEXT(
        _instance: vk::Instance,
        messenger: vk::DebugUtilsMessengerEXT,
        _allocator: Allocator<'_>,
    ) {
        messenger.destroy();
    }
);
