//! A stock that is written and read again is the same stock.

use crate::support::{Folder, bare, seeded};
use ccam_data::{Files, Stock};
use proptest::prelude::*;
use proptest::sample::subsequence;

/// Changes to the fixture, any of which go together.
const CHANGES: [&[&str]; 16] = [
    &["last_year=2004"],
    &["first_year=2002"],
    &["plus_group=false"],
    &["name=A \"quoted\" name\nof two lines"],
    &[
        "recruitment.model=beverton-holt",
        "recruitment.covariate=",
        "prior=",
    ],
    &["biology.jan1_weight="],
    &["fleet.trawl.name=catch"],
    &[
        "fleet.1.fishing={ model = \"at-age\", groups = [[4, 5], [1], [2, 3]], sd_groups = [[4, 5], [1, 2, 3]] }",
    ],
    &[
        "fleet.1.catch.total={ likelihood = \"known\", values = { from = \"numbers-times-weight\" } }",
    ],
    &[
        "fleet.2.catch.correlation=unstructured",
        "fleet.2.catch.distance_groups=",
    ],
    &["fleet.2.fishing={ model = \"separable\", fully_selected_from = 4, unfished_ages = [1] }"],
    &["fleet.2.name=Filets à maillage.2"],
    &[
        "index.spring.correlation=ar",
        "index.spring.catchability_groups=[[3, 4], [2]]",
    ],
    &[
        "index.eggs.power_groups=log_power_eggs",
        "index.eggs.sd_groups=log_sd_young",
    ],
    &["index.eggs.measures=ssb"],
    &["simulation={ recruits = 1000, f = 0.3 }"],
];

fn read_again(stock: &Stock) -> Stock {
    let files = stock.to_files("Simulated.\nA second line.");
    assert!(files[0].1.starts_with("# Simulated.\n# A second line.\n"));
    let read = Stock::parse(&files[0].1, Files::in_memory(files.clone()));
    bare(read.unwrap_or_else(|error| panic!("{}\n{}", error.plain(), files[0].1)))
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_model_is_read_back(changes in subsequence(CHANGES.to_vec(), 0..=CHANGES.len()), power in -30..30, dropped in 0..4usize) {
        let unit = format!("index.eggs.values.times={:e}", 1.1 * 10f64.powi(power));
        let stock = Folder::fixture().read(&[&changes.concat()[..], &[&unit]].concat()).unwrap();
        let stock = bare(stock.without_index(dropped).unwrap_or(stock));
        prop_assert_eq!(read_again(&stock), stock);
    }
}

#[test]
fn one_unnamed_fleet_is_written_without_a_list_of_fleets() {
    let stock = bare(
        Folder::fixture()
            .read(&["fleet.net=", "fleet.trawl.name=catch"])
            .unwrap(),
    );
    assert!(stock.to_files("")[0].1.contains("\n[catch.total]\n"));
    assert_eq!(read_again(&stock), stock);
}

#[test]
fn a_later_block_that_became_the_first_keeps_its_settings() {
    let stock = Folder::fixture()
        .read(&[
            "first_year=2005",
            "fixed.logit_selectivity_trawl_1_from_2005=-1",
        ])
        .unwrap();
    assert_eq!(read_again(&stock).fixed["logit_selectivity_trawl_1"], -1.0);
}
