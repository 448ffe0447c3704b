//! The state and the parameters from which a replicate starts.

use super::history::History;
use crate::Place;
use crate::numeric::Gaussian;
use crate::past::fitted::{Values, estimates};
use crate::past::tables::TableSettings;
use crate::past::{Past, fbar};
use crate::random::Stream;
use ccam_data::{Error, Result, Table, TableOptions};
use ccam_fit::{Fit, Uncertainty};
use nalgebra::{DMatrix, DVector};

/// The distribution of the last assessed year.
#[derive(Debug, Clone)]
pub(crate) enum Uncertain {
    /// Every replicate starts at the estimates.
    Nothing,
    /// The log numbers, the log F states and the parameters of a fit.
    Fitted(Gaussian),
    /// The log numbers alone.
    Numbers(Gaussian),
    /// The recruitments and F of every year.
    History(History),
}

/// The last assessed year of one replicate.
#[derive(Debug, Clone)]
pub(crate) struct Start {
    /// Numbers on 1 January.
    pub(crate) numbers: Vec<f64>,
    /// Each fleet's F at age in the last year that was fished.
    pub(crate) f: Vec<Vec<f64>>,
    /// The Fbar of that.
    pub(crate) fbar: f64,
    /// Each fleet's future F at age, at an Fbar of 1.
    pub(crate) pattern: Vec<Vec<f64>>,
    /// The parameters of the fit, if there is one.
    pub(crate) parameters: Vec<f64>,
    /// The recruitments before that year, if they were drawn too.
    pub(crate) earlier_recruits: Option<Vec<f64>>,
}

impl Uncertain {
    /// An unconverged fit may have no covariance.
    pub(crate) fn of_fit(fit: &Fit) -> Result<Self> {
        match Uncertainty::new(fit) {
            Ok(joint) => Ok(Self::Fitted(Gaussian::new(&joint.last_year_covariance()))),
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

    pub(crate) fn draw(&self, past: &Past, fit: Option<&Fit>, stream: &mut Stream) -> Start {
        let last = past.years() - 1;
        let fished = last.saturating_sub(past.open_last_year.into());
        let mut start = Start {
            numbers: past.numbers.row(last).to_vec(),
            f: past.f_in(fished),
            fbar: f64::NAN,
            pattern: past.pattern.clone(),
            parameters: fit.map(estimates).unwrap_or_default(),
            earlier_recruits: None,
        };
        let mut log_n: Vec<f64> = start.numbers.iter().map(|n| n.ln()).collect();
        match (self, fit) {
            (Self::Fitted(gaussian), Some(fit)) => {
                let mut drawn = [&log_n, fit.log_f.row(last), &start.parameters].concat();
                gaussian.add_to(&mut drawn, stream);
                start.parameters = drawn.split_off(past.ages() + fit.log_f.ages());
                let log_f = drawn.split_off(past.ages());
                let values = Values::new(fit, &start.parameters);
                start.pattern = values.pattern(last, &log_f);
                if fished == last && fbar(&start.f, past.fbar_ages) > 0.0 {
                    start.f = values.f(last, &log_f);
                }
                log_n = drawn;
            }
            (Self::Numbers(gaussian), _) => gaussian.add_to(&mut log_n, stream),
            _ => {}
        }
        start.numbers = log_n.into_iter().map(f64::exp).collect();
        if let Self::History(history) = self {
            history.rebuild(past, &mut start, stream);
        }
        start.fbar = fbar(&start.f, past.fbar_ages);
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

/// The numbers of a table, after its first column of labels.
pub(super) fn square(table: &Table) -> Result<DMatrix<f64>> {
    let size = table.rows();
    if size == 0 || table.names().len() != size + 1 {
        return Err(Error::new("the matrix is not square")
            .remedy("Give a column of names, then a column for each row."));
    }
    let cell = |place: usize| {
        let (row, column) = (place / size, place % size + 1);
        table
            .number(row, column)?
            .ok_or_else(|| table.error(row, column, "the cell has no value"))
    };
    Ok(DMatrix::from_row_slice(
        size,
        size,
        &(0..size * size).map(cell).collect::<Result<Vec<f64>>>()?,
    ))
}

/// The distribution of a matrix that the user says is a covariance.
pub(super) fn checked(covariance: &DMatrix<f64>) -> Result<Gaussian> {
    let gaussian = Gaussian::new(covariance);
    let is_symmetric = (covariance - covariance.transpose()).amax() <= 1e-4 * covariance.amax();
    // The margin allows for the rounding of a printed matrix.
    if !is_symmetric || gaussian.lowest_eigenvalue < -0.01 || covariance.diagonal().min() < 0.0 {
        return Err(Error::new("the matrix is not a covariance")
            .remedy("It must be symmetric, with no negative eigenvalue."));
    }
    Ok(gaussian)
}
