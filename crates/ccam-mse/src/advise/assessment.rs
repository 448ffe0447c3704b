//! The `[assessment]` of a rule file.

use crate::study::file::Merged;
use crate::study::fits::Sources;
use ccam_data::{Faults, Result, Settings};
use ccam_fit::Fit;
use ccam_project::{ModelSettings, OperatingModel};
use std::sync::Arc;

const SET_THE_FORECAST: &str = "Remove it. A rule's forecast takes biology_years, recruitments, average and \
    removals_per_tac under [procedure.forecast]; to change the fit, use `change`.";
const FOR_A_STUDY: &str = "Remove it. It belongs to the operating model of a study.";

/// The assessment, ready to be projected for so many years.
pub(super) fn projected(
    model: &ModelSettings,
    settings: &Settings,
    sources: &Sources,
    years: usize,
) -> Result<OperatingModel> {
    let mut idle = vec![
        "index",
        "perception",
        "simulated_msy",
        "limit",
        "reference_points",
        "points_file",
        "tac_on",
    ];
    if settings
        .get("assessment.noise")
        .and_then(toml::Value::as_bool)
        != Some(true)
    {
        idle.extend(OF_CHANCE);
    }
    refuse(settings, idle.into_iter().map(|name| (name, FOR_A_STUDY)))?;
    build(named(model.without_noise()), settings, sources, years)
}

/// The assessment as a procedure sees it: its estimates, its data and its reference points.
pub(super) fn for_procedure(
    model: &ModelSettings,
    settings: &Settings,
    sources: &Sources,
) -> Result<OperatingModel> {
    let of_study = [
        "noise",
        "extinct_below",
        "perception",
        "simulated_msy",
        "limit",
    ];
    let mut idle: Vec<_> = of_study
        .into_iter()
        .chain(OF_CHANCE)
        .map(|name| (name, FOR_A_STUDY))
        .collect();
    idle.extend(["biology", "future", "missing_catch"].map(|name| (name, SET_THE_FORECAST)));
    let table = |name: &str| {
        settings
            .get(&format!("assessment.{name}"))
            .and_then(toml::Value::as_table)
    };
    // Tables once had to name a `model`, and a curve gives them their MSY.
    let is_bare =
        model.has_tables() && table("recruitment").is_some_and(|table| table.keys().eq(["model"]));
    if !is_bare && !model.gives_msy_curve() {
        idle.push(("recruitment", SET_THE_FORECAST));
    }
    if table("index")
        .is_some_and(|indices| indices.values().any(|index| index.get("values").is_none()))
    {
        idle.push((
            "index",
            "Give an index's real values under [index], at the top of the file.",
        ));
    }
    refuse(settings, idle)?;
    build(named(model.unprojected()), settings, sources, 1)
}

/// The fit of an assessment whose future other settings describe.
pub(super) fn fit_alone(
    model: &ModelSettings,
    settings: &Settings,
    sources: &Sources,
) -> Result<Arc<Fit>> {
    const USED: [&str; 6] = [
        "stock",
        "change",
        "starts",
        "fit",
        "allow_unconverged",
        "max_f",
    ];
    let remedy = "Remove it. This advice takes a `stock` or a `fit`, and its assumptions from [forecast] and [ices].";
    let given = settings.get("assessment").and_then(toml::Value::as_table);
    let names = given
        .into_iter()
        .flat_map(|table| table.keys())
        .map(String::as_str);
    refuse(
        settings,
        names
            .filter(|name| !USED.contains(name))
            .map(|name| (name, remedy)),
    )?;
    let entries = [named(model.clone())];
    let fit = sources
        .fits(settings, &entries, &sources.read(settings, &entries)?)?
        .pop()
        .flatten();
    let fit = entries[0].place(settings).require("stock", fit)?;
    warn_if_unconverged(&fit, settings);
    Ok(fit)
}

fn warn_if_unconverged(fit: &Fit, settings: &Settings) {
    for problem in fit.problems.iter().filter(|_| !fit.converged) {
        settings.files().warn(format!(
            "the advice rests on a fit that did not converge: {problem}"
        ));
    }
}

/// The settings that act only through random draws.
const OF_CHANCE: [&str; 5] = [
    "draws",
    "survival_sd",
    "tables.log_numbers_sd",
    "tables.covariance",
    "tables.history",
];

/// Refuses those of some settings, each with its remedy, that the `[assessment]` has.
pub(super) fn refuse<'a>(
    settings: &Settings,
    idle: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Result<()> {
    let mut faults = Faults::default();
    for (name, remedy) in idle {
        let key = format!("assessment.{name}");
        if settings.get(&key).is_some() {
            faults.push(
                settings
                    .error(&key, format!("`{name}` plays no part in this advice"))
                    .remedy(remedy),
            );
        }
    }
    faults.finish()
}

fn named(settings: ModelSettings) -> Merged<ModelSettings> {
    Merged {
        name: "assessment".into(),
        settings,
        keys: vec!["assessment".into()],
    }
}

pub(super) fn build(
    entry: Merged<ModelSettings>,
    settings: &Settings,
    sources: &Sources,
    years: usize,
) -> Result<OperatingModel> {
    let entries = std::slice::from_ref(&entry);
    let fit = sources
        .fits(settings, entries, &sources.read(settings, entries)?)?
        .pop()
        .flatten();
    let model = OperatingModel::new(&entry.settings, fit, years, &entry.place(settings))?;
    model
        .fit
        .iter()
        .for_each(|fit| warn_if_unconverged(fit, settings));
    Ok(model)
}
