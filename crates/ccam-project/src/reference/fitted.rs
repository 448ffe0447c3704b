//! What a fit's reference points rest on.

use super::equilibrium::Equilibrium;
use crate::past::Past;
use crate::past::fitted::fishing_rows;
use crate::past::modelled::pattern_in;
use crate::pattern::mean_pattern;
use ccam_data::stock::SsbBasis;
use ccam_data::{Result, Stock};
use ccam_fit::{Fit, Quantity};
use std::ops::Range;

/// The equilibrium of a fit's past under its stock's settings.
pub(crate) fn fitted_equilibrium<'a>(fit: &'a Fit, past: &Past) -> Result<Equilibrium<'a>> {
    let settings = &fit.stock.reference_points;
    let model = past
        .model()
        .ok_or_else(|| ccam_data::Error::new("the past is not that of a fit"))?;
    let years = selectivity_rows(&fit.stock).into_iter();
    let years: Vec<_> = years
        .map(|year| pattern_in(&model, year, &past.states, &past.parameters).usual())
        .collect();
    Ok(Equilibrium {
        schedule: past.schedule(
            settings.biology_years,
            &mean_pattern(&years, past.fbar_ages),
        ),
        curve: past.curve(past.ssb().into_iter().fold(0.0, f64::max)),
        mean_recruits: past.mean_recruits(recruitment_rows(&fit.stock, past)?),
        settings,
    })
}

pub(super) fn selectivity_rows(stock: &Stock) -> Vec<usize> {
    fishing_rows(stock, stock.reference_points.selectivity_years)
}

/// The years whose recruits are averaged: by default, those of the last period.
pub(super) fn recruitment_rows(stock: &Stock, past: &Past) -> Result<Range<usize>> {
    let years = stock
        .reference_points
        .recruitment_years
        .or(stock.last_period());
    past.rows(years).map_err(|error| {
        let error = error.in_file(&stock.provenance.file);
        error.at("reference_points.recruitment_years")
    })
}

/// The series that reference points on a basis are compared with.
pub(super) fn ssb_on(basis: SsbBasis) -> Quantity {
    match basis {
        SsbBasis::January => Quantity::SsbJan1,
        SsbBasis::Spawning => Quantity::Ssb,
    }
}
