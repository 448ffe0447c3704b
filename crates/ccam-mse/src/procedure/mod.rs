//! Management procedures: from what a manager sees to what may be caught.

mod forecast_rules;
mod given;
mod index_rules;
pub(crate) mod manager;
mod observed;
pub(crate) mod refit;
pub(crate) mod settings;
mod target_slope;

pub use observed::{Assessment, Observed, Series};

use crate::results::Shape;
use ccam_data::{Error, Result};
use ccam_project::{Advice, Constants, Place, Record};

/// The number of steps in the drawn shape of a rule.
const SHAPE_STEPS: u32 = 240;

/// A rule that gives each year's advice.
///
/// Every replicate gets a clone of its own, so a rule may keep what it has learnt in `self`.
pub trait Procedure: Send + Sync + CloneProcedure {
    /// The advice for [`Observed::year`].
    fn advise(&mut self, seen: &Observed) -> Result<Advice>;

    /// The rule as a curve, for the report.
    fn shape(&self) -> Option<Shape> {
        None
    }

    /// Whether it reports estimates of the stock through [`Observed::assessed`].
    fn assesses(&self) -> bool {
        false
    }
}

/// Lets a boxed procedure be cloned. Every procedure that is `Clone` has it.
pub trait CloneProcedure {
    /// A boxed clone.
    fn boxed(&self) -> Box<dyn Procedure>;
}

impl<P: Procedure + Clone + 'static> CloneProcedure for P {
    fn boxed(&self) -> Box<dyn Procedure> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Procedure> {
    fn clone(&self) -> Self {
        (**self).boxed()
    }
}

impl Shape {
    /// A curve from 0 to `end`.
    pub(crate) fn of(x_label: &str, y_label: &str, end: f64, curve: impl Fn(f64) -> f64) -> Self {
        let steps = (0..=SHAPE_STEPS).map(|step| end * f64::from(step) / f64::from(SHAPE_STEPS));
        Self {
            x_label: x_label.into(),
            y_label: y_label.into(),
            points: steps.map(|x| (x, curve(x))).collect(),
        }
    }
}

/// All that a procedure is built from, besides its settings. None of it is the simulated truth.
#[derive(Clone)]
pub(crate) struct Context<'a> {
    /// The data before the first advice.
    pub(crate) record: &'a Record,
    pub(crate) fleets: &'a [String],
    /// The indices that will get no new values, though the study does not say so.
    pub(crate) lapsed_indices: Vec<&'a str>,
    /// The reference points, and the procedure's own parameters.
    pub(crate) constants: Constants,
    /// The last year that will need advice.
    pub(crate) last_year: i32,
    /// The number of years from the last data to the year of the advice.
    pub(crate) data_lag: usize,
    pub(crate) place: Place<'a>,
    pub(crate) first_fit: refit::FirstFit<'a>,
}

impl Context<'_> {
    /// The same, for a table inside the settings.
    pub(crate) fn under(&self, name: &str) -> Self {
        Self {
            place: self.place.under(name),
            ..self.clone()
        }
    }

    /// The position of an index with one value a year. The name may be left out if the stock has no other.
    pub(crate) fn index(&self, setting: &str, name: Option<&str>) -> Result<usize> {
        let indices = self.record.indices.iter().enumerate();
        let usable: Vec<_> = indices
            .filter(|(_, (_, values))| values.ages() == 1)
            .collect();
        let names = || usable.iter().map(|(_, (name, _))| name.as_str());
        let found = match (name, &usable[..]) {
            (None, [only]) if self.record.indices.len() == 1 => Some(only),
            _ => usable
                .iter()
                .find(|(_, (known, _))| Some(known.as_str()) == name),
        };
        let position = found.map(|(position, _)| *position).ok_or_else(|| {
            let (fault, remedy) = match name {
                _ if usable.is_empty() => (
                    "the stock has no index with one value a year".to_owned(),
                    "Add a biomass index to the stock, or choose another rule.".to_owned(),
                ),
                Some(name) => (
                    format!("no index with one value a year is named `{name}`"),
                    ccam_data::words::suggest(name, names()),
                ),
                None => (
                    format!("the setting `{setting}` is missing"),
                    ccam_data::words::suggest("", names()),
                ),
            };
            self.place.error(setting, fault).remedy(remedy)
        })?;
        self.check_running(position)
            .map_err(|error| self.place.locate(setting, error))?;
        Ok(position)
    }

    /// Refuses an index whose last values a rule would act on again and again.
    fn check_running(&self, position: usize) -> Result<()> {
        let name = self.record.indices[position].0.as_str();
        if !self.lapsed_indices.contains(&name) {
            return Ok(());
        }
        let remedy = format!(
            "Use another, or give the operating model index.{name}.continues, true or false."
        );
        Err(Error::new(format!(
            "the index `{name}` has no recent value, so it is not simulated"
        ))
        .remedy(remedy))
    }
}
