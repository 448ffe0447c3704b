//! The variogram: how the difference between two stations grows with their distance.

use super::options::Options;
use super::position::{Position, distance};
use super::shape::Shape;
use crate::Tally;
use crate::records::Records;
use crate::source::Allowed;
use ccam_data::{Result, Settings};
use std::collections::BTreeMap;

const BINS: usize = 12;
/// Fewer stations than this give too few pairs to fit to.
const LEAST_STATIONS: usize = 10;
/// The ranges tried in each of three ever finer searches.
const RANGE_STEPS: i32 = 60;

/// A variogram model.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Variogram {
    /// Its form.
    pub shape: Shape,
    /// The variance between tows at the same place.
    pub nugget: f64,
    /// The partial sill: the variance that distance adds.
    pub sill: f64,
    /// The range in km.
    pub range: f64,
}

impl Variogram {
    pub(super) fn covariance(&self, km: f64) -> f64 {
        self.sill * self.shape.correlation(km / self.range)
    }

    /// Half the expected squared difference of two tows this far apart.
    pub fn semivariance(&self, km: f64) -> f64 {
        self.nugget + self.sill - self.covariance(km)
    }
}

/// The pairs of stations in one class of distance.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Bin {
    /// Their mean distance in km.
    pub km: f64,
    /// Half their mean squared difference.
    pub semivariance: f64,
    /// Their number.
    pub pairs: usize,
}

/// Where each year's variogram comes from.
#[derive(Default)]
pub(super) struct Choice {
    by_year: BTreeMap<i32, Variogram>,
    otherwise: Option<Variogram>,
    shape: Shape,
}

impl Choice {
    pub(super) fn read(
        settings: &Settings,
        options: &Options,
        tallies: &mut Vec<Tally>,
    ) -> Result<Self> {
        let mut choice = Self::default();
        if let Some(given) = &options.variogram {
            choice.shape = given.model;
            choice.otherwise = match (given.nugget, given.sill, given.range) {
                (None, None, None) => None,
                (Some(nugget), Some(sill), Some(range)) => Some(Variogram {
                    shape: given.model,
                    nugget: Allowed::NotNegative.setting(settings, "variogram.nugget", nugget)?,
                    sill: Allowed::NotNegative.setting(settings, "variogram.sill", sill)?,
                    range: Allowed::Positive.setting(settings, "variogram.range", range)?,
                }),
                _ => {
                    let message = "give all of `nugget`, `sill` and `range`, or none to fit them";
                    return Err(settings.error("variogram", message));
                }
            };
        }
        let Some(source) = &options.variograms else {
            return Ok(choice);
        };
        let records = Records::open(settings, "variograms", source)?;
        let [year, model, nugget, sill, range] =
            ["year", "model", "nugget", "sill", "range"].map(|name| records.required(name));
        let (year, model, nugget, sill, range) = (year?, model?, nugget?, sill?, range?);
        records.read(tallies, |row| {
            let name = row.text(&model).unwrap_or_default();
            let mut shapes = [Shape::Spherical, Shape::Exponential].into_iter();
            let shape = shapes.find(|shape| shape.name().eq_ignore_ascii_case(name));
            let variogram = Variogram {
                shape: shape
                    .ok_or_else(|| row.error(&model, "expected spherical or exponential"))?,
                nugget: row.needed(&nugget, Allowed::NotNegative)?,
                sill: row.needed(&sill, Allowed::NotNegative)?,
                range: row.needed(&range, Allowed::Positive)?,
            };
            if !(1.0..=5000.0).contains(&variogram.range) {
                row.flag("with a range that seems not to be in km");
            }
            match choice.by_year.insert(row.year(&year)?, variogram) {
                Some(_) => Err(row.error(&year, "this year has a variogram already")),
                None => Ok(()),
            }
        })?;
        Ok(choice)
    }

    pub(super) fn for_year(
        &self,
        year: i32,
        bins: &[Bin],
        stations: usize,
    ) -> std::result::Result<Variogram, &'static str> {
        match self.by_year.get(&year).copied().or(self.otherwise) {
            Some(variogram) => Ok(variogram),
            None if stations < LEAST_STATIONS || bins.len() < 3 => {
                Err("there are too few stations to fit a variogram")
            }
            None if bins.iter().all(|bin| bin.semivariance == 0.0) => {
                Err("the stations do not differ")
            }
            None => Ok(fit(self.shape, bins)),
        }
    }
}

/// The empirical variogram, out to half the largest distance: beyond it, pairs span only the edges.
pub(super) fn empirical(positions: &[Position], values: &[f64]) -> Vec<Bin> {
    let pairs = || (0..positions.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
    let apart = |(i, j): (usize, usize)| distance(positions[i], positions[j]);
    let width = pairs().map(apart).fold(0.0, f64::max) / 2.0 / BINS as f64;
    let mut bins = vec![Bin::default(); BINS];
    for (i, j) in pairs() {
        if let Some(bin) = bins.get_mut((apart((i, j)) / width) as usize) {
            bin.pairs += 1;
            bin.km += (apart((i, j)) - bin.km) / bin.pairs as f64;
            let half_square = (values[i] - values[j]).powi(2) / 2.0;
            bin.semivariance += (half_square - bin.semivariance) / bin.pairs as f64;
        }
    }
    bins.retain(|bin| bin.pairs > 0);
    bins
}

/// Least squares weighted by pair count. At a given range the model is linear, so only that is searched.
fn fit(shape: Shape, bins: &[Bin]) -> Variogram {
    let (shortest, longest) = (bins[0].km / 3.0, 3.0 * bins[bins.len() - 1].km);
    let (mut low, mut high) = (shortest, longest);
    let mut best = at_range(shape, bins, longest);
    for _ in 0..3 {
        let factor = (high / low).powf(1.0 / f64::from(RANGE_STEPS));
        let tried = (0..=RANGE_STEPS).map(|step| at_range(shape, bins, low * factor.powi(step)));
        best = least(bins, best, tried);
        (low, high) = (
            (best.range / factor).max(shortest),
            (best.range * factor).min(longest),
        );
    }
    best
}

/// The best nugget and sill at a range, neither below zero.
fn at_range(shape: Shape, bins: &[Bin], range: f64) -> Variogram {
    let sum = |term: fn(f64, f64) -> f64| -> f64 {
        let rise = |bin: &Bin| 1.0 - shape.correlation(bin.km / range);
        bins.iter()
            .map(|bin| bin.pairs as f64 * term(rise(bin), bin.semivariance))
            .sum()
    };
    let (n, x, y) = (sum(|_, _| 1.0), sum(|x, _| x), sum(|_, y| y));
    let (xx, xy) = (sum(|x, _| x * x), sum(|x, y| x * y));
    let slope = (n * xy - x * y) / (n * xx - x * x);
    let model = |(nugget, sill)| Variogram {
        shape,
        nugget,
        sill,
        range,
    };
    let others = [((y - slope * x) / n, slope), (0.0, xy / xx)]
        .map(model)
        .into_iter();
    let allowed = others.filter(|other| other.nugget >= 0.0 && other.sill >= 0.0);
    least(bins, model((y / n, 0.0)), allowed)
}

/// The model with the least squared error. A later one must be better by more than rounding.
fn least(bins: &[Bin], first: Variogram, others: impl Iterator<Item = Variogram>) -> Variogram {
    let error = |model: &Variogram| -> f64 {
        let square = |bin: &Bin| (bin.semivariance - model.semivariance(bin.km)).powi(2);
        bins.iter().map(|bin| bin.pairs as f64 * square(bin)).sum()
    };
    let better = |best, other| {
        if error(&other) < error(&best) * (1.0 - 1e-12) {
            other
        } else {
            best
        }
    };
    others.fold(first, better)
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn a_fit_recovers_the_variogram_behind_exact_bins() {
        for shape in [Shape::Spherical, Shape::Exponential] {
            let truth = Variogram {
                shape,
                nugget: 100.0,
                sill: 900.0,
                range: 83.0,
            };
            let bin = |step: usize| {
                let km = 15.0 * step as f64;
                Bin {
                    km,
                    semivariance: truth.semivariance(km),
                    pairs: 10 * step,
                }
            };
            let fitted = fit(shape, &Vec::from_iter((1..=BINS).map(bin)));
            assert_relative_eq!(fitted.range, truth.range, max_relative = 1e-3);
            assert_relative_eq!(fitted.nugget, truth.nugget, max_relative = 1e-2);
            assert_relative_eq!(fitted.sill, truth.sill, max_relative = 1e-3);
        }
    }

    #[test]
    fn bins_hold_half_the_mean_squared_difference() {
        let positions = [(0.0, 0.0), (10.0, 0.0), (20.0, 0.0), (100.0, 0.0)];
        let bins = empirical(&positions, &[1.0, 3.0, 7.0, 50.0]);
        let found: Vec<_> = bins
            .iter()
            .map(|bin| (bin.km, bin.semivariance, bin.pairs))
            .collect();
        assert_eq!(found, [(10.0, 5.0, 2), (20.0, 18.0, 1)]);
    }
}
