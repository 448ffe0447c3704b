//! Tests of whether residuals are independent and standard normal.

use super::{Residual, ResidualKind, Residuals};
use crate::average::mean;
use statrs::distribution::{ContinuousCDF, Normal};
use std::collections::BTreeMap;

/// With fewer residuals than this, the approximations behind the p-values fail.
const FEWEST: usize = 8;

/// The tests of one source's residuals. A small p-value speaks against the model.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ResidualTest {
    /// The kind of residual.
    pub kind: ResidualKind,
    /// The fleet, index or process.
    pub source: String,
    /// The number of residuals.
    pub count: usize,
    /// Their mean, which should be near 0.
    pub mean: f64,
    /// Their SD, which should be near 1.
    pub sd: f64,
    /// The p-value of a zero mean.
    pub p_bias: f64,
    /// The p-value of the Anderson-Darling test of normality.
    pub p_normal: f64,
    /// The p-value of too few runs of one sign over the years, summed over ages.
    pub p_runs: Option<f64>,
    /// The year from which the mean shifts most, with a p-value that allows for the search.
    pub shift: Option<(i32, f64)>,
}

impl ResidualTest {
    pub(super) fn of(residuals: &Residuals) -> Option<Self> {
        let values: Vec<f64> = residuals
            .values
            .iter()
            .map(|residual| residual.value)
            .collect();
        if residuals.kind == ResidualKind::Plain || values.len() < FEWEST {
            return None;
        }
        let count = values.len() as f64;
        let centre = mean(values.iter().copied())?;
        let sd = (values
            .iter()
            .map(|value| (value - centre).powi(2))
            .sum::<f64>()
            / (count - 1.0))
            .sqrt();
        (sd > 0.0).then(|| Self {
            kind: residuals.kind,
            source: residuals.source.clone(),
            count: values.len(),
            mean: centre,
            sd,
            p_bias: two_sided(centre * count.sqrt()),
            p_normal: anderson_darling(values.iter().map(|value| (value - centre) / sd).collect()),
            p_runs: runs(&residuals.values),
            shift: shift(&residuals.values),
        })
    }
}

fn two_sided(z: f64) -> f64 {
    2.0 * Normal::standard().cdf(-z.abs())
}

/// For values standardised by their own mean and SD (D'Agostino and Stephens 1986).
fn anderson_darling(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    let n = values.len() as f64;
    let log_phi = |x: f64| Normal::standard().cdf(x).max(f64::MIN_POSITIVE).ln();
    let pairs = values.iter().zip(values.iter().rev()).enumerate();
    let sum: f64 = pairs
        .map(|(i, (&low, &high))| (2 * i + 1) as f64 * (log_phi(low) + log_phi(-high)))
        .sum();
    // The last formula turns upward again far beyond any size that matters.
    let a = ((-n - sum / n) * (1.0 + 0.75 / n + 2.25 / (n * n))).min(100.0);
    match a {
        ..0.2 => -(-13.436 + 101.14 * a - 223.73 * a * a).exp_m1(),
        ..0.34 => -(-8.318 + 42.796 * a - 59.938 * a * a).exp_m1(),
        ..0.6 => (0.9177 - 4.279 * a - 1.38 * a * a).exp(),
        _ => (1.2937 - 5.709 * a + 0.0186 * a * a).exp(),
    }
}

/// The Wald-Wolfowitz test, with the runs of each age's series added up.
fn runs(residuals: &[Residual]) -> Option<f64> {
    let mut by_age: BTreeMap<_, Vec<bool>> = BTreeMap::new();
    residuals.iter().for_each(|residual| {
        by_age
            .entry(residual.age)
            .or_default()
            .push(residual.value > 0.0)
    });
    let (mut excess, mut variance) = (0.0, 0.0);
    for signs in by_age.values().filter(|signs| signs.len() > 1) {
        let (n, above) = (
            signs.len() as f64,
            signs.iter().filter(|&&above| above).count() as f64,
        );
        let changes = 2.0 * above * (n - above) / n;
        excess += signs.windows(2).filter(|pair| pair[0] != pair[1]).count() as f64 - changes;
        variance += changes * (changes - 1.0) / (n - 1.0);
    }
    (variance > 0.0).then(|| Normal::standard().cdf((excess + 0.5) / variance.sqrt()))
}

/// The largest difference between the mean of some years and that of the rest, with Bonferroni's
/// bound. The filter adapts to a change, so a few years may show it better than all that follow.
fn shift(residuals: &[Residual]) -> Option<(i32, f64)> {
    let years: Vec<_> = residuals.chunk_by(|a, b| a.year == b.year).collect();
    let mut totals = vec![(0.0, 0.0)];
    for (position, year) in years.iter().enumerate() {
        let (sum, count) = totals[position];
        totals.push((
            sum + year.iter().map(|residual| residual.value).sum::<f64>(),
            count + year.len() as f64,
        ));
    }
    let (total, n) = totals[years.len()];
    let mut windows = Vec::new();
    for from in 1..years.len() {
        let short = [from + 1, from + 3]
            .into_iter()
            .filter(|&to| to < years.len());
        for to in short.chain([years.len()]) {
            let (sum, count) = (totals[to].0 - totals[from].0, totals[to].1 - totals[from].1);
            let difference = sum / count - (total - sum) / (n - count);
            windows.push((
                years[from][0].year,
                difference.abs() / (1.0 / count + 1.0 / (n - count)).sqrt(),
            ));
        }
    }
    let &(year, z) = windows.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some((year, (windows.len() as f64 * two_sided(z)).min(1.0)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};
    use rand_distr::StandardNormal;

    fn test(mut value: impl FnMut(i32) -> f64) -> ResidualTest {
        let values = (0..180).map(|i| Residual {
            year: i / 3,
            age: Some(i as usize % 3),
            value: value(i / 3),
        });
        ResidualTest::of(&Residuals {
            kind: ResidualKind::Process,
            source: String::new(),
            values: values.collect(),
        })
        .unwrap()
    }

    #[test]
    fn each_test_keeps_its_level_and_finds_its_fault() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut normal = || rng.sample::<f64, _>(StandardNormal);
        let clean: Vec<_> = (0..1000).map(|_| test(|_| normal())).collect();
        let alarms =
            |p: fn(&ResidualTest) -> f64| clean.iter().filter(|test| p(test) < 0.05).count();
        assert!((30..70).contains(&alarms(|test| test.p_bias)));
        assert!((30..70).contains(&alarms(|test| test.p_normal)));
        assert!((30..70).contains(&alarms(|test| test.p_runs.unwrap())));
        assert!((1..50).contains(&alarms(|test| test.shift.unwrap().1)));

        assert!(test(|_| normal() + 0.5).p_bias < 1e-4);
        assert!(test(|_| normal().exp()).p_normal < 1e-4);
        assert!(
            test(|year| 0.5 * normal() + (f64::from(year) / 3.0).sin())
                .p_runs
                .unwrap()
                < 1e-4
        );
        let (year, p) = test(|year| normal() + if year < 45 { 0.0 } else { 2.0 })
            .shift
            .unwrap();
        assert!((44..=46).contains(&year) && p < 1e-4);
    }
}
