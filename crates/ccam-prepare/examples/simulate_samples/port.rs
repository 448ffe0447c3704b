//! Landings, length samples and their aged subsamples.

use crate::population::{Year, noise, sampler};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use std::collections::BTreeMap;
use std::fmt::{Error, Write};

/// Each quarter, division and gear, with its usual share of the landings.
const STRATA: [(&str, f64); 7] = [
    ("2,north,seine", 0.38),
    ("2,north,trap", 0.04),
    ("2,south,seine", 0.08),
    ("3,north,seine", 0.05),
    ("3,south,seine", 0.36),
    ("3,south,gillnet", 0.06),
    ("4,south,gillnet", 0.03),
];
const FISH_PER_SAMPLE: usize = 150;
const DEMO_SAMPLES_PER_YEAR: f64 = 6.0;
const CLASS_MM: f64 = 10.0;

/// With a number of `fish`, each has a row; otherwise they are counted by length class.
pub(crate) fn tables(
    years: &[Year],
    fish: Option<usize>,
    random: &mut ChaCha8Rng,
) -> Result<[(&'static str, String); 3], Error> {
    let mut landings = "year,quarter,division,gear,landings_t\n".to_owned();
    let mut lengths = "year,quarter,division,gear,sample,length_mm,count\n".to_owned();
    let mut ages = "year,quarter,division,gear,sample,length_mm,weight_g,age\n".to_owned();
    let per_year = |fish| fish as f64 / (FISH_PER_SAMPLE * years.len()) as f64;
    let samples_per_year = fish.map_or(DEMO_SAMPLES_PER_YEAR, per_year);
    for year in years {
        let shares = STRATA.map(|(_, share)| share * noise(0.2, random));
        let (total, draw) = (shares.iter().sum::<f64>(), sampler(year.catch()));
        for ((stratum, _), share) in STRATA.into_iter().zip(shares.map(|share| share / total)) {
            let stratum = format!("{},{stratum}", year.year);
            writeln!(landings, "{stratum},{:.0}", share * year.landings())?;
            for sample in 1..=(share * samples_per_year + random.random::<f64>()) as usize {
                let mut classes = BTreeMap::new();
                for _ in 0..FISH_PER_SAMPLE {
                    let one = draw(random);
                    let middle = ((one.length / CLASS_MM).floor() + 0.5) * CLASS_MM;
                    let count = classes.entry(middle as u32).or_insert(0);
                    *count += 1;
                    if *count <= 2 {
                        writeln!(
                            ages,
                            "{stratum},{sample},{middle},{:.0},{}",
                            one.weight, one.age
                        )?;
                    }
                    if fish.is_some() {
                        writeln!(lengths, "{stratum},{sample},{middle},1")?;
                    }
                }
                for (length, count) in classes.iter().filter(|_| fish.is_none()) {
                    writeln!(lengths, "{stratum},{sample},{length},{count}")?;
                }
            }
        }
    }
    Ok([
        ("landings.csv", landings),
        ("lengths.csv", lengths),
        ("ages.csv", ages),
    ])
}
