//! Captures what the driver writes to stderr.

use std::io::{Read, Seek};

use tuff_os::process::RedirectedStderr;

/// Runs `action`, and returns its result and the lines that Tuff wrote meanwhile, without their
/// `tuff: ` prefix. Stderr belongs to the whole process, so the test must run
/// [alone](crate::Setup::alone).
pub fn messages<T>(action: impl FnOnce() -> T) -> (T, Vec<String>) {
    let mut file = tempfile::tempfile().unwrap();
    let redirected = RedirectedStderr::to(tuff_os::lend(&file)).unwrap();
    let result = action();
    drop(redirected);

    let mut text = String::new();
    file.rewind().and_then(|()| file.read_to_string(&mut text)).unwrap();
    eprint!("{text}");
    let lines = text.lines().filter_map(|line| line.strip_prefix("tuff: "));
    (result, lines.map(str::to_owned).collect())
}
