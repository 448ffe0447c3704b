//! What a user should know about an operating model.

use super::OperatingModel;
use crate::future::uncertain::Uncertain;
use crate::past::fitted::fishing_rows;
use ccam_data::{Stock, words};

/// Above this standard error of log alpha, normal draws of the curve stray far from the data.
const VAGUE_LOG_ALPHA: f64 = 1.0;
/// A random walk is flagged if a tenth of its replicates end beyond this factor from their start.
const FAR_WALK: f64 = 10.0;
/// A tenth of a normal distribution lies more than this many SDs from its mean.
const OUTER_TENTH_SDS: f64 = 1.645;
/// Recruits within this share of each other count as the same.
const SAME_RECRUITS: f64 = 0.01;

impl OperatingModel {
    pub(super) fn find_warnings(&self) -> Vec<String> {
        let of_chance = [self.certain_start(), self.vague_curve(), self.far_walk()];
        let of_chance = of_chance.into_iter().flatten().filter(|_| self.noise);
        of_chance
            .chain(self.dropped_catch().filter(|_| self.missing.is_empty()))
            .collect()
    }

    pub(super) fn find_notes(&self) -> impl Iterator<Item = String> {
        let dropped = self.dropped_catch().filter(|_| !self.missing.is_empty());
        [
            self.earlier_pattern(),
            self.closed_fleets(),
            self.survey_years(),
            dropped,
            self.own_history(),
            self.heavy_tails(),
            self.held_tables(),
        ]
        .into_iter()
        .flatten()
    }

    /// A note, if `bias_correction` moves the recruits from where the fit's equation in an assessment expects them.
    #[doc(hidden)]
    pub fn recruits_off_centre(&self, assessed: &Stock) -> Option<String> {
        let centre = self.fit.as_ref()?.stock.process.recruitment_centre;
        let times = self
            .recruitment
            .times_those_centred(centre, &self.past.dynamics()?);
        let is_followed =
            self.recruitment.is_fitted() && assessed.process.recruitment_centre == centre;
        (self.noise && is_followed && (times - 1.0).abs() > SAME_RECRUITS).then(|| format!(
            "by the operating model's recruitment.bias_correction, future recruits are {times:.2} times what the fitted \
             equation expects, which biases the assessments; set it to {} to follow the fit", times > 1.0
        ))
    }

    fn certain_start(&self) -> Option<String> {
        Some(String::from(match &self.uncertain {
            Uncertain::Nothing => {
                "the estimates have no standard errors, so every replicate starts at them"
            }
            Uncertain::History(history) if history.is_independent() => {
                "the history has no covariance, so its errors are drawn independently"
            }
            Uncertain::Sampled(draws) if !draws.converged => {
                "the chains of its draws did not converge; do not base advice on it"
            }
            _ => return None,
        }))
    }

    fn vague_curve(&self) -> Option<String> {
        let se = self.fit.as_ref()?.parameter("log_alpha")?.se?;
        let is_normal = matches!(self.uncertain, Uncertain::Fitted(_) | Uncertain::Joint(_));
        (is_normal && se > VAGUE_LOG_ALPHA && self.recruitment.is_fitted()).then(|| format!(
                "the stock-recruit curve is poorly known (log_alpha has a standard error of {se:.1}), so some replicates \
                 draw curves that the data rule out; give log_alpha a prior, or choose another recruitment model"
))
    }

    fn far_walk(&self) -> Option<String> {
        let fit = self.past.dynamics();
        let steps = (self.rows() - 1 - self.past.unfished_years()) as f64;
        let factor =
            (OUTER_TENTH_SDS * self.recruitment.walking_sd(fit.as_ref())? * steps.sqrt()).exp();
        (factor > FAR_WALK).then(|| format!(
                "recruitment is a random walk, so by the last year a tenth of the replicates are more than {factor:.0} times \
                 above or below their start; to keep to past levels, set recruitment.model to \"resample\" or \"mean\""
))
    }

    /// The last year with any fishing in a fit.
    fn fishing_year(&self) -> Option<i32> {
        let stock = &self.fit.as_ref()?.stock;
        Some(stock.year(fishing_rows(stock, 1)[0]))
    }

    fn dropped_catch(&self) -> Option<String> {
        let (factor, year) = (self.past.catch_over_reported?, self.fishing_year()?);
        (!self.missing.iter().any(|source| source.is_fitted())).then(|| format!(
            "the fit puts the catch of {year} at {factor:.2} times the reported, and the projection does not carry that \
             factor on; to do so, set missing_catch.unreported.model = \"fitted\""
))
    }

    fn earlier_pattern(&self) -> Option<String> {
        let year = self
            .fishing_year()
            .filter(|&year| year < self.past.last_year())?;
        Some(format!(
            "the pattern of F is that of {year}, the last year with any fishing"
        ))
    }

    fn closed_fleets(&self) -> Option<String> {
        let fleets = self.past.fleets.iter().zip(&self.past.pattern.closed);
        let closed: Vec<_> = fleets
            .filter(|(_, closed)| **closed)
            .map(|(name, _)| name)
            .collect();
        (!closed.is_empty()).then(|| {
            format!(
                "a closed fleet takes no catch, unless `fleet_tac` gives it one: {}",
                words::list(closed)
            )
        })
    }

    fn own_history(&self) -> Option<String> {
        (self.fit.as_ref()?.stock.numbers.fixed_recruits && self.recruitment.is_of_fit).then(|| {
            "the fit has no model of its recruits, so they go on with the mean and spread of their own history".into()
        })
    }

    fn heavy_tails(&self) -> Option<String> {
        let shares = &self.fit.as_ref()?.stock.process.heavy_tails;
        (self.noise && shares.iter().any(|&share| share > 0.0)).then(|| {
            "future recruitment and survival have normal errors of the fitted SDs, because under the fit's heavy tails \
             the numbers would have no finite mean".into()
        })
    }

    fn held_tables(&self) -> Option<String> {
        let stock = &self.fit.as_ref()?.stock;
        let ends = stock
            .table_processes()
            .map(|process| process.observed.years() + process.years_ahead - 1);
        let end = ends
            .min()
            .filter(|&end| end < self.past.row_of(self.years))?;
        Some(format!(
            "the fit forecasts its biology up to {}, and each replicate then keeps its last values",
            stock.year(end)
        ))
    }

    fn survey_years(&self) -> Option<String> {
        let (fished, last) = (self.past.last_fished_year(), self.past.last_year());
        (last > fished + 1).then(|| format!(
            "the catch ends in {fished} and the fit in {last}, so the projection fishes the years between, and keeps \
             the fit's recruits and process errors in them"
))
    }
}
