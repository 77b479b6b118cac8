//! eᶻ − 1 on lanes, without a branch or a library call.
//!
//! Each argument is reduced by a constant in two parts (Cody and Waite), and the rest goes into a Taylor series.

use std::f64::consts::{FRAC_1_PI, LOG2_E};

use super::{Points, Reals, on_registers};

/// Adding this rounds a smaller number to a whole one, which then stands in the lowest bits.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;

/// A constant as a sum, whose `leading` part is short enough to be multiplied without rounding.
struct Split {
    leading: f64,
    rest: f64,
}

const LN_2: Split = Split { leading: 2_977_044_471.0 / (1_u64 << 32) as f64, rest: 1.908_214_929_270_587_7e-10 };
const PI: Split = Split { leading: 105_414_357.0 / (1_u64 << 25) as f64, rest: 1.984_187_159_361_081e-9 };

/// Below this eˣ − 1 is −1, and above the other eˣ overflows.
const VANISHING: f64 = -700.0;
const OVERFLOWING: f64 = 709.0;

/// 1 / n!.
const TAYLOR: [f64; 23] = {
    let mut terms: [f64; 23] = [1.0; 23];
    let mut factorial: f64 = 1.0;
    let mut n: usize = 1;
    while n < terms.len() {
        factorial *= n as f64;
        terms[n] = 1.0 / factorial;
        n += 1;
    }
    terms
};

/// Σ xʲ / (`FIRST` + j·`STEP`)!, for j below `TERMS`.
#[inline(always)]
fn series<const FIRST: usize, const STEP: usize, const TERMS: usize>(x: Reals) -> Reals {
    let mut sum = Reals::splat(TAYLOR[FIRST + (TERMS - 1) * STEP]);
    for j in (0..TERMS - 1).rev() {
        sum = sum * x + TAYLOR[FIRST + j * STEP];
    }
    sum
}

#[inline(always)]
fn real_excess(x: Reals) -> Reals {
    let x: Reals = x.map(|x| if x < VANISHING { VANISHING } else { x });
    let rounded: Reals = x * LOG2_E + ROUNDER;
    let doublings: Reals = rounded - ROUNDER;
    let rest: Reals = x - doublings * LN_2.leading - doublings * LN_2.rest;
    // The rest is within ln 2 / 2, where 13 terms reach rounding.
    let excess: Reals = rest * series::<1, 1, 13>(rest);
    let power: Reals = rounded.map(|rounded| f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52));
    Reals::where_positive(x - OVERFLOWING, Reals::splat(f64::INFINITY), power * excess + (power - 1.0))
}

/// e^(i·`angle`) − 1, from the half angle. Reducing that by π can change the signs of its sine and cosine, but only both.
#[inline(always)]
fn imaginary_excess(angle: Reals) -> Points {
    let half: Reals = angle * 0.5;
    let turns: Reals = half * FRAC_1_PI + ROUNDER - ROUNDER;
    let rest: Reals = half - turns * PI.leading - turns * PI.rest;
    // The rest is within π / 2, where the terms up to the 22nd power reach rounding.
    let sine: Reals = rest * series::<1, 2, 11>(-rest * rest);
    let cosine: Reals = series::<0, 2, 12>(-rest * rest);
    Points { re: sine * sine * -2.0, im: sine * cosine * 2.0 }
}

impl Points {
    /// eᶻ − 1, to a few roundings of itself where z is small, and of 1 + |eᶻ| elsewhere.
    #[inline(never)]
    pub fn exp_minus_one(&self) -> Self {
        on_registers!({
            let stretch: Reals = real_excess(self.re);
            let turn: Self = imaginary_excess(self.im);
            let turned: Self = turn * (stretch + 1.0);
            Self { re: turned.re + stretch, im: turned.im }
        })
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;

    #[test]
    fn the_excess_is_that_of_the_standard_library() {
        let sizes = (-300..=28).map(|power| 1.26_f64.powi(power));
        for size in sizes {
            let points = Points::from_fn(|lane| Complex64::from_polar(size, 0.8 * lane as f64));
            let got = points.exp_minus_one();
            for lane in 0..8 {
                let z = points.lane(lane);
                let versine = 2.0 * (z.im / 2.0).sin().powi(2);
                let want = Complex64::new(z.re.exp_m1() - z.re.exp() * versine, z.re.exp() * z.im.sin());
                let scale = if size < 1.0 { size } else { 1.0 + z.re.exp() };
                assert!((got.lane(lane) - want).norm() < 6.0 * f64::EPSILON * scale, "{z}");
            }
        }
        let ends = Points::from_fn(|lane| [-1e300, 1e3, f64::NAN][lane % 3].into()).exp_minus_one();
        assert!(ends.lane(0) == (-1.0).into() && !ends.lane(1).is_finite() && ends.lane(2).is_nan());
    }
}
