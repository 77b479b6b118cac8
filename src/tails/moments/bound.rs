//! Upper bounds on a tail that hold for every distribution with the given moments.
//!
//! If q² grows from x on, P(X ≥ x) ≤ E[q(X)²] / q(x)². The best q of each degree is Σ pₖ(x) pₖ / E[pₖ²], for
//! the orthogonal polynomials pₖ. Rounding can only make q less than the best, as the bound is that of q as computed.

use crate::arithmetic::vectors::{add_multiple, dot};
use crate::arithmetic::{Arithmetic, Extended, Field, Masks, Real, Wide, WideFloats};

const AR: WideFloats = WideFloats;
/// Far more than the roundings of any sum here, relative to the size of its terms.
const ROUNDING: f64 = 1e-32;

pub(super) struct Bounds {
    /// E[Xᵏ], from k = 0.
    moments: Vec<Wide>,
    error: Wide,
    /// Each monic pₖ, lowest power first, with 1 / E[pₖ²].
    orthogonal: Vec<(Vec<Wide>, Wide)>,
}

/// The polynomial with each power replaced by that entry of `powers`: its value, or with moments its mean.
fn with_powers(polynomial: &[Wide], powers: &[Wide]) -> Wide {
    dot(&AR, polynomial, &powers[..polynomial.len()])
}

/// The coefficients of `polynomial` in powers of the distance from `x`.
fn around(mut polynomial: Vec<Wide>, x: &Wide) -> Vec<Wide> {
    for done in 1..polynomial.len() {
        for power in (done..polynomial.len()).rev() {
            polynomial[power - 1] = AR.mul_add(x, &polynomial[power], &polynomial[power - 1]);
        }
    }
    polynomial
}

impl Bounds {
    /// The `moments` are within a relative `error`.
    pub fn new(moments: Vec<Wide>, error: f64) -> Self {
        let mut orthogonal: Vec<(Vec<Wide>, Wide)> = Vec::new();
        for degree in 0..moments.len().div_ceil(2) {
            let mut next: Vec<Wide> = (0..=degree).map(|power| AR.count(usize::from(power == degree))).collect();
            for (lower, per_norm) in &orthogonal {
                let share: Wide = AR.mul(&with_powers(lower, &moments[degree..]), per_norm);
                add_multiple(&AR, &mut next[..lower.len()], &AR.neg(&share), lower);
            }
            let norm: Wide = with_powers(&next, &moments[degree..]);
            if !AR.is_positive(&norm) {
                break;
            }
            orthogonal.push((next, AR.div(&AR.one(), &norm)));
        }
        Self { moments, error: AR.float(1.01 * error + ROUNDING), orthogonal }
    }

    /// A bound on P(X ≥ `x`).
    pub fn at_least(&self, x: &Wide) -> f64 {
        if !AR.is_positive(x) {
            return 1.0;
        }
        let powers: Vec<Wide> =
            std::iter::successors(Some(AR.one()), |power| Some(AR.mul(power, x))).take(self.moments.len()).collect();
        let quotient = |mean: &Wide, size: &Wide, least: &Wide| {
            WideFloats::to_double(&AR.div(&AR.mul_add(&self.error, size, mean), least), 0)
        };
        let mut bound: f64 =
            self.moments.iter().zip(&powers).map(|(moment, power)| quotient(moment, moment, power)).fold(1.0, f64::min);
        let mut best: Vec<Wide> = Vec::new();
        for (polynomial, per_norm) in &self.orthogonal {
            best.push(AR.zero());
            add_multiple(&AR, &mut best, &AR.mul(&with_powers(polynomial, &powers), per_norm), polynomial);
            let sizes: Vec<Wide> = best.iter().map(|term| AR.abs(term)).collect();
            let mut least: Vec<Wide> = around(best.clone(), x);
            add_multiple(&AR, &mut least, &AR.float(-ROUNDING), &around(sizes.clone(), x));
            if least.iter().all(|term| AR.is_positive(term)) {
                let square = |q: &[Wide]| {
                    with_powers(q, &Vec::from_iter((0..q.len()).map(|power| with_powers(q, &self.moments[power..]))))
                };
                bound = bound.min(quotient(&square(&best), &square(&sizes), &AR.mul(&least[0], &least[0])));
            }
        }
        // The conversion to `f64` may have rounded down, even to 0.
        (bound * (1.0 + 4.0 * f64::EPSILON)).clamp(f64::MIN_POSITIVE, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_moments_give_cantellis_bound_and_more_approach_the_truth() {
        let exponential =
            |order: usize| Bounds::new((0..=order).map(|k| AR.float((1..=k).product::<usize>() as f64)).collect(), 0.0);
        assert!((exponential(2).at_least(&AR.float(4.0)) - 0.1).abs() < 1e-15);
        let ratio = exponential(16).at_least(&AR.float(25.0)) / (-25_f64).exp();
        assert!((1.0..100.0).contains(&ratio), "{ratio}");
    }
}
