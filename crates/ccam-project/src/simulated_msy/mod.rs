//! MSY by simulation: the constant F with the highest long-term yield (Brunel and Hintzen 2013).

pub(crate) mod loess;

use crate::finding::SimulatedMsy;
use crate::model::OperatingModel;
use crate::numeric::{quantile, sorted};
use crate::place::Place;
use crate::projector::Projection;
use crate::record::Advice;
use ccam_data::Result;
use loess::Loess;
use rayon::prelude::*;
use serde::Deserialize;

/// The names of the reference points at the peak.
pub(crate) const POINTS: [&str; 3] = ["simulated_fmsy", "simulated_msy", "simulated_ssb_msy"];
const MOST_STEPS: f64 = 500.0;
const MOST_REPLICATES: f64 = 100_000.0;

/// Asks for the reference points `simulated_fmsy`, `simulated_msy` and `simulated_ssb_msy`.
#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct MsySettings {
    /// The highest Fbar of the grid, which starts at 0; 0.4 by default.
    highest_f: f64,
    /// The number of steps of the grid; 40 by default.
    steps: usize,
    /// The first and last year of the means; the last third of the projection by default.
    years: Option<(i32, i32)>,
    /// The number of replicates at each F; 1000 by default.
    replicates: usize,
    /// The seed of their random numbers. It is not the study's, so that a reference point stays put.
    seed: u64,
    /// The share of the grid that each local regression uses; 0.3 by default.
    span: f64,
}

impl Default for MsySettings {
    fn default() -> Self {
        Self {
            highest_f: 0.4,
            steps: 40,
            years: None,
            replicates: 1000,
            seed: 1,
            span: 0.3,
        }
    }
}

impl MsySettings {
    /// Checks the settings, and gives the first and last year of the means.
    pub(crate) fn check(&self, model: &OperatingModel, place: &Place) -> Result<(i32, i32)> {
        place.within("highest_f", self.highest_f, 0.001..=model.max_f)?;
        place.within(
            "steps",
            self.steps as f64,
            Loess::FEWEST_POINTS as f64..=MOST_STEPS,
        )?;
        place.within("replicates", self.replicates as f64, 1.0..=MOST_REPLICATES)?;
        place.within("span", self.span, 0.01..=1.0)?;
        let first = model.record.next_year();
        let last = first + model.years as i32 - 1;
        let (from, to) = self.years.unwrap_or((last - (last - first) / 3, last));
        place.within("years", from.into(), first.into()..=last.into())?;
        place.within("years", to.into(), from.into()..=last.into())?;

        Ok((from, to))
    }

    pub(crate) fn simulate(
        &self,
        model: &OperatingModel,
        (from, to): (i32, i32),
    ) -> Result<SimulatedMsy> {
        let first = model.record.next_year();
        let fbar: Vec<f64> = (0..=self.steps)
            .map(|step| self.highest_f * step as f64 / self.steps as f64)
            .collect();
        let names = model.quantities();
        let columns = ["catch", "ssb"]
            .map(|wanted| names.iter().position(|name| name == wanted).unwrap_or(0));
        let at_every_f = |replicate| {
            let (future, mut values) = (model.future(self.seed, replicate), vec![0.0; names.len()]);
            let means = |&f: &f64| {
                let (mut projection, mut means) =
                    (Projection::start(model, &future, &mut values), [0.0; 2]);
                for year in first..=to {
                    projection.step(&Advice::F(f), &mut values)?;
                    for (mean, column) in means.iter_mut().zip(columns).filter(|_| year >= from) {
                        *mean += values[column] / f64::from(to - from + 1);
                    }
                }
                Ok(means)
            };
            fbar.iter().map(means).collect::<Result<Vec<_>>>()
        };
        // Gathered in order first, so that the same fault is reported on any number of threads.
        let replicates: Vec<_> = (0..self.replicates)
            .into_par_iter()
            .map(at_every_f)
            .collect();
        let replicates = replicates.into_iter().collect::<Result<Vec<_>>>()?;
        let [median_yield, median_ssb] = [0, 1].map(|quantity| {
            let median = |step: usize| {
                quantile(
                    &sorted(replicates.iter().map(|means| means[step][quantity])),
                    0.5,
                )
            };
            (0..fbar.len()).map(median).collect::<Vec<f64>>()
        });
        let [yields, ssb] = [&median_yield, &median_ssb].map(|y| Loess {
            x: &fbar,
            y,
            span: self.span,
        });
        let smooth = |curve: &Loess| fbar.iter().map(|&f| curve.at(f).max(0.0)).collect();
        let no_peak = || {
            format!(
                "the simulated yield has no peak between an F of 0 and {}",
                self.highest_f
            )
        };
        Ok(SimulatedMsy {
            peak: yields
                .peak()
                .map(|f| (f, yields.at(f), ssb.at(f)))
                .ok_or_else(no_peak),
            smooth_yield: smooth(&yields),
            smooth_ssb: smooth(&ssb),
            fbar,
            median_yield,
            median_ssb,
        })
    }
}

impl SimulatedMsy {
    /// The peak as reference points.
    pub(crate) fn points(&self) -> [(String, std::result::Result<f64, String>); 3] {
        [0, 1, 2].map(|i| {
            (
                POINTS[i].into(),
                self.peak.clone().map(|peak| <[f64; 3]>::from(peak)[i]),
            )
        })
    }
}
