//! Fecundity by year and age, from a regression of egg counts on age and gonad weight.

use crate::records::{Field, Records, Row};
use crate::regression::Moments;
use crate::source::{Allowed, Source, refuse, required};
use crate::{ByAge, Regression, Tally, by_age};
use ccam_data::{Result, Settings, words};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// Younger fish are seldom ripe, so their fecundity comes from the age coefficient.
const YOUNGEST_SAMPLED: usize = 2;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Options {
    counts: Option<Source>,
    females: Option<Source>,
    first_age: Option<usize>,
    plus_age: Option<usize>,
    years: Option<(i32, i32)>,
    max_gonad: Option<f64>,
}

/// Fecundity by year and age, and the regression behind it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Fecundity {
    /// ln(eggs) on age and gonad weight, in that order.
    pub regression: Regression,
    /// The age, gonad weight and eggs of each fish in the regression.
    pub counted: Vec<[f64; 3]>,
    /// Mean eggs per female with gaps filled, and then only where females were sampled.
    /// `None` if the fish have no year.
    pub tables: Option<(ByAge, ByAge)>,
    /// What became of the rows.
    pub tallies: Vec<Tally>,
}

/// Reads the age and gonad weight of a ripe female.
struct Predictors {
    age: Field,
    gonad: Field,
    plus_age: usize,
    max_gonad: f64,
}

impl Predictors {
    fn read(&self, row: Row) -> Result<Option<(usize, f64)>> {
        let age = row.age(Some(&self.age), self.plus_age)?;
        match age.zip(row.number(&self.gonad, Allowed::Positive)?) {
            None => row.flag("left out: no age or no gonad weight"),
            Some((_, gonad)) if gonad >= self.max_gonad => {
                row.flag("left out: gonad weight at or above `max_gonad`");
            }
            Some((age, gonad)) => return Ok(Some((age.min(self.plus_age), gonad))),
        }
        Ok(None)
    }
}

/// Fits the regression that the settings describe, and predicts for every ripe female.
pub fn prepare(settings: &Settings) -> Result<Fecundity> {
    let options: Options = settings.deserialize()?;
    let ages = by_age::ages(settings, options.first_age, options.plus_age)?;
    let max_gonad = options.max_gonad.unwrap_or(300.0);
    Allowed::Positive.setting(settings, "max_gonad", max_gonad)?;
    let predictors = |records: &Records| -> Result<Predictors> {
        Ok(Predictors {
            age: records.required("age")?,
            gonad: records.required("gonad")?,
            plus_age: *ages.end(),
            max_gonad,
        })
    };

    let (mut tallies, mut counted, mut females) = (Vec::new(), Vec::new(), Vec::new());
    let counts = Records::open(
        settings,
        "counts",
        required(settings, "counts", &options.counts)?,
    )?;
    let (columns, eggs) = (predictors(&counts)?, counts.required("fecundity")?);
    // Without a table of females, the counted fish stand for them.
    let year = if options.females.is_none() {
        counts.optional("year")?
    } else {
        None
    };
    counts.read(&mut tallies, |row| {
        let Some((age, gonad)) = columns.read(row)? else {
            return Ok(());
        };
        match row.number(&eggs, Allowed::Positive)? {
            Some(eggs) => counted.push([age as f64, gonad, eggs]),
            None => row.flag("left out of the regression: no egg count"),
        }
        if let Some(year) = &year {
            females.push((row.year(year)?, age, gonad));
        }
        Ok(())
    })?;
    let mut moments = Moments::default();
    for &[age, gonad, eggs] in &counted {
        moments.add(&Moments::of([age, gonad, eggs.ln()], 1.0));
    }
    let regression = moments.fit().ok_or_else(|| {
        let fish = words::count(counted.len(), "usable row");
        let error = counts.error(format!("the regression cannot be fitted to {fish}"));
        error.remedy("It needs four fish or more, whose ages and gonad weights vary apart.")
    })?;

    if let Some(source) = &options.females {
        let records = Records::open(settings, "females", source)?;
        let (columns, year) = (predictors(&records)?, records.required("year")?);
        records.read(&mut tallies, |row| {
            if let Some((age, gonad)) = columns.read(row)? {
                females.push((row.year(&year)?, age, gonad));
            }
            Ok(())
        })?;
    }
    let tables = tables(settings, &options, &regression, &females, ages)?;
    Ok(Fecundity {
        regression,
        counted,
        tables,
        tallies,
    })
}

/// `females` holds the year, age and gonad weight of each.
fn tables(
    settings: &Settings,
    options: &Options,
    regression: &Regression,
    females: &[(i32, usize, f64)],
    ages: RangeInclusive<usize>,
) -> Result<Option<(ByAge, ByAge)>> {
    let youngest = YOUNGEST_SAMPLED.clamp(*ages.start(), *ages.end());
    let mut predictions: BTreeMap<(i32, usize), Vec<f64>> = BTreeMap::new();
    for &(year, age, gonad) in females.iter().filter(|female| female.1 >= youngest) {
        let eggs = regression.mean(&[age as f64, gonad]);
        if !eggs.is_finite() {
            let message = format!("a gonad weight of {gonad} in {year} gives no finite fecundity");
            return Err(settings
                .error("females", message)
                .remedy("Check the units of both tables."));
        }
        predictions.entry((year, age)).or_default().push(eggs);
    }
    let too_young = females.iter().filter(|female| female.1 < youngest).count();
    if too_young > 0 {
        let fish = words::count(too_young, "ripe female");
        settings
            .files()
            .warn(format!("{fish} below age {youngest} left out of the table"));
    }
    let sampled_years = || predictions.keys().map(|cell| cell.0);
    let Some((first, last)) = sampled_years().next().zip(sampled_years().next_back()) else {
        let reason = "no ripe female has a year, an age and a gonad weight";
        refuse(settings, &["years", "first_age", "females"], reason)?;
        settings
            .files()
            .warn(format!("{reason}, so there is no table by year and age"));
        return Ok(None);
    };
    let sampled = ByAge::from_fn(first..=last, ages.clone(), |year, age| {
        by_age::mean(predictions.get(&(year, age)).into_iter().flatten().copied())
    });
    let nearest = |age| sampled.nearest_known_age(age).unwrap_or(age);
    let nearest: BTreeMap<_, _> = ages.clone().map(|age| (age, nearest(age))).collect();
    let years = by_age::years(settings, options.years, first..=last)?;
    let filled = ByAge::from_fn(years, ages, |year, age| {
        let from = nearest[&age];
        let eggs = if year < first {
            sampled.mean(from)
        } else {
            sampled.interpolated(year, from)
        };
        eggs * (regression.coefficients[1] * (age as f64 - from as f64)).exp()
    });
    Ok(Some((filled, sampled)))
}
