//! A study's trajectories: fans of quantiles, single replicates, and risk over time.

use crate::figure::style::{self, BLUE, DASHED, INK, VERMILION};
use crate::figure::{Axis, Figure, Mark, Panel, span};
use crate::labels;
use crate::page::{Page, slug};
use ccam_mse::Results;
use ccam_mse::results::{Fan, ModelResults, QUANTILES, Scenario};

const MEDIAN: usize = QUANTILES.len() / 2;
/// The single trajectories drawn over a fan.
const WORMS_ON_FAN: usize = 3;
/// The colours of successive single trajectories.
const WORM_COLOURS: [style::Colour; 3] = [style::ORANGE, style::GREEN, style::PURPLE];
/// The least number of assessed years shown before the projection.
const PAST_YEARS: usize = 7;

fn years(results: &Results) -> impl Iterator<Item = f64> {
    results.years.iter().map(|&year| year.into())
}

/// The quantity that the model's limit applies to.
fn stock_quantity(model: &ModelResults) -> &str {
    model.limit.as_ref().map_or("ssb", |limit| &limit.0)
}

/// The other quantities to show. SSB is one of them if the limit is on something else.
fn beside<'a>(stock: &'a str, others: &'a [&'a str]) -> impl Iterator<Item = &'a str> {
    let ssb = (!stock.starts_with("ssb")).then_some("ssb");
    ssb.into_iter()
        .chain(others.iter().copied().filter(move |&other| other != stock))
}

fn find<'a>(scenario: &'a Scenario, quantity: &str) -> Option<&'a Fan> {
    scenario.fans.iter().find(|fan| fan.quantity == quantity)
}

/// The fans of the stock, its fishing and its missing catch under one operating model.
pub(super) fn add_every_quantity(page: &mut Page, results: &Results, position: usize) {
    let model = &results.models[position];
    let stock = stock_quantity(model);
    let fans = model
        .scenarios
        .iter()
        .take(1)
        .flat_map(|scenario| &scenario.fans);
    let missing = fans
        .map(|fan| fan.quantity.as_str())
        .filter(|name| name.starts_with("missing"));
    let others = beside(stock, &["biomass", "fbar", "recruits", "tac", "catch"]);
    for quantity in [stock]
        .into_iter()
        .chain(others)
        .chain(missing.filter(|&name| name != stock))
    {
        page.figure(fan(results, position, quantity));
    }
}

/// The fans of the stock alone.
pub(super) fn add_stock(page: &mut Page, results: &Results, position: usize) {
    page.figure(fan(
        results,
        position,
        stock_quantity(&results.models[position]),
    ));
}

fn fan(results: &Results, position: usize, quantity: &str) -> Figure {
    let model = &results.models[position];
    let source = quantity
        .strip_prefix("missing_")
        .map(|source| format!(", source {source},"));
    let caption = format!(
        "{}{} under the operating model {}. Thin lines are single replicates, the same ones in every panel.",
        labels::quantity(quantity, &results.units),
        source.unwrap_or_default(),
        model.name
    );
    // The user names the sources of missing catch, so their names may not suit a file.
    let mut fans = model
        .scenarios
        .iter()
        .take(1)
        .flat_map(|scenario| &scenario.fans);
    let shown = match quantity.strip_prefix("missing_") {
        Some(_) => slug(
            fans.position(|fan| fan.quantity == quantity).unwrap_or(0),
            quantity,
        ),
        None => quantity.to_owned(),
    };
    let name = format!("fan_{}_{shown}", slug(position, &model.name));
    let panels = panels(results, model, quantity, |fan| spread(results, fan));
    Figure::grid(name, caption, panels, 4).same_axes()
}

/// Single replicates of the stock and its fishing under the first operating model.
pub(super) fn add_worms(page: &mut Page, results: &Results) {
    let model = &results.models[0];
    let stock = stock_quantity(model);
    for quantity in [stock].into_iter().chain(beside(stock, &["fbar", "catch"])) {
        let label = labels::quantity(quantity, &results.units);
        let caption = format!(
            "{label} in single replicates (worms) under the operating model {}.",
            model.name
        );
        let panels = panels(results, model, quantity, |fan| worms(results, fan));
        page.figure(Figure::grid(format!("worms_{quantity}"), caption, panels, 4).same_axes());
    }
}

/// A panel for each procedure, with the assessed years, the limit, and the marks of its fan.
fn panels(
    results: &Results,
    model: &ModelResults,
    quantity: &str,
    marks: impl Fn(&Fan) -> Vec<Mark>,
) -> Vec<Panel> {
    let past = model.past.iter().find(|past| past.0 == quantity);
    let past = model
        .past_years
        .iter()
        .zip(past.into_iter().flat_map(|past| &past.1));
    let past: Vec<_> = past
        .map(|(&year, &value)| (f64::from(year), value))
        .collect();
    let past = &past[past
        .len()
        .saturating_sub(PAST_YEARS.max(results.years.len() / 2))..];
    let limit = model.limit.as_ref().filter(|limit| limit.0 == quantity);
    let limit = limit.and_then(|(_, name)| {
        let (_, value) = model
            .reference_points
            .iter()
            .find(|point| point.0 == *name)?;
        Some((labels::reference_point(name), *value.as_ref().ok()?))
    });
    // One stray replicate must not flatten every fan.
    let fans = model
        .scenarios
        .iter()
        .filter_map(|scenario| find(scenario, quantity));
    let tops = fans
        .flat_map(|fan| &fan.quantiles)
        .map(|year| year[QUANTILES.len() - 1]);
    let others = past
        .iter()
        .map(|point| point.1)
        .chain(limit.iter().map(|limit| limit.1));
    let top = span(tops.chain(others)).map_or(0.0, |ends| ends.1);

    let panel = |(scenario, name): (&Scenario, &String)| {
        let y = Axis::from_zero(labels::quantity(quantity, &results.units)).capped(1.25 * top);
        let mut panel = Panel::new(Axis::years(), y).titled(name);
        panel = panel.with_all(marks(find(scenario, quantity)?));
        if !past.is_empty() {
            panel = panel.with(Mark::line(past.to_vec(), INK).size(1.5).named("Assessed"));
        }
        let line = |(name, value): &(String, f64)| Mark::horizontal(*value, VERMILION).named(name);
        Some(panel.with_all(limit.as_ref().map(|limit| line(limit).dash(DASHED))))
    };
    let names = results.procedures.iter().map(|procedure| &procedure.name);
    model
        .scenarios
        .iter()
        .zip(names)
        .filter_map(panel)
        .collect()
}

fn spread(results: &Results, fan: &Fan) -> Vec<Mark> {
    let band = |low: usize, opacity| {
        let high = QUANTILES.len() - 1 - low;
        let ends = fan.quantiles.iter().map(|year| (year[low], year[high]));
        let name = format!(
            "{:.0}% to {:.0}%",
            100.0 * QUANTILES[low],
            100.0 * QUANTILES[high]
        );
        Mark::band(years(results).zip(ends), BLUE)
            .opacity(opacity)
            .named(name)
    };
    let mut marks = vec![band(0, 0.14), band(MEDIAN - 1, 0.26)];
    let worms = fan.worms.iter().take(WORMS_ON_FAN).zip(WORM_COLOURS);
    marks.extend(worms.map(|(worm, colour)| trajectory(results, worm, colour)));
    marks.push(median(results, fan, BLUE));
    marks
}

fn worms(results: &Results, fan: &Fan) -> Vec<Mark> {
    let worm = |(position, worm): (usize, &Vec<f64>)| {
        trajectory(results, worm, style::ordered(position, fan.worms.len()))
    };
    let worms = fan.worms.iter().enumerate().map(worm);
    worms.chain([median(results, fan, BLUE)]).collect()
}

fn trajectory(results: &Results, values: &[f64], colour: style::Colour) -> Mark {
    Mark::line(years(results).zip(values.iter().copied()), colour).size(0.8)
}

fn median(results: &Results, fan: &Fan, colour: style::Colour) -> Mark {
    let medians = fan.quantiles.iter().map(|year| year[MEDIAN]);
    Mark::line(years(results).zip(medians), colour).named("Median")
}

/// The share of replicates above the limit in each year, in a panel for each operating model.
pub(super) fn above_limit(results: &Results) -> Figure {
    let panel = |model: &ModelResults| {
        let label = format!(
            "P(above {})",
            labels::reference_point(&model.limit.as_ref()?.1)
        );
        let scenarios = model.scenarios.iter().zip(&results.procedures).enumerate();
        let lines = scenarios.map(|(position, (scenario, procedure))| {
            let (colour, dash) = style::series(position);
            let shares = years(results).zip(scenario.p_above_limit.iter().copied());
            Mark::line(shares, colour)
                .dash(dash)
                .size(1.5)
                .named(&procedure.name)
        });
        Some(
            Panel::new(Axis::years(), Axis::share(label))
                .titled(&model.name)
                .with_all(lines),
        )
    };
    Figure::grid(
        "p_above_limit",
        "The probability that the stock is above its limit, under each operating model.",
        results.models.iter().filter_map(panel).collect(),
        4,
    )
}
