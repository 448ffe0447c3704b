//! EqSim on the simulated cod.

use super::ices::{Ran, cod_fit};
use crate::support::number;
use approx::assert_relative_eq;

#[track_caller]
fn eqsim(set: &[&str]) -> Ran {
    let small = [
        "eqsim.replicates=100",
        "eqsim.years=60",
        "eqsim.kept_years=20",
        "eqsim.steps=20",
    ];
    Ran::new("eqsim", &cod_fit(), &[&small, set].concat(), 0)
}

#[track_caller]
pub(super) fn point(ran: &Ran, file: &str, name: &str) -> f64 {
    let mut rows = ran.table(file).into_iter();
    number(&rows.find(|row| row["name"] == name).unwrap(), "estimate")
}

#[test]
fn the_final_set_follows_from_blim() {
    let ran = eqsim(&["eqsim.blim=70000", "eqsim.last_ssb_sd=0.2"]);
    let [raw, last] = ["eqsim.csv", "ices_points.csv"].map(|file| |name| point(&ran, file, name));
    assert_relative_eq!(last("bpa"), 70_000.0 * f64::exp(1.645 * 0.2));
    assert_eq!(
        [last("btrigger"), last("fpa"), last("fmsy")],
        [last("bpa"), raw("fp05"), raw("fmsy")]
    );
    let rising = ["fmsy_lower", "fmsy", "fmsy_upper", "fp05", "flim"].map(raw);
    assert!(
        rising.is_sorted() && raw("fp05_without_rule") < raw("fp05"),
        "{rising:?}"
    );
    let shares = ["share_ricker", "share_segmented", "share_beverton_holt"].map(raw);
    assert_relative_eq!(shares.iter().sum::<f64>(), 1.0);
    assert!(
        ran.table("eqsim.csv")
            .iter()
            .all(|row| number(row, "monte_carlo_se") < 0.2 * number(row, "estimate") + 0.05)
    );
}

#[test]
fn fmsy_is_capped_where_it_is_too_risky() {
    let ran = eqsim(&[
        "eqsim.blim=900000",
        "eqsim.btrigger=0",
        "eqsim.curves=['segmented']",
    ]);
    let [raw, last] = ["eqsim.csv", "ices_points.csv"].map(|file| |name| point(&ran, file, name));
    assert!(raw("fp05") < raw("fmsy"));
    assert_eq!([last("fmsy"), last("fmsy_upper")], [raw("fp05"); 2]);
    assert!(last("fmsy_lower") < raw("fmsy_lower").min(last("fmsy")));
}

#[test]
fn without_blim_there_are_only_candidates() {
    let ran = eqsim(&[]);
    assert!(
        ran.stderr.contains("there is no Blim")
            && !ran.folder.path().join("ices_points.csv").exists()
    );
    assert!(
        point(&ran, "blim_candidates.csv", "lowest_ssb")
            <= point(&ran, "blim_candidates.csv", "breakpoint")
    );
}

#[test]
fn a_study_reads_the_final_set() {
    let ran = eqsim(&["eqsim.blim=70000"]);
    let file = ran.folder.path().join("ices_points.csv");
    let rest = format!(
        "points_file = '{}'\n[[procedure]]\nname = 'p'\nf = 'fmsy_lower'",
        file.display()
    );
    let study = super::harness::demo("years = 2\nreplicates = 1", &rest);
    let f = *super::harness::path(&study, "p", "fbar").last().unwrap();
    assert_relative_eq!(
        f,
        point(&ran, "ices_points.csv", "fmsy_lower"),
        max_relative = 1e-9
    );
}
