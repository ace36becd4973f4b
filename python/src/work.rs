//! Runs library calls on a thread of their own, so that Python keeps running and Ctrl-C is obeyed at once.

use std::cell::OnceCell;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use aspkern::{Budget, Error, ErrorKind};
use pyo3::prelude::*;

const POLL: Duration = Duration::from_millis(20);

/// Read from `Limits` in `_settings.py`, by the names of its fields.
#[derive(Default, FromPyObject)]
pub struct Limits {
    time_limit: Option<f64>,
    memory_limit: Option<u64>,
    threads: Option<usize>,
}

impl Limits {
    pub fn budget(self, py: Python<'_>) -> PyResult<Budget> {
        let mut budget = Budget::default();
        if let Some(seconds) = self.time_limit
            && seconds != f64::INFINITY
        {
            let limit = Duration::try_from_secs_f64(seconds)
                .map_err(|_| exception(py, "UsageError", "time_limit must be a number of seconds", None))?;
            budget = budget.with_time_limit(limit);
        }
        if let Some(bytes) = self.memory_limit {
            budget = budget.with_memory_limit(bytes);
        }
        if let Some(threads) = self.threads {
            budget = budget.with_threads(threads);
        }
        Ok(budget)
    }
}

fn exception(py: Python<'_>, class: &str, message: &str, location: Option<&aspkern::Location>) -> PyErr {
    let arguments = (message, location.map(|at| &at.file), location.map(|at| at.line));
    py.import("aspkern._errors")
        .and_then(|errors| errors.getattr(class)?.call1(arguments))
        .map_or_else(|error| error, PyErr::from_value)
}

pub fn raise(py: Python<'_>, error: &Error) -> PyErr {
    let class = match error.kind() {
        ErrorKind::Refused if error.is_about_a_probability() => "ProbabilisticInput",
        ErrorKind::Refused => "InputError",
        ErrorKind::Usage => "UsageError",
        ErrorKind::Budget => "BudgetError",
        _ => "Error",
    };
    exception(py, class, &in_python_terms(error.message()), error.location())
}

/// The library's advice names the command's flags. Only its first line is free of the user's text.
fn in_python_terms(message: &str) -> String {
    let (advice, quotation) = message.split_at(message.find('\n').unwrap_or(message.len()));
    advice.replace("--steps N", "steps=N").replace("--grounder '", "grounder='") + quotation
}

/// The value that goes with a word.
pub fn choose<T: Copy>(py: Python<'_>, word: &str, options: &[(&str, T)]) -> PyResult<T> {
    if let Some(&(_, value)) = options.iter().find(|&&(known, _)| known == word) {
        return Ok(value);
    }
    let words: Vec<_> = options.iter().map(|&(known, _)| known).collect();
    Err(exception(py, "UsageError", &format!("expected one of {words:?}, not {word:?}"), None))
}

pub fn spawn(py: Python<'_>, work: impl FnOnce() + Send + 'static) -> PyResult<()> {
    aspkern::spawn(work).map_err(|error| raise(py, &error))
}

/// Waits without the GIL. A signal's exception, such as `KeyboardInterrupt`, stops the work. Work that
/// runs on past its time limit is left behind, and ends when it next looks at the budget.
pub fn receive<T: Send>(py: Python<'_>, receiver: &Mutex<Receiver<T>>, budget: &Budget) -> PyResult<T> {
    loop {
        match py.detach(|| receiver.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(POLL)) {
            Ok(message) => return Ok(message),
            Err(RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| budget.interrupt())?;
                if let Some(error) = budget.overdue() {
                    return Err(raise(py, &error));
                }
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(exception(
                    py,
                    "Error",
                    "aspkern panicked; this is a bug, please report it",
                    None,
                ));
            }
        }
    }
}

/// Python code that a library call needs to have run.
type Job = Box<dyn FnOnce(Python<'_>) -> PyResult<()> + Send>;

enum Message<T> {
    Job(Job),
    Done(aspkern::Result<T>),
}

thread_local! {
    /// On a thread of [`run`]: how to reach the thread that waits for it.
    static CALLER: OnceCell<Box<dyn Fn(Job)>> = const { OnceCell::new() };
}

/// The user's objects, such as a database connection, may only work on their own thread, and only the main
/// thread sees Ctrl-C. An exception goes to the caller of [`run`], and then this gives nothing.
pub fn on_calling_thread<T: Send + 'static>(
    work: impl FnOnce(Python<'_>) -> PyResult<T> + Send + 'static,
) -> Option<T> {
    let (sender, receiver) = channel();
    let job: Job = Box::new(move |py| work(py).map(|result| drop(sender.send(result))));
    CALLER.with(|caller| caller.get().map(|send| send(job)));
    receiver.recv().ok()
}

pub fn run<T: Send + 'static>(
    py: Python<'_>,
    limits: Limits,
    work: impl FnOnce(&Budget) -> aspkern::Result<T> + Send + 'static,
) -> PyResult<T> {
    let budget = limits.budget(py)?;
    let (sender, receiver) = channel();
    let own = budget.clone();
    spawn(py, move || {
        let jobs = sender.clone();
        CALLER.with(|caller| _ = caller.set(Box::new(move |job| drop(jobs.send(Message::Job(job))))));
        drop(sender.send(Message::Done(work(&own))));
    })?;

    let receiver = Mutex::new(receiver);
    loop {
        match receive(py, &receiver, &budget)? {
            Message::Job(job) => job(py).inspect_err(|_| budget.interrupt())?,
            Message::Done(result) => return result.map_err(|error| raise(py, &error)),
        }
    }
}
