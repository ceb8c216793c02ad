//! Finds the driver that belongs to this command, and a manifest for it.

use std::env;
use std::path::{Path, PathBuf};

use ash::vk;
use tuff_device::capability::API_VERSION;

use crate::failure::{Context, Failure, Result};
use crate::{cache, embedded};

/// The manifest of an installed package, from the folder above the command's. The second is the
/// wheel's, since `pip install --target` drops what is in `lib`.
const PACKAGED: [&str; 2] = ["lib/tuff/tuff_icd.json", "share/tuff/tuff_icd.json"];
const LIBRARY: &str = if cfg!(windows) { "tuff.dll" } else { "libtuff.so" };
/// What the loader splits its list of manifests at, and the word for that.
const SEPARATOR: (u8, &str) = if cfg!(windows) { (b';', "semicolons") } else { (b':', "colons") };

/// The path of the manifest: a package's own, or else one in the cache, for the library that lies
/// beside the command or is embedded in it.
pub fn manifest() -> Result<PathBuf> {
    let command = env::current_exe().context("cannot find the command's own path")?;
    let (beside, folder) = (command.with_file_name(LIBRARY), command.ancestors().nth(2));
    let [usual, wheel] = PACKAGED
        .map(|path| folder.into_iter().chain(path.split('/').map(Path::new)).collect::<PathBuf>());
    let packaged = if wheel.exists() { wheel } else { usual };
    let manifest = match embedded::library() {
        _ if beside.exists() => manifest_for(&beside)?,
        Some(library) => manifest_for(&cache::file(LIBRARY, library)?)?,
        None if packaged.exists() => packaged,
        None => {
            let (beside, packaged) = (beside.display(), packaged.display());
            return Err(Failure::new(format!("the driver is missing: no {beside} or {packaged}")));
        }
    };
    match manifest.as_os_str().as_encoded_bytes().contains(&SEPARATOR.0) {
        true => Err(Failure::new(format!(
            "the Vulkan loader splits paths at {}: move {}",
            SEPARATOR.1,
            manifest.display()
        ))),
        false => Ok(manifest),
    }
}

fn manifest_for(library: &Path) -> Result<PathBuf> {
    let path = library.to_str().ok_or("the path is not UTF-8").context(library.display())?;
    let manifest = serde_json::json!({
        "file_format_version": "1.0.0",
        "ICD": { "library_path": path, "api_version": version(API_VERSION) },
    });
    cache::file("tuff_icd.json", manifest.to_string().as_bytes())
}

/// A Vulkan version, as `1.4.0`.
pub fn version(packed: u32) -> String {
    let parts = [vk::api_version_major, vk::api_version_minor, vk::api_version_patch];
    parts.map(|part| part(packed).to_string()).join(".")
}
