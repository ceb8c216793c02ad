//! The images and buffers of a device, for finding what is watched and what a report is about.

mod picture;
mod watched;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock, Weak};

use parking_lot::Mutex;
use tuff_check::{Painter, Spot, Watch};
use tuff_host::{Picture, WatchTarget, log};

use crate::Buffer;
use crate::image::Image;

struct Entry<T> {
    resource: Weak<T>,
    /// It is set once the resource has the watched name, and is `None` if it lacks the place.
    watch: OnceLock<Option<Arc<Watch>>>,
}

/// The resources of one kind.
struct Shelf<T>(Mutex<Vec<Entry<T>>>);

impl<T> Default for Shelf<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Shelf<T> {
    fn add(&self, resource: &Arc<T>) {
        let mut entries = self.0.lock();
        if entries.len() == entries.capacity() {
            entries.retain(|entry| entry.resource.strong_count() > 0);
        }
        entries.push(Entry { resource: Arc::downgrade(resource), watch: OnceLock::new() });
    }

    /// The watches of those that have the name. `make` is asked once for each.
    fn watches(
        &self,
        has_name: impl Fn(&T) -> bool,
        make: impl Fn(&Arc<T>) -> Result<Arc<Watch>, String>,
    ) -> Vec<(Arc<T>, Option<Arc<Watch>>)> {
        let watched = |entry: &Entry<T>| {
            let resource = entry.resource.upgrade().filter(|it| has_name(it))?;
            let make = || make(&resource).inspect_err(|reason| log!("TUFF_WATCH: {reason}")).ok();
            let watch = entry.watch.get_or_init(make).clone();
            Some((resource, watch))
        };
        self.0.lock().iter().filter_map(watched).collect()
    }
}

/// It exists only where shaders are instrumented.
#[derive(Default)]
pub(crate) struct Catalog {
    images: Shelf<Image>,
    buffers: Shelf<Buffer>,
    has_found_target: AtomicBool,
}

impl Catalog {
    pub fn add_image(&self, image: &Arc<Image>) {
        self.images.add(image);
    }

    pub fn add_buffer(&self, buffer: &Arc<Buffer>) {
        self.buffers.add(buffer);
    }

    /// The watch of each resource that a target names, with its image if it is a texel's.
    pub fn watches(&self, target: &WatchTarget) -> Vec<(Arc<Watch>, Option<Arc<Image>>)> {
        let images = self.images.watches(
            |image| image.name.is(&target.object, "image", None),
            |image| watched::texel(image, target),
        );
        let buffers = self.buffers.watches(
            |buffer| buffer.name.is(&target.object, "buffer", None),
            |buffer| watched::word(buffer, target),
        );
        self.has_found_target.fetch_or(images.len() + buffers.len() > 0, Ordering::Relaxed);
        let images = images.into_iter().filter_map(|(image, watch)| Some((watch?, Some(image))));
        images.chain(buffers.into_iter().filter_map(|(_, watch)| Some((watch?, None)))).collect()
    }

    /// Whether any resource has had the watched name.
    pub fn has_found_target(&self) -> bool {
        self.has_found_target.load(Ordering::Relaxed)
    }
}

impl Painter for Catalog {
    /// Of images that share their memory, it takes the newest.
    fn paint(&self, spot: Spot) -> Option<Picture> {
        let images = Vec::from_iter(self.images.0.lock().iter().map(|it| it.resource.clone()));
        images.iter().rev().find_map(|image| picture::paint(&*image.upgrade()?, spot))
    }
}
