//! A covariate that is a state and is seen with error (Miller, Hare and Alade 2016).

use super::autoregression::{Correlations, Previous};
use crate::Role;
use crate::density::normal::Normal;
use crate::inputs::{Actual, Inputs, Value};
use crate::layout::Block;
use crate::number::finite_mean;
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source, Target};
use crate::year::Conditions;
use ccam_data::stock::{ActsOn, Centre};
use ccam_data::{Stock, YearAge};

const REMEDY: &str = "Give the SDs of its observations, or drop the covariate";
const COEFFICIENT: Kind = Kind {
    role: Role::Power,
    start: 0.0,
    remedy: "Drop the covariate",
};

/// The covariate's values. Its rows are their years, which may begin before the model's.
#[derive(Debug, Clone, Copy)]
struct Series {
    position: usize,
    /// The years before the model's are further columns of its first year.
    block: Block,
    rows: usize,
    /// The first value of a random walk, which is no state.
    first: Option<Parameter>,
}

impl Series {
    fn years_before(self) -> usize {
        self.block.width - 1
    }

    /// The value in the row that each year or row refers to.
    fn value<T: Value>(self, inputs: &Inputs<T>, row_of: impl Fn(usize) -> Option<usize>) -> T {
        let before = self.years_before();
        let state = inputs.state_at(|at| {
            row_of(at).map(|row| {
                (
                    row.saturating_sub(before),
                    self.block.column(row.min(before)),
                )
            })
        });
        state + inputs.yearly_parameter(|at| self.first.filter(|_| row_of(at) == Some(0)))
    }
}

/// How the values follow one another, and what they act on.
#[derive(Debug)]
pub(super) struct Covariate {
    series: Series,
    /// The mean and correlation of an autoregression.
    stationary: Option<(Parameter, Correlations)>,
    log_sd: Parameter,
    effect: Option<(ActsOn, Parameter)>,
}

/// Its rows are the observations.
#[derive(Debug)]
pub(super) struct Observed {
    series: Series,
    log_sd: Option<Parameter>,
}

pub(super) fn new(stock: &Stock, position: usize, declare: &mut Declared) -> (Covariate, Observed) {
    let covariate = &stock.latent_covariates[position];
    let (seen, years) = (
        &covariate.observations,
        covariate.observations.iter().map(|one| one.year),
    );
    let first = years
        .clone()
        .fold(stock.first_year - covariate.lag.max(1) as i32, i32::min);
    let (before, rows) = (
        (stock.first_year - first) as usize,
        (years.fold(stock.last_year(), i32::max) - first + 1) as usize,
    );
    let mean = finite_mean(seen.iter().map(|one| one.value));
    let log_sd = finite_mean(seen.iter().map(|one| (one.value - mean).powi(2)))
        .max(1e-12)
        .ln()
        / 2.0
        - 0.5;
    let is_walk = covariate.correlation.is_none();
    let start = YearAge::from_fn(rows - before, before + 1, |year, column| {
        let is_state = (year == 0 || column == before) && !(is_walk && (year, column) == (0, 0));
        let observed = seen
            .iter()
            .find(|one| one.year == first + (year + column) as i32);
        if is_state {
            observed.map_or(mean, |one| one.value)
        } else {
            f64::NAN
        }
    });
    let spread = Kind {
        role: Role::ProcessSd,
        start: log_sd,
        remedy: REMEDY,
    };
    let level = declare
        .parameters
        .add(&covariate.level, Kind::mean(mean, REMEDY));
    let series = Series {
        position,
        block: declare
            .states
            .add(&format!("covariate {}", covariate.name), start),
        rows,
        first: is_walk.then_some(level),
    };
    let process = Covariate {
        series,
        stationary: (!is_walk).then(|| {
            (
                level,
                Correlations::new(None, covariate.correlation.as_ref(), declare),
            )
        }),
        log_sd: declare.parameters.add(&covariate.sd, spread),
        effect: covariate
            .effect
            .as_ref()
            .map(|(acts_on, name)| (*acts_on, declare.parameters.add(name, COEFFICIENT))),
    };
    let log_sd = covariate.observation_sd.as_ref().map(|name| {
        declare.parameters.add(
            name,
            Kind {
                role: Role::IndexSd,
                ..spread
            },
        )
    });
    (process, Observed { series, log_sd })
}

impl<T: Value> Equations<T> for Covariate {
    /// `b · x[y − lag]` is added to this year's log M, or to the curve of next year's recruits.
    fn shape(&self, inputs: &Inputs<T>, conditions: &mut Conditions<T>) {
        let Some((acts_on, coefficient)) = self.effect else {
            return;
        };
        let lag = inputs.stock.latent_covariates[self.series.position].lag;
        let ahead = self.series.years_before() + usize::from(acts_on != ActsOn::Mortality) - lag;
        let effect =
            inputs.parameter(coefficient) * self.series.value(inputs, |year| Some(year + ahead));
        if acts_on == ActsOn::Mortality {
            conditions.m.iter_mut().for_each(|m| *m = *m * effect.exp());
        }
        if matches!(acts_on, ActsOn::Alpha | ActsOn::AlphaAndBeta) {
            conditions.log_alpha_shift = conditions.log_alpha_shift + effect;
        }
        if matches!(acts_on, ActsOn::Beta | ActsOn::AlphaAndBeta) {
            conditions.log_beta_shift = conditions.log_beta_shift + effect;
        }
    }

    /// `x[t] ~ Normal(x[t−1], σ)`, or `x − mean` is a stationary autoregression.
    fn own_terms(&self, inputs: &Inputs<T>) -> Vec<Comparison<T>> {
        let (log_sd, is_later) = (inputs.parameter(self.log_sd), inputs.when(|row| row > 0));
        let now = Actual {
            column: 0,
            present: 1.0.into(),
            value: self.series.value(inputs, Some),
        };
        let before = self.series.value(inputs, |row| row.checked_sub(1));
        let member = match self.stationary {
            Some((mean, correlations)) => {
                let mean = inputs.parameter(mean);
                correlations.compare(
                    inputs,
                    now,
                    mean,
                    Previous {
                        exists: is_later,
                        error: before - mean,
                    },
                    (log_sd, Centre::Median),
                )
            }
            None => Actual {
                present: is_later,
                ..now
            }
            .about(before, log_sd),
        };
        vec![Comparison::new(
            Target::Prior,
            [member],
            Normal::INDEPENDENT,
        )]
    }
}

impl ModelPart for Covariate {
    fn series(&self) -> Option<Block> {
        Some(self.series.block)
    }

    fn source(&self, stock: &Stock) -> Source {
        Source {
            own_rows: (0..self.series.rows)
                .map(|row| row.checked_sub(self.series.years_before()))
                .collect(),
            field: Some(self.series.block),
            ..Source::new(&stock.latent_covariates[self.series.position].name, None)
        }
    }
}

impl<T: Value> Equations<T> for Observed {
    /// `observed ~ Normal(x, σ)`
    fn own_terms(&self, inputs: &Inputs<T>) -> Vec<Comparison<T>> {
        let seen = &inputs.stock.latent_covariates[self.series.position].observations;
        let first = inputs.stock.first_year - self.series.years_before() as i32;
        let value = self
            .series
            .value(inputs, |at| Some((seen[at].year - first) as usize));
        let log_sd = inputs.data(|at| seen[at].sd.map_or(0.0, f64::ln))
            + inputs.yearly_parameter(|at| self.log_sd.filter(|_| seen[at].sd.is_none()));
        vec![Comparison::new(
            Target::Data,
            [inputs
                .observed(0, |at| Some(seen[at].value))
                .about(value, log_sd)],
            Normal::INDEPENDENT,
        )]
    }
}

impl ModelPart for Observed {
    fn source(&self, stock: &Stock) -> Source {
        let covariate = &stock.latent_covariates[self.series.position];
        let own_rows = covariate
            .observations
            .iter()
            .map(|one| usize::try_from(one.year - stock.first_year).ok());
        Source {
            own_rows: own_rows.collect(),
            ..Source::new(&covariate.name, None)
        }
    }

    fn record_own(&self, row: usize, drawn: &[(usize, f64)], stock: &mut Stock) {
        if let &[(_, value)] = drawn {
            stock.latent_covariates[self.series.position].observations[row].value = value;
        }
    }
}
