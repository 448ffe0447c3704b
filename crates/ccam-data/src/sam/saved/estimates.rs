//! What SAM estimated, and what it held or shared.

use super::data::layer;
use super::fit::{Fit, changed};
use crate::r_data::Object;
use crate::sam::biology::FITTED;
use crate::sam::config::Config;
use crate::sam::recruitment::PARAMETERS;
use crate::sam::translation::{Origin, Scale};
use crate::stock::Measure;
use crate::{Error, Result, Stock, YearAge, words};
use std::collections::{BTreeMap, BTreeSet};

/// SAM's states, which no map may touch.
const STATES: [&str; 8] = [
    "logN", "logF", "missing", "logP", "logSW", "logCW", "logitMO", "logNM",
];
/// An estimate this near a bound lies on it.
const NEAR: f64 = 1e-4;

/// For each element of a parameter, the number of the free value that it takes; none if it is held.
type Levels = Vec<Option<usize>>;

impl<'a> Fit<'a> {
    pub(super) fn estimates(&self, vector: &str) -> &'a [f64] {
        self.numbers(&["pl", vector])
    }

    /// States that SAM keeps with a column for each year.
    pub(super) fn states(&self, name: &str, years: usize) -> Result<YearAge> {
        let states = self.at(&["pl", name]).and_then(|states| layer(states, 0));
        match states.filter(|states| states.ages() == years) {
            Some(states) => Ok(YearAge::from_fn(years, states.years(), |year, state| {
                states[(state, year)]
            })),
            None => Err(changed(format!("pl${name} has other years than data"))),
        }
    }

    /// The states of the fitted tables, whose years ahead it sets, and of the spawning shares.
    pub(super) fn other_states(
        &self,
        config: &Config,
        stock: &mut Stock,
    ) -> Result<BTreeMap<String, YearAge>> {
        let mut blocks = BTreeMap::new();
        let are_on = FITTED
            .into_iter()
            .filter(|fitted| matches!(config.number(fitted.switch), Ok(Some(1..))));
        for (fitted, process) in are_on.zip(stock.table_processes_mut()) {
            let (states, observed) = (
                self.at(&["pl", fitted.states])
                    .and_then(|states| layer(states, 0)),
                &process.observed,
            );
            let states = states
                .filter(|states| {
                    states.years() >= observed.years() && states.ages() == observed.ages()
                })
                .ok_or_else(|| changed(format!("pl${} does not cover its table", fitted.states)))?;
            process.years_ahead = states.years() - observed.years();
            blocks.insert(fitted.block.to_owned(), states);
        }
        if let Some(areas) = stock
            .spawning_index
            .as_ref()
            .map(|index| index.share_sd.len())
            .filter(|&areas| areas > 0)
        {
            let span = self.estimates("logP").len() / areas;
            let (states, years) = (self.states("logP", span)?, stock.years);
            let shares = YearAge::from_fn(years, areas.min(states.ages()), |year, area| {
                (year + span)
                    .checked_sub(years)
                    .map_or(f64::NAN, |own| states[(own, area)])
            });
            blocks.insert("spawning shares".to_owned(), shares);
        }
        Ok(blocks)
    }

    /// The free values of a parameter, each with its position among all that are free.
    fn free(&self, vector: &str) -> Vec<(usize, f64)> {
        let Some(all) = self.at(&["opt", "par"]) else {
            return Vec::new();
        };
        let values = all.numbers().iter().copied().enumerate();
        values
            .filter(|&(position, _)| all.name(position) == vector)
            .collect()
    }

    fn levels(&self, vector: &str) -> Result<Levels> {
        let values = self.estimates(vector);
        if let Some(factor) = self.at(&["obj", "env", "map", vector]) {
            let level = |code: &f64| (*code >= 1.0).then_some(*code as usize);
            return match factor.numbers().len() == values.len() {
                true => Ok(factor.numbers().iter().map(level).collect()),
                false => Err(changed(format!(
                    "the map of {vector} has another length than pl${vector}"
                ))),
            };
        }
        let free = self.free(vector).len();
        if self.at(&["obj", "env", "map"]).is_some() || free == values.len() {
            return Ok((0..values.len()).map(Some).collect());
        }
        // With the map gone, a held value has no standard error, and shared ones are equal.
        let errors = self.numbers(&["plsd", vector]);
        let is_free = |element: &usize| errors.get(*element).is_none_or(|&error| error > 0.0);
        let are_shared = free > 0 && (0..values.len()).filter(is_free).count() > free;
        let level = |element: usize| {
            let equal = (0..element)
                .filter(is_free)
                .find(|&other| are_shared && values[other] == values[element]);
            is_free(&element).then_some(equal.unwrap_or(element))
        };
        Ok((0..values.len()).map(level).collect())
    }

    /// Whether the search stopped at a bound on a parameter that has this estimate.
    fn is_on_bound(&self, vector: &str, value: f64) -> bool {
        let free = self.free(vector);
        let Some(rank) = free.iter().position(|(_, own)| (own - value).abs() < NEAR) else {
            return false;
        };
        let bound = |bounds: &Object| match bounds.get(vector).map(Object::numbers) {
            Some(own) => own.get(rank).or(own.first()).copied(),
            None if bounds.numbers().len() == self.numbers(&["opt", "par"]).len() => {
                Some(bounds.numbers()[free[rank].0])
            }
            None => bounds
                .numbers()
                .get((0..bounds.len()).find(|&position| bounds.name(position) == vector)?)
                .copied(),
        };
        let mut bounds = ["low", "hig"]
            .into_iter()
            .filter_map(|side| bound(self.at(&[side])?));
        bounds.any(|bound| (bound - value).abs() < NEAR)
    }

    /// Old fits have two parameters in place of that of recruitment.
    fn place_of(&self, origin: &Origin) -> (&'static str, usize) {
        match (origin.vector, origin.element) {
            (PARAMETERS, element @ 0..2) if self.estimates(PARAMETERS).is_empty() => {
                (["rec_loga", "rec_logb"][element], 0)
            }
            place => place,
        }
    }

    /// Holds and shares the stock's parameters as SAM did, drops those that nothing bears on, and
    /// gives SAM's estimates of the rest.
    pub(super) fn parameters(
        &self,
        config: &Config,
        origins: &BTreeMap<String, Origin>,
        stock: &mut Stock,
    ) -> Result<BTreeMap<String, f64>> {
        if let Some(name) = STATES
            .iter()
            .find(|name| !self.numbers(&["obj", "env", "map", name]).is_empty())
        {
            return Err(
                Error::new("ccam cannot hold or share states, only parameters")
                    .at(format!("obj$env$map${name}")),
            );
        }
        let mut values = stock.fixed.clone();
        let mut groups: BTreeMap<(&str, usize), (&String, Scale)> = BTreeMap::new();
        for (name, origin) in origins {
            let (vector, element) = self.place_of(origin);
            let saved = *self.estimates(vector).get(element).ok_or_else(|| {
                changed(format!(
                    "conf needs element {} of pl${vector}, which it lacks",
                    element + 1
                ))
            })?;
            let value = match origin.scale {
                Scale::Times(factor) => factor * saved,
                Scale::Atanh => saved.atanh(),
            };
            if !value.is_finite() {
                return Err(changed(format!(
                    "element {} of pl${vector} is {saved}",
                    element + 1
                )));
            }
            values.insert(name.clone(), value);
            let is_on_bound = self.is_on_bound(vector, saved);
            let Some(level) = self.levels(vector)?[element].filter(|_| !is_on_bound) else {
                if is_on_bound {
                    config.warn(format!(
                        "{name} lies on a bound of SAM's search, and is held there"
                    ));
                }
                stock.fixed.insert(name.clone(), value);
                continue;
            };
            let &mut (first, scale) = groups
                .entry((vector, level))
                .or_insert((name, origin.scale));
            if scale != origin.scale {
                return Err(Error::new(format!(
                    "ccam cannot make {name} one with {first}, since their scales differ"
                ))
                .at(format!("obj$env$map${vector}")));
            }
            if first != name {
                stock.shared.insert(name.clone(), first.clone());
            }
        }
        stock
            .drop_unobserved()
            .into_iter()
            .for_each(|note| config.warn(note));
        self.note_unused(
            config,
            groups.into_keys().map(|(vector, _)| vector).collect(),
            origins,
        );
        let known = stock.parameter_names();
        values.retain(|name, _| known.contains(name.as_str()));
        values.extend(stock.fixed.clone());
        Ok(values)
    }

    /// Tells of what SAM counts as free, though it has no effect. `used` names each free value that has.
    fn note_unused(&self, config: &Config, used: Vec<&str>, origins: &BTreeMap<String, Origin>) {
        let Some(all) = self.at(&["opt", "par"]) else {
            return;
        };
        for vector in BTreeSet::from_iter((0..all.len()).map(|position| all.name(position))) {
            let on_bounds = origins.values().map(|origin| self.place_of(origin));
            let on_bounds = on_bounds.filter(|&(own, element)| {
                own == vector && self.is_on_bound(own, self.estimates(own)[element])
            });
            let taken = used.iter().filter(|own| **own == vector).count() + on_bounds.count();
            if let spare @ 1.. = self.free(vector).len().saturating_sub(taken) {
                config.warn(format!(
                    "{} of {} left out, since the model does not use them. SAM counts them in its AIC",
                    words::count(spare, "free value"),
                    words::quote(vector)
                ));
            }
        }
    }

    /// What may make SAM's likelihood differ from ours, the likeliest first.
    pub(super) fn doubts(&self, stock: &Stock) -> Vec<String> {
        let is_old = self.at(&["data", "sumKey"]).is_none();
        let is_timed = |index: &crate::stock::Index| {
            index.timing > 0.0
                && matches!(
                    index.measures,
                    Measure::TotalBiomass | Measure::TotalNumbers
                )
        };
        let is_negative = |name: &&str| {
            self.numbers(&["data", name])
                .iter()
                .any(|&weight| weight < 0.0)
        };
        let doubts = [
            (
                ["stockMeanWeight", "catchMeanWeight"]
                    .iter()
                    .any(is_negative),
                "some weights are below 0, and SAM summed them as numbers",
            ),
            (
                is_old && stock.indices.iter().any(is_timed),
                "before version 0.12, SAM took an index of total biomass or numbers on 1 January; set its `timing = 0` to follow that",
            ),
            (
                self.at(&["data", "sampleTimesStart"]).is_some(),
                "a development version of SAM made the fit, and its equations may differ from those of 0.12",
            ),
            (
                self.at(&["obj", "env", "map"]).is_none(),
                "the fit has no `obj`, so its held parameters were told by their standard errors",
            ),
        ];
        doubts
            .into_iter()
            .filter(|(applies, _)| *applies)
            .map(|(_, doubt)| doubt.to_owned())
            .collect()
    }
}
