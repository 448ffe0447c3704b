//! Figures and tests of the residuals.

use crate::figure::style::{BLUE, DASHED, GREY};
use crate::figure::{Axis, Figure, Mark, Panel, residuals};
use crate::format::{MISSING, fixed};
use crate::page::{Page, Table, TableCell, Tone};
use ccam_fit::diagnose::{Diagnostics, ResidualKind, Residuals};
use statrs::distribution::{ContinuousCDF, Normal};

pub(super) fn add(page: &mut Page, found: &Diagnostics) {
    let of = |kind| found.residuals.iter().filter(move |set| set.kind == kind);
    let one_step = "One-step-ahead residuals: each observation against its prediction from all earlier ones. \
                    Under the model they are independent and standard normal. A catch between bounds has a seeded quantile residual.";
    let by_year = |name, caption, kind| {
        residuals::figure(name, caption, &Vec::from_iter(of(kind).map(cells)))
    };
    page.figure(by_year(
        "residuals_one_step_ahead",
        one_step,
        ResidualKind::OneStepAhead,
    ));
    let process = "Process residuals, from one draw of the states given the data. Under the model these too are independent and standard normal.";
    page.figure(by_year("residuals_process", process, ResidualKind::Process));
    let tested = of(ResidualKind::OneStepAhead).chain(of(ResidualKind::Process));
    page.figure(Figure::grid(
        "residual_quantiles",
        "The same residuals against the quantiles of a standard normal.",
        tested.map(quantiles).collect(),
        4,
    ));
    page.table(tests(found));
}

fn cells(set: &Residuals) -> residuals::Source {
    let cells = set.values.iter().map(|one| {
        let age = one.age.unwrap_or_default();
        ((f64::from(one.year), age as f64), one.value)
    });
    (set.source.clone(), cells.collect())
}

fn quantiles(set: &Residuals) -> Panel {
    let mut values: Vec<f64> = set.values.iter().map(|one| one.value).collect();
    values.sort_by(f64::total_cmp);
    let expected =
        |rank: usize| Normal::standard().inverse_cdf((rank as f64 + 0.5) / values.len() as f64);
    Panel::new(Axis::new("Normal quantile"), Axis::new("Residual"))
        .titled(&set.source)
        .with(
            Mark::line([(-3.0, -3.0), (3.0, 3.0)], GREY)
                .size(1.0)
                .dash(DASHED),
        )
        .with(
            Mark::points(
                values
                    .iter()
                    .enumerate()
                    .map(|(rank, &value)| (expected(rank), value)),
                BLUE,
            )
            .size(1.6),
        )
}

fn tests(found: &Diagnostics) -> Table {
    let header = [
        "Source",
        "Kind",
        "Count",
        "Mean",
        "SD",
        "p, bias",
        "p, normality",
        "p, runs",
        "p, shift",
        "Shift from",
    ];
    let mut table = Table::new(
        "Tests of the residuals. A p-value under 0.05 is starred; among many tests, a few are expected by chance.",
        header,
    );
    let p_value = |p: Option<f64>| match p {
        Some(..0.001) => TableCell("<0.001*".to_owned(), Some(Tone::Bad)),
        Some(p @ ..0.05) => TableCell(fixed(p, 3) + "*", Some(Tone::Doubtful)),
        _ => fixed(p.unwrap_or(f64::NAN), 2).into(),
    };
    for test in &found.residual_tests {
        let described = [
            test.source.clone(),
            test.kind.name().to_owned(),
            test.count.to_string(),
            fixed(test.mean, 2),
            fixed(test.sd, 2),
        ];
        let p_values = [
            Some(test.p_bias),
            Some(test.p_normal),
            test.p_runs,
            test.shift.map(|shift| shift.1),
        ];
        let year = test
            .shift
            .filter(|shift| shift.1 < 0.05)
            .map_or(MISSING.to_owned(), |shift| shift.0.to_string());
        table.row(
            described
                .map(TableCell::from)
                .into_iter()
                .chain(p_values.map(p_value))
                .chain([year.into()]),
        );
    }
    table
}
