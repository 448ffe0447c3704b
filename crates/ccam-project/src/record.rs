//! The data that a manager has, and the advice that a manager gives.

use crate::forecast::Perceived;
use crate::landings::TacOn;
use crate::sample::Sample;
use ccam_data::stock::Measure;
use ccam_data::{Error, Result, Stock, YearAge};
use std::collections::BTreeMap;

/// What is to be caught in one year.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Advice {
    /// A catch for all fleets, which fish in their usual shares of F. Missing catch comes on top.
    Tac(f64),
    /// A catch for each fleet. Missing catch comes on top, in the same shares.
    FleetTacs(Vec<f64>),
    /// The stock's true Fbar. The TAC is what the missing catch leaves of the catch at that F.
    F(f64),
    /// The same, as a multiple of the last assessed Fbar.
    FMultiplier(f64),
    /// No catch at all, not even missing catch.
    NoFishing,
}

impl Advice {
    /// Refuses what a projection would refuse: a value that is negative or not finite.
    pub fn check(&self) -> Result<()> {
        match self {
            Self::Tac(tac) => usable("a TAC", *tac).map(drop),
            Self::FleetTacs(tacs) => tacs
                .iter()
                .try_for_each(|&tac| usable("a TAC", tac).map(drop)),
            Self::F(f) | Self::FMultiplier(f) => usable("an F", *f).map(drop),
            Self::NoFishing => Ok(()),
        }
    }
}

/// Refuses advice that is negative, or too large to add up.
pub(crate) fn usable(what: &str, value: f64) -> Result<f64> {
    let fault = match value {
        0.0..1e300 => return Ok(value.abs()),
        ..0.0 => format!("the rule gave {what} of {value}, which is negative"),
        _ => format!("the rule gave {what} that is not a finite number"),
    };
    Err(Error::new(fault).remedy(
        "A rule must give 0 or more in every year. Look for a division by 0 or a year without data, or use max(0, ...).",
    ))
}

/// The observed series of a stock, real and then simulated. NaN stands for no value.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The calendar year at which every series starts.
    pub first_year: i32,
    /// Each index by name, with a column for each age that it covers, or one column.
    pub indices: Vec<(String, YearAge)>,
    /// The age in the first column of each index of numbers at age, by its name.
    #[doc(hidden)]
    pub first_ages: BTreeMap<String, usize>,
    /// The reported catch.
    pub catch: Vec<f64>,
    /// The TAC, which is known for the same years as the catch.
    pub tac: Vec<f64>,
    /// What the reported catch and the TAC count.
    #[doc(hidden)]
    pub tac_on: TacOn,
    /// The perceived stock of each year, oldest first, if the operating model has one.
    pub assessments: Vec<Perceived>,
    /// The samples of the last years, if a projection keeps them.
    pub(crate) samples: Vec<Sample>,
}

impl Record {
    /// A record of nothing.
    pub fn starting_in(first_year: i32) -> Self {
        Self {
            first_year,
            indices: Vec::new(),
            first_ages: BTreeMap::new(),
            catch: Vec::new(),
            tac: Vec::new(),
            tac_on: TacOn::Catch,
            assessments: Vec::new(),
            samples: Vec::new(),
        }
    }

    /// Adds gaps back to an earlier first year, and ends the catches just before `next_year`.
    pub fn span(&mut self, first_year: i32, next_year: i32) {
        let added = (self.first_year - first_year).max(0) as usize;
        self.first_year -= added as i32;
        for series in [&mut self.catch, &mut self.tac] {
            series.splice(..0, vec![f64::NAN; added]);
            series.resize((next_year - self.first_year).max(0) as usize, f64::NAN);
        }
        for (_, values) in &mut self.indices {
            let cell = |row: usize, column| {
                row.checked_sub(added)
                    .map_or(f64::NAN, |row| values[(row, column)])
            };
            *values = YearAge::from_fn(added + values.years(), values.ages(), cell);
        }
    }

    /// The first year without a catch, for which advice is due.
    pub fn next_year(&self) -> i32 {
        self.first_year + self.catch.len() as i32
    }

    /// A stock with the sampled years up to `last_year` added. Its ages and fleets must be the model's.
    ///
    /// With `reported_only`, the catch data cover only what was taken of the TAC, and take it as exact.
    pub fn extend(&self, stock: &Stock, last_year: i32, reported_only: bool) -> Stock {
        let mut stock = stock.clone();
        for (year, sample) in self
            .dated_samples()
            .take_while(|(year, _)| *year <= last_year)
        {
            let row = self.add_indices(&mut stock, year, sample, |_| true);
            sample.fill_year(&mut stock, row, reported_only.then_some(sample.reported));
        }
        stock
    }

    /// Adds some indices of a year whose catch is not yet known, if that year has been sampled.
    #[doc(hidden)]
    pub fn add_early_indices(&self, stock: &mut Stock, year: i32, names: &[String]) {
        let sample = self.dated_samples().find(|(own, _)| *own == year);
        if let Some((_, sample)) = sample.filter(|_| !names.is_empty()) {
            self.add_indices(stock, year, sample, |name| names.contains(name));
        }
    }

    fn dated_samples(&self) -> impl Iterator<Item = (i32, &Sample)> {
        (self.next_year() - self.samples.len() as i32..).zip(&self.samples)
    }

    /// Gives a stock a year's values of the wanted indices, and that year if it is the next. Returns its row.
    fn add_indices(
        &self,
        stock: &mut Stock,
        year: i32,
        sample: &Sample,
        is_wanted: impl Fn(&String) -> bool,
    ) -> usize {
        if year > stock.last_year() {
            stock.push_year();
        }
        let row = (year - stock.first_year) as usize;
        stock.sample_as_before(row);
        for index in stock
            .indices
            .iter_mut()
            .filter(|index| is_wanted(&index.name))
        {
            let found = self.indices.iter().find(|(name, _)| *name == index.name);
            let own = index.values.row_mut(row);
            // The stock may have had a real survey in the year after its last catch.
            if let Some((_, values)) = found.filter(|_| own.iter().all(|value| value.is_nan())) {
                own.copy_from_slice(values.row((year - self.first_year) as usize));
            }
            sample.fill_ages(index, row);
        }
        row
    }
}

/// The lower bound of a year's total, or else its numbers times their weights; NaN without either.
pub(crate) fn reported_catch(fleet: &ccam_data::stock::Fleet, year: usize) -> f64 {
    match fleet.total_bounds(year) {
        _ if fleet.closed[year] => 0.0,
        Some((lower, _)) => lower,
        None if !fleet.has_catch(year) => f64::NAN,
        None => {
            let ages = fleet.numbers.row(year).iter().zip(fleet.weight.row(year));
            ages.map(|(count, weight)| count.max(0.0) * weight).sum()
        }
    }
}

impl From<&Stock> for Record {
    fn from(stock: &Stock) -> Self {
        let catch = |year| {
            stock
                .fleets
                .iter()
                .map(|fleet| reported_catch(fleet, year))
                .sum()
        };
        let first_ages = stock
            .indices
            .iter()
            .filter_map(|index| match index.measures {
                Measure::NumbersAtAge { first_age, .. } => {
                    Some((index.name.clone(), stock.first_age + first_age))
                }
                _ => None,
            });
        Self {
            first_year: stock.first_year,
            first_ages: first_ages.collect(),
            indices: stock.indices.iter().map(observed).collect(),
            catch: (0..stock.years).map(catch).collect(),
            tac: vec![f64::NAN; stock.years],
            tac_on: TacOn::Catch,
            assessments: Vec::new(),
            samples: Vec::new(),
        }
    }
}

/// An index's name, and those of its values that are above 0.
pub(crate) fn observed(index: &ccam_data::stock::Index) -> (String, YearAge) {
    let table = &index.values;
    let value = |year, column| {
        Some(table[(year, column)])
            .filter(|&value| value > 0.0)
            .unwrap_or(f64::NAN)
    };
    (
        index.name.clone(),
        YearAge::from_fn(table.years(), table.ages(), value),
    )
}
