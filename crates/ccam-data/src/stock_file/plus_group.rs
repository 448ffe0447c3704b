//! Folds the ages above the model's oldest into its plus group.

use super::reader::Reader;
use super::tables::FleetSettings;
use crate::error::all;
use crate::{Result, YearAge, YearTable, words};
use std::ops::RangeInclusive;

impl Reader<'_> {
    /// The oldest age that has a count above 0 in the model's years.
    pub(super) fn oldest_counted(&self, table: &YearTable) -> Option<usize> {
        table.ages()?.rfind(|&age| {
            let counts = table.on(self.years.clone(), age..=age);
            counts.is_ok_and(|counts| counts.values().iter().any(|&count| count > 0.0))
        })
    }

    /// Counts on these ages, the last of which also takes all older ones.
    pub(super) fn summed(&self, table: &YearTable, ages: RangeInclusive<usize>) -> Result<YearAge> {
        let plus = *ages.end();
        let mut counts = table.on(self.years.clone(), ages)?;
        let Some(oldest) = self.oldest_counted(table).filter(|&age| age > plus) else {
            return Ok(counts);
        };
        let (old, column) = (
            table.on(self.years.clone(), plus..=oldest)?,
            counts.ages() - 1,
        );
        let mut short = Vec::new();
        for year in 0..old.years() {
            // A row that stops early had a lower plus group in its day. A gap spoils the sum.
            let Some(last) = old.row(year).iter().rposition(|count| !count.is_nan()) else {
                continue;
            };
            short.extend((last + 1 < old.ages()).then_some(year));
            let given = &old.row(year)[..=last];
            let negative = given.iter().copied().find(|&count| count < 0.0);
            counts[(year, column)] = negative.unwrap_or(given.iter().sum());
        }
        let older = words::runs(plus as i64 + 1..=oldest as i64);
        let mut warning = format!("age {older} is added to the plus group, age {plus}");
        if !short.is_empty() {
            let years = self.name_years(short);
            warning += &format!("; in {years} the oldest ages are missing, and count as 0");
        }
        self.warn(table.key(), warning);
        Ok(counts)
    }

    /// These fleets' catch at each age from the plus group up, if any of it lies above.
    fn old_catch(&self, fleets: &[FleetSettings]) -> Option<YearAge> {
        let plus = *self.all_ages().end();
        let numbers = |fleet: &FleetSettings| self.optional_table(&fleet.key("catch.numbers"));
        let tables = || fleets.iter().filter_map(numbers);
        let oldest = tables()
            .filter_map(|table| self.oldest_counted(table))
            .max()?;
        if oldest <= plus || !self.has_plus_group() {
            return None;
        }
        let catches: Vec<YearAge> = tables()
            .flat_map(|table| table.on(self.years.clone(), plus..=oldest))
            .collect();
        Some(YearAge::from_fn(
            self.year_count(),
            oldest - plus + 1,
            |year, age| {
                catches
                    .iter()
                    .map(|catch| catch[(year, age)].max(0.0))
                    .sum()
            },
        ))
    }

    /// Values for one fish on the model's ages, each from 0 to `most`.
    ///
    /// Where the catch of older ages is added to the plus group and the table has them too, the
    /// group's value is their mean, Σ C[a] x[a] / Σ C[a], which keeps the weight of the catch.
    /// A year without such catch takes C from all years together.
    pub(super) fn averaged(
        &self,
        table: &YearTable,
        fleets: &[FleetSettings],
        most: f64,
        expected: &str,
    ) -> Result<YearAge> {
        let (first, plus) = self.all_ages().into_inner();
        let column = plus - first;
        let with_older = self.old_catch(fleets).and_then(|catch| {
            let values = table
                .on(self.years.clone(), first..=plus + catch.ages() - 1)
                .ok()?;
            let has_older = |year| values.row(year)[column + 1..].iter().any(|x| !x.is_nan());
            (0..values.years())
                .any(has_older)
                .then_some((catch, values))
        });
        let Some((catch, wide)) = with_older else {
            let values = table.on(self.years.clone(), first..=plus)?;
            return self
                .check_range(table, &values, most, expected)
                .map(|()| values);
        };
        let usual: Vec<f64> = (0..catch.ages())
            .map(|age| (0..catch.years()).map(|year| catch[(year, age)]).sum())
            .collect();
        let mut values = YearAge::from_fn(wide.years(), column + 1, |year, age| wide[(year, age)]);
        let (mut gaps, mut is_changed) = (Vec::new(), false);
        for year in 0..wide.years() {
            let (old, caught) = (&wide.row(year)[column..], catch.row(year));
            let is_caught = caught.iter().any(|&count| count > 0.0);
            let mean = weighted_mean(old, if is_caught { caught } else { &usual });
            let lacking = (0..old.len()).filter(|&age| old[age].is_nan() && caught[age] > 0.0);
            gaps.extend(lacking.map(|age| (self.year(year), plus + age)));
            if let Some(mean) = mean.filter(|&mean| mean != old[0]) {
                (values[(year, column)], is_changed) = (mean, true);
            }
        }
        all([
            table.refuse_gaps(gaps.into_iter()),
            self.check_range(table, &wide, most, expected),
        ])?;
        if is_changed {
            let oldest = plus + catch.ages() - 1;
            self.warn(table.key(), format!(
                "the plus group takes the mean of ages {plus}-{oldest}, weighted by the numbers caught"
            ));
        }
        Ok(values)
    }
}

/// The mean of the values that are there and have weight. Equal values give just that value.
fn weighted_mean(values: &[f64], weights: &[f64]) -> Option<f64> {
    let pairs = values.iter().zip(weights);
    let pairs = pairs.filter(|(value, weight)| !value.is_nan() && **weight > 0.0);
    let least = pairs.clone().map(|(value, _)| *value).reduce(f64::min)?;
    let total: f64 = pairs.clone().map(|(_, weight)| weight).sum();
    Some(
        least
            + pairs
                .map(|(value, weight)| (value - least) * (weight / total))
                .sum::<f64>(),
    )
}
