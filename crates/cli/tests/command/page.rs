//! The page of `--html`, as a browser sees it.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::process::Command;

use super::{assert_fails, fresh_folder, python, succeed, text, tuff};

const NAME: &str = r#"</pre></title><script>document.write("x")</script><b title='&amp;'>"#;

fn browse(page: &Path, action: &str) -> String {
    let mut browser = Command::new("chromium");
    // The page needs no network, so the browser gets none.
    browser.args([
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]);
    browser.arg(format!("--user-data-dir={}", page.with_file_name("profile").display()));
    succeed(browser.args(["--window-size=900,800", action]).arg(page)).0
}

fn pixels(file: &Path) -> Vec<[u8; 3]> {
    let mut reader =
        png::Decoder::new(BufReader::new(File::open(file).unwrap())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let size = reader.next_frame(&mut bytes).unwrap().color_type.samples();
    bytes.chunks(size).map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect()
}

#[test]
fn a_page_shows_a_race_in_its_slice_and_keeps_names_as_text() {
    let page = fresh_folder("page").join("report.html");
    let mut run = tuff(&["run", "--check", "--html"]);
    let output = run
        .arg(&page)
        .arg(python::interpreter())
        .args(["tests/wgpu_race.py", NAME])
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1), "{}", text(&output.stderr));

    let document = browse(&page, "--dump-dom");
    let name = NAME.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let parts = [
        "data-race".to_owned(),
        format!("Mip 0 of image \"{name}\": 4×4×4"),
        format!("vec4f(0, 1, 0, 1)); // {name}"),
        format!("compute pipeline \"{name}\""),
        r#"alt="slice 3"><div class="mark" style="left:50%;top:25%;"#.to_owned(),
    ];
    parts.iter().for_each(|part| assert!(document.contains(part), "{part} is not in {document}"));
    assert!(!document.contains("<script") && !document.contains("<b "), "{document}");

    let screenshot = page.with_extension("png");
    browse(&page, &format!("--screenshot={}", screenshot.display()));
    let green = pixels(&screenshot).into_iter().filter(|&pixel| pixel == [0, 255, 0]).count();
    let texel = 24 * 24;
    assert!((62 * texel..64 * texel).contains(&green), "{green} pixels are not 63 texels");
}

#[test]
fn a_page_that_cannot_be_written_stops_the_run_before_it_starts() {
    assert_fails(
        &mut tuff(&["run", "--html", "/nowhere/page.html", "true"]),
        1,
        "/nowhere/page.html",
    );
}
