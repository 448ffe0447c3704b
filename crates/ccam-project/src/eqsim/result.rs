//! What EqSim finds.

use super::curve::Curve;
use super::history::Pair;
use super::scan::{AtF, Estimated, Found};

/// A reference point.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// Its name in the tables.
    pub name: String,
    /// Its value, unless it does not exist.
    pub estimate: Option<f64>,
    /// The standard error that comes of the finite number of replicates.
    pub monte_carlo_se: Option<f64>,
    /// How it was found, or why it does not exist.
    pub basis: String,
}

impl Point {
    pub(super) fn new(name: impl Into<String>, found: &Found, basis: impl Into<String>) -> Self {
        let value = found.as_ref().ok();
        Self {
            name: name.into(),
            estimate: value.map(|found| found.value),
            monte_carlo_se: value.and_then(|found| found.se),
            basis: match found {
                Ok(_) => basis.into(),
                Err(why) => format!("None, as {why}"),
            },
        }
    }

    pub(super) fn exact(name: &str, value: f64, basis: impl Into<String>) -> Self {
        Self::new(name, &Ok(Estimated { value, se: None }), basis)
    }
}

/// The reference points of a stock, with their working.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Eqsim {
    /// What was read off the simulations, with no cap.
    pub simulated: Vec<Point>,
    /// The final set; empty without a Blim.
    pub points: Vec<Point>,
    /// Values that Blim could take.
    pub candidates: Vec<Point>,
    /// The SSBs and their recruits.
    pub pairs: Vec<Pair>,
    /// The best fit of each curve to all pairs.
    pub curves: Vec<Curve>,
    /// At some SSBs, the 5%, 50% and 95% quantiles of the simulated recruits.
    pub recruitment: Vec<(f64, [f64; 3])>,
    /// Each F of the grid, with advice error and no rule.
    pub without_rule: Vec<AtF>,
    /// The same with the rule; empty without a Blim.
    pub with_rule: Vec<AtF>,
    /// The smoothed median yield at each F of the grid.
    pub smooth_yield: Vec<f64>,
    /// Whether that yield is the catch, and not the landings.
    pub maximises_catch: bool,
    /// A topic, and what is assumed of it.
    pub assumptions: Vec<(&'static str, String)>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

impl Eqsim {
    /// The value of a point of the final set, or else of one that was simulated.
    pub fn get(&self, name: &str) -> Option<f64> {
        let mut points = self.points.iter().chain(&self.simulated);
        points.find(|point| point.name == name)?.estimate
    }
}
