//! Finds the driver to run on, and builds Tuff when it is that.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs, process, thread};

use crate::Gpu;

/// A Vulkan driver, known by its manifest.
#[derive(Clone, Debug)]
pub struct Driver {
    /// The value for `VK_ICD_FILENAMES`.
    pub manifest: PathBuf,
    /// Its library, if it was named by that.
    library: Option<PathBuf>,
}

impl Driver {
    /// The driver at `TEST_DRIVER`, or else Tuff.
    pub fn under_test() -> &'static Self {
        static DRIVER: LazyLock<Driver> = LazyLock::new(|| {
            env::var_os("TEST_DRIVER").map_or_else(Driver::tuff, |path| Driver::at(path.as_ref()))
        });
        &DRIVER
    }

    /// The driver with this manifest (`.json`) or library.
    pub fn at(path: &Path) -> Self {
        let path = path
            .metadata()
            .and_then(|_| std::path::absolute(path))
            .unwrap_or_else(|e| panic!("{}: {e}", path.display()));
        if path.extension().is_some_and(|extension| extension == "json") {
            return Self::named(path);
        }
        let library = path.display().to_string().replace('\\', "\\\\").replace('"', "\\\"");
        let manifest = format!(
            r#"{{"file_format_version": "1.0.0",
                "ICD": {{"library_path": "{library}", "api_version": "1.3.281"}}}}"#
        );
        let manifest = cached("drivers", &manifest, "json", || manifest.clone().into_bytes());
        Self { manifest, library: Some(path) }
    }

    /// The driver whose manifest is taken to be `manifest`, unseen.
    pub fn named(manifest: impl Into<PathBuf>) -> Self {
        Self { manifest: manifest.into(), library: None }
    }

    /// The entry points that lead to it. On Windows those are the library's own, since the loader
    /// cannot be pointed to a driver in an elevated process.
    pub fn entry(&self) -> ash::Entry {
        let Some(path) = self.library.as_ref().filter(|_| cfg!(windows)) else {
            return Gpu::loader();
        };
        let library =
            std::mem::ManuallyDrop::new(unsafe { libloading::Library::new(path) }.unwrap());
        let get_instance_proc_addr = *unsafe { library.get(b"vk_icdGetInstanceProcAddr") }.unwrap();
        unsafe { ash::Entry::from_static_fn(ash::StaticFn { get_instance_proc_addr }) }
    }

    /// Tuff, built with the profile of the running program.
    pub fn tuff() -> Self {
        Self::at(&Self::tuff_library())
    }

    /// Tuff's library: the one at `TEST_DRIVER`, or else a fresh build.
    pub fn tuff_library() -> PathBuf {
        let given = env::var_os("TEST_DRIVER").map(PathBuf::from);
        if let Some(path) = given.filter(|it| it.ends_with(libloading::library_filename("tuff"))) {
            return path;
        }
        let folder = profile_folder();
        let name = folder.file_name().and_then(|name| name.to_str()).unwrap_or("debug");
        let profile = if name == "debug" { "dev" } else { name };
        let status = Command::new(env!("CARGO"))
            .args(["build", "--quiet", "--package", "tuff-icd", "--profile", profile])
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .status();
        assert!(status.is_ok_and(|status| status.success()), "the driver did not build");
        folder.join(libloading::library_filename("tuff"))
    }

    /// Whether this is some build of Tuff.
    pub fn is_tuff(&self) -> bool {
        fs::read_to_string(&self.manifest)
            .is_ok_and(|manifest| manifest.contains("libtuff") || manifest.contains("tuff.dll"))
    }
}

/// `target/debug` or its like: tests, benchmarks and examples all run from a folder inside it.
fn profile_folder() -> PathBuf {
    let program = env::current_exe().expect("the running program has a path");
    program.ancestors().nth(2).expect("the program runs from Cargo's target folder").to_owned()
}

/// A folder of this name for temporary files, inside Cargo's target folder or `TEST_FOLDER`.
pub fn scratch_folder(name: &str) -> PathBuf {
    let root =
        env::var_os("TEST_FOLDER").map_or_else(|| profile_folder().join("harness"), PathBuf::from);
    let folder = root.join(name);
    fs::create_dir_all(&folder).unwrap_or_else(|e| panic!("{}: {e}", folder.display()));
    folder
}

/// The path of the file for `key`. It is made only once, and appears whole or not at all.
pub(crate) fn cached(
    folder: &str,
    key: &impl Hash,
    extension: &str,
    contents: impl FnOnce() -> Vec<u8>,
) -> PathBuf {
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    let path = scratch_folder(folder).join(format!("{:016x}.{extension}", hasher.finish()));
    if !path.exists() {
        let draft = path.with_extension(format!("{}-{:?}", process::id(), thread::current().id()));
        fs::write(&draft, contents()).and_then(|()| fs::rename(&draft, &path)).unwrap();
    }
    path
}
