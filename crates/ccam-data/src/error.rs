//! The error that every crate reports for bad input or a file fault.

use miette::{Diagnostic, LabeledSpan, NamedSource, SourceCode};
use std::fmt::{self, Display};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A result whose error is bad input or a file fault.
pub type Result<T> = std::result::Result<T, Error>;

/// What is wrong, where, and what to do about it. It may carry further faults of the same run.
///
/// `Display` gives the first fault on one line; [`Error::plain`] gives everything.
#[derive(Debug, Clone)]
pub struct Error(Box<Fault>);

/// What sort of thing went wrong, for a caller to match on.
///
/// ```
/// use ccam_data::{ErrorKind, ReadOptions, Stock};
///
/// let error = Stock::read("no-such-stock.toml", &ReadOptions::default()).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::File);
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The data or settings are wrong.
    #[default]
    Input,
    /// A file or folder could not be read or written.
    File,
    /// A fit or another search did not converge.
    NoConvergence,
    /// The caller asked for the job to stop.
    Stopped,
}

#[derive(Debug, Clone, Default)]
struct Fault {
    kind: ErrorKind,
    message: String,
    file: Option<PathBuf>,
    place: Option<String>,
    help: Option<String>,
    snippet: Option<(NamedSource<Arc<str>>, Range<usize>)>,
    others: Vec<Error>,
    /// What it has in common with other faults that one change would mend.
    cause: Option<&'static str>,
    /// The number of further faults of its file and cause that it stands for.
    likewise: usize,
}

impl Error {
    /// An error that says what is wrong.
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Fault {
            message: message.into(),
            ..Fault::default()
        }))
    }

    /// Says that the cause is something other than bad input.
    pub fn of_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// What sort of thing went wrong first.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Names the file at fault, unless one is named already.
    pub fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.0.file.get_or_insert_with(|| file.as_ref().to_owned());
        self
    }

    /// Names the place in the file: a line, a cell or a setting.
    pub fn at(mut self, place: impl Into<String>) -> Self {
        self.0.place = Some(place.into());
        self
    }

    /// Gives the remedy.
    pub fn remedy(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Puts the circumstance before the message, as in "operating model low_m: ...".
    pub fn context(mut self, circumstance: impl Display) -> Self {
        self.0.message = format!("{circumstance}: {}", self.0.message);
        self
    }

    /// What is wrong, without the file, the place or the remedy.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Every fault with its remedy, as plain text.
    pub fn plain(&self) -> String {
        let describe = |error: &Error| match &error.0.help {
            Some(help) => format!("{error}\n  help: {help}"),
            None => error.to_string(),
        };
        let all = std::iter::once(self).chain(&self.0.others);
        all.map(describe).collect::<Vec<_>>().join("\n")
    }

    /// Shows the bytes `span` of a text under the message.
    pub(crate) fn snippet(mut self, file: &Path, text: &Arc<str>, span: Range<usize>) -> Self {
        let source = NamedSource::new(file.display().to_string(), Arc::clone(text));
        self.0.snippet = Some((source, span));
        self
    }

    /// Names the cause, so that many such faults of one file are reported as one.
    pub(crate) fn caused_by(mut self, cause: &'static str) -> Self {
        self.0.cause = Some(cause);
        self
    }

    fn shares_cause(&self, other: &Self) -> bool {
        self.0.cause.is_some() && self.0.cause == other.0.cause && self.0.file == other.0.file
    }

    pub(crate) fn names_a_file(&self) -> bool {
        self.0.file.is_some()
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.0.file {
            write!(out, "{}: ", file.display())?;
        }
        if let Some(place) = &self.0.place {
            write!(out, "{place}: ")?;
        }
        out.write_str(&self.0.message)?;
        match self.0.likewise {
            0 => Ok(()),
            more => write!(out, " (and likewise {more} more)"),
        }
    }
}

impl std::error::Error for Error {}

impl Diagnostic for Error {
    fn help<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        Some(Box::new(self.0.help.as_ref()?))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(&self.0.snippet.as_ref()?.0)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let span = self.0.snippet.as_ref()?.1.clone();
        Some(Box::new(std::iter::once(LabeledSpan::underline(span))))
    }

    fn related<'a>(&'a self) -> Option<Box<dyn Iterator<Item = &'a dyn Diagnostic> + 'a>> {
        let others = self.0.others.iter();
        Some(Box::new(others.map(|other| other as &dyn Diagnostic)))
    }
}

/// Gathers faults, so that one run reports them all.
#[derive(Debug, Default)]
pub struct Faults {
    shown: Vec<Error>,
    hidden: usize,
}

impl Faults {
    const MOST_SHOWN: usize = 40;
    /// Up to this many faults of one cause may be separate slips, so each is shown.
    const MOST_ALIKE: usize = 4;

    /// Records a fault, unless the same one is recorded already.
    pub fn push(&mut self, mut error: Error) {
        let others = std::mem::take(&mut error.0.others);
        for error in std::iter::once(error).chain(others) {
            let key = |e: &Error| (e.0.file.clone(), e.0.place.clone(), e.0.message.clone());
            if self.shown.iter().all(|seen| key(seen) != key(&error)) {
                self.add(error);
            }
        }
    }

    fn add(&mut self, error: Error) {
        let alike = self.shown.iter().filter(|seen| seen.shares_cause(&error));
        let count: usize = alike
            .chain([&error])
            .map(|fault| 1 + fault.0.likewise)
            .sum();
        match self.shown.iter().position(|seen| seen.shares_cause(&error)) {
            Some(first) if count > Self::MOST_ALIKE => {
                self.shown[first].0.likewise = count - 1;
                let later = self.shown.split_off(first + 1).into_iter();
                self.shown
                    .extend(later.filter(|seen| !seen.shares_cause(&error)));
            }
            _ if self.shown.len() == Self::MOST_SHOWN => self.hidden += 1,
            _ => self.shown.push(error),
        }
    }

    /// The value of a result, or `None` once its fault is recorded.
    pub fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.push(error)).ok()
    }

    /// Whether no fault is recorded.
    pub fn is_empty(&self) -> bool {
        self.shown.is_empty()
    }

    /// Hands over the faults recorded so far as one error, if there are any.
    pub fn finish(&mut self) -> Result<()> {
        let Self { mut shown, hidden } = std::mem::take(self);
        if shown.is_empty() {
            return Ok(());
        }
        if hidden > 0 {
            shown.push(Error::new(format!("and {hidden} more faults")));
        }
        let mut first = shown.remove(0);
        first.0.others = shown;
        Err(first)
    }
}

/// Every value, or the faults of all that failed.
pub(crate) fn all<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut faults = Faults::default();
    let values = results
        .into_iter()
        .filter_map(|result| faults.keep(result))
        .collect();
    faults.finish().map(|()| values)
}

/// Two values, or the faults of both.
pub(crate) fn both<A, B>(first: Result<A>, second: Result<B>) -> Result<(A, B)> {
    match (first, second) {
        (Ok(first), Ok(second)) => Ok((first, second)),
        (Err(error), Ok(_)) | (Ok(_), Err(error)) => Err(error),
        (Err(first), Err(second)) => {
            let merged = all::<()>([Err(first.clone()), Err(second)]);
            Err(merged.err().unwrap_or(first))
        }
    }
}
