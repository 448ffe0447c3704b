//! Reference points, operating models and stock projections.

mod amount;
mod assessor;
mod at_age;
mod biology;
mod catch_parts;
mod curve;
mod effort;
#[doc(hidden)]
pub mod eqsim;
mod finding;
mod forecast;
mod formula;
mod future;
mod landings;
mod missing;
mod model;
pub mod numeric;
mod past;
mod pattern;
mod perception;
mod place;
mod points_file;
mod projector;
mod random;
mod record;
mod recruitment;
mod reference;
mod sample;
mod schedule;
#[doc(hidden)]
pub mod short_term;
mod simulated_msy;
mod span;
mod stock_recruit;
mod survey;

pub use amount::{Amount, Constants};
#[doc(hidden)]
pub use at_age::AtAge;
pub use finding::{Finding, SimulatedMsy};
pub use formula::{Formula, Variable};
pub use future::Future;
pub use model::OperatingModel;
pub use model::settings::ModelSettings;

pub use catch_parts::{CatchParts, Split, catch_parts, last_catch_year};
pub use forecast::{Assumptions, DEFAULT_MAX_F, ForecastSettings, Outlook, Perceived};
pub use landings::{TacOn, has_discards};
pub use place::Place;
pub use points_file::read_points;
pub use projector::{Events, Projection};
pub use record::{Advice, Record};
pub use reference::{
    CurvePoint, GenerationTimes, PosteriorPoints, ReferencePoint, ReferencePoints, Status, Zone,
    posterior_points, reference_points,
};
pub use survey::declared::read_index;
