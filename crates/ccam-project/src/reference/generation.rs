//! Generation time, by its four usual definitions.

use crate::numeric::mean;
use crate::past::Past;
use crate::schedule::Schedule;

/// Generation times in years. Each is `None` where no fish are mature, or none die.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct GenerationTimes {
    /// The mean age of the mature fish in each year's stock, with the plus group at its own age.
    pub in_stock: Vec<Option<f64>>,
    /// The same in the unfished stock.
    pub unfished: Option<f64>,
    /// The age at 50% maturity, plus 1 / M of the mature ages.
    pub maturity_and_mortality: Option<f64>,
    /// The mean age weighted by maturity and by survival from M, following the plus group as it ages.
    pub survival_weighted: Option<f64>,
}

impl GenerationTimes {
    pub(super) fn new(past: &Past, schedule: &Schedule) -> Self {
        let finite = |value: f64| value.is_finite().then_some(value);
        let age_of = |position: usize| (past.first_age + position) as f64;
        let oldest = past.ages() - 1;
        let in_stock = |year| {
            let mature = |age| past.numbers[(year, age)] * past.biology.maturity[(year, age)];
            let aged: f64 = (0..=oldest).map(|age| age_of(age) * mature(age)).sum();
            finite(aged / (0..=oldest).map(mature).sum::<f64>())
        };
        let unfished = |beyond_oldest: f64| {
            let years = |age| age_of(age) + if age == oldest { beyond_oldest } else { 0.0 };
            finite(schedule.per_recruit(0.0, |step| {
                let mature = |age: usize| step.n[age] * schedule.maturity[age];
                let aged: f64 = (0..=oldest).map(|age| years(age) * mature(age)).sum();
                aged / (0..=oldest).map(mature).sum::<f64>()
            }))
        };
        let years_in_plus_group = if schedule.plus_group {
            1.0 / schedule.m[oldest].exp_m1()
        } else {
            0.0
        };
        let half_mature = schedule.maturity.iter().position(|&share| share >= 0.5);
        let maturity_and_mortality = half_mature.and_then(|age| {
            let (younger, share) = (age.saturating_sub(1), schedule.maturity[age]);
            let rise = share - schedule.maturity[younger];
            let early = if age > 0 { (share - 0.5) / rise } else { 0.0 };
            finite(age_of(age) - early + 1.0 / mean(schedule.m[age..].iter().copied()))
        });
        Self {
            in_stock: (0..past.years()).map(in_stock).collect(),
            unfished: unfished(0.0),
            maturity_and_mortality,
            survival_weighted: unfished(years_in_plus_group),
        }
    }
}
