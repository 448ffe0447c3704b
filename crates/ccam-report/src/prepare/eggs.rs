//! The egg index, with its station maps, variograms and spawning seasons.

use super::{Destination, Summary};
use crate::Csv;
use crate::figure::style::{BLUE, DASHED, GREY, INK, VERMILION};
use crate::figure::{Axis, Figure, Mark, Panel, span};
use crate::format::significant;
use crate::page::Page;
use ccam_data::Result;
use ccam_prepare::eggs::{EggIndex, Station, Survey};

const DEP: &str = "daily egg production (DEP, eggs per m² per day)";
/// The most gonad samples that a panel shows.
const DRAWN_GONADS: usize = 300;

/// Adds `egg_index.csv`, the working of each survey and station, and the report.
pub fn add_egg_index(to: Destination, index: &EggIndex) -> Result<Summary> {
    let mut table = Csv::new(["year", "egg_production"]);
    for survey in &index.surveys {
        table
            .cell(survey.year)
            .cell(survey.total.map(|total| total.0))
            .end_row();
    }
    to.output.add_csv("egg_index.csv", &table)?;
    to.output.add_csv("egg_surveys.csv", &surveys(index))?;
    to.output.add_csv("egg_stations.csv", &stations(index))?;

    let rows = index.surveys.iter().map(|survey| {
        let (total, se) = survey.total.unwrap_or((f64::NAN, f64::NAN));
        [
            survey.year.to_string(),
            survey.stations.len().to_string(),
            method(survey).to_owned(),
            significant(survey.dep().0, 3),
            significant(survey.share.unwrap_or(f64::NAN), 3),
            significant(total, 4),
            significant(se, 2),
        ]
    });
    let total = format!("Index ({:e} eggs)", index.unit);
    let header = [
        "Year",
        "Stations",
        "Method",
        "Mean DEP",
        "Share laid that day",
        &total,
        "SE",
    ];
    let summary = Summary::new(header, rows);
    let subtitle = format!(
        "Total egg production over {} km².",
        significant(index.area, 1)
    );
    to.finish(
        "egg_index",
        ["Egg index", &subtitle],
        &index.tallies,
        |page| {
            page.section("Index");
            page.figure(series(index, &total));
            page.table(summary.table(&format!(
                "The index is the mean {DEP}, times the area, over the share."
            )));
            describe_surveys(page, index);
        },
    )?;
    Ok(summary)
}

fn method(survey: &Survey) -> &'static str {
    if survey.kriged.is_some() {
        "kriging"
    } else {
        "mean"
    }
}

fn surveys(index: &EggIndex) -> Csv {
    let header = "year egg_production se method dep dep_variance mean_dep sd_dep stations median_day \
                  share b x0 y0 a season_start season_peak season_end model nugget sill range grid_points";
    let mut table = Csv::new(header.split_whitespace());
    for survey in &index.surveys {
        let ((total, se), (dep, variance)) = (survey.total.unzip(), survey.dep());
        let (season, gonads) = (survey.season, survey.gonads.as_ref());
        let (start, end) = season
            .map(|season| season.bounds(index.season_tail))
            .unzip();
        let variogram = survey.kriged.as_ref().map(|kriged| kriged.variogram);
        table
            .cell(survey.year)
            .cells([total, se])
            .cell(method(survey))
            .cells([dep, variance, survey.mean_dep, survey.sd_dep])
            .cell(survey.stations.len())
            .cell(survey.median_day)
            .cell(survey.share)
            .cells(season.map_or([f64::NAN; 2], |season| [season.b, season.x0]))
            .cells(gonads.map_or([f64::NAN; 2], |gonads| [gonads.y0, gonads.a]))
            .cells([start, season.map(|season| season.peak()), end])
            .cell(variogram.map(|model| model.shape.name()))
            .cells(variogram.map_or([f64::NAN; 3], |model| {
                [model.nugget, model.sill, model.range]
            }))
            .cell(survey.kriged.as_ref().map(|kriged| kriged.grid_points))
            .end_row();
    }
    table
}

fn stations(index: &EggIndex) -> Csv {
    let header = "year station lon lat x_km y_km tows density dep weight";
    let mut table = Csv::new(header.split(' '));
    for survey in &index.surveys {
        for (position, station) in survey.stations.iter().enumerate() {
            let equal = 1.0 / survey.stations.len() as f64;
            let weight = survey
                .kriged
                .as_ref()
                .map_or(equal, |kriged| kriged.weights[position]);
            table.cell(survey.year).cell(&station.name);
            for (east, north) in [station.degrees.unzip(), station.km.unzip()] {
                table.cells([east, north]);
            }
            table
                .cell(station.tows)
                .cells([station.density, station.dep, weight])
                .end_row();
        }
    }
    table
}

fn series(index: &EggIndex, label: &str) -> Figure {
    let totals = index
        .surveys
        .iter()
        .filter_map(|survey| Some((f64::from(survey.year), survey.total?)));
    let bars = totals
        .clone()
        .map(|(year, (total, se))| ((year, (total - se).max(0.0)), (year, total + se)));
    let panel = Panel::new(Axis::years(), Axis::from_zero(label))
        .with(Mark::segments(bars, BLUE).named("± 1 standard error"))
        .with(
            Mark::points(totals.map(|(year, total)| (year, total.0)), BLUE)
                .size(3.2)
                .named("Index"),
        );
    let caption = "Total egg production. The error leaves out that of the spawning share.";
    Figure::new("egg_index", caption, panel).wide()
}

fn describe_surveys(page: &mut Page, index: &EggIndex) {
    let panels = |draw: fn(&Survey) -> Option<Panel>| -> Vec<Panel> {
        let titled = |survey: &Survey| Some(draw(survey)?.titled(survey.year.to_string()));
        index.surveys.iter().filter_map(titled).collect()
    };
    page.section("Stations");
    let caption =
        format!("Station maps. Area is in proportion to {DEP}, on each year's own scale.");
    page.figure(
        Figure::grid("egg_stations", caption, panels(map), 4)
            .same_axes()
            .row_height(if index.surveys.len() > 2 { 225 } else { 400 }),
    );
    page.section("Variograms");
    let caption = "Half the squared difference in DEP between stations, against their distance. \
                   A circle's area is in proportion to its number of pairs.";
    page.figure(Figure::grid(
        "egg_variograms",
        caption,
        panels(variogram),
        4,
    ));
    page.section("Spawning season");
    let caption = "The fall of the gonadosomatic index (GSI) through the season.";
    page.figure(Figure::grid("egg_seasons", caption, panels(season), 4).same_axes());
}

fn map(survey: &Survey) -> Option<Panel> {
    let largest = span(survey.stations.iter().map(|station| station.dep))?.1;
    let place = |station: &Station| Some((station.degrees.or(station.km)?, station.dep / largest));
    let stations: Vec<_> = survey.stations.iter().map(place).collect::<Option<_>>()?;
    let (labels, aspect) = match survey.stations[0].degrees {
        Some((_, latitude)) => (
            ["Longitude (°E)", "Latitude (°N)"],
            1.0 / latitude.to_radians().cos(),
        ),
        None => (["East (km)", "North (km)"], 1.0),
    };
    let [x, y] = labels.map(|label| Axis::new(label).margin(0.09));
    let dots = Mark::points(stations.iter().map(|station| station.0), INK).size(0.9);
    let panel = Panel::new(x, y)
        .aspect(aspect)
        .with(Mark::bubbles(stations, 9.0, BLUE).named("DEP"));
    Some(panel.with(dots.named("Station")))
}

fn variogram(survey: &Survey) -> Option<Panel> {
    let kriged = survey.kriged.as_ref()?;
    let most = kriged.bins.iter().map(|bin| bin.pairs).max()? as f64;
    let bins = kriged
        .bins
        .iter()
        .map(|bin| ((bin.km, bin.semivariance), bin.pairs as f64 / most));
    let model = Mark::curve(
        (0.0, kriged.bins.last()?.km),
        |km| kriged.variogram.semivariance(km),
        BLUE,
    );
    let panel = Panel::new(
        Axis::from_zero("Distance (km)"),
        Axis::from_zero("Semivariance"),
    );
    Some(
        panel
            .with(Mark::bubbles(bins, 4.5, INK).named("Station pairs"))
            .with(model.named("Model")),
    )
}

fn season(survey: &Survey) -> Option<Panel> {
    let (season, gonads) = (survey.season?, survey.gonads.as_ref()?);
    let days = span(gonads.samples.iter().map(|sample| sample.0))?;
    let stride = gonads.samples.len().div_ceil(DRAWN_GONADS);
    let samples = gonads.samples.iter().copied().step_by(stride);
    let curve = Mark::curve(
        days,
        |day| gonads.y0 + gonads.a * season.remaining(day),
        BLUE,
    );
    let panel = Panel::new(Axis::new("Day of the year"), Axis::from_zero("GSI (%)"))
        .with(
            Mark::points(samples, GREY)
                .size(1.5)
                .opacity(0.6)
                .named(format!("Fish (at most {DRAWN_GONADS} a year)")),
        )
        .with(curve.named("Fitted"))
        .with(
            Mark::vertical(survey.median_day, VERMILION)
                .dash(DASHED)
                .named("Median day of the survey"),
        );
    Some(panel)
}
