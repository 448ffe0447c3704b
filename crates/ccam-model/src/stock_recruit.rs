//! The stock-recruit curves beyond those of [`log_recruits`].

use crate::curves::Softplus;
use crate::population::{log_recruits, logistic, tanh};
use crate::{Curve, Number};
use ccam_data::stock::{CurveForm, Depensation, RecruitmentCurve, RecruitmentModel};
use num_dual::DualNum;

/// Expected log recruits from the parent SSB, or from last year's log recruits.
///
/// `parameters` are in the order of [`RecruitmentCurve::parameters`]. The equations are those of
/// [`CurveForm`] and [`Depensation`] (Albertsen and Trijoulet 2020).
pub fn log_curve<T: Number>(
    curve: RecruitmentCurve,
    parameters: &[T],
    ssb: T,
    log_previous: T,
) -> T {
    let from_end = |back: usize| parameters[parameters.len() - back].exp();
    let log_share = match curve.depensation {
        Some(Depensation::Hyperbolic) => ssb.ln() - (ssb + from_end(1)).ln(),
        Some(Depensation::Logistic) => -(from_end(1) * (from_end(2) - ssb)).through::<Softplus>(),
        _ => 0.0.into(),
    };
    log_form(curve.form, parameters, ssb, log_previous) + log_share
}

fn log_form<T: Number>(form: CurveForm, parameters: &[T], ssb: T, log_previous: T) -> T {
    let (log_a, log_b, log_s) = (parameters[0], parameters[1], ssb.ln());
    let (b, g) = (
        log_b.exp(),
        parameters.get(2).map_or(1.0.into(), |log_g| log_g.exp()),
    );
    let softplus = |x: T| x.through::<Softplus>();
    match form {
        CurveForm::Ricker => {
            log_recruits(RecruitmentModel::Ricker, log_a, log_b, ssb, log_previous)
        }
        CurveForm::HockeyStick => log_a + (log_s - log_b).through::<AtMostZero>(),
        // Barrowman and Myers (2000), in a form that does not cancel at a high SSB.
        CurveForm::LogisticHockeyStick => {
            let sharpness = T::from(1.0) / g;
            let rise = softplus(sharpness) - softplus((b - ssb) / b * sharpness);
            log_a + log_b + parameters[2] + softplus(-sharpness) + rise.ln()
        }
        // Mesnil and Rochet (2010).
        CurveForm::BentHyperbola => {
            let a = log_a.exp();
            let rounded = |x: T| ((x * x + g * g * 0.25).ln() * 0.5).exp();
            log_b + (ssb + rounded(a) - rounded(ssb - a)).ln()
        }
        CurveForm::Power => log_a + logistic(parameters[1]) * log_s,
        CurveForm::ConvexPower => log_a + (b + 1.0001) * log_s,
        CurveForm::Shepherd => log_a + log_s - softplus(g * (log_s - log_b)),
        CurveForm::Hassell => log_a + log_s - g * softplus(log_b + parameters[2] + log_s),
        CurveForm::SailaLorda => log_a + g * log_s - b * ssb,
        CurveForm::SigmoidBevertonHolt => log_a + g * log_s - softplus(log_b + g * log_s),
        CurveForm::Autoregressive => log_a + tanh(parameters[1]) * (log_previous - log_a),
        _ => log_recruits(
            RecruitmentModel::BevertonHolt,
            log_a,
            log_b,
            ssb,
            log_previous,
        ),
    }
}

/// Starting values for a curve that bends near a typical SSB. The one that scales it is 0.
pub(crate) fn starting_values(curve: RecruitmentCurve, log_ssb: f64) -> Vec<f64> {
    let own = match curve.form {
        CurveForm::HockeyStick => vec![0.0, log_ssb - 0.5],
        CurveForm::LogisticHockeyStick => vec![0.0, log_ssb, -1.0],
        CurveForm::BentHyperbola => vec![log_ssb, 0.0, log_ssb - 1.0],
        CurveForm::Power => vec![0.0, 0.0],
        CurveForm::ConvexPower => vec![0.0, -2.0],
        CurveForm::Shepherd => vec![0.0, log_ssb + 0.5, 0.0],
        CurveForm::Autoregressive => vec![0.0, 0.0],
        CurveForm::BevertonHolt | CurveForm::Ricker => vec![0.0, -log_ssb - 0.5],
        _ => vec![0.0, -log_ssb - 0.5, 0.0],
    };
    let mut all = [own, vec![log_ssb - 2.0, 2.0 - log_ssb]].concat();
    all.truncate(curve.parameters().len());
    all
}

/// The position of the parameter that is the log of a factor of the whole curve.
pub(crate) fn scaling_parameter(form: CurveForm) -> usize {
    usize::from(form == CurveForm::BentHyperbola)
}

struct AtMostZero;

impl Curve for AtMostZero {
    fn at<D: DualNum<Primitive = f64> + Copy>(x: D, _: f64) -> D {
        if x.re() < 0.0 { x } else { D::from(0.0) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use CurveForm::*;

    #[test]
    fn each_curve_is_its_textbook_form() {
        let (a, b, g, s) = (3.0_f64, 0.8_f64, 1.7_f64, 0.6_f64);
        let e = (-1.0 / g).exp();
        let expected = [
            (BevertonHolt, a * s / (1.0 + b * s)),
            (Ricker, a * s * (-b * s).exp()),
            (HockeyStick, a * s / b),
            (
                LogisticHockeyStick,
                a * b
                    * g
                    * (1.0 + e)
                    * (s / (b * g) - ((s - b) / (b * g)).exp().ln_1p() + e.ln_1p()),
            ),
            (
                BentHyperbola,
                b * (s + a.hypot(g / 2.0) - (s - a).hypot(g / 2.0)),
            ),
            (Power, a * s.powf(b / (1.0 + b))),
            (ConvexPower, a * s.powf(b + 1.0001)),
            (Shepherd, a * s / (1.0 + (s / b).powf(g))),
            (Hassell, a * s / (1.0 + b * g * s).powf(g)),
            (SailaLorda, a * s.powf(g) * (-b * s).exp()),
            (SigmoidBevertonHolt, a * s.powf(g) / (1.0 + b * s.powf(g))),
            (Autoregressive, a * (5.0 / a).powf(b.ln().tanh())),
        ];
        let shares = [
            (None, vec![], 1.0),
            (Some(Depensation::Hyperbolic), vec![0.2], s / (s + 0.2)),
            (
                Some(Depensation::Logistic),
                vec![0.2, 4.0],
                logistic(4.0 * (s - 0.2)),
            ),
        ];
        for (form, recruits) in expected {
            for (depensation, more, share) in &shares {
                let own = RecruitmentCurve::new(form, None).parameters().len();
                let logs: Vec<f64> = [a, b, g][..own]
                    .iter()
                    .chain(more)
                    .map(|&value| f64::ln(value))
                    .collect();
                let found = log_curve(
                    RecruitmentCurve::new(form, *depensation),
                    &logs,
                    s,
                    5.0_f64.ln(),
                );
                approx::assert_relative_eq!(found.exp(), recruits * share, max_relative = 1e-12);
            }
        }
    }
}
