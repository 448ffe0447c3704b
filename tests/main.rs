//! End-to-end tests of the `ccam` command, in one binary because linking is slow.

mod advice;
mod assess;
mod formats;
mod imports;
mod input;
mod manual;
mod plausibility;
mod prepare;
mod report;
mod settings;
mod support;
mod wham;
