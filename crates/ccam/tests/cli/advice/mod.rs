//! Tests of `forecast`, `advise` and `mse`.

mod limits;
