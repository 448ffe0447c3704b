//! Reads a stock's past from the plain tables of another assessment program.

use super::Past;
use crate::biology::Biology;
use crate::future::history::HistorySettings;
use crate::pattern::{Pattern, fbar, mean_pattern};
use crate::place::Place;
use ccam_data::stock::{ReferencePointSettings, Units};
use ccam_data::{Faults, Result, TableSource, YearAge};
use indexmap::IndexMap;
use serde::Deserialize;
use std::ops::RangeInclusive;

/// The estimates of another assessment program. Each table is given as in a stock file.
#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TableSettings {
    /// Numbers on 1 January, by year and age. They settle the years and the ages.
    numbers: TableSource,
    /// Cuts the tables short.
    last_year: Option<i32>,
    /// The first and last age that Fbar averages; all ages by default.
    fbar_ages: Option<(usize, usize)>,
    /// Whether the oldest age keeps its own survivors; true by default.
    plus_group: Option<bool>,
    /// M, per year.
    natural_mortality: TableSource,
    /// The proportion mature.
    maturity: TableSource,
    /// Weight at spawning.
    stock_weight: TableSource,
    /// Weight on 1 January; the stock weight by default.
    jan1_weight: Option<TableSource>,
    /// The share of the year's M that comes before spawning; 0 by default.
    m_before_spawning: Option<TableSource>,
    /// The share of the year's F that comes before spawning; 0 by default.
    f_before_spawning: Option<TableSource>,
    /// The fleets, by name.
    fleet: IndexMap<String, FleetSettings>,
    /// The standard error of the last year's log numbers at each age.
    pub(crate) log_numbers_sd: Option<TableSource>,
    /// In place of `log_numbers_sd`, a file with a covariance: a column of ages, then a column for each age.
    pub(crate) covariance: Option<String>,
    /// In place of `log_numbers_sd`: errors of the whole history, from which the numbers are rebuilt.
    pub(crate) history: Option<HistorySettings>,
    /// How reference points are worked out, as in a stock file.
    #[serde(default)]
    pub(crate) reference_points: ReferencePointSettings,
    /// The units that reports name.
    #[serde(default)]
    pub(crate) units: Units,
}

#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
struct FleetSettings {
    /// F by year and age. If it ends a year before the numbers, the projection fishes that year.
    f: Option<TableSource>,
    /// Its future F at age, relative to the other fleets'; its last F by default.
    selectivity: Option<TableSource>,
    /// Mean weight in the catch.
    catch_weight: TableSource,
}

/// Lays tables on the years and ages of the numbers.
struct Reader {
    years: RangeInclusive<i32>,
    ages: RangeInclusive<usize>,
}

impl Reader {
    /// A table of values from 0 to `highest`. With `may_end_early`, its last row may be missing.
    fn read(
        &self,
        source: &TableSource,
        (place, name): (&Place, &str),
        highest: f64,
        may_end_early: bool,
    ) -> Result<YearAge> {
        let table = source.at_age(place.settings(), &place.key(name))?;
        let (first, last) = (*self.years.start(), *self.years.end());
        let values = table.on(first..=last, self.ages.clone())?;
        let ends_early = may_end_early && values.row(values.years() - 1).iter().all(|v| v.is_nan());
        table.complete_on(first..=last - i32::from(ends_early), self.ages.clone())?;
        let Some(cell) = values.values().iter().position(|&v| v < 0.0 || v > highest) else {
            return Ok(values);
        };
        let (year, age) = (first + (cell / values.ages()) as i32, cell % values.ages());
        let fault = match values.values()[cell] {
            value if value < 0.0 => format!("{value} is negative"),
            value => format!("{value} is above {highest}"),
        };
        Err(table.error(year, self.ages.start() + age, fault))
    }

    /// A table whose last row, if missing, repeats the one before.
    fn biology(&self, source: &TableSource, at: (&Place, &str), highest: f64) -> Result<YearAge> {
        let mut table = self.read(source, at, highest, self.years.clone().count() > 1)?;
        let last = table.years() - 1;
        if table[(last, 0)].is_nan() {
            let known = table.row(last - 1).to_vec();
            table.row_mut(last).copy_from_slice(&known);
        }
        Ok(table)
    }
}

impl Past {
    /// The setting `name`, which has a value from 0 to `highest` for each age of the last year.
    pub(crate) fn at_age(
        &self,
        source: &TableSource,
        place: &Place,
        name: &str,
        highest: f64,
    ) -> Result<Vec<f64>> {
        let reader = Reader {
            years: self.last_year()..=self.last_year(),
            ages: self.first_age..=self.first_age + self.ages() - 1,
        };
        Ok(reader
            .read(source, (place, name), highest, false)?
            .row(0)
            .to_vec())
    }
}

impl TableSettings {
    pub(crate) fn read(&self, place: &Place) -> Result<Past> {
        let reader = self.reader(place)?;
        let numbers = reader.read(&self.numbers, (place, "numbers"), f64::MAX, false)?;
        let (years, ages, first_age) = (numbers.years(), numbers.ages(), *reader.ages.start());
        place.require("fleet", self.fleet.first())?;
        let biology = self.biology(&reader, place)?;
        let mut f = Vec::new();
        for (name, fleet) in &self.fleet {
            let at = (&place.under("fleet").under(name), "f");
            f.push(match &fleet.f {
                Some(source) => reader.read(source, at, 100.0, true)?,
                None => YearAge::filled(years, ages, f64::NAN),
            });
        }
        let is_open = |f: &YearAge| f[(years - 1, 0)].is_nan();
        if f.iter().any(|other| is_open(other) != is_open(&f[0])) {
            let fault = place.error("fleet", "only some fleets have an F in the last year");
            return Err(fault.remedy("Give every fleet's `f` for the same years."));
        }
        let mut past = Past {
            first_year: *reader.years.start(),
            first_age,
            plus_group: self.plus_group.unwrap_or(true),
            fbar_ages: (0, ages - 1),
            numbers,
            fished_years: years - usize::from(is_open(&f[0])),
            fleets: self.fleet.keys().cloned().collect(),
            f,
            pattern: Pattern::default(),
            catch_over_reported: None,
            fishing_row: 0,
            model: None,
            states: Vec::new(),
            parameters: Vec::new(),
            biology,
        };
        if let Some(ages) = self.fbar_ages {
            past.fbar_ages = past.positions(ages, place, "fbar_ages")?;
        }
        past.pattern = Pattern::open(self.pattern(&past, 1, place)?);
        Ok(past)
    }

    /// The given selectivities, or else the mean pattern of the last `years` years that were fished.
    pub(crate) fn pattern(
        &self,
        past: &Past,
        years: usize,
        place: &Place,
    ) -> Result<Vec<Vec<f64>>> {
        let reader = Reader {
            years: past.last_year()..=past.last_year(),
            ..self.reader(place)?
        };
        let fished = (0..past.years()).rev().map(|row| past.f_in(row));
        let fished = fished.filter(|f| fbar(f, past.fbar_ages) > 0.0);
        let mut recent: Vec<_> = fished.take(years.max(1)).collect();
        if recent.is_empty() {
            recent.push(vec![vec![f64::NAN; past.ages()]; past.fleets.len()]);
        }
        for (position, (name, fleet)) in self.fleet.iter().enumerate() {
            if let Some(source) = &fleet.selectivity {
                let at = (&place.under("fleet").under(name), "selectivity");
                let given = reader.read(source, at, f64::MAX, false)?;
                recent
                    .iter_mut()
                    .for_each(|f| f[position] = given.row(0).to_vec());
            }
        }
        if !recent.iter().all(|f| fbar(f, past.fbar_ages) > 0.0) {
            let fault = place.error("fleet", "nothing says how the ages of Fbar are fished");
            return Err(fault.remedy("Give every fleet an `f` or a `selectivity` above 0."));
        }
        Ok(mean_pattern(&recent, past.fbar_ages))
    }

    fn reader(&self, place: &Place) -> Result<Reader> {
        let numbers = self
            .numbers
            .at_age(place.settings(), &place.key("numbers"))?;
        let ages = numbers.ages().filter(|ages| ages.start() < ages.end());
        let Some((years, ages)) = numbers.years().zip(ages) else {
            let remedy =
                "Give a file with a row for each year and a column for each of two or more ages.";
            return Err(place
                .error("numbers", "the numbers lack years or ages")
                .remedy(remedy));
        };
        let (first, last) = years.into_inner();
        let cut = self.last_year.unwrap_or(last);
        place.within("last_year", cut.into(), first.into()..=last.into())?;
        Ok(Reader {
            years: first..=cut,
            ages,
        })
    }

    fn biology(&self, reader: &Reader, place: &Place) -> Result<Biology> {
        let (mut faults, zero) = (Faults::default(), TableSource::from(0.0));
        let mut read = |source: &TableSource, place: &Place, name: &str, highest: f64| {
            faults
                .keep(reader.biology(source, (place, name), highest))
                .unwrap_or_default()
        };
        let stock_weight = read(&self.stock_weight, place, "stock_weight", f64::MAX);
        let shares = [&self.m_before_spawning, &self.f_before_spawning];
        let shares = shares.map(|share| share.as_ref().unwrap_or(&zero));
        let biology = Biology {
            natural_mortality: read(&self.natural_mortality, place, "natural_mortality", 100.0),
            maturity: read(&self.maturity, place, "maturity", 1.0),
            jan1_weight: match &self.jan1_weight {
                Some(source) => read(source, place, "jan1_weight", f64::MAX),
                None => stock_weight.clone(),
            },
            stock_weight,
            proportion_female: None,
            fecundity: None,
            landed_share: Vec::new(),
            m_before_spawning: read(shares[0], place, "m_before_spawning", 1.0),
            f_before_spawning: read(shares[1], place, "f_before_spawning", 1.0),
            fleet_f_before_spawning: Vec::new(),
            catch_weight: (self.fleet.iter())
                .map(|(name, fleet)| {
                    let place = place.under("fleet").under(name);
                    read(&fleet.catch_weight, &place, "catch_weight", f64::MAX)
                })
                .collect(),
        };
        faults.finish().map(|()| biology)
    }
}
