//! E[e^(θX)] for the count or the time X that was asked for.

use num_complex::Complex64;

use super::points::{LANES, Points};
use super::profile::Profile;
use super::ring::Ring;
use super::sizes;
use super::sticking::wait_transform;
use super::target::{Crossings, Target};
use crate::error::Result;
use crate::tails::atoms::Atoms;
use crate::tails::cause::Cause;
use crate::{BatchSize, Epoch, Model, Observable, threads};

/// The accuracy of the values that only place a contour.
const PROFILE_TOLERANCE: f64 = 1e-4;
/// A wait with retrials takes the walks of some nodes. Each has a few, and this many more over the chance to stick.
const WALKS_WITH_RETRIALS: (f64, f64) = (10.0, 30.0);
/// With drops the crossings may divide 0 by 0 at a real point away from z = 1. Near it rounding errors grow as 1 over the
/// distance, which over a circle or a line comes to about twice the logarithm of its points.
const NEAR_A_ROOT: f64 = 30.0;

/// One count or time at one station. Of the orbit it is the part outside the glue, and of the sojourn time the part
/// beyond the service's constant. The atoms of a time are left out.
pub(super) struct Subject<'a> {
    pub target: Target<'a>,
    pub of: Observable,
    pub atoms: Atoms,
    /// Whether it is an orbit in which nobody ever waits.
    is_empty_orbit: bool,
    /// Whether it stands for the orbit's [`Subject::glue_slope`].
    is_glue_slope: bool,
    /// That slope, if drops or batches make it another function than this one.
    own_slope: Option<Box<Self>>,
}

impl<'a> Subject<'a> {
    pub fn new(ring: &'a Ring, model: &Model, index: usize, of: Observable) -> Result<Self> {
        let is_empty_orbit: bool = of == Observable::Orbit && Epoch::Any.empties_orbit(model, index);
        let atoms = Atoms::of(model, index, of)?;
        let part = |is_glue_slope: bool| {
            let target = Target::new(ring, index);
            Self { target, of, atoms: atoms.clone(), is_empty_orbit, is_glue_slope, own_slope: None }
        };
        let mut subject: Self = part(false);
        let stop = subject.target.stop;
        if subject.glue_share() > 0.0 && (stop.has_drops() || stop.batch.is_some()) {
            subject.own_slope = Some(Box::new(part(true)));
        }
        Ok(subject)
    }

    /// The transform at θ = 0.
    pub fn mass(&self) -> f64 {
        let Target { stop, ring, .. } = self.target;
        match self.of {
            _ if self.is_glue_slope => stop.mean_batch() * self.target.own_mean() * stop.sticks / ring.cycle(),
            Observable::Orbit => self.target.own_mean() * stop.leaves / ring.cycle(),
            _ => self.atoms.rest,
        }
    }

    /// The relative error that rounding leaves in a value.
    pub fn noise(&self) -> f64 {
        let may_have_root: bool =
            matches!(self.of, Observable::Waiting | Observable::Total) && self.target.stop.has_drops();
        self.target.ring.noise() * if may_have_root { NEAR_A_ROOT } else { 1.0 }
    }

    /// Whether it is always 0, or has only atoms.
    pub fn is_empty(&self) -> bool {
        self.mass() == 0.0 || self.of.is_count() && (self.target.stop.arrival_rate == 0.0 || self.is_empty_orbit)
    }

    /// A value of the order of a common one.
    pub fn scale(&self) -> f64 {
        let stop = self.target.stop;
        let time: f64 = self.target.time_scale();
        let own_batch: f64 = stop.batch.as_ref().map_or(1.0, BatchSize::seen_size);
        match self.of.is_count() {
            true => own_batch + stop.arrival_rate * stop.mean_batch() * time,
            false => time + (own_batch - 1.0) * stop.service.mean,
        }
    }

    /// λ/ν for the orbit, and else 0. The orbit's generating function during the glue has this times the
    /// [`Subject::glue_slope`] as its derivative in z.
    pub fn glue_share(&self) -> f64 {
        let stop = self.target.stop;
        if self.of == Observable::Orbit && !self.is_glue_slope { stop.arrival_rate * stop.retrial_time } else { 0.0 }
    }

    /// D = X′(z) (F(v) − F(pv)) / (v E[C]). It is `None` where that is this subject itself.
    pub fn glue_slope(&self) -> Option<&Self> {
        self.own_slope.as_deref()
    }

    pub fn has_aging(&self) -> bool {
        !self.of.is_count() && self.target.stop.has_retrials()
    }

    /// The work of one value.
    pub fn value_work(&self) -> f64 {
        let (fixed, per_glue) = WALKS_WITH_RETRIALS;
        let visits: f64 = self.target.visit_count();
        let walks: f64 = if self.has_aging() { fixed * visits + per_glue / self.target.stop.leaves } else { 2.0 };
        let walks: f64 = if self.own_slope.is_some() { 2.0 * walks } else { walks };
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
            let of = |subject: &Self| Some(subject.at(Points::real(rate), PROFILE_TOLERANCE).ok()?.lane(0).re);
            let value: f64 = of(self)?;
            // The orbit during the glue is at most its slope, moved up by one, times the share.
            Some(match self.glue_slope() {
                Some(slope) => value + self.glue_share() * rate.exp() * of(slope)?,
                None if self.glue_share() > 0.0 => value * (1.0 + self.glue_share() * rate.exp()),
                None => value,
            })
        })
    }

    /// The transform of the atoms.
    fn of_atoms(&self, theta: Points) -> Points {
        let chance: f64 = 1.0 - self.atoms.rest;
        match self.of {
            _ if self.atoms.is_empty() => Points::ZERO,
            _ if self.atoms.hold_all_undelayed => self.after_start(Points::real(chance), theta),
            _ => Points::real(chance),
        }
    }

    /// The transform with the atoms.
    #[inline(never)]
    fn at(&self, theta: Points, tolerance: f64) -> Result<Points, Cause> {
        let target: &Target = &self.target;
        target.ring.meter.pulse();
        let value: Points = match self.of {
            Observable::Orbit => self.orbit_at(theta.exp_minus_one(), tolerance)?,
            Observable::Waiting | Observable::Total => self.count_at(theta.exp_minus_one(), tolerance)?,
            _ if self.has_aging() => self.after_start(wait_transform(target, theta, tolerance)?, theta),
            _ => self.after_start(target.crossings(theta, tolerance)?.served, theta),
        };
        if value.size().is_finite() { Ok(value) } else { Err(Cause::InfiniteTransform) }
    }

    /// A time's transform, from that of the `wait` until the service of the customer's batch starts.
    fn after_start(&self, mut wait: Points, theta: Points) -> Points {
        let stop = self.target.stop;
        if let Some(size) = &stop.batch {
            wait = wait * sizes::slope(size, stop.service.excess(theta), Points::ZERO) * size.mean().recip();
        }
        if self.of == Observable::Sojourn { wait * (stop.service.random_excess(theta) + 1.0) } else { wait }
    }

    /// At z = 1 + `excess`, as is the next.
    fn orbit_at(&self, excess: Points, tolerance: f64) -> Result<Points, Cause> {
        let stop = self.target.stop;
        let stays: f64 = if self.is_glue_slope { stop.misses } else { stop.stays };
        let value: Points = self.target.orbit_crossings(stop.variable(excess), stays, tolerance)?;
        Ok(match &stop.batch {
            Some(size) if self.is_glue_slope => value * sizes::slope(size, excess, excess),
            _ => value,
        })
    }

    /// The customers of the batch in service add the factor 1 + λ (β − 1) (X[β, z] − X[β, 1]) / v, with one more z for the total.
    fn count_at(&self, excess: Points, tolerance: f64) -> Result<Points, Cause> {
        let stop = self.target.stop;
        let own: Points = stop.variable(excess);
        let Crossings { served, dropped } = self.target.crossings(own, tolerance)?;
        let is_total: bool = self.of == Observable::Total;
        let Some(size) = &stop.batch else {
            return Ok(dropped + if is_total { served * (stop.service.excess(own) + 1.0) } else { served });
        };
        let service: Points = stop.service.excess(own);
        let left: Points = sizes::slope(size, service, excess);
        let marked: Points = if is_total { left * (excess + 1.0) } else { left };
        let in_service: Points = (service * stop.arrival_rate).over_any(own);
        Ok(dropped + served * (in_service * (marked - sizes::slope(size, service, Points::ZERO)) + 1.0))
    }
}
