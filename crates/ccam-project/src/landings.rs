//! The landed part of a catch. What is not landed is discarded.

use crate::place::Place;
use ccam_data::stock::Fleet;
use ccam_data::{Result, Stock, YearAge};
use serde::Deserialize;

/// What a TAC limits.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TacOn {
    /// The whole catch.
    #[default]
    Catch,
    /// The landings, if the stock has discards. The TAC, the reported catch, missing catch and a rule's
    /// forecast then count landings, and discards come on top.
    Landings,
}

impl TacOn {
    /// Refuses a TAC on the landings of a stock that has none apart from its catch.
    pub fn check(self, has_discards: bool, place: &Place) -> Result<()> {
        if self == Self::Catch || has_discards {
            return Ok(());
        }
        let fault = place.error(
            "tac_on",
            "the stock's catch is not split into landings and discards",
        );
        Err(fault.remedy("Give the landed share in the stock file, or remove `tac_on`."))
    }
}

/// Whether any fleet lands only a part of its catch.
#[doc(hidden)]
pub fn has_discards(stock: &Stock) -> bool {
    stock.fleets.iter().any(|fleet| fleet.landings.is_some())
}

/// The share of the numbers that a fleet lands; missing where its catch weights are.
pub(crate) fn landed_numbers(fleet: &Fleet) -> YearAge {
    where_weighed(fleet, |cell| {
        (fleet.landings.as_ref()).map_or(1.0, |landings| landings.share[cell])
    })
}

/// The mean weight in a fleet's landings; missing where its catch weights are.
pub(crate) fn landed_weight(fleet: &Fleet) -> YearAge {
    where_weighed(fleet, |cell| {
        (fleet.landings.as_ref()).map_or(fleet.weight[cell], |landings| landings.weight[cell])
    })
}

fn where_weighed(fleet: &Fleet, value: impl Fn((usize, usize)) -> f64) -> YearAge {
    let weight = &fleet.weight;
    YearAge::from_fn(weight.years(), weight.ages(), |year, age| {
        match weight[(year, age)].is_nan() {
            true => f64::NAN,
            false => value((year, age)),
        }
    })
}

/// The landed share of the weight caught: `share of the numbers · landed weight / catch weight`.
pub(crate) fn share_of_weight(numbers: f64, landed_weight: f64, catch_weight: f64) -> f64 {
    match catch_weight {
        0.0 => numbers,
        _ => numbers * landed_weight / catch_weight,
    }
}

/// That share for each fleet, by year and age; for none if all is landed.
pub(crate) fn landed_shares(stock: &Stock) -> Vec<YearAge> {
    let of_fleet = |fleet: &Fleet| {
        let (numbers, weight) = (landed_numbers(fleet), landed_weight(fleet));
        where_weighed(fleet, |cell| {
            share_of_weight(numbers[cell], weight[cell], fleet.weight[cell])
        })
    };
    let fleets = stock.fleets.iter().filter(|_| has_discards(stock));
    fleets.map(of_fleet).collect()
}

/// The landed part of each fleet's catch weights at age.
pub(crate) fn landed(
    mut weights: Vec<Vec<f64>>,
    shares: impl Iterator<Item = Vec<f64>>,
) -> Vec<Vec<f64>> {
    let cells = weights.iter_mut().flatten().zip(shares.flatten());
    cells.for_each(|(weight, share)| *weight *= share);
    weights
}

/// Makes a fleet land the same shares in a row as in the last earlier one with catch weights.
pub(crate) fn keep_landed_shares(fleet: &mut Fleet, row: usize) {
    let weight = &fleet.weight;
    let last = (0..row).rfind(|&year| !weight[(year, 0)].is_nan());
    let Some((landings, last)) = fleet.landings.as_mut().zip(last) else {
        return;
    };
    for age in 0..weight.ages() {
        let (now, then) = ((row, age), (last, age));
        let growth = share_of_weight(1.0, weight[now], weight[then]);
        landings.share[now] = landings.share[then];
        landings.weight[now] = landings.weight[then] * growth;
        landings.discard_weight[now] = landings.discard_weight[then] * growth;
    }
}
