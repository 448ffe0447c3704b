//! The stock file that has the model of a SAM configuration, or SAM's default model.

use super::keys::ABSOLUTE;
use super::translation::{Translation, lists};
use crate::Result;
use crate::error::both;
use crate::stock::RecruitmentModel;
use crate::stock_file::format::{IndexSection, ProcessSection, RecruitmentSection, StockFile};
use crate::stock_file::groups::Groups;

impl Translation<'_> {
    pub(super) fn stock_file(&self) -> Result<StockFile> {
        let plus_groups = self.plus_groups();
        let (((fishing, catch), index), ((recruitment, process), (fbar_ages, plus_groups))) = both(
            both(
                self.fishing_and_catch(),
                self.indices(plus_groups.as_deref().unwrap_or_default()),
            ),
            both(
                both(self.recruitment(), self.process()),
                both(self.fbar_ages(), plus_groups),
            ),
        )?;
        let (first_year, last_year) = self.data.year_limits(&self.ages);
        let is_absolute = |index: &IndexSection| match &index.catchability_groups {
            Some(Groups::Named(named)) => named.contains_key(ABSOLUTE),
            Some(Groups::All(name)) => name == ABSOLUTE,
            _ => false,
        };
        let absolute = index
            .iter()
            .any(is_absolute)
            .then(|| (ABSOLUTE.to_owned(), 0.0));
        Ok(StockFile {
            fixed: absolute.into_iter().collect(),
            first_year,
            last_year,
            ages: Some((self.ages[0], self.ages[self.ages.len() - 1])),
            plus_group: Some(plus_groups[0]),
            fbar_ages,
            units: Some(Default::default()),
            biology: self.data.biology(),
            recruitment: Some(recruitment),
            process: Some(process),
            fishing: Some(fishing),
            catch: Some(catch),
            index,
            ..StockFile::default()
        })
    }

    /// Whether the last age is a plus group: for the stock, and for those surveys that say.
    fn plus_groups(&self) -> Result<Vec<bool>> {
        const NAME: &str = "maxAgePlusGroup";
        let count = if self.config.words(NAME).count() == 1 {
            1
        } else {
            self.fleets()
        };
        let codes = self
            .config
            .numbers(NAME, count, ", one for each fleet")?
            .unwrap_or(vec![1]);
        codes
            .into_iter()
            .map(|code| {
                self.config
                    .choice(NAME, code, &[(0, false, "no"), (1, true, "yes")])
            })
            .collect()
    }

    fn fbar_ages(&self) -> Result<(usize, usize)> {
        match self.config.numbers("fbarRange", 2, "")?.as_deref() {
            Some(&[first, last])
                if first <= last && self.ages.contains(&first) && self.ages.contains(&last) =>
            {
                Ok((first, last))
            }
            Some(_) => Err(self.config.error(
                "fbarRange",
                "expected a first and a last age from $minAge to $maxAge",
            )),
            None => {
                let (first, last) = self.data.main_ages();
                self.warn(format!("`fbar_ages` is a guess: ages {first} to {last} hold the middle half of the catch weight"));
                Ok((first, last))
            }
        }
    }

    fn recruitment(&self) -> Result<RecruitmentSection> {
        const NAME: &str = "stockRecruitmentModelCode";
        let choices = [
            (0, RecruitmentModel::RandomWalk, "random walk"),
            (1, RecruitmentModel::Ricker, "Ricker"),
            (2, RecruitmentModel::BevertonHolt, "Beverton-Holt"),
            (3, RecruitmentModel::Mean, "a constant mean"),
        ];
        let model = self
            .config
            .choice(NAME, self.config.number(NAME)?.unwrap_or(0), &choices)?;
        Ok(RecruitmentSection {
            model: Some(model),
            covariate: Vec::new(),
        })
    }

    fn process(&self) -> Result<ProcessSection> {
        let default = || (0..self.ages.len()).map(|age| age.min(1)).collect();
        let keys = self
            .config
            .numbers("keyVarLogN", self.ages.len(), ", one for each age")?
            .unwrap_or_else(default);
        Ok(ProcessSection {
            sd_groups: Some(Groups::Listed(lists(self.ages.iter().copied().zip(keys)))),
            ..ProcessSection::default()
        })
    }
}
