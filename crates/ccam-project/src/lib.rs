//! Reference points, operating models and stock projections.
