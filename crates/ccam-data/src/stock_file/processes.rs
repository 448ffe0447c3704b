//! The options of the processes: of recruitment, survival and F, and tables that are fitted.

use super::format::FishingModel;
use super::grouping::Members;
use super::groups::together;
use super::names::{self, TableNames};
use super::part_format::{RecruitmentForm, TableProcessSection};
use super::reader::Reader;
use super::tables::FleetSettings;
use crate::error::{all, both};
use crate::source::{Numbers, Shape};
use crate::stock::{
    CurveForm, Fishing, ProcessOptions, Recruitment, RecruitmentCurve, RecruitmentModel,
    RecruitmentPeriod, StepOptions, TableProcess,
};
use crate::{Result, YearAge, YearTable, limits, words};

impl Reader<'_> {
    /// Recruitment without its covariates.
    pub(super) fn recruitment_form(&self) -> Result<Recruitment> {
        let Some(section) = &self.file.recruitment else {
            return Ok(Recruitment::of_model(RecruitmentModel::RandomWalk));
        };
        let form = section.model.unwrap_or(RecruitmentForm::RandomWalk);
        if form
            .curve()
            .is_none_or(|curve| curve == CurveForm::Autoregressive)
        {
            self.unused(
                "recruitment",
                &["depensation"],
                "unless recruitment follows the SSB",
            )?;
        }
        if form == RecruitmentForm::Mean {
            return Ok(Recruitment {
                periods: self.periods(&section.new_mean_from)?,
                ..Recruitment::of_model(RecruitmentModel::Mean)
            });
        }
        self.unused("recruitment", &["new_mean_from"], "unless model = \"mean\"")?;
        Ok(match form.curve() {
            Some(curve) => Recruitment::of_curve(RecruitmentCurve::new(curve, section.depensation)),
            None => Recruitment::of_model(RecruitmentModel::RandomWalk),
        })
    }

    fn periods(&self, years: &[i32]) -> Result<Vec<RecruitmentPeriod>> {
        const KEY: &str = "recruitment.new_mean_from";
        // The first year's recruits are not predicted, so the first mean needs the second year.
        let mut previous = self.years.start() + 1;
        let period = |&year: &i32| {
            self.check_year(KEY, year)?;
            if year <= previous {
                return Err(self
                    .settings
                    .error(KEY, format!("expected a year after {previous}, found {year}"))
                    .remedy("List the years in order. The first mean needs the model's first two years."));
            }
            previous = year;
            Ok(RecruitmentPeriod {
                from_year: (year - self.years.start()) as usize,
                log_alpha: names::later_recruitment(year),
            })
        };
        years.iter().map(period).collect()
    }

    pub(super) fn process_options(&self) -> Result<ProcessOptions> {
        const TAILS: &str = "process.heavy_tails";
        let Some(section) = &self.file.process else {
            return Ok(ProcessOptions::default());
        };
        let tails = match &section.heavy_tails {
            None => Vec::new(),
            Some(Numbers::One(share)) => vec![*share; self.ages.len()],
            Some(Numbers::Each(shares)) if shares.len() == self.ages.len() => shares.clone(),
            Some(Numbers::Each(shares)) => {
                let message = format!(
                    "expected one share, or one for each of the {} ages, found {}",
                    self.ages.len(),
                    shares.len()
                );
                return Err(self.settings.error(TAILS, message));
            }
        };
        let tails = all(tails.into_iter().map(|share| self.share(TAILS, share)))?;
        let means = self
            .ages
            .iter()
            .filter(|_| section.first_year_prior == Some(true));
        Ok(ProcessOptions {
            heavy_tails: if tails.iter().any(|&share| share > 0.0) {
                tails
            } else {
                Vec::new()
            },
            recruitment_centre: section.recruitment_predicts.unwrap_or_default(),
            survival_centre: section.survival_predicts.unwrap_or_default(),
            first_year_means: means.map(|&age| names::first_numbers(age)).collect(),
        })
    }

    pub(super) fn step_options(
        &self,
        fleet: &FleetSettings,
        fishing: &Fishing,
    ) -> Result<StepOptions> {
        let Some(section) = fleet.fishing else {
            return Ok(StepOptions::default());
        };
        let groups: Vec<Vec<usize>> = match fishing {
            Fishing::Separable { .. } => together(&self.ages),
            Fishing::AtAge { states, sd, .. } => {
                let of_state = |state| {
                    self.ages
                        .iter()
                        .zip(states)
                        .filter(move |(_, own)| **own == Some(state))
                };
                (0..sd.len())
                    .map(|state| of_state(state).map(|(&age, _)| age).collect())
                    .collect()
            }
        };
        if section.model != Some(FishingModel::LevelAndPattern) {
            let has_prior = section.first_year_prior == Some(true);
            return Ok(StepOptions {
                heavy_tails: self.share(
                    &fleet.key("fishing.heavy_tails"),
                    section.heavy_tails.unwrap_or(0.0),
                )?,
                first_year_means: if has_prior {
                    fleet.owner.first_f(&groups)
                } else {
                    Vec::new()
                },
                level_and_pattern: None,
            });
        }
        let of_walks = [
            "sd_groups",
            "correlation",
            "heavy_tails",
            "first_year_prior",
        ];
        self.unused(
            &fleet.key("fishing"),
            &of_walks,
            "with model = \"level-and-pattern\"",
        )?;
        if groups.len() < 2 {
            return Err(self.settings.error(
                &fleet.key("fishing.model"),
                "a pattern needs two or more `groups` of ages",
            ));
        }
        Ok(StepOptions {
            level_and_pattern: Some(fleet.owner.level_and_pattern(&groups)),
            ..StepOptions::default()
        })
    }

    /// The share of a fleet's F that comes before spawning, if it has its own.
    pub(super) fn f_before_spawning(&self, fleet: &FleetSettings) -> Result<Option<YearAge>> {
        let Some(source) = fleet
            .fishing
            .and_then(|section| section.f_before_spawning.as_ref())
        else {
            return Ok(None);
        };
        let table = source.load(
            self.settings,
            &fleet.key("fishing.f_before_spawning"),
            Shape::AtAge,
            false,
        )?;
        let values = self.averaged(
            &table,
            std::slice::from_ref(fleet),
            1.0,
            "a proportion from 0 to 1",
        )?;
        table.refuse_gaps(self.cells(&values, f64::is_nan).into_iter())?;
        Ok(Some(values))
    }

    /// The process of a table, whose `values` on the model's years are read.
    pub(super) fn table_process(
        &self,
        section: &TableProcessSection,
        names: &TableNames,
        table: &YearTable,
        values: &YearAge,
    ) -> Result<TableProcess> {
        let (key, members) = (
            format!("{}_process", table.key()),
            Members::exactly(&self.ages, "the model's ages"),
        );
        let each = self.ages.iter().map(|&age| vec![age]).collect();
        let (means, observation_sd) = both(
            self.grouped(
                &format!("{key}.mean_groups"),
                section.mean_groups.as_ref(),
                each,
                &members,
                &names.means(),
            ),
            self.grouped(
                &format!("{key}.sd_groups"),
                section.sd_groups.as_ref(),
                together(&self.ages),
                &members,
                &names.observation_sd(),
            ),
        )?;
        let years_ahead = section
            .years_ahead
            .unwrap_or(TableProcess::USUAL_YEARS_AHEAD);
        if years_ahead > limits::YEARS_AHEAD {
            let message = format!(
                "expected at most {}, found {years_ahead}",
                limits::YEARS_AHEAD
            );
            return Err(self.settings.error(&format!("{key}.years_ahead"), message));
        }
        Ok(TableProcess {
            observed: self.observed_table(table, values, names.is_maturity())?,
            years_ahead,
            means: means.into_iter().flatten().collect(),
            sd: names.sd(),
            ties: names.ties(section.last_age_tie == Some(true)),
            observation_sd: observation_sd.into_iter().flatten().collect(),
        })
    }

    /// The values up to the table's own last year, which may lie past the model's unless that is cut.
    fn observed_table(
        &self,
        table: &YearTable,
        values: &YearAge,
        is_share: bool,
    ) -> Result<YearAge> {
        let (first, last) = self.years.clone().into_inner();
        let latest = if last < *self.data_years.end() {
            last
        } else {
            last + limits::YEARS_AHEAD as i32
        };
        let end = table.years().map_or(last, |years| latest.min(*years.end()));
        let mut observed = values.clone();
        observed.truncate((first..=end).count());
        if end > last {
            let later = table.on(last + 1..=end, self.all_ages())?;
            (0..later.years()).for_each(|year| observed.push_year(later.row(year)));
            self.check_range(
                table,
                &observed,
                if is_share { 1.0 } else { f64::MAX },
                "a value like those of earlier years",
            )?;
        }
        let zeros = observed
            .values()
            .iter()
            .filter(|&&value| value == 0.0)
            .count();
        if zeros > 0 && !is_share {
            self.warn(
                table.key(),
                format!(
                    "{} taken as missing, since the process is on the log scale",
                    words::count(zeros, "zero")
                ),
            );
            observed = observed.map(|value| if value == 0.0 { f64::NAN } else { value });
        }
        match observed.years() >= 2 && observed.values().iter().any(|value| !value.is_nan()) {
            true => Ok(observed),
            false => Err(self.settings.error(
                table.key(),
                "a fitted table needs values, and two or more of the model's years",
            )),
        }
    }
}
