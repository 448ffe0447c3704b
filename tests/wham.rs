//! Every published case of WHAM, imported from its ASAP file, against WHAM's likelihood.
//!
//! `WHAM_CASE=ex1-m4` picks one case, and `WHAM_CASE=ex1-,start-` those that start so.
//! `WHAM_OUT=DIR` keeps each case's folder, for `ccam fit DIR/CASE/stock.toml`.
//! `WHAM_EVALUATE=1` fixes every case at WHAM's parameters, which tells a wrong likelihood from a lost search.

use crate::support::{Row, ccam, expect_exit, number, read_csv, shared};
use ccam::{Fit, FitOptions, Quantity, ReadOptions, Stock};
use std::collections::BTreeMap;
use std::path::Path;
use toml::{Table, Value, toml};

/// The ages fixed at 1 for the fleet and each index.
type Plateaus = [&'static [usize]; 3];
const SET_A: Plateaus = [&[4, 5], &[4], &[2, 3, 4]];
const SET_B: Plateaus = [&[4, 5, 6], &[4], &[3, 4, 5, 6]];

/// One case: the flags of its import, and what it then changes in the stock file.
#[derive(Default)]
struct Case {
    flags: String,
    plateaus: Option<Plateaus>,
    /// Added to the fleet's selectivity.
    fleet_selectivity: Table,
    /// Sections that replace those of the import.
    sections: Table,
}

impl Case {
    fn named(name: &str) -> Self {
        let (family, variant) = name.split_once('-').unwrap();
        let model = variant
            .strip_prefix('m')
            .and_then(|number| number.parse().ok())
            .unwrap_or(0);
        match (family, variant) {
            ("ex1", _) => Self::new(
                &format!(
                    "--bias-correct --numbers {} --composition {}",
                    if model <= 2 { "rec" } else { "rec+1" },
                    ["logistic-normal-miss0", "multinomial"][model % 2]
                ),
                Some(SET_A),
            ),
            ("ex2", _) => Self::cold_pool(model),
            ("ex4", _) => Self::selectivity(model),
            ("ex5", _) => Self::mortality(model),
            ("ex6", _) => Self::numbers(model),
            ("start", form) => Self::new(
                &format!("--bias-correct --numbers none --composition {form}"),
                Some(SET_A),
            ),
            ("own", "decoupled") => Self::new(
                "--correlation 2dar1 --composition logistic-normal-miss0",
                Some(SET_B),
            ),
            ("own", "north") => Self::new("--correlation 2dar1", None),
            _ => panic!("the settings of {name} are not known"),
        }
    }

    fn new(flags: &str, plateaus: Option<Plateaus>) -> Self {
        Self {
            flags: flags.to_owned(),
            plateaus,
            ..Self::default()
        }
    }

    fn recruitment(&mut self, model: &str) {
        self.sections.extend(toml! { [recruitment] model = model });
    }

    fn covariate(&mut self, file: &str, mut settings: Table, effect: Option<(&str, i64)>) {
        let path = shared(&format!("data/asap/{file}.csv"))
            .display()
            .to_string();
        let column = |name: &str| Value::from(toml! { file = (path.as_str()) column = name });
        settings.extend([
            ("name".into(), "climate".into()),
            ("values".into(), column(file)),
        ]);
        if file == "CPI" {
            settings.insert("sd".into(), column("CPI_sigma"));
        }
        if let Some((target, lag)) = effect {
            settings.extend(toml! { acts_on = target lag = lag });
        }
        self.sections
            .insert("covariate".into(), vec![settings].into());
    }

    fn cold_pool(model: usize) -> Self {
        let mut case = Self::new("--bias-correct --composition logistic-normal-pool0", None);
        case.recruitment(match model {
            1 | 2 => "mean",
            7 => "ricker",
            _ => "beverton-holt",
        });
        let process = if model <= 4 { "random-walk" } else { "ar1" };
        let effect = match model {
            1 | 3 => None,
            4 | 5 => Some(("beta", 1)),
            _ => Some(("alpha", 1)),
        };
        case.covariate("CPI", toml! { process = process }, effect);
        case
    }

    fn selectivity(model: usize) -> Self {
        let flags = "--bias-correct --composition logistic-normal-miss0";
        let fleet_selectivity = match model {
            1 | 4 => Table::new(),
            2 | 5 => toml! { varies_by = "age-and-year" },
            6 => varying("age"),
            7 => varying("year"),
            _ => varying("age-and-year"),
        };
        Self {
            fleet_selectivity,
            ..Self::new(flags, (model >= 4).then_some(SET_B))
        }
    }

    fn mortality(model: usize) -> Self {
        let mut case = Self::new("--composition logistic-normal-pool0", None);
        case.covariate(
            "GSI",
            Table::new(),
            (model == 2).then_some(("mortality", 0)),
        );
        let mut section = match model {
            4 | 10 => varying("age"),
            5 | 11 => varying("year"),
            12 => varying("age-and-year"),
            _ => Table::new(),
        };
        let mean = match model {
            ..=6 => "given",
            7 => "by-age",
            8 => "from-weight",
            _ => "constant",
        };
        section.insert("mean".into(), mean.into());
        case.sections.insert("mortality".into(), section.into());
        case
    }

    fn numbers(model: usize) -> Self {
        let numbers = match model {
            1 => "none",
            2 | 8 => "rec",
            9 => "rec --correlation ar1_y",
            4 | 10 => "rec+1",
            5 | 11 => "rec+1 --correlation ar1_a",
            6 | 12 => "rec+1 --correlation ar1_y",
            _ => "rec+1 --correlation 2dar1",
        };
        let flags = format!("--coupled --composition logistic-normal-miss0 --numbers {numbers}");
        let mut case = Self::new(&flags, Some(SET_B));
        if model > 1 {
            case.recruitment("beverton-holt");
        }
        case.covariate("GSI", Table::new(), (model >= 8).then_some(("beta", 1)));
        case
    }

    /// The settings of the case, whose tables are written to a folder.
    fn import(self, file: &str, folder: &Path) -> Table {
        let mut command = ccam();
        command
            .args(["import", "asap"])
            .arg(shared(&format!("data/asap/{file}")));
        expect_exit(
            command.args(self.flags.split(' ')).arg("--out").arg(folder),
            0,
        );
        let mut settings: Table = std::fs::read_to_string(folder.join("stock.toml"))
            .unwrap()
            .parse()
            .unwrap();
        if self.plateaus.is_some() {
            settings.remove("initial");
        }
        let curves = settings["selectivity"].as_array_mut().unwrap();
        for (curve, ages) in curves.iter_mut().zip(self.plateaus.into_iter().flatten()) {
            let fixed: Table = ages
                .iter()
                .map(|age| (format!("age{age}"), 1.into()))
                .collect();
            curve
                .as_table_mut()
                .unwrap()
                .extend(toml! { form = "by-age" fixed = fixed });
        }
        curves[0]
            .as_table_mut()
            .unwrap()
            .extend(self.fleet_selectivity);
        settings.extend(self.sections);
        settings
    }
}

/// Random effects that correlate along all that they vary by.
fn varying(by: &str) -> Table {
    toml! { varies_by = by correlated_by = by }
}

fn read(settings: &Table, folder: &Path) -> ccam::Result<Stock> {
    let path = folder.join("stock.toml");
    std::fs::write(&path, settings.to_string()).unwrap();
    Stock::read(path, &ReadOptions::default())
}

/// Our name and value of one of WHAM's parameters.
fn translate(stock: &Stock, name: &str, value: f64) -> (String, f64) {
    let position = |text: &str| text[..1].parse::<usize>().unwrap() - 1;
    let index = |number: &str| &stock.indices[position(number)];
    let composition = |owner: &str| match owner.strip_prefix("fleet") {
        Some(number) => stock.fleets[position(number)].composition.as_ref().unwrap(),
        None => {
            &index(&owner["index".len()..])
                .selection
                .as_ref()
                .unwrap()
                .ages
                .as_ref()
                .unwrap()
                .composition
        }
    };
    if let Some(number) = name.strip_prefix("x_q_index") {
        return (
            index(number).catchability[0].clone(),
            1000_f64.ln() - (-value).exp().ln_1p(),
        );
    }
    let ours = if let Some(rest) = name.strip_prefix("log_f_fleet") {
        format!(
            "{}{}",
            stock.fleets[position(rest)]
                .separable
                .yearly_f
                .as_ref()
                .unwrap(),
            &rest[1..]
        )
    } else if let Some(owner) = name.strip_prefix("theta_") {
        composition(owner).dispersion.clone().unwrap()
    } else if let Some(owner) = name.strip_prefix("theta2_") {
        composition(owner).correlation.clone().unwrap()
    } else if let Some(rest) = name.strip_prefix("x_selectivity_index") {
        let curve = index(rest).selection.as_ref().unwrap().curve;
        format!(
            "logit_selectivity_{}{}",
            stock.selectivities[curve].name,
            &rest[1..]
        )
    } else {
        match name {
            "covariate_effect" => "effect_climate",
            "covariate_first" => "first_climate",
            "covariate_mean" => "mean_climate",
            "log_sd_covariate" => "log_sd_covariate_climate",
            "log_sd_covariate_observed" => "log_sd_observed_climate",
            "x_rho_year_covariate" => "atanh_rho_covariate_climate",
            "x_rho_age_n" => "atanh_rho_age_survival",
            "x_rho_year_n" => "atanh_rho_year_survival",
            "log_b" => "log_m_exponent",
            other => other,
        }
        .replace("x_selectivity", "logit_selectivity")
        .replace("x_rho", "atanh_rho")
        .replace("first_year", "first")
    };
    (
        ours,
        if name.starts_with("x_rho") {
            value / 2.0
        } else {
            value
        },
    )
}

/// The rows of a reference file that are about a case.
fn rows_of(case: &str, file: &str) -> Vec<Row> {
    let mut rows = read_csv(shared(&format!("reference/wham/{file}")));
    rows.retain(|row| row["case"] == case);
    rows
}

fn whams_parameters(stock: &Stock, case: &str) -> BTreeMap<String, f64> {
    let rows = rows_of(case, "parameters.csv");
    rows.iter()
        .map(|row| translate(stock, &row["name"], number(row, "value")))
        .collect()
}

/// The largest relative difference from the case's SSB, recruits and Fbar.
fn series_difference(fit: &Fit, case: &str) -> f64 {
    let mut largest: f64 = 0.0;
    for (year, row) in rows_of(case, "series.csv").iter().enumerate() {
        for (quantity, column) in [
            (Quantity::Ssb, "ssb"),
            (Quantity::Recruits, "recruits"),
            (Quantity::Fbar, "fbar"),
        ] {
            let ours = fit.series(quantity)[year].map_or(f64::INFINITY, |estimate| estimate.value);
            largest = largest.max((ours / number(row, column) - 1.0).abs());
        }
    }
    largest
}

/// Whether the case meets its test, and how closely.
fn check(reference: &Row, folder: &Path) -> ccam::Result<(bool, String)> {
    let case = reference["case"].as_str();
    let mut settings = Case::named(case).import(&reference["file"], folder);
    let stock = read(&settings, folder)?;
    let count = stock.parameter_names().len() - stock.fixed.len();
    let is_evaluated =
        reference["checked"] == "evaluated" || std::env::var_os("WHAM_EVALUATE").is_some();
    if is_evaluated {
        settings.remove("initial");
        settings.insert("fixed".into(), whams_parameters(&stock, case).into());
    } else if case == "ex4-m3" {
        // As in WHAM's own example: from other starts the search finds no minimum.
        settings.insert("initial".into(), whams_parameters(&stock, "ex4-m2").into());
    }
    let stock = read(&settings, folder)?;
    let mut options = FitOptions::default();
    // The first start nearly always does, and takes a third of the time.
    options.starts = Some(1);
    let mut fit = ccam::fit(&stock, &options)?;
    if !is_evaluated && !fit.converged {
        fit = ccam::fit(&stock, &FitOptions::default())?;
    }
    let (off, series) = (
        fit.nll - number(reference, "nll"),
        series_difference(&fit, case),
    );
    let names = fit
        .parameters
        .iter()
        .map(|parameter| parameter.name.as_str());
    let is_same_model = count as f64 == number(reference, "parameters")
        && stock
            .parameter_names()
            .iter()
            .map(AsRef::as_ref)
            .eq(names.collect::<std::collections::BTreeSet<&str>>());
    let is_close = match is_evaluated {
        true => off.abs() < 1e-6,
        false => off.abs() < 1e-3 && series < 1e-3 && fit.converged,
    };
    let account = format!(
        "nll off by {off:+.1e}, series by {series:.1e}, {count} parameters{}{}",
        if is_same_model { "" } else { " (NOT THE SAME)" },
        if is_evaluated || fit.converged {
            ""
        } else {
            ", NOT CONVERGED"
        },
    );
    Ok((is_same_model && is_close, account))
}

#[test]
#[ignore = "needs ../shared"]
fn every_case_of_wham_is_reproduced() {
    let wanted = std::env::var("WHAM_CASE").unwrap_or_default();
    let temporary = tempfile::tempdir().unwrap();
    let out = std::env::var_os("WHAM_OUT").map_or(temporary.path().to_owned(), Into::into);
    let mut cases = read_csv(shared("reference/wham/fits.csv"));
    let is_wanted = |case: &str, name: &str| {
        case == name || name.is_empty() || name.ends_with('-') && case.starts_with(name)
    };
    cases.retain(|row| wanted.split(',').any(|name| is_wanted(&row["case"], name)));
    assert!(!cases.is_empty(), "no case is named {wanted}");
    let mut missed = Vec::new();
    for reference in &cases {
        let case = &reference["case"];
        let (is_met, account) =
            check(reference, &out.join(case)).unwrap_or_else(|error| (false, error.plain()));
        println!(
            "{case:32} {} {account}",
            if is_met { "met   " } else { "MISSED" }
        );
        missed.extend((!is_met).then_some(case));
    }
    assert!(missed.is_empty(), "these cases miss: {missed:?}");
}
