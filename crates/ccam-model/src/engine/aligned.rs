//! Numbers that start on a line of the processor's cache, so that no vector lies across two.

use std::ops::{Deref, DerefMut};

/// The numbers in a line.
pub(super) const LINE: usize = 8;

pub(crate) struct Aligned {
    values: Vec<f64>,
    skipped: usize,
}

impl Aligned {
    pub(super) fn zeros(count: usize) -> Self {
        let mut values = vec![0.0; count + LINE];
        let skipped = values.as_ptr().align_offset(LINE * size_of::<f64>()) % LINE;
        values.truncate(skipped + count);
        Self { values, skipped }
    }
}

impl Clone for Aligned {
    fn clone(&self) -> Self {
        let mut copy = Self::zeros(self.len());
        copy.copy_from_slice(self);
        copy
    }
}

impl Deref for Aligned {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.values[self.skipped..]
    }
}

impl DerefMut for Aligned {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.values[self.skipped..]
    }
}
