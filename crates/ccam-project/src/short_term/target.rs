//! What a year's fishing aims at.

use crate::place::Place;
use ccam_data::Result;
use serde::Deserialize;

/// The value that a year's F is scaled to give.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// Fbar.
    F(f64),
    /// A multiple of last year's F; in the base year, of the fitted F.
    FTimes(f64),
    /// The weight of the catch.
    Catch(f64),
    /// The weight of the landings.
    Landings(f64),
    /// This year's SSB at spawning.
    Ssb(f64),
    /// Next year's SSB at spawning, if F stays the same.
    NextSsb(f64),
    /// The same SSB next year as this year.
    SameSsb,
    /// A probability that next year's SSB is below a limit.
    Risk {
        /// The probability.
        risk: f64,
        /// The limit.
        below: f64,
    },
    /// `Fbar = f · min(1, SSB / trigger)`, with this year's SSB at that Fbar.
    Rule {
        /// The Fbar of a stock above the trigger.
        f: f64,
        /// The SSB below which it is reduced.
        trigger: f64,
    },
}

/// A goal, for the median or for every replicate.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Target {
    pub(super) goal: Goal,
    pub(super) by_replicate: bool,
}

impl From<Goal> for Target {
    fn from(goal: Goal) -> Self {
        Self {
            goal,
            by_replicate: false,
        }
    }
}

impl std::fmt::Display for Target {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.goal {
            Goal::F(f) => write!(out, "F = {f}"),
            Goal::FTimes(1.0) => write!(out, "F unchanged"),
            Goal::FTimes(times) => write!(out, "F times {times}"),
            Goal::Catch(catch) => write!(out, "catch = {catch}"),
            Goal::Landings(landings) => write!(out, "landings = {landings}"),
            Goal::Ssb(ssb) => write!(out, "SSB = {ssb}"),
            Goal::NextSsb(ssb) => write!(out, "next year's SSB = {ssb}"),
            Goal::SameSsb => write!(out, "SSB unchanged"),
            Goal::Risk { risk, below } => write!(out, "P(next year's SSB < {below}) = {risk}"),
            Goal::Rule { f, trigger } => write!(out, "F = {f}, reduced below an SSB of {trigger}"),
        }?;
        match self.by_replicate {
            true => write!(out, " in every replicate"),
            false => Ok(()),
        }
    }
}

/// A year's target. It scales F at all ages and in all fleets by one factor.
#[derive(Debug, Clone, Default, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "YearTarget")]
#[non_exhaustive]
pub struct TargetSettings {
    /// Target: the median Fbar.
    f: Option<f64>,
    /// Target: F as a multiple of last year's; in the base year, of the fitted F.
    f_times: Option<f64>,
    /// Target: the median catch.
    catch: Option<f64>,
    /// Target: the median landings.
    landings: Option<f64>,
    /// Target: next year's median SSB.
    next_ssb: Option<f64>,
    /// Target: the probability that next year's SSB is under `below`.
    risk: Option<f64>,
    /// The SSB of `risk`; Blim by default.
    below: Option<f64>,
    /// Whether every replicate meets an `f`, `catch`, `landings` or `next_ssb` by itself. Those that cannot
    /// come as near as they can, and a note counts them. By default the replicates keep their spread.
    by_replicate: bool,
    /// In a scenario: the targets of the following years. By default, F in Y + 1 is as in Y.
    pub then: Vec<TargetSettings>,
}

impl TargetSettings {
    /// The target of one year alone. `limit` stands in for `below`.
    pub fn single(&self, limit: Option<f64>, place: &Place) -> Result<Target> {
        if !self.then.is_empty() {
            let fault = place.error("then", "`then` belongs to the first year of a scenario");
            return Err(fault.remedy("Give each year its own entry."));
        }
        self.first(limit, place)
    }

    /// The target of this year, and those of the following ones.
    pub fn all(&self, limit: Option<f64>, place: &Place) -> Result<Vec<Target>> {
        let later = (1..)
            .zip(&self.then)
            .map(|(number, target)| target.single(limit, &place.under(&format!("then.{number}"))));
        std::iter::once(self.first(limit, place))
            .chain(later)
            .collect()
    }

    fn first(&self, limit: Option<f64>, place: &Place) -> Result<Target> {
        let given = [
            ("f", self.f, Goal::F as fn(f64) -> Goal),
            ("f_times", self.f_times, Goal::FTimes),
            ("catch", self.catch, Goal::Catch),
            ("landings", self.landings, Goal::Landings),
            ("next_ssb", self.next_ssb, Goal::NextSsb),
        ];
        let mut goals = Vec::new();
        for (name, value, goal) in given {
            if let Some(value) = value {
                goals.push(goal(place.not_negative(name, value)?));
            }
        }
        match (self.risk, self.below) {
            (Some(risk), below) => goals.push(Goal::Risk {
                risk: place.within("risk", risk, 0.001..=0.999)?,
                below: place.positive("below", place.require("below", below.or(limit))?)?,
            }),
            (None, Some(_)) => place.require("risk", None)?,
            (None, None) => {}
        }
        let [goal] = goals[..] else {
            let remedy = "Give one of `f`, `f_times`, `catch`, `landings`, `next_ssb` and `risk`.";
            let fault = place.error("", "a year needs exactly one target");
            return Err(fault.remedy(remedy));
        };
        if self.by_replicate && matches!(goal, Goal::Risk { .. } | Goal::FTimes(_)) {
            let fault = place.error("by_replicate", "this target is not on a median");
            return Err(fault.remedy("Remove `by_replicate`."));
        }
        Ok(Target {
            goal,
            by_replicate: self.by_replicate,
        })
    }
}
