//! A rule within its frame: fixed years, the interval between decisions, and limits on the TAC.

use super::Procedure;
use super::given::Given;
use super::observed::Observed;
use ccam_data::{Error, Result};
use ccam_project::{Advice, Assumptions, ForecastSettings, Record};
use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The step of the working that holds the rule's own TAC.
pub(crate) const BEFORE_LIMITS: &str = "TAC before its limits";

/// What surrounds any rule.
#[derive(Debug)]
pub(crate) struct Frame {
    /// Years whose advice is not the rule's.
    pub(crate) fixed: BTreeMap<i32, Given>,
    pub(crate) interval: usize,
    pub(crate) data_lag: usize,
    /// The TAC of the year before the first.
    pub(crate) initial_tac: f64,
    pub(crate) limits: Limits,
    /// Whether the rule needs each year's catch samples.
    pub(crate) needs_samples: bool,
    pub(crate) forecast: ForecastSettings,
    /// What that comes to, if the rule fits an assessment of its own.
    pub(crate) assumptions: Option<Assumptions>,
}

/// Limits on the TAC. Those on its change are shares of the last TAC.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Limits {
    pub(crate) max_increase: Option<f64>,
    pub(crate) max_decrease: Option<f64>,
    pub(crate) tac_times: Option<f64>,
    pub(crate) min_tac: Option<f64>,
    pub(crate) max_tac: Option<f64>,
}

impl Limits {
    /// The floor and the cap come last, so they always hold. A closed fishery may open at any TAC.
    fn apply(self, tac: f64, last: f64) -> f64 {
        let increase = self.max_increase.filter(|_| last > 0.0);
        let tac = tac.min(increase.map_or(f64::INFINITY, |share| last * (1.0 + share)));
        let tac = tac.max(self.max_decrease.map_or(0.0, |share| last * (1.0 - share)));
        let tac = tac * self.tac_times.unwrap_or(1.0);
        tac.max(self.min_tac.unwrap_or(0.0))
            .min(self.max_tac.unwrap_or(f64::INFINITY))
    }
}

/// One replicate's procedure.
#[derive(Clone)]
pub(crate) struct Manager {
    /// `None` if the rule is called for all replicates together.
    pub(crate) rule: Option<Box<dyn Procedure>>,
    frame: Arc<Frame>,
    /// The last decision, and its year.
    standing: Option<(i32, Advice)>,
}

impl Manager {
    pub(crate) fn new(rule: Option<Box<dyn Procedure>>, frame: Frame) -> Self {
        Self {
            rule,
            frame: Arc::new(frame),
            standing: None,
        }
    }

    pub(crate) fn needs_samples(&self) -> bool {
        self.frame.needs_samples
    }

    pub(crate) fn forecast(&self) -> &ForecastSettings {
        &self.frame.forecast
    }

    pub(crate) fn assumptions(&self) -> Option<Assumptions> {
        self.frame.assumptions
    }

    /// Whether its rule rests on an assessment.
    pub(crate) fn assesses(&self) -> bool {
        self.rule.as_ref().is_some_and(|rule| rule.assesses())
    }

    /// What the rule may see of a record.
    pub(crate) fn look<'a>(&self, record: &'a Record) -> Observed<'a> {
        let last_tac = record.tac.last().copied().filter(|tac| !tac.is_nan());
        Observed {
            record,
            data_lag: self.frame.data_lag,
            last_tac: last_tac.unwrap_or(self.frame.initial_tac),
            working: None,
            used_last_tac: Cell::new(false),
            assessment: Cell::new(None),
        }
    }

    /// This year's advice.
    pub(crate) fn advise(&mut self, seen: &Observed) -> Result<Advice> {
        if let Some(advice) = self.settled(seen) {
            return Ok(advice);
        }
        let rule = self.rule.as_mut();
        let advice = rule
            .ok_or_else(|| Error::new("the rule needs all replicates together"))?
            .advise(seen)?;
        self.decide(advice, seen)
    }

    /// The advice of a year in which the rule has no say.
    pub(crate) fn settled(&self, seen: &Observed) -> Option<Advice> {
        let fixed = self
            .frame
            .fixed
            .get(&seen.year())
            .map(|given| given.advice(seen));
        let stands =
            |(year, _): &&(i32, Advice)| ((seen.year() - year) as usize) < self.frame.interval;
        fixed.or_else(|| {
            self.standing
                .as_ref()
                .filter(stands)
                .map(|(_, advice)| advice.clone())
        })
    }

    /// Holds a rule's advice within the limits, and lets it stand until the next decision.
    pub(crate) fn decide(&mut self, advice: Advice, seen: &Observed) -> Result<Advice> {
        let advice = match advice {
            _ if self.frame.limits == Limits::default() => advice,
            Advice::Tac(tac @ 0.0..f64::INFINITY) => {
                let limits = self.frame.limits;
                let last = limits
                    .max_increase
                    .or(limits.max_decrease)
                    .map_or(0.0, |_| seen.last_tac());
                seen.show(BEFORE_LIMITS, tac);
                Advice::Tac(limits.apply(tac, last))
            }
            // A limit must not hide a broken rule from the projector, which refuses it.
            Advice::Tac(_) | Advice::NoFishing => advice,
            _ => {
                return Err(Error::new(
                    "the limits on the TAC cannot act on advice that is not one TAC",
                )
                .remedy("Remove the limits, or let the rule give a TAC."));
            }
        };
        if seen.used_last_tac.get() && seen.last_tac.is_nan() {
            return Err(Error::new(
                "the procedure needs the last TAC, and that year has no catch to stand for it",
            )
            .remedy("Give the procedure an `initial_tac`."));
        }
        self.standing = Some((seen.year(), advice.clone()));
        Ok(advice)
    }
}

#[cfg(test)]
mod tests {
    use super::Limits;

    #[test]
    fn the_floor_and_cap_win_over_the_limits_on_change() {
        let limits = Limits {
            max_increase: Some(0.25),
            max_decrease: Some(0.5),
            tac_times: None,
            min_tac: Some(10.0),
            max_tac: Some(200.0),
        };
        let cases = [
            (500.0, 100.0, 125.0),
            (0.0, 100.0, 50.0),
            (90.0, 100.0, 90.0),
            (0.0, 12.0, 10.0),
            (300.0, 1000.0, 200.0),
            (80.0, 0.0, 80.0),
        ];
        for (advised, last, expected) in cases {
            assert_eq!(
                limits.apply(advised, last),
                expected,
                "{advised} after {last}"
            );
        }
    }
}
