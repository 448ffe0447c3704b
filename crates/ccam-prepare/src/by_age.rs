//! A prepared table by year and age, and the ways in which its gaps are filled.

use crate::source::Allowed;
use ccam_data::{Result, Settings, YearAge};
use std::ops::RangeInclusive;

/// A table for consecutive years and ages.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ByAge {
    /// The year of the first row.
    pub first_year: i32,
    /// The age of the first column.
    pub first_age: usize,
    /// The values; NaN where there is none.
    pub values: YearAge,
}

impl ByAge {
    pub(crate) fn from_fn(
        years: RangeInclusive<i32>,
        ages: RangeInclusive<usize>,
        mut cell: impl FnMut(i32, usize) -> f64,
    ) -> Self {
        let (first_year, first_age) = (*years.start(), *ages.start());
        let values = YearAge::from_fn(years.count(), ages.count(), |year, age| {
            cell(first_year + year as i32, first_age + age)
        });
        Self {
            first_year,
            first_age,
            values,
        }
    }

    /// The calendar years of the rows.
    pub fn years(&self) -> RangeInclusive<i32> {
        self.first_year..=self.first_year + self.values.years() as i32 - 1
    }

    /// The ages of the columns.
    pub fn ages(&self) -> RangeInclusive<usize> {
        self.first_age..=self.first_age + self.values.ages() - 1
    }

    /// The value of a calendar year and age; NaN outside the table.
    pub fn get(&self, year: i32, age: usize) -> f64 {
        if !self.years().contains(&year) || !self.ages().contains(&age) {
            return f64::NAN;
        }
        self.values[((year - self.first_year) as usize, age - self.first_age)]
    }

    /// The years in which an age has a value, with the value.
    pub fn known(&self, age: usize) -> Vec<(f64, f64)> {
        let cells = self
            .years()
            .map(|year| (f64::from(year), self.get(year, age)));
        cells.filter(|cell| cell.1.is_finite()).collect()
    }

    /// The mean of an age over the years that have it.
    pub(crate) fn mean(&self, age: usize) -> f64 {
        mean(self.known(age).iter().map(|cell| cell.1))
    }

    /// An age's value by linear interpolation across years, holding the end values.
    pub(crate) fn interpolated(&self, year: i32, age: usize) -> f64 {
        let known = |year| Some((year, self.get(year, age))).filter(|cell| cell.1.is_finite());
        let before = (self.first_year..=year).rev().find_map(known);
        let after = (year..=*self.years().end()).find_map(known);
        match (before, after) {
            (Some((from, low)), Some((to, high))) if to > from => {
                low + (high - low) * f64::from(year - from) / f64::from(to - from)
            }
            _ => before.or(after).map_or(f64::NAN, |cell| cell.1),
        }
    }

    /// The age nearest to this one that has any value, the younger in a tie.
    pub(crate) fn nearest_known_age(&self, age: usize) -> Option<usize> {
        let has_values = |&age: &usize| self.years().any(|year| self.get(year, age).is_finite());
        self.ages()
            .filter(has_values)
            .min_by_key(|other| other.abs_diff(age))
    }
}

/// The mean, or NaN of nothing.
pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let add = |(sum, count): (f64, f64), value| (sum + value, count + 1.0);
    let (sum, count) = values.into_iter().fold((0.0, 0.0), add);
    sum / count
}

/// The ages of the settings `first_age` and `plus_age`, by default 1 to 10.
pub(crate) fn ages(
    settings: &Settings,
    first_age: Option<usize>,
    plus_age: Option<usize>,
) -> Result<RangeInclusive<usize>> {
    let (first, last) = (first_age.unwrap_or(1), plus_age.unwrap_or(10));
    Allowed::AGE.setting(settings, "plus_age", last as f64)?;
    if first >= last {
        let message = format!("the first age, {first}, must be below the plus age, {last}");
        return Err(settings.error("first_age", message));
    }
    Ok(first..=last)
}

/// The years of the setting `years`, or else those of the samples.
pub(crate) fn years(
    settings: &Settings,
    given: Option<(i32, i32)>,
    sampled: RangeInclusive<i32>,
) -> Result<RangeInclusive<i32>> {
    let Some((first, last)) = given else {
        return Ok(sampled);
    };
    for year in [first, last] {
        Allowed::YEAR.setting(settings, "years", year.into())?;
    }
    if first > last {
        return Err(settings.error("years", "expected the first year, then the last"));
    }
    Ok(first..=last)
}
