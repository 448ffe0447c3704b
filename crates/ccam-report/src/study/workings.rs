//! The tables of what was estimated on the way to a study's results.

use crate::{Csv, Output};
use ccam_data::Result;
use ccam_mse::Results;
use std::collections::BTreeMap;

/// Adds the findings and the simulated MSY of every operating model, and the trials of tuning.
pub(super) fn add(output: &mut Output, results: &Results) -> Result<()> {
    let mut tables = BTreeMap::<&str, Csv>::new();
    let by_model = |columns: &[&str]| Csv::new(["operating_model"].iter().chain(columns).copied());
    for model in &results.models {
        for finding in &model.findings {
            let table = tables
                .entry(finding.name)
                .or_insert_with(|| by_model(finding.columns));
            for (label, values) in &finding.rows {
                table.cell(&model.name).cell(label).cells(values).end_row();
            }
        }
        if let Some(msy) = &model.simulated_msy {
            let names = [
                "fbar",
                "median_yield",
                "smooth_yield",
                "median_ssb",
                "smooth_ssb",
            ];
            let columns = [
                &msy.fbar,
                &msy.median_yield,
                &msy.smooth_yield,
                &msy.median_ssb,
                &msy.smooth_ssb,
            ];
            let table = tables
                .entry("simulated_msy")
                .or_insert_with(|| by_model(&names));
            for step in 0..msy.fbar.len() {
                table
                    .cell(&model.name)
                    .cells(columns.map(|column| column[step]))
                    .end_row();
            }
        }
    }
    if let Some(tuned) = &results.tuned {
        let mut table = Csv::new([
            "operating_model",
            "procedure",
            "setting",
            "statistic",
            "value",
            "statistic_value",
            "chosen",
        ]);
        for &(value, statistic) in &tuned.trials {
            table.cells([
                &tuned.operating_model,
                &tuned.procedure,
                &tuned.setting,
                &tuned.statistic,
            ]);
            table
                .cells([value, statistic])
                .cell(value == tuned.value)
                .end_row();
        }
        tables.insert("tuning", table);
    }
    tables
        .iter()
        .try_for_each(|(name, table)| output.add_csv(&format!("{name}.csv"), table))
}
