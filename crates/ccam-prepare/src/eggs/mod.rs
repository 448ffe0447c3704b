//! Total egg production from the tows of an egg survey.

mod kriging;
mod options;
mod position;
mod shape;
mod spawning;
mod tows;
mod variogram;

pub use shape::Shape;
pub use spawning::{Gonads, Season};
pub use tows::Station;
pub use variogram::{Bin, Variogram};

use crate::source::{Allowed, refuse};
use crate::{Tally, by_age};
use ccam_data::{Result, Settings, words};
use kriging::Grid;
use options::{Method, Options};
use position::Position;
use std::collections::BTreeMap;

const SQUARE_METRES_PER_KM2: f64 = 1e6;

/// The egg index of every survey.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct EggIndex {
    /// The surveys, by rising year.
    pub surveys: Vec<Survey>,
    /// The area that the mean applies to, in square km.
    pub area: f64,
    /// The number of eggs that one unit of the index stands for.
    pub unit: f64,
    /// The share of the eggs laid before the season's start, and after its end.
    pub season_tail: f64,
    /// What became of the rows.
    pub tallies: Vec<Tally>,
}

/// One year's survey. Daily egg production (DEP) is in eggs per square metre per day.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Survey {
    /// The year.
    pub year: i32,
    /// The median day of the year of its tows.
    pub median_day: f64,
    /// Its stations, with repeated tows averaged.
    pub stations: Vec<Station>,
    /// The plain mean of DEP over the stations.
    pub mean_dep: f64,
    /// Its standard deviation over the stations; NaN for one station.
    pub sd_dep: f64,
    /// The kriged mean, unless the plain mean is used.
    pub kriged: Option<Kriged>,
    /// The spawning season, if it was fitted or given.
    pub season: Option<Season>,
    /// The gonad samples behind the season, if it was fitted.
    pub gonads: Option<Gonads>,
    /// The share of the season's eggs laid on the median day.
    pub share: Option<f64>,
    /// Total egg production in the index's unit, and its standard error (NaN if unknown).
    pub total: Option<(f64, f64)>,
}

/// The mean of DEP over the area, by ordinary kriging.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Kriged {
    /// The mean.
    pub mean: f64,
    /// Its estimation variance.
    pub variance: f64,
    /// The weight of each station.
    pub weights: Vec<f64>,
    /// The variogram, fitted or given.
    pub variogram: Variogram,
    /// The empirical variogram.
    pub bins: Vec<Bin>,
    /// The number of grid points that stand for the area.
    pub grid_points: usize,
}

impl Survey {
    /// The mean DEP that the index uses, and its variance.
    pub fn dep(&self) -> (f64, f64) {
        let plain = (
            self.mean_dep,
            self.sd_dep.powi(2) / self.stations.len() as f64,
        );
        self.kriged
            .as_ref()
            .map_or(plain, |kriged| (kriged.mean, kriged.variance))
    }
}

/// Works out the egg index that the settings describe.
pub fn prepare(settings: &Settings) -> Result<EggIndex> {
    let options: Options = settings.deserialize()?;
    let positive = |key, value: Option<f64>, default| {
        Allowed::Positive.setting(settings, key, value.unwrap_or(default))
    };
    let area = positive("area", options.area, 69_450.0)?;
    let unit = positive("unit", options.unit, 1e12)?;
    let season_tail = options.season_tail.unwrap_or(0.05);
    Allowed::Between(0.001, 0.499).setting(settings, "season_tail", season_tail)?;

    let mut tallies = Vec::new();
    let (years, projection) = tows::read(settings, &options, &mut tallies)?;
    let mut spawning = spawning::read(settings, &options, &mut tallies)?;
    let kriging = match options.method {
        Method::Kriging => Some((
            variogram::Choice::read(settings, &options, &mut tallies)?,
            Grid::read(settings, &options, projection, &mut tallies)?,
        )),
        Method::Mean => {
            let keys = [
                "variogram",
                "variograms",
                "grid",
                "grid_spacing",
                "grid_reach",
            ];
            refuse(settings, &keys, "`method` is \"mean\"").map(|()| None)?
        }
    };
    let mut surveys = Vec::new();
    let mut gaps: BTreeMap<String, Vec<i64>> = BTreeMap::new();
    for (year, (median_day, stations)) in years {
        let mut warn = |text: String| gaps.entry(text).or_default().push(year.into());
        let mean_dep = by_age::mean(stations.iter().map(|station| station.dep));
        let squares: f64 = stations
            .iter()
            .map(|station| (station.dep - mean_dep).powi(2))
            .sum();
        let mut kriged = None;
        if let Some((choice, grid)) = &kriging {
            let positions: Vec<Position> =
                stations.iter().filter_map(|station| station.km).collect();
            let points = grid.points(settings, &positions)?;
            kriged = krige(choice, year, &stations, &positions, &points)
                .map_err(|reason| warn(format!("the plain mean is used, since {reason}")))
                .ok();
        }
        let known = spawning.remove(&year).unwrap_or_default();
        let share = known.share_on(median_day);
        let share = share
            .map_err(|reason| warn(format!("there is no index, since {reason}")))
            .ok();
        let (start, end) = known
            .season
            .map_or((0.0, 366.0), |season| season.bounds(season_tail));
        if !(start..=end).contains(&median_day) {
            warn(
                "the survey lies outside the spawning season, so its index is very uncertain"
                    .into(),
            );
        }
        let mut survey = Survey {
            year,
            median_day,
            sd_dep: (squares / (stations.len() as f64 - 1.0)).sqrt(),
            stations,
            mean_dep,
            kriged,
            season: known.season,
            gonads: known.gonads,
            share,
            total: None,
        };
        let (dep, variance) = survey.dep();
        let raise = |share| area * SQUARE_METRES_PER_KM2 / share / unit;
        survey.total = share.map(|share| (dep * raise(share), variance.sqrt() * raise(share)));
        surveys.push(survey);
    }
    for (text, years) in gaps {
        settings
            .files()
            .warn(format!("{}: {text}", words::runs(years)));
    }
    Ok(EggIndex {
        surveys,
        area,
        unit,
        season_tail,
        tallies,
    })
}

fn krige(
    choice: &variogram::Choice,
    year: i32,
    stations: &[Station],
    positions: &[Position],
    grid: &[Position],
) -> std::result::Result<Kriged, &'static str> {
    let values: Vec<f64> = stations.iter().map(|station| station.dep).collect();
    let bins = variogram::empirical(positions, &values);
    let variogram = choice.for_year(year, &bins, stations.len())?;
    let (weights, variance) = kriging::solve(&variogram, positions, grid)
        .ok_or("the kriging equations have no solution")?;
    let mean: f64 = weights
        .iter()
        .zip(&values)
        .map(|(weight, value)| weight * value)
        .sum();
    if mean < 0.0 {
        return Err("the kriged mean is below zero");
    }
    Ok(Kriged {
        mean,
        variance,
        weights,
        variogram,
        bins,
        grid_points: grid.len(),
    })
}
