//! Fits simulated stocks with catch bounds under both approximations, and prints how far the
//! estimates lie from the truth, and how often their 95% intervals hold it.
//!
//!     cargo run --release --example coverage -- data/demo/template.toml 300 [KEY=VALUE]...

use ccam_data::stock::Approximation;
use ccam_data::{Error, ReadOptions, Result, Stock};
use ccam_fit::{FitOptions, Quantity, Simulation, fit};
use rayon::prelude::*;

/// The upper bound over the lower: narrow, and wide.
const RATIOS: [f64; 2] = [1.2, 3.0];

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let usage = || Error::new("usage: coverage TEMPLATE.toml STOCKS [KEY=VALUE]...");
    let [template, stocks, changes @ ..] = &arguments[..] else {
        return Err(usage());
    };
    let stocks: usize = stocks.parse().map_err(|_| usage())?;
    for ratio in RATIOS {
        let mut set = changes.to_vec();
        set.extend([
            "catch.total.lower=1".to_owned(),
            format!("catch.total.upper={ratio}"),
        ]);
        let template = Stock::read(
            template,
            &ReadOptions {
                data_dir: None,
                set,
            },
        )?;
        // A history that dies out or explodes gives no stock.
        let seeds = 0..10 * stocks as u64;
        let simulations = seeds.filter_map(|seed| Simulation::of_template(&template, seed).ok());
        let simulations: Vec<Simulation> = simulations.take(stocks).collect();
        for approximation in [Approximation::MomentMatched, Approximation::Laplace] {
            let fits = simulations
                .par_iter()
                .filter_map(|one| errors(one, approximation));
            let fits: Vec<_> = fits.collect();
            println!(
                "\nBounds a factor of {ratio} apart, {approximation:?}: {} of {} fits converged",
                fits.len(),
                simulations.len()
            );
            print_table(&fits);
        }
    }
    Ok(())
}

/// The error of each free parameter and of the last log SSB, in standard errors, from one start.
fn errors(simulation: &Simulation, approximation: Approximation) -> Option<Vec<(String, f64)>> {
    let (mut stock, truth) = (simulation.stock.clone(), &simulation.truth);
    stock.approximation = approximation;
    let mut options = FitOptions::default();
    options.starts = Some(1);
    let fit = fit(&stock, &options).ok().filter(|fit| fit.converged)?;
    let pairs = fit.parameters.iter().zip(&truth.parameters);
    let mut errors: Vec<(String, f64)> = pairs
        .filter_map(|(fitted, (name, truth))| {
            Some((name.clone(), (fitted.estimate - truth) / fitted.se?))
        })
        .collect();
    let ssb = (*fit.series(Quantity::Ssb).last()?)?;
    let true_ssb = (*truth.series[&Quantity::Ssb].last()?)?;
    errors.push((
        "last SSB".to_owned(),
        (ssb.value / true_ssb).ln() / ssb.log_se?,
    ));
    Some(errors)
}

fn print_table(fits: &[Vec<(String, f64)>]) {
    println!("{:<24}{:>8}{:>8}", "", "bias", "held");
    let count = fits.len() as f64;
    for (position, (name, _)) in fits.first().into_iter().flatten().enumerate() {
        let errors = || fits.iter().map(|fit| fit[position].1);
        let held = errors().filter(|error| error.abs() < 1.96).count() as f64;
        println!(
            "{name:<24}{:>+8.2}{:>7.0}%",
            errors().sum::<f64>() / count,
            100.0 * held / count
        );
    }
}
