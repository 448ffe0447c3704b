//! Figures and tests of the residuals.

use crate::figure::style::{BLUE, DASHED, GREY};
use crate::figure::{Axis, Figure, Mark, Panel, bubbles};
use crate::format::{MISSING, fixed};
use crate::page::{Entry, Page, Table, Tone};
use ccam_fit::diagnose::{Diagnostics, ResidualKind, Residuals};
use statrs::distribution::{ContinuousCDF, Normal};

pub(super) fn add(page: &mut Page, found: &Diagnostics) {
    let of = |kind| found.residuals.iter().filter(move |set| set.kind == kind);
    let one_step = "One-step-ahead residuals: each observation against its prediction from all earlier ones. \
                    Under the model they are independent and standard normal. A catch between bounds has a seeded quantile residual.";
    page.figure(Figure::grid(
        "residuals_one_step_ahead",
        one_step,
        of(ResidualKind::OneStepAhead).map(by_year).collect(),
        2,
    ));
    let process = "Process residuals, from one draw of the states given the data. Under the model these too are independent and standard normal.";
    page.figure(Figure::grid(
        "residuals_process",
        process,
        of(ResidualKind::Process).map(by_year).collect(),
        2,
    ));
    let tested = of(ResidualKind::OneStepAhead).chain(of(ResidualKind::Process));
    page.figure(Figure::grid(
        "residual_quantiles",
        "The same residuals against the quantiles of a standard normal.",
        tested.map(quantiles).collect(),
        4,
    ));
    page.table(tests(found));
}

fn by_year(set: &Residuals) -> Panel {
    let at_age: Vec<_> = set
        .values
        .iter()
        .filter_map(|one| Some(((f64::from(one.year), one.age? as f64), one.value)))
        .collect();
    if at_age.iter().any(|cell| cell.0.1 != at_age[0].0.1) {
        return bubbles::residuals(&at_age, "Age").titled(&set.source);
    }
    let points = || {
        set.values
            .iter()
            .map(|one| (f64::from(one.year), one.value))
    };
    Panel::new(
        Axis::years(),
        Axis::new("Residual (SDs)").covering([-3.0, 3.0]),
    )
    .titled(&set.source)
    .with(Mark::horizontal(0.0, GREY))
    .with(Mark::segments(points().map(|point| ((point.0, 0.0), point)), BLUE).opacity(0.5))
    .with(Mark::points(points(), BLUE))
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
        Some(..0.001) => Entry("<0.001*".to_owned(), Some(Tone::Bad)),
        Some(p @ ..0.05) => Entry(fixed(p, 3) + "*", Some(Tone::Doubtful)),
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
                .map(Entry::from)
                .into_iter()
                .chain(p_values.map(p_value))
                .chain([year.into()]),
        );
    }
    table
}
