//! State-space fish stock assessment, catch advice and management strategy evaluation.
