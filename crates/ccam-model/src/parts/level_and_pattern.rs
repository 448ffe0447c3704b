//! Log F as a level and a pattern at age, each of which returns toward a mean.

use crate::density::constant::Constant;
use crate::density::normal::Normal;
use crate::inputs::{Inputs, Value};
use crate::layout::Block;
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Target, Typical};
use crate::population::tanh;
use crate::{Role, step};
use ccam_data::stock;

const REMEDY: &str = "Let F at age walk at random";
const ATANH_RHO: Kind = Kind {
    role: Role::Power,
    start: 1.2,
    remedy: REMEDY,
};
const LOG_SD: Kind = Kind {
    role: Role::FishingSd,
    start: -1.5,
    remedy: REMEDY,
};

#[derive(Debug)]
pub(super) struct LevelAndPattern {
    log_f: Block,
    level: Autoregression,
    pattern: Autoregression,
}

#[derive(Debug)]
struct Autoregression {
    intercepts: Vec<Parameter>,
    atanh_rho: Parameter,
    log_sd: Parameter,
}

impl Autoregression {
    fn new(names: &stock::Autoregression, declare: &mut Declared) -> Self {
        Self {
            intercepts: declare
                .parameters
                .add_all(&names.intercepts, Kind::mean(0.0, REMEDY)),
            atanh_rho: declare.parameters.add(&names.correlation, ATANH_RHO),
            log_sd: declare.parameters.add(&names.sd, LOG_SD),
        }
    }

    fn expected<T: Value>(&self, inputs: &Inputs<T>, series: usize, now: T) -> T {
        tanh(inputs.parameter(self.atanh_rho)) * now + inputs.parameter(self.intercepts[series])
    }

    fn variance<T: Value>(&self, inputs: &Inputs<T>) -> T {
        (inputs.parameter(self.log_sd) * 2.0).exp()
    }
}

impl LevelAndPattern {
    pub(super) fn new(
        names: &stock::LevelAndPattern,
        log_f: Block,
        declare: &mut Declared,
    ) -> Self {
        Self {
            log_f,
            pattern: Autoregression::new(&names.pattern, declare),
            level: Autoregression::new(&names.level, declare),
        }
    }

    /// With `v` the mean of the `K` states and `u = log F − v`: `v[y+1] ~ Normal(ρᵥ v[y] + c, σᵥ)`
    /// and, for all states but the last, `u[y+1, k] ~ Normal(ρᵤ u[y, k] + c[k], σᵤ)` (Aanes 2016).
    /// It is written as the normal that this gives log F, so that it can be drawn and filtered.
    pub(super) fn terms<T: Value>(&self, inputs: &Inputs<T>) -> Vec<Comparison<T>> {
        let (log_f, last) = (inputs.states(self.log_f), self.log_f.width - 1);
        let level = step::fbar(&log_f, (0, last));
        let mut pattern: Vec<T> = (0..last)
            .map(|k| self.pattern.expected(inputs, k, log_f[k] - level))
            .collect();
        pattern.push(-pattern.iter().copied().sum::<T>());
        let covariance = |i: usize, j: usize| {
            let of_pattern = match (i == last, j == last) {
                (true, true) => last as f64,
                (false, false) => f64::from(u8::from(i == j)),
                _ => -1.0,
            };
            self.level.variance(inputs) + self.pattern.variance(inputs) * of_pattern
        };
        let log_sd: Vec<T> = (0..=last).map(|k| covariance(k, k).ln() * 0.5).collect();
        let correlations = (0..=last).map(|i| {
            (0..i)
                .map(|j| covariance(i, j) * (-log_sd[i] - log_sd[j]).exp())
                .collect()
        });
        let members = (0..=last).map(|k| {
            inputs.next(self.log_f.column(k)).about(
                self.level.expected(inputs, 0, level) + pattern[k],
                log_sd[k],
            )
        });
        // The first year's prior is flat in u and v, which makes it 1 / K in log F.
        let flat = inputs.when(|year| year == 0) * ((last + 1) as f64).ln();
        vec![
            Comparison::new(
                Target::States { ahead: 1 },
                members,
                Normal(correlations.collect()),
            ),
            Comparison::new(Target::Prior, [], Constant(flat)),
        ]
    }

    /// The intercepts at which the typical F is the mean.
    pub(super) fn guess(&self, typical: &Typical) -> Vec<(Parameter, f64)> {
        let log_f: &[f64] =
            &Vec::from_iter((0..self.log_f.width).map(|k| typical.mean(self.log_f.column(k))));
        let (level, pull) = (
            step::fbar(log_f, (0, log_f.len() - 1)),
            1.0 - ATANH_RHO.start.tanh(),
        );
        let pattern = self.pattern.intercepts.iter().zip(log_f);
        pattern
            .map(|(&intercept, log_f)| (intercept, pull * (log_f - level)))
            .chain([(self.level.intercepts[0], pull * level)])
            .collect()
    }
}
