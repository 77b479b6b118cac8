//! The transforms of the lognormal, Weibull and Pareto times, which have no closed form.
//!
//! E[e^(−sT)] is an integral over w = ln T. Its path is moved off the real axis, so that T runs along a ray on which
//! e^(−sT) decays and does not only oscillate. The integrand is analytic in a strip of half width d around that path,
//! so the trapezoid rule of step h is off by about e^(−2πd/h). Every step here makes that e^(−38) or less.

use std::f64::consts::{FRAC_PI_2, TAU};

use num_complex::Complex64;

use crate::tails::transform::points::{LANES, Points, ln_one_plus};

/// The terms of a Taylor series of the transform.
pub(super) const TERMS: usize = 20;
/// The integrand is cut where its logarithm is this far below its peak.
const DEPTH: f64 = 42.0;
/// Beyond this real part of sT, e^(−sT) is 0.
const EXTINCT: f64 = 700.0;

/// A time of mean 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fitted {
    /// With this standard deviation of its logarithm.
    Lognormal(f64),
    /// With this shape.
    Weibull(f64),
    /// A Pareto time of this shape, less its least value.
    Lomax(f64),
}

/// The path of integration.
struct Ray {
    /// T is e^(`log_scale` + w).
    log_scale: f64,
    /// The angle by which T is turned when s is imaginary. A larger one would let the density grow and cancel.
    widest_turn: f64,
    step: f64,
}

impl Fitted {
    fn ray(self) -> Ray {
        match self {
            Self::Lognormal(deviation) => Ray {
                log_scale: -deviation * deviation / 2.0,
                widest_turn: (1.4 * deviation).min(FRAC_PI_2),
                step: 0.2 * deviation.min(1.0),
            },
            Self::Weibull(shape) => Ray {
                log_scale: -libm::lgamma(1.0 + shape.recip()),
                widest_turn: FRAC_PI_2 / (2.0 * shape).max(1.0),
                step: 0.11 / shape.max(0.5),
            },
            // With a large shape this time is nearly exponential.
            Self::Lomax(shape) => Ray { log_scale: (shape - 1.0).ln(), widest_turn: FRAC_PI_2 / 2.0, step: 0.11 },
        }
    }

    /// The logarithm of the density of w.
    fn log_density(self, w: Complex64) -> Complex64 {
        match self {
            Self::Lognormal(deviation) => -(w / deviation).powu(2) / 2.0 - (deviation * TAU.sqrt()).ln(),
            Self::Weibull(shape) => shape.ln() + shape * w - (shape * w).exp(),
            Self::Lomax(shape) if w.re > 0.0 => shape.ln() - shape * w - (shape + 1.0) * ln_one_plus((-w).exp()),
            Self::Lomax(shape) => shape.ln() + w - (shape + 1.0) * ln_one_plus(w.exp()),
        }
    }

    /// The coefficients of E[e^(−sT)] − 1 in powers of h, where s = `centre` + h·`side`. Re `centre` is positive.
    pub fn taylor_series(self, centre: Complex64, side: f64) -> [Complex64; TERMS] {
        let Ray { log_scale, widest_turn, step } = self.ray();
        let node = |index: i64| Complex64::new(index as f64 * step, -widest_turn * centre.arg() / FRAC_PI_2);
        let log_centre: f64 = centre.norm().ln();
        // |e^(−sT) − 1| is about the lesser of 1 and |sT|. This envelope is concave, so climbing finds its peak.
        let log_size =
            |index: i64| self.log_density(node(index)).re + (log_centre + log_scale + node(index).re).min(0.0);
        let mut peak: i64 = 0;
        for direction in [1, -1] {
            while log_size(peak + direction) > log_size(peak) {
                peak += direction;
            }
        }
        let cut: f64 = log_size(peak) - DEPTH;
        let end = |direction: i64| {
            let mut index: i64 = peak;
            while log_size(index) > cut {
                index += direction * LANES as i64;
            }
            index
        };

        let mut sums: [Points; TERMS] = [Points::ZERO; TERMS];
        for first in (end(-1)..=end(1)).step_by(LANES) {
            let weights = Points::from_fn(|lane| step * self.log_density(node(first + lane as i64)).exp());
            let exponents = Points::from_fn(|lane| {
                let exponent: Complex64 = centre * (log_scale + node(first + lane as i64)).exp();
                if exponent.re < EXTINCT { -exponent } else { (-EXTINCT).into() }
            });
            sums[0] += weights * exponents.exp_minus_one();
            let growth: Points = exponents * Points::from_fn(|_| side / centre);
            let mut term: Points = weights * Points::from_fn(|lane| exponents.lane(lane).exp());
            for (sum, n) in sums[1..].iter_mut().zip(1..) {
                term = term * growth * f64::from(n).recip();
                *sum += term;
            }
        }
        sums.map(|sum| (0..LANES).map(|lane| sum.lane(lane)).sum())
    }
}
