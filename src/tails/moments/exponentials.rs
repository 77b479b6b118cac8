//! A tail as a sum of exponentials: one for each pole of a Padé approximant of its transform.

use num_complex::Complex64;

use super::pade::{Mode, approximant};
use crate::arithmetic::{Arithmetic, Extended, Field, Wide, WideFloats};
use crate::tails::curve::Rough;

const AR: WideFloats = WideFloats;
/// A mode that grows, but starts below this, is a pole that a zero cancels but for rounding.
const CANCELLED: f64 = 1e-9;
/// Beyond this scale a count's rate of decay is taken from its series, as the quotient would round.
const LONG_SCALE: f64 = 1e4;
/// Below this exponent a term is 0.
const UNDERFLOW: f64 = -745.0;

/// `size` · e^(`rate` · x).
struct Term {
    size: Complex64,
    rate: Complex64,
}

impl Term {
    fn of(mode: Mode, is_count: bool) -> Self {
        let Mode { weight, scale } = mode;
        if !is_count {
            return Self { size: weight.fdiv(scale), rate: -scale.finv() };
        }
        // ln(a / (1 + a)).
        let rate: Complex64 = if scale.norm() > LONG_SCALE {
            -scale.finv() * (1.0 - scale.finv() * (0.5 - scale.finv() / 3.0))
        } else {
            (scale / (1.0 + scale)).ln()
        };
        Self { size: weight.fdiv(1.0 + scale), rate }
    }
}

/// The sum of the `terms`, plus `at_zero` where x is 0.
pub(super) struct Exponentials {
    at_zero: f64,
    terms: Vec<Term>,
}

impl Exponentials {
    /// The sum that has all of `series`, which is that of [`Fit::new`](super::fit::Fit::new).
    pub fn of(series: &[Wide], is_count: bool) -> Option<Self> {
        // In this unit the slowest mode is near 1, where the search for the poles starts.
        let scale: Wide = AR.div(&series[series.len() - 1], &series[series.len() - 2]);
        let mean: Wide = series[0];
        let scaled = |(k, term): (usize, &Wide)| AR.div(term, &AR.mul(&mean, &AR.power(&scale, k)));
        let (constant, modes) = approximant(&Vec::from_iter(series.iter().enumerate().map(scaled)))?;
        Self::new(constant, modes, WideFloats::to_double(&mean, 0), WideFloats::to_double(&scale, 0), is_count)
    }

    /// The geometric or exponential distribution of this `mean`.
    pub fn memoryless(mean: f64, is_count: bool) -> Option<Self> {
        Self::new(0.0, vec![Mode { weight: Complex64::ONE, scale: Complex64::ONE }], mean, mean, is_count)
    }

    /// The weights and the `constant` are in multiples of `mean`, and the scales in multiples of `scale`. `None` if a mode grows.
    fn new(constant: f64, modes: Vec<Mode>, mean: f64, scale: f64, is_count: bool) -> Option<Self> {
        let term = |mode: Mode| Term::of(Mode { weight: mode.weight * mean, scale: mode.scale * scale }, is_count);
        let (terms, growing): (Vec<Term>, Vec<Term>) =
            modes.into_iter().map(term).partition(|term| term.rate.re < 0.0 && term.rate.is_finite());
        let at_zero: f64 = if is_count { constant * mean } else { 0.0 };
        let is_cancelled = |term: &Term| term.size.norm() < CANCELLED * mean.min(scale) / scale;
        growing.iter().all(is_cancelled).then_some(Self { at_zero, terms })
    }

    /// The sum at `x`, with its rounding.
    pub fn at(&self, x: f64) -> Rough {
        let mut sum = Rough::rounded(if x == 0.0 { self.at_zero } else { 0.0 }, 0.0);
        for Term { size, rate } in self.terms.iter().filter(|term| term.rate.re * x > UNDERFLOW) {
            let term: Complex64 = size * (rate * x).exp();
            sum.value += term.re;
            sum.error += 16.0 * f64::EPSILON * term.l1_norm() * (1.0 + rate.l1_norm() * x);
        }
        sum
    }
}
