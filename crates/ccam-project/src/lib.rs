//! Reference points, operating models and stock projections.

mod finding;
mod past;
mod reference;
mod schedule;
mod stock_recruit;

pub use finding::{Finding, SimulatedMsy};
pub use past::{Biology, Past};
pub use reference::{
    CurvePoint, GenerationTimes, ReferencePoint, ReferencePoints, Status, Zone, reference_points,
};
