//! The code for an access to device memory: find its window, and leave a trace there.

use std::mem::offset_of;

use ash::vk::AccessFlags2;
use tuff_descriptor::Bindings;
use tuff_ir::{Address, AtomicOp, Memory, Ordering, Sharing, Type, Val, Width};
use tuff_spirv::AccessKind;

use super::{Probe, Reach};
use crate::Recorder;
use crate::shadow::{Directory, PAGE, Window, team};
use crate::site::{Event, Target};

/// One access to a buffer or an image.
pub(super) struct Access<'a, 'b> {
    pub event: Event,
    /// The array element, or the device address.
    pub root: Val<'b>,
    /// With the base, it tells one resource from another (`I64`). It is 0 if there is none.
    pub identity: Val<'b>,
    /// Whether all lanes are sure to have the same resource.
    pub is_uniform: bool,
    pub reach: Reach<'b>,
    pub granules: u32,
    /// The lanes that make it, whether in bounds or not.
    pub enabled: Val<'b>,
    /// The lanes in which it may be a mistake.
    pub is_suspect: Val<'b>,
    /// What its event has after the first two values.
    pub values: &'a [Val<'b>],
}

/// The address of the queue's [`Directory`].
pub(crate) fn directory(bindings: Val<'_>) -> Val<'_> {
    let b = bindings.builder();
    let recorder = b.field(Type::I64, bindings, offset_of!(Bindings, recorder));
    b.field(Type::I64, recorder, offset_of!(Recorder, directory_address))
}

/// The shadow of an access.
struct Shadow<'b> {
    window: Val<'b>,
    index: Val<'b>,
    granules: u32,
    lanes: Val<'b>,
}

/// Some team cells, before and after a stamp comes to them.
struct Joined<'b> {
    first_old: Val<'b>,
    new: Vec<Val<'b>>,
    /// The lanes in which they differ.
    changes: Val<'b>,
}

/// What the dirty word of a page holds if the page must be swept, and while a thread has its lock.
const DIRTY: u32 = 1;
const LOCKED: u32 = 2;

impl<'b> Probe<'_, 'b> {
    pub(super) fn access_device(&self, access: &Access<'_, 'b>) {
        let (b, Access { root, identity, reach, .. }) = (self.b, access);
        let Some((target, kind)) = access.event.access() else { return };
        let is_storage = target.read_type().contains(AccessFlags2::SHADER_STORAGE_READ);
        let may_race = self.shader.may_race && is_storage && access.granules > 0;
        let racer = may_race.then(|| self.racers.replace(self.racers.get() + 1));
        let site = self.site(access.event.clone(), racer);
        let element = if target == Target::Device { b.u32(0) } else { *root };
        // Only the element tells a valid null descriptor from a place outside the array.
        let identity = identity.eq(0).select(element.zero_extend() << 40, *identity);
        let key = identity * Directory::MIXER + reach.base;
        let with_key = |key| {
            let window = self.find_window(access, site, key, element);
            let count = b.field(Type::I32, window, offset_of!(Window, count));
            let lanes = self.observed(access.enabled) & reach.is_inside & reach.index.lt(count);
            let shadow = Shadow { window, index: reach.index, granules: access.granules, lanes };
            let race = || self.race(access, &shadow, racer.unwrap_or(0));
            match racer {
                None if access.granules == 0 => {}
                None => shadow.mark(),
                Some(_) if kind.writes() => b.when(shadow.plane_pitch().ne(0), race),
                Some(_) => b.if_else(shadow.plane_pitch().eq(0), || shadow.mark(), race),
            }
        };
        if access.is_uniform {
            return with_key(key.read_first());
        }
        b.repeat(|done| {
            let first = key.read_first();
            b.when(key.eq(first), || {
                with_key(first);
                b.jump(done);
            });
        });
    }

    /// The address of the window for a site and a key. The same call that opens it judges the access.
    fn find_window(
        &self,
        access: &Access<'_, 'b>,
        site: Val<'b>,
        key: Val<'b>,
        element: Val<'b>,
    ) -> Val<'b> {
        let (b, directory) = (self.b, directory(self.locator.bindings));
        let entry = (((key ^ site) * Directory::MIXER) >> (64 - Directory::TABLE_BITS)).low();
        let entry = Address::new(directory, entry * 4 + Directory::TABLE);
        let window_at = |offset: Val<'b>| directory + Directory::WINDOWS + offset;
        let found = window_at(b.load_from(Memory::Atomic, Type::I32, entry).zero_extend());
        let field = |ty, offset| b.field(ty, found, offset);
        let is_other = (field(Type::I64, offset_of!(Window, site)) ^ site)
            | (field(Type::I64, offset_of!(Window, key)) ^ key)
            | field(Type::I32, offset_of!(Window, is_followed)).zero_extend();

        let (lanes, window) = (self.observed(access.enabled), b.var(found));
        let is_lower = element.lt(field(Type::I32, offset_of!(Window, element)));
        b.rarely(is_other.ne(0) | (lanes & (access.is_suspect | is_lower)).any(), || {
            let first = [access.root, access.reach.base];
            let values =
                [&[self.members.grid[0].pack(self.members.grid[1])], &first[..], access.values];
            b.set(window, window_at(self.call(site, lanes, &values.concat(), key)));
        });
        // A key may be uniform without the compiler's knowing.
        b.get(window).read_first()
    }

    /// Brings an access to its team cells and its member cells.
    fn race(&self, access: &Access<'_, 'b>, shadow: &Shadow<'b>, number: u32) {
        let Some((target, kind)) = access.event.access() else { return };
        let stamp = self.members.team | team::stamp(number, kind);
        let note_loser = |shadow: &Shadow<'b>, old: Val<'b>| {
            if kind == AccessKind::Store {
                let loser = team::loser(old, stamp);
                let first = Shadow { granules: 1, lanes: shadow.lanes & loser.ne(0), ..*shadow };
                self.b.when(first.lanes.any(), || first.join(0, loser, |_| ()));
            }
        };
        let plane = kind.writes().into();
        // Cells only grow, so one that has the stamp keeps it. A store may yet be the loser there.
        let is_news = match kind {
            AccessKind::Store => shadow.lanes,
            _ => shadow.joined(plane, stamp).changes,
        };
        Shadow { lanes: is_news, ..*shadow }.with_lock(|shadow| {
            shadow.join(plane, stamp, |old| note_loser(shadow, old));
        });
        for (visitor, plane) in self.members.device_visitors().zip(2..) {
            let cells = (shadow.cells(plane), shadow.granules);
            self.visit(visitor, cells, (target, kind), [access.root, access.reach.base]);
        }
    }
}

impl<'b> Shadow<'b> {
    fn field(&self, ty: Type, offset: usize) -> Val<'b> {
        self.window.builder().field(ty, self.window, offset)
    }

    fn plane_pitch(&self) -> Val<'b> {
        self.field(Type::I64, offset_of!(Window, plane_pitch))
    }

    fn cells(&self, plane: u32) -> Address<'b> {
        let start = self.field(Type::I64, offset_of!(Window, start));
        Address::new(start + self.plane_pitch() * plane, self.index * 4).when(self.lanes)
    }

    /// The dirty word of each lane's page.
    fn dirty_word(&self) -> Address<'b> {
        let page = (self.index + self.field(Type::I32, offset_of!(Window, skew))) / PAGE;
        Address::new(self.field(Type::I64, offset_of!(Window, dirty)), page * 4)
    }

    /// Asks for the page to be swept. Like all stores of marks, this one is left out where it would
    /// change nothing, lest threads take a cache line from each other.
    fn soil(&self) {
        let (b, word) = (self.window.builder(), self.dirty_word().when(self.lanes));
        let is_clean = self.lanes & b.load(Type::I32, word).eq(0);
        b.when(is_clean.any(), || b.store(word, b.u32(DIRTY)));
    }

    /// Runs `update` for the lanes of each page in turn, with that page's lock, and leaves it dirty.
    ///
    /// Without the lock, a thread that stalled between its load and its store would undo another's
    /// update. It takes one atomic operation, where atomic cells would take one for each lane.
    fn with_lock(&self, update: impl FnOnce(&Self)) {
        let (b, word) = (self.window.builder(), self.dirty_word());
        let locked = |lock: Address<'b>| {
            let first = lock.when(b.lane().eq(b.lane().read_first()));
            b.repeat(|taken| {
                let old = b.atomic(AtomicOp::Exchange, Sharing::Shared, first, b.u32(LOCKED));
                b.jump_if(old.read_first().ne(LOCKED), taken);
            });
            b.fence(Ordering::Acquire);
            update(&Self { lanes: b.bool(true), ..*self });
            b.fence(Ordering::Release);
            b.store(lock, b.u32(DIRTY));
        };
        b.when(self.lanes, || {
            b.repeat(|done| {
                let offset = word.offset.read_first();
                b.when(word.offset.eq(offset), || {
                    locked(Address { offset, ..word });
                    b.jump(done);
                });
            });
        });
    }

    /// Sets a byte for each granule.
    fn mark(&self) {
        let b = self.window.builder();
        let marks = Address::new(self.field(Type::I64, offset_of!(Window, start)), self.index);
        let words = (0..self.granules / 4).map(|word| (4 * word, Width::Word));
        let tail = [(self.granules & !3, Width::Half), (self.granules & !1, Width::Byte)];
        let tail = tail.into_iter().filter(|(_, width)| self.granules & width.bytes() != 0);
        let pieces = words.chain(tail).map(|(at, width)| {
            (width, marks.plus(at).when(self.lanes), 0x0101_0101_u32 >> (32 - 8 * width.bytes()))
        });
        let pieces = Vec::from_iter(pieces);
        let is_new = pieces.iter().fold(b.bool(false), |is_new, &(width, at, ones)| {
            is_new | b.load_width(Memory::Mutable, width, at).ne(ones)
        });
        b.when((self.lanes & is_new).any(), || {
            pieces.iter().for_each(|&(width, at, ones)| b.store_width(width, at, b.u32(ones)));
            self.soil();
        });
    }

    /// Loads the team cells of a plane, and tells what a stamp would make of them.
    fn joined(&self, plane: u32, stamp: Val<'b>) -> Joined<'b> {
        let b = self.window.builder();
        let old = b.load_words(Memory::Mutable, self.cells(plane), self.granules);
        let new = Vec::from_iter(old.iter().map(|&cell| team::join(cell, stamp)));
        let difference = old.iter().zip(&new).fold(b.u32(0), |all, (&old, &new)| all | old ^ new);
        Joined { first_old: old[0], new, changes: self.lanes & difference.ne(0) }
    }

    /// Joins a stamp into the team cells of a plane, whose page is locked. `on_load` sees each state
    /// of the first cell.
    ///
    /// Lanes may overwrite each other's results, so it repeats until nothing changes.
    fn join(&self, plane: u32, stamp: Val<'b>, on_load: impl FnOnce(Val<'b>)) {
        let b = self.window.builder();
        b.repeat(|done| {
            let Joined { first_old, new, changes } = self.joined(plane, stamp);
            on_load(first_old);
            b.jump_if(!changes.any(), done);
            b.store_words(self.cells(plane).when(changes), &new);
        });
    }
}
