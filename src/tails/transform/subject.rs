//! E[e^(θX)] for the count or the time X that was asked for.

use num_complex::Complex64;

use super::points::{LANES, Points};
use super::profile::Profile;
use super::ring::Ring;
use super::sticking::wait_transform;
use super::target::Target;
use crate::tails::atoms::Atoms;
use crate::tails::cause::Cause;
use crate::{Epoch, Model, Observable, threads};

/// The accuracy of the values that only place a contour.
const PROFILE_TOLERANCE: f64 = 1e-4;
/// A wait with retrials takes the walks of some nodes. Each has a few, and this many more over the chance to stick.
const WALKS_WITH_RETRIALS: (f64, f64) = (10.0, 30.0);

/// One count or time at one station. Of the orbit it is the part outside the glue, and of the sojourn time the part
/// beyond the service's constant. The atoms of a time are left out.
pub(super) struct Subject<'a> {
    pub target: Target<'a>,
    pub of: Observable,
    pub atoms: Atoms,
    /// Whether it is an orbit in which nobody ever waits.
    is_empty_orbit: bool,
}

impl<'a> Subject<'a> {
    pub fn new(ring: &'a Ring, model: &Model, index: usize, of: Observable) -> Self {
        let is_empty_orbit: bool = of == Observable::Orbit && Epoch::Any.empties_orbit(model, index);
        Self { target: Target::new(ring, index), of, atoms: Atoms::of(model, index, of), is_empty_orbit }
    }

    /// The transform at θ = 0.
    pub fn mass(&self) -> f64 {
        match self.of {
            Observable::Orbit => self.target.own_mean() * self.target.stop.sticks / self.target.ring.cycle(),
            _ => self.atoms.rest,
        }
    }

    /// Whether it is always 0, or has only atoms.
    pub fn is_empty(&self) -> bool {
        self.mass() == 0.0 || self.of.is_count() && (self.target.stop.arrival_rate == 0.0 || self.is_empty_orbit)
    }

    /// A value of the order of a common one.
    pub fn scale(&self) -> f64 {
        let time: f64 = self.target.time_scale();
        if self.of.is_count() { 1.0 + self.target.stop.arrival_rate * time } else { time }
    }

    /// λ/ν for the orbit, and else 0. The orbit's generating function during the glue has this times D as its derivative in z.
    pub fn glue_share(&self) -> f64 {
        let stop = self.target.stop;
        if self.of == Observable::Orbit { stop.arrival_rate * stop.retrial_time } else { 0.0 }
    }

    pub fn has_aging(&self) -> bool {
        !self.of.is_count() && self.target.stop.has_retrials()
    }

    /// The work of one value.
    pub fn value_work(&self) -> f64 {
        let (fixed, per_glue) = WALKS_WITH_RETRIALS;
        let visits: f64 = self.target.visit_count();
        let walks: f64 = if self.has_aging() { fixed * visits + per_glue / self.target.stop.sticks } else { 2.0 };
        visits * walks * self.target.ring.walk_work
    }

    /// The transform at `count` points, each to about `tolerance`.
    pub fn values(
        &self,
        count: usize,
        point: impl Fn(usize) -> Complex64 + Sync,
        tolerance: f64,
    ) -> Result<Vec<Complex64>, Cause> {
        let group = |first: usize| {
            let theta = Points::from_fn(|lane| point((first + lane).min(count - 1)));
            let values: Points = self.at(theta, tolerance)? - self.of_atoms(theta);
            self.target.ring.meter.advance(LANES);
            Ok(std::array::from_fn(|lane| values.lane(lane)))
        };
        let groups: Vec<[Complex64; LANES]> = threads::try_map((0..count).step_by(LANES), group)?;
        Ok(groups.into_iter().flatten().take(count).collect())
    }

    /// Its profile, unless the transform is not known for any positive θ.
    pub fn profile(&self) -> Option<Profile> {
        if self.target.ring.has_fitted_time() {
            return None;
        }
        Profile::new(0.25 / self.scale(), |rate| {
            let value: f64 = self.at(Points::real(rate), PROFILE_TOLERANCE).ok()?.lane(0).re;
            // The orbit during the glue is at most that outside it, moved up by one, times the share.
            Some(if self.glue_share() > 0.0 { value * (1.0 + self.glue_share() * rate.exp()) } else { value })
        })
    }

    /// The transform of the atoms.
    fn of_atoms(&self, theta: Points) -> Points {
        let chance: f64 = 1.0 - self.atoms.rest;
        match self.of {
            _ if self.atoms.is_empty() => Points::ZERO,
            Observable::Sojourn if self.atoms.hold_all_undelayed => {
                (self.target.stop.service.random_excess(theta) + 1.0) * chance
            }
            _ => Points::real(chance),
        }
    }

    /// The transform with the atoms.
    #[inline(never)]
    fn at(&self, theta: Points, tolerance: f64) -> Result<Points, Cause> {
        let target: &Target = &self.target;
        target.ring.meter.pulse();
        let own: Points = if self.of.is_count() { theta.exp_minus_one() * target.stop.arrival_rate } else { theta };
        let before_service: Points = match self.of {
            Observable::Orbit => target.orbit_outside_glue(own, tolerance)?,
            _ if self.has_aging() => wait_transform(target, own, tolerance)?,
            _ => target.waiting(own, tolerance)?,
        };
        let value: Points = match self.of {
            Observable::Total => before_service * (target.stop.service.excess(own) + 1.0),
            Observable::Sojourn => before_service * (target.stop.service.random_excess(own) + 1.0),
            _ => before_service,
        };
        if value.size().is_finite() { Ok(value) } else { Err(Cause::InfiniteTransform) }
    }
}
