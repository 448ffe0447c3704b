//! Plain, process and one-step-ahead residuals, sorted by their source.

use super::{filter, sequential};
use crate::Fit;
use crate::objective::{Objective, TIGHT, moved};
use crate::simulate::{Purpose, stream};
use ccam_data::stock::{Fishing, Measure};
use ccam_data::{Error, Result, Stock};
use ccam_model::{Density, Model, Part};
use rand::RngExt;
use rand_distr::StandardNormal;

/// A kind of residual. Each is in standard deviations, and positive above the prediction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ResidualKind {
    /// An observation against the fitted states. These correlate, even under the true model.
    Plain,
    /// An observation against its prediction from all earlier ones. Standard normal under the model.
    OneStepAhead,
    /// A state against its prediction from the last year, in one draw of the states given the
    /// data. Standard normal under the model (Thygesen and others 2017).
    Process,
}

impl ResidualKind {
    /// Its name in tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::OneStepAhead => "one-step-ahead",
            Self::Process => "process",
        }
    }
}

/// The residuals of one kind and source, by year and then age.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Residuals {
    /// Their kind.
    pub kind: ResidualKind,
    /// The fleet, index or process.
    pub source: String,
    /// The residuals.
    pub values: Vec<Residual>,
}

/// One residual.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Residual {
    /// The calendar year of the observation or state.
    pub year: i32,
    /// Its age, if it has one; for an F state, the youngest.
    pub age: Option<usize>,
    /// Its value.
    pub value: f64,
}

/// A residual at its place in the model: the term's part and year, and the member's column.
pub(super) type Placed = (Part, usize, usize, f64);

/// Every residual of a fit. The seed draws the states, and each censored catch between its bounds.
pub fn residuals(fit: &Fit, seed: u64) -> Result<Vec<Residuals>> {
    let (model, parameters) = (fit.model()?, fit.estimates());
    let mut objective = Objective::new(&model)?;
    let point = objective
        .evaluate(&parameters, fit.states(), TIGHT)
        .map_err(|cause| {
            Error::new(format!("the fit has no residuals: {cause}"))
                .in_file(&fit.stock.provenance.file)
                .remedy("Fit the stock again, until it converges.")
        })?;
    let mut rng = stream(seed, Purpose::Residuals, 0);
    let drawn = moved(
        &point.states,
        1.0,
        &objective.laplace.draw_errors(|| rng.sample(StandardNormal)),
    );
    let process = filter::rows(&model, &drawn, &parameters)
        .into_iter()
        .flatten()
        .filter(|row| row.part != Part::FirstYear && row.part.years_ahead().is_some());
    let mut one_step = filter::one_step_ahead(&model, &point.states, &parameters, &mut rng);
    sequential::refine(&mut one_step, &model, &point.states, &parameters);
    let kinds = [
        (
            ResidualKind::Plain,
            plain(&model, &point.states, &parameters),
        ),
        (ResidualKind::OneStepAhead, one_step),
        (
            ResidualKind::Process,
            process
                .map(|row| (row.part, row.year, row.column, row.value))
                .collect(),
        ),
    ];
    Ok(kinds
        .into_iter()
        .flat_map(|(kind, placed)| by_source(&model, kind, placed))
        .collect())
}

/// A censored catch counts only by how far it lies outside its bounds.
fn plain(model: &Model, states: &[f64], parameters: &[f64]) -> Vec<Placed> {
    let mut placed = Vec::new();
    for year in 0..model.stock().years {
        for term in model
            .terms(year, states, parameters)
            .iter()
            .filter(|term| term.part.years_ahead().is_none())
        {
            let half_width = match term.density {
                Density::Censored { half_width } => half_width,
                Density::Normal(_) => 0.0,
            };
            for member in term.members.iter().filter(|member| member.present > 0.0) {
                let z = member.residual() / member.log_sd.exp();
                placed.push((
                    term.part,
                    year,
                    member.column,
                    z - z.clamp(-half_width, half_width),
                ));
            }
        }
    }
    placed
}

fn by_source(model: &Model, kind: ResidualKind, mut placed: Vec<Placed>) -> Vec<Residuals> {
    let stock = model.stock();
    let rank = |part| match part {
        Part::CatchAtAge(fleet) | Part::CatchLogits(fleet) => (0, 2 * fleet),
        Part::TotalCatch(fleet) => (0, 2 * fleet + 1),
        Part::Index(index) => (1, index),
        Part::FirstYear | Part::Recruitment { .. } => (2, 0),
        Part::Survival => (3, 0),
        Part::FishingStep(fleet) => (4, fleet),
    };
    let year_of = |&(part, year, ..): &Placed| year + part.years_ahead().unwrap_or(0);
    placed.sort_by_key(|one| (rank(one.0), year_of(one)));
    let residual = |one: &Placed| Residual {
        year: stock.year(year_of(one)),
        age: age_position(model, one.0, one.2).map(|age| stock.first_age + age),
        value: one.3,
    };
    let group = |group: &[Placed]| Residuals {
        kind,
        source: source(stock, group[0].0),
        values: group.iter().map(residual).collect(),
    };
    placed
        .chunk_by(|a, b| rank(a.0) == rank(b.0))
        .map(group)
        .collect()
}

fn source(stock: &Stock, part: Part) -> String {
    let of_fleet = |what: &str, fleet: usize| match stock.fleets.len() {
        1 => what.to_owned(),
        _ => format!("{what} of {}", stock.fleets[fleet].name),
    };
    match part {
        Part::CatchAtAge(fleet) => of_fleet("catch at age", fleet),
        Part::CatchLogits(fleet) => of_fleet("catch proportions", fleet),
        Part::TotalCatch(fleet) => of_fleet("total catch", fleet),
        Part::Index(index) => stock.indices[index].name.clone(),
        Part::FirstYear | Part::Recruitment { .. } => "recruitment".to_owned(),
        Part::Survival => "survival".to_owned(),
        Part::FishingStep(fleet) => of_fleet("F", fleet),
    }
}

pub(super) fn age_position(model: &Model, part: Part, column: usize) -> Option<usize> {
    let stock = model.stock();
    match part {
        Part::TotalCatch(_) | Part::Recruitment { .. } => None,
        Part::Index(index) => match stock.indices[index].measures {
            Measure::NumbersAtAge { first_age, .. } => Some(first_age + column),
            _ => None,
        },
        Part::FishingStep(fleet) => match &stock.fleets[fleet].fishing {
            Fishing::AtAge { states, .. } => states
                .iter()
                .position(|&state| state == Some(column - model.first_f_state(fleet))),
            Fishing::Separable { .. } => None,
        },
        Part::CatchAtAge(_) | Part::CatchLogits(_) | Part::Survival | Part::FirstYear => {
            Some(column)
        }
    }
}
