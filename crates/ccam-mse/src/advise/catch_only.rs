//! A catch-only projection: an old assessment, moved on by the catches since (Crone and Hill 2017).

use super::limits::LimitRules;
use super::sheet::{Advice, Sheet};
use crate::study::fits::Sources;
use ccam_data::{Result, Settings, TableSource, words};
use ccam_project::numeric::mean;
use ccam_project::{Advice as Catches, ModelSettings, OperatingModel, Place, Projection};
use indexmap::IndexMap;
use serde::Deserialize;

const MOST_YEARS: f64 = 50.0;

/// The `[projection]` of a rule file.
#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ProjectionSettings {
    /// The first and last year that need limits.
    advice_years: (i32, i32),
    /// Each fleet's catch, from the first year without an F to the year before the advice years.
    catch: IndexMap<String, TableSource>,
    /// The fleet that is assumed to take the harvest guideline in an advice year. The others take their
    /// mean catch.
    guideline_fleet: String,
    /// The number of last catches in a fleet's mean catch; 3 by default.
    mean_years: Option<usize>,
    /// The cases to project, by name; by default one, with no change.
    #[serde(default)]
    scenario: IndexMap<String, Scenario>,
}

/// One case to project.
#[derive(Debug, Default, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Scenario {
    /// Recruitment is the arithmetic mean of this first to this last year, and not the model's own.
    recruits_like: Option<(i32, i32)>,
    /// The first year of `recruits_like`; by default the first after the assessment's numbers.
    recruits_from: Option<i32>,
    /// The guideline fleet takes its mean catch too.
    mean_catch: bool,
    /// A factor for every assumed catch.
    catch_times: Option<f64>,
}

/// A projection whose inputs are checked.
struct Run<'a> {
    model: &'a OperatingModel,
    limits: &'a LimitRules,
    /// For each year before the advice years, each fleet's catch.
    recorded: Vec<Vec<f64>>,
    mean_catch: Vec<f64>,
    guideline_fleet: usize,
    last_year: i32,
}

impl ProjectionSettings {
    pub(super) fn advise(
        &self,
        assessment: &ModelSettings,
        limits: &LimitRules,
        (settings, sources): (&Settings, &Sources),
        advice: &mut Advice,
    ) -> Result<()> {
        let (place, (first, last)) = (Place::new(settings, "projection"), self.advice_years);
        let model =
            super::assessment::projected(assessment, settings, sources, 2 * MOST_YEARS as usize)?;
        advice.warnings.extend(model.warnings.iter().cloned());
        let start = model.record.next_year();
        place.within(
            "advice_years",
            first.into(),
            f64::from(start + 1)..=f64::from(start) + MOST_YEARS - 1.0,
        )?;
        place.within(
            "advice_years",
            last.into(),
            first.into()..=f64::from(first) + MOST_YEARS - 1.0,
        )?;
        Place::new(settings, "assessment").require(
            "biomass_ages",
            model.quantities().iter().find(|name| *name == "biomass"),
        )?;
        let recorded = self.recorded(&model, &place.under("catch"))?;
        let count = self.mean_years.unwrap_or(recorded.len().min(3));
        place.within("mean_years", count as f64, 1.0..=recorded.len() as f64)?;
        let recent = |fleet: usize| {
            mean(
                recorded
                    .iter()
                    .rev()
                    .take(count)
                    .map(|catches| catches[fleet]),
            )
        };
        let run = Run {
            mean_catch: (0..model.fleets().len()).map(recent).collect(),
            guideline_fleet: model.fleet(&self.guideline_fleet, &place, "guideline_fleet")?,
            model: &model,
            limits,
            recorded,
            last_year: last,
        };
        let mut sheets = [
            Sheet::new(
                "advice",
                "Catch limits",
                &[
                    "scenario", "year", "biomass", "ofl", "abc", "acl", "hg", "act",
                ],
            ),
            Sheet::new(
                "projection",
                "The projection, with recorded and then assumed catches",
                &["scenario", "year", "biomass", "recruits", "fbar", "catch"],
            ),
        ];
        sheets[1]
            .columns
            .extend(model.fleets().iter().map(|fleet| format!("catch_{fleet}")));
        let unchanged = IndexMap::from([("baseline".to_owned(), Scenario::default())]);
        for (name, scenario) in if self.scenario.is_empty() {
            &unchanged
        } else {
            &self.scenario
        } {
            run.project(
                (name, scenario),
                &place.under("scenario").under(name),
                &mut sheets,
                &mut advice.warnings,
            )?;
        }
        advice.sheets.extend(sheets);
        Ok(())
    }

    fn recorded(&self, model: &OperatingModel, place: &Place) -> Result<Vec<Vec<f64>>> {
        self.catch
            .keys()
            .try_for_each(|name| model.fleet(name, place, name).map(drop))?;
        let years = model.record.next_year()..=self.advice_years.0 - 1;
        let mut recorded = vec![Vec::new(); years.clone().count()];
        for name in model.fleets() {
            let table = place
                .require(name, self.catch.get(name))?
                .series(place.settings(), &place.key(name))?;
            let needed = || {
                format!(
                    "the catches of {} are needed",
                    words::runs(years.clone().map(i64::from))
                )
            };
            let catches = table
                .complete_on(years.clone(), 0..=0)
                .map_err(|error| error.context(needed()))?;
            for ((year, &catch), row) in years.clone().zip(catches.values()).zip(&mut recorded) {
                if catch < 0.0 {
                    return Err(table.error(year, 0, "the catch is negative"));
                }
                row.push(catch);
            }
        }
        Ok(recorded)
    }
}

impl Run<'_> {
    fn project(
        &self,
        (name, scenario): (&String, &Scenario),
        place: &Place,
        sheets: &mut [Sheet; 2],
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let (model, names) = (self.model, self.model.quantities());
        let mut future = model.future(0, 0);
        if scenario.recruits_like.is_some() || scenario.recruits_from.is_some() {
            let years = place.require("recruits_like", scenario.recruits_like)?;
            let recruits = model
                .mean_recruits(years)
                .map_err(|error| place.locate("recruits_like", error))?;
            if let Some(from) = scenario.recruits_from {
                place.within(
                    "recruits_from",
                    from.into(),
                    model.record.next_year().into()..=self.last_year.into(),
                )?;
            }
            model.replace_recruits(&mut future, scenario.recruits_from, recruits);
        }
        let times = place.not_negative("catch_times", scenario.catch_times.unwrap_or(1.0))?;
        let of = |values: &[f64], wanted: &str| {
            names
                .iter()
                .position(|name| name == wanted)
                .map_or(f64::NAN, |i| values[i])
        };
        let mut values = vec![0.0; names.len()];
        let mut projection = Projection::start(model, &future, &mut values);
        for (position, year) in (model.record.next_year()..=self.last_year).enumerate() {
            let mut catches = self
                .recorded
                .get(position)
                .unwrap_or(&self.mean_catch)
                .clone();
            if position >= self.recorded.len() {
                // The biomass on 1 January is the same whatever the year's catch.
                projection.clone().step(&Catches::NoFishing, &mut values)?;
                let biomass = of(&values, "biomass");
                let limits = self.limits.at(biomass);
                sheets[0].row(
                    &[name, &year],
                    [
                        biomass, limits.ofl, limits.abc, limits.abc, limits.hg, limits.act,
                    ],
                );
                warnings.extend(
                    limits
                        .warning()
                        .map(|warning| format!("{name}, {year}: {warning}")),
                );
                if !scenario.mean_catch {
                    catches[self.guideline_fleet] = limits.hg;
                }
                catches.iter_mut().for_each(|catch| *catch *= times);
            }
            let capped = projection.events().capped_years;
            projection.step(&Catches::FleetTacs(catches.clone()), &mut values)?;
            if projection.events().capped_years > capped {
                let (asked, taken) = (catches.iter().sum::<f64>(), of(&values, "catch"));
                warnings.push(format!(
                    "{name}, {year}: the stock could give only {taken:.0} of a catch of {asked:.0}"
                ));
            }
            let stock =
                ["biomass", "recruits", "fbar", "catch"].map(|quantity| of(&values, quantity));
            sheets[1].row(&[name, &year], stock.into_iter().chain(catches));
        }
        Ok(())
    }
}
