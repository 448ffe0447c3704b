//! Symmetric banded matrices in tiles: the Cholesky factor, solves, and the inverse within the band.

use super::tile::{self, Column, EMPTY, SIDE, Tile};
use multiversion::multiversion;

/// Which tiles on and below the diagonal a matrix keeps: a band, and whole last rows, the border.
/// They lie column after column.
pub(super) struct Band {
    order: usize,
    /// Where each column of tiles starts, and where the last ends.
    starts: Vec<usize>,
    /// For each row of tiles, the first column that reaches it.
    first_columns: Vec<usize>,
    /// The first row of tiles of the border.
    border: usize,
}

impl Band {
    /// The narrowest band that holds each column `j` down to `last_rows[j]`, and the factor's fill.
    /// The `shared` rows that follow those columns are whole.
    pub(super) fn new(last_rows: &[usize], shared: usize) -> Self {
        let order = last_rows.len() + shared;
        let columns = order.div_ceil(SIDE);
        let border = if shared == 0 {
            columns
        } else {
            last_rows.len() / SIDE
        };
        let (mut starts, mut first_columns) = (vec![0], Vec::new());
        for (j, rows) in last_rows.chunks(SIDE).take(border).enumerate() {
            let reach = rows
                .iter()
                .fold(j, |reach, row| reach.max(row / SIDE))
                .min(border - 1);
            first_columns.resize(first_columns.len().max(reach + 1), j);
            starts.push(starts[j] + first_columns.len() - j + columns - border);
        }
        for j in border..columns {
            starts.push(starts[j] + columns - j);
        }
        first_columns.resize(columns, 0);
        Self {
            order,
            starts,
            first_columns,
            border,
        }
    }

    /// Where the tile of a row and column lies.
    #[inline(always)]
    fn tile(&self, row: usize, column: usize) -> usize {
        if row < self.border {
            self.starts[column] + row - column
        } else {
            self.starts[column + 1] + row - self.columns()
        }
    }

    /// The row of the tile that is so many `below` a column's diagonal.
    #[inline(always)]
    fn row(&self, column: usize, below: usize) -> usize {
        let from_end = self.starts[column + 1] - self.starts[column] - below;
        if from_end > self.columns() - self.border {
            column + below
        } else {
            self.columns() - from_end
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
        let tile = self.tile(row / SIDE, column / SIDE);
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

/// The reciprocal of each diagonal entry of L.
pub(super) fn inverse_diagonal(band: &Band, factor: &Factor) -> Vec<f64> {
    (0..band.order)
        .map(|i| factor.tiles[band.starts[i / SIDE]][i % SIDE][i % SIDE])
        .collect()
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
            let i = band.row(j, below);
            for k in band.first_columns[i].max(band.first_columns[j])..j {
                tile::subtract_product(
                    &mut entry,
                    &tiles[band.tile(i, k)],
                    &flipped[band.tile(j, k)],
                );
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
            tile::subtract_times(&mut part, &factor.tiles[band.tile(j, k)], solved);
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
            tile::subtract_times(&mut part, &column[below], &parts[band.row(j, below)]);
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
            let row = band.row(j, i);
            for (k, multiplier) in column.iter().enumerate().skip(1) {
                let known = if k <= i {
                    &inverse[band.tile(row, band.row(j, k))]
                } else {
                    &flipped[band.tile(band.row(j, k), row)]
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
    fn a_ragged_band_matches_dense_algebra_with_and_without_a_border() {
        [0, 1, 6].into_iter().for_each(check_against_dense);
    }

    fn check_against_dense(shared: usize) {
        let (own, order) = (23, 23 + shared);
        let last_rows: Vec<usize> = (0..own).map(|j| (j + 1 + j * 5 % 9).min(own - 1)).collect();
        let band = Band::new(&last_rows, shared);
        let (mut matrix, mut dense) = (band.zeros(), DMatrix::zeros(order, order));
        let entries = || {
            last_rows
                .iter()
                .enumerate()
                .flat_map(|(j, &last)| (j..=last).map(move |i| (i, j)))
                .chain((own..order).flat_map(|i| (0..=i).map(move |j| (i, j))))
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
