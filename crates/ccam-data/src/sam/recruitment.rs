//! Recruitment and survival.

use super::keys::named;
use super::translation::{Scale, Translation};
use crate::Result;
use crate::stock::{
    Centre, CurveForm, Depensation, ProcessOptions, Recruitment, RecruitmentCurve,
    RecruitmentModel, RecruitmentPeriod,
};
use crate::stock_file::names::{self, Family};

const CODE: &str = "stockRecruitmentModelCode";
const BREAKS: &str = "constRecBreaks";
pub(super) const PARAMETERS: &str = "rec_pars";

fn curve(code: usize) -> Option<RecruitmentCurve> {
    use CurveForm::*;
    let (plain, depensation) = match code {
        201 | 202 | 260 | 261 | 263 | 264 | 266 | 267 => {
            (code - 200, Some(Depensation::Hyperbolic))
        }
        401 | 402 => (code - 400, Some(Depensation::Logistic)),
        991 | 992 => (code - 990, None),
        _ => (code, None),
    };
    let form = match plain {
        1 => Ricker,
        2 => BevertonHolt,
        60 => LogisticHockeyStick,
        61 => HockeyStick,
        62 => Autoregressive,
        63 => BentHyperbola,
        64 => Power,
        65 => ConvexPower,
        66 => Shepherd,
        67 => Hassell,
        68 => SailaLorda,
        69 => SigmoidBevertonHolt,
        _ => return None,
    };
    Some(RecruitmentCurve::new(form, depensation))
}

impl Translation<'_> {
    pub(super) fn recruitment(&self) -> Result<Recruitment> {
        let code = self.config.number(CODE)?.unwrap_or(0);
        if code == 3 {
            return Ok(Recruitment {
                periods: self.periods()?,
                ..Recruitment::of_model(RecruitmentModel::Mean)
            });
        }
        self.config.note_unread(BREAKS);
        if code == 0 {
            return Ok(Recruitment::of_model(RecruitmentModel::RandomWalk));
        }
        let curve = curve(code).ok_or_else(|| {
            let is_spline = matches!(code, 90..=93 | 290 | 293 | 490 | 493);
            let what = if is_spline { ", a spline" } else { "" };
            (self
                .config
                .error(CODE, format!("ccam does not have option {code}{what}")))
            .remedy("It has 0 to 3, 60 to 69, 201, 202, 260, 261, 263, 264, 266, 267, 401 and 402.")
        })?;
        for (element, name) in curve.parameters().into_iter().enumerate() {
            let is_rho = curve.form == CurveForm::Autoregressive && element == 1;
            self.scaled(
                name,
                (PARAMETERS, element),
                Scale::Times(if is_rho { 0.5 } else { 1.0 }),
            );
        }
        Ok(Recruitment::of_curve(curve))
    }

    /// The periods that have recruits to predict. The first year's are not predicted.
    fn periods(&self) -> Result<Vec<RecruitmentPeriod>> {
        let breaks = if self.config.is_used(BREAKS) {
            self.config.reals(BREAKS)?
        } else {
            Vec::new()
        };
        if !breaks.is_sorted() {
            return Err(self.config.error(BREAKS, "expected years in rising order"));
        }
        let year = |position: usize| self.data.first_year + position as i32;
        let period = |position| breaks.partition_point(|&end| end < year(position).into());
        self.name("log_alpha", PARAMETERS, period(1));
        let starts =
            (2..self.data.years).filter(|&position| period(position) != period(position - 1));
        let later = starts.map(|from_year| RecruitmentPeriod {
            from_year,
            log_alpha: self.name(
                names::later_recruitment(year(from_year)),
                PARAMETERS,
                period(from_year),
            ),
        });
        Ok(later.collect())
    }

    pub(super) fn process_sd(&self) -> Result<Vec<String>> {
        let family = Family::process(self.ages[0]);
        let default: Vec<usize> = (0..self.ages.len()).map(|age| age.min(1)).collect();
        let given = self.by_age("keyVarLogN", "logSdLogN", &family)?;
        Ok(given.unwrap_or_else(|| named(self.ages, &default, &family)))
    }

    pub(super) fn process(&self) -> Result<ProcessOptions> {
        const CENTRE: &str = "logNMeanAssumption";
        let choices = [
            (0, Centre::Median, "median"),
            (1, Centre::Mean, "mean"),
            (2, Centre::Mode, "mode"),
        ];
        let centre = |position| {
            let code = self.one_of(CENTRE, position, 2, "of recruitment and survival")?;
            self.config.choice(CENTRE, code as usize, &choices)
        };
        let ages = self.ages.len();
        let tails = (0..ages).map(|age| self.share("fracMixN", age, ages, "age"));
        let tails: Vec<f64> = tails.collect::<Result<_>>()?;
        let means = self.ages.iter().map(|&age| names::first_numbers(age));
        Ok(ProcessOptions {
            heavy_tails: if tails.iter().any(|&share| share > 0.0) {
                tails
            } else {
                Vec::new()
            },
            recruitment_centre: centre(0)?,
            survival_centre: centre(1)?,
            first_year_means: match self.is_on("initState")? {
                true => self.name_next(means.collect(), "initN"),
                false => Vec::new(),
            },
        })
    }
}
