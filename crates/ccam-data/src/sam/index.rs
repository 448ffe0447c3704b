//! Surveys at age, and indices without ages.

use super::data::Kind;
use super::errors::Observed;
use super::keys::{Keys, named, one_for};
use super::translation::Translation;
use crate::error::{all, both};
use crate::stock::{AgeCorrelation, AgeErrors, Index, Measure, OtherMeasure};
use crate::stock_file::names::{Owner, index_correlation};
use crate::{Result, words};

const TREATMENT: &str = "keyBiomassTreat";
/// The timing of a survey whose file gives none.
const MID_YEAR: f64 = 0.5;
/// The catchability of the ages that have no key for one. It is fixed at 0 on the log scale.
const ABSOLUTE: &str = "log_q_absolute";

impl Translation<'_> {
    /// `plus_groups` says for each series whether its last age counts all older fish.
    pub(super) fn indices(&self, plus_groups: &[bool]) -> Result<Vec<Index>> {
        if self.config.is_used(TREATMENT) {
            self.config
                .check_count(TREATMENT, self.rows(), ", one for each fleet")?;
        }
        let series = self.data.series.iter().enumerate();
        let surveys = series.filter_map(|(row, series)| match series.kind {
            Kind::Survey { timing, likely } => Some((row, timing, likely)),
            _ => None,
        });
        let count = surveys.clone().count();
        all(surveys.map(|(row, timing, likely)| {
            let name = &self.data.series[row].name;
            let mut index = self.index(
                row,
                &Owner::index(name, count),
                likely,
                plus_groups.get(row) == Some(&true),
            )?;
            if index.measures.has_timing() {
                if timing.is_none() {
                    self.config.warn(format!(
                        "`timing` of index {name} is a guess: the middle of the year"
                    ));
                }
                index.timing = timing.unwrap_or(MID_YEAR);
                index.f_timing = index.timing;
            }
            Ok(index)
        }))
    }

    fn index(&self, row: usize, owner: &Owner, likely: Measure, plus_group: bool) -> Result<Index> {
        let series = &self.data.series[row];
        let keys = self.keys("keyLogFpar", "logFpar")?;
        // An index without ages takes its keys from the first column.
        let (ages, (measures, other_measure)) = if series.ages.is_empty() {
            (vec![self.ages[0]], self.measure(row, likely)?)
        } else {
            let ages = self.survey_ages(row, keys.as_ref())?;
            let first_age = ages[0] - self.ages[0];
            (
                ages,
                (
                    Measure::NumbersAtAge {
                        first_age,
                        plus_group,
                    },
                    None,
                ),
            )
        };
        let mut index = Index {
            name: series.name.clone(),
            measures,
            other_measure,
            selection: None,
            values: series.on_ages(&series.values, &ages),
            timing: 0.0,
            f_timing: 0.0,
            catchability: one_for(&ages, &owner.catchability()),
            power: self.powers(row, &ages, owner, measures)?,
            errors: AgeErrors {
                sd: one_for(&ages, &owner.sd("index"))
                    .into_iter()
                    .map(Some)
                    .collect(),
                correlation: AgeCorrelation::Independent,
                options: Default::default(),
            },
        };
        if index.is_total_catch() {
            if series.weights.is_some() {
                self.config.warn(format!(
                    "the weights of {} have no effect, here as in SAM, since it is a total catch",
                    series.name
                ));
            }
            return Ok(index);
        }
        let errors = self.errors(&Observed {
            row,
            owner,
            of: "index",
            entries: index_correlation(&series.name),
            columns: &ages,
            ages: &ages,
        });
        (index.catchability, index.errors) =
            both(self.catchability(row, &ages, owner, measures, keys), errors)?;
        Ok(index)
    }

    fn catchability(
        &self,
        row: usize,
        ages: &[usize],
        owner: &Owner,
        measures: Measure,
        keys: Option<Keys>,
    ) -> Result<Vec<String>> {
        let family = owner.catchability();
        let Some(keys) = keys else {
            let last_two_shared =
                (0..ages.len()).map(|column| column.min(ages.len().saturating_sub(2)));
            return Ok(named(ages, &last_two_shared.collect::<Vec<_>>(), &family));
        };
        // SAM lets only numbers at age and SSB go without a key.
        if !matches!(measures, Measure::NumbersAtAge { .. } | Measure::Ssb) {
            return keys.names(row, ages, &family);
        }
        let absolute = || {
            self.config.warn(format!(
                "row {} of $keyLogFpar lacks a key where the survey has data, so its catchability there is fixed at 1, as in SAM",
                row + 1
            ));
            self.fix(ABSOLUTE, 0.0)
        };
        let names = keys.where_given(row, ages, &family).into_iter();
        Ok(names.map(|name| name.unwrap_or_else(absolute)).collect())
    }

    fn powers(
        &self,
        row: usize,
        ages: &[usize],
        owner: &Owner,
        measures: Measure,
    ) -> Result<Vec<Option<String>>> {
        if let Some(keys) = self.keys("keyQpow", "logQpow")? {
            if matches!(
                measures,
                Measure::NumbersAtAge { .. } | Measure::Ssb | Measure::FishableBiomass
            ) {
                return Ok(keys.where_given(row, ages, &owner.power()));
            }
            if keys.get(row, ages[0]).is_some() {
                let name = &self.data.series[row].name;
                self.config.warn(format!("$keyQpow has no effect on survey {name}, here as in SAM, since its ${TREATMENT} is not 0 or 2"));
            }
        }
        Ok(vec![None; ages.len()])
    }

    /// The ages of a survey that the model has, and gives a catchability or else data with an SD.
    fn survey_ages(&self, row: usize, catchability: Option<&Keys>) -> Result<Vec<usize>> {
        let (series, sd) = (
            &self.data.series[row],
            self.keys("keyVarObs", "logSdLogObs")?,
        );
        let (name, recorded) = (&series.name, series.ages_where(|value| value >= 0.0));
        if self
            .config
            .keys(TREATMENT)?
            .get(row)
            .is_some_and(Option::is_some)
        {
            self.config.warn(format!(
                "${TREATMENT} has no effect on survey {name}, here as in SAM, since it has ages"
            ));
        }
        let is_used = |age: &usize| {
            let has_key = |keys: &Keys| keys.get(row, *age).is_some();
            self.ages.contains(age)
                && (catchability.is_none_or(has_key)
                    || (recorded.contains(age) && sd.as_ref().is_some_and(has_key)))
        };
        let mut used = series.ages.iter().copied().filter(is_used);
        let Some(first) = used.next() else {
            let message = format!("survey {name} has no age that the model can use");
            return Err(match catchability {
                Some(_) => (self.config.error("keyLogFpar", message)).remedy(
                    "Give its row a key, or take it out of the survey file and of every entry.",
                ),
                None => self
                    .config
                    .whole_error(message)
                    .remedy("Take it out of the folder."),
            });
        };
        let ages = first..=used.next_back().unwrap_or(first);
        let left_out = words::runs(
            recorded
                .iter()
                .filter(|age| !ages.contains(age))
                .map(|&age| age as i64),
        );
        if !left_out.is_empty() {
            self.config.warn(format!("age {left_out} of survey {name} is left out, since the model has no catchability for it"));
        }
        Ok(ages.collect())
    }

    fn measure(&self, row: usize, likely: Measure) -> Result<(Measure, Option<OtherMeasure>)> {
        let other = |measure| (Measure::Catch, Some(measure));
        let choices = [
            (0, (Measure::Ssb, None), "SSB"),
            (1, (Measure::Catch, None), "catch"),
            (2, (Measure::FishableBiomass, None), "fishable biomass"),
            (3, other(OtherMeasure::TotalCatch), "total catch"),
            (4, other(OtherMeasure::TotalLandings), "total landings"),
            (5, (Measure::TotalBiomass, None), "total biomass"),
            (6, (Measure::TotalNumbers, None), "total numbers"),
            (10, other(OtherMeasure::Fbar), "Fbar"),
        ];
        let name = &self.data.series[row].name;
        match self.config.keys(TREATMENT)?.get(row) {
            Some(Some(code)) => self.config.choice(TREATMENT, *code, &choices),
            Some(None) => Err(self.config.error(
                TREATMENT,
                format!("survey {name} has no ages, so it needs a code"),
            )),
            None => {
                let what = if likely == Measure::EggProduction {
                    "egg production"
                } else {
                    "SSB"
                };
                self.config
                    .warn(format!("`measures` of index {name} is a guess: {what}"));
                Ok((likely, None))
            }
        }
    }
}
