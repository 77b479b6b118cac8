//! The orbit. It has one generating function outside the glue, and during the glue only the derivative of one is known.

use super::{Parts, Subject, Transform};
use crate::tails::cause::Cause;
use crate::tails::transform::points::Points;
use crate::tails::transform::sizes;
use crate::tails::transform::target::Target;
use crate::{Epoch, Model};

pub(super) fn parts<'a>(target: Target<'a>, model: &Model) -> Parts<'a> {
    let (stop, ring, index) = (target.stop, target.ring, target.index);
    let own_mean: f64 = target.own_mean();
    let mut parts = Parts::of_count(Subject::of_count(target, OutsideGlue, own_mean * stop.leaves / ring.cycle()));
    parts.is_empty |= Epoch::Any.empties_orbit(model, index);
    parts.glue_share = stop.arrival_rate * stop.retrial_time;
    // Without drops and batches the two functions are the same.
    if parts.glue_share > 0.0 && (stop.has_drops() || stop.batch.is_some()) {
        let mass: f64 = stop.mean_batch() * own_mean * stop.sticks / ring.cycle();
        parts.glue_slope = Some(Subject::of_count(Target::new(ring, index), GlueSlope, mass));
        // Each value is needed of both.
        parts.main.value_work *= 2.0;
    }
    parts
}

struct OutsideGlue;

impl Transform for OutsideGlue {
    fn at(&self, target: &Target, theta: Points, tolerance: f64) -> Result<Points, Cause> {
        target.orbit_crossings(target.stop.variable(theta.exp_minus_one()), target.stop.stays, tolerance)
    }
}

/// See [`Parts::glue_slope`].
struct GlueSlope;

impl Transform for GlueSlope {
    fn at(&self, target: &Target, theta: Points, tolerance: f64) -> Result<Points, Cause> {
        let stop = target.stop;
        let excess: Points = theta.exp_minus_one();
        let value: Points = target.orbit_crossings(stop.variable(excess), stop.misses, tolerance)?;
        Ok(stop.batch.as_ref().map_or(value, |size| value * sizes::slope(size, excess, excess)))
    }
}
