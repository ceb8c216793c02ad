//! Image instructions on descriptors whose keys were not known when the shader was compiled.
//!
//! The shader stores its operands in a frame and calls [`dispatch`], which runs a small routine for
//! that instruction, view key and sampler key. Such routines are compiled on first use, and shared
//! by all pipelines of the device.

use std::sync::Arc;

use tuff_engine::{Engine, Routine};
use tuff_ir::{Builder, Type, Val};
use tuff_spirv::ImageType;
use tuff_texture::SamplerKey;

use super::request::{Keys, OPERANDS, Operation, Request};
use super::trie::Trie;
use crate::Loss;
use tuff_descriptor::Located;
use tuff_descriptor::{Descriptor, HeapDescriptor};
use tuff_host::Interner;
use tuff_ir::frame::{frame_size, load_slot, store_slot};

/// A new frame. Results replace the first operands.
pub(super) fn frame(b: &Builder) -> Val<'_> {
    b.private(frame_size(b.lanes(), OPERANDS + DESCRIPTOR_SLOTS.len()))
}

/// The slots of each lane's image and sampler.
const DESCRIPTOR_SLOTS: [usize; 2] = [OPERANDS, OPERANDS + 1];

/// Whether the lanes of a call have the same descriptors. Their keys are always the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Spread {
    Shared,
    PerLane,
}

/// What is known of an operand when the shader is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Operand {
    Absent,
    Zero(Type),
    InFrame(Type),
}

/// The form of an instruction.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Site {
    /// The address of the [`ImageRoutines`] that own it.
    owner: usize,
    operation: Operation,
    ty: ImageType,
    operands: [Operand; OPERANDS],
    spread: Spread,
    lanes: u32,
}

/// The routines of one device.
#[derive(Debug)]
pub(crate) struct ImageRoutines {
    pub engine: Arc<Engine>,
    loss: Arc<Loss>,
    sites: Interner<Site>,
    /// By the address of their site, and their keys.
    table: Trie<(usize, Keys), Routine>,
}

impl ImageRoutines {
    pub fn new(engine: Arc<Engine>, loss: Arc<Loss>) -> Self {
        Self { engine, loss, sites: Interner::default(), table: Trie::default() }
    }

    /// Emits a call that performs `request`. Lanes that are not active need descriptors too.
    pub(super) fn call<'b>(
        &self,
        request: &Request<'b>,
        [image, sampler]: [Located<'b>; 2],
        spread: Spread,
        frame: Val<'b>,
    ) -> [Val<'b>; 4] {
        let b = frame.builder();
        let request = request.for_active_lanes(b);
        let operands = std::array::from_fn(|slot| match request.operands[slot] {
            None => Operand::Absent,
            Some(value) if value.constant() == Some(0) => Operand::Zero(value.ty()),
            Some(value) => {
                store_slot(frame, slot, value);
                Operand::InFrame(value.ty())
            }
        });
        if spread == Spread::PerLane {
            store_slot(frame, DESCRIPTOR_SLOTS[0], image.0);
            store_slot(frame, DESCRIPTOR_SLOTS[1], sampler.0);
        }
        let Request { operation, ty, .. } = request;
        let owner = std::ptr::from_ref(self).expose_provenance();
        let site =
            self.sites.intern(Site { owner, operation, ty, operands, spread, lanes: b.lanes() });
        let performed =
            b.call(b.pointer(dispatch as *const ()), &[b.pointer(site), image.0, sampler.0, frame]);
        let zeros = request.zeros(b);
        std::array::from_fn(|slot| {
            performed.ne(0).select(load_slot(frame, slot, zeros[slot].ty()), zeros[slot])
        })
    }

    fn routine(&self, site: &Site, keys: Keys) -> Result<&Routine, tuff_engine::Error> {
        self.table
            .get_or_try_insert((std::ptr::from_ref(site).addr(), keys), || self.compile(site, keys))
    }

    /// The routine's arguments are one lane's descriptors of image and sampler, and the frame.
    fn compile(&self, site: &Site, keys: Keys) -> Result<Routine, tuff_engine::Error> {
        let b = Builder::new("image instruction", site.lanes);
        let frame = b.argument(2);
        let operands = std::array::from_fn(|slot| match site.operands[slot] {
            Operand::Absent => None,
            Operand::Zero(ty) => Some(b.zero(ty)),
            Operand::InFrame(ty) => Some(load_slot(frame, slot, ty)),
        });
        let request = Request { operation: site.operation, ty: site.ty, operands };
        let [image, sampler] = match site.spread {
            Spread::Shared => [b.argument(0), b.argument(1)],
            Spread::PerLane => DESCRIPTOR_SLOTS.map(|slot| load_slot(frame, slot, Type::I64)),
        };
        let results = request.perform(keys, Located(image), Located(sampler));
        results.into_iter().enumerate().for_each(|(slot, value)| store_slot(frame, slot, value));
        self.engine.compile(b.finish())
    }
}

/// Called by generated code. Gives 1 if the frame then holds results.
///
/// # Safety
///
/// The arguments must be as [`ImageRoutines::call`] passes them.
unsafe extern "C" fn dispatch(
    site: &Site,
    image: *const HeapDescriptor,
    sampler: *const Descriptor,
    frame: u64,
) -> u64 {
    // SAFETY: a site's owner is boxed and outlives the code, and located descriptors are readable.
    let (routines, view, sampler_key) = unsafe {
        let routines = &*std::ptr::with_exposed_provenance::<ImageRoutines>(site.owner);
        let view = Descriptor::from_heap(image.read()).live_view();
        (routines, view, sampler.read_unaligned().sampler.key)
    };
    let samples = matches!(
        site.operation,
        Operation::Sample { .. } | Operation::LocateSample { .. } | Operation::QueryLod
    );
    let keys = Keys { view, sampler: if samples { sampler_key } else { SamplerKey::default() } };
    // SAFETY: the routine was built for this site's frame, and checks the descriptor itself.
    let run = |routine: &Routine| unsafe { routine.run([image as u64, sampler as u64, frame, 0]) };
    let perform = || routines.routine(site, keys).map(run);
    routines.loss.contain("compile an image instruction", perform).is_some().into()
}
