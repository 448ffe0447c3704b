//! Weights, maturity and M as states that are smooth along ages and cohorts, and are observed.

use crate::Role;
use crate::curves::Softplus;
use crate::density::beta::Beta;
use crate::density::normal::Normal;
use crate::inputs::{Inputs, Value};
use crate::layout::Block;
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source, Target};
use crate::population::logistic;
use crate::year::Conditions;
use ccam_data::stock::TableProcess;
use ccam_data::{Stock, YearAge};

const REMEDY: &str = "Group its ages with others, or take the table as known";
const LOG_SD: Kind = Kind {
    role: Role::ProcessSd,
    start: -0.7,
    remedy: REMEDY,
};
const LOG_TIE: Kind = Kind {
    start: 2.0,
    ..LOG_SD
};
const LOG_OBSERVATION_SD: Kind = Kind {
    role: Role::IndexSd,
    start: -2.5,
    remedy: REMEDY,
};
/// An observed maturity is moved this share of the way to a half, since a beta has no 0 or 1.
const SHRINKAGE: f64 = 1e-6;
const MOST_PRECISION: f64 = 1000.0;

/// Which table is a process.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Table {
    NaturalMortality,
    Maturity,
    /// And whether the weight on 1 January is the same.
    StockWeight(bool),
    CatchWeight(usize),
}

impl Table {
    /// Each table of the stock that is a process.
    pub(super) fn all(stock: &Stock) -> impl Iterator<Item = (Self, &TableProcess)> {
        let (biology, processes) = (&stock.biology, &stock.biology.processes);
        let own = [
            (Self::NaturalMortality, &processes.natural_mortality),
            (Self::Maturity, &processes.maturity),
            (
                Self::StockWeight(biology.jan1_weight == biology.stock_weight),
                &processes.stock_weight,
            ),
        ];
        let of_fleets = stock
            .fleets
            .iter()
            .enumerate()
            .map(|(fleet, data)| (Self::CatchWeight(fleet), &data.weight_process));
        own.into_iter()
            .chain(of_fleets)
            .filter_map(|(table, process)| Some((table, process.as_ref()?)))
    }

    fn source(self, stock: &Stock) -> Source {
        match self {
            Self::NaturalMortality => Source::new("natural mortality", None),
            Self::Maturity => Source::new("maturity", None),
            Self::StockWeight(_) => Source::new("stock weight", None),
            Self::CatchWeight(fleet) => Source::of_fleet("catch weight", stock, fleet, None),
        }
    }

    fn values<T>(self, conditions: &mut Conditions<T>) -> &mut [T] {
        match self {
            Self::NaturalMortality => &mut conditions.m,
            Self::Maturity => &mut conditions.maturity,
            Self::StockWeight(_) => &mut conditions.stock_weight,
            Self::CatchWeight(fleet) => &mut conditions.fleets[fleet].weight,
        }
    }

    fn process(self, stock: &mut Stock) -> &mut Option<TableProcess> {
        match self {
            Self::NaturalMortality => &mut stock.biology.processes.natural_mortality,
            Self::Maturity => &mut stock.biology.processes.maturity,
            Self::StockWeight(_) => &mut stock.biology.processes.stock_weight,
            Self::CatchWeight(fleet) => &mut stock.fleets[fleet].weight_process,
        }
    }

    /// An observed value on the scale of the states; not finite if it is missing.
    fn to_state(self, value: f64) -> f64 {
        if self != Self::Maturity {
            return value.ln();
        }
        let moved = 0.5 + (1.0 - SHRINKAGE) * (value - 0.5);
        (moved / (1.0 - moved)).ln()
    }

    fn of_state<T: Value>(self, state: T) -> T {
        if self == Self::Maturity {
            logistic(state)
        } else {
            state.exp()
        }
    }
}

/// The states, and their prior. Its rows are their years.
#[derive(Debug)]
pub(super) struct Field {
    table: Table,
    block: Block,
    /// The years in which the states take the table's place, and all that they have.
    own_years: usize,
    years: usize,
    means: Vec<Parameter>,
    log_sd: Parameter,
    log_ties: Vec<Parameter>,
}

impl Field {
    pub(super) fn new(
        stock: &Stock,
        table: Table,
        process: &TableProcess,
        declare: &mut Declared,
    ) -> Self {
        let own_years = process.observed.years();
        // A maturity of 0 or 1 would start far beyond its estimate.
        let seen = |year: usize, age: usize| {
            let state = table.to_state(process.observed[(year, age)]);
            state.is_finite().then(|| {
                if table == Table::Maturity {
                    state.clamp(-7.0, 7.0)
                } else {
                    state
                }
            })
        };
        let start = YearAge::from_fn(own_years + process.years_ahead, stock.ages, |year, age| {
            let known =
                (0..own_years).filter_map(|other| Some((other.abs_diff(year), seen(other, age)?)));
            known
                .min_by_key(|&(distance, _)| distance)
                .map_or(0.0, |(_, state)| state)
        });
        let means = process.means.iter().map(|name| {
            let ages: Vec<usize> = (0..stock.ages)
                .filter(|&age| process.means[age] == *name)
                .collect();
            let sum: f64 = ages
                .iter()
                .flat_map(|&age| (0..own_years).map(move |year| (year, age)))
                .map(|cell| start[cell])
                .sum();
            declare.parameters.add(
                name,
                Kind::mean(sum / (ages.len() * own_years) as f64, REMEDY),
            )
        });
        let log_sd = Kind {
            start: if table == Table::Maturity {
                0.7
            } else {
                LOG_SD.start
            },
            ..LOG_SD
        };
        Self {
            table,
            own_years,
            years: start.years(),
            means: means.collect(),
            log_sd: declare.parameters.add(&process.sd, log_sd),
            log_ties: declare.parameters.add_all(&process.ties, LOG_TIE),
            block: declare.states.add(&table.source(stock).name, start),
        }
    }
}

impl<T: Value> Equations<T> for Field {
    fn shape(&self, inputs: &Inputs<T>, conditions: &mut Conditions<T>) {
        let values = self.table.values(conditions);
        for (value, state) in values.iter_mut().zip(inputs.states(self.block)) {
            *value = inputs.choose(
                |year| year < self.own_years,
                self.table.of_state(state),
                *value,
            );
        }
        if self.table == Table::StockWeight(true) {
            conditions.jan1_weight = conditions.stock_weight.clone();
        }
    }

    /// The states less their means have the precision `(I + Σ φ · L) / σ²`, where each `L` is the
    /// Laplacian of the ties of one kind. These are its squares; the engine finds its constant.
    fn own_terms(&self, inputs: &Inputs<T>) -> Vec<Comparison<T>> {
        let (states, means, ages) = (
            inputs.states(self.block),
            inputs.parameters(&self.means),
            self.block.width,
        );
        let log_sd = inputs.parameter(self.log_sd);
        let mut members: Vec<_> = (0..ages)
            .map(|age| {
                inputs
                    .outcome(self.block.column(age), Some)
                    .about(means[age], log_sd)
            })
            .collect();
        let ties = [(0..ages, 0), (0..ages - 1, 1), (ages - 1..ages, 0)];
        for ((from, older), log_tie) in ties.into_iter().zip(inputs.parameters(&self.log_ties)) {
            members.extend(from.map(|age| {
                let expected = if older == 0 {
                    states[age]
                } else {
                    states[age] - means[age] + means[age + older]
                };
                inputs
                    .next(self.block.column(age + older))
                    .about(expected, log_sd - log_tie * 0.5)
            }));
        }
        vec![Comparison::new(Target::Prior, members, Normal::INDEPENDENT)]
    }
}

impl ModelPart for Field {
    /// The states also fill a year for which the stock has no catch weights.
    fn forecast(&self, inputs: &Inputs<f64>, year: usize, conditions: &mut Conditions<f64>) {
        let values = self.table.values(conditions);
        if year < inputs.stock.years && values.iter().any(|&value| value > 0.0) {
            return;
        }
        for (age, value) in values.iter_mut().enumerate() {
            let state = inputs.state(self.block.column(age), |_| Some(year.min(self.years - 1)));
            *value = self.table.of_state(state);
        }
        if self.table == Table::StockWeight(true) {
            conditions.jan1_weight = conditions.stock_weight.clone();
        }
    }

    fn source(&self, stock: &Stock) -> Source {
        Source {
            own_rows: (0..self.years).map(Some).collect(),
            shapes_tables: true,
            field: Some(self.block),
            ..self.table.source(stock)
        }
    }
}

/// What was observed of a field. Its rows are the table's years.
#[derive(Debug)]
pub(super) struct Observed {
    table: Table,
    block: Block,
    values: YearAge,
    spread: Vec<Parameter>,
}

impl Observed {
    pub(super) fn new(field: &Field, process: &TableProcess, declare: &mut Declared) -> Self {
        Self {
            table: field.table,
            block: field.block,
            values: process.observed.clone(),
            spread: declare
                .parameters
                .add_all(&process.observation_sd, LOG_OBSERVATION_SD),
        }
    }
}

impl<T: Value> Equations<T> for Observed {
    /// `log observed ~ Normal(state, σ)`, or `maturity ~ Beta(k p, k (1 − p))` with
    /// `p = logistic(state)` and `k = 1000 · logistic(parameter)`.
    fn own_terms(&self, inputs: &Inputs<T>) -> Vec<Comparison<T>> {
        let members = inputs
            .states(self.block)
            .into_iter()
            .enumerate()
            .map(|(age, state)| {
                let seen = inputs.observed(age, |year| {
                    Some(self.table.to_state(self.values[(year, age)]))
                        .filter(|value| value.is_finite())
                });
                let spread = inputs.parameter(self.spread[age]);
                match self.table {
                    Table::Maturity => seen.about(
                        state,
                        ((-spread).through::<Softplus>() + -MOST_PRECISION.ln()) * 0.5,
                    ),
                    _ => seen.about(state, spread),
                }
            });
        vec![match self.table {
            Table::Maturity => Comparison::new(Target::Data, members, Beta),
            _ => Comparison::new(Target::Data, members, Normal::INDEPENDENT),
        }]
    }
}

impl ModelPart for Observed {
    fn source(&self, stock: &Stock) -> Source {
        Source {
            own_rows: (0..self.values.years()).map(Some).collect(),
            ..self.table.source(stock).at_ages(0..stock.ages)
        }
    }

    fn record_own(&self, year: usize, drawn: &[(usize, f64)], stock: &mut Stock) {
        if let Some(process) = self.table.process(stock) {
            drawn.iter().for_each(|&(age, state)| {
                process.observed[(year, age)] = self.table.of_state(state)
            });
        }
    }
}
