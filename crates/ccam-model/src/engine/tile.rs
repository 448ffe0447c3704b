//! Arithmetic on 4 by 4 tiles, small enough to stay in vector registers.

pub(super) const SIDE: usize = 4;

pub(super) type Column = [f64; SIDE];

/// A square tile, column by column.
pub(super) type Tile = [Column; SIDE];

pub(super) const EMPTY: Tile = [[0.0; SIDE]; SIDE];

/// `a * x`
#[inline(always)]
pub(super) fn times(a: &Tile, x: &Column) -> Column {
    let mut product = [0.0; SIDE];
    for i in 0..SIDE {
        product[i] = (a[0][i] * x[0] + a[1][i] * x[1]) + (a[2][i] * x[2] + a[3][i] * x[3]);
    }
    product
}

/// `total -= a * x`
#[inline(always)]
pub(super) fn subtract_times(total: &mut Column, a: &Tile, x: &Column) {
    let product = times(a, x);
    for i in 0..SIDE {
        total[i] -= product[i];
    }
}

/// `a * b`
#[inline(always)]
pub(super) fn product(a: &Tile, b: &Tile) -> Tile {
    [
        times(a, &b[0]),
        times(a, &b[1]),
        times(a, &b[2]),
        times(a, &b[3]),
    ]
}

/// `total -= a * b`
#[inline(always)]
pub(super) fn subtract_product(total: &mut Tile, a: &Tile, b: &Tile) {
    for j in 0..SIDE {
        subtract_times(&mut total[j], a, &b[j]);
    }
}

#[inline(always)]
pub(super) fn transposed(a: &Tile) -> Tile {
    let mut flipped = EMPTY;
    for (j, column) in a.iter().enumerate() {
        for (i, &value) in column.iter().enumerate() {
            flipped[i][j] = value;
        }
    }
    flipped
}

/// For a symmetric tile given by its lower triangle, the inverse of its Cholesky factor and its
/// determinant; `None` unless it is positive definite.
#[inline(always)]
pub(super) fn inverse_cholesky(tile: &Tile) -> Option<(Tile, f64)> {
    let mut a = *tile;
    let mut inverse = EMPTY;
    let mut scales = [0.0; SIDE];
    for j in 0..SIDE {
        inverse[j][j] = 1.0;
        scales[j] = 1.0 / a[j][j];
        for i in j + 1..SIDE {
            let pivots = a[j];
            let multiplier = pivots[i] * scales[j];
            for (column, pivot) in a[j + 1..i + 1].iter_mut().zip(&pivots[j + 1..]) {
                column[i] -= multiplier * pivot;
            }
            for column in &mut inverse[..=j] {
                column[i] -= multiplier * column[j];
            }
        }
    }
    // Square roots come last, off the chain of dependent divisions.
    for column in &mut inverse {
        for i in 0..SIDE {
            column[i] *= scales[i].sqrt();
        }
    }
    let determinant = (a[0][0] * a[1][1]) * (a[2][2] * a[3][3]);
    (scales.iter().all(|&scale| scale > 0.0) && determinant.is_normal())
        .then_some((inverse, determinant))
}
