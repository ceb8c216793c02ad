//! Traversal: each ray walks depth first, and tests eight boxes or triangles at each step.
//!
//! One ray alone would wait for memory at every step. So the rays of a shader's lanes take turns,
//! a step each: while one is tested, the nodes of the others are on their way. Turns change nothing
//! for a ray, whose candidates and their order depend on itself and the structure alone.

mod leaf;
mod space;
mod stack;
mod triangle;
mod vector;

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use glam::Vec3A;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tuff_memory::{Span, handle, prefetch};

use self::leaf::Inside;
use self::space::Space;
use self::stack::Stack;
use self::vector::{Kernel, Vector, vectorized};
use crate::layout::{Kind, Link, Node};
use crate::query::Progress;
use crate::{Fault, Found, Lanes, Query, Ray, Structure};

type Verdicts = Mutex<FxHashMap<u64, Option<Fault>>>;

/// What all rays of a device share.
#[derive(Debug)]
pub struct Tracer {
    cancel: Arc<AtomicU32>,
    /// In checked mode, the audit of each structure that rays have met lately.
    verdicts: Option<Verdicts>,
}

impl Tracer {
    /// Rays end once `cancel` is not zero.
    pub fn new(cancel: Arc<AtomicU32>) -> Self {
        Self { cancel, verdicts: None }
    }

    /// The same, but rays [audit](Structure::audit) the structures that they meet.
    pub fn auditing(self) -> Self {
        Self { verdicts: Some(Mutex::default()), ..self }
    }

    /// Makes rays audit structures again, since memory may have been written.
    pub fn forget_verdicts(&self) {
        self.verdicts.iter().for_each(|verdicts| verdicts.lock().clear());
    }

    /// Walks on with some of the queries, and gives those that have then stopped at a candidate.
    /// The others are done.
    ///
    /// # Safety
    ///
    /// Work must have been [in flight](tuff_memory::InFlight) since the queries were initialized,
    /// and stay so for as long as they are used.
    pub unsafe fn proceed(&self, queries: &mut [Query], lanes: Lanes) -> Lanes {
        vectorized(Turns { tracer: self, queries, lanes })
    }

    /// The structure at an address, for a ray that is about to enter it.
    #[inline(always)]
    fn find(&self, address: u64, query: &mut Query) -> Result<Structure<'static>, Fault> {
        let bytes = handle::look_up(address).map(|target| {
            let start = std::ptr::with_exposed_provenance_mut(target.address as usize);
            // SAFETY: the work that `proceed` asks for keeps it mapped while the query is used.
            unsafe { Span::new(start, target.size) }
        });
        if let Some(verdicts) = &self.verdicts {
            query.audit(verdicts, address);
        }
        Structure::found(bytes, address)
    }
}

/// Where a ray is in its traversal.
#[repr(C)]
pub(crate) struct Walk {
    /// What it visits next, and the host address of that.
    link: Link,
    address: u64,
    /// The ray in the top-level structure, and in the instance that it entered last.
    spaces: [Space; 2],
    inside: Inside,
    /// The triangles of the current leaf that it may hit, and has not yet tried.
    untried: Lanes,
    stack: Stack,
}

/// One call of [`Tracer::proceed`].
struct Turns<'a> {
    tracer: &'a Tracer,
    queries: &'a mut [Query],
    lanes: Lanes,
}

/// The lanes that walk, by what they visit next. Taking each sort together spares a branch at every
/// step, which could not be predicted.
#[derive(Clone, Copy, Default)]
struct Round {
    nodes: Lanes,
    triangles: Lanes,
    others: Lanes,
}

impl Round {
    /// Takes the next link off a ray's stack, and gives the ray a turn for it.
    #[inline(always)]
    fn enlist(&mut self, walk: &mut Walk, lane: usize) {
        let link = walk.stack.pop();
        (walk.link, walk.address) =
            (link, walk.spaces[usize::from(link.is_bottom())].address_of(link));
        prefetch_node(walk.address);
        let (is_node, has_triangles) = (link.is_node(), link.leaf_kind() == Some(Kind::Triangles));
        self.nodes.add_if(is_node, lane);
        self.triangles.add_if(has_triangles, lane);
        self.others.add_if(!is_node & !has_triangles, lane);
    }

    #[inline(always)]
    fn is_empty(self) -> bool {
        self.nodes.0 | self.triangles.0 | self.others.0 == 0
    }
}

/// What a step leaves a ray to do.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Next {
    Walk,
    /// It is done, or waits with a candidate.
    Stop,
}

impl Kernel for Turns<'_> {
    type Output = Lanes;

    #[inline(always)]
    fn run<V: Vector>(self) -> Lanes {
        let Self { tracer, queries, lanes } = self;
        let mut round = Round::default();
        for lane in lanes {
            if queries[lane].resume::<V>(tracer) == Next::Walk {
                round.enlist(&mut queries[lane].walk, lane);
            }
        }
        while !round.is_empty() {
            if tracer.cancel.load(Ordering::Relaxed) != 0 {
                lanes.for_each(|lane| queries[lane].terminate());
                break;
            }
            let Round { nodes, triangles, others } = std::mem::take(&mut round);
            for lane in nodes {
                if queries[lane].visit_node::<V>() == Next::Walk {
                    round.enlist(&mut queries[lane].walk, lane);
                }
            }
            for lane in triangles {
                if queries[lane].visit_triangles::<V>() == Next::Walk {
                    round.enlist(&mut queries[lane].walk, lane);
                }
            }
            for lane in others {
                if queries[lane].visit_other(tracer) == Next::Walk {
                    round.enlist(&mut queries[lane].walk, lane);
                }
            }
        }
        lanes.such_that(|lane| queries[lane].status.progress == Progress::Waiting)
    }
}

impl Query {
    /// Starts a fresh query, or takes one past its candidate.
    #[inline(always)]
    fn resume<V: Vector>(&mut self, tracer: &Tracer) -> Next {
        self.status.candidate = Found::Nothing;
        match self.status.progress {
            Progress::Unused | Progress::Done => Next::Stop,
            Progress::Fresh => self.begin(tracer).unwrap_or_else(|fault| self.fail(fault)),
            Progress::Waiting => {
                self.walk.stack.prune::<V>(self.ray.t_max);
                self.try_triangles::<V>()
            }
        }
    }

    #[inline(always)]
    fn begin(&mut self, tracer: &Tracer) -> Result<Next, Fault> {
        let Ray { structure: address, origin, direction, t_min, t_max, .. } = self.ray;
        let (origin, direction) = (Vec3A::from_array(origin), Vec3A::from_array(direction));
        if !origin.is_finite() || !direction.is_finite() {
            return Err(Fault::Ray("a NaN or an infinity in its origin or direction"));
        } else if !(..=t_max).contains(&t_min) {
            return Err(Fault::Ray("a Tmin that is NaN, or is not at most its Tmax"));
        } else if t_min < 0.0 {
            self.note(Fault::Ray("a negative Tmin"));
        }
        if address == 0 {
            return Ok(self.finish());
        }
        let structure = tracer.find(address, self)?.top_level(address)?;
        let walk = &mut self.walk;
        walk.spaces = [Space::new(structure, origin, direction), Space::NOWHERE];
        (walk.inside.instance, walk.untried) = (0, Lanes::default());
        walk.stack.clear();
        walk.stack.push(space::root(structure));
        self.status.progress = Progress::Waiting;
        Ok(Next::Walk)
    }

    #[inline(always)]
    fn visit_node<V: Vector>(&mut self) -> Next {
        let walk = &mut self.walk;
        let space = &mut walk.spaces[usize::from(walk.link.is_bottom())];
        if !space.spend_step() || !walk.stack.has_room() {
            return self.give_up();
        }
        // SAFETY: a space that has steps left is a structure's, and gave the address.
        let children =
            unsafe { space.test_children::<V>(walk.address, self.ray.t_min, self.ray.t_max) };
        walk.stack.push_children(children);
        Next::Walk
    }

    /// Visits an instance, a box, or the end of the stack.
    #[inline(always)]
    fn visit_other(&mut self, tracer: &Tracer) -> Next {
        match self.walk.link.leaf_kind() {
            Some(Kind::Instances) => self.visit_instance(tracer),
            Some(_) => self.visit_box(),
            None if self.walk.stack.is_empty() => self.finish(),
            None => self.give_up(),
        }
    }

    #[cold]
    fn audit(&mut self, verdicts: &Verdicts, address: u64) {
        let verdict = *verdicts.lock().entry(address).or_insert_with(|| Structure::audit(address));
        verdict.into_iter().for_each(|fault| self.note(fault));
    }

    fn finish(&mut self) -> Next {
        self.terminate();
        Next::Stop
    }

    #[cold]
    fn fail(&mut self, fault: Fault) -> Next {
        self.note(fault);
        self.finish()
    }

    /// Ends a ray that has met what no build writes. It keeps the hit that it has.
    #[cold]
    fn give_up(&mut self) -> Next {
        let is_inside = self.walk.link.is_bottom() && self.walk.inside.instance != 0;
        self.fail(Fault::Damaged(if is_inside {
            self.walk.inside.structure
        } else {
            self.ray.structure
        }))
    }
}

/// Asks for a node's worth of cache lines.
#[inline(always)]
fn prefetch_node(address: u64) {
    for line in (0..size_of::<Node>()).step_by(64) {
        prefetch((address as *const u8).wrapping_add(line));
    }
}
