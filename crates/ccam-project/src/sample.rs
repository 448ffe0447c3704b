//! The samples of a simulated year, and how they join the data of an assessment.

use ccam_data::Stock;
use ccam_data::stock::{CatchLikelihood, Fleet};

/// The samples of one year.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Sample {
    /// Maturity, stock weight, weight on 1 January, proportion female and fecundity, where known.
    pub(crate) biology: [Option<Vec<f64>>; 5],
    pub(crate) fleets: Vec<FleetSample>,
    /// The amounts at age of each index that has a composition, by its name.
    pub(crate) index_ages: Vec<(String, Vec<f64>)>,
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
    pub(crate) fn fill_year(&self, stock: &mut Stock, row: usize, reported: Option<f64>) {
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
        for index in stock
            .indices
            .iter_mut()
            .filter(|index| index.values[(row, 0)] > 0.0)
        {
            let sampled = self.index_ages.iter().find(|(name, _)| *name == index.name);
            let ages = index
                .selection
                .as_mut()
                .and_then(|selection| selection.ages.as_mut());
            // A real survey of that year keeps its own ages.
            if let Some((ages, (_, amounts))) = ages
                .filter(|ages| !ages.amounts.row(row).iter().any(|&amount| amount > 0.0))
                .zip(sampled)
            {
                ages.amounts.row_mut(row).copy_from_slice(amounts);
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
