//! The calling program's say in a study.

use crate::engine::BatchRule;
use crate::procedure::{Observed, Procedure};
use ccam_data::{ReadOptions, Result};
use ccam_project::Advice;
use std::sync::{Arc, Mutex};

/// How a study is read, and the rules that the calling program adds to it.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct StudyOptions {
    /// The folder of the data files, and overrides of the study's settings.
    pub read: ReadOptions,
    /// The seed, in place of the study file's.
    pub seed: Option<u64>,
    /// The number of starts of every fit, in place of the study file's.
    pub starts: Option<usize>,
    /// Whether numbers and F at age are kept, unless the study file says or they would not fit in memory.
    #[doc(hidden)]
    pub at_age: bool,
    pub(super) supplied: Vec<(String, Supplied)>,
}

#[derive(Clone)]
pub(super) enum Supplied {
    Each(Box<dyn Procedure>),
    Together(BatchRule),
}

impl StudyOptions {
    /// Adds a procedure. A `[[procedure]]` of this name, with no rule, can give it limits.
    pub fn with_procedure(
        mut self,
        name: impl Into<String>,
        rule: impl Procedure + 'static,
    ) -> Self {
        self.supplied
            .push((name.into(), Supplied::Each(Box::new(rule))));
        self
    }

    /// Adds a procedure that is called once a year for all replicates, on the calling thread.
    pub fn with_batch_procedure(
        mut self,
        name: impl Into<String>,
        rule: impl FnMut(&[Observed]) -> Result<Vec<Advice>> + Send + 'static,
    ) -> Self {
        self.supplied
            .push((name.into(), Supplied::Together(Arc::new(Mutex::new(rule)))));
        self
    }
}
