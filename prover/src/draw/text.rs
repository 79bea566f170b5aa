//! Text in SVG: keeping it text, cutting it short, and estimating the room that it needs.

use distbisim_models::printable;

/// The font size of a state's name.
pub(super) const NAME_SIZE: f64 = 14.0;
/// The font size of all other text.
pub(super) const SMALL_SIZE: f64 = 12.0;
/// The distance between two lines.
pub(super) const LINE_HEIGHT: f64 = 15.0;

const MAX_CHARACTERS: usize = 40;
const MAX_LINES: usize = 8;

/// Text that is safe in an element or a quoted attribute of XML and HTML. Line feeds and tabs stay;
/// other control characters are spelled out, since XML cannot hold them.
pub(crate) fn escape_xml(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            '\n' | '\t' | ' '..='~' => escaped.push(c),
            _ => escaped.push_str(&printable(c.encode_utf8(&mut [0; 4]))),
        }
    }
    escaped
}

/// A line, cut short if it would distort the picture.
pub(super) fn short_line(line: &str) -> String {
    match line.chars().nth(MAX_CHARACTERS) {
        Some(_) => line.chars().take(MAX_CHARACTERS - 1).chain(['…']).collect(),
        None => line.to_owned(),
    }
}

/// The lines as they are shown: each short, and not too many.
pub(super) fn short_lines(lines: &[String]) -> Vec<String> {
    let kept = if lines.len() > MAX_LINES { MAX_LINES - 1 } else { lines.len() };
    let rest = (kept < lines.len()).then(|| format!("… and {} more", lines.len() - kept));
    lines[..kept].iter().map(|line| short_line(line)).chain(rest).collect()
}

/// The width of a line in a common sans-serif font. The viewer picks the font, so this errs wide.
pub(super) fn width(line: &str, font_size: f64) -> f64 {
    let ems = |c: char| match c {
        'i' | 'j' | 'l' | ' ' | '.' | ',' | ':' | ';' | '\'' | '|' | '!' => 0.31,
        'f' | 'r' | 't' | 'I' | '/' | '\\' | '(' | ')' | '[' | ']' | '-' | '"' => 0.4,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 0.95,
        'a'..='z' | '0'..='9' | '{' | '}' | '_' => 0.61,
        '\0'..='\u{10ff}' => 0.75,
        _ => 1.1,
    };
    line.chars().map(ems).sum::<f64>() * font_size
}

/// The width and the height of lines of small text.
pub(super) fn extent(lines: &[String]) -> (f64, f64) {
    let lines = short_lines(lines);
    let widest = lines.iter().map(|line| width(line, SMALL_SIZE)).fold(0.0, f64::max);
    (widest, lines.len() as f64 * LINE_HEIGHT)
}
