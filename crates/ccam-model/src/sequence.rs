//! The Laplace approximation of the first so many observations, for one-step-ahead residuals.

use crate::years::Years;
use crate::{Laplace, Member, Model, NoMode, Number, Part, Term};

/// The observations of a model in order of year, source and age, each of which can be switched on.
pub struct Sequence {
    laplace: Laplace,
    /// The parameters, then a switch and a shift for each year and observation.
    inputs: Vec<f64>,
    /// The part, year and column of each observation that is present.
    pub observations: Vec<(Part, usize, usize)>,
    switches: Vec<usize>,
}

fn is_observed<T>(term: &Term<T>) -> bool {
    term.part.years_ahead().is_none()
}

impl Sequence {
    /// Compiles the model with a normal prior of mean 0 and SD `first_sd` on the first year's
    /// states, without which the first observations would leave them no mode.
    pub fn new(model: &Model, states: &[f64], parameters: &[f64], first_sd: f64) -> Self {
        let (mut observations, mut switches, mut inputs) =
            (Vec::new(), Vec::new(), parameters.to_vec());
        for year in 0..model.stock.years {
            for term in model
                .terms(year, states, parameters)
                .into_iter()
                .filter(is_observed)
            {
                for member in term.members {
                    if member.present > 0.0 {
                        observations.push((term.part, year, member.column));
                        switches.push(inputs.len());
                    }
                    inputs.extend([0.0, 0.0]);
                }
            }
        }
        let each_year = (inputs.len() - parameters.len()) / model.stock.years;
        let laplace = model.compile(inputs.len(), |year| {
            let (years, mut terms) = (&year.years, year.terms());
            let members = terms
                .iter_mut()
                .filter(|term| is_observed(term))
                .flat_map(|term| &mut term.members);
            for (member, switch) in members.zip((parameters.len()..).step_by(2)) {
                member.present = member.present * years.parameter(|y| Some(switch + y * each_year));
                member.actual =
                    member.actual + years.parameter(|y| Some(switch + y * each_year + 1));
            }
            let prior = |column| Member {
                column,
                present: years.when(|y| y == 0),
                actual: year.state(0, column),
                predicted: 0.0.into(),
                log_sd: Number::ln(first_sd).into(),
            };
            terms.push(Term::independent(
                Part::FirstYear,
                (0..model.block()).map(prior).collect(),
            ));
            terms
        });
        Self {
            laplace,
            inputs,
            observations,
            switches,
        }
    }

    /// The nll of the first `count` observations, and its slope in the last of them. The search for
    /// the mode starts at `states`, and leaves the mode there.
    pub fn evaluate(
        &mut self,
        count: usize,
        states: &mut Vec<f64>,
        tolerance: f64,
    ) -> Result<(f64, f64), NoMode> {
        for (position, &switch) in self.switches.iter().enumerate() {
            self.inputs[switch] = f64::from(u8::from(position < count));
        }
        let point = self
            .laplace
            .evaluate(&self.inputs, states.clone(), tolerance)?;
        let slope = self.switches[..count]
            .last()
            .map_or(0.0, |switch| point.gradient[switch + 1]);
        *states = point.states;
        Ok((point.nll, slope))
    }
}
