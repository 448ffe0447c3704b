//! What an ICES advice sheet shows.

use ccam_data::stock::InputFile;
use ccam_fit::Fit;
use ccam_project::TacOn;
use ccam_project::short_term::YearForecast;
use std::sync::Arc;

/// A stock's agreed reference points.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct IcesPoints {
    /// The F of the advice rule.
    pub fmsy: f64,
    /// MSY Btrigger: the SSB below which the rule lowers F.
    pub btrigger: f64,
    /// The lower end of the Fmsy range.
    pub fmsy_lower: Option<f64>,
    /// Its upper end.
    pub fmsy_upper: Option<f64>,
    /// The precautionary F.
    pub fpa: Option<f64>,
    /// The F that leads to Blim.
    pub flim: Option<f64>,
    /// The SSB below which recruitment is impaired.
    pub blim: Option<f64>,
    /// The precautionary SSB.
    pub bpa: Option<f64>,
}

/// One row of the table of catch scenarios.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// Its name in the CSV files.
    pub name: String,
    /// Its name for a reader.
    pub basis: String,
    /// Why it cannot be reached, or what else to know of it; may be empty.
    pub note: String,
    /// The advice year and at least the next; none if it cannot be reached.
    pub years: Vec<YearForecast>,
}

/// The kind of a number, which decides how it is rounded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A weight.
    Biomass,
    /// A number of fish.
    Numbers,
    /// A fishing mortality.
    F,
    /// A percentage.
    Percent,
}

/// One value of the table of assumptions.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Assumed {
    /// Its name in the CSV files.
    pub quantity: &'static str,
    /// Its name for a reader.
    pub label: String,
    /// The year that it is of.
    pub year: i32,
    /// Its median.
    pub value: f64,
    /// Its kind.
    pub kind: Kind,
    /// Where it comes from.
    pub basis: String,
}

/// The advice for one year.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct IcesAdvice {
    /// The assessment.
    pub fit: Arc<Fit>,
    /// The year that the advice is for.
    pub year: i32,
    /// The reference points.
    pub points: IcesPoints,
    /// The TAC of the year before.
    pub last_tac: Option<f64>,
    /// The catch that was advised for the year before.
    pub last_advice: Option<f64>,
    /// What that TAC limits.
    pub tac_on: TacOn,
    /// From the base year to the year before the advice year.
    pub interim: Vec<YearForecast>,
    /// The advice itself, and then the other scenarios.
    pub scenarios: Vec<Scenario>,
    /// The values that the forecast assumes.
    pub assumed: Vec<Assumed>,
    /// Its other assumptions: a topic, and what is assumed of it.
    pub method: Vec<(&'static str, String)>,
    /// The advice file, with its overrides.
    pub settings: String,
    /// Every file that was read.
    pub inputs: Vec<InputFile>,
}

impl IcesAdvice {
    /// The name and kind of each of [`Self::values`].
    pub const COLUMNS: [(&'static str, Kind); 12] = [
        ("catch", Kind::Biomass),
        ("landings", Kind::Biomass),
        ("discards", Kind::Biomass),
        ("fbar", Kind::F),
        ("fbar_landings", Kind::F),
        ("fbar_discards", Kind::F),
        ("ssb", Kind::Biomass),
        ("next_ssb", Kind::Biomass),
        ("ssb_change_percent", Kind::Percent),
        ("tac_change_percent", Kind::Percent),
        ("advice_change_percent", Kind::Percent),
        ("next_ssb_below_blim_percent", Kind::Percent),
    ];

    /// A scenario's row of the table. Changes are ratios of medians, and NaN stands for no value.
    pub fn values(&self, scenario: &Scenario) -> [f64; 12] {
        let [now, next, ..] = &scenario.years[..] else {
            return [f64::NAN; 12];
        };
        let change = |new: f64, old: Option<f64>| match old {
            Some(old) if old > 0.0 => 100.0 * (new / old - 1.0),
            _ => f64::NAN,
        };
        let limited = match self.tac_on {
            TacOn::Landings => now.landings,
            _ => now.catch,
        };
        [
            now.catch.median,
            now.landings.median,
            now.discards.median,
            now.fbar.median,
            now.fbar_landings.median,
            now.fbar_discards.median,
            now.ssb.median,
            next.ssb.median,
            change(next.ssb.median, Some(now.ssb.median)),
            change(limited.median, self.last_tac),
            change(now.catch.median, self.last_advice),
            next.risk.map_or(f64::NAN, |risk| 100.0 * risk),
        ]
    }
}
