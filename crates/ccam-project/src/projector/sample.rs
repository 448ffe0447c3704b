//! What is sampled of a projected year for an assessment: its biology, catch at age and total catch.

use super::fishery::Fishery;
use super::year::Year;
use crate::past::fitted::FitAt;
use crate::random::{Purpose, Stream};
use crate::sample::{FleetSample, Sample};

use ccam_data::stock::{CatchLikelihood, Fleet, TotalCatch};
use ccam_model::observation::age_correlations;

use ccam_model::simulate::{bounds_about, spread_catch};

/// Draws a year's samples from the fitted observation model.
pub(super) fn draw(year: &Year, fishery: &Fishery) -> Option<Sample> {
    let (fit, future, row) = (year.model.fit.as_deref()?, year.future, year.row);
    let (biology, values) = (&future.biology, FitAt::new(fit, &future.start.parameters));
    let (step, draw_number) = (year.under(&fishery.f), row - year.model.past.starting_row());
    let of_fleet = |(position, fleet): (usize, &Fleet)| {
        let ages = year.fleet(position).selectivity.iter().enumerate();
        let caught: Vec<f64> = ages
            .map(|(age, unit)| step.caught(age, fishery.effort[position] * unit))
            .collect();
        let mut stream = future.streams.get(
            Purpose::CatchSample,
            &format!("{} {draw_number}", fleet.name),
        );
        let catch = fishery.by_fleet[position];
        FleetSample {
            bounds: observed_total(fleet, catch, values, &mut stream),
            numbers: observed_numbers(fleet, &caught, values, &mut stream),
            weight: biology.catch_weight[position].row(row).to_vec(),
            catch,
        }
    };
    let (female, fecundity) = (
        biology.proportion_female.as_ref(),
        biology.fecundity.as_ref(),
    );
    let tables = [
        Some(&biology.maturity),
        Some(&biology.stock_weight),
        Some(&biology.jan1_weight),
        female,
        fecundity,
    ];
    Some(Sample {
        biology: tables.map(|table| table.map(|table| table.row(row).to_vec())),
        fleets: fit.stock.fleets.iter().enumerate().map(of_fleet).collect(),
        reported: if fishery.catch > 0.0 {
            fishery.reported / fishery.catch
        } else {
            0.0
        },
    })
}

/// Censored bounds keep the ratio of the last real ones.
fn observed_total(fleet: &Fleet, catch: f64, values: FitAt, stream: &mut Stream) -> (f64, f64) {
    let (error, place) = (stream.normal(), stream.uniform());
    let (sd, ratio) = match &fleet.total {
        Some(TotalCatch::Censored { bounds, edge }) => (
            *edge,
            bounds
                .iter()
                .flatten()
                .last()
                .map_or(1.0, |(lower, upper)| upper / lower),
        ),
        Some(TotalCatch::Lognormal { sd, .. }) => (values.get(sd).exp(), 1.0),
        None => (0.0, 1.0),
    };
    bounds_about(catch * (sd * error).exp(), ratio, place)
}

fn observed_numbers(fleet: &Fleet, caught: &[f64], values: FitAt, stream: &mut Stream) -> Vec<f64> {
    let mut numbers = vec![f64::NAN; caught.len()];
    let with_sd = |sd: &[Option<String>]| -> Vec<(usize, f64)> {
        sd.iter()
            .enumerate()
            .filter_map(|(age, name)| Some((age, values.get(name.as_ref()?).exp())))
            .collect()
    };
    match &fleet.likelihood {
        CatchLikelihood::Proportions { sd, .. } => {
            let logit = |(age, sd): (usize, f64)| {
                (
                    age,
                    (caught[age] / caught[age + 1..].iter().sum::<f64>()).ln()
                        + sd * stream.normal(),
                )
            };
            let logits: Vec<_> = with_sd(sd).into_iter().map(logit).collect();
            (0..caught.len())
                .filter(|&age| fleet.fishing.catches(age))
                .for_each(|age| numbers[age] = 0.0);
            spread_catch(&mut numbers, caught, &logits);
        }
        CatchLikelihood::Lognormal { errors, .. } => {
            let ages = with_sd(&errors.sd);
            let correlations =
                age_correlations(&errors.correlation, ages.len(), |name| values.get(name));
            for (&(age, sd), error) in ages
                .iter()
                .zip(stream.correlated(&correlations, ages.len()))
            {
                numbers[age] = caught[age] * (sd * error).exp();
            }
        }
    }
    numbers
}
