//! The `tuff` command, run as a user runs it.

mod environment;
mod page;
mod python;

use std::ffi::OsStr;
use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;

use harness::{Driver, Shader, XServer, scratch_folder};

/// The command and the driver, installed in a folder with an awkward name.
fn installed() -> &'static Path {
    static COMMAND: LazyLock<PathBuf> = LazyLock::new(|| {
        let folder = fresh_folder("it's ünusual");
        fs::hard_link(env!("CARGO_BIN_EXE_tuff"), folder.join("tuff")).unwrap();
        fs::hard_link(Driver::tuff_library(), folder.join("libtuff.so")).unwrap();
        folder.join("tuff")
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
fn arguments_and_the_exit_status_pass_through() {
    let script = r#"printf '%s|' "$@"; exit 42"#;
    let mut command = tuff(&["run", "--", "sh", "-c", script, "sh", "--gl", "", "a b"]);
    let output = command.arg(OsStr::from_bytes(b"\xff")).output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(42), &b"--gl||a b|\xff|"[..]));
}

#[test]
fn a_signal_reaches_the_program_and_its_death_is_passed_on() {
    let mut command = tuff(&["run", "sh", "-c", "echo ready; exec sleep 60"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).lines().next();
    // SAFETY: the process is our child, and has not been reaped.
    unsafe { libc::kill(child.id() as i32, libc::SIGUSR1) };
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.signal(), Some(libc::SIGUSR1));
    assert!(text(&output.stderr).contains("never opened"), "it did not outlive the program");
}

#[test]
fn only_a_program_that_never_opens_the_device_gets_a_warning() {
    assert!(succeed(&mut tuff(&["run", "true"])).1.contains("true never opened Tuff's device"));
    let (summary, complaints) = succeed(tuff(&["run", "vulkaninfo"]).env_remove("DISPLAY"));
    assert!(!complaints.contains("tuff:"), "{complaints}");
    for word in ["= Tuff", "VK_EXT_image_sliced_view_of_3d", "VK_EXT_image_2d_view_of_3d"] {
        assert!(summary.contains(word), "{word}");
    }
}

#[test]
fn a_program_that_stops_at_its_instance_hears_of_the_switches_that_it_has_not_tried() {
    let look = "import wgpu; print(len(wgpu.gpu.enumerate_adapters_sync()))";
    let run = |options: &[&str]| {
        // Isolated mode keeps wgpu-py's own switch off.
        succeed(tuff(&["run"]).args(options).arg(python::interpreter()).args(["-Ic", look]))
    };
    let (_, advice) = run(&[]);
    assert!(
        advice.contains("--conformance-version") && advice.contains("--device-type"),
        "{advice}"
    );
    let (_, advice) = run(&["--conformance-version=1.4"]);
    assert!(
        !advice.contains("--conformance-version") && advice.contains("--device-type"),
        "{advice}"
    );
}

#[test]
fn bad_input_gives_a_line_that_names_the_cause() {
    assert_fails(&mut tuff(&["run", "no-such-program"]), 127, "cannot run no-such-program");
    assert_fails(&mut tuff(&["run", "/"]), 126, "cannot run /");
    assert_fails(&mut tuff(&["run", "--engine=sse", "true"]), 2, "expected auto");
    assert_fails(tuff(&["run", "true"]).env("TUFF_THREADS", "0"), 2, "TUFF_THREADS=0");
    assert_fails(tuff(&["run", "true"]).env("TUFF_THREDS", "2"), 0, "TUFF_THREDS is not a setting");
    assert_fails(&mut tuff(&["run", "--frames=/dev/null/x", "true"]), 1, "write to /dev/null/x");
    assert_fails(&mut tuff(&["shader", "/dev/null/x"]), 1, "/dev/null/x");
    assert_fails(&mut tuff(&["shader", "Cargo.toml"]), 1, "Cargo.toml");
}

#[test]
fn a_shell_gets_back_the_exact_values() {
    let folder = fresh_folder("$(echo 'x') \"\\\nnext");
    let (exports, _) = succeed(tuff(&["env", "--frames"]).arg(&folder));
    let script = format!("{exports} test -f \"$VK_DRIVER_FILES\" && printf %s \"$TUFF_FRAMES\"");
    assert_eq!(Path::new(&succeed(Command::new("sh").args(["-c", &script])).0), folder);
    assert_fails(tuff(&["env", "--format=github", "--frames"]).arg(&folder), 1, "line break");
}

#[test]
fn the_doctor_runs_its_trials_and_finds_a_bad_setting() {
    let (findings, _) = succeed(&mut tuff(&["doctor"]));
    assert!(findings.contains("ok    dispatch") && findings.contains("ok    draw"), "{findings}");
    let output = tuff(&["doctor"]).env("TUFF_THREADS", "many").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(text(&output.stdout).contains("FAIL  settings  TUFF_THREADS=many"));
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
fn vkcube_spins_and_its_frames_and_times_are_kept() {
    let (server, folder) = (XServer::start(&[]), fresh_folder("frames"));
    let mut command = tuff(&["run", "--stats", "--frames"]);
    command.arg(&folder).args("vkcube --c 2 --width 96 --height 96".split(' '));
    let (_, times) = succeed(command.env("DISPLAY", &server.display));
    for activity in ["compiling", "graphics pipeline", "presenting"] {
        assert!(times.contains(activity), "{times}");
    }
    let [first, second] =
        [0, 1].map(|n| fs::read(folder.join(format!("frame-00000{n}.png"))).unwrap());
    assert!(first.len() > 2000, "the picture is blank");
    assert_ne!(first, second);
}
