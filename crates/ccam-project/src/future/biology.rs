//! Future weights, maturity, fecundity and natural mortality.

use super::fitted::Carried;
use super::growth::{Growth, catch_shares};
use crate::biology::Biology;
use crate::finding::Finding;
use crate::numeric::Gaussian;
use crate::past::{Past, recent_mean, recent_rows};
use crate::place::Place;
use crate::random::{Purpose, Streams};
use ccam_data::{Result, YearAge};
use serde::Deserialize;

const DEFAULT_YEARS: usize = 10;

/// How the biology goes on.
#[derive(Debug, Clone, Default, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct BiologySettings {
    /// How each year's values come about.
    model: BiologyModel,
    /// The number of last years that it draws on; 10 by default, and all for growth.
    years: Option<usize>,
    /// A factor for M in every projected year.
    m_times: Option<f64>,
    /// The share of F that comes before spawning, from the last assessed year on.
    f_before_spawning: Option<f64>,
    /// Whether the stock weight is the mean of the fleets' catch weights, weighted by all their past catch.
    stock_weight_from_fleets: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum BiologyModel {
    /// The last year's weights, maturity and fecundity, plus a normal draw with the years' covariance.
    #[default]
    Normal,
    /// The mean of the years.
    Mean,
    /// One of the years, drawn anew each year.
    Resample,
    /// Each cohort's weight grows by ARMA increments. All else stays at its last values.
    Growth,
}

/// The future of one table.
#[derive(Debug, Clone)]
enum Process {
    Constant(Vec<f64>),
    /// Around the last row, within each age's range.
    Normal(Gaussian, Vec<(f64, f64)>),
    Resample(Vec<Vec<f64>>),
    Growth(Growth),
}

#[derive(Debug, Clone)]
struct FutureTable {
    /// Names its random numbers.
    name: String,
    /// From the last fished year to the last assessed one.
    assessed: YearAge,
    process: Process,
}

/// The future of every table.
#[derive(Debug, Clone)]
pub(crate) struct FutureBiology {
    /// In the order of [`Biology::map`].
    tables: Vec<FutureTable>,
    m_times: f64,
    /// Each fleet's share in the stock weight, if that follows the catch weights.
    fleet_shares: Option<Vec<f64>>,
    f_before_spawning: Option<f64>,
}

impl Biology {
    /// The tables that `change` makes of each one, given its name and whether it varies by chance.
    fn map(&self, mut change: impl FnMut(&str, bool, &YearAge) -> YearAge) -> Self {
        let female = self.proportion_female.as_ref();
        let catch_weight = |(fleet, table)| change(&format!("catch_weight_{fleet}"), true, table);
        Self {
            catch_weight: self
                .catch_weight
                .iter()
                .enumerate()
                .map(catch_weight)
                .collect(),
            natural_mortality: change("natural_mortality", false, &self.natural_mortality),
            maturity: change("maturity", true, &self.maturity),
            stock_weight: change("stock_weight", true, &self.stock_weight),
            jan1_weight: change("jan1_weight", true, &self.jan1_weight),
            proportion_female: female.map(|table| change("proportion_female", false, table)),
            fecundity: self
                .fecundity
                .as_ref()
                .map(|table| change("fecundity", true, table)),
            m_before_spawning: change("m_before_spawning", false, &self.m_before_spawning),
            f_before_spawning: change("f_before_spawning", false, &self.f_before_spawning),
            fleet_f_before_spawning: (self.fleet_f_before_spawning.iter())
                .map(|table| change("f_before_spawning", false, table))
                .collect(),
            landed_share: (self.landed_share.iter())
                .map(|table| change("landed_share", false, table))
                .collect(),
        }
    }
}

impl FutureBiology {
    pub(crate) fn new(settings: &BiologySettings, past: &Past, place: &Place) -> Result<Self> {
        let (usual, fewest) = match settings.model {
            BiologyModel::Growth => (past.years(), Growth::FEWEST_YEARS),
            _ => (DEFAULT_YEARS.min(past.years()), 1),
        };
        let years = settings.years.unwrap_or(usual);
        place.within("years", years as f64, fewest as f64..=past.years() as f64)?;
        if past
            .biology
            .catch_weight
            .iter()
            .any(|table| recent_rows(table, 1).is_empty())
        {
            let fault = place.error(
                "",
                "a fleet has no catch weights, so its catch cannot be projected",
            );
            return Err(fault.remedy("Give the fleet's `weight` in the stock file."));
        }
        let mut tables = Vec::new();
        past.biology.map(|name, varies, table| {
            let rows = recent_rows(table, years);
            let last = rows[rows.len() - 1].to_vec();
            let range = |age| {
                let values = || (0..table.years()).map(move |year| table[(year, age)]);
                (
                    values().fold(f64::NAN, f64::min),
                    values().fold(f64::NAN, f64::max),
                )
            };
            let process = match settings.model {
                _ if rows.iter().all(|row| *row == last) => Process::Constant(last.clone()),
                // One year's sample of the sex ratio, or of discards, is too noisy to hold for ever.
                BiologyModel::Normal if ["proportion_female", "landed_share"].contains(&name) => {
                    Process::Constant(recent_mean(table, years))
                }
                BiologyModel::Normal if !varies => Process::Constant(last.clone()),
                BiologyModel::Normal => Process::Normal(
                    Gaussian::of_rows(&rows),
                    (0..table.ages()).map(range).collect(),
                ),
                BiologyModel::Mean => Process::Constant(recent_mean(table, years)),
                BiologyModel::Growth if name.contains("weight") && rows.len() >= fewest => {
                    Process::Growth(Growth::fit(&rows))
                }
                BiologyModel::Growth => Process::Constant(last.clone()),
                BiologyModel::Resample => {
                    // The same years for every table, though a year without catch has no catch weights.
                    let end = past.fished_years.max(1);
                    let rows = (end.saturating_sub(years)..end).map(|year| table.row(year));
                    let known = |row: &[f64]| {
                        if row[0].is_nan() {
                            last.clone()
                        } else {
                            row.to_vec()
                        }
                    };
                    Process::Resample(rows.map(known).collect())
                }
            };
            // A table that stands in for the stock weight stays equal to it.
            let name = if *table == past.biology.stock_weight {
                "stock_weight"
            } else {
                name
            };
            let assessed = YearAge::from_fn(past.unfished_years() + 1, last.len(), |row, age| {
                Some(table[(past.row_of(row), age)])
                    .filter(|value| !value.is_nan())
                    .unwrap_or(last[age])
            });
            tables.push(FutureTable {
                name: name.to_owned(),
                assessed,
                process,
            });
            YearAge::default()
        });
        let share = |share| place.within("f_before_spawning", share, 0.0..=1.0);
        Ok(Self {
            tables,
            fleet_shares: settings
                .stock_weight_from_fleets
                .then(|| catch_shares(past, place))
                .transpose()?,
            m_times: place.within("m_times", settings.m_times.unwrap_or(1.0), 0.0..=100.0)?,
            f_before_spawning: settings.f_before_spawning.map(share).transpose()?,
        })
    }

    /// The growth models that were chosen, if any.
    pub(crate) fn finding(&self, past: &Past) -> Option<Finding> {
        let models = self
            .tables
            .iter()
            .enumerate()
            .filter_map(|(position, table)| {
                // The fleets' tables come first.
                let name = past
                    .fleets
                    .get(position)
                    .map_or(table.name.clone(), |fleet| {
                        format!("catch weight of {fleet}")
                    });
                let is_new = position < past.fleets.len()
                    || self.tables[..position]
                        .iter()
                        .all(|other| other.name != table.name);
                match &table.process {
                    Process::Growth(growth) if is_new => Some((name, growth)),
                    _ => None,
                }
            });
        Some(Growth::finding(models, past.first_age)).filter(|finding| !finding.rows.is_empty())
    }

    /// Tables of `rows` rows, of which the first is the last fished year.
    pub(crate) fn draw(
        &self,
        past: &Past,
        fit: Option<&Carried>,
        rows: usize,
        streams: Streams,
    ) -> Biology {
        let mut tables = self.tables.iter();
        let mut next = || tables.next().map(|table| table.draw(rows, streams));
        let mut biology = past.biology.map(|_, _, _| next().unwrap_or_default());
        fit.into_iter()
            .for_each(|fit| fit.set_biology(&mut biology));
        for row in 1..rows {
            let m = biology.natural_mortality.row_mut(row);
            m.iter_mut().for_each(|m| *m *= self.m_times);
        }
        if let Some(shares) = &self.fleet_shares {
            let weighs_alike = past.biology.jan1_weight == past.biology.stock_weight;
            for cell in (past.unfished_years() + 1..rows)
                .flat_map(|row| (0..past.ages()).map(move |age| (row, age)))
            {
                biology.stock_weight[cell] = shares
                    .iter()
                    .zip(&biology.catch_weight)
                    .map(|(share, weight)| share * weight[cell])
                    .sum();
                if weighs_alike {
                    biology.jan1_weight[cell] = biology.stock_weight[cell];
                }
            }
        }
        if let Some(share) = self.f_before_spawning {
            biology.fleet_f_before_spawning.clear();
            (past.starting_row()..rows)
                .for_each(|row| biology.f_before_spawning.row_mut(row).fill(share));
        }
        biology
    }
}

impl FutureTable {
    fn draw(&self, rows: usize, streams: Streams) -> YearAge {
        let first = self.assessed.years();
        let last = self.assessed.row(first - 1);
        let mut table = YearAge::filled(rows, last.len(), 0.0);
        (0..first).for_each(|row| table.row_mut(row).copy_from_slice(self.assessed.row(row)));
        match &self.process {
            Process::Constant(values) => {
                (first..rows).for_each(|row| table.row_mut(row).copy_from_slice(values))
            }
            Process::Normal(gaussian, ranges) => {
                let mut stream = streams.get(Purpose::Biology, &self.name);
                for row in first..rows {
                    let values = table.row_mut(row);
                    values.copy_from_slice(last);
                    gaussian.add_to(values, &mut stream);
                    for (value, (low, high)) in values.iter_mut().zip(ranges) {
                        *value = value.max(*low).min(*high);
                    }
                }
            }
            Process::Growth(growth) => growth.continue_in(
                &mut table,
                first,
                &mut streams.get(Purpose::Biology, &self.name),
            ),
            Process::Resample(years) => {
                // Every table takes the same year.
                let mut stream = streams.get(Purpose::Biology, "");
                for row in first..rows {
                    table
                        .row_mut(row)
                        .copy_from_slice(&years[stream.position(years.len())]);
                }
            }
        }
        table
    }
}
