//! The stock as a fit sees it.

use super::{Perceived, outlook};
use crate::Constants;
use crate::numeric::mean;
use crate::past::{Past, fbar, total_f};
use crate::reference::fitted_equilibrium;
use ccam_data::Result;
use ccam_fit::Fit;

/// The number of last years whose mean biology a forecast assumes.
const BIOLOGY_YEARS: usize = 3;

impl Perceived {
    /// What a fit found, with its reference points.
    pub fn of_fit(fit: &Fit) -> Result<(Self, Constants)> {
        let past = Past::from(fit);
        let (last, row) = (
            past.years() - 1,
            past.years() - 1 - usize::from(past.open_last_year),
        );
        let f = total_f(&past.f_in(row));
        let mean_recruits = mean(past.recruits(0..past.years()).into_iter().map(f64::ln)).exp();
        let mut survivors = past.numbers.row(last).to_vec();
        if !past.open_last_year {
            let mut fished = past.schedule(1, &past.pattern);
            fished.selectivity.copy_from_slice(&f);
            outlook::advance(&mut survivors, &fished, 1.0, mean_recruits);
        }
        let perceived = Self {
            year: fit.stock.year(row),
            ssb: past.biology.ssb(row, past.numbers.row(row), &f),
            fbar: fbar(&[f], past.fbar_ages),
            mean_recruits,
            survivors,
            schedule: past.schedule(BIOLOGY_YEARS, &past.pattern),
            max_f: crate::model::DEFAULT_MAX_F,
        };
        Ok((perceived, fitted_equilibrium(fit, &past)?.constants()))
    }
}
