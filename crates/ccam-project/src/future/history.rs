//! Replicates of a whole history: recruitments, F and selectivity are drawn, and the numbers rebuilt.

use super::covariance::{checked, square};
use super::start::Start;
use crate::numeric::Gaussian;
use crate::past::Past;
use crate::place::Place;
use crate::random::Stream;
use ccam_data::{Result, TableOptions, TableSource, YearAge};

use serde::Deserialize;

/// The errors of an assessment's history, on the log scale.
#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct HistorySettings {
    /// The error of each year's recruitment.
    recruits: Option<Spread>,
    /// The error of each year's F, shared by all fleets and ages.
    f: Option<Spread>,
    /// The CV of each fleet's selectivity at each age. The draw is the same in all years.
    selectivity_cv: Option<f64>,
    /// In place of all else here, a file with a joint covariance. Its first column and its header name the
    /// logs: `recruits.YEAR`, `numbers.AGE` (first year), `f.YEAR`, `f.FLEET.YEAR`, `selectivity.FLEET.AGE`.
    covariance: Option<String>,
}

/// A CV for each year: given, or a standard error over its estimate.
#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
struct Spread {
    /// The CV.
    cv: Option<TableSource>,
    /// A standard error.
    se: Option<TableSource>,
    /// The estimate that `se` belongs to.
    estimate: Option<TableSource>,
}

/// What one drawn factor multiplies. Years, ages and fleets are positions.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Item {
    Numbers { row: usize, age: usize },
    F { fleet: Option<usize>, row: usize },
    Selectivity { fleet: usize, age: usize },
}

/// The distribution of a history.
#[derive(Debug, Clone)]
pub(crate) struct History {
    items: Vec<Item>,
    errors: Errors,
}

#[derive(Debug, Clone)]
enum Errors {
    Independent(Vec<f64>),
    Joint(Gaussian),
}

impl Spread {
    /// The SD of the log in each of the first `rows` years.
    fn log_sd(&self, past: &Past, rows: usize, place: &Place) -> Result<Vec<f64>> {
        let years = past.first_year..=past.first_year + rows as i32 - 1;
        let read = |source: &TableSource, name| {
            source
                .series(place.settings(), &place.key(name))?
                .complete_on(years.clone(), 0..=0)
        };
        let (above, below) = match (&self.cv, &self.se, &self.estimate) {
            (Some(cv), None, None) => (read(cv, "cv")?, YearAge::filled(rows, 1, 1.0)),
            (None, Some(se), Some(estimate)) => (read(se, "se")?, read(estimate, "estimate")?),
            _ => return Err(place.error("", "expected either `cv`, or `se` with `estimate`")),
        };
        let sd = |(row, year)| {
            let cv = place.within("", above[(row, 0)] / below[(row, 0)], 0.0..=5.0);
            cv.map(log_sd)
                .map_err(|error| error.context(format!("the CV in {year}")))
        };
        years.clone().enumerate().map(sd).collect()
    }
}

/// The SD of the log of a lognormal value.
fn log_sd(cv: f64) -> f64 {
    (cv * cv).ln_1p().sqrt()
}

impl History {
    pub(crate) fn new(settings: &HistorySettings, past: &Past, place: &Place) -> Result<Self> {
        let fished = past.fished_years;
        if fished == 0
            || past.f.iter().any(|f| {
                f.values()[..fished * past.ages()]
                    .iter()
                    .any(|f| f.is_nan())
            })
        {
            return Err(place
                .error("", "a history cannot be rebuilt without its F")
                .remedy("Give every fleet's `f`."));
        }
        let (mut items, mut sd) = (Vec::new(), Vec::new());
        if let Some(spread) = &settings.recruits {
            items.extend((0..past.years()).map(|row| Item::Numbers { row, age: 0 }));
            sd.extend(spread.log_sd(past, past.years(), &place.under("recruits"))?);
        }
        if let Some(spread) = &settings.f {
            items.extend((0..fished).map(|row| Item::F { fleet: None, row }));
            sd.extend(spread.log_sd(past, fished, &place.under("f"))?);
        }
        if let Some(cv) = settings.selectivity_cv {
            for fleet in 0..past.fleets.len() {
                items.extend((0..past.ages()).map(|age| Item::Selectivity { fleet, age }));
            }
            sd.resize(
                items.len(),
                log_sd(place.within("selectivity_cv", cv, 0.0..=5.0)?),
            );
        }
        match (&settings.covariance, items.is_empty()) {
            (None, false) => Ok(Self {
                items,
                errors: Errors::Independent(sd),
            }),
            (Some(file), true) => {
                Self::read(file, past, place).map_err(|error| place.locate("covariance", error))
            }
            _ => Err(place.error(
                "",
                "expected either `covariance`, or some of `recruits`, `f` and `selectivity_cv`",
            )),
        }
    }

    fn read(file: &str, past: &Past, place: &Place) -> Result<Self> {
        let table = place
            .settings()
            .files()
            .table(file, &TableOptions::default())?;
        let mut items = Vec::new();
        for row in 0..table.rows() {
            let name = table.text(row, 0).unwrap_or_default();
            if table
                .names()
                .get(row + 1)
                .is_none_or(|column| column != name)
            {
                return Err(table.error(
                    row,
                    0,
                    "the rows must have the names of the columns, in their order",
                ));
            }
            let item = Item::named(name, past).filter(|item| !items.contains(item));
            let remedy = "Name each once, as recruits.YEAR, numbers.AGE, f.YEAR, f.FLEET.YEAR or selectivity.FLEET.AGE.";
            items.push(item.ok_or_else(|| {
                table
                    .error(
                        row,
                        0,
                        format!("`{name}` is repeated, or is not part of this history"),
                    )
                    .remedy(remedy)
            })?);
        }

        Ok(Self {
            items,
            errors: Errors::Joint(checked(&square(&table)?)?),
        })
    }

    pub(crate) fn is_independent(&self) -> bool {
        matches!(self.errors, Errors::Independent(_))
    }

    /// Replaces the estimates in `start` by those of a drawn history.
    pub(crate) fn rebuild(&self, past: &Past, start: &mut Start, stream: &mut Stream) {
        let mut logs = vec![0.0; self.items.len()];
        match &self.errors {
            Errors::Independent(sd) => logs
                .iter_mut()
                .zip(sd)
                .for_each(|(log, sd)| *log = sd * stream.normal()),
            Errors::Joint(gaussian) => gaussian.add_to(&mut logs, stream),
        }
        let (years, ages, fleets) = (past.years(), past.ages(), past.fleets.len());
        let mut n = past.numbers.clone();
        let (mut effort, mut shape) = (
            YearAge::filled(years, fleets, 1.0),
            YearAge::filled(fleets, ages, 1.0),
        );
        for (item, times) in self.items.iter().zip(logs.into_iter().map(f64::exp)) {
            match *item {
                Item::Numbers { row, age } => n[(row, age)] *= times,
                Item::F {
                    fleet: Some(fleet),
                    row,
                } => effort[(row, fleet)] *= times,
                Item::F { fleet: None, row } => effort
                    .row_mut(row)
                    .iter_mut()
                    .for_each(|effort| *effort *= times),
                Item::Selectivity { fleet, age } => shape[(fleet, age)] *= times,
            }
        }
        let times =
            |row: usize, fleet: usize, age: usize| effort[(row, fleet)] * shape[(fleet, age)];
        let (mut estimated_f, mut drawn_f, mut drawn) =
            (vec![0.0; ages], vec![0.0; ages], vec![0.0; ages]);
        for row in 0..years - 1 {
            for age in 0..ages {
                let f = |fleet: usize| past.f[fleet][(row, age)];
                estimated_f[age] = (0..fleets).map(f).sum();
                drawn_f[age] = (0..fleets).map(|i| f(i) * times(row, i, age)).sum();
            }
            past.biology
                .step(row, n.row(row), &drawn_f)
                .survive(past.plus_group, &mut drawn);
            let estimated = past.biology.step(row, past.numbers.row(row), &estimated_f);
            for age in 1..ages {
                // As a ratio, so that the process errors of a state-space assessment are kept.
                let expected = estimated.next_numbers(age, past.plus_group);
                n[(row + 1, age)] *= if expected > 0.0 {
                    drawn[age] / expected
                } else {
                    1.0
                };
            }
        }
        for (fleet, age) in (0..fleets).flat_map(|fleet| (0..ages).map(move |age| (fleet, age))) {
            start.f[fleet][age] *= times(past.row_of(0), fleet, age);
            start.pattern.fleets[fleet][age] *= times(past.row_of(0), fleet, age);
        }
        start.pattern = std::mem::take(&mut start.pattern).scaled(past.fbar_ages);
        start
            .numbers
            .row_mut(past.unfished_years())
            .copy_from_slice(n.row(years - 1));
        start.earlier_recruits = Some((0..years - 1).map(|row| n[(row, 0)]).collect());
    }
}

impl Item {
    fn named(name: &str, past: &Past) -> Option<Self> {
        let (what, number) = name.rsplit_once('.')?;
        let number: i64 = number.parse().ok()?;
        let position = |first: i64, count: usize| {
            usize::try_from(number.checked_sub(first)?)
                .ok()
                .filter(|place| *place < count)
        };
        let (row, age) = (
            position(past.first_year.into(), past.years()),
            position(past.first_age as i64, past.ages()),
        );
        let fleet = |name: &str| past.fleets.iter().position(|fleet| fleet == name);
        Some(match what.split_once('.') {
            None if what == "recruits" => Self::Numbers { row: row?, age: 0 },
            None if what == "numbers" => Self::Numbers { row: 0, age: age? },
            None if what == "f" => Self::F {
                fleet: None,
                row: row?,
            },
            Some(("f", name)) => Self::F {
                fleet: Some(fleet(name)?),
                row: row?,
            },
            Some(("selectivity", name)) => Self::Selectivity {
                fleet: fleet(name)?,
                age: age?,
            },
            _ => return None,
        })
    }
}
