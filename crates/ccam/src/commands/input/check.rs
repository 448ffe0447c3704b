//! `ccam check`: what a stock file was understood to say.

use super::describe::{outline, tables};
use crate::console;
use crate::options::InputFlags;
use ccam_data::{Result, Stock, words};
use ccam_model::Model;
use std::path::Path;

pub(super) fn run(path: &Path, input: &InputFlags, quiet: bool) -> Result<()> {
    let stock = Stock::read(path, &input.read_options())?;
    let model = Model::new(&stock)?;
    stock.provenance.warnings.iter().for_each(console::warn);
    if quiet {
        return Ok(());
    }
    console::say(format_args!("{}\n", stock.name));
    console::table(&["Model", ""], &outline(&stock));
    console::say("");
    console::table(
        &[
            "Table", "Span", "Years", "Ages", "Lowest", "Mean", "Highest",
        ],
        &tables(&stock),
    );
    console::say("");
    let parameter = |(name, _): (&str, _)| {
        let start = stock
            .initial
            .get(name)
            .map(|value| format!("starts at {value}"));
        let fixed = stock
            .fixed
            .get(name)
            .map(|value| format!("fixed at {value}"));
        let prior = stock
            .priors
            .get(name)
            .map(|prior| format!("prior with mean {} and SD {}", prior.mean, prior.sd));
        vec![
            name.to_owned(),
            words::list(start.into_iter().chain(fixed).chain(prior)),
        ]
    };
    console::table(
        &["Parameter", ""],
        &model.parameters().iter().map(parameter).collect::<Vec<_>>(),
    );
    console::say(format_args!(
        "\n{} is valid: {} to fit and {}, with {}.",
        path.display(),
        words::count(model.parameters().count() - stock.fixed.len(), "parameter"),
        words::count(model.block() * stock.years, "state"),
        words::count(stock.provenance.warnings.len(), "warning"),
    ));
    Ok(())
}
