//! The order, loops and dominators of a function's blocks.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use spirv::{Op, StorageClass};

use super::functions::{Block, Function};
use super::induction::{self, Counter};
use super::types::{Scalar, Shape};
use super::{Definition, Program};
use crate::error::{Fallible, require};
use crate::module::Id;

#[derive(Debug, Default)]
pub struct Loop {
    /// Its blocks, from the header to the one with the back edge.
    pub blocks: Range<usize>,
    /// The counter that seems to end it.
    pub counter: Option<Counter>,
    /// The results that it defines and that code after it may use.
    pub escaping: Vec<Id>,
    /// The integer variables that it loads and never changes.
    pub unchanged: Vec<Id>,
    pub parent: Option<u32>,
}

/// A block's place in a preorder walk of the dominator tree, with the size of its subtree.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dominance {
    first: u32,
    count: u32,
}

impl Dominance {
    pub fn dominates(self, other: Self) -> bool {
        other.first.wrapping_sub(self.first) < self.count
    }
}

/// The indices of each block's successors.
type Edges = Vec<SmallVec<[usize; 2]>>;

/// Orders a function's blocks, drops those that nothing refers to, and finds its loops.
pub(super) fn analyse(program: &mut Program, function: &mut Function) -> Fallible {
    require(!function.blocks.is_empty(), "the function has no body")?;
    let order = structured_order(program, function)?;
    let mut blocks = std::mem::take(&mut function.blocks);
    for (place, index) in order.into_iter().enumerate() {
        program.definitions[blocks[index].label as usize] = Definition::Block(place as u32);
        function.blocks.push(std::mem::take(&mut blocks[index]));
    }
    let successors = |block: &Block| {
        block.successors.iter().map(|&label| function.block_index(program, label)).collect()
    };
    let edges: Edges = function.blocks.iter().map(successors).collect::<Fallible<_>>()?;
    find_loops(function, &edges)?;
    find_dominators(&mut function.blocks, &edges);
    if !function.loops.is_empty() {
        find_escaping(program, function);
        find_unchanged(program, function);
        induction::find_counters(program, function);
    }
    Ok(())
}

/// A reverse postorder that visits merge blocks and continue targets first, so that they come last.
fn structured_order(program: &Program, function: &Function) -> Fallible<Vec<usize>> {
    let children = |index: usize| {
        let block = &function.blocks[index];
        (index, block.merge.iter().chain(block.successors.iter().rev()))
    };
    let mut seen = vec![false; function.blocks.len()];
    let mut order = Vec::with_capacity(seen.len());
    let mut stack = vec![children(0)];
    seen[0] = true;
    while let Some((index, rest)) = stack.last_mut() {
        let Some(&label) = rest.next() else {
            order.push(*index);
            stack.pop();
            continue;
        };
        let child = function.block_index(program, label)?;
        if !std::mem::replace(&mut seen[child], true) {
            stack.push(children(child));
        }
    }
    order.reverse();
    Ok(order)
}

/// Finds the loops, and checks that they nest and are entered only at their headers.
fn find_loops(Function { blocks, loops, .. }: &mut Function, edges: &Edges) -> Fallible {
    const UNSTRUCTURED: &str = "the control flow is not structured";
    let mut ends = vec![None; blocks.len()];
    for (from, targets) in edges.iter().enumerate() {
        for &header in targets.iter().filter(|&&target| target <= from) {
            require(header > 0 && *ends[header].get_or_insert(from + 1) == from + 1, UNSTRUCTURED)?;
        }
    }
    let mut current: Option<u32> = None;
    for (index, block) in blocks.iter_mut().enumerate() {
        if let Some(end) = ends[index] {
            let nests = current.is_none_or(|outer| end < loops[outer as usize].blocks.end);
            require(nests, UNSTRUCTURED)?;
            let parent = current.replace(loops.len() as u32);
            loops.push(Loop { blocks: index..end, parent, ..Loop::default() });
        }
        block.innermost_loop = current;
        if let Some(inner) = current.map(|inner| &loops[inner as usize])
            && inner.blocks.end == index + 1
        {
            current = inner.parent;
        }
    }
    for (from, targets) in edges.iter().enumerate() {
        for &target in targets {
            let mut around = blocks[target].innermost_loop.map(|index| &loops[index as usize]);
            if let Some(own) = around.filter(|own| own.blocks.start == target) {
                around = own.parent.map(|index| &loops[index as usize]);
            }
            require(around.is_none_or(|around| around.blocks.contains(&from)), UNSTRUCTURED)?;
        }
    }
    Ok(())
}

/// Numbers the dominator tree. Back edges change nothing in it, since loops have one entry.
fn find_dominators(blocks: &mut [Block], edges: &Edges) {
    let mut predecessors: Edges = vec![SmallVec::new(); blocks.len()];
    let mut parents = vec![None; blocks.len()];
    for index in 0..blocks.len() {
        // The latest predecessor first, so that a long chain of early exits is climbed once.
        parents[index] = predecessors[index].iter().rev().copied().reduce(|mut a, mut b| {
            while a != b {
                let later = if a > b { &mut a } else { &mut b };
                *later = parents[*later].unwrap_or(0);
            }
            a
        });
        if index == 0 || parents[index].is_some() {
            let forward = edges[index].iter().filter(|&&target| target > index);
            forward.for_each(|&target| predecessors[target].push(index));
        }
    }
    for index in (0..blocks.len()).rev() {
        blocks[index].dominance.count += 1;
        if let Some(parent) = parents[index] {
            blocks[parent].dominance.count += blocks[index].dominance.count;
        }
    }
    let mut taken = vec![1; blocks.len()];
    for (index, parent) in parents.into_iter().enumerate() {
        let Some(parent) = parent else { continue };
        blocks[index].dominance.first = blocks[parent].dominance.first + taken[parent];
        taken[parent] += blocks[index].dominance.count;
    }
}

/// Lists the results that outlive each loop. Literals that look like IDs add harmless entries.
fn find_escaping(program: &Program, Function { blocks, loops, .. }: &mut Function) {
    let mut by_word: Vec<&Block> = blocks.iter().collect();
    by_word.sort_unstable_by_key(|block| block.body);
    for (index, block) in blocks.iter().enumerate() {
        let terminator = program.module.instruction_at(block.terminator);
        for &id in program.body(block).chain(terminator).flat_map(|user| user.operands) {
            let Definition::Instruction(word) = program.definition(id) else { continue };
            if (block.body..block.terminator).contains(&word) {
                continue;
            }
            let home = by_word.partition_point(|block| block.body <= word).checked_sub(1);
            let mut around = home.and_then(|home| by_word[home].innermost_loop);
            while let Some(left) = around.map(|around| &mut loops[around as usize])
                && left.blocks.end <= index
                && left.escaping.last() != Some(&id)
            {
                left.escaping.push(id);
                around = left.parent;
            }
        }
    }
    for each in loops {
        each.escaping.sort_unstable();
        each.escaping.dedup();
    }
}

/// How a function uses one of its integer variables.
#[derive(Default)]
struct Accesses {
    /// The blocks that load it, in order.
    loads: Vec<usize>,
    /// The blocks that may change it, in order.
    changes: Vec<usize>,
    /// Whether another pointer is made from it.
    aliased: bool,
}

/// Lists, for each loop, the integer variables and by-reference parameters that it only loads.
fn find_unchanged(program: &Program, function: &mut Function) {
    let holds_integer = |pointer_type| match program.ty(pointer_type).map(|ty| &ty.shape) {
        Ok(&Shape::Pointer { class: StorageClass::Function, pointee: Some(ty), .. }) => {
            program.ty(ty).is_ok_and(|ty| ty.scalars == 1 && ty.scalar == Some(Scalar::WORD))
        }
        _ => false,
    };
    let variables = program.body(&function.blocks[0]).filter(|found| found.op == Op::Variable);
    let declared = variables
        .filter_map(|variable| variable.first().ok())
        .chain(function.parameters.iter().copied());
    let mut accesses: FxHashMap<Id, Accesses> = declared
        .filter(|&[ty, _]| holds_integer(ty))
        .map(|[_, id]| (id, Accesses::default()))
        .collect();
    for (index, block) in function.blocks.iter().enumerate() {
        for user in program.body(block) {
            let pointers = match user.op {
                Op::Load => user.operands.get(2..3),
                Op::Store | Op::CopyMemory => user.operands.get(..1),
                Op::FunctionCall
                | Op::CooperativeMatrixPerElementOpNV
                | Op::ExtInst
                | Op::CopyObject
                | Op::AccessChain
                | Op::InBoundsAccessChain => user.operands.get(2..),
                _ => None,
            };
            for pointer in pointers.unwrap_or_default() {
                let Some(variable) = accesses.get_mut(pointer) else { continue };
                match user.op {
                    Op::Load => variable.loads.push(index),
                    Op::CopyObject | Op::AccessChain | Op::InBoundsAccessChain => {
                        variable.aliased = true
                    }
                    _ => variable.changes.push(index),
                }
            }
        }
    }
    for (&id, variable) in accesses.iter().filter(|(_, variable)| !variable.aliased) {
        let changes_in = |blocks: &Range<usize>| {
            let later = variable.changes.partition_point(|&block| block < blocks.start);
            variable.changes.get(later).is_some_and(|&block| block < blocks.end)
        };
        for &block in &variable.loads {
            let mut around = function.blocks[block].innermost_loop;
            while let Some(inner) = around.map(|around| &mut function.loops[around as usize])
                && inner.unchanged.last() != Some(&id)
                && !changes_in(&inner.blocks)
            {
                inner.unchanged.push(id);
                around = inner.parent;
            }
        }
    }
}
