//! Wording that messages share.

use std::fmt::Display;

/// The known name that a misspelt one most likely means.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name: String = name.to_lowercase().chars().take(100).collect();
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let within = name.len() > 3 && candidate.len() > 3;
        let within = within && (candidate.contains(&name) || name.contains(&candidate));
        let likeness = strsim::normalized_damerau_levenshtein(&name, &candidate);
        if within { likeness.max(0.6) } else { likeness }
    };
    known
        .into_iter()
        .map(|candidate| (likeness(candidate), candidate))
        .filter(|(likeness, _)| *likeness >= 0.5)
        .reduce(|best, next| if next.0 > best.0 { next } else { best })
        .map(|(_, candidate)| candidate)
}

/// A remedy for an unknown name: the nearest known one, or else all of them.
pub fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    match nearest(name, known.iter().copied()) {
        Some(nearest) => format!("Did you mean `{nearest}`?"),
        None if known.is_empty() => "Remove it.".to_owned(),
        None => format!("Choose from: {}.", list(known)),
    }
}

/// Items with commas between them; a long list is cut short.
pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    const MOST: usize = 30;
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(MOST).map(|i| i.to_string()).collect();
    shown.extend(items.next().map(|_| "...".to_owned()));
    shown.join(", ")
}

/// Rising whole numbers in runs, as in "1968-1970, 1975".
pub fn runs(numbers: impl IntoIterator<Item = i64>) -> String {
    let mut runs: Vec<(i64, i64)> = Vec::new();
    for number in numbers {
        match runs.last_mut() {
            Some((_, last)) if *last + 1 == number => *last = number,
            _ => runs.push((number, number)),
        }
    }
    list(runs.iter().map(|(first, last)| match first == last {
        true => first.to_string(),
        false => format!("{first}-{last}"),
    }))
}

/// A count with its noun, as in "1 year" or "3 years".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Text from a file in backquotes, short and printable enough for a message.
pub(crate) fn quote(text: &str) -> String {
    const MOST: usize = 40;
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let start: String = text.chars().take(MOST).map(printable).collect();
    let rest = text.chars().nth(MOST).map_or("", |_| "...");
    format!("`{start}{rest}`")
}

/// A name without case, accents, spaces or punctuation, for comparing.
pub(crate) fn fold(name: &str) -> String {
    let plain = |c| match c {
        'à' | 'â' | 'ä' | 'á' | 'å' => 'a',
        'é' | 'è' | 'ê' | 'ë' => 'e',
        'î' | 'ï' | 'í' => 'i',
        'ô' | 'ö' | 'ó' | 'ø' => 'o',
        'ù' | 'û' | 'ü' | 'ú' => 'u',
        'ç' => 'c',
        'ñ' => 'n',
        other => other,
    };
    let letters = name.chars().flat_map(char::to_lowercase).map(plain);
    letters.filter(|c| c.is_alphanumeric()).collect()
}

/// The words and numbers of a name such as `catchWeight_2020`, folded.
pub(crate) fn split(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in name.chars() {
        if spaced.ends_with(|last: char| {
            (last.is_lowercase() && letter.is_uppercase())
                || last.is_numeric() != letter.is_numeric()
        }) {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    let words = spaced.split(|c: char| !c.is_alphanumeric()).map(fold);
    words.filter(|word| !word.is_empty()).collect()
}
