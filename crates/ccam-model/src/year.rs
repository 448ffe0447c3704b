//! The stock in one year: what follows from that year's states before any data are compared.

use crate::inputs::{Inputs, Value};
use crate::step::{Step, Vitals, weight_of};
use ccam_data::YearAge;
use ccam_data::stock::Selection;
use std::ops::Deref;

/// The rates that the stock meets in a year, by age. They are the stock's tables, until a part
/// of the model sets them.
pub(crate) struct Conditions<T> {
    pub(crate) m: Vec<T>,
    pub(crate) maturity: Vec<T>,
    pub(crate) stock_weight: Vec<T>,
    pub(crate) jan1_weight: Vec<T>,
    m_before_spawning: Vec<T>,
    f_before_spawning: Vec<T>,
    proportion_female: Vec<T>,
    fecundity: Vec<T>,
    pub(crate) fleets: Vec<FleetConditions<T>>,
    /// The stock's selectivity curves.
    pub(crate) selectivities: Vec<Vec<T>>,
    /// What is added to the parameters of next year's recruits.
    pub(crate) log_alpha_shift: T,
    pub(crate) log_beta_shift: T,
}

pub(crate) struct FleetConditions<T> {
    /// The F that the fleet's states imply, even in a year when it is closed.
    pub(crate) potential_f: Vec<T>,
    pub(crate) weight: Vec<T>,
}

impl<T: Value> Conditions<T> {
    pub(crate) fn of_tables(inputs: &Inputs<T>) -> Self {
        let biology = &inputs.stock.biology;
        let optional = |table: &Option<YearAge>| table.as_ref().map(|table| inputs.row(table));
        let fleets = inputs.stock.fleets.iter().map(|fleet| FleetConditions {
            potential_f: Vec::new(),
            weight: inputs.row(&fleet.weight),
        });
        Self {
            m: inputs.row(&biology.natural_mortality),
            maturity: inputs.row(&biology.maturity),
            stock_weight: inputs.row(&biology.stock_weight),
            jan1_weight: inputs.row(&biology.jan1_weight),
            m_before_spawning: inputs.row(&biology.m_before_spawning),
            f_before_spawning: inputs.row(&biology.f_before_spawning),
            proportion_female: optional(&biology.proportion_female).unwrap_or_default(),
            fecundity: optional(&biology.fecundity).unwrap_or_default(),
            fleets: fleets.collect(),
            selectivities: vec![Vec::new(); inputs.stock.selectivities.len()],
            log_alpha_shift: 0.0.into(),
            log_beta_shift: 0.0.into(),
        }
    }

    pub(crate) fn set_vitals(&mut self, vitals: Vitals<T>) {
        self.m = vitals.m.to_vec();
        self.maturity = vitals.maturity.to_vec();
        self.stock_weight = vitals.stock_weight.to_vec();
        self.jan1_weight = vitals.jan1_weight.to_vec();
        self.m_before_spawning = vitals.m_before_spawning.to_vec();
        self.f_before_spawning = vitals.f_before_spawning.to_vec();
        self.proportion_female = vitals.proportion_female.to_vec();
        self.fecundity = vitals.fecundity.to_vec();
    }

    fn vitals(&self) -> Vitals<'_, T> {
        Vitals {
            m: &self.m,
            maturity: &self.maturity,
            stock_weight: &self.stock_weight,
            jan1_weight: &self.jan1_weight,
            m_before_spawning: &self.m_before_spawning,
            f_before_spawning: &self.f_before_spawning,
            proportion_female: &self.proportion_female,
            fecundity: &self.fecundity,
        }
    }
}

/// Vectors run over ages, and `fleet_` ones over fleets first.
pub(crate) struct Year<'a, T> {
    inputs: Inputs<'a, T>,
    pub(crate) conditions: Conditions<T>,
    pub(crate) log_n: Vec<T>,
    pub(crate) n: Vec<T>,
    pub(crate) f: Vec<T>,
    pub(crate) fleet_f: Vec<Vec<T>>,
    pub(crate) fleet_catch: Vec<Vec<T>>,
    pub(crate) ssb: T,
    /// The year before, if any part looks back.
    pub(crate) previous: Option<Box<Self>>,
}

impl<'a, T> Deref for Year<'a, T> {
    type Target = Inputs<'a, T>;
    fn deref(&self) -> &Self::Target {
        &self.inputs
    }
}

impl<'a, T: Value> Year<'a, T> {
    pub(crate) fn new(inputs: Inputs<'a, T>, conditions: Conditions<T>) -> Self {
        let (stock, log_n) = (inputs.stock, inputs.states(inputs.layout.log_n()));
        let n: Vec<T> = log_n.iter().map(|log_n| log_n.exp()).collect();
        let mut fleet_f: Vec<Vec<T>> = Vec::new();
        for (fleet, rates) in stock.fleets.iter().zip(&conditions.fleets) {
            let open = inputs.when(|year| !fleet.closed[year]);
            fleet_f.push(rates.potential_f.iter().map(|&f| f * open).collect());
        }
        let f: Vec<T> = (0..stock.ages)
            .map(|age| fleet_f.iter().map(|f| f[age]).sum())
            .collect();
        let step = Step {
            vitals: conditions.vitals(),
            n: &n,
            f: &f,
        };
        let fleet_catch = fleet_f
            .iter()
            .map(|f| {
                (0..stock.ages)
                    .map(|age| step.caught(age, f[age]))
                    .collect()
            })
            .collect();
        let ssb = if stock
            .fleets
            .iter()
            .all(|fleet| fleet.f_before_spawning.is_none())
        {
            step.ssb()
        } else {
            let mut before = vec![T::from(0.0); stock.ages];
            for (fleet, f) in stock.fleets.iter().zip(&fleet_f) {
                let shares = inputs.row(
                    fleet
                        .f_before_spawning
                        .as_ref()
                        .unwrap_or(&stock.biology.f_before_spawning),
                );
                (0..stock.ages).for_each(|age| before[age] = before[age] + f[age] * shares[age]);
            }
            let vitals = Vitals {
                f_before_spawning: &vec![T::from(1.0); stock.ages],
                ..step.vitals
            };
            Step {
                vitals,
                f: &before,
                ..step
            }
            .ssb()
        };
        Self {
            inputs,
            conditions,
            log_n,
            n,
            f,
            fleet_f,
            fleet_catch,
            ssb,
            previous: None,
        }
    }

    pub(crate) fn step(&self) -> Step<'_, T> {
        Step {
            vitals: self.conditions.vitals(),
            n: &self.n,
            f: &self.f,
        }
    }

    /// What one fish of each age adds to an index that has a selectivity.
    pub(crate) fn selected(&self, selection: &Selection, in_weight: bool) -> Vec<T> {
        let weight = match &selection.weight {
            _ if !in_weight => vec![1.0.into(); self.stock.ages],
            Some(table) => self.row(table),
            None => self.conditions.stock_weight.clone(),
        };
        self.conditions.selectivities[selection.curve]
            .iter()
            .zip(weight)
            .map(|(&share, weight)| share * weight)
            .collect()
    }

    /// A fleet without catch weights in the year adds nothing.
    pub(crate) fn fleet_catch_weight(&self, fleet: usize) -> T {
        weight_of(
            &self.fleet_catch[fleet],
            &self.conditions.fleets[fleet].weight,
        )
    }

    pub(crate) fn catch_weight(&self) -> T {
        (0..self.fleet_catch.len())
            .map(|fleet| self.fleet_catch_weight(fleet))
            .sum()
    }
}
