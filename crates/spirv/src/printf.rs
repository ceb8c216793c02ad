//! The format strings of `debugPrintfEXT`: C's, with `%v3f` and the like for vectors.

use std::ffi::CString;

/// The most bytes that one number may take.
const NUMBER_BYTES: usize = 400;

/// What follows a `%`.
struct Conversion<'f> {
    /// The flags, the width and the precision.
    style: &'f str,
    components: u32,
    /// Whether an integer has 64 bits.
    long: bool,
    letter: char,
}

impl<'f> Conversion<'f> {
    /// Parses a conversion, and gives the text after it.
    fn parse(text: &'f str) -> Option<(Self, &'f str)> {
        let (style, rest) =
            text.split_at(text.find(|c: char| !c.is_ascii_digit() && !"-+ #.".contains(c))?);
        let (components, rest) = match rest.strip_prefix('v') {
            Some(vector) => (vector.chars().next()?.to_digit(10)?, &vector[1..]),
            None => (1, rest),
        };
        let (long, rest) = rest.strip_prefix('l').map_or((false, rest), |rest| (true, rest));
        let letter = rest.chars().next().filter(|&letter| "diouxXaAeEfFgG".contains(letter))?;
        // The extension also spells a long unsigned integer `%ul`.
        let (long, rest) = rest.strip_prefix("ul").map_or((long, &rest[1..]), |rest| (true, rest));
        let is_short = style.split(|c: char| !c.is_ascii_digit()).all(|number| number.len() <= 3);
        is_short.then_some((Self { style, components, long, letter }, rest))
    }

    fn number(&self, bits: u64) -> String {
        let is_integer = "diouxX".contains(self.letter);
        let length = if is_integer { "ll" } else { "" };
        let format =
            CString::new(format!("%{}{length}{}", self.style, self.letter)).unwrap_or_default();
        let integer = match self.letter {
            _ if self.long => bits as i64,
            'd' | 'i' => (bits as i32).into(),
            _ => (bits as u32).into(),
        };
        let mut text = [0u8; NUMBER_BYTES];
        let (buffer, format) = (text.as_mut_ptr().cast(), format.as_ptr());
        // SAFETY: the format has one conversion, which takes the argument's type, and the size
        // given is the buffer's.
        let length = unsafe {
            match is_integer {
                true => libc::snprintf(buffer, NUMBER_BYTES, format, integer),
                false => libc::snprintf(buffer, NUMBER_BYTES, format, f64::from_bits(bits)),
            }
        };
        String::from_utf8_lossy(&text[..length.clamp(0, NUMBER_BYTES as i32 - 1) as usize])
            .into_owned()
    }
}

/// Formats values, each the bits of an `f64` or of an extended integer.
///
/// A conversion that is unknown stays as it is written, and one that has no value prints nothing.
pub fn format(mut rest: &str, values: &[u64]) -> String {
    let (mut text, mut values) = (String::new(), values.iter());
    while let Some((before, after)) = rest.split_once('%') {
        text += before;
        rest = match Conversion::parse(after) {
            Some((conversion, after)) => {
                let components = values.by_ref().take(conversion.components as usize);
                text +=
                    &components.map(|&bits| conversion.number(bits)).collect::<Vec<_>>().join(", ");
                after
            }
            None => {
                text.push('%');
                after.strip_prefix('%').unwrap_or(after)
            }
        };
    }
    text + rest
}

#[cfg(test)]
mod tests {
    use super::format;

    #[test]
    fn numbers_and_vectors_are_formatted_as_in_c() {
        let values = [-3i64 as u64, 255, 1 << 40, 0.5f64.to_bits(), 2f64.to_bits()];
        assert_eq!(
            format("%d %04x %lu (%.2v2f) 5%%", &values),
            "-3 00ff 1099511627776 (0.50, 2.00) 5%"
        );
    }

    #[test]
    fn other_conversions_are_left_alone() {
        assert_eq!(format("%s %n %*d %9999d %é %", &[1]), "%s %n %*d %9999d %é %");
        assert_eq!(format("%d, %d.", &[1]), "1, .");
    }
}
