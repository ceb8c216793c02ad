//! An instance and a device, and the objects that they own.

use std::cell::RefCell;
use std::ffi::CStr;
use std::sync::LazyLock;

use ash::ext::{debug_utils, mesh_shader, shader_object};
use ash::khr::{acceleration_structure, ray_tracing_pipeline};
use ash::vk::{self, Handle};

use crate::setup::lock_loader;
use crate::{Setup, features, validation};

/// An open device with up to two queues, of family 0. Dropping it destroys all that it owns, and panics if
/// the validation layer saw an error.
pub struct Gpu {
    /// The loader's entry points.
    pub entry: ash::Entry,
    /// The instance.
    pub instance: ash::Instance,
    /// The driver's first physical device.
    pub physical: vk::PhysicalDevice,
    /// The device.
    pub device: ash::Device,
    /// Its commands for acceleration structures, which panic if it has none.
    pub structures: acceleration_structure::Device,
    /// Its commands for ray tracing pipelines, likewise.
    pub rays: ray_tracing_pipeline::Device,
    /// Its commands for mesh shaders, likewise.
    pub meshes: mesh_shader::Device,
    /// The queue.
    pub queue: vk::Queue,
    pub(crate) command_pool: vk::CommandPool,
    extensions: Vec<&'static CStr>,
    objects: RefCell<Vec<(vk::ObjectType, u64)>>,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
    errors: validation::Errors,
}

impl Gpu {
    /// The entry points of the system's Vulkan loader.
    pub fn loader() -> ash::Entry {
        static LOADER: LazyLock<libloading::Library> = LazyLock::new(|| {
            unsafe { libloading::Library::new(tuff_os::VULKAN_LOADER) }.expect("no Vulkan loader")
        });
        let get_instance_proc_addr = *unsafe { LOADER.get(b"vkGetInstanceProcAddr") }.unwrap();
        unsafe { ash::Entry::from_static_fn(ash::StaticFn { get_instance_proc_addr }) }
    }

    pub(crate) fn open(setup: &Setup) -> Self {
        let entry = setup.driver.entry();
        let errors = validation::Errors::default();
        let (instance, physical, (device, extensions)) = setup.in_environment(|| {
            let instance = create_instance(&entry, setup);
            // A registered driver is one among others.
            let is_tuff = |&it: &_| {
                unsafe { instance.get_physical_device_properties(it) }.device_name_as_c_str()
                    == Ok(c"Tuff")
            };
            let all = unsafe { instance.enumerate_physical_devices() }.expect("no device");
            let physical = all.iter().copied().find(is_tuff).unwrap_or_else(|| all[0]);
            let device = features::create_device(&instance, physical, setup);
            (instance, physical, device)
        });
        let messenger = setup.has_layer().then(|| {
            let utils = debug_utils::Instance::new(&entry, &instance);
            unsafe { utils.create_debug_utils_messenger(&errors.messenger_info(), None) }.unwrap()
        });
        let pool = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER);
        Self {
            queue: unsafe { device.get_device_queue(0, 0) },
            command_pool: unsafe { device.create_command_pool(&pool, None) }.unwrap(),
            structures: acceleration_structure::Device::new(&instance, &device),
            rays: ray_tracing_pipeline::Device::new(&instance, &device),
            meshes: mesh_shader::Device::new(&instance, &device),
            objects: RefCell::default(),
            entry,
            instance,
            physical,
            device,
            extensions,
            messenger,
            errors,
        }
    }

    /// Whether a device extension is enabled.
    pub fn has(&self, extension: &CStr) -> bool {
        self.extensions.contains(&extension)
    }

    /// A command that `ash` does not know.
    ///
    /// # Safety
    /// `F` is the type of the command's function pointer.
    pub unsafe fn command<F: Copy>(&self, name: &CStr) -> F {
        let found =
            unsafe { self.instance.get_device_proc_addr(self.device.handle(), name.as_ptr()) };
        unsafe { std::mem::transmute_copy(&found.unwrap_or_else(|| panic!("no {name:?}"))) }
    }

    /// The device's name and limits.
    pub fn properties(&self) -> vk::PhysicalDeviceProperties {
        unsafe { self.instance.get_physical_device_properties(self.physical) }
    }

    /// Destroys this object along with the device.
    pub fn own<H: Handle + Copy>(&self, handle: H) -> H {
        self.objects.borrow_mut().push((H::TYPE, handle.as_raw()));
        handle
    }

    /// Destroys an owned object now.
    pub fn destroy<H: Handle>(&self, handle: H) {
        let object = (H::TYPE, handle.as_raw());
        let index = self.objects.borrow().iter().rposition(|owned| *owned == object);
        self.destroy_nth(index.expect("the object is owned"));
    }

    /// The number of objects that it owns.
    pub fn owned_count(&self) -> usize {
        self.objects.borrow().len()
    }

    /// Destroys one of the owned objects, which are counted from the oldest.
    pub fn destroy_nth(&self, index: usize) {
        destroy(self, self.objects.borrow_mut().remove(index));
    }

    /// Runs `action`, then destroys the objects that it made.
    pub fn scope<T>(&self, action: impl FnOnce() -> T) -> T {
        let before = self.objects.borrow().len();
        let result = action();
        self.destroy_from(before);
        result
    }

    fn destroy_from(&self, first: usize) {
        let mut objects = self.objects.borrow_mut();
        objects.drain(first..).rev().for_each(|object| destroy(self, object));
    }

    /// Allocates host-visible, coherent memory.
    pub fn memory(&self, needs: vk::MemoryRequirements) -> vk::DeviceMemory {
        let memory = unsafe { self.instance.get_physical_device_memory_properties(self.physical) };
        let suits = |&index: &u32| {
            let flags = memory.memory_types[index as usize].property_flags;
            needs.memory_type_bits >> index & 1 == 1
                && flags.contains(vk::MemoryPropertyFlags::HOST_COHERENT)
        };
        let mut addressable =
            vk::MemoryAllocateFlagsInfo::default().flags(vk::MemoryAllocateFlags::DEVICE_ADDRESS);
        let info = vk::MemoryAllocateInfo::default()
            .allocation_size(needs.size)
            .memory_type_index((0..memory.memory_type_count).find(suits).expect("no such memory"))
            .push_next(&mut addressable);
        self.own(unsafe { self.device.allocate_memory(&info, None) }.expect("vkAllocateMemory"))
    }

    /// Panics if the validation layer has reported an error.
    pub(crate) fn check(&self) {
        let errors = self.errors.take();
        if std::thread::panicking() {
            errors.iter().for_each(|error| eprintln!("{error}"));
        } else {
            assert!(errors.is_empty(), "validation errors:\n{}", errors.join("\n"));
        }
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        // A lost device is destroyed like any other.
        let _ = unsafe { self.device.device_wait_idle() };
        unsafe { self.device.destroy_command_pool(self.command_pool, None) };
        self.destroy_from(0);
        let _guard = lock_loader();
        unsafe { self.device.destroy_device(None) };
        if let Some(messenger) = self.messenger {
            let utils = debug_utils::Instance::new(&self.entry, &self.instance);
            unsafe { utils.destroy_debug_utils_messenger(messenger, None) };
        }
        unsafe { self.instance.destroy_instance(None) };
        self.check();
    }
}

fn create_instance(entry: &ash::Entry, setup: &Setup) -> ash::Instance {
    let layers = Vec::from_iter(setup.has_layer().then_some(validation::LAYER.as_ptr()));
    let utils = setup.has_layer().then_some(debug_utils::NAME);
    let extensions = setup.instance_extensions.iter().copied().chain(utils);
    let extensions: Vec<_> = extensions.map(CStr::as_ptr).collect();
    let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
    let info = vk::InstanceCreateInfo::default()
        .application_info(&application)
        .enabled_layer_names(&layers)
        .enabled_extension_names(&extensions);
    unsafe { entry.create_instance(&info, None) }.expect("vkCreateInstance")
}

fn destroy(Gpu { instance, device, structures, .. }: &Gpu, (kind, raw): (vk::ObjectType, u64)) {
    macro_rules! destructors {
        ($($kind:ident => $destroy:ident,)*) => {
            match kind {
                $(vk::ObjectType::$kind => unsafe { device.$destroy(Handle::from_raw(raw), None) },)*
                vk::ObjectType::ACCELERATION_STRUCTURE_KHR => unsafe {
                    structures.destroy_acceleration_structure(Handle::from_raw(raw), None)
                },
                vk::ObjectType::SHADER_EXT => unsafe {
                    shader_object::Device::new(instance, device).destroy_shader(Handle::from_raw(raw), None)
                },
_ => panic!("cannot own a {kind:?}"),
            }
        };
    }
    destructors! {
        BUFFER => destroy_buffer,
        BUFFER_VIEW => destroy_buffer_view,
        COMMAND_POOL => destroy_command_pool,
        DESCRIPTOR_POOL => destroy_descriptor_pool,
        DESCRIPTOR_SET_LAYOUT => destroy_descriptor_set_layout,
        DESCRIPTOR_UPDATE_TEMPLATE => destroy_descriptor_update_template,
        DEVICE_MEMORY => free_memory,
        EVENT => destroy_event,
        FENCE => destroy_fence,
        FRAMEBUFFER => destroy_framebuffer,
        IMAGE => destroy_image,
        IMAGE_VIEW => destroy_image_view,
        PIPELINE => destroy_pipeline,
        PIPELINE_CACHE => destroy_pipeline_cache,
        PIPELINE_LAYOUT => destroy_pipeline_layout,
        PRIVATE_DATA_SLOT => destroy_private_data_slot,
        QUERY_POOL => destroy_query_pool,
        RENDER_PASS => destroy_render_pass,
        SAMPLER => destroy_sampler,
        SAMPLER_YCBCR_CONVERSION => destroy_sampler_ycbcr_conversion,
        SEMAPHORE => destroy_semaphore,
        SHADER_MODULE => destroy_shader_module,
    }
}
