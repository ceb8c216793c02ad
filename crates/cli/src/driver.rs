//! Finds the driver that belongs to this command, and a manifest for it.

use std::env;
use std::fs::{self, DirBuilder};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};

use ash::vk;
use tuff_device::capability::API_VERSION;

use crate::embedded;
use crate::failure::{Context, Failure, Result};

/// The manifest of an installed package, from the folder above the command's. The second is the
/// wheel's, since `pip install --target` drops what is in `lib`.
const PACKAGED: [&str; 2] = ["lib/tuff/tuff_icd.json", "share/tuff/tuff_icd.json"];
const LIBRARY: &str = "libtuff.so";

/// The path of the manifest: a package's own, or else one in the cache, for the library that lies
/// beside the command or is embedded in it.
pub fn manifest() -> Result<PathBuf> {
    let command = env::current_exe().context("cannot find the command's own path")?;
    let (beside, folder) = (command.with_file_name(LIBRARY), command.ancestors().nth(2));
    let [usual, wheel] = PACKAGED.map(|path| folder.unwrap_or(Path::new("/")).join(path));
    let packaged = if wheel.exists() { wheel } else { usual };
    let manifest = match embedded::library() {
        _ if beside.exists() => manifest_for(&beside)?,
        Some(library) => manifest_for(&cached(LIBRARY, library)?)?,
        None if packaged.exists() => packaged,
        None => {
            let (beside, packaged) = (beside.display(), packaged.display());
            return Err(Failure::new(format!("the driver is missing: no {beside} or {packaged}")));
        }
    };
    match manifest.as_os_str().as_encoded_bytes().contains(&b':') {
        true => Err(Failure::new(format!(
            "the Vulkan loader splits paths at colons: move {}",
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
    cached("tuff_icd.json", manifest.to_string().as_bytes())
}

/// A Vulkan version, as `1.4.0`.
pub fn version(packed: u32) -> String {
    let parts = [vk::api_version_major, vk::api_version_minor, vk::api_version_patch];
    parts.map(|part| part(packed).to_string()).join(".")
}

/// A file with these contents: in the user's cache, or else in a private temporary folder.
fn cached(name: &str, contents: &[u8]) -> Result<PathBuf> {
    let mut hasher = DefaultHasher::new();
    contents.hash(&mut hasher);
    let name = format!("{:016x}-{name}", hasher.finish());

    let absolute = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")));
    let temporary = env::temp_dir().join(format!("tuff-{}", user()));
    let in_cache = cache.and_then(|cache| store(&cache.join("tuff"), &name, contents).ok());
    let stored = in_cache.map_or_else(|| store(&temporary, &name, contents), Ok);
    stored.context(format_args!("cannot write to XDG_CACHE_HOME or to {}", temporary.display()))
}

fn store(folder: &Path, name: &str, contents: &[u8]) -> io::Result<PathBuf> {
    DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    // Programs will load code from here, so nobody else may be able to put any there.
    let metadata = fs::symlink_metadata(folder)?;
    if metadata.uid() != user() || metadata.mode() & 0o022 != 0 {
        return Err(io::Error::other("others can write to it"));
    }
    let path = folder.join(name);
    if !fs::read(&path).is_ok_and(|present| present == contents) {
        let mut draft = tempfile::NamedTempFile::new_in(folder)?;
        draft.write_all(contents)?;
        draft.persist(&path)?;
    }
    Ok(path)
}

fn user() -> u32 {
    // SAFETY: the call has no preconditions.
    unsafe { libc::geteuid() }
}
