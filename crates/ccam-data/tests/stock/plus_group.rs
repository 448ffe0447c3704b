//! Ages above the model's oldest join its plus group.

use crate::support::{Folder, assert_refused, assert_says};
use approx::assert_relative_eq;

const STOCK: &str = r#"
ages = [1, 2]
fbar_ages = [1, 2]
biology = { natural_mortality = 0.2, maturity = [0, 0.6, 1, 1], stock_weight = [1, 7] }
catch = { numbers = "cn.csv", weight = "cw.csv" }
index = [{ name = "trawl", values = "survey.csv", timing = 0.5 }]
"#;

fn folder() -> Folder {
    let table = |rows: &str| format!("year,1,2,3,4\n{rows}");
    Folder(Default::default())
        .with("stock.toml", STOCK)
        .with(
            "cn.csv",
            table("2001,9,5,3,2\n2002,9,10,NA,NA\n2003,9,5,0,5\n"),
        )
        .with(
            "cw.csv",
            table("2001,1,2,3,4\n2002,1,2,NA,NA\n2003,1,2,NA,6\n"),
        )
        .with(
            "survey.csv",
            table("2002,8,4,2,1\n2003,8,4,NA,1\n2004,8,1,1,1\n"),
        )
}

#[test]
fn numbers_are_summed_and_the_rest_weighted_by_the_catch() {
    let stock = folder().read(&[]).unwrap();
    let plus = |table: &ccam_data::YearAge| [0, 1, 2, 3].map(|year| table[(year, 1)]);
    assert_eq!(plus(&stock.fleets[0].numbers)[..3], [10.0; 3]);
    assert_relative_eq!(
        plus(&stock.fleets[0].weight)[..3],
        [2.7, 2.0, 4.0],
        epsilon = 1e-12
    );
    // The year of the survey alone takes the catch of all years: 20, 3 and 7 fish.
    assert_relative_eq!(
        plus(&stock.biology.maturity)[..],
        [0.8, 0.6, 0.8, 22.0 / 30.0],
        epsilon = 1e-12
    );
    assert_eq!(plus(&stock.biology.natural_mortality), [0.2; 4]);
    assert_eq!(plus(&stock.biology.stock_weight), [7.0; 4]);
    assert_eq!(
        format!("{:?}", plus(&stock.indices[0].values)),
        "[NaN, 7.0, NaN, 3.0]"
    );
    assert_says(
        &stock.provenance.warnings.join("\n"),
        &[
            "catch.numbers: age 3-4 is added to the plus group, age 2; in 2002 the oldest ages are missing",
            "biology.maturity: the plus group takes the mean of ages 2-4",
        ],
    );
}

#[test]
fn an_index_with_its_own_ages_is_summed_only_if_it_says_so() {
    let cut = folder().read(&["index.trawl.ages=[1, 2]"]).unwrap();
    assert_eq!(cut.indices[0].values[(1, 1)], 4.0);
    assert_says(
        &cut.provenance.warnings.join("\n"),
        &["ages above 2 are left out"],
    );
    let summed = folder().read(&["index.trawl.ages=[1, 1]", "index.trawl.plus_group=true"]);
    assert_eq!(summed.unwrap().indices[0].values[(1, 0)], 15.0);
}

#[test]
fn a_fault_at_an_older_age_is_not_averaged_away() {
    assert_refused(
        folder()
            .edit("cw.csv", "2,3,4\n2002", "2,NA,4\n2002")
            .read(&[]),
        &["2001, age 3: the value is missing"],
    );
    assert_refused(
        folder().read(&["biology.maturity=[0, 0.1, 0.1, 1.1]"]),
        &["age 4", "found 1.1"],
    );
}
