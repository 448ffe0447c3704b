//! Arithmetic on 4 by 4 tiles, small enough to stay in vector registers.

pub(super) const SIDE: usize = 4;

pub(super) type Column = [f64; SIDE];

/// A square tile, column by column.
pub(super) type Tile = [Column; SIDE];

pub(super) const EMPTY: Tile = [[0.0; SIDE]; SIDE];

/// Entries as tiles.
pub(super) fn tiles(entries: &[f64]) -> &[Tile] {
    entries.as_chunks().0.as_chunks().0
}

pub(super) fn tiles_mut(entries: &mut [f64]) -> &mut [Tile] {
    entries.as_chunks_mut().0.as_chunks_mut().0
}

/// Runs a block with `$vectors` as the best [`Vectors`] that this processor has.
macro_rules! with_vectors {
    ($vectors:ident => $work:expr) => {{
        #[cfg(target_arch = "x86_64")]
        if let Some($vectors) = pulp::x86::V3::try_new() {
            return $vectors.vectorize(
                #[inline(always)]
                || $work,
            );
        }
        let $vectors = $crate::engine::tile::Portable;
        $work
    }};
}
pub(super) use with_vectors;

/// Arithmetic on whole columns. It is spelt out because the compiler's own vectoriser loses its way in tiles.
pub(super) trait Vectors: Copy {
    fn add(self, a: Column, b: Column) -> Column;

    /// `total − a b`, entry by entry.
    fn less(self, total: Column, a: Column, b: Column) -> Column;

    fn transposed(self, a: &Tile) -> Tile;

    /// `total − a x`, in two halves that do not wait for each other.
    #[inline(always)]
    fn subtract_times(self, total: &mut [Column; 2], a: &Tile, x: Column) {
        for k in 0..SIDE {
            total[k % 2] = self.less(total[k % 2], a[k], [x[k]; SIDE]);
        }
    }

    /// `−a x`
    #[inline(always)]
    fn minus_times(self, a: &Tile, x: Column) -> Column {
        let mut halves = [[0.0; SIDE]; 2];
        self.subtract_times(&mut halves, a, x);
        self.add(halves[0], halves[1])
    }
}

/// A tile from which products are being subtracted.
pub(super) struct Remainder([[Column; 2]; SIDE]);

impl Remainder {
    #[inline(always)]
    pub(super) fn of(tile: &Tile) -> Self {
        let none = [0.0; SIDE];
        Self([
            [tile[0], none],
            [tile[1], none],
            [tile[2], none],
            [tile[3], none],
        ])
    }

    /// Subtracts `a b`.
    #[inline(always)]
    pub(super) fn subtract(&mut self, vectors: impl Vectors, a: &Tile, b: &Tile) {
        for (total, &column) in self.0.iter_mut().zip(b) {
            vectors.subtract_times(total, a, column);
        }
    }

    /// Subtracts `a b'`.
    #[inline(always)]
    pub(super) fn subtract_transposed(&mut self, vectors: impl Vectors, a: &Tile, b: &Tile) {
        for (j, total) in self.0.iter_mut().enumerate() {
            vectors.subtract_times(total, a, [b[0][j], b[1][j], b[2][j], b[3][j]]);
        }
    }

    #[inline(always)]
    pub(super) fn tile(&self, vectors: impl Vectors) -> Tile {
        let mut tile = EMPTY;
        for (column, halves) in tile.iter_mut().zip(&self.0) {
            *column = vectors.add(halves[0], halves[1]);
        }
        tile
    }
}

/// For any processor.
#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Vectors for Portable {
    #[inline(always)]
    fn add(self, a: Column, b: Column) -> Column {
        std::array::from_fn(|i| a[i] + b[i])
    }

    #[inline(always)]
    fn less(self, total: Column, a: Column, b: Column) -> Column {
        // Without the instruction, a fused product would be a slow call.
        if cfg!(target_arch = "aarch64") {
            std::array::from_fn(|i| (-a[i]).mul_add(b[i], total[i]))
        } else {
            std::array::from_fn(|i| total[i] - a[i] * b[i])
        }
    }

    #[inline(always)]
    fn transposed(self, a: &Tile) -> Tile {
        std::array::from_fn(|j| std::array::from_fn(|i| a[i][j]))
    }
}

/// AVX2, with fused products.
#[cfg(target_arch = "x86_64")]
impl Vectors for pulp::x86::V3 {
    #[inline(always)]
    fn add(self, a: Column, b: Column) -> Column {
        pulp::cast(self.add_f64x4(pulp::cast(a), pulp::cast(b)))
    }

    #[inline(always)]
    fn less(self, total: Column, a: Column, b: Column) -> Column {
        pulp::cast(self.negate_mul_add_f64x4(pulp::cast(a), pulp::cast(b), pulp::cast(total)))
    }

    #[inline(always)]
    fn transposed(self, a: &Tile) -> Tile {
        let ([a, b, c, d], avx) = (pulp::cast(*a), self.avx);
        let even = (avx._mm256_unpacklo_pd(a, b), avx._mm256_unpacklo_pd(c, d));
        let odd = (avx._mm256_unpackhi_pd(a, b), avx._mm256_unpackhi_pd(c, d));
        pulp::cast([
            avx._mm256_permute2f128_pd::<0x20>(even.0, even.1),
            avx._mm256_permute2f128_pd::<0x20>(odd.0, odd.1),
            avx._mm256_permute2f128_pd::<0x31>(even.0, even.1),
            avx._mm256_permute2f128_pd::<0x31>(odd.0, odd.1),
        ])
    }
}

/// For a symmetric tile given by its lower triangle, minus the inverse of its Cholesky factor, and
/// its determinant; `None` unless it is positive definite.
#[inline(always)]
pub(super) fn minus_inverse_cholesky(tile: &Tile) -> Option<(Tile, f64)> {
    let [
        [a00, a10, a20, a30],
        [_, a11, a21, a31],
        [_, _, a22, a32],
        [_, _, _, a33],
    ] = *tile;
    // Elimination gives L D L' with a unit L. Square roots come last, off the chain of divisions.
    let r0 = 1.0 / a00;
    let (l10, l20, l30) = (a10 * r0, a20 * r0, a30 * r0);
    let (a11, a21, a31) = (a11 - l10 * a10, a21 - l20 * a10, a31 - l30 * a10);
    let r1 = 1.0 / a11;
    let (l21, l31) = (a21 * r1, a31 * r1);
    let (a22, a32) = (a22 - l20 * a20 - l21 * a21, a32 - l30 * a20 - l31 * a21);
    let r2 = 1.0 / a22;
    let l32 = a32 * r2;
    let a33 = a33 - l30 * a30 - l31 * a31 - l32 * a32;
    let r3 = 1.0 / a33;
    let (s0, s1, s2, s3) = (r0.sqrt(), r1.sqrt(), r2.sqrt(), r3.sqrt());
    let (m20, m31) = (l20 - l21 * l10, l31 - l32 * l21);
    let m30 = l30 - l31 * l10 - l32 * m20;
    let inverse = [
        [-s0, l10 * s1, m20 * s2, m30 * s3],
        [0.0, -s1, l21 * s2, m31 * s3],
        [0.0, 0.0, -s2, l32 * s3],
        [0.0, 0.0, 0.0, -s3],
    ];
    let determinant = (a00 * a11) * (a22 * a33);
    (r0 > 0.0 && r1 > 0.0 && r2 > 0.0 && r3 > 0.0 && determinant.is_normal())
        .then_some((inverse, determinant))
}
