//! What checked mode knows of a device's features, buffers and views.

use std::sync::Arc;

use ash::vk;
use tuff_check::{Checker, Robustness, Subject, User};
use tuff_host::{Checking, Reports, Settings};
use tuff_memory::{Allocation, GenerationalHandle};

use crate::capability::{Feature, FeatureSet};
use crate::catalog::Catalog;
use crate::image::{BufferView, ImageView};
use crate::{Buffer, Device};

/// The checker of a device with the given features.
pub(crate) fn checker(
    reports: Arc<Reports>,
    catalog: Arc<Catalog>,
    settings: &Settings,
    features: &FeatureSet,
) -> Checker {
    let has = |feature| features.contains(feature) && settings.check != Some(Checking::Strict);
    let robustness = Robustness {
        buffers: has(Feature::robust_buffer_access),
        images: has(Feature::robust_image_access) || has(Feature::robust_image_access2),
        null_descriptors: has(Feature::null_descriptor),
    };
    Checker::new(reports, catalog, settings, robustness)
}

impl Device {
    /// Shares a new buffer or view, and lets checked mode's reports describe it.
    pub fn introduce<T: Subject + 'static>(&self, subject: T) -> Arc<T> {
        let subject = Arc::new(subject);
        if let Some(checker) = self.runtime.checker() {
            checker.register(&(Arc::clone(&subject) as _));
        }
        subject
    }

    /// Shares new device memory, and lets checked mode give it a shadow.
    pub(crate) fn share(&self, allocation: Allocation) -> Arc<Allocation> {
        let allocation = Arc::new(allocation);
        self.runtime.checker().inspect(|checker| checker.register_memory(&allocation));
        allocation
    }
}

impl Subject for Buffer {
    fn handle(&self) -> &GenerationalHandle {
        &self.handle
    }

    fn name(&self) -> String {
        format!("buffer {}", self.name)
    }

    fn note_use(&self, user: &User) {
        self.memory.note_use(user);
    }

    fn lacks_memory(&self) -> bool {
        self.memory.lacks_memory()
    }

    fn has_freed_memory(&self) -> bool {
        self.memory.is_freed()
    }
}

impl Subject for BufferView {
    fn handle(&self) -> &GenerationalHandle {
        &self.handle
    }

    fn name(&self) -> String {
        format!("view of buffer {}", self.buffer.name)
    }

    fn note_use(&self, user: &User) {
        self.buffer.note_use(user);
    }

    fn lacks_memory(&self) -> bool {
        self.buffer.memory.lacks_memory()
    }

    fn has_freed_memory(&self) -> bool {
        self.buffer.memory.is_freed()
    }
}

impl Subject for ImageView {
    fn handle(&self) -> &GenerationalHandle {
        &self.handle
    }

    fn name(&self) -> String {
        format!("view {} of image {}", self.name, self.image.name)
    }

    fn note_use(&self, user: &User) {
        self.usage.note(user);
        self.image.note_use(user);
    }

    fn lacks_memory(&self) -> bool {
        self.image.binding().lacks_memory()
    }

    fn has_freed_memory(&self) -> bool {
        self.image.binding().is_freed()
    }

    fn is_compressed(&self) -> bool {
        self.view.format.is_compressed()
    }

    fn view_type(&self) -> Option<vk::ImageViewType> {
        Some(self.view.view_type)
    }

    fn other_layout(&self, expected: vk::ImageLayout) -> Option<vk::ImageLayout> {
        self.tracked(self.view.aspects)?.other_layout(expected)
    }
}
