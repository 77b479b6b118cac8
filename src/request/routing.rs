//! The choice between the joint and the marginal route, for one model.

use super::cost::{self, Cost, WALK_OVERHEAD};
use super::takes::marginal;
use super::{Task, budget};
use crate::arithmetic::DOUBLE_BITS;
use crate::error::{Error, Result};
use crate::{Model, Route};

/// How many times faster generated kernels make the joint route than its estimate.
const GENERATED_SPEED: f64 = 4.0;

/// The mixing of a model at a load of about 0.8.
const USUAL_MIXING: f64 = 0.1;

impl Task {
    /// About the work of one solve in `f64` of a model like `model`, for planning many of them.
    pub fn usual_work(&self, model: &Model) -> f64 {
        let may_walk: bool = self.may_walk && marginal::obstacle(Some(model), &self.options, self.wanted).is_none();
        let walk = may_walk.then(|| cost::of_walk(self.itinerary.size(), self.degree - 1, DOUBLE_BITS, USUAL_MIXING));
        walk.map_or(f64::INFINITY, |cost| cost.work).min(self.float_cost().work)
    }

    /// The cheaper route in floats of `bits` bits, among those that the model and the limits allow. `mixing`
    /// is that of [`cost::walk_laps`]. Unless it fails, it allocates nothing in the task's own precision.
    pub fn route(&self, model: &Model, mixing: f64, bits: usize) -> Result<Route> {
        let (size, order, options) = (self.itinerary.size(), self.degree - 1, &self.options);
        let raised: Option<Result<Cost>> = (self.joint.is_ok() && bits != cost::bits_of(options.precision))
            .then(|| budget::check_floats(size, order, options, bits));
        let (joint, is_forced) = (raised.as_ref().unwrap_or(&self.joint), options.route == Some(Route::Marginal));
        let speed: f64 = if self.kernels.is_some() { GENERATED_SPEED } else { 1.0 };
        let rival: Option<f64> = joint.as_ref().ok().filter(|_| !is_forced).map(|cost| cost.work / speed);
        // A solver that was compiled for this size is not passed over for tables.
        let is_preferred = self.kernels.is_some() && self.walk_kernels.is_none();
        if !self.may_walk || rival.is_some_and(|work| work <= WALK_OVERHEAD || is_preferred) {
            return joint.as_ref().map(|_| Route::Joint).map_err(Error::clone);
        }
        let walk: Cost = cost::of_walk(size, order, bits, mixing);
        match (marginal::obstacle(Some(model), options, self.wanted), rival) {
            (None, Some(work)) if walk.fits(options) && walk.work < work => Ok(Route::Marginal),
            (_, Some(_)) => Ok(Route::Joint),
            (None, None) => budget::check_walk(size, order, options, bits, mixing).map(|_| Route::Marginal),
            (Some(obstacle), None) => Err(match joint {
                Err(refusal) if !is_forced => obstacle.explain(refusal),
                Err(_) | Ok(_) => obstacle.error(),
            }),
        }
    }
}
