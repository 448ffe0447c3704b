//! What a user should know about the chance in an operating model.

use crate::OperatingModel;
use crate::future::start::Uncertain;

/// Above this standard error of log alpha, normal draws of the curve stray far from the data.
const VAGUE_LOG_ALPHA: f64 = 1.0;
/// A random walk is flagged if a tenth of its replicates end beyond this factor from their start.
const FAR_WALK: f64 = 10.0;
/// The normal quantile of 0.95.
const Z_95: f64 = 1.645;

impl OperatingModel {
    pub(super) fn doubts(&self) -> Vec<String> {
        if !self.noise {
            return Vec::new();
        }
        let start = match &self.uncertain {
            Uncertain::Nothing => {
                Some("the estimates have no standard errors, so every replicate starts at them")
            }
            Uncertain::History(history) if history.is_independent() => {
                Some("the history has no covariance, so its errors are drawn independently")
            }
            _ => None,
        };
        let doubts = [start.map(String::from), self.vague_curve(), self.far_walk()];
        doubts.into_iter().flatten().collect()
    }

    fn vague_curve(&self) -> Option<String> {
        let se = self.fit.as_ref()?.parameter("log_alpha")?.se?;
        (se > VAGUE_LOG_ALPHA && self.recruitment.is_fitted()).then(|| format!(
                "the stock-recruit curve is poorly known (log_alpha has a standard error of {se:.1}), so some replicates \
                 draw curves that the data rule out; give log_alpha a prior, or choose another recruitment model"
))
    }

    fn far_walk(&self) -> Option<String> {
        let step = self.recruitment.walking_sd(self.fit.as_deref())?;
        let factor = (Z_95 * step * ((self.rows() - 1) as f64).sqrt()).exp();
        (factor > FAR_WALK).then(|| format!(
                "recruitment is a random walk, so by the last year a tenth of the replicates are more than {factor:.0} times \
                 above or below their start; to keep to past levels, set recruitment.model to \"resample\" or \"mean\""
))
    }
}
