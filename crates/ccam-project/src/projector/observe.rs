//! Adds a projected year's indices to the record.

use super::fishery::Fishery;
use super::year::Year;
use crate::random::Purpose;
use crate::record::Record;
use crate::survey::Survey;
use ccam_data::stock::Measure;
use ccam_model::Truth;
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
    for (number, ((survey, draws), (_, values))) in surveys.zip(&mut record.indices).enumerate() {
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
        if !survey.is_plain {
            observe_by_model(
                year,
                &truth(year, fishery, ssb),
                (number, survey),
                values.row_mut(position),
            );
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

/// The year as the fitted observation model needs it.
pub(super) fn truth<'a>(year: &Year<'a>, fishery: &'a Fishery, ssb: f64) -> Truth<'a> {
    let fleets = || (0..fishery.effort.len()).map(|fleet| year.fleet(fleet));
    Truth {
        vitals: year.vitals,
        n: year.n,
        ssb,
        pattern: fleets().map(|gear| gear.selectivity).collect(),
        effort: &fishery.effort,
        catch_weight: fleets().map(|gear| gear.weight).collect(),
        selectivities: year
            .future
            .selectivities
            .get(year.row)
            .map_or(&[], Vec::as_slice),
        parameters: &year.future.start.parameters,
    }
}

/// Draws the fit's index at a position from its own density. `values` hold the logs of its factors.
fn observe_by_model(
    year: &Year,
    truth: &Truth,
    (position, survey): (usize, &Survey),
    values: &mut [f64],
) {
    let name = format!("{} {}", survey.index.name, year.row);
    let mut stream = year.future.streams.get(Purpose::Survey, &name);
    let drawn = year.model.observer.as_ref().map(|observer| {
        observer.with(truth, |seen| {
            seen.index(position, survey.sd, &mut stream.chance())
        })
    });
    let drawn = drawn.unwrap_or_default();
    for (column, value) in values.iter_mut().enumerate() {
        let log = drawn.iter().find(|(at, _)| *at == column);
        *value = log
            .map(|(_, log)| (*value + log).exp())
            .filter(|seen| seen.is_normal())
            .unwrap_or(f64::NAN);
    }
}

/// An age's catch weight times its share of F. As in the fit, a closed fleet counts too.
fn fishable_weight(year: &Year, age: usize) -> f64 {
    let pattern = &year.future.pattern(year.row).fleets;
    let fleets = (0..pattern.len()).map(|fleet| year.fleet(fleet));
    let weighted: f64 = fleets
        .map(|gear| gear.selectivity[age] * gear.weight[age])
        .sum();
    weighted / pattern.iter().flatten().sum::<f64>()
}
