//! Running the library without the interpreter's lock, with progress, and until Ctrl-C.
//!
//! Work runs on pools of this module's own. Rayon's global one would hang a forked process, which has none of its threads.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

use gluepoll::limits::MAX_THREADS;
use gluepoll::{Error, Options, Progress, on_this_thread};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{ComputationError, InputError, raised};
use crate::request::Request;

/// The time between two looks at the signals and the progress.
const POLL: Duration = Duration::from_millis(50);
/// Once idle pools of one size have this many threads, no more of them are kept.
const KEPT_THREADS: usize = 64;

/// What unwinds a computation that nobody waits for.
struct Abandoned;

#[derive(Default)]
struct Shared {
    is_abandoned: AtomicBool,
    latest: Mutex<Option<Progress>>,
}

/// The idle pools by process and number of threads; 0 is one for each core. Callers hold the interpreter's lock, so no
/// fork finds the table locked. The pools of a parent process are never used or dropped.
fn idle_pools() -> MutexGuard<'static, BTreeMap<(u32, usize), Vec<ThreadPool>>> {
    static POOLS: Mutex<BTreeMap<(u32, usize), Vec<ThreadPool>>> = Mutex::new(BTreeMap::new());
    POOLS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A pool that no other call is using, so that calls from several threads run side by side.
fn take_pool(threads: usize) -> PyResult<ThreadPool> {
    let idle: Option<ThreadPool> = idle_pools().get_mut(&(std::process::id(), threads)).and_then(Vec::pop);
    idle.map_or_else(|| ThreadPoolBuilder::new().num_threads(threads).build(), Ok)
        .map_err(|error| ComputationError::new_err(format!("cannot start the threads: {error}")))
}

fn return_pool(threads: usize, pool: ThreadPool) {
    let mut pools = idle_pools();
    let idle: &mut Vec<ThreadPool> = pools.entry((std::process::id(), threads)).or_default();
    let idle_threads: usize = idle.iter().map(ThreadPool::current_num_threads).sum();
    if idle_threads < KEPT_THREADS {
        idle.push(pool);
    }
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
    let callback: Option<Py<PyAny>> = request.get("progress")?;
    if callback.as_ref().is_some_and(|callback| !callback.bind(py).is_callable()) {
        return Err(InputError::new_err("`progress` must be a function of (stage, done, total), or None"));
    }
    wait_for(py, threads.unwrap_or(0), callback, options, work)
}

/// Runs `work` on all cores, while this thread waits.
pub fn run_plainly<T: Send + 'static>(py: Python<'_>, work: impl FnOnce() -> T + Send + 'static) -> PyResult<T> {
    wait_for(py, 0, None, Options::new(), |_| Ok(work()))
}

fn wait_for<T: Send + 'static>(
    py: Python<'_>,
    threads: usize,
    callback: Option<Py<PyAny>>,
    options: Options,
    work: impl FnOnce(Options) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let shared = Arc::new(Shared::default());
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
    let pool: ThreadPool = take_pool(threads)?;
    pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(options))))));
    loop {
        let waiting = &mut receiver;
        let outcome = py.detach(move || waiting.recv_timeout(POLL)).ok();
        let latest: Option<Progress> = shared.latest.lock().unwrap_or_else(PoisonError::into_inner).take();
        let tell = |(callback, progress): (&Py<PyAny>, Progress)| {
            callback.call1(py, (progress.stage, progress.done, progress.total))
        };
        if let Err(interruption) = py.check_signals().and_then(|()| callback.as_ref().zip(latest).map(tell).transpose())
        {
            // The pool is dropped. Its threads end with their work, and the next call does not wait for that.
            shared.is_abandoned.store(true, Relaxed);
            return Err(interruption);
        }
        if let Some(outcome) = outcome {
            return_pool(threads, pool);
            return settle(outcome);
        }
    }
}

/// Tries `work` on this thread, as handing a small solve to another would double its time. `None` if it turned out to be long.
pub fn try_here<T: Send>(
    py: Python<'_>,
    options: Options,
    work: impl FnOnce(Options) -> Result<T, Error> + Send,
) -> Option<PyResult<T>> {
    let start = Instant::now();
    let options: Options = options.on_pulse(move || {
        if start.elapsed() > POLL {
            resume_unwind(Box::new(Abandoned))
        }
    });
    match py.detach(|| catch_unwind(AssertUnwindSafe(|| on_this_thread(|| work(options))))) {
        Err(cause) if cause.is::<Abandoned>() => None,
        outcome => Some(settle(outcome)),
    }
}
