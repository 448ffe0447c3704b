//! Stock files written for a SAM folder or a folder of data files.

use crate::saving::ENCODINGS;
use crate::support::{Folder, assert_refused, assert_says, bare, in_repository, shared};
use ccam_data::stock::{
    AgeCorrelation, CatchLikelihood, Fishing, Measure, RecruitmentModel, StepCorrelation,
};
use ccam_data::{Draft, Result, Stock};
use std::path::Path;

pub(crate) fn sam() -> Folder {
    Folder::copy_of(&in_repository("fixtures/sam"))
}

/// The stock of a draft that is written beside the folder, and the draft's notes.
pub(crate) fn drafted(
    folder: &Folder,
    draft: fn(&Path, &Path) -> Result<Draft>,
    set: &[&str],
) -> Result<(Stock, String)> {
    let inside = folder
        .0
        .iter()
        .map(|(name, bytes)| (format!("stock/{name}"), bytes.clone()));
    let root = Folder(inside.collect())
        .with("out/stock.toml", "")
        .on_disk();
    let draft = draft(&root.path().join("stock"), &root.path().join("out"))?;
    assert_says(&draft.text, &["data_dir = \"../stock\""]);
    let path = root.path().join("out/stock.toml");
    std::fs::write(&path, &draft.text).unwrap();
    let options = ccam_data::ReadOptions {
        data_dir: None,
        set: set.iter().map(|text| text.to_string()).collect(),
    };
    Ok((bare(Stock::read(path, &options)?), draft.notes.join("\n")))
}

pub(crate) fn import(folder: &Folder) -> Result<(Stock, String)> {
    drafted(folder, Draft::import_sam, &[])
}

pub(crate) fn renamed(folder: Folder, rename: impl Fn(&str) -> String) -> Folder {
    Folder(
        folder
            .0
            .into_iter()
            .map(|(name, bytes)| (rename(&name), bytes))
            .collect(),
    )
}

#[test]
fn every_entry_of_a_configuration_is_carried_over() {
    let (stock, notes) = import(&sam()).unwrap();
    assert_eq!(notes, "");
    assert_eq!(
        (
            stock.first_year,
            stock.last_year(),
            stock.fbar_ages,
            stock.recruitment.model
        ),
        (2001, 2021, (1, 3), RecruitmentModel::Mean)
    );
    let Fishing::AtAge {
        states,
        correlation: StepCorrelation::CompoundSymmetry(_),
        ..
    } = &stock.fleets[0].fishing
    else {
        panic!("expected F at age")
    };
    assert_eq!(*states, [0, 1, 2, 3, 3].map(Some));
    let CatchLikelihood::Lognormal { scaling, .. } = &stock.fleets[0].likelihood else {
        panic!("expected a lognormal catch")
    };
    let cells: Vec<_> = scaling
        .iter()
        .map(|cell| (stock.year(cell.year), cell.age, cell.parameter.as_str()))
        .collect();
    let (young, old) = ("log_scale_shared_1", "log_scale_2010_age3");
    assert_eq!(
        cells,
        [
            (2010, 0, young),
            (2010, 1, young),
            (2010, 2, old),
            (2010, 3, old),
            (2010, 4, old),
            (2011, 0, young),
            (2011, 1, young)
        ]
    );

    let [spring, autumn, larvae] = &stock.indices[..] else {
        panic!("expected three indices")
    };
    assert_eq!(
        spring.catchability,
        [1, 2, 3, 3].map(|age| format!("log_q_spring_trawl_age{age}"))
    );
    assert_eq!(
        spring.power,
        [Some("log_power_spring_trawl".into()), None, None, None]
    );
    assert_eq!(
        spring.errors.correlation,
        AgeCorrelation::Ar(vec!["log_distance_index_spring_trawl".into(); 3])
    );
    assert_eq!(spring.errors.sd[1..], autumn.errors.sd);
    assert_ne!(spring.errors.sd[0], spring.errors.sd[1]);
    assert_eq!(
        (autumn.measures, autumn.timing),
        (
            Measure::NumbersAtAge {
                first_age: 1,
                plus_group: true
            },
            0.75
        )
    );
    assert_eq!(larvae.measures, Measure::Ssb);
}

#[test]
fn a_state_takes_the_sd_of_its_first_age() {
    let (stock, _) = import(&sam().edit(
        "model.cfg",
        "$keyVarF\n  0  0  0  0  0",
        "$keyVarF\n  0  0  0  1  0",
    ))
    .unwrap();
    let Fishing::AtAge { sd, .. } = &stock.fleets[0].fishing else {
        panic!("expected F at age")
    };
    assert_eq!(*sd, [1, 1, 1, 2].map(|group| format!("log_sd_f_{group}")));
}

#[test]
fn an_entry_that_only_other_recruitment_curves_read_changes_nothing() {
    let newer = sam().edit(
        "model.cfg",
        "$constRecBreaks",
        "$hockeyStickCurve\n#\n20\n$constRecBreaks",
    );
    assert_eq!(import(&newer).unwrap(), import(&sam()).unwrap());
}

#[test]
fn data_without_a_catchability_count_the_stock_absolutely() {
    let folder = sam()
        .edit("model.cfg", " -1  3  4  5 -1", " -1  3  4 -1 -1")
        .edit("model.cfg", "  6 -1 -1 -1 -1", " -1 -1 -1 -1 -1");
    let (stock, notes) = import(&folder).unwrap();
    assert_says(&notes, &["row 3 of $keyLogFpar", "row 4", "fixed at 1"]);
    assert_eq!(
        stock.indices[1].catchability,
        [
            "log_q_autumn_trawl_age2",
            "log_q_autumn_trawl_age3",
            "log_q_absolute"
        ]
    );
    assert_eq!(stock.indices[2].catchability, ["log_q_absolute"]);
    assert_eq!(stock.fixed["log_q_absolute"], 0.0);
}

#[test]
fn by_default_a_first_age_that_is_never_caught_is_not_fished() {
    let numbers = format!(
        "Catch\n1 2\n2001 2020\n1 5\n1\n{}",
        "0 40 30 20 10\n".repeat(20)
    );
    let mut folder = sam().with("cn.dat", numbers);
    folder.0.remove("model.cfg");
    let fishing = &import(&folder).unwrap().0.fleets[0].fishing;
    assert_eq!([0, 1].map(|age| fishing.catches(age)), [false, true]);
}

#[test]
fn prefixes_subfolders_and_windows_files_change_nothing() {
    let original = import(&sam()).unwrap();
    let prefixed = renamed(sam(), |name| {
        if name.ends_with(".dat") {
            format!("GOMCOD_{}", name.to_uppercase())
        } else {
            name.into()
        }
    });
    assert_eq!(import(&prefixed).unwrap(), original);
    let nested = renamed(sam(), |name| {
        format!(
            "{}/{name}",
            if name.ends_with(".dat") {
                "data"
            } else {
                "conf"
            }
        )
    });
    assert_eq!(import(&nested).unwrap(), original);
    for encoding in ENCODINGS {
        let text = format!("# Réglages\n{}", sam().text("model.cfg")).replace('\n', "\r\n");
        assert_eq!(
            import(&sam().with("model.cfg", encoding.encode(&text))).unwrap(),
            original,
            "{encoding:?}"
        );
    }
}

#[test]
fn an_option_that_cannot_be_honoured_is_named() {
    let cases = [
        (
            "$stockWeightModel\n 0",
            "$stockWeightModel\n 1",
            "$keyStockWeightMean: expected whole numbers",
        ),
        (
            "$constRecBreaks\n",
            "$newOption\n 3",
            "line 61: $newOption: ccam does not have this option",
        ),
        (
            "\"LN\" \"LN\"",
            "\"Dirichlet\" \"LN\"",
            "$obsLikelihoodFlag",
        ),
        (
            "$corFlag\n 1",
            "$corFlag\n 5",
            "$corFlag: ccam does not have option 5",
        ),
        (
            "Code\n 3",
            "Code\n 90",
            "$stockRecruitmentModelCode: ccam does not have option 90, a spline",
        ),
        (
            "Treat\n -1 -1 -1 0",
            "Treat\n -1 -1 -1 7",
            "$keyBiomassTreat: ccam does not have option 7",
        ),
        (
            "Treat\n -1 -1 -1 0",
            "Treat\n -1 -1 -1 -1",
            "survey larvae has no ages",
        ),
        (
            "  6 -1 -1 -1 -1\n",
            "",
            "$keyLogFpar: expected 4 rows of 5 values, found 3 rows",
        ),
        (
            " -1  2  2  2 -1",
            " -1  2 -1  2 -1",
            "row 3 has no key for age 3",
        ),
        ("  0  1  2  3  3", "  0  1  2  4  4", "without gaps"),
        (" 2010 2011", " 2010", "$keyScaledYears: expected 2 values"),
        ("$constRecBreaks", "$corFlag", "is also at line 13"),
    ];
    for (from, to, message) in cases {
        assert_refused(
            import(&sam().edit("model.cfg", from, to)),
            &["model.cfg", message],
        );
    }
    assert_refused(import(&sam().with("model.cfg", "")), &["no entries"]);
    assert_refused(
        import(&sam().with("cn.csv", "")),
        &["several files could hold the catch numbers: cn.csv, cn.dat"],
    );
}

#[test]
fn without_a_configuration_the_model_is_the_default_of_sam() {
    let mut folder = sam();
    folder.0.remove("model.cfg");
    let (stock, notes) = import(&folder).unwrap();
    assert_says(&notes, &["no model.cfg", "`fbar_ages` is a guess"]);
    let Fishing::AtAge {
        states,
        sd,
        correlation: StepCorrelation::Ar1(_),
    } = &stock.fleets[0].fishing
    else {
        panic!("expected AR1")
    };
    assert_eq!(
        (&states[..], &sd[..]),
        (
            &[0, 1, 2, 3, 3].map(Some)[..],
            &["log_sd_f"; 4].map(String::from)[..]
        )
    );
    assert_eq!(
        stock.indices[1].catchability,
        [2, 3, 3].map(|age| format!("log_q_autumn_trawl_age{age}"))
    );
    assert_eq!(stock.recruitment.model, RecruitmentModel::RandomWalk);
    assert_eq!(drafted(&folder, Draft::of_folder, &[]).unwrap().0, stock);
}

#[test]
fn an_index_file_gives_the_roles_by_order_or_else_by_type_code() {
    let (expected, _) = drafted(&sam(), Draft::of_folder, &[]).unwrap();
    let landings = format!("Landings\n1 1\n2001 2020\n1 5\n5\n{}", "1000\n".repeat(20));
    let folder = renamed(sam(), |name| name.replace(".dat", "1.txt")).with("la1.txt", landings);
    let whole =
        "Stock\n1\nla1.txt\nCN1.TXT\ncw1.txt\nsw1.txt\nnm1.txt\nmo1.txt\npf1.txt\npm1.txt\n";
    let miscoded = folder
        .clone()
        .edit("sw1.txt", "1 4", "1 2")
        .with("index.txt", whole);
    assert_eq!(
        drafted(&miscoded, Draft::of_folder, &[]).unwrap().0,
        expected
    );
    let short = folder.with("index.txt", whole.replace("nm1.txt\n", ""));
    let (stock, notes) = drafted(
        &short,
        Draft::of_folder,
        &["biology.natural_mortality=nm1.txt"],
    )
    .unwrap();
    assert_says(
        &notes,
        &["natural mortality is missing: index.txt lists no file of it"],
    );
    assert_eq!(stock, expected);
}

#[test]
#[ignore = "needs ../shared"]
fn published_folders_without_settings_become_stocks() {
    let herring = Folder::copy_of(&shared("north-sea-herring-index"));
    let (stock, notes) = drafted(
        &herring,
        Draft::of_folder,
        &["biology.natural_mortality=natmor.txt", "last_year=2016"],
    )
    .unwrap();
    assert_says(
        &notes,
        &[
            "natural mortality is missing",
            "natmor.txt",
            "`first_year` cuts the data at 1960",
        ],
    );
    assert_eq!(
        (
            stock.first_age,
            stock.ages,
            stock.indices.len(),
            stock.biology.m_before_spawning[(0, 0)]
        ),
        (0, 10, 4, 0.67)
    );

    let mackerel = Folder::copy_of(&shared("mackerel-2020"));
    let (stock, _) = drafted(
        &mackerel,
        Draft::of_folder,
        &["biology.natural_mortality=0.27"],
    )
    .unwrap();
    let published = mackerel.read(&[]).unwrap();
    assert_eq!(stock.fleets[0].total, published.fleets[0].total);
    assert_eq!(
        (stock.indices[0].measures, &stock.indices[0].values),
        (Measure::EggProduction, &published.indices[0].values)
    );
}

#[test]
fn a_first_draft_tells_what_it_guessed_or_left_out() {
    let mut folder = sam()
        .with("cpue.csv", "year,value,cv\n2001,5,0.1\n")
        .with("index_acoustic.csv", "year,t\n2001,5\n2002,6\n");
    folder.0.remove("pf.dat");
    let (stock, notes) = drafted(&folder, Draft::of_folder, &[]).unwrap();
    assert_says(
        &notes,
        &[
            "cpue.csv is left out",
            "index acoustic is a guess",
            "F before spawning, so it is 0",
            "model.cfg is not used",
        ],
    );
    assert_eq!(
        (stock.indices.len(), stock.indices[3].values[(1, 0)]),
        (4, 6.0)
    );
}

#[test]
fn what_sam_never_reads_changes_nothing() {
    let original = import(&sam()).unwrap().0;
    let cases = [
        (
            "  0  1  2  3  3",
            "  0  1  2  3  3  3",
            "spare columns at the end of $keyLogFsta",
        ),
        ("  3 -1 -1 -1 -1", "  3 -1 -1 -1 -1 -1\n -1 -1 -1 -1 -1", ""),
        ("  0  0  0 -1", "  0  0  0 -1 -1", ""),
        (
            " 0 1 1 1 1",
            " 0 1 1 1 1 2",
            "spare values at the end of $keyVarLogN",
        ),
        (
            "Treat\n -1 -1 -1 0",
            "Treat\n -1 -1 -1 0 10",
            "$keyBiomassTreat",
        ),
        (" 1 0 1 0", " 1 0 1 0 1", "$maxAgePlusGroup"),
        ("\"ID\" \"ID\"", "\"ID\" \"ID\" \"US\"", "$obsCorStruct"),
        (" 2010 2011", " 2010 2011 2012", "$keyScaledYears"),
        (
            "$obsLikelihoodFlag",
            "$obsLikelihoodFlag | Possible values are: \"LN\" \"ALN\"",
            "",
        ),
        (
            "Mean\n NA NA NA NA NA",
            "Mean\n 0 1 2 3 4",
            "$keyStockWeightMean has no effect",
        ),
        (
            "$constRecBreaks",
            "$keyMortalityObsVar\n 0 0 0 0 0\n$constRecBreaks",
            "$keyMortalityObsVar",
        ),
        (
            "\"AR\" \"ID\"",
            "\"AR\" \"AR\"",
            "row 3 of $keyCorObs has no key",
        ),
    ];
    for (from, to, note) in cases {
        let (stock, notes) = import(&sam().edit("model.cfg", from, to)).unwrap();
        assert_eq!(stock, original, "{to}");
        assert!(
            notes.contains(note) && notes.is_empty() == note.is_empty(),
            "{to}: {notes}"
        );
    }
    let lost_survey = sam().edit(
        "model.cfg",
        "  6 -1 -1 -1 -1\n",
        "  6 -1 -1 -1 -1\n  7 -1 -1 -1 -1\n",
    );
    assert_refused(
        import(&lost_survey),
        &["expected 4 rows of 5 values, found 5 rows"],
    );
}

#[test]
fn a_power_applies_only_to_the_indices_that_sam_gives_one() {
    let last_row = " -1 -1 -1 -1 -1\n$keyVarF";
    let powered = sam().edit("model.cfg", last_row, "  1 -1 -1 -1 -1\n$keyVarF");
    for (code, applies) in [(0, true), (1, false), (2, true), (5, false), (6, false)] {
        let folder = powered.clone().edit(
            "model.cfg",
            "Treat\n -1 -1 -1 0",
            &format!("Treat\n -1 -1 -1 {code}"),
        );
        let (stock, notes) = import(&folder).unwrap();
        assert_eq!(stock.indices[2].power[0].is_some(), applies, "{code}");
        assert_eq!(notes.contains("$keyQpow has no effect"), !applies, "{code}");
    }
}

#[test]
fn what_the_files_cannot_carry_is_refused_or_noted() {
    for (file, block, words) in [
        (
            "cn.dat",
            "#'@weight\n#' 1 1 1 1 2",
            "expected 20 rows of weights, found 1",
        ),
        ("survey.dat", "#' @cov\n#' 1", "SAM takes the correlations"),
    ] {
        let folder = sam().with(file, format!("{}{block}\n", sam().text(file)));
        assert_refused(import(&folder), &[file, words]);
    }
    let script = "attr(cn, \"weight\") <- w\n# attr(cn, \"cov\") <- v\nfit <- sam.fit(dat, conf, par, map = held)";
    let (_, notes) = import(&sam().with("model.R", script)).unwrap();
    assert_says(&notes, &["model.R seems to set weights", "`map`"]);
    assert!(!notes.contains("covariances"), "{notes}");
}

#[test]
fn a_folder_carries_the_further_options_weights_and_landings() {
    let options = "$constRecBreaks\n 2010.5\n$fracMixN\n 0.1\n$initState\n 1\n$keyXtraSd\n 2 2012 3 0\n\
        $matureModel\n 1\n$keyMatureMean\n 0 1 2 3 3\n";
    let block = |row: &str, rows| format!("#'@weight\n{}", format!("#' {row}\n").repeat(rows));
    let folder = sam()
        .edit("model.cfg", "$constRecBreaks\n", options)
        .edit("model.cfg", "$corFlag\n 1", "$corFlag\n 4")
        .edit(
            "model.cfg",
            "$fixVarToWeight\n 0",
            "$fixVarToWeight\n 1 0 0 0",
        )
        .edit("survey.dat", "Larvae", &(block("1 2 3", 15) + "Larvae"))
        .with(
            "cn.dat",
            sam().text("cn.dat").to_owned() + &block("0.1 NA NA NA 0.2", 20),
        )
        .with(
            "lf.dat",
            "Landed share\n1 2\n2001 2020\n1 5\n2\n0.2 0.8 1 1 1.0001\n",
        );
    let stock = import(&folder).unwrap().0;
    assert_eq!(
        stock.recruitment.periods[0].log_alpha,
        "log_alpha_from_2011"
    );
    assert_eq!(
        (stock.process.heavy_tails[4], stock.fixed["atanh_rho_f"]),
        (0.1, 0.99_f64.atanh())
    );
    assert_eq!(stock.fleets[0].steps.first_year_means.len(), 4);
    assert_eq!(
        stock.biology.processes.maturity.unwrap().means[4],
        "logit_mean_maturity_age4"
    );
    let extra = &stock.indices[0].errors.options.extra_sd[0];
    assert_eq!((extra.year, extra.column), (11, 2));
    let CatchLikelihood::Lognormal { errors, .. } = &stock.fleets[0].likelihood else {
        panic!("expected a lognormal catch")
    };
    let [catch, autumn] =
        [errors, &stock.indices[1].errors].map(|errors| errors.options.weights.clone().unwrap());
    assert_eq!((catch.are_variances, catch.values[(19, 4)]), (true, 0.2));
    assert_eq!(
        (autumn.are_variances, autumn.values.row(5)),
        (false, &[1.0, 2.0, 3.0][..])
    );
    assert_eq!(
        stock.fleets[0].landings.as_ref().unwrap().share.row(3),
        [0.2, 0.8, 1.0, 1.0, 1.0]
    );
}

#[test]
fn numbered_files_are_several_fleets_and_their_sums() {
    let is_own = |name: &str| ["cn.dat", "pf.dat"].contains(&name);
    let mut folder = renamed(sam(), |name| {
        if is_own(name) {
            name.replace('.', "_00001.")
        } else {
            name.into()
        }
    })
    .with(
        "cn_00002.dat",
        format!(
            "Catch\n1 2\n2003 2020\n2 5\n1\n{}",
            "40 30 20 10\n".repeat(18)
        ),
    )
    .with(
        "cn_sum00001.dat",
        "Catch\n1 2\n2001 2001\n1 5\n1\n9 8 7 6 5\n# attr(x, 'sumof') <- 1:2\n",
    );
    folder.0.remove("model.cfg");
    assert_refused(
        import(&folder),
        &["fleet 2 has no file of F before spawning"],
    );
    let folder = folder.with(
        "pf_00002.dat",
        "F before spawning\n1 7\n2001 2021\n1 5\n3\n0.4\n",
    );
    let (stock, notes) = import(&folder).unwrap();
    let [first, second] = &stock.fleets[..] else {
        panic!("expected two fleets")
    };
    assert_eq!(
        (first.numbers[(0, 0)], second.numbers[(2, 1)]),
        (2611.0, 40.0)
    );
    assert!(!second.fishing.catches(0) && first.weight.row(0) == second.weight.row(0));
    assert_eq!(second.f_before_spawning.as_ref().unwrap()[(0, 0)], 0.4);
    assert_eq!(
        (
            &stock.fleet_sums[0].fleets[..],
            stock.fleet_sums[0].numbers[(0, 4)]
        ),
        (&[0, 1][..], 5.0)
    );
    assert!(!notes.contains("sum"), "{notes}");
}
