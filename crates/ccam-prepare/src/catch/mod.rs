//! Catch numbers and weights at age, from landings, length samples and aged fish.

mod borrow;
mod options;
mod raise;
mod raised;
mod samples;
#[cfg(test)]
mod tests;
mod weight;

pub use raised::{Borrowed, Raised, Step};
pub use samples::Stratum;
pub use weight::WeightFit;

use crate::source::Allowed;
use crate::{ByAge, Tally, by_age};
use borrow::Lender;
use ccam_data::{Error, Faults, Result, Settings, words};
use options::Options;
use samples::Data;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// The catch at age, and how each stratum came by it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CatchAtAge {
    /// Numbers caught, in the unit of the landings over that of the weights.
    pub numbers: ByAge,
    /// Mean weight. Where no fish was caught it is the age's mean over the years.
    pub weights: ByAge,
    /// The total landings of each year that has a record.
    pub landings: BTreeMap<i32, f64>,
    /// Every stratum with landings.
    pub strata: Vec<Raised>,
    /// The weight at length of each year and quarter with landings.
    pub weight_fits: Vec<WeightFit>,
    /// What became of the rows.
    pub tallies: Vec<Tally>,
}

/// Raises the samples that the settings name to the landings.
pub fn prepare(settings: &Settings) -> Result<CatchAtAge> {
    let options: Options = settings.deserialize()?;
    let ages = by_age::ages(settings, options.first_age, options.plus_age)?;
    let width = options.length_class.unwrap_or(5.0);
    Allowed::Positive.setting(settings, "length_class", width)?;
    let mut data = Data::read(settings, &options, ages.clone(), width)?;
    let weight_fits = weight::fit_all(settings, &options, &data)?;

    let mut lender = Lender::new(settings, &options, &data)?;
    let (mut strata, mut unsampled) = (Vec::new(), BTreeMap::new());
    for (stratum, landings) in data.landed() {
        let weight = &weight_fits[&(stratum.year, stratum.quarter)].regression;
        match raise::stratum(&mut lender, stratum, landings, weight, ages.clone().count()) {
            Some(raised) => strata.push(raised),
            None => unsampled
                .entry(stratum.year)
                .or_insert_with(Vec::new)
                .push(stratum),
        }
    }
    let file = settings
        .files()
        .path(options.landings.as_ref().map_or("", |source| &source.file));
    let mut faults = Faults::default();
    for (year, strata) in unsampled {
        let names: Vec<_> = strata.iter().take(5).map(ToString::to_string).collect();
        let more = if strata.len() > names.len() {
            "; ..."
        } else {
            ""
        };
        let error = Error::new(format!(
            "{year} has no aged fish, so its landings have nothing to borrow ({}{more})",
            names.join("; ")
        ));
        faults.push(error.in_file(&file).remedy(
            "Add samples of that year, or keep only the sampled years with `landings.where.year`.",
        ));
    }
    let is_finite =
        |raised: &Raised| (raised.numbers.iter().chain(&raised.biomass)).all(|v| v.is_finite());
    if let Some(raised) = strata.iter().find(|raised| !is_finite(raised)) {
        let error = Error::new(format!(
            "the weights predicted for {} are 0 or endless",
            raised.stratum
        ));
        faults.push(
            error
                .in_file(&file)
                .remedy("Check the units of the lengths and weights."),
        );
    }
    faults.finish()?;
    lender.warn(settings, &strata);

    let mut landings = BTreeMap::new();
    for (stratum, weight) in &data.landings {
        *landings.entry(stratum.year).or_insert(0.0) += weight;
    }
    let (numbers, weights) = tables(settings, &strata, &landings, ages);
    Ok(CatchAtAge {
        numbers,
        weights,
        landings,
        strata,
        weight_fits: weight_fits.into_values().collect(),
        tallies: std::mem::take(&mut data.tallies),
    })
}

/// Sums the strata of each year into numbers and mean weights.
fn tables(
    settings: &Settings,
    strata: &[Raised],
    landings: &BTreeMap<i32, f64>,
    ages: RangeInclusive<usize>,
) -> (ByAge, ByAge) {
    let mut recorded = landings.keys().copied();
    let first = recorded.next().unwrap_or_default();
    let years = first..=recorded.next_back().unwrap_or(first);
    let start = |year, _| {
        if landings.contains_key(&year) {
            0.0
        } else {
            f64::NAN
        }
    };
    let mut numbers = ByAge::from_fn(years.clone(), ages.clone(), start);
    let mut biomass = numbers.clone();
    for raised in strata {
        let row = (raised.stratum.year - first) as usize;
        for (age, (number, weight)) in raised.numbers.iter().zip(&raised.biomass).enumerate() {
            numbers.values[(row, age)] += number;
            biomass.values[(row, age)] += weight;
        }
    }
    let observed = ByAge::from_fn(years.clone(), ages.clone(), |year, age| {
        biomass.get(year, age) / numbers.get(year, age)
    });
    let usual = |age| observed.mean(observed.nearest_known_age(age).unwrap_or(age));
    let usual: BTreeMap<_, _> = ages.clone().map(|age| (age, usual(age))).collect();
    let weights = ByAge::from_fn(years.clone(), ages, |year, age| {
        Some(observed.get(year, age))
            .filter(|weight| weight.is_finite())
            .unwrap_or(usual[&age])
    });

    let files = settings.files();
    let absent = words::runs(
        years
            .filter(|year| !landings.contains_key(year))
            .map(i64::from),
    );
    if !absent.is_empty() {
        files.warn(format!(
            "no landings are recorded for {absent}, whose numbers are left empty"
        ));
    }
    let uncaught = numbers
        .values
        .values()
        .iter()
        .filter(|&&number| number == 0.0)
        .count();
    if uncaught > 0 {
        files.warn(format!(
            "no fish were caught in {} of the table by year and age; the weight there is the mean \
             over the years of that age, or else of the nearest age",
            words::count(uncaught, "cell")
        ));
    }
    (numbers, weights)
}
