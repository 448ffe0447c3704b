//! Future weights that grow along each cohort by autocorrelated increments (Brunel and Hintzen 2013).

use super::arma::Arma;
use crate::finding::Finding;
use crate::past::Past;
use crate::place::Place;
use crate::random::Stream;
use ccam_data::{Result, YearAge};

/// The first age never weighs less than this share of its lowest past weight.
const LIGHTEST: f64 = 0.5;

/// An ARMA model for the weight of the first age, and one for the gain into each later age.
#[derive(Debug, Clone)]
pub(super) struct Growth {
    series: Vec<Arma>,
    lightest: f64,
}

impl Growth {
    /// The fewest years that give the increments a mean and a spread.
    pub(super) const FEWEST_YEARS: usize = 4;

    pub(super) fn fit(rows: &[&[f64]]) -> Self {
        let first: Vec<f64> = rows.iter().map(|row| row[0]).collect();
        let gains = |age: usize| {
            rows.windows(2)
                .map(|pair| pair[1][age] - pair[0][age - 1])
                .collect::<Vec<_>>()
        };
        let later = (1..rows[0].len()).map(|age| Arma::fit(&gains(age)));
        Self {
            series: std::iter::once(Arma::fit(&first)).chain(later).collect(),
            lightest: LIGHTEST * first.iter().copied().fold(f64::INFINITY, f64::min),
        }
    }

    /// Fills every row from `first` on. No fish loses weight.
    pub(super) fn continue_in(&self, weights: &mut YearAge, first: usize, stream: &mut Stream) {
        let mut series = self.series.clone();
        for row in first..weights.years() {
            weights[(row, 0)] = series[0].draw(stream).max(self.lightest);
            for age in 1..series.len() {
                weights[(row, age)] =
                    weights[(row - 1, age - 1)] + series[age].draw(stream).max(0.0);
            }
        }
    }

    /// The chosen models of several named tables.
    pub(super) fn finding<'a>(
        tables: impl Iterator<Item = (String, &'a Self)>,
        first_age: usize,
    ) -> Finding {
        let mut rows = Vec::new();
        for (name, growth) in tables {
            rows.extend((first_age..).zip(&growth.series).map(|(age, model)| {
                let ((p, q), [ar1, ar2], [ma1, ma2]) = (model.orders, model.ar, model.ma);
                (
                    format!("{name}, age {age}"),
                    vec![p as f64, q as f64, model.mean, ar1, ar2, ma1, ma2, model.sd],
                )
            }));
        }
        Finding {
            name: "growth_models",
            title: "Growth: the ARMA model of lowest AIC for the first age's weight and each later age's gain",
            columns: &["series", "p", "q", "mean", "ar1", "ar2", "ma1", "ma2", "sd"],
            rows,
        }
    }
}

/// Each fleet's share of all the past catch.
pub(super) fn catch_shares(past: &Past, place: &Place) -> Result<Vec<f64>> {
    let mut totals = vec![0.0; past.fleets.len()];
    for row in 0..past.years() {
        let catches = past
            .biology
            .catches(row, past.numbers.row(row), &past.f_in(row));
        // The maximum also skips a year whose catch is not known.
        totals
            .iter_mut()
            .zip(catches)
            .for_each(|(total, catch)| *total += catch.max(0.0));
    }
    match totals.iter().sum() {
        0.0 => Err(place
            .error(
                "stock_weight_from_fleets",
                "there is no past catch to weight the fleets by",
            )
            .remedy("Remove it.")),
        all => Ok(totals.iter().map(|total| total / all).collect()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Streams};

    #[test]
    fn cohorts_carry_their_weight_on_and_never_lose_any() {
        // The gain into the second age swings around 0, and that into the third is always 2.
        let mut past = vec![[1.0, 1.0, 3.0]];
        for year in 1..30 {
            let last = past[year - 1];
            past.push([
                1.0 + 0.1 * (year * year % 7) as f64,
                last[0] + 0.1 * (year * year % 5) as f64 - 0.2,
                last[1] + 2.0,
            ]);
        }
        let growth = Growth::fit(&past.iter().map(|row| &row[..]).collect::<Vec<_>>());
        let mut weights = YearAge::from_fn(200, 3, |_, age| past[29][age]);
        let streams = Streams {
            seed: 1,
            replicate: 0,
            noise: true,
        };
        growth.continue_in(&mut weights, 1, &mut streams.get(Purpose::Biology, ""));
        let gain = |row: usize, age: usize| weights[(row, age)] - weights[(row - 1, age - 1)];
        assert!((1..200).all(|row| gain(row, 1) >= 0.0 && (gain(row, 2) - 2.0).abs() < 1e-9));
        assert!((1..200).any(|row| gain(row, 1) == 0.0) && (1..200).any(|row| gain(row, 1) > 0.05));
    }
}
