//! `[catch.total]`, and the checks that compare it with the catch at age.

use super::format::TotalForm;
use super::reader::Reader;
use super::tables::FleetSettings;
use crate::error::{all, both};
use crate::stock::{CatchLikelihood, Fleet, TotalCatch};
use crate::{Result, Stock, YearAge, YearTable};

/// The SD of the edges of a censored catch, on the log scale.
pub(crate) const DEFAULT_EDGE: f64 = 0.01;
/// A lower bound of 0 has no logarithm, so it becomes this share of the upper.
const OPEN_BOUND: f64 = 1e-6;
/// Bounds closer than this differ only by rounding.
const SAME_BOUND: f64 = 1e-12;

impl Reader<'_> {
    /// Reads the total catch. A year whose total is 0 becomes closed.
    pub(super) fn add_total(&self, settings: &FleetSettings, fleet: &mut Fleet) -> Result<()> {
        let Some(section) = &settings.catch.total else {
            return Ok(());
        };
        let key = settings.key("catch.total");
        let (names, unused, form): (_, &[&str], _) = match section.likelihood {
            TotalForm::Censored => (["lower", "upper"], &["values", "sd"], "censored"),
            TotalForm::Known => (["values"; 2], &["lower", "upper", "sd"], "known"),
            TotalForm::Lognormal => (["values"; 2], &["lower", "upper", "edge"], "lognormal"),
        };
        let [lower, upper] = names.map(|name| self.total_series(&format!("{key}.{name}"), fleet));
        let ((lower, upper), ()) = both(
            both(lower, upper),
            self.unused(&key, unused, &format!("with likelihood = \"{form}\"")),
        )?;
        let mut bounds = self.bounds(&lower, &upper)?;
        let nil: Vec<usize> = (0..bounds.len())
            .filter(|&year| bounds[year].is_some_and(|(_, upper)| upper == 0.0))
            .collect();
        let newly_closed = self.name_years(nil.iter().copied().filter(|&year| !fleet.closed[year]));
        if !newly_closed.is_empty() {
            self.warn(
                &key,
                format!("the catch is 0 in {newly_closed}, so the fishery is taken as closed"),
            );
        }
        for year in nil {
            (bounds[year], fleet.closed[year]) = (None, true);
        }
        fleet.total = Some(match section.likelihood {
            TotalForm::Lognormal => TotalCatch::Lognormal {
                values: bounds
                    .iter()
                    .map(|bounds| bounds.map(|(value, _)| value))
                    .collect(),
                sd: self.new_name(&key, settings.owner.name("log_sd_total_catch"))?,
            },
            _ => TotalCatch::Censored {
                bounds,
                edge: self
                    .positive(&format!("{key}.edge"), section.edge.unwrap_or(DEFAULT_EDGE))?,
            },
        });
        Ok(())
    }

    fn total_series(&self, key: &str, fleet: &Fleet) -> Result<(YearTable<'_>, YearAge)> {
        let mut table = self.table(key)?.clone();
        table.supply(&numbers_times_weight(fleet));
        let values = table.on(self.years.clone(), 0..=0)?;
        // A file that stops short is a slip; NA says that a year is meant to have no total.
        let short = (0..values.years())
            .filter(|&year| fleet.has_catch(year) && table.lacks_year(self.year(year)));
        all([
            table.refuse_gaps(short.map(|year| (self.year(year), 0))),
            self.check_range(&table, &values, f64::INFINITY, "0 or more, or NA"),
        ])?;
        Ok((table, values))
    }

    fn bounds(
        &self,
        lower: &(YearTable, YearAge),
        upper: &(YearTable, YearAge),
    ) -> Result<Vec<Option<(f64, f64)>>> {
        let pair = |year: i32| {
            let row = (year - self.years.start()) as usize;
            (lower.1[(row, 0)], upper.1[(row, 0)])
        };
        let years_where = |holds: &dyn Fn(f64, f64) -> bool| -> Vec<(i32, usize)> {
            self.years
                .clone()
                .filter(|&year| holds(pair(year).0, pair(year).1))
                .map(|year| (year, 0))
                .collect()
        };
        let alone =
            |_, _| "this bound is missing, but the other is not; give both or neither".to_owned();
        all([
            lower.0.refuse_cells(
                &years_where(&|lower, upper| lower.is_nan() && !upper.is_nan()),
                alone,
            ),
            upper.0.refuse_cells(
                &years_where(&|lower, upper| upper.is_nan() && !lower.is_nan()),
                alone,
            ),
            lower.0.refuse_cells(
                &years_where(&|lower, upper| lower > upper * (1.0 + SAME_BOUND)),
                |year, _| {
                    format!(
                        "the lower bound, {}, is above the upper bound, {}",
                        pair(year).0,
                        pair(year).1
                    )
                },
            ),
        ])?;
        let bounds = self
            .years
            .clone()
            .map(pair)
            .map(|(lower, upper)| match lower {
                _ if lower.is_nan() => None,
                0.0 => Some((upper * OPEN_BOUND, upper)),
                _ if lower >= upper * (1.0 - SAME_BOUND) => Some((upper, upper)),
                _ => Some((lower, upper)),
            });
        Ok(bounds.collect())
    }

    /// Warns of catch data that are absent, unused or at odds with each other.
    pub(super) fn review_catch(
        &self,
        settings: &FleetSettings,
        stock: &Stock,
        position: usize,
    ) -> Result<()> {
        let fleet = &stock.fleets[position];
        let (numbers, total) = (settings.key("catch.numbers"), settings.key("catch.total"));
        let years = || 0..self.year_count();
        let last = years()
            .rfind(|&year| stock.has_catch(position, year))
            .ok_or_else(|| {
                self.settings
                    .error(&numbers, "there is no catch in any year of the model")
            })?;
        if self.file.simulation.is_some() {
            return Ok(());
        }
        let sampled = |year: usize| fleet.numbers.row(year).iter().any(|&count| count > 0.0);
        let open = |year: usize| year <= last && !fleet.closed[year];
        let warn = |key: &str, holds: &dyn Fn(usize) -> bool, text: &str| {
            let found = self.name_years(years().filter(|&year| holds(year)));
            if !found.is_empty() {
                self.warn(key, text.replace("{}", &found));
            }
        };
        let has_total = |year: usize| fleet.total_bounds(year).is_some();
        warn(
            &numbers,
            &|year| fleet.closed[year] && (sampled(year) || has_total(year)),
            "the catch of {} is not used, since the fishery is closed",
        );
        warn(
            &numbers,
            &|year| open(year) && !sampled(year) && has_total(year),
            "there is no age sample in {}",
        );
        let blank = |year: usize| {
            !fleet.closed[year]
                && !stock.has_catch(position, year)
                && (year <= last || fleet.numbers.row(year).contains(&0.0))
        };
        warn(
            &numbers,
            &blank,
            "there are no catch data in {}, so F is not 0 there but unknown; list any closure in `closed_years`",
        );
        if fleet.total.is_some() {
            warn(
                &total,
                &|year| open(year) && sampled(year) && !has_total(year),
                "there is no total in {}",
            );
        } else if matches!(fleet.likelihood, CatchLikelihood::Proportions { .. }) {
            self.warn(
                &total,
                "it is not set, and proportions do not tell the size of the catch",
            );
        }
        Ok(())
    }
}

/// Each year's catch weight; missing if an age that other years record is missing.
fn numbers_times_weight(fleet: &Fleet) -> Vec<f64> {
    let (numbers, years) = (&fleet.numbers, 0..fleet.numbers.years());
    let recorded: Vec<usize> = (0..numbers.ages())
        .filter(|&age| years.clone().any(|year| !numbers[(year, age)].is_nan()))
        .collect();
    let weighed = |year: usize, age: usize| match numbers[(year, age)] {
        0.0 => 0.0,
        count => count * fleet.weight[(year, age)],
    };
    years
        .map(|year| recorded.iter().map(|&age| weighed(year, age)).sum())
        .collect()
}
