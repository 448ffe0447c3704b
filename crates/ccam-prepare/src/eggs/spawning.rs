//! The spawning season, from the fall of the gonadosomatic index (GSI) through the year.

use super::options::Options;
use crate::Tally;
use crate::records::Records;
use crate::source::{Allowed, Source};
use ccam_data::{Result, Settings};
use nalgebra::{Matrix4, Vector4};
use std::collections::BTreeMap;

const MOST_STEPS: usize = 300;
/// The fit ends when a step lowers the sum of squares by less than this share.
const TOLERANCE: f64 = 1e-12;
/// Beyond this steepness the whole season lasts under a week: the samples have missed it.
const STEEPEST: f64 = 200.0;
/// A smaller daily share than this would raise the eggs by an absurd factor.
const LEAST_SHARE: f64 = 1e-6;

/// The share of the year's eggs not yet laid on day x, G(x) = 1 / (1 + (x / x0)^b).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Season {
    /// The day of the year by which half are laid.
    pub x0: f64,
    /// The steepness.
    pub b: f64,
}

impl Season {
    /// G on a day of the year.
    pub fn remaining(&self, day: f64) -> f64 {
        1.0 / (1.0 + (day / self.x0).powf(self.b))
    }

    /// The share of the eggs laid in the 24 hours around a day.
    fn share_on(&self, day: f64) -> f64 {
        self.remaining(day - 0.5) - self.remaining(day + 0.5)
    }

    /// The days by which a share `tail` of the eggs is laid, and all but that share.
    pub fn bounds(&self, tail: f64) -> (f64, f64) {
        let factor = (tail / (1.0 - tail)).powf(1.0 / self.b);
        (self.x0 * factor, self.x0 / factor)
    }

    /// The day on which most eggs are laid.
    pub fn peak(&self) -> f64 {
        self.x0 * ((self.b - 1.0) / (self.b + 1.0)).powf(1.0 / self.b)
    }
}

/// One year's gonad samples, with the levels of their curve, GSI(x) = y0 + a G(x).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Gonads {
    /// The day and GSI of each fish.
    pub samples: Vec<(f64, f64)>,
    /// The GSI after spawning.
    pub y0: f64,
    /// Its fall through the season.
    pub a: f64,
}

/// What is known of one year's spawning.
#[derive(Default)]
pub(super) struct Known {
    pub(super) season: Option<Season>,
    pub(super) gonads: Option<Gonads>,
    share: Option<f64>,
    failure: Option<&'static str>,
}

impl Known {
    pub(super) fn share_on(&self, day: f64) -> std::result::Result<f64, &'static str> {
        match self
            .share
            .or(self.season.map(|season| season.share_on(day)))
        {
            Some(share) if share >= LEAST_SHARE => Ok(share),
            Some(_) => Err("almost no eggs are laid on the survey's day"),
            None => Err(self
                .failure
                .unwrap_or("neither `gonads` nor `spawning` covers the year")),
        }
    }
}

/// The season of each year: from `spawning` where that has the year, and otherwise from `gonads`.
pub(super) fn read(
    settings: &Settings,
    options: &Options,
    tallies: &mut Vec<Tally>,
) -> Result<BTreeMap<i32, Known>> {
    let mut years = match &options.spawning {
        Some(source) => read_given(settings, source, tallies)?,
        None => BTreeMap::new(),
    };
    let Some(source) = &options.gonads else {
        return Ok(years);
    };
    let records = Records::open(settings, "gonads", source)?;
    let (year, day) = (records.required("year")?, records.required("day")?);
    let (gonad, body) = match records.optional("gsi")? {
        Some(gsi) => (gsi, None),
        None => (
            records.required("gonad")?,
            Some(records.required("weight")?),
        ),
    };
    let mut samples: BTreeMap<i32, Vec<(f64, f64)>> = BTreeMap::new();
    records.read(tallies, |row| {
        let body = body
            .as_ref()
            .map_or(Ok(Some(100.0)), |body| row.number(body, Allowed::Positive))?;
        let weights = row.number(&gonad, Allowed::NotNegative)?.zip(body);
        let gsi = weights.map(|(gonad, body)| 100.0 * gonad / body);
        match (row.year(&year)?, row.number(&day, Allowed::DAY)?.zip(gsi)) {
            (_, Some((_, gsi))) if gsi > 100.0 => {
                let error = row.error(&gonad, "the gonad is heavier than the fish");
                return Err(
                    error.remedy("Give both in one unit, as with `gonads.times.weight = 1000`.")
                );
            }
            (year, _) if years.contains_key(&year) => {
                row.note("left out: `spawning` gives the year")
            }
            (year, Some(sample)) => samples.entry(year).or_default().push(sample),
            (_, None) => row.flag("left out: no day or no weight"),
        }
        Ok(())
    })?;
    years.extend(
        samples
            .into_iter()
            .map(|(year, samples)| (year, fit(samples))),
    );
    Ok(years)
}

fn read_given(
    settings: &Settings,
    source: &Source,
    tallies: &mut Vec<Tally>,
) -> Result<BTreeMap<i32, Known>> {
    let records = Records::open(settings, "spawning", source)?;
    let (year, share) = (records.required("year")?, records.optional("share")?);
    let (b, x0) = match share {
        Some(_) => (records.optional("b")?, records.optional("x0")?),
        None => (Some(records.required("b")?), Some(records.required("x0")?)),
    };
    let mut years = BTreeMap::new();
    records.read(tallies, |row| {
        let b = row.number(b.as_ref(), Allowed::Between(1.0, 1000.0))?;
        let season = row
            .number(x0.as_ref(), Allowed::DAY)?
            .zip(b)
            .map(|(x0, b)| Season { x0, b });
        let share = row.number(share.as_ref(), Allowed::Between(0.0, 1.0))?;
        if season.is_none() && share.is_none() {
            row.flag("left out: neither a share nor `b` and `x0`");
        } else if years
            .insert(
                row.year(&year)?,
                Known {
                    season,
                    share,
                    ..Known::default()
                },
            )
            .is_some()
        {
            return Err(row.error(&year, "this year has a row already"));
        }
        Ok(())
    })?;
    Ok(years)
}

fn fit(samples: Vec<(f64, f64)>) -> Known {
    let mut days: Vec<_> = samples.iter().map(|sample| sample.0).collect();
    days.sort_by(f64::total_cmp);
    days.dedup();
    let failed = |reason| Known {
        failure: Some(reason),
        ..Known::default()
    };
    if days.len() < 5 {
        return failed("gonads were sampled on fewer than 5 days");
    }
    // The first start suits mackerel; the others serve a stock that spawns at another time.
    let middles = [172.0, days[days.len() / 3], days[2 * days.len() / 3]];
    let starts = middles.map(|x0| Vector4::new(0.45, 11.0, x0.ln(), 32_f64.ln()));
    let fits = starts
        .into_iter()
        .filter_map(|start| least_squares(&samples, start));
    let Some((_, best)) = fits.min_by(|a, b| a.0.total_cmp(&b.0)) else {
        return failed("the GSI curve did not converge");
    };
    let season = season_of(&best);
    let is_sampled = (days[0]..=days[days.len() - 1]).contains(&season.x0);
    if best[1] <= 0.0 || !is_sampled || !(1.0..=STEEPEST).contains(&season.b) {
        return failed("the gonad samples do not show the fall of the GSI through the season");
    }
    let gonads = Gonads {
        samples,
        y0: best[0],
        a: best[1],
    };
    Known {
        season: Some(season),
        gonads: Some(gonads),
        ..Known::default()
    }
}

/// The parameters are y0, a, ln x0 and ln b.
fn season_of(parameters: &Vector4<f64>) -> Season {
    Season {
        x0: parameters[2].exp(),
        b: parameters[3].exp(),
    }
}

/// Levenberg and Marquardt's method. Gives the sum of squares and the parameters.
fn least_squares(samples: &[(f64, f64)], mut at: Vector4<f64>) -> Option<(f64, Vector4<f64>)> {
    let squares = |at: &Vector4<f64>| -> f64 {
        let season = season_of(at);
        let residual = |&(day, gsi): &(f64, f64)| gsi - at[0] - at[1] * season.remaining(day);
        samples.iter().map(|sample| residual(sample).powi(2)).sum()
    };
    let (mut least, mut damping) = (squares(&at), 1e-3);
    for _ in 0..MOST_STEPS {
        let season = season_of(&at);
        let (mut normal, mut slope) = (Matrix4::zeros(), Vector4::zeros());
        for &(day, gsi) in samples {
            let g = season.remaining(day);
            let change = at[1] * season.b * g * (1.0 - g);
            let gradient = Vector4::new(1.0, g, change, -change * (day / season.x0).ln());
            normal += gradient * gradient.transpose();
            slope += gradient * (gsi - at[0] - at[1] * g);
        }
        let damped = normal + Matrix4::from_diagonal(&normal.diagonal()) * damping;
        let trial = at + damped.cholesky()?.solve(&slope);
        let found = squares(&trial);
        if (least - found).abs() <= TOLERANCE * least {
            return Some((least, at));
        }
        if found < least {
            (at, least, damping) = (trial, found, damping / 5.0);
        } else {
            damping *= 5.0;
        }
    }
    None
}
