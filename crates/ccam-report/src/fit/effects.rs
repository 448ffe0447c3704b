//! Figures of WHAM's parts: selectivity curves, M at age, covariates and compositions.

use crate::figure::style::{self, BLUE, GREY, INK};
use crate::figure::{Axis, Figure, Mark, Panel, Point};
use crate::page::{Page, slug};
use ccam_data::normal::Z_95;
use ccam_data::stock::{LatentCovariate, SelectivityCurve, VaryBy};
use ccam_data::{Stock, YearAge};
use ccam_fit::Fit;
use ccam_model::{AtAge, Proportions};

/// Adds the figures of what the model estimates.
pub(super) fn add_estimates(page: &mut Page, fit: &Fit, at_age: &AtAge) {
    let stock = &fit.stock;
    let of_indices = stock.indices.iter().filter_map(|index| {
        let curve = index.selection.as_ref()?.curve;
        Some(
            selectivity(
                stock,
                &stock.selectivities[curve],
                &at_age.selectivities[curve],
            )
            .titled(&index.name),
        )
    });
    page.figure(Figure::grid(
        "index_selectivity",
        "Selectivity of the indices.",
        of_indices.collect(),
        3,
    ));
    let varying = stock
        .selectivities
        .iter()
        .zip(&at_age.selectivities)
        .enumerate();
    for (position, (curve, values)) in varying.filter(|(_, (curve, _))| varies_by_year(curve)) {
        let is_used = |year: usize| {
            let mut selections = stock.indices.iter().flat_map(|index| &index.selection);
            selections.any(|selection| selection.curve == position)
                || stock
                    .fleets
                    .iter()
                    .any(|fleet| fleet.separable.curves.get(year) == Some(&position))
        };
        let used = YearAge::from_fn(stock.years, stock.ages, |year, age| {
            if is_used(year) {
                values[(year, age)]
            } else {
                f64::NAN
            }
        });
        let name = format!("yearly_selectivity_{}", slug(position, &curve.name));
        let caption = format!("Selectivity {} through the years.", curve.name);
        page.figure(Figure::new(
            name,
            caption,
            line_for_each_age(stock, &used, Axis::share("Selectivity")),
        ));
    }
    if stock.mortality.is_some() {
        let panel = line_for_each_age(
            stock,
            &stock.biology.natural_mortality,
            Axis::from_zero("M (per year)"),
        );
        page.figure(Figure::new(
            "m_at_age",
            "Natural mortality at age, as fitted. Ages with the same M hide one another.",
            panel,
        ));
    }
}

/// Adds the figures of the fit to compositions and covariates.
pub(super) fn add_fits(page: &mut Page, fit: &Fit, at_age: &AtAge) {
    for (position, proportions) in at_age.compositions.iter().enumerate() {
        page.figure(composition(&fit.stock, position, proportions));
    }
    for (position, series) in fit.stock.latent_covariates.iter().enumerate() {
        page.figure(covariate(fit, position, series));
    }
}

pub(super) fn varies_by_year(curve: &SelectivityCurve) -> bool {
    curve
        .effects
        .as_ref()
        .is_some_and(|effects| effects.by != VaryBy::Age)
}

fn through_years(stock: &Stock, table: &YearAge, age: usize) -> Vec<Point> {
    (0..stock.years)
        .map(|year| (stock.year(year).into(), table[(year, age)]))
        .collect()
}

fn line_for_each_age(stock: &Stock, table: &YearAge, y: Axis) -> Panel {
    let line = |age| {
        Mark::line(
            through_years(stock, table, age),
            style::ordered(age, stock.ages),
        )
        .named(format!("Age {}", stock.first_age + age))
    };
    Panel::new(Axis::years(), y).with_all((0..stock.ages).map(line))
}

fn selectivity(stock: &Stock, curve: &SelectivityCurve, values: &YearAge) -> Panel {
    let last = || {
        (stock.first_age..)
            .map(|age| age as f64)
            .zip(values.row(stock.years - 1).iter().copied())
    };
    let line = Mark::line(last(), BLUE);
    Panel::new(Axis::whole("Age"), Axis::share("Selectivity"))
        .with(if varies_by_year(curve) {
            line.named(format!("In {}", stock.last_year()))
        } else {
            line
        })
        .with(Mark::points(last(), BLUE))
}

fn composition(stock: &Stock, position: usize, proportions: &Proportions) -> Figure {
    let is_selected =
        |&age: &usize| (0..stock.years).any(|year| proportions.predicted[(year, age)] > 0.0);
    let panel = |age: usize| {
        Panel::new(Axis::years(), Axis::from_zero("Proportion"))
            .titled(format!("Age {}", stock.first_age + age))
            .with(
                Mark::line(through_years(stock, &proportions.predicted, age), BLUE).named("Fitted"),
            )
            .with(
                Mark::points(through_years(stock, &proportions.observed, age), INK)
                    .size(2.2)
                    .named("Observed"),
            )
    };
    let name = format!("composition_{}", slug(position, &proportions.name));
    let caption = format!("The fit to the {}, by age.", proportions.name);
    Figure::grid(
        name,
        caption,
        (0..stock.ages).filter(is_selected).map(panel).collect(),
        3,
    )
    .wide()
}

fn covariate(fit: &Fit, position: usize, series: &LatentCovariate) -> Figure {
    let estimate = |name: &String| {
        fit.parameter(fit.stock.shared.get(name).unwrap_or(name))
            .map(|parameter| parameter.estimate)
    };
    let fitted_sd = series
        .observation_sd
        .as_ref()
        .and_then(estimate)
        .map(f64::exp);
    let observations = || {
        series
            .observations
            .iter()
            .map(|seen| (f64::from(seen.year), seen))
    };
    let ranges = observations().filter_map(|(year, seen)| {
        let spread = Z_95 * seen.sd.or(fitted_sd)?;
        Some(((year, seen.value - spread), (year, seen.value + spread)))
    });
    let panel = Panel::new(Axis::years(), Axis::new(series.name.clone()))
        .with(Mark::segments(ranges, GREY))
        .with(Mark::line(true_values(fit, series, estimate(&series.level)), BLUE).named("Estimate"))
        .with(
            Mark::points(observations().map(|(year, seen)| (year, seen.value)), INK)
                .size(2.2)
                .named("Observed"),
        );
    let caption = format!(
        "The covariate {}. Bars show the 95% error of each observation.",
        series.name
    );
    Figure::new(
        format!("covariate_{}", slug(position, &series.name)),
        caption,
        panel,
    )
    .wide()
}

/// The years before the model's are further columns of the first row of its states. The first
/// value of a random walk is no state, but its `level`.
fn true_values(fit: &Fit, series: &LatentCovariate, level: Option<f64>) -> Vec<Point> {
    let Some(states) = fit.other_states.get(&format!("covariate {}", series.name)) else {
        return Vec::new();
    };
    let before = states.ages() - 1;
    let later = (0..states.years()).map(|year| states[(year, before)]);
    let values = states.row(0)[..before].iter().copied().chain(later);
    let values = values.map(|value| level.filter(|_| value.is_nan()).unwrap_or(value));
    (fit.stock.first_year - before as i32..)
        .map(f64::from)
        .zip(values)
        .collect()
}
