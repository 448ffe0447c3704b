//! What a short-term forecast assumes, as a user writes it.

use super::target::{Goal, Target, TargetSettings};
use crate::place::Place;
use ccam_data::{Result, Stock};
use indexmap::IndexMap;
use serde::Deserialize;
use std::ops::Range;

const MOST_REPLICATES: f64 = 200_000.0;

/// The `[forecast]` of an advice file.
#[derive(Debug, Clone, Default, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ShortTermSettings {
    /// The year whose estimates the replicates start from: the last model year (the default), or the one
    /// before.
    base_year: Option<i32>,
    /// The number of replicates; 10,000 by default.
    replicates: Option<usize>,
    /// The seed of the random numbers, which all scenarios share; 1 by default.
    pub(super) seed: Option<u64>,
    /// Whether anything is drawn; true by default. If not, resampling gives way to the arithmetic mean.
    noise: Option<bool>,
    /// Whether log F takes its fitted random steps; true by default.
    pub(super) f_noise: Option<bool>,
    /// How later recruits follow from `recruitment_years`; `resample` by default.
    pub(super) recruitment: Recruits,
    /// The first and last year of the recruitments that later years draw on; the last 10 by default.
    pub(super) recruitment_years: Option<(i32, i32)>,
    /// The years whose mean weights, maturity, M, landed shares and spawning times stand in where a year
    /// has no data; the last 5 by default.
    pub(super) biology_years: Option<(i32, i32)>,
    /// After the base year, selectivity is the mean F at age of these years over its Fbar. F then has no
    /// noise.
    pub(super) selectivity_years: Option<(i32, i32)>,
    /// The target of each year from the base year to Y - 1; `f_times = 1` by default.
    in_year: IndexMap<String, TargetSettings>,
}

/// How the recruits after the base year follow from the pool.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Recruits {
    /// One of them, drawn at random.
    #[default]
    Resample,
    /// Their geometric mean.
    GeometricMean,
    /// Their arithmetic mean.
    ArithmeticMean,
}

impl ShortTermSettings {
    /// Whether anything is drawn.
    pub fn has_noise(&self) -> bool {
        self.noise.unwrap_or(true)
    }

    /// The year whose fitted states the replicates start from.
    pub fn base_year(&self, stock: &Stock, place: &Place) -> Result<i32> {
        let (last, year) = (stock.last_year(), self.base_year);
        let earliest = (last - 1).max(stock.first_year + 1);
        let year = year.unwrap_or(last);
        place.within("base_year", year.into(), earliest.into()..=last.into())?;
        Ok(year)
    }

    pub(super) fn replicates(&self, place: &Place) -> Result<usize> {
        let of_chance = [
            ("replicates", self.replicates.is_some()),
            ("seed", self.seed.is_some()),
            ("f_noise", self.f_noise == Some(true)),
        ];
        match of_chance.iter().find(|(_, is_set)| *is_set) {
            _ if self.has_noise() => {}
            None => return Ok(1),
            Some((name, _)) => {
                let fault = place.error(name, format!("`{name}` plays no part without noise"));
                return Err(fault.remedy("Remove it, or remove `noise = false`."));
            }
        }
        if self.f_noise == Some(true) && self.selectivity_years.is_some() {
            let fault = place.error("f_noise", "F has no noise under a mean selectivity");
            return Err(fault.remedy("Remove `f_noise` or `selectivity_years`."));
        }
        let count = self.replicates.unwrap_or(10_000);
        place.within("replicates", count as f64, 2.0..=MOST_REPLICATES)?;
        Ok(count)
    }

    /// The target of each year before the advice year. F stays as it is where none is given.
    pub fn interim(
        &self,
        years: Range<i32>,
        limit: Option<f64>,
        place: &Place,
    ) -> Result<Vec<Target>> {
        let place = place.under("in_year");
        let mut targets = vec![Goal::FTimes(1.0).into(); years.len()];
        for (name, target) in &self.in_year {
            let Some(position) = years.clone().position(|year| year.to_string() == *name) else {
                let message = format!("{name} is not between the base year and the advice year");
                let remedy = format!("Give a year from {} to {}.", years.start, years.end - 1);
                return Err(place.error(name, message).remedy(remedy));
            };
            targets[position] = target.single(limit, &place.under(name))?;
        }
        Ok(targets)
    }
}
