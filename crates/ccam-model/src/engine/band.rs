//! Symmetric banded matrices in tiles: the Cholesky factor, solves, and the inverse within the band.

use super::tile::{self, Column, EMPTY, SIDE, Tile};
use multiversion::multiversion;

/// Which tiles on and below the diagonal a matrix keeps. They lie column after column.
pub(super) struct Band {
    order: usize,
    /// Where each column of tiles starts, and where the last ends.
    starts: Vec<usize>,
    /// For each row of tiles, the first column that reaches it.
    first_columns: Vec<usize>,
}

impl Band {
    /// The narrowest band that holds each column `j` down to `last_rows[j]`, and the factor's fill.
    pub(super) fn new(last_rows: &[usize]) -> Self {
        let (mut starts, mut first_columns) = (vec![0], Vec::new());
        for (j, rows) in last_rows.chunks(SIDE).enumerate() {
            let reach = rows.iter().fold(j, |reach, row| reach.max(row / SIDE));
            first_columns.resize(first_columns.len().max(reach + 1), j);
            starts.push(starts[j] + first_columns.len() - j);
        }
        Self {
            order: last_rows.len(),
            starts,
            first_columns,
        }
    }

    /// The length of a vector, padded to whole tiles.
    pub(super) fn padded(&self) -> usize {
        self.columns() * SIDE
    }

    fn columns(&self) -> usize {
        self.first_columns.len()
    }

    pub(super) fn zeros(&self) -> Vec<Tile> {
        vec![EMPTY; self.starts[self.columns()]]
    }

    /// Where an entry lies among the flattened tiles. Of a mirrored pair it is the lower one.
    pub(super) fn position(&self, i: usize, j: usize) -> usize {
        let (row, column) = (i.max(j), i.min(j));
        let tile = self.starts[column / SIDE] + row / SIDE - column / SIDE;
        (tile * SIDE + column % SIDE) * SIDE + row % SIDE
    }
}

/// The factor L of a banded matrix L L'. Diagonal tiles are kept inverted.
#[derive(Clone)]
pub(super) struct Factor {
    tiles: Vec<Tile>,
    /// The transpose of each tile, so that every product runs down columns.
    flipped: Vec<Tile>,
    pub(super) log_determinant: f64,
}

impl Factor {
    pub(super) fn new(band: &Band) -> Self {
        Self {
            tiles: band.zeros(),
            flipped: band.zeros(),
            log_determinant: 0.0,
        }
    }
}

/// Factors `matrix` plus `ridge` on the diagonal, and says whether that is positive definite.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn factor(band: &Band, matrix: &[Tile], ridge: f64, factor: &mut Factor) -> bool {
    let Factor { tiles, flipped, .. } = factor;
    let (mut log_determinant, mut running_product) = (0.0, 1.0);
    for j in 0..band.columns() {
        let start = band.starts[j];
        let mut pivot = EMPTY;
        for below in 0..band.starts[j + 1] - start {
            let mut entry = matrix[start + below];
            for k in band.first_columns[j + below]..j {
                let level = band.starts[k] + j - k;
                tile::subtract_product(&mut entry, &tiles[level + below], &flipped[level]);
            }
            if below == 0 {
                for (i, column) in entry.iter_mut().enumerate() {
                    column[i] += if j * SIDE + i < band.order {
                        ridge
                    } else {
                        1.0
                    };
                }
                let Some((inverse, determinant)) = tile::inverse_cholesky(&entry) else {
                    return false;
                };
                (entry, pivot) = (inverse, tile::transposed(&inverse));
                // One logarithm serves many tiles.
                running_product *= determinant;
                if !(1e-100..1e100).contains(&running_product) {
                    log_determinant += std::mem::replace(&mut running_product, 1.0f64).ln();
                }
            } else {
                entry = tile::product(&entry, &pivot);
            }
            (tiles[start + below], flipped[start + below]) = (entry, tile::transposed(&entry));
        }
    }
    factor.log_determinant = log_determinant + running_product.ln();
    factor.log_determinant.is_finite()
}

/// Replaces the padded `vector` by the matrix's inverse times it.
pub(super) fn solve(band: &Band, factor: &Factor, vector: &mut [f64]) {
    solve_forward(band, factor, vector);
    solve_backward(band, factor, vector);
}

/// Replaces the padded `vector` by the inverse of L times it.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn solve_forward(band: &Band, factor: &Factor, vector: &mut [f64]) {
    let parts: &mut [Column] = vector.as_chunks_mut().0;
    for j in 0..band.columns() {
        let mut part = parts[j];
        let first = band.first_columns[j];
        for (k, solved) in (first..j).zip(&parts[first..j]) {
            tile::subtract_times(&mut part, &factor.tiles[band.starts[k] + j - k], solved);
        }
        parts[j] = tile::times(&factor.tiles[band.starts[j]], &part);
    }
}

/// Replaces the padded `vector` by the inverse of L' times it.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn solve_backward(band: &Band, factor: &Factor, vector: &mut [f64]) {
    let parts: &mut [Column] = vector.as_chunks_mut().0;
    for j in (0..band.columns()).rev() {
        let column = &factor.flipped[band.starts[j]..band.starts[j + 1]];
        let mut part = parts[j];
        for below in (1..column.len()).rev() {
            tile::subtract_times(&mut part, &column[below], &parts[j + below]);
        }
        parts[j] = tile::times(&column[0], &part);
    }
}

/// Fills `inverse` with the entries of the matrix's inverse that lie in the band, by the backward
/// recursion of Takahashi, Fagan and Chen (1973). `flipped` is working space of the same size.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn invert(band: &Band, factor: &Factor, inverse: &mut [Tile], flipped: &mut [Tile]) {
    for j in (0..band.columns()).rev() {
        let (start, end) = (band.starts[j], band.starts[j + 1]);
        let column = &factor.tiles[start..end];
        for i in (0..column.len()).rev() {
            let mut entry = if i == 0 { factor.flipped[start] } else { EMPTY };
            let row_start = band.starts[j + i];
            for (k, multiplier) in column.iter().enumerate().skip(1) {
                let known = if k <= i {
                    &inverse[band.starts[j + k] + i - k]
                } else {
                    &flipped[row_start + k - i]
                };
                tile::subtract_product(&mut entry, known, multiplier);
            }
            let entry = tile::product(&entry, &column[0]);
            (inverse[start + i], flipped[start + i]) = (entry, tile::transposed(&entry));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;
    use nalgebra::{DMatrix, DVector};

    #[test]
    fn a_ragged_band_matches_dense_algebra() {
        let order = 23;
        let last_rows: Vec<usize> = (0..order)
            .map(|j| (j + 1 + j * 5 % 9).min(order - 1))
            .collect();
        let band = Band::new(&last_rows);
        let (mut matrix, mut dense) = (band.zeros(), DMatrix::zeros(order, order));
        let entries = || {
            last_rows
                .iter()
                .enumerate()
                .flat_map(|(j, &last)| (j..=last).map(move |i| (i, j)))
        };
        for (i, j) in entries() {
            let value = if i == j {
                9.0
            } else {
                ((i * 7 + j) as f64).sin()
            };
            matrix.as_flattened_mut().as_flattened_mut()[band.position(i, j)] = value;
            (dense[(i, j)], dense[(j, i)]) = (value, value);
        }
        let mut cholesky = Factor::new(&band);
        assert!(!factor(&band, &matrix, -9.0, &mut cholesky));
        assert!(factor(&band, &matrix, 0.0, &mut cholesky));
        assert_relative_eq!(
            cholesky.log_determinant,
            dense.determinant().ln(),
            epsilon = 1e-12
        );

        let dense_inverse = dense.try_inverse().unwrap();
        let mut inverse = band.zeros();
        invert(&band, &cholesky, &mut inverse, &mut band.zeros());
        for (i, j) in entries() {
            assert_relative_eq!(
                inverse.as_flattened().as_flattened()[band.position(i, j)],
                dense_inverse[(i, j)],
                epsilon = 1e-14
            );
        }
        let right = DVector::from_fn(order, |i, _| i as f64);
        let mut solution = right.as_slice().to_vec();
        solution.resize(band.padded(), 0.0);
        solve(&band, &cholesky, &mut solution);
        assert_relative_eq!(
            solution[..order],
            (dense_inverse * right).as_slice(),
            epsilon = 1e-13
        );
    }
}
