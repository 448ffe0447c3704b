//! A fit's catch and F, split into landings and discards.

use crate::landings::landed_numbers;
use crate::past::Past;
use crate::record::reported_catch;
use ccam_fit::Fit;
use ccam_model::step::fbar;

/// A total, and the part of it that is landed.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Split {
    /// Landings and discards together.
    pub total: f64,
    /// The landings.
    pub landings: f64,
}

impl Split {
    /// The discards.
    pub fn discards(&self) -> f64 {
        self.total - self.landings
    }

    fn add(&mut self, total: f64, landings: f64) {
        self.total += total;
        self.landings += landings;
    }
}

/// One year's catch. Values are NaN where an open fleet lacks the data.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct CatchParts {
    /// The weight that was reported.
    pub observed: Split,
    /// The weight that the fit predicts.
    pub fitted: Split,
    /// Fbar. That of the landings is the mean of F times the landed share of the numbers.
    pub fbar: Split,
}

/// The parts of the catch in each year of a fit.
#[doc(hidden)]
pub fn catch_parts(fit: &Fit) -> Vec<CatchParts> {
    let (past, stock) = (Past::from(fit), &fit.stock);
    let landed_numbers = Vec::from_iter(stock.fleets.iter().map(landed_numbers));
    let in_year = |year: usize| {
        let (f, n, biology) = (past.f_in(year), past.numbers.row(year), &past.biology);
        let (caught, landed) = (biology.catches(year, n, &f), biology.landings(year, n, &f));
        let mut parts = CatchParts::default();
        for (position, fleet) in stock.fleets.iter().enumerate() {
            if fleet.closed[year] {
                continue;
            }
            let weighed = |weights: &[f64]| -> f64 {
                let ages = fleet.numbers.row(year).iter().zip(weights);
                ages.map(|(count, weight)| count.max(0.0) * weight).sum()
            };
            // A total without ages is split as the fit splits it.
            let share = match weighed(fleet.weight.row(year)) {
                sum if sum > 0.0 => weighed(&biology.landed_weight(position, year)) / sum,
                _ => landed[position] / caught[position],
            };
            let reported = reported_catch(fleet, year);
            let shares = f[position].iter().zip(landed_numbers[position].row(year));
            let landed_f = Vec::from_iter(shares.map(|(f, share)| f * share));
            parts.observed.add(reported, reported * share);
            parts.fitted.add(caught[position], landed[position]);
            parts.fbar.add(
                fbar(&f[position], stock.fbar_ages),
                fbar(&landed_f, stock.fbar_ages),
            );
        }
        parts
    };
    (0..stock.years).map(in_year).collect()
}

/// The last year that has catch data, or in which every fleet was closed.
#[doc(hidden)]
pub fn last_catch_year(stock: &ccam_data::Stock) -> i32 {
    Past::unfitted(stock).last_fished_year()
}
