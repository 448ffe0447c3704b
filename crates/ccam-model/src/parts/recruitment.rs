//! The recruits that a year gives rise to.

use super::autoregression::{Correlations, Previous};
use crate::density::normal::Normal;
use crate::dynamics::Dynamics;
use crate::inputs::{Inputs, Value};
use crate::number::finite_mean;
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source, Target, Typical};
use crate::stock_recruit::{log_curve, scaling_parameter, starting_values};
use crate::year::Year;
use crate::{Member, Part, Role};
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
    correlations: Correlations,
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
            correlations: Correlations::new(
                None,
                stock.numbers.recruitment_by_year.as_ref(),
                declare,
            ),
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

    /// The year of the recruits that a year predicts so many years ahead, if it does.
    fn recruiting(&self, stock: &Stock, year: usize, ahead: usize) -> Option<usize> {
        Some(year + ahead)
            .filter(|later| (1..stock.years).contains(later) && (ahead == self.lag || year == 0))
    }

    /// `log curve(SSB[y]) + Σ b · x[y+ahead−1]`
    fn expected<T: Value>(&self, year: &Year<T>, ahead: usize) -> T {
        let of_curve = match self.curve {
            Some(curve) => {
                let mut shape = year.parameters(&self.shape);
                shape[1] = shape[1] + year.conditions.log_beta_shift;
                log_curve(curve, &shape, year.ssb, year.log_n[0])
            }
            None if self.shape.is_empty() => year.log_n[0],
            None => year.yearly_parameter(|y| self.scale(y)),
        };
        let covariates = year
            .stock
            .recruitment
            .covariates
            .iter()
            .zip(&self.coefficients);
        let shifts = covariates.map(|(series, &coefficient)| {
            let value = year.data(|y| {
                self.recruiting(year.stock, y, ahead)
                    .map_or(0.0, |later| series.values[later - 1])
            });
            year.parameter(coefficient) * value
        });
        of_curve + shifts.sum::<T>() + year.conditions.log_alpha_shift
    }

    /// `log R[y+ahead] ~ Normal(expected, σ)`
    pub(super) fn member<T: Value>(
        &self,
        year: &Year<T>,
        ahead: usize,
        correlations: Correlations,
    ) -> Member<T> {
        let mut recruits = year.outcome(0, |y| self.recruiting(year.stock, y, ahead));
        if ahead == 0 {
            // One input for one state keeps the Hessian's program short.
            recruits.value = year.log_n[0];
        }
        let previous = year
            .previous
            .as_ref()
            .map_or(Previous::none(), |before| Previous {
                exists: year.when(|y| y > 0),
                error: year.log_n[0] - self.expected(before, ahead),
            });
        let spread = (
            year.parameter(self.log_sd),
            year.stock.process.recruitment_centre,
        );
        correlations.compare(year, recruits, self.expected(year, ahead), previous, spread)
    }
}

impl<T: Value> Equations<T> for Recruitment {
    /// The first year's SSB also stands in for the parents of the recruits that were spawned
    /// before the data begin.
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        let terms = (self.lag.min(1)..=self.lag)
            .filter(|_| !year.stock.numbers.coupled)
            .map(|ahead| {
                let tails = Vec::from_iter(year.stock.process.heavy_tails.first().copied());
                Comparison::with_tails(
                    Target::States { ahead },
                    [self.member(year, ahead, self.correlations)],
                    Normal::INDEPENDENT,
                    tails,
                )
            });
        terms.collect()
    }
}

impl ModelPart for Recruitment {
    fn describe(&self, last: &Inputs<f64>, before: Option<&Year<f64>>, dynamics: &mut Dynamics) {
        let stock = last.stock;
        let covariates = stock.recruitment.covariates.iter().zip(&self.coefficients);
        let shifts = covariates.map(|(series, &coefficient)| {
            last.parameter(coefficient)
                * finite_mean(series.values[..stock.years - 1].iter().copied())
        });
        dynamics.shift = shifts.sum();
        dynamics.curve = self.curve;
        dynamics.shape = match self.curve {
            Some(_) => last.parameters(&self.shape),
            None => last.parameters(self.scale(stock.years).as_slice()),
        };
        let error = before
            .filter(|_| self.lag == 1)
            .map(|before| last.state(0, Some) - self.expected(before, 1));
        let spread = (
            last.parameter(self.log_sd),
            stock.process.recruitment_centre,
        );
        dynamics.errors[0] = self.correlations.process(last, spread, error);
    }

    fn source(&self, _: &Stock) -> Source {
        Source {
            rank: 1,
            looks_back: self.correlations.by_year.is_some(),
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
