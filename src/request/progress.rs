//! Telling the caller how far a long computation has come.

use std::fmt;
use std::sync::Arc;

/// How far a long computation has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being counted.
    pub stage: &'static str,
    /// The count so far.
    pub done: u64,
    /// The count at the end of the stage.
    pub total: u64,
}

/// Whom to tell of progress.
#[derive(Clone, Default)]
pub(crate) struct Reporter(Option<Arc<dyn Fn(Progress) + Send + Sync>>);

impl Reporter {
    pub fn new(callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(callback)))
    }

    pub fn report(&self, stage: &'static str, done: usize, total: usize) {
        if let Some(callback) = &self.0 {
            callback(Progress { stage, done: done as u64, total: total as u64 });
        }
    }
}

impl fmt::Debug for Reporter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if self.0.is_some() { "callback" } else { "none" })
    }
}
