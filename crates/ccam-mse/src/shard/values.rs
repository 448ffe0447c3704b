//! The values of a shard as this release lays them out, whichever release wrote them.

use super::file::Shard;
use crate::Study;
use crate::engine::Layout;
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

pub(super) fn layout(study: &Study, model: usize) -> Layout {
    let model = &study.models[model];
    study.job(model, &model.candidates).layout()
}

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

/// Reads the shard's next operating model. A quantity that it does not hold is undefined.
pub(super) fn read(shard: &mut Shard, study: &Study, model: usize) -> Result<Vec<f64>> {
    let (columns, quantities) = stored_columns(shard, study, model);
    let wanted = layout(study, model);
    let stored = Layout {
        quantities,
        ..wanted
    };
    let mut values = stored.zeros(shard.header.share.of(study.replicates()).len())?;
    shard.read(&mut values)?;
    if columns.iter().copied().eq((0..quantities).map(Some)) {
        return Ok(values);
    }
    let mut arranged = Vec::new();
    for run in values.chunks(stored.run()) {
        for year in 0..stored.years {
            let value = |column: usize| run[year * quantities + column];
            arranged.extend(columns.iter().map(|column| column.map_or(f64::NAN, value)));
        }
        arranged.extend(&run[stored.years * quantities..]);
    }
    Ok(arranged)
}

/// Whether the study gives the shard's first replicate again. It leaves the shard at its start.
pub(super) fn first_replicate_agrees(shard: &mut Shard, study: &Study) -> Result<bool> {
    let share = shard.header.share.of(study.replicates());
    let first = share.start..share.end.min(share.start + 1);
    let mut agrees = true;
    shard.rewind();
    for model in 0..study.models().len() {
        let then = read(shard, study, model)?;
        let now = study.simulate(model, first.clone(), &mut |_| Ok(()))?;
        let differs =
            |(then, now): (&f64, &f64)| (then - now).abs() > AGREEMENT * then.abs().max(1e-9);
        agrees &= !then.iter().zip(&now.values).any(differs);
    }
    shard.rewind();
    Ok(agrees)
}
