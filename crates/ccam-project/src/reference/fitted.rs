//! What a fit's reference points rest on.

use super::delta;
use super::equilibrium::Equilibrium;
use crate::past::Past;
use crate::past::fitted::FitAt;
use ccam_data::Result;
use ccam_data::stock::SsbBasis;
use ccam_fit::{Fit, Quantity};

/// The equilibrium of a fit under its stock's settings.
pub(crate) fn fitted_equilibrium<'a>(fit: &'a Fit, past: &Past) -> Result<Equilibrium<'a>> {
    let settings = &fit.stock.reference_points;
    let rows = past.rows(settings.recruitment_years).map_err(|error| {
        let error = error.in_file(&fit.stock.provenance.file);
        error.at("reference_points.recruitment_years")
    })?;
    let values = FitAt::new(fit, &past.parameters);
    Ok(Equilibrium {
        schedule: past.schedule(settings.biology_years, &delta::pattern(values, &fit.log_f)),
        curve: values.curve(),
        mean_recruits: past.mean_recruits(rows),
        settings,
    })
}

/// The series that reference points on a basis are compared with.
pub(super) fn ssb_on(basis: SsbBasis) -> Quantity {
    match basis {
        SsbBasis::January => Quantity::SsbJan1,
        SsbBasis::Spawning => Quantity::Ssb,
    }
}
