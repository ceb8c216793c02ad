//! Files that the command unpacks: in the user's cache, or else in a private temporary folder.

use std::env;
use std::fs::{self, DirBuilder};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{self, Path, PathBuf};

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
        create_private(&folder)?;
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
        create_private(&folder)?;
        fill(&folder)
    };
    let absolute = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")));
    let temporary = env::temp_dir().join(format!("tuff-{}", tuff_os::process::effective_user()));
    let in_cache = cache.and_then(|cache| attempt(&cache.join("tuff")).ok());
    let stored = in_cache.map_or_else(|| attempt(&temporary), Ok);
    stored.context(format_args!("cannot write to XDG_CACHE_HOME or to {}", temporary.display()))
}

/// Programs will load code from the folder, so nobody else may be able to put any there.
fn create_private(folder: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    let metadata = fs::symlink_metadata(folder)?;
    if metadata.uid() != tuff_os::process::effective_user() || metadata.mode() & 0o022 != 0 {
        return Err(io::Error::other("others can write to it"));
    }
    Ok(())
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
