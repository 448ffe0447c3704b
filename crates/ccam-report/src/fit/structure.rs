//! Figures of recruitment, selectivity and age structure.

use super::effects::varies_by_year;
use super::series::values;
use super::tables;
use crate::figure::style::{self, BLUE, INK, VERMILION};
use crate::figure::{Axis, Figure, Mark, Panel, bubbles, span};
use crate::labels;
use crate::page::{Page, slug};
use ccam_data::stock::{ActsOn, Fishing, Fleet, RecruitmentModel};
use ccam_data::{Stock, YearAge};
use ccam_fit::{Fit, Quantity};
use ccam_model::population::log_recruits;

/// How many years show the course of a selectivity that changes every year.
const SELECTIVITY_YEARS: usize = 6;

pub(super) fn add(page: &mut Page, fit: &Fit) {
    let stock = &fit.stock;
    page.figure(stock_recruit(fit));
    let fleets = stock.fleets.iter().zip(&fit.f_at_age).enumerate();
    for (position, (fleet, f)) in fleets {
        let (name, of_fleet) = for_fleet(stock, position, "selectivity");
        let caption = format!("Selectivity{of_fleet}: F at age over the year's largest F.");
        page.figure(Figure::new(name, caption, selectivity(stock, fleet, f)));
    }
    let caption = "Estimated numbers at age on 1 January.";
    page.figure(by_age(
        "numbers_at_age",
        caption,
        stock,
        &tables::numbers(fit),
    ));
    for (position, fleet) in stock.fleets.iter().enumerate() {
        let (name, of_fleet) = for_fleet(stock, position, "catch_at_age");
        let caption = format!("Observed catch numbers at age{of_fleet}.");
        page.figure(by_age(&name, &caption, stock, &fleet.numbers));
    }
}

/// A figure's file name, and the words of its caption that name the fleet if there are several.
pub(super) fn for_fleet(stock: &Stock, position: usize, figure: &str) -> (String, String) {
    if stock.fleets.len() == 1 {
        return (figure.to_owned(), String::new());
    }
    let name = &stock.fleets[position].name;
    (
        format!("{figure}_{}", slug(position, name)),
        format!(" of {name}"),
    )
}

fn stock_recruit(fit: &Fit) -> Figure {
    let stock = &fit.stock;
    let (ssb, recruits) = (values(fit, Quantity::Ssb), values(fit, Quantity::Recruits));
    let pairs = ssb.iter().zip(recruits.iter().skip(stock.first_age));
    let pairs: Vec<_> = pairs.map(|(ssb, recruits)| (ssb.1, recruits.1)).collect();
    let (earlier, latest) = pairs.split_at(pairs.len().saturating_sub(5));
    let [x, y] = [Quantity::Ssb, Quantity::Recruits].map(|series| labels::series(series, stock));
    let mut panel = Panel::new(Axis::from_zero(x), Axis::from_zero(y));
    let model = stock.recruitment.model;
    let mut caption = "Recruits against the SSB that spawned them.".to_owned();
    if model != RecruitmentModel::RandomWalk {
        let estimate = |name| {
            fit.parameter(name)
                .map_or(0.0, |parameter| parameter.estimate)
        };
        let (log_alpha, log_beta) = (estimate("log_alpha"), estimate("log_beta"));
        let median = |ssb| log_recruits(model, log_alpha, log_beta, ssb, 0.0).exp();
        let largest = span(ssb.iter().map(|point| point.1)).map_or(0.0, |ends| ends.1);
        panel = panel.with(Mark::curve((0.0, largest), median, INK).named("Fitted median"));
        let mut effects = stock
            .latent_covariates
            .iter()
            .flat_map(|series| &series.effect);
        if !stock.recruitment.covariates.is_empty()
            || effects.any(|(target, _)| *target != ActsOn::Mortality)
        {
            caption += " The curve has every covariate at zero.";
        }
    }
    let panel = panel
        .with(Mark::points(earlier.to_vec(), BLUE).named("Earlier year classes"))
        .with(
            Mark::points(latest.to_vec(), VERMILION)
                .size(4.0)
                .named("Latest five"),
        );
    Figure::new("stock_recruit", caption, panel)
}

fn selectivity(stock: &Stock, fleet: &Fleet, f: &YearAge) -> Panel {
    let is_open = |year: &usize| !fleet.closed[*year];
    let curves = &fleet.separable.curves;
    let is_steady = !curves
        .iter()
        .any(|&curve| varies_by_year(&stock.selectivities[curve]));
    let mut shown: Vec<(usize, String)> = match &fleet.fishing {
        Fishing::Separable { blocks, .. } if is_steady => {
            let changes = (1..curves.len()).filter(|&year| curves[year] != curves[year - 1]);
            let starts = blocks.iter().map(|block| block.from_year).chain(changes);
            let spans = starts.clone().zip(starts.skip(1).chain([stock.years]));
            let label = |from, to| format!("{} to {}", stock.year(from), stock.year(to - 1));
            spans
                .filter_map(|(from, to)| Some(((from..to).find(is_open)?, label(from, to))))
                .collect()
        }
        _ => {
            let open: Vec<_> = (0..stock.years).filter(is_open).collect();
            let last = open.len().saturating_sub(1);
            (0..SELECTIVITY_YEARS)
                .filter_map(|step| open.get(step * last / (SELECTIVITY_YEARS - 1)))
                .map(|&year| (year, stock.year(year).to_string()))
                .collect()
        }
    };
    shown.dedup();
    let mut panel = Panel::new(Axis::whole("Age"), Axis::share("Selectivity"));
    for (position, (year, label)) in shown.iter().enumerate() {
        let largest = f.row(*year).iter().copied().fold(0.0, f64::max);
        let point = |age| (year_and_age(stock, *year, age).1, f[(*year, age)] / largest);
        let colour = match shown.len() {
            1 => BLUE,
            count => style::ordered(count - 1 - position, count),
        };
        panel = panel
            .with(Mark::line((0..stock.ages).map(point), colour).named(label))
            .with(Mark::points((0..stock.ages).map(point), colour));
    }
    panel
}

fn by_age(name: &str, caption: &str, stock: &Stock, numbers: &YearAge) -> Figure {
    let at_age = |year| {
        (0..stock.ages).map(move |age| (year_and_age(stock, year, age), numbers[(year, age)]))
    };
    let cells: Vec<_> = (0..stock.years).flat_map(at_age).collect();
    let largest = span(numbers.values().iter().copied()).map_or(f64::NAN, |ends| ends.1);
    let caption = format!(
        "{caption} Area is in proportion to number; the largest is {} ({}).",
        crate::format::significant(largest, 3),
        stock.units.numbers
    );
    Figure::new(name, caption, bubbles::amounts(&cells)).wide()
}

/// The calendar year and the age at these positions, as a point of a figure.
fn year_and_age(stock: &Stock, year: usize, age: usize) -> (f64, f64) {
    (stock.year(year).into(), (stock.first_age + age) as f64)
}
