//! An index of SSB by area and period, and the areas' shares of the SSB.

use super::age_covariance::OBSERVATION_SD_START;
use super::index::{LOG_POWER, LOG_Q};
use super::log_table::{LogTable, record};
use crate::Role;
use crate::density::normal::Normal;
use crate::inputs::Value;
use crate::layout::Block;
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source, Target};
use crate::population::tanh;
use crate::year::Year;
use ccam_data::stock::SpawningIndex;
use ccam_data::{Stock, YearAge};
use rand::Rng;

const LOG_TIMING: Kind = Kind::mean(0.0, "Merge the period with another");
const ATANH_RHO: Kind = Kind {
    role: Role::FishingCorrelation,
    start: 0.0,
    remedy: "Merge areas",
};

/// The log of each area's share over the first area's, which walks at random.
#[derive(Debug)]
pub(super) struct Shares {
    block: Block,
    /// The first year that has states. Earlier years take those.
    first_year: usize,
    log_sd: Vec<Parameter>,
    atanh_rho: Option<Parameter>,
}

impl Shares {
    /// As in SAM, the states are as many as the years of the data, and end with the model.
    pub(super) fn new(stock: &Stock, index: &SpawningIndex, declare: &mut Declared) -> Self {
        let is_sampled = |&year: &usize| {
            index
                .areas
                .iter()
                .any(|area| area.values.row(year).iter().any(|&value| value > 0.0))
        };
        let sampled: Vec<usize> = (0..stock.years).filter(is_sampled).collect();
        let span = sampled.last().map_or(0, |last| last - sampled[0]);
        let first_year = stock.years - 1 - span;
        let start = YearAge::from_fn(stock.years, index.share_sd.len(), |year, _| {
            if year < first_year { f64::NAN } else { 0.0 }
        });
        Self {
            block: declare.states.add("spawning shares", start),
            first_year,
            log_sd: declare
                .parameters
                .add_all(&index.share_sd, Kind::log_sd(Role::ProcessSd, -0.7)),
            atanh_rho: index
                .share_correlation
                .as_ref()
                .map(|name| declare.parameters.add(name, ATANH_RHO)),
        }
    }
}

impl<T: Value> Equations<T> for Shares {
    /// `P[y+1] ~ Normal(P[y], Σ)`, with one correlation between all areas (Payne 2010).
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        let members = year
            .states(self.block)
            .into_iter()
            .enumerate()
            .map(|(area, now)| {
                year.outcome(self.block.column(area), |y| {
                    (y >= self.first_year).then_some(y + 1)
                })
                .about(now, year.parameter(self.log_sd[area]))
            });
        let rho = self.atanh_rho.map(|rho| tanh(year.parameter(rho)));
        let correlations = rho.map(|rho| (0..self.block.width).map(|row| vec![rho; row]).collect());
        vec![Comparison::new(
            Target::States { ahead: 1 },
            members,
            Normal(correlations.unwrap_or_default()),
        )]
    }
}

impl ModelPart for Shares {
    fn source(&self, _: &Stock) -> Source {
        Source {
            rank: 4,
            ..Source::new("spawning shares", None)
        }
    }
}

#[derive(Debug)]
pub(super) struct Area {
    name: String,
    position: usize,
    shares: Block,
    first_year: usize,
    table: LogTable,
    log_q: Parameter,
    log_power: Option<Parameter>,
    log_sd: Parameter,
    log_timings: Vec<Parameter>,
}

impl Area {
    pub(super) fn new(
        index: &SpawningIndex,
        position: usize,
        shares: &Shares,
        declare: &mut Declared,
    ) -> Self {
        let (area, parameters) = (&index.areas[position], &mut declare.parameters);
        Self {
            name: area.name.clone(),
            position,
            shares: shares.block,
            first_year: shares.first_year,
            table: LogTable::new(&area.values, area.weights.as_ref(), |_, _| true),
            log_q: parameters.add(&area.catchability, LOG_Q),
            log_power: area
                .power
                .as_ref()
                .map(|name| parameters.add(name, LOG_POWER)),
            log_sd: parameters.add(&area.sd, Kind::log_sd(Role::IndexSd, OBSERVATION_SD_START)),
            log_timings: parameters.add_all(&area.timings, LOG_TIMING),
        }
    }
}

/// The logs of shares that sum to 1, from the log of each but the first over the first.
fn log_shares<T: Value>(against_first: Vec<T>) -> Vec<T> {
    let logs = [vec![T::from(0.0)], against_first].concat();
    let log_sum = logs.iter().map(|log| log.exp()).sum::<T>().ln();
    logs.into_iter().map(|log| log - log_sum).collect()
}

impl<T: Value> Equations<T> for Area {
    /// `log I[y, period] ~ Normal(power · log(q · SSB · share[y] · timing[period]), σ)` (Payne 2010).
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        let states = (0..self.shares.width)
            .map(|area| year.state(self.shares.column(area), |y| Some(y.max(self.first_year))));
        let log_share = log_shares(states.collect())[self.position];
        let power = year.yearly_parameter(|_| self.log_power).exp();
        let members = log_shares(year.parameters(&self.log_timings))
            .into_iter()
            .enumerate()
            .map(|(period, log_timing)| {
                let predicted =
                    power * (year.parameter(self.log_q) + year.ssb.ln() + log_share + log_timing);
                self.table.actual(year, period).about(
                    predicted,
                    self.table
                        .weighted(year, period, year.parameter(self.log_sd)),
                )
            });
        vec![Comparison::new(Target::Data, members, Normal::INDEPENDENT)]
    }
}

impl ModelPart for Area {
    fn source(&self, _: &Stock) -> Source {
        Source::new(&self.name, None)
    }

    fn intercept(&self, _: usize, _: usize) -> Option<Parameter> {
        Some(self.log_q)
    }

    fn record(
        &self,
        truth: &Year<f64>,
        drawn: &[(usize, f64)],
        stock: &mut Stock,
        _: &mut dyn Rng,
    ) {
        if let Some(index) = &mut stock.spawning_index {
            record(
                drawn,
                index.areas[self.position].values.row_mut(truth.at.year),
            );
        }
    }
}
