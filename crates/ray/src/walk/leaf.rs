//! What a ray does at a leaf: it enters an instance, or finds a candidate and applies the rules of
//! "Ray Intersection Culling" and "Ray Intersection Confirmation".

use ash::vk::GeometryInstanceFlagsKHR as InstanceFlags;
use glam::Vec3A;

use super::space::{self, Space};
use super::triangle::{Crossing, Shear, Triangles};
use super::vector::{Vector, read};
use super::{Next, Tracer};
use crate::bounds::Transform;
use crate::layout::{Identity, Instance, Kind};
use crate::{Found, Hit, Query, RayFlags};

/// The low 24 bits of an instance's packed words.
const LOW_BITS: u32 = 0xff_ffff;

/// The ray in the instance that it entered last.
#[repr(C)]
pub struct Inside {
    /// The instance's host address, or 0 if it has entered none. The rest then means nothing.
    pub instance: u64,
    /// The device address of its structure.
    pub structure: u64,
    shear: Shear,
    flags: InstanceFlags,
    origin: [f32; 3],
    direction: [f32; 3],
}

impl Query {
    #[inline(always)]
    pub(super) fn visit_instance(&mut self, tracer: &Tracer) -> Next {
        if !self.walk.spaces[0].spend_step() {
            return self.give_up();
        }
        // SAFETY: the address is of a record in the top-level structure.
        let instance: Instance = unsafe { read(self.walk.address) };
        if instance.custom_index_and_mask >> 24 & self.ray.cull_mask == 0 {
            return Next::Walk;
        }
        let address = instance.structure;
        let structure = match tracer.find(address, self).and_then(|it| it.bottom_level(address)) {
            Ok(structure) => structure,
            Err(fault) => {
                self.note(fault);
                return Next::Walk;
            }
        };
        let skip = if structure.kind == Kind::Triangles {
            RayFlags::SKIP_TRIANGLES
        } else {
            RayFlags::SKIP_BOXES
        };
        if self.ray.flags.has(skip) {
            return Next::Walk;
        }
        // The direction is not normalized, so `t` means the same in both spaces.
        let transform = Transform::from_columns(&instance.world_to_object);
        let origin = transform.point(Vec3A::from_array(self.ray.origin));
        let direction = transform.direction(Vec3A::from_array(self.ray.direction));
        let walk = &mut self.walk;
        walk.spaces[1] = Space::new(structure, origin, direction);
        walk.inside = Inside {
            instance: walk.address,
            structure: address,
            shear: Shear::new(origin, direction),
            flags: InstanceFlags::from_raw(instance.record_offset_and_flags >> 24),
            origin: origin.into(),
            direction: direction.into(),
        };
        walk.stack.push(space::root(structure));
        Next::Walk
    }

    #[inline(always)]
    pub(super) fn visit_box(&mut self) -> Next {
        if self.walk.inside.instance == 0 {
            return self.give_up();
        }
        match self.hit(Kind::Boxes, 0) {
            Some(hit) => self.offer(Found::Box, Hit { t: self.ray.t_min, ..hit }),
            None => Next::Walk,
        }
    }

    #[inline(always)]
    pub(super) fn visit_triangles<V: Vector>(&mut self) -> Next {
        if self.walk.inside.instance == 0 {
            return self.give_up();
        }
        self.walk.untried = self.walk.inside.shear.candidates::<V>(self.triangles());
        self.try_triangles::<V>()
    }

    /// Goes through the untried triangles of the current leaf, until one must wait for a shader.
    #[inline(always)]
    pub(super) fn try_triangles<V: Vector>(&mut self) -> Next {
        while let Some(index) = self.walk.untried.next() {
            let Some(hit) = self.triangle_hit(index) else { continue };
            if hit.is_opaque == 0 {
                return self.offer(Found::Triangle, hit);
            }
            self.commit(Found::Triangle, hit);
            if self.is_done() {
                return Next::Stop;
            }
            self.walk.stack.prune::<V>(hit.t);
        }
        Next::Walk
    }

    #[inline(always)]
    fn triangles(&self) -> Triangles {
        // SAFETY: the ray is in an instance, so the address is of a record in that one's structure.
        unsafe { Triangles::new(self.walk.address, self.walk.link.count()) }
    }

    #[inline(always)]
    fn triangle_hit(&self, index: usize) -> Option<Hit> {
        let (ray, inside) = (&self.ray, &self.walk.inside);
        let Crossing { t, barycentrics, is_front } = inside.shear.cross(self.triangles(), index)?;
        let is_front = is_front != inside.flags.contains(InstanceFlags::TRIANGLE_FLIP_FACING);
        let cull = if is_front { RayFlags::CULL_FRONT_FACING } else { RayFlags::CULL_BACK_FACING };
        let is_culled = ray.flags.has(cull)
            && !inside.flags.contains(InstanceFlags::TRIANGLE_FACING_CULL_DISABLE);
        // Of two triangles at one distance, the one that was met first stays.
        if !(ray.t_min < t && t < ray.t_max) || is_culled {
            return None;
        }
        Some(Hit {
            t,
            barycentrics,
            kind: if is_front { Hit::FRONT_FACE } else { Hit::BACK_FACE },
            vertices: self.walk.address + (index * size_of::<f32>()) as u64,
            vertex_step: (self.walk.link.count() * size_of::<f32>()) as u32,
            ..self.hit(Kind::Triangles, index)?
        })
    }

    /// What any hit says of a primitive of the current leaf, unless its opacity culls it.
    #[inline(always)]
    fn hit(&self, kind: Kind, index: usize) -> Option<Hit> {
        let (flags, walk, inside) = (self.ray.flags, &self.walk, &self.walk.inside);
        let offset = kind.identity_offset(walk.link.count(), index) as u64;
        // SAFETY: the ray is in an instance, and the identity is inside the current record.
        let (instance, identity): (Instance, Identity) =
            unsafe { (read(inside.instance), read(walk.address + offset)) };
        let is_opaque = if flags.has(RayFlags::OPAQUE | RayFlags::NO_OPAQUE) {
            flags.has(RayFlags::OPAQUE)
        } else if inside
            .flags
            .intersects(InstanceFlags::FORCE_OPAQUE | InstanceFlags::FORCE_NO_OPAQUE)
        {
            inside.flags.contains(InstanceFlags::FORCE_OPAQUE)
        } else {
            identity.is_opaque != 0
        };
        let cull = if is_opaque { RayFlags::CULL_OPAQUE } else { RayFlags::CULL_NO_OPAQUE };
        (!flags.has(cull)).then_some(Hit {
            primitive: identity.primitive,
            geometry: identity.geometry,
            is_opaque: is_opaque.into(),
            instance_id: instance.identity.primitive,
            custom_index: instance.custom_index_and_mask & LOW_BITS,
            record_offset: instance.record_offset_and_flags & LOW_BITS,
            object_origin: inside.origin,
            object_direction: inside.direction,
            instance: inside.instance,
            ..Hit::default()
        })
    }

    #[inline(always)]
    fn offer(&mut self, found: Found, hit: Hit) -> Next {
        (self.status.candidate, self.candidate) = (found, hit);
        Next::Stop
    }
}
