//! Natural mortality that is fitted, or is random by age and year (Stock and Miller 2021).

use super::autoregression::Effects;
use crate::Role;
use crate::inputs::{Inputs, Value};
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source};
use crate::year::{Conditions, Year};
use ccam_data::stock::{MortalityMean, MortalityModel};
use ccam_data::{Stock, YearAge};

const LOG_M: Kind = Kind {
    role: Role::CatchScale,
    start: 0.0,
    remedy: "Share M between ages, or take it as given",
};
/// Lorenzen's (1996) exponent of weight is about 0.3.
const LOG_EXPONENT: Kind = Kind {
    start: -1.2,
    ..LOG_M
};

#[derive(Debug)]
pub(super) struct Mortality {
    /// The given log M, and its mean at each age.
    given: YearAge,
    given_means: Vec<f64>,
    mean: Mean,
    effects: Option<Effects>,
}

#[derive(Debug)]
enum Mean {
    Given,
    ByAge(Vec<Parameter>),
    FromWeight {
        log_m: Parameter,
        log_exponent: Parameter,
    },
}

impl Mortality {
    pub(super) fn new(stock: &Stock, model: &MortalityModel, declare: &mut Declared) -> Self {
        let given = YearAge::from_fn(stock.years, stock.ages, |year, age| {
            model.given[(year, age)].ln()
        });
        let given_means: Vec<f64> = (0..stock.ages)
            .map(|age| {
                (0..stock.years).map(|year| given[(year, age)]).sum::<f64>() / stock.years as f64
            })
            .collect();
        let log_m = Kind {
            start: given_means.iter().sum::<f64>() / stock.ages as f64,
            ..LOG_M
        };
        let mean = match &model.mean {
            MortalityMean::Fitted(names) => Mean::ByAge(declare.parameters.add_all(names, log_m)),
            MortalityMean::FromWeight => Mean::FromWeight {
                log_m: declare.parameters.add("log_m", log_m),
                log_exponent: declare.parameters.add("log_m_exponent", LOG_EXPONENT),
            },
            _ => Mean::Given,
        };
        let effects = model.effects.as_ref().map(|effects| {
            Effects::new(
                "natural mortality",
                effects,
                0..stock.years,
                stock.ages,
                declare,
            )
        });
        Self {
            given,
            given_means,
            mean,
            effects,
        }
    }
}

impl<T: Value> Equations<T> for Mortality {
    /// `log M[y, a] = mean[a] + e[y, a]`
    fn shape(&self, inputs: &Inputs<T>, conditions: &mut Conditions<T>) {
        for (age, m) in conditions.m.iter_mut().enumerate() {
            let mean = match self.mean {
                Mean::Given => self.given_means[age].into(),
                Mean::ByAge(ref log_m) => inputs.parameter(log_m[age]),
                Mean::FromWeight {
                    log_m,
                    log_exponent,
                } => {
                    inputs.parameter(log_m)
                        - inputs.parameter(log_exponent).exp() * conditions.stock_weight[age].ln()
                }
            };
            let effect = match &self.effects {
                Some(effects) => effects.on(inputs, age),
                None => inputs.data(|year| self.given[(year, age)] - self.given_means[age]),
            };
            *m = (mean + effect).exp();
        }
    }

    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        self.effects
            .iter()
            .flat_map(|effects| effects.terms(year))
            .collect()
    }
}

impl ModelPart for Mortality {
    fn source(&self, _: &Stock) -> Source {
        let block = self.effects.as_ref().map(|effects| effects.block);
        let by_age = block.filter(|block| block.width > 1).into_iter();
        Source {
            rank: 4,
            effects_sd: self.effects.as_ref().map(|effects| effects.log_sd),
            ages: by_age
                .flat_map(|block| (0..block.width).map(move |age| (block.column(age), age)))
                .collect(),
            filtered: block,
            shapes_tables: true,
            ..Source::new("natural mortality", None)
        }
    }
}
