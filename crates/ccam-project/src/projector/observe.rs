//! Adds a projected year's indices to the record.

use super::fishery::Fishery;
use super::year::Year;
use crate::record::Record;
use ccam_data::stock::Measure;
use ccam_model::observation::log_index;

/// `scratch` has room for two values at each age.
pub(super) fn observe_indices(
    year: &Year,
    fishery: &Fishery,
    ssb: f64,
    record: &mut Record,
    scratch: &mut [f64],
) {
    let (step, position) = (year.under(&fishery.f), record.catch.len());
    let (per_fish, log_n) = scratch.split_at_mut(year.n.len());
    let surveys = year.model.surveys.iter().zip(&year.future.surveys);
    for ((survey, draws), (_, values)) in surveys.zip(&mut record.indices) {
        let (index, columns) = (&survey.index, values.ages());
        // A year for which the record has real values, or real gaps, is left as it is.
        if position < values.years() {
            continue;
        }
        values.push_year(draws.log_q.row(year.row));
        if !survey.continues {
            values.row_mut(position).fill(f64::NAN);
            continue;
        }

        if matches!(index.measures, Measure::NumbersAtAge { .. }) {
            log_n
                .iter_mut()
                .zip(year.n)
                .for_each(|(log, n)| *log = n.ln());
        } else {
            for (age, value) in per_fish.iter_mut().enumerate() {
                *value = survey.per_fish(&year.vitals, age, || fishable_weight(year, age));
            }
        }
        let surveyed = step.surveyed(log_n, per_fish, ssb, fishery.catch);
        for (column, value) in values.row_mut(position).iter_mut().enumerate() {
            let level = surveyed.log_level(
                index.measures,
                (index.timing, index.f_timing),
                column,
                columns,
            );
            let observed = log_index(*value, draws.log_power[column], level).exp();
            *value = if observed > 0.0 { observed } else { f64::NAN };
        }
    }
}

/// An age's catch weight times its share of F. As in the fit, a closed fleet counts too.
fn fishable_weight(year: &Year, age: usize) -> f64 {
    let pattern = &year.future.start.pattern.fleets;
    let fleets = (0..pattern.len()).map(|fleet| year.fleet(fleet));
    let weighted: f64 = fleets
        .map(|gear| gear.selectivity[age] * gear.weight[age])
        .sum();
    weighted / pattern.iter().flatten().sum::<f64>()
}
