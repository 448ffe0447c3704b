//! Runs small studies on the demo stock and on the made-up tables.

use crate::support::root;
use ccam_data::{Files, Result, Settings};
use ccam_mse::{Study, StudyOptions};
use std::path::Path;

/// The study file of the made-up stock with two fleets.
pub(super) const FIXTURE: &str = "fixtures/study-0.1/study.toml";

/// A study of the demo stock. `top` holds top-level settings, and `rest` goes on from `[base]`.
pub(super) fn demo_with(top: &str, rest: &str, options: &StudyOptions) -> Result<Study> {
    let text = format!("{top}\n[base]\nstock = 'stock.toml'\nstarts = 1\n{rest}");
    let folder = root().join("data/demo");
    let settings = Settings::parse(folder.join("test.toml"), &text, Files::in_folder(&folder))?;
    Study::from_settings(settings, options)
}

#[track_caller]
pub(super) fn demo(top: &str, rest: &str) -> Study {
    demo_with(top, rest, &StudyOptions::default()).unwrap()
}

/// A study of a saved fit. `top` holds top-level settings, and `rest` goes on from `[base]`.
pub(super) fn of_fit(fit: &Path, top: &str, rest: &str, options: &StudyOptions) -> Result<Study> {
    let text = format!("{top}\n[base]\nfit = '{}'\n{rest}", fit.display());
    let settings = Settings::parse(root().join("test.toml"), &text, Files::in_folder(root()))?;
    Study::from_settings(settings, options)
}

/// The study of the made-up stock, with overrides.
pub(super) fn fixture(set: &[&str]) -> Result<Study> {
    let mut options = StudyOptions::default();
    options.read.set = set.iter().map(ToString::to_string).collect();
    Study::read(root().join(FIXTURE), &options)
}

/// One quantity of the first operating model, by replicate and then by year.
#[track_caller]
pub(super) fn paths(study: &Study, procedure: &str, quantity: &str) -> Vec<Vec<f64>> {
    let block = study
        .simulate(0, 0..study.replicates(), &mut |_| Ok(()))
        .unwrap();
    let procedure = study
        .procedures()
        .position(|name| name == procedure)
        .unwrap();
    let quantity = study
        .quantities(0)
        .iter()
        .position(|name| name == quantity)
        .unwrap();
    let of_run = |run: ccam_mse::Run| {
        (0..study.years().len())
            .map(|year| run.year(year)[quantity])
            .collect()
    };
    block.runs(procedure).iter().map(of_run).collect()
}

/// The same for the first replicate.
#[track_caller]
pub(super) fn path(study: &Study, procedure: &str, quantity: &str) -> Vec<f64> {
    paths(study, procedure, quantity).swap_remove(0)
}

/// The mean and the standard deviation.
pub(super) fn moments(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let values: Vec<f64> = values.into_iter().collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    (mean, (squares / (values.len() - 1) as f64).sqrt())
}
