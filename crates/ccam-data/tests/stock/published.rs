//! The published mackerel assessments.

use crate::support::{bare, in_repository, shared};
use approx::assert_relative_eq;
use ccam_data::{ReadOptions, Stock};

#[test]
#[ignore = "needs ../shared"]
fn the_mackerel_stock_files_give_the_published_inputs() {
    for year in [2018, 2020] {
        let options = ReadOptions {
            data_dir: Some(shared(&format!("mackerel-{year}"))),
            set: Vec::new(),
        };
        let published =
            Stock::read(shared(&format!("mackerel-{year}/stock.toml")), &options).unwrap();
        assert_eq!(
            (published.first_year, published.last_year(), published.ages),
            (1968, year, 10)
        );
        assert_eq!(published.provenance.warnings, [""; 0]);
        let mut ours = Stock::read(
            in_repository(&format!("data/atlantic-mackerel/stock-{year}.toml")),
            &options,
        )
        .unwrap();
        for (smoothed, expected) in ours
            .biology
            .maturity
            .values()
            .iter()
            .zip(published.biology.maturity.values())
        {
            assert_relative_eq!(smoothed, expected, max_relative = 1e-3);
        }
        ours.biology.maturity = published.biology.maturity.clone();
        assert!(bare(ours) == bare(published));
    }
}

/// Every saved fit of SAM under `../shared`.
fn saved_fits() -> Vec<std::path::PathBuf> {
    let folders = ["ices", "sam-suite"].map(|folder| std::fs::read_dir(shared(folder)).unwrap());
    let mut files: Vec<_> = (folders
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path()))
    .filter(|path| path.extension().is_some_and(|ending| ending != "md"))
    .collect();
    files.sort();
    assert_eq!(files.len(), 89);
    files
}

#[test]
#[ignore = "needs ../shared"]
fn every_saved_fit_of_sam_gives_a_stock_that_reads_back_and_an_estimate_of_each_parameter() {
    let mut faults = Vec::new();
    for path in saved_fits() {
        match ccam_data::SavedSam::read(&path, None) {
            Err(error) => faults.push(error.plain()),
            Ok(saved) => {
                let files = saved.stock.to_files("");
                match Stock::parse(
                    &files[0].1,
                    ccam_data::Files::in_memory(files[1..].to_vec()),
                ) {
                    Ok(again) if bare(again.clone()) == bare(saved.stock.clone()) => {}
                    Ok(_) => faults.push(format!("{path:?} reads back as another stock")),
                    Err(error) => faults.push(format!("{path:?}: {}", error.plain())),
                }
                let names = saved.parameters.keys().map(String::as_str);
                assert!(names.eq(saved.stock.parameter_names()), "{path:?}");
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
