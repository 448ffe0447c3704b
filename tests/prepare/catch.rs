//! Catch at age: worked values, borrowing, and the fate of every row.

use super::{Prepared, holds, prepare, real, rounds_to};
use crate::support::number;

/// Weight is length / 1000, so fish of 300 and 500 mm weigh 0.3 and 0.5 kg.
const SETTINGS: &str = "
first_age = 2
plus_age = 3
weight_length = { c = -6.907755278982137, b = 1 }
landings.file = 'landings.csv'
lengths.file = 'lengths.csv'
ages.file = 'ages.csv'
";
const GROUPS: &str = "
similar_gears = [['seine', 'trap']]
neighbouring_divisions = [['4T', '4R']]
neighbouring_quarters = [[1, 2]]
";
const LENGTHS: &str = "2020,2,4T,seine,a,300,60\n2020,2,4T,seine,b,500,40\n";
const AGES: &str = "2020,2,4T,seine,a,300,2,3\n2020,2,4T,seine,a,300,3,1\n\
                    2020,2,4T,seine,b,500,2,1\n2020,2,4T,seine,b,500,3,4\n";
const LANDINGS: &str = "2020,2,4T,seine,76000\n";

#[track_caller]
fn raise(settings: &str, [landings, lengths, ages]: [&str; 3], status: i32) -> Prepared {
    let table = |columns, rows| format!("year,quarter,division,gear,{columns}\n{rows}");
    let files = [
        ("landings.csv", &*table("landings", landings)),
        ("lengths.csv", &table("sample,length,count", lengths)),
        ("ages.csv", &table("sample,length,age,count", ages)),
    ];
    prepare(
        "catch-at-age",
        &format!("{SETTINGS}{settings}"),
        &files,
        status,
    )
}

#[test]
fn a_worked_stratum() {
    let run = raise("", [LANDINGS, LENGTHS, AGES], 0);
    holds(
        &run.table("borrowing.csv")[0],
        &[("raising_factor", "2000.000")],
    );
    holds(
        &run.table("catch_numbers.csv")[0],
        &[("2", "106000.000"), ("3", "94000.000")],
    );
    holds(
        &run.table("catch_weight.csv")[0],
        &[("2", "0.330189"), ("3", "0.436170")],
    );
}

#[test]
fn each_stratum_borrows_no_further_than_it_must() {
    let steps = [
        ("2,4T,seine", "own"),
        ("2,4T,trap", "similar gears"),
        ("2,4R,trap", "neighbouring divisions"),
        ("1,4R,seine", "neighbouring quarters"),
        ("3,4T,seine", "whole year"),
        ("2,4T,gillnet", "whole year"),
    ];
    let landings = steps
        .map(|(stratum, _)| format!("2020,{stratum},76000\n"))
        .concat();
    let run = raise(GROUPS, [&landings, LENGTHS, AGES], 0);
    let borrowing = run.table("borrowing.csv");
    assert_eq!(borrowing.len(), steps.len());
    for row in borrowing {
        let stratum = format!("{},{},{}", row["quarter"], row["division"], row["gear"]);
        let step = steps.iter().find(|step| step.0 == stratum).unwrap().1;
        assert_eq!(
            [&row["length_step"], &row["age_step"]],
            [step; 2],
            "{stratum}"
        );
    }
    holds(
        &run.table("catch_numbers.csv")[0],
        &[("2", "636000.000"), ("3", "564000.000")],
    );
}

#[test]
fn a_class_with_no_aged_fish_takes_a_wider_key_and_then_the_nearest_class() {
    let lengths = format!("{LENGTHS}2020,2,4T,seine,b,400,10\n2020,2,4T,seine,b,310,20\n");
    let ages = format!("{AGES}2020,2,4T,trap,c,400,3,1\n");
    let run = raise(GROUPS, ["2020,2,4T,seine,48.2\n", &lengths, &ages], 0);
    let fish = [
        ("fish_aged_by_wider_key", "10"),
        ("fish_aged_by_nearest_class", "20"),
    ];
    holds(&run.table("borrowing.csv")[0], &fish);
    // The landings are the weight of the sample, so the catch is the 130 measured fish.
    holds(
        &run.table("catch_numbers.csv")[0],
        &[("2", "68.000"), ("3", "62.000")],
    );
}

#[test]
fn aged_fish_stand_in_for_missing_lengths() {
    let landings = format!("{LANDINGS}2021,2,4T,seine,3.7\n");
    let ages = format!("{AGES}{}", AGES.replace("2020", "2021"));
    let run = raise("", [&landings, LENGTHS, &ages], 0);
    assert_eq!(
        run.row("borrowing.csv", "year", 2021)["aged_fish_as_lengths"],
        "true"
    );
    holds(
        &run.row("catch_numbers.csv", "year", 2021),
        &[("2", "4.000"), ("3", "5.000")],
    );
}

#[test]
fn a_stratum_with_nothing_to_borrow_is_refused_by_name() {
    let landings = format!("{LANDINGS}2021,3,4R,trap,500\n");
    raise("", [&landings, LENGTHS, AGES], 1).says("nothing to borrow (2021 Q3 4R trap)");
}

#[test]
fn every_row_that_is_not_used_as_it_stands_is_counted_and_warned_of() {
    let landings = format!("{LANDINGS}2020,2,4T,,38000\n");
    let lengths = format!("{LENGTHS}2020,2,4T,seine,b,,7\n2019,2,4T,seine,z,300,11\n");
    let ages = format!("{AGES}2020,2,4T,seine,a,300,,2\n2020,2,4T,seine,a,200,1,1\n");
    let run = raise("", [&landings, &lengths, &ages], 0);
    run.says("lengths.csv: 1 row left out: no length (first on line 4)")
        .says("ages.csv: 1 row left out of the age-length key: no age")
        .says("1 row younger than `first_age`")
        .says("11 measured fish are from strata that have no landings");
    let tally = run.row("catch_at_age_rows.csv", "treatment", "left out: no length");
    holds(&tally, &[("rows", "1"), ("first_line", "4")]);
    holds(&run.table("catch_numbers.csv")[0], &[("2", "159000.000")]);
}

#[test]
fn bad_cells_and_settings_are_named() {
    raise(
        "",
        ["2020,2,4T,seine,-5\n2020,7,4T,seine,\n", LENGTHS, AGES],
        1,
    )
    .says("landings.csv: line 2")
    .says("expected 0 or more, found -5")
    .says("the value is missing");
    raise(
        "ages.columns.lenght = 'length'",
        [LANDINGS, LENGTHS, AGES],
        1,
    )
    .says("length (taken as `lenght`)");
    raise("ages.times.lenght = 10", [LANDINGS, LENGTHS, AGES], 1).says("Did you mean `length`?");
    raise("ages.times.length = 0.1", [LANDINGS, LENGTHS, AGES], 1).says("their units differ");
}

#[test]
fn french_tables_with_other_headings_give_the_same_catch() {
    let files = [
        ("landings.csv", "Année;Débarq\n2020;76,0\n"),
        ("lengths.csv", "Année;LF;Nb\n2020;30,0;60\n2020;50,0;40\n"),
        (
            "ages.csv",
            "Année;length;Âge;count\n2020;300;2;3\n2020;300;3;1\n2020;500;2;1\n2020;500;3+;4\n",
        ),
    ];
    let mapping = "landings.columns.landings = 'Débarq'\nlandings.times.landings = 1000\n\
                   lengths.columns = { length = 'LF', count = 'Nb' }\nlengths.times.length = 10";
    let run = prepare("catch-at-age", &format!("{SETTINGS}{mapping}"), &files, 0);
    holds(
        &run.table("catch_numbers.csv")[0],
        &[("2", "106000.000"), ("3", "94000.000")],
    );
}

/// Raises one table of real fish to a single landing.
fn raise_real(settings: &str) -> Prepared {
    let settings = format!("landings.file = 'landings.csv'\n{settings}");
    prepare(
        "catch-at-age",
        &settings,
        &[("landings.csv", "year,landings\n2000,1000\n")],
        0,
    )
}

#[test]
#[ignore = "needs ../shared"]
fn the_snapper_key_of_quinn_and_deriso() {
    let table = format!(
        "{{ file = {}, constants.year = 2000 }}",
        real("catch-sampling/snapper_age_length.csv")
    );
    let run = raise_real(&format!(
        "lengths = {table}\nages = {table}\nplus_age = 16\nlength_class = 1\nweight_length = {{ c = -11, b = 3 }}"
    ));
    holds(
        &run.table("borrowing.csv")[0],
        &[("length_fish", "6724"), ("age_fish", "808")],
    );
    let numbers = &run.table("catch_numbers.csv")[0];
    let total: f64 = (1..=16).map(|age| number(numbers, &age.to_string())).sum();
    for (age, share) in [("5", "0.16245"), ("7", "0.15326"), ("16", "0.10168")] {
        rounds_to(number(numbers, age) / total, share);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn weight_at_length_of_mackerel() {
    let file = real("catch-sampling/mackerel_fecundity.csv");
    let run = raise_real(&format!(
        "ages = {{ file = {file}, constants.year = 2000 }}"
    ));
    let fit = [("c", "-10.439608"), ("b", "2.847693"), ("sd", "0.131566")];
    holds(&run.table("weight_at_length.csv")[0], &fit);
}
