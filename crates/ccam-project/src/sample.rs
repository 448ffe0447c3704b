//! The samples of a simulated year, and how they join the data of an assessment.

use ccam_data::Stock;
use ccam_data::stock::{CatchLikelihood, CovariateObservation, Fleet, Index};

/// The samples of one year.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Sample {
    /// Maturity, stock weight, weight on 1 January, proportion female and fecundity, where known.
    pub(crate) biology: [Option<Vec<f64>>; 5],
    pub(crate) fleets: Vec<FleetSample>,
    /// The amounts at age of each index that has a composition, by its name.
    pub(crate) index_ages: Vec<(String, Vec<f64>)>,
    /// The new observation of each covariate that is a state, by its name.
    pub(crate) covariates: Vec<(String, CovariateObservation)>,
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
    /// Gives an index its composition in a year that has a value. A real survey keeps its own.
    pub(crate) fn fill_ages(&self, index: &mut Index, row: usize) {
        let sampled = self.index_ages.iter().find(|(name, _)| *name == index.name);
        let ages = index
            .selection
            .as_mut()
            .and_then(|selection| selection.ages.as_mut());
        if let Some((ages, (_, amounts))) = ages.zip(sampled)
            && index.values[(row, 0)] > 0.0
            && !ages.amounts.row(row).iter().any(|&amount| amount > 0.0)
        {
            ages.amounts.row_mut(row).copy_from_slice(amounts);
        }
    }

    /// An assessment keeps its own view of how precise a covariate is.
    fn fill_covariates(&self, stock: &mut Stock) {
        for series in &mut stock.latent_covariates {
            let sampled = self
                .covariates
                .iter()
                .find(|(name, _)| *name == series.name);
            if let Some((&(_, mut seen), last)) = sampled.zip(series.observations.last())
                && seen.year > last.year
            {
                seen.sd = last.sd;
                series.observations.push(seen);
            }
        }
    }

    /// Writes the year's biology, covariates and catch.
    pub(crate) fn fill_year(&self, stock: &mut Stock, row: usize, reported: Option<f64>) {
        self.fill_covariates(stock);
        let biology = &mut stock.biology;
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
        let fitted = &mut stock.biology.processes;
        for (process, values) in [&mut fitted.maturity, &mut fitted.stock_weight]
            .into_iter()
            .zip(&self.biology)
        {
            if let Some((process, values)) = process.as_mut().zip(values.as_ref()) {
                process.observe(row, values);
            }
        }
        for (fleet, sample) in stock.fleets.iter_mut().zip(&self.fleets) {
            let share = reported.unwrap_or(1.0);
            fleet.weight.row_mut(row).copy_from_slice(&sample.weight);
            fleet
                .weight_process
                .iter_mut()
                .for_each(|process| process.observe(row, &sample.weight));
            crate::landings::keep_landed_shares(fleet, row);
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
