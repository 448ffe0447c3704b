//! Turns port samples and survey tows into stock assessment inputs.
