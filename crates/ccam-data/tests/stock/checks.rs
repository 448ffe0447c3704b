//! The checks before a fit.

use crate::support::{Folder, assert_refused, assert_says};

#[test]
fn a_bad_setting_is_named_with_its_remedy() {
    let cases: [(&str, &[&str]); 20] = [
        (
            "biology.maturty=1",
            &["unknown setting `maturty`", "`maturity`?"],
        ),
        ("recruitment.model=riker", &["`ricker`?"]),
        (
            "biology.maturity=[0, 1]",
            &["expected 5 values, one for each age, found 2"],
        ),
        (
            "biology.maturity=30",
            &["a proportion from 0 to 1, found 30"],
        ),
        ("biology.maturity=0", &["SSB would be 0 in 2001-2008"]),
        ("biology.natural_mortality=nan", &["a finite number"]),
        ("biology.fecundity=", &["`fecundity` is missing"]),
        (
            "biology.stock_weight=weights.csv",
            &["`weights.csv`", "`weight.csv`?"],
        ),
        ("fbar_ages=[2, 9]", &["no age 9"]),
        ("last_year=2030", &["from 2001 to 2008, found 2030"]),
        (
            "process.sd_groups=[[1], [2, 3], [5]]",
            &["no group has age 4"],
        ),
        (
            "process.sd_groups=[[1, 2], [2, 3, 4, 5]]",
            &["age 2 is listed more than once"],
        ),
        (
            "fleet.trawl.catch.sd_groups=[[1, 2, 3, 4, 5]]",
            &["age 5 cannot be in a group", "has no logit"],
        ),
        (
            "fleet.trawl.fishing.correlation=ar1",
            &["no effect with model = \"separable\""],
        ),
        (
            "fleet.net.catch.zero=1",
            &["no effect unless likelihood = \"proportions\""],
        ),
        (
            "fleet.trawl.catch.total.lower.times=2",
            &[
                "series.csv: line 2, column 2",
                "above the upper bound",
                "2002-2008",
            ],
        ),
        ("index.eggs.timing=6", &["a share of the year from 0 to 1"]),
        ("index.eggs.name=Spring", &["also named"]),
        (
            "fixed.log_alpah=1",
            &["no parameter named `log_alpah`", "`log_alpha`?"],
        ),
        ("fixed.log_alpha=1", &["initial.log_alpha", "is fixed"]),
    ];
    for (assignment, parts) in cases {
        assert_refused(Folder::fixture().read(&[assignment]), parts);
    }
}

#[test]
fn faults_of_several_files_are_reported_in_one_run() {
    let folder = Folder::fixture()
        .edit("weight.csv", "2002;0,21", "2002;-0,21")
        .edit("series.csv", "2002,14243,-0.2", "2002,14243,NA")
        .edit(
            "stock.toml",
            "m_before_spawning = 0.25",
            "m_before_spawning = 1.25",
        );
    let parts = [
        "weight.csv: line 3, column 2: biology.stock_weight in 2002, age 1: expected 0 or more, found -0.21",
        "series.csv: line 3, column 3: recruitment.covariate.temperature.values in 2002: the value is missing",
        "stock.toml: line 22, column 21: biology.m_before_spawning",
    ];
    assert_refused(folder.read(&[]), &parts);
}

#[test]
fn a_year_or_age_that_a_table_lacks_is_named() {
    let short = Folder::fixture().edit("weight.csv", "2004;", "1994;");
    assert_refused(
        short.read(&[]),
        &["weight.csv: biology.stock_weight lacks year 2004"],
    );
    let narrow = Folder::fixture().edit("weight.csv", "5+", "6+");
    assert_refused(
        narrow.read(&[]),
        &["weight.csv: biology.stock_weight lacks age 5"],
    );
}

#[test]
fn proportions_too_small_for_the_stand_in_of_a_zero_are_refused() {
    let folder = Folder::fixture().edit("catch.csv", "trawl,2001,1,1828", "trawl,2001,1,0");
    assert_eq!(folder.read(&[]).unwrap().fleets[0].numbers[(0, 0)], 0.0);
    assert_refused(
        folder.read(&["fleet.trawl.catch.numbers.times=1e-5"]),
        &["the numbers of 2001 are too small"],
    );
}

#[test]
fn doubtful_data_are_warned_of() {
    let warnings = |folder: Folder, overrides| {
        folder
            .read(overrides)
            .unwrap()
            .provenance
            .warnings
            .join("\n")
    };
    assert_says(
        &warnings(Folder::fixture(), &["fleet.trawl.catch.numbers.times=1000"]),
        &["times above it; check the units"],
    );
    assert_says(
        &warnings(
            Folder::fixture().edit("series.csv", "0.5,332", "0.5,0"),
            &[],
        ),
        &["index.eggs.values: 1 zero left out"],
    );
    let closed = Folder::fixture().edit("series.csv", "2002,14243", "2002,0");
    assert_eq!(
        closed.read(&[]).unwrap().fleets[0].closed[..3],
        [false, true, false]
    );
    assert_says(
        &warnings(closed, &[]),
        &["the catch is 0 in 2002, so the fishery is taken as closed"],
    );
}

#[test]
fn a_damaged_stock_does_not_validate() {
    let stock = Folder::fixture().read(&[]).unwrap();
    let damages: [fn(&mut ccam_data::Stock); 4] = [
        |stock| stock.years += 1,
        |stock| stock.fbar_ages.1 = 5,
        |stock| stock.biology.maturity[(0, 0)] = f64::NAN,
        |stock| stock.indices[0].catchability.clear(),
    ];
    for damage in damages {
        let mut damaged = stock.clone();
        damage(&mut damaged);
        assert_refused(damaged.validate(), &["the stock has invalid"]);
    }
}
