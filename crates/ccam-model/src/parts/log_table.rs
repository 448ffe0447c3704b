//! A table of observations on the log scale, with their weights and their missing values.

use crate::inputs::{Actual, Inputs, Value, log_if_positive};
use crate::layout::Block;
use crate::part::Declared;
use ccam_data::YearAge;
use ccam_data::stock::Weights;

#[derive(Debug)]
pub(super) struct LogTable {
    /// Missing where there is no observation.
    logs: YearAge,
    weights: Option<Weights>,
    /// The missing logs, where they are states.
    pub(super) missing: Option<Block>,
}

impl LogTable {
    /// The logs of the `values` whose year and column count. Those that are missing are left out.
    pub(super) fn new(
        values: &YearAge,
        weights: Option<&Weights>,
        counts: impl Fn(usize, usize) -> bool,
    ) -> Self {
        let logs = YearAge::from_fn(values.years(), values.ages(), |year, column| {
            log_if_positive(values[(year, column)])
                .filter(|_| counts(year, column))
                .unwrap_or(f64::NAN)
        });
        Self {
            logs,
            weights: weights.cloned(),
            missing: None,
        }
    }

    /// The same, for errors under which leaving a value out is not the same as not knowing it.
    /// Each missing log of a year that has any number is a state with a flat prior.
    pub(super) fn with_missing_states(
        name: &str,
        values: &YearAge,
        weights: Option<&Weights>,
        counts: impl Fn(usize, usize) -> bool,
        declare: &mut Declared,
    ) -> Self {
        let table = Self::new(values, weights, &counts);
        let start = YearAge::from_fn(values.years(), values.ages(), |year, column| {
            let has_rows = values.row(year).iter().any(|value| !value.is_nan());
            if !(has_rows && counts(year, column) && table.log(year, column).is_none()) {
                return f64::NAN;
            }
            let seen = (0..values.years())
                .filter_map(|other| Some((other.abs_diff(year), table.log(other, column)?)));
            seen.min_by_key(|&(distance, _)| distance)
                .map_or(0.0, |(_, log)| log)
        });
        let any_missing = start.values().iter().any(|value| !value.is_nan());
        Self {
            missing: any_missing.then(|| {
                declare
                    .states
                    .add(&format!("missing values of {name}"), start)
            }),
            ..table
        }
    }

    fn log(&self, year: usize, column: usize) -> Option<f64> {
        Some(self.logs[(year, column)]).filter(|log| !log.is_nan())
    }

    pub(super) fn actual<T: Value>(&self, inputs: &Inputs<T>, column: usize) -> Actual<T> {
        let observed = inputs.observed(column, |year| self.log(year, column));
        let Some(state) = self
            .missing
            .map(|block| inputs.outcome(block.column(column), Some))
        else {
            return observed;
        };
        Actual {
            column,
            present: observed.present + state.present,
            value: observed.value + state.value,
        }
    }

    pub(super) fn weight(&self, year: usize, column: usize) -> Option<f64> {
        Some(self.weights.as_ref()?.values[(year, column)]).filter(|weight| !weight.is_nan())
    }

    /// `log √w` where the weight is a variance, else `log(σ / √w)`; `log σ` where there is none.
    pub(super) fn weighted<T: Value>(&self, inputs: &Inputs<T>, column: usize, log_sd: T) -> T {
        let Some(weights) = &self.weights else {
            return log_sd;
        };
        let log_root = inputs.data(|year| {
            self.weight(year, column)
                .map_or(0.0, |weight| weight.ln() / 2.0)
        });
        if weights.are_variances {
            return log_sd * inputs.when(|year| self.weight(year, column).is_none()) + log_root;
        }
        log_sd - log_root
    }
}

/// Writes drawn logs into a year's row of their table.
pub(super) fn record(drawn: &[(usize, f64)], row: &mut [f64]) {
    drawn
        .iter()
        .for_each(|&(column, log)| row[column] = log.exp());
}
