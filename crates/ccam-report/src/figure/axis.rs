//! An axis: its label, range and ticks.

use super::text;
use crate::format;

/// Values beyond this size are drawn at it, so that ranges stay finite.
const LARGEST: f64 = 1e100;

const MOST_TICKS: f64 = 12.0;

/// The ends of an axis, and its ticks.
#[derive(Debug, PartialEq)]
pub(super) struct Scale {
    pub(super) range: (f64, f64),
    pub(super) ticks: Vec<f64>,
    pub(super) labels: Vec<String>,
}

/// One axis of a panel.
#[derive(Debug, Clone)]
pub(crate) struct Axis {
    pub(super) label: String,
    ticks: Ticks,
    /// Values that the range covers whatever the data.
    pub(super) covers: Vec<f64>,
    /// Whether zero is the very end of the axis, with no margin before it.
    is_from_zero: bool,
    /// The range ends here at the latest, and larger values are drawn at the edge.
    cap: f64,
    /// The margin beyond the data, as a share of their range.
    margin: f64,
}

#[derive(Debug, Clone, PartialEq)]
enum Ticks {
    Numbers,
    Whole,
    /// A name at each of 0, 1, 2 and so on.
    Names(Vec<String>),
}

impl Axis {
    /// An axis that spans its data.
    pub(crate) fn new(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            ticks: Ticks::Numbers,
            covers: Vec::new(),
            is_from_zero: false,
            cap: LARGEST,
            margin: 0.04,
        }
    }

    pub(crate) fn from_zero(label: impl Into<String>) -> Self {
        Self {
            is_from_zero: true,
            ..Self::new(label).covering([0.0])
        }
    }

    /// An axis from 0 to 1.
    pub(crate) fn share(label: impl Into<String>) -> Self {
        Self::from_zero(label).covering([1.0])
    }

    /// An axis of whole numbers, with no thousands separators.
    pub(crate) fn whole(label: impl Into<String>) -> Self {
        Self {
            ticks: Ticks::Whole,
            ..Self::new(label)
        }
    }

    pub(crate) fn years() -> Self {
        Self::whole("Year").margin(0.02)
    }

    /// An axis with a name at each of 0, 1, 2 and so on.
    pub(crate) fn names(label: impl Into<String>, names: Vec<String>) -> Self {
        Self {
            covers: vec![-0.5, names.len() as f64 - 0.5],
            ticks: Ticks::Names(names),
            ..Self::new(label).margin(0.0)
        }
    }

    pub(crate) fn covering(mut self, values: impl IntoIterator<Item = f64>) -> Self {
        self.covers.extend(values);
        self
    }

    /// Stops the axis at `cap`, so that a very wide interval cannot flatten the estimates.
    pub(crate) fn capped(mut self, cap: f64) -> Self {
        if cap > 0.0 {
            self.cap = cap.min(LARGEST);
        }
        self
    }

    pub(crate) fn margin(mut self, margin: f64) -> Self {
        self.margin = margin;
        self
    }

    /// The scale for these data along `length` pixels, with `room` for each label.
    pub(super) fn scale(&self, data: [f64; 2], length: f64, room: fn(&str) -> f64) -> Scale {
        let range = self.range(data.into_iter());
        let (ticks, labels) = self.ticks(range, length, room);
        Scale {
            range,
            ticks,
            labels,
        }
    }

    fn range(&self, data: impl Iterator<Item = f64>) -> (f64, f64) {
        let values = data.chain(self.covers.iter().copied());
        let (low, high) = span(values).unwrap_or((0.0, 1.0));
        let (low, high) = (low.clamp(-LARGEST, self.cap), high.clamp(-LARGEST, LARGEST));
        let margin = if high.min(self.cap) - low > 1e-9 * high.abs().min(self.cap) + 1e-100 {
            self.margin * (high.min(self.cap) - low)
        } else if self.ticks == Ticks::Whole || high.abs() < 1e-100 {
            1.0
        } else {
            0.1 * high.abs().min(self.cap)
        };
        let starts_at_zero = low == 0.0 && self.is_from_zero;
        let start = if starts_at_zero { 0.0 } else { low - margin };
        (
            start,
            if high > self.cap {
                self.cap
            } else {
                high + margin
            },
        )
    }

    /// The closest round ticks that leave each label its `room` along `length` pixels.
    fn ticks(
        &self,
        (low, high): (f64, f64),
        length: f64,
        room: fn(&str) -> f64,
    ) -> (Vec<f64>, Vec<String>) {
        if let Ticks::Names(names) = &self.ticks {
            let positions = (0..names.len()).map(|position| position as f64);
            let labels = names.iter().map(|name| text::shortened(name, 190.0));
            return (positions.collect(), labels.collect());
        }
        let least = ((high - low) / MOST_TICKS).max(f64::from(self.ticks == Ticks::Whole));
        let power = 10_f64.powf(least.log10().floor());
        let steps = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0].map(|step| step * power);
        let mut best = (Vec::new(), Vec::new());
        for step in steps.into_iter().filter(|&step| step >= least) {
            let ticks = self.ticks_at(step, (low, high));
            // One tick gives no scale, so crowding is the lesser fault.
            if ticks.0.len() < 2 && !best.0.is_empty() {
                break;
            }
            best = ticks;
            if best
                .1
                .iter()
                .all(|label| room(label) <= length * step / (high - low))
            {
                break;
            }
        }
        best
    }

    fn ticks_at(&self, step: f64, (low, high): (f64, f64)) -> (Vec<f64>, Vec<String>) {
        let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
        let size = high.abs().max(low.abs());
        let label = |value: f64| match self.ticks {
            Ticks::Whole => format!("{value}"),
            _ if value == 0.0 => "0".to_owned(),
            _ if (1e-4..1e8).contains(&size) => format::fixed(value, decimals),
            _ => {
                let scientific = format!("{value:.6e}");
                let (digits, power) = scientific.split_once('e').unwrap_or_default();
                format!(
                    "{}e{power}",
                    digits.trim_end_matches('0').trim_end_matches('.')
                )
            }
        };
        let multiples = (low / step).ceil() as i64..=(high / step).floor() as i64;
        let values = multiples.map(|multiple| multiple as f64 * step);
        values.map(|value| (value, label(value))).unzip()
    }
}

/// The least and greatest finite value.
pub(crate) fn span(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.fold(None, |ends, value| {
        let (low, high) = ends.unwrap_or((value, value));
        Some((value.min(low), value.max(high)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_years_are_whole() {
        let labels = |axis: Axis, range| axis.ticks(range, 120.0, |_| 27.0).1;
        assert_eq!(labels(Axis::whole(""), (0.7, 9.3)), ["2", "4", "6", "8"]);
        assert_eq!(labels(Axis::years(), (2020.9, 2022.1)), ["2021", "2022"]);
        assert_eq!(
            labels(Axis::new(""), (0.0, 0.35)),
            ["0", "0.1", "0.2", "0.3"]
        );
        assert_eq!(labels(Axis::new(""), (0.0, 12e3)), ["0", "5,000", "10,000"]);
        assert_eq!(
            labels(Axis::new(""), (1e13, 2e13)),
            ["1e13", "1.5e13", "2e13"]
        );
    }
}
