//! Starting values of parameters that suit given states.

use crate::Model;
use crate::inputs::At;
use crate::number::finite_mean;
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
        let typical = Typical {
            log_ssb: finite_mean(log_ssb),
            layout: self.layout(),
            states,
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
