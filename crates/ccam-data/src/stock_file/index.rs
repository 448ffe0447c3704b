//! `[[index]]`: surveys and other indices of abundance.

use super::error_options::{ErrorSettings, Observations};
use super::errors::CorrelationSettings;
use super::format::{IndexSection, MeasureForm};
use super::grouping::Members;
use super::groups::{Groups, last_two_shared, together};
use super::names::{Family, Owner, index_correlation};
use super::reader::Reader;
use super::tables::entry_key;
use crate::error::both;
use crate::stock::{AgeErrors, Index, Measure};
use crate::{Result, YearAge, YearTable};

const ITS_AGES: &str = "the ages of the index";

impl Reader<'_> {
    pub(super) fn index(&self, position: usize) -> Result<Index> {
        let section = &self.file.index[position];
        let key = entry_key("index", position, &section.name);
        let owner = Owner::index(&section.name, self.file.index.len());
        let table = self.table(&format!("{key}.values"))?;
        let (measures, ages) = self.measure(&key, section, table)?;
        let mut values = self.index_values(table, measures, &ages)?;
        self.leave_out_non_positive(table.key(), &mut values, |_| true);
        let grouped = |name: &str, groups: &Option<Groups>, default, needed, family: Family| {
            let key = format!("{key}.{name}");
            if !matches!(measures, Measure::NumbersAtAge { .. })
                && matches!(groups, Some(Groups::Listed(_) | Groups::Named(_)))
            {
                let error = self.settings.error(&key, "this index has no ages to group");
                return Err(error.remedy(format!(
                    "Remove this setting, or name the one parameter, as in \"{}_shared\".",
                    family.prefix
                )));
            }
            self.grouped(
                &key,
                groups.as_ref(),
                default,
                &Members {
                    needed,
                    allowed: &ages,
                    described: ITS_AGES,
                },
                &family,
            )
        };
        let correlation = CorrelationSettings {
            table: &key,
            form: section.correlation,
            distance_groups: section.distance_groups.as_ref(),
            distances: owner.distance("index"),
            entries: index_correlation(&section.name),
        };
        let options = ErrorSettings {
            table: &key,
            section: section.errors.as_ref(),
            owner: &owner,
            of: "index",
        };
        let (((catchability, power), (sd, correlation)), (timing, f_timing)) = both(
            both(
                both(
                    grouped(
                        "catchability_groups",
                        &section.catchability_groups,
                        last_two_shared(&ages),
                        &ages,
                        owner.catchability(),
                    ),
                    grouped(
                        "power_groups",
                        &section.power_groups,
                        Vec::new(),
                        &[],
                        owner.power(),
                    ),
                ),
                both(
                    grouped(
                        "sd_groups",
                        &section.sd_groups,
                        together(&ages),
                        &ages,
                        owner.sd("index"),
                    ),
                    self.age_correlation(&correlation, options.correlated(&ages)),
                ),
            ),
            self.timing(&key, section, table, measures),
        )?;
        let errors = AgeErrors {
            sd,
            correlation,
            options: Default::default(),
        };
        let has_ages = matches!(measures, Measure::NumbersAtAge { .. });
        let observed = Observations {
            table,
            values: &values,
            ages: if has_ages { &ages } else { &[] },
        };
        let errors = self.with_options(errors, &options, &observed)?;
        Ok(Index {
            other_measure: section.measures.and_then(MeasureForm::other),
            selection: None,
            name: section.name.clone(),
            measures,
            values,
            timing,
            f_timing,
            catchability: catchability.into_iter().flatten().collect(),
            power,
            errors,
        })
    }

    fn index_values(
        &self,
        table: &YearTable,
        measures: Measure,
        ages: &[usize],
    ) -> Result<YearAge> {
        let last = ages[ages.len() - 1];
        if let Measure::NumbersAtAge { plus_group, .. } = measures {
            if plus_group {
                return self.summed(table, ages[0]..=last);
            }
            if self.is_plus_group(last) && self.oldest_counted(table) > Some(last) {
                self.warn(
                    table.key(),
                    format!(
                        "ages above {last} are left out, though the model's age {last} holds them; \
                     set the index's `plus_group = true` to add them"
                    ),
                );
            }
        }
        table.on(self.years.clone(), ages[0]..=last)
    }

    fn is_plus_group(&self, age: usize) -> bool {
        self.has_plus_group() && age == *self.all_ages().end()
    }

    /// What the index measures, and its ages; an index without ages has the one age 0.
    fn measure(
        &self,
        key: &str,
        section: &IndexSection,
        table: &YearTable,
    ) -> Result<(Measure, Vec<usize>)> {
        let measure = match section.measures {
            None | Some(MeasureForm::NumbersAtAge) => {
                return self.numbers_at_age(key, section, table);
            }
            Some(MeasureForm::EggProduction) => Measure::EggProduction,
            Some(MeasureForm::Ssb) => Measure::Ssb,
            Some(MeasureForm::Catch | MeasureForm::Fbar) => Measure::Catch,
            Some(MeasureForm::TotalCatch | MeasureForm::TotalLandings) => {
                let own = ["catchability_groups", "power_groups", "sd_groups", "errors"];
                self.unused(
                    key,
                    &own,
                    "on a total, whose errors follow from those of the catch at age",
                )?;
                Measure::Catch
            }
            Some(MeasureForm::FishableBiomass) => Measure::FishableBiomass,
            Some(MeasureForm::TotalBiomass) => Measure::TotalBiomass,
            Some(MeasureForm::TotalNumbers) => Measure::TotalNumbers,
        };
        self.unused(
            key,
            &["ages", "plus_group"],
            "unless measures = \"numbers-at-age\"",
        )?;
        Ok((measure, vec![0]))
    }

    fn numbers_at_age(
        &self,
        key: &str,
        section: &IndexSection,
        table: &YearTable,
    ) -> Result<(Measure, Vec<usize>)> {
        let in_table = table.ages().map(|ages| ages.into_inner());
        let in_template = self
            .file
            .simulation
            .as_ref()
            .and(section.measures)
            .map(|_| self.all_ages().into_inner());
        let (first, last) = section.ages.or(in_table).or(in_template).ok_or_else(|| {
            self.settings.error(key, "the values have no ages, so what the index measures is not known").remedy(
                "Set `measures` to ssb, egg-production, total-biomass, total-numbers, fishable-biomass or catch; \
                 for an index of one age, set ages = [age, age].",
            )
        })?;
        let oldest = *self.all_ages().end();
        let runs_past_plus_group = section.ages.is_none()
            && section.plus_group != Some(false)
            && self.has_plus_group()
            && (first..last).contains(&oldest);
        let last = if runs_past_plus_group { oldest } else { last };
        let ages_key = format!("{key}.ages");
        let (first_age, _) =
            self.age_range(&ages_key, (first, last))
                .map_err(|error| {
                    match section.ages {
                None => error.remedy(
                    "Pick the ages to use with the index's `ages`, or widen the top-level `ages`.",
                ),
                Some(_) => error,
            }
                })?;
        if first < last {
            table.require_ages()?;
        }
        let plus_group = section.plus_group.unwrap_or(runs_past_plus_group);
        match in_table {
            Some((youngest, oldest)) if first < youngest || last > oldest => {
                Err(self.settings.error(
                    &ages_key,
                    format!("the table has only ages {youngest} to {oldest}"),
                ))
            }
            _ => Ok((
                Measure::NumbersAtAge {
                    first_age,
                    plus_group,
                },
                (first..=last).collect(),
            )),
        }
    }

    /// The shares of M and F that come before the index.
    fn timing(
        &self,
        key: &str,
        section: &IndexSection,
        table: &YearTable,
        measures: Measure,
    ) -> Result<(f64, f64)> {
        if !measures.has_timing() {
            if section.timing.or(section.f_timing).is_some() {
                self.warn(
                    key,
                    "its timing is not used, since what it measures has a timing of its own",
                );
            }
            return Ok((0.0, 0.0));
        }
        let share = |name: &str, value: Option<f64>| {
            let key = format!("{key}.{name}");
            match value {
                Some(value) if (0.0..=1.0).contains(&value) => Ok(value),
                Some(value) => Err(self
                    .settings
                    .error(
                        &key,
                        format!("expected a share of the year from 0 to 1, found {value}"),
                    )
                    .remedy(format!("Set `{name}`: 1 July is 0.5."))),
                None => Err(self.missing(
                    &key,
                    "Give the share of the year that has passed at the survey: 1 July is 0.5.",
                )),
            }
        };
        let timing = share("timing", section.timing.or(table.timing()))?;
        Ok((
            timing,
            share("f_timing", section.f_timing.or(Some(timing)))?,
        ))
    }
}
