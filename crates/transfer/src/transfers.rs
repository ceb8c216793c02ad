//! The routines of the transfers that look inside texels: blits and resolves.

use std::sync::Arc;

use tuff_engine::{Engine, Routine};
use tuff_host::Variants;

use crate::blit::BlitKey;
use crate::resolve::{ResolveKey, Resolver};

/// The texels that are worth handing to another thread.
pub(crate) const GRAIN: u32 = 8192;

/// A device's compiled blits and resolves. Each is built when it is first needed.
#[derive(Debug)]
pub struct Transfers {
    pub(crate) engine: Arc<Engine>,
    pub(crate) blits: Variants<BlitKey, Routine>,
    pub(crate) resolves: Variants<ResolveKey, Resolver>,
}

impl Transfers {
    /// An empty cache.
    pub fn new(engine: Arc<Engine>) -> Self {
        Self { engine, blits: Variants::default(), resolves: Variants::default() }
    }
}
