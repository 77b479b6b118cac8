//! Running the library without the interpreter's lock, with progress, and until Ctrl-C.
//!
//! Work runs on pools of this module's own. Rayon's global one would hang a forked process, which has none of its threads.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

use gluepoll::limits::MAX_THREADS;
use gluepoll::{Error, Options, Progress};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{ComputationError, InputError, raised};
use crate::request::Request;

/// The time between two looks at the signals and the progress.
const POLL: Duration = Duration::from_millis(50);

/// What unwinds a computation that nobody waits for.
struct Abandoned;

#[derive(Default)]
struct Shared {
    is_abandoned: AtomicBool,
    latest: Mutex<Option<Progress>>,
}

/// The pools by process and number of threads; 0 is one for each core. Callers hold the interpreter's lock, so no fork
/// finds the table locked. The pools of a parent process are never used or dropped.
fn pools() -> MutexGuard<'static, BTreeMap<(u32, usize), Arc<ThreadPool>>> {
    static POOLS: Mutex<BTreeMap<(u32, usize), Arc<ThreadPool>>> = Mutex::new(BTreeMap::new());
    POOLS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn pool(threads: usize) -> PyResult<Arc<ThreadPool>> {
    let (mut pools, key) = (pools(), (std::process::id(), threads));
    if let Some(pool) = pools.get(&key) {
        return Ok(pool.clone());
    }
    let pool = ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .map_err(|error| ComputationError::new_err(format!("cannot start the threads: {error}")))?;
    Ok(pools.entry(key).or_insert(Arc::new(pool)).clone())
}

fn settle<T>(outcome: std::thread::Result<Result<T, Error>>) -> PyResult<T> {
    let describe = |cause: Box<dyn std::any::Any + Send>| {
        let text: Option<&str> =
            cause.downcast_ref::<String>().map(String::as_str).or(cause.downcast_ref::<&str>().copied());
        ComputationError::new_err(format!(
            "a fault in gluepoll stopped the computation: {}",
            text.unwrap_or("no reason was given")
        ))
    };
    outcome.map_err(describe)?.map_err(raised)
}

/// Runs `work` with `options` on the threads that `request` asks for, while this one waits.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    request: &Request,
    options: Options,
    work: impl FnOnce(Options) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let threads: Option<usize> = request.get("threads")?;
    if threads.is_some_and(|threads| !(1..=MAX_THREADS).contains(&threads)) {
        return Err(InputError::new_err(format!("`threads` must be from 1 to {MAX_THREADS}")));
    }
    let (callback, shared) = (request.get::<Py<PyAny>>("progress")?, Arc::new(Shared::default()));
    if callback.as_ref().is_some_and(|callback| !callback.bind(py).is_callable()) {
        return Err(InputError::new_err("`progress` must be a function of (stage, done, total), or None"));
    }
    let (for_pulse, for_progress) = (shared.clone(), shared.clone());
    let mut options: Options = options.on_pulse(move || {
        if for_pulse.is_abandoned.load(Relaxed) {
            resume_unwind(Box::new(Abandoned))
        }
    });
    if callback.is_some() {
        options = options.on_progress(move |progress| {
            *for_progress.latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress)
        });
    }
    let (sender, mut receiver) = mpsc::channel();
    pool(threads.unwrap_or(0))?.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(options))))));
    loop {
        let waiting = &mut receiver;
        let outcome = py.detach(move || waiting.recv_timeout(POLL)).ok();
        let latest: Option<Progress> = shared.latest.lock().unwrap_or_else(PoisonError::into_inner).take();
        let tell = |(callback, progress): (&Py<PyAny>, Progress)| {
            callback.call1(py, (progress.stage, progress.done, progress.total))
        };
        if let Err(interruption) = py.check_signals().and_then(|()| callback.as_ref().zip(latest).map(tell).transpose())
        {
            shared.is_abandoned.store(true, Relaxed);
            // Its threads end with their work, and the next call does not wait for that.
            pools().remove(&(std::process::id(), threads.unwrap_or(0)));
            return Err(interruption);
        }
        if let Some(outcome) = outcome {
            return settle(outcome);
        }
    }
}

/// Makes this thread a pool of its own, which keeps its parallel loops away from the global one. Returns whether it is.
pub fn keep_to_this_thread() -> bool {
    thread_local! {
        static ALONE: Option<ThreadPool> = ThreadPoolBuilder::new().num_threads(1).use_current_thread().build().ok();
    }
    ALONE.with(Option::is_some)
}

/// Tries `work` on this thread, as handing a small solve to another would double its time. `None` if it turned out to be long.
pub fn try_here<T: Send>(
    py: Python<'_>,
    options: Options,
    work: impl FnOnce(Options) -> Result<T, Error> + Send,
) -> Option<PyResult<T>> {
    keep_to_this_thread().then_some(())?;
    let start = Instant::now();
    let options: Options = options.on_pulse(move || {
        if start.elapsed() > POLL {
            resume_unwind(Box::new(Abandoned))
        }
    });
    match py.detach(|| catch_unwind(AssertUnwindSafe(|| work(options)))) {
        Err(cause) if cause.is::<Abandoned>() => None,
        outcome => Some(settle(outcome)),
    }
}
