//! What a page shows of a report beside its text.

use std::fmt::Write as _;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;

/// A line of a shader's source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SourceLine {
    /// The name of its file.
    pub file: String,
    /// Its number.
    pub number: u32,
    /// It and its neighbours with their numbers, if the module has the text.
    pub excerpt: Vec<(u32, String)>,
}

impl SourceLine {
    /// Its own text, if the module has that.
    pub fn text(&self) -> Option<&str> {
        self.excerpt.iter().find(|(number, _)| *number == self.number).map(|(_, text)| text.trim())
    }
}

/// One mip level of an image.
#[derive(Clone, Debug)]
pub struct Picture {
    /// What it shows.
    pub caption: String,
    /// The level's width and height. The files may be smaller.
    pub size: [u32; 2],
    /// The x, y and slice or layer of the texel that the report is about, if it is about one.
    pub mark: Option<[u32; 3]>,
    /// Some slices or layers with their numbers, each as a PNG file.
    pub slices: Vec<(u32, Vec<u8>)>,
}

impl Picture {
    /// Its members in a JSON object. `text` quotes a string.
    pub(crate) fn json_members(&self, text: impl Fn(&str) -> String) -> String {
        let Self { caption, size, mark, slices } = self;
        let slices = slices.iter().map(|(z, png)| format!("[{z},\"{}\"]", STANDARD.encode(png)));
        let slices = Vec::from_iter(slices).join(",");
        let mut members =
            format!("\"caption\":{},\"size\":{size:?},\"slices\":[{slices}]", text(caption));
        mark.inspect(|mark| _ = write!(members, ",\"mark\":{mark:?}"));
        members
    }
}
