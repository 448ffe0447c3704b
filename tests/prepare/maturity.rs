//! Maturity ogives, their failures, and the filling of gaps.

use super::{Prepared, holds, prepare, real};

/// Fish of ages 1 and 2 in June, of which this many in 100 are mature. The ogive passes through both.
fn year(year: i32, mature: [u32; 2]) -> String {
    let rows = |(age, mature)| {
        format!(
            "{year},6,{age},1,{mature}\n{year},6,{age},0,{}\n",
            100 - mature
        )
    };
    (1..).zip(mature).map(rows).collect()
}

#[track_caller]
fn ogives(settings: &str, rows: &str, status: i32) -> Prepared {
    let fish = format!("year,month,age,mature,count\n{rows}");
    prepare(
        "maturity",
        &format!("fish.file = 'fish.csv'\n{settings}"),
        &[("fish.csv", &fish)],
        status,
    )
}

#[test]
fn gaps_are_filled_across_years() {
    let rows = [
        year(2001, [10, 60]),
        year(2002, [2, 5]),
        year(2004, [40, 90]),
        "2004,9,1,1,500\n".into(),
    ];
    let run = ogives("years = [1999, 2005]", &rows.concat(), 0);
    run.says("no ogive at age for 2002: fewer than 10 mature");
    for (year, first, second) in [
        (1999, "0.1000", "0.6000"),
        (2001, "0.1000", "0.6000"),
        (2002, "0.2500", "0.7000"),
        (2003, "0.2500", "0.8000"),
        (2004, "0.4000", "0.9000"),
        (2005, "0.2500", "0.9000"),
    ] {
        holds(
            &run.row("maturity.csv", "year", year),
            &[("1", first), ("2", second)],
        );
    }
}

#[test]
fn complete_separation_is_a_failed_fit() {
    let run = ogives(
        "",
        &[
            year(2001, [10, 60]),
            year(2002, [0, 100]),
            year(2003, [0, 50]),
        ]
        .concat(),
        0,
    );
    run.says("no ogive at age for 2002, 2003: complete separation");
    assert_eq!(run.row("ogives_at_age.csv", "year", 2002)["a50"], "");
    ogives("", &year(2002, [0, 100]), 1).says("complete separation");
}

#[test]
fn maturity_stages_are_refused() {
    ogives("", "2001,6,3,5,1\n", 1)
        .says("fish.csv: line 2")
        .says("Turn maturity stages into 0");
}

#[test]
#[ignore = "needs ../shared"]
fn yelloweye_rockfish() {
    let settings = format!(
        "fish.file = {}",
        real("catch-sampling/rockfish_maturity.csv")
    );
    let run = prepare("maturity", &settings, &[], 0);
    run.says("10 rows left out: no maturity");
    let at_length = [
        ("b0", "-16.94826"),
        ("b1", "0.437179"),
        ("l50", "38.767"),
        ("l50_se", "0.739"),
    ];
    holds(&run.table("ogives_at_length.csv")[0], &at_length);
    holds(
        &run.table("ogives_at_age.csv")[0],
        &[("a50", "11.609"), ("a50_se", "0.569")],
    );
}
