//! The files of a simulated data set.

use crate::{Csv, Output};
use ccam_data::Result;
use ccam_fit::{Quantity, Simulation};

/// Adds a stock file that says it is simulated, its tables, and the truth behind them.
pub fn add_simulation(output: &mut Output, simulation: Simulation, seed: u64) -> Result<()> {
    const LABEL: &str = " (simulated)";
    let Simulation {
        mut stock, truth, ..
    } = simulation;
    crate::fit::tables::protect_inputs(output, &stock);
    if !stock.name.ends_with(LABEL) {
        stock.name += LABEL;
    }
    let header = format!(
        "SIMULATED DATA, from `ccam simulate` with seed {seed}. The truth is in truth.csv."
    );
    for (name, text) in stock.to_files(&header) {
        output.add(&name, text)?;
    }
    let mut table = Csv::new(
        ["year"]
            .into_iter()
            .chain(Quantity::ALL.iter().map(|quantity| quantity.name())),
    );
    for year in 0..stock.years {
        table
            .cell(stock.year(year))
            .cells(
                Quantity::ALL
                    .iter()
                    .map(|quantity| truth.series[quantity][year]),
            )
            .end_row();
    }
    output.add_csv("truth.csv", &table)?;
    let mut table = Csv::new(["name", "value"]);
    for (name, value) in &truth.parameters {
        table.cell(name).cell(value).end_row();
    }
    output.add_csv("true_parameters.csv", &table)
}
