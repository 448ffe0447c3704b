//! The fitted SDs and correlations of observations across ages.

use crate::Role;
use crate::inputs::{Inputs, Value};
use crate::observation::{by_distance, unstructured};
use crate::parameters::{Kind, Parameter};
use crate::part::Declared;
use ccam_data::stock::{AgeCorrelation, AgeErrors};

pub(super) const OBSERVATION_SD_START: f64 = -0.7;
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
pub(super) struct AgeCovariance {
    /// The columns that are observed.
    pub(super) columns: Vec<usize>,
    /// For each of them; for log ratios, each but the last.
    pub(super) log_sd: Vec<Parameter>,
    correlation: Correlation,
}

#[derive(Debug)]
enum Correlation {
    None,
    ByDistance(Vec<Parameter>),
    Unstructured(Vec<Parameter>),
}

impl AgeCovariance {
    pub(super) fn new(errors: &AgeErrors, sd_role: Role, declare: &mut Declared) -> Self {
        let parameters = &mut declare.parameters;
        let columns: Vec<usize> = (0..errors.sd.len())
            .filter(|&column| errors.sd[column].is_some())
            .collect();
        let count = columns
            .len()
            .saturating_sub(usize::from(errors.options.ratios.is_some()));
        let log_sd = parameters.add_all(
            errors.sd.iter().flatten().take(count),
            Kind::log_sd(sd_role, OBSERVATION_SD_START),
        );
        let correlation = match &errors.correlation {
            AgeCorrelation::Independent => Correlation::None,
            AgeCorrelation::Ar(names) => {
                Correlation::ByDistance(parameters.add_all(names, LOG_DISTANCE))
            }
            AgeCorrelation::Unstructured(names) => {
                Correlation::Unstructured(parameters.add_all(names, FACTOR_ENTRY))
            }
        };
        Self {
            columns,
            log_sd,
            correlation,
        }
    }

    /// Below the diagonal, row by row; none if the errors are independent.
    pub(super) fn correlations<T: Value>(&self, inputs: &Inputs<T>) -> Vec<Vec<T>> {
        match &self.correlation {
            Correlation::None => Vec::new(),
            Correlation::ByDistance(distances) => {
                by_distance(inputs.parameters(distances).into_iter())
            }
            Correlation::Unstructured(entries) => {
                unstructured(inputs.parameters(entries).into_iter(), self.log_sd.len())
            }
        }
    }

    pub(super) fn is_independent(&self) -> bool {
        matches!(self.correlation, Correlation::None)
    }

    /// The covariance of every two of a table's `width` columns; zero for one that is not observed.
    pub(super) fn matrix<T: Value>(&self, inputs: &Inputs<T>, width: usize) -> Vec<Vec<T>> {
        let (log_sd, correlations) = (inputs.parameters(&self.log_sd), self.correlations(inputs));
        let mut matrix = vec![vec![T::from(0.0); width]; width];
        for (i, &a) in self.columns.iter().enumerate().take(log_sd.len()) {
            matrix[a][a] = (log_sd[i] * 2.0).exp();
            for (j, &correlation) in correlations.get(i).into_iter().flatten().enumerate() {
                let b = self.columns[j];
                matrix[a][b] = correlation * log_sd[i].exp() * log_sd[j].exp();
                matrix[b][a] = matrix[a][b];
            }
        }
        matrix
    }

    /// That of a fleet whose catch is lognormal.
    pub(super) fn of_fleet(
        fleet: &ccam_data::stock::Fleet,
        declare: &mut Declared,
    ) -> Option<Self> {
        match &fleet.likelihood {
            ccam_data::stock::CatchLikelihood::Lognormal { errors, .. } => {
                Some(Self::new(errors, Role::CatchSd, declare))
            }
            ccam_data::stock::CatchLikelihood::Proportions { .. } => None,
        }
    }
}
