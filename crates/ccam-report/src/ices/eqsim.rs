//! The tables and the report of EqSim.

use crate::figure::style::{self, BLUE, DASHED, DOTTED, GREY, INK, ORANGE, VERMILION};
use crate::figure::{Axis, Figure, Mark, Panel};
use crate::fit::tables::protect_inputs;
use crate::format::significant;
use crate::page::{Page, Table};
use crate::{Csv, Output, labels};
use ccam_data::{Result, Settings};
use ccam_fit::{Fit, Quantity};
use ccam_project::eqsim::{AtF, Eqsim, Point};

/// An axis ends at this multiple of the highest median, however wide the band.
const HEADROOM: f64 = 2.5;

/// Adds the CSV files.
pub fn add_eqsim_tables(output: &mut Output, fit: &Fit, found: &Eqsim) -> Result<()> {
    protect_inputs(output, &fit.stock);
    if !fit.converged {
        output.mark_unconverged(&fit.problems)?;
    }
    for (name, points) in [
        ("eqsim.csv", &found.simulated),
        ("ices_points.csv", &found.points),
        ("blim_candidates.csv", &found.candidates),
    ] {
        let mut table = Csv::new(["name", "estimate", "monte_carlo_se", "basis"]);
        for point in points {
            let row = table.cell(&point.name).cell(point.estimate);
            row.cell(point.monte_carlo_se).cell(&point.basis).end_row();
        }
        if !points.is_empty() {
            output.add_csv(name, &table)?;
        }
    }
    let mut curves = Csv::new(["curve", "a", "b", "sigma"]);
    for curve in &found.curves {
        (curves
            .cell(curve.form.name())
            .cells([curve.a, curve.b, curve.sigma]))
        .end_row();
    }
    output.add_csv("eqsim_curves.csv", &curves)?;
    output.add_csv("eqsim_grid.csv", &grid(found))
}

fn grid(found: &Eqsim) -> Csv {
    let quantiles = ["ssb", "recruits", "catch", "landings"]
        .into_iter()
        .flat_map(|name| ["p05", "median", "p95"].map(|end| format!("{name}_{end}")));
    let header = ["with_rule", "f", "p_ssb_below_blim"].map(String::from);
    let mut table = Csv::new(header.into_iter().chain(quantiles));
    for (with_rule, rows) in [(false, &found.without_rule), (true, &found.with_rule)] {
        for at in rows {
            let quantiles = [at.ssb, at.recruits, at.catch, at.landings].concat();
            (table
                .cell(with_rule)
                .cells([at.f, at.risk])
                .cells(quantiles))
            .end_row();
        }
    }
    table
}

/// Each point's name, estimate, Monte Carlo error and basis, for a reader.
pub fn point_rows(points: &[Point]) -> Vec<Vec<String>> {
    let row = |point: &Point| {
        vec![
            point.name.clone(),
            significant(point.estimate.unwrap_or(f64::NAN), 3),
            (point.monte_carlo_se).map_or(String::new(), |se| significant(se, 2)),
            point.basis.clone(),
        ]
    };
    points.iter().map(row).collect()
}

fn point_table(caption: &str, points: &[Point]) -> Table {
    let mut table = Table::new(caption, ["Name", "Estimate", "Monte Carlo SE", "Basis"]);
    point_rows(points)
        .into_iter()
        .for_each(|row| table.row(row));
    table
}

/// Adds `report.html` and its figures. `settings` are those that hold the `[eqsim]`.
pub fn add_eqsim_report(
    output: &mut Output,
    fit: &Fit,
    found: &Eqsim,
    settings: &Settings,
) -> Result<()> {
    let (stock, units) = (&fit.stock, &fit.stock.units);
    let subtitle = format!(
        "Reference points from EqSim. Weights are in {}.",
        units.biomass
    );
    let mut page = Page::new(&stock.name, subtitle);
    if !fit.converged {
        page.unconverged(&fit.problems);
    }
    page.warnings(found.warnings.iter().chain(&fit.warnings));
    page.section("Reference points");
    page.table(point_table(
        "The final set, as in ices_points.csv.",
        &found.points,
    ));
    page.table(point_table(
        "What the simulations give before any cap, as in eqsim.csv.",
        &found.simulated,
    ));

    page.section("Stock and recruitment");
    let caption = "Recruits against the SSB that they came of, with each curve's best fit. The band holds 90% of the simulated recruits.";
    page.figure(
        Figure::new("stock_recruit", caption, stock_recruit(fit, found))
            .wide()
            .row_height(380),
    );
    page.table(point_table("Candidates for Blim.", &found.candidates));
    let mut curves = Table::new(
        "The best fit of each curve to all pairs.",
        ["Curve", "a", "b", "Sigma"],
    );
    for curve in &found.curves {
        let values = [curve.a, curve.b, curve.sigma].map(|value| significant(value, 4));
        curves.row([curve.form.name().to_owned()].into_iter().chain(values));
    }
    page.table(curves);

    page.section("The long term at each F");
    let (name, label) = match found.maximises_catch {
        true => ("catch", "Catch"),
        false => ("landings", "Landings"),
    };
    let yields = by_f(found, &labels::quantity(name, units), |at| {
        match found.maximises_catch {
            true => at.catch,
            false => at.landings,
        }
    });
    let smooth = (found.without_rule.iter().map(|at| at.f)).zip(found.smooth_yield.iter().copied());
    let yields = yields.with(Mark::line(smooth, INK).size(1.0).named("Smoothed"));
    let ssb = by_f(found, &labels::quantity("ssb", units), |at| at.ssb);
    let blim = found
        .get("blim")
        .map(|blim| Mark::horizontal(blim, VERMILION).dash(DASHED).named("Blim"));
    let recruits = by_f(found, &labels::series(Quantity::Recruits, stock), |at| {
        at.recruits
    });
    for (name, what, panel) in [
        ("yield", label, yields),
        ("ssb", "SSB", ssb.with_all(blim)),
        ("recruits", "Recruits", recruits),
    ] {
        let caption =
            format!("{what}, with advice error and no rule. The band holds 90% of the years.");
        page.figure(Figure::new(name, caption, panel));
    }
    if !found.with_rule.is_empty() {
        page.figure(Figure::new(
            "risk",
            "The share of the years with SSB below Blim, with advice error.",
            risk(found),
        ));
    }

    page.section("Assumptions");
    let mut assumptions = Table::new("What the simulations assume.", ["Topic", "Assumption"]);
    for (topic, text) in &found.assumptions {
        assumptions.row([*topic, text]);
    }
    page.table(assumptions);
    page.sources(
        &[("Stock file", &settings.to_toml())],
        &stock.provenance.inputs,
    );
    page.add_to(output, "report.html")
}

fn stock_recruit(fit: &Fit, found: &Eqsim) -> Panel {
    let highest = found
        .pairs
        .iter()
        .map(|pair| pair.recruits)
        .fold(0.0, f64::max);
    let end = found.recruitment.last().map_or(0.0, |(ssb, _)| *ssb);
    let x = Axis::from_zero(labels::series(Quantity::Ssb, &fit.stock));
    let y = Axis::from_zero(labels::series(Quantity::Recruits, &fit.stock)).capped(1.3 * highest);
    let band = found
        .recruitment
        .iter()
        .map(|&(ssb, [low, _, high])| (ssb, (low, high)));
    let curves = found.curves.iter().enumerate().map(|(position, curve)| {
        let line = Mark::curve(
            (0.0, end),
            |ssb| curve.recruits(ssb),
            style::series(position).0,
        );
        line.dash([&[][..], DASHED, DOTTED][position])
            .named(curve.form.name())
    });
    let pairs = || found.pairs.iter().map(|pair| (pair.ssb, pair.recruits));
    let latest = found.pairs.last().map(|pair| {
        Mark::points([(pair.ssb, pair.recruits)], VERMILION)
            .size(4.0)
            .named(format!("SSB of {}", pair.year))
    });
    Panel::new(x, y)
        .with(Mark::band(band, GREY))
        .with_all(curves)
        .with_all(
            found
                .get("blim")
                .map(|blim| Mark::vertical(blim, INK).dash(DASHED).named("Blim")),
        )
        .with(Mark::points(pairs(), INK))
        .with_all(latest)
}

/// Lines at those of Fmsy and Fp.05 that lie on the grid.
fn f_lines(found: &Eqsim) -> impl Iterator<Item = Mark> {
    let end = found.without_rule.last().map_or(0.0, |at| at.f);
    let lines = [
        ("fmsy", "Fmsy", ORANGE, DASHED),
        ("fp05", "Fp.05", INK, DOTTED),
    ];
    lines
        .into_iter()
        .filter_map(move |(name, label, colour, dash)| {
            Some(
                Mark::vertical(found.get(name).filter(|f| *f <= end)?, colour)
                    .dash(dash)
                    .named(label),
            )
        })
}

fn by_f(found: &Eqsim, label: &str, quantiles: impl Fn(&AtF) -> [f64; 3]) -> Panel {
    let rows = || found.without_rule.iter().map(|at| (at.f, quantiles(at)));
    let highest = rows().map(|(_, [_, median, _])| median).fold(0.0, f64::max);
    Panel::new(
        Axis::from_zero("Fbar (per year)"),
        Axis::from_zero(label).capped(HEADROOM * highest),
    )
    .with(Mark::band(
        rows().map(|(f, [low, _, high])| (f, (low, high))),
        BLUE,
    ))
    .with(Mark::line(rows().map(|(f, [_, median, _])| (f, median)), BLUE).named("Median"))
    .with_all(f_lines(found))
}

fn risk(found: &Eqsim) -> Panel {
    let line = |rows: &[AtF], colour| Mark::line(rows.iter().map(|at| (at.f, at.risk)), colour);
    Panel::new(
        Axis::from_zero("Fbar (per year)"),
        Axis::share("P(SSB < Blim)"),
    )
    .with(Mark::horizontal(0.05, GREY).size(0.8))
    .with(line(&found.without_rule, BLUE).named("No rule"))
    .with(line(&found.with_rule, VERMILION).named("With the rule"))
    .with_all(f_lines(found))
}
