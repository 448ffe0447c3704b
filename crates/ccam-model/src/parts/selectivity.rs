//! A selectivity curve, which fleets and indices share (Stock and Miller 2021).

use super::autoregression::Effects;
use crate::Role;
use crate::curves::Softplus;
use crate::inputs::{Inputs, Value};
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source};
use crate::population::logistic;
use crate::year::{Conditions, Year};
use ccam_data::Stock;
use ccam_data::stock::{CurveValue, SelectivityForm};

const LOGIT: Kind = Kind {
    role: Role::Selectivity,
    start: 0.0,
    remedy: "Give this value of the selectivity, or use another form",
};

#[derive(Debug)]
pub(super) struct Selectivity {
    position: usize,
    /// The upper limit of every value.
    upper: f64,
    values: Vec<Setting>,
    effects: Option<Effects>,
}

#[derive(Debug, Clone, Copy)]
enum Setting {
    AtLimit(f64),
    Logit(f64),
    Fitted(Parameter),
}

impl Selectivity {
    pub(super) fn new(stock: &Stock, position: usize, declare: &mut Declared) -> Self {
        let curve = &stock.selectivities[position];
        let (upper, starts): (f64, &[f64]) = match curve.form {
            SelectivityForm::ByAge => (1.0, &[]),
            _ => (stock.ages as f64, &[-0.7, -2.3, 1.5, -2.0]),
        };
        let values = curve
            .values
            .iter()
            .enumerate()
            .map(|(i, value)| match *value {
                CurveValue::Fitted(ref name) => Setting::Fitted(declare.parameters.add(
                    name,
                    Kind {
                        start: starts.get(i).copied().unwrap_or(0.0),
                        ..LOGIT
                    },
                )),
                CurveValue::Given(value) if 0.0 < value && value < upper => {
                    Setting::Logit((value / (upper - value)).ln())
                }
                CurveValue::Given(value) => Setting::AtLimit(value.clamp(0.0, upper)),
                _ => Setting::AtLimit(upper),
            });
        let values: Vec<Setting> = values.collect();
        let varying = values
            .iter()
            .filter(|value| !matches!(value, Setting::AtLimit(_)))
            .count();
        let by_an_index = stock
            .indices
            .iter()
            .flat_map(|index| &index.selection)
            .any(|selection| selection.curve == position);
        let is_used = |&year: &usize| {
            by_an_index
                || stock
                    .fleets
                    .iter()
                    .any(|fleet| fleet.separable.curves.get(year) == Some(&position))
        };
        let years = (0..stock.years)
            .find(is_used)
            .zip((0..stock.years).rfind(is_used))
            .filter(|_| varying > 0);
        let effects = curve
            .effects
            .as_ref()
            .zip(years)
            .map(|(effects, (first, last))| {
                Effects::new(
                    &format!("selectivity {}", curve.name),
                    effects,
                    first..last + 1,
                    varying,
                    declare,
                )
            });
        Self {
            position,
            upper,
            values,
            effects,
        }
    }

    /// `upper · logistic(logit + effect)`
    fn values<T: Value>(&self, inputs: &Inputs<T>) -> Vec<T> {
        let mut columns = 0..;
        let values = self.values.iter().map(|&setting| {
            let logit = match setting {
                Setting::AtLimit(value) => return value.into(),
                Setting::Logit(logit) => logit.into(),
                Setting::Fitted(logit) => inputs.parameter(logit),
            };
            let effect = self
                .effects
                .as_ref()
                .zip(columns.next())
                .map(|(effects, column)| effects.on(inputs, column));
            logistic(logit + effect.unwrap_or(0.0.into())) * self.upper
        });
        values.collect()
    }
}

impl<T: Value> Equations<T> for Selectivity {
    /// By age; or `logistic((a − a50) / k)` over its value at the last age; or
    /// `logistic((a − a1) / k1) · logistic((a2 − a) / k2)`.
    fn shape(&self, inputs: &Inputs<T>, conditions: &mut Conditions<T>) {
        let (values, ages) = (self.values(inputs), inputs.stock.ages);
        let cost = |below: T, width: T| (below / width).through::<Softplus>();
        let of_rise = |age: usize| cost(values[0] + -(age as f64), values[1]);
        conditions.selectivities[self.position] =
            match inputs.stock.selectivities[self.position].form {
                SelectivityForm::Logistic => (1..=ages)
                    .map(|age| (of_rise(ages) - of_rise(age)).exp())
                    .collect(),
                SelectivityForm::DoubleLogistic => (1..=ages)
                    .map(|age| (-of_rise(age) - cost(-values[2] + age as f64, values[3])).exp())
                    .collect(),
                _ => values,
            };
    }

    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        self.effects
            .iter()
            .flat_map(|effects| effects.terms(year))
            .collect()
    }
}

impl ModelPart for Selectivity {
    fn source(&self, stock: &Stock) -> Source {
        let name = format!("selectivity {}", stock.selectivities[self.position].name);
        Source {
            rank: 4,
            effects_sd: self.effects.as_ref().map(|effects| effects.log_sd),
            filtered: self.effects.as_ref().map(|effects| effects.block),
            ..Source::new(name, None)
        }
    }
}
