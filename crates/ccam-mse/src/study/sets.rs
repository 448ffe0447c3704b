//! Scores of weighted sets of operating models, and the ranks of the procedures.

use crate::results::{Better, Mark, ModelResults, Score, SetResults, StatisticSummary};

/// The weighted mean of scores. Their errors add, since the models share their random numbers.
pub(super) fn weighted(scores: &[(Score, f64)], pass: Option<Mark>) -> Score {
    let mean = |of: fn(&Score) -> Option<f64>| {
        scores
            .iter()
            .map(|(score, weight)| of(score).unwrap_or(f64::NAN) * weight)
            .sum()
    };
    Score::new(
        mean(|s| s.value),
        mean(|s| s.monte_carlo_se),
        mean(|s| Some(s.left_out)),
        pass,
    )
}

pub(super) fn set_results(
    name: &str,
    members: &[(usize, f64)],
    models: &[ModelResults],
    statistics: &[StatisticSummary],
) -> SetResults {
    let of_procedure = |procedure: usize| -> (Vec<Score>, Vec<Option<usize>>) {
        let of_statistic = |(statistic, summary): (usize, &StatisticSummary)| {
            let score = |&(model, weight): &(usize, f64)| {
                (models[model].scenarios[procedure].scores[statistic], weight)
            };
            let scores: Vec<_> = members.iter().map(score).collect();
            let passes = scores
                .iter()
                .filter(|(score, _)| score.passes == Some(true))
                .count();
            (
                weighted(&scores, summary.pass),
                summary.pass.map(|_| passes),
            )
        };
        statistics.iter().enumerate().map(of_statistic).unzip()
    };
    let (mut scores, passes): (Vec<_>, _) =
        (0..models[0].scenarios.len()).map(of_procedure).unzip();
    rank(&mut scores.iter_mut().collect::<Vec<_>>(), statistics);
    SetResults {
        name: name.to_owned(),
        members: members.to_vec(),
        scores,
        passes,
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
