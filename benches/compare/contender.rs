//! The drivers that are compared. Each measurement runs in a process of its own.

use std::path::Path;
use std::process::{Command, Stdio};

use ash::vk;
use harness::{Driver, Setup, scratch_folder};
use workloads::MESH_SCENES;
use workloads::rays::embree;

use crate::measure::{Measurement, NATIVE, OUTPUT_VARIABLE, STRUCTURE_SIZE};

const LAVAPIPE: [&str; 2] =
    ["/usr/share/vulkan/icd.d/lvp_icd.json", "/usr/share/vulkan/icd.d/lvp_icd.x86_64.json"];
const SWIFTSHADER: &str = "/usr/lib/chromium/vk_swiftshader_icd.json";

const EMBREE: &str = "Embree";

/// Earlier versions of lavapipe trace rays too slowly to be worth beating.
const LAVAPIPE_FOR_RAYS: u32 = 26;

/// A measurement, and the workload's output.
pub type Run = (Measurement, Vec<u32>);

pub struct Contender {
    pub name: &'static str,
    driver: Driver,
}

/// A line for `--describe`: the words "meshes" and "rays" if they apply, and the driver's own text.
pub fn describe(driver: &Driver) -> String {
    let gpu = Setup::on(driver).unvalidated().open();
    let mut driver = vk::PhysicalDeviceDriverProperties::default();
    let mut all = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
    // SAFETY: the device is the instance's own.
    unsafe { gpu.instance.get_physical_device_properties2(gpu.physical, &mut all) };
    let info = driver.driver_info_as_c_str().unwrap_or_default().to_string_lossy();
    let meshes = if gpu.has(ash::ext::mesh_shader::NAME) { "meshes " } else { "" };
    format!("{meshes}{}{info}", if gpu.traces_rays() { "rays " } else { "" })
}

/// What [`describe`] says in a process of its own, since two lavapipes' libraries clash in one.
fn description(driver: &Driver) -> String {
    let mut command = Command::new(std::env::current_exe().unwrap());
    let child = command.arg("--describe").arg(&driver.manifest).stderr(Stdio::inherit()).output();
    String::from_utf8_lossy(&child.unwrap().stdout).into_owned()
}

/// The major version in a description, as in "Mesa 25.0.7", or else 0.
fn mesa_version(description: &str) -> u32 {
    let major = description.split_once("Mesa ").and_then(|(_, rest)| rest.split('.').next());
    major.and_then(|it| it.parse().ok()).unwrap_or(0)
}

impl Contender {
    /// Tuff, then each peer that is installed; or only the one that is named.
    pub fn installed(tuff: Option<&str>, lavapipe: Option<&str>, only: Option<&str>) -> Vec<Self> {
        let wanted = |name: &str| only.is_none_or(|only| only.eq_ignore_ascii_case(name));
        let tuff = wanted("Tuff").then(|| Self {
            name: "Tuff",
            driver: tuff.map_or_else(Driver::tuff, |path| Driver::at(path.as_ref())),
        });
        let exists = |path: &&Path| path.exists();
        let system = LAVAPIPE.into_iter().map(Path::new).find(exists);
        let lavapipes = system.into_iter().chain(lavapipe.map(Path::new));
        let lavapipes = lavapipes.filter(|_| wanted("lavapipe")).map(Self::lavapipe);
        let swiftshader =
            Some(Path::new(SWIFTSHADER)).filter(|it| exists(it) && wanted("SwiftShader"));
        let swiftshader =
            swiftshader.map(|it| Self { name: "SwiftShader", driver: Driver::at(it) });
        tuff.into_iter().chain(lavapipes).chain(swiftshader).collect()
    }

    fn lavapipe(manifest: &Path) -> Self {
        let driver = Driver::at(manifest);
        let version = mesa_version(&description(&driver));
        Self { name: format!("lavapipe {version}").leak(), driver }
    }

    /// The native kernels, which are the ceiling and no peer.
    pub fn native() -> Self {
        Self { name: NATIVE, driver: Driver::named(NATIVE) }
    }

    /// Embree, which is the yardstick for rays and no peer.
    pub fn embree(library: &str) -> Result<Self, String> {
        embree::check(library.as_ref())?;
        Ok(Self { name: EMBREE, driver: Driver::named(library) })
    }

    /// Whether it belongs in the ray tracing section. If not, it says why.
    pub fn competes_in_rays(&self) -> bool {
        let description = description(&self.driver);
        let version = mesa_version(&description);
        let reason = match self.name {
            _ if !description.contains("rays ") => "it lacks the extensions".to_owned(),
            name if name.starts_with("lavapipe") && version < LAVAPIPE_FOR_RAYS => {
                format!("name version {LAVAPIPE_FOR_RAYS} or later with --lavapipe")
            }
            _ => return true,
        };
        eprintln!("{} is left out of ray tracing: {reason}.", self.name);
        false
    }

    /// Whether it can run a workload: SwiftShader lacks sliced views, the optional stages and
    /// room for so many descriptors.
    pub fn supports(&self, workload: &str) -> bool {
        match self.name {
            NATIVE => workloads::native(workload).is_some(),
            EMBREE => workload == STRUCTURE_SIZE || embree::has(workload),
            _ if MESH_SCENES.iter().any(|scene| scene.name == workload) => {
                description(&self.driver).starts_with("meshes ")
            }
            "SwiftShader" => !matches!(
                workload,
                "stencil-sliced" | "tessellation" | "geometry-shader" | "bindless"
            ),
            _ => true,
        }
    }

    /// Nothing, if the process failed.
    pub fn measure(&self, workload: &str, settings: &[(&str, &str)]) -> Option<Run> {
        let output = scratch_folder("outputs").join(std::process::id().to_string());
        let child = Command::new(std::env::current_exe().ok()?)
            .args(["--measure".as_ref(), workload.as_ref(), self.driver.manifest.as_os_str()])
            .env(OUTPUT_VARIABLE, &output)
            .env("MESA_SHADER_CACHE_DISABLE", "true")
            .envs(settings.iter().copied())
            .stderr(Stdio::inherit())
            .output()
            .ok()?;
        let bytes = std::fs::read(&output).unwrap_or_default();
        let _ = std::fs::remove_file(&output);
        let measurement = Measurement::parse(&String::from_utf8_lossy(&child.stdout))?;
        let words = bytes.as_chunks().0.iter().map(|&word| u32::from_ne_bytes(word));
        child.status.success().then(|| (measurement, words.collect()))
    }
}
