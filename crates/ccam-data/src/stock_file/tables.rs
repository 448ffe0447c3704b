//! Lists the fleets and tables that a stock file names, and reads the tables.

use super::format::{CatchSection, FishingSection, IndexSection, MeasureForm, StockFile};
use super::names::{ONLY_FLEET, Owner, slug};
use crate::error::{all, both};
use crate::source::Shape;
use crate::{Result, Settings, TableSource, YearTable, limits};
use std::collections::{BTreeMap, BTreeSet};

/// The settings of one fleet, wherever in the file they stand.
pub(super) struct FleetSettings<'a> {
    pub(super) name: &'a str,
    pub(super) owner: Owner,
    pub(super) fishing: Option<&'a FishingSection>,
    pub(super) catch: &'a CatchSection,
    prefix: String,
}

impl FleetSettings<'_> {
    /// The full key of a setting such as `catch.weight`.
    pub(super) fn key(&self, setting: &str) -> String {
        format!("{}{setting}", self.prefix)
    }
}

/// The key of an entry in a list: by its name, unless a key cannot hold that.
pub(super) fn entry_key(list: &str, position: usize, name: &str) -> String {
    match name.contains(['.', '[', ']', '"', '\'']) || name.trim() != name {
        true => format!("{list}.{}", position + 1),
        false => format!("{list}.{name}"),
    }
}

pub(super) fn fleets<'a>(
    settings: &Settings,
    file: &'a StockFile,
) -> Result<Vec<FleetSettings<'a>>> {
    let covariates = file
        .recruitment
        .iter()
        .flat_map(|section| &section.covariate);
    all([
        check_names(
            settings,
            "selectivity",
            file.selectivity.iter().map(|curve| &curve.name),
        ),
        check_names(
            settings,
            "covariate",
            file.covariate.iter().map(|series| &series.name),
        ),
        check_names(
            settings,
            "fleet",
            file.fleet.iter().map(|fleet| &fleet.name),
        ),
        check_names(
            settings,
            "index",
            file.index.iter().map(|index| &index.name),
        ),
        check_names(
            settings,
            "recruitment.covariate",
            covariates.map(|covariate| &covariate.name),
        ),
        check_names(
            settings,
            "fleet_sum",
            file.fleet_sum.iter().map(|sum| &sum.name),
        ),
        check_names(
            settings,
            "spawning_area",
            file.spawning_area.iter().map(|area| &area.name),
        ),
        check_names(settings, "tags", file.tags.iter().map(|tags| &tags.name)),
    ])?;
    let fleet = |name, fishing, catch, prefix| FleetSettings {
        name,
        owner: Owner::fleet(name),
        fishing,
        catch,
        prefix,
    };
    match (&file.catch, file.fleet.is_empty()) {
        (Some(catch), true) => Ok(vec![fleet(
            ONLY_FLEET,
            file.fishing.as_ref(),
            catch,
            String::new(),
        )]),
        (None, true) => Err(settings
            .error("", "the stock has no catch")
            .remedy("Add [catch], with `numbers` and `weight`.")),
        (None, false) if file.fishing.is_none() => Ok((0..)
            .zip(&file.fleet)
            .map(|(position, entry)| {
                let prefix = entry_key("fleet", position, &entry.name) + ".";
                fleet(&entry.name, entry.fishing.as_ref(), &entry.catch, prefix)
            })
            .collect()),
        (catch, false) => Err(settings
            .error(
                if catch.is_some() { "catch" } else { "fishing" },
                "this has no effect beside [[fleet]]",
            )
            .remedy("Give each fleet its own [fleet.fishing] and [fleet.catch].")),
    }
}

fn check_names<'a>(
    settings: &Settings,
    list: &str,
    names: impl Iterator<Item = &'a String>,
) -> Result<()> {
    let mut seen = BTreeSet::new();
    for (position, name) in (1..).zip(names) {
        let (fault, remedy) = if position > limits::SERIES {
            (
                format!("the list is over the limit of {} entries", limits::SERIES),
                "Remove some.",
            )
        } else if slug(name).is_empty() {
            (
                "the name has no letter or digit".to_owned(),
                "Give a name such as \"spring_survey\".",
            )
        } else if !seen.insert(slug(name)) {
            (
                format!("an earlier entry is also named `{name}`"),
                "Give names that differ in more than case and punctuation.",
            )
        } else {
            continue;
        };
        return Err(settings
            .error(&format!("{list}.{position}.name"), fault)
            .remedy(remedy));
    }
    Ok(())
}

/// The observations of the sums of fleets and of the spawning areas, each with its key.
pub(super) fn joint(file: &StockFile) -> impl Iterator<Item = (String, &TableSource)> {
    let sums = file.fleet_sum.iter().enumerate();
    let areas = file.spawning_area.iter().enumerate();
    sums.map(|(position, sum)| {
        (
            entry_key("fleet_sum", position, &sum.name) + ".numbers",
            &sum.numbers,
        )
    })
    .chain(areas.map(|(position, area)| {
        (
            entry_key("spawning_area", position, &area.name) + ".values",
            &area.values,
        )
    }))
}

/// Every table of a stock file, by its key.
pub(super) type Tables<'a> = BTreeMap<String, YearTable<'a>>;

pub(super) fn read<'a>(
    settings: &'a Settings,
    file: &StockFile,
    fleets: &[FleetSettings],
) -> Result<Tables<'a>> {
    let load = |key: String, source: Option<&TableSource>, shape, observed| {
        let table = source?.load(settings, &key, shape, observed);
        Some(table.map(|table| (key, table)))
    };
    let biology = file.biology.tables();
    let mut inputs: Vec<_> = biology
        .iter()
        .map(|(name, source)| {
            load(
                format!("biology.{name}"),
                source.as_ref(),
                Shape::AtAge,
                false,
            )
        })
        .collect();
    for (position, covariate) in file
        .recruitment
        .iter()
        .flat_map(|section| &section.covariate)
        .enumerate()
    {
        let key = entry_key("recruitment.covariate", position, &covariate.name) + ".values";
        inputs.push(load(key, Some(&covariate.values), Shape::Series, false));
    }
    // A template's observations only mark the cells to simulate.
    let marker = file.simulation.as_ref().map(|_| TableSource::from(1.0));
    let mut observations = Vec::new();
    let effects = of_effects(file, fleets, marker.as_ref()).into_iter();
    inputs.extend(effects.map(|(key, source, shape)| {
        let is_amount = !key.starts_with("covariate");
        load(key, source, shape, is_amount)
    }));
    for fleet in fleets {
        let catch = fleet.catch;
        for (name, source) in [
            ("numbers", catch.numbers.as_ref().or(marker.as_ref())),
            ("weight", catch.weight.as_ref()),
        ] {
            observations.push(load(
                fleet.key(&format!("catch.{name}")),
                source,
                Shape::AtAge,
                true,
            ));
        }
        if let Some(total) = &catch.total {
            for (name, source) in [
                ("lower", &total.lower),
                ("upper", &total.upper),
                ("values", &total.values),
            ] {
                let key = fleet.key(&format!("catch.total.{name}"));
                observations.push(load(
                    key,
                    source.as_ref().or(marker.as_ref()),
                    Shape::Series,
                    true,
                ));
            }
        }
    }
    for (position, index) in file.index.iter().enumerate() {
        let shape = shape_of(index);
        let key = entry_key("index", position, &index.name) + ".values";
        observations.push(load(
            key,
            index.values.as_ref().or(marker.as_ref()),
            shape,
            true,
        ));
    }
    observations
        .extend(joint(file).map(|(key, source)| load(key, Some(source), Shape::AtAge, true)));
    let (inputs, observations) = both(
        all(inputs.into_iter().flatten()),
        all(observations.into_iter().flatten()),
    )?;
    Ok(inputs.into_iter().chain(observations).collect())
}

/// The key, source and shape of each table of WHAM's parts.
fn of_effects<'a>(
    file: &'a StockFile,
    fleets: &[FleetSettings<'a>],
    marker: Option<&'a TableSource>,
) -> Vec<(String, Option<&'a TableSource>, Shape)> {
    let mut tables = Vec::new();
    for fleet in fleets {
        let (total, ages) = (fleet.catch.total.as_ref(), fleet.catch.composition.as_ref());
        tables.extend([
            (
                fleet.key("catch.total.cv"),
                total.and_then(|total| total.cv.as_ref()),
                Shape::Series,
            ),
            (
                fleet.key("catch.composition.sample_size"),
                ages.and_then(|ages| ages.sample_size.as_ref()),
                Shape::Series,
            ),
        ]);
    }
    for (position, index) in file.index.iter().enumerate() {
        let (key, ages) = (
            entry_key("index", position, &index.name),
            index.composition.as_ref(),
        );
        tables.extend([
            (format!("{key}.cv"), index.cv.as_ref(), shape_of(index)),
            (format!("{key}.weight"), index.weight.as_ref(), Shape::AtAge),
            (
                format!("{key}.composition.values"),
                ages.and_then(|ages| ages.values.as_ref().or(marker)),
                Shape::AtAge,
            ),
            (
                format!("{key}.composition.sample_size"),
                ages.and_then(|ages| ages.sample_size.as_ref()),
                Shape::Series,
            ),
        ]);
    }
    for (position, series) in file.covariate.iter().enumerate() {
        let key = entry_key("covariate", position, &series.name);
        tables.extend([
            (format!("{key}.values"), Some(&series.values), Shape::Series),
            (format!("{key}.sd"), series.sd.as_ref(), Shape::Series),
        ]);
    }
    tables
}

fn shape_of(index: &IndexSection) -> Shape {
    match index.measures {
        None | Some(MeasureForm::NumbersAtAge) => Shape::AtAge,
        Some(_) => Shape::Series,
    }
}
