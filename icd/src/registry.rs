//! Finds entry points by name, in a hash table that is built at compile time.

use ash::vk;
use tuff_device::Interface;

use crate::abi::{Entry, Level};
use crate::{
    address, buffer, command_buffer, descriptor, device, generated, graphics, image, instance,
    loader, memory, physical_device, pipeline, query, queue, ray, sync, tools, wsi,
};

const FILES: &[&[Entry]] = &[
    buffer::ENTRIES,
    command_buffer::ENTRIES,
    device::ENTRIES,
    generated::ENTRIES,
    instance::ENTRIES,
    loader::ENTRIES,
    memory::ENTRIES,
    physical_device::ENTRIES,
    query::ENTRIES,
    queue::ENTRIES,
];

const FOLDERS: &[&[&[Entry]]] = &[
    FILES,
    address::TABLES,
    descriptor::TABLES,
    graphics::TABLES,
    image::TABLES,
    pipeline::TABLES,
    ray::TABLES,
    sync::TABLES,
    tools::TABLES,
    wsi::TABLES,
];

const SLOT_COUNT: usize = 1024;
const VENDORS: [&str; 4] = ["KHR", "EXT", "AMD", "NV"];

/// Each entry is in the first free slot from its name's hash on.
const SLOTS: &[Option<&Entry>; SLOT_COUNT] = &{
    let mut slots = [None; SLOT_COUNT];
    let mut folders = FOLDERS;
    while let [folder, other_folders @ ..] = folders {
        let mut files = *folder;
        while let [file, other_files @ ..] = files {
            insert(&mut slots, file);
            files = other_files;
        }
        folders = other_folders;
    }
    slots
};

const fn insert<'a>(slots: &mut [Option<&'a Entry>; SLOT_COUNT], mut entries: &'a [Entry]) {
    while let [entry, rest @ ..] = entries {
        let mut slot = hash(entry.name);
        while slots[slot].is_some() {
            slot = (slot + 1) % SLOT_COUNT;
        }
        slots[slot] = Some(entry);
        entries = rest;
    }
}

const fn hash(name: &str) -> usize {
    let (mut bytes, mut hash) = (name.as_bytes(), 0_usize);
    while let [byte, rest @ ..] = bytes {
        (bytes, hash) = (rest, hash.wrapping_mul(31).wrapping_add(*byte as usize));
    }
    hash % SLOT_COUNT
}

fn entry(name: &str) -> Option<&'static Entry> {
    let probes = (hash(name)..).map_while(|slot| SLOTS[slot % SLOT_COUNT]);
    probes.into_iter().find(|entry| entry.name == name)
}

/// An entry point, under one of its names.
#[derive(Clone, Copy)]
pub struct Found {
    entry: &'static Entry,
    /// How the providers of that name start: with its vendor, or else as a core version.
    prefix: &'static str,
}

/// The entry point of a core name or of an extension's name.
pub fn find(name: &str) -> Option<Found> {
    let Some(vendor) = VENDORS.into_iter().find(|vendor| name.ends_with(vendor)) else {
        return Some(Found { entry: entry(name)?, prefix: "V1_" });
    };
    let exact = entry(name).map(|entry| Found { entry, prefix: "" });
    let promoted = || Some(Found { entry: entry(name.strip_suffix(vendor)?)?, prefix: vendor });
    exact.or_else(|| promoted().filter(|found| found.providers().next().is_some()))
}

impl Found {
    /// What it is called on.
    pub fn level(self) -> Level {
        self.entry.level
    }

    /// The C function.
    pub fn function(self) -> vk::PFN_vkVoidFunction {
        // SAFETY: it is an `extern "system"` function, and the caller knows its type by its name.
        unsafe { std::mem::transmute::<*const (), vk::PFN_vkVoidFunction>(self.entry.function) }
    }

    /// Whether the name belongs to the version or to one of the extensions of `interface`.
    pub fn is_in(self, interface: &Interface) -> bool {
        let is_enabled = |provider: &str| match provider.strip_prefix("V1_") {
            Some(minor) => minor.parse().is_ok_and(|minor: u32| minor <= interface.minor_version),
            None => interface.extensions.contains(&provider),
        };
        self.entry.providers.is_empty() || self.providers().any(is_enabled)
    }

    fn providers(self) -> impl Iterator<Item = &'static str> {
        self.entry
            .providers
            .iter()
            .copied()
            .filter(move |provider| provider.starts_with(self.prefix))
    }
}

#[cfg(test)]
mod tests {
    use tuff_device::capability::{DEVICE_EXTENSIONS, INSTANCE_EXTENSIONS};

    use super::{SLOTS, find};

    #[test]
    fn each_name_is_declared_once_and_by_known_providers() {
        let known = || DEVICE_EXTENSIONS.iter().chain(INSTANCE_EXTENSIONS);
        for &entry in SLOTS.iter().flatten() {
            let namesakes = SLOTS.iter().flatten().filter(|other| other.name == entry.name);
            assert_eq!(namesakes.count(), 1, "{}", entry.name);
            assert_eq!(find(entry.name).unwrap().entry.name, entry.name);
            for provider in entry
                .providers
                .iter()
                .filter(|name| !name.starts_with("V1_") && (cfg!(unix) || !name.ends_with("_fd")))
            {
                assert!(known().any(|extension| extension.name == *provider), "{provider}");
            }
        }
    }

    #[test]
    fn a_suffix_needs_an_extension_of_that_vendor() {
        assert!(find("vkQueueSubmit2KHR").is_some());
        assert!(find("vkQueueSubmit2EXT").is_none());
        assert!(find("vkQueueSubmitKHR").is_none());
    }
}
