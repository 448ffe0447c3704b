//! A fit in the forms that other programs take.

pub(crate) mod catch;
pub(crate) mod flstock;
mod openmse;
mod sag;

pub use catch::CatchSource;
pub use flstock::add_flstock;
pub use openmse::add_openmse;
pub use sag::{SagHeader, add_sag};
