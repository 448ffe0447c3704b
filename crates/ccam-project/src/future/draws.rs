//! Replicates that start from the draws of a posterior.

use super::start::Start;
use crate::past::Past;
use crate::place::Place;
use crate::random::{Purpose, Streams};
use ccam_data::{Files, Result, TableOptions};
use ccam_fit::Fit;
use ccam_fit::sample::{Draw, read_draws};
use std::path::Path;
use std::sync::Arc;

/// The draws of a fit's posterior, and the order in which replicates take them.
#[derive(Debug, Clone)]
pub(crate) struct Draws {
    draws: Arc<[Draw]>,
    /// Whether their chains passed their checks.
    pub(crate) converged: bool,
}

impl Draws {
    pub(crate) fn read(file: &str, fit: &Fit, place: &Place) -> Result<Self> {
        let study = place.settings();
        let files = Files::in_folder(study.file().parent().unwrap_or(Path::new("")));
        let table = files.table(file, &TableOptions::default())?;
        study.files().add_inputs(files.inputs());
        Ok(Self {
            draws: read_draws(fit, &table)?.into(),
            converged: !table.names().iter().any(|name| name == "converged"),
        })
    }

    /// The start of a replicate. None shares a draw with another until all draws are used.
    pub(crate) fn start(&self, past: &Past, streams: Streams) -> Start {
        let count = self.draws.len();
        let first = Streams {
            replicate: 0,
            ..streams
        };
        let first = first.get(Purpose::Start, "").position(count);
        let draw =
            &self.draws[(first + streams.replicate as usize % count * stride(count)) % count];
        Start::of_drawn(past.at(
            draw.states.clone(),
            draw.parameters.clone(),
            past.fishing_row,
        ))
    }
}

/// A step that visits every draw, and spreads any first few evenly over the chains: the nearest
/// above the golden section that shares no factor with their count.
fn stride(count: usize) -> usize {
    let is_coprime = |&step: &usize| {
        let (mut a, mut b) = (step, count);
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a == 1
    };
    ((0.618 * count as f64) as usize..count)
        .find(is_coprime)
        .unwrap_or(1)
}

#[cfg(test)]
mod tests {
    use super::stride;
    use std::collections::BTreeSet;

    #[test]
    fn the_stride_visits_every_draw() {
        for count in [1, 2, 6, 40, 999, 4000] {
            let visited: BTreeSet<_> = (0..count).map(|i| i * stride(count) % count).collect();
            assert_eq!(visited.len(), count);
        }
    }
}
