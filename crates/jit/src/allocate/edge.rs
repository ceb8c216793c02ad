//! Jumps, labels, loops and calls: the first edge to a place decides what the registers hold there.

use smallvec::SmallVec;

use super::contents::{Contents, EMPTY};
use super::{Allocator, Section, Step};
use crate::machine::{PlaceId, Source};
use crate::registers::{Class, RegisterSet, Temp, members};
use crate::target::Target;

/// Registers of each class that parameters leave for the code that follows.
const WORKING_REGISTERS: usize = 3;

/// Copies that happen all at once: where to, and from where.
type Moves = SmallVec<[(Temp, Source); 8]>;

fn vacancies(contents: &Contents, among: RegisterSet) -> impl Iterator<Item = Temp> {
    members(among).filter(|register| contents[register.index()].is_none())
}

impl<T: Target> Allocator<'_, T> {
    pub(super) fn jump(
        &mut self,
        condition: Option<T::Condition>,
        place: PlaceId,
        arguments: &[Source],
    ) {
        let is_first = self.at_places[place].is_none();
        if is_first {
            let contents = self.surviving(place);
            self.settle(place, contents, arguments);
        }
        let moves = self.moves_to(place, arguments);
        let is_harmless = |&(to, _): &(Temp, Source)| {
            is_first && to.is_register() && self.is_free(to, self.position)
        };
        if condition.is_none() || moves.iter().all(is_harmless) {
            self.move_all(moves);
            self.emit(Step::Jump(condition, place));
            self.is_reachable = condition.is_some();
            return;
        }
        let (detour, section) = (self.at_places.len(), self.section);
        self.at_places.push(None);
        self.emit(Step::Jump(condition, detour));
        self.section = Section::Edges;
        self.emit(Step::Label(detour));
        self.move_all(moves);
        self.emit(Step::Jump(None, place));
        self.section = section;
    }

    pub(super) fn enter(&mut self, place: PlaceId) {
        let label = &self.program.places[place];
        self.section = if label.is_cold { Section::Cold } else { Section::Hot };
        self.arrive(place);
    }

    fn arrive(&mut self, place: PlaceId) {
        self.is_reachable = true;
        self.emit(Step::Label(place));
        self.registers.restore(self.at_places[place].as_deref().unwrap_or(&EMPTY));
        for &temp in &self.program.places[place].parameters {
            self.registers
                .find(temp)
                .inspect(|&register| self.emit(Step::Define { temp, register }));
        }
    }

    /// Makes room for a loop before it begins, so that its iterations need not.
    pub(super) fn begin_loop(&mut self, place: PlaceId, arguments: &[Source]) {
        let mut contents = self.surviving(place);
        let needs = std::mem::take(&mut self.lifetimes.loops[place]);
        let parameters = &self.program.places[place].parameters;
        // The registers that are left at the loop's busiest point. An input that lost its register
        // there would be loaded again in each iteration, if only to arrive at the top.
        let mut room = Class::ALL.map(|class| {
            let own = parameters.iter().filter(|&&temp| self.class(temp) == class).count() as i32;
            self.allocatable(class).count_ones() as i32 - own - needs.extra[class as usize]
        });
        let mut takes_room = |class: Class| {
            room[class as usize] -= 1;
            room[class as usize] >= 0
        };
        let mut kept = needs.inputs;
        kept.retain(|&temp| takes_room(self.class(temp)));
        for occupant in &mut contents {
            *occupant =
                occupant.filter(|temp| kept.contains(temp) || takes_room(self.class(*temp)));
        }
        let mut contents = self.place_parameters(place, contents, arguments);
        for temp in kept {
            let vacancy = vacancies(&contents, self.allocatable(self.class(temp))).last();
            if let Some(register) = vacancy.filter(|_| !contents.contains(&Some(temp))) {
                contents[register.index()] = Some(temp);
            }
        }
        self.at_places[place] = Some(Box::new(contents));
        let moves = self.moves_to(place, arguments);
        self.move_all(moves);
        self.arrive(place);
    }

    pub(super) fn call(&mut self, sources: &[Source]) {
        let registers = self.program.registers.call;
        let sources = sources.iter().map(|&source| self.locate_source(source));
        let moves = registers.into_iter().zip(sources).collect();
        self.move_all(moves);
        self.emit_clobbering(Step::Call);
    }

    /// What the registers hold that is still needed at a place.
    fn surviving(&self, place: PlaceId) -> Contents {
        let survives =
            |temp: &Temp| self.lifetimes.ends[temp.index()] > self.lifetimes.places[place];
        self.registers.contents().map(|temp| temp.filter(survives))
    }

    fn settle(&mut self, place: PlaceId, contents: Contents, arguments: &[Source]) {
        self.at_places[place] = Some(Box::new(self.place_parameters(place, contents, arguments)));
    }

    /// Gives parameters registers: their arguments' own if possible. Those left over get slots.
    fn place_parameters(
        &mut self,
        place: PlaceId,
        mut contents: Contents,
        arguments: &[Source],
    ) -> Contents {
        let parameters = &self.program.places[place].parameters;
        let mut room = self
            .allocatable
            .map(|set| (set.count_ones() as usize).saturating_sub(WORKING_REGISTERS));
        let mut homeless: SmallVec<[Temp; 8]> = SmallVec::new();
        for (&parameter, argument) in parameters.iter().zip(arguments) {
            let room = &mut room[self.class(parameter) as usize];
            let Some(rest) = room.checked_sub(1) else { continue };
            *room = rest;
            let own = argument
                .temp()
                .filter(|temp| !temp.is_register())
                .and_then(|temp| self.registers.find(temp));
            match own.filter(|register| contents[register.index()].is_none()) {
                Some(register) => contents[register.index()] = Some(parameter),
                None => homeless.push(parameter),
            }
        }
        for parameter in homeless {
            let register = self.vacate(&contents, self.class(parameter), parameters);
            contents[register.index()] = Some(parameter);
        }
        for (register, temp) in (0..).zip(contents) {
            temp.inspect(|&temp| self.registers.set_home(temp, Temp(register)));
        }
        contents
    }

    /// A register for a parameter: one that is free now, or there, or else needed last.
    fn vacate(&mut self, contents: &Contents, class: Class, parameters: &[Temp]) -> Temp {
        let among = self.allocatable(class);
        let free_now =
            vacancies(contents, among).find(|&register| self.is_free(register, self.position));
        free_now.or(vacancies(contents, among).next()).unwrap_or_else(|| {
            let mut next_use = |register: Temp| {
                let temp = contents[register.index()].filter(|temp| !parameters.contains(temp));
                temp.map(|temp| self.lifetimes.next_use(temp, self.position))
            };
            members(among)
                .max_by_key(|&register| next_use(register))
                .expect("a class has registers")
        })
    }

    /// The moves that make the registers and the parameters' slots what a place expects.
    fn moves_to(&mut self, place: PlaceId, arguments: &[Source]) -> Moves {
        let mut contents = *self.at_places[place].as_deref().unwrap_or(&EMPTY);
        let mut moves = Moves::new();
        for (&parameter, &argument) in self.program.places[place].parameters.iter().zip(arguments) {
            let register = contents.iter().position(|&temp| temp == Some(parameter));
            match register {
                Some(register) => contents[register] = None,
                None => self.keep_slot(parameter),
            }
            moves.push((
                register.map_or(parameter, |register| Temp(register as u32)),
                self.locate_source(argument),
            ));
        }
        for (register, temp) in (0..).zip(contents) {
            moves.extend(temp.map(|temp| (Temp(register), Source::Temp(self.locate(temp)))));
        }
        moves.retain(|(to, from)| *from != Source::Temp(*to));
        moves
    }

    /// Reserves the slot of a parameter, which this edge writes.
    fn keep_slot(&mut self, parameter: Temp) {
        let index = parameter.index();
        self.needs_slot[index] = true;
        self.lifetimes.starts[index] = self.lifetimes.starts[index].min(self.position);
        self.lifetimes.ends[index] = self.lifetimes.ends[index].max(self.position);
    }

    /// Orders moves so that none overwrites what another has yet to read.
    fn move_all(&mut self, mut moves: Moves) {
        while !moves.is_empty() {
            let is_ready = |&(to, _): &(Temp, Source)| {
                moves.iter().all(|&(other, from)| from != Source::Temp(to) || other == to)
            };
            if let Some(index) = moves.iter().rposition(is_ready) {
                let (to, from) = moves.swap_remove(index);
                self.emit(Step::Move { to, from });
                continue;
            }
            // Only cycles are left. One value waits in the scratch area while the others move up.
            let blocked = moves[0].0;
            let parking = Temp::parking(self.class(blocked));
            self.emit(Step::Move { to: parking, from: Source::Temp(blocked) });
            for (_, from) in moves.iter_mut().filter(|(_, from)| *from == Source::Temp(blocked)) {
                *from = Source::Temp(parking);
            }
        }
    }
}
