//! Tuning: the value of one setting of a procedure at which a statistic meets its target.

mod search;

use super::Study;
use super::file::{TuneSettings, find};
use crate::engine::Progress;
use crate::results::Tuned;
use ccam_data::{Error, Result};
use ccam_project::Place;
pub(crate) use search::Trial;
use search::search;

/// The default tolerance, as a share of the target.
const TOLERANCE: f64 = 0.002;

impl Study {
    /// Checks the `[tune]` table, if there is one.
    pub(super) fn check_tuning(&self) -> Result<()> {
        let (Some(tune), place) = (&self.file.tune, Place::new(&self.settings, "tune")) else {
            return Ok(());
        };
        let find = |name, what, names: Vec<&str>| {
            find(&self.settings, &place.key(name), what, names.into_iter())
        };
        find(
            "procedure",
            ("procedure", tune.procedure.as_str()),
            self.procedures().collect(),
        )?;
        find(
            "statistic",
            ("statistic", &tune.statistic),
            self.file
                .statistic
                .iter()
                .map(|s| s.name.as_str())
                .collect(),
        )?;
        if let Some(name) = &tune.operating_model {
            find(
                "operating_model",
                ("operating model or set", name),
                self.models_and_sets().collect(),
            )?;
        }
        if tune.range.0 >= tune.range.1 || !(tune.range.1 - tune.range.0).is_finite() {
            return Err(place
                .error("range", "this is not a range")
                .remedy("Give a lowest value, then a higher one."));
        }
        if self.is_draft {
            self.check_setting(tune, &place)?;
        }
        place
            .not_negative("tolerance", tune.tolerance.unwrap_or(0.0))
            .map(drop)
    }

    /// The procedure must have the setting, and take both ends of its range.
    fn check_setting(&self, tune: &TuneSettings, place: &Place) -> Result<()> {
        if let Some(name) = tune.setting.strip_prefix("parameters.") {
            let own = &self.procedures[self.procedure_named(&tune.procedure)?].settings;
            let known = own.parameters.keys().map(String::as_str);
            find(
                &self.settings,
                &place.key("setting"),
                ("parameter", name),
                known,
            )?;
        }
        for end in [tune.range.0, tune.range.1] {
            let end = if tune.whole_numbers { end.round() } else { end };
            self.try_procedure(&tune.procedure, &tune.setting, end)
                .map_err(|error| error.context(format!("with tune.setting at {end}")))?;
        }
        Ok(())
    }

    /// Solves the study file's `[tune]` on common random numbers. Later runs use the tuned value.
    pub fn tune(&mut self, progress: Progress) -> Result<&Tuned> {
        self.tune_knowing(&[], &mut |_| Ok(()), progress)
    }

    pub(crate) fn tune_settings(&self) -> Result<TuneSettings> {
        let remedy = "Add one, with procedure, setting, range, statistic and target.";
        let missing = || {
            self.settings
                .error("", "the study has no [tune] table")
                .remedy(remedy)
        };
        self.file.tune.clone().ok_or_else(missing)
    }

    fn tuned_model(&self, tune: &TuneSettings) -> String {
        tune.operating_model
            .as_ref()
            .unwrap_or(&self.models[0].name)
            .clone()
    }

    /// Runs only the trials that are not `known`, and tells `on_trial` of each.
    pub(crate) fn tune_knowing(
        &mut self,
        known: &[Trial],
        on_trial: &mut dyn FnMut(Trial) -> Result<()>,
        progress: Progress,
    ) -> Result<&Tuned> {
        let tune = self.tune_settings()?;
        let model = self.tuned_model(&tune);
        let score = |value: f64| {
            if let Some(trial) = known.iter().find(|trial| trial.0 == value) {
                return Ok(trial.1);
            }
            let trying =
                |error: Error| error.context(format!("tuning {} to {value}", tune.setting));
            self.set_procedure(&tune.procedure, &tune.setting, value)
                .map_err(trying)?;
            let score = self
                .score(&model, &tune.procedure, &tune.statistic, progress)
                .map_err(trying)?;
            let score = score.value.unwrap_or(f64::NAN);
            on_trial((value, score)).map(|()| score)
        };
        let trials = search(
            score,
            tune.range,
            (tune.target, tune.tolerance()),
            tune.whole_numbers,
        )?;
        self.adopt(trials)
    }

    /// Gives the procedure the value of the trial that meets the target.
    pub(crate) fn adopt(&mut self, trials: Vec<Trial>) -> Result<&Tuned> {
        let tune = self.tune_settings()?;
        let Some((value, achieved)) = tune.met(&trials) else {
            return Err(self
                .settings
                .locate("tune.target", out_of_reach(&tune, &trials)));
        };
        self.set_procedure(&tune.procedure, &tune.setting, value)?;
        let model = self.tuned_model(&tune);
        let TuneSettings {
            procedure,
            setting,
            statistic,
            target,
            ..
        } = tune;
        Ok(self.tuned.insert(Tuned {
            procedure,
            setting,
            operating_model: model,
            statistic,
            target,
            value,
            achieved,
            trials,
        }))
    }
}

impl TuneSettings {
    fn tolerance(&self) -> f64 {
        self.tolerance.unwrap_or(TOLERANCE * self.target.abs())
    }

    /// The trial that meets the target, if any does. A search stops at the first.
    pub(crate) fn met(&self, trials: &[Trial]) -> Option<Trial> {
        trials
            .iter()
            .copied()
            .find(|trial| (trial.1 - self.target).abs() <= self.tolerance())
    }
}

/// Says what the statistic can be made to do instead.
fn out_of_reach(tune: &TuneSettings, trials: &[Trial]) -> Error {
    let TuneSettings {
        setting,
        statistic,
        target,
        range: (low, high),
        ..
    } = tune;
    let short = |value: f64| format!("{value:.4e}").parse().unwrap_or(value);
    let at = |trial: &Trial| format!("{} (at {})", short(trial.1), short(trial.0));
    let defined = || trials.iter().filter(|trial| !trial.1.is_nan());
    let by_value = |a: &&Trial, b: &&Trial| a.1.total_cmp(&b.1);
    let jump = trials
        .windows(2)
        .find(|pair| (pair[0].1 - target) * (pair[1].1 - target) < 0.0);
    let (what, remedy) = match (
        jump,
        defined().min_by(by_value).zip(defined().max_by(by_value)),
    ) {
        (Some(pair), _) => (
            format!("jumps from {} to {}", at(&pair[0]), at(&pair[1])),
            "Raise `tolerance`, or run more replicates.",
        ),
        (_, Some((least, most))) => (
            format!("ranges from {} to {}", at(least), at(most)),
            "Choose a target in that range, widen `range`, or tune another setting.",
        ),
        (_, None) => (
            "is undefined".to_owned(),
            "Choose another statistic or another `range`.",
        ),
    };
    Error::new(format!("the target {target} cannot be reached: with {setting} from {low} to {high}, {statistic} {what}")).remedy(remedy)
}
