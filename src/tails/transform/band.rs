//! A tail from its transform along one vertical line.
//!
//! The tail, tilted by e^(ct), is summed as a Fourier series (Abate and Whitt, 1992). A smooth cut-off takes the place of
//! Euler's summation, so that one line serves a whole *band* of t, from half its top up.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::points::{LANES, Points};
use super::profile::Chernoff;
use super::subject::Subject;
use crate::tails::cause::Cause;

/// The square of the cut-off's greatest steepness. Its last weight is then below rounding.
const STEEPEST: f64 = 150.0;
/// The least |c| times the half period. Nearer to θ = 0 the first term would lose its digits.
const LEAST_TILT: f64 = 0.5;
/// The terms' errors, each over its |θ|, add up to about this many times one of them.
const ERROR_SUM: f64 = 4.0;

/// How a line is laid.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Plan {
    /// Half the period, over the band's top.
    pub stretch: f64,
    /// The tail one period on is aliased with the weight e^−`damping`. Errors grow by up to e^(`damping` / 2`stretch`).
    pub damping: f64,
    /// The relative error of the transform.
    pub tolerance: f64,
    /// Up to this many terms, all the digits that the plan allows are pursued, whatever is needed.
    pub ambition: usize,
    /// Whether the line lies near the edge of the transform's domain, which gives a light tail to relative accuracy.
    pub is_tilted: bool,
}

pub(super) struct Band {
    pub plan: Plan,
    half_period: f64,
    /// It bounds the aliasing. Without a profile it is the bound 1, at the rate 0.
    bound: Chernoff,
    /// c.
    tilt: f64,
    /// The tail's transform at θ = `tilt` + ikπ / `half_period`.
    terms: Vec<Complex64>,
}

impl Band {
    pub fn new(plan: Plan, top: f64, bound: Chernoff) -> Self {
        let half_period: f64 = plan.stretch * top;
        let tilt: f64 = bound.rate - plan.damping / (2.0 * half_period);
        let tilt: f64 = if tilt.abs() * half_period < LEAST_TILT { -LEAST_TILT / half_period } else { tilt };
        Self { plan, half_period, bound, tilt, terms: Vec::new() }
    }

    /// Whether it was laid by this `plan`, along the line that this `bound` gives.
    pub fn is_laid_by(&self, plan: Plan, bound: Chernoff) -> bool {
        self.plan == plan && self.bound.rate == bound.rate
    }

    /// The number of the term of this angular `frequency`.
    pub fn term_at(&self, frequency: f64) -> f64 {
        frequency * self.half_period / PI
    }

    /// By convexity, the logarithm of the transform is at most this on the line.
    fn log_size(&self) -> f64 {
        if self.tilt > 0.0 { self.bound.log_transform * self.tilt / self.bound.rate } else { 0.0 }
    }

    /// The part of the error of a `tail` at `t` that more terms would not lessen.
    pub fn floor(&self, t: f64, tail: f64) -> f64 {
        // At the rate 0 what is aliased is a later tail, which is no larger.
        let envelope: f64 = if self.bound.rate > 0.0 { self.bound.log_at(t).exp() } else { tail.abs() };
        let aliased: f64 = 2.0 * (-self.plan.damping).exp() * envelope;
        aliased + ERROR_SUM * self.plan.tolerance * (self.log_size() - self.tilt * t).exp()
    }

    /// Makes sure of the first `len` terms.
    pub fn extend(&mut self, subject: &Subject, len: usize) -> Result<(), Cause> {
        let known: usize = self.terms.len();
        let point = |index: usize| Complex64::new(self.tilt, (known + index) as f64 * PI / self.half_period);
        let tolerance: f64 = self.plan.tolerance * if subject.has_aging { self.log_size().exp() } else { 1.0 };
        let mut terms: Vec<Complex64> = subject.values(len.saturating_sub(known), point, tolerance)?;
        for (index, term) in terms.iter_mut().enumerate() {
            // A count's tails are summed with e^(θk), where a time's are integrated.
            let theta: Complex64 = point(index);
            let divisor: Complex64 =
                if subject.is_count { Points::from_fn(|_| theta).exp_minus_one().lane(0) } else { theta };
            *term = (*term - subject.mass).fdiv(divisor);
        }
        self.terms.extend(terms);
        Ok(())
    }

    /// The series of `len` terms at `t`, whose real part is the tail. The cut-off's steepness balances what it drops against
    /// what leaks from the jump at 0.
    pub fn sum(&self, t: f64, len: usize) -> Complex64 {
        let angle: f64 = PI * t / self.half_period;
        let steepness: f64 = (len as f64 * angle).min(STEEPEST).sqrt();
        let mut sum: Complex64 = self.terms[0] / 2.0;
        for first in (1..len).step_by(LANES) {
            let turns =
                Points::from_fn(|lane| Complex64::new(0.0, -angle * (first + lane) as f64)).exp_minus_one() + 1.0;
            for k in first..len.min(first + LANES) {
                let weight: f64 = libm::erfc(steepness * (k as f64 / len as f64 - 0.5)) / 2.0;
                sum += weight * self.terms[k] * turns.lane(k - first);
            }
        }
        sum * (-self.tilt * t).exp() / self.half_period
    }
}
