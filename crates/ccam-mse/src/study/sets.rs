//! Scores of weighted sets of operating models, and the ranks of the procedures.

use crate::results::{Better, Mark, Score, SetResults, StatisticSummary};
use crate::statistic::Outcome;
use crate::statistic::resample::Resampled;

/// The weighted mean of one statistic over operating models, as far as they have been added.
#[derive(Clone, Default)]
pub(super) struct WeightedMean {
    sum: Outcome,
    members: usize,
    passes: usize,
}

impl WeightedMean {
    pub(super) fn add(&mut self, member: &Outcome, weight: f64, pass: Option<Mark>) {
        let (sum, estimate) = (&mut self.sum.estimate, &member.estimate);
        sum.value += weight * estimate.value;
        sum.se += weight * estimate.se;
        sum.resamples.resize(estimate.resamples.len(), 0.0);
        for (sum, value) in sum.resamples.iter_mut().zip(&estimate.resamples) {
            *sum += weight * value;
        }
        self.sum.left_out += weight * member.left_out;
        self.members += 1;
        self.passes += usize::from(member.score(pass).passes == Some(true));
    }

    pub(super) fn score(mut self, pass: Option<Mark>) -> Score {
        if self.members > 1 {
            self.sum.estimate =
                Resampled::new(self.sum.estimate.value, self.sum.estimate.resamples);
        }
        self.sum.score(pass)
    }
}

/// A set of operating models.
#[derive(Clone)]
pub(super) struct Set {
    pub(super) name: String,
    /// The position and weight of each member.
    pub(super) members: Vec<(usize, f64)>,
}

/// A set's weighted means, by procedure and statistic.
pub(super) struct SetScores<'a> {
    set: &'a Set,
    statistics: &'a [StatisticSummary],
    means: Vec<Vec<WeightedMean>>,
}

impl<'a> SetScores<'a> {
    pub(super) fn new(set: &'a Set, procedures: usize, statistics: &'a [StatisticSummary]) -> Self {
        let means = vec![vec![WeightedMean::default(); statistics.len()]; procedures];
        Self {
            set,
            statistics,
            means,
        }
    }

    /// Adds the outcomes of the operating model at a position, if it is a member.
    pub(super) fn add(&mut self, model: usize, outcomes: &[Vec<Outcome>]) {
        let Some(&(_, weight)) = self.set.members.iter().find(|member| member.0 == model) else {
            return;
        };
        for (means, outcomes) in self.means.iter_mut().zip(outcomes) {
            for ((mean, outcome), statistic) in means.iter_mut().zip(outcomes).zip(self.statistics)
            {
                mean.add(outcome, weight, statistic.pass);
            }
        }
    }

    pub(super) fn results(self) -> SetResults {
        let of_statistic = |(mean, statistic): (WeightedMean, &StatisticSummary)| {
            let passes = statistic.pass.map(|_| mean.passes);
            (mean.score(statistic.pass), passes)
        };
        let of_procedure = |means: Vec<WeightedMean>| -> (Vec<_>, Vec<_>) {
            means
                .into_iter()
                .zip(self.statistics)
                .map(of_statistic)
                .unzip()
        };
        let (mut scores, passes): (Vec<_>, _) = self.means.into_iter().map(of_procedure).unzip();
        rank(&mut scores.iter_mut().collect::<Vec<_>>(), self.statistics);
        SetResults {
            name: self.set.name.clone(),
            members: self.set.members.clone(),
            scores,
            passes,
        }
    }
}

/// Ranks the procedures, each with its scores, on every statistic that has a better direction.
pub(super) fn rank(procedures: &mut [&mut Vec<Score>], statistics: &[StatisticSummary]) {
    for (position, statistic) in statistics.iter().enumerate() {
        let Some(better) = statistic.better else {
            continue;
        };
        let values: Vec<f64> = procedures
            .iter()
            .filter_map(|scores| scores[position].value)
            .collect();
        for score in procedures.iter_mut().map(|scores| &mut scores[position]) {
            let beats = |other: f64, own: f64| {
                if better == Better::Higher {
                    other > own
                } else {
                    other < own
                }
            };
            score.rank = score
                .value
                .map(|own| 1 + values.iter().filter(|&&other| beats(other, own)).count());
        }
    }
}
