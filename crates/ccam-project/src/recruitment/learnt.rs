//! Recruitment that is learnt from the past by a mixture of curves or by Fourier surrogates.

use super::mixture::Mixture;
use super::mixture::pairs::{Errors, Pairs};
use super::settings::RecruitmentSettings;
use super::surrogate::Surrogates;
use crate::numeric::mean;
use crate::past::Past;
use crate::place::Place;
use crate::random::Stream;
use crate::stock_recruit::Form;
use ccam_data::Result;
use std::ops::Range;
use std::sync::Arc;

/// The default floor of a surrogate, as a share of the lowest past recruitment.
const FLOOR: f64 = 0.1;
/// Fewer values have no phase to shift.
const FEWEST_FOR_SURROGATES: usize = 3;
/// The posterior belongs to the operating model, so it does not move with the study's seed.
pub(super) const POSTERIOR_SEED: u64 = 1;

/// Surrogates of the recruitments, or of their logs.
#[derive(Clone)]
pub(super) struct SurrogateRecruits {
    surrogates: Arc<Surrogates>,
    logs: bool,
    pub(super) floor: f64,
    pub(super) mean: f64,
}

impl std::fmt::Debug for SurrogateRecruits {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("SurrogateRecruits")
    }
}

impl RecruitmentSettings {
    fn errors(&self, recruits: &[f64], place: &Place) -> Result<Errors> {
        match self.errors.unwrap_or_default() {
            Errors::Lognormal if recruits.contains(&0.0) => Err(place
                .error(
                    "errors",
                    "a recruitment of these years is 0, and has no log",
                )
                .remedy("Choose other `years`.")),
            errors => Ok(errors),
        }
    }

    /// The curves of a mixture.
    pub(super) fn forms(&self, place: &Place) -> Result<&[Form]> {
        let forms = self.curves.as_deref().unwrap_or(&[
            Form::BevertonHolt,
            Form::Ricker,
            Form::HockeyStick,
        ]);
        if forms.is_empty() || (1..forms.len()).any(|later| forms[..later].contains(&forms[later]))
        {
            return Err(place.error("curves", "expected one or more curves, each named once"));
        }
        Ok(forms)
    }

    pub(super) fn mixture(
        &self,
        past: &Past,
        rows: Range<usize>,
        place: &Place,
    ) -> Result<Arc<Mixture>> {
        let forms = self.forms(place)?;
        let (ssb, rows) = (past.ssb(), rows.start.max(past.first_age)..rows.end);
        let recruits = past.recruits(rows.clone());
        let pairs = Pairs {
            ssb: rows.map(|row| ssb[row - past.first_age]).collect(),
            errors: self.errors(&recruits, place)?,
            recruits,
        };
        Mixture::fit(forms, pairs, POSTERIOR_SEED)
            .map(Arc::new)
            .map_err(|error| place.locate("model", error))
    }

    pub(super) fn surrogates(&self, recruits: &[f64], place: &Place) -> Result<SurrogateRecruits> {
        if recruits.len() < FEWEST_FOR_SURROGATES {
            return Err(place
                .error(
                    "years",
                    format!("surrogates need {FEWEST_FOR_SURROGATES} recruitments or more"),
                )
                .remedy("Give more years."));
        }
        let errors = self.errors(recruits, place)?;
        let lowest = recruits.iter().copied().fold(f64::INFINITY, f64::min);
        Ok(SurrogateRecruits {
            surrogates: Arc::new(Surrogates::new(
                &recruits
                    .iter()
                    .map(|&r| errors.scaled(r))
                    .collect::<Vec<_>>(),
            )),
            logs: errors == Errors::Lognormal,
            floor: place.not_negative("floor", self.floor.unwrap_or(FLOOR * lowest))?,
            mean: mean(recruits.iter().copied()),
        })
    }
}

impl SurrogateRecruits {
    pub(super) fn draw(&self, rows: usize, stream: &mut Stream) -> Vec<f64> {
        // Row 0 has the assessed recruits.
        let drawn = self.surrogates.draw(rows - 1, stream).into_iter();
        let drawn = drawn.map(|value| if self.logs { value.exp() } else { value });
        std::iter::once(f64::NAN).chain(drawn).collect()
    }
}
