//! The names and units of quantities, as axes and tables show them.

use ccam_data::Stock;
use ccam_data::stock::{SsbBasis, Units};
use ccam_fit::Quantity;

/// A quantity's name with its unit, from its name in the CSV files.
pub(crate) fn quantity(name: &str, units: &Units) -> String {
    let Units {
        biomass, numbers, ..
    } = units;
    match name {
        "ssb" => format!("SSB at spawning ({biomass})"),
        "ssb_jan1" => format!("SSB on 1 January ({biomass})"),
        "fbar" => "Fbar (per year)".to_owned(),
        "recruits" => format!("Recruits ({numbers})"),
        "catch" => format!("Catch ({biomass})"),
        "landings" => format!("Landings ({biomass})"),
        "discards" => format!("Discards ({biomass})"),
        "tac" => format!("TAC ({biomass})"),
        "biomass" => format!("Biomass ({biomass})"),
        "total_biomass" => format!("Total biomass ({biomass})"),
        "exploitation_rate" => "Catch / SSB on 1 January".to_owned(),
        _ if name.starts_with("missing") => format!("Missing catch ({biomass})"),
        _ => name.to_owned(),
    }
}

/// The name of one of a fit's series, with the ages that it covers and its unit.
pub(crate) fn series(series: Quantity, stock: &Stock) -> String {
    let age = |position| stock.first_age + position;
    match series {
        Quantity::Fbar => {
            let (from, to) = stock.fbar_ages;
            format!("Mean F, ages {} to {} (per year)", age(from), age(to))
        }
        Quantity::NaturalMortality => {
            let (from, to) = stock.fbar_ages;
            format!("Mean M, ages {} to {} (per year)", age(from), age(to))
        }
        Quantity::Recruits => format!("Recruits at age {} ({})", age(0), stock.units.numbers),
        _ => quantity(series.name(), &stock.units),
    }
}

/// A reference point as it is usually written, from its name in a study.
pub(crate) fn reference_point(name: &str) -> String {
    match name {
        "lrp" | "usr" => name.to_uppercase(),
        "blim" | "bpa" | "bmsy" | "btrigger" => name.replacen('b', "B", 1),
        _ => name.to_owned(),
    }
}

/// The series that reference points on this basis are compared with.
pub(crate) fn ssb_on(basis: SsbBasis) -> Quantity {
    match basis {
        SsbBasis::January => Quantity::SsbJan1,
        SsbBasis::Spawning => Quantity::Ssb,
    }
}

/// That series in words.
pub fn ssb_name(basis: SsbBasis) -> &'static str {
    match basis {
        SsbBasis::January => "SSB on 1 January",
        SsbBasis::Spawning => "SSB at spawning",
    }
}

/// A count with its noun, which takes an `s` unless the count is one.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{} {noun}{ending}", crate::format::fixed(count as f64, 0))
}
