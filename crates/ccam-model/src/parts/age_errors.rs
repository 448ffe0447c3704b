//! The errors of a table of log observations at age, which catches and indices share.

use super::age_covariance::{AgeCovariance, OBSERVATION_SD_START};
use super::log_table::LogTable;
use crate::density::heavy_tailed::HeavyTailed;
use crate::density::log_ratios::LogRatios;
use crate::density::normal::Normal;
use crate::inputs::{Actual, Inputs, Value};
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Source, Target};
use crate::population::centred;
use crate::{Curve, Role};
use ccam_data::YearAge;
use ccam_data::stock::{self, Centre};
use num_dual::DualNum;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

const LOG_EXTRA_SD: Kind = Kind {
    role: Role::IndexSd,
    start: 0.0,
    remedy: "Share the extra SD between more cells",
};
const LOG_LINK: Kind = Kind {
    role: Role::Power,
    start: 0.0,
    remedy: "Share the link between more ages, or remove it",
};

#[derive(Debug)]
pub(super) struct AgeErrors {
    table: LogTable,
    covariance: AgeCovariance,
    /// By year and column.
    log_extra_sd: FxHashMap<(usize, usize), Parameter>,
    log_links: Vec<Option<Parameter>>,
    given_correlations: BTreeMap<usize, YearAge>,
    heavy_tails: f64,
    centre: Centre,
    /// For log ratios: the log SD of the sum, and the years that have another.
    log_total_sd: Option<(Parameter, FxHashMap<usize, Parameter>)>,
}

impl AgeErrors {
    /// The errors of those `values` whose year and column count.
    pub(super) fn new(
        name: &str,
        (values, counts): (&YearAge, impl Fn(usize, usize) -> bool),
        errors: &stock::AgeErrors,
        sd_role: Role,
        declare: &mut Declared,
    ) -> Self {
        let options = &errors.options;
        let counts = |year, column: usize| errors.sd[column].is_some() && counts(year, column);
        let is_plain = options.heavy_tails == 0.0
            && options.ratios.is_none()
            && options.variance_links.iter().all(Option::is_none);
        let table = if is_plain {
            LogTable::new(values, options.weights.as_ref(), counts)
        } else {
            LogTable::with_missing_states(name, values, options.weights.as_ref(), counts, declare)
        };
        let covariance = AgeCovariance::new(errors, sd_role, declare);
        let parameters = &mut declare.parameters;
        let mut log_extra_sd = FxHashMap::default();
        for cell in &options.extra_sd {
            let parameter = parameters.add(
                &cell.parameter,
                Kind {
                    role: sd_role,
                    ..LOG_EXTRA_SD
                },
            );
            log_extra_sd
                .entry((cell.year, cell.column))
                .or_insert(parameter);
        }
        let log_links = options
            .variance_links
            .iter()
            .map(|name| Some(parameters.add(name.as_ref()?, LOG_LINK)))
            .collect();
        let log_total_sd = options.ratios.as_ref().map(|ratios| {
            let mut add = |name| parameters.add(name, Kind::log_sd(sd_role, OBSERVATION_SD_START));
            (
                add(&ratios.total_sd),
                ratios
                    .other_total_sd
                    .iter()
                    .map(|(&year, name)| (year, add(name)))
                    .collect(),
            )
        });
        Self {
            table,
            covariance,
            log_extra_sd,
            log_links,
            given_correlations: options.given_correlations.clone(),
            heavy_tails: options.heavy_tails,
            centre: options.centre,
            log_total_sd,
        }
    }

    /// The source of these observations.
    pub(super) fn describe(&self, source: Source) -> Source {
        Source {
            missing: self.table.missing,
            is_rough: self.heavy_tails > 0.0,
            is_divisible: self.log_total_sd.is_none(),
            ..source
        }
    }

    /// Compares the observed logs with their predictions.
    pub(super) fn compare<T: Value>(
        &self,
        inputs: &Inputs<T>,
        predicted: impl Fn(&Actual<T>) -> T,
    ) -> Comparison<T> {
        let members = self
            .covariance
            .columns
            .iter()
            .enumerate()
            .map(|(i, &column)| {
                let actual = self.table.actual(inputs, column);
                let predicted = predicted(&actual);
                let log_sd = self.log_sd(inputs, i, predicted);
                actual.about(centred(predicted, self.centre, log_sd), log_sd)
            });
        let normal = Normal(self.correlations(inputs));
        if self.log_total_sd.is_some() {
            Comparison::new(Target::Data, members, LogRatios(normal))
        } else if self.heavy_tails > 0.0 || self.log_links.iter().any(Option::is_some) {
            let shares = vec![self.heavy_tails; members.len()];
            Comparison::new(Target::Data, members, HeavyTailed { normal, shares })
        } else {
            Comparison::new(Target::Data, members, normal)
        }
    }

    /// The log SD of the `i`th observed column. A weight, an extra SD or a link changes it: the
    /// first that the cell has.
    fn log_sd<T: Value>(&self, inputs: &Inputs<T>, i: usize, predicted: T) -> T {
        let column = self.covariance.columns[i];
        if let Some((usual, others)) = self
            .log_total_sd
            .as_ref()
            .filter(|_| i == self.covariance.log_sd.len())
        {
            return inputs.yearly_parameter(|year| Some(*others.get(&year).unwrap_or(usual)));
        }
        let own = inputs.parameter(self.covariance.log_sd[i]);
        let is_unweighted = |year| self.table.weight(year, column).is_none();
        let extra = |year| {
            self.log_extra_sd
                .get(&(year, column))
                .copied()
                .filter(|_| is_unweighted(year))
        };
        let fixed = self.table.weighted(inputs, column, own) + inputs.yearly_parameter(extra);
        let Some(&Some(log_link)) = self.log_links.get(column) else {
            return fixed;
        };
        let linked =
            (own + (inputs.parameter(log_link).exp() + -1.0) * predicted).through::<LinkedLogSd>();
        inputs.choose(
            |year| is_unweighted(year) && extra(year).is_none(),
            linked,
            fixed,
        )
    }

    fn correlations<T: Value>(&self, inputs: &Inputs<T>) -> Vec<Vec<T>> {
        let (fitted, given) = (
            self.covariance.correlations(inputs),
            &self.given_correlations,
        );
        if given.is_empty() {
            return fitted;
        }
        let entry = |i: usize, j: usize| {
            let value = inputs.data(|year| given.get(&year).map_or(0.0, |matrix| matrix[(i, j)]));
            inputs.choose(
                |year| given.contains_key(&year),
                value,
                fitted.get(i).map_or(0.0.into(), |row| row[j]),
            )
        };
        (0..self.covariance.log_sd.len())
            .map(|i| (0..i).map(|j| entry(i, j)).collect())
            .collect()
    }
}

/// `log √log(1 + exp(x))`, at `x = log σ + (k − 1) · log prediction`: the log SD of a lognormal
/// whose variance is a power of its mean (Breivik and others 2021).
struct LinkedLogSd;

impl Curve for LinkedLogSd {
    #[inline]
    fn at<D: DualNum<Primitive = f64> + Copy>(x: D, _: f64) -> D {
        if x.re() < -30.0 {
            x * 0.5
        } else {
            crate::curves::Softplus::at(x, 0.0).ln() * 0.5
        }
    }
}
