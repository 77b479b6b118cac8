//! The simulator's time, in whole ticks.
//!
//! A tick divides the model's constant and discrete times, so their sums are exact. Two events are then simultaneous just if the
//! model's numbers make them so, in every unit of time.

use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use crate::arithmetic::{DOUBLE, Field, Rationals, Scalar, common_step};
use crate::{Distribution, Model};

pub(super) type Ticks = i128;

/// A mean cycle has about 2 to this power ticks. That resolves 22 digits of it, and leaves room for 10¹² cycles.
const CYCLE_BITS: i32 = 76;
/// No run gets this far, so a longer time need not be told from it.
pub(super) const NEVER: Ticks = 1 << 120;

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const EXPONENT_BIAS: u32 = 1023;
const HALF_BITS: u32 = 63;
const HALF: f64 = (1_u64 << HALF_BITS) as f64;

/// Converts between ticks and the model's unit, to the precision of `f64`.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    tick: f64,
    ticks_per_unit: f64,
}

impl Scale {
    /// For a `time` that is not negative. Shifting the float's digits is several times faster than a cast to 128 bits.
    #[inline(always)]
    pub fn ticks(self, time: f64) -> Ticks {
        let bits: u64 = (time * self.ticks_per_unit).min(NEVER as f64).abs().to_bits();
        let exponent = (bits >> FRACTION_BITS) as u32;
        let digits: u64 = 1 << 63 | bits << (63 - FRACTION_BITS);
        // With its leading digit at the top, the number is worth 2¹²⁷.
        (u128::from(digits) << 64).unbounded_shr(127 + EXPONENT_BIAS - exponent) as Ticks
    }

    /// In two halves, for the same reason.
    #[inline(always)]
    pub fn time(self, ticks: Ticks) -> f64 {
        let high = (ticks >> HALF_BITS) as i64;
        let low: i64 = ticks as i64 & i64::MAX;
        (high as f64 * HALF + low as f64) * self.tick
    }
}

pub(super) struct Clock {
    tick: BigRational,
    pub scale: Scale,
}

impl Clock {
    /// For a model whose cycles take about `cycle`.
    pub fn new(model: &Model, cycle: f64) -> Self {
        let finest: f64 = cycle * 2_f64.powi(-CYCLE_BITS);
        let mut step = BigRational::zero();
        for own in steps_by_importance(model) {
            // A time with more digits than the clock has is rounded, and leaves the others exact.
            let shared: BigRational = common_step(&step, &own);
            if DOUBLE.rational(&shared) >= finest {
                step = shared;
            }
        }
        let tick: BigRational = if step.is_zero() {
            BigRational::from_float(finest).unwrap_or_default()
        } else {
            let halvings = (DOUBLE.rational(&step) / finest).log2() as i32;
            Rationals.div(&step, &BigRational::from_integer(2.into()).pow(halvings))
        };
        let scale = Scale { tick: DOUBLE.rational(&tick), ticks_per_unit: DOUBLE.rational(&tick.recip()) };
        Self { tick, scale }
    }

    /// The nearest number of ticks.
    pub fn exactly(&self, time: &BigRational) -> Ticks {
        let divisor = time.denom() * self.tick.numer();
        let nearest = (time.numer() * self.tick.denom() + (&divisor >> 1_u8)) / divisor;
        nearest.to_i128().map_or(NEVER, |ticks| ticks.min(NEVER))
    }
}

/// The steps of the times that can make events coincide. Those that decide a station's own events come first.
fn steps_by_importance(model: &Model) -> Vec<BigRational> {
    let step = |time: &Distribution| time.step().unwrap_or_else(|| time.shift());
    let mut steps: Vec<BigRational> = Vec::new();
    for station in &model.stations {
        steps.push(step(&station.service));
        steps.extend(station.restrictions.time_limit.iter().map(|limit| limit.exact.clone()));
        steps.extend(station.interarrival.iter().map(step));
    }
    steps.extend(model.idle_times().map(step));
    steps
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_of_decimals_are_exact_beside_a_time_of_forty_digits() {
        let text =
            "[[station]]\ninterarrival = 0.7\nservice = 0.1\nswitchover = '0.1234567890123456789012345678901234567891'";
        let clock = Clock::new(&text.parse().unwrap(), 0.14);
        let tenths = |count: i32| clock.exactly(&BigRational::new(count.into(), 10.into()));
        assert_eq!(7 * tenths(1), tenths(7));
        for time in [1e-6, 0.3, 5e9] {
            assert!((clock.scale.time(clock.scale.ticks(time)) / time - 1.0).abs() < 1e-15);
        }
        for time in [0.0, 1e-300, 1e-24, 1e-23, 0.3, 5e9] {
            assert_eq!(clock.scale.ticks(time), (time * clock.scale.ticks_per_unit) as Ticks);
        }
        assert_eq!(clock.scale.ticks(f64::INFINITY), NEVER);
    }
}
