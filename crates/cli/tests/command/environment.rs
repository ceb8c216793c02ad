//! The variables that `tuff run` and `tuff env` give a program.

use std::path::Path;
use std::process::Command;

use super::{fresh_folder, succeed, tuff};

fn variable(command: &mut Command, name: &str) -> String {
    let variables: serde_json::Value = succeed(command).0.parse().unwrap();
    variables[name].as_str().unwrap().to_owned()
}

#[test]
fn paths_are_absolute_even_without_a_home_and_with_a_relative_tmpdir() {
    let folder = fresh_folder("relative");
    let mut command = tuff(&["run", "printenv"]);
    command.args(["VK_DRIVER_FILES", "PYTHONPATH", "TUFF_JOURNAL", "TUFF_REPORT", "TUFF_FRAMES"]);
    command.env_remove("HOME").env_remove("XDG_CACHE_HOME").env_remove("PYTHONPATH");
    command.env("TMPDIR", ".").env("TUFF_REPORT", "report").env("TUFF_FRAMES", "frames");
    let (paths, _) = succeed(command.current_dir(&folder));
    let folder = folder.canonicalize().unwrap();
    assert_eq!(
        paths.lines().filter(|path| Path::new(path).starts_with(&folder)).count(),
        5,
        "{paths}"
    );
}

#[test]
fn the_users_own_switches_stay() {
    let mut command = tuff(&["env", "--gl", "--format=json"]);
    command.env("LIBGL_ALWAYS_SOFTWARE", "0").env("WGPU_BACKEND", "gl");
    command.env_remove("MESA_LOADER_DRIVER_OVERRIDE");
    assert_eq!(variable(&mut command, "LIBGL_ALWAYS_SOFTWARE"), "0");
    assert_eq!(variable(&mut command, "WGPU_BACKEND"), "gl");
    assert_eq!(variable(&mut command, "MESA_LOADER_DRIVER_OVERRIDE"), "zink");
}

#[test]
fn pythons_path_grows_by_one_folder_however_often_tuff_is_selected() {
    let after = |path: &str| {
        variable(tuff(&["env", "--format=json"]).env("PYTHONPATH", path), "PYTHONPATH")
    };
    let (ours, both) = (after(""), after("src::/lib"));
    assert!(!ours.contains(':'), "{ours}");
    assert_eq!(both, format!("{ours}:src::/lib"));
    assert_eq!(after(&both), both);
}
