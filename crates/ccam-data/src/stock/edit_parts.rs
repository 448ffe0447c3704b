//! How the optional parts of a stock follow its years.

use super::{CatchLikelihood, ErrorOptions, Stock, TableProcess};
use crate::YearAge;

fn has_values(table: &YearAge) -> bool {
    table.values().iter().any(|&value| value > 0.0)
}

impl Stock {
    pub(super) fn error_options_mut(&mut self) -> impl Iterator<Item = &mut ErrorOptions> {
        let catches = self
            .fleets
            .iter_mut()
            .filter_map(|fleet| match &mut fleet.likelihood {
                CatchLikelihood::Lognormal { errors, .. } => Some(&mut errors.options),
                CatchLikelihood::Proportions { .. } => None,
            });
        catches.chain(
            self.indices
                .iter_mut()
                .map(|index| &mut index.errors.options),
        )
    }

    pub(crate) fn table_processes_mut(&mut self) -> impl Iterator<Item = &mut TableProcess> {
        let fitted = &mut self.biology.processes;
        let own = [
            &mut fitted.natural_mortality,
            &mut fitted.maturity,
            &mut fitted.stock_weight,
        ];
        let of_fleets = self
            .fleets
            .iter_mut()
            .map(|fleet| &mut fleet.weight_process);
        own.into_iter().chain(of_fleets).flatten()
    }

    /// Cuts the tables of observations and of their weights, or lengthens them with missing values.
    pub(super) fn resize_parts(&mut self, years: usize) {
        let weights = self
            .error_options_mut()
            .flat_map(|options| &mut options.weights);
        weights.for_each(|weights| weights.values.resize(years));
        let sums = self
            .fleet_sums
            .iter_mut()
            .map(|sum| (&mut sum.numbers, &mut sum.weights));
        let areas = self
            .spawning_index
            .iter_mut()
            .flat_map(|index| &mut index.areas);
        for (values, weights) in sums.chain(areas.map(|area| (&mut area.values, &mut area.weights)))
        {
            values.resize(years);
            weights
                .iter_mut()
                .for_each(|weights| weights.values.resize(years));
        }
    }

    /// Takes its own last years from each sum of fleets, area, type of tags and fitted table.
    pub(super) fn peel_parts(&mut self, years: usize) {
        let areas = self
            .spawning_index
            .iter_mut()
            .flat_map(|index| &mut index.areas);
        let sums = self.fleet_sums.iter_mut().map(|sum| &mut sum.numbers);
        for table in sums.chain(areas.map(|area| &mut area.values)) {
            table.clear_last_recorded(years);
        }
        for records in self.tags.iter_mut().map(|tags| &mut tags.records) {
            let last = records
                .iter()
                .map(|record| record.recapture_year)
                .max()
                .unwrap_or(0);
            records.retain(|record| {
                i64::from(record.recapture_year) <= i64::from(last) - years as i64
            });
        }
        for observed in self
            .table_processes_mut()
            .map(|process| &mut process.observed)
        {
            observed.truncate(observed.years().saturating_sub(years).max(2));
        }
    }

    /// Drops what lies past the model's years, and each part that is left without data.
    pub(super) fn drop_unobserved_parts(&mut self) -> Vec<String> {
        let years = self.years;
        self.recruitment
            .periods
            .retain(|period| period.from_year < years);
        for options in self.error_options_mut() {
            options.extra_sd.retain(|cell| cell.year < years);
            options.given_correlations.retain(|&year, _| year < years);
            if let Some(ratios) = &mut options.ratios {
                ratios.other_total_sd.retain(|&year, _| year < years);
            }
        }
        for tags in &mut self.tags {
            tags.records.retain(|record| record.year < years);
        }
        let sums = self
            .fleet_sums
            .extract_if(.., |sum| !has_values(&sum.numbers));
        let mut dropped: Vec<String> = sums
            .map(|sum| format!("the sum of fleets {}", sum.name))
            .collect();
        let tags = self.tags.extract_if(.., |tags| tags.records.is_empty());
        dropped.extend(tags.map(|tags| format!("the tagging {}", tags.name)));
        let unsampled = self
            .spawning_index
            .take_if(|index| !index.areas.iter().any(|area| has_values(&area.values)));
        dropped.extend(unsampled.map(|_| "the spawning index".to_owned()));
        self.drop_unused_links();
        let note = |part| format!("{part} has no value in the model's years, and is left out");
        dropped.into_iter().map(note).collect()
    }

    /// Drops the links of parameters that are gone. Where the one that stood for others is gone,
    /// the first of those takes its place and its settings.
    fn drop_unused_links(&mut self) {
        let known: Vec<String> = self.own_names().into_iter().map(String::from).collect();
        self.shared.retain(|name, _| known.contains(name));
        while let Some((heir, gone)) = (self.shared.iter())
            .find(|(_, other)| !known.contains(other))
            .map(|(name, other)| (name.clone(), other.clone()))
        {
            self.shared.remove(&heir);
            for other in self.shared.values_mut().filter(|other| **other == gone) {
                other.clone_from(&heir);
            }
            for values in [&mut self.initial, &mut self.fixed] {
                let value = values.remove(&gone);
                values.extend(value.map(|value| (heir.clone(), value)));
            }
            let prior = self.priors.remove(&gone);
            self.priors.extend(prior.map(|prior| (heir, prior)));
        }
    }
}
