//! The Laplace approximation of the first so many observations, for one-step-ahead residuals.

use crate::density::normal::Normal;
use crate::engine::expr::Expr;
use crate::engine::graph::Stage;
use crate::inputs::At;
use crate::part::{Comparison, SourcedTerm, Target};
use crate::{Laplace, Model, NoMode, Part};

/// The observations of a model in order of year, source and age, each of which can be switched on.
pub struct Sequence {
    laplace: Laplace,
    /// The parameters, then a switch and a shift for each year and observation.
    inputs: Vec<f64>,
    /// The part, year and column of each observation that is present.
    pub observations: Vec<(Part, usize, usize)>,
    switches: Vec<usize>,
}

impl Sequence {
    /// Compiles the model with a normal prior of mean 0 and SD `first_sd` on the first year's
    /// states, without which the first observations would leave them no mode.
    pub fn new(model: &Model, states: &[f64], parameters: &[f64], first_sd: f64) -> Self {
        let sources = model.sources();
        let is_switched = |(source, term): &SourcedTerm<f64>| {
            term.target == Target::Data && sources[*source].part.is_some()
        };
        let (mut observations, mut switches, mut inputs) =
            (Vec::new(), Vec::new(), parameters.to_vec());
        let mut switched = Vec::new();
        for year in 0..model.stock.years {
            let terms = model.comparisons(&model.year::<f64>(At {
                year,
                states,
                parameters,
            }));
            switched = terms.iter().map(is_switched).collect();
            for (source, term) in terms.iter().filter(|term| is_switched(term)) {
                for member in &term.members {
                    if let Some(part) = sources[*source].part.filter(|_| member.present > 0.0) {
                        observations.push((part, year, member.column));
                        switches.push(inputs.len());
                    }
                    inputs.extend([0.0, 0.0]);
                }
            }
        }
        let each_year = (inputs.len() - parameters.len()) / model.stock.years;
        let yearly_input =
            |first: usize| Expr::input(Stage::Parameters, |year| Some(first + year * each_year));
        let laplace = model.compile(inputs.len(), |year| {
            let mut terms = model.comparisons(year);
            let observed = terms
                .iter_mut()
                .zip(&switched)
                .filter(|(_, is_switched)| **is_switched);
            let members = observed.flat_map(|((_, term), _)| &mut term.members);
            for (member, switch) in members.zip((parameters.len()..).step_by(2)) {
                member.present = member.present * yearly_input(switch);
                member.actual = member.actual + yearly_input(switch + 1);
            }
            let prior = (0..model.block())
                .map(|column| year.first(column).about(0.0.into(), first_sd.ln().into()));
            terms.push((
                model.structure.first_year,
                Comparison::new(Target::Prior, prior, Normal::INDEPENDENT),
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
