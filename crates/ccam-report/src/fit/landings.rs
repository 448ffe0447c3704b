//! A fit's landings and discards.

use crate::Csv;
use ccam_fit::Fit;
use ccam_project::catch_parts;

/// Each year's reported and fitted catch, and its F, with their landed and discarded parts.
pub(super) fn table(fit: &Fit) -> Csv {
    let mut table = Csv::new([
        "year",
        "reported_catch",
        "reported_landings",
        "reported_discards",
        "catch",
        "landings",
        "discards",
        "fbar",
        "fbar_landings",
        "fbar_discards",
    ]);
    for (year, parts) in (fit.stock.first_year..).zip(catch_parts(fit)) {
        table.cell(year);
        for split in [parts.observed, parts.fitted, parts.fbar] {
            table.cells([split.total, split.landings, split.discards()]);
        }
        table.end_row();
    }
    table
}
