//! A tail as a sum of exponentials that has the given moments, with the disagreement of lower orders as its error.

use num_complex::Complex64;

use super::bound::Bounds;
use super::pade::{Mode, approximant};
use crate::TailRoute;
use crate::arithmetic::{Arithmetic, Extended, Field, Real, Wide, WideFloats};
use crate::tails::curve::{Curve, Rough, aim};

const AR: WideFloats = WideFloats;
/// The approximants that are compared go back to this share of the order, and are at least [`FEWEST`].
const WINDOW: f64 = 0.7;
const FEWEST: usize = 4;
/// The error, in multiples of the largest disagreement.
const SAFETY: f64 = 2.0;
/// The same while that is within the aim. Constant times leave ripples in a tail that no approximant shows.
const UNSEEN: f64 = 30.0;
/// A wait's tail starts at 1. What the best approximant misses there shows detail too fine for the moments, and counts
/// times this power of the tail. On 685 tails of random models that cut the errors that were too small from 17 to 7.
const FADING: i32 = 4;
/// A mode that grows, but starts below this, is a pole that a zero cancels but for rounding.
const CANCELLED: f64 = 1e-9;

/// `at_zero` where x is 0, plus Σ size · e^(rate · x).
struct Exponentials {
    at_zero: f64,
    terms: Vec<[Complex64; 2]>,
}

impl Exponentials {
    /// The modes are in multiples of `scale`. `None` if one of them grows.
    fn new(constant: f64, modes: Vec<Mode>, [mean, scale]: [f64; 2], is_count: bool) -> Option<Self> {
        let term = |mode: Mode| {
            let (weight, scale) = (mode.weight * mean, mode.scale * scale);
            // ln(a / (1 + a)), by its series where a is so large that the quotient would round.
            let per_count = || {
                if scale.norm() > 1e4 {
                    -scale.inv() * (1.0 - scale.inv() * (0.5 - scale.inv() / 3.0))
                } else {
                    (scale / (1.0 + scale)).ln()
                }
            };
            if is_count { [weight / (1.0 + scale), per_count()] } else { [weight / scale, -scale.finv()] }
        };
        let (terms, spurious): (Vec<[Complex64; 2]>, Vec<[Complex64; 2]>) =
            modes.into_iter().map(term).partition(|term| term[1].re < 0.0 && term[1].is_finite());
        let at_zero: f64 = if is_count { constant * mean } else { 0.0 };
        spurious
            .iter()
            .all(|term| term[0].norm() < CANCELLED * mean.min(scale) / scale)
            .then_some(Self { at_zero, terms })
    }

    fn at(&self, x: f64) -> Rough {
        let start = Rough { value: if x == 0.0 { self.at_zero } else { 0.0 }, error: 0.0 };
        self.terms.iter().filter(|term| term[1].re * x > -745.0).fold(start, |sum, [size, rate]| {
            let term: Complex64 = size * (rate * x).exp();
            Rough {
                value: sum.value + term.re,
                error: sum.error + 16.0 * f64::EPSILON * term.l1_norm() * (1.0 + rate.l1_norm() * x),
            }
        })
    }
}

pub(super) struct Fit {
    is_count: bool,
    /// A typical size of the variable.
    scale: f64,
    /// The highest order first.
    approximants: Vec<Exponentials>,
    bounds: Bounds,
    moment_error: f64,
}

impl Fit {
    /// `series` has E[C(M, k)] of a count, or E[Wᵏ] / k! of a wait, from k = 1, each positive and within a relative `error`.
    pub fn new(series: &[Wide], error: f64, is_count: bool) -> Self {
        let (order, mean) = (series.len(), series[0]);
        let scale: Wide = if order > 1 { AR.div(&series[order - 1], &series[order - 2]) } else { mean };
        let scaled = Vec::from_iter(
            series.iter().enumerate().map(|(k, term)| AR.div(term, &AR.mul(&mean, &AR.power(&scale, k)))),
        );
        let sizes: [f64; 2] = [mean, scale].map(|size| WideFloats::to_double(&size, 0));
        let mut approximants: Vec<Exponentials> = Vec::new();
        for len in (2..=order).rev() {
            if approximants.len() >= FEWEST && (len as f64) < WINDOW * order as f64 {
                break;
            }
            approximants.extend(
                approximant(&scaled[..len])
                    .and_then(|(constant, modes)| Exponentials::new(constant, modes, sizes, is_count)),
            );
        }
        if approximants.is_empty() {
            // The geometric or exponential distribution of this mean.
            approximants.extend(Exponentials::new(
                0.0,
                vec![Mode { weight: Complex64::ONE, scale: Complex64::ONE }],
                [sizes[0]; 2],
                is_count,
            ));
        }
        Self {
            is_count,
            scale: sizes[0].max(sizes[1]),
            approximants,
            bounds: Bounds::new(raw_moments(series, is_count), error),
            moment_error: error,
        }
    }

    /// The largest gap between the best approximant and another at `x`, scaled down where the tail is above `size`.
    fn disagreement(&self, x: f64, size: f64) -> f64 {
        let mut values = self.approximants.iter().map(|approximant| approximant.at(x).value);
        let best: f64 = values.next().unwrap_or(0.0);
        values.map(|lower| (lower - best).abs()).fold(0.0, f64::max) * (size / best).abs().min(1.0)
    }
}

/// E[Xⁿ] from n = 0: Σₖ k!·S(n, k) times the binomial moments, or n! times a wait's series.
fn raw_moments(series: &[Wide], is_count: bool) -> Vec<Wide> {
    let (mut surjections, mut moments): (Vec<Wide>, Vec<Wide>) = (vec![AR.one()], vec![AR.one()]);
    for n in 1..=series.len() {
        surjections.push(AR.zero());
        for k in (1..=n).rev() {
            surjections[k] = AR.mul(&AR.count(k), &AR.add(&surjections[k], &surjections[k - 1]));
        }
        surjections[0] = AR.zero();
        moments.push(
            (if is_count { 1 } else { n }..=n)
                .fold(AR.zero(), |sum, k| AR.mul_add(&surjections[k], &series[k - 1], &sum)),
        );
    }
    moments
}

impl Curve for Fit {
    fn tail(&mut self, x: f64) -> Option<Rough> {
        if x == 0.0 && !self.is_count {
            return Some(Rough { value: 1.0, error: 0.0 });
        }
        let best: Rough = self.approximants.first()?.at(x);
        // All approximants may cross at one point of a wait, but not at its neighbours too.
        let neighbours: &[f64] = if self.is_count { &[1.0] } else { &[0.9, 1.0, 1.1] };
        let disagreement: f64 =
            neighbours.iter().map(|share| self.disagreement(share * x, best.value)).fold(0.0, f64::max);
        let unseen: f64 = (UNSEEN * disagreement).min(0.75 * aim(TailRoute::Moments, self.is_count, best.value));
        let at_start: f64 = if self.is_count { 0.0 } else { (self.approximants[0].at(0.0).value - 1.0).abs() };
        let unresolved: f64 = at_start * best.value.min(1.0).powi(FADING);
        let error: f64 =
            if self.approximants.len() < FEWEST - 1 { 1.0 } else { unseen.max(unresolved).max(SAFETY * disagreement) };
        Some(Rough { error: error + best.error + self.moment_error * best.value.abs(), ..best })
    }

    fn reach(&self, chance: f64) -> f64 {
        self.scale * (1.0 - chance.ln())
    }

    fn bound(&self, x: f64) -> Option<f64> {
        Some(self.bounds.at_least(&AR.add(&AR.float(x), &AR.count(usize::from(self.is_count)))))
    }
}
