//! Lowestoft (ICES "VPA") files: year by age tables, surveys, and the index that lists them.

mod file;
mod ica;
mod survey;
mod weights;
mod year_age;

pub(crate) use file::{Content, Lowestoft};
pub(crate) use survey::Survey;
