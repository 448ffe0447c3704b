//! Numbers as English and French spreadsheets write them.

use serde::{Deserialize, Serialize};

/// The mark between the whole part of a number and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Decimal {
    /// 1,234.5
    #[serde(alias = ".")]
    Point,
    /// 1 234,5
    #[serde(alias = ",")]
    Comma,
}

impl Decimal {
    /// The decimal mark, and the other mark, which may then part thousands.
    pub(super) fn marks(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }
}

/// The text of a workbook cell whose formula has no saved value.
pub(crate) const UNSAVED_FORMULA: &str = "=...";

const SPACES: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// Whether a cell says that it has no value. A dash does not: accountants write it for zero.
pub(crate) fn is_missing(text: &str) -> bool {
    const WORDS: [&str; 10] = [
        "", "na", "n/a", "#n/a", "nan", "null", ".", "nd", "n.d.", "n/d",
    ];
    WORDS.iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// Whether a cell is a number under either decimal mark.
pub(crate) fn is_number(text: &str) -> bool {
    parse(text, Decimal::Point)
        .or_else(|| parse(text, Decimal::Comma))
        .is_some()
}

/// The finite number that a cell holds, given the decimal mark.
pub(crate) fn parse(text: &str, decimal: Decimal) -> Option<f64> {
    let (mark, other) = decimal.marks();
    if !text.contains(other)
        && let Ok(number) = text.parse::<f64>()
    {
        return number.is_finite().then_some(number);
    }
    if let Some(percent) = text.strip_suffix('%').filter(|rest| !rest.contains('%')) {
        return parse(percent.trim_end(), decimal).map(|number| number / 100.0);
    }
    let unsigned = text.strip_prefix(['-', '−', '+']);
    let sign = if text.starts_with(['-', '−']) {
        "-"
    } else {
        ""
    };
    let text = unsigned.unwrap_or(text);
    // Fortran writes its exponents with a D.
    let (digits, exponent) = text.split_once(['e', 'E', 'd', 'D']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    let all_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let groups: Vec<&str> = match whole.contains(other) {
        true => whole.split(other).collect(),
        false => whole.split(SPACES).collect(),
    };
    let in_thousands = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    let well_formed = (groups.len() == 1 || in_thousands)
        && groups.iter().all(|group| all_digits(group))
        && all_digits(fraction);
    let plain = well_formed.then(|| format!("{sign}{}.{fraction}e{exponent}", groups.concat()))?;
    plain.parse().ok().filter(|number: &f64| number.is_finite())
}

/// What the cells of a file that can be read only one way say about those that can be read two.
#[derive(Debug, Default)]
pub(super) struct Evidence {
    point: Uses,
    comma: Uses,
}

/// Sure uses of one decimal mark.
#[derive(Debug, Default)]
struct Uses {
    /// For each column, whether it shows the mark. Empty if none does.
    columns: Vec<bool>,
    /// Whether some number also has the other mark between its thousands.
    with_thousands: bool,
}

impl Evidence {
    pub(super) fn add(&mut self, text: &str, column: usize) {
        if !text.contains(['.', ',']) {
            return;
        }
        let (decimal, uses) = match (parse(text, Decimal::Point), parse(text, Decimal::Comma)) {
            (Some(_), None) => (Decimal::Point, &mut self.point),
            (None, Some(_)) => (Decimal::Comma, &mut self.comma),
            _ => return,
        };
        uses.columns
            .resize(uses.columns.len().max(column + 1), false);
        uses.columns[column] = true;
        uses.with_thousands |= text.contains(decimal.marks().1);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.point.columns.is_empty() && self.comma.columns.is_empty()
    }

    /// The decimal mark of a cell such as `1,234`, if the rest of the file settles it.
    pub(super) fn settle(
        &self,
        text: &str,
        column: usize,
        usual: Option<Decimal>,
    ) -> Option<Decimal> {
        let (decimal, uses) = match (self.point.columns.is_empty(), self.comma.columns.is_empty()) {
            (false, true) => (Decimal::Point, &self.point),
            (true, false) => (Decimal::Comma, &self.comma),
            (true, true) => return usual.filter(|usual| text.contains(usual.marks().0)),
            (false, false) => return None,
        };
        // Among 0.5 and 0.7, a lone 1,234 is as likely a slip of the hand as a thousand.
        let stray = !uses.with_thousands && uses.columns.get(column) == Some(&true);
        (text.contains(decimal.marks().0) || !stray).then_some(decimal)
    }
}
