//! Tests of `fit`, `simulate`, `diagnose` and `compare`.
