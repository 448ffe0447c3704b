//! Says in plain words what passed, what did not, and what to try.

use super::{Diagnostics, Grade, ResidualKind, ResidualTest, Verdict};
use crate::average::mean;
use crate::search::SAME_MINIMUM;
use crate::{Fit, Quantity};

fn verdict(
    check: &'static str,
    grade: Grade,
    finding: String,
    advice: &'static str,
) -> Option<Verdict> {
    Some(Verdict {
        check,
        grade,
        finding,
        advice: if grade == Grade::Pass { "" } else { advice },
    })
}

pub(super) fn verdicts(fit: &Fit, found: &Diagnostics) -> Vec<Verdict> {
    let residuals = RESIDUAL_CHECKS
        .iter()
        .map(|check| check.verdict(&found.residual_tests));
    let refits = [
        retrospective(found),
        hindcast(found),
        left_out(fit, found),
        self_test(found),
        laplace(fit, found),
    ];
    [identified(fit), minimum(fit, found)]
        .into_iter()
        .chain(residuals)
        .chain(refits)
        .flatten()
        .collect()
}

fn identified(fit: &Fit) -> Option<Verdict> {
    let finding = format!(
        "The fit converged, with a largest gradient of {:.0e}.",
        fit.max_gradient
    );
    let first_sentences = fit
        .warnings
        .iter()
        .map(|warning| format!(" {}.", warning.split(". ").next().unwrap_or_default()));
    verdict(
        "Convergence",
        Grade::when(!fit.warnings.is_empty(), false),
        finding + &first_sentences.collect::<String>(),
        "Follow the warnings of the fit.",
    )
}

fn minimum(fit: &Fit, found: &Diagnostics) -> Option<Verdict> {
    const CHECK: &str = "Lowest minimum";
    /// A minimum this close in nll fits the data as well, by a likelihood ratio test.
    const RIVAL_NLL: f64 = 1.92;
    let profiled = found
        .profiles
        .iter()
        .flat_map(|profile| &profile.points)
        .map(|point| point.nll);
    let lowest = found
        .jitter
        .iter()
        .map(|minimum| minimum.nll)
        .chain(profiled)
        .min_by(f64::total_cmp)?;
    if lowest < fit.nll - SAME_MINIMUM {
        let finding = format!(
            "A jitter or profile reached an nll of {lowest:.3}, below the fit's {:.3}.",
            fit.nll
        );
        return verdict(CHECK, Grade::Fail, finding, "Fit again with more --starts.");
    }
    let ssb = fit.series(Quantity::Ssb).last().copied()??.value;
    let rivals = found
        .jitter
        .iter()
        .filter(|minimum| (SAME_MINIMUM..RIVAL_NLL).contains(&(minimum.nll - fit.nll)));
    let change = rivals
        .map(|minimum| (minimum.final_ssb / ssb - 1.0).abs())
        .max_by(f64::total_cmp);
    let rival = change.map_or(String::new(), |change| {
        format!(
            " Others fit about as well, and move the final SSB by up to {}.",
            percent(change)
        )
    });
    verdict(
        CHECK,
        Grade::when(change > Some(0.1), false),
        format!("No jitter or profile found a lower minimum.{rival}"),
        "Carry the rival minima into the advice as alternative models.",
    )
}

/// One test, applied to every source of residuals.
struct ResidualCheck {
    name: &'static str,
    p: fn(&ResidualTest) -> Option<f64>,
    fault: fn(&ResidualTest) -> String,
    passed: &'static str,
    advice: &'static str,
    worst: Grade,
}

const RESIDUAL_CHECKS: [ResidualCheck; 4] = [
    ResidualCheck {
        name: "Residual bias",
        p: |test| Some(test.p_bias),
        fault: |test| format!("average {:.2}", test.mean),
        passed: "The residuals of every source average about zero.",
        advice: "Check M and the catch level, and the form of selectivity and recruitment.",
        worst: Grade::Fail,
    },
    ResidualCheck {
        name: "Change over time",
        p: |test| Some(test.shift?.1),
        fault: |test| format!("shift from {}", test.shift.map_or(0, |shift| shift.0)),
        passed: "No source's residuals shift in any year.",
        advice: "Look for a change in M, catch reporting or a survey about then. Try another M, catch bounds or scaling, or split the index.",
        worst: Grade::Fail,
    },
    ResidualCheck {
        name: "Residual runs",
        p: |test| test.p_runs,
        fault: |_| "keep one sign for too long".to_owned(),
        passed: "No source has long runs of one sign.",
        advice: "Try selectivity blocks, F at age or another recruitment model, or look for a drift in catchability.",
        worst: Grade::Fail,
    },
    ResidualCheck {
        name: "Residual normality",
        p: |test| Some(test.p_normal),
        fault: |_| "are not normal".to_owned(),
        passed: "The residuals of every source look normal.",
        advice: "Look for outliers, and for ages that need an SD of their own.",
        // Long series fail this for outliers that do little harm.
        worst: Grade::Caution,
    },
];

impl ResidualCheck {
    /// Bonferroni's bound holds the chance of a false alarm, over all sources, to 5% for a caution
    /// and 0.5% for a failure.
    fn verdict(&self, tests: &[ResidualTest]) -> Option<Verdict> {
        let mut tested: Vec<_> = tests
            .iter()
            .filter_map(|test| Some((test, (self.p)(test)?)))
            .collect();
        tested.sort_by(|a, b| a.1.total_cmp(&b.1));
        let grade = |p: f64| {
            Grade::when(
                p * (tested.len() as f64) < 0.05,
                p * (tested.len() as f64) < 0.005,
            )
        };
        let describe = |&(test, p): &(&ResidualTest, f64)| {
            let kind = if test.kind == ResidualKind::Process {
                "process residuals"
            } else {
                "residuals"
            };
            format!(
                "The {kind} of {} {} (p = {p:.0e}).",
                test.source,
                (self.fault)(test)
            )
        };
        let faults: Vec<String> = tested
            .iter()
            .filter(|test| grade(test.1) != Grade::Pass)
            .map(describe)
            .collect();
        let finding = if faults.is_empty() {
            self.passed.to_owned()
        } else {
            faults.join(" ")
        };
        verdict(
            self.name,
            grade(tested.first()?.1).min(self.worst),
            finding,
            self.advice,
        )
    }
}

/// The limits are those of Hurtado-Ferro and others (2015) for long-lived and short-lived species.
fn retrospective(found: &Diagnostics) -> Option<Verdict> {
    let (peels, rho) = (&found.retrospective.peels, &found.retrospective.rho);
    peels.first()?;
    let judged = || {
        rho.iter()
            .filter(|rho| matches!(rho.0, Quantity::Ssb | Quantity::Fbar))
    };
    let outside = |limits: std::ops::Range<f64>| judged().any(|rho| !limits.contains(&rho.1));
    let mut finding: Vec<String> = judged()
        .map(|&(quantity, rho)| format!("Mohn's rho of {} is {rho:.2}.", short_name(quantity)))
        .collect();
    let failed = peels.iter().filter(|peel| peel.fit.is_err()).count();
    finding.extend((failed > 0).then(|| {
        format!(
            "{failed} of {} peels failed, and are left out.",
            peels.len()
        )
    }));
    let grade = Grade::when(
        failed > 0 || outside(-0.15..0.20),
        failed == peels.len() || outside(-0.22..0.30),
    );
    verdict(
        "Retrospective",
        grade,
        finding.join(" "),
        "Look for a recent change in M, catch reporting or catchability. Simplify a model whose peels fail.",
    )
}

fn hindcast(found: &Diagnostics) -> Option<Verdict> {
    let skills: Vec<_> = found
        .hindcasts
        .iter()
        .filter_map(|hindcast| Some((&hindcast.index, hindcast.mase?)))
        .collect();
    skills.first()?;
    let listed: Vec<String> = skills
        .iter()
        .map(|(index, mase)| format!("{mase:.2} for {index}"))
        .collect();
    let finding = format!(
        "MASE is {}. Below 1, the model beats repeating the last observation.",
        listed.join(", ")
    );
    let poor = skills.iter().filter(|skill| skill.1 >= 1.0).count();
    verdict(
        "Hindcast skill",
        Grade::when(poor > 0, false),
        finding,
        "Check whether that index conflicts with the other data, and treat forecasts with care.",
    )
}

fn left_out(fit: &Fit, found: &Diagnostics) -> Option<Verdict> {
    found.left_out.first()?;
    let full = fit.series(Quantity::Ssb).last().copied()??;
    let (lo, hi) = full.interval()?;
    let fault = |refit: &super::Refit| {
        let Ok(other) = &refit.fit else {
            return Some(format!("Without {} the fit fails.", refit.label));
        };
        let ssb = other
            .series(Quantity::Ssb)
            .get(fit.stock.years - 1)
            .copied()??
            .value;
        (!(lo..=hi).contains(&ssb)).then(|| {
            format!(
                "Without {} the final SSB is {:.2} times the fit's, outside its interval.",
                refit.label,
                ssb / full.value
            )
        })
    };
    let faults: Vec<String> = found.left_out.iter().filter_map(fault).collect();
    let finding = if faults.is_empty() {
        "Without any one index, the final SSB stays within its interval.".to_owned()
    } else {
        faults.join(" ")
    };
    verdict(
        "Leave one index out",
        Grade::when(!faults.is_empty(), false),
        finding,
        "The result leans on that index: check it, and its conflict with the others.",
    )
}

fn self_test(found: &Diagnostics) -> Option<Verdict> {
    let test = found.self_test.as_ref()?;
    let mut finding = format!(
        "{} of {} refits converged.",
        test.converged, test.simulations
    );
    let share = test.converged as f64 / test.simulations as f64;
    let mut grade = Grade::when(share < 0.9, share < 0.5);
    for quantity in [Quantity::Ssb, Quantity::Fbar] {
        let years = || test.series[&quantity].iter().flatten();
        if let Some((bias, coverage)) = mean(years().map(|year| year.relative_bias()))
            .zip(mean(years().map(|year| year.coverage)))
        {
            finding += &format!(
                " {} has a bias of {:+.0}%, and {} of its intervals hold the truth.",
                short_name(quantity),
                100.0 * bias,
                percent(coverage)
            );
            grade = grade.max(Grade::when(
                bias.abs() > 0.1 || coverage < 0.85,
                bias.abs() > 0.25 || coverage < 0.7,
            ));
        }
    }
    verdict(
        "Self-test",
        grade,
        finding,
        "Simplify the model, and take its intervals as too narrow.",
    )
}

fn laplace(fit: &Fit, found: &Diagnostics) -> Option<Verdict> {
    const CHECK: &str = "Laplace approximation";
    let check = found.laplace_check.as_ref()?;
    let used = format!(
        "{} of {} simulated data sets",
        check.used, check.simulations
    );
    let Some(worst) = check
        .parameters
        .iter()
        .max_by(|a, b| a.bias_in_se.abs().total_cmp(&b.bias_in_se.abs()))
    else {
        return verdict(
            CHECK,
            Grade::Caution,
            format!("The gradients of {used} are too few to tell."),
            "Ask for more --laplace-checks.",
        );
    };
    let beyond_chance = worst.bias_in_se.abs() - 2.0 * worst.monte_carlo_se;
    let finding = format!(
        "The largest implied bias is {:+.2} standard errors, in {}, from {used}.",
        worst.bias_in_se, worst.name
    );
    verdict(
        CHECK,
        Grade::when(beyond_chance > 0.3, beyond_chance > 1.0),
        finding,
        if crate::bounds::has_walls(&fit.stock) {
            "Set approximation = \"moment-matched\" at the top of the stock file, which treats catch bounds far more exactly."
        } else {
            "Compare the fit with the exact posterior, from `ccam sample`."
        },
    )
}

fn short_name(quantity: Quantity) -> &'static str {
    if quantity == Quantity::Fbar {
        "Fbar"
    } else {
        "SSB"
    }
}

fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}
