//! Smooths a table over the years, one age at a time, with a cubic smoothing spline.

use crate::ByAge;
use ccam_data::{Result, Settings, TableSource, smoothing_spline};
use serde::Deserialize;
use std::path::Path;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Options {
    table: TableSource,
    name: Option<String>,
    spar: Option<f64>,
    fit_from: Option<i32>,
    min: Option<f64>,
    max: Option<f64>,
}

/// A table before and after smoothing.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Smoothed {
    /// The smoothing factor, as R's `spar`.
    pub spar: f64,
    /// The table as read.
    pub raw: ByAge,
    /// The smoothed table, which has no gaps.
    pub smooth: ByAge,
}

/// The name of the result's files: the setting `name`, or the table's file name and `_smoothed`.
pub fn name(settings: &Settings) -> String {
    let text = |key| settings.get(key)?.as_str();
    let from_file = || {
        let file = text("table.file").or(text("table")).unwrap_or("table");
        let stem = Path::new(file).file_stem().unwrap_or_default();
        format!("{}_smoothed", stem.display())
    };
    text("name").map_or_else(from_file, str::to_owned)
}

/// Smooths the table that the settings name.
pub fn prepare(settings: &Settings) -> Result<Smoothed> {
    let options: Options = settings.deserialize()?;
    let is_plain = |letter: char| letter.is_alphanumeric() || "_-.".contains(letter);
    if options
        .name
        .is_some_and(|name| name.is_empty() || !name.chars().all(is_plain))
    {
        return Err(settings.error("name", "expected letters, digits, `_`, `-` and `.` only"));
    }
    let min = options.min.unwrap_or(f64::NEG_INFINITY);
    let max = options.max.unwrap_or(f64::INFINITY);
    if min > max {
        return Err(settings.error("min", format!("`min`, {min}, is above `max`, {max}")));
    }
    let table = options.table.at_age(settings, "table")?;
    let Some((years, ages)) = table.years().zip(table.ages()) else {
        return Err(settings.error("table", "the table does not vary by year and age"));
    };
    let raw = ByAge {
        first_year: *years.start(),
        first_age: *ages.start(),
        values: table.on(years.clone(), ages.clone())?,
    };
    let fit_from = options.fit_from.unwrap_or(raw.first_year);
    if !years.contains(&fit_from) {
        let message = format!("expected a year from {} to {}", years.start(), years.end());
        return Err(settings.error("fit_from", message));
    }
    let spar = options.spar.unwrap_or(0.5);
    let every_year: Vec<f64> = years.map(f64::from).collect();
    let mut smooth = raw.clone();
    for (column, age) in ages.enumerate() {
        let known = raw.known(age).into_iter();
        let (x, y): (Vec<_>, Vec<_>) = known.filter(|cell| cell.0 >= fit_from.into()).unzip();
        let fitted = smoothing_spline(&x, &y, spar, &every_year)
            .map_err(|error| settings.locate("spar", error.context(format!("age {age}"))))?;
        for (row, value) in fitted.into_iter().enumerate() {
            smooth.values[(row, column)] = value.clamp(min, max);
        }
    }
    warn_of_changes(settings, &raw, &smooth);
    Ok(Smoothed { spar, raw, smooth })
}

fn warn_of_changes(settings: &Settings, raw: &ByAge, smooth: &ByAge) {
    let any = |table: &ByAge, test: fn(f64) -> bool| table.values.values().iter().any(|&v| test(v));
    let newly = |test| any(smooth, test) && !any(raw, test);
    let files = settings.files();
    if newly(|value| value < 0.0) {
        files.warn("the spline goes below 0, which the table never does; set `min = 0` to stop it");
    }
    if newly(|value| value > 1.0) {
        files.warn(
            "the spline goes above 1, which the table never does; for a proportion set `max = 1`",
        );
    }
    if any(raw, f64::is_nan) {
        files.warn("the table has gaps, which the spline fills");
    }
}
