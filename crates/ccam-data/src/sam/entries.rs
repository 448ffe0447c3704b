//! The entries of SAM's settings: those that are carried over, and those that must be off.

use super::config::{Config, is_unused};
use crate::error::all;
use crate::{Result, words};

/// The entries that every version of SAM writes.
pub(crate) const BASIC: [&str; 10] = [
    "minAge",
    "maxAge",
    "fbarRange",
    "keyLogFsta",
    "keyVarF",
    "corFlag",
    "keyLogFpar",
    "keyVarLogN",
    "keyVarObs",
    "stockRecruitmentModelCode",
];
/// The other entries that are carried over.
const FURTHER: [&str; 30] = [
    "maxAgePlusGroup",
    "keyQpow",
    "obsCorStruct",
    "keyCorObs",
    "noScaledYears",
    "keyScaledYears",
    "keyParScaledYA",
    "keyBiomassTreat",
    "obsLikelihoodFlag",
    "fixVarToWeight",
    "fracMixF",
    "fracMixN",
    "fracMixObs",
    "constRecBreaks",
    "predVarObsLink",
    "keyXtraSd",
    "logNMeanAssumption",
    "initState",
    "keyVarLogP",
    "stockWeightModel",
    "keyStockWeightMean",
    "keyStockWeightObsVar",
    "catchWeightModel",
    "keyCatchWeightMean",
    "keyCatchWeightObsVar",
    "matureModel",
    "keyMatureMean",
    "mortalityModel",
    "keyMortalityMean",
    "keyMortalityObsVar",
];
/// It acts only through the map of a saved fit.
const HOCKEY_STICK: &str = "hockeyStickCurve";
/// Entries of SAM's development versions, with the values at which they are off.
const LATER: [(&str, &[f64]); 7] = [
    ("recruitmentAutocorrelation", &[0.0]),
    ("seasonFixedEffect", &[0.0]),
    ("recVarScaleDegree", &[0.0]),
    ("seasonTimes", &[0.0, 1.0]),
    ("isFishingSeason", &[1.0]),
    ("fecundityScaling", &[1.0]),
    ("seasonFirstYear", &[f64::NEG_INFINITY]),
];
/// How the keys of each fitted table start, and the entry that turns it on.
const TABLES: [(&str, &str); 4] = [
    ("keyStockWeight", "stockWeightModel"),
    ("keyCatchWeight", "catchWeightModel"),
    ("keyMature", "matureModel"),
    ("keyMortality", "mortalityModel"),
];

impl Config {
    /// Refuses by name every option that is on, and that the model does not have.
    pub(super) fn refuse_unknown(&self) -> Result<()> {
        all(self.names().map(|name| self.check_entry(name))).map(drop)
    }

    fn check_entry(&self, name: &str) -> Result<()> {
        let is_off = |(start, switch): &(&str, &str)| {
            name.starts_with(start) && self.words(switch).all(|word| word.parse() == Ok(0.0))
        };
        if TABLES.iter().any(is_off) {
            self.note_unread(name);
            return Ok(());
        }
        if BASIC.contains(&name) || FURTHER.contains(&name) || name == HOCKEY_STICK {
            return Ok(());
        }
        let later = LATER.iter().find(|(known, _)| *known == name);
        let is_switch = name.starts_with("fracMix") || name.ends_with("Model");
        let off = later.map_or(if is_switch { &[0.0][..] } else { &[] }, |(_, off)| off);
        let is_inert =
            |word: &&str| is_unused(word) || word.parse().is_ok_and(|value| off.contains(&value));
        let Some(word) = self.words(name).find(|word| !is_inert(word)) else {
            return Ok(());
        };
        let inert = match off {
            [] => "empty, -1 or NA".to_owned(),
            values => words::list(values),
        };
        let place = if self.is_saved {
            "and fit it again in SAM"
        } else {
            "in a copy of the file"
        };
        Err(self
            .error(name, format!("ccam does not have this option, which is set to {}", words::quote(word)))
            .remedy(format!("To fit the model without it, make it {inert} {place}. The results will then differ from SAM's.")))
    }

    /// Tells of an entry that is set, though the part that would read it is off.
    pub(super) fn note_unread(&self, name: &str) {
        if self.is_used(name) {
            self.warn(format!("${name} has no effect, here as in SAM, since the model lacks the part that reads it"));
        }
    }
}
