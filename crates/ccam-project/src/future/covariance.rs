//! Covariance matrices that the user gives.

use crate::numeric::Gaussian;
use ccam_data::{Error, Result, Table};
use nalgebra::DMatrix;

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
