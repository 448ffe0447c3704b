//! Checks the optional parts of a stock, and that they can work together.

use super::check::{Check, is_amount, is_observation, is_positive, is_share, require};
use super::{
    AgeErrors, CatchLikelihood, CurveForm, ErrorOptions, Fishing, Fleet, FleetSum, Index, Measure,
    RecruitmentModel, SpawningIndex, Stock, TableProcess, Tagging, Weights,
};
use crate::{YearAge, limits};

fn is_positive_or_missing(value: f64) -> bool {
    value.is_nan() || is_positive(value)
}

fn is_share_or_missing(value: f64) -> bool {
    value.is_nan() || is_share(value)
}

/// Whether a matrix is symmetric and positive definite, with a unit diagonal.
pub(crate) fn is_correlation(matrix: &YearAge) -> bool {
    const ROUNDING: f64 = 1e-8;
    let size = matrix.ages();
    let mirrored = |row, column| {
        if row == column {
            1.0
        } else {
            matrix[(column, row)]
        }
    };
    matrix.years() == size
        && (0..size).all(|row| {
            (0..=row).all(|column| (matrix[(row, column)] - mirrored(row, column)).abs() < ROUNDING)
        })
        && nalgebra::DMatrix::from_row_slice(size, size, matrix.values())
            .cholesky()
            .is_some()
}

impl Stock {
    /// Follows the checks of the usual parts.
    pub(super) fn check_parts(&self) -> Check {
        let process = &self.process;
        require(
            [0, self.ages].contains(&process.heavy_tails.len())
                && process.heavy_tails.iter().copied().all(is_share),
            "shares of heavy tails",
        )?;
        require(
            [0, self.ages].contains(&process.first_year_means.len()),
            "means of the first year",
        )?;
        self.check_recruitment()?;
        let fitted = &self.biology.processes;
        self.check_table(
            &fitted.natural_mortality,
            is_positive_or_missing,
            "natural mortality",
        )?;
        self.check_table(&fitted.maturity, is_share_or_missing, "maturity")?;
        self.check_table(
            &fitted.stock_weight,
            is_positive_or_missing,
            "stock weights",
        )?;
        for fleet in &self.fleets {
            self.check_fleet_parts(fleet)
                .map_err(|what| format!("{what} in fleet {}", fleet.name))?;
        }
        for index in &self.indices {
            self.check_index_parts(index)
                .map_err(|what| format!("{what} in index {}", index.name))?;
        }
        require(
            self.fleet_sums.len().max(self.tags.len()) <= limits::SERIES,
            "sums of fleets or tags",
        )?;
        for sum in &self.fleet_sums {
            self.check_sum(sum)
                .map_err(|what| format!("{what} in the sum of fleets {}", sum.name))?;
        }
        for tags in &self.tags {
            require(
                self.are_valid_tags(tags),
                &format!("records of the tags {}", tags.name),
            )?;
        }
        self.spawning_index
            .iter()
            .try_for_each(|index| self.check_spawning(index))?;
        let names = self.own_names();
        let is_link = |(name, other): (&String, &String)| {
            names.contains(name.as_str())
                && names.contains(other.as_str())
                && !self.shared.contains_key(other)
        };
        require(self.shared.iter().all(is_link), "shared parameters")
    }

    fn check_recruitment(&self) -> Check {
        let recruitment = &self.recruitment;
        let curve_holds = match recruitment.curve {
            None => true,
            Some(curve) if curve.form == CurveForm::Autoregressive => {
                recruitment.model == RecruitmentModel::Mean && curve.depensation.is_none()
            }
            Some(_) => recruitment.model == RecruitmentModel::BevertonHolt,
        };
        require(curve_holds, "recruitment curve")?;
        let starts: Vec<usize> = recruitment
            .periods
            .iter()
            .map(|period| period.from_year)
            .collect();
        let is_mean = recruitment.model == RecruitmentModel::Mean && recruitment.curve.is_none();
        require(
            starts.is_sorted_by(|a, b| a < b)
                && starts
                    .iter()
                    .all(|start| is_mean && (1..self.years).contains(start)),
            "periods of mean recruitment",
        )
    }

    fn check_table(
        &self,
        process: &Option<TableProcess>,
        is_valid: fn(f64) -> bool,
        what: &str,
    ) -> Check {
        let holds = |process: &TableProcess| {
            let observed = &process.observed;
            (2..=limits::YEARS).contains(&observed.years())
                && process.years_ahead <= limits::YEARS_AHEAD
                && [
                    observed.ages(),
                    process.means.len(),
                    process.observation_sd.len(),
                ] == [self.ages; 3]
                && (2..=3).contains(&process.ties.len())
                && observed.values().iter().copied().all(is_valid)
                && observed.values().iter().any(|value| !value.is_nan())
        };
        require(
            process.as_ref().is_none_or(holds),
            &format!("process of {what}"),
        )
    }

    fn check_weights(&self, weights: Option<&Weights>, columns: usize) -> Check {
        require(
            weights
                .is_none_or(|weights| self.holds(&weights.values, columns, is_positive_or_missing)),
            "weights of observations",
        )
    }

    fn check_options(&self, errors: &AgeErrors) -> Check {
        let (options, columns) = (&errors.options, errors.sd.len());
        self.check_weights(options.weights.as_ref(), columns)?;
        require(
            options
                .extra_sd
                .iter()
                .all(|cell| cell.year < self.years && cell.column < columns),
            "extra SDs",
        )?;
        require(
            [0, columns].contains(&options.variance_links.len()),
            "variance links",
        )?;
        let size = errors.sd.iter().flatten().count();
        for (&year, matrix) in &options.given_correlations {
            require(year < self.years, "years of given correlations")?;
            require(
                matrix.ages() == size && is_correlation(matrix),
                &format!("given correlations of {}", self.year(year)),
            )?;
        }
        require(is_share(options.heavy_tails), "share of heavy tails")?;
        let Some(ratios) = &options.ratios else {
            return Ok(());
        };
        let alone = ErrorOptions {
            ratios: Some(ratios.clone()),
            ..ErrorOptions::default()
        };
        require(
            size >= 2
                && *options == alone
                && ratios.other_total_sd.keys().all(|&year| year < self.years),
            "additive logistic normal errors",
        )
    }

    fn check_fleet_parts(&self, fleet: &Fleet) -> Check {
        let (steps, states) = (&fleet.steps, fleet.fishing.states());
        require(is_share(steps.heavy_tails), "share of heavy tails")?;
        require(
            [0, states].contains(&steps.first_year_means.len()),
            "means of the first year",
        )?;
        if let Some(both) = &steps.level_and_pattern {
            require(
                matches!(fleet.fishing, Fishing::AtAge { .. })
                    && states >= 2
                    && (both.level.intercepts.len(), both.pattern.intercepts.len())
                        == (1, states - 1)
                    && steps.heavy_tails == 0.0
                    && steps.first_year_means.is_empty(),
                "level and pattern of F",
            )?;
        }
        require(
            fleet
                .f_before_spawning
                .iter()
                .all(|table| self.holds(table, self.ages, is_share)),
            "shares of F before spawning",
        )?;
        if let Some(landings) = &fleet.landings {
            let follows_weights = |table: &YearAge, is_valid| {
                let mut pairs = table.values().iter().zip(fleet.weight.values());
                self.holds(table, self.ages, is_valid)
                    && pairs.all(|(own, weight)| weight.is_nan() || !own.is_nan())
            };
            require(
                follows_weights(&landings.share, is_share_or_missing)
                    && follows_weights(&landings.weight, is_observation)
                    && follows_weights(&landings.discard_weight, is_observation),
                "landings",
            )?;
        }
        self.check_table(
            &fleet.weight_process,
            is_positive_or_missing,
            "catch weights",
        )?;
        fleet
            .lognormal_errors()
            .map_or(Ok(()), |errors| self.check_options(errors))
    }

    fn check_index_parts(&self, index: &Index) -> Check {
        require(
            index.other_measure.is_none() || index.measures == Measure::Catch,
            "measure",
        )?;
        if index.is_total_catch() {
            require(
                index.errors.options == ErrorOptions::default() && index.power[0].is_none(),
                "errors of a total catch",
            )?;
            require(
                self.fleets.iter().all(Fleet::can_lend_errors),
                "fleets for a total catch",
            )?;
        }
        self.check_options(&index.errors)
    }

    fn check_sum(&self, sum: &FleetSum) -> Check {
        let can_join = |(position, fleet): (usize, &usize)| {
            self.fleets.get(*fleet).is_some_and(Fleet::can_lend_errors)
                && !sum.fleets[..position].contains(fleet)
        };
        require(
            !sum.fleets.is_empty() && sum.fleets.iter().enumerate().all(can_join),
            "fleets",
        )?;
        require(
            self.holds(&sum.numbers, self.ages, is_observation),
            "catch numbers",
        )?;
        require(
            self.cells_without_errors(sum).is_empty(),
            "catches that none of its fleets can take",
        )?;
        self.check_weights(sum.weights.as_ref(), self.ages)
    }

    /// The years and ages at which a sum has a catch, but none of its fleets fishes with an SD.
    pub(crate) fn cells_without_errors(&self, sum: &FleetSum) -> Vec<(usize, usize)> {
        let takes = |fleet: &Fleet, (year, age): (usize, usize)| {
            let has_sd = matches!(&fleet.likelihood, CatchLikelihood::Lognormal { errors, .. } if errors.sd[age].is_some());
            has_sd && fleet.fishing.catches(age) && !fleet.closed[year]
        };
        let cells = (0..self.years).flat_map(|year| (0..self.ages).map(move |age| (year, age)));
        cells
            .filter(|&cell| sum.numbers[cell] > 0.0)
            .filter(|&cell| {
                !sum.fleets
                    .iter()
                    .any(|&fleet| takes(&self.fleets[fleet], cell))
            })
            .collect()
    }

    fn are_valid_tags(&self, tags: &Tagging) -> bool {
        is_positive(tags.fish_per_unit)
            && tags.records.iter().all(|record| {
                record.year < self.years
                    && record.age < self.ages
                    && is_positive(record.released)
                    && is_positive(record.scanned)
                    && is_amount(record.recaptured)
            })
    }

    fn check_spawning(&self, index: &SpawningIndex) -> Check {
        let areas = index.areas.len();
        require(
            (1..=limits::SERIES).contains(&areas)
                && index.share_sd.len() == areas - 1
                && index.share_correlation.is_some() == (areas > 2),
            "areas of the spawning index",
        )?;
        index.areas.iter().try_for_each(|area| {
            let periods = area.timings.len() + 1;
            require(self.holds(&area.values, periods, is_observation), "values")
                .and_then(|()| self.check_weights(area.weights.as_ref(), periods))
                .map_err(|what| format!("{what} in spawning area {}", area.name))
        })
    }
}
