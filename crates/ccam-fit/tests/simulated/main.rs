//! Tests on simulated stocks, whose truth is known.

mod derivatives;
mod diagnostics;
mod forms;
mod hard_stocks;
mod invariance;
mod matched;
mod parts;
mod recovery;
mod sampler;
mod wham_parts;
mod work;
