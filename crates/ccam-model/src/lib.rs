//! The state-space stock model, its derivatives and its Laplace approximation.

mod at_age;
mod chance;
mod curves;
mod density;
mod dynamics;
mod elementary;
mod engine;
mod guess;
mod inputs;
mod layout;
mod matching;
mod model;
mod number;
pub mod observation;
mod observer;
mod onward;
mod parameters;
mod part;
mod parts;
pub mod population;
mod residuals;
mod sequence;
mod series;
pub mod simulate;
#[doc(hidden)]
pub mod step;
#[doc(hidden)]
pub mod stock_recruit;
mod term;
mod year;

pub use engine::laplace::{Laplace, Point, Response};
pub use engine::mode::{NoMode, Work, dot};
pub use engine::outputs::Linearised;
pub use model::Model;
pub use number::{Curve, Number};
pub use parameters::{Parameters, Role};
pub use sequence::Sequence;
pub use series::Series;
pub use term::{Density, Member, Part, Term};
#[doc(hidden)]
pub use {
    at_age::{AtAge, Proportions},
    chance::Chance,
    dynamics::{Dynamics, ProcessError},
    engine::gradient::JointGradient,
    engine::sites::{Bounds, Moments, Site},
    engine::whitened::{Axis, Whitened},
    layout::{Layout, StateTables},
    number::finite_mean,
    observer::{Observer, Seen, Truth},
    onward::{OwnedModel, Rates},
    part::{Source, Target},
    residuals::{Place, Standardised},
};
