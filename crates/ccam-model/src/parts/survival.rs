//! How a year's fish become next year's.

use super::autoregression::{Correlations, Previous};
use super::first_year::FIRST_YEAR_MEAN;
use super::fixed_effects::FIXED_EFFECT;
use super::recruitment::Recruitment;
use crate::density::normal::Normal;
use crate::dynamics::Dynamics;
use crate::inputs::{Inputs, Value};
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source, Target, Typical};
use crate::step::equilibrium;
use crate::year::Year;
use crate::{Part, Role};
use ccam_data::Stock;
use ccam_data::stock::FirstNumbers;
use std::sync::Arc;

const LOG_SD: Kind = Kind::log_sd(Role::ProcessSd, -1.2);
/// Numbers without error are states with this SD, which keeps the Hessian banded. The nll is then
/// off by about its square times that of the data's pull on them: 2e-6 in WHAM's examples.
const EXACT_SD: f64 = 1e-5;
/// With no random effect beside them, rounding allows a smaller one.
const EXACT_SD_ALONE: f64 = 3e-8;

#[derive(Debug)]
pub(super) struct Survival {
    /// For each age, the recruits' included, unless it has no error.
    log_sd: Vec<Option<Parameter>>,
    correlations: Correlations,
    /// The recruits, where they are the first age of these errors.
    coupled: Option<Arc<Recruitment>>,
    first_year_means: Vec<Parameter>,
    /// The log F of a first year in equilibrium.
    log_first_f: Option<Parameter>,
}

impl Survival {
    pub(super) fn new(
        stock: &Stock,
        recruitment: Option<&Arc<Recruitment>>,
        declare: &mut Declared,
    ) -> Self {
        let (numbers, parameters) = (&stock.numbers, &mut declare.parameters);
        let has_error = |age: usize| {
            !if age == 0 {
                numbers.fixed_recruits
            } else {
                numbers.exact_survival
            }
        };
        Self {
            log_sd: (0..stock.ages)
                .map(|age| has_error(age).then(|| parameters.add(&stock.process_sd[age], LOG_SD)))
                .collect(),
            coupled: recruitment.filter(|_| numbers.coupled).cloned(),
            first_year_means: parameters.add_all(&stock.process.first_year_means, FIRST_YEAR_MEAN),
            log_first_f: (numbers.first_year == FirstNumbers::Equilibrium).then(|| {
                parameters.add(
                    "log_f_first",
                    Kind {
                        start: -1.2,
                        ..FIXED_EFFECT
                    },
                )
            }),
            correlations: Correlations::of(&numbers.survival, declare),
        }
    }

    fn log_sd<T: Value>(&self, year: &Year<T>, age: usize) -> T {
        let is_alone = year.layout.count()
            == year.layout.pins.len() + (year.stock.years - 1) * (year.stock.ages - 1);
        let exact = if is_alone { EXACT_SD_ALONE } else { EXACT_SD };
        self.log_sd[age].map_or(exact.ln().into(), |log_sd| year.parameter(log_sd))
    }

    /// The first year's numbers, from its recruits and an F that has the pattern of its own.
    fn in_equilibrium<T: Value>(year: &Year<T>, log_f: T) -> Comparison<T> {
        let (ages, fleets) = (year.stock.ages, &year.conditions.fleets);
        let pattern: Vec<T> = (0..ages)
            .map(|age| fleets.iter().map(|fleet| fleet.potential_f[age]).sum())
            .collect();
        let f: Vec<T> = pattern
            .iter()
            .map(|&f| f / pattern[ages - 1] * log_f.exp())
            .collect();
        let mut survivors = vec![T::from(0.0); ages];
        equilibrium(
            &year.conditions.m,
            &f,
            year.stock.plus_group,
            &mut survivors,
        );
        let members = (1..ages).map(|age| {
            year.first(age)
                .about(year.log_n[0] + survivors[age].ln(), EXACT_SD.ln().into())
        });
        Comparison::new(Target::States { ahead: 0 }, members, Normal::INDEPENDENT)
    }
}

fn expected<T: Value>(year: &Year<T>, age: usize) -> T {
    year.step()
        .log_next_numbers(&year.log_n, age, year.stock.plus_group)
}

impl<T: Value> Equations<T> for Survival {
    /// `log N[y+1, a] ~ Normal(log N[y, a−1] − Z[y, a−1], σ)`, and a plus group keeps its own
    /// survivors (Nielsen and Berg 2014).
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        let process = &year.stock.process;
        let mut members = Vec::from_iter(
            self.coupled
                .iter()
                .map(|recruits| recruits.member(year, 1, self.correlations)),
        );
        members.extend((1..year.stock.ages).map(|age| {
            let previous = year
                .previous
                .as_ref()
                .map_or(Previous::none(), |before| Previous {
                    exists: year.when(|y| y > 0),
                    error: year.log_n[age] - expected(before, age),
                });
            let spread = (self.log_sd(year, age), process.survival_centre);
            self.correlations
                .compare(year, year.next(age), expected(year, age), previous, spread)
        }));
        let normal = self.correlations.across_ages(year, members.len());
        let tails = process
            .heavy_tails
            .iter()
            .skip(usize::from(self.coupled.is_none()))
            .copied()
            .collect();
        let mut terms = vec![Comparison::with_tails(
            Target::States { ahead: 1 },
            members,
            normal,
            tails,
        )];
        if !self.first_year_means.is_empty() {
            let means = year
                .parameters(&self.first_year_means)
                .into_iter()
                .enumerate();
            let members =
                means.map(|(age, mean)| year.first(age).about(mean, self.log_sd(year, age)));
            terms.push(Comparison::with_tails(
                Target::Prior,
                members,
                Normal::INDEPENDENT,
                process.heavy_tails.clone(),
            ));
        }
        terms.extend(
            self.log_first_f
                .map(|log_f| Self::in_equilibrium(year, year.parameter(log_f))),
        );
        terms
    }
}

impl ModelPart for Survival {
    fn describe(&self, last: &Inputs<f64>, before: Option<&Year<f64>>, dynamics: &mut Dynamics) {
        dynamics.is_coupled = self.coupled.is_some();
        let ages = usize::from(!dynamics.is_coupled)..last.stock.ages;
        dynamics.correlations = self.correlations.across_ages(last, ages.len()).0;
        for age in ages {
            let Some(log_sd) = self.log_sd[age] else {
                continue;
            };
            let (centre, error) = match age {
                0 => (dynamics.errors[0].centre, dynamics.errors[0].last),
                _ => (
                    last.stock.process.survival_centre,
                    before.map(|before| last.state(age, Some) - expected(before, age)),
                ),
            };
            dynamics.errors[age] =
                self.correlations
                    .process(last, (last.parameter(log_sd), centre), error);
        }
    }

    fn source(&self, stock: &Stock) -> Source {
        Source {
            rank: 2,
            is_rough: stock.process.heavy_tails.iter().any(|&share| share > 0.0),
            is_stiff: stock.numbers.exact_survival || self.log_first_f.is_some(),
            looks_back: self.correlations.by_year.is_some(),
            ..Source::new("survival", Part::Survival).at_ages(0..stock.ages)
        }
    }

    fn guess(&self, typical: &Typical) -> Vec<(Parameter, f64)> {
        let means = self.first_year_means.iter().enumerate();
        means
            .map(|(age, &mean)| (mean, typical.state(0, age)))
            .collect()
    }

    fn intercept(&self, year: usize, column: usize) -> Option<Parameter> {
        self.coupled
            .as_ref()
            .filter(|_| column == 0)?
            .intercept(year, column)
    }
}
