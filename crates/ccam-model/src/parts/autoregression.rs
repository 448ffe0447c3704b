//! Errors that correlate by age and by year, and random effects that are such errors.

use crate::curves::Softplus;
use crate::density::normal::Normal;
use crate::dynamics::ProcessError;
use crate::inputs::{Actual, Inputs, Value};
use crate::layout::Block;
use crate::observation::chained;
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Target};
use crate::population::{centred, tanh};
use crate::{Member, Role};
use ccam_data::YearAge;
use ccam_data::stock::{self, Centre, VaryBy};
use std::ops::Range;

const ATANH_RHO: Kind = Kind {
    role: Role::FishingCorrelation,
    start: 0.2,
    remedy: "Make the errors independent",
};
const LOG_SD: Kind = Kind {
    role: Role::ProcessSd,
    start: -1.5,
    remedy: "Remove the random effects",
};

/// A stationary table of errors with the correlations `ρ_age^|a − b| · ρ_year^|y − z|` and the
/// marginal SD `σ / √((1 − ρ_age²) (1 − ρ_year²))` (Stock and Miller 2021).
#[derive(Debug, Clone, Copy)]
pub(super) struct Correlations {
    by_age: Option<Parameter>,
    pub(super) by_year: Option<Parameter>,
}

/// The error of the year before, in the years that have one.
#[derive(Clone, Copy)]
pub(super) struct Previous<T> {
    pub(super) exists: T,
    pub(super) error: T,
}

impl<T: Value> Previous<T> {
    pub(super) fn none() -> Self {
        Self {
            exists: 0.0.into(),
            error: 0.0.into(),
        }
    }
}

impl Correlations {
    pub(super) fn new(
        by_age: Option<&String>,
        by_year: Option<&String>,
        declare: &mut Declared,
    ) -> Self {
        let mut add = |name: &String| declare.parameters.add(name, ATANH_RHO);
        Self {
            by_age: by_age.map(&mut add),
            by_year: by_year.map(add),
        }
    }

    pub(super) fn of(names: &stock::Correlations, declare: &mut Declared) -> Self {
        Self::new(names.by_age.as_ref(), names.by_year.as_ref(), declare)
    }

    /// The distribution of one year's errors, given those of the year before.
    pub(super) fn across_ages<T: Value>(self, inputs: &Inputs<T>, ages: usize) -> Normal<T> {
        Normal(self.by_age.map_or(Vec::new(), |rho| {
            chained(&vec![tanh(inputs.parameter(rho)); ages - 1])
        }))
    }

    /// The errors of one column, whose `last` was that of the last year.
    pub(super) fn process(
        self,
        inputs: &Inputs<f64>,
        (log_sd, centre): (f64, Centre),
        last: Option<f64>,
    ) -> ProcessError {
        let [of_age, of_year] = self.log_widenings(inputs);
        ProcessError {
            sd: (log_sd + of_age + of_year).exp(),
            centre,
            by_year: self.by_year.map_or(0.0, |rho| tanh(inputs.parameter(rho))),
            last,
        }
    }

    /// What each correlation adds to the log of the marginal SD.
    fn log_widenings<T: Value>(self, inputs: &Inputs<T>) -> [T; 2] {
        [self.by_age, self.by_year]
            .map(|rho| rho.map_or(0.0.into(), |rho| log_cosh(inputs.parameter(rho))))
    }

    /// `actual ~ Normal(expected + m + ρ_year · (previous − m), s √(1 − ρ_year²))`, with `s` the
    /// marginal SD and `m` the errors' mean; without a previous error, `Normal(expected + m, s)`.
    pub(super) fn compare<T: Value>(
        self,
        inputs: &Inputs<T>,
        actual: Actual<T>,
        expected: T,
        previous: Previous<T>,
        (log_sd, centre): (T, Centre),
    ) -> Member<T> {
        let [of_age, of_year] = self.log_widenings(inputs);
        let marginal = log_sd + of_age + of_year;
        let mean = centred(0.0.into(), centre, marginal);
        let carried = self.by_year.map_or(0.0.into(), |rho| {
            previous.exists * tanh(inputs.parameter(rho)) * (previous.error - mean)
        });
        actual.about(
            expected + mean + carried,
            marginal - previous.exists * of_year,
        )
    }
}

/// `−log √(1 − tanh² x)`
fn log_cosh<T: Value>(x: T) -> T {
    (x * 2.0).through::<Softplus>() - x + -std::f64::consts::LN_2
}

/// Random effects of some columns in some years.
#[derive(Debug)]
pub(super) struct Effects {
    pub(super) block: Block,
    by: VaryBy,
    first_year: usize,
    pub(super) log_sd: Parameter,
    correlations: Correlations,
}

impl Effects {
    pub(super) fn new(
        name: &str,
        effects: &stock::RandomEffects,
        years: Range<usize>,
        columns: usize,
        declare: &mut Declared,
    ) -> Self {
        let width = if effects.by == VaryBy::Year {
            1
        } else {
            columns
        };
        let block = match effects.by {
            VaryBy::Age => declare.states.add_shared(name, width),
            _ => declare.states.add(
                name,
                YearAge::from_fn(years.end, width, |year, _| {
                    if year < years.start { f64::NAN } else { 0.0 }
                }),
            ),
        };
        Self {
            block,
            by: effects.by,
            first_year: if effects.by == VaryBy::Age {
                0
            } else {
                years.start
            },
            log_sd: declare.parameters.add(&effects.sd, LOG_SD),
            correlations: Correlations::of(&effects.correlations, declare),
        }
    }

    /// This year's effect on a column; zero outside its years.
    pub(super) fn on<T: Value>(&self, inputs: &Inputs<T>, column: usize) -> T {
        inputs.state(self.block.column(column.min(self.block.width - 1)), Some)
    }

    /// The first year's effects, and each later year's given the last.
    pub(super) fn terms<T: Value>(&self, inputs: &Inputs<T>) -> Vec<Comparison<T>> {
        let spread = (inputs.parameter(self.log_sd), Centre::Median);
        let terms = (0..=usize::from(self.by != VaryBy::Age)).map(|ahead| {
            let members = inputs
                .states(self.block)
                .into_iter()
                .enumerate()
                .map(|(i, error)| {
                    let is_due = |year: usize| {
                        if ahead == 0 {
                            year == self.first_year
                        } else {
                            year >= self.first_year
                        }
                    };
                    let mut actual = inputs.outcome(self.block.column(i), |year| {
                        is_due(year).then_some(year + ahead)
                    });
                    let mut previous = Previous {
                        exists: 1.0.into(),
                        error,
                    };
                    if ahead == 0 {
                        (actual.value, previous) = (error, Previous::none());
                    }
                    self.correlations
                        .compare(inputs, actual, 0.0.into(), previous, spread)
                });
            Comparison::new(
                Target::States { ahead },
                members,
                self.correlations.across_ages(inputs, self.block.width),
            )
        });
        terms.collect()
    }
}
