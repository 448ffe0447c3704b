//! The errors of a table of log observations at age, which catches and indices share.

use crate::Role;
use crate::density::normal::Normal;
use crate::inputs::{Actual, Inputs, Value};
use crate::observation::{by_distance, unstructured};
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Target};
use ccam_data::stock::{self, AgeCorrelation};

const LOG_DISTANCE: Kind = Kind {
    role: Role::AgeDistance,
    start: 0.0,
    remedy: "Group its pairs of ages with others, or make the errors independent",
};
const FACTOR_ENTRY: Kind = Kind {
    role: Role::AgeCorrelation,
    start: 0.0,
    remedy: "Use AR or independent errors",
};

#[derive(Debug)]
pub(super) struct AgeErrors {
    /// The columns that are observed, each with its SD.
    log_sd: Vec<(usize, Parameter)>,
    correlation: Correlation,
}

#[derive(Debug)]
enum Correlation {
    None,
    ByDistance(Vec<Parameter>),
    Unstructured(Vec<Parameter>),
}

impl AgeErrors {
    pub(super) fn new(errors: &stock::AgeErrors, sd_role: Role, declare: &mut Declared) -> Self {
        let parameters = &mut declare.parameters;
        let log_sd = errors.sd.iter().enumerate().filter_map(|(column, name)| {
            Some((
                column,
                parameters.add(name.as_ref()?, Kind::log_sd(sd_role, -0.7)),
            ))
        });
        let log_sd = log_sd.collect();
        let mut add_all = |names: &[String], kind| {
            names
                .iter()
                .map(|name| parameters.add(name, kind))
                .collect()
        };
        let correlation = match &errors.correlation {
            AgeCorrelation::Independent => Correlation::None,
            AgeCorrelation::Ar(names) => Correlation::ByDistance(add_all(names, LOG_DISTANCE)),
            AgeCorrelation::Unstructured(names) => {
                Correlation::Unstructured(add_all(names, FACTOR_ENTRY))
            }
        };
        Self {
            log_sd,
            correlation,
        }
    }

    /// Compares the logs that are `observed` in each year and column with their predictions.
    pub(super) fn compare<T: Value>(
        &self,
        inputs: &Inputs<T>,
        observed: impl Fn(usize, usize) -> Option<f64>,
        predicted: impl Fn(&Actual<T>) -> T,
    ) -> Comparison<T> {
        let members = self.log_sd.iter().map(|&(column, log_sd)| {
            let actual = inputs.observed(column, |year| observed(year, column));
            actual.about(predicted(&actual), inputs.parameter(log_sd))
        });
        Comparison::new(Target::Data, members, Normal(self.correlations(inputs)))
    }

    fn correlations<T: Value>(&self, inputs: &Inputs<T>) -> Vec<Vec<T>> {
        let value = |&parameter: &Parameter| inputs.parameter(parameter);
        match &self.correlation {
            Correlation::None => Vec::new(),
            Correlation::ByDistance(distances) => by_distance(distances.iter().map(value)),
            Correlation::Unstructured(entries) => {
                unstructured(entries.iter().map(value), self.log_sd.len())
            }
        }
    }
}
