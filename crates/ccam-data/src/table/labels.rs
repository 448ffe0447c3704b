//! What the headings of rows and columns mean, in English and French.

use crate::{limits, words};

/// A heading without its unit, as `Year` of `Year (calendar)`, folded.
fn bare(text: &str) -> String {
    words::fold(text.split(['(', '[']).next().unwrap_or(text))
}

/// Whether any part of a heading, which may be bilingual, is one of the words.
fn is_one_of(text: &str, words: &[&str]) -> bool {
    text.len() < 60
        && text
            .split('/')
            .any(|part| words.contains(&bare(part).as_str()))
}

pub(crate) fn is_year_heading(text: &str) -> bool {
    is_one_of(text, &["year", "years", "yr", "annee", "annees", "an"])
}

pub(crate) fn is_age_heading(text: &str) -> bool {
    is_one_of(
        text,
        &[
            "age",
            "ages",
            "agegroup",
            "ageclass",
            "groupedage",
            "classedage",
        ],
    )
}

/// Whether a row or column sums up the others.
pub(crate) fn is_summary(text: &str) -> bool {
    const WORDS: [&str; 9] = [
        "total", "totals", "totaux", "tot", "sum", "somme", "mean", "average", "moyenne",
    ];
    let mut words = text.split(|c: char| !c.is_alphanumeric()).take(3);
    words.any(|word| WORDS.iter().any(|known| word.eq_ignore_ascii_case(known)))
}

/// The year of a heading such as `1968`, `1968.0`, `X1968`, `1 968` or `2020*`.
pub(crate) fn year(text: &str) -> Option<i32> {
    if let Some(year) = in_exponent_form(text) {
        return i32::try_from(year)
            .ok()
            .filter(|year| *year <= limits::LAST_YEAR);
    }
    let text = text.trim_start_matches(['X', 'x']).trim_end_matches('*');
    let digits = without_zero_fraction(text);
    let year = match digits.split_once([' ', '\u{a0}', '\u{202f}', ',', '.']) {
        Some((thousands, rest)) if rest.len() == 3 => format!("{thousands}{rest}").parse(),
        _ => digits.parse(),
    };
    year.ok()
        .filter(|year| (0..=limits::LAST_YEAR).contains(year))
}

/// The age of a heading such as `1`, `X1`, `age1`, `Âge 1`, `3 ans` or `10+`.
pub(crate) fn age(text: &str) -> Option<usize> {
    const BEFORE: [&str; 5] = ["", "x", "a", "age", "ages"];
    const AFTER: [&str; 10] = [
        "",
        "plus",
        "p",
        "gp",
        "an",
        "ans",
        "etplus",
        "ansetplus",
        "year",
        "years",
    ];
    if let Some(age) = in_exponent_form(text) {
        return Some(age);
    }
    let text = without_zero_fraction(text);
    let (before, rest) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
    let (digits, after) = rest.split_at(
        rest.find(|c: char| !c.is_ascii_digit())
            .unwrap_or(rest.len()),
    );
    let plain =
        BEFORE.contains(&words::fold(before).as_str()) && AFTER.contains(&bare(after).as_str());
    let signed = before == "-" || before.contains('<');
    digits.parse().ok().filter(|_| plain && !signed)
}

/// A whole number such as `1.968e+03`, from a program that writes all its numbers so.
fn in_exponent_form(text: &str) -> Option<usize> {
    let number = text
        .contains(['e', 'E'])
        .then(|| text.replace(',', ".").parse::<f64>().ok())??;
    (number >= 0.0 && number.fract() == 0.0).then_some(number as usize)
}

fn without_zero_fraction(text: &str) -> &str {
    match text.rsplit_once(['.', ',']) {
        // In 2.000 the zeros may be part of the year.
        Some((whole, zeros))
            if zeros.bytes().all(|byte| byte == b'0')
                && whole.ends_with(|c: char| c.is_ascii_digit())
                && (zeros.len() != 3 || whole.len() > 1) =>
        {
            whole
        }
        _ => text,
    }
}
