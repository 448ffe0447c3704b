//! `ccam import asap`, and the fit and report of what it writes.

use crate::support::{ccam, expect_exit};
use ccam::{ReadOptions, Stock};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

const FURTHER_PARTS: [&str; 3] = [
    "mortality.varies_by=year",
    "selectivity.block2.varies_by=year",
    "covariate=[{ name = 'heat', values = 'heat.csv', sd = 0.2, acts_on = 'alpha' }]",
];

fn import(folder: &Path, flags: &[&str]) -> (PathBuf, String) {
    let mut command = ccam();
    command
        .args(["import", "asap", "fixtures/asap/simulated.dat", "--out"])
        .arg(folder);
    let (_, warnings) = expect_exit(command.args(flags), 0);
    let heat: String = (1995..2023)
        .map(|year| format!("{year},{}\n", f64::from(year).sin()))
        .collect();
    std::fs::write(folder.join("heat.csv"), format!("year,heat\n{heat}")).unwrap();
    (folder.join("stock.toml"), warnings)
}

fn read(path: &Path, overrides: &[&str]) -> Stock {
    let set = overrides.iter().map(|&text| text.to_owned()).collect();
    Stock::read(
        path,
        &ReadOptions {
            set,
            data_dir: None,
        },
    )
    .unwrap()
}

#[test]
fn an_imported_asap_file_is_described_fitted_and_reported() {
    let folder = tempfile::tempdir().unwrap();
    let (stock, warnings) = import(folder.path(), &[]);
    assert!(warnings.contains("closed"), "{warnings}");
    let (described, _) = expect_exit(ccam().arg("check").arg(&stock), 0);
    for part in [
        "block2 from 2011",
        "multinomial composition",
        "given CVs",
        "57 parameters to fit",
    ] {
        assert!(described.contains(part), "{described}");
    }
    let out = folder.path().join("results");
    let mut fit = ccam();
    fit.arg("fit")
        .arg(&stock)
        .args(["--starts", "1", "--out"])
        .arg(&out);
    let overrides = FURTHER_PARTS
        .iter()
        .chain(&["fixed.log_sd_m=-1.5", "fixed.log_sd_selectivity_block2=-2"]);
    expect_exit(fit.args(overrides.flat_map(|text| ["--set", text])), 0);
    let report = std::fs::read_to_string(out.join("report.html")).unwrap();
    for caption in [
        "Selectivity of the indices",
        "block2 through the years",
        "Natural mortality at age",
        "Spring survey proportions",
        "The covariate heat",
    ] {
        assert!(report.contains(caption), "{caption}");
    }
}

#[test]
fn the_stock_and_the_model_agree_on_the_parameters_of_whams_parts() {
    let equilibrium = [
        "numbers.first_year=equilibrium",
        "mortality.mean=from-weight",
    ];
    for (flags, overrides) in [
        (
            &["--numbers", "none", "--composition", "dir-mult"][..],
            &equilibrium[..],
        ),
        (
            &["--numbers", "rec", "--correlation", "ar1_y"],
            &["mortality.mean=by-age"],
        ),
        (
            &[
                "--correlation",
                "2dar1",
                "--composition",
                "logistic-normal-ar1-miss0",
            ],
            &FURTHER_PARTS,
        ),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let whole = read(&import(folder.path(), flags).0, overrides);
        for stock in [
            whole.peeled(11).unwrap(),
            whole.without_index(0).unwrap(),
            whole,
        ] {
            let model = ccam_model::Model::new(&stock).unwrap();
            let of_model: BTreeSet<_> = model
                .parameters()
                .iter()
                .map(|(name, _)| name.into())
                .collect();
            assert_eq!(stock.parameter_names(), of_model);
        }
    }
}

#[test]
fn fits_to_other_compositions_or_covariates_cannot_be_compared() {
    let folder = tempfile::tempdir().unwrap();
    let (path, _) = import(folder.path(), &[]);
    for (change, difference) in [
        ("fleet.1.catch.composition.form=dirichlet-multinomial", None),
        (
            "fleet.1.catch.composition.form=dirichlet",
            Some("catch compositions"),
        ),
        (
            "index.1.composition.sample_size=20",
            Some("index compositions"),
        ),
        (FURTHER_PARTS[2], Some("covariates")),
    ] {
        assert_eq!(
            ccam_fit::data_difference(&read(&path, &[]), &read(&path, &[change])),
            difference
        );
    }
}
