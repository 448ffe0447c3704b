//! Prints how the cost of one gradient, and of a fit, grows with years and ages.

use ccam_data::{Files, Result, Stock};
use ccam_fit::{FitOptions, Simulation, fit};
use ccam_model::Model;
use std::time::Instant;

/// A simulated stock with separable F, a censored catch and an index of SSB.
fn simulate(years: usize, ages: usize) -> Result<Simulation> {
    let text = format!(
        "first_year = 1501\nlast_year = {}\nages = [1, {ages}]\nfbar_ages = [2, {ages}]\n\
         biology = {{ natural_mortality = {rate}, maturity = 1, stock_weight = 1 }}\n\
         recruitment.model = 'mean'\n\
         fishing = {{ model = 'separable', fully_selected_from = 2 }}\n\
         catch = {{ weight = 1, likelihood = 'proportions', total = {{ likelihood = 'censored', lower = 1, upper = 1.3 }} }}\n\
         index = [{{ name = 'survey', measures = 'ssb' }}]\n\
         simulation = {{ recruits = 1e6, f = {rate} }}\n\
         initial = {{ log_q = 0, log_sd_f = -3, log_sd_recruitment = -0.7, log_sd_survival = -2, log_sd_catch = -1, \
                      log_sd_index = -1.5, log_alpha = 13.8, logit_selectivity_1 = 0 }}\n",
        1500 + years,
        rate = 2.5 / ages as f64,
    );
    Simulation::of_template(&Stock::parse(&text, Files::in_folder("."))?, 0)
}

/// The least time of a few runs, in milliseconds.
fn milliseconds(runs: usize, mut job: impl FnMut()) -> f64 {
    let time = |_| {
        let start = Instant::now();
        job();
        start.elapsed().as_secs_f64() * 1e3
    };
    (0..runs).map(time).fold(f64::INFINITY, f64::min)
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    println!("Years  Ages  Gradient (ms)  Ratio  One start (ms)  Ratio");
    let mut options = FitOptions::default();
    options.starts = Some(1);
    let mut first = None;
    for (years, ages) in [(50, 10), (150, 10), (500, 10), (50, 30), (50, 100)] {
        let stock = simulate(years, ages)?.stock;
        let fitted = fit(&stock, &options)?;
        let parameters: Vec<f64> = fitted
            .parameters
            .iter()
            .map(|parameter| parameter.estimate)
            .collect();
        let mode: Vec<f64> = (0..years)
            .flat_map(|year| [fitted.log_n.row(year), fitted.log_f.row(year)].concat())
            .collect();
        let mut laplace = Model::new(&stock)?.laplace();
        let gradient = milliseconds(30, || {
            assert!(laplace.evaluate(&parameters, mode.clone(), 1e-6).is_ok())
        });
        let whole = milliseconds(3, || {
            assert!(fit(&stock, &options).is_ok_and(|fit| fit.converged))
        });
        let first = *first.get_or_insert((gradient, whole));
        println!(
            "{years:5} {ages:5} {gradient:14.3} {:6.1} {whole:15.1} {:6.1}",
            gradient / first.0,
            whole / first.1
        );
    }
    Ok(())
}
