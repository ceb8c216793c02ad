//! Reaches wgpu-py, which has a switch for uncertified drivers but no variable for it.

use std::env;
use std::ffi::OsString;

use crate::cache;
use crate::failure::{Context, Result};

/// What Python runs as it starts, if their folder is on its path.
const FILES: [(&str, &str); 2] = [
    ("_tuff_wgpu.py", include_str!("../../../packaging/python/tuff/_tuff_wgpu.py")),
    ("sitecustomize.py", include_str!("../../../packaging/python/startup/sitecustomize.py")),
];

/// The user's `PYTHONPATH`, with that folder in front.
pub fn search_path() -> Result<OsString> {
    let folder = cache::folder("python", &FILES)?;
    // An empty entry would put the current folder on the path.
    let inherited = env::var_os("PYTHONPATH").filter(|path| !path.is_empty());
    let others = inherited.iter().flat_map(env::split_paths).filter(|entry| *entry != folder);
    env::join_paths([folder.clone()].into_iter().chain(others)).context(folder.display())
}
