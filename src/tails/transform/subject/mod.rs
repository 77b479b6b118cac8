//! E[e^(θX)] for the count or the time X that was asked for. Each observable has a piece of its own here.

mod delay;
mod orbit;
mod queue;

use num_complex::Complex64;

use super::points::{LANES, Points};
use super::profile::Profile;
use super::ring::Ring;
use super::target::Target;
use crate::error::Result;
use crate::tails::atoms::Atoms;
use crate::tails::cause::Cause;
use crate::{BatchSize, Model, Observable, threads};

/// The accuracy of the values that only place a contour.
const PROFILE_TOLERANCE: f64 = 1e-4;
/// The walks that a value takes for each visit, unless it follows a customer through the orbit.
const USUAL_WALKS: f64 = 2.0;

/// A transform, as a function of θ.
trait Transform: Sync {
    /// Its values with the atoms, each to about `tolerance`.
    fn at(&self, target: &Target, theta: Points, tolerance: f64) -> Result<Points, Cause>;

    /// The part of those that is due to the atoms.
    fn of_atoms(&self, _target: &Target, _theta: Points) -> Points {
        Points::ZERO
    }
}

/// One transform that is to be inverted, with what the inversion must know of it. Atoms are left out.
pub(super) struct Subject<'a> {
    pub target: Target<'a>,
    transform: Box<dyn Transform>,
    pub is_count: bool,
    /// Whether it follows a customer through the orbit.
    pub has_aging: bool,
    /// The transform at θ = 0.
    pub mass: f64,
    /// A value of the order of a common one.
    pub scale: f64,
    /// The relative error that rounding leaves in a value.
    pub noise: f64,
    /// The work of one value.
    pub value_work: f64,
}

/// An observable at one station, in the parts that are inverted separately.
pub(super) struct Parts<'a> {
    pub main: Subject<'a>,
    pub atoms: Atoms,
    /// Whether `main` is always 0.
    pub is_empty: bool,
    /// A constant that `main` leaves out of a time, in the ring's unit. That keeps its kink at 0, where the series expects one.
    pub offset: f64,
    /// λ/ν for the orbit, of which `main` is the part outside the glue, and else 0. The orbit's generating function during the
    /// glue has this times the `glue_slope` as its derivative in z.
    pub glue_share: f64,
    /// D = X′(z) (F(v) − F(pv)) / (v E[C]). It is `None` where that is `main` itself.
    pub glue_slope: Option<Subject<'a>>,
}

impl<'a> Parts<'a> {
    pub fn new(ring: &'a Ring, model: &Model, index: usize, of: Observable) -> Result<Self> {
        let atoms = Atoms::of(model, index, of)?;
        let target = Target::new(ring, index);
        Ok(match of {
            Observable::Total => queue::parts(target, queue::InService::Counted),
            Observable::Waiting => queue::parts(target, queue::InService::LeftOut),
            Observable::Orbit => orbit::parts(target, model),
            Observable::Wait => delay::parts(target, atoms, delay::Until::ServiceStarts),
            Observable::Sojourn => delay::parts(target, atoms, delay::Until::ServiceEnds),
        })
    }

    /// A count that is all in `main`.
    fn of_count(main: Subject<'a>) -> Self {
        let is_empty: bool = main.mass == 0.0 || main.target.stop.arrival_rate == 0.0;
        Self { main, atoms: Atoms::NONE, is_empty, offset: 0.0, glue_share: 0.0, glue_slope: None }
    }

    /// A profile that bounds all the parts together.
    pub fn profile(&self) -> Option<Profile> {
        self.main.profile_of(|rate| {
            let value: f64 = self.main.at_real(rate)?;
            // The orbit during the glue is at most its slope, moved up by one, times the share.
            Some(match &self.glue_slope {
                Some(slope) => value + self.glue_share * rate.exp() * slope.at_real(rate)?,
                None if self.glue_share > 0.0 => value * (1.0 + self.glue_share * rate.exp()),
                None => value,
            })
        })
    }
}

impl<'a> Subject<'a> {
    fn of_count(target: Target<'a>, transform: impl Transform + 'static, mass: f64) -> Self {
        let (stop, ring) = (target.stop, target.ring);
        Self {
            transform: Box::new(transform),
            is_count: true,
            has_aging: false,
            mass,
            scale: own_batch(&target) + stop.arrival_rate * stop.mean_batch() * target.time_scale(),
            noise: ring.noise(),
            value_work: target.visit_count() * USUAL_WALKS * ring.walk_work,
            target,
        }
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
            let values: Points = self.with_atoms(theta, tolerance)? - self.transform.of_atoms(&self.target, theta);
            self.target.ring.meter.advance(LANES);
            Ok(std::array::from_fn(|lane| values.lane(lane)))
        };
        let groups: Vec<[Complex64; LANES]> = threads::try_map((0..count).step_by(LANES), group)?;
        Ok(groups.into_iter().flatten().take(count).collect())
    }

    pub fn profile(&self) -> Option<Profile> {
        self.profile_of(|rate| self.at_real(rate))
    }

    /// The profile of a `function` on this scale, unless the transform is not known for any positive θ.
    fn profile_of(&self, function: impl Fn(f64) -> Option<f64> + Sync) -> Option<Profile> {
        if self.target.ring.has_fitted_time() { None } else { Profile::new(0.25 / self.scale, function) }
    }

    fn at_real(&self, rate: f64) -> Option<f64> {
        Some(self.with_atoms(Points::real(rate), PROFILE_TOLERANCE).ok()?.lane(0).re)
    }

    #[inline(never)]
    fn with_atoms(&self, theta: Points, tolerance: f64) -> Result<Points, Cause> {
        self.target.ring.meter.pulse();
        let value: Points = self.transform.at(&self.target, theta, tolerance)?;
        if value.size().is_finite() { Ok(value) } else { Err(Cause::InfiniteTransform) }
    }
}

/// The mean size of the batch that an arbitrary customer comes in.
fn own_batch(target: &Target) -> f64 {
    target.stop.batch.as_ref().map_or(1.0, BatchSize::seen_size)
}
