//! Weight at length for each year and quarter: ln W = c + b ln(length).

use super::options::Options;
use super::samples::{Data, Period};
use crate::Regression;
use crate::regression::Moments;
use ccam_data::{Result, Settings};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// A relation rests on at least this many fish, or is borrowed.
const LEAST_FISH: f64 = 5.0;
/// Weight grows about as the cube of length; a power outside this range points at bad data.
const LIKELY_POWERS: std::ops::RangeInclusive<f64> = 2.0..=4.0;

/// The weight at length that one year and quarter uses.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct WeightFit {
    /// The year.
    pub year: i32,
    /// The quarter, if the landings give it.
    pub quarter: Option<u8>,
    /// The fish behind it: `own`, `whole year`, `all years`, or `given` in the settings.
    pub source: &'static str,
    /// Log weight on log length.
    pub regression: Regression,
}

pub(super) fn fit_all(
    settings: &Settings,
    options: &Options,
    data: &Data,
) -> Result<BTreeMap<Period, WeightFit>> {
    let pooled = |keeps: &dyn Fn(&Period) -> bool| {
        let mut moments = Moments::default();
        let kept = data.weighed.iter().filter(|(period, _)| keeps(period));
        kept.for_each(|(_, other)| moments.add(other));
        moments.fit().filter(|fit| fit.count >= LEAST_FISH)
    };
    let mut fits = BTreeMap::new();
    for (stratum, _) in data.landed() {
        let (year, quarter) = (stratum.year, stratum.quarter);
        let Entry::Vacant(entry) = fits.entry((year, quarter)) else {
            continue;
        };
        let given = options.weight_length.as_ref();
        let found = (given.map(|given| ("given", Regression::given(vec![given.c, given.b]))))
            .or_else(|| {
                Some((
                    "own",
                    pooled(&|period| quarter.is_some() && *period == (year, quarter))?,
                ))
            })
            .or_else(|| Some(("whole year", pooled(&|period| period.0 == year)?)))
            .or_else(|| Some(("all years", pooled(&|_| true)?)));
        let (source, regression) = found.ok_or_else(|| {
            let message =
                format!("weight at length needs {LEAST_FISH} weighed fish of differing lengths");
            settings
                .error("ages", message)
                .remedy("Give it as `weight_length = { c = ..., b = ... }`.")
        })?;
        if source == "all years" {
            settings.files().warn(format!(
                "{year} has too few weighed fish, and uses those of all years"
            ));
        }
        let power = regression.coefficients[1];
        if !LIKELY_POWERS.contains(&power) {
            let period = quarter.map_or(year.to_string(), |quarter| format!("{year} Q{quarter}"));
            settings.files().warn(format!(
                "in {period} weight grows as length to the power {power:.2}, far from the usual 3"
            ));
        }
        entry.insert(WeightFit {
            year,
            quarter,
            source,
            regression,
        });
    }
    Ok(fits)
}
