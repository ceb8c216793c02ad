//! Objects that are destroyed, by mistake, while commands use them. Nothing of the application's
//! own may be damaged.

use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

use ash::vk::{self, DescriptorType as Type, Format as F};
use harness::{
    Binding, Buffer, Commands, Gpu, GraphicsInfo, ImageInfo, Pass, Random, Setup, Shader, messages,
};

use super::{PATIENCE, query_pool, submit, timeline, wait};

/// A size of allocation from the C heap, one from a slab, and one with a mapping of its own.
const SIZES: [usize; 3] = [20_000, 200_000, 5_000_000];

/// The words through which a shader that spins shows that it runs, and is told to stop.
struct Spin<'a> {
    buffer: Buffer,
    stop: &'a AtomicU32,
    turns: &'a AtomicU32,
}

impl<'a> Spin<'a> {
    const DECLARATION: &'static str =
        "layout(binding = 0) coherent volatile buffer Spin { uint stop, turns; };";

    fn new(gpu: &'a Gpu) -> Self {
        let buffer = gpu.zeroed_buffer(8);
        let words = unsafe { gpu.device.map_memory(buffer.memory, 0, 8, Default::default()) };
        let [stop, turns] = unsafe { &*words.unwrap().cast::<[AtomicU32; 2]>() };
        Self { buffer, stop, turns }
    }

    fn let_it_turn(&self) {
        let start = self.turns.load(SeqCst);
        while self.turns.load(SeqCst).wrapping_sub(start) < 16 {
            std::thread::yield_now();
        }
    }
}

/// A shader that spins, and meanwhile reaches memory in every way that a shader can.
fn busy_shader() -> String {
    let spin = Spin::DECLARATION;
    format!(
        "#extension GL_EXT_buffer_reference : require
        {spin}
        layout(binding = 1) coherent volatile buffer Words {{ uint words[]; }};
        layout(binding = 2, r32ui) coherent uniform uimage2D image;
        layout(binding = 3, r32ui) coherent uniform uimageBuffer texels;
        layout(binding = 4) uniform sampler2D blocks;
        layout(buffer_reference) coherent buffer Far {{ uint words[]; }};
        layout(push_constant) uniform Constants {{ Far far; }};
        void main() {{
            do {{
                int at = int(atomicAdd(turns, 1) % 64);
                uint word = 0xbad00000u + uint(texelFetch(blocks, ivec2(at), 0).r);
                words[64 * at] = far.words[64 * at] = word;
                imageStore(image, ivec2(at), uvec4(word));
                imageStore(texels, 64 * at, uvec4(word));
            }} while (stop == 0);
        }}"
    )
}

/// Records work of every kind on new objects. Its first draw or dispatch spins.
fn record_work(gpu: &Gpu, spin: &Spin<'_>, random: &mut Random) -> vk::CommandBuffer {
    let [words, texels, far] = [(); 3].map(|()| gpu.zeroed_buffer(random.pick(&SIZES)));
    let side = random.pick(&[64, 256]);
    let [image, target] = [(); 2].map(|()| gpu.image(ImageInfo::flat(F::R32_UINT, [side; 2])));
    let blocks = gpu.image(ImageInfo::flat(F::BC1_RGB_UNORM_BLOCK, [side; 2]));
    let sampler = gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT);
    let bindings = [
        spin.buffer.storage(),
        words.storage(),
        gpu.view(image.whole()).storage(),
        Binding::texels(Type::STORAGE_TEXEL_BUFFER, gpu.buffer_view(texels, F::R32_UINT)),
        gpu.view(blocks.whole()).sampled(sampler),
    ];
    let vertex = "layout(location = 0) in vec2 at; void main() { gl_Position = vec4(at, 0, 1); }";
    let info = GraphicsInfo::new(vertex, &busy_shader()).vertices(8, &[(F::R32G32_SFLOAT, 0)]);
    let pass = Pass::new().cleared(gpu.view(target.whole()), [0xbad_u32; 4]).size([4, 4]);
    let graphics = gpu.graphics(&info, &pass, &bindings);
    let compute = gpu.compute(&Shader::compute(&busy_shader()), &bindings);
    let vertices = gpu.buffer(&[-1.0_f32, -1.0, 3.0, -1.0, -1.0, 3.0]);
    let (indices, grid) = (gpu.buffer(&[0_u32, 1, 2]), gpu.buffer(&[1_u32; 3]));
    let queries = query_pool(gpu, vk::QueryType::OCCLUSION, 1);
    let event = gpu.own(unsafe { gpu.device.create_event(&Default::default(), None) }.unwrap());

    let draw = |it: Commands<'_>| {
        it.render(&pass, || unsafe {
            it.device.cmd_begin_query(it.handle, queries, 0, Default::default());
            it.vertices(vertices);
            it.draw_indexed(graphics, indices, 1);
            it.device.cmd_end_query(it.handle, queries, 0);
        });
    };
    let dispatch = |it: Commands<'_>| unsafe {
        it.bind(compute);
        it.device.cmd_dispatch_indirect(it.handle, grid.handle, 0);
    };
    let mut spinners: [&dyn Fn(Commands<'_>); 2] = [&draw, &dispatch];
    spinners.rotate_left(random.below(2) as usize);
    gpu.record(|it| {
        it.push(compute, &[gpu.address(far)]);
        for _ in 0..4 {
            spinners.iter().for_each(|record| record(it));
            it.fill(words, 0xbad);
            it.clear(image, [0xbad_u32; 4]);
            it.blit((image, 0), (target, 0), vk::Filter::NEAREST);
            unsafe {
                let (results, flags) = (far.handle, Default::default());
                it.device
                    .cmd_copy_query_pool_results(it.handle, queries, 0, 1, results, 0, 4, flags);
                it.device.cmd_set_event(it.handle, event, vk::PipelineStageFlags::ALL_COMMANDS);
            }
        }
    })
}

#[test]
fn destroying_objects_at_random_while_work_runs_damages_no_other_memory() {
    Setup::new().unvalidated().alone().run(|gpu| {
        let ((), lines) = messages(|| (0..4).for_each(|seed| destroy_at_random(gpu, seed)));
        assert!(lines.iter().all(|line| line.starts_with("skipping a command")), "{lines:?}");
    });
}

fn destroy_at_random(gpu: &Gpu, seed: u64) {
    let (mut random, spin) = (Random::new(seed), Spin::new(gpu));
    let kept = gpu.owned_count();
    let commands = [record_work(gpu, &spin, &mut random)];
    submit(gpu, &[], &commands, &[(timeline(gpu, 0), 1)]);
    spin.let_it_turn();

    // Guards take the place of what is freed: in the heap, and in the driver's own slabs.
    let (mut heap, mut slabs) = (Vec::new(), Vec::new());
    let mut doomed = gpu.owned_count() - kept;
    let after_the_spin = random.below(doomed as u32 / 2) as usize;
    while doomed > 0 {
        gpu.destroy_nth(kept + random.below(doomed as u32) as usize);
        doomed -= 1;
        heap.extend(SIZES.map(|size| vec![0_u8; size + 256]));
        slabs.push(gpu.zeroed_buffer(SIZES[1]));
        if doomed > after_the_spin {
            spin.let_it_turn();
        } else {
            spin.stop.store(1, SeqCst);
        }
    }
    unsafe { gpu.device.queue_wait_idle(gpu.queue) }.unwrap();
    let zeros = vec![0_u8; SIZES[2] + 256];
    let mut guards = heap.into_iter().chain(slabs.into_iter().map(|it| gpu.read(it)));
    assert!(guards.all(|guard| zeros.starts_with(&guard)), "seed {seed}");
}

#[repr(C, align(4096))]
struct Page([AtomicU32; 1024]);

/// A buffer in `page`. The caller frees its memory.
fn import(gpu: &Gpu, page: &Page) -> Buffer {
    let (size, kind) = (size_of::<Page>(), vk::ExternalMemoryHandleTypeFlags::HOST_ALLOCATION_EXT);
    let import = vk::ImportMemoryHostPointerInfoEXT::default().handle_type(kind);
    let mut import = import.host_pointer(page.0.as_ptr().cast_mut().cast());
    let memory = vk::MemoryAllocateInfo::default().allocation_size(size as u64);
    let usage = vk::BufferUsageFlags::STORAGE_BUFFER | vk::BufferUsageFlags::TRANSFER_DST;
    let buffer = vk::BufferCreateInfo::default().size(size as u64).usage(usage);
    unsafe {
        let memory = gpu.device.allocate_memory(&memory.push_next(&mut import), None).unwrap();
        let handle = gpu.own(gpu.device.create_buffer(&buffer, None).unwrap());
        gpu.device.bind_buffer_memory(handle, memory, 0).unwrap();
        Buffer { handle, memory, size }
    }
}

fn importing() -> Setup {
    Setup::new().unvalidated().extension(ash::ext::external_memory_host::NAME)
}

#[test]
fn imported_host_memory_is_never_written_after_it_is_freed() {
    importing().run(|gpu| {
        let (spin, page) = (Spin::new(gpu), Box::new(Page([const { AtomicU32::new(0) }; _])));
        let (device, imported) = (&gpu.device, import(gpu, &page));
        let source = Spin::DECLARATION.to_owned()
            + "layout(binding = 1) coherent volatile buffer Page { uint word; };
            void main() { do { word = 1; atomicAdd(turns, 1); } while (stop == 0); word = 2; }";
        let bindings = [spin.buffer.storage(), imported.storage()];
        let pipeline = gpu.compute(&Shader::compute(&source), &bindings);
        let done = submit(gpu, &[], &[gpu.record(|it| it.dispatch(pipeline, [1; 3]))], &[]);
        spin.let_it_turn();
        std::thread::scope(|scope| {
            scope.spawn(|| {
                unsafe { device.free_memory(imported.memory, None) };
                page.0[0].store(0, SeqCst);
            });
            (0..100).for_each(|_| spin.let_it_turn());
            spin.stop.store(1, SeqCst);
        });
        wait(gpu, done, PATIENCE).unwrap();
        gpu.run(pipeline, [1; 3]);
        assert_eq!(page.0[0].load(SeqCst), 0);
    });
}

#[test]
fn freeing_imported_memory_does_not_wait_for_a_queue_that_waits_for_the_host() {
    importing().once(|gpu| unsafe {
        let page = Box::new(Page([const { AtomicU32::new(0) }; _]));
        let imported = import(gpu, &page);
        let event = gpu.own(gpu.device.create_event(&Default::default(), None).unwrap());
        let commands = gpu.record(|it| {
            let (host, all) = (vk::PipelineStageFlags::HOST, vk::PipelineStageFlags::ALL_COMMANDS);
            it.fill(imported, 1);
            it.device.cmd_wait_events(it.handle, &[event], host, all, &[], &[], &[]);
            it.fill(imported, 2);
        });
        let done = submit(gpu, &[], &[commands], &[]);
        while page.0[0].load(SeqCst) == 0 {
            std::thread::yield_now();
        }
        gpu.device.free_memory(imported.memory, None);
        gpu.device.set_event(event).unwrap();
        wait(gpu, done, PATIENCE).unwrap();
        assert!(page.0.iter().all(|word| word.load(SeqCst) == 1));
    });
}

/// A pipeline that spins, and touches nothing else.
fn spinning(gpu: &Gpu, spin: &Spin<'_>) -> harness::Pipeline {
    let main = "void main() { do { atomicAdd(turns, 1); } while (stop == 0); }";
    gpu.compute(&Shader::compute(&(Spin::DECLARATION.to_owned() + main)), &[spin.buffer.storage()])
}

#[test]
fn freeing_imported_memory_waits_for_no_command_that_began_after_its_buffer_was_destroyed() {
    importing().alone().once(|gpu| {
        let page = Box::new(Page([const { AtomicU32::new(0) }; _]));
        let (imported, spins) = (import(gpu, &page), [Spin::new(gpu), Spin::new(gpu)]);
        let pipelines = spins.each_ref().map(|spin| spinning(gpu, spin));
        let commands = gpu.record(|it| pipelines.iter().for_each(|&one| it.dispatch(one, [1; 3])));
        let done = submit(gpu, &[], &[commands], &[]);
        spins[0].let_it_turn();
        gpu.destroy(imported.handle);
        spins[0].stop.store(1, SeqCst);
        unsafe { gpu.device.free_memory(imported.memory, None) };
        spins[1].stop.store(1, SeqCst);
        wait(gpu, done, PATIENCE).unwrap();
    });
}
