//! Mortality, maturity and weights: as given, or as processes.

use super::data::CatchTables;
use super::keys::one_for;
use super::translation::Translation;
use crate::error::both;
use crate::stock::{Biology, BiologyProcesses, Landings, TableProcess};
use crate::stock_file::names::{Owner, TableNames};
use crate::{Result, YearAge, words};

/// SAM's names for the settings and parameters of a table that may be fitted.
pub(super) struct Fitted {
    /// The model's name for its states.
    pub(super) block: &'static str,
    pub(super) switch: &'static str,
    pub(super) states: &'static str,
    /// The entries of keys, each with its parameter.
    means: (&'static str, &'static str),
    observation_sd: (&'static str, &'static str),
    sd: &'static str,
    ties: &'static str,
}

const MORTALITY: Fitted = Fitted {
    block: "natural mortality",
    switch: "mortalityModel",
    states: "logNM",
    means: ("keyMortalityMean", "meanLogNM"),
    observation_sd: ("keyMortalityObsVar", "logSdLogNM"),
    sd: "logSdProcLogNM",
    ties: "logPhiNM",
};
const MATURITY: Fitted = Fitted {
    block: "maturity",
    switch: "matureModel",
    states: "logitMO",
    means: ("keyMatureMean", "meanLogitMO"),
    // All ages share one precision.
    observation_sd: ("", "logSdMO"),
    sd: "logSdProcLogitMO",
    ties: "logPhiMO",
};
const STOCK_WEIGHT: Fitted = Fitted {
    block: "stock weight",
    switch: "stockWeightModel",
    states: "logSW",
    means: ("keyStockWeightMean", "meanLogSW"),
    observation_sd: ("keyStockWeightObsVar", "logSdLogSW"),
    sd: "logSdProcLogSW",
    ties: "logPhiSW",
};
const CATCH_WEIGHT: Fitted = Fitted {
    block: "catch weight",
    switch: "catchWeightModel",
    states: "logCW",
    means: ("keyCatchWeightMean", "meanLogCW"),
    observation_sd: ("keyCatchWeightObsVar", "logSdLogCW"),
    sd: "logSdProcLogCW",
    ties: "logPhiCW",
};
/// In the order of [`Stock::table_processes`](crate::Stock::table_processes).
pub(super) const FITTED: [&Fitted; 4] = [&MORTALITY, &MATURITY, &STOCK_WEIGHT, &CATCH_WEIGHT];

impl Translation<'_> {
    pub(super) fn biology(&self) -> Result<Biology> {
        let data = self.data;
        let process =
            |fitted, name, table| self.table_process(fitted, &TableNames::of(name), table);
        let ((natural_mortality, maturity), stock_weight) = both(
            both(
                process(&MORTALITY, "natural_mortality", &data.natural_mortality),
                process(&MATURITY, "maturity", &data.maturity),
            ),
            process(&STOCK_WEIGHT, "stock_weight", &data.stock_weight),
        )?;
        let whole = |table: &YearAge, process: &Option<TableProcess>| match process {
            Some(process) => process.stand_in(data.years),
            None => data.on_years(table),
        };
        let weight =
            self.without_negatives(&whole(&data.stock_weight, &stock_weight), "stock weight");
        Ok(Biology {
            natural_mortality: whole(&data.natural_mortality, &natural_mortality),
            maturity: whole(&data.maturity, &maturity),
            jan1_weight: weight.clone(),
            stock_weight: weight,
            proportion_female: None,
            fecundity: None,
            m_before_spawning: data.on_years(&data.m_before_spawning),
            f_before_spawning: self.f_before_spawning(),
            processes: BiologyProcesses {
                natural_mortality,
                maturity,
                stock_weight,
            },
        })
    }

    /// That of the first fleet stands for the stock's.
    pub(super) fn f_before_spawning(&self) -> YearAge {
        let first = self.data.catches().next();
        first.map_or_else(YearAge::default, |(_, tables)| {
            self.data.on_years(&tables.f_before_spawning)
        })
    }

    fn without_negatives(&self, table: &YearAge, noun: &str) -> YearAge {
        let count = table.values().iter().filter(|&&value| value < 0.0).count();
        if count > 0 && self.config.is_saved {
            self.config.warn(format!(
                "{} below 0 taken as 0; SAM may have summed them as they are",
                words::count(count, noun)
            ));
        }
        table.map(|value| if value < 0.0 { 0.0 } else { value })
    }

    /// Catch weights in which each year is whole, or missing whole.
    pub(super) fn catch_weights(&self, given: &YearAge, process: Option<&TableProcess>) -> YearAge {
        if let Some(process) = process {
            return self
                .data
                .on_years(&process.stand_in(process.observed.years()));
        }
        let given = self.without_negatives(&self.data.on_years(given), "catch weight");
        let filled = given.with_gaps_filled();
        let is_weighed = |year: usize| given.row(year).iter().any(|weight| !weight.is_nan());
        let weights = YearAge::from_fn(given.years(), given.ages(), |year, age| {
            if is_weighed(year) {
                filled[(year, age)]
            } else {
                f64::NAN
            }
        });
        if weights != given && self.config.is_saved {
            self.config
                .warn("missing catch weights are taken from the nearest year");
        }
        weights
    }

    /// The landings, unless they are the whole catch. As in SAM, a negative value counts as 0.
    pub(super) fn landings(&self, tables: &CatchTables, weight: &YearAge) -> Option<Landings> {
        let whole = |table: &YearAge, default: &YearAge, most: f64| {
            let table = self.data.on_years(table);
            YearAge::from_fn(table.years(), table.ages(), |year, age| {
                match table[(year, age)] {
                    value if value.is_nan() || weight[(year, age)].is_nan() => default[(year, age)],
                    value => value.clamp(0.0, most),
                }
            })
        };
        let (given, all) = (
            &tables.landings,
            weight.map(|weight| if weight.is_nan() { weight } else { 1.0 }),
        );
        let landings = Landings {
            share: whole(&given.share, &all, 1.0),
            weight: whole(&given.weight, weight, f64::MAX),
            discard_weight: whole(&given.discard_weight, weight, f64::MAX),
        };
        (landings.share != all || landings.weight != *weight).then_some(landings)
    }

    pub(super) fn catch_weight_process(
        &self,
        table: &YearAge,
        owner: &Owner,
    ) -> Result<Option<TableProcess>> {
        let switch = CATCH_WEIGHT.switch;
        if self.data.catches().count() > 1 && self.config.number(switch)?.unwrap_or(0) != 0 {
            return Err(self
                .config
                .error(switch, "with several catch fleets SAM reads past the end of this model's parameters, so there is nothing to match")
                .remedy("Import the model without it, and then give each fleet a [fleet.catch.weight_process]."));
        }
        self.table_process(
            &CATCH_WEIGHT,
            &TableNames::of(&owner.name("catch_weight")),
            table,
        )
    }

    fn table_process(
        &self,
        fitted: &Fitted,
        names: &TableNames,
        table: &YearAge,
    ) -> Result<Option<TableProcess>> {
        let choices = [
            (0, None, "a given table"),
            (1, Some(false), "ties along ages and cohorts"),
            (2, Some(true), "those, and a tie at the last age"),
        ];
        let code = self.config.number(fitted.switch)?.unwrap_or(0);
        let Some(has_last_age_tie) = self.config.choice(fitted.switch, code, &choices)? else {
            return Ok(None);
        };
        let keyed = |(entry, vector): (&str, &'static str), family| match entry {
            "" => Ok(one_for(self.ages, &family)
                .into_iter()
                .map(|name| self.name(name, vector, 0))
                .collect()),
            _ => self.by_age(entry, vector, &family)?.ok_or_else(|| {
                self.config.error(
                    fitted.switch,
                    format!("this model needs ${entry}, with a key for each age"),
                )
            }),
        };
        let (means, observation_sd) = both(
            keyed(fitted.means, names.means()),
            keyed(fitted.observation_sd, names.observation_sd()),
        )?;
        Ok(Some(TableProcess {
            observed: table.map(|value| {
                if value > 0.0 || (value == 0.0 && names.is_maturity()) {
                    value
                } else {
                    f64::NAN
                }
            }),
            years_ahead: TableProcess::USUAL_YEARS_AHEAD,
            means,
            sd: self.name(names.sd(), fitted.sd, 0),
            ties: self.name_next(names.ties(has_last_age_tie), fitted.ties),
            observation_sd,
        }))
    }
}
