//! Where the reports of checked mode go.

use std::ffi::c_void;
use std::sync::Mutex;
use std::thread::{self, ThreadId};

use ash::{ext, vk};
use harness::{Gpu, Setup, messages, scratch_folder};

type Heard = Mutex<Vec<(ThreadId, String)>>;

unsafe extern "system" fn hear(
    _severity: vk::DebugUtilsMessageSeverityFlagsEXT,
    _kind: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    heard: *mut c_void,
) -> vk::Bool32 {
    let (data, heard) = unsafe { (&*data, &*heard.cast::<Heard>()) };
    let message = unsafe { data.message_as_c_str() }.unwrap_or_default().to_string_lossy();
    heard.lock().unwrap().push((thread::current().id(), message.into_owned()));
    vk::FALSE
}

/// Has many invocations store past a buffer's end, and returns the lines on stderr.
fn overrun(gpu: &Gpu) -> Vec<String> {
    let source = "
        layout(binding = 0) buffer B { uint n[]; };
        void main() { n[gl_GlobalInvocationID.x] = 1; }";
    messages(|| gpu.dispatch(source, &[gpu.buffer(&[0u32]).storage()], [9, 1, 1])).1
}

fn checked() -> Setup {
    Setup::new().unvalidated().setting("TUFF_CHECK", 1)
}

#[test]
fn a_messenger_hears_a_report_once_on_the_waiting_thread() {
    checked().instance_extension(ext::debug_utils::NAME).once(|gpu| unsafe {
        let heard = Heard::default();
        let info = vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(vk::DebugUtilsMessageSeverityFlagsEXT::ERROR)
            .message_type(vk::DebugUtilsMessageTypeFlagsEXT::VALIDATION)
            .pfn_user_callback(Some(hear))
            .user_data((&raw const heard).cast_mut().cast());
        let utils = ext::debug_utils::Instance::new(&gpu.entry, &gpu.instance);
        let messenger = utils.create_debug_utils_messenger(&info, None).unwrap();
        let lines = overrun(gpu);
        utils.destroy_debug_utils_messenger(messenger, None);
        assert_eq!(heard.into_inner().unwrap(), [(thread::current().id(), lines.concat())]);
    });
}

#[test]
fn reports_are_appended_to_a_file_as_lines_of_json() {
    let path = scratch_folder("reports").join("Two Devices.jsonl");
    std::fs::write(&path, "").unwrap();
    (0..2).for_each(|_| _ = checked().setting("TUFF_REPORT", path.display()).once(overrun));
    let text = std::fs::read_to_string(path).unwrap();
    assert_eq!(text.lines().count(), 2);
    assert!(
        text.lines().all(|line| line.starts_with(r#"{"kind":"error","#) && line.ends_with('}'))
    );
}
