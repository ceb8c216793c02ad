//! Messages. They go to stderr, since stdout belongs to the application.

use std::any::Any;
use std::fmt::{self, Write as _};
use std::io::Write as _;

/// Writes one line to stderr, with the arguments of `format!`. Control characters are escaped.
#[macro_export]
macro_rules! log {
    ($($argument:tt)*) => {
        $crate::log_line(format_args!($($argument)*))
    };
}

/// The function behind [`log!`].
pub fn log_line(message: fmt::Arguments<'_>) {
    write(&format!("tuff: {}\n", Printable(&message.to_string())));
}

/// Writes a title and a text of many lines, such as IR, in one piece.
pub fn log_listing(title: &str, listing: &str) {
    let lines = listing.lines().map(|line| format!("{}\n", Printable(line)));
    write(&format!("tuff: {}\n{}", Printable(title), lines.collect::<String>()));
}

fn write(text: &str) {
    // A closed or full stderr is no reason to disturb the application.
    let _ = std::io::stderr().write_all(text.as_bytes());
}

/// Displays a text with its control characters escaped, so that it cannot drive a terminal.
#[derive(Clone, Copy, Debug)]
pub struct Printable<'a>(pub &'a str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character.is_control() {
            true => write!(f, "{}", character.escape_default()),
            false => f.write_char(character),
        })
    }
}

/// What went wrong, given the payload of a caught panic.
pub fn describe_panic(payload: &(dyn Any + Send)) -> String {
    if payload.is::<crate::OutOfMemory>() {
        return "out of host memory".to_owned();
    }
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    let text = formatted.or(payload.downcast_ref::<&str>().copied());
    format!("internal error: {}", text.unwrap_or("unknown cause"))
}

#[cfg(test)]
mod tests {
    use super::Printable;

    #[test]
    fn control_characters_are_escaped_and_letters_kept() {
        assert_eq!(Printable("é\n\x1b[2J").to_string(), "é\\n\\u{1b}[2J");
    }
}
