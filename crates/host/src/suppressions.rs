//! The file of reports that a user wants left out. `docs/checked-mode.md` gives its format.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use wildmatch::WildMatch;

use crate::Report;
use crate::report::RULES;

const MAX_BYTES: u64 = 1 << 20;

/// Patterns of reports.
#[derive(Debug, Default)]
pub struct Suppressions(Vec<Suppression>);

/// One line. What it leaves out matches anything.
#[derive(Debug)]
struct Suppression {
    rule: WildMatch,
    object: Option<WildMatch>,
    shader: Option<WildMatch>,
}

impl Suppressions {
    /// The good lines of a file, and a complaint about each bad one or about the whole file.
    pub fn read(path: &Path) -> (Self, Vec<String>) {
        let name = path.display();
        match read_text(path) {
            Ok(text) => {
                let (suppressions, complaints) = Self::parse(&text);
                (suppressions, complaints.iter().map(|it| format!("{name}:{it}")).collect())
            }
            Err(error) => (Self::default(), vec![format!("cannot read {name}: {error}")]),
        }
    }

    fn parse(text: &str) -> (Self, Vec<String>) {
        let (mut suppressions, mut complaints) = (Vec::new(), Vec::new());
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        for (line, number) in text.split(['\n', '\r']).map(str::trim).zip(1..) {
            match Suppression::parse(line) {
                Ok(suppression) => suppressions.extend(suppression),
                Err(fault) => complaints.push(format!("{number}: {fault}, in: {line}")),
            }
        }
        (Self(suppressions), complaints)
    }

    /// Whether a line matches a report.
    pub fn cover(&self, report: &Report) -> bool {
        self.0.iter().any(|suppression| suppression.covers(report))
    }
}

fn read_text(path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(io::Error::other("it is larger than 1 MiB"));
    }
    let text = String::from_utf8(bytes).ok().filter(|text| !text.contains('\0'));
    text.ok_or_else(|| io::Error::other("it is not UTF-8 text"))
}

impl Suppression {
    /// A blank line and a comment give none.
    fn parse(line: &str) -> Result<Option<Self>, String> {
        let words = shlex::split(line).ok_or("a quote is not closed")?;
        let Some((rule, conditions)) = words.split_first() else { return Ok(None) };
        let pattern = WildMatch::new_case_insensitive(rule);
        if !RULES.iter().any(|known| pattern.matches(known)) {
            return Err(format!("no rule is named {rule}"));
        }
        let mut suppression = Self { rule: pattern, object: None, shader: None };
        for condition in conditions {
            let unknown = || format!("expected object=NAME or shader=FILE, not {condition}");
            let pair = condition.split_once('=').filter(|(_, value)| !value.is_empty());
            let (key, value) = pair.ok_or_else(unknown)?;
            let field = match key.to_lowercase().as_str() {
                "object" => &mut suppression.object,
                "shader" => &mut suppression.shader,
                _ => return Err(unknown()),
            };
            if field.replace(WildMatch::new(value)).is_some() {
                return Err(format!("{key} is given twice"));
            }
        }
        Ok(Some(suppression))
    }

    fn covers(&self, Report { rule, object, source, .. }: &Report) -> bool {
        self.rule.matches(rule)
            && self.object.as_ref().is_none_or(|it| object_names(object).any(|n| it.matches(n)))
            && self.shader.as_ref().is_none_or(|it| source_names(source).any(|n| it.matches(n)))
    }
}

/// The whole description of an object, and each debug name that it quotes.
fn object_names(object: &str) -> impl Iterator<Item = &str> {
    object.split('"').skip(1).step_by(2).chain([object])
}

/// A place in a shader, with and without its folders and its line.
fn source_names(source: &str) -> impl Iterator<Item = &str> {
    let short = source.rsplit(['/', '\\']).next().unwrap_or(source);
    let places = [source, short].into_iter();
    places.flat_map(|place| [place, place.rsplit_once(':').map_or(place, |(file, _)| file)])
}

#[cfg(test)]
mod tests {
    use super::Suppressions;
    use crate::{Report, ReportKind};

    fn covers_a_race(text: &str) -> bool {
        let (suppressions, complaints) = Suppressions::parse(text);
        assert_eq!(complaints, [""; 0]);
        suppressions.cover(&Report {
            kind: ReportKind::Error,
            rule: "data-race",
            message: String::new(),
            object: r#"view "fog" of image "big volume" at set 0, binding 1"#.into(),
            source: "shaders/fog.comp:12".into(),
            invocation: String::new(),
            line: None,
        })
    }

    #[test]
    fn a_line_covers_a_report_if_all_its_parts_match() {
        let covering = [
            "\u{feff}# Known.\r\n\r\n  Data-Race  # for now\r\n",
            "* object=fog",
            "data-* Object='big volume' shader=fog.comp",
            "data-race object=\"*binding 1\" shader=shaders/*.comp:12",
        ];
        covering.iter().for_each(|text| assert!(covers_a_race(text), "{text}"));
        let others = ["", "array-index", "* object=volume", "* object=fog shader=fog.comp:1"];
        others.iter().for_each(|text| assert!(!covers_a_race(text), "{text}"));
    }

    #[test]
    fn a_bad_line_names_itself_and_spares_the_others() {
        for line in
            ["race", "* fog", "* name=fog", "* object=", "* object='a", "* shader=a shader=b"]
        {
            let (suppressions, complaints) = Suppressions::parse(&format!("printf\n{line}"));
            assert_eq!(suppressions.0.len(), 1);
            assert!(matches!(&complaints[..], [it] if it.starts_with("2: ") && it.ends_with(line)));
        }
    }
}
