//! A count's tails from its generating function on a circle, by the discrete Fourier transform.
//!
//! This is the lattice method of Abate and Whitt (1992). On n points of radius r, coefficient k comes with coefficient
//! k + n times rⁿ, which is its *aliasing*, and rounding errors are divided by rᵏ.

use std::f64::consts::PI;

use num_complex::Complex64;
use rustfft::algorithm::Radix4;
use rustfft::{Fft, FftDirection};

use super::points::Points;
use super::profile::{Chernoff, Profile};
use super::subject::{Parts, Subject};
use crate::tails::cause::Cause;
use crate::tails::curve::Rough;

/// The tail beyond the last probability of a light tail.
const NEGLECTED: f64 = 1e-30;
const FEWEST_POINTS: f64 = 16.0;
/// The wider circle's share of the logarithmic radius that bounds that. It suits tails near 10⁻¹².
const TILT: f64 = 0.6;
/// The inner circle has this many points for each tail, and rⁿ = e^−`DAMPING`. So its aliasing is 10⁻¹² of a tail, and
/// its rounding errors grow 32 times at most.
pub(super) const POINTS_PER_TAIL: usize = 8;
const DAMPING: f64 = 27.6;
/// The trapezoid rule for ∫₀¹ D(z) dz in w = ln(1/z − 1), which is off by e^(−π²/step), and its steps to either side.
const LOGISTIC_STEP: f64 = 0.25;
const LOGISTIC_STEPS: usize = 150;

/// A circle of radius e^`log_radius`. Its points are half a step off the real axis, where the crossings would divide by 0.
#[derive(Clone, Copy)]
struct Circle {
    points: usize,
    log_radius: f64,
}

impl Circle {
    fn log_point(self, index: usize) -> Complex64 {
        Complex64::new(self.log_radius, PI * (2 * index + 1) as f64 / self.points as f64)
    }

    /// The values on the upper half. Those on the lower half are their conjugates.
    fn values(self, subject: &Subject) -> Result<Vec<Complex64>, Cause> {
        subject.values(self.points / 2, |index| self.log_point(index), f64::EPSILON)
    }

    /// The coefficients of a function with these `values` on the upper half, and errors of the mean size `noise`.
    fn coefficients(self, mut values: Vec<Complex64>, noise: f64) -> impl Iterator<Item = Rough> {
        let lower_half: Vec<Complex64> = values.iter().rev().map(Complex64::conj).collect();
        values.extend(lower_half);
        Radix4::new(self.points, FftDirection::Forward).process(&mut values);
        values.into_iter().enumerate().map(move |(power, sum)| {
            let scale: f64 = (-self.log_radius * power as f64).exp();
            let turned: Complex64 = sum * Complex64::cis(-PI * power as f64 / self.points as f64);
            Rough::rounded(turned.re * scale / self.points as f64, noise * scale)
        })
    }

    fn probabilities(self, subject: &Subject) -> Result<impl Iterator<Item = Rough> + use<>, Cause> {
        let values: Vec<Complex64> = self.values(subject)?;
        let noise: f64 = values.iter().map(|value| value_error(subject, *value)).sum::<f64>() / values.len() as f64;
        Ok(self.coefficients(values, noise))
    }
}

/// Where the function is small, its error is still that of terms of size 1.
fn value_error(subject: &Subject, value: Complex64) -> f64 {
    subject.noise * value.norm() + 4.0 * f64::EPSILON
}

/// The points on each circle of [`light_tails`].
pub(super) fn points_for(profile: &Profile) -> f64 {
    profile.reach(NEGLECTED).max(FEWEST_POINTS).log2().ceil().exp2()
}

/// The unit circle gives the probabilities to absolute accuracy. A wider one weights the far ones, and gives those to
/// relative accuracy. `profile` bounds the subject times `weight`.
fn light_chances(subject: &Subject, profile: &Profile, weight: f64) -> Result<Vec<Rough>, Cause> {
    let points: f64 = points_for(profile);
    let bound: Chernoff = profile.best_for(NEGLECTED);
    let on_circle = |log_radius: f64| -> Result<Vec<Rough>, Cause> {
        let aliased = |count: usize| 2.0 * (bound.log_at(count as f64 + points) + log_radius * points).exp() / weight;
        let chances = Circle { points: points as usize, log_radius }.probabilities(subject)?;
        Ok(chances.enumerate().map(|(count, chance)| chance.widened(aliased(count))).collect())
    };
    let mut chances: Vec<Rough> = on_circle(0.0)?;
    for (chance, tilted) in chances.iter_mut().zip(on_circle(TILT * bound.rate)?) {
        if tilted.error < chance.error {
            *chance = tilted;
        }
    }
    Ok(chances)
}

/// All tails down to [`NEGLECTED`].
pub(super) fn light_tails(parts: &Parts, profile: &Profile) -> Result<Vec<Rough>, Cause> {
    let subject: &Subject = &parts.main;
    let bound: Chernoff = profile.best_for(NEGLECTED);
    let chances: Vec<Rough> = light_chances(subject, profile, 1.0)?;
    let own_slopes: Option<Vec<Rough>> =
        parts.glue_slope.as_ref().map(|slope| light_chances(slope, profile, parts.glue_share)).transpose()?;
    let slopes: &[Rough] = own_slopes.as_ref().unwrap_or(&chances);
    let mut tail = Rough::rounded(0.0, NEGLECTED);
    let mut tails: Vec<Rough> = vec![tail; chances.len()];
    for count in (1..chances.len()).rev() {
        let chance: Rough = chances[count].plus(parts.glue_share / count as f64, slopes[count - 1]);
        // The rounding of the parameters moves the rate of decay.
        let drift: f64 = subject.noise * (1.0 + bound.rate * count as f64) * chance.value.abs();
        tail = tail.plus(1.0, chance).widened(drift);
        tails[count - 1] = tail;
    }
    Ok(tails)
}

/// The first `len` tails, a power of two, by a circle inside the unit disc. That needs no moment, and gives absolute
/// accuracy only.
pub(super) fn first_tails(parts: &Parts, len: usize) -> Result<Vec<Rough>, Cause> {
    let mut tails: Vec<Rough> = on_inner_circle(&parts.main, len)?;
    if parts.glue_share > 0.0 {
        add_orbit_in_glue(parts, &mut tails)?;
    }
    Ok(tails)
}

fn on_inner_circle(subject: &Subject, len: usize) -> Result<Vec<Rough>, Cause> {
    let points: usize = POINTS_PER_TAIL * len;
    let circle = Circle { points, log_radius: -DAMPING / points as f64 };
    // The tails have the generating function (P(z) − P(1)) / (z − 1).
    let mut values: Vec<Complex64> = circle.values(subject)?;
    let mut noise: f64 = 0.0;
    for (index, value) in values.iter_mut().enumerate() {
        let divisor: Complex64 = Points::from_fn(|_| circle.log_point(index)).exp_minus_one().lane(0);
        noise += value_error(subject, *value) / divisor.norm() / (points / 2) as f64;
        *value = (*value - subject.mass) / divisor;
    }
    // What is aliased is a later tail, which is no larger.
    let with_aliasing = |tail: Rough| tail.widened(2.0 * (-DAMPING).exp() * tail.value.abs());
    Ok(circle.coefficients(values, noise).take(len).map(with_aliasing).collect())
}

/// During the glue the tail above k is (λ/ν) Σ Dⱼ / (j + 1) for j ≥ k. The whole sum is the integral of D from 0 to 1.
fn add_orbit_in_glue(parts: &Parts, tails: &mut [Rough]) -> Result<(), Cause> {
    let subject: &Subject = &parts.main;
    let (slope, slope_tails): (&Subject, Vec<Rough>) = match &parts.glue_slope {
        Some(slope) => (slope, on_inner_circle(slope, tails.len())?),
        None => (subject, tails.to_vec()),
    };
    let place = |index: usize| LOGISTIC_STEP * (index as f64 - LOGISTIC_STEPS as f64);
    let values: Vec<Complex64> =
        slope.values(2 * LOGISTIC_STEPS + 1, |index| (-place(index).exp().ln_1p()).into(), f64::EPSILON)?;
    let weight = |index: usize| LOGISTIC_STEP / (2.0 + 2.0 * place(index).cosh());
    let integral: f64 = values.iter().enumerate().map(|(index, value)| weight(index) * value.re).sum();

    let mut rest = Rough::rounded(integral, value_error(subject, integral.into()));
    let mut before = Rough::rounded(slope.mass, 0.0);
    for (count, (tail, slope_tail)) in tails.iter_mut().zip(slope_tails).enumerate() {
        let chance: Rough = before.plus(-1.0, slope_tail);
        before = slope_tail;
        *tail = tail.plus(parts.glue_share, rest);
        rest = rest.plus(-1.0 / (count + 1) as f64, chance);
    }
    Ok(())
}
