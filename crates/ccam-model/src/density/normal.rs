//! The multivariate normal distribution.

use super::{Deviate, ErrorDensity};
use crate::curves::HALF_LOG_TWO_PI;
use crate::number::inner;
use crate::{Density, Member, Number};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

/// Normal errors with these correlations below the diagonal, row by row; independent if none.
pub(crate) struct Normal<T>(pub(crate) Vec<Vec<T>>);

impl<T> Normal<T> {
    pub(crate) const INDEPENDENT: Self = Self(Vec::new());
}

impl<T: Number> ErrorDensity<T> for Normal<T> {
    /// `r' Σ⁻¹ r / 2 + log det(2π Σ) / 2`
    ///
    /// The entries of `Σ⁻¹` are formed first, since they do not change with the states.
    fn nll(&self, members: &[Member<T>]) -> T {
        if self.0.is_empty() {
            return members.iter().map(independent_nll).sum();
        }
        let Decorrelation { inverse, pivots } = Decorrelation::new(members, &self.0);
        let weights: Vec<T> = members.iter().map(weight).collect();
        let mut parts = Vec::new();
        for (i, member) in members.iter().enumerate() {
            parts.push(normalising(member) + pivots[i].ln() * 0.5);
            for j in 0..=i {
                let precision: T = (i..members.len())
                    .map(|k| inverse[k][i] / pivots[k] * inverse[k][j])
                    .sum();
                let share = if i == j { 0.5 } else { 1.0 };
                let factor = precision * (weights[i] * share * weights[j]);
                parts.push(member.residual() * members[j].residual() * factor);
            }
        }
        parts.into_iter().sum()
    }

    fn draw(&self, members: &[Member<f64>], rng: &mut dyn Rng) -> Vec<f64>
    where
        T: Into<f64>,
    {
        let errors = correlated(&self.plain(), &standard_normals(members.len(), rng));
        about_predictions(members, errors)
    }

    fn residuals(&self, members: &[Member<f64>]) -> Vec<Deviate>
    where
        T: Into<f64>,
    {
        let (errors, _) = whitened(members, &self.plain());
        errors.into_iter().map(Deviate::exactly).collect()
    }

    fn published(&self) -> Option<Density<T>> {
        Some(Density::Normal(self.0.clone()))
    }
}

impl<T: Copy + Into<f64>> Normal<T> {
    pub(super) fn plain(&self) -> Vec<Vec<f64>> {
        let plain = |row: &Vec<T>| row.iter().map(|&entry| entry.into()).collect();
        self.0.iter().map(plain).collect()
    }
}

fn independent_nll<T: Number>(member: &Member<T>) -> T {
    let (residual, inverse_sd) = (member.residual(), member.inverse_sd());
    residual * residual * (inverse_sd * inverse_sd * (member.present * 0.5)) + normalising(member)
}

fn normalising<T: Number>(member: &Member<T>) -> T {
    member.present * (member.log_sd + HALF_LOG_TWO_PI)
}

fn weight<T: Number>(member: &Member<T>) -> T {
    member.present * member.inverse_sd()
}

/// `L⁻¹ r` and `log det L`, where `L L'` is the covariance of the members that are present.
pub(super) fn whitened<T: Number>(members: &[Member<T>], correlations: &[Vec<T>]) -> (Vec<T>, T) {
    let scaled: Vec<T> = members
        .iter()
        .map(|member| member.residual() * weight(member))
        .collect();
    let log_sds: T = members
        .iter()
        .map(|member| member.present * member.log_sd)
        .sum();
    if correlations.is_empty() {
        return (scaled, log_sds);
    }
    let Decorrelation { inverse, pivots } = Decorrelation::new(members, correlations);
    let log_roots: Vec<T> = pivots.iter().map(|pivot| pivot.ln() * 0.5).collect();
    let rows = inverse.iter().zip(&log_roots);
    let errors = rows.map(|(row, &log_root)| inner(row, &scaled) * (-log_root).exp());
    (
        errors.collect(),
        log_sds + log_roots.iter().copied().sum::<T>(),
    )
}

/// The correlation matrix as `L D L'`. An absent member is given no correlation, which leaves
/// exactly the distribution of the rest.
struct Decorrelation<T> {
    /// The rows of `L⁻¹`, up to its unit diagonal.
    inverse: Vec<Vec<T>>,
    /// The diagonal of `D`.
    pivots: Vec<T>,
}

impl<T: Number> Decorrelation<T> {
    fn new(members: &[Member<T>], correlations: &[Vec<T>]) -> Self {
        let (mut lower, mut inverse): (Vec<Vec<T>>, Vec<Vec<T>>) = (Vec::new(), Vec::new());
        let mut pivots: Vec<T> = Vec::new();
        for (i, member) in members.iter().enumerate() {
            let mut scaled: Vec<T> = Vec::new();
            for j in 0..i {
                let both = member.present * members[j].present;
                scaled.push(correlations[i][j] * both - inner(&scaled, &lower[j]));
            }
            let row: Vec<T> = (0..i).map(|j| scaled[j] / pivots[j]).collect();
            pivots.push(T::from(1.0) - inner(&scaled, &row));
            let inverse_row = (0..i).map(|j| -(j..i).map(|k| row[k] * inverse[k][j]).sum::<T>());
            inverse.push(inverse_row.chain([T::from(1.0)]).collect());
            lower.push(row);
        }
        Self { inverse, pivots }
    }
}

pub(crate) fn standard_normals(count: usize, rng: &mut (impl Rng + ?Sized)) -> Vec<f64> {
    (0..count).map(|_| rng.sample(StandardNormal)).collect()
}

/// `L z`, where `L L'` is the correlation matrix.
pub(crate) fn correlated(correlations: &[Vec<f64>], independent: &[f64]) -> Vec<f64> {
    if correlations.is_empty() {
        return independent.to_vec();
    }
    let mut factor: Vec<Vec<f64>> = Vec::new();
    for correlations in correlations {
        let mut row = Vec::new();
        for (j, correlation) in correlations.iter().enumerate() {
            row.push((correlation - inner(&row, &factor[j])) / factor[j][j]);
        }
        row.push((1.0 - inner(&row, &row)).max(f64::EPSILON).sqrt());
        factor.push(row);
    }
    factor.iter().map(|row| inner(row, independent)).collect()
}

/// Each member's prediction plus its SD times its error.
pub(super) fn about_predictions(members: &[Member<f64>], errors: Vec<f64>) -> Vec<f64> {
    let pairs = members.iter().zip(errors);
    pairs
        .map(|(member, error)| member.predicted + member.log_sd.exp() * error)
        .collect()
}
