//! State-space fish stock assessment, catch advice and management strategy evaluation.
//!
//! This is what the `ccam` command does, as a library, and the one crate that a program needs.
//! Parallel work runs on rayon's current pool, and results do not depend on its size.
//!
//! | To | Use | It gives |
//! |---|---|---|
//! | Read a stock file | [`Stock::read`] | A [`Stock`], with warnings about its data |
//! | Fit it | [`fit()`] | A [`Fit`], whose series are [`Estimate`]s |
//! | Judge the stock | [`reference_points`] | [`ReferencePoints`], with each year's [`Status`] |
//! | Judge the fit | [`diagnose`] | Residuals, peels and simulation tests |
//! | Sample its posterior | [`sample`], [`posterior_points`] | Draws, their quantiles and their checks |
//! | Simulate data | [`Simulation`] | A new stock, with its [`Truth`] |
//! | Forecast, or test harvest rules | [`mse`] | Scores and trajectories |
//!
//! The examples run on the demo stock, which is simulated.
//!
//! # From a stock file to its status
//!
//! ```
//! use ccam::{FitOptions, Quantity, ReadOptions, Stock};
//!
//! # let _ = std::env::set_current_dir("../../data"); // A Windows clone has no link `demo`.
//! let stock = Stock::read("demo/stock.toml", &ReadOptions::default())?;
//! for warning in &stock.provenance.warnings {
//!     eprintln!("warning: {warning}");
//! }
//! let fit = ccam::fit(&stock, &FitOptions::default())?;
//! // A fit that does not converge is returned too, with its problems.
//! assert!(fit.converged, "{:?}", fit.problems);
//! if let Some(Some(ssb)) = fit.series(Quantity::SsbJan1).last() {
//!     println!("SSB is {:.0}, within {:.0?}", ssb.value, ssb.interval());
//! }
//! if let Some(status) = ccam::reference_points(&fit)?.status.last() {
//!     assert_eq!(status.year, stock.last_year());
//!     println!("The stock is in the {} zone", status.zone.name());
//! }
//! # Ok::<(), ccam::Error>(())
//! ```
//!
//! # Changing settings, and saving a fit
//!
//! ```
//! use ccam::{Fit, FitOptions, ReadOptions, Stock};
//!
//! # let _ = std::env::set_current_dir("../../data"); // A Windows clone has no link `demo`.
//! let mut read = ReadOptions::default();
//! read.set = vec!["first_year=2000".into(), "biology.natural_mortality=0.2".into()];
//! let stock = Stock::read("demo/stock.toml", &read)?;
//! assert_eq!(stock.biology.natural_mortality[(0, 0)], 0.2);
//!
//! let mut search = FitOptions::default();
//! search.starts = Some(1);
//! let fit = ccam::fit(&stock, &search)?;
//! let saved = Fit::from_json(&fit.to_json()?)?;
//! assert_eq!(saved.nll, fit.nll);
//! # Ok::<(), ccam::Error>(())
//! ```
//!
//! # Tables in memory, and errors
//!
//! ```
//! use ccam::{Files, Stock};
//!
//! let settings = r#"
//!     fbar_ages = [1, 2]
//!     biology = { natural_mortality = 0.2, maturity = [0.5, 1], stock_weight = [0.3, 0.8] }
//!     catch = { numbers = "catch", weight = [0.3, 0.8] }
//! "#;
//! let files = Files::in_memory([("catch", "year,1,2\n2021,90,40\n2022,70,55\n2023,80,35")]);
//! assert_eq!(Stock::parse(settings, files.clone())?.years, 3);
//!
//! // An error has the file, the place and the remedy.
//! let error = Stock::parse(&settings.replace("maturity", "maturty"), files).unwrap_err();
//! assert!(error.plain().contains("Did you mean `maturity`?"));
//! # Ok::<(), ccam::Error>(())
//! ```
//!
//! # Refitting simulated data
//!
//! ```
//! use ccam::{FitOptions, Quantity, ReadOptions, Simulation, Stock};
//!
//! # let _ = std::env::set_current_dir("../../data"); // A Windows clone has no link `demo`.
//! let template = Stock::read("demo/template.toml", &ReadOptions::default())?;
//! let simulation = Simulation::of_template(&template, 1)?;
//! let mut search = FitOptions::default();
//! search.starts = Some(1);
//! let fit = ccam::fit(&simulation.stock, &search)?;
//! let truth = &simulation.truth.series[&Quantity::Ssb];
//! assert_eq!(truth.len(), fit.series(Quantity::Ssb).len());
//! # Ok::<(), ccam::Error>(())
//! ```

#[doc(hidden)]
pub mod cli;
mod commands;
mod console;
mod help;
mod host;
mod options;

#[doc(inline)]
pub use ccam_data::{Error, ErrorKind, Files, ReadOptions, Result, Stock, YearAge, stock};
#[doc(inline)]
pub use ccam_fit::{
    Estimate, Fit, FitOptions, Minimum, Natural, Parameter, Quantity, Simulation, Start, Truth,
    diagnose, fit, sample,
};
#[doc(inline)]
pub use ccam_project::{
    CurvePoint, GenerationTimes, PosteriorPoints, ReferencePoint, ReferencePoints, Status, Zone,
    posterior_points, reference_points,
};

/// Forecasts and management strategy evaluations, with procedures of your own.
///
/// # Running a study file
///
/// ```
/// use ccam::mse::{Study, StudyOptions};
///
/// # let _ = std::env::set_current_dir("../../data"); // A Windows clone has no link `demo`.
/// let mut options = StudyOptions::default();
/// options.read.set = vec!["replicates=20".into()];
/// options.starts = Some(1);
/// let results = Study::read("demo/forecast.toml", &options)?.run(&mut |_| Ok(()))?;
/// for (procedure, scenario) in results.procedures.iter().zip(&results.models[0].scenarios) {
///     println!("{}: {:?}", procedure.name, scenario.scores[0].value);
/// }
/// assert_eq!(results.years, [2023, 2024, 2025, 2026]);
/// # Ok::<(), ccam::Error>(())
/// ```
///
/// # A procedure of your own
///
/// ```
/// use ccam::mse::{Advice, Observed, Procedure, Study, StudyOptions};
///
/// /// A TAC in proportion to the latest egg index.
/// #[derive(Clone)]
/// struct Proportional(f64);
///
/// impl Procedure for Proportional {
///     fn advise(&mut self, seen: &Observed) -> ccam::Result<Advice> {
///         let latest = seen.index("egg_survey")?.latest().next().unwrap_or(0.0);
///         Ok(Advice::Tac(self.0 * latest))
///     }
/// }
///
/// # let _ = std::env::set_current_dir("../../data"); // A Windows clone has no link `demo`.
/// let mut options = StudyOptions::default().with_procedure("own", Proportional(0.25));
/// options.read.set = vec!["replicates=20".into()];
/// options.starts = Some(1);
/// let study = Study::read("demo/mse.toml", &options)?;
/// let score = study.score("base", "own", "median_catch", &mut |_| Ok(()))?;
/// assert!(score.value > Some(0.0));
/// # Ok::<(), ccam::Error>(())
/// ```
pub mod mse {
    #[doc(inline)]
    pub use ccam_mse::{
        Advice, Observed, Procedure, Progress, Series, Study, StudyOptions, results,
    };
}
