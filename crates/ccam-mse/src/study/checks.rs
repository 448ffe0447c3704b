//! The checks that span the parts of a study.

use super::file::find;
use super::sets::Set;
use super::{PreparedModel, Study};
use ccam_data::{Faults, Result};
use ccam_project::Place;

impl Study {
    pub(super) fn check_years(&self) -> Result<()> {
        let first = |model: &PreparedModel| model.truth.record.next_year();
        let Some(odd) = self
            .models
            .iter()
            .find(|model| first(model) != first(&self.models[0]))
        else {
            return Ok(());
        };
        let message = format!(
            "its projection would start in {}, and that of {} in {}",
            first(odd),
            self.models[0].name,
            first(&self.models[0])
        );
        Err(odd
            .entry
            .place(&self.settings)
            .error("name", message)
            .remedy("End the data of every operating model in the same year."))
    }

    /// Finds the models and statistics that sets, trade-offs and searches name.
    pub(super) fn link_names(&mut self, faults: &mut Faults) {
        self.trade_offs.clear();
        self.sets.clear();
        let (settings, file) = (&self.settings, &self.file);
        let statistic = |key: &str, name| {
            find(
                settings,
                key,
                ("statistic", name),
                file.statistic.iter().map(|s| s.name.as_str()),
            )
        };
        for (position, (x, y)) in file.trade_offs.iter().enumerate() {
            let mut end = |axis, name| {
                faults.keep(statistic(
                    &format!("trade_offs.{}.{axis}", position + 1),
                    name,
                ))
            };
            self.trade_offs
                .extend(end(1, x.as_str()).zip(end(2, y.as_str())));
        }
        for (position, search) in file.largest_tac.iter().enumerate() {
            let place = Place::new(settings, format!("largest_tac.{}", position + 1));
            let found = statistic(&place.key("statistic"), search.statistic.as_str());
            faults.keep(found.and_then(|found| {
                place.require("pass", search.pass.or(file.statistic[found].pass))
            }));
        }
        for (name, weights) in &file.set {
            let (place, total) = (
                Place::new(settings, format!("set.\"{name}\"")),
                weights.values().sum::<f64>(),
            );
            if weights.is_empty() {
                faults.push(
                    place
                        .error("", "the set has no members")
                        .remedy("Give each member's weight, as in base = 1."),
                );
            }
            let member = |(model, &weight): (&String, &f64)| {
                let (key, models) = (
                    format!("\"{model}\""),
                    self.models.iter().map(|model| model.name.as_str()),
                );
                Ok((
                    find(
                        settings,
                        &place.key(&key),
                        ("operating model", model),
                        models,
                    )?,
                    place.positive(&key, weight)? / total,
                ))
            };
            let members = weights
                .iter()
                .map(member)
                .filter_map(|member| faults.keep(member))
                .collect();
            self.sets.push(Set {
                name: name.clone(),
                members,
            });
        }
    }

    pub(super) fn check_memory(&self) -> Result<()> {
        let top = Place::new(&self.settings, "");
        let limit = top.positive("max_memory_gb", self.file.max_memory_gb.unwrap_or(4.0))?;
        let needed = self.memory() as f64 / 1e9;
        if needed <= limit {
            return Ok(());
        }
        let fault = top.error(
            "replicates",
            format!("the study needs about {needed:.1} GB of memory, and may take {limit}"),
        );
        Err(fault
            .remedy("Raise max_memory_gb if the machine has it, or run fewer replicates or years."))
    }
}
