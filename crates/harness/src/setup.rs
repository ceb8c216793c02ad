//! Chooses how devices are opened, and runs a test on each engine.

use std::env;
use std::ffi::{CStr, OsString};
use std::fmt::Debug;
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, Once, PoisonError, RwLock};

use crate::{Driver, Gpu, validation};

/// Runs a test with valid input on each engine, under the validation layer.
pub fn each_engine(test: impl Fn(&Gpu)) {
    Setup::new().run(test);
}

/// How a device is opened. By default it is validated and has every feature but robustness.
#[derive(Clone, Debug)]
pub struct Setup {
    pub(crate) driver: Driver,
    pub(crate) validated: bool,
    pub(crate) robust: bool,
    pub(crate) instance_extensions: Vec<&'static CStr>,
    pub(crate) extensions: Vec<&'static CStr>,
    pub(crate) without: Vec<&'static CStr>,
    alone: bool,
    settings: Vec<(&'static str, String)>,
}

impl Default for Setup {
    fn default() -> Self {
        Self::new()
    }
}

impl Setup {
    /// For the driver under test.
    pub fn new() -> Self {
        Self::on(Driver::under_test())
    }

    /// For a particular driver.
    pub fn on(driver: &Driver) -> Self {
        Self {
            driver: driver.clone(),
            validated: true,
            robust: false,
            instance_extensions: Vec::new(),
            extensions: Vec::new(),
            without: Vec::new(),
            alone: false,
            settings: Vec::new(),
        }
    }

    /// Leaves the validation layer out, for input that is invalid on purpose. Implies
    /// [`alone`](Self::alone), since such input makes the driver write messages.
    pub fn unvalidated(self) -> Self {
        Self { validated: false, ..self.alone() }
    }

    /// Keeps other tests from running meanwhile, for one that watches stderr or the process.
    pub fn alone(self) -> Self {
        Self { alone: true, ..self }
    }

    /// Enables all robustness features, null descriptors included.
    pub fn robust(self) -> Self {
        Self { robust: true, ..self }
    }

    /// Also enables an instance extension.
    pub fn instance_extension(mut self, name: &'static CStr) -> Self {
        self.instance_extensions.push(name);
        self
    }

    /// Also enables a device extension that is not enabled by default.
    pub fn extension(mut self, name: &'static CStr) -> Self {
        self.extensions.push(name);
        self
    }

    /// Leaves a device extension and its features disabled.
    pub fn without(mut self, name: &'static CStr) -> Self {
        self.without.push(name);
        self
    }

    /// Sets a `TUFF_*` variable while the instance is created.
    pub fn setting(mut self, name: &'static str, value: impl ToString) -> Self {
        self.settings.push((name, value.to_string()));
        self
    }

    /// Sets `TUFF_THREADS`.
    pub fn threads(self, count: usize) -> Self {
        self.setting("TUFF_THREADS", count)
    }

    /// Whether the validation layer watches. It is slow under an emulator, where `TEST_LAYER=0`
    /// leaves it out, and needs the loader, which tests on Windows do without.
    pub(crate) fn has_layer(&self) -> bool {
        self.validated && cfg!(unix) && !env::var("TEST_LAYER").is_ok_and(|it| it == "0")
    }

    /// Opens one device. Tests prefer [`once`](Self::once), which heeds [`alone`](Self::alone).
    pub fn open(&self) -> Gpu {
        Gpu::open(self)
    }

    /// Runs a test on one device, for what does not depend on the engine.
    pub fn once<T>(&self, test: impl FnOnce(&Gpu) -> T) -> T {
        static RUNNING: RwLock<()> = RwLock::new(());
        // A new variable may move the environment while another test's C code reads it.
        let is_new = |(name, _): &(&str, OsString)| env::var_os(name).is_none();
        let alone = self.alone || self.variables().iter().any(is_new);
        let _alone = alone.then(|| RUNNING.write().unwrap_or_else(PoisonError::into_inner));
        let _shared = (!alone).then(|| RUNNING.read().unwrap_or_else(PoisonError::into_inner));
        eprintln!("settings: {:?}", self.settings);
        test(&self.open())
    }

    /// Runs a test on each engine.
    pub fn run(&self, test: impl Fn(&Gpu)) {
        self.engines().iter().for_each(|setup| setup.once(&test));
    }

    /// Runs a test on each engine with 1, 2 and 7 threads, and returns the result of all of them.
    pub fn same_bits<T: PartialEq + Debug>(&self, test: impl Fn(&Gpu) -> T) -> T {
        let with_threads = |setup: Self| [1, 2, 7].map(|count| setup.clone().threads(count));
        let mut setups = self.engines().into_iter().flat_map(with_threads);
        let first = setups.next().expect("there is an engine").once(&test);
        for setup in setups {
            assert_eq!(setup.once(&test), first, "with {:?}", setup.settings);
        }
        first
    }

    /// This setup with each engine that the CPU can run, unless it names one already. A JIT comes
    /// again with its code for long work, and the interpreter in checked mode if the input is valid.
    fn engines(&self) -> Vec<Self> {
        if !self.driver.is_tuff() || self.settings.iter().any(|(name, _)| *name == "TUFF_ENGINE") {
            return vec![self.clone()];
        }
        let engines: &[_] = match cfg!(target_arch = "aarch64") {
            true => &[("interpreter", true), ("neon", true)],
            false => &[("interpreter", true), ("avx2", has_avx2()), ("avx512", has_avx512())],
        };
        static NOTICE: Once = Once::new();
        NOTICE.call_once(|| {
            // Unlike `eprintln!`, this is not captured by the test runner.
            let say = |name| _ = writeln!(io::stderr(), "This CPU cannot test the {name} engine.");
            engines.iter().filter(|(_, usable)| !usable).for_each(|(name, _)| say(name));
        });
        let is_chosen = |name: &str| env::var("TEST_ENGINE").ok().is_none_or(|only| only == name);
        let usable = engines.iter().copied().filter(|&(name, usable)| usable && is_chosen(name));
        let on = |(engine, _)| {
            let setup = self.clone().setting("TUFF_ENGINE", engine);
            let second = match engine {
                "interpreter" => self.validated.then_some(("TUFF_CHECK", "1")),
                _ => Some(("TUFF_DEBUG", "hot")),
            };
            let second = second.map(|(name, value)| setup.clone().setting(name, value));
            std::iter::once(setup).chain(second)
        };
        usable.flat_map(on).collect()
    }

    /// The environment variables from which the loader and the driver read this setup.
    pub fn variables(&self) -> Vec<(&'static str, OsString)> {
        let manifest = self.driver.manifest.as_os_str();
        let loader = [("VK_ICD_FILENAMES", manifest), ("VK_DRIVER_FILES", manifest)];
        let layers =
            self.has_layer().then(|| ("VK_LAYER_PATH", validation::manifest_folder().as_ref()));
        let settings = self.settings.iter().map(|(name, value)| (*name, value.as_ref()));
        let all = loader.into_iter().chain([("NODEVICE_SELECT", "1".as_ref())]).chain(layers);
        all.chain(settings).map(|(name, value)| (name, value.to_owned())).collect()
    }

    /// Calls `create` with the [`variables`](Self::variables) set.
    pub fn in_environment<T>(&self, create: impl FnOnce() -> T) -> T {
        let _guard = lock_loader();
        // SAFETY: Rust code reads the environment under the standard library's lock. For C code,
        // glibc changes a value by swapping one pointer, and `once` adds variables only alone.
        let set = |(name, value): (&str, OsString)| unsafe { env::set_var(name, value) };
        // Tuff takes an empty variable as unset, and this way none is ever removed.
        let previous = |&(name, _): &(_, _)| (name, env::var_os(name).unwrap_or_default());
        let previous: Vec<_> = self.settings.iter().map(previous).collect();
        self.variables().into_iter().for_each(set);
        let created = create();
        previous.into_iter().for_each(set);
        created
    }
}

/// Lets one thread at a time create or destroy an instance, which loads or unloads libraries.
pub(crate) fn lock_loader() -> MutexGuard<'static, ()> {
    static LOADER: Mutex<()> = Mutex::new(());
    LOADER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether this CPU has the parts of AVX-512 that Tuff uses.
pub fn has_avx512() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl");
    #[cfg(not(target_arch = "x86_64"))]
    false
}

/// Whether Tuff compiles for this CPU.
pub fn has_jit() -> bool {
    has_avx2() || cfg!(target_arch = "aarch64")
}

/// Whether this CPU has AVX2 and FMA.
pub fn has_avx2() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    #[cfg(not(target_arch = "x86_64"))]
    false
}
