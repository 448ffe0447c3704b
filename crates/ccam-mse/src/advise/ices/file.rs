//! An advice file with an `[ices]` table: from its settings to the advice.

use super::points::IcesSettings;
use super::result::{Assumed, IcesAdvice, Kind};
use super::scenarios::{Plan, Table, shortfall};
use crate::advise::assessment;
use crate::advise::sheet::Advice;
use crate::study::fits::Sources;
use ccam_data::{Result, Settings, Stock};
use ccam_project::short_term::{ShortTerm, ShortTermSettings, Spread, Target, TargetSettings};
use ccam_project::{ModelSettings, Place, TacOn, has_discards, last_catch_year};
use indexmap::IndexMap;
use serde::Deserialize;

/// The most years from the base year to the advice year, and from there to a scenario's last.
const MOST_YEARS: usize = 20;

/// A rule file that gives ICES's advice.
#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "ICES advice")]
pub(crate) struct IcesFile {
    /// The title of the sheet; by default the stock's name.
    #[serde(default)]
    name: String,
    /// The advice year, Y; by default the second after the last catch.
    year: Option<i32>,
    /// The TAC of Y - 1.
    last_tac: Option<f64>,
    /// The advised catch of Y - 1.
    last_advice: Option<f64>,
    /// A `stock` with its `change` and `starts`, or a saved `fit`; also `allow_unconverged` and `max_f`.
    assessment: ModelSettings,
    /// The reference points, and what else the rule and the table of scenarios need.
    ices: IcesSettings,
    /// What the forecast assumes.
    #[serde(default)]
    forecast: ShortTermSettings,
    /// Your own rows of the table, by name. Each is a target for Y.
    #[serde(default)]
    scenario: IndexMap<String, TargetSettings>,
}

impl IcesFile {
    /// `progress` is called after each scenario, with their number.
    pub(crate) fn advise(
        &self,
        settings: &Settings,
        sources: &Sources,
        progress: &dyn Fn(usize),
    ) -> Result<Advice> {
        let top = Place::new(settings, "");
        let [ices, place, assessed] =
            ["ices", "forecast", "assessment"].map(|key| Place::new(settings, key));
        let points = self.ices.points(&ices)?;
        self.check_last_year(&top, &ices)?;
        let own = self.own_plans(points.blim, &Place::new(settings, "scenario"))?;
        let fit = assessment::fit_alone(&self.assessment, settings, sources)?;
        let (base_year, year) = self.years(&fit.stock, &top, &place)?;
        let tac_on = self.ices.tac_on.unwrap_or_default();
        tac_on.check(has_discards(&fit.stock), &ices)?;
        let targets = self
            .forecast
            .interim(base_year..year, points.blim, &place)?;
        let ahead = own
            .iter()
            .map(|plan| plan.targets.len())
            .fold(2, usize::max);
        let last_year = year + ahead as i32 - 1;
        let forecast = ShortTerm::new(
            &fit,
            (&self.assessment, &assessed),
            &self.forecast,
            last_year,
            &place,
        )?;

        let mut warnings = forecast.warnings.clone();
        let (mut stock, mut interim) = (forecast.start(), Vec::new());
        for (year, &target) in (base_year..).zip(&targets) {
            let solved = stock.solve(target).map_err(|why| {
                let fault = place.error(&format!("in_year.{year}"), format!("the target {why}"));
                fault.remedy("Check its value, and that it is in the stock's units.")
            })?;
            warnings.extend(shortfall(&solved, year));
            interim.push(stock.summary(&solved, points.blim, true));
            stock = stock.after(&solved);
        }
        let table = Table {
            stock: &stock,
            year,
            points,
            late_spawner: self.ices.late_spawner,
            last_f: interim[interim.len() - 1].fbar.median,
            last_tac: self.last_tac,
            tac_on,
            tac_changes: &self.ices.tac_changes,
        };
        let (advised, share) =
            (table.advice()).map_err(|why| ices.error("fmsy", why).remedy("Check Fmsy."))?;
        let mut plans = table.usual_plans(share);
        for plan in own {
            if plan.name == advised.name || plans.iter().any(|usual| usual.name == plan.name) {
                let fault = settings.error(
                    &format!("scenario.{}", plan.name),
                    "one of the usual rows has this name",
                );
                return Err(fault.remedy("Choose another name."));
            }
            plans.push(plan);
        }
        let others = plans.iter().map(|plan| table.forecast(plan));
        let others = others.inspect(|_| progress(plans.len()));
        let mut advice = IcesAdvice {
            year,
            points,
            last_tac: self.last_tac,
            last_advice: self.last_advice,
            tac_on,
            interim,
            scenarios: std::iter::once(advised).chain(others).collect(),
            assumed: Vec::new(),
            method: forecast.assumptions.clone(),
            settings: settings.to_toml(),
            inputs: settings.files().inputs(),
            fit,
        };
        advice.state_assumptions(&targets, &forecast.recruits_basis);
        warnings.extend(advice.doubts());
        Ok(Advice {
            name: self.name.clone(),
            sheets: advice.sheets(),
            warnings,
            ices: Some(Box::new(advice)),
        })
    }

    fn check_last_year(&self, top: &Place, ices: &Place) -> Result<()> {
        top.not_negative("last_tac", self.last_tac.unwrap_or(0.0))?;
        top.not_negative("last_advice", self.last_advice.unwrap_or(0.0))?;
        if self.ices.tac_on.is_some() || !self.ices.tac_changes.is_empty() {
            top.require("last_tac", self.last_tac)?;
        }
        for (position, &percent) in self.ices.tac_changes.iter().enumerate() {
            ices.within("tac_changes", percent, -100.0..=10_000.0)?;
            if percent == 0.0 || self.ices.tac_changes[..position].contains(&percent) {
                let fault = ices.error(
                    "tac_changes",
                    format!("a change of {percent}% has a row already"),
                );
                return Err(fault.remedy("Remove it."));
            }
        }
        Ok(())
    }

    fn own_plans(&self, blim: Option<f64>, place: &Place) -> Result<Vec<Plan>> {
        let plan = |(name, target): (&String, &TargetSettings)| {
            let place = place.under(name);
            if target.then.len() > MOST_YEARS {
                let fault = place.error(
                    "then",
                    format!("there are more than {MOST_YEARS} later years"),
                );
                return Err(fault.remedy("For a long projection, use `ccam forecast`."));
            }
            Ok(Plan {
                name: name.clone(),
                basis: name.clone(),
                targets: target.all(blim, &place)?,
                by_age: true,
            })
        };
        self.scenario.iter().map(plan).collect()
    }

    /// The base year and the advice year.
    fn years(&self, stock: &Stock, top: &Place, forecast: &Place) -> Result<(i32, i32)> {
        let (base, last_catch) = (
            self.forecast.base_year(stock, forecast)?,
            last_catch_year(stock),
        );
        let year = self
            .year
            .unwrap_or((last_catch + 2).max(stock.last_year() + 1));
        let first = base.max(last_catch) + 1;
        top.within(
            "year",
            year.into(),
            first.into()..=f64::from(base) + MOST_YEARS as f64,
        )?;
        Ok((base, year))
    }
}

impl IcesAdvice {
    /// `targets` are those of the interim years.
    fn state_assumptions(&mut self, targets: &[Target], recruits_basis: &str) {
        let (stock, now) = (&self.fit.stock, &self.scenarios[0].years[0]);
        let ages = [0, stock.fbar_ages.0, stock.fbar_ages.1].map(|age| stock.first_age + age);
        let mut assumed = Vec::new();
        let mut add = |quantity, label: &str, year, spread: Spread, kind, basis: &str| {
            assumed.push(Assumed {
                quantity,
                label: format!("{label} ({year})"),
                year,
                value: spread.median,
                kind,
                basis: basis.into(),
            })
        };
        for (position, (at, target)) in self.interim.iter().zip(targets).enumerate() {
            let basis = match target.to_string() {
                text if position == 0 && text == "F unchanged" => "As the assessment has it".into(),
                text => format!("Assumed: {text}"),
            };
            add(
                "fbar",
                &format!("F ages {}–{}", ages[1], ages[2]),
                at.year,
                at.fbar,
                Kind::F,
                &basis,
            );
            add(
                "catch",
                "Total catch",
                at.year,
                at.catch,
                Kind::Biomass,
                "Short-term forecast at that F",
            );
            if has_discards(stock) {
                add(
                    "landings",
                    "Projected landings",
                    at.year,
                    at.landings,
                    Kind::Biomass,
                    "With the landed shares at age",
                );
                add(
                    "discards",
                    "Projected discards",
                    at.year,
                    at.discards,
                    Kind::Biomass,
                    "Total catch less landings",
                );
            }
        }
        add(
            "ssb",
            "SSB",
            self.year,
            now.ssb,
            Kind::Biomass,
            "Short-term forecast, at spawning under the advice",
        );
        for (position, at) in self.interim.iter().chain([now]).enumerate() {
            let basis = if position == 0 {
                "From the assessment"
            } else {
                recruits_basis
            };
            add(
                "recruits",
                &format!("R age {}", ages[0]),
                at.year,
                at.recruits,
                Kind::Numbers,
                basis,
            );
        }
        self.assumed = assumed;
        let later = format!(
            "Unless a scenario says otherwise, F in {} is as in {}",
            self.year + 1,
            self.year
        );
        self.method.push(("Later F", later));
        if self.tac_on == TacOn::Landings {
            self.method.push((
                "TAC",
                "It limits the landings, and is compared with them".into(),
            ));
        }
    }

    fn doubts(&self) -> Vec<String> {
        let (now, mut doubts) = (&self.scenarios[0].years[0], Vec::new());
        if self.points.blim.is_none() {
            doubts.push("there is no `blim`, so the advice is not checked against it".into());
        }
        if self.last_tac.is_none() {
            doubts.push(
                "there is no `last_tac`, so the table has no rows or column for the TAC".into(),
            );
        }
        if now.discards.median < -1e-3 * now.catch.median {
            doubts.push("the discards are negative: the landed weights and shares give more than the catch weights".into());
        }
        // A reference point in tonnes beside a stock in kilograms gives absurd advice without failing.
        let points = [Some(self.points.btrigger), self.points.blim]
            .into_iter()
            .flatten();
        if (points.filter(|ssb| *ssb > 0.0))
            .any(|ssb| !(0.01..100.0).contains(&(now.ssb.median / ssb)))
        {
            doubts.push(
                "SSB and its reference points differ over a hundredfold; check their units".into(),
            );
        }
        doubts
    }
}
