//! The state-space stock model, its derivatives and its Laplace approximation.

mod curves;
mod elementary;
mod engine;
mod model;
mod number;
pub mod observation;
mod parameters;
pub mod population;
mod sequence;
mod series;
pub mod simulate;
#[doc(hidden)]
pub mod step;
mod terms;
mod years;

pub use engine::laplace::{Laplace, NoMode, Point, Response, Work, dot};
pub use engine::outputs::Linearised;
pub use model::Model;
pub use number::{Curve, Number};
pub use parameters::{Parameters, Role};
pub use sequence::Sequence;
pub use series::Series;
pub use terms::{Density, Member, Part, Term};
