//! A fleet's fishing mortality, and how it moves from year to year.

use super::first_year::FIRST_YEAR_MEAN;
use super::fixed_effects::FIXED_EFFECT;
use super::level_and_pattern::LevelAndPattern;
use crate::density::normal::Normal;
use crate::inputs::{Inputs, Value};
use crate::layout::Block;
use crate::observation::chained;
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source, Target, Typical};
use crate::population::{selectivity, tanh};
use crate::year::{Conditions, Year};
use crate::{Part, Role};
use ccam_data::stock::{self, Selectivity, SelectivityBlock, StepCorrelation};
use ccam_data::{Stock, YearAge};

const LOG_SD: Kind = Kind::log_sd(Role::FishingSd, -1.3);
const ATANH_RHO: Kind = Kind {
    role: Role::FishingCorrelation,
    start: 0.7,
    remedy: "Make F separable if the correlation nears 1, or else independent",
};
const LOGIT_SELECTIVITY: Kind = Kind {
    role: Role::Selectivity,
    start: 0.0,
    remedy: "Lower fully_selected_from if the selectivity nears 1, or merge selectivity blocks",
};

#[derive(Debug)]
pub(super) struct Fishing {
    fleet: usize,
    log_f: Block,
    log_sd: Vec<Parameter>,
    correlation: Correlation,
    first_year_means: Vec<Parameter>,
    /// In place of the walk.
    level_and_pattern: Option<LevelAndPattern>,
    /// By block of years and age, where it is fitted.
    selectivity: Vec<Vec<Option<Parameter>>>,
}

#[derive(Debug, Clone, Copy)]
enum Correlation {
    None,
    Equal(Parameter),
    Fading(Parameter),
}

impl Fishing {
    pub(super) fn new(stock: &Stock, fleet: usize, declare: &mut Declared) -> Self {
        let (sd, correlation, blocks) = match &stock.fleets[fleet].fishing {
            stock::Fishing::Separable { sd, blocks } => (
                std::slice::from_ref(sd),
                &StepCorrelation::Independent,
                &blocks[..],
            ),
            stock::Fishing::AtAge {
                sd, correlation, ..
            } => (&sd[..], correlation, &[][..]),
        };
        let steps = &stock.fleets[fleet].steps;
        let log_f = declare.states.add(
            "fishing mortality",
            YearAge::filled(stock.years, sd.len(), 0.0),
        );
        let level_and_pattern = steps
            .level_and_pattern
            .as_ref()
            .map(|names| LevelAndPattern::new(names, log_f, declare));
        let yearly_f = stock.fleets[fleet].separable.yearly_f.as_ref();
        let fished: Vec<usize> = (0..stock.years)
            .filter(|&year| yearly_f.is_some() && stock.fleets[fleet].has_catch(year))
            .collect();
        for year in 0..stock.years {
            let own = fished
                .iter()
                .rfind(|&&fished| fished <= year)
                .or(fished.first());
            if let Some((name, &own)) = yearly_f.zip(own) {
                let parameter = declare
                    .parameters
                    .add(&format!("{name}_{}", stock.year(own)), FIXED_EFFECT);
                declare.states.pin(year, log_f.column(0), parameter);
            }
        }
        let is_walk = level_and_pattern.is_none() && yearly_f.is_none();
        let (sd, correlation) = if is_walk {
            (sd, correlation)
        } else {
            (&[][..], &StepCorrelation::Independent)
        };
        let parameters = &mut declare.parameters;
        let mut fitted = |age: &Selectivity| match age {
            Selectivity::Fitted(name) => Some(parameters.add(name, LOGIT_SELECTIVITY)),
            _ => None,
        };
        Self {
            fleet,
            log_f,
            level_and_pattern,
            selectivity: blocks
                .iter()
                .map(|block| block.ages.iter().map(&mut fitted).collect())
                .collect(),
            log_sd: parameters.add_all(sd, LOG_SD),
            first_year_means: parameters.add_all(&steps.first_year_means, FIRST_YEAR_MEAN),
            correlation: match correlation {
                StepCorrelation::Independent => Correlation::None,
                StepCorrelation::CompoundSymmetry(name) => {
                    Correlation::Equal(parameters.add(name, ATANH_RHO))
                }
                StepCorrelation::Ar1(name) => Correlation::Fading(parameters.add(name, ATANH_RHO)),
            },
        }
    }

    fn selectivity<T: Value>(
        &self,
        inputs: &Inputs<T>,
        blocks: &[SelectivityBlock],
        age: usize,
    ) -> T {
        let in_force = |year: usize| blocks.iter().rposition(|block| block.from_year <= year);
        let of_blocks = blocks.iter().enumerate().map(|(position, block)| {
            let logit = inputs.yearly_parameter(|_| self.selectivity[position][age]);
            inputs.when(|year| in_force(year) == Some(position))
                * selectivity(&block.ages[age], |_| logit)
        });
        of_blocks.sum()
    }

    fn correlations<T: Value>(&self, inputs: &Inputs<T>) -> Vec<Vec<T>> {
        let states = self.log_f.width;
        match self.correlation {
            Correlation::None => Vec::new(),
            Correlation::Equal(rho) => (0..states)
                .map(|row| vec![tanh(inputs.parameter(rho)); row])
                .collect(),
            Correlation::Fading(rho) => chained(&vec![tanh(inputs.parameter(rho)); states - 1]),
        }
    }
}

impl<T: Value> Equations<T> for Fishing {
    /// `F[y, a] = F[y] · selectivity[a]`, or the F of the age's state.
    fn shape(&self, inputs: &Inputs<T>, conditions: &mut Conditions<T>) {
        let f: Vec<T> = inputs.states(self.log_f).into_iter().map(T::exp).collect();
        let (curves, all) = (
            &inputs.stock.fleets[self.fleet].separable.curves,
            &conditions.selectivities,
        );
        let of_curves = |age: usize| -> T {
            (0..all.len())
                .map(|curve| all[curve][age] * inputs.when(|year| curves[year] == curve))
                .sum()
        };
        conditions.fleets[self.fleet].potential_f = match &inputs.stock.fleets[self.fleet].fishing {
            _ if !curves.is_empty() => (0..inputs.stock.ages)
                .map(|age| of_curves(age) * f[0])
                .collect(),
            stock::Fishing::Separable { blocks, .. } => (0..inputs.stock.ages)
                .map(|age| self.selectivity(inputs, blocks, age) * f[0])
                .collect(),
            stock::Fishing::AtAge { states, .. } => states
                .iter()
                .map(|state| state.map_or(0.0.into(), |state| f[state]))
                .collect(),
        };
    }

    /// `log F[y+1] ~ Normal(log F[y], Σ)` (Nielsen and Berg 2014).
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        if let Some(level_and_pattern) = &self.level_and_pattern {
            return level_and_pattern.terms(year);
        }
        let (log_sd, columns) = (year.parameters(&self.log_sd), self.log_f.column(0)..);
        let tails = vec![year.stock.fleets[self.fleet].steps.heavy_tails; log_sd.len()];
        let term =
            |target, expected: Vec<T>| {
                let members = columns.clone().zip(expected).zip(&log_sd).map(
                    |((column, expected), &log_sd)| match target {
                        Target::Prior => year.first(column).about(expected, log_sd),
                        _ => year.next(column).about(expected, log_sd),
                    },
                );
                Comparison::with_tails(
                    target,
                    members,
                    Normal(self.correlations(year)),
                    tails.clone(),
                )
            };
        let mut terms = vec![term(Target::States { ahead: 1 }, year.states(self.log_f))];
        if !self.first_year_means.is_empty() {
            terms.push(term(Target::Prior, year.parameters(&self.first_year_means)));
        }
        terms
    }
}

impl ModelPart for Fishing {
    fn source(&self, stock: &Stock) -> Source {
        let mut source = Source::of_fleet("F", stock, self.fleet, Part::FishingStep(self.fleet));
        if let stock::Fishing::AtAge { states, .. } = &stock.fleets[self.fleet].fishing {
            let of_ages =
                (0..stock.ages).filter_map(|age| Some((self.log_f.column(states[age]?), age)));
            source.ages = of_ages.collect();
        }
        Source {
            rank: 3,
            is_rough: stock.fleets[self.fleet].steps.heavy_tails > 0.0,
            ..source
        }
    }

    fn guess(&self, typical: &Typical) -> Vec<(Parameter, f64)> {
        let first = (0..self.log_f.width).map(|state| typical.state(0, self.log_f.column(state)));
        let intercepts = self
            .level_and_pattern
            .iter()
            .flat_map(|form| form.guess(typical));
        self.first_year_means
            .iter()
            .copied()
            .zip(first)
            .chain(intercepts)
            .collect()
    }
}
