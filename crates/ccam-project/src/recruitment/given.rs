//! A stock-recruit curve from the parameters that the user gives.

use super::settings::RecruitmentSettings;
use crate::place::Place;
use crate::stock_recruit::{Form, StockRecruit};
use ccam_data::Result;

/// Steepness is the share of the unfished recruits that this share of the unfished SSB gives.
const STEEPNESS_AT: f64 = 0.2;

impl RecruitmentSettings {
    /// `spr0` is the unfished SSB per recruit.
    pub(super) fn given_curve(&self, form: Form, spr0: f64, place: &Place) -> Result<StockRecruit> {
        let positive = |name, value| place.positive(name, place.require(name, value)?);
        let direct = (self.alpha, self.beta) != (None, None);
        let (alpha, beta) = match (self.unfished_ssb, self.steepness, self.breakpoint, form) {
            (None, None, None, _) => (positive("alpha", self.alpha)?, positive("beta", self.beta)?),
            (unfished, None, Some(breakpoint), Form::HockeyStick) if !direct => {
                let unfished = positive("unfished_ssb", unfished)?;
                let breakpoint = place.within(
                    "breakpoint",
                    place.positive("breakpoint", breakpoint)?,
                    0.0..=unfished,
                )?;
                (unfished / spr0 / breakpoint, 1.0 / breakpoint)
            }
            (unfished, Some(h), None, _) if !direct => {
                let highest = if form == Form::Ricker { 10.0 } else { 0.999 };
                of_steepness(
                    form,
                    place.within("steepness", h, 0.201..=highest)?,
                    positive("unfished_ssb", unfished)?,
                    spr0,
                )
            }
            _ => {
                let remedy = "Give `alpha` and `beta`; or `unfished_ssb` with `steepness`, or with a hockey stick's `breakpoint`.";
                return Err(place
                    .error("", "these settings do not define one curve")
                    .remedy(remedy));
            }
        };
        if !(alpha.is_normal() && beta.is_normal()) {
            return Err(place
                .error("", "the curve has no finite parameters")
                .remedy("Check that the stock has mature fish, and an M above 0."));
        }
        Ok(StockRecruit {
            form,
            log_alpha: alpha.ln(),
            log_beta: beta.ln(),
        })
    }
}

/// Alpha and beta of the curve of steepness `h` that replaces an unfished SSB of `k`.
fn of_steepness(form: Form, h: f64, k: f64, spr0: f64) -> (f64, f64) {
    let gain = h / STEEPNESS_AT;
    let (replacement, beta_times_k) = match form {
        Form::BevertonHolt => {
            let beta_times_k = (gain - 1.0) / (1.0 - h);
            (1.0 + beta_times_k, beta_times_k)
        }
        Form::Ricker => {
            let beta_times_k = gain.ln() / (1.0 - STEEPNESS_AT);
            (beta_times_k.exp(), beta_times_k)
        }
        Form::HockeyStick => (gain, gain),
    };
    (replacement / spr0, beta_times_k / k)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_has_its_steepness_and_replaces_the_unfished_stock() {
        for form in [Form::BevertonHolt, Form::Ricker, Form::HockeyStick] {
            let (alpha, beta) = of_steepness(form, 0.8, 726.0, 6.0);
            let curve = StockRecruit {
                form,
                log_alpha: alpha.ln(),
                log_beta: beta.ln(),
            };
            approx::assert_relative_eq!(
                curve.log_recruits(726.0).exp(),
                121.0,
                max_relative = 1e-12
            );
            approx::assert_relative_eq!(
                curve.log_recruits(145.2).exp(),
                0.8 * 121.0,
                max_relative = 1e-12
            );
        }
    }
}
