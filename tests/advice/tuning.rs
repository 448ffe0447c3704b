//! Tuning that cannot succeed.

use super::harness::fixture;

#[test]
fn a_target_out_of_reach_is_reported_with_the_range_that_can_be_reached() {
    let tuned = [
        "replicates=20",
        "largest_tac=",
        "trade_offs=",
        "statistic.risk={name='fall', quantity='ssb < ssb[2020]', years=2026}",
        "tune={procedure='growing', setting='max_tac', range=[10,900], statistic='mean_catch', target=100}",
    ];
    for (set, words) in [
        (
            &["tune.target=5000"][..],
            "the target 5000 cannot be reached",
        ),
        (&["tune.target=5000"], "ranges from 10 (at 10) to 2"),
        (
            &["tune.statistic=fall", "tune.target=0.52"],
            "jumps from 0.5 (at",
        ),
        (&["tune.setting=max_tack"], "`max_tac`"),
        (
            &["tune.setting=parameters.gain"],
            "unknown parameter `gain`",
        ),
        (&["tune.statistic=B2045"], "tune.statistic"),
        (&["tune.range=[1,1]"], "tune.range"),
        (&["tune="], "no [tune] table"),
    ] {
        let study = fixture(&[&tuned, set].concat());
        let tuning = study.and_then(|mut study| study.tune(&mut |_| Ok(())).map(drop));
        let message = tuning.unwrap_err().plain();
        assert!(message.contains(words), "{message}");
    }
}
