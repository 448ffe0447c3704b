//! The errors of an assessment, from which each replicate's start is drawn.

use super::covariance::{checked, square};
use super::draws::Draws;
use super::history::History;
use super::joint::Joint;
use super::start::Start;
use crate::numeric::{Conditional, Gaussian};
use crate::past::Past;
use crate::past::modelled::pattern_in;
use crate::past::tables::TableSettings;
use crate::place::Place;
use crate::random::{Purpose, Stream, Streams};
use ccam_data::{Result, TableOptions};
use ccam_fit::{Fit, Sensitivity, Uncertainty};
use nalgebra::{DMatrix, DVector};

/// The distribution of the last assessed year.
#[derive(Debug, Clone)]
pub(crate) enum Uncertain {
    /// Every replicate starts at the estimates.
    Nothing,
    /// The log numbers, the log F states and the parameters of a fit.
    Fitted(Box<FitErrors>),
    /// Every state and parameter of a fit that has further states, or whose rates need them.
    Joint(Joint),
    /// The log numbers alone.
    Numbers(Gaussian),
    /// The recruitments and F of every year.
    History(History),
    /// Every state and parameter of a fit, from its posterior.
    Sampled(Draws),
}

/// The joint distribution of a fit's parameters, and of its states in the years that a start needs.
#[derive(Debug, Clone)]
pub(crate) struct FitErrors {
    /// The last year's log N and log F states, then the parameters.
    last_year: Gaussian,
    /// The earlier years: that with fishing, and those after the last catch.
    earlier_rows: Vec<usize>,
    earlier: Option<Conditional>,
}

impl FitErrors {
    fn new(fit: &Fit, past: &Past, joint: &Uncertainty) -> Self {
        let (fishing_row, last) = (past.fishing_row, past.years() - 1);
        let is_needed = |row: &usize| *row == fishing_row || *row >= past.fished_years;
        let earlier_rows: Vec<usize> = (0..last).filter(is_needed).collect();
        let last_year = joint.last_year_covariance();
        let earlier = (!earlier_rows.is_empty()).then(|| {
            let mut all = states_of(fit, last);
            all.extend(
                (0..fit.parameters.len()).map(|i| unit(fit, |unit| unit.parameters[i] = 1.0)),
            );
            all.extend(earlier_rows.iter().flat_map(|&row| states_of(fit, row)));
            Conditional::new(joint.covariance(&all), last_year.nrows())
        });
        Self {
            last_year: Gaussian::new(&last_year),
            earlier_rows,
            earlier,
        }
    }

    fn add_to(&self, start: &mut Start, past: &Past, stream: &mut Stream) {
        let Some(model) = past.model() else { return };
        let (ages, block) = (past.ages(), model.block());
        let mut last = vec![0.0; block + start.parameters.len()];
        self.last_year.add_to(&mut last, stream);
        let earlier = self
            .earlier
            .as_ref()
            .map(|earlier| earlier.draw(&last, stream))
            .unwrap_or_default();
        let errors = |row: usize| match self.earlier_rows.binary_search(&row) {
            Ok(position) => &earlier[position * block..],
            Err(_) => &last[..],
        };
        for row in past.starting_row()..start.numbers.years() {
            scale_by_logs(start.numbers.row_mut(row), errors(past.row_of(row)));
        }
        let parameters = sums(&start.parameters, &last[block..]);
        let mut states = past.states.clone();
        for &row in self.earlier_rows.iter().chain([&(past.years() - 1)]) {
            for column in ages..block {
                let position = model.layout().position(row, column);
                position
                    .into_iter()
                    .for_each(|at| states[at] += errors(row)[column]);
            }
        }
        let f = |row: usize| pattern_in(&model, row, &states, &parameters);
        start.pattern = f(past.fishing_row).scaled(past.fbar_ages);
        if past.starting_row() == 0 {
            start.f = f(past.row_of(0)).usual();
        }
        start.find_process_errors(past, |row| f(row).usual());
        start.parameters = parameters;
    }
}

fn unit(fit: &Fit, set: impl FnOnce(&mut Sensitivity)) -> Sensitivity {
    let mut unit = Sensitivity::zero(fit);
    set(&mut unit);
    unit
}

/// A year's log N and log F states, as quantities of the fit.
pub(crate) fn states_of(fit: &Fit, row: usize) -> Vec<Sensitivity> {
    let log_n = (0..fit.log_n.ages()).map(|age| unit(fit, |unit| unit.log_n[(row, age)] = 1.0));
    let log_f = (0..fit.log_f.ages()).map(|state| unit(fit, |unit| unit.log_f[(row, state)] = 1.0));
    log_n.chain(log_f).collect()
}

fn sums(values: &[f64], errors: &[f64]) -> Vec<f64> {
    values
        .iter()
        .zip(errors)
        .map(|(value, error)| value + error)
        .collect()
}

fn scale_by_logs(numbers: &mut [f64], logs: &[f64]) {
    numbers
        .iter_mut()
        .zip(logs)
        .for_each(|(n, log)| *n *= log.exp());
}

impl Uncertain {
    /// An unconverged fit may have no covariance.
    pub(crate) fn of_fit(fit: &Fit, past: &Past) -> Result<Self> {
        let needs_all = !fit.other_states.is_empty()
            || past
                .model()
                .is_some_and(|model| model.looks_back() || model.shapes_tables());
        match Uncertainty::new(fit) {
            Ok(joint) if needs_all => Ok(Self::Joint(Joint::new(joint))),
            Ok(joint) => Ok(Self::Fitted(Box::new(FitErrors::new(fit, past, &joint)))),
            Err(_) if !fit.converged => Ok(Self::Nothing),
            Err(error) => Err(error),
        }
    }

    pub(crate) fn of_tables(tables: &TableSettings, past: &Past, place: &Place) -> Result<Self> {
        if let Some(history) = &tables.history {
            if tables.log_numbers_sd.is_some() || tables.covariance.is_some() {
                return Err(place
                    .error(
                        "history",
                        "the last year's numbers have errors of their own too",
                    )
                    .remedy("Keep only one of `history`, `log_numbers_sd` and `covariance`."));
            }
            return History::new(history, past, &place.under("history")).map(Self::History);
        }
        let covariance = match (&tables.log_numbers_sd, &tables.covariance) {
            (None, None) => return Ok(Self::Nothing),
            (Some(_), Some(_)) => {
                let fault = place.error("covariance", "`log_numbers_sd` is given too");
                return Err(fault.remedy("Keep one of the two."));
            }
            (Some(source), None) => {
                let sd = past.at_age(source, place, "log_numbers_sd", 5.0)?;
                DMatrix::from_diagonal(&DVector::from_vec(sd).map(|sd| sd * sd))
            }
            (None, Some(file)) => read_covariance(file, past, place)
                .map_err(|error| place.locate("covariance", error))?,
        };
        checked(&covariance)
            .map(Self::Numbers)
            .map_err(|error| place.locate("covariance", error))
    }

    pub(crate) fn draw(&self, past: &Past, streams: Streams) -> Start {
        let (mut start, stream) = (
            Start::at_estimates(past),
            &mut streams.get(Purpose::Start, ""),
        );
        match self {
            Self::Nothing => {}
            Self::Sampled(_) if !streams.noise => {}
            Self::Sampled(draws) => start = draws.start(past, streams),
            Self::Fitted(errors) => errors.add_to(&mut start, past, stream),
            Self::Joint(joint) => {
                start = Start::of_drawn(joint.draw(past, past.fishing_row, stream))
            }
            Self::History(history) => history.rebuild(past, &mut start, stream),
            Self::Numbers(gaussian) => {
                let mut logs = vec![0.0; past.ages()];
                gaussian.add_to(&mut logs, stream);
                scale_by_logs(start.numbers.row_mut(past.unfished_years()), &logs);
            }
        }
        start
    }
}

fn read_covariance(file: &str, past: &Past, place: &Place) -> Result<DMatrix<f64>> {
    let (table, ages) = (
        place
            .settings()
            .files()
            .table(file, &TableOptions::default())?,
        past.ages(),
    );
    if (table.rows(), table.names().len()) != (ages, ages + 1) {
        let remedy = format!("Give a header, {ages} rows, and {ages} columns after one of ages.");
        return Err(place
            .error("covariance", "the matrix has the wrong size")
            .remedy(remedy));
    }

    for row in 0..ages {
        let age = past.first_age + row;
        if table.number(row, 0)? != Some(age as f64) {
            return Err(table.error(row, 0, format!("expected the age {age}")));
        }
    }
    square(&table)
}
