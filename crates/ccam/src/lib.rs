//! State-space fish stock assessment, catch advice and management strategy evaluation.
//!
//! This is what the `ccam` command does, as a library. Parallel work runs on rayon's current pool,
//! and results do not depend on its size.
//!
//! ```
//! use ccam::{FitOptions, Quantity, ReadOptions, Stock};
//!
//! let stock = Stock::read("demo/stock.toml", &ReadOptions::default())?;
//! let fit = ccam::fit(&stock, &FitOptions::default())?;
//! // A fit that does not converge is returned too, with its problems.
//! assert!(fit.converged, "{:?}", fit.problems);
//! let ssb = fit.series(Quantity::SsbJan1).last().copied().flatten();
//! let lrp = ccam::reference_points(&fit)?.get("lrp");
//! if let Some((ssb, lrp)) = ssb.zip(lrp) {
//!     println!("SSB is {:.2} times the limit", ssb.value / lrp.value);
//! }
//! # Ok::<(), ccam::Error>(())
//! ```

pub use ccam_data::{Error, Files, ReadOptions, Result, Stock, YearAge, stock};
pub use ccam_fit::{
    Estimate, Fit, FitOptions, Minimum, Natural, Parameter, Quantity, Simulation, Start, Truth,
    diagnose, fit,
};
pub use ccam_project::{
    CurvePoint, GenerationTimes, ReferencePoint, ReferencePoints, Status, Zone, reference_points,
};

/// Forecasts and management strategy evaluations, with procedures of your own.
pub mod mse {
    pub use ccam_mse::{
        Advice, Observed, Procedure, Progress, Series, Study, StudyOptions, results,
    };
}
