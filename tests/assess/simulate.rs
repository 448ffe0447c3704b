//! `ccam simulate`.

use super::{DEMO, assert_mentions, run};
use crate::support::{number, read_csv, root};

#[test]
fn the_demo_stock_is_what_its_template_gives() {
    let ran = run("simulate", "data/demo/template.toml", "--seed 1", 0);
    assert_mentions(&ran.files()["stock.toml"].to_lowercase(), &["simulated"]);
    for name in ran.files().keys().filter(|name| name.ends_with(".csv")) {
        let (made, kept) = (
            ran.table(name),
            read_csv(root().join("data/demo").join(name)),
        );
        assert_eq!(made.len(), kept.len());
        for (made, kept) in made.iter().zip(&kept) {
            for column in made.keys().filter(|column| made[*column] != kept[*column]) {
                approx::assert_relative_eq!(
                    number(made, column),
                    number(kept, column),
                    max_relative = 1e-5
                );
            }
        }
    }
}

#[test]
fn a_fit_gives_new_data_of_its_history_or_of_a_new_one() {
    let fitted = run("fit", DEMO, "--starts 1 --no-report", 0);
    let ssb = |rows: Vec<_>| {
        rows.iter()
            .map(|row| number(row, "ssb"))
            .collect::<Vec<_>>()
    };
    let same = run("simulate", fitted.path("fit.json"), "--seed 1", 0);
    approx::assert_relative_eq!(
        ssb(same.table("truth.csv"))[..],
        ssb(fitted.table("summary.csv"))[..],
        max_relative = 1e-6
    );
    let refit = run("fit", same.path("stock.toml"), "--starts 2 --no-report", 0);
    assert!((refit.fit().nll - fitted.fit().nll).abs() > 0.1);
    let other = run("simulate", DEMO, "--starts 1 --new-history", 0);
    assert!(
        (ssb(other.table("truth.csv"))[49] / ssb(same.table("truth.csv"))[49] - 1.0).abs() > 0.01
    );
}

#[test]
fn a_template_starts_in_equilibrium_with_its_own_selectivity_and_m() {
    let template = "first_year = 2001\nlast_year = 2003\nages = [1, 4]\nfbar_ages = [2, 4]\n\
        biology = { natural_mortality = 0.2, maturity = 1, stock_weight = 1 }\n\
        recruitment.model = 'mean'\nmortality.mean = 'constant'\nsimulation = { recruits = 1000, f = 0.6 }\n\
        selectivity = [{ name = 'net', form = 'by-age', fixed = { age1 = 0.1, age3 = 1, age4 = 0.25 } }]\n\
        fishing = { model = 'separable', selectivity = 'net' }\ncatch.weight = 1\n\
        [initial]\nlog_alpha = 7\nlog_m = 0\nlogit_selectivity_net_age2 = 0\n\
        log_sd_recruitment = -1\nlog_sd_survival = -2\nlog_sd_catch = -1\n";
    let walk = format!("{template}log_sd_f = -2");
    let parameters = template.replace("'separable'", "'separable', yearly_f = 'parameters'")
        + "log_f_2001 = -3\nlog_f_2002 = -3\nlog_f_2003 = -3";
    // Z = 1 + 0.6 * (0.1, 0.5, 1, 0.25)
    let expected = [0.0, -1.06, -2.36, -3.96 - (1.0 - (-1.15_f64).exp()).ln()];
    for text in [walk, parameters] {
        let stock = ccam::Stock::parse(&text, ccam::Files::default()).unwrap();
        let truth = ccam_fit::Simulation::of_template(&stock, 0).unwrap().truth;
        let per_recruit = Vec::from_iter(truth.log_n.row(0).iter().map(|n| n - 1000_f64.ln()));
        approx::assert_abs_diff_eq!(per_recruit[..], expected[..], epsilon = 1e-12);
    }
}
