//! Declaring entry points: their C wrappers, which stop panics, and their rows in the name tables.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use ash::vk;
use tuff_device::{Device, Error, Result};
use tuff_host::{describe_panic, log};
use tuff_os::DefaultFloatMode;

use super::Handle;

/// Declares a file's entry points, and `ENTRIES`, the table of them.
///
/// Each is an `unsafe fn` with its Vulkan name, which others may call. It returns nothing, a plain
/// value, or a `Result` of `()` or of a success code. Unless it is in Vulkan 1.0, `#[from(..)]`
/// lists the core version and the extensions that provide it. An extension provides a core name
/// with its vendor's suffix: `#[from(V1_3, KHR_copy_commands2)]` also gives `vkCmdCopyBuffer2KHR`.
macro_rules! entry_points {
    ($(
        $(#[doc = $doc:literal])*
        $(#[from($($provider:ident),+ $(,)?)])?
        unsafe fn $name:ident(
            $first:ident: $first_type:ty $(, $argument:ident: $type:ty)* $(,)?
        ) $(-> $outcome:ty)? $body:block
    )*) => {
        $(
            $(#[doc = $doc])*
            #[allow(non_snake_case, clippy::too_many_arguments)]
            pub unsafe fn $name($first: $first_type $(, $argument: $type)*) $(-> $outcome)? $body
        )*

        /// The entry points of this file.
        pub const ENTRIES: &[$crate::abi::Entry] = &[$({
            #[allow(unused_parens)]
            unsafe extern "system" fn wrapper(
                $first: $first_type $(, $argument: $type)*
            ) -> <($($outcome)?) as $crate::abi::Outcome>::Abi {
                $crate::abi::guard(stringify!($name), $first, || $name($first $(, $argument)*))
            }
            $crate::abi::Entry {
                name: stringify!($name),
                level: <$first_type as $crate::abi::Dispatchable>::LEVEL,
                providers: &[$($(stringify!($provider)),+)?],
                function: wrapper as *const (),
            }
        }),*];
    };
}
pub(crate) use entry_points;

/// A row of the tables that `vkGetInstanceProcAddr` and `vkGetDeviceProcAddr` search.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// Its core name, or its only one.
    pub name: &'static str,
    /// What it is called on.
    pub level: Level,
    /// The core version (as `V1_1`) and the extensions (without `VK_`) that provide it.
    pub providers: &'static [&'static str],
    /// The C function.
    pub function: *const (),
}

/// What an entry point is called on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// Nothing: it comes before any instance.
    Global,
    /// An instance.
    Instance,
    /// A physical device.
    PhysicalDevice,
    /// A device, a queue or a command buffer.
    Device,
}

/// The type of an entry point's first argument.
pub trait Dispatchable: Copy {
    /// The level of such entry points.
    const LEVEL: Level;

    /// The device that a panic in the entry point loses.
    unsafe fn device<'a>(self) -> Option<&'a Device> {
        None
    }
}

impl<T> Dispatchable for *const T {
    const LEVEL: Level = Level::Global;
}

impl<T> Dispatchable for *mut T {
    const LEVEL: Level = Level::Global;
}

impl Dispatchable for vk::Instance {
    const LEVEL: Level = Level::Instance;
}

impl Dispatchable for vk::PhysicalDevice {
    const LEVEL: Level = Level::PhysicalDevice;
}

impl Dispatchable for vk::Device {
    const LEVEL: Level = Level::Device;

    unsafe fn device<'a>(self) -> Option<&'a Device> {
        Some(self.optional()?)
    }
}

impl Dispatchable for vk::Queue {
    const LEVEL: Level = Level::Device;

    unsafe fn device<'a>(self) -> Option<&'a Device> {
        Some(&self.optional()?.device)
    }
}

impl Dispatchable for vk::CommandBuffer {
    const LEVEL: Level = Level::Device;

    unsafe fn device<'a>(self) -> Option<&'a Device> {
        Some(&self.optional()?.device)
    }
}

/// What an entry point may return.
pub trait Outcome {
    /// The C type that it becomes.
    type Abi;
    /// What the application gets after a panic.
    const AFTER_PANIC: Self::Abi;

    /// Converts it, and reports an error's message under the entry point's `name`.
    fn into_abi(self, name: &str) -> Self::Abi;
}

macro_rules! plain_outcomes {
    ($($type:ty = $after_panic:expr),* $(,)?) => {
        $(impl Outcome for $type {
            type Abi = Self;
            const AFTER_PANIC: Self = $after_panic;

            fn into_abi(self, _name: &str) -> Self {
                self
            }
        })*
    };
}

plain_outcomes! {
    () = (),
    u32 = 0,
    u64 = 0,
    vk::PFN_vkVoidFunction = None,
    vk::Result = vk::Result::ERROR_UNKNOWN,
}

impl Outcome for Result<vk::Result> {
    type Abi = vk::Result;
    const AFTER_PANIC: vk::Result = vk::Result::ERROR_UNKNOWN;

    fn into_abi(self, name: &str) -> vk::Result {
        self.unwrap_or_else(|Error { code, message }| {
            if !message.is_empty() {
                log!("{name}: {message}");
            }
            code
        })
    }
}

impl Outcome for Result {
    type Abi = vk::Result;
    const AFTER_PANIC: vk::Result = vk::Result::ERROR_UNKNOWN;

    fn into_abi(self, name: &str) -> vk::Result {
        self.map(|()| vk::Result::SUCCESS).into_abi(name)
    }
}

/// Runs the body of the entry point `name`. A panic loses the device, and goes no further.
pub unsafe fn guard<R: Outcome>(
    name: &str,
    first: impl Dispatchable,
    body: impl FnOnce() -> R,
) -> R::Abi {
    // The threads that start in here inherit the mode, and keep it.
    let _mode = DefaultFloatMode::enter();
    catch_unwind(AssertUnwindSafe(|| body().into_abi(name))).unwrap_or_else(|payload| {
        report_unwinding(name, first.device(), &*payload);
        R::AFTER_PANIC
    })
}

#[cold]
fn report_unwinding(name: &str, device: Option<&Device>, payload: &(dyn Any + Send)) {
    if let Some(Error { message, .. }) = payload.downcast_ref() {
        return log!("{name}: {message}");
    }
    let cause = format!("{name}: {}", describe_panic(payload));
    match device {
        Some(device) => device.lose(cause),
        None => log!("{cause}"),
    }
}
