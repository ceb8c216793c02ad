//! The `tuff` command, run as a user runs it.

#[cfg(unix)]
mod environment;
#[cfg(unix)]
mod page;
#[cfg(unix)]
mod python;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

use harness::{Driver, Shader, scratch_folder};

/// The command and the driver, installed in a folder with an awkward name.
fn installed() -> &'static Path {
    static COMMAND: LazyLock<PathBuf> = LazyLock::new(|| {
        let folder = fresh_folder("it's ünusual");
        let install = |file: PathBuf| {
            let link = folder.join(file.file_name().unwrap());
            fs::hard_link(&file, &link).or_else(|_| fs::copy(file, &link).map(drop)).unwrap();
            link
        };
        install(Driver::tuff_library());
        install(env!("CARGO_BIN_EXE_tuff").into())
    });
    &COMMAND
}

fn fresh_folder(name: &str) -> PathBuf {
    let name =
        format!("command-{}/{name}", std::env::var("NEXTEST").map_or(0, |_| std::process::id()));
    fs::remove_dir_all(scratch_folder(&name)).unwrap();
    scratch_folder(&name)
}

fn tuff(arguments: &[&str]) -> Command {
    let mut command = Command::new(installed());
    command.args(arguments).env("XDG_CACHE_HOME", installed().with_file_name("cache"));
    command
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

#[track_caller]
fn succeed(command: &mut Command) -> (String, String) {
    let Output { status, stdout, stderr } = command.output().unwrap();
    assert!(status.success(), "{status}\n{}{}", text(&stdout), text(&stderr));
    (text(&stdout), text(&stderr))
}

#[track_caller]
fn assert_fails(command: &mut Command, code: i32, cause: &str) {
    let output = command.output().unwrap();
    let complaint = text(&output.stderr);
    assert_eq!(output.status.code(), Some(code), "{complaint}");
    assert!(complaint.lines().next().is_some_and(|line| line.contains(cause)), "{complaint}");
}

#[test]
fn info_follows_the_settings() {
    let mut command = tuff(&["info", "--json"]);
    command.env("TUFF_ENGINE", "interpreter").env("TUFF_HIDE_EXTENSIONS", "VK_KHR_swapchain");
    let info: serde_json::Value = succeed(&mut command).0.parse().unwrap();
    let has = |list: &str, name: &str| info[list].as_array().unwrap().contains(&name.into());
    assert_eq!(info["engine"], "interpreter");
    assert!(has("features", "imageSlicedViewOf3D") && !has("deviceExtensions", "VK_KHR_swapchain"));
    assert_eq!(info["limits"]["maxComputeWorkGroupCount"].as_array().map(Vec::len), Some(3));
    assert!(info["formats"]["R32_UINT"]["image"].to_string().contains("STORAGE_IMAGE_ATOMIC"));
}

#[test]
fn a_shader_is_shown_with_its_image_access_inline() {
    let source = "
        layout(binding = 3) uniform sampler2D image;
        layout(binding = 5) buffer Result { vec4 result[]; };
        void main() { result[gl_GlobalInvocationID.x] = 1234.5 * textureLod(image, vec2(gl_GlobalInvocationID), 0); }";
    let file = fresh_folder("shader").join("scale.spv");
    fs::write(&file, bytemuck::cast_slice(&Shader::compute(source).words)).unwrap();
    let (listing, _) = succeed(tuff(&["shader"]).arg(file));
    assert!(listing.contains("1234.5") && listing.lines().count() > 100, "{listing}");
}

#[test]
fn powershell_and_cmd_get_values_as_text() {
    let folder = fresh_folder("it’s $a %b% 'c'");
    let line = |format| {
        let (lines, _) = succeed(tuff(&["env", "--format", format, "--frames"]).arg(&folder));
        lines.lines().find(|line| line.contains("TUFF_FRAMES")).unwrap().to_owned()
    };
    let (powershell, cmd) = (line("powershell"), line("cmd"));
    assert!(powershell.starts_with("$env:TUFF_FRAMES = '"), "{powershell}");
    assert!(powershell.ends_with("it’’s $a %b% ''c'''"), "{powershell}");
    assert!(cmd.starts_with("@set \"TUFF_FRAMES="), "{cmd}");
    assert!(cmd.ends_with("it’s $a %%b%% 'c'\""), "{cmd}");
}
