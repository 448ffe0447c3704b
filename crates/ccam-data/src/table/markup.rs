//! What a workbook's XML says about its values, and calamine does not pass on.

use super::{labels, number};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use std::collections::HashMap;

const RAISED_DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

#[derive(Default)]
pub(super) struct Markup {
    /// Whether the formulas wait to be worked out. XlsxWriter and its kin then save 0 for each.
    pub(super) is_uncalculated: bool,
    /// Texts with superscript digits: from calamine's, without spaces, to what the user sees.
    raised: HashMap<String, String>,
}

impl Markup {
    /// Takes in one part of the archive. Faults of its XML are left for calamine to report.
    pub(super) fn scan(&mut self, part: &[u8]) {
        let matters = |xml: &&str| xml.contains("superscript") || xml.contains("fullCalcOnLoad");
        let Some(xml) = str::from_utf8(part).ok().filter(matters) else {
            return;
        };
        let mut reader = Reader::from_str(xml);
        reader.config_mut().expand_empty_elements = true;
        let mut text = RichText::default();
        loop {
            match reader.read_event() {
                Ok(Event::Start(tag)) => match tag.local_name().as_ref() {
                    "calcPr" => self.is_uncalculated = has(&tag, "fullCalcOnLoad", &["1", "true"]),
                    "si" | "is" => text = RichText::default(),
                    "r" => text.is_raised = false,
                    "vertAlign" => text.is_raised = has(&tag, "val", &["superscript"]),
                    "t" => text.is_open = true,
                    _ => {}
                },
                Ok(Event::Text(letters)) => text.extend(letters.xml10_content().chars()),
                Ok(Event::GeneralRef(code)) => text.extend(code.resolve_char_ref().ok().flatten()),
                Ok(Event::End(tag)) => match tag.local_name().as_ref() {
                    "t" => text.is_open = false,
                    "si" | "is" if text.flat != text.seen => {
                        self.raised.insert(unspaced(&text.flat), text.seen.clone());
                    }
                    _ => {}
                },
                Ok(Event::Eof) | Err(_) => return,
                Ok(_) => {}
            }
        }
    }

    /// A cell's text, with the mark of a footnote kept apart: calamine gives 345¹ as 3451.
    pub(super) fn as_seen(&self, text: &str) -> String {
        let is_figure = |text: &str| {
            number::is_number(text) || labels::year(text).is_some() || labels::age(text).is_some()
        };
        let seen = (!self.raised.is_empty() && is_figure(text.trim()))
            .then(|| self.raised.get(&unspaced(text)));
        seen.flatten().map_or(text, String::as_str).to_owned()
    }
}

/// A string of several runs, as far as it has been read.
#[derive(Default)]
struct RichText {
    flat: String,
    seen: String,
    is_open: bool,
    is_raised: bool,
}

impl RichText {
    fn extend(&mut self, letters: impl IntoIterator<Item = char>) {
        for letter in letters.into_iter().filter(|_| self.is_open) {
            let digit = letter.to_digit(10).filter(|_| self.is_raised);
            self.flat.push(letter);
            self.seen
                .push(digit.map_or(letter, |digit| RAISED_DIGITS[digit as usize]));
        }
    }
}

fn has(tag: &BytesStart, attribute: &str, values: &[&str]) -> bool {
    let found = tag.try_get_attribute(attribute).ok().flatten();
    found.is_some_and(|found| values.contains(&&*found.value))
}

fn unspaced(text: &str) -> String {
    text.split_whitespace().collect()
}
