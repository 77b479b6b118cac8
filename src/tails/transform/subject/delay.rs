//! A customer's wait and sojourn time.

use super::{Parts, Subject, Transform, USUAL_WALKS, own_batch};
use crate::tails::atoms::Atoms;
use crate::tails::cause::Cause;
use crate::tails::transform::points::Points;
use crate::tails::transform::sizes;
use crate::tails::transform::sticking::wait_transform;
use crate::tails::transform::target::Target;

/// A wait with retrials takes the walks of some nodes. Each has a few, and this many more over the chance to stick.
const WALKS_WITH_RETRIALS: (f64, f64) = (10.0, 30.0);

#[derive(Clone, Copy)]
pub(super) enum Until {
    ServiceStarts,
    ServiceEnds,
}

pub(super) fn parts(target: Target, atoms: Atoms, until: Until) -> Parts {
    let (stop, ring, visits) = (target.stop, target.ring, target.visit_count());
    let (fixed, per_glue) = WALKS_WITH_RETRIALS;
    let walks: f64 = if stop.has_retrials() { fixed * visits + per_glue / stop.leaves } else { USUAL_WALKS };
    let main = Subject {
        transform: Box::new(Delay { until, atoms: atoms.clone() }),
        is_count: false,
        has_aging: stop.has_retrials(),
        mass: atoms.rest,
        scale: target.time_scale() + (own_batch(&target) - 1.0) * stop.service.mean,
        noise: ring.noise(),
        value_work: visits * walks * ring.walk_work,
        target,
    };
    let offset: f64 = match until {
        Until::ServiceStarts => 0.0,
        Until::ServiceEnds => stop.service.constant,
    };
    Parts { is_empty: main.mass == 0.0, main, atoms, offset, glue_share: 0.0, glue_slope: None }
}

struct Delay {
    until: Until,
    atoms: Atoms,
}

impl Delay {
    /// The transform, from that of the `wait` until the service of the customer's batch starts.
    fn after_start(&self, target: &Target, mut wait: Points, theta: Points) -> Points {
        let stop = target.stop;
        if let Some(size) = &stop.batch {
            wait = wait * sizes::slope(size, stop.service.excess(theta), Points::ZERO) * size.mean().recip();
        }
        match self.until {
            Until::ServiceStarts => wait,
            Until::ServiceEnds => wait * (stop.service.random_excess(theta) + 1.0),
        }
    }
}

impl Transform for Delay {
    fn at(&self, target: &Target, theta: Points, tolerance: f64) -> Result<Points, Cause> {
        let wait: Points = if target.stop.has_retrials() {
            wait_transform(target, theta, tolerance)?
        } else {
            target.crossings(theta, tolerance)?.served
        };
        Ok(self.after_start(target, wait, theta))
    }

    fn of_atoms(&self, target: &Target, theta: Points) -> Points {
        let chance = Points::real(1.0 - self.atoms.rest);
        if self.atoms.is_empty() {
            Points::ZERO
        } else if self.atoms.hold_all_undelayed {
            self.after_start(target, chance, theta)
        } else {
            chance
        }
    }
}
