//! What needs `cmd` or the registry.

use std::fs;
use std::process::Command;

use super::{assert_fails, fresh_folder, succeed, text, tuff};

#[test]
fn the_variables_reach_a_program_and_its_exit_status_comes_back() {
    let script = "echo %TUFF_THREADS% %VK_DRIVER_FILES%& exit 42";
    let output = tuff(&["run", "--threads=3", "cmd", "/c", script]).output().unwrap();
    let line = text(&output.stdout);
    assert_eq!(output.status.code(), Some(42));
    assert!(line.starts_with("3 ") && line.trim_end().ends_with("tuff_icd.json"), "{line}");
    assert_fails(&mut tuff(&["run", "no-such-program"]), 127, "cannot run no-such-program");
}

#[test]
fn a_batch_file_gets_back_the_exact_values() {
    let folder = fresh_folder("a & %PATH% (b)");
    let (lines, _) = succeed(tuff(&["env", "--format=cmd", "--frames"]).arg(&folder));
    let script = fresh_folder("batch").join("select.bat");
    fs::write(&script, lines + "@set TUFF_FRAMES\r\n").unwrap();
    let (shown, _) = succeed(Command::new("cmd").arg("/c").arg(script));
    assert!(shown.trim_end().ends_with("a & %PATH% (b)"), "{shown}");
}

#[test]
#[ignore = "it needs an elevated process, and changes the machine's list of drivers for a moment"]
fn registering_mends_what_the_doctor_finds_in_an_elevated_process() {
    let folder = fresh_folder("doctor");
    let rights = || {
        // Under wine a pipe would never end, since the desktop that the loader starts inherits it.
        let path = folder.join("findings");
        tuff(&["doctor"]).stdout(fs::File::create(&path).unwrap()).status().unwrap();
        let findings = fs::read_to_string(path).unwrap();
        findings.lines().find(|line| line.contains(" rights ")).unwrap().to_owned()
    };
    let before = rights();
    succeed(&mut tuff(&["register"]));
    let meanwhile = rights();
    succeed(&mut tuff(&["unregister"]));
    assert!(before.starts_with("FAIL") && before.contains("tuff register"), "{before}");
    assert!(meanwhile.starts_with("ok"), "{meanwhile}");
    assert_eq!(rights(), before);
}
