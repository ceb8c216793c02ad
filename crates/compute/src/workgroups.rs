//! The schedule for shaders that can observe their workgroup, or may wait for another.
//!
//! One call runs one workgroup. Workers claim workgroups in rising order and run each to its end,
//! so the first unfinished one is always running.

use tuff_check::Serial;
use tuff_runtime::Runtime;
use tuff_spirv::Reflection;

use crate::kernel::{Arguments, Launch, read_array};
use crate::lanes::reorders;
use crate::{Invocation, SharedStart, Workgroup, WorkgroupMemory};

pub(crate) fn build<'b>(
    arguments: &Arguments<'b>,
    reflection: &Reflection,
    runtime: &Runtime,
    invoke: impl FnOnce(Invocation<'b>),
) {
    let &Arguments { workgroup_count: count, task, shared_memory } = arguments;
    // In checked mode, the shadow follows the shader's bytes.
    if runtime.checker().is_none() {
        task.builder().own_last_argument(reflection.shared_size);
    }
    let workgroup = Workgroup { id: read_array(task, 0), count, shared_memory };
    workgroup.for_each_invocation(reflection, invoke);
}

pub(crate) fn run(launch: &Launch<'_>) {
    let reflection = launch.reflection;
    let serial = launch.runtime.checker().and_then(|it| it.serialize(launch.bindings, reflection));
    let grain = match serial {
        Some(_) => usize::MAX,
        None => launch.grain / reflection.invocations().div_ceil(launch.lanes) as usize,
    };
    let start = SharedStart::new(launch.runtime, reflection);
    let shuffle = reflection.choices.shuffle.filter(|_| reorders(reflection));
    let order = shuffle.map(|shuffle| shuffle.order(launch.grid.workgroups()));
    launch.workers.for_each_range("workgroups", launch.grid.workgroups(), grain, |range, _| {
        let mut shared_memory = WorkgroupMemory::default();
        for index in range.map(|position| order.map_or(position, |order| order(position))) {
            let shared_memory = shared_memory.start(start);
            // SAFETY: the task is a workgroup ID, and the memory has the shader's shared size.
            if !unsafe { launch.run(&launch.grid.id(index), shared_memory) } {
                return;
            }
            serial.iter().for_each(Serial::end_workgroup);
        }
    });
}
