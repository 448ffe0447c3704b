//! The catch of all fleets together, and its landings and discards.

use ccam_data::stock::Fleet;
use ccam_data::{Stock, YearAge};
use ccam_project::AtAge;

/// Which catch numbers are exported.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CatchSource {
    /// Those that follow from the fitted N and F.
    Fitted,
    /// Those of the data.
    Observed,
}

/// A catch, or a part of it. Years after the last catch are missing.
pub(crate) struct Removals {
    /// Missing where any fleet's are.
    pub(crate) numbers: YearAge,
    pub(crate) weight: YearAge,
    /// The weight of the ages that are known; missing if none is.
    pub(crate) total: YearAge,
}

/// A fleet's share of the numbers that it catches in a cell, and their mean weight.
type Part = fn(&Fleet, (usize, usize)) -> (f64, f64);

pub(crate) const CATCH: Part = |fleet, cell| (1.0, fleet.weight[cell]);
pub(crate) const LANDINGS: Part = |fleet, cell| match &fleet.landings {
    Some(landings) => (landings.share[cell], landings.weight[cell]),
    None => (1.0, fleet.weight[cell]),
};
pub(crate) const DISCARDS: Part = |fleet, cell| match &fleet.landings {
    Some(landings) => (1.0 - landings.share[cell], landings.discard_weight[cell]),
    None => (0.0, fleet.weight[cell]),
};

impl Removals {
    pub(crate) fn new(stock: &Stock, history: &AtAge, source: CatchSource, part: Part) -> Self {
        let counted = |year: usize, age: usize| {
            let fleets = stock.fleets.iter().zip(&history.caught);
            let fishing =
                fleets.filter(move |(fleet, _)| fleet.fishing.catches(age) && !fleet.closed[year]);
            fishing.map(move |(fleet, fitted)| {
                let numbers = if source == CatchSource::Fitted {
                    fitted
                } else {
                    &fleet.numbers
                };
                let (share, weight) = part(fleet, (year, age));
                (share * numbers[(year, age)], weight)
            })
        };
        let numbers = YearAge::from_fn(stock.years, stock.ages, |year, age| {
            match year < history.fished_years {
                true => counted(year, age).map(|(number, _)| number).sum(),
                false => f64::NAN,
            }
        });
        let weight = YearAge::from_fn(stock.years, stock.ages, |year, age| {
            let all = numbers[(year, age)];
            if all > 0.0 {
                let caught = counted(year, age).filter(|(number, _)| *number > 0.0);
                return caught.map(|(number, weight)| number / all * weight).sum();
            }
            let mut weights = stock.fleets.iter().map(|fleet| part(fleet, (year, age)).1);
            weights
                .find(|weight| weight.is_finite())
                .unwrap_or(f64::NAN)
        });
        let total = YearAge::from_fn(stock.years, 1, |year, _| {
            let ages = numbers.row(year).iter().zip(weight.row(year));
            let known: f64 = ages
                .filter(|(number, _)| **number > 0.0)
                .map(|(number, weight)| number * weight)
                .sum();
            let lacks_all = known == 0.0 && numbers.row(year).iter().any(|number| number.is_nan());
            if lacks_all { f64::NAN } else { known }
        });
        Self {
            numbers,
            weight,
            total,
        }
    }
}
