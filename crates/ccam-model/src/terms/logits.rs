//! Observed catch numbers as continuation-ratio logits.

use ccam_data::stock::{CatchLikelihood, Fleet};
use ccam_data::{Error, Result, Stock, YearAge};

/// A fleet's observed logits, missing where an age has none; empty unless it fits proportions.
pub(crate) fn observed_logits(stock: &Stock, fleet: &Fleet) -> Result<YearAge> {
    let CatchLikelihood::Proportions { zero, .. } = fleet.likelihood else {
        return Ok(YearAge::default());
    };
    let mut logits = YearAge::filled(stock.years, stock.ages, f64::NAN);
    for year in (0..stock.years).filter(|&year| !fleet.closed[year]) {
        let counts = fleet.numbers.row(year);
        let sampled: Vec<usize> = (0..stock.ages)
            .filter(|&age| !counts[age].is_nan() && fleet.fishing.catches(age))
            .collect();
        let total: f64 = sampled.iter().map(|&age| counts[age]).sum();
        let Some((&oldest, younger)) = sampled.split_last().filter(|_| total > 0.0) else {
            continue;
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
        if older <= 0.0 && !younger.is_empty() {
            return Err(Error::new(format!("the catch numbers of {} are too small for {zero} to stand in for a zero", stock.year(year)))
                .in_file(&stock.provenance.file)
                .at(format!("fleet {}", fleet.name))
                .remedy("Give numbers, not proportions, or set the stand-in for a zero well below the smallest count."));
        }
        for &age in younger.iter().rev() {
            logits[(year, age)] = (adjusted(age) / older).ln();
            older += adjusted(age);
        }
    }
    Ok(logits)
}
