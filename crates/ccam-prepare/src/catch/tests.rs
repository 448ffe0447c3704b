//! Whatever the samples, the catch at age accounts for all the landings.

use approx::relative_eq;
use ccam_data::{Files, Settings};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::collections::BTreeMap;

const SETTINGS: &str = "
plus_age = 6
similar_gears = [['g0', 'g1']]
neighbouring_divisions = [['d0', 'd1'], ['d1', 'd2']]
landings.file = 'landings'
lengths.file = 'lengths'
ages.file = 'ages'
";

/// A year, and the rest of a stratum as cells.
fn stratum() -> impl Strategy<Value = (i32, String)> {
    let cells = |(quarter, division, gear)| format!("{quarter},d{division},g{gear}");
    (2001..=2002, (1..=4, 0..3, 0..3).prop_map(cells))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn numbers_times_weights_sum_to_the_landings(
        landed in vec((stratum(), 0.01..1e6), 1..30),
        measured in vec((stratum(), 0..3, 200..450, 1..50), 1..80),
        aged in vec((stratum(), 0..3, 200..450, 0.8..1.2, 0..12), 40..120),
    ) {
        let header = |columns| format!("year,quarter,division,gear,{columns}\n");
        let mut landings = header("landings");
        let mut totals = BTreeMap::new();
        for ((year, stratum), weight) in &landed {
            landings += &format!("{year},{stratum},{weight}\n");
            *totals.entry(*year).or_insert(0.0) += weight;
        }
        let mut lengths = header("sample,length,count");
        for ((year, stratum), sample, length, count) in measured {
            lengths += &format!("{year},{stratum},{sample},{length},{count}\n");
        }
        let mut ages = header("sample,length,weight,age");
        for ((year, stratum), sample, length, condition, age) in aged {
            let weight: f64 = condition * 1e-8 * f64::from(length).powi(3);
            ages += &format!("{year},{stratum},{sample},{length},{weight},{age}\n");
        }
        let files = Files::in_memory([("landings", landings), ("lengths", lengths), ("ages", ages)]);
        let catch = super::prepare(&Settings::parse("test", SETTINGS, files)?)?;
        for (year, total) in totals {
            let at_age = |age| catch.numbers.get(year, age) * catch.weights.get(year, age);
            let sum: f64 = catch.numbers.ages().map(at_age).sum();
            prop_assert!(relative_eq!(sum, total, max_relative = 1e-12), "{sum} against {total}");
        }
    }
}
