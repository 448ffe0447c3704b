//! Reads tows, turns their eggs into daily egg production (DEP), and averages them by station.

use super::kriging::{Coordinates, Projection};
use super::options::{Eggs, Incubation, Method, Options};
use super::position::{Position, distance};
use crate::records::{Field, Records, Row};
use crate::source::{Allowed, refuse, required};
use crate::{Tally, by_age::mean};
use ccam_data::{Error, Faults, Result, Settings, words};
use std::collections::{BTreeMap, BTreeSet};

/// Stations closer than this, in km, are one: their kriging equations would be the same.
const SAME_PLACE: f64 = 0.001;
/// A tow further than this from its station's mean position, in km, is likely misnamed.
const FAR_FROM_STATION: f64 = 25.0;

/// A station in one year.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Station {
    /// Its name; empty if the table gives none.
    pub name: String,
    /// Its mean longitude and latitude, if the table gives them.
    pub degrees: Option<(f64, f64)>,
    /// Its mean position in km east and north, if the table gives positions.
    pub km: Option<(f64, f64)>,
    /// The number of its tows.
    pub tows: usize,
    /// Mean eggs per square metre; NaN if the table gives DEP.
    pub density: f64,
    /// Mean daily egg production.
    pub dep: f64,
}

struct Tow {
    station: Option<String>,
    position: Option<Position>,
    day: f64,
    /// Eggs per square metre, or DEP if that is what the table gives.
    eggs: f64,
    temperature: Option<f64>,
}

/// Each year's median day and stations.
type Surveys = BTreeMap<i32, (f64, Vec<Station>)>;

pub(super) fn read(
    settings: &Settings,
    options: &Options,
    tallies: &mut Vec<Tally>,
) -> Result<(Surveys, Option<Projection>)> {
    let records = Records::open(settings, "tows", required(settings, "tows", &options.tows)?)?;
    let (year, day) = (records.required("year")?, records.required("day")?);
    let station = records.optional("station")?;
    let coordinates = Coordinates::find(&records, options.method == Method::Kriging)?;
    let kind = options.eggs.map_or_else(|| what_is_given(&records), Ok)?;
    let names: &[&str] = match kind {
        Eggs::Counts => &["stage1", "stage5", "fraction", "volume", "depth"],
        Eggs::Density => &["density"],
        Eggs::Dep => &["dep"],
    };
    let columns = names
        .iter()
        .map(|name| records.required(name))
        .collect::<Result<Vec<_>>>()?;
    let temperature = match kind {
        Eggs::Dep => refuse(settings, &["incubation"], "the tows give DEP").map(|()| None)?,
        _ => Some(records.required("temperature")?),
    };
    let (mut years, mut skipped) = (BTreeMap::<i32, Vec<Tow>>::new(), BTreeSet::new());
    records.read(tallies, |row| {
        let year = row.year(&year)?;
        if options.skip_years.contains(&year) {
            skipped.insert(year);
            row.note("left out by `skip_years`");
        } else if let Some(eggs) = eggs(row, &columns)? {
            let tow = Tow {
                station: row.text(station.as_ref()).map(str::to_owned),
                position: coordinates
                    .as_ref()
                    .map(|columns| columns.read(row))
                    .transpose()?,
                day: row.needed(&day, Allowed::DAY)?,
                eggs,
                temperature: temperature
                    .as_ref()
                    .map_or(Ok(None), |field| warmth(row, field))?,
            };
            years.entry(year).or_default().push(tow);
        }
        Ok(())
    })?;
    for year in options
        .skip_years
        .iter()
        .filter(|year| !skipped.contains(year))
    {
        settings
            .files()
            .warn(format!("`skip_years` names {year}, which has no tows"));
    }
    if years.is_empty() {
        return Err(records.error("no tow is left to use"));
    }
    let positions: Vec<_> = years
        .values()
        .flatten()
        .filter_map(|tow| tow.position)
        .collect();
    let in_degrees = coordinates.is_some_and(|columns| columns.in_degrees);
    let projection = in_degrees.then(|| Projection::around(&positions));
    let incubation = temperature.map(|_| options.incubation.unwrap_or_default());
    let (mut surveys, mut faults) = (Surveys::new(), Faults::default());
    for (year, tows) in &years {
        let mut days: Vec<_> = tows.iter().map(|tow| tow.day).collect();
        days.sort_by(f64::total_cmp);
        let median_day = (days[(days.len() - 1) / 2] + days[days.len() / 2]) / 2.0;
        let stations = stations(settings, *year, tows, incubation, projection)
            .map_err(|error| error.in_file(records.path()));
        surveys.extend(
            faults
                .keep(stations)
                .map(|stations| (*year, (median_day, stations))),
        );
    }
    faults.finish()?;
    let repeated = surveys
        .values()
        .flat_map(|survey| &survey.1)
        .filter(|station| station.tows > 1);
    match repeated.count() {
        0 => {}
        count => settings.files().warn(format!(
            "repeated tows were averaged at {}",
            words::count(count, "station")
        )),
    }
    Ok((surveys, projection))
}

/// Counts and densities look alike, so a table that could hold either is not guessed at.
fn what_is_given(records: &Records) -> Result<Eggs> {
    let mut given = Vec::new();
    for (name, kind) in [
        ("stage1", Eggs::Counts),
        ("density", Eggs::Density),
        ("dep", Eggs::Dep),
    ] {
        given.extend(records.optional(name)?.map(|_| kind));
    }
    match given[..] {
        [] => Ok(Eggs::Counts),
        [kind] => Ok(kind),
        _ => Err(records
            .error("the table has more than one of `stage1`, `density` and `dep`")
            .remedy("Set `eggs` to \"counts\" (eggs counted in the sorted fraction), \"density\" (eggs per square metre) or \"dep\" (the same per day).")),
    }
}

/// The one column's value, or else eggs per square metre from the counts.
fn eggs(row: Row, columns: &[Field]) -> Result<Option<f64>> {
    let amount = |field| row.number(field, Allowed::NotNegative);
    let eggs = match columns {
        [stage1, stage5, fraction, volume, depth] => match amount(stage1)?.zip(amount(stage5)?) {
            Some((first, fifth)) => {
                row.needed(fraction, Allowed::Between(0.0, 1.0))?;
                let positive = |field| row.needed(field, Allowed::Positive);
                Some((first + fifth) / positive(fraction)? / positive(volume)? * positive(depth)?)
            }
            None => None,
        },
        _ => row.number(columns.first(), Allowed::NotNegative)?,
    };
    if eggs.is_none() {
        row.flag("left out: no egg count");
    }
    Ok(eggs)
}

fn warmth(row: Row, field: &Field) -> Result<Option<f64>> {
    let temperature = row.number(field, Allowed::ANY)?;
    match temperature {
        None => row.flag("with no temperature given their survey's mean"),
        Some(degrees) if degrees <= 0.0 || degrees > 45.0 => {
            let message =
                format!("incubation time needs water above 0 °C and up to 45 °C, found {degrees}");
            return Err(row
                .error(field, message)
                .remedy("Correct it, or leave it empty to use the survey's mean."));
        }
        Some(_) => {}
    }
    Ok(temperature)
}

/// Averages a survey's tows by station name, and then by position.
fn stations(
    settings: &Settings,
    year: i32,
    tows: &[Tow],
    incubation: Option<Incubation>,
    projection: Option<Projection>,
) -> Result<Vec<Station>> {
    let usual = mean(tows.iter().filter_map(|tow| tow.temperature));
    if incubation.is_some() && usual.is_nan() {
        let error = Error::new(format!("no tow of {year} has a temperature"));
        return Err(error.remedy("Give at least one, or add the year to `skip_years`."));
    }
    let dep = |tow: &Tow| {
        let hours = incubation.map_or(24.0, |rule| rule.hours(tow.temperature.unwrap_or(usual)));
        tow.eggs * (24.0 / hours)
    };
    if !tows.iter().all(|tow| dep(tow) < 1e100) {
        let error = Error::new(format!(
            "daily egg production in {year} is out of all range"
        ));
        return Err(error.remedy("Check the `incubation` constants."));
    }
    let km = |tow: &Tow| tow.position.map(|at| projection.map_or(at, |to| to.km(at)));
    let centre = |tows: &[&Tow]| {
        let positions: Vec<_> = tows.iter().map(|tow| km(tow)).collect::<Option<_>>()?;
        Some((
            mean(positions.iter().map(|at| at.0)),
            mean(positions.iter().map(|at| at.1)),
        ))
    };
    let (mut named, mut positions) = (Vec::<Vec<&Tow>>::new(), BTreeMap::new());
    for tow in tows {
        let name = tow.station.as_ref();
        let position = name.map_or(named.len(), |name| {
            *positions.entry(name).or_insert(named.len())
        });
        named.resize(named.len().max(position + 1), Vec::new());
        named[position].push(tow);
    }
    let (mut groups, mut places) = (Vec::<Vec<&Tow>>::new(), BTreeMap::new());
    for group in named {
        let at = centre(&group);
        let strays = |tow: &&Tow| {
            km(tow)
                .zip(at)
                .is_some_and(|(a, b)| distance(a, b) > FAR_FROM_STATION)
        };
        if group.iter().any(strays) {
            let name = group[0].station.as_deref().unwrap_or_default();
            settings.files().warn(format!(
                "the tows of station {name} in {year} lie far apart"
            ));
        }
        let place = at.map(|(x, y)| [x, y].map(|km| (km / SAME_PLACE).round() as i64));
        let position = place.map_or(groups.len(), |place| {
            *places.entry(place).or_insert(groups.len())
        });
        groups.resize(groups.len().max(position + 1), Vec::new());
        groups[position].extend(group);
    }
    let station = |tows: &Vec<&Tow>| Station {
        name: tows[0].station.clone().unwrap_or_default(),
        degrees: projection
            .zip(centre(tows))
            .map(|(projection, km)| projection.degrees(km)),
        km: centre(tows),
        tows: tows.len(),
        density: incubation.map_or(f64::NAN, |_| mean(tows.iter().map(|tow| tow.eggs))),
        dep: mean(tows.iter().map(|tow| dep(tow))),
    };
    Ok(groups.iter().map(station).collect())
}
