//! Simulates when a random M can be told from unreported catch, and prints a Markdown table.
//!
//! `cargo run --release --example m_or_catch [STOCKS]`

use ccam_data::{Files, Result, Stock};
use ccam_fit::{FitOptions, Quantity, Simulation, fit};
use rayon::prelude::*;

/// A stock with a survey at age, whose M and F both vary by year.
fn template(bounds_ratio: f64, survey_sd: f64) -> Result<Stock> {
    let text = format!(
        "first_year = 1981\nlast_year = 2020\nages = [1, 8]\nfbar_ages = [3, 8]\napproximation = 'moment-matched'\n\
         biology = {{ natural_mortality = 0.3, maturity = 1, stock_weight = 1 }}\n\
         mortality.varies_by = 'year'\nrecruitment.model = 'mean'\n\
         fishing = {{ model = 'separable', fully_selected_from = 2 }}\n\
         catch = {{ weight = 1, likelihood = 'proportions', total = {{ likelihood = 'censored', lower = 1, upper = {bounds_ratio} }} }}\n\
         index = [{{ name = 'survey', measures = 'numbers-at-age', timing = 0, catchability_groups = [[1, 2, 3, 4, 5, 6, 7, 8]] }}]\n\
         simulation = {{ recruits = 1e6, f = 0.4 }}\n\
         initial = {{ log_q = 0, log_sd_f = -1.6, log_sd_recruitment = -0.7, log_sd_survival = -2.5, log_sd_catch = -1, \
                      log_sd_index = {}, log_alpha = 13.8, logit_selectivity_1 = 0, log_sd_m = -0.9 }}\n",
        survey_sd.ln()
    );
    Stock::parse(&text, Files::in_folder("."))
}

/// What one fit made of M.
struct Outcome {
    /// The mean squares over years of the error in log M: as fitted, and if M were taken as 0.3.
    fitted: f64,
    constant: f64,
    warns: bool,
}

fn outcome(template: &Stock, seed: u64) -> Option<Outcome> {
    let Simulation { stock, truth, .. } = Simulation::of_template(template, seed).ok()?;
    let mut options = FitOptions::default();
    options.starts = Some(1);
    let found = fit(&stock, &options).ok().filter(|found| found.converged)?;
    let years = truth.series[&Quantity::NaturalMortality]
        .iter()
        .zip(found.series(Quantity::NaturalMortality));
    let pairs: Vec<(f64, f64)> = years
        .filter_map(|(&truth, &found)| Some((truth?, found?.value)))
        .collect();
    let mean_square = |error: fn(&(f64, f64)) -> f64| {
        pairs
            .iter()
            .map(|pair| error(pair).ln().powi(2))
            .sum::<f64>()
            / pairs.len() as f64
    };
    Some(Outcome {
        fitted: mean_square(|(truth, found)| found / truth),
        constant: mean_square(|(truth, _)| 0.3 / truth),
        warns: found
            .warnings
            .iter()
            .any(|warning| warning.contains("unreported catch")),
    })
}

fn main() -> Result<()> {
    let stocks = std::env::args()
        .nth(1)
        .and_then(|count| count.parse().ok())
        .unwrap_or(100);
    println!(
        "| Survey SD | Upper over lower bound | Converged | Variance of log M explained | Fits that warn |\n|---|---|---|---|---|"
    );
    for survey_sd in [0.1, 0.4] {
        for bounds_ratio in [1.1, 2.0, 10.0] {
            let template = template(bounds_ratio, survey_sd)?;
            let outcomes: Vec<Outcome> = (0..stocks)
                .into_par_iter()
                .filter_map(|seed| outcome(&template, seed))
                .collect();
            let sum = |of: fn(&Outcome) -> f64| outcomes.iter().map(of).sum::<f64>();
            println!(
                "| {survey_sd} | {bounds_ratio} | {} of {stocks} | {:.0}% | {:.0}% |",
                outcomes.len(),
                100.0 * (1.0 - sum(|one| one.fitted) / sum(|one| one.constant)),
                100.0 * sum(|one| f64::from(u8::from(one.warns))) / outcomes.len() as f64
            );
        }
    }
    Ok(())
}
