//! Both engines must give each lane what it would compute on its own.

use tuff_engine::Engine;
use tuff_host::{EngineChoice, Settings};
use tuff_ir::{Address, Builder, Label, Val, Var};

use crate::random::Random;

const VARIABLES: usize = 5;

/// `variables[a] * factor + variables[b] + 1`
#[derive(Clone, Copy)]
struct Sum {
    a: usize,
    factor: u32,
    b: usize,
}

enum Statement {
    Set(usize, Sum),
    /// Leaves this many enclosing blocks or loops, and one more, if the sum is a multiple of 3.
    Leave(usize, Sum),
    Block(Vec<Statement>),
    /// Repeats up to three times, as the sum says.
    Loop(Sum, Vec<Statement>),
}

fn statements(random: &mut Random, depth: u32) -> Vec<Statement> {
    let statement = |_| {
        let [target, a, b] = [(); 3].map(|()| random.below(VARIABLES as u32) as usize);
        let sum = Sum { a, factor: random.below(6), b };
        match random.below(if depth < 4 { 7 } else { 5 }) {
            0..=2 => Statement::Set(target, sum),
            3 | 4 => Statement::Leave(random.below(depth + 1) as usize, sum),
            5 => Statement::Block(statements(random, depth + 1)),
            _ => Statement::Loop(sum, statements(random, depth + 1)),
        }
    };
    (0..5).map(statement).collect()
}

/// Runs statements, and gives the number of further levels to leave.
fn evaluate(body: &[Statement], variables: &mut [u32; VARIABLES]) -> Option<usize> {
    let value = |sum: &Sum, v: &[u32]| {
        v[sum.a].wrapping_mul(sum.factor).wrapping_add(v[sum.b]).wrapping_add(1)
    };
    body.iter().find_map(|statement| match statement {
        Statement::Set(target, sum) => {
            variables[*target] = value(sum, variables);
            None
        }
        Statement::Leave(levels, sum) => value(sum, variables).is_multiple_of(3).then_some(*levels),
        Statement::Block(body) => evaluate(body, variables)?.checked_sub(1),
        Statement::Loop(count, body) => {
            (0..value(count, variables) % 4).find_map(|_| evaluate(body, variables))?.checked_sub(1)
        }
    })
}

fn build(b: &Builder, body: &[Statement], variables: &[Var], exits: &[Label]) {
    let value =
        |sum: &Sum| -> Val { b.get(variables[sum.a]) * sum.factor + b.get(variables[sum.b]) + 1 };
    let nested = |body: &[Statement], exit| build(b, body, variables, &[&[exit], exits].concat());
    for statement in body {
        match statement {
            Statement::Set(target, sum) => b.set(variables[*target], value(sum)),
            Statement::Leave(levels, sum) => b.jump_if((value(sum) % 3).eq(0), exits[*levels]),
            Statement::Block(body) => b.block(|exit| nested(body, exit)),
            Statement::Loop(count, body) => {
                b.block(|exit| b.for_range(b.u32(0), value(count) % 4, 1, |_| nested(body, exit)));
            }
        }
    }
}

#[test]
fn lanes_that_part_and_meet_compute_what_each_would_alone() {
    let engines = [EngineChoice::Auto, EngineChoice::Interpreter]
        .map(|engine| Engine::new(&Settings { engine, ..Settings::default() }));
    for seed in 0..100 {
        let body = statements(&mut Random::new(seed), 0);
        let b = &Builder::new("control flow", 8);
        let variables = [b.lane(), b.u32(1), b.argument(1).low(), b.u32(7), b.u32(0)]
            .map(|initial| b.var(initial));
        b.block(|exit| build(b, &body, &variables, &[exit]));
        b.store_words(
            Address::new(b.argument(0), b.lane() * (4 * VARIABLES)),
            &variables.map(|variable| b.get(variable)),
        );
        let function = b.finish();

        let mut expected: [_; 8] = std::array::from_fn(|lane| [lane as u32, 1, seed as u32, 7, 0]);
        for lane in &mut expected {
            evaluate(&body, lane);
        }
        for engine in &engines {
            let mut actual = [[0; VARIABLES]; 8];
            // SAFETY: the function only fills `actual`.
            unsafe {
                engine.compile(function.clone()).unwrap().run([
                    actual.as_mut_ptr() as u64,
                    seed,
                    0,
                    0,
                ])
            };
            assert_eq!(actual, expected, "seed {seed} on {}", engine.name());
        }
    }
}
