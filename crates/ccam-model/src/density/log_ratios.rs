//! The additive logistic normal distribution of proportions, with a lognormal sum.

use super::normal::Normal;
use super::{Deviate, ErrorDensity};
use crate::{Member, Number};
use rand::Rng;

/// The members are logs, all present or all absent. Each but the last has the SD of its ratio to
/// the last, and the last has that of their sum (Aitchison 1982; Albertsen and others 2017).
pub(crate) struct LogRatios<T>(pub(crate) Normal<T>);

/// The comparisons of the ratios, and that of the sum.
fn split<T: Number>(members: &[Member<T>]) -> (Vec<Member<T>>, [Member<T>; 1]) {
    let last = &members[members.len() - 1];
    let ratios = members[..members.len() - 1].iter().map(|member| Member {
        actual: member.actual - last.actual,
        predicted: member.predicted - last.predicted,
        ..member.clone()
    });
    let sum = Member {
        actual: members
            .iter()
            .map(|member| member.actual.exp())
            .sum::<T>()
            .ln(),
        predicted: members
            .iter()
            .map(|member| member.predicted.exp())
            .sum::<T>()
            .ln(),
        ..last.clone()
    };
    (ratios.collect(), [sum])
}

impl<T: Number> ErrorDensity<T> for LogRatios<T> {
    /// The change of variables from the logs has a Jacobian of 1.
    fn nll(&self, members: &[Member<T>]) -> T {
        let (ratios, sum) = split(members);
        self.0.nll(&ratios) + Normal::INDEPENDENT.nll(&sum)
    }

    fn draw(&self, members: &[Member<f64>], rng: &mut dyn Rng) -> Vec<f64>
    where
        T: Into<f64>,
    {
        let (ratios, sum) = split(members);
        let logs = [self.0.draw(&ratios, rng), vec![0.0]].concat();
        let log_sum = Normal::<f64>::INDEPENDENT.draw(&sum, rng)[0];
        let log_last = log_sum - logs.iter().map(|log| log.exp()).sum::<f64>().ln();
        logs.iter().map(|log| log + log_last).collect()
    }

    fn residuals(&self, members: &[Member<f64>]) -> Vec<Deviate>
    where
        T: Into<f64>,
    {
        let (ratios, sum) = split(members);
        [
            self.0.residuals(&ratios),
            Normal::<f64>::INDEPENDENT.residuals(&sum),
        ]
        .concat()
    }
}
