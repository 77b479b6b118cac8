//! A wait's tail, from its transform along a vertical line.
//!
//! The tail, tilted by e^(ct), is summed as a Fourier series. A smooth cut-off takes the place of Euler's
//! summation, so that one line serves a whole band of t, from half its top up.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use num_complex::Complex64;

use super::orbit::wait_transform;
use super::profile::Profile;
use super::ring::Target;
use crate::TailRoute;
use crate::tails::curve::{Curve, Rough, aim};
use crate::threads;

const FIRST_TERMS: usize = 48;
const FINE_DAMPING: f64 = 22.0;
/// The work of a walk up to which a wait without retrials gets all the digits that `f64` has.
const CHEAP_WALK: f64 = 1e6;
/// The terms up to which those are pursued.
const AMBITIOUS_TERMS: usize = 800;

/// How a line is laid.
#[derive(Clone, Copy)]
struct Plan {
    /// Half the period, over the band's top.
    stretch: f64,
    /// The tail one period on is aliased with the weight e^−`damping`. Errors grow by up to e^(`damping` / 2`stretch`).
    damping: f64,
    /// The relative error of the transform.
    tolerance: f64,
    most_terms: usize,
}

struct Band {
    plan: Plan,
    half_period: f64,
    /// The point of the profile that bounds the aliasing.
    bounding: (f64, f64),
    tilt: f64,
    /// (E[e^(θW)] − 1) / θ at θ = `tilt` + ikπ / `half_period`.
    terms: Vec<Complex64>,
}

pub(super) struct Waits<'a> {
    target: &'a Target<'a>,
    profile: Profile,
    plan: Plan,
    time_scale: f64,
    /// By the binary logarithm of their top, in multiples of the time scale.
    bands: BTreeMap<i32, Band>,
}

fn transform(target: &Target, theta: Complex64, relative: f64, size: f64) -> Option<Complex64> {
    if target.stop.retrial_time > 0.0 {
        wait_transform(target, theta, relative * size)
    } else {
        target.waiting(theta, relative / 100.0)
    }
}

/// The walks that one value of the transform takes.
pub(super) fn walks_per_term(target: &Target) -> f64 {
    if target.stop.retrial_time > 0.0 { 10.0 + 30.0 / target.stop.sticks } else { 2.0 }
}

impl<'a> Waits<'a> {
    /// The terms of one band may take `max_work`.
    pub fn new(target: &'a Target<'a>, max_work: f64) -> Option<Self> {
        let (ring, time_scale) = (target.ring, target.time_scale());
        let most_terms = (max_work / (walks_per_term(target) * ring.walk_work)).clamp(200.0, 20_000.0) as usize;
        let plan: Plan = match target.stop.retrial_time == 0.0 && ring.walk_work <= CHEAP_WALK {
            true => Plan { stretch: 4.0, damping: 36.0, tolerance: ring.noise(), most_terms },
            false => Plan { stretch: 1.0, damping: 17.0, tolerance: ring.noise().max(1e-11), most_terms },
        };
        let profile = Profile::new(0.25 / time_scale, |s| transform(target, s.into(), 1e-4, 1.0))?;
        Some(Self { target, profile, plan, time_scale, bands: BTreeMap::new() })
    }

    /// The tail at `t`. A band whose errors are too large for it is laid again, as finely as `f64` allows.
    fn at(&mut self, t: f64) -> Option<Rough> {
        let level: f64 = (t / self.time_scale).log2().ceil();
        let (tail, floor) = self.in_band(t, level, self.plan)?;
        let finer = Plan { damping: FINE_DAMPING, tolerance: self.target.ring.noise(), ..self.plan };
        if floor <= aim(TailRoute::Transform, false, tail.value) / 2.0
            || self.bands[&(level as i32)].plan.damping >= FINE_DAMPING
        {
            return Some(tail);
        }
        self.bands.remove(&(level as i32));
        Some(self.in_band(t, level, finer)?.0)
    }

    /// The tail, and the part of its error that more terms would not lessen. A new band follows `plan`.
    fn in_band(&mut self, t: f64, level: f64, plan: Plan) -> Option<(Rough, f64)> {
        let target: &Target = self.target;
        let band: &mut Band = self.bands.entry(level as i32).or_insert_with(|| {
            let top: f64 = self.time_scale * level.exp2();
            let (half_period, bounding) = (plan.stretch * top, self.profile.best_at(0.75 * top));
            let tilt: f64 = bounding.0 - plan.damping / (2.0 * half_period);
            // At θ = 0 the quotient would lose its digits.
            Band {
                plan,
                half_period,
                bounding,
                tilt: if tilt.abs() * half_period < 0.5 { -0.5 / half_period } else { tilt },
                terms: Vec::new(),
            }
        });
        let plan: Plan = band.plan;
        // By convexity, the transform is at most this on the line.
        let log_size: f64 = if band.tilt > 0.0 { band.bounding.1 * band.tilt / band.bounding.0 } else { 0.0 };
        let aliased: f64 = 2.0 * (band.bounding.1 - band.bounding.0 * t - plan.damping).exp();
        let floor: f64 = aliased + 4.0 * plan.tolerance * (log_size - band.tilt * t).exp();
        let mut len: usize = band.terms.len().max(FIRST_TERMS);
        loop {
            let term = |k: usize| {
                let theta = Complex64::new(band.tilt, k as f64 * PI / band.half_period);
                Some((transform(target, theta, plan.tolerance, log_size.exp())? - 1.0) / theta)
            };
            let more: Vec<Complex64> = threads::map_all(band.terms.len()..len, term)?;
            band.terms.extend(more);
            let value: f64 = band.sum(t, len);
            let unsettled: f64 = 2.0
                * [len / 2, 3 * len / 4]
                    .map(|fewer| (band.sum(t, fewer) - value).abs())
                    .into_iter()
                    .fold(0.0, f64::max);
            let is_ambitious = plan.stretch > 1.0 && len < AMBITIOUS_TERMS;
            let goal: f64 = if is_ambitious { floor } else { floor.max(aim(TailRoute::Transform, false, value) / 2.0) };
            if unsettled <= goal || len >= plan.most_terms {
                return (value + unsettled + floor)
                    .is_finite()
                    .then_some((Rough { value, error: unsettled + floor }, floor));
            }
            len += len / 2;
        }
    }
}

impl Band {
    /// The series of `len` terms at `t`. The cut-off's steepness balances what it drops against what leaks from the jump at 0.
    fn sum(&self, t: f64, len: usize) -> f64 {
        let angle: f64 = PI * t / self.half_period;
        let steepness: f64 = (len as f64 * angle).min(150.0).sqrt();
        let term = |(k, term): (usize, &Complex64)| {
            let weight: f64 = libm::erfc(steepness * (k as f64 / len as f64 - 0.5)) / 2.0;
            weight * (term * Complex64::cis(-angle * k as f64)).re
        };
        let sum: f64 = self.terms[..len].iter().enumerate().skip(1).map(term).sum();
        (sum + self.terms[0].re / 2.0) * (-self.tilt * t).exp() / self.half_period
    }
}

impl Curve for Waits<'_> {
    fn tail(&mut self, x: f64) -> Option<Rough> {
        let (t, least) = (x / self.target.ring.inputs.unit(), 1e-9 * self.time_scale);
        match self.profile.bound(t) {
            // Nobody arrives at the very start of a service.
            _ if t == 0.0 => Some(Rough { value: 1.0, error: 0.0 }),
            bound if bound < 1e-25 => Some(Rough { value: 0.0, error: bound }),
            _ if t < least => self.at(least).map(|tail| Rough { error: tail.error + (1.0 - tail.value).abs(), ..tail }),
            bound => self.at(t).map(|tail| Rough { value: tail.value.min(bound), error: tail.error.min(bound) }),
        }
    }

    fn reach(&self, chance: f64) -> f64 {
        self.profile.reach(chance).0 * self.target.ring.inputs.unit()
    }
}
