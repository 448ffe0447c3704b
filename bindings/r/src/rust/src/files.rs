//! Runs a job that writes result files, as a command does.

use crate::arguments::Arguments;
use crate::job::{self, Caller};
use crate::value::Value;
use ccam_data::Result;
use ccam_report::{Output, Run};
use savvy::Sexp;

/// Runs a job whose files go into the options' `folder`, all or none.
///
/// R gets the job's `value`, the names of its `files`, and `warnings` about the folder.
pub(crate) fn write(
    command: &'static str,
    options: &Arguments,
    job: impl FnOnce(&mut Output, &Caller) -> Result<Value> + Send + 'static,
) -> savvy::Result<Sexp> {
    let folder = options.text("folder");
    let folder = folder.ok_or_else(|| savvy::Error::new("there is no folder for the results"))?;
    job::run(options, move |caller| {
        let mut output = Output::open(folder, Run::results(command))?;
        let value = job(&mut output, caller)?;
        let files = Value::texts(output.names());
        caller.go_on()?;
        let warnings = Value::texts(output.commit()?);
        Ok(Value::list([
            ("value", value),
            ("files", files),
            ("warnings", warnings),
        ]))
    })
}
