//! Symmetric banded matrices in tiles: the Cholesky factor, solves, and the inverse within the band.

use super::aligned::Aligned;
use super::tile::{self, Column, EMPTY, Remainder, SIDE, Tile, Vectors, with_vectors};

/// Which tiles on and below the diagonal a matrix keeps: each row of tiles from its first that is
/// not zero. The factor has no others, so a few long rows cost little. They lie row after row.
pub(super) struct Band {
    order: usize,
    rows: Vec<Row>,
    /// For each column of tiles, the rows below the diagonal that reach it.
    below: Vec<Vec<Row>>,
}

#[derive(Clone, Copy)]
struct Row {
    number: usize,
    first_column: usize,
    /// Where its tile of a column lies, less the column.
    offset: usize,
}

impl Row {
    /// Its tiles from one column up to another.
    #[inline(always)]
    fn span(self, tiles: &[Tile], from: usize, to: usize) -> &[Tile] {
        &tiles[self.offset + from..self.offset + to]
    }

    #[inline(always)]
    fn diagonal(self) -> usize {
        self.offset + self.number
    }
}

impl Band {
    /// The least that holds each row `i` from `first_columns[i]` to the diagonal.
    pub(super) fn new(first_columns: &[usize]) -> Self {
        let (mut rows, mut below, mut count) = (Vec::new(), Vec::new(), 0);
        for (number, firsts) in first_columns.chunks(SIDE).enumerate() {
            let first_column = firsts.iter().fold(number, |least, j| least.min(j / SIDE));
            let row = Row {
                number,
                first_column,
                offset: count - first_column,
            };
            count = row.diagonal() + 1;
            rows.push(row);
            below.push(Vec::new());
            for column in &mut below[first_column..number] {
                column.push(row);
            }
        }
        Self {
            order: first_columns.len(),
            rows,
            below,
        }
    }

    /// The length of a vector, padded to whole tiles.
    pub(super) fn padded(&self) -> usize {
        self.rows.len() * SIDE
    }

    pub(super) fn zeros(&self) -> Aligned {
        Aligned::zeros(self.rows.last().map_or(0, |row| row.diagonal() + 1) * SIDE * SIDE)
    }

    pub(super) fn holds(&self, i: usize, j: usize) -> bool {
        self.rows[i.max(j) / SIDE].first_column <= i.min(j) / SIDE
    }

    /// Where an entry that it holds lies among the tiles' entries. Of a mirrored pair it is the lower one.
    pub(super) fn position(&self, i: usize, j: usize) -> usize {
        let (row, column) = (i.max(j), i.min(j));
        let tile = self.rows[row / SIDE].offset + column / SIDE;
        (tile * SIDE + column % SIDE) * SIDE + row % SIDE
    }
}

/// The factor L of a banded matrix L L'. Each diagonal tile is kept as minus its inverse, so that
/// every product is one that is subtracted.
#[derive(Clone)]
pub(super) struct Factor {
    tiles: Aligned,
    pub(super) log_determinant: f64,
}

impl Factor {
    pub(super) fn new(band: &Band) -> Self {
        Self {
            tiles: band.zeros(),
            log_determinant: 0.0,
        }
    }
}

/// The reciprocal of each diagonal entry of L.
pub(super) fn inverse_diagonal(band: &Band, factor: &Factor) -> Vec<f64> {
    (0..band.order)
        .map(|i| -factor.tiles[band.position(i, i)])
        .collect()
}

/// Factors `matrix` plus `ridge` on the diagonal, and says whether that is positive definite.
pub(super) fn factor(band: &Band, matrix: &[f64], ridge: f64, factor: &mut Factor) -> bool {
    with_vectors!(vectors => factor_with(vectors, band, tile::tiles(matrix), ridge, factor))
}

#[inline(always)]
fn factor_with(
    vectors: impl Vectors,
    band: &Band,
    matrix: &[Tile],
    ridge: f64,
    factor: &mut Factor,
) -> bool {
    let tiles = tile::tiles_mut(&mut factor.tiles);
    let (mut log_determinant, mut running_product) = (0.0, 1.0);
    for (&own, below) in band.rows.iter().zip(&band.below) {
        let j = own.number;
        let mut entry = eliminated(vectors, matrix, tiles, own, own);
        for (i, column) in entry.iter_mut().enumerate() {
            column[i] += if j * SIDE + i < band.order {
                ridge
            } else {
                1.0
            };
        }
        let Some((pivot, determinant)) = tile::minus_inverse_cholesky(&entry) else {
            return false;
        };
        tiles[own.diagonal()] = pivot;
        for &row in below {
            let entry = eliminated(vectors, matrix, tiles, row, own);
            let mut scaled = Remainder::of(&EMPTY);
            scaled.subtract_transposed(vectors, &entry, &tiles[own.diagonal()]);
            tiles[row.offset + j] = scaled.tile(vectors);
        }
        // One logarithm serves many tiles.
        running_product *= determinant;
        if !(1e-100..1e100).contains(&running_product) {
            log_determinant += std::mem::replace(&mut running_product, 1.0f64).ln();
        }
    }
    factor.log_determinant = log_determinant + running_product.ln();
    factor.log_determinant.is_finite()
}

/// `A_ij − Σ_k L_ik L_jk'`, over the columns `k` before `j`.
#[inline(always)]
fn eliminated(vectors: impl Vectors, matrix: &[Tile], tiles: &[Tile], i: Row, j: Row) -> Tile {
    let mut entry = Remainder::of(&matrix[i.offset + j.number]);
    let (from, to) = (i.first_column.max(j.first_column), j.number);
    for (a, b) in i.span(tiles, from, to).iter().zip(j.span(tiles, from, to)) {
        entry.subtract_transposed(vectors, a, b);
    }
    entry.tile(vectors)
}

/// Replaces the padded `vector` by the matrix's inverse times it.
pub(super) fn solve(band: &Band, factor: &Factor, vector: &mut [f64]) {
    solve_forward(band, factor, vector);
    solve_backward(band, factor, vector);
}

/// Replaces the padded `vector` by the inverse of L times it.
pub(super) fn solve_forward(band: &Band, factor: &Factor, vector: &mut [f64]) {
    let (tiles, parts) = (tile::tiles(&factor.tiles), vector.as_chunks_mut().0);
    with_vectors!(vectors => forward_with(vectors, band, tiles, parts))
}

#[inline(always)]
fn forward_with(vectors: impl Vectors, band: &Band, tiles: &[Tile], parts: &mut [Column]) {
    for row in &band.rows {
        let (from, j) = (row.first_column, row.number);
        let mut part = [parts[j], [0.0; SIDE]];
        for (tile, &solved) in row.span(tiles, from, j).iter().zip(&parts[from..j]) {
            vectors.subtract_times(&mut part, tile, solved);
        }
        parts[j] = vectors.minus_times(&tiles[row.diagonal()], vectors.add(part[0], part[1]));
    }
}

/// Replaces the padded `vector` by the inverse of L' times it.
pub(super) fn solve_backward(band: &Band, factor: &Factor, vector: &mut [f64]) {
    let (tiles, parts) = (tile::tiles(&factor.tiles), vector.as_chunks_mut().0);
    with_vectors!(vectors => backward_with(vectors, band, tiles, parts))
}

#[inline(always)]
fn backward_with(vectors: impl Vectors, band: &Band, tiles: &[Tile], parts: &mut [Column]) {
    for (own, below) in band.rows.iter().zip(&band.below).rev() {
        // Each column gathers the terms of one entry, which are added across at the end.
        let mut terms = EMPTY;
        for row in below.iter().rev() {
            for (terms, &column) in terms.iter_mut().zip(&tiles[row.offset + own.number]) {
                *terms = vectors.less(*terms, column, parts[row.number]);
            }
        }
        let [a, b, c, d] = vectors.transposed(&terms);
        let sums = vectors.add(vectors.add(a, b), vectors.add(c, d));
        parts[own.number] = vectors.minus_times(
            &vectors.transposed(&tiles[own.diagonal()]),
            vectors.add(sums, parts[own.number]),
        );
    }
}

/// Fills `inverse` with the entries of the matrix's inverse that lie in the band, by the backward
/// recursion of Takahashi, Fagan and Chen (1973). `flipped` is working space of the same size.
pub(super) fn invert(band: &Band, factor: &Factor, inverse: &mut [f64], flipped: &mut [f64]) {
    let (tiles, inverse, flipped) = (
        tile::tiles(&factor.tiles),
        tile::tiles_mut(inverse),
        tile::tiles_mut(flipped),
    );
    with_vectors!(vectors => invert_with(vectors, band, tiles, inverse, flipped))
}

/// `Z_ij = (δ_ij L_jj'⁻¹ − Σ_k Z_ik L_kj) L_jj⁻¹`, over the rows `k` below `j`.
#[inline(always)]
fn invert_with(
    vectors: impl Vectors,
    band: &Band,
    tiles: &[Tile],
    inverse: &mut [Tile],
    flipped: &mut [Tile],
) {
    for (own, below) in band.rows.iter().zip(&band.below).rev() {
        let (j, pivot) = (own.number, &tiles[own.diagonal()]);
        for (before, i) in (0..below.len() + 1)
            .rev()
            .zip(below.iter().rev().chain([own]))
        {
            let mut entry = Remainder::of(&EMPTY);
            let (earlier, later) = below.split_at(before);
            for k in earlier {
                entry.subtract(vectors, &inverse[i.offset + k.number], &tiles[k.offset + j]);
            }
            for k in later {
                entry.subtract(vectors, &flipped[k.offset + i.number], &tiles[k.offset + j]);
            }
            let mut entry = entry.tile(vectors);
            if before == 0 {
                for (column, own) in entry.iter_mut().zip(vectors.transposed(pivot)) {
                    *column = vectors.less(*column, own, [1.0; SIDE]);
                }
            }
            let mut scaled = Remainder::of(&EMPTY);
            scaled.subtract(vectors, &entry, pivot);
            let entry = scaled.tile(vectors);
            (inverse[i.offset + j], flipped[i.offset + j]) = (entry, vectors.transposed(&entry));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tile::Portable;
    use approx::assert_relative_eq;
    use nalgebra::{DMatrix, DVector};

    #[test]
    fn a_ragged_band_matches_dense_algebra_with_and_without_long_rows() {
        for whole_rows in [&[][..], &[28], &[13, 23, 24, 25, 26, 27, 28]] {
            check_against_dense(Portable, whole_rows);
            check_with_best_vectors(whole_rows);
        }
    }

    fn check_with_best_vectors(whole_rows: &[usize]) {
        with_vectors!(vectors => check_against_dense(vectors, whole_rows))
    }

    fn check_against_dense(vectors: impl Vectors, whole_rows: &[usize]) {
        let order: usize = 29;
        let mut firsts: Vec<usize> = (0..order)
            .map(|i| i.saturating_sub(1 + i * 5 % 9))
            .collect();
        whole_rows.iter().for_each(|&i| firsts[i] = 0);
        let band = Band::new(&firsts);
        let (mut matrix, mut dense) = (band.zeros(), DMatrix::zeros(order, order));
        let entries = || (0..order).flat_map(|i| (firsts[i]..=i).map(move |j| (i, j)));
        for (i, j) in entries() {
            let value = if i == j {
                9.0
            } else {
                ((i * 7 + j) as f64).sin()
            };
            matrix[band.position(i, j)] = value;
            (dense[(i, j)], dense[(j, i)]) = (value, value);
        }
        let mut cholesky = Factor::new(&band);
        let mut factors =
            |ridge| factor_with(vectors, &band, tile::tiles(&matrix), ridge, &mut cholesky);
        assert!(!factors(-9.0));
        assert!(factors(0.0));
        assert_relative_eq!(
            cholesky.log_determinant,
            dense.determinant().ln(),
            epsilon = 1e-12
        );

        let (tiles, dense_inverse) = (tile::tiles(&cholesky.tiles), dense.try_inverse().unwrap());
        let (mut inverse, mut flipped) = (band.zeros(), band.zeros());
        invert_with(
            vectors,
            &band,
            tiles,
            tile::tiles_mut(&mut inverse),
            tile::tiles_mut(&mut flipped),
        );
        for (i, j) in entries() {
            assert_relative_eq!(
                inverse[band.position(i, j)],
                dense_inverse[(i, j)],
                epsilon = 1e-14
            );
        }
        let right = DVector::from_fn(order, |i, _| i as f64);
        let mut solution = right.as_slice().to_vec();
        solution.resize(band.padded(), 0.0);
        forward_with(vectors, &band, tiles, solution.as_chunks_mut().0);
        backward_with(vectors, &band, tiles, solution.as_chunks_mut().0);
        assert_relative_eq!(
            solution[..order],
            (dense_inverse * right).as_slice(),
            epsilon = 1e-13
        );
    }
}
