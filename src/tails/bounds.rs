//! Bounds on a tail that hold for every distribution with the given moments.
//!
//! If q² grows from x on, P(X ≥ x) ≤ E[q(X)²] / q(x)², and if it falls up to x the same bounds P(X ≤ x). The best q of
//! each degree is Σ pₖ(x) pₖ / E[pₖ²], for the orthogonal polynomials pₖ (Chebyshev and Markov; degree 1 is Cantelli's
//! bound). Rounding can only make q less than the best, as the bound is that of q as computed.

use crate::arithmetic::vectors::{add_multiple, dot};
use crate::arithmetic::{Arithmetic, Extended, Field, Masks, Real, Wide, WideFloats};

const AR: WideFloats = WideFloats;
/// Far more than the roundings of any sum here, relative to the size of its terms.
const ROUNDING: f64 = 1e-32;
/// The moments' error bounds are of first order, and hold with this factor.
const HIGHER_ORDERS: f64 = 1.01;
/// More than a conversion to `f64` rounds.
const CONVERSION: f64 = 4.0 * f64::EPSILON;

/// The values that a figure can have.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    pub lower: f64,
    pub upper: f64,
}

/// A monic orthogonal polynomial p, lowest power first.
struct Orthogonal {
    terms: Vec<Wide>,
    /// 1 / E[p²].
    per_norm: Wide,
}

pub(super) struct Bounds {
    /// E[Xᵏ], from k = 0.
    moments: Vec<Wide>,
    error: Wide,
    orthogonal: Vec<Orthogonal>,
    is_count: bool,
    /// The variable is X plus this.
    offset: f64,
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

fn quotient(dividend: &Wide, divisor: &Wide) -> f64 {
    WideFloats::to_double(&AR.div(dividend, divisor), 0)
}

impl Bounds {
    /// Of `offset` plus a variable whose `moments` are within a relative `error`.
    pub fn new(moments: Vec<Wide>, error: f64, is_count: bool, offset: f64) -> Self {
        let mut orthogonal: Vec<Orthogonal> = Vec::new();
        for degree in 0..moments.len().div_ceil(2) {
            let mut terms: Vec<Wide> = (0..=degree).map(|power| AR.count(usize::from(power == degree))).collect();
            for lower in &orthogonal {
                let share: Wide = AR.mul(&with_powers(&lower.terms, &moments[degree..]), &lower.per_norm);
                add_multiple(&AR, &mut terms[..lower.terms.len()], &AR.neg(&share), &lower.terms);
            }
            let norm: Wide = with_powers(&terms, &moments[degree..]);
            if !AR.is_positive(&norm) {
                break;
            }
            orthogonal.push(Orthogonal { terms, per_norm: AR.div(&AR.one(), &norm) });
        }
        Self { moments, error: AR.float(HIGHER_ORDERS * error + ROUNDING), orthogonal, is_count, offset }
    }

    /// For a variable of which no moment is known.
    pub fn none() -> Self {
        Self::new(vec![AR.one()], 0.0, false, 0.0)
    }

    /// The range of the chance of a value above `x`, which is whole for a count.
    pub fn range(&self, x: f64) -> Range {
        Range { lower: self.lower(x), upper: self.upper(x) }
    }

    pub fn upper(&self, x: f64) -> f64 {
        // A count that is above x is at least x + 1.
        let from: Wide = AR.add(&AR.float(x), &AR.float(f64::from(self.is_count) - self.offset * (1.0 + CONVERSION)));
        if !AR.is_positive(&from) {
            return 1.0;
        }
        if self.moments.get(1).is_some_and(|mean| !AR.is_positive(mean)) {
            return 0.0;
        }
        let powers: Vec<Wide> = self.powers(&from);
        let by_markov = self.moments.iter().zip(&powers);
        let by_markov = by_markov.map(|(moment, power)| quotient(&AR.mul_add(&self.error, moment, moment), power));
        let bound: f64 = by_markov.fold(self.by_squares(&from, 1.0), f64::min);
        // The conversion to `f64` may have rounded down, even to 0.
        (bound * (1.0 + CONVERSION)).clamp(f64::MIN_POSITIVE, 1.0)
    }

    fn lower(&self, x: f64) -> f64 {
        let x: Wide = AR.float((x - self.offset * (1.0 - CONVERSION)).max(0.0));
        // For g = (X − x)Xᵏ, which is positive only above x, the chance is at least E[g]² / E[g²] (Paley and Zygmund).
        let by_power = |power: usize| {
            let mut terms: Vec<Wide> = vec![AR.zero(); power];
            terms.extend([AR.neg(&x), AR.one()]);
            let doubt: Wide = AR.mul(&self.error, &with_powers(&sizes_of(&terms), &self.moments));
            let mean: Wide = AR.sub(&with_powers(&terms, &self.moments), &doubt);
            if AR.is_positive(&mean) { quotient(&AR.mul(&mean, &mean), &self.most_square(&terms)) } else { 0.0 }
        };
        let bound: f64 =
            (0..(self.moments.len() - 1) / 2).map(by_power).fold(1.0 - self.by_squares(&x, -1.0), f64::max);
        (bound - CONVERSION).max(0.0)
    }

    fn powers(&self, x: &Wide) -> Vec<Wide> {
        std::iter::successors(Some(AR.one()), |power| Some(AR.mul(power, x))).take(self.moments.len()).collect()
    }

    /// The most that E[q²] can be.
    fn most_square(&self, terms: &[Wide]) -> Wide {
        let square = |q: &[Wide]| {
            with_powers(q, &Vec::from_iter((0..q.len()).map(|power| with_powers(q, &self.moments[power..]))))
        };
        AR.mul_add(&self.error, &square(&sizes_of(terms)), &square(terms))
    }

    /// A bound on the chance of `x` or beyond, in the `direction` 1 or −1.
    fn by_squares(&self, x: &Wide, direction: f64) -> f64 {
        let powers: Vec<Wide> = self.powers(x);
        let mut bound: f64 = 1.0;
        let mut best: Vec<Wide> = Vec::new();
        for Orthogonal { terms, per_norm } in &self.orthogonal {
            best.push(AR.zero());
            add_multiple(&AR, &mut best, &AR.mul(&with_powers(terms, &powers), per_norm), terms);
            // q grows in that direction if its coefficients in the distance from x are all positive.
            let mut least: Vec<Wide> = around(best.clone(), x);
            least.iter_mut().skip(1).step_by(2).for_each(|odd| *odd = AR.mul(odd, &AR.float(direction)));
            add_multiple(&AR, &mut least, &AR.float(-ROUNDING), &around(sizes_of(&best), x));
            if least.iter().all(|term| AR.is_positive(term)) {
                bound = bound.min(quotient(&self.most_square(&best), &AR.mul(&least[0], &least[0])));
            }
        }
        bound
    }
}

fn sizes_of(terms: &[Wide]) -> Vec<Wide> {
    terms.iter().map(|term| AR.abs(term)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn exponential(order: usize) -> Bounds {
        Bounds::new((0..=order).map(|k| AR.float((1..=k).product::<usize>() as f64)).collect(), 0.0, false, 0.0)
    }

    #[test]
    fn two_moments_give_cantellis_bounds_and_more_approach_the_truth() {
        assert!((exponential(2).upper(4.0) - 0.1).abs() < 1e-15);
        assert!((exponential(2).lower(0.5) - 0.2).abs() < 1e-14);
        let ratio = exponential(16).upper(25.0) / (-25_f64).exp();
        assert!((1.0..100.0).contains(&ratio), "{ratio}");
        for x in [0.01, 0.3, 1.0, 5.0] {
            let range = exponential(16).range(x);
            assert!(0.0 < range.lower && (range.lower..range.upper).contains(&(-x).exp()), "{range:?}");
        }
    }
}
