//! The `[[index]]` entries of a draft.

use super::data::recorded_ages;
use super::keys::Keys;
use super::role::Role;
use super::surveys::Survey;
use super::translation::Translation;
use crate::error::{all, both};
use crate::stock_file::format::{IndexSection, MeasureForm};
use crate::stock_file::groups::{Groups, last_two_shared};
use crate::stock_file::names::Owner;
use crate::{Result, words};

const TREATMENT: &str = "keyBiomassTreat";
/// The timing of a survey whose file gives none.
const MID_YEAR: f64 = 0.5;

impl Translation<'_> {
    pub(super) fn indices(&self, plus_groups: &[bool]) -> Result<Vec<IndexSection>> {
        if self.config.keys(TREATMENT)?.iter().any(Option::is_some) {
            self.config
                .check_count(TREATMENT, self.fleets(), ", one for each fleet")?;
        }
        let surveys = (1..).zip(&self.data.surveys);
        all(surveys.map(|(fleet, survey)| {
            self.index(fleet, survey, plus_groups.get(fleet) == Some(&true))
        }))
    }

    fn index(&self, fleet: usize, survey: &Survey, plus_group: bool) -> Result<IndexSection> {
        let owner = Owner::index(&survey.name, self.data.surveys.len());
        let (catchability, powers) = both(
            Keys::read(self, "keyLogFpar", self.ages.len()),
            Keys::read(self, "keyQpow", self.ages.len()),
        )?;
        let has_ages = !survey.ages().is_empty();
        // An index without ages takes its keys from the first column.
        let ages = if has_ages {
            self.survey_ages(fleet, survey, catchability.as_ref())?
        } else {
            vec![self.ages[0]]
        };
        let measures = self.measure(fleet, survey)?;
        let mut powered: Vec<usize> = ages
            .iter()
            .copied()
            .filter(|&age| {
                powers
                    .as_ref()
                    .is_some_and(|keys| keys.get(fleet, age).is_some())
            })
            .collect();
        let takes_power = matches!(
            measures,
            MeasureForm::NumbersAtAge | MeasureForm::Ssb | MeasureForm::FishableBiomass
        );
        if !takes_power && !powered.is_empty() {
            self.warn(format!("$keyQpow has no effect on survey {}, here as in SAM, since its ${TREATMENT} is not 0 or 2", survey.name));
            powered.clear();
        }
        let catchability = match catchability {
            // SAM lets only an index of SSB go without a key.
            Some(keys) if !has_ages && measures != MeasureForm::Ssb => {
                keys.groups(fleet, &ages, &owner.catchability())
            }
            Some(keys) => keys.catchabilities(fleet, &ages, &owner.catchability()),
            None => Ok(Groups::Listed(last_two_shared(&ages))),
        };
        let power = match powers {
            Some(keys) => keys.groups(fleet, &powered, &owner.power()),
            None => Ok(Groups::Listed(Vec::new())),
        };
        let ((catchability, power), (sd, (correlation, distance_groups))) = both(
            both(catchability, power),
            both(
                self.observation_sd(fleet, &ages, &owner.sd("index")),
                self.correlation(fleet, &ages, &owner.distance("index")),
            ),
        )?;
        let fitting = |groups: Groups| match groups {
            _ if has_ages => Some(groups),
            Groups::Named(named) => named.into_keys().next().map(Groups::All),
            _ => None,
        };
        let own_power = || (!powered.is_empty()).then(|| Groups::All(owner.name("log_power")));
        Ok(IndexSection {
            name: survey.name.clone(),
            values: Some(survey.source.clone().into()),
            measures: Some(measures),
            timing: self.timing(survey, measures),
            f_timing: None,
            ages: has_ages.then(|| (ages[0], ages[ages.len() - 1])),
            plus_group: has_ages.then_some(plus_group),
            catchability_groups: fitting(catchability),
            power_groups: fitting(power).or_else(own_power),
            sd_groups: fitting(sd),
            correlation,
            distance_groups,
            ..IndexSection::default()
        })
    }

    /// The ages of a survey that the model has, and gives a catchability or else data with an SD.
    fn survey_ages(
        &self,
        fleet: usize,
        survey: &Survey,
        catchability: Option<&Keys>,
    ) -> Result<Vec<usize>> {
        let (sd, recorded) = (
            Keys::read(self, "keyVarObs", self.ages.len())?,
            recorded_ages(&survey.cells),
        );
        let is_used = |age: &usize| {
            let has_key = |keys: &Keys| keys.get(fleet, *age).is_some();
            self.ages.contains(age)
                && (catchability.is_none_or(has_key)
                    || (recorded.contains(age) && sd.as_ref().is_some_and(has_key)))
        };
        let mut used = survey.ages().iter().copied().filter(is_used);
        let Some(first) = used.next() else {
            let message = format!("survey {} has no age that the model can use", survey.name);
            return Err(match catchability {
                Some(_) => self.config.error("keyLogFpar", message).remedy(
                    "Give its row a key, or take it out of the survey file and of every entry.",
                ),
                None => survey
                    .cells
                    .origin
                    .error(message)
                    .remedy("Take it out of the folder."),
            });
        };
        let ages = first..=used.next_back().unwrap_or(first);
        let left_out = words::runs(
            recorded
                .iter()
                .copied()
                .filter(|age| !ages.contains(age))
                .map(|age| age as i64),
        );
        if !left_out.is_empty() {
            self.warn(format!("age {left_out} of survey {} is left out, since the model has no catchability for it", survey.name));
        }
        Ok(ages.collect())
    }

    fn measure(&self, fleet: usize, survey: &Survey) -> Result<MeasureForm> {
        let choices = [
            (0, MeasureForm::Ssb, "SSB"),
            (1, MeasureForm::Catch, "catch"),
            (2, MeasureForm::FishableBiomass, "fishable biomass"),
            (5, MeasureForm::TotalBiomass, "total biomass"),
            (6, MeasureForm::TotalNumbers, "total numbers"),
        ];
        match (self.config.keys(TREATMENT)?.get(fleet), survey.ages()) {
            (Some(Some(code)), []) => self.config.choice(TREATMENT, *code, &choices),
            (Some(None), []) => Err(self.config.error(
                TREATMENT,
                format!("survey {} has no ages, so it needs a code", survey.name),
            )),
            (None, []) => {
                let is_eggs = survey
                    .name
                    .split('_')
                    .any(|word| ["egg", "eggs", "tep"].contains(&word))
                    && !survey.name.contains("ssb")
                    && self.data.source(Role::Fecundity).is_some()
                    && self.data.source(Role::Females).is_some();
                let (measure, what) = if is_eggs {
                    (MeasureForm::EggProduction, "egg production")
                } else {
                    (MeasureForm::Ssb, "SSB")
                };
                self.warn(format!(
                    "`measures` of index {} is a guess: {what}",
                    survey.name
                ));
                Ok(measure)
            }
            (code, _) => {
                if code.is_some_and(Option::is_some) {
                    self.warn(format!("${TREATMENT} has no effect on survey {}, here as in SAM, since it has ages", survey.name));
                }
                Ok(MeasureForm::NumbersAtAge)
            }
        }
    }

    /// The timing to write, where the index needs one and its file gives none.
    fn timing(&self, survey: &Survey, measures: MeasureForm) -> Option<f64> {
        let has_own = matches!(
            measures,
            MeasureForm::Ssb | MeasureForm::Catch | MeasureForm::FishableBiomass
        );
        (!has_own && survey.cells.timing.is_none()).then(|| {
            self.warn(format!(
                "`timing` of index {} is a guess: the middle of the year",
                survey.name
            ));
            MID_YEAR
        })
    }
}
