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
    const WORDS: [&str; 11] = [
        "year", "years", "yr", "annee", "annees", "an", "ano", "aar", "jahr", "jaar", "yearage",
    ];
    is_one_of(text, &WORDS)
}

/// Whether a word of a heading such as `f_AGE` or `FishingYear` is one of these.
pub(crate) fn mentions(text: &str, wanted: &[&str]) -> bool {
    text.len() < 60
        && words::split(text)
            .iter()
            .any(|word| wanted.contains(&word.as_str()))
}

/// Whether a heading is that of years of birth.
pub(crate) fn is_cohort_heading(text: &str) -> bool {
    is_one_of(text, &["yearclass", "cohort", "cohorte", "yc", "birthyear"])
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

/// The year of a heading such as `1968`, `1968.0`, `X1968`, `1 968`, `2020*` or `1974/75`.
pub(crate) fn year(text: &str) -> Option<i32> {
    plain_year(text)
        .or_else(|| season(text))
        .or_else(|| marked_year(text))
}

fn plain_year(text: &str) -> Option<i32> {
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

/// Four digits after any word for a year, and what follows them.
fn leading_year(text: &str) -> Option<(i32, &str)> {
    let (before, digits, after) = around_digits(text)?;
    let is_word =
        ["", "x", "y", "fy"].contains(&words::fold(before).as_str()) || is_year_heading(before);
    let year = digits.parse().ok().filter(|year| *year >= 1000)?;
    (digits.len() == 4 && is_word && !before.starts_with('-')).then_some((year, after))
}

/// The first year of a season such as `1974/75`, `1974-1975` or R's `X1974.75`.
pub(crate) fn season(text: &str) -> Option<i32> {
    let (year, rest) = leading_year(text)?;
    let (mark, next, after) = around_digits(rest)?;
    let is_mark =
        ["/", "-", "–", "—", "_"].contains(&mark.trim()) || (mark == "." && text.starts_with('X'));
    (is_mark && (year + 1).to_string().ends_with(next) && is_remark(after)).then_some(year)
}

/// A year with a remark, as in `2020 (prelim.)`, or that of a date such as `2020-06-15`.
fn marked_year(text: &str) -> Option<i32> {
    let (year, rest) = leading_year(text)?;
    let is_date = matches!(
        rest.as_bytes(),
        [
            b'-',
            b'0' | b'1',
            b'0'..=b'9',
            b'-',
            b'0'..=b'3',
            b'0'..=b'9'
        ]
    );
    (is_date || is_remark(rest)).then_some(year)
}

/// Whether text after a year is nothing, the mark of a footnote, or a word on how final it is.
fn is_remark(text: &str) -> bool {
    let (text, folded) = (text.trim(), words::fold(text));
    text.chars().all(|c| "*†‡⁰¹²³⁴⁵⁶⁷⁸⁹".contains(c))
        || (text.starts_with(['(', '[']) && text.ends_with([')', ']']))
        || (text.len() == 1 && text.starts_with(|c: char| c.is_ascii_lowercase()))
        || ["prel", "prov"]
            .iter()
            .any(|start| folded.starts_with(start))
}

/// The first run of digits in a text, between what comes before and after it.
fn around_digits(text: &str) -> Option<(&str, &str, &str)> {
    let (before, rest) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
    let end = rest.find(|c: char| !c.is_ascii_digit());
    let (digits, after) = rest.split_at(end.unwrap_or(rest.len()));
    Some((before, digits, after))
}

/// The age of a plus group that is headed `+gp` or `>9`, after the column of age `previous`.
pub(crate) fn plus_group(text: &str, previous: usize) -> Option<usize> {
    let is_named = text == "+" || is_one_of(text, &["gp", "plus", "plusgp", "plusgroup"]);
    (is_named || (text.contains('>') && age(text) == Some(previous))).then_some(previous + 1)
}

/// The age of a heading such as `1`, `X1`, `age1`, `Âge 1`, `3 ans` or `10+`.
pub(crate) fn age(text: &str) -> Option<usize> {
    const BEFORE: [&str; 7] = ["", "x", "a", "age", "ages", "agegroup", "ageclass"];
    const AFTER: [&str; 18] = [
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
        "y",
        "yr",
        "yrs",
        "yearsold",
        "andolder",
        "andover",
        "group",
        "wr",
    ];
    if let Some(age) = in_exponent_form(text) {
        return Some(age);
    }
    let (before, digits, after) = around_digits(without_zero_fraction(text))?;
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
