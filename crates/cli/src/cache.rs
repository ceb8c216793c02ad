//! Files that the command unpacks: in the user's cache, or else in a private temporary folder.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};

use tuff_os::process::{cache_folders, create_private_folder};

use crate::failure::{Context, Result};

/// The absolute path of a file with these contents.
pub fn file(name: &str, contents: &[u8]) -> Result<PathBuf> {
    let name = versioned(name, contents);
    in_cache(|cache| store(cache, &name, contents))
}

/// The absolute path of a folder with these files, each a name and its contents.
pub fn folder(name: &str, files: &[(&str, &str)]) -> Result<PathBuf> {
    let name = versioned(name, files);
    in_cache(|cache| {
        let folder = cache.join(&name);
        create_private_folder(&folder)?;
        for (name, contents) in files {
            store(&folder, name, contents.as_bytes())?;
        }
        Ok(folder)
    })
}

fn versioned(name: &str, contents: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    contents.hash(&mut hasher);
    format!("{:016x}-{name}", hasher.finish())
}

/// Calls `fill` on each place for a cache, until it succeeds.
fn in_cache(fill: impl Fn(&Path) -> io::Result<PathBuf>) -> Result<PathBuf> {
    let attempt = |folder: &Path| {
        // TMPDIR may be relative, and the program may change its folder.
        let folder = path::absolute(folder)?;
        // Programs will load code from the folder, so nobody else may be able to put any there.
        create_private_folder(&folder)?;
        fill(&folder)
    };
    let (own, temporary) = cache_folders();
    let stored = own.and_then(|own| attempt(&own).ok()).map_or_else(|| attempt(&temporary), Ok);
    let own = if cfg!(windows) { "LOCALAPPDATA" } else { "XDG_CACHE_HOME" };
    stored.context(format_args!("cannot write to {own} or to {}", temporary.display()))
}

fn store(folder: &Path, name: &str, contents: &[u8]) -> io::Result<PathBuf> {
    let path = folder.join(name);
    if !fs::read(&path).is_ok_and(|present| present == contents) {
        let mut draft = tempfile::NamedTempFile::new_in(folder)?;
        draft.write_all(contents)?;
        draft.persist(&path)?;
    }
    Ok(path)
}
