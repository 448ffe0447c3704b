//! A rule that steps from the last TAC by the level and the trend of several indices
//! (Rademeyer and Butterworth 2024).

use super::Procedure;
use super::context::Context;
use super::observed::Observed;
use super::series::{IndexColumn, Series};
use crate::results::Shape;
use ccam_data::Result;
use ccam_project::Advice;
use ccam_project::numeric::mean;
use indexmap::IndexMap;
use serde::Deserialize;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The last TAC, times the mean of 1 + gain (J - 1) and 1 + slope gain (slope - slope target).
#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TargetSlopeSettings {
    /// The weight of each index, by name.
    #[serde(default)]
    weight: IndexMap<String, f64>,
    /// The SD of each index that has no `weight`. It weighs 1 / SD^2.
    #[serde(default)]
    sd: IndexMap<String, f64>,
    /// The first and last year whose mean is each index's target.
    target_years: (i32, i32),
    /// A factor for the targets; 1 by default.
    target_times: Option<f64>,
    /// The number of last calendar years of data whose mean, over the target, gives J; 3 by default.
    recent_years: Option<usize>,
    /// The response to J, the indices' recent level over their targets.
    gain: f64,
    /// The number of last calendar years of data through which the slope of the log index runs; 5 by default.
    slope_years: Option<usize>,
    /// The slope at which the slope's half of the rule keeps the TAC; 0 by default.
    #[serde(default)]
    slope_target: f64,
    /// The response to a slope above `switch_at`.
    slope_gain_up: f64,
    /// The response to a slope at or below `switch_at`.
    slope_gain_down: f64,
    /// The slope that parts the two slope gains; 0 by default.
    #[serde(default)]
    switch_at: f64,
    /// A factor for the result, before any limit on the TAC; 1 by default.
    multiplier: Option<f64>,
}

#[derive(Debug)]
struct Member {
    name: String,
    column: IndexColumn,
    weight: f64,
    target: f64,
}

#[derive(Debug)]
pub(crate) struct TargetSlope {
    settings: TargetSlopeSettings,
    members: Vec<Member>,
    recent_years: i32,
    slope_years: i32,
    multiplier: f64,
}

impl TargetSlope {
    pub(crate) fn new(settings: &TargetSlopeSettings, context: &Context) -> Result<Self> {
        let (place, (from, to)) = (&context.place, settings.target_years);
        let target_times = place.positive("target_times", settings.target_times.unwrap_or(1.0))?;
        let weights = settings
            .weight
            .iter()
            .map(|(name, &weight)| ("weight", name, weight, weight));
        let sds = settings
            .sd
            .iter()
            .map(|(name, &sd)| ("sd", name, sd, sd.powi(-2)));
        let mut members = Vec::<Member>::new();
        for (table, name, given, weight) in weights.chain(sds) {
            let context = context.under(table);
            let column = context.index(name, Some(name))?;
            context.place.within(name, given, 1e-6..=1e12)?;
            if members.iter().any(|member| member.column == column) {
                return Err(context
                    .place
                    .error(name, "this index has a `weight` too")
                    .remedy("Keep one of the two."));
            }
            let index = column.of(context.record);
            let level = mean(window(index, from..=to).map(|(_, value)| value));
            if level.is_nan() || to > index.last_year().max(context.record.next_year() - 1) {
                let fault = place.error(
                    "target_years",
                    format!("{from} to {to} are not past years in which `{name}` has a value"),
                );
                return Err(fault.remedy("Choose other years, or leave the index out."));
            }
            members.push(Member {
                name: name.clone(),
                column,
                weight,
                target: target_times * level,
            });
        }
        place.require("weight", members.first())?;
        place.not_negative("gain", settings.gain)?;
        place.not_negative("slope_gain_up", settings.slope_gain_up)?;
        place.not_negative("slope_gain_down", settings.slope_gain_down)?;
        let years = |name, count: usize, fewest| place.within(name, count as f64, fewest..=100.0);
        Ok(Self {
            members,
            recent_years: years("recent_years", settings.recent_years.unwrap_or(3), 1.0)? as i32,
            slope_years: years("slope_years", settings.slope_years.unwrap_or(5), 2.0)? as i32,
            multiplier: place.not_negative("multiplier", settings.multiplier.unwrap_or(1.0))?,
            settings: settings.clone(),
        })
    }

    /// The weighted mean of a measure, over the indices that have it; NaN if none does.
    fn combined(
        &self,
        seen: &Observed,
        label: &str,
        measure: impl Fn(&Member, Series) -> f64,
    ) -> f64 {
        let (mut sum, mut weights) = (0.0, 0.0);
        for member in &self.members {
            let value = measure(member, seen.index_at(member.column));
            seen.show(format_args!("{label} of {}", member.name), value);
            if !value.is_nan() {
                sum += member.weight * value;
                weights += member.weight;
            }
        }
        seen.show(label, sum / weights);
        sum / weights
    }

    /// What each half makes of a TAC of 1. A half without data keeps the TAC.
    fn halves(&self, level: f64, slope: f64) -> [f64; 2] {
        let rule = &self.settings;
        let slope_gain = if slope > rule.switch_at {
            rule.slope_gain_up
        } else {
            rule.slope_gain_down
        };
        let steps = [
            rule.gain * (level - 1.0),
            slope_gain * (slope - rule.slope_target),
        ];
        steps.map(|step| if step.is_nan() { 1.0 } else { 1.0 + step })
    }

    fn factor(&self, halves: [f64; 2]) -> f64 {
        (self.multiplier * mean(halves)).max(0.0)
    }
}

impl Procedure for Arc<TargetSlope> {
    fn advise(&mut self, seen: &Observed) -> Result<Advice> {
        let last = |years: i32| seen.last_data_year() - years + 1..=seen.last_data_year();
        let level = self.combined(seen, "J", |member, index| {
            mean(window(index, last(self.recent_years)).map(|(_, value)| value)) / member.target
        });
        let slope = self.combined(seen, "slope", |_, index| {
            log_slope(window(index, last(self.slope_years)))
        });
        let halves = self.halves(level, slope);
        seen.show("TAC by the target", seen.last_tac() * halves[0]);
        seen.show("TAC by the slope", seen.last_tac() * halves[1]);
        seen.show("multiplier", self.multiplier);
        Ok(Advice::Tac(seen.last_tac() * self.factor(halves)))
    }

    fn shape(&self) -> Option<Shape> {
        let factor = |level| self.factor(self.halves(level, 0.0));
        Some(Shape::of(
            "Indices / target, with no trend",
            "TAC / last TAC",
            3.0,
            factor,
        ))
    }
}

/// The years of a span that have a value, with that value.
fn window(index: Series<'_>, years: RangeInclusive<i32>) -> impl Iterator<Item = (f64, f64)> {
    let held = (*years.start()).max(index.first_year)..=(*years.end()).min(index.last_year());
    held.filter_map(move |year| Some((f64::from(year - index.first_year), index.get(year)?)))
}

/// The least-squares slope of the log values; NaN of fewer than two.
fn log_slope(points: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (mut count, mut x, mut y, mut xx, mut xy) = (0.0, 0.0, 0.0, 0.0, 0.0);
    for (year, log) in points.map(|(year, value)| (year, value.ln())) {
        (count, x, y, xx, xy) = (
            count + 1.0,
            x + year,
            y + log,
            xx + year * year,
            xy + year * log,
        );
    }
    if count < 2.0 {
        f64::NAN
    } else {
        (count * xy - x * y) / (count * xx - x * x)
    }
}
