//! The samples of a simulated year, and how they join the data of an assessment.

use crate::Record;
use ccam_data::Stock;
use ccam_data::stock::{CatchLikelihood, Fleet};

/// The samples of one year.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Sample {
    /// Maturity, stock weight, weight on 1 January, proportion female and fecundity, where known.
    pub(crate) biology: [Option<Vec<f64>>; 5],
    pub(crate) fleets: Vec<FleetSample>,
    /// The share of the removals that was reported.
    pub(crate) reported: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct FleetSample {
    pub(crate) numbers: Vec<f64>,
    pub(crate) weight: Vec<f64>,
    /// The true removals, and the bounds that were put on them.
    pub(crate) catch: f64,
    pub(crate) bounds: (f64, f64),
}

impl Record {
    /// A stock with the sampled years up to `last_year` added. Its ages and fleets must be the model's.
    ///
    /// With `reported_only`, the catch data cover only what was taken of the TAC, and take it as exact.
    pub fn extend(&self, stock: &Stock, last_year: i32, reported_only: bool) -> Stock {
        let mut stock = stock.clone();
        let years = self.next_year() - self.samples.len() as i32..=last_year;
        for (year, sample) in years.zip(&self.samples) {
            if year > stock.last_year() {
                stock.push_year();
            }
            let row = stock.years - 1;
            for index in &mut stock.indices {
                let found = self.indices.iter().find(|(name, _)| *name == index.name);
                let own = index.values.row_mut(row);
                // The stock may have had a real survey in the year after its last catch.
                if let Some((_, values)) = found.filter(|_| own.iter().all(|value| value.is_nan()))
                {
                    own.copy_from_slice(values.row((year - self.first_year) as usize));
                }
            }
            sample.fill_last_year(
                &mut stock,
                if reported_only {
                    Some(sample.reported)
                } else {
                    None
                },
            );
        }
        stock
    }
}

impl FleetSample {
    /// The factor that makes a sample of proportions as large as the fleet's last, so that the
    /// stand-in for a zero keeps its meaning however small the catch.
    fn scale(&self, fleet: &Fleet) -> Option<f64> {
        let size = |counts: &[f64]| counts.iter().filter(|count| **count > 0.0).sum::<f64>();
        let mut sizes = (0..fleet.numbers.years())
            .rev()
            .map(|row| size(fleet.numbers.row(row)));
        let is_proportions = matches!(fleet.likelihood, CatchLikelihood::Proportions { .. });
        let last = sizes.find(|&size| is_proportions && size > 0.0)?;
        Some(last / size(&self.numbers)).filter(|scale| scale.is_finite())
    }
}

impl Sample {
    fn fill_last_year(&self, stock: &mut Stock, reported: Option<f64>) {
        let (row, biology) = (stock.years - 1, &mut stock.biology);
        let (female, fecundity) = (
            biology.proportion_female.as_mut(),
            biology.fecundity.as_mut(),
        );
        let tables = [
            Some(&mut biology.maturity),
            Some(&mut biology.stock_weight),
            Some(&mut biology.jan1_weight),
            female,
            fecundity,
        ];
        for (table, values) in tables.into_iter().zip(&self.biology) {
            if let Some((table, values)) = table.zip(values.as_ref()) {
                table.row_mut(row).copy_from_slice(values);
            }
        }
        for (fleet, sample) in stock.fleets.iter_mut().zip(&self.fleets) {
            let share = reported.unwrap_or(1.0);
            fleet.weight.row_mut(row).copy_from_slice(&sample.weight);
            fleet.closed[row] = share * sample.catch <= 0.0;
            if fleet.closed[row] {
                continue;
            }
            let scale = sample.scale(fleet).unwrap_or(share);
            for (age, count) in sample
                .numbers
                .iter()
                .enumerate()
                .filter(|(age, _)| fleet.fishing.catches(*age))
            {
                fleet.numbers[(row, age)] = scale * count;
            }
            let exact = reported.map(|share| (share * sample.catch, share * sample.catch));
            fleet.set_total(row, exact.or(Some(sample.bounds)));
        }
    }
}
