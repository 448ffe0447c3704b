//! Applies a rule to real data.

mod limits;
mod sheet;

pub use sheet::{Advice, Entry, Sheet};

use ccam_data::{Result, Settings};
use limits::LimitRules;
use serde::Deserialize;

/// A rule file that sets limits from a biomass.
#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
struct LimitsFile {
    /// A title.
    #[serde(default)]
    name: String,
    /// The biomass at the start of the advice year.
    biomass: f64,
    /// The constants of the harvest formulas.
    limits: LimitRules,
}

/// Works out the advice that a rule file asks for.
pub fn advise(settings: &Settings) -> Result<Advice> {
    let LimitsFile {
        name,
        biomass,
        limits,
    } = settings.deserialize()?;
    limits.check(settings)?;
    if biomass < 0.0 {
        return Err(settings.error("biomass", "expected a number of 0 or more"));
    }
    Ok(Advice {
        name,
        sheets: vec![limits.working(biomass), limits.alternatives(biomass)],
        warnings: limits
            .at(biomass)
            .warning()
            .into_iter()
            .map(Into::into)
            .collect(),
    })
}
