//! How chance moves the survivors of each year.

use super::start::Start;
use crate::past::Past;
use crate::random::{Purpose, Streams};
use ccam_data::YearAge;
use ccam_model::{Dynamics, ProcessError};

/// The factor for each row and age. `given_sd` replaces the fitted SDs.
///
/// Its log is `e[y] = m + ρ (e[y−1] − m) + σ √(1 − ρ²) z`, with `σ` the marginal SD and `m` the
/// shift of the fit's centre (Stock and Miller 2021).
pub(crate) fn draw(
    past: &Past,
    start: &Start,
    fit: Option<&Dynamics>,
    given_sd: Option<f64>,
    rows: usize,
    streams: Streams,
) -> YearAge {
    let ages = past.ages();
    let of_age = |age: usize| {
        let own = fit.map_or(ProcessError::default(), |fit| fit.errors[age]);
        let sd = if streams.noise {
            given_sd.unwrap_or(own.sd)
        } else {
            0.0
        };
        let mean = own.centre.shift() * sd * sd;
        Errors {
            mean,
            rho: own.by_year,
            fresh_sd: sd * (1.0 - own.by_year * own.by_year).sqrt(),
            latest: own.last.unwrap_or(mean),
        }
    };
    let mut errors: Vec<Errors> = (0..ages).map(of_age).collect();
    let mut factors = YearAge::filled(rows, ages, 1.0);
    for (row, assessed) in (2..).zip(&start.process_errors) {
        factors.row_mut(row).copy_from_slice(assessed);
    }
    let (mut stream, mut normals) = (streams.get(Purpose::Survival, ""), vec![0.0; ages]);
    // The very numbers that the recruits draw.
    let mut of_recruits = fit
        .filter(|fit| fit.is_coupled)
        .map(|_| streams.get(Purpose::Recruitment, ""));
    for row in past.unfished_years() + 1..rows {
        normals[0] = of_recruits.as_mut().map_or(0.0, |stream| stream.normal());
        normals[1..].fill_with(|| stream.normal());
        fit.into_iter().for_each(|fit| fit.correlate(&mut normals));
        for age in 1..ages {
            factors[(row, age)] = errors[age].next(normals[age]).exp();
        }
    }
    factors
}

/// The errors of one age.
struct Errors {
    mean: f64,
    rho: f64,
    fresh_sd: f64,
    latest: f64,
}

impl Errors {
    fn next(&mut self, normal: f64) -> f64 {
        self.latest = self.mean + self.rho * (self.latest - self.mean) + self.fresh_sd * normal;
        self.latest
    }
}
