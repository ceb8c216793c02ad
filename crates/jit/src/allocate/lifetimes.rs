//! When each temporary is read. Positions are indices of instructions.
//!
//! A temporary lives from its definition to its last use, or to the end of a loop that uses it and
//! does not define it. Uses in cold code keep it alive, but do not compete for a register.

use crate::machine::{Instruction, MachineFunction, PlaceId};
use crate::registers::{Class, Temp};
use crate::target::Target;

pub type Position = u32;

type ByClass = [i32; Class::ALL.len()];

/// What a loop needs of the registers.
#[derive(Clone, Default)]
pub struct LoopNeeds {
    /// The temporaries from before it that its hot code reads, in the order of their first use.
    pub inputs: Vec<Temp>,
    /// For each class, the most temporaries that live at once in its hot code, less those alive at
    /// its top.
    pub extra: ByClass,
}

/// A parameter of a loop, and the temporary that becomes it in the next iteration.
pub struct Succession {
    pub parameter: Temp,
    pub successor: Temp,
    /// From where in the loop's body the parameter is not read again.
    pub last_use: Position,
}

pub struct Lifetimes {
    pub starts: Vec<Position>,
    pub ends: Vec<Position>,
    /// For each place, the position of its label or top.
    pub places: Vec<Position>,
    pub loops: Vec<LoopNeeds>,
    /// What is defined before this position is the same for all vectors of a call.
    pub fork: Position,
    /// A parameter that each temporary is passed to, or the temporary that overwrites it.
    pub hints: Vec<Option<Temp>>,
    /// What loops pass to their next iterations.
    pub successions: Vec<Succession>,
    /// Hot uses, each with the index of the next one of the same temporary.
    uses: Vec<(Position, u32)>,
    /// For each temporary, its first use that has not been passed, and its last.
    cursors: Vec<(u32, u32)>,
    /// For each temporary, the end of the last loop that listed it as an input.
    listed_at: Vec<Position>,
}

/// The index of the use that ends every list.
const NEVER: u32 = 0;

/// A loop whose end has not been reached, with what it reads from outside and whether in hot code.
struct OpenLoop {
    top: Position,
    inputs: Vec<(Temp, bool)>,
}

impl Lifetimes {
    pub fn of(program: &MachineFunction<impl Target>) -> Self {
        let (temps, places) = (program.classes.len(), program.places.len());
        let mut lifetimes = Self {
            starts: vec![0; temps],
            ends: vec![0; temps],
            places: vec![0; places],
            loops: vec![LoopNeeds::default(); places],
            fork: 0,
            listed_at: vec![0; temps],
            hints: vec![None; temps],
            successions: Vec::new(),
            uses: vec![(Position::MAX, NEVER)],
            cursors: vec![(NEVER, NEVER); temps],
        };
        lifetimes.find_uses(program);
        lifetimes.find_successions(program);
        lifetimes.measure_loops(program);
        lifetimes
    }

    /// The first hot use at or after a position. Positions must not decrease between calls.
    pub fn next_use(&mut self, temp: Temp, position: Position) -> Position {
        let cursor = &mut self.cursors[temp.index()].0;
        while self.uses[*cursor as usize].0 < position {
            *cursor = self.uses[*cursor as usize].1;
        }
        self.uses[*cursor as usize].0
    }

    fn find_uses(&mut self, program: &MachineFunction<impl Target>) {
        let mut open: Vec<OpenLoop> = Vec::new();
        let mut is_hot = true;
        for (position, instruction) in (0..).zip(&program.instructions) {
            instruction.for_each_read(|temp| self.read(temp, position, is_hot, open.last_mut()));
            instruction.for_each_written(&program.places, |temp| {
                (self.starts[temp.index()], self.ends[temp.index()]) = (position, position);
            });
            match *instruction {
                Instruction::Label(place) => {
                    self.places[place] = position;
                    is_hot = !program.places[place].is_cold;
                }
                Instruction::Loop(place, _) => {
                    self.places[place] = position;
                    open.push(OpenLoop { top: position, inputs: Vec::new() });
                }
                Instruction::Fork(_) => self.fork = position,
                Instruction::Repeat(place, _) => self.close_loop(place, position, &mut open),
                _ => {}
            }
            if let Instruction::Jump(_, place, arguments) | Instruction::Repeat(place, arguments) =
                instruction
            {
                for (argument, &parameter) in
                    arguments.iter().zip(&program.places[*place].parameters)
                {
                    argument.temp().inspect(|temp| self.hints[temp.index()] = Some(parameter));
                }
            }
        }
    }

    fn read(
        &mut self,
        temp: Temp,
        position: Position,
        is_hot: bool,
        innermost: Option<&mut OpenLoop>,
    ) {
        if temp.is_register() {
            return;
        }
        self.ends[temp.index()] = position;
        if let Some(innermost) = innermost.filter(|open| self.starts[temp.index()] < open.top) {
            innermost.inputs.push((temp, is_hot));
        }
        let (first, last) = &mut self.cursors[temp.index()];
        if is_hot {
            let index = self.uses.len() as u32;
            self.uses.push((position, NEVER));
            *(if *last == NEVER { first } else { &mut self.uses[*last as usize].1 }) = index;
            *last = index;
        }
    }

    /// The next iteration reads a loop's inputs again, which counts as a use at its end.
    fn close_loop(&mut self, place: PlaceId, position: Position, open: &mut Vec<OpenLoop>) {
        let mut inputs = open.pop().expect("a loop is open").inputs;
        // Hot uses come first, so that a temporary with both kinds counts as hot.
        inputs.sort_by_key(|&(_, is_hot)| !is_hot);
        for (temp, is_hot) in inputs {
            if std::mem::replace(&mut self.listed_at[temp.index()], position) != position {
                self.read(temp, position, is_hot, open.last_mut());
                self.loops[place].inputs.extend(is_hot.then_some(temp));
            }
        }
    }

    fn find_successions(&mut self, program: &MachineFunction<impl Target>) {
        for instruction in &program.instructions {
            let Instruction::Repeat(place, arguments) = instruction else { continue };
            for (argument, &parameter) in arguments.iter().zip(&program.places[*place].parameters) {
                let last_use = self.ends[parameter.index()].max(self.places[*place] + 1);
                let succession = |successor| Succession { parameter, successor, last_use };
                self.successions.extend(argument.temp().map(succession));
            }
        }
    }

    fn measure_loops(&mut self, program: &MachineFunction<impl Target>) {
        let mut changes = vec![ByClass::default(); program.instructions.len() + 1];
        for (temp, &class) in program.classes.iter().enumerate() {
            changes[self.starts[temp] as usize][class as usize] += 1;
            changes[self.ends[temp] as usize][class as usize] -= 1;
        }
        // For each open loop, how many lived through its top, and the most since.
        let mut open: Vec<[ByClass; 2]> = Vec::new();
        let (mut alive, mut is_hot) = (ByClass::default(), true);
        let each =
            |function: &dyn Fn(usize) -> i32| Class::ALL.map(|class| function(class as usize));
        for (instruction, change) in program.instructions.iter().zip(changes) {
            alive = each(&|class| alive[class] + change[class]);
            let peak = match instruction {
                Instruction::Loop(..) => {
                    open.push([alive; 2]);
                    alive
                }
                Instruction::Repeat(place, _) => {
                    let [at_top, peak] = open.pop().expect("a loop is open");
                    self.loops[*place].extra = each(&|class| peak[class] - at_top[class]);
                    peak
                }
                Instruction::Label(place) => {
                    is_hot = !program.places[*place].is_cold;
                    alive
                }
                Instruction::Call(_) | Instruction::Yield(..) => {
                    alive.map(|count| count + Temp::REGISTER_COUNT as i32)
                }
                _ => alive,
            };
            if let Some([_, most]) = open.last_mut().filter(|_| is_hot) {
                *most = each(&|class| most[class].max(peak[class]));
            }
        }
    }
}
