//! Runs a job on threads of its own, while R's thread heeds interrupts and calls R functions.
//!
//! No other thread touches R. The threads end with the job, so a forked R can start its own.

use crate::arguments::Arguments;
use crate::value::Value;
use ccam_data::{Error, Result};
use savvy::{FunctionArgs, FunctionSexp, ListSexp, RealSexp, Sexp};
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// How long R's thread waits between looks for an interrupt.
const PATIENCE: Duration = Duration::from_millis(50);
/// What the command's main thread has.
const STACK_BYTES: usize = 8 << 20;

unsafe extern "C" {
    fn R_CheckUserInterrupt();
}

/// The named numbers that an R function returned.
pub(crate) type Answer = Vec<(String, Vec<f64>)>;

enum Message {
    Ask(Value, mpsc::Sender<Answer>),
    Done(Result<Value>),
}

/// A job's line to R's thread.
#[derive(Clone)]
pub(crate) struct Caller {
    messages: mpsc::Sender<Message>,
    /// Set once R no longer waits for the job.
    stop: Arc<AtomicBool>,
}

impl Caller {
    /// An error if R no longer waits for the job.
    pub(crate) fn go_on(&self) -> Result<()> {
        match self.stop.load(Ordering::Relaxed) {
            true => Err(stopped()),
            false => Ok(()),
        }
    }

    /// Calls the job's R function, and waits for its answer.
    pub(crate) fn ask(&self, question: Value) -> Result<Answer> {
        let (reply, answer) = mpsc::channel();
        let message = Message::Ask(question, reply);
        self.messages.send(message).map_err(|_| stopped())?;
        answer.recv().map_err(|_| stopped())
    }
}

fn stopped() -> Error {
    Error::new("the run was stopped")
}

/// The job's value, or a list whose `error` says why it has none.
///
/// An interrupt, or a condition from the R function, passes through as it is. R then goes on at
/// once, and the job ends at its next step.
pub(crate) fn run(
    options: &Arguments,
    job: impl FnOnce(&Caller) -> Result<Value> + Send + 'static,
) -> savvy::Result<Sexp> {
    // savvy's hook prints through R from whichever thread panics. It is put back on return.
    panic::set_hook(Box::new(|_| {}));
    let stop = Arc::<AtomicBool>::default();
    let heeded = Arc::clone(&stop);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(options.count("threads").unwrap_or(0))
        .stack_size(STACK_BYTES)
        .start_handler(move |_| ccam_fit::stop::heed(Arc::clone(&heeded)))
        .build()?;
    let (messages, inbox) = mpsc::channel();
    let caller = Caller {
        messages,
        stop: Arc::clone(&stop),
    };
    pool.spawn(move || {
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| job(&caller)));
        let outcome = outcome.unwrap_or_else(|cause| {
            let text = cause.downcast_ref::<String>().map(String::as_str);
            let text = text.or(cause.downcast_ref::<&str>().copied());
            Err(Error::new(text.unwrap_or("unknown")).context("a fault in ccam itself"))
        });
        // Nobody listens after an interrupt.
        let _ = caller.messages.send(Message::Done(outcome));
    });
    let outcome = serve(&inbox, options);
    stop.store(true, Ordering::Relaxed);
    outcome?
        .unwrap_or_else(|error| Value::list([("error", Value::text(error.plain()))]))
        .into_r()
}

fn serve(inbox: &mpsc::Receiver<Message>, options: &Arguments) -> savvy::Result<Result<Value>> {
    loop {
        match inbox.recv_timeout(PATIENCE) {
            Ok(Message::Done(outcome)) => return Ok(outcome),
            Ok(Message::Ask(question, reply)) => reply.send(call(options, question)?)?,
            Err(mpsc::RecvTimeoutError::Timeout) => {}
            Err(error) => return Err(error.into()),
        }
        // SAFETY: this is R's thread, and `unwind_protect` turns R's jump into an error, so that
        // the jump skips no Rust frame that owns anything.
        unsafe {
            savvy::unwind_protect(|| {
                R_CheckUserInterrupt();
                savvy::sexp::null::null()
            })?;
        }
    }
}

/// Calls the R function `answer` of the options.
fn call(options: &Arguments, question: Value) -> savvy::Result<Answer> {
    let function = options.0.get("answer");
    let function = function.ok_or_else(|| savvy::Error::new("there is no function to call"))?;
    let mut arguments = FunctionArgs::new();
    arguments.add("", question.into_r()?)?;
    let returned = FunctionSexp::try_from(function)?.call(arguments)?;
    let numbers =
        |(name, values): (&str, Sexp)| Ok((name.to_owned(), RealSexp::try_from(values)?.to_vec()));
    let list = ListSexp::try_from(Sexp(returned.inner()))?;
    list.iter().map(numbers).collect()
}
