//! The values of a shard as this release lays them out, whichever release wrote them.

use super::file::{HASH_BYTES, Shard};
use crate::engine::Layout;
use crate::{Part, Study};
use ccam_data::Result;

/// The quantities of the first release, whose shards do not list them.
const FIRST_NAMES: [&str; 11] = [
    "ssb",
    "ssb_jan1",
    "total_biomass",
    "fbar",
    "recruits",
    "catch",
    "biomass",
    "tac",
    "reported_catch",
    "assessed_ssb",
    "assessed_fbar",
];
/// The starts of its other quantities, which end in a name of the user's.
const FIRST_PREFIXES: [&str; 3] = ["catch_", "missing_", "index_"];
/// Two releases agree within this share, since their fits stop at slightly different points.
const AGREEMENT: f64 = 1e-3;

/// For each quantity of an operating model its column in the shard, and the number of columns.
fn stored_columns(shard: &Shard, study: &Study, model: usize) -> (Vec<Option<usize>>, usize) {
    let names = study.quantities(model);
    let stored: Vec<&String> = match &shard.header.quantities {
        Some(listed) => listed.get(model).into_iter().flatten().collect(),
        None => names
            .iter()
            .filter(|name| is_of_first_release(name))
            .collect(),
    };
    if stored.iter().copied().eq(names) {
        return ((0..names.len()).map(Some).collect(), names.len());
    }
    let column = |name| stored.iter().position(|stored| *stored == name);
    (names.iter().map(column).collect(), stored.len())
}

fn is_of_first_release(name: &str) -> bool {
    FIRST_NAMES.contains(&name) || FIRST_PREFIXES.iter().any(|start| name.starts_with(start))
}

/// The number of runs that a shard holds of an operating model, and the number of values in each.
fn size(shard: &Shard, study: &Study, model: usize) -> (usize, usize) {
    let stored = Layout {
        quantities: stored_columns(shard, study, model).1,
        ..study.layout(&study.whole(model))
    };
    (
        shard.header.share.of(study.replicates()).len() * stored.procedures,
        stored.run(),
    )
}

/// Checks an operating model's values, and shows `each` their runs.
pub(super) fn visit(
    shard: &Shard,
    study: &Study,
    model: usize,
    each: impl FnMut(usize, &[[u8; 8]]),
) -> Result<()> {
    let earlier = (0..model).map(|model| size(shard, study, model));
    let offset = earlier.map(|(runs, length)| 8 * runs as u64 * length as u64 + HASH_BYTES as u64);
    shard.read(offset.sum(), size(shard, study, model), each)
}

/// Reads a part's first replicates into `values`, as many as fit. A quantity that the shard does not hold is undefined.
pub(super) fn read(shard: &Shard, study: &Study, part: &Part, values: &mut [f64]) -> Result<()> {
    let ((columns, width), wanted) = (stored_columns(shard, study, part.model), study.layout(part));
    let (mut runs, procedures) = (values.chunks_mut(wanted.run()), study.procedures().len());
    visit(shard, study, part.model, |number, stored| {
        let is_wanted = part.procedures.contains(&(number % procedures));
        let Some(run) = is_wanted.then(|| runs.next()).flatten() else {
            return;
        };
        let (years, counts) = run.split_at_mut(wanted.years * wanted.quantities);
        for (year, values) in years.chunks_mut(wanted.quantities).enumerate() {
            for (value, column) in values.iter_mut().zip(&columns) {
                *value = column.map_or(f64::NAN, |column| {
                    f64::from_le_bytes(stored[year * width + column])
                });
            }
        }
        for (count, bytes) in counts.iter_mut().zip(&stored[wanted.years * width..]) {
            *count = f64::from_le_bytes(*bytes);
        }
    })
}

/// Whether the study gives the shard's first replicate again.
pub(super) fn first_replicate_agrees(shard: &Shard, study: &Study) -> Result<bool> {
    let share = shard.header.share.of(study.replicates());
    let first = share.start..share.end.min(share.start + 1);
    let mut agrees = true;
    for model in 0..study.models().len() {
        let now = study
            .simulate(model, first.clone(), &mut |_| Ok(()))?
            .values;
        let mut then = vec![0.0; now.len()];
        read(shard, study, &study.whole(model), &mut then)?;
        let differs =
            |(then, now): (&f64, &f64)| (then - now).abs() > AGREEMENT * then.abs().max(1e-9);
        agrees &= !then.iter().zip(&now).any(differs);
    }
    Ok(agrees)
}
