//! A derivative with its error, from values at a few steps.

use crate::Number;
use crate::arithmetic::{DOUBLE, Field, LongFloats, Scalar};

/// Enough to subtract two figures of the longest floats that are used.
const BITS: usize = 256;
/// The error of the last extrapolation is taken as this many times its correction.
const SAFETY: f64 = 2.0;

#[derive(Clone, Copy)]
pub(super) struct Slope {
    pub value: f64,
    pub error: f64,
}

/// A figure and its absolute error.
pub(super) type Reading<'a> = (&'a Number, f64);

/// Pairs of offsets from a parameter's value, in steps. Each pair is twice as wide as the one before.
pub(super) struct Stencil {
    pub pairs: Vec<[i32; 2]>,
    /// The error of a difference has the powers of its width that are multiples of this.
    power: i32,
}

impl Stencil {
    /// Central if there is room, in steps, on both sides. A one-sided one converges more slowly, and takes a level more.
    pub fn new(levels: u32, room_below: f64, room_above: f64) -> Self {
        let widened =
            |[from, to]: [i32; 2], levels: u32| (0..levels).map(|level| [from << level, to << level]).collect();
        let reach = f64::from(1 << levels);
        match (room_below > reach, room_above > reach) {
            (true, true) => Self { pairs: widened([-1, 1], levels), power: 2 },
            (_, true) => Self { pairs: widened([0, 1], levels + 1), power: 1 },
            _ => Self { pairs: widened([0, -1], levels + 1), power: 1 },
        }
    }

    /// Richardson's extrapolation of `readings`, which are those of the pairs.
    pub fn slope(&self, step: f64, readings: &[[Reading; 2]]) -> Slope {
        let difference = |([from, to], [(start, start_error), (end, end_error)]): (&[i32; 2], &[Reading; 2])| {
            let width: f64 = f64::from(to - from) * step;
            let value: f64 = rise(start, end) / width;
            Slope { value, error: (start_error + end_error) / width.abs() + 4.0 * f64::EPSILON * value.abs() }
        };
        let mut column: Vec<Slope> = self.pairs.iter().zip(readings).map(difference).collect();
        let (mut correction, mut factor): (f64, f64) = (0.0, 1.0);
        while column.len() > 1 {
            factor *= 2_f64.powi(self.power);
            let extrapolated = |[fine, coarse]: &[Slope; 2]| Slope {
                value: fine.value + (fine.value - coarse.value) / (factor - 1.0),
                error: fine.error + (fine.error + coarse.error) / (factor - 1.0),
            };
            let next: Vec<Slope> = column.array_windows().map(extrapolated).collect();
            correction = (next[0].value - column[0].value).abs();
            column = next;
        }
        Slope { value: column[0].value, error: column[0].error + SAFETY * correction }
    }
}

fn rise(start: &Number, end: &Number) -> f64 {
    if let (Number::Float(start), Number::Float(end)) = (start, end) {
        return end - start;
    }
    let long = LongFloats::new(BITS);
    DOUBLE.rational(&LongFloats::to_rational(&long.sub(&end.to_long(&long), &start.to_long(&long))))
}
