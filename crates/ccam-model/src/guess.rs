//! Starting values of parameters that suit given states.

use crate::Model;
use crate::inputs::At;
use crate::part::{Target, Typical};

impl Model<'_> {
    /// Sets the parameters whose parts can guess them from `states`, and then each intercept so
    /// that its residuals average zero. Fixed parameters take their values.
    #[doc(hidden)]
    pub fn suit_parameters(&self, states: &[f64], parameters: &mut [f64]) {
        let (names, years) = (self.parameters(), 0..self.stock.years);
        let log_ssb = years
            .clone()
            .map(|year| self.series(year, states, parameters).ssb.ln());
        let in_column = |column| {
            years
                .clone()
                .filter_map(move |year| Some(states[self.layout().position(year, column)?]))
        };
        let typical = Typical {
            log_ssb: finite_mean(log_ssb),
            mean_states: (0..self.block())
                .map(|column| finite_mean(in_column(column)))
                .collect(),
            first_states: states[..self.block()].to_vec(),
        };
        for (parameter, value) in self
            .structure
            .parts
            .iter()
            .flat_map(|part| part.guess(&typical))
        {
            parameters[names.locate(parameter)] = value;
        }
        for (name, &value) in &self.stock.fixed {
            names
                .position(name)
                .into_iter()
                .for_each(|position| parameters[position] = value);
        }

        let mut residuals = vec![Vec::new(); parameters.len()];
        for year in years {
            for (source, term) in self.comparisons(&self.year::<f64>(At {
                year,
                states,
                parameters,
            })) {
                for member in term
                    .members
                    .iter()
                    .filter(|member| member.present > 0.0 && term.target != Target::Prior)
                {
                    if let Some(intercept) =
                        self.structure.parts[source].intercept(year, member.column)
                    {
                        residuals[names.locate(intercept)].push(member.residual());
                    }
                }
            }
        }
        for (value, residuals) in parameters.iter_mut().zip(residuals) {
            *value += finite_mean(residuals.into_iter());
        }
    }
}

/// The mean of the finite values, or zero.
#[doc(hidden)]
pub fn finite_mean(values: impl Iterator<Item = f64>) -> f64 {
    let finite = values.filter(|value| value.is_finite());
    let (sum, count) = finite.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / f64::max(count, 1.0)
}
