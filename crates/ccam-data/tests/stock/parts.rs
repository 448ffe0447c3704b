//! The optional parts of a model: read, written, peeled, lengthened and refused.

use crate::support::{assert_refused, bare, in_repository};
use ccam_data::stock::CatchLikelihood;
use ccam_data::{Files, ReadOptions, Result, Settings, Stock};

fn with(set: &[&str], files: &[(&str, &str)]) -> Result<Stock> {
    let options = ReadOptions {
        data_dir: None,
        set: set.iter().map(|text| text.to_string()).collect(),
    };
    let mut settings = Settings::read(in_repository("fixtures/parts/stock.toml"), &options)?;
    files
        .iter()
        .for_each(|(name, text)| settings.add_file(*name, *text));
    Stock::from_settings(&settings).map(bare)
}

fn stock() -> Stock {
    with(&[], &[]).unwrap()
}

fn read_back(stock: &Stock) -> Stock {
    let files = stock.to_files("");
    bare(Stock::parse(&files[0].1, Files::in_memory(files[1..].to_vec())).unwrap())
}

#[test]
fn the_settings_reach_their_parts() {
    let stock = stock();
    let CatchLikelihood::Lognormal { errors, .. } = &stock.fleets[0].likelihood else {
        panic!("expected a lognormal catch")
    };
    let options = &errors.options;
    assert_eq!(Vec::from_iter(options.given_correlations.keys()), [&2, &3]);
    assert_eq!(options.given_correlations[&2][(2, 0)], 0.25);
    assert_eq!(options.extra_sd.len(), 3 * 2 + 5);
    assert_eq!(options.variance_links.iter().flatten().count(), 3);
    let weights = &stock.indices[1]
        .errors
        .options
        .weights
        .as_ref()
        .unwrap()
        .values;
    assert_eq!(
        [weights[(5, 1)], weights[(6, 0)], weights[(7, 0)]],
        [2.0, 3.0, 0.5]
    );
    assert!(weights[(6, 1)].is_nan());
    let landings = stock.fleets[0].landings.as_ref().unwrap();
    assert_eq!(
        (landings.share[(0, 1)], &landings.weight),
        (0.7, &stock.fleets[0].weight)
    );
    // Age 7 lies in the plus group.
    let record = stock.tags[0].records[2];
    assert_eq!((record.year, record.age, record.recaptured), (1, 4, 31.0));
    assert_eq!(stock.fleet_sums[0].fleets, [0, 1]);
    assert!(stock.has_catch(1, 0) && !stock.fleets[1].has_catch(0));
    assert!(!stock.parameter_names().contains("log_sd_f_net"));
}

#[test]
fn every_part_is_written_and_read_back() {
    let stock = stock();
    assert_eq!(read_back(&stock), stock);
    let periods = [
        "recruitment.depensation=",
        "recruitment.model=mean",
        "recruitment.new_mean_from=[2004, 2007]",
    ];
    let stock = with(&periods, &[]).unwrap();
    assert_eq!(read_back(&stock), stock);
    assert_eq!(stock.peeled(2).unwrap().recruitment.periods.len(), 1);
}

#[test]
fn a_peel_and_an_added_year_keep_every_part_whole() {
    let stock = stock();
    let peeled = stock.peeled(2).unwrap();
    peeled.validate().unwrap();
    let observed_years = |stock: &Stock| {
        stock
            .biology
            .processes
            .maturity
            .as_ref()
            .unwrap()
            .observed
            .years()
    };
    assert_eq!((observed_years(&stock), observed_years(&peeled)), (8, 6));
    let last_recapture = |stock: &Stock| {
        stock.tags[0]
            .records
            .iter()
            .map(|tag| tag.recapture_year)
            .max()
    };
    assert_eq!(
        (last_recapture(&stock), last_recapture(&peeled)),
        (Some(2008), Some(2006))
    );
    assert!(!peeled.parameter_names().contains("log_sd_odd"));
    assert!(
        !peeled
            .parameter_names()
            .contains("log_extra_sd_catch_trawl_2")
    );

    let mut longer = stock.clone();
    let year = longer.push_year();
    longer.validate().unwrap();
    assert_eq!(observed_years(&longer), 9);
    assert_eq!(
        longer.fleets[0].landings.as_ref().unwrap().share[(year, 0)],
        0.2
    );
}

#[test]
fn a_shared_parameter_outlives_the_index_that_named_it() {
    let set = [
        "shared.log_sd_index_survey=log_sd_index_effort",
        "fixed.log_sd_index_effort=-1",
    ];
    let without = with(&set, &[]).unwrap().without_index(3).unwrap();
    without.validate().unwrap();
    assert_eq!(without.fixed["log_sd_index_survey"], -1.0);
}

#[test]
fn an_sd_that_given_variances_replace_is_not_fitted() {
    let set = [
        "index.effort.errors.relative_weights=",
        "index.effort.errors.variances=0.1",
    ];
    assert!(
        with(&set, &[])
            .unwrap()
            .fixed
            .contains_key("log_sd_index_effort")
    );
    assert!(stock().fixed.is_empty());
}

#[test]
fn a_fitted_table_may_have_gaps() {
    let table = (
        "mo.csv",
        "year,1,2,3,4,5\n2002,0,NA,0.8,1,1\n2003,0,0.4,NA,1,1\n",
    );
    let biology = with(&["biology.maturity=mo.csv"], &[table])
        .unwrap()
        .biology;
    assert_eq!(biology.processes.maturity.unwrap().observed.years(), 3);
    assert_eq!(
        [biology.maturity.row(0), biology.maturity.row(7)],
        [[0.0, 0.4, 0.8, 1.0, 1.0]; 2]
    );
}

#[test]
fn what_cannot_work_is_refused_by_name() {
    let cases: [(&str, &[&str]); 11] = [
        (
            "fleet.net.catch.errors={ distribution = 'additive-logistic-normal' }",
            &["fleet_sum.unsplit", "fleet net are not lognormal"],
        ),
        (
            "fleet_sum.1.fleets=['trawl', 'nett']",
            &["no fleet `nett`", "`net`"],
        ),
        (
            "fleet_sum.1.fleets=['net']",
            &["2001, age 1", "none of its fleets"],
        ),
        (
            "index.survey.errors.heavy_tails=0.1",
            &["heavy_tails", "no effect"],
        ),
        (
            "index.survey.sd_groups=[[1, 2, 3, 4], [5]]",
            &["oldest age has no SD"],
        ),
        (
            "index.landings.sd_groups=log_sd_own",
            &["no effect on a total"],
        ),
        (
            "index.acoustic.errors=",
            &["weighted.dat", "#'@weight block"],
        ),
        ("index.effort.errors.relative_weights=0", &["above 0"]),
        (
            "shared.log_sd_catch_net=log_sd_survival",
            &["itself made one"],
        ),
        ("fixed.log_sd_f_net=-1", &["Set log_sd_catch_net instead"]),
        (
            "fleet.trawl.catch.landings.share=1.5",
            &["a share from 0 to 1"],
        ),
    ];
    for (change, words) in cases {
        assert_refused(with(&[change], &[]), words);
    }
    let correlations = |rows: &str| {
        let text = format!("year,age,other_age,correlation\n{rows}");
        with(
            &["index.acoustic.errors.correlations=c.csv"],
            &[("c.csv", &text)],
        )
    };
    assert_refused(
        correlations("2006,1,2,1.5\n"),
        &["c.csv", "not positive definite"],
    );
    assert_refused(
        correlations("2006,1,1,1\n"),
        &["no correlation of ages 1 and 2"],
    );
    assert_refused(
        correlations("2006,1,3,0.5\n"),
        &["line 2", "an observed age, 1-2"],
    );
    assert_refused(correlations(""), &["no records"]);
    let tags =
        "release_year,release_age,recapture_year,released,scanned,recaptured\n2003,2,2004,0,5,1\n";
    assert_refused(
        with(&["tags.1.records=t.csv"], &[("t.csv", tags)]),
        &["t.csv", "line 2", "above 0"],
    );
}
