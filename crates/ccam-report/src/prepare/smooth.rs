//! A smoothed table, and its figure against the raw one.

use super::{Destination, Summary, panels_by_age};
use crate::figure::{Axis, Figure};
use crate::format::significant;
use ccam_data::Result;
use ccam_prepare::smooth::{self, Smoothed};

/// Adds the smoothed table under the step's [`smooth::name`], and its report.
pub fn add_smoothed(mut to: Destination, smoothed: &Smoothed) -> Result<Summary> {
    let Smoothed {
        raw,
        smooth: table,
        spar,
        ..
    } = smoothed;
    let name = smooth::name(to.settings);
    to.add_by_age(&format!("{name}.csv"), table)?;
    let last = *table.years().end();
    let row = |age: usize| {
        let changes = raw
            .years()
            .map(|year| (table.get(year, age) - raw.get(year, age)).abs());
        let values = [
            raw.get(last, age),
            table.get(last, age),
            changes.fold(0.0, f64::max),
        ];
        let [raw, smoothed, change] = values.map(|value| significant(value, 3));
        [age.to_string(), raw, smoothed, change]
    };
    let header = [
        "Age",
        &format!("Raw, {last}"),
        &format!("Smoothed, {last}"),
        "Largest change",
    ];
    let summary = Summary::new(header, table.ages().map(row));
    let subtitle = format!("A cubic spline over the years for each age, with spar = {spar}.");
    to.finish(
        &name,
        [&format!("Smoothing: {name}"), &subtitle],
        &[],
        |page| {
            page.section("Raw against smoothed");
            let panels = panels_by_age((raw, "Raw"), (table, "Smoothed"), &Axis::new("Value"));
            let caption = "The table before and after smoothing, in its own unit.";
            page.figure(Figure::grid(&name, caption, panels, 4));
            page.table(summary.table("The last year, and the largest change in any year."));
        },
    )?;
    Ok(summary)
}
