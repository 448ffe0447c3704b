//! Figures of a fit against its observations.

use super::structure::for_fleet;
use crate::figure::style::{BLUE, GREY, INK};
use crate::figure::{Axis, Figure, Mark, Panel, Point, residuals};
use crate::fit::series;
use crate::page::{Page, slug};
use ccam_data::normal::Z_95;
use ccam_data::stock::{CatchLikelihood, Index, Measure, TotalCatch};
use ccam_data::{Result, Stock};
use ccam_fit::{Fit, Quantity};
use ccam_model::population::catch_numbers;
use ccam_model::{Member, Part, Term};

/// The terms of the likelihood in each calendar year, at the fit.
struct Terms(Vec<(f64, Vec<Term<f64>>)>);

impl Terms {
    fn of(fit: &Fit) -> Result<Self> {
        let years = (fit.stock.first_year..).map(f64::from);
        Ok(Self(years.zip(fit.terms()?).collect()))
    }

    /// Every observation of one part, with its year.
    fn observed(&self, part: Part) -> impl Iterator<Item = (f64, &Member<f64>)> {
        self.0.iter().flat_map(move |(year, terms)| {
            let terms = terms.iter().filter(move |term| term.part == part);
            let members = terms.flat_map(|term| &term.members);
            members
                .filter(|member| member.present > 0.0)
                .map(|member| (*year, member))
        })
    }

    /// Residuals over their SDs, by year and age.
    fn residuals(&self, part: Part, first_age: usize) -> Vec<(Point, f64)> {
        let residual = |(year, member): (f64, &Member<f64>)| {
            let standardised = (member.actual - member.predicted) / member.log_sd.exp();
            ((year, (first_age + member.column) as f64), standardised)
        };
        self.observed(part).map(residual).collect()
    }
}

pub(super) fn add(page: &mut Page, fit: &Fit) -> Result<()> {
    let (stock, terms) = (&fit.stock, Terms::of(fit)?);
    let mut sources = Vec::new();
    for position in 0..stock.fleets.len() {
        page.figure(catch(fit, position));
        let title = format!("Catch at age{}", for_fleet(stock, position, "").1);
        let parts = [Part::CatchAtAge(position), Part::CatchLogits(position)];
        let cells = parts
            .map(|part| terms.residuals(part, stock.first_age))
            .concat();
        sources.push((title, cells));
        if !stock.fleets[position].total_errors.given_sd.is_empty() {
            let title = format!("Total catch{}", for_fleet(stock, position, "").1);
            sources.push((title, terms.residuals(Part::TotalCatch(position), 0)));
        }
    }
    for (position, index) in stock.indices.iter().enumerate() {
        page.figure(index_fit(stock, &terms, position));
        let first_age = first_age(stock, index);
        let cells = terms.residuals(Part::Index(position), first_age.unwrap_or(0));
        sources.push((index.name.clone(), cells));
    }
    let caption = "Observed minus fitted values on the model's log or logit scale, in standard \
                   deviations (SDs).";
    page.figure(residuals::figure("residuals", caption, &sources));
    Ok(())
}

fn first_age(stock: &Stock, index: &Index) -> Option<usize> {
    match index.measures {
        Measure::NumbersAtAge { first_age, .. } => Some(stock.first_age + first_age),
        _ => None,
    }
}

fn catch(fit: &Fit, position: usize) -> Figure {
    let (stock, fleet) = (&fit.stock, &fit.stock.fleets[position]);
    let years = || (0..stock.years).map(|year| (year, f64::from(stock.year(year))));
    let mut panel = series::axes(fit, Quantity::Catch, 0.0);
    let is_censored = matches!(fleet.total, Some(TotalCatch::Censored { .. }));
    // Between the bounds the likelihood is flat, so a normal interval would spill over them.
    if stock.fleets.len() == 1 && !is_censored {
        panel = panel.with(series::interval(fit, Quantity::Catch));
    }
    let reported = |value: &dyn Fn(usize) -> Option<f64>| -> Vec<Point> {
        years()
            .map(|(year, x)| (x, value(year).unwrap_or(f64::NAN)))
            .collect()
    };
    let (name, of_fleet) = for_fleet(stock, position, "catch");
    let against = match &fleet.total {
        Some(TotalCatch::Censored { bounds, .. }) => {
            let ends = years().map(|(year, x)| (x, bounds[year].unwrap_or((f64::NAN, f64::NAN))));
            let lower = reported(&|year| bounds[year].map(|ends| ends.0));
            let upper = reported(&|year| bounds[year].map(|ends| ends.1));
            panel = panel
                .with(Mark::band(ends, GREY).named("Between the bounds"))
                .with_all([lower, upper].map(|bound| Mark::line(bound, GREY).size(0.8)));
            "between its bounds"
        }
        Some(TotalCatch::Lognormal { values, .. }) => {
            let given = &fleet.total_errors.given_sd;
            let ranges = years().zip(given).filter_map(|((year, x), sd)| {
                let (value, factor) = (values[year]?, (Z_95 * sd).exp());
                Some(((x, value / factor), (x, value * factor)))
            });
            panel = panel
                .with_all((!given.is_empty()).then(|| Mark::segments(ranges, GREY)))
                .with(Mark::points(reported(&|year| values[year]), INK).named("Reported"));
            match given.is_empty() {
                true => "and the reported catch",
                false => "and the reported catch, with the 95% error that its CV gives",
            }
        }
        None => {
            let products = reported(&|year| {
                let cells = fleet.numbers.row(year).iter().zip(fleet.weight.row(year));
                let weights = cells.map(|(number, weight)| number * weight);
                weights
                    .filter(|weight| weight.is_finite())
                    .reduce(|sum, weight| sum + weight)
            });
            panel = panel.with(Mark::points(products, INK).named("Observed"));
            "and the sum of observed numbers times weights"
        }
    };
    let panel = panel.with(Mark::line(fleet_catch(fit, position), BLUE).named("Predicted"));
    let mut caption = format!("Predicted catch{of_fleet} {against}.");
    if matches!(&fleet.likelihood, CatchLikelihood::Lognormal { scaling, .. } if !scaling.is_empty())
    {
        caption += " In years with catch scaling, the prediction includes the catch that was not reported.";
    }
    Figure::new(name, caption, panel).wide()
}

/// The predicted catch weight of one fleet in each calendar year.
fn fleet_catch(fit: &Fit, position: usize) -> Vec<Point> {
    let (stock, total_f) = (&fit.stock, super::tables::total_f(fit));
    let (fleet, f) = (&stock.fleets[position], &fit.f_at_age[position]);
    let weight = |cell: (usize, usize)| {
        let z = total_f[cell] + stock.biology.natural_mortality[cell];
        catch_numbers(fit.log_n[cell].exp(), f[cell], z) * fleet.weight[cell]
    };
    let in_year = |year| {
        let fished = (0..stock.ages).filter(|&age| f[(year, age)] > 0.0);
        (
            stock.year(year).into(),
            fished.map(|age| weight((year, age))).sum(),
        )
    };
    (0..stock.years).map(in_year).collect()
}

fn index_fit(stock: &Stock, terms: &Terms, position: usize) -> Figure {
    let index = &stock.indices[position];
    let first_age = first_age(stock, index);
    let panel = |column: usize| {
        let observed = terms.observed(Part::Index(position));
        let members: Vec<_> = observed
            .filter(|(_, member)| member.column == column)
            .collect();
        let range = members.iter().map(|&(year, member)| {
            let spread = Z_95 * member.log_sd.exp();
            (year, (member.predicted - spread, member.predicted + spread))
        });
        let fitted = members
            .iter()
            .map(|&(year, member)| (year, member.predicted));
        let actual = members.iter().map(|&(year, member)| (year, member.actual));
        let title = first_age.map_or(String::new(), |age| format!("Age {}", age + column));
        Panel::new(Axis::years(), Axis::new("Log index"))
            .titled(title)
            .with(
                Mark::band(range, BLUE)
                    .opacity(0.15)
                    .named("95% range of an observation"),
            )
            .with(Mark::line(fitted, BLUE).named("Fitted"))
            .with(Mark::points(actual, INK).size(2.2).named("Observed"))
    };
    let panels = (0..index.values.ages()).map(panel).collect();
    let name = format!("index_{}", slug(position, &index.name));
    let caption = format!(
        "The fit to {}, as the natural log of the index.",
        index.name
    );
    Figure::grid(name, caption, panels, 4).wide()
}
