//! Simulation-based calibration of the sampler (Talts and others 2018, arXiv:1804.06788).
//!
//! Each small stock is simulated from parameters that are drawn from its priors. If the sampler is
//! right, the rank of a true value among its draws is uniform.
//!
//!     cargo run --release --example calibration -- 300

use ccam_data::{Error, Files, Result, Stock};
use ccam_fit::sample::{Options, sample};
use ccam_fit::{FitOptions, Quantity, Simulation, fit};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rayon::prelude::*;
use statrs::distribution::{ChiSquared, ContinuousCDF};

const BINS: usize = 10;
/// Their ranks, from 0 to 99, fill the bins evenly.
const DRAWS: usize = 99;

const TEMPLATE: &str = "
first_year = 2001
last_year = 2015
ages = [1, 4]
fbar_ages = [2, 4]
approximation = 'moment-matched'
biology = { natural_mortality = 0.2, maturity = [0.2, 0.8, 1, 1], stock_weight = [0.2, 0.4, 0.6, 0.8] }
recruitment = { model = 'mean' }
fishing = { model = 'separable', fully_selected_from = 2 }
index = [{ name = 'survey', measures = 'numbers-at-age', timing = 0.5, catchability_groups = [[1, 2, 3, 4]] }]
simulation = { recruits = 1e5, f = 0.4 }

[catch]
weight = [0.2, 0.4, 0.6, 0.8]
likelihood = 'proportions'
total = { likelihood = 'censored', lower = 1, upper = 1.5 }

[prior]
log_q = { mean = -2, sd = 0.3 }
log_sd_f = { mean = -1.8, sd = 0.3 }
log_sd_recruitment = { mean = -0.8, sd = 0.3 }
log_sd_survival = { mean = -2, sd = 0.3 }
log_sd_catch = { mean = -1.2, sd = 0.3 }
log_sd_index = { mean = -1.2, sd = 0.3 }
log_alpha = { mean = 11.5, sd = 0.3 }
logit_selectivity_1 = { mean = -0.5, sd = 0.5 }
";

fn main() -> Result<()> {
    let stocks = std::env::args().nth(1).and_then(|count| count.parse().ok());
    let stocks: u64 = stocks.ok_or_else(|| Error::new("usage: calibration STOCKS"))?;
    let template = Stock::parse(TEMPLATE, Files::in_memory([("", ""); 0]))?;
    let all = (0..stocks)
        .into_par_iter()
        .map(|seed| ranks(&template, seed));
    let all = all.collect::<Result<Vec<_>>>()?;
    println!(
        "The ranks of the truth in {stocks} stocks, in {BINS} bins, and the p of a chi-squared test"
    );
    let expected = stocks as f64 / BINS as f64;
    for (position, (name, _)) in all.first().into_iter().flatten().enumerate() {
        let mut counts = [0_u32; BINS];
        for ranks in &all {
            counts[ranks[position].1 * BINS / (DRAWS + 1)] += 1;
        }
        let squares = counts
            .iter()
            .map(|&count| (f64::from(count) - expected).powi(2));
        let p = ChiSquared::new(BINS as f64 - 1.0)
            .map_or(f64::NAN, |test| test.sf(squares.sum::<f64>() / expected));
        println!("{name:<22}{counts:3?}  {p:.3}");
    }
    Ok(())
}

/// How many draws lie below the truth, for each parameter and for the last year's series.
fn ranks(template: &Stock, seed: u64) -> Result<Vec<(String, usize)>> {
    let (mut template, mut rng) = (
        template.clone(),
        rand_chacha::ChaCha8Rng::seed_from_u64(seed),
    );
    for (name, prior) in &template.priors {
        let value = prior.mean + prior.sd * rng.sample::<f64, _>(StandardNormal);
        template.initial.insert(name.clone(), value);
    }
    let Simulation { stock, truth, .. } = Simulation::of_template(&template, seed)?;
    let (mut search, mut options) = (FitOptions::default(), Options::default());
    search.starts = Some(1);
    (options.chains, options.warm_up, options.seed) = (1, 200, seed);
    (options.draws, options.thin) = (DRAWS, Some(5));
    let posterior = sample(&fit(&stock, &search)?, &options, &|_, _| true)?;
    let parameters = truth
        .parameters
        .iter()
        .enumerate()
        .map(|(position, (name, truth))| {
            let below = posterior
                .draws()
                .filter(|draw| draw.parameters[position] < *truth);
            (name.clone(), below.count())
        });
    let series = [Quantity::Ssb, Quantity::Fbar, Quantity::Catch].map(|quantity| {
        let last = stock.years - 1;
        let draws = posterior.series_draws(quantity)[last].iter();
        let below = draws.filter(|&&draw| Some(draw) < truth.series[&quantity][last]);
        (format!("last {}", quantity.name()), below.count())
    });
    Ok(parameters.chain(series).collect())
}
