//! ICES's steps from the stock-recruit pairs and Blim to the final set of reference points.

use super::conditions::Conditions;
use super::curve::Curve;
use super::history::{History, Pair};
use super::options::Options;
use super::replicate::{Bootstrap, Policy, Replicate};
use super::result::{Eqsim, Point};
use super::scan::{Estimated, Found, Scan};
use super::yield_curve::YieldCurve;
use crate::future::joint::Joint;
use crate::numeric::{mean, quantile, quantiles, sorted};
use crate::past::Past;
use crate::place::Place;
use ccam_data::eqsim::{EqsimCurve, EqsimSettings};
use ccam_data::{Result, Settings, Stock, words};
use ccam_fit::{Fit, Quantity, Uncertainty};
use rayon::prelude::*;

/// The 95% quantile of the normal distribution, as ICES rounds it.
const Z: f64 = 1.645;
/// The SD of a last year's log SSB or log F, where the fit's own is unknown or below the least.
const USUAL_SD: f64 = 0.2;
const LEAST_SD: f64 = 0.1;
/// About as many Fs as the searches for Flim take.
const SEARCHED_FS: usize = 18;
const EXACT_F: Policy = Policy {
    has_error: false,
    trigger: 0.0,
};

fn options(settings: &Settings, stock: &Stock) -> Result<Options> {
    let given = match settings.get("eqsim") {
        Some(table) => settings.deserialize_at("eqsim", table.clone())?,
        None => EqsimSettings::default(),
    };
    Options::new(given, stock, &Place::new(settings, "eqsim"))
}

/// Checks the `[eqsim]` of some settings, before the stock is fitted.
pub fn check(settings: &Settings, stock: &Stock) -> Result<()> {
    options(settings, stock).map(drop)
}

/// Runs EqSim as the `[eqsim]` of some settings asks.
///
/// `progress` is called after each F, with about the number of all such calls.
pub fn eqsim(settings: &Settings, fit: &Fit, progress: &(dyn Fn(usize) + Sync)) -> Result<Eqsim> {
    let (options, past) = (&options(settings, &fit.stock)?, Past::from(fit));
    let (given, place) = (&options.given, Place::new(settings, "eqsim"));
    let (pair_rows, f_rows) = (&options.pair_rows, &options.selectivity_rows);
    let history = &History::new(&past, pair_rows, f_rows);
    if let Some(pair) = history.pairs.iter().find(|pair| pair.ssb <= 0.0) {
        let fault = place.error("leave_out", format!("the SSB of {} is 0", pair.year));
        return Err(fault.remedy("Check the maturity and stock weights, or leave the year out."));
    }
    let errors = (given.assessment_uncertainty)
        .then(|| Uncertainty::new(fit).map(Joint::new))
        .transpose()?;
    let conditions = &Conditions::new(&fit.stock, &past, options);
    let lowest_ssb = sorted(history.pairs.iter().map(|pair| pair.ssb))[0];
    let bootstrap = Bootstrap {
        options,
        conditions,
        history,
        errors: errors.as_ref().map(|joint| (&past, joint)),
        curves: &options.curves,
        breakpoint: options.breakpoint(lowest_ssb),
    };
    let all_fs = options.steps + 1 + given.blim.map_or(0, |_| options.steps + 1 + SEARCHED_FS);
    let scan = Scan {
        options,
        conditions,
        replicates: &replicates(bootstrap),
        policy: Policy {
            has_error: true,
            trigger: 0.0,
        },
        tick: &|| progress(all_fs),
    };
    let without_rule = scan.grid();
    if (without_rule.iter()).any(|at| !(at.ssb[1] + at.catch[1]).is_finite()) {
        let fault = place.error("biology_years", "the unfished stock has no equilibrium");
        return Err(fault.remedy("Give the plus group an M above 0."));
    }
    let yields = YieldCurve::new(&without_rule, given.maximise_catch);
    let fit_all = |&form: &EqsimCurve| Curve::fit(form, bootstrap.breakpoint, &history.pairs);
    let mut found = Eqsim {
        simulated: at_peak(&yields, given.maximise_catch),
        candidates: candidates(&history.pairs),
        pairs: history.pairs.clone(),
        curves: options.curves.iter().map(fit_all).collect(),
        recruitment: recruitment(scan.replicates, &history.pairs),
        smooth_yield: without_rule.iter().map(|at| yields.at(at.f)).collect(),
        without_rule,
        maximises_catch: given.maximise_catch,
        assumptions: assumptions(bootstrap, scan.replicates),
        ..Eqsim::default()
    };
    if let Some(blim) = given.blim {
        found.follow_blim(blim, fit, &yields, bootstrap, scan);
    }
    found
        .simulated
        .extend(shares(&options.curves, scan.replicates));
    found.warnings = warnings(&found, options, scan.replicates);
    Ok(found)
}

fn replicates(bootstrap: Bootstrap) -> Vec<Replicate> {
    let all = (0..bootstrap.options.replicates).into_par_iter();
    all.map(|replicate| bootstrap.draw(replicate)).collect()
}

fn at_peak(yields: &YieldCurve, of_catch: bool) -> Vec<Point> {
    let what = if of_catch { "catch" } else { "landings" };
    let peak = format!("The peak of median {what}, with advice error and no rule");
    vec![
        Point::new("fmsy", &yields.fmsy(), peak),
        Point::new(
            "fmsy_lower",
            &yields.lower(),
            "The lowest F that gives 95% of that yield",
        ),
        Point::new(
            "fmsy_upper",
            &yields.upper(),
            "The highest F that gives 95% of that yield",
        ),
        Point::new(
            format!("msy_{what}"),
            &yields.msy(),
            format!("The median {what} at the peak"),
        ),
    ]
}

fn candidates(pairs: &[Pair]) -> Vec<Point> {
    let large = quantile(&sorted(pairs.iter().map(|pair| pair.recruits)), 0.75);
    let lowest = |name, least_recruits: f64, basis: &str| {
        let pairs = pairs.iter().filter(|pair| pair.recruits >= least_recruits);
        let pair = pairs.min_by(|a, b| a.ssb.total_cmp(&b.ssb))?;
        Some(Point::exact(
            name,
            pair.ssb,
            format!("{basis}: that of {}", pair.year),
        ))
    };
    let breakpoint = Curve::fit(EqsimCurve::Segmented, None, pairs).b;
    let large_class = "Stock type 1, the lowest SSB that gave a year class in the top quarter";
    let candidates = [
        lowest("lowest_ssb_with_large_year_class", large, large_class),
        Some(Point::exact(
            "breakpoint",
            breakpoint,
            "Stock type 2, the breakpoint of the segmented curve",
        )),
        lowest("lowest_ssb", 0.0, "Stock type 5, the lowest SSB"),
    ];
    candidates.into_iter().flatten().collect()
}

fn recruitment(replicates: &[Replicate], pairs: &[Pair]) -> Vec<(f64, [f64; 3])> {
    const STEPS: u32 = 40;
    const YEARS: usize = 4;
    let highest = pairs.iter().map(|pair| pair.ssb).fold(0.0, f64::max);
    let at = |step: u32| {
        let ssb = 1.05 * highest * f64::from(step) / f64::from(STEPS);
        let draws =
            (replicates.iter()).flat_map(|one| (0..YEARS).map(move |year| one.recruits(ssb, year)));
        (
            ssb,
            quantiles(&mut Vec::from_iter(draws), [0.05, 0.5, 0.95]),
        )
    };
    (0..=STEPS).map(at).collect()
}

fn share_of(replicates: &[Replicate], holds: impl Fn(&Curve) -> bool) -> f64 {
    mean(replicates.iter().map(|one| f64::from(holds(&one.curve))))
}

fn shares(curves: &[EqsimCurve], replicates: &[Replicate]) -> Vec<Point> {
    let share = |&form: &EqsimCurve| {
        let value = share_of(replicates, |curve| curve.form == form);
        let se = Some((value * (1.0 - value) / replicates.len() as f64).sqrt());
        let name = format!("share_{}", form.name().replace('-', "_"));
        Point::new(
            name,
            &Ok(Estimated { value, se }),
            "The share of the resamples that this curve fits best",
        )
    };
    curves.iter().map(share).collect()
}

/// The SD of a series' last log value, and where it comes from.
fn last_sd(fit: &Fit, quantity: Quantity, row: usize) -> (f64, String) {
    match fit.series(quantity)[row].and_then(|estimate| estimate.log_se) {
        Some(sd) if sd >= LEAST_SD => (sd, format!("the fit's SD in {}", fit.stock.year(row))),
        Some(sd) => (
            USUAL_SD,
            format!("as the fit's SD of {sd:.3} is implausibly small"),
        ),
        None => (USUAL_SD, "as the fit has no SD".into()),
    }
}

impl Eqsim {
    /// `scan` has advice error and no rule.
    fn follow_blim(
        &mut self,
        blim: f64,
        fit: &Fit,
        yields: &YieldCurve,
        bootstrap: Bootstrap,
        scan: Scan,
    ) {
        let given = &scan.options.given;
        let (sd, source) = match given.last_ssb_sd {
            Some(sd) => (sd, "as given".into()),
            None => last_sd(fit, Quantity::Ssb, fit.stock.years - 1),
        };
        let bpa = blim * (Z * sd).exp();
        let trigger = given.btrigger.unwrap_or(bpa);
        let under = |policy| Scan { policy, ..scan };
        let ruled = under(Policy {
            trigger,
            ..scan.policy
        });
        self.with_rule = ruled.grid();
        let fp05 = ruled.crossing(0.05, &self.with_rule);
        self.simulated.extend([
            Point::new(
                "fp05_without_rule",
                &scan.crossing(0.05, &self.without_rule),
                "The F at which 5% of SSBs are below Blim, with advice error and no rule",
            ),
            Point::new("fp05", &fp05, "The same with the rule"),
            Point::new(
                "flim",
                &under(EXACT_F).crossing(0.5, &[]),
                "The F at which half of the SSBs are below Blim, under these curves, with no error and no rule",
            ),
        ]);
        let at_blim = Scan {
            replicates: &replicates(Bootstrap {
                curves: &[EqsimCurve::Segmented],
                breakpoint: Some(blim),
                ..bootstrap
            }),
            ..under(EXACT_F)
        };
        let flim = at_blim.crossing(0.5, &[]);
        self.points = vec![
            Point::exact("blim", blim, "As given"),
            Point::exact("bpa", bpa, format!("Blim * exp({Z} * {sd:.3}), {source}")),
            Point::exact(
                "btrigger",
                trigger,
                given.btrigger.map_or("Bpa", |_| "As given"),
            ),
            Point::new(
                "flim",
                &flim,
                "The F at which half of the SSBs are below Blim, with the breakpoint at Blim, no error and no rule",
            ),
            Point::new(
                "fpa",
                &fp05,
                "Fp.05: the F at which 5% of SSBs are below Blim, with advice error and the rule",
            ),
        ];
        self.cap(&fp05, yields);

        if let Some(fmsy) = self.get("fmsy") {
            self.points.push(Point::exact(
                "ssb_5_percent_at_fmsy",
                under(EXACT_F).at(fmsy).ssb[0],
                "The 5th percentile of SSB at Fmsy, with no error and no rule. MSY Btrigger may rise to it after five years at or below Fmsy",
            ));
        }
        let last_catch = Past::unfitted(&fit.stock).fished_years - 1;
        let (sd, source) = last_sd(fit, Quantity::Fbar, last_catch);
        let factor = (-Z * sd).exp();
        let older = flim.map(|flim| Estimated {
            value: flim.value * factor,
            se: flim.se.map(|se| se * factor),
        });
        let basis = format!("Flim * exp(-{Z} * {sd:.3}), {source}");
        self.points
            .push(Point::new("fpa_before_2021", &older, basis));
    }

    /// Adds Fmsy and its range, none of which may be above Fp.05.
    fn cap(&mut self, fp05: &Found, yields: &YieldCurve) {
        const NAMES: [&str; 3] = ["fmsy", "fmsy_lower", "fmsy_upper"];
        let end = self.with_rule.last().map_or(0.0, |at| at.f);
        // A point that the grid does not reach lies above any cap within it.
        let cap_of = |found: Found| match (found, fp05) {
            (Ok(found), Ok(cap)) if found.value > cap.value => Some(cap.value),
            (Err(_), Ok(cap)) if cap.value <= end => Some(cap.value),
            _ => None,
        };
        let mut points = self.simulated[..NAMES.len()].to_vec();
        if let Some(cap) = cap_of(yields.fmsy()) {
            let basis = "The lowest F that gives 95% of the yield at the capped Fmsy";
            points[0] = Point::new(NAMES[0], fp05, "Capped at Fp.05");
            points[1] = Point::new(NAMES[1], &yields.lower_under(cap), basis);
        }
        if cap_of(yields.upper()).is_some() {
            points[2] = Point::new(NAMES[2], fp05, "Capped at Fp.05");
        }
        if self.with_rule[0].risk >= 0.05 {
            points = NAMES.map(|name| Point::new(name, fp05, "")).into();
        }
        self.points.extend(points);
    }
}

fn assumptions(bootstrap: Bootstrap, replicates: &[Replicate]) -> Vec<(&'static str, String)> {
    let (options, pairs) = (bootstrap.options, &bootstrap.history.pairs);
    let given = &options.given;
    let years = words::runs(pairs.iter().map(|pair| pair.year.into()));
    let mut curves = words::list(options.curves.iter().map(|curve| curve.name()));
    curves
        .extend((bootstrap.breakpoint).map(|ssb| format!("; the breakpoint is held at {ssb:.0}")));
    let rho = match given.rho {
        Some(rho) => rho.to_string(),
        None => {
            let median = quantile(&sorted(replicates.iter().map(|one| one.rho)), 0.5);
            format!("each replicate's own, with a median of {median:.2}")
        }
    };
    let taken = |is_mean| {
        if is_mean {
            "The mean of"
        } else {
            "Drawn each year from"
        }
    };
    let fished = (options.selectivity).years_where(|row| options.selectivity_rows.contains(&row));
    let assessment = match given.assessment_uncertainty {
        true => {
            "Each replicate draws its SSBs, recruits and selectivity from the errors of the fit"
        }
        false => "The estimates are taken as known",
    };
    let Options {
        clip,
        f_cv,
        f_phi,
        ssb_cv,
        ..
    } = options;
    let Options {
        replicates: count,
        years: length,
        kept_years,
        seed,
        ..
    } = options;
    vec![
        ("Assessment", assessment.into()),
        ("Pairs", format!("The SSBs of {years}, with their recruits")),
        (
            "Curves",
            format!("The best for each resample among: {curves}"),
        ),
        (
            "Recruitment errors",
            format!("Cut off at {clip} SD; the autocorrelation is {rho}"),
        ),
        (
            "Biology",
            format!("{} {}", taken(given.mean_biology), options.biology),
        ),
        (
            "Selectivity",
            format!("{} {fished}", taken(given.mean_selectivity)),
        ),
        (
            "Advice error",
            format!("Fcv {f_cv}, Fphi {f_phi}, SSBcv {ssb_cv}"),
        ),
        (
            "Grid",
            format!(
                "F from 0 to {} in {} steps",
                options.highest_f, options.steps
            ),
        ),
        (
            "Replicates",
            format!("{count} of {length} years, with the last {kept_years} pooled; seed {seed}"),
        ),
    ]
}

fn warnings(found: &Eqsim, options: &Options, replicates: &[Replicate]) -> Vec<String> {
    let missing = found
        .simulated
        .iter()
        .filter(|point| point.estimate.is_none());
    let mut warnings = Vec::from_iter(missing.map(|point| {
        format!(
            "there is no {}{}",
            point.name,
            point.basis.trim_start_matches("None")
        )
    }));
    match found.simulated[0].estimate {
        Some(fmsy) if fmsy < options.f(4) => warnings.push(
            "Fmsy lies within the first four steps of the grid, and is rough; lower `highest_f`"
                .into(),
        ),
        Some(fmsy) if fmsy > options.f(options.steps - 2) => warnings.push(
            "Fmsy lies at the end of the grid, and the peak may be beyond; raise `highest_f`"
                .into(),
        ),
        _ => {}
    }
    let unbounded = 100.0 * share_of(replicates, Curve::is_unbounded);
    if unbounded > 20.0 {
        warnings.push(format!(
            "in {unbounded:.0}% of the replicates recruits rise with SSB without bound, so the yield means little; \
             consider curves = [\"segmented\"]"
        ));
    }
    match (options.given.blim, found.get("btrigger")) {
        (None, _) => warnings.push(
            "there is no Blim, and so no final set; choose one with the candidates, and give it as `blim` under [eqsim]".into(),
        ),
        (Some(blim), Some(trigger)) if trigger > 0.0 && trigger < blim => {
            warnings.push("`btrigger` is below `blim`".into())
        }
        _ => {}
    }
    warnings
}
