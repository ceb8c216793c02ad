//! The format strings of `debugPrintfEXT`: C's, with `v2` to `v4` for vectors.

/// What stands between a `%` and its conversion letter.
struct Specifier<'a> {
    flags: &'a str,
    width: usize,
    precision: Option<usize>,
    conversion: char,
    /// Whether an integer has 64 bits.
    is_long: bool,
}

/// The greatest width or precision that is heeded.
const MAX_DIGITS: usize = 256;

impl<'a> Specifier<'a> {
    /// Parses the text after a `%`, and gives the rest of it too.
    fn parse(text: &'a str) -> Option<(Self, &'a str)> {
        let end = text.find(|letter: char| {
            letter == '%' || letter.is_ascii_alphabetic() && !"vlh".contains(letter)
        })?;
        let body = text[..end].split(['v', 'l', 'h']).next()?;
        let numbers = body.trim_start_matches(['-', '+', ' ', '#', '0']);
        let number = |digits: &str| digits.parse().unwrap_or(0).min(MAX_DIGITS);
        let (width, precision) =
            numbers.split_once('.').map_or((numbers, None), |(a, b)| (a, Some(b)));
        let specifier = Self {
            flags: &body[..body.len() - numbers.len()],
            width: number(width),
            precision: precision.map(number),
            conversion: text[end..].chars().next()?,
            is_long: text[..end].contains('l') || text[end..].starts_with("ul"),
        };
        // `%ul` is the one conversion with its size after its letter.
        let rest = &text[end + 1..];
        let rest = rest.strip_prefix('l').filter(|_| specifier.conversion == 'u').unwrap_or(rest);
        Some((specifier, rest))
    }

    fn convert(&self, bits: u64) -> String {
        let (unsigned, signed) = match self.is_long {
            true => (bits, bits as i64),
            false => (bits & 0xffff_ffff, (bits as i32).into()),
        };
        let float = f64::from_bits(bits);
        let precision = self.precision.unwrap_or(6);
        let text = match self.conversion.to_ascii_lowercase() {
            'd' | 'i' => signed.to_string(),
            'u' => unsigned.to_string(),
            'o' => format!("{unsigned:o}"),
            'x' => format!("{unsigned:x}"),
            'p' => format!("{bits:#x}"),
            'f' => format!("{float:.precision$}"),
            'e' => scientific(float, precision),
            _ if f64::from(float as f32) == float => (float as f32).to_string(),
            _ => float.to_string(),
        };
        self.pad(if self.conversion.is_ascii_uppercase() { text.to_uppercase() } else { text })
    }

    fn pad(&self, text: String) -> String {
        let plus = if self.flags.contains('+') { "+" } else { "" };
        let (sign, digits) = text.strip_prefix('-').map_or((plus, &*text), |digits| ("-", digits));
        let room = self.width.saturating_sub(sign.len() + digits.len());
        match (self.flags.contains('-'), self.flags.contains('0')) {
            (true, _) => format!("{sign}{digits}{:room$}", ""),
            (_, true) => format!("{sign}{:0<room$}{digits}", ""),
            _ => format!("{:room$}{sign}{digits}", ""),
        }
    }
}

/// As C prints it: the exponent has a sign and two digits.
fn scientific(number: f64, precision: usize) -> String {
    let text = format!("{number:.precision$e}");
    match text.split_once('e').map(|(digits, exponent)| (digits, exponent.parse::<i32>())) {
        Some((digits, Ok(exponent))) => format!("{digits}e{exponent:+03}"),
        _ => text,
    }
}

/// Formats arguments with the given numbers of components, whose `values` are widened to 64 bits.
/// What cannot be converted is kept as it is.
pub(super) fn format(
    mut format: &str,
    arguments: &[usize],
    mut values: impl Iterator<Item = u64>,
) -> String {
    let (mut line, mut arguments) = (String::new(), arguments.iter());
    while let Some((text, tail)) = format.split_once('%') {
        let Some((specifier, rest)) = Specifier::parse(tail) else { break };
        let converted = match specifier.conversion {
            '%' => "%".into(),
            _ => {
                let Some(&count) = arguments.next() else { break };
                let components = values.by_ref().take(count).map(|bits| specifier.convert(bits));
                components.collect::<Vec<_>>().join(", ")
            }
        };
        line.extend([text, &converted]);
        format = rest;
    }
    line + format.trim_end_matches('\n')
}

#[cfg(test)]
mod tests {
    use super::format;

    #[test]
    fn conversions_follow_c() {
        let float = f64::to_bits;
        let values = [0xffff_fffe, 255, float(1.5), float(-2.0), float(1234.5), 1 << 40];
        let line = format("%4d|%04X|%.2v2f|%.1e|%lu|100%%\n", &[1, 1, 2, 1, 1], values.into_iter());
        assert_eq!(line, "  -2|00FF|1.50, -2.00|1.2e+03|1099511627776|100%");
    }

    #[test]
    fn a_conversion_without_an_argument_stays() {
        assert_eq!(format("%d and %d, 5%", &[1], [7].into_iter()), "7 and %d, 5%");
    }
}
