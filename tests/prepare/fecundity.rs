//! The fecundity regression and its table.

use super::{holds, prepare, real, rounds_to};
use crate::support::number;

#[test]
fn the_table_averages_predictions_and_fills_gaps() {
    // Eggs double with each year of age and with each 10 g of gonad.
    let counts = "age,gonad,fecundity\n2,10,100\n3,10,200\n2,20,200\n3,20,400\n3,300,1\n";
    let females = "year,age,gonad\n2001,2,10\n2001,2,30\n2003,2,40\n2003,3,10\n2003,3,\n";
    let settings =
        "counts.file = 'c.csv'\nfemales.file = 'f.csv'\nplus_age = 3\nyears = [2000, 2004]";
    let run = prepare(
        "fecundity",
        settings,
        &[("c.csv", counts), ("f.csv", females)],
        0,
    );
    run.says("c.csv: 1 row left out: gonad weight at or above")
        .says("f.csv: 1 row left out");
    for (year, first, second) in [
        (2000, "262.50", "525.00"),
        (2001, "125.00", "250.00"),
        (2002, "262.50", "525.00"),
        (2003, "400.00", "800.00"),
        (2004, "400.00", "800.00"),
    ] {
        holds(
            &run.row("fecundity.csv", "year", year),
            &[("1", first), ("2", second), ("3", "200.00")],
        );
    }
}

#[test]
fn fish_of_one_age_cannot_give_the_regression() {
    let counts = "age,gonad,fecundity\n2,10,100\n2,15,200\n2,20,200\n2,25,400\n2,30,450\n";
    prepare(
        "fecundity",
        "counts.file = 'c.csv'",
        &[("c.csv", counts)],
        1,
    )
    .says("cannot be fitted to 5 usable rows");
}

#[test]
#[ignore = "needs ../shared"]
fn mackerel_of_pelletier_1986() {
    let settings = format!(
        "counts.file = {}\nfemales.file = 'f.csv'",
        real("catch-sampling/mackerel_fecundity.csv")
    );
    let run = prepare(
        "fecundity",
        &settings,
        &[("f.csv", "year,age,gonad\n1968,2,45.44054\n")],
        0,
    );
    let estimate = |name| {
        number(
            &run.row("fecundity_regression.csv", "name", name),
            "estimate",
        )
    };
    for (name, printed) in [
        ("alpha", "12.42279"),
        ("b_age", "0.0139261"),
        ("b_gonad", "0.00825919"),
        ("rmse", "0.3431"),
        ("sd", "0.34582"),
        ("aic", "141.393"),
        ("r_squared", "0.518"),
        ("fish", "191"),
    ] {
        rounds_to(estimate(name), printed);
    }
    rounds_to(100.0 * estimate("b_age").exp_m1(), "1.4");
    rounds_to(100.0 * estimate("b_gonad").exp_m1(), "0.83");
    let eggs = number(&run.table("fecundity.csv")[0], "2");
    rounds_to(eggs, "394644");
    // DFO's table has exp(s^2) / 2 in place of exp(s^2 / 2).
    rounds_to(
        eggs * (estimate("sd").powi(2) / 2.0).exp() / 2.0,
        "209480.9",
    );
}
