//! The catch fleets: their F, their catch and its scaling.

use super::config::Key;
use super::data::{CatchTables, Kind};
use super::errors::Observed;
use super::keys::one_for;
use super::translation::{Scale, Translation, lists};
use crate::error::{all, both};
use crate::stock::{CatchLikelihood, CatchScale, Fishing, Fleet, StepCorrelation, StepOptions};
use crate::stock_file::groups::last_two_shared;
use crate::stock_file::names::{ONLY_FLEET, Owner};
use crate::write::Scaled;
use crate::{Result, YearAge, words};
use std::collections::BTreeMap;

const STATES: &str = "keyLogFsta";
const FORM: &str = "corFlag";

/// The ages of each of a fleet's F states, by SAM's number for it.
type States = BTreeMap<usize, Vec<usize>>;

#[derive(Clone, Copy, PartialEq)]
enum Steps {
    Independent,
    CompoundSymmetry,
    Ar1,
    LevelAndPattern,
    NearlyParallel,
}

impl Translation<'_> {
    pub(super) fn fleets(&self) -> Result<Vec<Fleet>> {
        let states = self.f_states()?;
        *self.f_states.borrow_mut() = states.iter().flat_map(States::keys).copied().collect();
        let mut fished: Vec<usize> = states
            .iter()
            .flat_map(States::values)
            .flatten()
            .copied()
            .collect();
        fished.sort_unstable();
        fished.dedup();
        let scaling = self.scaling(&fished);
        let cells = scaling.as_deref().unwrap_or_default();
        let fleets = self.data.catches().zip(&states).enumerate();
        let fleets =
            all(fleets
                .map(|(position, (catch, states))| self.fleet(position, catch, states, cells)));
        both(fleets, scaling).map(|(fleets, _)| fleets)
    }

    fn fleet(
        &self,
        position: usize,
        (row, tables): (usize, &CatchTables),
        states: &States,
        scaling: &[CatchScale],
    ) -> Result<Fleet> {
        let series = &self.data.series[row];
        let owner = Owner::fleet(&series.name);
        let is_fished = |age: &usize| states.values().any(|ages| ages.contains(age));
        let observed: Vec<usize> = series.ages.iter().copied().filter(is_fished).collect();
        let errors = self.errors(&Observed {
            row,
            owner: &owner,
            of: "catch",
            entries: owner.catch_correlation(),
            columns: self.ages,
            ages: &observed,
        });
        let (((fishing, steps), errors), weight_process) = both(
            both(self.fishing(position, row, states, &owner), errors),
            self.catch_weight_process(&tables.weight, &owner),
        )?;
        let numbers = series.on_ages(&series.values, self.ages);
        let weight = self.catch_weights(&tables.weight, weight_process.as_ref());
        let own_share = self.data.on_years(&tables.f_before_spawning);
        Ok(Fleet {
            name: series.name.clone(),
            numbers: YearAge::from_fn(self.data.years, self.ages.len(), |year, age| {
                if fishing.catches(age) {
                    numbers[(year, age)]
                } else {
                    f64::NAN
                }
            }),
            likelihood: CatchLikelihood::Lognormal {
                errors,
                scaling: scaling
                    .iter()
                    .filter(|cell| fishing.catches(cell.age))
                    .cloned()
                    .collect(),
            },
            fishing,
            total: None,
            closed: vec![false; self.data.years],
            steps,
            f_before_spawning: Some(own_share).filter(|own| *own != self.f_before_spawning()),
            landings: self.landings(tables, &weight),
            weight,
            weight_process,
            separable: Default::default(),
            total_errors: Default::default(),
            composition: None,
        })
    }

    fn f_states(&self) -> Result<Vec<States>> {
        let Some(rows) = self.matrix(STATES, self.ages.len())? else {
            return self.default_states();
        };
        let is_catch = |row: usize| matches!(self.data.series[row].kind, Kind::Catch(_));
        if let Some(row) =
            (0..rows.len()).find(|&row| !is_catch(row) && rows[row].iter().any(Key::is_some))
        {
            let message = format!(
                "row {} has F states, but is not that of a catch fleet",
                row + 1
            );
            return Err((self.config.error(STATES, message))
                .remedy("Name the catch of each fleet cn_00001.dat, cn_00002.dat and so on."));
        }
        let of_fleet = |(row, _): (usize, _)| {
            lists(
                self.ages
                    .iter()
                    .zip(&rows[row])
                    .filter_map(|(&age, key)| Some((age, (*key)?))),
            )
        };
        let states: Vec<States> = self.data.catches().map(of_fleet).collect();
        let mut numbers: Vec<usize> = states.iter().flat_map(States::keys).copied().collect();
        numbers.sort_unstable();
        if numbers.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(self
                .config
                .error(STATES, "ccam has no F state that two fleets share"));
        }
        if states.iter().any(States::is_empty) || !numbers.iter().copied().eq(0..numbers.len()) {
            return Err(self
                .config
                .error(STATES, "expected F states numbered from 0 without gaps"));
        }
        Ok(states)
    }

    /// One for each age from the first that is caught, but one for the last two.
    fn default_states(&self) -> Result<Vec<States>> {
        let mut numbers = 0..;
        let of_fleet = |(row, _): (usize, _)| {
            let series = &self.data.series[row];
            let ever_caught = series.ages_where(|count| count > 0.0);
            let in_model = series
                .ages
                .iter()
                .copied()
                .filter(|age| self.ages.contains(age));
            let caught: Vec<usize> = in_model
                .skip_while(|age| !ever_caught.contains(age))
                .collect();
            let states = last_two_shared(&caught).into_iter().zip(numbers.by_ref());
            match caught.is_empty() {
                true => Err(self
                    .config
                    .error("minAge", "the catch has none of these ages")),
                false => Ok(states.map(|(ages, number)| (number, ages)).collect()),
            }
        };
        self.data.catches().map(of_fleet).collect()
    }

    fn steps(&self, position: usize, states: usize) -> Result<Steps> {
        let choices = [
            (0, Steps::Independent, "independent"),
            (1, Steps::CompoundSymmetry, "compound symmetry"),
            (2, Steps::Ar1, "AR1"),
            (3, Steps::LevelAndPattern, "a level and a pattern"),
            (4, Steps::NearlyParallel, "a correlation of 0.99"),
        ];
        let fleets = self.data.catches().count();
        let count = if self.config.words(FORM).count() == 1 {
            1
        } else {
            fleets
        };
        let codes = self
            .config
            .numbers(FORM, count, ", one for each catch fleet")?;
        match self.config.choice(
            FORM,
            codes.map_or(2, |codes| codes[position % count]),
            &choices,
        )? {
            Steps::LevelAndPattern if fleets > 1 || states == 1 => Err(self.config.error(
                FORM,
                "option 3 needs one catch fleet, with two or more F states",
            )),
            _ if states == 1 => Ok(Steps::Independent),
            steps => Ok(steps),
        }
    }

    fn fishing(
        &self,
        position: usize,
        row: usize,
        states: &States,
        owner: &Owner,
    ) -> Result<(Fishing, StepOptions)> {
        let groups: Vec<Vec<usize>> = states.values().cloned().collect();
        let first_ages: Vec<usize> = groups.iter().map(|ages| ages[0]).collect();
        let steps = self.steps(position, groups.len())?;
        let sd = match self.keys("keyVarF", "logSdLogFsta")? {
            Some(keys) if steps != Steps::LevelAndPattern => {
                keys.names(row, &first_ages, &owner.sd("f"))?
            }
            _ => one_for(&first_ages, &owner.sd("f")),
        };
        let rho = || {
            self.name_next(vec![owner.name("atanh_rho_f")], "itrans_rho")
                .concat()
        };
        let correlation = match steps {
            Steps::Independent | Steps::LevelAndPattern => StepCorrelation::Independent,
            Steps::CompoundSymmetry => StepCorrelation::CompoundSymmetry(rho()),
            Steps::Ar1 => StepCorrelation::Ar1(rho()),
            Steps::NearlyParallel => StepCorrelation::CompoundSymmetry(
                self.fix(owner.name("atanh_rho_f"), 0.99_f64.atanh()),
            ),
        };
        let mut options = StepOptions::default();
        if steps == Steps::LevelAndPattern {
            options.level_and_pattern = Some(self.level_and_pattern(&groups, owner));
        } else {
            options.heavy_tails = self.share(
                "fracMixF",
                position,
                self.data.catches().count(),
                "catch fleet",
            )?;
            if self.is_on("initState")? {
                let means = owner.first_f(&groups).into_iter().zip(states.keys());
                options.first_year_means = means
                    .map(|(name, &state)| self.name(name, "initF", state))
                    .collect();
            }
        }
        let state = |age| groups.iter().position(|ages| ages.contains(age));
        let states = self.ages.iter().map(state).collect();
        Ok((
            Fishing::AtAge {
                states,
                sd,
                correlation,
            },
            options,
        ))
    }

    fn level_and_pattern(
        &self,
        groups: &[Vec<usize>],
        owner: &Owner,
    ) -> crate::stock::LevelAndPattern {
        let names = owner.level_and_pattern(groups);
        self.name_next(names.pattern.intercepts.clone(), "sepFalpha");
        self.scaled(
            &names.level.intercepts[0],
            ("sepFalpha", groups.len() - 1),
            Scale::Times(-1.0),
        );
        for (element, series) in [&names.pattern, &names.level].into_iter().enumerate() {
            self.name(&series.sd, "sepFlogSd", element);
            self.name(&series.correlation, "sepFlogitRho", element);
        }
        names
    }

    /// The scaled cells, which are the same for every fleet.
    fn scaling(&self, fished: &[usize]) -> Result<Vec<CatchScale>> {
        let keys = self.scaling_keys(fished)?;
        let shared = |key: usize| format!("log_scale_shared_{}", key + 1);
        let runs = Scaled::runs(
            keys.iter()
                .map(|(&cell, &key)| (cell, shared(key)))
                .collect(),
            fished,
        );
        let name = |key: usize| {
            let name = shared(key);
            let mut uses = runs.iter().filter(|run| run.parameter == name);
            match (uses.next(), uses.next()) {
                (Some(only), None) => only.own_name(&Owner::fleet(ONLY_FLEET)),
                _ => name,
            }
        };
        let cells = keys.iter().filter_map(|(&(year, age), &key)| {
            Some(CatchScale {
                year: self.data.position(year as usize)?,
                age: age - self.ages[0],
                parameter: self.name(name(key), "logScale", key),
            })
        });
        Ok(cells.collect())
    }

    /// The key of each calendar year and age that is scaled.
    fn scaling_keys(&self, fished: &[usize]) -> Result<BTreeMap<(i32, usize), usize>> {
        const YEARS: &str = "keyScaledYears";
        const KEYS: &str = "keyParScaledYA";
        let (count, mut cells) = (
            self.config.number("noScaledYears")?.unwrap_or(0),
            BTreeMap::new(),
        );
        if count == 0 {
            if self.config.is_used(YEARS) {
                self.config.warn(format!(
                    "${YEARS} has no effect, here as in SAM, since $noScaledYears is 0"
                ));
            }
            return Ok(cells);
        }
        self.config
            .check_count(YEARS, count, ", as $noScaledYears says")?;
        let years = self.config.numbers(YEARS, count, "")?.unwrap_or_default();
        let rows = self
            .config
            .matrix(KEYS, count, self.ages.len(), "each scaled year")?;
        let rows = rows.ok_or_else(|| {
            self.config.error(
                KEYS,
                format!("expected {}, found none", words::count(count, "row")),
            )
        })?;
        for (year, row) in years.into_iter().zip(rows) {
            if self.data.position(year).is_none() {
                self.config.warn(format!(
                    "{year} of ${YEARS} has no effect, here as in SAM, since it has no catch"
                ));
            }
            for (&age, key) in self
                .ages
                .iter()
                .zip(row)
                .filter(|(age, _)| fished.contains(age))
            {
                if key.is_some_and(|key| cells.insert((year as i32, age), key).is_some()) {
                    return Err(self.config.error(YEARS, format!("{year} is listed twice")));
                }
            }
        }
        Ok(cells)
    }
}
