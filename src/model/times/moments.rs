//! The moments of each shape.

use super::{Shape, Spread};
use crate::arithmetic::{Function, Irrational, Scalar};

/// The error assumed of `libm`'s gamma function: over three times the 9.3 ulps that were measured.
const GAMMA_ULPS: f64 = 32.0;
/// A mixture is summed in blocks of this many parts, so that a million samples take two thousand roundings.
const BLOCK: usize = 1024;

impl Shape {
    /// Writes E[Tⁿ] / n! to `out[n]`, and returns a c such that entry n has at most c·n roundings.
    /// The caller has checked [`Shape::moment_count`].
    pub fn moment_series<A: Scalar>(
        &self,
        ar: &A,
        out: &mut [A::Value],
        scratch: &mut Vec<A::Value>,
    ) -> Result<f64, Irrational> {
        let top: usize = out.len() - 1;
        // `ratio(n)` is E[Tⁿ] / E[Tⁿ⁻¹].
        let mut by_ratios = |ratio: &mut dyn FnMut(usize) -> A::Value| {
            out[0] = ar.one();
            (1..=top).for_each(|n| out[n] = ar.mul(&out[n - 1], &ar.div(&ratio(n), &ar.count(n))));
        };
        let roundings: f64 = match self {
            Self::Deterministic => {
                // A division and a product for each order.
                by_ratios(&mut |_| ar.one());
                2.0
            }
            Self::Gamma { phases: Some(1), .. } => {
                out.fill(ar.one());
                0.0
            }
            Self::Gamma { shape, .. } => {
                let shape: A::Value = ar.parameter(shape);
                // The shape twice, a sum and a quotient in the ratio, and the two of `by_ratios`.
                by_ratios(&mut |n| ar.div(&ar.add(&shape, &ar.count(n - 1)), &shape));
                6.0
            }
            Self::Lognormal(spread) => {
                // E[Tⁿ] = (1 + scv)^(n(n − 1)/2).
                let (base, base_roundings): (A::Value, f64) = match spread {
                    Spread::Scv(scv) => (ar.add(&ar.one(), &ar.parameter(scv)), 2.0),
                    Spread::LogVariance(variance) => {
                        (ar.evaluate(Function::Exp, &ar.parameter(variance))?, 2.0 + variance.rounded)
                    }
                };
                by_ratios(&mut |n| ar.power(&base, n - 1));
                // A ratio is up to `top` products of the base, whose `exp` magnifies the variance's rounding.
                2.0 + (base_roundings + 1.0) * top as f64
            }
            Self::Pareto { shape, .. } => {
                // E[Tⁿ] = minⁿ · shape / (shape − n), with min = (shape − 1) / shape.
                let shape: A::Value = ar.parameter(shape);
                let gap = |n: usize| ar.sub(&shape, &ar.count(n));
                if !ar.above(&gap(top), &ar.zero()) {
                    return Ok(f64::INFINITY);
                }
                let min: A::Value = ar.div(&gap(1), &shape);
                by_ratios(&mut |n| ar.div(&ar.mul(&min, &gap(n - 1)), &gap(n)));
                // Three gaps magnify the shape's rounding by up to shape / (shape − top), in ten operations.
                10.0 + 3.0 * ar.approximate(&ar.div(&shape, &gap(top)))
            }
            Self::Uniform { min, max } => {
                // E[Tⁿ] / n! = (minⁿ + minⁿ⁻¹max + … + maxⁿ) / (n + 1)!.
                let (min, max): (A::Value, A::Value) = (ar.parameter(min), ar.parameter(max));
                // For each order: an end's own rounding, a product, a quotient and the sum.
                let mut min_term: A::Value = ar.one();
                for n in 1..=top {
                    min_term = ar.div(&ar.mul(&min_term, &min), &ar.count(n + 1));
                    let previous: A::Value = if n == 1 { ar.one() } else { out[n - 1].clone() };
                    out[n] = ar.add(&min_term, &ar.div(&ar.mul(&previous, &max), &ar.count(n + 1)));
                }
                4.0
            }
            Self::Hyperexponential(parts) | Self::Discrete(parts) => {
                out.fill(ar.zero());
                for block in parts.chunks(BLOCK) {
                    scratch.clear();
                    scratch.resize(out.len(), ar.zero());
                    for (probability, size) in block {
                        let (mut term, size): (A::Value, A::Value) = (ar.parameter(probability), ar.parameter(size));
                        for (n, sum) in scratch.iter_mut().enumerate().skip(1) {
                            term = ar.mul(&term, &size);
                            if matches!(self, Self::Discrete(_)) {
                                term = ar.div(&term, &ar.count(n));
                            }
                            *sum = ar.add(sum, &term);
                        }
                    }
                    out.iter_mut().zip(&*scratch).for_each(|(sum, own)| *sum = ar.add(sum, own));
                }
                // For each order a size, a product and a quotient. The probability and the sums within and over the
                // blocks count once, and only from order 2.
                4.0 + (parts.len().min(BLOCK) + (parts.len() - 1) / BLOCK) as f64 / 2.0
            }
            Self::Weibull { shape } => {
                // E[Tⁿ] = Γ(1 + n / shape) / Γ(1 + 1 / shape)ⁿ.
                let step: A::Value = ar.div(&ar.one(), &ar.parameter(shape));
                let gamma = |n: usize| ar.evaluate(Function::Gamma, &ar.mul_add(&ar.count(n), &step, &ar.one()));
                let (first, mut divisor): (A::Value, A::Value) = (gamma(1)?, ar.one());
                for (n, term) in out.iter_mut().enumerate().skip(1) {
                    divisor = ar.mul(&ar.mul(&divisor, &first), &ar.count(n));
                    *term = ar.div(&gamma(n)?, &divisor);
                }
                // Γ(x) magnifies the roundings of x by x·ln x. Each order also takes two values of Γ, each
                // of two roundings to an ulp, and under eight other operations.
                let largest: f64 = 2.0 + top as f64 / shape.rounded;
                4.0 * GAMMA_ULPS + 8.0 + 8.0 * (1.0 + 1.0 / shape.rounded) * largest.ln()
            }
            Self::PhaseType(chain) => chain.moment_series(ar, out, scratch),
            Self::Shifted(parts) => parts.moment_series(ar, out, scratch)?,
            Self::Moments(series) => {
                out.iter_mut().skip(1).zip(series).for_each(|(term, given)| *term = ar.parameter(given));
                1.0
            }
        };
        out.iter_mut().take(2).for_each(|term| *term = ar.one());
        Ok(roundings)
    }
}
