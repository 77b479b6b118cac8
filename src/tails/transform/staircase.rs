//! The staircase that the services ahead in a customer's own batch put into the tail of a wait.
//!
//! The wait is that of the batch, plus j services for the share P(X > j) / E[X] of the customers. If the service is constant, each j
//! is a step of that height. The batch's own wait rounds the steps off, unless it is far shorter than a service.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::points::Points;
use super::subject::Subject;
use crate::BatchSize;

#[derive(Clone)]
pub(super) struct Staircase {
    pub period: f64,
    size: BatchSize,
    mean_service: f64,
    /// The time that a batch may have waited before its steps begin.
    delay: f64,
    /// The tail's distance from a smooth curve, as a share of a step's height.
    sharpness: f64,
    /// What one random service leaves of that.
    left_by_service: f64,
}

impl Staircase {
    /// With this `period`, at which the station's service may have a grid; `None` without batches.
    pub fn new(subject: &Subject, period: f64) -> Option<Self> {
        let (ring, stop) = (subject.target.ring, subject.target.stop);
        let size: BatchSize = stop.batch.clone()?;
        let has_no_idle_time: bool = ring.inputs.itinerary.has_no_idle_time();
        // The density of the batch's wait at 0. Those who do not wait at all are atoms, which neither route sees.
        let density: f64 = match has_no_idle_time {
            true => ring.stations().map(|stop| stop.arrival_rate).sum(),
            false => subject.target.visit_count() / ring.cycle(),
        };
        let at_period = Points::from_fn(|_| Complex64::new(0.0, TAU / period));
        Some(Self {
            period,
            size,
            mean_service: stop.service.mean,
            delay: if has_no_idle_time { 0.0 } else { ring.cycle() },
            // For a uniform wait it is at most density · period / 8. Twice that allows for a smooth curve that is off centre.
            sharpness: (density * period / 4.0).min(0.5),
            left_by_service: (1.0 + stop.service.excess(at_period).lane(0)).norm().min(1.0),
        })
    }

    /// The size of its ripple at `t`.
    pub fn size(&self, t: f64) -> f64 {
        let ahead: f64 = ((t - self.delay) / self.mean_service - 1.0).floor().max(0.0);
        let share: f64 = self.size.chance_above(ahead) / self.size.mean();
        let height: f64 = share * (self.period / self.mean_service).min(1.0);
        height * self.sharpness * self.left_by_service.powf(ahead.max(1.0))
    }
}
