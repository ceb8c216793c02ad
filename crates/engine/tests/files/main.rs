//! File tests: each `.ir` file below has a function, and then what the compiler makes of it.
//!
//! A line such as `=== lower +stride -Shuffle` starts a section. It names a pass or a target,
//! and then words that the result must and must not have. `BLESS=1` rewrites the sections' text, but
//! those words still hold, so an optimization cannot be lost by blessing.

use std::fs;
use std::path::Path;

use tuff_ir::pass::{PIPELINE, Pass, unroll_vectors, vectorize};
use tuff_ir::{Form, Function, verify};
use tuff_jit::{InstructionSet, System};

const HEADING: &str = "\n=== ";

/// The text of a function after a step of the compiler, and all steps before it.
fn after(step: &str, function: &Function) -> String {
    let listing =
        |isa: InstructionSet, system| isa.listing(&vectorize(function, isa.hardware()), system);
    match step {
        "unroll" => unroll_vectors(function).map_or_else(String::new, |it| it.to_string()),
        "avx2" => listing(InstructionSet::Avx2, System::Unix),
        "avx512" => listing(InstructionSet::Avx512, System::Unix),
        "windows" => listing(InstructionSet::Avx2, System::Windows),
        "neon" => listing(InstructionSet::Neon, System::Unix),
        _ => {
            let last = PIPELINE.iter().position(|pass| pass.name == step).expect("no such pass");
            let run = |function, pass: &Pass| pass.run(&function, InstructionSet::Avx2.hardware());
            PIPELINE[..=last].iter().fold(function.clone(), run).to_string()
        }
    }
}

/// What is wrong with one file.
fn complaints(path: &Path) -> Vec<String> {
    let text = fs::read_to_string(path).unwrap();
    let mut sections = text.split(HEADING);
    let input = sections.next().unwrap();
    let function: Function = input.parse().unwrap_or_else(|error| panic!("{path:?}, {error}"));
    verify(&function, Form::Built).unwrap_or_else(|violation| panic!("{path:?}: {violation}"));

    let (mut fresh, mut complaints) = (input.to_owned(), Vec::new());
    for heading in sections.map(|section| section.lines().next().unwrap()) {
        let mut words = heading.split_whitespace();
        let result = after(words.next().unwrap(), &function);
        for word in words.filter(|word| result.contains(&word[1..]) != word.starts_with('+')) {
            complaints.push(format!("{path:?}: {word} does not hold in\n{result}"));
        }
        fresh += &format!("{HEADING}{heading}\n{result}");
    }
    if std::env::var_os("BLESS").is_some() {
        fs::write(path, fresh).unwrap();
    } else if fresh != text {
        complaints.push(format!("{path:?} is stale: run with BLESS=1, and read the difference"));
    }
    complaints
}

fn check_folder(name: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files").join(name);
    let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let complaints: Vec<_> = files.flat_map(|path| complaints(&path)).collect();
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

#[test]
fn passes_give_the_expected_ir() {
    check_folder("passes");
}

#[test]
fn x64_gives_the_expected_instructions() {
    check_folder("x64");
}

#[test]
fn a64_gives_the_expected_instructions() {
    check_folder("a64");
}
