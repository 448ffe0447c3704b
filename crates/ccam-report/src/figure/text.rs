//! The size of text, which only the viewer's font settles, judged generously.

pub(super) const FONT: &str = "Helvetica, Arial, sans-serif";
pub(super) const FONT_SIZE: f64 = 12.5;

fn letter_width(letter: char) -> f64 {
    let ems = match letter {
        ' ' | '.' | ',' | 'i' | 'j' | 'l' | 'f' | 't' | 'r' | '(' | ')' | '-' => 0.35,
        'm' | 'w' | 'M' | 'W' | '%' | '\u{2e80}'.. => 0.95,
        _ if letter.is_uppercase() => 0.7,
        _ => 0.6,
    };
    ems * FONT_SIZE
}

/// The width of a line of text in pixels.
pub(super) fn width(text: &str) -> f64 {
    text.chars().map(letter_width).sum()
}

/// Text without the characters that XML forbids.
pub(super) fn printable(text: &str) -> String {
    let is_forbidden =
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    text.replace(is_forbidden, " ")
}

/// Text that fits a width in pixels. The middle gives way, since names often differ at their ends.
pub(super) fn shortened(text: &str, room: f64) -> String {
    let text = printable(text);
    if width(&text) <= room {
        return text;
    }
    let fits = |limit: f64| {
        let mut used = 0.0;
        move |letter: &char| {
            used += letter_width(*letter);
            used <= limit - FONT_SIZE / 2.0
        }
    };
    let start = text.chars().take_while(fits(0.6 * room));
    let end = Vec::from_iter(text.chars().rev().take_while(fits(0.4 * room)));
    start.chain(['…']).chain(end.into_iter().rev()).collect()
}
