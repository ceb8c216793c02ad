//! Whether windows can be shown, on Linux.

use std::env;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};

use super::Finding;

pub(super) fn check() -> Finding {
    const ADVICE: &str = "Only windows need one; for those, use xvfb-run";
    let variable = |name| env::var(name).ok().filter(|value| !value.is_empty());
    let (name, socket) = match (variable("WAYLAND_DISPLAY"), variable("DISPLAY")) {
        (Some(name), _) => {
            let socket = Path::new(&variable("XDG_RUNTIME_DIR").unwrap_or_default()).join(&name);
            (format!("Wayland {name}"), Some(socket))
        }
        (None, Some(name)) => (format!("X11 {name}"), x11_socket(&name)),
        (None, None) => return Finding::Note(format!("none. {ADVICE}")),
    };
    match socket.map(UnixStream::connect) {
        Some(Ok(_)) => Finding::Fine(name),
        Some(Err(error)) => Finding::Note(format!("{name}: {error}. {ADVICE}")),
        None => Finding::Note(format!("{name} is remote, so frames cannot use shared memory")),
    }
}

/// The socket of a local display such as `:0.0`.
fn x11_socket(display: &str) -> Option<PathBuf> {
    let number = display.strip_prefix(':')?.split('.').next()?;
    Some(format!("/tmp/.X11-unix/X{number}").into())
}
