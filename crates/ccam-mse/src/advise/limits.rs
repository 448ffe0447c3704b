//! Catch limits from a biomass, by the P* approach of the US Pacific Fishery Management Council
//! (Crone and Hill 2017).

use super::sheet::Sheet;
use ccam_data::{Faults, Result, Settings};
use serde::Deserialize;
use statrs::distribution::{ContinuousCDF, Normal};

/// The constants of the harvest formulas.
#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct LimitRules {
    /// The share of the biomass that may be caught without overfishing.
    exploitation_rate: f64,
    /// The share of the stock that lies in the waters to which the limits apply.
    #[serde(default = "whole")]
    share: f64,
    /// The biomass that the harvest guideline leaves alone.
    #[serde(default)]
    cutoff: f64,
    /// The accepted probability of overfishing, above 0 and at most 0.5.
    p_star: f64,
    /// The SD of the log of the overfishing limit, for each tier of assessment.
    sigma: Vec<f64>,
    /// The tier of this assessment, counted from 1. Needed if there are several.
    tier: Option<usize>,
    /// The catch that is set aside for other fisheries.
    #[serde(default)]
    incidental: f64,
}

fn whole() -> f64 {
    1.0
}

/// One year's limits.
#[derive(Debug, Clone, Copy)]
pub(super) struct Limits {
    pub(super) ofl: f64,
    /// Also the annual catch limit.
    pub(super) abc: f64,
    pub(super) hg: f64,
    pub(super) act: f64,
}

/// ABC / OFL: the `p_star` quantile of a lognormal error with median 1.
fn buffer(sigma: f64, p_star: f64) -> f64 {
    (sigma * Normal::standard().inverse_cdf(p_star)).exp()
}

impl LimitRules {
    pub(super) fn check(&self, settings: &Settings) -> Result<()> {
        let within = |value: f64, highest: f64| value > 0.0 && value <= highest;
        let tiers = self.sigma.len();
        let has_tier = self
            .tier
            .map_or(tiers == 1, |tier| (1..=tiers).contains(&tier));
        let tier_range = format!("from 1 to {}, to pick a `sigma`", tiers.max(1));
        let share = "above 0 and at most 1";
        let mut faults = Faults::default();
        for (key, holds, expected) in [
            (
                "exploitation_rate",
                within(self.exploitation_rate, 1.0),
                share,
            ),
            ("share", within(self.share, 1.0), share),
            ("cutoff", self.cutoff >= 0.0, "of 0 or more"),
            (
                "p_star",
                within(self.p_star, 0.5),
                "above 0 and at most 0.5",
            ),
            (
                "sigma",
                tiers > 0 && self.sigma.iter().all(|sigma| *sigma >= 0.0),
                "of 0 or more for each tier",
            ),
            ("tier", has_tier || tiers == 0, &tier_range),
            ("incidental", self.incidental >= 0.0, "of 0 or more"),
        ] {
            if !holds {
                faults.push(settings.error(
                    &format!("limits.{key}"),
                    format!("expected a number {expected}"),
                ));
            }
        }
        faults.finish()
    }

    fn sigma(&self) -> f64 {
        self.sigma[self.tier.unwrap_or(1) - 1]
    }

    pub(super) fn at(&self, biomass: f64) -> Limits {
        let rate = self.exploitation_rate * self.share;
        let ofl = biomass * rate;
        let abc = ofl * buffer(self.sigma(), self.p_star);
        let hg = (biomass - self.cutoff).max(0.0) * rate;
        let act = (hg.min(abc) - self.incidental).max(0.0);
        Limits { ofl, abc, hg, act }
    }

    /// The limits at a biomass, each with its formula.
    pub(super) fn working(&self, biomass: f64) -> Sheet {
        let (limits, sigma, p_star) = (self.at(biomass), self.sigma(), self.p_star);
        let rate = format!("{} * {}", self.exploitation_rate, self.share);
        let mut sheet = Sheet::of_steps("Catch limits");
        sheet.step("biomass", biomass, "given");
        sheet.step(
            "OFL",
            limits.ofl,
            format!("overfishing limit: biomass * {rate}"),
        );
        sheet.step(
            "buffer",
            buffer(sigma, p_star),
            format!("exp({sigma} * normal quantile of {p_star})"),
        );
        sheet.step(
            "ABC",
            limits.abc,
            "acceptable biological catch: OFL * buffer",
        );
        sheet.step("ACL", limits.abc, "annual catch limit: ABC");
        sheet.step(
            "HG",
            limits.hg,
            format!(
                "harvest guideline: max(0, biomass - {}) * {rate}",
                self.cutoff
            ),
        );
        sheet.step(
            "ACT",
            limits.act,
            format!(
                "annual catch target: max(0, min(HG, ACL) - {})",
                self.incidental
            ),
        );
        sheet
    }

    /// The buffer and ABC of every tier, at P* from 0.45 down to 0.05.
    pub(super) fn alternatives(&self, biomass: f64) -> Sheet {
        let mut sheet = Sheet::new("abc_by_p_star", "ABC by P* and tier", &["p_star"]);
        for tier in 1..=self.sigma.len() {
            sheet
                .columns
                .extend(["buffer", "abc"].map(|name| format!("{name}_tier_{tier}")));
        }
        let ofl = self.at(biomass).ofl;
        for p_star in (1..=9).rev().map(|step| f64::from(step) / 20.0) {
            let buffers = self.sigma.iter().map(|&sigma| buffer(sigma, p_star));
            sheet.row(
                &[&format!("{p_star:.2}")],
                buffers.flat_map(|buffer| [buffer, buffer * ofl]),
            );
        }
        sheet
    }
}

impl Limits {
    /// What to tell the user if the guideline would break the catch limit.
    pub(super) fn warning(&self) -> Option<&'static str> {
        (self.hg > self.abc)
            .then_some("the harvest guideline is above the ABC, so the ACT follows the ACL instead")
    }
}
