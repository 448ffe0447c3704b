//! Writes simulated landings, port samples and egg survey tows of an invented mackerel-like stock.
//!
//! `simulate_samples DIR` writes the small demo set. `simulate_samples DIR 1000000` measures about
//! that many fish instead, one to a row, for the benchmark. The seed is fixed.

mod population;
mod port;
mod survey;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let folder = PathBuf::from(
        arguments
            .next()
            .ok_or("usage: simulate_samples DIR [FISH]")?,
    );
    let fish = arguments.next().map(|fish| fish.parse()).transpose()?;
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    let years = population::simulate(random);
    let mut truth = "year,ssb,egg_production\n".to_owned();
    for year in &years {
        writeln!(
            truth,
            "{},{:.0},{:.2}",
            year.year,
            year.ssb(),
            year.eggs() / 1e12
        )?;
    }
    let files = [
        ("truth.csv", truth),
        ("tows.csv", survey::tows(&years, random)?),
        ("females.csv", survey::females(&years, random)?),
        ("egg_counts.csv", survey::egg_counts(&years[0], random)?),
    ];
    std::fs::create_dir_all(&folder)?;
    for (name, text) in files.into_iter().chain(port::tables(&years, fish, random)?) {
        std::fs::write(folder.join(name), text)?;
    }
    Ok(())
}
