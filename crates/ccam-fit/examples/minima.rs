//! Fits simulated stocks, and prints how often the default starts find the lowest minimum that four
//! times as many do: as they are, and with none stopped early.
//!
//!     cargo run --release --example minima -- data/demo/template.toml 300 [KEY=VALUE]...

use ccam_data::{Error, ReadOptions, Result, Stock};
use ccam_fit::{FitOptions, Simulation, fit_counting_work};
use rayon::prelude::*;

/// Fits that end this close in nll found the same minimum.
const SAME_MINIMUM: f64 = 1e-3;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let usage = || Error::new("usage: minima TEMPLATE.toml STOCKS [KEY=VALUE]...");
    let [template, stocks, changes @ ..] = &arguments[..] else {
        return Err(usage());
    };
    let stocks: usize = stocks.parse().map_err(|_| usage())?;
    let options = ReadOptions {
        data_dir: None,
        set: changes.to_vec(),
    };
    let template = Stock::read(template, &options)?;
    // A history that dies out or explodes gives no stock.
    let seeds = 0..10 * stocks as u64;
    let simulations = seeds.filter_map(|seed| Simulation::of_template(&template, seed).ok());
    let stocks: Vec<Stock> = simulations.take(stocks).map(|one| one.stock).collect();
    let outcomes: Vec<[Outcome; 3]> = stocks.par_iter().map(compare).collect::<Result<_>>()?;

    println!(
        "{:<24} {:>14} {:>10}",
        "Starts", "At the lowest", "Gradients"
    );
    for (way, name) in ["default", "none stopped early"].iter().enumerate() {
        let is_lowest = |all: &&[Outcome; 3]| {
            all.iter()
                .all(|other| all[way].nll <= other.nll + SAME_MINIMUM)
        };
        let found = outcomes.iter().filter(is_lowest).count();
        let gradients: usize = outcomes.iter().map(|all| all[way].gradients).sum();
        let share = format!("{found} of {}", outcomes.len());
        println!("{name:<24} {share:>14} {gradients:>10}");
    }
    Ok(())
}

struct Outcome {
    /// Infinite if the fit did not converge.
    nll: f64,
    starts: usize,
    gradients: usize,
}

/// The default fit, the same with no start stopped early, and that with four times the starts.
fn compare(stock: &Stock) -> Result<[Outcome; 3]> {
    let mut stock = stock.clone();
    // Those are the true values, which no user has.
    stock.initial.clear();
    let mut options = FitOptions::default();
    let usual = outcome(&stock, &options)?;
    options.finishes_every_start = true;
    let finished = outcome(&stock, &options)?;
    options.starts = Some(4 * usual.starts);
    Ok([usual, finished, outcome(&stock, &options)?])
}

fn outcome(stock: &Stock, options: &FitOptions) -> Result<Outcome> {
    let (fit, work) = fit_counting_work(stock, options)?;
    Ok(Outcome {
        nll: if fit.converged {
            fit.nll
        } else {
            f64::INFINITY
        },
        starts: fit.starts,
        gradients: work.iter().map(|start| start.laplace_gradients).sum(),
    })
}
