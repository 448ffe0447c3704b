//! The short-term forecast of ICES's advice (Nielsen and Berg 2014): replicates of the projector
//! that take each year together, so that a target can be on their median.

mod biology;
mod draws;
mod ensemble;
mod fishing;
mod member;
mod settings;
mod summary;
mod target;

pub use draws::ShortTerm;
pub use ensemble::{Ensemble, Solved};
pub use settings::ShortTermSettings;
pub use summary::{AtAge, Spread, YearForecast};
pub use target::{Goal, Target, TargetSettings};
