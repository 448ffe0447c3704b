//! Tests of `forecast`, `advise` and `mse`.
