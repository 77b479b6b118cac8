//! The customers at a station, with or without the one in service.

use super::{Parts, Subject, Transform};
use crate::tails::cause::Cause;
use crate::tails::transform::points::Points;
use crate::tails::transform::sizes;
use crate::tails::transform::target::{Crossings, Target};

/// With drops the crossings may divide 0 by 0 at a real point away from z = 1. Near it rounding errors grow as 1 over the
/// distance, which over a circle or a line comes to about twice the logarithm of its points.
const NEAR_A_ROOT: f64 = 30.0;

#[derive(Clone, Copy)]
pub(super) enum InService {
    Counted,
    LeftOut,
}

pub(super) fn parts(target: Target, in_service: InService) -> Parts {
    let mut main = Subject::of_count(target, Queue(in_service), 1.0);
    if main.target.stop.has_drops() {
        main.noise *= NEAR_A_ROOT;
    }
    Parts::of_count(main)
}

struct Queue(InService);

impl Transform for Queue {
    /// The customers of the batch in service add the factor 1 + λ (β − 1) (X[β, z] − X[β, 1]) / v, with one more z if the one in
    /// service counts.
    fn at(&self, target: &Target, theta: Points, tolerance: f64) -> Result<Points, Cause> {
        let stop = target.stop;
        let excess: Points = theta.exp_minus_one();
        let own: Points = stop.variable(excess);
        let Crossings { served, dropped } = target.crossings(own, tolerance)?;
        let Some(size) = &stop.batch else {
            return Ok(match self.0 {
                InService::Counted => dropped + served * (stop.service.excess(own) + 1.0),
                InService::LeftOut => dropped + served,
            });
        };
        let service: Points = stop.service.excess(own);
        let left: Points = sizes::slope(size, service, excess);
        let marked: Points = match self.0 {
            InService::Counted => left * (excess + 1.0),
            InService::LeftOut => left,
        };
        let in_service: Points = (service * stop.arrival_rate).over_any(own);
        Ok(dropped + served * (in_service * (marked - sizes::slope(size, service, Points::ZERO)) + 1.0))
    }
}
