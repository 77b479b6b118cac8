//! A count's probabilities, from its generating function on two circles.
//!
//! The unit circle gives them to absolute accuracy. A wider one weights the tail, and gives that to relative accuracy.

use std::f64::consts::PI;

use num_complex::Complex64;
use rustfft::algorithm::Radix4;
use rustfft::{Fft, FftDirection};

use super::profile::Profile;
use super::ring::Target;
use super::times::exp_minus_one;
use crate::Observable;
use crate::tails::curve::{Curve, Rough};
use crate::threads;

/// The tail beyond the last probability.
const NEGLECTED: f64 = 1e-30;
/// The wider circle's share of the logarithmic radius that bounds that. It suits tails near 10⁻¹².
const TILT: f64 = 0.6;

pub(super) struct Counts<'a> {
    target: &'a Target<'a>,
    of: Observable,
    profile: Profile,
    tails: Vec<Rough>,
}

/// The generating function at z = e^`log_z`. For the orbit it is that of D = (F(v) − F(pv)) / (vE[C]).
fn generating(target: &Target, of: Observable, log_z: Complex64, tolerance: f64) -> Option<Complex64> {
    let (stop, own) = (target.stop, target.stop.rate * exp_minus_one(log_z));
    let at_glue = |own: Complex64| target.excess(target.alone(own), tolerance);
    match of {
        Observable::Orbit => Some((at_glue(own)? - at_glue(stop.stays * own)?).fdiv(own * target.ring.inputs.cycle())),
        Observable::Total => Some(target.waiting(own, tolerance)? * (1.0 + stop.service.excess(own)?)),
        _ => target.waiting(own, tolerance),
    }
}

impl<'a> Counts<'a> {
    /// Finds how far the count reaches. [`Counts::invert`] does the rest.
    pub fn new(target: &'a Target<'a>, of: Observable) -> Option<Self> {
        let in_glue: f64 = if of == Observable::Orbit { target.stop.rate * target.stop.retrial_time } else { 0.0 };
        let transform = |s: f64| Some(generating(target, of, s.into(), 1e-9)? * (1.0 + in_glue * s.exp()));
        let profile = Profile::new(0.25 / (1.0 + target.stop.rate * target.time_scale()), transform)?;
        Some(Self { target, of, profile, tails: Vec::new() })
    }

    /// The points on each circle.
    pub fn points(&self) -> f64 {
        self.profile.reach(NEGLECTED).0.max(16.0).log2().ceil().exp2()
    }

    /// The most walks of [`Counts::invert`]: two for each point on the upper halves of two circles.
    pub fn walks(&self) -> f64 {
        2.0 * self.points()
    }

    pub fn invert(&mut self) -> Option<()> {
        let (rate, log) = self.profile.reach(NEGLECTED).1;
        let (plain, tilted) = (self.on_circle(0.0, rate, log)?, self.on_circle(TILT * rate, rate, log)?);
        let mut chances: Vec<Rough> = plain
            .into_iter()
            .zip(tilted)
            .map(|(plain, tilted)| if tilted.error < plain.error { tilted } else { plain })
            .collect();
        let (stop, noise) = (self.target.stop, self.target.ring.noise());
        let mut tail = Rough { value: 0.0, error: NEGLECTED };
        self.tails = vec![tail; chances.len()];
        for count in (1..chances.len()).rev() {
            if self.of == Observable::Orbit {
                // The orbit during the glue has the derivative λD / ν.
                let (share, below) = (stop.rate * stop.retrial_time / count as f64, chances[count - 1]);
                chances[count].value += share * below.value;
                chances[count].error += share * below.error;
            }
            // The rounding of the parameters moves the rate of decay.
            let chance: Rough = chances[count];
            tail = Rough {
                value: tail.value + chance.value,
                error: tail.error + chance.error + noise * (1.0 + rate * count as f64) * chance.value.abs(),
            };
            self.tails[count - 1] = tail;
        }
        Some(())
    }

    /// The coefficients by the circle of radius e^`tilt`, given that ln E[e^(`rate` M)] is `log`. Its points are half
    /// a step off the real axis, where the crossings would divide by 0.
    fn on_circle(&self, tilt: f64, rate: f64, log: f64) -> Option<Vec<Rough>> {
        let (len, points, ring) = (self.points() as usize, self.points(), self.target.ring);
        let at = |point: usize| {
            generating(self.target, self.of, Complex64::new(tilt, PI * (2 * point + 1) as f64 / points), f64::EPSILON)
        };
        let mut values: Vec<Complex64> = threads::map_all(0..len / 2, at)?;
        values.extend((0..len / 2).rev().map(|point| values[point].conj()).collect::<Vec<Complex64>>());
        // Where the function is small its error is still that of terms of size 1, over E[C](v − b).
        let noise: f64 =
            ring.noise() * values.iter().map(|value| value.norm()).sum::<f64>() / points + 4.0 * f64::EPSILON;
        Radix4::new(len, FftDirection::Forward).process(&mut values);
        let coefficient = |(count, sum): (usize, Complex64)| {
            let (count, scale) = (count as f64, (-tilt * count as f64).exp());
            let aliased: f64 = 2.0 * (log - rate * (count + points) + tilt * points).exp();
            Rough {
                value: (sum * Complex64::cis(-PI * count / points)).re * scale / points,
                error: noise * scale + aliased,
            }
        };
        Some(values.into_iter().enumerate().map(coefficient).collect())
    }
}

impl Curve for Counts<'_> {
    fn tail(&mut self, x: f64) -> Option<Rough> {
        Some(self.tails.get(x as usize).copied().unwrap_or_else(|| Rough { value: 0.0, error: self.profile.bound(x) }))
    }

    fn reach(&self, chance: f64) -> f64 {
        self.profile.reach(chance).0
    }
}
