//! A fleet's catch at age as proportions, by their continuation-ratio logits.

use crate::density::normal::Normal;
use crate::inputs::Value;
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source, Target};
use crate::year::Year;
use crate::{Part, Role};
use ccam_data::stock::Fleet;
use ccam_data::{Error, Result, Stock, YearAge};
use rand::Rng;

const LOG_SD: Kind = Kind::log_sd(Role::CatchSd, -0.7);

#[derive(Debug)]
pub(super) struct CatchProportions {
    fleet: usize,
    /// For each age that has a logit.
    log_sd: Vec<Option<Parameter>>,
    /// The observed logits, missing where an age has none.
    logits: YearAge,
    zero: f64,
    /// The first year whose counts are too small beside the stand-in for a zero.
    too_small: Option<usize>,
}

impl CatchProportions {
    pub(super) fn new(
        stock: &Stock,
        fleet: usize,
        sd: &[Option<String>],
        zero: f64,
        declare: &mut Declared,
    ) -> Self {
        let (data, mut logits) = (
            &stock.fleets[fleet],
            YearAge::filled(stock.years, stock.ages, f64::NAN),
        );
        let too_small = (0..stock.years)
            .filter(|&year| !data.closed[year])
            .find(|&year| !observed_logits(data, year, zero, logits.row_mut(year)));
        let log_sd = sd
            .iter()
            .map(|name| Some(declare.parameters.add(name.as_ref()?, LOG_SD)));
        Self {
            fleet,
            log_sd: log_sd.collect(),
            logits,
            zero,
            too_small,
        }
    }
}

/// Writes a year's logits, and says whether it has room for `zero` in place of each zero count.
fn observed_logits(fleet: &Fleet, year: usize, zero: f64, logits: &mut [f64]) -> bool {
    let counts = fleet.numbers.row(year);
    let sampled: Vec<usize> = (0..counts.len())
        .filter(|&age| !counts[age].is_nan() && fleet.fishing.catches(age))
        .collect();
    let total: f64 = sampled.iter().map(|&age| counts[age]).sum();
    let Some((&oldest, younger)) = sampled.split_last().filter(|_| total > 0.0) else {
        return true;
    };
    let added = zero * sampled.iter().filter(|&&age| counts[age] == 0.0).count() as f64;
    let adjusted = |age: usize| {
        if counts[age] == 0.0 {
            zero
        } else {
            counts[age] * total / (total + added)
        }
    };
    // The total less the ages so far, summed from the oldest so that nothing cancels.
    let mut older = adjusted(oldest) - added * added / (total + added);
    let has_room = older > 0.0 || younger.is_empty();
    for &age in younger.iter().rev() {
        logits[age] = (adjusted(age) / older).ln();
        older += adjusted(age);
    }
    has_room
}

impl<T: Value> Equations<T> for CatchProportions {
    /// `logit[y, a] ~ Normal(log(C[y, a] / Σ C[y, older ages sampled]), σ)` (Cadigan 2016).
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        let numbers = &year.stock.fleets[self.fleet].numbers;
        let (mut older, mut members) = (T::from(0.0), Vec::new());
        for (age, &caught) in year.fleet_catch[self.fleet].iter().enumerate().rev() {
            if let Some(log_sd) = self.log_sd[age] {
                let logit = year.observed(age, |y| {
                    Some(self.logits[(y, age)]).filter(|logit| !logit.is_nan())
                });
                members
                    .push(logit.about(logit.ln(caught) - logit.ln(older), year.parameter(log_sd)));
            }
            older = older + caught * year.when(|y| !numbers[(y, age)].is_nan());
        }
        vec![Comparison::new(
            Target::Data,
            members.into_iter().rev(),
            Normal::INDEPENDENT,
        )]
    }
}

impl ModelPart for CatchProportions {
    fn source(&self, stock: &Stock) -> Source {
        Source::of_fleet(
            "catch proportions",
            stock,
            self.fleet,
            Part::CatchLogits(self.fleet),
        )
        .at_ages(0..stock.ages)
    }

    fn check(&self, stock: &Stock) -> Result<()> {
        let Some(year) = self.too_small.map(|year| stock.year(year)) else {
            return Ok(());
        };
        let zero = self.zero;
        Err(Error::new(format!("the catch numbers of {year} are too small for {zero} to stand in for a zero"))
            .in_file(&stock.provenance.file)
            .at(format!("fleet {}", stock.fleets[self.fleet].name))
            .remedy("Give numbers, not proportions, or set the stand-in for a zero well below the smallest count."))
    }

    fn record(
        &self,
        truth: &Year<f64>,
        drawn: &[(usize, f64)],
        stock: &mut Stock,
        _: &mut dyn Rng,
    ) {
        let numbers = stock.fleets[self.fleet].numbers.row_mut(truth.at.year);
        spread_catch(numbers, &truth.fleet_catch[self.fleet], drawn);
    }
}

/// Shares the true number caught among the sampled ages, as the drawn logits say.
pub fn spread_catch(numbers: &mut [f64], true_catch: &[f64], logits: &[(usize, f64)]) {
    let sampled = |age: &usize| !numbers[*age].is_nan();
    let mut left: f64 = (0..numbers.len())
        .filter(sampled)
        .map(|age| true_catch[age])
        .sum();
    let Some(oldest) = (0..numbers.len())
        .rfind(sampled)
        .filter(|_| !logits.is_empty())
    else {
        return;
    };
    for &(age, logit) in logits {
        numbers[age] = left / (1.0 + (-logit).exp());
        left /= 1.0 + logit.exp();
    }
    numbers[oldest] = left;
}
