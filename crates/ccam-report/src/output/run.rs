//! Which command writes into a folder, and whether its files are results or inputs.

/// What a run writes. It replaces the files of the same command, and loses none of another.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Run {
    pub(super) command: String,
    pub(super) writes_inputs: bool,
}

impl Run {
    /// A run such as `fit` or `mse`.
    pub fn results(command: impl Into<String>) -> Self {
        Self {
            command: command.into(),
            writes_inputs: false,
        }
    }

    /// A run such as `simulate` or `prepare maturity`, whose files are inputs to later runs.
    pub fn inputs(command: impl Into<String>) -> Self {
        Self {
            command: command.into(),
            writes_inputs: true,
        }
    }

    /// Whether the files of an earlier run could be taken for this one's.
    pub(super) fn resembles(&self, earlier: &Self) -> bool {
        self.command == earlier.command || !(self.writes_inputs || earlier.writes_inputs)
    }

    /// The subfolder that takes its files when another command needs their names.
    pub(super) fn refuge(&self) -> String {
        let is_separator = |letter: char| !letter.is_alphanumeric() && letter != '_';
        format!("earlier-{}/", self.command.replace(is_separator, "-"))
    }
}
