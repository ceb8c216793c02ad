//! Random programs must leave the same bits in memory on each engine.
//!
//! `PROGRAMS=n` runs more of them, and `SEED=n` only that one, with its listings.

mod arithmetic;
mod memory;
mod one_lane;
mod program;
mod random;

use std::io::{self, Write};

use tuff_engine::Engine;
use tuff_host::{DebugFlags, EngineChoice, Settings};
use tuff_ir::pass::{unroll_vectors, vectorize};
use tuff_ir::{Function, SPARE_BYTES};
use tuff_jit::{InstructionSet, System};

use crate::memory::{MEMORY_BYTES, RESULT_BYTES};
use crate::random::Random;

const DEFAULT_PROGRAMS: u64 = 400;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|number| number.parse().expect("a number"))
}

/// Runs a function on memory that the seed fills, and gives that memory and the results.
fn run(engine: &Engine, function: &Function, seed: u64) -> Vec<u64> {
    let mut random = Random::new(!seed);
    let mut constants: Vec<u64> = (0..MEMORY_BYTES / 8).map(|_| random.pair_of_words()).collect();
    let mut memory: Vec<u64> = (0..MEMORY_BYTES / 8).map(|_| random.pair_of_words()).collect();
    let mut own = [&constants[..], &[0; SPARE_BYTES / 8]].concat();
    memory.resize(memory.len() + RESULT_BYTES as usize / 8, 0);
    let routine = engine.compile(function.clone()).unwrap();
    let [memory_address, constants_address, own_address] =
        [&mut memory, &mut constants, &mut own].map(|it| it.as_mut_ptr() as u64);
    // SAFETY: every access of a random program is checked against the sizes of these three.
    unsafe { routine.run([memory_address, constants_address, MEMORY_BYTES.into(), own_address]) };
    [&memory[..], &own[..constants.len()]].concat()
}

/// The function's text must parse back, and the code of other CPUs must disassemble.
fn check_texts(function: &Function, others: impl Iterator<Item = InstructionSet>) {
    for text in
        [function, &vectorize(function, InstructionSet::Avx2.hardware())].map(Function::to_string)
    {
        assert_eq!(text.parse::<Function>().unwrap().to_string(), text);
    }
    for isa in others.filter(|&isa| isa.for_lanes(function.lanes) == Some(isa)) {
        let listing = isa.listing(&vectorize(function, isa.hardware()), System::HOST);
        assert!(
            !listing.contains(".inst") && !listing.contains("(bad)"),
            "{isa:?} code:\n{listing}"
        );
    }
}

#[test]
fn random_programs_give_the_same_bits_on_all_engines() {
    let only = setting("SEED");
    let debug = DebugFlags { ir: only.is_some(), asm: only.is_some(), ..DebugFlags::default() };
    let engine = |engine| Engine::new(&Settings { engine, debug, ..Settings::default() });
    let jits = [
        (EngineChoice::Avx2, InstructionSet::Avx2),
        (EngineChoice::Avx512, InstructionSet::Avx512),
        (EngineChoice::Neon, InstructionSet::Neon),
    ];
    let (runnable, others): (Vec<_>, Vec<_>) =
        jits.into_iter().partition(|(_, isa)| isa.is_supported());
    for (_, isa) in &others {
        // Unlike `eprintln!`, this is not captured by the test runner.
        _ = writeln!(io::stderr(), "This CPU cannot run {isa:?} code, which is only compiled.");
    }
    let jits: Vec<_> = runnable.into_iter().map(|(choice, _)| engine(choice)).collect();
    let interpreter = engine(EngineChoice::Interpreter);
    let seeds =
        only.map_or(0..setting("PROGRAMS").unwrap_or(DEFAULT_PROGRAMS), |seed| seed..seed + 1);
    for seed in seeds {
        let _named = NamesSeedOnPanic(seed);
        let function = program::generate(seed);
        // These do not depend on the host, so a long run under an emulator need not wait for them.
        if seed < DEFAULT_PROGRAMS || only.is_some() {
            check_texts(&function, others.iter().map(|&(_, isa)| isa));
        }
        let expected = run(&interpreter, &function, seed);
        let unrolled = unroll_vectors(&function);
        let forms = || std::iter::once(&function).chain(&unrolled);
        for (jit, function) in jits.iter().flat_map(|jit| forms().map(move |it| (jit, it))) {
            let actual = run(jit, function, seed);
            if let Some(index) = (0..expected.len()).find(|&index| expected[index] != actual[index])
            {
                let (name, actual, expected) = (jit.name(), actual[index], expected[index]);
                panic!("{name}, at byte {}: {actual:016x}, not {expected:016x}", 8 * index);
            }
        }
    }
}

struct NamesSeedOnPanic(u64);

impl Drop for NamesSeedOnPanic {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("SEED={} shows this program", self.0);
        }
    }
}
