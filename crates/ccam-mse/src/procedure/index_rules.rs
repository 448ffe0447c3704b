//! Rules that set the TAC from one index (Van Beveren and others 2020).

use super::Procedure;
use super::context::Context;
use super::observed::Observed;
use super::series::{IndexColumn, Series};
use crate::results::Shape;
use ccam_data::{Error, Result};
use ccam_project::Advice;
use ccam_project::numeric::Average;
use serde::Deserialize;

/// The last TAC, times the last index over the geometric mean of those before it.
#[derive(Debug, Clone, Default, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RatioSettings {
    /// The index, or one age of a survey as `NAME_age_3`; it may be left out if the stock has just one.
    index: Option<String>,
    /// The number of last values above the line; 1 by default.
    recent: Option<usize>,
    /// The number of values before the `recent` ones, below the line; 3 by default.
    earlier: Option<usize>,
    /// The lowest and highest ratio; 0.5 and 2 by default.
    limits: Option<(f64, f64)>,
}

#[derive(Debug, Clone)]
pub(crate) struct Ratio {
    index: IndexColumn,
    recent: usize,
    earlier: usize,
    limits: (f64, f64),
}

impl Ratio {
    pub(crate) fn new(settings: &RatioSettings, context: &Context) -> Result<Self> {
        let (place, (low, high)) = (&context.place, settings.limits.unwrap_or((0.5, 2.0)));
        let index = context.index("index", settings.index.as_deref())?;
        let recent = count(context, index, "recent", settings.recent.unwrap_or(1), 0)?;
        Ok(Self {
            index,
            recent,
            earlier: count(
                context,
                index,
                "earlier",
                settings.earlier.unwrap_or(3),
                recent,
            )?,
            limits: (
                place.not_negative("limits", low)?,
                place.within("limits", high, low..=f64::INFINITY)?,
            ),
        })
    }

    fn held(&self, ratio: f64) -> f64 {
        ratio.clamp(self.limits.0, self.limits.1)
    }
}

impl Procedure for Ratio {
    fn advise(&mut self, seen: &Observed) -> Result<Advice> {
        let index = seen.index_at(self.index);
        let recent = Average::Geometric.of(index.latest().take(self.recent));
        let earlier = Average::Geometric.of(index.latest().skip(self.recent).take(self.earlier));
        seen.show("recent index", recent);
        seen.show("earlier index", earlier);
        seen.show("ratio, within its limits", self.held(recent / earlier));
        Ok(Advice::Tac(seen.last_tac() * self.held(recent / earlier)))
    }

    fn shape(&self) -> Option<Shape> {
        Some(Shape::of(
            "Recent / earlier index",
            "TAC / last TAC",
            3.0,
            |ratio| self.held(ratio),
        ))
    }
}

/// A TAC that runs straight from `tac_low` at the low index to `tac_high` at the high one.
#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TargetSettings {
    /// The index, or one age of a survey as `NAME_age_3`; it may be left out if the stock has just one.
    index: Option<String>,
    /// The number of last values whose geometric mean is taken; 3 by default.
    recent: Option<usize>,
    /// The low index, or a list of the years whose geometric mean it is.
    low: Level,
    /// The high index, or a list of the years whose geometric mean it is.
    high: Level,
    /// The TAC at the low index.
    tac_low: f64,
    /// The TAC at the high index and above.
    tac_high: f64,
    /// The TAC below the low index.
    #[serde(default)]
    below: Below,
}

#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(
    untagged,
    expecting = "expected a value of the index, or a list of years"
)]
#[schemars(rename = "IndexLevel")]
enum Level {
    Value(f64),
    Years(Vec<i32>),
}

#[derive(Debug, Clone, Copy, Default, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Below {
    /// No TAC.
    #[default]
    Zero,
    /// `tac_low`.
    Floor,
    /// `tac_low` times (index / low) to this power.
    Power(f64),
}

#[derive(Debug, Clone)]
pub(crate) struct Target {
    index: IndexColumn,
    recent: usize,
    /// The index and the TAC at the low point, and at the high one.
    low: (f64, f64),
    high: (f64, f64),
    below: Below,
}

impl Target {
    pub(crate) fn new(settings: &TargetSettings, context: &Context) -> Result<Self> {
        let place = &context.place;
        let index = context.index("index", settings.index.as_deref())?;
        let level = |name: &str, level: &Level| match level {
            Level::Value(value) => place.positive(name, *value),
            Level::Years(years) => {
                mean_of_years(years, index.of(context.record)).map_err(|e| place.locate(name, e))
            }
        };
        let (low, high) = (level("low", &settings.low)?, level("high", &settings.high)?);
        if high <= low {
            let fault = place.error(
                "high",
                format!("the high index, {high}, is not above the low one, {low}"),
            );
            return Err(fault.remedy("Swap them, or choose other years."));
        }
        if let Below::Power(power) = settings.below {
            place.positive("below", power)?;
        }
        Ok(Self {
            index,
            recent: count(context, index, "recent", settings.recent.unwrap_or(3), 0)?,
            low: (low, place.not_negative("tac_low", settings.tac_low)?),
            high: (high, place.not_negative("tac_high", settings.tac_high)?),
            below: settings.below,
        })
    }

    fn tac(&self, index: f64) -> f64 {
        let ((low, tac_low), (high, tac_high)) = (self.low, self.high);
        match self.below {
            _ if index >= high => tac_high,
            Below::Zero if index < low => 0.0,
            Below::Floor if index < low => tac_low,
            Below::Power(power) if index < low => tac_low * (index / low).powf(power),
            _ => tac_low + (tac_high - tac_low) * (index - low) / (high - low),
        }
    }
}

impl Procedure for Target {
    fn advise(&mut self, seen: &Observed) -> Result<Advice> {
        let index = Average::Geometric.of(seen.index_at(self.index).latest().take(self.recent));
        seen.show("recent index", index);
        seen.show("low index", self.low.0);
        seen.show("high index", self.high.0);
        Ok(Advice::Tac(self.tac(index)))
    }

    fn shape(&self) -> Option<Shape> {
        let low = self.low.0;
        Some(Shape::of(
            "Index / low index",
            "TAC",
            1.2 * self.high.0 / low,
            |x| self.tac(x * low),
        ))
    }
}

/// A number of index values, which the real data must hold beyond those that are `taken`.
fn count(
    context: &Context,
    index: IndexColumn,
    name: &str,
    count: usize,
    taken: usize,
) -> Result<usize> {
    let at_hand = index
        .of(context.record)
        .iter()
        .count()
        .saturating_sub(taken);
    if at_hand == 0 {
        let fault = context.place.error(
            name,
            "the index has too few real values for the first advice",
        );
        return Err(fault.remedy("Give it more past `values`, or choose another index."));
    }
    context
        .place
        .within(name, count as f64, 1.0..=at_hand as f64)
        .map(|_| count)
}

/// Years without a value are left out.
fn mean_of_years(years: &[i32], index: Series) -> Result<f64> {
    let (first, last) = (index.first_year, index.last_year());
    if let Some(year) = years.iter().find(|year| !(first..=last).contains(year)) {
        let remedy = format!("List years from {first} to {last}.");
        return Err(Error::new(format!("{year} is not a year of the data")).remedy(remedy));
    }
    let level = Average::Geometric.of(years.iter().filter_map(|&year| index.get(year)));
    let fault =
        || Error::new("the index has no value in these years").remedy("List years that have one.");
    (level > 0.0).then_some(level).ok_or_else(fault)
}
