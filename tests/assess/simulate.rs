//! `ccam simulate`.

use super::{DEMO, assert_mentions, run};
use crate::support::{number, read_csv, root};

#[test]
fn the_demo_stock_is_what_its_template_gives() {
    let ran = run("simulate", "data/demo/template.toml", "--seed 168", 0);
    assert_mentions(&ran.files()["stock.toml"].to_lowercase(), &["simulated"]);
    for name in ran.files().keys().filter(|name| name.ends_with(".csv")) {
        let (made, kept) = (
            ran.table(name),
            read_csv(root().join("data/demo").join(name)),
        );
        assert_eq!(made.len(), kept.len());
        for (made, kept) in made.iter().zip(&kept) {
            for column in made.keys().filter(|column| made[*column] != kept[*column]) {
                approx::assert_relative_eq!(
                    number(made, column),
                    number(kept, column),
                    max_relative = 1e-5
                );
            }
        }
    }
}

#[test]
fn a_fit_gives_new_data_of_its_history_or_of_a_new_one() {
    let fitted = run("fit", DEMO, "--starts 1 --no-report", 0);
    let ssb = |rows: Vec<_>| {
        rows.iter()
            .map(|row| number(row, "ssb"))
            .collect::<Vec<_>>()
    };
    let same = run("simulate", fitted.path("fit.json"), "--seed 1", 0);
    approx::assert_relative_eq!(
        ssb(same.table("truth.csv"))[..],
        ssb(fitted.table("summary.csv"))[..],
        max_relative = 1e-6
    );
    let refit = run("fit", same.path("stock.toml"), "--starts 2 --no-report", 0);
    assert!((refit.fit().nll - fitted.fit().nll).abs() > 0.1);
    let other = run("simulate", DEMO, "--starts 1 --new-history", 0);
    assert!(
        (ssb(other.table("truth.csv"))[49] / ssb(same.table("truth.csv"))[49] - 1.0).abs() > 0.01
    );
}
