//! What needs a Unix shell, signals, the Vulkan loader or an X server.

use std::ffi::OsStr;
use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};

use harness::Desktop;

use super::{assert_fails, fresh_folder, python, succeed, text, tuff};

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
fn vkcube_spins_and_its_frames_and_times_are_kept() {
    let (desktop, folder) = (Desktop::open(), fresh_folder("frames"));
    let mut command = tuff(&["run", "--stats", "--frames"]);
    command.arg(&folder).args("vkcube --c 2 --width 96 --height 96".split(' '));
    let (_, times) = succeed(command.env("DISPLAY", &desktop.display));
    for activity in ["compiling", "graphics pipeline", "presenting"] {
        assert!(times.contains(activity), "{times}");
    }
    let [first, second] =
        [0, 1].map(|n| fs::read(folder.join(format!("frame-00000{n}.png"))).unwrap());
    assert!(first.len() > 2000, "the picture is blank");
    assert_ne!(first, second);
}
