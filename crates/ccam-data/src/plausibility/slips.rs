//! Slips of units within one table: in a cell, in some years, or from one year on.

use super::review::{Review, fold, times, typical, while_open};
use crate::YearAge;
use crate::stock::Measure;

/// How many times a value may be off its neighbours in a real table of some kind.
#[derive(Clone, Copy)]
struct Limits {
    /// For a whole year, against the year before.
    year: f64,
    /// For a cell: above the highest of its neighbours, and below the lowest.
    cell: [f64; 2],
    /// The same at the youngest age, which is the worst sampled.
    youngest_cell: [f64; 2],
    /// Whether these are numbers of fish, so that a strong year class is no slip.
    has_cohorts: bool,
}

const WEIGHTS: Limits = Limits {
    year: 3.0,
    cell: [5.0; 2],
    youngest_cell: [8.0; 2],
    has_cohorts: false,
};
const MORTALITY: Limits = Limits {
    year: 8.0,
    ..WEIGHTS
};
const CATCH_NUMBERS: Limits = Limits {
    year: 50.0,
    cell: [30.0, 200.0],
    youngest_cell: [30.0, f64::INFINITY],
    has_cohorts: true,
};
const INDEX_AT_AGE: Limits = Limits {
    year: 50.0,
    cell: [50.0, 300.0],
    youngest_cell: [300.0, f64::INFINITY],
    has_cohorts: true,
};
/// An index of one or two ages swings with each year class.
const INDEX_OF_RECRUITS: Limits = Limits {
    year: f64::INFINITY,
    ..INDEX_AT_AGE
};
const SERIES: Limits = Limits {
    year: 50.0,
    cell: [f64::INFINITY; 2],
    youngest_cell: [f64::INFINITY; 2],
    has_cohorts: false,
};
/// The most cells of one table that a warning lists.
const MOST_CELLS: usize = 5;

pub(super) fn check_biology(review: &mut Review) {
    let stock = review.stock;
    for (name, values) in stock.biology.tables() {
        let limits = match name {
            "natural_mortality" => MORTALITY,
            "stock_weight" | "jan1_weight" | "fecundity" => WEIGHTS,
            _ => continue,
        };
        let key = format!("biology.{name}");
        if review.settings.get(&key).is_some() {
            Table::new(values, stock.first_age, limits).check(review, &key);
        }
    }
    for (position, fleet) in stock.fleets.iter().enumerate() {
        let key = review.fleet_key(position, "catch.weight");
        Table::new(&fleet.weight, stock.first_age, WEIGHTS).check(review, &key);
    }
}

pub(super) fn check_observations(review: &mut Review) {
    let stock = review.stock;
    let fleets = stock.fleets.iter().enumerate();
    for (position, fleet) in fleets.filter(|(_, fleet)| fleet.composition.is_none()) {
        let key = review.fleet_key(position, "catch.numbers");
        let numbers = while_open(fleet, &fleet.numbers);
        Table::new(&numbers, stock.first_age, CATCH_NUMBERS).check(review, &key);
    }
    for (position, index) in stock.indices.iter().enumerate() {
        let (first_age, limits) = match index.measures {
            Measure::NumbersAtAge { first_age, .. } if index.values.ages() > 2 => {
                (first_age, INDEX_AT_AGE)
            }
            Measure::NumbersAtAge { first_age, .. } => (first_age, INDEX_OF_RECRUITS),
            _ => (0, SERIES),
        };
        let key = review.index_key(position);
        Table::new(&index.values, stock.first_age + first_age, limits).check(review, &key);
    }
}

/// Checks one value for each year.
pub(super) fn check_series(review: &mut Review, key: &str, values: &YearAge) {
    Table::new(values, 0, SERIES).check(review, key);
}

struct Table<'a> {
    values: &'a YearAge,
    first_age: usize,
    limits: Limits,
    /// The positions of the years that have a value above 0.
    years: Vec<usize>,
}

/// A change of level between one year with values and the next.
struct Jump {
    /// The place of the later year in [`Table::years`].
    at: usize,
    ratio: f64,
}

impl<'a> Table<'a> {
    fn new(values: &'a YearAge, first_age: usize, limits: Limits) -> Self {
        let has_values = |year: &usize| values.row(*year).iter().any(|value| *value > 0.0);
        Self {
            values,
            first_age,
            limits,
            years: (0..values.years()).filter(has_values).collect(),
        }
    }

    fn check(&self, review: &mut Review, key: &str) {
        let jumps = self.jumps();
        let mut findings = self.describe_jumps(review, &jumps);
        findings.extend(self.odd_cells(review, &jumps));
        if !findings.is_empty() {
            review.warn(key, &[], &findings.join(", and "), "the units");
        }
    }

    fn jumps(&self) -> Vec<Jump> {
        let jump = |at: usize| {
            let [before, after] = [at - 1, at].map(|at| self.values.row(self.years[at]));
            let ratio = typical(
                after
                    .iter()
                    .zip(before)
                    .map(|(after, before)| after / before),
            )?;
            (fold(ratio) > self.limits.year).then_some(Jump { at, ratio })
        };
        (1..self.years.len()).filter_map(jump).collect()
    }

    /// A jump and the jump back make one finding.
    fn describe_jumps(&self, review: &Review, mut jumps: &[Jump]) -> Vec<String> {
        let mut findings = Vec::new();
        while let [jump, later @ ..] = jumps {
            let back = later
                .first()
                .filter(|next| (next.ratio > 1.0) != (jump.ratio > 1.0));
            let (places, ratio, others) = match back {
                Some(back) => (jump.at..back.at, jump.ratio, "around"),
                None if 2 * jump.at < self.years.len() => (0..jump.at, 1.0 / jump.ratio, "after"),
                None => (jump.at..self.years.len(), jump.ratio, "before"),
            };
            let years = review.years(self.years[places.start]..=self.years[places.end - 1]);
            findings.push(format!(
                "in {years} the values are {} those of the years {others}",
                times(ratio)
            ));
            jumps = &later[usize::from(back.is_some())..];
        }
        findings
    }

    fn odd_cells(&self, review: &Review, jumps: &[Jump]) -> Vec<String> {
        let mut findings = Vec::new();
        for (place, &year) in self.years.iter().enumerate() {
            if jumps
                .iter()
                .any(|jump| [place, place + 1].contains(&jump.at))
            {
                continue;
            }
            for age in 0..self.values.ages() {
                findings.extend(self.oddness(place, age).map(|ratio| {
                    format!(
                        "{} at age {} in {} is {} its neighbours",
                        self.values[(year, age)],
                        self.first_age + age,
                        review.stock.year(year),
                        times(ratio)
                    )
                }));
            }
        }
        if findings.len() > MOST_CELLS {
            let more = findings.split_off(MOST_CELLS).len();
            findings.push(format!("likewise {more} more"));
        }
        findings
    }

    /// The ratio of a cell to the nearest value among its neighbours, if it is beyond the limits.
    fn oddness(&self, place: usize, age: usize) -> Option<f64> {
        let (year, value) = (self.years[place], self.values[(self.years[place], age)]);
        let near = &self.years[place.saturating_sub(2)..self.years.len().min(place + 3)];
        let others = near.iter().filter(|&&other| other != year);
        let mut neighbours = Vec::from_iter(others.map(|&other| self.values[(other, age)]));
        if value <= 0.0 || neighbours.iter().filter(|other| **other > 0.0).count() < 2 {
            return None;
        }
        if self.limits.has_cohorts {
            let cohort = near.iter().filter(|other| other.abs_diff(year) == 1);
            neighbours.extend(
                cohort.filter_map(|&other| {
                    self.values.row(other).get((age + other).checked_sub(year)?)
                }),
            );
        }
        let [above, below] = match age {
            0 => self.limits.youngest_cell,
            _ => self.limits.cell,
        };
        let highest = neighbours.iter().copied().fold(0.0, f64::max);
        // Beside a gap or a zero, any count may be small.
        let lowest = neighbours
            .iter()
            .map(|other| other.max(0.0))
            .fold(f64::INFINITY, f64::min);
        if value > above * highest {
            return Some(value / highest);
        }
        (value * below < lowest).then(|| value / lowest)
    }
}
