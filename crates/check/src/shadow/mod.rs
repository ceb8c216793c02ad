//! Shadow memory: what the shaders of the running command have touched, and who did.
//!
//! An allocation has a `layer` for each kind of access, with the same addressing as its data, so a
//! vector access has a vector check. An instruction reaches it through a `window`. Cells of two
//! kinds find races (`team`, `member`). After the command, a `sweep` takes out all that it left.

mod layer;
pub mod member;
mod sweep;
pub mod team;
mod window;

use std::io;
use std::ops::Range;
use std::sync::{Arc, Once};

use bytemuck::Zeroable;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tuff_descriptor::Bindings;
use tuff_host::log;
use tuff_spirv::AccessKind;

pub(crate) use self::layer::PAGE;
use self::layer::{Form, Kind, Layer};
pub use self::sweep::Recorded;
pub(crate) use self::window::{Directory, Window};
use crate::Checker;
use crate::finding::Findings;
use crate::inspect::Inspection;
use crate::site::{Object, Site};

/// What an instruction needs a window on.
pub(crate) struct View {
    pub object: Object,
    /// The host address that granules count from.
    pub base: u64,
    /// The host addresses that it can touch.
    pub bytes: Range<u64>,
    pub granule: u32,
    /// Whether the command may write any of them.
    pub may_be_written: bool,
    /// The width and the height of the grid of teams.
    pub grid: [u32; 2],
}

/// A window of the running command.
struct Opening {
    site: &'static Site,
    view: View,
    layer: Option<Arc<Layer>>,
}

#[derive(Default)]
struct Running {
    /// The index of the window for each site's address and key.
    windows: FxHashMap<(usize, u64), usize>,
    openings: Vec<Opening>,
}

/// The shadow memory of one queue.
#[repr(C)]
pub struct Recorder {
    /// The address of the directory, for generated code.
    pub(crate) directory_address: u64,
    pub(crate) checker: Arc<Checker>,
    pub(crate) findings: Mutex<Findings>,
    pub(crate) inspection: Mutex<Inspection>,
    pub(crate) directory: Directory,
    running: Mutex<Running>,
    layers: Mutex<FxHashMap<Kind, Arc<Layer>>>,
}

impl Recorder {
    /// It is boxed, since [`Bindings::recorder`] holds its address.
    pub fn new(checker: Arc<Checker>) -> io::Result<Box<Self>> {
        let directory = Directory::new()?;
        Ok(Box::new(Self {
            directory_address: directory.address(),
            checker,
            findings: Mutex::default(),
            inspection: Mutex::default(),
            directory,
            running: Mutex::default(),
            layers: Mutex::default(),
        }))
    }

    /// The value for [`Bindings::recorder`].
    pub fn address(&self) -> u64 {
        std::ptr::from_ref(self).expose_provenance() as u64
    }

    /// # Safety
    ///
    /// The bindings must be those of a checked routine that is running.
    pub(crate) unsafe fn of(bindings: &Bindings) -> &Self {
        // SAFETY: a queue keeps its recorder for longer than any of its commands runs.
        unsafe { &*std::ptr::with_exposed_provenance(bindings.recorder as usize) }
    }

    /// Gives back the shadows of memory that has been freed.
    pub fn trim(&self) {
        let is_live = |layer: &Layer| layer.memory.upgrade().is_some_and(|it| !it.is_discarded());
        self.layers.lock().retain(|_, layer| is_live(layer));
    }

    /// The offset of a window that is open already, now that an array element has led to it.
    pub(crate) fn find(&self, site: &Site, key: u64, element: u32) -> Option<u32> {
        self.find_in(&mut self.running.lock(), (site.address(), key), element)
    }

    fn find_in(&self, running: &mut Running, name: (usize, u64), element: u32) -> Option<u32> {
        let index = *running.windows.get(&name)?;
        let lowest = &mut running.openings[index].view.object.element;
        *lowest = element.min(*lowest);
        self.directory.set_element(index, *lowest);
        // It may have lost its entry to another.
        self.directory.point(name, Directory::offset(index));
        Some(Directory::offset(index))
    }

    /// Opens a window, and gives its offset.
    pub(crate) fn open(&self, site: &'static Site, key: u64, view: View) -> u32 {
        let (mut running, name) = (self.running.lock(), (site.address(), key));
        let (index, element) = (running.openings.len(), view.object.element);
        let known = self.find_in(&mut running, name, element);
        if known.is_some() || index == Directory::CAPACITY {
            return known.unwrap_or(0);
        }
        let layer = self.layer(site, &view);
        let is_exact = view.object.target.is_some_and(|target| site.shader.is_exact(target));
        let is_watched = || self.inspection.lock().watches(&view.bytes);
        let is_followed = (view.may_be_written && (is_exact || is_watched())).into();
        let blank = Window { site: name.0 as u64, key, is_followed, element, ..Window::zeroed() };
        let window = layer.as_ref().map_or(blank, |it| it.window(view.base..view.bytes.end, blank));
        self.directory.store(index, &window);
        self.directory.point(name, Directory::offset(index));
        running.windows.insert(name, index);
        running.openings.push(Opening { site, view, layer });
        Directory::offset(index)
    }

    fn layer(&self, site: &Site, view: &View) -> Option<Arc<Layer>> {
        let (target, kind) = site.event.access().filter(|_| !view.bytes.is_empty())?;
        let memory = self.checker.memory_at(view.base)?;
        let (start, is_atomic) = (memory.span().address(), matches!(kind, AccessKind::Atomic(_)));
        let kind = Kind {
            origin: start + (view.base - start) % u64::from(view.granule),
            granule: view.granule,
            stage: site.shader.pipeline_stage(),
            form: match view.may_be_written {
                true => Form::Cells { member_planes: site.shader.member_planes },
                false => Form::Marks { access: target.read_type(), is_atomic },
            },
        };
        let mut layers = self.layers.lock();
        let known = layers.get(&kind).filter(|it| it.memory.as_ptr() == Arc::as_ptr(&memory));
        if let Some(layer) = known {
            return Some(Arc::clone(layer));
        }
        let layer = Arc::new(Layer::new(kind, &memory).inspect_err(complain).ok()?);
        layers.insert(kind, Arc::clone(&layer));
        Some(layer)
    }
}

fn complain(error: &io::Error) {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        log!("no memory for a shadow ({error}): some races and hazards may be missed")
    });
}
