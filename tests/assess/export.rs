//! `ccam export`.

use super::{DEMO, Ran, assert_mentions, run};
use crate::support::number;
use approx::assert_relative_eq;
use ccam_data::YearAge;
use ccam_data::stock::Landings;
use ccam_fit::{Fit, Quantity};
use std::sync::LazyLock;

const SAG: &str = "--stock-code mac.27 --contact a@example.org";

/// The demo's fit, with `discards.json`: the same with a quarter of the fish discarded, at half the weight.
static FITTED: LazyLock<Ran> = LazyLock::new(|| {
    let ran = run(
        "fit",
        DEMO,
        "--no-report --starts 1 --set first_year=1995",
        0,
    );
    let (mut fit, mut landings) = (ran.fit(), Landings::default());
    let weight = &fit.stock.fleets[0].weight;
    let times = |factor: f64| {
        YearAge::from_fn(weight.years(), weight.ages(), |year, age| {
            factor * weight[(year, age)]
        })
    };
    landings.share = YearAge::filled(weight.years(), weight.ages(), 0.75);
    (landings.weight, landings.discard_weight) = (times(3.5 / 3.0), times(0.5));
    fit.stock.fleets[0].landings = Some(landings);
    std::fs::write(ran.path("discards.json"), fit.to_json().unwrap()).unwrap();
    ran
});

fn last(fit: &Fit, quantity: Quantity) -> ccam_fit::Estimate {
    fit.series(quantity)[fit.stock.years - 1].unwrap()
}

/// The text of each element of a name, as an XML parser reads it.
fn elements(xml: &str, name: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(xml).unwrap();
    let named = document
        .descendants()
        .filter(|node| node.has_tag_name(name));
    named.map(|node| node.text().unwrap().to_owned()).collect()
}

#[test]
fn the_xml_has_the_fit_its_points_and_its_peels_and_keeps_text_as_text() {
    let (fit, folder) = (FITTED.fit(), tempfile::tempdir().unwrap());
    let advice = folder.path().join("advice.toml");
    std::fs::write(&advice, "[ices]\npoints_file = 'points.csv'\nblim = 70000").unwrap();
    std::fs::write(
        folder.path().join("points.csv"),
        "name,estimate\nfmsy,0.00003\nblim,1\n",
    )
    .unwrap();
    let flags = format!(
        "{SAG} --peels 2 --points {} --field AssessmentComponent=<Æ&\"鱈>]]>",
        advice.display()
    );
    let xml = &run("export sag", FITTED.path("discards.json"), &flags, 0).files()["sag.xml"];
    for (name, text) in [
        ("AssessmentComponent", "<Æ&\"鱈>]]>"),
        ("Blim", "70000"),
        ("FMSY", "0.00003"),
        ("RetroAssessment", "2"),
        ("RecruitmentUnits", "NE3"),
    ] {
        assert_eq!(elements(xml, name), [text]);
    }
    assert!(elements(xml, "Bpa").is_empty() && xml.find("<FMSY>") < xml.find("<Blim>"));
    let latest = |name| elements(xml, name).pop().unwrap().parse::<f64>().unwrap();
    assert_eq!(elements(xml, "Year").len(), fit.stock.years);
    let ssb = last(&fit, Quantity::Ssb);
    assert_relative_eq!(latest("StockSize"), ssb.value, max_relative = 1e-6);
    assert_relative_eq!(
        latest("High_StockSize"),
        ssb.interval().unwrap().1,
        max_relative = 1e-6
    );
    assert_relative_eq!(
        latest("Discards"),
        latest("Catches") / 8.0,
        max_relative = 1e-5
    );
    assert_relative_eq!(
        latest("FishingPressure_Landings"),
        0.75 * last(&fit, Quantity::Fbar).value,
        max_relative = 1e-6
    );
    let errors = (1..=2).map(|years| {
        let peel = ccam_fit::fit(
            &fit.stock.peeled(years).unwrap(),
            &ccam_fit::FitOptions::warm(&fit),
        )
        .unwrap();
        last(&peel, Quantity::Ssb).value
            / fit.series(Quantity::Ssb)[peel.stock.years - 1]
                .unwrap()
                .value
            - 1.0
    });
    assert_relative_eq!(latest("SSBrho"), errors.sum::<f64>() / 2.0, epsilon = 1e-3);
}

#[test]
fn a_wrong_field_is_refused_by_name() {
    for (field, words) in [
        ("Blimm=1", ["Blimm", "Blim"]),
        ("Blim=0,5", ["Blim", "decimal point"]),
        ("StockSizeUnits=", ["need StockSizeUnits", "--field"]),
        ("Purpose", ["Purpose", "NAME=VALUE"]),
    ] {
        assert_mentions(
            &run(
                "export sag",
                FITTED.path("fit.json"),
                &format!("{SAG} --field {field}"),
                1,
            )
            .stderr,
            &words,
        );
    }
    assert_mentions(
        &run("export openmse", FITTED.path("fit.json"), "--draws 1", 1).stderr,
        &["--draws from 2"],
    );
}

#[test]
fn the_slots_of_an_flstock_give_the_fit_by_flrs_equations() {
    let (fit, ran) = (
        FITTED.fit(),
        run("export flstock", FITTED.path("discards.json"), "", 0),
    );
    let (rows, year) = (ran.table("flstock.csv"), fit.stock.last_year().to_string());
    let slot = |name: &str| {
        Vec::from_iter(
            rows.iter()
                .filter(|row| row["slot"] == name && row["year"] == year)
                .map(|row| number(row, "data")),
        )
    };
    let [n, f, m, mature, weight, f_share, m_share] = [
        "stock.n",
        "harvest",
        "m",
        "mat",
        "stock.wt",
        "harvest.spwn",
        "m.spwn",
    ]
    .map(slot);
    let ssb = (0..n.len()).map(|age| {
        n[age] * (-f[age] * f_share[age] - m[age] * m_share[age]).exp() * mature[age] * weight[age]
    });
    assert_relative_eq!(
        ssb.sum::<f64>(),
        last(&fit, Quantity::Ssb).value,
        max_relative = 1e-12
    );
    assert_relative_eq!(
        slot("catch")[0],
        last(&fit, Quantity::Catch).value,
        max_relative = 1e-12
    );
    assert_relative_eq!(
        slot("landings")[0] + slot("discards")[0],
        slot("catch")[0],
        max_relative = 1e-12
    );
    assert_relative_eq!(
        slot("discards.n")[2],
        slot("catch.n")[2] / 4.0,
        max_relative = 1e-12
    );
    assert_eq!(rows.len(), fit.stock.years * (13 * fit.stock.ages + 4));
    let range = Vec::from_iter(
        ran.table("flstock_range.csv")
            .iter()
            .map(|row| number(row, "value") as usize),
    );
    let age = |position: usize| fit.stock.first_age + position;
    assert_eq!(
        [range[2], range[5], range[6]],
        [
            fit.stock.ages - 1,
            fit.stock.fbar_ages.0,
            fit.stock.fbar_ages.1
        ]
        .map(age)
    );

    let observed = run(
        "export flstock",
        FITTED.path("fit.json"),
        "--observed-catch",
        0,
    )
    .table("flstock.csv");
    let first = observed
        .iter()
        .find(|row| row["slot"] == "catch.n")
        .unwrap();
    assert_eq!(number(first, "data"), fit.stock.fleets[0].numbers[(0, 0)]);
}

#[test]
fn the_draws_for_openmse_start_at_age_0_and_have_the_errors_of_the_fit() {
    const DRAWS: usize = 400;
    let (fit, ran) = (
        FITTED.fit(),
        run(
            "export openmse",
            FITTED.path("fit.json"),
            &format!("--draws {DRAWS}"),
            0,
        ),
    );
    assert_mentions(&ran.stderr, &["without the errors of survival"]);
    let (rows, stock) = (ran.table("openmse.csv"), &fit.stock);
    let ages = stock.first_age + stock.ages;
    assert_eq!(
        (stock.first_age, rows.len()),
        (1, DRAWS * stock.years * ages)
    );
    assert_eq!(number(&rows[0], "naa"), number(&rows[ages + 1], "naa"));
    for year in [3, stock.years - 1] {
        let cells = rows
            .chunks(stock.years * ages)
            .map(|draw| &draw[year * ages..][..ages]);
        let (low, high) = (1 + stock.fbar_ages.0, 1 + stock.fbar_ages.1);
        let logs = cells.map(|ages| {
            [
                number(&ages[1], "naa").ln(),
                (ages[low..=high]
                    .iter()
                    .map(|age| number(age, "faa"))
                    .sum::<f64>()
                    / (high + 1 - low) as f64)
                    .ln(),
            ]
        });
        let logs: Vec<_> = logs.collect();
        for (column, quantity) in [Quantity::Recruits, Quantity::Fbar].into_iter().enumerate() {
            let fitted = fit.series(quantity)[year].unwrap();
            let square = logs
                .iter()
                .map(|logs| (logs[column] - fitted.value.ln()).powi(2));
            assert_relative_eq!(
                (square.sum::<f64>() / DRAWS as f64).sqrt(),
                fitted.log_se.unwrap(),
                max_relative = 0.15
            );
        }
    }
}
