//! The stock file that has the model of a SAM configuration, or SAM's default model.

use super::config::{Config, Key};
use super::data::Data;
use super::folder::Role;
use super::keys::Keys;
use crate::error::{all, both};
use crate::stock::RecruitmentModel;
use crate::stock_file::format::{
    CatchForm, CatchSection, FishingModel, FishingSection, ProcessSection, RecruitmentSection,
    ScalingSection, StepForm, StockFile,
};
use crate::stock_file::groups::{Groups, last_two_shared};
use crate::stock_file::names::{ONLY_FLEET, Owner};
use crate::write::{Scaled, scaling_sections};
use crate::{Result, limits, words};
use std::collections::BTreeMap;

/// A configuration beside its data. Fleet 0 is the catch; the surveys follow.
pub(super) struct Model<'a> {
    pub(super) config: &'a Config,
    pub(super) data: &'a Data<'a>,
    pub(super) ages: Vec<usize>,
}

impl<'a> Model<'a> {
    pub(super) fn new(config: &'a Config, data: &'a Data) -> Result<Self> {
        let (first, last) = both(config.number("minAge"), config.number("maxAge"))?;
        let (first, last) = (
            first.unwrap_or(data.ages().0),
            last.unwrap_or(data.ages().1),
        );
        if first >= last || last > limits::AGES {
            return Err(config.error(
                "maxAge",
                format!(
                    "expected an age above $minAge and at most {}, found {last}",
                    limits::AGES
                ),
            ));
        }
        Ok(Self {
            config,
            data,
            ages: (first..=last).collect(),
        })
    }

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
        Ok(StockFile {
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

    pub(super) fn fleets(&self) -> usize {
        self.data.surveys.len() + 1
    }

    pub(super) fn warn(&self, warning: String) {
        self.data.folder.files.warn(warning);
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
        })
    }

    fn fishing_and_catch(&self) -> Result<(FishingSection, CatchSection)> {
        let states = self.f_states()?;
        let mut fished: Vec<usize> = states.concat();
        fished.sort_unstable();
        both(self.fishing(states, &fished), self.catch(&fished))
    }

    /// The ages of each F state, in the order in which AR1 counts their distance.
    fn f_states(&self) -> Result<Vec<Vec<usize>>> {
        const NAME: &str = "keyLogFsta";
        let Some(rows) = self.matrix(NAME, self.ages.len())? else {
            let caught: Vec<usize> = self
                .ages
                .iter()
                .copied()
                .filter(|age| self.data.catch_ages.contains(age))
                .collect();
            return match caught.is_empty() {
                true => Err(self
                    .config
                    .error("minAge", "the catch has none of these ages")),
                false => Ok(last_two_shared(&caught)),
            };
        };
        if rows[1..].iter().flatten().any(Key::is_some) {
            let error = self.config.error(
                NAME,
                "a row after the first has F states, but the folder has one catch fleet",
            );
            return Err(
                error.remedy("List several catch fleets in the stock file by hand, as [[fleet]].")
            );
        }
        let states = lists(
            self.ages
                .iter()
                .zip(&rows[0])
                .filter_map(|(&age, key)| Some((age, (*key)?))),
        );
        match rows[0].iter().flatten().max() {
            Some(highest) if highest + 1 == states.len() => Ok(states),
            _ => Err(self
                .config
                .error(NAME, "expected F states numbered from 0 without gaps")),
        }
    }

    fn fishing(&self, states: Vec<Vec<usize>>, fished: &[usize]) -> Result<FishingSection> {
        let choices = [
            (0, StepForm::Independent, "independent"),
            (1, StepForm::CompoundSymmetry, "compound symmetry"),
            (2, StepForm::Ar1, "AR1"),
        ];
        let correlation = self.config.choice(
            "corFlag",
            self.config.number("corFlag")?.unwrap_or(2),
            &choices,
        )?;
        let keys = Keys::read(self, "keyVarF", self.ages.len())?;
        let mut sd = Vec::new();
        for ages in &states {
            let key = keys
                .as_ref()
                .map_or(Ok(0), |keys| keys.needed(0, ages[0]))?;
            sd.extend(ages.iter().map(|&age| (age, key)));
        }
        sd.sort_unstable();
        Ok(FishingSection {
            model: Some(FishingModel::AtAge),
            unfished_ages: self
                .ages
                .iter()
                .copied()
                .filter(|age| !fished.contains(age))
                .collect(),
            correlation: (states.len() > 1).then_some(correlation),
            groups: Some(states),
            sd_groups: Some(Groups::Listed(lists(sd))),
            ..FishingSection::default()
        })
    }

    fn catch(&self, fished: &[usize]) -> Result<CatchSection> {
        let owner = Owner::fleet(ONLY_FLEET);
        let observed: Vec<usize> = fished
            .iter()
            .copied()
            .filter(|age| self.data.catch_ages.contains(age))
            .collect();
        let ((sd_groups, (correlation, distance_groups)), scaling) = both(
            both(
                self.observation_sd(0, &observed, &owner.sd("catch")),
                self.correlation(0, &observed, &owner.distance("catch")),
            ),
            self.scaling(fished, &owner),
        )?;
        Ok(CatchSection {
            numbers: self.data.source(Role::Numbers),
            weight: self.data.source(Role::CatchWeight),
            likelihood: Some(CatchForm::Lognormal),
            sd_groups: Some(sd_groups),
            correlation,
            distance_groups,
            scaling,
            ..CatchSection::default()
        })
    }

    fn scaling(&self, fished: &[usize], owner: &Owner) -> Result<Vec<ScalingSection>> {
        const YEARS: &str = "keyScaledYears";
        let count = self.config.number("noScaledYears")?.unwrap_or(0);
        if count == 0 {
            if self.config.keys(YEARS)?.iter().any(Key::is_some) {
                self.warn(format!(
                    "${YEARS} has no effect, here as in SAM, since $noScaledYears is 0"
                ));
            }
            return Ok(Vec::new());
        }
        self.config
            .check_count(YEARS, count, ", as $noScaledYears says")?;
        let years = self.config.numbers(YEARS, count, "")?.unwrap_or_default();
        let rows =
            self.config
                .matrix("keyParScaledYA", count, self.ages.len(), "each scaled year")?;
        let rows = rows.ok_or_else(|| {
            self.config.error(
                "keyParScaledYA",
                format!("expected {}, found none", words::count(count, "row")),
            )
        })?;
        let mut cells = BTreeMap::new();
        all(years.iter().zip(rows).map(|(&year, row)| {
            for (&age, key) in self
                .ages
                .iter()
                .zip(row)
                .filter(|(age, _)| fished.contains(age))
            {
                if key.is_some_and(|key| {
                    cells
                        .insert((year as i32, age), format!("log_scale_shared_{}", key + 1))
                        .is_some()
                }) {
                    return Err(self.config.error(YEARS, format!("{year} is listed twice")));
                }
            }
            Ok(())
        }))?;
        let mut runs = Scaled::runs(cells, fished);
        let mut uses: BTreeMap<String, usize> = BTreeMap::new();
        runs.iter()
            .for_each(|run| *uses.entry(run.parameter.clone()).or_default() += 1);
        for run in runs.iter_mut().filter(|run| uses[&run.parameter] == 1) {
            run.parameter = run.own_name(owner);
        }
        Ok(scaling_sections(runs, owner))
    }

    /// An entry with a row for each fleet, if it is present.
    pub(super) fn matrix(&self, name: &str, columns: usize) -> Result<Option<Vec<Vec<Key>>>> {
        let each = format!(
            "the catch and for each of the {} that were found",
            words::count(self.data.surveys.len(), "survey")
        );
        self.config.matrix(name, self.fleets(), columns, &each)
    }
}

/// The ages that share each key, in the order of the keys.
pub(super) fn lists(keys: impl IntoIterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut lists: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (age, key) in keys {
        lists.entry(key).or_default().push(age);
    }
    lists.into_values().collect()
}
