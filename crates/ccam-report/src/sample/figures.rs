//! Figures of a posterior, beside its fit.

use super::sampled::Sampled;
use crate::figure::style::{self, BLUE, DASHED, DOTTED, INK, VERMILION};
use crate::figure::{Axis, Figure, Mark, Panel};
use crate::fit::series::{axes, intervals, values};
use crate::labels;
use ccam_fit::Quantity;
use ccam_project::Status;
use ccam_project::numeric::{quantile, sorted};
use statrs::distribution::{Continuous, Normal};

/// The most parameters that a figure shows.
const MOST_PANELS: usize = 20;
/// The most points in the trace of a chain.
const TRACE_POINTS: usize = 200;
const BINS: usize = 30;

pub(super) fn series(sampled: Sampled, quantity: Quantity) -> Figure {
    let (fit, medians) = (sampled.fit, &sampled.posterior.medians);
    let is_ssb = quantity == labels::ssb_on(sampled.points.basis);
    let lrp = sampled
        .points
        .points
        .iter()
        .find(|point| is_ssb && point.name == "lrp");
    let lrp = lrp.and_then(|point| Some(point.estimate.as_ref().ok()?.value));
    let end = |pick: fn((f64, f64)) -> f64| {
        let points = intervals(fit, quantity).map(|(year, ends)| (year, pick(ends)));
        Mark::line(points, VERMILION).size(1.0).dash(DOTTED)
    };
    let panel = axes(medians, quantity, lrp.unwrap_or(0.0))
        .with(Mark::band(intervals(medians, quantity), BLUE).named("Posterior 95%"))
        .with(Mark::line(values(medians, quantity), BLUE).named("Median"))
        .with(end(|ends| ends.0).named("Fit 95%"))
        .with(end(|ends| ends.1))
        .with(
            Mark::line(values(fit, quantity), VERMILION)
                .size(1.0)
                .named("Fit"),
        )
        .with_all(lrp.map(|lrp| Mark::horizontal(lrp, INK).dash(DASHED).named("Median LRP")));
    let caption = format!("{}.", labels::series(quantity, &fit.stock));
    Figure::new(format!("posterior_{}", quantity.name()), caption, panel)
}

pub(super) fn risk(sampled: Sampled) -> Figure {
    let line = |years: &[Status], colour| {
        let risk = |status: &Status| (status.year.into(), status.p_below_lrp.unwrap_or(f64::NAN));
        Mark::line(years.iter().map(risk), colour)
    };
    let panel = Panel::new(Axis::years(), Axis::share("P(SSB < LRP)"))
        .with(line(&sampled.points.status, BLUE).named("Posterior"))
        .with(
            line(&sampled.fit_points.status, VERMILION)
                .size(1.0)
                .named("Fit"),
        );
    let caption = "The share of the draws whose SSB is below their own LRP.";
    Figure::new("posterior_p_below_lrp", caption, panel)
}

/// The positions of the free parameters, or of those that mix worst, and words that say so.
fn shown(Sampled { fit, posterior, .. }: Sampled) -> (Vec<usize>, String) {
    let free = (0..fit.parameters.len()).filter(|&position| !fit.parameters[position].fixed);
    let mut free: Vec<_> = free.zip(&posterior.checks).collect();
    let which = match free.len() {
        0..=MOST_PANELS => "each parameter".to_owned(),
        _ => format!("the {MOST_PANELS} parameters with the fewest effective draws"),
    };
    free.sort_by(|a, b| a.1.effective_draws.total_cmp(&b.1.effective_draws));
    let mut positions: Vec<usize> = free.iter().take(MOST_PANELS).map(|one| one.0).collect();
    positions.sort_unstable();
    (positions, which)
}

pub(super) fn densities(sampled: Sampled) -> Figure {
    let (positions, which) = shown(sampled);
    let panel = |position: usize| {
        let fitted = &sampled.fit.parameters[position];
        let draws = sorted(
            sampled
                .posterior
                .draws()
                .map(|draw| draw.parameters[position]),
        );
        let (lo, hi) = (quantile(&draws, 0.001), quantile(&draws, 0.999));
        let width = (hi - lo) / BINS as f64;
        let bars = (0..BINS).flat_map(|bin| {
            let edges = [bin, bin + 1].map(|edge| lo + width * edge as f64);
            let [before, after] = edges.map(|edge| draws.partition_point(|&draw| draw < edge));
            let density = (after - before) as f64 / (draws.len() as f64 * width);
            edges.map(|edge| (edge, (0.0, density)))
        });
        let normal = fitted
            .se
            .and_then(|se| Normal::new(fitted.estimate, se).ok());
        let curve = normal.map(|normal| {
            let reach = (2.5 * fitted.se.unwrap_or(0.0)).min(hi - lo);
            let near = fitted.estimate.clamp(2.0 * lo - hi, 2.0 * hi - lo);
            let ends = (lo.min(near - reach), hi.max(near + reach));
            Mark::curve(ends, |x| normal.pdf(x), VERMILION)
                .size(1.3)
                .named("Fit")
        });
        Panel::new(Axis::new(&fitted.name), Axis::from_zero(""))
            .with(Mark::band(bars, BLUE).opacity(0.45).named("Posterior"))
            .with_all(curve)
    };
    let caption =
        format!("The posterior density of {which}, and the normal that the fit gives it.");
    Figure::grid(
        "posterior_parameters",
        caption,
        positions.into_iter().map(panel).collect(),
        4,
    )
}

pub(super) fn traces(sampled: Sampled) -> Figure {
    let (positions, which) = shown(sampled);
    let chains = &sampled.posterior.chains;
    let every = chains[0].draws.len().div_ceil(TRACE_POINTS);
    let panel = |name: &str, value: &dyn Fn(usize, usize) -> f64| {
        let lines = chains.iter().enumerate().map(|(number, chain)| {
            let draws = (0..chain.draws.len()).step_by(every);
            let points = draws.map(|draw| ((draw + 1) as f64, value(number, draw)));
            let line = Mark::line(points, style::series(number).0);
            line.size(0.6)
                .opacity(0.75)
                .named(format!("Chain {}", number + 1))
        });
        Panel::new(Axis::whole("Draw"), Axis::new(""))
            .titled(name)
            .with_all(lines)
    };
    let parameters = positions.into_iter().map(|position| {
        let name = &sampled.fit.parameters[position].name;
        panel(name, &|chain, draw| {
            chains[chain].draws[draw].parameters[position]
        })
    });
    let last_ssb = sampled
        .posterior
        .series_draws(Quantity::Ssb)
        .last()
        .map(|ssb| {
            let name = format!("SSB in {}", sampled.fit.stock.last_year());
            panel(&name, &|chain, draw| {
                ssb[chain * chains[0].draws.len() + draw]
            })
        });
    let caption = format!(
        "Traces of {which} and of the last SSB, through one draw in {every}. Chains that have mixed cover one another."
    );
    Figure::grid("traces", caption, parameters.chain(last_ssb).collect(), 4)
}
