//! Reads the files of R's `save` and `saveRDS`, without R and without running anything.
//!
//! The format is that of R Internals, section 1.8, in versions 2 and 3.

mod object;
mod parser;
mod stream;

pub(crate) use object::{Object, RData};
pub(crate) use parser::parse;
