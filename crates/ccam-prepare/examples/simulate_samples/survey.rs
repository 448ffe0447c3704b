//! The egg survey, and the females sampled through the spawning season.

use crate::population::{RIPE_GONADS, Year, fecundity, noise, normal, sampler};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::Poisson;
use std::fmt::{Error, Write};

/// Stations lie on a square of 6 by 6, each in the middle of 20 by 20 km.
const SIDE: u32 = 6;
const AREA_M2: f64 = 14_400e6;

pub(crate) fn tows(years: &[Year], random: &mut ChaCha8Rng) -> Result<String, Error> {
    let mut text =
        "year,day,station,lon,lat,depth,volume,fraction,stage1,stage5,temperature\n".to_owned();
    for year in years {
        let centre = [2.5 + normal(random), 2.5 + normal(random)];
        let places =
            (0..SIDE * SIDE).map(|station| [station % SIDE, station / SIDE].map(f64::from));
        let patch = |[x, y]: [f64; 2]| {
            0.15 + (-((x - centre[0]).powi(2) + (y - centre[1]).powi(2)) / 4.0).exp()
        };
        let mean_patch = places.clone().map(patch).sum::<f64>() / f64::from(SIDE * SIDE);
        let day = f64::from(random.random_range(166..176));
        let share = year.unspawned(day - 0.5) - year.unspawned(day + 0.5);
        let mean_dep = year.eggs() * share / AREA_M2 * noise(0.1, random);
        for (station, [x, y]) in (1..).zip(places) {
            let temperature = 11.0 - 0.4 * y + 0.6 * normal(random);
            let hours = (7.76 - 1.61 * temperature.ln()).exp();
            let density =
                mean_dep * patch([x, y]) / mean_patch * noise(0.35, random) * hours / 24.0;
            let (depth, volume, fraction) = (50.0, f64::from(random.random_range(220..320)), 0.125);
            let [first, fifth] = [0.85, 0.15].map(|stage| {
                let expected = stage * density / depth * volume * fraction;
                random.sample(Poisson::new(expected).expect("every station has eggs"))
            });
            let (lon, lat) = (-64.0 + 0.265 * x, 46.8 + 0.18 * y);
            writeln!(
                text,
                "{},{day},{station},{lon:.3},{lat:.2},{depth},{volume},{fraction},{first},{fifth},{temperature:.1}",
                year.year
            )?;
        }
    }
    Ok(text)
}

pub(crate) fn females(years: &[Year], random: &mut ChaCha8Rng) -> Result<String, Error> {
    let mut text = "year,day,age,length_mm,weight_g,gonad_g,mature,ripe\n".to_owned();
    for year in years {
        let draw = sampler(year.numbers);
        for _ in 0..140 {
            let (fish, day) = (draw(random), f64::from(random.random_range(140..212)));
            let is_mature = random.random_bool(year.maturity(fish.age));
            let unspawned = if is_mature { year.unspawned(day) } else { 0.0 };
            let gonad =
                fish.weight * (0.005 + (RIPE_GONADS - 0.005) * unspawned) * noise(0.12, random);
            let [mature, ripe] = [is_mature, unspawned > 0.85].map(u8::from);
            let (age, length, weight) = (fish.age, fish.length, fish.weight);
            writeln!(
                text,
                "{},{day},{age},{length:.0},{weight:.0},{gonad:.1},{mature},{ripe}",
                year.year
            )?;
        }
    }
    Ok(text)
}

pub(crate) fn egg_counts(year: &Year, random: &mut ChaCha8Rng) -> Result<String, Error> {
    let mut text = "age,gonad_g,fecundity\n".to_owned();
    let draw = sampler(std::array::from_fn(|position| year.maturity(position + 1)));
    for _ in 0..150 {
        let fish = draw(random);
        let gonad = RIPE_GONADS * fish.weight * noise(0.2, random);
        let eggs = fecundity(fish.age, gonad) * noise(0.25, random);
        writeln!(text, "{},{gonad:.1},{eggs:.0}", fish.age)?;
    }
    Ok(text)
}
