//! The page of `tuff run --html`. It has no script and loads nothing, and `maud` escapes all text.

use std::ffi::OsString;
use std::process::ExitStatus;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use serde_json::Value;
use tuff_host::{JournalEntry, Printable};

use crate::stats;

const STYLE: &str = include_str!("style.css");
const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

/// The most reports of either kind that are shown.
const MAX_REPORTS: usize = 2000;
/// The longer side of a slice on the page, in pixels, if it is alone and if it is one of several.
const SIDES: [f64; 2] = [256.0, 96.0];

/// The page about a command that has ended.
pub fn render(command: &[OsString], status: ExitStatus, events: &[JournalEntry<'_>]) -> String {
    let command = Vec::from_iter(command.iter().map(|word| word.to_string_lossy())).join(" ");
    let reports = events.iter().filter_map(|event| match event {
        JournalEntry::Detailed(json) => serde_json::from_str::<Value>(json).ok(),
        _ => None,
    });
    let (errors, prints): (Vec<_>, Vec<_>) = reports.partition(|report| report["kind"] == "error");
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "Tuff: " (Printable(&command)) }
                style { (PreEscaped(STYLE)) }
            }
            body {
                h1 { "Tuff: " code { (Printable(&command)) } }
                p { (errors.len()) " error(s) reported. The program ended with " (status) "." }
                (section("Errors", &errors, error))
                (section("Printed, watched and traced", &prints, print))
                (times(events))
            }
        }
    };
    page.into_string()
}

fn text(value: &Value) -> Printable<'_> {
    Printable(value.as_str().unwrap_or_default())
}

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn section(title: &str, reports: &[Value], show: fn(&Value) -> Markup) -> Markup {
    html! {
        @if !reports.is_empty() { h2 { (title) } }
        @for report in reports.iter().take(MAX_REPORTS) { (show(report)) }
        @if reports.len() > MAX_REPORTS { p { (reports.len() - MAX_REPORTS) " more are left out." } }
    }
}

fn places(report: &Value) -> Markup {
    let places = ["object", "source", "invocation"].map(|name| &report[name]);
    html! { @for place in places.into_iter().filter(|&it| it != "") { span.place { (text(place)) } } }
}

fn error(report: &Value) -> Markup {
    let source = report["source"].as_str().unwrap_or_default();
    html! {
        article {
            h3 { span.rule { (text(&report["rule"])) } " " (text(&report["message"])) }
            p { (places(report)) }
            @if !items(&report["excerpt"]).is_empty() {
                pre {
                    @for line in items(&report["excerpt"]) {
                        div.blamed[source.ends_with(&format!(":{}", line[0]))] {
                            span.number { (line[0]) } (line[1].as_str().unwrap_or_default())
                        }
                    }
                }
            }
            (picture(&report["picture"]))
        }
    }
}

fn print(report: &Value) -> Markup {
    html! {
        div.print {
            span.rule { (text(&report["rule"])) } " " code { (text(&report["message"])) } " " (places(report))
            @if report["picture"].is_object() {
                details { summary { "picture" } (picture(&report["picture"])) }
            }
        }
    }
}

fn picture(picture: &Value) -> Markup {
    let (slices, mark) = (items(&picture["slices"]), &picture["mark"]);
    let [width, height] = [0, 1].map(|axis| picture["size"][axis].as_f64().unwrap_or(1.0));
    let scale = SIDES[usize::from(slices.len() > 1)] / width.max(height);
    let size = format!(
        "width:{:.0}px;height:{:.0}px",
        (width * scale).max(8.0),
        (height * scale).max(8.0)
    );
    let [x, y] = [(0, width), (1, height)]
        .map(|(axis, side)| 100.0 * mark[axis].as_f64().unwrap_or(0.0) / side);
    let texel = format!("left:{x}%;top:{y}%;width:{}%;height:{}%", 100.0 / width, 100.0 / height);
    html! {
        @if !slices.is_empty() {
            figure {
                @for slice in slices {
                    div.slice.marked[slice[0] == mark[2]] {
                        div.frame style=(size) {
                            img src={ "data:image/png;base64," (text(&slice[1])) } alt={ "slice " (slice[0]) };
                            @if slice[0] == mark[2] { div.mark style=(texel) {} }
                        }
                        @if slices.len() > 1 { (slice[0]) }
                    }
                }
                figcaption { (text(&picture["caption"])) }
            }
        }
    }
}

fn times(events: &[JournalEntry<'_>]) -> Markup {
    html! {
        h2 { "Where the device's time went" }
        table {
            @for row in stats::rows(events) {
                tr {
                    td.time { (format!("{:.1} ms", row.milliseconds)) }
                    td { meter max="100" value=(format!("{:.1}", row.percent)) {} }
                    td { (row.activity) }
                }
            }
        }
    }
}
