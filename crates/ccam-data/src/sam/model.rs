//! The stock that has the model of a SAM configuration, or SAM's default model.

use super::config::Config;
use super::data::SamData;
use super::translation::Translation;
use crate::error::both;
use crate::{Result, Stock};

/// The model of a configuration. Its data are as given, and not yet checked.
pub(crate) fn translate(config: &Config, data: &SamData) -> Result<Stock> {
    Translation::new(config, data).stock()
}

impl Translation<'_> {
    pub(super) fn stock(&self) -> Result<Stock> {
        self.config.refuse_unknown()?;
        let plus_groups = self.plus_groups();
        let observed = both(
            both(
                self.fleets(),
                self.indices(plus_groups.as_deref().unwrap_or_default()),
            ),
            both(self.fleet_sums(), self.spawning_index()),
        );
        let population = both(
            both(self.recruitment(), both(self.process_sd(), self.process())),
            both(self.biology(), both(self.fbar_ages(), plus_groups)),
        );
        let (((fleets, indices), (fleet_sums, spawning_index)), population) =
            both(observed, population)?;
        let ((recruitment, (process_sd, process)), (biology, (fbar_ages, plus_groups))) =
            population;
        Ok(Stock {
            name: String::new(),
            first_year: self.data.first_year,
            years: self.data.years,
            first_age: self.ages[0],
            ages: self.ages.len(),
            plus_group: plus_groups[0],
            fbar_ages: (fbar_ages.0 - self.ages[0], fbar_ages.1 - self.ages[0]),
            approximation: Default::default(),
            units: Default::default(),
            biology,
            recruitment,
            process_sd,
            process,
            fleets,
            indices,
            fleet_sums,
            tags: self.tags(),
            spawning_index,
            numbers: Default::default(),
            selectivities: Vec::new(),
            latent_covariates: Vec::new(),
            mortality: None,
            shared: Default::default(),
            initial: Default::default(),
            fixed: self.fixed.take(),
            priors: Default::default(),
            reference_points: Default::default(),
            simulation: None,
            provenance: Default::default(),
        })
    }

    /// Whether the last age is a plus group: for the stock, and for those surveys that say.
    fn plus_groups(&self) -> Result<Vec<bool>> {
        const NAME: &str = "maxAgePlusGroup";
        let count = if self.config.words(NAME).count() == 1 {
            1
        } else {
            self.rows()
        };
        let codes = self.config.numbers(NAME, count, ", one for each fleet")?;
        let meaning = |code| {
            self.config
                .choice(NAME, code, &[(0, false, "no"), (1, true, "yes")])
        };
        codes.unwrap_or(vec![1]).into_iter().map(meaning).collect()
    }

    fn fbar_ages(&self) -> Result<(usize, usize)> {
        const NAME: &str = "fbarRange";
        let (first, last) = match self.config.numbers(NAME, 2, "")?.as_deref() {
            Some(&[first, last]) => (first, last),
            _ => {
                let within = |age: usize| age.clamp(self.ages[0], self.ages[self.ages.len() - 1]);
                let (first, last) = (within(self.data.main_ages.0), within(self.data.main_ages.1));
                self.config.warn(format!("`fbar_ages` is a guess: ages {first} to {last} hold the middle half of the catch weight"));
                (first, last)
            }
        };
        match first <= last && self.ages.contains(&first) && self.ages.contains(&last) {
            true => Ok((first, last)),
            false => Err(self.config.error(
                NAME,
                "expected a first and a last age from $minAge to $maxAge",
            )),
        }
    }
}
