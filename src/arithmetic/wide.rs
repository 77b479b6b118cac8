//! Floats of two words with a 64-bit exponent. They never allocate, and cost a tenth of a long float.
//!
//! Results are truncated. In units of 2⁻¹²⁷ of the result, a product is within 6, a sum of one sign
//! within 2, and a quotient within 10. A difference is within 2 such units of its larger operand.

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

use super::parallel::fill_in_parallel;
use super::{Arithmetic, Extended, Field, Long, LongFloats, Masks, Real, one_lane};

/// The precision whose roundoff, 16 units, covers a multiply-add or a quotient.
pub(crate) const WIDE_BITS: usize = 124;

/// The fewest terms that are worth a thread.
const LEAST_SHARE: usize = 8192;

/// ± `mantissa` · 2^(`exponent` − 128), with the mantissa's top bit set unless it is 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wide {
    mantissa: u128,
    exponent: i64,
    sign: Sign,
}

/// A whole word, as a `bool` with padding is copied in overlapping pieces, which stalls the next read.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u64)]
enum Sign {
    Plus,
    Minus,
}

impl Sign {
    #[inline(always)]
    fn of(is_negative: bool) -> Self {
        if is_negative { Self::Minus } else { Self::Plus }
    }
}

impl Wide {
    /// Its exponent is below every other, so that a sum needs no case for it. Three of them can be added.
    const ZERO: Self = Self { mantissa: 0, exponent: i64::MIN / 4, sign: Sign::Plus };

    #[inline(always)]
    fn new(mantissa: u128, exponent: i64, is_negative: bool) -> Self {
        if mantissa == 0 {
            return Self::ZERO;
        }
        let shift: u32 = mantissa.leading_zeros();
        Self { mantissa: mantissa << shift, exponent: exponent - i64::from(shift), sign: Sign::of(is_negative) }
    }

    #[inline(always)]
    fn is_negative(&self) -> bool {
        self.sign == Sign::Minus
    }

    #[inline(always)]
    fn outweighs(&self, other: &Self) -> bool {
        (self.exponent, self.mantissa) > (other.exponent, other.mantissa)
    }
}

/// The upper half of a product, less up to 3.
#[inline(always)]
fn upper_product(a: u128, b: u128) -> u128 {
    let halves = |value: u128| (value >> 64, value & u128::from(u64::MAX));
    let ((a_high, a_low), (b_high, b_low)) = (halves(a), halves(b));
    a_high * b_high + ((a_high * b_low) >> 64) + ((a_low * b_high) >> 64)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct WideFloats;

impl WideFloats {
    /// Exact for a `value` of up to 128 bits.
    pub fn narrow(value: &Long) -> Wide {
        let (significand, exponent) = (value.repr().significand(), value.repr().exponent());
        let surplus: isize = LongFloats::exponent(value).map_or(0, |top| (top - exponent - 128).max(0));
        let mantissa = u128::try_from(significand.unsigned_abs() >> surplus as usize).unwrap_or(u128::MAX);
        Wide::new(mantissa, (exponent + surplus) as i64 + 128, *significand < IBig::ZERO)
    }

    pub fn widen(value: &Wide, into: &LongFloats) -> Long {
        if value.mantissa == 0 {
            return into.zero();
        }
        let magnitude: Long = into.adopt(Long::from_parts(IBig::from(value.mantissa), value.exponent as isize - 128));
        if value.is_negative() { -magnitude } else { magnitude }
    }
}

impl Arithmetic for WideFloats {
    type Value = Wide;

    #[inline]
    fn integer(&self, value: u32) -> Wide {
        Wide::new(value.into(), 128, false)
    }

    #[inline]
    fn add(&self, a: &Wide, b: &Wide) -> Wide {
        let (large, small) = if b.exponent > a.exponent { (b, a) } else { (a, b) };
        let gap: i64 = large.exponent - small.exponent;
        if gap >= 128 {
            return *large;
        }
        let aligned: u128 = small.mantissa >> gap;
        if a.sign != b.sign {
            return Wide::new(
                large.mantissa.abs_diff(aligned),
                large.exponent,
                large.is_negative() ^ (aligned > large.mantissa),
            );
        }
        match large.mantissa.overflowing_add(aligned) {
            (mantissa, false) => Wide { mantissa, ..*large },
            (mantissa, true) => Wide { mantissa: mantissa >> 1 | 1 << 127, exponent: large.exponent + 1, ..*large },
        }
    }

    #[inline]
    fn mul(&self, a: &Wide, b: &Wide) -> Wide {
        let product: u128 = upper_product(a.mantissa, b.mantissa);
        if product == 0 {
            return Wide::ZERO;
        }
        let is_short = product >> 127 == 0;
        Wide {
            mantissa: if is_short { product << 1 } else { product },
            exponent: a.exponent + b.exponent - i64::from(is_short),
            sign: Sign::of(a.sign != b.sign),
        }
    }

    #[inline(always)]
    fn add_products<'a, const FACTORS: usize>(
        &self,
        start: Wide,
        terms: impl Iterator<Item = [&'a Wide; FACTORS]> + Clone,
    ) -> Wide {
        // Positive terms are summed in three words, at the last place of the one with the largest exponent. That one may have two
        // leading zeros, so each term adds an error of up to 4 units.
        let exponent_of = |factors: [&Wide; FACTORS]| factors.iter().fold(0, |sum: i64, factor| sum + factor.exponent);
        let (mut top, mut signs): (i64, u64) = (Wide::ZERO.exponent, 0);
        for factors in terms.clone() {
            top = top.max(exponent_of(factors));
            signs |= factors.iter().fold(0, |signs, factor| signs | factor.sign as u64);
        }
        if signs != 0 {
            let product = |factors: [&Wide; FACTORS]| {
                factors[1..].iter().fold(*factors[0], |product, factor| self.mul(&product, factor))
            };
            return terms.fold(start, |sum, factors| self.add(&sum, &product(factors)));
        }
        let (mut sum, mut carries): (u128, u64) = (0, 0);
        for factors in terms {
            let gap: i64 = top - exponent_of(factors);
            if gap < 128 {
                let product: u128 = factors[1..]
                    .iter()
                    .fold(factors[0].mantissa, |product, factor| upper_product(product, factor.mantissa));
                let (next, carry) = sum.overflowing_add(product >> gap);
                (sum, carries) = (next, carries + u64::from(carry));
            }
        }
        let surplus: u32 = u64::BITS - carries.leading_zeros();
        let mantissa: u128 = sum >> surplus | u128::from(carries).unbounded_shl(128 - surplus);
        self.add(&start, &Wide::new(mantissa, top + i64::from(surplus), false))
    }

    fn fill(&self, out: &mut [Wide], _scattered: bool, body: impl Fn(&Self, usize, &mut [Wide]) + Sync) {
        fill_in_parallel(self, LEAST_SHARE, out, body);
    }
}

impl Masks for WideFloats {
    one_lane!(|a, b| match (a.is_negative(), b.is_negative()) {
        (false, false) => a.outweighs(b),
        (true, true) => b.outweighs(a),
        (_, b_is_negative) => b_is_negative,
    });
}

impl Field for WideFloats {
    #[inline]
    fn sub(&self, a: &Wide, b: &Wide) -> Wide {
        self.add(a, &Wide { sign: Sign::of(b.sign == Sign::Plus && b.mantissa != 0), ..*b })
    }

    /// Two corrections by the `f64` reciprocal, each of which gains 52 bits.
    fn div(&self, a: &Wide, b: &Wide) -> Wide {
        let shift: isize = -Self::exponent(b).unwrap_or(0);
        let reciprocal: Wide = self.scaled(Self::to_double(b, shift).recip(), shift);
        let corrected = |quotient: Wide| self.mul_add(&self.sub(a, &self.mul(b, &quotient)), &reciprocal, &quotient);
        corrected(corrected(self.mul(a, &reciprocal)))
    }

    #[inline]
    fn abs(&self, a: &Wide) -> Wide {
        Wide { sign: Sign::Plus, ..*a }
    }
}

impl Real for WideFloats {
    fn float(&self, value: f64) -> Wide {
        self.scaled(value, 0)
    }

    fn sqrt(&self, a: &Wide) -> Wide {
        if !self.is_positive(a) {
            return Wide::ZERO;
        }
        let half: isize = a.exponent as isize / 2;
        let corrected = |root: Wide| self.mul(&self.add(&root, &self.div(a, &root)), &self.float(0.5));
        corrected(corrected(self.scaled(Self::to_double(a, -2 * half).sqrt(), half)))
    }

    fn max(&self, a: &Wide, b: &Wide) -> Wide {
        if self.above(a, b) { *a } else { *b }
    }

    fn roundoff(&self) -> Wide {
        self.scaled(2.0, -(WIDE_BITS as isize))
    }
}

impl Extended for WideFloats {
    fn precision(&self) -> usize {
        WIDE_BITS
    }

    fn exponent(value: &Wide) -> Option<isize> {
        (value.mantissa != 0).then_some(value.exponent as isize)
    }

    fn to_double(value: &Wide, shift: isize) -> f64 {
        // Beyond ±2000 the result is 0 or infinite either way.
        let exponent = (value.exponent + shift as i64 - 64).clamp(-2000, 2000) as i32;
        let magnitude: f64 = libm::scalbn((value.mantissa >> 64) as u64 as f64, exponent);
        if value.is_negative() { -magnitude } else { magnitude }
    }

    /// As in long floats, NaN becomes 0, and infinities the largest `f64`.
    fn scaled(&self, value: f64, shift: isize) -> Wide {
        let (fraction, exponent) = libm::frexp(value.abs().clamp(0.0, f64::MAX));
        Wide::new(u128::from(libm::scalbn(fraction, 64) as u64) << 64, i64::from(exponent) + shift as i64, value < 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arithmetic::Scalar;

    #[test]
    fn every_operation_is_within_its_roundoff() {
        let (ar, exact, full) = (WideFloats, LongFloats::new(600), LongFloats::new(128));
        let values: Vec<Long> = (1..60)
            .map(|n| {
                full.exp(&full.float(f64::from(n * n % 37 - 18).powi(n % 4) + f64::from(n) / 7.0))
                    * if n % 5 == 0 { -1 } else { 1 }
            })
            .chain([full.one(), full.one() - full.roundoff()])
            .collect();
        for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
            let (x, y, a, b) =
                (WideFloats::narrow(a), WideFloats::narrow(b), exact.adopt(a.clone()), exact.adopt(b.clone()));
            let larger = exact.max(&exact.abs(&a), &exact.abs(&b));
            let (square, root) = (&a * &a + exact.abs(&b), exact.sqrt(&exact.abs(&a)));
            for (got, want, size) in [
                (ar.add(&x, &y), &a + &b, larger.clone()),
                (ar.sub(&x, &y), &a - &b, larger),
                (ar.mul_add(&x, &x, &ar.abs(&y)), square.clone(), square),
                (ar.div(&x, &y), &a / &b, exact.abs(&(&a / &b))),
                (ar.sqrt(&ar.abs(&x)), root.clone(), root),
            ] {
                assert!(
                    exact.abs(&(WideFloats::widen(&got, &exact) - want))
                        <= size * WideFloats::widen(&ar.roundoff(), &exact)
                );
            }
            assert_eq!(ar.above(&x, &y), a > b);
        }
        for some in (3..30).flat_map(|len| values.windows(len)) {
            let short = Vec::from_iter(some.iter().map(WideFloats::narrow));
            let got = ar.add_products(ar.zero(), short.array_windows::<3>().map(<[Wide; 3]>::each_ref));
            let products = some.windows(3).map(|three| exact.adopt(three[0].clone()) * &three[1] * &three[2]);
            let (want, size) =
                products.fold((exact.zero(), exact.zero()), |(sum, size), own| (sum + &own, size + exact.abs(&own)));
            let allowed = size * exact.count(some.len() - 1) * WideFloats::widen(&ar.roundoff(), &exact);
            assert!(exact.abs(&(WideFloats::widen(&got, &exact) - want)) <= allowed);
        }
        assert_eq!(WideFloats::widen(&ar.roundoff(), &exact), LongFloats::new(WIDE_BITS).roundings(1.0));
        assert_eq!(WideFloats::to_double(&ar.add(&ar.mul(&ar.zero(), &ar.zero()), &ar.float(-0.3)), 1), -0.6);
    }
}
