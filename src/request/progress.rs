//! Telling the caller how far a long computation has come.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// How far a long computation has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being counted.
    pub stage: &'static str,
    /// The count so far.
    pub done: u64,
    /// The count at the end of the stage. Where that is an estimate, it may change.
    pub total: u64,
}

/// Whom to tell of progress.
#[derive(Clone, Default)]
pub(crate) struct Reporter {
    pub callback: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    pub pulse: Option<Arc<dyn Fn() + Send + Sync>>,
}

impl Reporter {
    /// The reporter for the parts of a computation that counts them whole.
    pub fn muted(&self) -> Self {
        Self { callback: None, pulse: self.pulse.clone() }
    }

    pub fn pulse(&self) {
        self.pulse.iter().for_each(|pulse| pulse());
    }

    pub fn report(&self, stage: &'static str, done: usize, total: usize) {
        self.pulse();
        self.tell(stage, done, total);
    }

    fn tell(&self, stage: &'static str, done: usize, total: usize) {
        self.callback.iter().for_each(|callback| callback(Progress { stage, done: done as u64, total: total as u64 }));
    }

    pub fn is_heard(&self) -> bool {
        self.callback.is_some() || self.pulse.is_some()
    }
}

impl fmt::Debug for Reporter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if self.is_heard() { "callback" } else { "none" })
    }
}

/// The time between two reports of a [`Meter`].
const INTERVAL: Duration = Duration::from_millis(50);

/// Counts the steps of a computation on any thread, and reports now and then. Without a callback it does nothing.
#[derive(Clone, Default)]
pub(crate) struct Meter(Option<Arc<Counter>>);

struct Counter {
    reporter: Reporter,
    done: AtomicU64,
    total: AtomicU64,
    /// The stage, and when it was last reported.
    latest: Mutex<(&'static str, Instant)>,
}

impl Meter {
    pub fn new(reporter: &Reporter) -> Self {
        let counter = || {
            Arc::new(Counter {
                reporter: reporter.clone(),
                done: 0.into(),
                total: 1.into(),
                latest: Mutex::new(("preparing", Instant::now())),
            })
        };
        Self(reporter.is_heard().then(counter))
    }

    pub fn start(&self, stage: &'static str, total: usize) {
        let Some(counter) = &self.0 else { return };
        counter.done.store(0, Relaxed);
        counter.total.store(total as u64, Relaxed);
        *counter.latest.lock().unwrap_or_else(PoisonError::into_inner) = (stage, Instant::now());
        counter.reporter.report(stage, 0, total);
    }

    pub fn done(&self) -> usize {
        self.0.as_ref().map_or(0, |counter| counter.done.load(Relaxed) as usize)
    }

    /// Revises the estimate of the steps that are left.
    pub fn expect(&self, steps: usize) {
        if let Some(counter) = &self.0 {
            counter.total.store((self.done() + steps) as u64, Relaxed);
        }
    }

    #[inline(always)]
    pub fn advance(&self, steps: usize) {
        if let Some(counter) = &self.0 {
            counter.done.fetch_add(steps as u64, Relaxed);
        }
    }

    /// Reports, unless that was done just now.
    #[inline]
    pub fn pulse(&self) {
        let Some(counter) = &self.0 else { return };
        let due = || counter.latest.try_lock().ok().filter(|latest| latest.1.elapsed() >= INTERVAL);
        if due().is_none() {
            return;
        }
        // A pulse that unwinds leaves the report due, so that every other thread ends at its next step too.
        counter.reporter.pulse();
        let Some(stage) = due().map(|mut latest| {
            latest.1 = Instant::now();
            latest.0
        }) else {
            return;
        };
        // Past its estimate, a stage is nearly done.
        let done: usize = self.done();
        counter.reporter.tell(stage, done, (counter.total.load(Relaxed) as usize).max(done + done / 50 + 1));
    }
}
