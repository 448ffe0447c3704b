//! The egg index, against Smith et al. (2021), the assessment of Atlantic mackerel in 2020.

use super::{Prepared, holds, prepare, real, rounds_to};
use crate::support::{Row, number, read_csv, shared};

const MEAN: &str = "method = 'mean'\n";

#[track_caller]
fn index(settings: &str, tows: &str, others: &[(&str, &str)], status: i32) -> Prepared {
    let files = [&[("tows.csv", tows)], others].concat();
    prepare(
        "egg-index",
        &format!("tows.file = 'tows.csv'\n{settings}"),
        &files,
        status,
    )
}

#[test]
fn the_index_of_2014_to_2018_follows_from_dep_and_the_spawning_share() {
    let years = "year,day,dep,share\n2014,170,19.0,0.038\n2015,170,20.36743,0.0355965\n\
                 2016,170,15.25688,0.02246983\n2017,170,22.72847,0.01993957\n2018,172,25.8513,0.04631069\n";
    let run = index("method = 'mean'\nspawning.file = 'tows.csv'", years, &[], 0);
    let printed = ["34.725", "39.738", "47.156", "79.164", "38.768"];
    for (year, printed) in (2014..).zip(printed) {
        holds(
            &run.row("egg_index.csv", "year", year),
            &[("egg_production", printed)],
        );
    }
}

#[test]
fn the_spawning_share_and_season() {
    let years = "year,day,dep,b,x0\n1979,166.5,1,14.4975,177.8867\n2018,172,1,35,169\n";
    let run = index(
        "method = 'mean'\nspawning.file = 'tows.csv'\nseason_tail = 0.025",
        years,
        &[],
        0,
    );
    let surveys = run.table("egg_surveys.csv");
    holds(
        &surveys[0],
        &[
            ("season_start", "138.2"),
            ("season_peak", "176.2"),
            ("season_end", "229.0"),
        ],
    );
    holds(&surveys[1], &[("share", "0.04631")]);
}

#[test]
fn the_gsi_curve_is_recovered_from_gonads() {
    let gsi = |day: f64| 0.5 + 12.0 / (1.0 + (day / 169.0).powf(35.0));
    let fish = (140..210).map(|day| format!("2018,{day},{},400\n", 4.0 * gsi(day.into())));
    let gonads = format!("year,day,gonad,weight\n{}", String::from_iter(fish));
    let settings = "method = 'mean'\ngonads.file = 'gonads.csv'";
    let run = index(
        settings,
        "year,day,dep\n2018,172,1\n2019,172,1\n",
        &[("gonads.csv", &gonads)],
        0,
    );
    let curve = [
        ("b", "35.000"),
        ("x0", "169.000"),
        ("y0", "0.500"),
        ("a", "12.000"),
        ("share", "0.04631"),
    ];
    holds(&run.table("egg_surveys.csv")[0], &curve);
    run.says("2019: there is no index");
    assert_eq!(run.row("egg_index.csv", "year", 2019)["egg_production"], "");
}

#[test]
fn incubation_times() {
    let tows = "year,day,density,temperature\n2018,170,1,15.2\n2018,170,1,8.8\n2018,170,1,11.77\n2018,170,1,6.54\n";
    let stations = index(MEAN, tows, &[], 0).table("egg_stations.csv");
    for (position, hours) in ["29.33", "70.71", "44.28", "114.04"]
        .into_iter()
        .enumerate()
    {
        rounds_to(24.0 / number(&stations[position], "dep"), hours);
    }
}

#[test]
fn a_worked_tow() {
    let tow = "year,day,stage1,stage5,fraction,volume_m3,depth_m,temperature\n2018,172,98,25,0.125,304,51,9.64\n";
    let run = index(
        "method = 'mean'\nincubation = { intercept = 7.759, slope = -1.614 }",
        tow,
        &[],
        0,
    );
    holds(
        &run.table("egg_stations.csv")[0],
        &[("density", "165.0789"), ("dep", "65.5409")],
    );
}

fn krige(tows: &str) -> Prepared {
    let settings = "variogram = { nugget = 100, sill = 900, range = 100 }\ngrid.file = 'grid.csv'\n\
                    spawning = { file = 'grid.csv', where = { x = 10, y = 10 }, constants = { year = 2018, share = 0.05 } }";
    let grid = ("grid.csv", "x,y\n10,10\n20,10\n10,20\n20,20\n");
    index(
        settings,
        &format!("year,day,station,x,y,dep\n{tows}"),
        &[grid],
        0,
    )
}

#[test]
fn a_worked_kriging() {
    let run = krige("2018,170,a,0,0,10\n2018,170,b,40,0,30\n2018,170,c,0,30,80\n");
    for (station, weight) in [("a", "0.317807"), ("b", "0.299114"), ("c", "0.383079")] {
        holds(
            &run.row("egg_stations.csv", "station", station),
            &[("weight", weight)],
        );
    }
    // The standard error is sqrt(220.485) x 6.945e10 / 0.05 / 1e12.
    let survey = [
        ("dep", "42.79784"),
        ("dep_variance", "220.4850"),
        ("se", "20.625"),
    ];
    holds(&run.table("egg_surveys.csv")[0], &survey);
}

#[test]
fn tows_that_share_a_name_or_a_place_are_one_station() {
    let run = krige(
        "2018,170,a,0,0,5\n2018,170,a,0,0,15\n2018,170,b,40,0,20\n2018,170,b2,40,0,40\n2018,170,c,0,30,80\n",
    );
    run.says("repeated tows were averaged at 2 stations");
    holds(
        &run.table("egg_surveys.csv")[0],
        &[("stations", "3"), ("dep", "42.79784")],
    );
}

#[test]
fn a_missing_temperature_takes_the_surveys_mean_and_a_freezing_one_is_refused() {
    let tows = |last| {
        format!("year,day,density,temperature\n2018,170,1,7.8\n2018,170,1,9.8\n2018,170,1,{last}\n")
    };
    let run = index(MEAN, &tows(""), &[], 0);
    run.says("1 row with no temperature");
    rounds_to(
        24.0 / number(&run.table("egg_stations.csv")[2], "dep"),
        "70.71",
    );
    for degrees in ["0", "-0.4"] {
        index(MEAN, &tows(degrees), &[], 1)
            .says("tows.csv: line 4")
            .says("above 0 °C");
    }
}

fn published() -> Vec<Row> {
    read_csv(shared("data/egg-survey/annual.csv"))
}

/// Each of our surveys that has these columns in both, with the published row.
fn paired(run: &Prepared, ours: &str, theirs: &str) -> Vec<(i32, f64, f64)> {
    let published = published();
    let pair = |survey: &Row| {
        let row = published.iter().find(|row| row["year"] == survey["year"])?;
        Some((
            survey["year"].parse().ok()?,
            survey[ours].parse().ok()?,
            row[theirs].parse().ok()?,
        ))
    };
    run.table("egg_surveys.csv")
        .iter()
        .filter_map(pair)
        .collect()
}

fn from_annual_means(spawning_columns: &str) -> Prepared {
    let file = real("egg-survey/annual.csv");
    let settings = format!(
        "{MEAN}tows = {{ file = {file}, columns = {{ day = 'median_day', dep = 'mean_dep' }} }}\n\
         spawning = {{ file = {file}, columns = {{ {spawning_columns} }} }}"
    );
    prepare("egg-index", &settings, &[], 0)
}

#[test]
#[ignore = "needs ../shared"]
fn the_plain_mean_gives_the_published_index_within_11_percent() {
    let years = paired(
        &from_annual_means("share = 'spawning_fraction'"),
        "egg_production",
        "tep_1e12",
    );
    assert!(years.len() > 30);
    for (year, ours, theirs) in years {
        assert!(
            (ours / theirs - 1.0).abs() < 0.11,
            "{year}: {ours} against {theirs}"
        );
    }
    // The series that this is held to is the one whose means the paper gives.
    let mean = |years: std::ops::RangeInclusive<f64>| {
        let within = published()
            .into_iter()
            .filter(|row| years.contains(&number(row, "year")));
        let values: Vec<f64> = within.flat_map(|row| row["tep_1e12"].parse()).collect();
        values.iter().sum::<f64>() / values.len() as f64
    };
    let [early, middle, late, lowest] = [
        1979.0..=1994.0,
        1996.0..=1998.0,
        2005.0..=2019.0,
        2012.0..=2012.0,
    ]
    .map(mean);
    for (value, printed) in [
        (early, "513.0"),
        (middle, "63.3"),
        (late, "47.1"),
        (middle / early, "0.12"),
        (lowest / early, "0.02"),
    ] {
        rounds_to(value, printed);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_published_curves_give_the_published_shares_within_5_percent() {
    let years = paired(
        &from_annual_means("b = 'gsi_b', x0 = 'gsi_x0'"),
        "share",
        "spawning_fraction",
    );
    assert!(years.len() > 30);
    let outside = years
        .iter()
        .filter(|(_, ours, theirs)| (ours / theirs - 1.0).abs() > 0.05);
    // 1991 was adjusted by hand, and the survey of 2006 was rejected.
    assert_eq!(Vec::from_iter(outside.map(|year| year.0)), [1991, 2006]);
}

#[test]
#[ignore = "needs ../shared"]
fn station_densities_give_the_published_mean_and_sd() {
    let file = real("egg-survey/station_density_1979_2013.csv");
    let settings =
        format!("{MEAN}tows = {{ file = {file}, columns.dep = 'density', constants.day = 170 }}");
    let run = prepare("egg-index", &settings, &[], 0);
    holds(
        &run.row("egg_surveys.csv", "year", 1979),
        &[("mean_dep", "207.3"), ("sd_dep", "313.3")],
    );
    holds(
        &run.row("egg_surveys.csv", "year", 2013),
        &[("mean_dep", "50.7"), ("sd_dep", "86.2")],
    );
    for (ours, theirs) in [("mean_dep", "mean_density"), ("sd_dep", "sd_density")] {
        let years = paired(&run, ours, theirs);
        assert_eq!(years.len(), 28);
        let differ = years
            .iter()
            .filter(|(year, ours, theirs)| *year != 2011 && (ours - theirs).abs() > 0.1);
        assert_eq!(Vec::from_iter(differ), [&(0, 0.0, 0.0); 0]);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_tows_give_the_kriged_means() {
    let (tows, variograms) = (
        real("egg-survey/tows.csv"),
        real("egg-survey/variograms.csv"),
    );
    // DFO's ranges are in km up to 2013, and in metres from 2015.
    for (year, km, mean) in [
        (2012, 1.0, 3.75),
        (2015, 1e-3, 22.1),
        (2017, 1e-3, 22.9),
        (2018, 1e-3, 28.2),
    ] {
        let settings = format!(
            "eggs = 'density'\nincubation = {{ intercept = 7.759, slope = -1.614 }}\n\
             tows = {{ file = {tows}, where.year = {year}, columns.temperature = 'temp_used' }}\n\
             variograms = {{ file = {variograms}, where.year = {year}, times.range = {km} }}"
        );
        let survey = &prepare("egg-index", &settings, &[], 0).table("egg_surveys.csv")[0];
        // These means are approximate: they move with the origin of the lattice.
        approx::assert_relative_eq!(number(survey, "dep"), mean, max_relative = 0.02);
    }
}
