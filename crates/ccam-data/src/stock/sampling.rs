//! How a year that is still to come is observed: as precisely as the last one that was.

use super::{AgeErrors, CatchLikelihood, Composition, Stock, TableProcess};
use crate::YearAge;

impl AgeErrors {
    /// Gives each unobserved cell of a year the weight of its column's last observation.
    fn weigh_as_before(&mut self, values: &YearAge, year: usize) {
        let last_seen = |column: usize| (0..=year).rfind(|&row| values[(row, column)] > 0.0);
        if let Some(weights) = &mut self.options.weights {
            for column in 0..values.ages() {
                weights.values[(year, column)] =
                    weights.values[(last_seen(column).unwrap_or(year), column)];
            }
        }
        let given = &mut self.options.given_correlations;
        let last = (0..values.ages()).filter_map(last_seen).max();
        let matrix = last.and_then(|last| given.get(&last)).cloned();
        given.extend(matrix.map(|matrix| (year, matrix)));
    }

    /// Drops what was fitted to one year's observations alone.
    fn forget(&mut self, year: usize) {
        self.options.extra_sd.retain(|cell| cell.year != year);
        if let Some(ratios) = &mut self.options.ratios {
            ratios.other_total_sd.remove(&year);
        }
    }
}

impl Composition {
    fn size_as_before(&mut self, year: usize) {
        let last = self.sample_size[..=year]
            .iter()
            .copied()
            .rfind(|&size| size > 0.0);
        self.sample_size[year] = last.unwrap_or(0.0);
    }
}

impl TableProcess {
    /// Writes a year's observations, and lengthens their table to hold them.
    #[doc(hidden)]
    pub fn observe(&mut self, year: usize, values: &[f64]) {
        self.observed.resize(self.observed.years().max(year + 1));
        self.observed.row_mut(year).copy_from_slice(values);
    }
}

impl Stock {
    /// Gives the observations that a year lacks the weights, given SDs and correlations, and sample
    /// sizes of the last ones before it.
    #[doc(hidden)]
    pub fn sample_as_before(&mut self, year: usize) {
        for fleet in &mut self.fleets {
            let last_total =
                (0..=year).rfind(|&row| !fleet.closed[row] && fleet.total_bounds(row).is_some());
            let given = &mut fleet.total_errors.given_sd;
            if let Some(&sd) = last_total.and_then(|row| given.get(row)) {
                given[year] = sd;
            }
            if let CatchLikelihood::Lognormal { errors, .. } = &mut fleet.likelihood {
                errors.weigh_as_before(&fleet.numbers, year);
            }
            fleet
                .composition
                .iter_mut()
                .for_each(|ages| ages.size_as_before(year));
        }
        for index in &mut self.indices {
            index.errors.weigh_as_before(&index.values, year);
            let ages = index
                .selection
                .iter_mut()
                .flat_map(|selection| &mut selection.ages);
            ages.for_each(|ages| ages.composition.size_as_before(year));
        }
    }

    /// Makes the last year the pattern of a projected one: every fleet is open, and a 1 marks each
    /// of its observations and each index's.
    #[doc(hidden)]
    pub fn mark_last_year(&mut self) {
        let year = self.years - 1;
        self.sample_as_before(year);
        self.repeat_last_known(year);
        for fleet in &mut self.fleets {
            fleet.closed[year] = false;
            fleet.set_total(year, Some((1.0, 1.0)));
            for age in 0..self.ages {
                fleet.numbers[(year, age)] = if fleet.fishing.catches(age) {
                    1.0
                } else {
                    f64::NAN
                };
            }
            if let CatchLikelihood::Lognormal { errors, scaling } = &mut fleet.likelihood {
                errors.forget(year);
                scaling.clear();
            }
        }
        for index in &mut self.indices {
            index.values.row_mut(year).fill(1.0);
            index.errors.forget(year);
            let ages = index
                .selection
                .iter_mut()
                .flat_map(|selection| &mut selection.ages);
            ages.for_each(|ages| ages.amounts.row_mut(year).fill(1.0));
        }
    }

    /// The kinds of data that a projection of the stock `truth` does not simulate, for a reader.
    #[doc(hidden)]
    pub fn unsimulated_data(&self, truth: &Self) -> Vec<String> {
        let mut kinds: Vec<String> = self
            .tags
            .iter()
            .map(|tags| format!("the tagging {}", tags.name))
            .collect();
        kinds.extend(
            self.spawning_index
                .iter()
                .map(|_| "the spawning index".into()),
        );
        kinds.extend(
            self.latent_covariates
                .iter()
                .filter(|series| {
                    truth
                        .latent_covariates
                        .iter()
                        .all(|own| own.name != series.name)
                })
                .map(|series| format!("the covariate {}", series.name)),
        );
        kinds.extend(
            self.biology
                .processes
                .natural_mortality
                .iter()
                .map(|_| "the process of M".into()),
        );
        kinds
    }
}
