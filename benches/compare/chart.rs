//! Draws the speed-ups as an SVG bar chart.

/// A title, and a speed-up for each name.
pub type Section = (&'static str, Vec<(&'static str, f64)>);

const WIDTH: f64 = 760.0;
const LEFT: f64 = 150.0;
const ROW: f64 = 18.0;
/// The axis is logarithmic, from 2⁻¹ to 2⁶.
const OCTAVES: std::ops::RangeInclusive<i32> = -1..=6;
const OCTAVE_WIDTH: f64 = 80.0;

fn position(speed_up: f64) -> f64 {
    let (first, last) = (f64::from(*OCTAVES.start()), f64::from(*OCTAVES.end()));
    LEFT + OCTAVE_WIDTH * (speed_up.log2().clamp(first, last) - first)
}

fn text(x: f64, y: f64, style: &str, content: &str) -> String {
    format!("<text x='{x:.0}' y='{y:.0}' {style}>{content}</text>\n")
}

fn bar(y: f64, name: &str, speed_up: f64) -> String {
    let (left, right) = (position(speed_up.min(1.0)), position(speed_up.max(1.0)));
    let (top, width) = (y - 11.0, right - left);
    let color = if speed_up < 1.0 { "#777" } else { "#d9622b" };
    format!("<rect x='{left:.0}' y='{top}' width='{width:.0}' height='13' fill='{color}'/>")
        + &text(LEFT - 8.0, y, "text-anchor='end'", name)
        + &text(right + 5.0, y, "", &format!("{speed_up:.1}×"))
}

pub fn svg(sections: &[Section]) -> String {
    let (mut bars, mut y) = (String::new(), 44.0);
    for (title, rows) in sections.iter().filter(|(_, rows)| !rows.is_empty()) {
        y += 1.5 * ROW;
        bars += &text(10.0, y, "font-weight='bold'", title);
        for &(name, speed_up) in rows {
            y += ROW;
            bars += &bar(y, name, speed_up);
        }
    }
    let height = y + ROW;
    let rule = |octave| {
        let (value, bottom) = (2f64.powi(octave), height - 8.0);
        let (x, color) = (position(value), if octave == 0 { "#333" } else { "#ddd" });
        format!("<path d='M{x} 54V{bottom}' stroke='{color}'/>")
            + &text(x, 48.0, "text-anchor='middle'", &format!("{value}×"))
    };
    let (rules, style) =
        (OCTAVES.map(rule).collect::<String>(), "font-size='15' font-weight='bold'");
    let title = text(10.0, 22.0, style, "Tuff's speed, as a multiple of the fastest peer's");
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {WIDTH} {height}' width='{WIDTH}' \
         font-family='sans-serif' font-size='12' fill='#222'>\n\
         <rect width='100%' height='100%' fill='#fff'/>\n{title}{rules}{bars}</svg>\n"
    )
}
