//! The arrivals that one stream may simulate. They are all that a plan cannot foresee: bursts can bring any number within one cycle.

use std::cell::Cell;

use super::estimate::STREAMS;
use crate::Options;
use crate::error::{Error, Remedy, Result};

/// The work of a customer or a visit, in the `f64` operations of [`Options::max_work`].
pub(super) const WORK_PER_EVENT: f64 = 100.0;
/// The arrivals at a station between two looks at the allowance, which take about a millisecond.
pub(super) const ARRIVALS_PER_CHECK: u32 = 1 << 15;
/// A plan counts the measured cycles alone. Warm-up and settling add up to three quarters, and chance adds some more.
const OVERRUN: f64 = 2.5;

pub(super) struct Allowance<'a> {
    resources: &'a Options,
    arrivals_left: Cell<f64>,
}

impl<'a> Allowance<'a> {
    /// Each stream has its own share, so that the threads do not decide whether a run ends.
    pub fn new(resources: &'a Options) -> Self {
        let arrivals: f64 = OVERRUN * resources.max_work / WORK_PER_EVENT / STREAMS as f64;
        Self { resources, arrivals_left: Cell::new(arrivals) }
    }

    /// Counts [`ARRIVALS_PER_CHECK`] arrivals, lost ones too, at the station of this `label`.
    pub fn spend(&self, label: &crate::StationLabel) -> Result<()> {
        self.resources.progress.pulse();
        let left: f64 = self.arrivals_left.get();
        if left < 0.0 {
            return Err(Error::Limit(format!(
                "{label}: far more customers arrived than the rates let one expect, and the run reached its limit of {:e} \
                 operations; make the arrivals less bursty, or {}",
                self.resources.max_work,
                Remedy::HigherLimits
            )));
        }
        self.arrivals_left.set(left - f64::from(ARRIVALS_PER_CHECK));
        Ok(())
    }
}
