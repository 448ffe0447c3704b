//! The `data` of a saved fit. SAM reads every table by position, whatever its dimnames.

use super::fit::{Fit, changed};
use crate::r_data::Object;
use crate::sam::config::Config;
use crate::sam::data::{CatchTables, Kind, SamData, Series};
use crate::stock::{Landings, Measure, TagRecord};
use crate::stock_file::names::{ONLY_FLEET, slug};
use crate::{Error, Result, YearAge, limits, words};
use std::collections::BTreeMap;

const CATCH: i32 = 0;
const SURVEY: i32 = 2;
const WITHOUT_AGES: i32 = 3;
const TAGS: i32 = 5;
const SPAWNING: i32 = 6;
const SUM: i32 = 7;

/// A fit's data, with the model's years and ages.
struct Reader<'a> {
    fit: &'a Fit<'a>,
    config: &'a Config,
    first_year: i32,
    years: usize,
    ages: &'a [usize],
    types: Vec<i32>,
    /// A row for each observation: its year, its series from 1, its age, and more for tags.
    aux: YearAge,
}

/// One layer of an array of two or three dimensions, which R keeps column after column.
pub(super) fn layer(array: &Object, layer: usize) -> Option<YearAge> {
    let (rows, columns) = match array.dimensions()?[..] {
        [rows, columns] if layer == 0 => (rows, columns),
        [rows, columns, layers] if layer < layers => (rows, columns),
        _ => return None,
    };
    let numbers = array
        .numbers()
        .get(layer * rows * columns..(layer + 1) * rows * columns)?;
    (!numbers.is_empty())
        .then(|| YearAge::from_fn(rows, columns, |row, column| numbers[column * rows + row]))
}

/// The shortest number whose log is this, so that a table shows the values as they were typed.
fn undo_log(log: f64) -> f64 {
    let rounded = |digits: usize| format!("{:.digits$e}", log.exp()).parse::<f64>().ok();
    let is_same = |value: &f64| (value.ln() - log).abs() <= 2.0 * f64::EPSILON * log.abs().max(1.0);
    rounded(11).filter(is_same).unwrap_or(log.exp())
}

/// A smoother can leave a share a hair outside its range.
fn without_rounding_error(share: f64) -> f64 {
    let within = share.clamp(0.0, 1.0);
    if (share - within).abs() < 1e-9 {
        within
    } else {
        share
    }
}

impl Fit<'_> {
    pub(super) fn data(&self, config: &Config) -> Result<SamData> {
        let years = self.numbers(&["data", "years"]);
        let in_turn = years.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
        if !(limits::FEWEST_YEARS..=limits::YEARS).contains(&years.len())
            || !in_turn
            || !(0.0..=limits::LAST_YEAR.into()).contains(&years[0])
        {
            return Err(changed("data$years is not a run of calendar years"));
        }
        if !self.numbers(&["data", "RecruitClimate"]).is_empty() {
            return Err(Error::new("ccam does not import covariates of recruitment").at("data$RecruitClimate")
                .remedy("Fit the model in SAM without them, import that, and add a [[recruitment.covariate]]."));
        }
        let aux = self.at(&["data", "aux"]).and_then(|aux| layer(aux, 0));
        let aux = aux.filter(|aux| {
            aux.ages() >= 3 && aux.years() == self.numbers(&["data", "logobs"]).len()
        });
        let ages = config.ages((0, 0))?;
        let reader = Reader {
            fit: self,
            config,
            first_year: years[0] as i32,
            years: years.len(),
            ages: &ages,
            types: self
                .numbers(&["data", "fleetTypes"])
                .iter()
                .map(|&code| code as i32)
                .collect(),
            aux: aux.ok_or_else(|| changed("data$aux lacks a row for each of data$logobs"))?,
        };
        Ok(SamData {
            first_year: reader.first_year,
            years: reader.years,
            main_ages: (0, 0),
            natural_mortality: reader.table("natMor", 0)?,
            maturity: reader.table("propMat", 0)?.map(without_rounding_error),
            stock_weight: reader.table("stockMeanWeight", 0)?,
            m_before_spawning: reader.table("propM", 0)?,
            series: reader.all_series()?,
            ages,
        })
    }
}

impl Reader<'_> {
    /// A table of biology, or one catch fleet's layer of it, on the model's ages.
    fn table(&self, name: &str, fleet: usize) -> Result<YearAge> {
        let table = self
            .fit
            .at(&["data", name])
            .and_then(|array| layer(array, fleet));
        match table
            .filter(|table| table.ages() >= self.ages.len() && table.years() <= limits::YEARS)
        {
            Some(table) => Ok(YearAge::from_fn(
                table.years(),
                self.ages.len(),
                |year, age| table[(year, age)],
            )),
            None => Err(changed(format!(
                "data${name} lacks a table with a column for each age"
            ))),
        }
    }

    /// The value that a series has in a vector.
    fn value(&self, name: &str, position: usize) -> Result<f64> {
        let value = self.fit.numbers(&["data", name]).get(position).copied();
        value.ok_or_else(|| changed(format!("data${name} is too short")))
    }

    /// How many earlier series have the type of this one.
    fn rank(&self, row: usize) -> usize {
        self.types[..row]
            .iter()
            .filter(|&&other| other == self.types[row])
            .count()
    }

    fn all_series(&self) -> Result<Vec<Series>> {
        if !self.types.contains(&CATCH) || self.types.len() > limits::SERIES {
            return Err(changed(format!(
                "data$fleetTypes has no catch fleet, or more than {} fleets",
                limits::SERIES
            )));
        }
        let mut all: Vec<Series> = Vec::new();
        for row in 0..self.types.len() {
            let stem = self.name(row);
            let numbered = (2..).map(|number| format!("{stem}_no{number}"));
            let mut names = std::iter::once(stem.clone()).chain(numbered);
            let name = names.find(|name| all.iter().all(|other| other.name != *name));
            all.push(self.series(row, name.unwrap_or_default())?);
        }
        Ok(all)
    }

    fn name(&self, row: usize) -> String {
        let names = self
            .fit
            .at(&["data"])
            .and_then(|data| data.attribute("fleetNames"));
        let given: String = names
            .and_then(|names| names.string(row))
            .unwrap_or("")
            .chars()
            .take(60)
            .collect();
        let (given, number) = (slug(&given), self.rank(row) + 1);
        // SAM makes up these names for catch fleets.
        let is_made_up = given.is_empty()
            || ["fleet_w_o_effort", "residual_catch", ONLY_FLEET]
                .iter()
                .any(|stem| given.starts_with(stem));
        match self.types[row] {
            CATCH if self.types.iter().filter(|&&code| code == CATCH).count() == 1 => {
                ONLY_FLEET.to_owned()
            }
            CATCH if is_made_up => format!("fleet_{number}"),
            _ if given.is_empty() => format!("series_{}", row + 1),
            _ => given,
        }
    }

    /// The rows of `aux` that a series has.
    fn observations(&self, row: usize) -> impl Iterator<Item = usize> {
        (0..self.aux.years())
            .filter(move |&observation| self.aux[(observation, 1)] == (row + 1) as f64)
    }

    fn year_of(&self, observation: usize) -> Result<usize> {
        let position = self.aux[(observation, 0)] - f64::from(self.first_year);
        match (0.0..self.years as f64).contains(&position) {
            true => Ok(position as usize),
            false => Err(changed(format!(
                "row {} of data$aux lies outside data$years",
                observation + 1
            ))),
        }
    }

    fn series(&self, row: usize, name: String) -> Result<Series> {
        let (kind, ages) = (self.kind(row)?, self.ages_of(row)?);
        let mut values = YearAge::filled(self.years, ages.len().max(1), f64::NAN);
        let mut weights = values.clone();
        let (logs, given) = (
            self.fit.numbers(&["data", "logobs"]),
            self.fit.numbers(&["data", "weight"]),
        );
        for observation in self.observations(row).filter(|_| self.types[row] != TAGS) {
            let age = self.aux[(observation, 2)];
            let column = ages
                .iter()
                .position(|&own| own as f64 == age)
                .or(ages.is_empty().then_some(0));
            let cell = match (self.year_of(observation)?, column) {
                (year, Some(column)) if values[(year, column)].is_nan() => (year, column),
                _ => {
                    return Err(changed(format!(
                        "row {} of data$aux repeats another, or has an age that its fleet lacks",
                        observation + 1
                    )));
                }
            };
            values[cell] = if logs[observation].is_finite() {
                undo_log(logs[observation])
            } else {
                0.0
            };
            let weight = given.get(observation).copied().unwrap_or(f64::NAN);
            if values[cell] > 0.0 || (weight > 0.0 && weight.is_finite()) {
                weights[cell] = weight;
            }
        }
        Ok(Series {
            correlations: self.correlations(row, ages.len())?,
            weights: Some(weights)
                .filter(|weights| weights.values().iter().any(|weight| !weight.is_nan())),
            name,
            kind,
            ages,
            values,
        })
    }

    fn ages_of(&self, row: usize) -> Result<Vec<usize>> {
        let (first, last) = match self.types[row] {
            WITHOUT_AGES | TAGS => return Ok(Vec::new()),
            SPAWNING if self.ages[0] != 0 => {
                return Err(self.config.error("minAge", "a spawning index in parts needs a first age of 0, since SAM takes it off the periods"));
            }
            SPAWNING => (
                0.0,
                self.value("maxWeek", self.rank(row))? - self.value("minWeek", self.rank(row))?,
            ),
            _ => (
                self.value("minAgePerFleet", row)?,
                self.value("maxAgePerFleet", row)?,
            ),
        };
        match 0.0 <= first && first <= last && last <= limits::AGES as f64 {
            true => Ok((first as usize..=last as usize).collect()),
            false => Err(changed(format!(
                "fleet {} has the ages {first} to {last}",
                row + 1
            ))),
        }
    }

    fn kind(&self, row: usize) -> Result<Kind> {
        Ok(match self.types[row] {
            CATCH => {
                let table = |name| self.table(name, self.rank(row));
                Kind::Catch(Box::new(CatchTables {
                    weight: table("catchMeanWeight")?,
                    f_before_spawning: table("propF")?,
                    landings: Landings {
                        share: table("landFrac").unwrap_or_default(),
                        weight: table("landMeanWeight").unwrap_or_default(),
                        discard_weight: table("disMeanWeight").unwrap_or_default(),
                    },
                }))
            }
            SURVEY | WITHOUT_AGES => Kind::Survey {
                timing: Some(self.timing(row)?),
                likely: Measure::Ssb,
            },
            TAGS => Kind::Tags(self.tags(row)?),
            SPAWNING => Kind::SpawningArea,
            SUM => {
                let key = self
                    .fit
                    .at(&["data", "sumKey"])
                    .and_then(|key| layer(key, 0));
                let key = key
                    .filter(|key| row < key.years())
                    .ok_or_else(|| changed("data$sumKey lacks a row for a sum of fleets"))?;
                Kind::Sum(
                    (0..key.ages())
                        .filter(|&other| key[(row, other)] == 1.0)
                        .collect(),
                )
            }
            other => {
                return Err(Error::new(format!("ccam does not have fleets of type {other}, which fleet {} is", row + 1))
                    .at("data$fleetTypes")
                    .remedy("It has 0 (catch), 2 (survey), 3 (index without ages), 5 (tags), 6 (spawning index) and 7 (sum of fleets)."));
            }
        })
    }

    fn timing(&self, row: usize) -> Result<f64> {
        if self.fit.at(&["data", "sampleTimesStart"]).is_none() {
            return self.value("sampleTimes", row);
        }
        let (start, end) = (
            self.value("sampleTimesStart", row)?,
            self.value("sampleTimesEnd", row)?,
        );
        if start != end && self.types[row] == SURVEY {
            return Err(Error::new(format!(
                "ccam does not have a survey over a span of the year, which fleet {} is",
                row + 1
            ))
            .at("data$sampleTimesEnd"));
        }
        Ok(start.midpoint(end))
    }

    fn tags(&self, row: usize) -> Result<Vec<(usize, TagRecord)>> {
        let counts = self.fit.numbers(&["data", "logobs"]);
        let (mut records, mut empty) = (Vec::new(), 0);
        for observation in self.observations(row) {
            let &[_, _, age, recapture_year, _, scanned, released, kind, ..] =
                self.aux.row(observation)
            else {
                return Err(changed("data$aux lacks the columns of tags"));
            };
            if !(age >= self.ages[0] as f64 && kind >= 1.0) {
                return Err(changed(format!(
                    "the tags in row {} of data$aux have no type, or an age below conf$minAge",
                    observation + 1
                )));
            }
            let record = TagRecord {
                year: self.year_of(observation)?,
                age: (age as usize - self.ages[0]).min(self.ages.len() - 1),
                recapture_year: recapture_year as i32,
                released: released.trunc(),
                scanned: scanned.trunc(),
                recaptured: counts[observation],
            };
            match record.released > 0.0 && record.scanned > 0.0 && !record.recaptured.is_nan() {
                true => records.push((kind as usize - 1, record)),
                false => empty += 1,
            }
        }
        if empty > 0 {
            self.config.warn(format!(
                "{} of tags left out, with no count, or with no fish released or scanned",
                words::count(empty, "record")
            ));
        }
        Ok(records)
    }

    fn correlations(&self, row: usize, size: usize) -> Result<BTreeMap<usize, YearAge>> {
        let matrices = self
            .fit
            .at(&["data", "corList"])
            .map_or(&[][..], Object::items);
        let positions = self
            .fit
            .at(&["data", "idxCor"])
            .filter(|_| !matrices.is_empty() && size > 1);
        let Some(positions) = positions
            .and_then(|positions| layer(positions, 0))
            .filter(|positions| row < positions.years())
        else {
            return Ok(BTreeMap::new());
        };
        let given = (0..self.years)
            .zip(positions.row(row))
            .filter(|(_, position)| **position >= 0.0);
        given
            .map(|(year, &position)| {
                let matrix = matrices
                    .get(position as usize)
                    .and_then(|matrix| layer(matrix, 0));
                match matrix.filter(|matrix| (matrix.years(), matrix.ages()) == (size, size)) {
                    Some(matrix) => Ok((
                        year,
                        YearAge::from_fn(size, size, |a, b| {
                            if a == b {
                                1.0
                            } else {
                                matrix[(a.max(b), a.min(b))]
                            }
                        }),
                    )),
                    None => Err(changed(format!(
                        "data$corList lacks a matrix over the ages of fleet {}",
                        row + 1
                    ))),
                }
            })
            .collect()
    }
}
