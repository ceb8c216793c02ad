//! `pNext` chains. Structures that nobody asks for are skipped.

use std::ptr::{self, NonNull};

use ash::vk::{self, TaggedStructure};

type Link = NonNull<vk::BaseOutStructure<'static>>;

/// The structures that follow `head`, each with its `sType`.
unsafe fn links(head: Link) -> impl Iterator<Item = (vk::StructureType, Link)> {
    let next = |link: &Link| NonNull::new((*link.as_ptr()).p_next);
    std::iter::successors(next(&head), next).map(|link| ((*link.as_ptr()).s_type, link))
}

/// A structure that the application passes in.
pub trait Chain: TaggedStructure + Sized {
    /// The structure of type `T` in its chain.
    unsafe fn find<T: TaggedStructure>(&self) -> Option<&T> {
        let (_, link) = self.links().find(|(tag, _)| *tag == T::STRUCTURE_TYPE)?;
        Some(link.cast().as_ref())
    }

    /// The structures in its chain, each with its `sType`.
    unsafe fn links(&self) -> impl Iterator<Item = (vk::StructureType, NonNull<u8>)> {
        links(NonNull::from(self).cast()).map(|(tag, link)| (tag, link.cast()))
    }
}

impl<S: TaggedStructure> Chain for S {}

/// A structure that the driver fills.
pub trait ChainMut: Chain {
    /// The structure of type `T` in its chain.
    unsafe fn find_mut<T: TaggedStructure>(&mut self) -> Option<&mut T> {
        let (_, link) = self.links().find(|(tag, _)| *tag == T::STRUCTURE_TYPE)?;
        Some(link.cast().as_mut())
    }

    /// Copies all but `sType` and `pNext` from `value`.
    unsafe fn assign(&mut self, value: Self) {
        let link = ptr::from_mut(self).cast::<vk::BaseOutStructure<'_>>();
        let header = link.read();
        link.cast::<Self>().write(value);
        link.write(header);
    }

    /// Fills the structure of `value`'s type, if the chain has one.
    unsafe fn answer<T: TaggedStructure>(&mut self, value: T) {
        if let Some(place) = self.find_mut::<T>() {
            place.assign(value);
        }
    }
}

impl<S: TaggedStructure> ChainMut for S {}
