//! The names in a formula.

use ccam_data::{Error, Result};

/// A name in a formula, such as `ssb`, `ssb[-1]` or `ssb[2025]`.
#[derive(Debug, Clone, PartialEq)]
pub struct Variable {
    /// The name.
    pub name: String,
    /// The number in square brackets, if there is one.
    pub subscript: Option<i32>,
}

impl std::fmt::Display for Variable {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.name)?;
        self.subscript
            .map_or(Ok(()), |subscript| write!(formatter, "[{subscript}]"))
    }
}

impl Variable {
    /// Refuses a subscript on a name that is the same in every year.
    pub fn without_year(&self) -> Result<()> {
        let fault = || Error::new(format!("`{}` does not change from year to year", self.name));
        self.subscript.map_or(Ok(()), |_| {
            Err(fault().remedy("Remove the square brackets."))
        })
    }
}
