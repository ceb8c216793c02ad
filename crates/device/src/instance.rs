//! The instance, and its one physical device.

use std::sync::Arc;

use ash::vk;
use tuff_engine::Preparation;
use tuff_format::Format;
use tuff_host::{Journal, JournalEntry, Reports, Settings, log};

use crate::capability::limits::SUBGROUP_SIZE;
use crate::capability::{self, DEVICE_EXTENSIONS, Extension, INSTANCE_EXTENSIONS};
use crate::{Error, Heap, Object, Result};

/// An instance. Its only physical device has no state of its own, so this stands for both.
#[derive(Debug)]
pub struct Instance {
    /// The user's settings, as they were when the instance was created.
    pub settings: Settings,
    /// The source of device memory, which all its devices share.
    pub heap: Arc<Heap>,
    /// Where the findings of checked mode go, if it is on.
    pub reports: Option<Arc<Reports>>,
    /// The version and the instance extensions that the application uses.
    pub interface: Interface,
    hidden_formats: Vec<vk::Format>,
    _preparation: Preparation,
}

/// The part of Vulkan that an application has asked for.
#[derive(Clone, Debug)]
pub struct Interface {
    /// The minor version of Vulkan 1.
    pub minor_version: u32,
    /// The enabled extensions, without `VK_`.
    pub extensions: Vec<&'static str>,
}

impl Interface {
    /// Enables the extensions of `names`, which must all be among the `offered` ones.
    pub(crate) fn enable(&mut self, offered: &[Extension], names: &[String]) -> Result {
        for name in names {
            let short = name.strip_prefix("VK_");
            let Some(extension) = offered.iter().find(|offer| Some(offer.name) == short) else {
                let code = vk::Result::ERROR_EXTENSION_NOT_PRESENT;
                return Err(Error::new(code, format_args!("{name} is not offered")));
            };
            self.extensions.push(extension.name);
        }
        Ok(())
    }
}

impl Object for Instance {}

impl Instance {
    /// An instance for an application that uses `api_version` and the named `extensions`.
    pub fn new(api_version: u32, extensions: &[String]) -> Result<Self> {
        let settings = Settings::from_environment();
        Journal::open(&settings).note(JournalEntry::Loaded);
        for hidden in &settings.hidden_extensions {
            if !DEVICE_EXTENSIONS.iter().any(|known| known.name.eq_ignore_ascii_case(hidden)) {
                log!("TUFF_HIDE_EXTENSIONS: {hidden} is not one of Tuff's device extensions");
            }
        }
        let hidden_formats =
            settings.hidden_formats.iter().filter_map(|name| format_named(name)).collect();
        let offered = capability::vulkan10(&settings).api_version;
        let minor_version = vk::api_version_minor(api_version.min(offered));
        let mut interface = Interface { minor_version, extensions: Vec::new() };
        interface.enable(INSTANCE_EXTENSIONS, extensions)?;
        let reports = settings.instruments().then(|| Arc::new(Reports::new(&settings)));
        let _preparation = Preparation::start(&settings);
        Ok(Self {
            _preparation,
            hidden_formats,
            reports,
            heap: Arc::new(Heap::new(&settings)),
            settings,
            interface,
        })
    }

    /// The device extensions that can be enabled.
    pub fn device_extensions(&self) -> Vec<Extension> {
        DEVICE_EXTENSIONS.iter().copied().filter(|known| self.offers(known.name)).collect()
    }

    /// A format as queries see it: a hidden one is undefined, and so has no features.
    pub fn offered_format(&self, format: vk::Format) -> vk::Format {
        if self.hidden_formats.contains(&format) { vk::Format::UNDEFINED } else { format }
    }

    fn offers(&self, name: &str) -> bool {
        // A loader before 1.4 hides the instance extension that this one depends on, which leaves
        // programs with its predecessor.
        let Interface { minor_version, extensions, .. } = &self.interface;
        let lacks_dependency = name == "KHR_swapchain_maintenance1"
            && *minor_version < 4
            && extensions.contains(&"EXT_surface_maintenance1")
            && !extensions.contains(&"KHR_surface_maintenance1");
        // A matrix is laid out for subgroups of the usual size.
        let is_unfit =
            name.contains("cooperative_matrix") && self.settings.subgroup_size != SUBGROUP_SIZE;
        let hidden = &self.settings.hidden_extensions;
        !lacks_dependency
            && !is_unfit
            && !hidden.iter().any(|hidden| name.eq_ignore_ascii_case(hidden))
    }
}

fn format_named(name: &str) -> Option<vk::Format> {
    let format = Format::all().find(|format| format!("{:?}", format.id).eq_ignore_ascii_case(name));
    if format.is_none() {
        log!("TUFF_HIDE_FORMATS: {name} is not one of Tuff's formats");
    }
    format.map(|format| format.id)
}
