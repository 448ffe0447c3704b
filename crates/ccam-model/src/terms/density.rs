//! The negative log density of a term, with all its constants.

use super::{Density, Member, Term};
use crate::Number;
use crate::curves::{Censored, HALF_LOG_TWO_PI};
use crate::years::Years;

impl<T: Number> Member<T> {
    /// The actual value less the predicted.
    pub fn residual(&self) -> T {
        self.actual - self.predicted
    }

    fn inverse_sd(&self) -> T {
        (-self.log_sd).exp()
    }

    fn normalising(&self) -> T {
        self.present * (self.log_sd + HALF_LOG_TWO_PI)
    }
}

impl<T: Number> Term<T> {
    pub(crate) fn nll(&self, years: &impl Years<Value = T>) -> T {
        match &self.density {
            Density::Normal(correlations) if correlations.is_empty() => {
                self.members.iter().map(normal).sum()
            }
            Density::Normal(correlations) => correlated_normal(&self.members, correlations),
            Density::Censored { half_width } => self
                .members
                .iter()
                .map(|member| censored(member, *half_width, years.dial()))
                .sum(),
        }
    }
}

fn normal<T: Number>(member: &Member<T>) -> T {
    let (residual, inverse_sd) = (member.residual(), member.inverse_sd());
    residual * residual * (inverse_sd * inverse_sd * (member.present * 0.5)) + member.normalising()
}

fn censored<T: Number>(member: &Member<T>, half_width: T, dial: T) -> T {
    // With the dial at 0 this is the normal with the same variance, which is smooth and convex.
    let softened = ((half_width * half_width * (1.0 / 3.0) + 1.0).ln() * -0.5).exp();
    let sharpness = member.inverse_sd() * (dial + softened * (T::from(1.0) - dial));
    let cost = (member.residual() * sharpness).shaped::<Censored>(half_width * dial);
    // A known catch has a density, which is per edge width; a censored one has a probability.
    member.present * (cost + half_width.through::<IsZero>() * member.log_sd)
}

struct IsZero;

impl crate::Curve for IsZero {
    fn at<D: num_dual::DualNum<Primitive = f64> + Copy>(x: D, _: f64) -> D {
        D::from(f64::from(u8::from(x.re() == 0.0)))
    }
}

/// The multivariate normal of the members that are present. An absent one is given no correlation
/// and no weight, which leaves exactly the density of the rest.
fn correlated_normal<T: Number>(members: &[Member<T>], correlations: &[Vec<T>]) -> T {
    // The correlation matrix is L D L'. Its inverse is U' D^-1 U, where U is the inverse of L.
    let (mut lower, mut inverse): (Vec<Vec<T>>, Vec<Vec<T>>) = (Vec::new(), Vec::new());
    let mut pivots: Vec<T> = Vec::new();
    for (i, member) in members.iter().enumerate() {
        let mut scaled: Vec<T> = Vec::new();
        for j in 0..i {
            scaled.push(
                correlations[i][j] * (member.present * members[j].present)
                    - inner(&scaled, &lower[j]),
            );
        }
        let row: Vec<T> = scaled
            .iter()
            .zip(&pivots)
            .map(|(&entry, &pivot)| entry / pivot)
            .collect();
        pivots.push(T::from(1.0) - inner(&scaled, &row));
        let inverse_row = (0..i).map(|j| -(j..i).map(|k| row[k] * inverse[k][j]).sum::<T>());
        inverse.push(inverse_row.chain([T::from(1.0)]).collect());
        lower.push(row);
    }
    let weights: Vec<T> = members
        .iter()
        .map(|member| member.present * member.inverse_sd())
        .collect();
    let mut parts = Vec::new();
    for (i, member) in members.iter().enumerate() {
        parts.push(member.normalising() + pivots[i].ln() * 0.5);
        for j in 0..=i {
            let precision: T = (i..members.len())
                .map(|k| inverse[k][i] / pivots[k] * inverse[k][j])
                .sum();
            let share = if i == j { 0.5 } else { 1.0 };
            parts.push(
                member.residual()
                    * members[j].residual()
                    * (precision * (weights[i] * share * weights[j])),
            );
        }
    }
    parts.into_iter().sum()
}

fn inner<T: Number>(a: &[T], b: &[T]) -> T {
    a.iter().zip(b).map(|(&a, &b)| a * b).sum()
}
