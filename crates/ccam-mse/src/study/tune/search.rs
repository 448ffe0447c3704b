//! Finds where a simulated statistic meets its target.
//!
//! On common random numbers the statistic is a fixed function of the setting, but it may move in
//! steps, turn back, or be undefined in places. So the search keeps a bracket and needs no slope.

use ccam_data::Result;

/// The range is cut into this many parts if its ends lie on one side of the target.
const SCAN_PARTS: usize = 16;
/// A bracket narrower than this share of the range holds a step, not a root.
const NARROWEST: f64 = 1e-7;

/// A value of the setting and the statistic there, which is NaN if undefined.
pub(crate) type Trial = (f64, f64);

/// Every trial in rising order of the setting. They stop at the first that is within `tolerance`.
pub(super) fn search(
    mut statistic: impl FnMut(f64) -> Result<f64>,
    (low, high): (f64, f64),
    (target, tolerance): (f64, f64),
    whole_numbers: bool,
) -> Result<Vec<Trial>> {
    let narrowest = if whole_numbers {
        1.0
    } else {
        NARROWEST * (high - low)
    };
    // The ends, the middle, the quarters and so on.
    let mut parts: Vec<usize> = (0..=SCAN_PARTS).collect();
    parts.sort_by_key(|part| std::cmp::Reverse((part % SCAN_PARTS).trailing_zeros()));
    let mut scan = parts.into_iter().map(|part| match part {
        SCAN_PARTS => high,
        _ => low + (high - low) * part as f64 / SCAN_PARTS as f64,
    });
    let (mut trials, mut last_miss) = (Vec::<Trial>::new(), f64::INFINITY);
    loop {
        let straddles = |pair: &&[Trial]| (pair[0].1 - target) * (pair[1].1 - target) < 0.0;
        let bracket = trials
            .windows(2)
            .filter(straddles)
            .find(|pair| pair[1].0 - pair[0].0 > narrowest);
        let next = match bracket {
            Some(&[left, right]) => {
                let miss = (left.1 - target).abs().min((right.1 - target).abs());
                // Interpolation is quick on a smooth statistic; halving is sure on any.
                let share = match whole_numbers || miss > 0.5 * last_miss {
                    true => 0.5,
                    false => ((target - left.1) / (right.1 - left.1)).clamp(1e-3, 1.0 - 1e-3),
                };
                last_miss = miss;
                left.0 + share * (right.0 - left.0)
            }
            _ => match scan.next() {
                Some(next) => next,
                None => return Ok(trials),
            },
        };
        let next = if whole_numbers { next.round() } else { next };
        if let Err(place) = trials.binary_search_by(|trial| trial.0.total_cmp(&next)) {
            let value = statistic(next)?;
            trials.insert(place, (next, value));
            if (value - target).abs() <= tolerance {
                return Ok(trials);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn nearest(statistic: fn(f64) -> f64, target: f64, whole: bool) -> (Trial, usize) {
        let trials = search(|x| Ok(statistic(x)), (0.0, 10.0), (target, 1e-4), whole).unwrap();
        let defined = trials.iter().filter(|trial| !trial.1.is_nan());
        let best = defined.min_by(|a, b| (a.1 - target).abs().total_cmp(&(b.1 - target).abs()));
        (*best.unwrap(), trials.len())
    }

    #[test]
    fn solves_a_smooth_statistic_in_few_runs() {
        let ((x, _), runs) = nearest(|x| (-x / 3.0).exp(), 0.5, false);
        approx::assert_abs_diff_eq!(x, 3.0 * 2f64.ln(), epsilon = 1e-3);
        assert!(runs <= 12, "{runs}");
    }

    #[test]
    fn finds_a_target_between_ends_that_miss_it_or_are_undefined() {
        assert!((nearest(|x| x * (10.0 - x), 24.5, false).0.1 - 24.5).abs() <= 1e-4);
        assert!((nearest(|x| (x - 2.0).sqrt(), 1.5, false).0.0 - 4.25).abs() <= 1e-3);
    }

    #[test]
    fn ends_on_a_step_or_a_target_out_of_reach() {
        let ((_, value), runs) = nearest(f64::floor, 3.4, false);
        assert!(value == 3.0 && runs < 70, "{runs}");
        assert_eq!(nearest(|x| x, 11.0, false), ((10.0, 10.0), SCAN_PARTS + 1));
    }

    #[test]
    fn keeps_to_whole_numbers() {
        assert_eq!(nearest(|x| x * x, 49.0, true).0, (7.0, 49.0));
        assert_eq!(nearest(|x| x * x, 50.0, true).0, (7.0, 49.0));
    }
}
