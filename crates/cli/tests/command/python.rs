//! Python programs, with wgpu-py and without.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{assert_fails, fresh_folder, installed, succeed, text, tuff};

const PRINT_DEVICE: &str = "import wgpu
print(wgpu.gpu.request_adapter_sync().request_device_sync().adapter.info['device'], flush=True)";

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// The Python of a virtual environment that has wgpu-py.
pub fn interpreter() -> PathBuf {
    let python = in_repository("target/python/bin/python");
    assert!(python.exists(), "wgpu is missing: scripts/test installs it");
    python
}

fn run(options: &[&str], arguments: &[&str]) -> Command {
    let mut command = tuff(&["run"]);
    command.args(options).arg(interpreter()).args(arguments).env_remove("PYTHONPATH");
    command
}

#[track_caller]
fn assert_finds_tuff(command: &mut Command) {
    // Where Mesa is installed, its layer asks for Wayland, which complains without this folder.
    command.env("XDG_RUNTIME_DIR", env!("CARGO_TARGET_TMPDIR"));
    let (output, complaints) = succeed(command);
    assert_eq!((output.as_str(), complaints.as_str()), ("Tuff\n", ""));
}

#[test]
fn wgpu_draws_and_computes_on_a_volume() {
    assert_finds_tuff(&mut run(&["--check"], &["tests/wgpu_volume.py"]));
}

#[test]
fn wgpu_finds_tuff_in_a_child_process() {
    let parent = "import subprocess, sys; subprocess.run([sys.executable, '-c', sys.argv[1]])";
    assert_finds_tuff(&mut run(&[], &["-c", parent, PRINT_DEVICE]));
}

#[test]
fn a_program_may_still_set_its_own_instance_extras() {
    let program = format!(
        "from wgpu.backends.wgpu_native.extras import set_instance_extras
set_instance_extras(flags=['DiscardHalLabels'])
{PRINT_DEVICE}"
    );
    assert_finds_tuff(&mut run(&[], &["-c", &program]));
}

#[test]
fn the_module_selects_tuff_even_after_wgpu_is_imported() {
    let program = format!(
        "import sys, tuff, wgpu.backends.wgpu_native
tuff.command = lambda: sys.argv[1]
tuff.use(threads=1)
{PRINT_DEVICE}"
    );
    let mut command = Command::new(interpreter());
    command.args(["-Bc", &program]).arg(installed());
    command.env("XDG_CACHE_HOME", installed().with_file_name("cache"));
    assert_finds_tuff(command.env("PYTHONPATH", in_repository("packaging/python")));
}

#[test]
fn pytest_selects_tuff_on_request_and_before_a_conftest() {
    let folder = fresh_folder("pytest");
    let conftest = "import os\nos.environ['SEEN'] = os.environ.get('VK_DRIVER_FILES', '')";
    let test = "import os\ndef test(): assert os.environ['SEEN'].endswith('tuff_icd.json')";
    fs::write(folder.join("conftest.py"), conftest).unwrap();
    fs::write(folder.join("test_driver.py"), test).unwrap();
    let program = "import pytest, sys, tuff
tuff.command = lambda: sys.argv[1]
sys.exit(pytest.main(['-p', 'tuff.pytest_plugin', *sys.argv[2:]]))";
    let status = |switches: &[&str], tuff: &Path| {
        let mut command = Command::new(interpreter());
        command.args(["-Bc", program]).arg(tuff).args(switches).current_dir(&folder);
        command.env("XDG_CACHE_HOME", installed().with_file_name("cache"));
        command.env("PYTHONPATH", in_repository("packaging/python")).env_remove("VK_DRIVER_FILES");
        command.output().unwrap().status.code()
    };
    let [passed, failed, misused] = [0, 1, 4].map(Some);
    assert_eq!(status(&["--tuff"], installed()), passed);
    assert_eq!(status(&[], installed()), failed);
    assert_eq!(status(&["--tuff"], &folder.join("missing")), misused);
}

#[test]
fn a_program_that_cannot_be_reached_accepts_a_conformance_version() {
    let program =
        "import wgpu; print([it.info['device'] for it in wgpu.gpu.enumerate_adapters_sync()])";
    let finds = |options| succeed(&mut run(options, &["-Ic", program])).0.contains("Tuff");
    assert_eq!([finds(&[]), finds(&["--conformance-version", "1.4.0.0"])], [false, true]);
}

#[test]
fn other_programs_keep_their_path_and_their_sitecustomize_and_import_no_wgpu() {
    let folder = fresh_folder("site");
    fs::write(folder.join("sitecustomize.py"), "print('customized')").unwrap();
    let program =
        "import sys, sitecustomize; print(sys.path, sitecustomize, 'wgpu' in sys.modules)";
    let mut plain = Command::new(interpreter());
    let (expected, _) = succeed(plain.args(["-c", program]).env("PYTHONPATH", &folder));
    assert!(expected.starts_with("customized\n") && expected.ends_with("False\n"), "{expected}");
    assert_eq!(succeed(run(&[], &["-c", program]).env("PYTHONPATH", &folder)).0, expected);
}

#[test]
fn each_unnamed_pipeline_of_each_process_has_a_row_of_statistics() {
    let twice = r#""$0" tests/wgpu_stores.py 0 && "$0" tests/wgpu_stores.py 0"#;
    let (_, times) = succeed(tuff(&["run", "--stats", "sh", "-c", twice]).arg(interpreter()));
    assert_eq!(times.matches("compute pipeline").count(), 6, "{times}");
}

#[test]
fn statistics_with_a_file_give_a_trace_of_tasks_and_a_replay() {
    let file = fresh_folder("trace").join("tasks.json");
    let option = format!("--stats={}", file.display());
    let (_, times) = succeed(&mut run(&[&option], &["tests/wgpu_volume.py"]));
    for line in ["compute pipeline", "critical path", "replayed on 16 simulated"] {
        assert!(times.contains(line), "{times}");
    }
    let trace: serde_json::Value = fs::read_to_string(file).unwrap().parse().unwrap();
    let events = trace["traceEvents"].as_array().unwrap();
    for name in ["batch", "geometry", "tiles", "invocations"] {
        let is_it = |event: &serde_json::Value| event["name"] == name && event["dur"].is_f64();
        assert!(events.iter().any(is_it), "{name} is missing");
    }
    assert_fails(&mut tuff(&["run", "--stats=/dev/null/x", "true"]), 1, "write to /dev/null/x");
}

#[test]
fn a_reported_error_fails_the_run_wherever_the_report_goes() {
    let missing = fresh_folder("reports").join("missing/report");
    for report in [Path::new(""), Path::new("/dev/null"), Path::new("/dev/stdout"), &missing] {
        let mut command = run(&["--check"], &["tests/wgpu_stores.py", "1"]);
        let output = command.env("TUFF_REPORT", report).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(text(&output.stderr).contains("checked mode reported"), "{output:?}");
    }
}

#[test]
fn a_suppressed_error_spares_the_run_and_a_bad_line_stops_it() {
    let file = fresh_folder("suppressions").join("known.txt");
    let outcome = |lines: &str| {
        std::fs::write(&file, lines).unwrap();
        let options = ["--check", "--suppressions", file.to_str().unwrap()];
        let output = run(&options, &["tests/wgpu_stores.py", "1"]).output().unwrap();
        (output.status.code(), text(&output.stderr).contains("known.txt:2: no rule is named race"))
    };
    assert_eq!(outcome("data-race\n"), (Some(0), false));
    assert_eq!(outcome("data-race object=another\n"), (Some(1), false));
    assert_eq!(outcome("data-race\nrace\n"), (Some(2), true));
}

#[test]
fn an_outer_run_hears_what_an_inner_one_heard() {
    let mut command = tuff(&["run", "sh", "-c", r#""$@" 2>/dev/null; true"#, "sh"]);
    command.arg(installed()).args(["run", "--check"]).arg(interpreter());
    let output = command.args(["tests/wgpu_stores.py", "1"]).output().unwrap();
    assert!(text(&output.stderr).starts_with("tuff: checked mode reported"), "{output:?}");
}
