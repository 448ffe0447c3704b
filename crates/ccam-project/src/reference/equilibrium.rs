//! The F of each reference point, as the root of a condition, and the quantities that follow.

use crate::amount::Constants;
use crate::curve::Curve;
use crate::schedule::Schedule;
use ccam_data::stock::{ReferencePointSettings, SprWeight, SsbBasis};
use ccam_model::step::Vitals;
use roots::{SimpleConvergency, find_root_brent};

/// No reference point is sought above this Fbar.
const HIGHEST_F: f64 = 10.0;
/// The half-width of the differences that give a slope in F.
const SLOPE_STEP: f64 = 1e-5;
/// A smaller surplus than this is none.
const AT_COLLAPSE: f64 = 1e-7;

/// A value, or why there is none.
pub(crate) type Found = Result<f64, &'static str>;

/// A fished stock at equilibrium.
#[derive(Debug, Clone)]
pub(crate) struct Equilibrium<'a> {
    pub(crate) schedule: Schedule,
    pub(crate) curve: Option<Curve>,
    pub(crate) mean_recruits: f64,
    pub(crate) settings: &'a ReferencePointSettings,
}

/// What defines a reference F.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Target {
    /// This percentage of the unfished spawners per recruit.
    Spr(f64),
    /// Yield per recruit rising at this share of its slope at the origin.
    YieldSlope(f64),
    /// The highest equilibrium yield.
    Msy,
    /// The highest F at which the stock replaces itself.
    Collapse,
}

/// One reference point, before any interval.
pub(crate) struct Solved {
    pub(crate) name: String,
    pub(crate) label: String,
    pub(crate) value: Found,
}

impl Equilibrium<'_> {
    /// Every reference F: the SPR levels, then F0.1, Fmax and Fmsy.
    pub(crate) fn targets(&self) -> Vec<Target> {
        let levels = self.settings.spr.iter().map(|&level| Target::Spr(level));
        let others = [
            Target::YieldSlope(0.1),
            Target::YieldSlope(0.0),
            Target::Msy,
        ];
        levels.chain(others).collect()
    }

    /// The same, with the collapse in place of MSY if the yield rises right up to it.
    pub(crate) fn binding_targets(&self, roots: &[Found]) -> Vec<Target> {
        let binding = |(target, root): (Target, &Found)| match (target, root) {
            (Target::Msy, &Ok(f)) if self.surplus(f) < AT_COLLAPSE => Target::Collapse,
            _ => target,
        };
        self.targets().into_iter().zip(roots).map(binding).collect()
    }

    /// Spawners per recruit, on the basis and by the weights of the settings.
    pub(crate) fn spr(&self, fbar: f64) -> f64 {
        if !self.mixes_weights() {
            return self.schedule.ssb_per_recruit(fbar, self.settings.basis);
        }
        self.schedule.per_recruit(fbar, |step| {
            let jan1_weight = step.vitals.stock_weight;
            Vitals {
                jan1_weight,
                ..step.vitals
            }
            .ssb_jan1(step.n)
        })
    }

    /// Whether SPR weighs the fish of 1 January by their weights at spawning.
    fn mixes_weights(&self) -> bool {
        self.settings.basis == SsbBasis::January && self.settings.spr_weight == SprWeight::Stock
    }

    /// How far mixed weights put the LRP from the SSB that it is compared with, if they do.
    pub(crate) fn weights_remark(&self) -> Option<String> {
        let level = *self.settings.spr.first().filter(|_| self.mixes_weights())?;
        let f = self.solve(Target::Spr(level)).ok()?;
        let ratio = self.schedule.ssb_per_recruit(f, SsbBasis::January) / self.spr(f);
        let mut settings = self.settings.clone();
        settings.spr_weight = SprWeight::Jan1;
        let consistent = Equilibrium {
            settings: &settings,
            ..self.clone()
        };
        let ssb = consistent.spr(consistent.solve(Target::Spr(level)).ok()?) * self.mean_recruits;
        let lrp: f64 = format!("{:.3e}", settings.lrp * ssb).parse().ok()?;
        ((ratio - 1.0).abs() > 0.005).then(|| format!(
    "the LRP weighs the fish of 1 January by their weights at spawning, so at F{level}% the SSB on 1 January settles \
     at {ratio:.2} times the SSB behind the LRP; with the stock's reference_points.spr_weight = \"jan1\" the two agree, \
     and the LRP is {lrp}"
))
    }

    /// Recruits at equilibrium under the stock-recruit curve; NaN if there is none.
    pub(crate) fn recruits(&self, fbar: f64) -> f64 {
        let spawners = self.schedule.ssb_per_recruit(fbar, SsbBasis::Spawning);
        self.curve
            .map_or(f64::NAN, |curve| curve.equilibrium_recruits(spawners))
    }

    /// The same, but 0 where the stock collapses; none if there is no curve or no equilibrium.
    pub(crate) fn lasting_recruits(&self, fbar: f64) -> Option<f64> {
        let recruits = Some(self.recruits(fbar)).filter(|recruits| !recruits.is_nan())?;
        Some(if self.surplus(fbar) > 0.0 {
            recruits
        } else {
            0.0
        })
    }

    /// Above 0 while the stock replaces itself.
    pub(crate) fn surplus(&self, fbar: f64) -> f64 {
        let spawners = self.schedule.ssb_per_recruit(fbar, SsbBasis::Spawning);
        self.curve
            .map_or(f64::NAN, |curve| curve.replacement(spawners) - 1.0)
    }

    /// Positive below the target's F and zero at it.
    pub(crate) fn condition(&self, target: Target, fbar: f64) -> f64 {
        let ypr = |f| self.schedule.ypr(f);
        match target {
            Target::Spr(percent) => self.spr(fbar) / self.spr(0.0) - percent / 100.0,
            Target::YieldSlope(0.0) => slope(ypr, fbar) / ypr(fbar.max(SLOPE_STEP)),
            Target::YieldSlope(share) => slope(ypr, fbar) / slope(ypr, 0.0) - share,
            Target::Msy => {
                slope(|f| ypr(f) * self.recruits(f), fbar) / (self.mean_recruits * ypr(0.1))
            }
            Target::Collapse => self.surplus(fbar),
        }
    }

    /// The lowest Fbar that meets the target.
    pub(crate) fn solve(&self, target: Target) -> Found {
        let condition = |f| self.condition(target, f);
        if !self.schedule.ypr(0.0).is_finite() {
            return Err("the plus group has no natural mortality");
        }
        match target {
            Target::Spr(_) => first_root(condition, HIGHEST_F)
                .ok_or("no F up to 10 brings spawners per recruit this low"),
            Target::YieldSlope(_) => first_root(condition, HIGHEST_F)
                .ok_or("yield per recruit is still rising at an F of 10"),
            Target::Msy if self.curve.is_none() => Err("there is no stock-recruit curve"),
            Target::Collapse => {
                first_root(condition, HIGHEST_F).ok_or("the stock replaces itself up to an F of 10")
            }
            Target::Msy if self.recruits(0.0).is_nan() => {
                Err("the stock-recruit curve has no stable equilibrium")
            }
            Target::Msy if self.surplus(0.0) <= 0.0 => {
                Err("the stock does not replace itself even unfished")
            }
            Target::Msy => {
                // A hockey stick's yield can rise right up to the F at which the stock collapses.
                let collapse = self.solve(Target::Collapse).ok();
                first_root(condition, collapse.unwrap_or(HIGHEST_F))
                    .or(collapse)
                    .ok_or("equilibrium yield has no peak up to an F of 10")
            }
        }
    }

    /// Every reference point, given the F of each of [`Self::targets`].
    pub(crate) fn values(&self, roots: &[Found]) -> Vec<Found> {
        let (levels, others) = roots.split_at(self.settings.spr.len());
        let mut values = Vec::new();
        for (position, &f) in levels.iter().enumerate() {
            let ssb = f.map(|f| self.spr(f) * self.mean_recruits);
            values.extend([f, ssb]);
            if position == 0 {
                let shares = [self.settings.lrp, self.settings.usr];
                values.extend(shares.map(|share| ssb.map(|ssb| share * ssb)));
            }
        }
        let fmsy = others[2];
        values.extend(others);
        values.push(
            fmsy.map(|f| self.schedule.ssb_per_recruit(f, self.settings.basis) * self.recruits(f)),
        );
        values.push(fmsy.map(|f| self.schedule.ypr(f) * self.recruits(f)));
        values.extend([Ok(self.spr(0.0)), Ok(self.mean_recruits)]);
        let usable = |value: f64| {
            let usable = value.is_finite() && value > 0.0;
            usable.then_some(value).ok_or("it is not a positive number")
        };
        values.into_iter().map(|v| v.and_then(usable)).collect()
    }

    /// The F of each target.
    pub(crate) fn roots(&self) -> Vec<Found> {
        self.targets().into_iter().map(|t| self.solve(t)).collect()
    }

    /// Every reference point, for formulas.
    pub(crate) fn constants(&self) -> Constants {
        let solved = self.points(&self.roots()).into_iter();
        Constants(
            solved
                .map(|point| (point.name, point.value.map_err(String::from)))
                .collect(),
        )
    }

    /// Every reference point, with its name.
    pub(crate) fn points(&self, roots: &[Found]) -> Vec<Solved> {
        let named = names(self.settings).into_iter().zip(self.values(roots));
        named
            .map(|((name, label), value)| Solved { name, label, value })
            .collect()
    }
}

/// The names and labels of [`Equilibrium::values`].
fn names(settings: &ReferencePointSettings) -> Vec<(String, String)> {
    let mut names = Vec::new();
    for (position, level) in settings.spr.iter().enumerate() {
        let name = format!("f{level}").replace('.', "_");
        names.push((name.clone(), format!("F{level}%")));
        names.push((format!("ssb_{name}"), format!("SSB at F{level}%")));
        if position == 0 {
            names.push(("lrp".into(), "Limit reference point".into()));
            names.push(("usr".into(), "Upper stock reference".into()));
        }
    }
    let others = [
        ("f01", "F0.1"),
        ("fmax", "Fmax"),
        ("fmsy", "Fmsy"),
        ("ssb_msy", "SSB at Fmsy"),
        ("msy", "MSY"),
        ("spr0", "Unfished spawners per recruit"),
        ("mean_recruits", "Mean recruits"),
    ];
    names.extend(others.map(|(name, label)| (name.into(), label.into())));
    names
}

impl Constants {
    /// The reference points that a stock will have, before they are estimated.
    pub fn unestimated(settings: &ReferencePointSettings) -> Self {
        let names = names(settings).into_iter();
        Self(names.map(|(name, _)| (name, Ok(f64::NAN))).collect())
    }

    #[deprecated = "use `unestimated`"]
    #[doc(hidden)]
    pub fn awaited(settings: &ReferencePointSettings) -> Self {
        Self::unestimated(settings)
    }
}

/// The slope of a function of F.
pub(crate) fn slope(function: impl Fn(f64) -> f64, fbar: f64) -> f64 {
    (function(fbar + SLOPE_STEP) - function(fbar - SLOPE_STEP)) / (2.0 * SLOPE_STEP)
}

/// The first F up to `highest` at which a function that starts positive reaches zero.
fn first_root(function: impl Fn(f64) -> f64, highest: f64) -> Option<f64> {
    let (mut low, mut high) = (0.0, highest.min(0.05));
    while function(high) > 0.0 {
        if high >= highest {
            return None;
        }
        (low, high) = (high, highest.min(high * 1.7));
    }
    let mut convergency = SimpleConvergency {
        eps: 1e-10,
        max_iter: 100,
    };
    find_root_brent(low, high, &function, &mut convergency)
        .ok()
        .filter(|root| *root > 0.0)
}
