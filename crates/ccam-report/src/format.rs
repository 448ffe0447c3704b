//! Numbers as people read them, for the terminal and the report.

/// What stands for a missing value.
pub(crate) const MISSING: &str = "–";

/// A number to at least `digits` significant digits, with thousands separators.
///
/// Whole digits are never rounded away, and very large or small numbers get an exponent.
///
/// ```
/// use ccam_report::format::significant;
/// assert_eq!(significant(34908.4, 3), "34,908");
/// assert_eq!(significant(0.68985, 3), "0.690");
/// assert_eq!(significant(2.5e-7, 2), "2.5e-7");
/// ```
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return fixed(value, 0);
    }
    let after_first = digits.saturating_sub(1);
    let scientific = format!("{value:.after_first$e}");
    // Taken after rounding, so that 0.9996 to three digits is 1.00.
    let exponent = scientific.split_once('e').map(|(_, power)| power.parse());
    match exponent {
        Some(Ok(power @ -4..12_i32)) => fixed(value, (after_first as i32 - power).max(0) as usize),
        _ => scientific,
    }
}

/// A number to a fixed count of decimals, with thousands separators.
pub fn fixed(value: f64, decimals: usize) -> String {
    if !value.is_finite() {
        return MISSING.to_owned();
    }
    let plain = format!("{:.decimals$}", value.abs());
    let whole_digits = plain.find('.').unwrap_or(plain.len());
    let is_negative = value < 0.0 && plain.contains(|digit| ('1'..='9').contains(&digit));
    let mut text = String::from(if is_negative { "-" } else { "" });
    for (position, character) in plain.chars().enumerate() {
        if (1..whole_digits).contains(&position) && (whole_digits - position).is_multiple_of(3) {
            text.push(',');
        }
        text.push(character);
    }
    text
}

/// A share as a percentage. One that is not exactly 0 or 1 never reads as 0% or 100%.
pub fn percent(share: f64) -> String {
    match share {
        _ if !share.is_finite() => MISSING.to_owned(),
        _ if share > 0.0 && share <= 0.005 => "<1%".to_owned(),
        0.995..1.0 => ">99%".to_owned(),
        _ => fixed(100.0 * share, 0) + "%",
    }
}

/// An interval as "lo to hi", each to `digits` significant digits.
pub fn interval(ends: Option<(f64, f64)>, digits: usize) -> String {
    ends.map_or(MISSING.to_owned(), |(lo, hi)| {
        format!("{} to {}", significant(lo, digits), significant(hi, digits))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_keeps_the_count_of_digits_and_drops_a_bare_sign() {
        assert_eq!(significant(0.9996, 3), "1.00");
        assert_eq!(significant(-1234567.8, 3), "-1,234,568");
        assert_eq!(significant(4.2e13, 3), "4.20e13");
        assert_eq!(significant(f64::NAN, 3), MISSING);
        assert_eq!(fixed(-0.001, 2), "0.00");
        assert_eq!(fixed(999.999, 2), "1,000.00");
    }

    #[test]
    fn a_small_risk_is_not_shown_as_none() {
        let shown = [0.0, 0.001, 0.5, 0.999, 1.0].map(percent);
        assert_eq!(shown, ["0%", "<1%", "50%", ">99%", "100%"]);
    }
}
