//! The recruits that a year gives rise to.

use crate::density::normal::Normal;
use crate::inputs::Value;
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source, Target};
use crate::population::log_recruits;
use crate::year::Year;
use crate::{Part, Role};
use ccam_data::Stock;
use ccam_data::stock::RecruitmentModel;

const LOG_SD: Kind = Kind::log_sd(Role::ProcessSd, -0.4);
const LOG_ALPHA: Kind = Kind {
    role: Role::Productivity,
    start: 0.0,
    remedy: "Use mean or random-walk recruitment",
};
const LOG_BETA: Kind = Kind {
    role: Role::DensityDependence,
    ..LOG_ALPHA
};
const COEFFICIENT: Kind = Kind {
    role: Role::Covariate,
    start: 0.0,
    remedy: "Drop the covariate",
};

#[derive(Debug)]
pub(super) struct Recruitment {
    log_sd: Parameter,
    log_alpha: Option<Parameter>,
    log_beta: Option<Parameter>,
    coefficients: Vec<Parameter>,
    /// The years from what predicts the recruits to the recruits.
    lag: usize,
}

impl Recruitment {
    pub(super) fn new(stock: &Stock, declare: &mut Declared) -> Self {
        let (parameters, model) = (&mut declare.parameters, stock.recruitment.model);
        let has_parents = matches!(
            model,
            RecruitmentModel::BevertonHolt | RecruitmentModel::Ricker
        );
        let covariates = stock.recruitment.covariates.iter();
        Self {
            log_sd: parameters.add(&stock.process_sd[0], LOG_SD),
            log_alpha: (model != RecruitmentModel::RandomWalk)
                .then(|| parameters.add("log_alpha", LOG_ALPHA)),
            log_beta: has_parents.then(|| parameters.add("log_beta", LOG_BETA)),
            coefficients: covariates
                .map(|series| parameters.add(&series.coefficient, COEFFICIENT))
                .collect(),
            lag: if has_parents {
                stock.first_age.min(stock.years)
            } else {
                1
            },
        }
    }

    /// `log R[y+ahead] ~ Normal(log curve(SSB[y]) + Σ b · x[y+ahead−1], σ)`
    fn term<T: Value>(&self, year: &Year<T>, expected: T, ahead: usize) -> Comparison<T> {
        let stock = year.stock;
        let recruiting = |y: usize| {
            Some(y + ahead)
                .filter(|later| (1..stock.years).contains(later) && (ahead == self.lag || y == 0))
        };
        let covariates = stock.recruitment.covariates.iter().zip(&self.coefficients);
        let shifts = covariates.map(|(series, &coefficient)| {
            let value = year.data(|y| recruiting(y).map_or(0.0, |later| series.values[later - 1]));
            year.parameter(coefficient) * value
        });
        let mut recruits = year.outcome(0, recruiting);
        if ahead == 0 {
            // One input for one state keeps the Hessian's program short.
            recruits.value = year.log_n[0];
        }
        let member = recruits.about(expected + shifts.sum::<T>(), year.parameter(self.log_sd));
        Comparison::new(Target::States { ahead }, [member], Normal::INDEPENDENT)
    }
}

impl<T: Value> Equations<T> for Recruitment {
    /// The first year's SSB also stands in for the parents of the recruits that were spawned
    /// before the data begin.
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        let expected = log_recruits(
            year.stock.recruitment.model,
            year.yearly_parameter(|_| self.log_alpha),
            year.yearly_parameter(|_| self.log_beta),
            year.ssb,
            year.log_n[0],
        );
        (self.lag.min(1)..=self.lag)
            .map(|ahead| self.term(year, expected, ahead))
            .collect()
    }
}

impl ModelPart for Recruitment {
    fn source(&self, _: &Stock) -> Source {
        Source {
            rank: 1,
            ..Source::new("recruitment", Part::Recruitment { ahead: self.lag })
        }
    }
}
