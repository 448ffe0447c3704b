//! What a part of the model is: it declares its states and parameters, and gives its terms.

use crate::density::ErrorDensity;
use crate::density::heavy_tailed::HeavyTailed;
use crate::density::normal::Normal;
use crate::dynamics::Dynamics;
use crate::engine::expr::Expr;
use crate::engine::sites::Bounds;
use crate::inputs::{Inputs, Value};
use crate::layout::{Block, DeclaredBlocks, Layout};
use crate::number::finite_mean;
use crate::parameters::{DeclaredParameters, Parameter};
use crate::year::{Conditions, Year};
use crate::{Member, Part};
use ccam_data::{Result, Stock};
use rand::Rng;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;

/// What the parts declare as they are made.
#[derive(Default)]
pub(crate) struct Declared {
    pub(crate) parameters: DeclaredParameters,
    pub(crate) states: DeclaredBlocks,
}

/// A part's equations, written once for plain numbers and for the graph.
pub(crate) trait Equations<T> {
    /// Sets the year's rates that the part models.
    fn shape(&self, _inputs: &Inputs<T>, _conditions: &mut Conditions<T>) {}

    /// Compares the year's observations, or later states, with what this year's states predict.
    fn terms(&self, _year: &Year<T>) -> Vec<Comparison<T>> {
        Vec::new()
    }

    /// The terms of one row, for a part whose [`Source`] has rows of its own.
    fn own_terms(&self, _row: &Inputs<T>) -> Vec<Comparison<T>> {
        Vec::new()
    }
}

/// A part of the model.
pub(crate) trait ModelPart:
    Equations<f64> + Equations<Expr> + Debug + Send + Sync + RefUnwindSafe
{
    fn source(&self, stock: &Stock) -> Source;

    /// Refuses data that the part cannot use.
    fn check(&self, _stock: &Stock) -> Result<()> {
        Ok(())
    }

    /// Starting values that suit the stock.
    fn guess(&self, _typical: &Typical) -> Vec<(Parameter, f64)> {
        Vec::new()
    }

    /// The parameter that is added to the prediction of a year and column, if one is.
    fn intercept(&self, _year: usize, _column: usize) -> Option<Parameter> {
        None
    }

    /// Sets the rates that it forecasts of a year, which may lie past the model's.
    fn forecast(&self, _inputs: &Inputs<f64>, _year: usize, _conditions: &mut Conditions<f64>) {}

    /// The block whose last column its own rows follow from year to year, if they are such a series.
    fn series(&self) -> Option<Block> {
        None
    }

    /// Adds its share of the dynamics in the last year. `before` is the year before, if any part looks back.
    fn describe(&self, _last: &Inputs<f64>, _before: Option<&Year<f64>>, _dynamics: &mut Dynamics) {
    }

    /// The observed and the predicted amounts at age, if the part has a composition in the year.
    fn amounts_at_age(&self, _year: &Year<f64>) -> Option<[Vec<f64>; 2]> {
        None
    }

    /// As [`Self::record`], for one of its own rows.
    fn record_own(&self, _row: usize, _drawn: &[(usize, f64)], _stock: &mut Stock) {}

    /// Each year's bounds, if the part's one term is a single value that lies between bounds.
    fn bounds(&self, _stock: &Stock) -> Vec<Option<Bounds>> {
        Vec::new()
    }

    /// Writes a simulated year's observations into the stock. `drawn` has their columns and values.
    fn record(
        &self,
        _truth: &Year<f64>,
        _drawn: &[(usize, f64)],
        _stock: &mut Stock,
        _rng: &mut dyn Rng,
    ) {
    }
}

/// What a rough analysis says of a stock.
pub(crate) struct Typical<'a> {
    pub(crate) log_ssb: f64,
    pub(crate) layout: &'a Layout,
    pub(crate) states: &'a [f64],
}

impl Typical<'_> {
    /// Not a number where there is no state.
    pub(crate) fn state(&self, year: usize, column: usize) -> f64 {
        self.layout
            .position(year, column)
            .map_or(f64::NAN, |position| self.states[position])
    }

    /// A column's mean over the years.
    pub(crate) fn mean(&self, column: usize) -> f64 {
        finite_mean((0..self.layout.counts().0.len()).map(|year| self.state(year, column)))
    }
}

/// How a part is named in residuals and terms, and what sets it apart.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Source {
    /// The name of its residuals.
    pub name: String,
    /// Residuals are listed by this, and then in the order of the parts.
    pub rank: u8,
    /// The age position of each column that has one.
    pub ages: Vec<(usize, usize)>,
    /// The name of its terms in [`Model::terms`](crate::Model::terms), which omits those without.
    pub part: Option<Part>,
    /// The year of each row, if the part has rows other than the model's years; none before those.
    pub(crate) own_rows: Vec<Option<usize>>,
    /// The states whose normal prior those rows are, but for its constant.
    pub(crate) field: Option<Block>,
    /// The states that stand in for missing observations.
    pub(crate) missing: Option<Block>,
    /// Whether its density has a softer form, from which a cold start does better.
    pub(crate) is_rough: bool,
    /// Whether its observations can be taken one at a time.
    pub(crate) is_divisible: bool,
    /// Its own states that a filter can follow from year to year.
    pub(crate) filtered: Option<Block>,
    /// The log SD of random effects that the model could do without.
    pub(crate) effects_sd: Option<Parameter>,
    /// Whether its terms read the year before, and so tie three years.
    pub(crate) looks_back: bool,
    /// Whether it has terms so tight that they act as constraints.
    pub(crate) is_stiff: bool,
    /// Whether it takes the place of a table of biology or weights.
    pub(crate) shapes_tables: bool,
}

impl Source {
    pub(crate) fn new(name: impl Into<String>, part: impl Into<Option<Part>>) -> Self {
        Self {
            name: name.into(),
            rank: 0,
            ages: Vec::new(),
            part: part.into(),
            own_rows: Vec::new(),
            field: None,
            missing: None,
            is_rough: false,
            is_divisible: true,
            filtered: None,
            effects_sd: None,
            looks_back: false,
            is_stiff: false,
            shapes_tables: false,
        }
    }

    /// A fleet is named only where there are several.
    pub(crate) fn of_fleet(
        what: &str,
        stock: &Stock,
        fleet: usize,
        part: impl Into<Option<Part>>,
    ) -> Self {
        match stock.fleets.len() {
            1 => Self::new(what, part),
            _ => Self::new(format!("{what} of {}", stock.fleets[fleet].name), part),
        }
    }

    /// The same, with columns that run over these ages.
    pub(crate) fn at_ages(self, ages: std::ops::Range<usize>) -> Self {
        Self {
            ages: ages.enumerate().collect(),
            ..self
        }
    }

    /// The age position of a column, if it has one.
    pub fn age(&self, column: usize) -> Option<usize> {
        self.ages
            .iter()
            .find(|pair| pair.0 == column)
            .map(|pair| pair.1)
    }
}

/// What a term predicts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Target {
    /// The year's observations.
    Data,
    /// The states of so many years later.
    States {
        /// The number of years.
        ahead: usize,
    },
    /// States that no earlier ones predict.
    Prior,
}

/// A group of members whose errors have a joint density.
pub(crate) struct Comparison<T> {
    pub(crate) target: Target,
    pub(crate) members: Vec<Member<T>>,
    pub(crate) density: Box<dyn ErrorDensity<T>>,
}

/// A term, with the position of the part that gave it.
pub(crate) type SourcedTerm<T> = (usize, Comparison<T>);

impl<T: Value> Comparison<T> {
    pub(crate) fn new(
        target: Target,
        members: impl IntoIterator<Item = Member<T>>,
        density: impl ErrorDensity<T> + 'static,
    ) -> Self {
        Self {
            target,
            members: members.into_iter().collect(),
            density: Box::new(density),
        }
    }

    /// Normal errors, with each member's share of heavy tails if any has one.
    pub(crate) fn with_tails(
        target: Target,
        members: impl IntoIterator<Item = Member<T>>,
        normal: Normal<T>,
        shares: Vec<f64>,
    ) -> Self {
        if shares.iter().all(|&share| share == 0.0) {
            return Self::new(target, members, normal);
        }
        Self::new(target, members, HeavyTailed { normal, shares })
    }

    pub(crate) fn nll(&self) -> T {
        self.density.nll(&self.members)
    }
}

impl Comparison<f64> {
    /// The column and a drawn value of each member that is present.
    pub(crate) fn draw(&self, rng: &mut dyn Rng) -> Vec<(usize, f64)> {
        let drawn = self
            .members
            .iter()
            .zip(self.density.draw(&self.members, rng));
        drawn
            .filter(|(member, _)| member.present > 0.0)
            .map(|(member, value)| (member.column, value))
            .collect()
    }
}
