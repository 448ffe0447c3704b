//! The state and the parameters from which a replicate starts.

use crate::Place;
use crate::numeric::Gaussian;
use crate::past::fitted::{Values, estimates};
use crate::past::tables::TableSettings;
use crate::past::{Past, fbar};
use crate::random::Stream;
use ccam_data::{Result, TableOptions};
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
        let covariance = match (&tables.log_numbers_sd, &tables.covariance) {
            (None, None) => return Ok(Self::Nothing),
            (Some(_), Some(_)) => {
                let fault = place.error("covariance", "`log_numbers_sd` is given too");
                return Err(fault.remedy("Keep one of the two."));
            }
            (Some(source), None) => {
                let (year, name) = (past.last_year(), "log_numbers_sd");
                let ages = past.first_age..=past.first_age + past.ages() - 1;
                let table = source.at_age(place.settings(), &place.key(name))?;
                let sd = table.complete_on(year..=year, ages)?;
                let variance = |&sd: &f64| Ok(place.within(name, sd, 0.0..=5.0)?.powi(2));
                let variances = sd
                    .values()
                    .iter()
                    .map(variance)
                    .collect::<Result<Vec<f64>>>()?;
                DMatrix::from_diagonal(&DVector::from_vec(variances))
            }
            (None, Some(file)) => read_covariance(file, past, place)
                .map_err(|error| place.locate("covariance", error))?,
        };
        let gaussian = Gaussian::new(&covariance);
        let is_symmetric =
            (&covariance - covariance.transpose()).amax() <= 1e-4 * covariance.amax();
        // The margin allows for the rounding of a printed matrix.
        if !is_symmetric || gaussian.lowest_eigenvalue < -0.01 || covariance.diagonal().min() < 0.0
        {
            let fault = place.error("covariance", "the matrix is not a covariance");
            return Err(fault.remedy("It must be symmetric, with no negative eigenvalue."));
        }
        Ok(Self::Numbers(gaussian))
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
    let mut covariance = DMatrix::zeros(ages, ages);
    for row in 0..ages {
        let age = past.first_age + row;
        if table.number(row, 0)? != Some(age as f64) {
            return Err(table.error(row, 0, format!("expected the age {age}")));
        }
        for column in 1..=ages {
            let empty = || table.error(row, column, "the cell has no value");
            covariance[(row, column - 1)] = table.number(row, column)?.ok_or_else(empty)?;
        }
    }
    Ok(covariance)
}
