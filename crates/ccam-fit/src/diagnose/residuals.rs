//! Plain, process and one-step-ahead residuals, sorted by their source.

use super::{filter, sequential};
use crate::Fit;
use crate::fitted::Evaluated;
use crate::objective::moved;
use crate::random::{Purpose, stream};
use ccam_data::Result;
use ccam_model::{Model, Place, Target};
use rand::RngExt;
use rand_distr::StandardNormal;

/// A process with no more SD than this has no error, and so no residuals.
const NO_ERROR: f64 = 1e-4;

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

/// Every residual of a fit. The seed draws the states, and each censored catch between its bounds.
pub fn residuals(fit: &Fit, seed: u64) -> Result<Vec<Residuals>> {
    let Evaluated {
        model,
        objective,
        point,
    } = fit.evaluated("residuals")?;
    let (mode, parameters) = (&point.states, &point.parameters);
    let mut rng = stream(seed, Purpose::Residuals, 0);
    let drawn = moved(
        mode,
        1.0,
        &objective.laplace.draw_errors(|| rng.sample(StandardNormal)),
    );
    let process = model.standardised(&drawn, parameters).into_iter().flatten();
    let process = process
        .filter(|row| matches!(row.place.target, Target::States { .. }) && row.sd > NO_ERROR);
    let process = process.map(|row| (row.place, row.value)).collect();
    let mut one_step = filter::one_step_ahead(&model, mode, parameters, &mut rng);
    sequential::refine(&mut one_step, &model, mode, parameters);
    let kinds = [
        (ResidualKind::Plain, model.plain_residuals(mode, parameters)),
        (ResidualKind::OneStepAhead, one_step),
        (ResidualKind::Process, process),
    ];
    Ok(kinds
        .into_iter()
        .flat_map(|(kind, placed)| by_source(&model, kind, placed))
        .collect())
}

/// The year of the observation or state.
fn year_of(place: &Place) -> usize {
    match place.target {
        Target::States { ahead } => place.year + ahead,
        _ => place.year,
    }
}

fn by_source(model: &Model, kind: ResidualKind, mut placed: Vec<(Place, f64)>) -> Vec<Residuals> {
    let (stock, sources) = (model.stock(), model.sources());
    placed.sort_by_key(|(place, _)| (sources[place.source].rank, place.source, year_of(place)));
    let groups = placed
        .chunk_by(|a, b| a.0.source == b.0.source)
        .map(|group| {
            let source = &sources[group[0].0.source];
            let values = group.iter().map(|(place, value)| Residual {
                year: stock.year(year_of(place)),
                age: source.age(place.column).map(|age| stock.first_age + age),
                value: *value,
            });
            Residuals {
                kind,
                source: source.name.clone(),
                values: values.collect(),
            }
        });
    groups.collect()
}
