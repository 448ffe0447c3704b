//! Ordinary kriging of the mean over an area, and the positions that it works on.

use super::options::Options;
use super::position::{Position, distance};
use super::variogram::Variogram;
use crate::records::{Field, Records, Row};
use crate::source::{Allowed, refuse};
use crate::{Tally, by_age::mean};
use ccam_data::{Result, Settings};
use nalgebra::{DMatrix, DVector};
use std::collections::BTreeSet;

const KM_PER_DEGREE: f64 = 111.195;
/// Work grows as the square of the grid points and the cube of the stations.
const MOST_GRID_POINTS: usize = 20_000;
const MOST_STATIONS: usize = 2_000;

/// The columns of a position: `lon` and `lat` in degrees, or `x` and `y` in km.
pub(super) struct Coordinates {
    east: Field,
    north: Field,
    pub(super) in_degrees: bool,
}

impl Coordinates {
    pub(super) fn find(records: &Records, is_needed: bool) -> Result<Option<Self>> {
        for (east, north) in [("lon", "lat"), ("longitude", "latitude"), ("x", "y")] {
            if let Some(field) = records.optional(east)? {
                let (north, in_degrees) = (records.required(north)?, east != "x");
                return Ok(Some(Self {
                    east: field,
                    north,
                    in_degrees,
                }));
            }
        }
        is_needed
            .then(|| records.required("lon"))
            .transpose()
            .map(|_| None)
    }

    pub(super) fn read(&self, row: Row) -> Result<Position> {
        let (east, north) = match self.in_degrees {
            true => (
                Allowed::Between(-180.0, 360.0),
                Allowed::Between(-89.0, 89.0),
            ),
            false => (Allowed::Between(-1e5, 1e5), Allowed::Between(-1e5, 1e5)),
        };
        Ok((
            row.needed(&self.east, east)?,
            row.needed(&self.north, north)?,
        ))
    }
}

/// A flat map in km around the middle of a survey.
#[derive(Debug, Clone, Copy)]
pub(super) struct Projection {
    origin: Position,
}

impl Projection {
    pub(super) fn around(degrees: &[Position]) -> Self {
        let first = degrees.first().map_or(0.0, |position| position.0);
        let east = first + mean(degrees.iter().map(|position| east_of(first, position.0)));
        Self {
            origin: (east, mean(degrees.iter().map(|position| position.1))),
        }
    }

    fn km_per_degree_east(self) -> f64 {
        KM_PER_DEGREE * self.origin.1.to_radians().cos()
    }

    pub(super) fn km(self, (lon, lat): Position) -> Position {
        let east = east_of(self.origin.0, lon) * self.km_per_degree_east();
        (east, (lat - self.origin.1) * KM_PER_DEGREE)
    }

    pub(super) fn degrees(self, (x, y): Position) -> Position {
        (
            self.origin.0 + x / self.km_per_degree_east(),
            self.origin.1 + y / KM_PER_DEGREE,
        )
    }
}

/// Degrees east of `origin`, the short way round.
fn east_of(origin: f64, longitude: f64) -> f64 {
    (longitude - origin + 180.0).rem_euclid(360.0) - 180.0
}

/// The points that stand for the area.
pub(super) enum Grid {
    Given(Vec<Position>),
    /// The points of a square lattice within `reach` of a station, both in km.
    Lattice {
        spacing: f64,
        reach: f64,
    },
}

impl Grid {
    pub(super) fn read(
        settings: &Settings,
        options: &Options,
        projection: Option<Projection>,
        tallies: &mut Vec<Tally>,
    ) -> Result<Self> {
        let Some(source) = &options.grid else {
            let spacing = options.grid_spacing.unwrap_or(10.0);
            Allowed::Between(0.001, 1000.0).setting(settings, "grid_spacing", spacing)?;
            let reach = options.grid_reach.unwrap_or(2.0 * spacing);
            // A shorter reach could miss every point of the lattice.
            Allowed::Between(spacing, 50.0 * spacing).setting(settings, "grid_reach", reach)?;
            return Ok(Self::Lattice { spacing, reach });
        };
        refuse(
            settings,
            &["grid_spacing", "grid_reach"],
            "a `grid` is given",
        )?;
        let records = Records::open(settings, "grid", source)?;
        let columns = Coordinates::find(&records, true)?;
        let columns = columns.filter(|columns| columns.in_degrees == projection.is_some());
        let columns = columns.ok_or_else(|| {
            let error = records.error("the grid and the tows give positions in different ways");
            error.remedy("Give both as `lon` and `lat`, or both as `x` and `y` in km.")
        })?;
        let mut points = Vec::new();
        records.read(tallies, |row| {
            let position = columns.read(row)?;
            points.push(projection.map_or(position, |projection| projection.km(position)));
            Ok(())
        })?;
        Ok(Self::Given(points))
    }

    pub(super) fn points(
        &self,
        settings: &Settings,
        stations: &[Position],
    ) -> Result<Vec<Position>> {
        if stations.len() > MOST_STATIONS {
            let message =
                format!("a survey has more than the {MOST_STATIONS} stations that can be kriged");
            return Err(settings
                .error("tows", message)
                .remedy("Set `method = \"mean\"`."));
        }
        let (key, points) = match *self {
            Self::Given(ref points) => ("grid", points.clone()),
            Self::Lattice { spacing, reach } => ("grid_spacing", lattice(stations, spacing, reach)),
        };
        if points.len() > MOST_GRID_POINTS {
            let message = format!("the grid has more than the limit of {MOST_GRID_POINTS} points");
            return Err(settings.error(key, message).remedy("Use a coarser grid."));
        }
        Ok(points)
    }
}

fn lattice(stations: &[Position], spacing: f64, reach: f64) -> Vec<Position> {
    let near = |km: f64| ((km - reach) / spacing).ceil() as i64..=((km + reach) / spacing) as i64;
    let point = |(i, j): (i64, i64)| (i as f64 * spacing, j as f64 * spacing);
    let mut nodes = BTreeSet::new();
    for &station in stations {
        let square = near(station.0).flat_map(|i| near(station.1).map(move |j| (i, j)));
        nodes.extend(square.filter(|&node| distance(point(node), station) <= reach));
        if nodes.len() > MOST_GRID_POINTS {
            break;
        }
    }
    nodes.into_iter().map(point).collect()
}

/// The weight of each station in the mean over the grid, and the variance of that mean.
pub(super) fn solve(
    variogram: &Variogram,
    stations: &[Position],
    grid: &[Position],
) -> Option<(Vec<f64>, f64)> {
    // In units of the total sill, so that the row of ones is on the scale of the rest.
    let (count, total) = (stations.len(), variogram.nugget + variogram.sill);
    let covariance = |a, b| variogram.covariance(distance(a, b)) / total;
    let with_grid = |point| mean(grid.iter().map(|&other| covariance(point, other)));
    let system = DMatrix::from_fn(count + 1, count + 1, |i, j| {
        match (i == count, j == count) {
            (true, true) => 0.0,
            (false, false) if i != j => covariance(stations[i], stations[j]),
            _ => 1.0,
        }
    });
    let target = stations
        .iter()
        .map(|&station| with_grid(station))
        .chain([1.0]);
    let target = DVector::from_iterator(count + 1, target);
    let solution = system.lu().solve(&target)?;
    let variance = mean(grid.iter().map(|&point| with_grid(point))) - solution.dot(&target);
    let weights = solution.as_slice()[..count].to_vec();
    variance
        .is_finite()
        .then(|| (weights, total * variance.max(0.0)))
}
