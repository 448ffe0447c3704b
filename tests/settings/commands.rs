//! Runs each command in process, and gives all that it found as text.

use ccam::mse::{Study, StudyOptions};
use ccam::stock::Provenance;
use ccam::{FitOptions, ReadOptions, Result, Simulation, Stock};
use ccam_data::Settings;

pub(super) struct Found {
    pub(super) result: String,
    pub(super) warnings: Vec<String>,
}

pub(super) fn run(command: &str, settings: Settings) -> Result<Found> {
    match command {
        "check" | "fit" | "simulate" | "eqsim" => of_stock(command, &settings),
        "mse" | "mse --tune" => of_study(settings, command.ends_with("--tune")),
        "advise" => {
            let advice = ccam_mse::advise::advise(&settings, &ReadOptions::default())?;
            Ok(Found {
                result: format!("{:?}", (advice.name, advice.sheets)),
                warnings: advice.warnings,
            })
        }
        _ => panic!("no command is named {command}"),
    }
}

/// `diagnose` and `compare` rest on the same fit.
fn of_stock(command: &str, settings: &Settings) -> Result<Found> {
    let mut stock = Stock::from_settings(settings)?;
    let mut warnings = std::mem::take(&mut stock.provenance).warnings;
    let result = match command {
        "check" => format!("{stock:?}"),
        "simulate" => format!("{:?}", Simulation::of_template(&stock, 1)?.truth),
        _ => {
            let mut options = FitOptions::default();
            options.starts = Some(1);
            let fit = ccam::fit(&stock, &options)?;
            if command == "eqsim" {
                let found = ccam_project::eqsim::eqsim(settings, &fit, &|_| {})?;
                let result = format!("{:?}", (found.simulated, found.points, found.with_rule));
                return Ok(Found { result, warnings });
            }
            let series = Vec::from_iter(
                ccam::Quantity::ALL
                    .iter()
                    .map(|&quantity| fit.series(quantity)),
            );
            warnings.extend(fit.warnings.clone());
            let indices = Vec::from_iter(stock.indices.iter().map(|index| &index.name));
            let points = ccam::reference_points(&fit)?;
            format!(
                "{:?}",
                (
                    &stock.name,
                    &stock.units,
                    indices,
                    fit.nll,
                    &fit.parameters,
                    series,
                    points
                )
            )
        }
    };
    Ok(Found { result, warnings })
}

/// `forecast` differs only in its report.
fn of_study(settings: Settings, tune: bool) -> Result<Found> {
    let mut study = Study::from_settings(settings, &StudyOptions::default())?;
    if tune {
        study.tune(&mut |_| Ok(()))?;
    }
    let mut results = study.run(&mut |_| Ok(()))?;
    results.provenance = Provenance::default();
    Ok(Found {
        warnings: std::mem::take(&mut results.warnings),
        result: format!("{results:?}"),
    })
}
