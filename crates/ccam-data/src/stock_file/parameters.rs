//! The settings that apply to the whole model: parameters, reference points and simulation.

use super::reader::Reader;
use super::tables::{FleetSettings, entry_key};
use crate::error::all;
use crate::source::Numbers;
use crate::stock::{SimulationStart, TotalCatch};
use crate::{Result, Stock, words};

impl Reader<'_> {
    /// Checks these settings against the model, then drops what the data cannot inform.
    pub(super) fn complete(&self, fleets: &[FleetSettings], stock: &mut Stock) -> Result<()> {
        all((fleets.iter().enumerate())
            .map(|(position, fleet)| self.review_catch(fleet, stock, position)))?;
        self.check_shared(stock)?;
        all([
            self.fix_total_sd(fleets, stock),
            self.check_parameters(stock),
            self.check_reference_points(stock),
            self.check_indices(stock),
            self.add_simulation(stock),
        ])?;
        for warning in stock.drop_unobserved() {
            self.settings.files().warn(warning);
        }
        Ok(())
    }

    fn fix_total_sd(&self, fleets: &[FleetSettings], stock: &mut Stock) -> Result<()> {
        for (settings, fleet) in fleets.iter().zip(&stock.fleets) {
            let given = settings.catch.total.as_ref().and_then(|total| total.sd);
            if let (Some(value), Some(TotalCatch::Lognormal { sd, .. })) = (given, &fleet.total) {
                let key = settings.key("catch.total.sd");
                if stock
                    .fixed
                    .insert(sd.clone(), self.positive(&key, value)?.ln())
                    .is_some()
                {
                    return Err(self
                        .settings
                        .error(&key, format!("{sd} is also under [fixed]"))
                        .remedy("Remove one of the two."));
                }
            }
        }
        Ok(())
    }

    fn check_shared(&self, stock: &Stock) -> Result<()> {
        let known = stock.own_names();
        let check = |(name, other): (&String, &String)| {
            let refuse = |message: String| self.settings.error(&format!("shared.{name}"), message);
            match [name, other]
                .into_iter()
                .find(|name| !known.contains(name.as_str()))
            {
                Some(unknown) => Err(refuse(format!(
                    "the model has no parameter named `{unknown}`"
                ))
                .remedy(words::suggest(unknown, known.iter().map(AsRef::as_ref)))),
                None if stock.shared.contains_key(other) => Err(refuse(format!(
                    "{other} is itself made one with another"
                ))
                .remedy(
                    "Give the same name on the right for all that are one, and never on the left.",
                )),
                None => Ok(()),
            }
        };
        all(stock
            .shared
            .iter()
            .map(check)
            .filter(Result::is_err)
            .take(20))
        .map(drop)
    }

    fn check_parameters(&self, stock: &Stock) -> Result<()> {
        let (known, file) = (stock.parameter_names(), self.file);
        let named = (file.initial.keys().map(|name| ("initial", name)))
            .chain(file.fixed.keys().map(|name| ("fixed", name)))
            .chain(file.prior.keys().map(|name| ("prior", name)));
        let check = |(table, name): (&str, &String)| {
            let key = format!("{table}.{name}");
            if let Some(other) = stock.shared.get(name) {
                let error = self
                    .settings
                    .error(&key, format!("under [shared], {other} stands for {name}"));
                return Err(error.remedy(format!("Set {other} instead.")));
            }
            if !known.contains(name.as_str()) {
                let error = self
                    .settings
                    .error(&key, format!("the model has no parameter named `{name}`"));
                return Err(error.remedy(
                    words::suggest(name, known.iter().map(AsRef::as_ref))
                        + " `ccam check` lists them all.",
                ));
            }
            if table != "fixed" && stock.fixed.contains_key(name) {
                let error = self.settings.error(
                    &key,
                    format!("{name} is fixed, so this setting has no effect"),
                );
                return Err(error.remedy("Remove one of the two."));
            }
            match table {
                "prior" => self
                    .positive(&format!("{key}.sd"), file.prior[name].sd)
                    .map(drop),
                _ => Ok(()),
            }
        };
        // A few faults say enough, and each search for the nearest name costs time.
        all(named.map(check).filter(Result::is_err).take(20)).map(drop)
    }

    fn check_reference_points(&self, stock: &Stock) -> Result<()> {
        let refuse = |(name, expected)| {
            Err::<(), _>(self.settings.error(
                &format!("reference_points.{name}"),
                format!("expected {expected}"),
            ))
        };
        all(stock.reference_points.faults().map(refuse))?;
        match stock.reference_points.recruitment_years {
            Some((first, last)) if first > stock.last_year() || last < stock.first_year => {
                refuse(("recruitment_years", "years that the model has"))
            }
            Some((first, last)) => all([first, last]
                .map(|year| self.check_year("reference_points.recruitment_years", year)))
            .map(drop),
            None => Ok(()),
        }
    }

    /// Refuses an index without values, and one that needs catches in a year without them.
    fn check_indices(&self, stock: &Stock) -> Result<()> {
        let cut = self.years != self.data_years;
        let check = |(position, index): (usize, &crate::stock::Index)| {
            let key = entry_key("index", position, &index.name);
            if !cut && !index.has_values() {
                return Err(self
                    .settings
                    .error(&format!("{key}.values"), "the index has no value above 0")
                    .remedy("Check its table, or remove the index."));
            }
            if index.is_total_catch() {
                all((0..stock.fleets.len())
                    .map(|fleet| self.check_lender(&format!("{key}.measures"), stock, fleet)))?;
            }
            match self.name_years((0..stock.years).filter(|&year| !stock.can_predict(index, year))) {
                years if years.is_empty() => Ok(()),
                years => Err(self
                    .settings
                    .error(&key, format!("what this index measures needs catch weights and an open fishery in {years}"))
                    .remedy("Add the weights, or leave those years out of the index.")),
            }
        };
        all(stock.indices.iter().enumerate().map(check)).map(drop)
    }

    fn add_simulation(&self, stock: &mut Stock) -> Result<()> {
        let Some(section) = &self.file.simulation else {
            return Ok(());
        };
        let f = match &section.f {
            Numbers::One(f) => vec![*f],
            Numbers::Each(list) => list.clone(),
        };
        let states: usize = stock
            .fleets
            .iter()
            .map(|fleet| fleet.fishing.states())
            .sum();
        if f.len() != 1 && f.len() != states {
            let message = format!(
                "expected one F, or one for each of the {states} F groups, found {}",
                f.len()
            );
            return Err(self.settings.error("simulation.f", message));
        }
        stock.simulation = Some(SimulationStart {
            recruits: self.positive("simulation.recruits", section.recruits)?,
            f: all(f.into_iter().map(|f| self.positive("simulation.f", f)))?,
        });
        Ok(())
    }
}
