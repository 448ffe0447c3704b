//! Any stock-recruit curve, given or fitted, and the equilibrium that it gives.

use crate::stock_recruit::{Form, StockRecruit};
use ccam_data::stock::{CurveForm, RecruitmentCurve};
use ccam_model::Dynamics;
use ccam_model::stock_recruit::log_curve;

/// An equilibrium is sought within this many units of log SSB of the typical one.
const REACH: f64 = 12.0;
/// The grid on which the most recruits per spawner are first sought, in log SSB.
const GRID: f64 = 0.25;
/// Log recruits per spawner that differ by less are level, as on a hockey stick's shaft.
const LEVEL: f64 = 1e-13;
const MOST_PARAMETERS: usize = 5;

/// Recruits as a function of SSB.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Curve {
    /// One whose equilibrium has a closed form.
    Simple(StockRecruit),
    Other(OtherCurve),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct OtherCurve {
    curve: RecruitmentCurve,
    shape: [f64; MOST_PARAMETERS],
    parameters: usize,
    shift: f64,
    log_typical_ssb: f64,
}

impl Curve {
    /// A model's curve, if its recruits depend on SSB.
    pub(crate) fn fitted(model: &Dynamics, typical_ssb: f64) -> Option<Self> {
        let curve = model.curve?;
        let form = match (curve.form, curve.depensation) {
            (CurveForm::Autoregressive, _) => return None,
            (CurveForm::BevertonHolt, None) => Form::BevertonHolt,
            (CurveForm::Ricker, None) => Form::Ricker,
            _ => {
                return Some(Self::Other(OtherCurve {
                    curve,
                    shape: std::array::from_fn(|i| model.shape.get(i).copied().unwrap_or(0.0)),
                    parameters: model.shape.len(),
                    shift: model.shift,
                    log_typical_ssb: typical_ssb.ln(),
                }));
            }
        };
        Some(Self::Simple(StockRecruit {
            form,
            log_alpha: model.shape[0] + model.shift,
            log_beta: model.shape[1],
        }))
    }

    /// The curve with something added to its log recruits, and to its log beta.
    pub(crate) fn shifted(mut self, of_recruits: f64, of_beta: f64) -> Self {
        let (level, log_beta) = match &mut self {
            Self::Simple(curve) => (&mut curve.log_alpha, &mut curve.log_beta),
            Self::Other(curve) => (&mut curve.shift, &mut curve.shape[1]),
        };
        (*level, *log_beta) = (*level + of_recruits, *log_beta + of_beta);
        self
    }

    /// Expected log recruits from the parent SSB.
    pub(crate) fn log_recruits(&self, ssb: f64) -> f64 {
        match self {
            Self::Simple(curve) => curve.log_recruits(ssb),
            Self::Other(curve) => curve.log_recruits(ssb),
        }
    }

    /// The most recruits that the parents of one recruit can leave. Below 1 the stock dies out.
    pub(crate) fn replacement(&self, spawners_per_recruit: f64) -> f64 {
        match self {
            Self::Simple(curve) => curve.replacement(spawners_per_recruit),
            Self::Other(curve) => {
                curve.log_per_spawner(curve.most_productive()).exp() * spawners_per_recruit
            }
        }
    }

    /// Recruits at the stable equilibrium, for a stock that replaces itself; NaN if it grows for ever.
    pub(crate) fn equilibrium_recruits(&self, spawners_per_recruit: f64) -> f64 {
        match self {
            Self::Simple(curve) => curve.equilibrium_recruits(spawners_per_recruit),
            Self::Other(curve) => curve
                .log_recruits(curve.log_equilibrium(spawners_per_recruit.ln()).exp())
                .exp(),
        }
    }
}

impl OtherCurve {
    /// Some forms cancel to no number where there are next to no parents, and so no recruits.
    fn log_recruits(&self, ssb: f64) -> f64 {
        let own = log_curve(self.curve, &self.shape[..self.parameters], ssb, 0.0);
        if own.is_nan() && !ssb.is_nan() {
            f64::NEG_INFINITY
        } else {
            own + self.shift
        }
    }

    fn log_per_spawner(&self, log_ssb: f64) -> f64 {
        self.log_recruits(log_ssb.exp()) - log_ssb
    }

    /// The highest log SSB with the most recruits per spawner. Under depensation it is not the lowest SSB.
    fn most_productive(&self) -> f64 {
        let is_no_lower =
            |at: f64, than: f64| self.log_per_spawner(at) >= self.log_per_spawner(than) - LEVEL;
        let lowest = self.log_typical_ssb - REACH;
        let grid = (1..=(2.0 * REACH / GRID) as u32).map(|step| lowest + GRID * f64::from(step));
        let best = grid.fold(
            lowest,
            |best, at| if is_no_lower(at, best) { at } else { best },
        );
        let (mut low, mut high) = (best - GRID, best + GRID);
        while high - low > LEVEL {
            let (left, right) = (low + 0.45 * (high - low), low + 0.55 * (high - low));
            if is_no_lower(right, left) {
                low = left
            } else {
                high = right
            }
        }
        low
    }

    /// The log SSB at which `R(S) · spawners per recruit` falls through `S`. Under depensation there
    /// is a lower, unstable one too. Past the collapse it stays where the two met.
    fn log_equilibrium(&self, log_spawners_per_recruit: f64) -> f64 {
        let grows = |log_ssb: f64| self.log_per_spawner(log_ssb) + log_spawners_per_recruit > 0.0;
        let mut low = Some(self.log_typical_ssb)
            .filter(|&at| grows(at))
            .unwrap_or_else(|| self.most_productive());
        let mut high = self.log_typical_ssb + REACH;
        if grows(high) {
            return f64::NAN;
        }
        for _ in 0..f64::MANTISSA_DIGITS + 4 {
            let middle = low.midpoint(high);
            if grows(middle) {
                low = middle
            } else {
                high = middle
            }
        }
        low
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;
    use ccam_data::stock::Depensation;

    fn curve(form: CurveForm, depensation: Option<Depensation>, values: &[f64]) -> Curve {
        let mut model = Dynamics::default();
        model.curve = Some(RecruitmentCurve::new(form, depensation));
        model.shape = values.iter().map(|value| value.ln()).collect();
        Curve::fitted(&model, 700.0).unwrap()
    }

    #[test]
    fn a_solved_equilibrium_is_that_of_the_closed_form() {
        let shepherd = curve(CurveForm::Shepherd, None, &[3.0, 200.0, 2.0]);
        assert_relative_eq!(
            shepherd.equilibrium_recruits(4.0),
            200.0 * 11f64.sqrt() / 4.0,
            max_relative = 1e-12
        );
        let stick = curve(CurveForm::HockeyStick, None, &[500.0, 100.0]);
        assert_relative_eq!(stick.replacement(0.3), 1.5, max_relative = 1e-12);
        assert_relative_eq!(stick.equilibrium_recruits(0.2), 500.0, max_relative = 1e-9);
        // 2 S² / (1 + S² / 10⁴) has the most recruits per spawner at 100, and meets the line twice.
        let sigmoid = curve(CurveForm::SigmoidBevertonHolt, None, &[2.0, 1e-4, 2.0]);
        assert_relative_eq!(sigmoid.replacement(0.01), 1.0, max_relative = 1e-9);
        assert_relative_eq!(
            sigmoid.equilibrium_recruits(0.0125),
            200.0 / 0.0125,
            max_relative = 1e-9
        );
        assert!(
            curve(CurveForm::ConvexPower, None, &[1.0, 0.2])
                .equilibrium_recruits(1.0)
                .is_nan()
        );
    }
}
