//! Management procedures: from what a manager sees to what may be caught.

pub(crate) mod assessment;
pub(crate) mod context;
mod forecast_rules;
mod given;
mod index_rules;
pub(crate) mod manager;
pub(crate) mod observed;
mod refit;
mod series;
pub(crate) mod settings;
mod target_slope;

pub use observed::{Assessment, Observed};
pub use series::Series;

use crate::results::Shape;
use ccam_data::Result;
use ccam_project::Advice;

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
