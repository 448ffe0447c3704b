//! The `[fishing]` and `[catch]` of a draft.

use super::config::Key;
use super::keys::Keys;
use super::role::Role;
use super::translation::{Translation, lists};
use crate::error::{all, both};
use crate::stock_file::format::{
    CatchForm, CatchSection, FishingModel, FishingSection, ScalingSection, StepForm,
};
use crate::stock_file::groups::{Groups, last_two_shared};
use crate::stock_file::names::{ONLY_FLEET, Owner};
use crate::write::{Scaled, scaling_sections};
use crate::{Result, words};
use std::collections::BTreeMap;

impl Translation<'_> {
    pub(super) fn fishing_and_catch(&self) -> Result<(FishingSection, CatchSection)> {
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
                .skip_while(|&age| !self.data.is_ever_caught(age))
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
}
