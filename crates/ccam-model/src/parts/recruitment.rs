//! The recruits that a year gives rise to.

use crate::density::normal::Normal;
use crate::inputs::Value;
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source, Target, Typical};
use crate::population::centred;
use crate::stock_recruit::{log_curve, scaling_parameter, starting_values};
use crate::year::Year;
use crate::{Part, Role};
use ccam_data::Stock;
use ccam_data::stock::{CurveForm, RecruitmentCurve, RecruitmentModel};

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
    /// None for a random walk or a mean.
    curve: Option<RecruitmentCurve>,
    /// Those of the curve; or the mean of each period.
    shape: Vec<Parameter>,
    /// The first year of each period but the first.
    period_starts: Vec<usize>,
    coefficients: Vec<Parameter>,
    /// The years from what predicts the recruits to the recruits.
    lag: usize,
}

impl Recruitment {
    pub(super) fn new(stock: &Stock, declare: &mut Declared) -> Self {
        let (parameters, recruitment) = (&mut declare.parameters, &stock.recruitment);
        let curve = recruitment.curve.or(match recruitment.model {
            RecruitmentModel::BevertonHolt => {
                Some(RecruitmentCurve::new(CurveForm::BevertonHolt, None))
            }
            RecruitmentModel::Ricker => Some(RecruitmentCurve::new(CurveForm::Ricker, None)),
            RecruitmentModel::Mean | RecruitmentModel::RandomWalk => None,
        });
        let names = match (curve, recruitment.model) {
            (Some(curve), _) => curve.parameters(),
            (_, RecruitmentModel::RandomWalk) => Vec::new(),
            _ => ["log_alpha"]
                .into_iter()
                .chain(
                    recruitment
                        .periods
                        .iter()
                        .map(|period| period.log_alpha.as_str()),
                )
                .collect(),
        };
        let kind = |position| {
            if position > 0 && curve.is_some() {
                LOG_BETA
            } else {
                LOG_ALPHA
            }
        };
        let has_parents = curve.is_some_and(|curve| curve.form != CurveForm::Autoregressive);
        Self {
            log_sd: parameters.add(&stock.process_sd[0], LOG_SD),
            curve,
            shape: (0..)
                .zip(names)
                .map(|(position, name)| parameters.add(name, kind(position)))
                .collect(),
            period_starts: recruitment
                .periods
                .iter()
                .map(|period| period.from_year)
                .collect(),
            coefficients: parameters.add_all(
                recruitment
                    .covariates
                    .iter()
                    .map(|series| &series.coefficient),
                COEFFICIENT,
            ),
            lag: if has_parents {
                stock.first_age.min(stock.years)
            } else {
                1
            },
        }
    }

    /// The parameter that scales the recruits which a year gives rise to.
    fn scale(&self, year: usize) -> Option<Parameter> {
        let period = self
            .period_starts
            .partition_point(|&start| start <= year + 1);
        self.shape
            .get(
                self.curve
                    .map_or(period, |curve| scaling_parameter(curve.form)),
            )
            .copied()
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
        let log_sd = year.parameter(self.log_sd);
        let expected = centred(
            expected + shifts.sum::<T>(),
            stock.process.recruitment_centre,
            log_sd,
        );
        let tails = Vec::from_iter(stock.process.heavy_tails.first().copied());
        Comparison::with_tails(
            Target::States { ahead },
            [recruits.about(expected, log_sd)],
            Normal::INDEPENDENT,
            tails,
        )
    }
}

impl<T: Value> Equations<T> for Recruitment {
    /// The first year's SSB also stands in for the parents of the recruits that were spawned
    /// before the data begin.
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        let expected = match self.curve {
            Some(curve) => log_curve(
                curve,
                &year.parameters(&self.shape),
                year.ssb,
                year.log_n[0],
            ),
            None if self.shape.is_empty() => year.log_n[0],
            None => year.yearly_parameter(|y| self.scale(y)),
        };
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

    fn guess(&self, typical: &Typical) -> Vec<(Parameter, f64)> {
        let values = self
            .curve
            .iter()
            .flat_map(|&curve| starting_values(curve, typical.log_ssb));
        self.shape.iter().copied().zip(values).collect()
    }

    fn intercept(&self, year: usize, _: usize) -> Option<Parameter> {
        self.scale(year)
    }
}
