//! What is sampled of a projected year for an assessment: its biology, its catch, its indices' ages and its covariates.

use super::fishery::Fishery;
use super::observe::truth;
use super::year::Year;
use crate::past::fitted::FitAt;
use crate::random::{Purpose, Stream};
use crate::sample::{FleetSample, Sample};
use ccam_data::stock::{CovariateObservation, Fleet, TotalCatch};
use ccam_model::Seen;
use ccam_model::simulate::bounds_about;

/// Draws a year's samples from the fitted observation model.
pub(super) fn draw(year: &Year, fishery: &Fishery, ssb: f64) -> Option<Sample> {
    let fit = year.model.fit.as_deref()?;
    let (stock, future, row) = (&fit.stock, year.future, year.row);
    let (biology, draw_number) = (&future.biology, row - year.model.past.starting_row());
    let stream = |purpose, name: &str| {
        future
            .streams
            .get(purpose, &format!("{name} {draw_number}"))
    };
    let (fleets, index_ages) =
        year.model
            .observer
            .as_ref()?
            .with(&truth(year, fishery, ssb), |seen| {
                let fleets = stock.fleets.iter().enumerate().map(|(position, fleet)| {
                    let (stream, catch) = (
                        &mut stream(Purpose::CatchSample, &fleet.name),
                        fishery.by_fleet[position],
                    );
                    FleetSample {
                        bounds: observed_total(seen, (position, fleet), catch, stream),
                        numbers: if catch > 0.0 {
                            seen.catch_at_age(position, &mut stream.chance())
                        } else {
                            Vec::new()
                        },
                        weight: biology.catch_weight[position].row(row).to_vec(),
                        catch,
                    }
                });
                let indices = stock
                    .indices
                    .iter()
                    .enumerate()
                    .filter(|_| ssb > 0.0)
                    .filter_map(|(position, index)| {
                        let ages = seen.index_ages(
                            position,
                            &mut stream(Purpose::IndexAges, &index.name).chance(),
                        )?;
                        Some((index.name.clone(), ages))
                    });
                (fleets.collect(), indices.collect())
            });
    let tables = [
        Some(&biology.maturity),
        Some(&biology.stock_weight),
        Some(&biology.jan1_weight),
        biology.proportion_female.as_ref(),
        biology.fecundity.as_ref(),
    ];
    Some(Sample {
        biology: tables.map(|table| table.map(|table| table.row(row).to_vec())),
        fleets,
        index_ages,
        covariates: observed_covariates(year, FitAt::new(fit, &future.start.parameters)),
        reported: if fishery.counted > 0.0 {
            fishery.reported / fishery.counted
        } else {
            0.0
        },
    })
}

/// Censored bounds keep the ratio of the last real ones.
fn observed_total(
    seen: &Seen,
    (position, fleet): (usize, &Fleet),
    catch: f64,
    stream: &mut Stream,
) -> (f64, f64) {
    let ratio = match &fleet.total {
        Some(TotalCatch::Censored { bounds, .. }) => bounds
            .iter()
            .flatten()
            .last()
            .map_or(1.0, |(lower, upper)| upper / lower),
        _ => 1.0,
    };
    // A fleet without a total passes over its error, so that its ages have the same either way.
    let observed = seen
        .total_catch(position, &mut stream.chance())
        .unwrap_or_else(|| {
            stream.normal();
            catch
        });
    bounds_about(observed, ratio, stream.uniform())
}

/// Each covariate gains a value for each year past the fit's, as precise as its last real one.
fn observed_covariates(year: &Year, fit: FitAt) -> Vec<(String, CovariateObservation)> {
    let stock = &fit.fit.stock;
    let years_on = (year.model.past.row_of(year.row) + 1).saturating_sub(stock.years) as i32;
    let values = year
        .future
        .covariates
        .get(year.row)
        .filter(|_| years_on > 0);
    let each = stock
        .latent_covariates
        .iter()
        .zip(values.into_iter().flatten());
    each.filter_map(|(series, value)| {
        let mut seen = *series.observations.last()?;
        let fitted_sd = || Some(fit.get(series.observation_sd.as_ref()?).exp());
        let name = format!("{} {years_on}", series.name);
        let error = year.future.streams.get(Purpose::Covariate, &name).normal();
        seen.value = value + seen.sd.or_else(fitted_sd)? * error;
        seen.year = seen.year.max(stock.last_year()) + years_on;
        Some((series.name.clone(), seen))
    })
    .collect()
}
