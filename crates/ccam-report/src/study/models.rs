//! What a study's operating models are, and what went out of the ordinary in them.

use super::Kind;
use crate::figure::style::{BLUE, DASHED, GREY, INK};
use crate::figure::{Axis, Figure, Mark, Panel, span};
use crate::format::{fixed, significant};
use crate::labels;
use crate::page::{Page, Table, slug};
use ccam_mse::Results;
use ccam_mse::results::{Counts, Finding, ModelResults, SimulatedMsy};

/// The finding that is also shown as a quantile plot. Its numbers start with observed and simulated.
const RECRUITMENT_QUANTILES: &str = "stock_recruit_check";

pub(super) fn add(page: &mut Page, results: &Results, kind: Kind) {
    let mut table = Table::new("The operating models.", ["Operating model", "Description"]);
    for model in results
        .models
        .iter()
        .filter(|model| !model.description.is_empty())
    {
        table.row([&model.name, &model.description]);
    }
    page.table(table);
    let mut notes = Table::new("What the results take for granted.", ["Note"]);
    results.notes.iter().for_each(|note| notes.row([note]));
    page.table(notes);
    page.table(reference_points(results));
    page.table(counts(results, kind));
    for (position, model) in results.models.iter().enumerate() {
        // Models that differ only in the future share what was estimated from the past.
        let earlier = &results.models[..position];
        let suffix = slug(position, &model.name);
        for finding in &model.findings {
            let is_same = |other: &Finding| format!("{other:?}") == format!("{finding:?}");
            if earlier
                .iter()
                .flat_map(|other| &other.findings)
                .any(is_same)
            {
                continue;
            }
            let caption = format!(
                "{}. Operating model {}.",
                finding.title.trim_end_matches('.'),
                model.name
            );
            page.table(finding_table(caption.clone(), finding));
            if finding.name == RECRUITMENT_QUANTILES {
                let name = format!("{RECRUITMENT_QUANTILES}_{suffix}");
                page.figure(Figure::new(name, caption, quantile_plot(results, finding)));
            }
        }
        let is_new = |_: &&SimulatedMsy| {
            earlier
                .iter()
                .all(|other| other.simulated_msy != model.simulated_msy)
        };
        if let Some(msy) = model.simulated_msy.as_ref().filter(is_new) {
            page.figure(simulated_msy(results, model, msy, &suffix));
        }
    }
}

fn reference_points(results: &Results) -> Table {
    let mut names: Vec<&str> = Vec::new();
    for (name, value) in results
        .models
        .iter()
        .flat_map(|model| &model.reference_points)
    {
        if value.is_ok() && !names.contains(&name.as_str()) {
            names.push(name);
        }
    }
    let mut table = Table::new(
        format!(
            "Reference points. F is per year, and biomass in {}.",
            results.units.biomass
        ),
        ["Operating model"].iter().chain(&names).copied(),
    );
    for model in results.models.iter().filter(|_| !names.is_empty()) {
        let value = |name: &&str| {
            let point = model.reference_points.iter().find(|point| point.0 == *name);
            significant(
                point
                    .and_then(|point| point.1.clone().ok())
                    .unwrap_or(f64::NAN),
                3,
            )
        };
        table.row(
            [model.name.clone()]
                .into_iter()
                .chain(names.iter().map(value)),
        );
    }
    table
}

fn counts(results: &Results, kind: Kind) -> Table {
    let events = |counts: &Counts| {
        [
            ("Years with the catch capped", counts.capped_years),
            ("Replicates extinct", counts.extinct_replicates),
            ("Recruitments adjusted", counts.adjusted_recruitments),
            ("Assessments failed", counts.failed_assessments),
        ]
    };
    let names = events(&Counts::default()).map(|event| event.0);
    let mut table = Table::new(
        format!(
            "Unusual events, summed over all replicates and every {}. A catch is capped when the \
             stock cannot give it.",
            kind.procedure().to_lowercase()
        ),
        ["Operating model"].into_iter().chain(names),
    );
    for model in &results.models {
        let total = |event: usize| -> u64 {
            let scenarios = model.scenarios.iter();
            scenarios
                .map(|scenario| events(&scenario.counts)[event].1)
                .sum()
        };
        let totals: Vec<_> = (0..names.len()).map(total).collect();
        if totals.iter().any(|&total| total > 0) {
            let cells = totals.iter().map(|&total| fixed(total as f64, 0));
            table.row([model.name.clone()].into_iter().chain(cells));
        }
    }
    table
}

fn finding_table(caption: String, finding: &Finding) -> Table {
    let mut table = Table::new(caption, finding.columns.iter().copied());
    for (label, values) in &finding.rows {
        let cell = |&value: &f64| significant(value, if value.fract() == 0.0 { 1 } else { 3 });
        table.row([label.clone()].into_iter().chain(values.iter().map(cell)));
    }
    table
}

fn quantile_plot(results: &Results, finding: &Finding) -> Panel {
    let pair = |(_, values): &(String, Vec<f64>)| values.first_chunk().map(|&[x, y]| (x, y));
    let points: Vec<_> = finding.rows.iter().filter_map(pair).collect();
    let largest = span(points.iter().map(|point| point.0)).map_or(0.0, |ends| ends.1);
    let axis = |kind| Axis::from_zero(format!("{kind} recruits ({})", results.units.numbers));
    Panel::new(axis("Assessed"), axis("Simulated"))
        .with(
            Mark::line([(0.0, 0.0), (largest, largest)], GREY)
                .size(1.0)
                .named("Equal"),
        )
        .with(Mark::points(points, BLUE).named("Quantile"))
}

fn simulated_msy(
    results: &Results,
    model: &ModelResults,
    msy: &SimulatedMsy,
    suffix: &str,
) -> Figure {
    let panel = |quantity, median: &[f64], smooth: &[f64]| {
        let [x, y] = ["fbar", quantity].map(|name| labels::quantity(name, &results.units));
        let against_f =
            |values: &[f64]| Vec::from_iter(msy.fbar.iter().copied().zip(values.to_vec()));
        let fmsy = msy
            .peak
            .as_ref()
            .map(|peak| Mark::vertical(peak.0, INK).dash(DASHED));
        Panel::new(Axis::from_zero(x), Axis::from_zero(y))
            .with(Mark::points(against_f(median), GREY).named("Median"))
            .with(Mark::line(against_f(smooth), BLUE).named("Smoothed"))
            .with_all(fmsy.map(|line| line.named("Fmsy")).ok())
    };
    let panels = vec![
        panel("catch", &msy.median_yield, &msy.smooth_yield),
        panel("ssb", &msy.median_ssb, &msy.smooth_ssb),
    ];
    let peak = match &msy.peak {
        Ok((fmsy, _, _)) => format!("Fmsy is {}", significant(*fmsy, 3)),
        Err(reason) => format!("MSY is undefined: {reason}"),
    };
    let caption = format!(
        "Long-term yield and SSB at constant F in {}. {peak}.",
        model.name
    );
    Figure::grid(format!("simulated_msy_{suffix}"), caption, panels, 2)
}
