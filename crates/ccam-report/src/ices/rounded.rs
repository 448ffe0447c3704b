//! ICES's advice in the words and the rounding of an advice sheet.

use crate::format::{fixed, significant};
use crate::{Cell, Csv, Output};
use ccam_data::Result;
use ccam_mse::advise::{IcesAdvice, Kind};
use ccam_project::has_discards;

/// Below this, an F or a percentage is what the search for a target left of 0.
const NOTHING: f64 = 1e-5;

/// Two significant figures, or three if the first is 1, with trailing zeros kept (ICES 2017,
/// Technical Guidelines: rounding rules to be applied in ICES advice).
fn to_figures(value: f64) -> String {
    if value.abs() < NOTHING {
        return "0".into();
    }
    // Cleared of the last digits first, so that an F of 0.2 that came out as 0.19999999 has two figures.
    let cleared = format!("{:.6e}", value.abs());
    let (Some((_, power)), Ok(size)) = (cleared.split_once('e'), cleared.parse::<f64>()) else {
        return String::new();
    };
    let after_first = if cleared.starts_with('1') { 2 } else { 1 };
    let rounded: f64 = format!("{size:.after_first$e}").parse().unwrap_or(size);
    let decimals = after_first as i32 - power.parse().unwrap_or(0);
    fixed(rounded.copysign(value), decimals.max(0) as usize)
}

/// A number as an advice sheet gives it; empty if there is none.
///
/// Weights and numbers are whole, but keep three digits where a stock's units make them small.
pub(super) fn rounded(value: f64, kind: Kind) -> String {
    match kind {
        _ if !value.is_finite() => String::new(),
        Kind::F | Kind::Percent => to_figures(value),
        _ if value.abs() < NOTHING => "0".into(),
        _ => significant(value, 3),
    }
}

/// A table for a reader.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Rounded {
    /// What it shows.
    pub caption: String,
    /// The column names.
    pub header: Vec<String>,
    /// The rows.
    pub rows: Vec<Vec<String>>,
    /// Its footnotes, each with its mark.
    pub notes: Vec<String>,
}

impl Rounded {
    /// What the forecast assumes.
    pub fn assumptions(advice: &IcesAdvice) -> Self {
        let units = &advice.fit.stock.units;
        let values = advice.assumed.iter().map(|one| {
            let unit = match one.kind {
                Kind::Biomass => format!("; in {}", units.biomass),
                Kind::Numbers => format!("; in {}", units.numbers),
                _ => String::new(),
            };
            vec![
                one.label.clone(),
                rounded(one.value, one.kind),
                format!("{}{unit}", one.basis),
            ]
        });
        let words = (advice.method.iter())
            .map(|(topic, text)| vec![(*topic).into(), String::new(), text.clone()]);
        Self {
            caption: "Values in the forecast and for the interim year.".into(),
            header: ["Variable", "Value", "Notes"].map(String::from).into(),
            rows: values.chain(words).collect(),
            notes: Vec::new(),
        }
    }

    /// The catch scenarios. With `is_brief`, the column names fit a terminal.
    pub fn scenarios(advice: &IcesAdvice, is_brief: bool) -> Self {
        let (stock, year, next) = (&advice.fit.stock, advice.year, advice.year + 1);
        let [from, to] = [stock.fbar_ages.0, stock.fbar_ages.1].map(|age| stock.first_age + age);
        let f = |part: &str| format!("F {part}, ages {from}–{to} ({year})");
        let names = [
            (format!("Total catch ({year})"), "catch"),
            (format!("Projected landings ({year})"), "landings"),
            (format!("Projected discards ({year})"), "discards"),
            (f("total"), "F"),
            (f("landings"), "F land."),
            (f("discards"), "F disc."),
            (format!("SSB ({year})"), "SSB"),
            (format!("SSB ({next})"), "next SSB"),
            ("% SSB change".into(), "% SSB"),
            ("% TAC change".into(), "% TAC"),
            ("% advice change".into(), "% advice"),
            (format!("% probability of SSB ({next}) < Blim"), "% < Blim"),
        ];
        let values = Vec::from_iter(advice.scenarios.iter().map(|one| advice.values(one)));
        let is_shown = |&column: &usize| {
            let mut known = values
                .iter()
                .map(|row| row[column])
                .filter(|value| !value.is_nan());
            match IcesAdvice::COLUMNS[column].0 {
                name if name.ends_with("landings") || name.ends_with("discards") => {
                    has_discards(stock)
                }
                // The advice year's SSB needs a column only where fishing comes before spawning.
                "ssb" => known.any(|ssb| ssb != values[0][column]),
                _ => known.next().is_some(),
            }
        };
        let columns = Vec::from_iter((0..names.len()).filter(is_shown));
        let (mut rows, mut notes) = (Vec::new(), Vec::<&str>::new());
        for (scenario, values) in advice.scenarios.iter().zip(&values) {
            let mut basis = scenario.basis.clone();
            if !scenario.note.is_empty() {
                let known = notes.iter().position(|note| *note == scenario.note);
                notes.extend(known.is_none().then_some(scenario.note.as_str()));
                basis += &format!(" [{}]", known.map_or(notes.len(), |known| known + 1));
            }
            let cells = columns
                .iter()
                .map(|&column| rounded(values[column], IcesAdvice::COLUMNS[column].1));
            rows.push(std::iter::once(basis).chain(cells).collect());
        }
        let name = |&column: &usize| {
            if is_brief {
                names[column].1.into()
            } else {
                names[column].0.clone()
            }
        };
        let mut notes = Vec::from_iter(
            (1..)
                .zip(notes)
                .map(|(number, note)| format!("[{number}] {note}.")),
        );
        notes.push(changes_note(advice));
        Self {
            caption: format!(
                "Catch scenarios for {year}. Weights are medians, in {}.",
                stock.units.biomass
            ),
            header: std::iter::once("Basis".into())
                .chain(columns.iter().map(name))
                .collect(),
            rows,
            notes,
        }
    }
}

fn changes_note(advice: &IcesAdvice) -> String {
    let (year, unit) = (advice.year, &advice.fit.stock.units.biomass);
    let mut note = format!("The SSB change is from {year} to {}.", year + 1);
    for (what, last) in [("TAC", advice.last_tac), ("advice", advice.last_advice)] {
        note.extend(last.map(|last| {
            format!(
                " The {what} for {} was {} {unit}.",
                year - 1,
                rounded(last, Kind::Biomass)
            )
        }));
    }
    note
}

/// The advice in a sentence or two.
pub fn headline(advice: &IcesAdvice) -> String {
    let (stock, year) = (&advice.fit.stock, advice.year);
    let now = &advice.scenarios[0].years[0];
    let weight = |value: f64| format!("{} {}", rounded(value, Kind::Biomass), stock.units.biomass);
    if now.catch.median == 0.0 {
        return format!(
            "Under the MSY approach and precautionary considerations, there should be zero catch in {year}."
        );
    }
    let mut text = format!(
        "Under the MSY approach, the catch in {year} should be no more than {}.",
        weight(now.catch.median)
    );
    if has_discards(stock) {
        let landings = weight(now.landings.median);
        text += &format!(
            " If the same shares are discarded, that means landings of no more than {landings}."
        );
    }
    text
}

/// A rounded number. As text, a negative one would be guarded like a formula.
struct Digits(String);

impl Cell for Digits {
    fn write(&self, text: &mut String) {
        text.extend(self.0.chars().filter(|&letter| letter != ','));
    }
}

/// Adds `advice_rounded.csv`, which has the columns of `advice.csv`.
pub fn add_rounded_scenarios(output: &mut Output, advice: &IcesAdvice) -> Result<()> {
    let names = IcesAdvice::COLUMNS.map(|(name, _)| name);
    let mut table = Csv::new([&["scenario", "basis"][..], &names, &["note"]].concat());
    for scenario in &advice.scenarios {
        let values = advice.values(scenario).into_iter().zip(IcesAdvice::COLUMNS);
        (table.cell(&scenario.name).cell(&scenario.basis))
            .cells(values.map(|(value, (_, kind))| Digits(rounded(value, kind))))
            .cell(&scenario.note)
            .end_row();
    }
    output.add_csv("advice_rounded.csv", &table)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_as_ices_does() {
        for (value, expected) in [
            (0.35776, "0.36"),
            (0.12665, "0.127"),
            (0.202, "0.20"),
            (0.199_999_999_9, "0.20"),
            (0.0996, "0.100"),
            (584.0, "580"),
            (-100.0, "-100"),
            (-9.53, "-9.5"),
            (1.0, "1.00"),
            (-3e-8, "0"),
            (f64::NAN, ""),
        ] {
            assert_eq!(rounded(value, Kind::F), expected);
        }
        assert_eq!(rounded(48_682.6, Kind::Biomass), "48,683");
    }
}
