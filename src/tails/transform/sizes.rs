//! The generating function X of a batch's size, at complex points. Each point is given less 1, which keeps its small digits.

use super::points::{Points, on_registers};
use crate::BatchSize;
use crate::model::SizeLaw;

/// aⁿ − 1, bⁿ − 1 and (aⁿ − bⁿ) / (a − b).
#[derive(Clone, Copy)]
struct Power {
    first: Points,
    second: Points,
    slope: Points,
}

impl Power {
    const ZEROTH: Self = Self { first: Points::ZERO, second: Points::ZERO, slope: Points::ZERO };

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        Self {
            first: self.first.compound(other.first),
            second: self.second.compound(other.second),
            slope: self.slope * (other.first + 1.0) + (self.second + 1.0) * other.slope,
        }
    }
}

/// (X(a) − X(b)) / (a − b), for a = 1 + `first` and b = 1 + `second`. It divides by nothing, so the two may be equal.
#[inline(never)]
pub(super) fn slope(size: &BatchSize, first: Points, second: Points) -> Points {
    on_registers!({
        match &size.law {
            SizeLaw::Geometric { surplus } => {
                let factor = |point: Points| {
                    let factor: Points = -point * surplus.rounded + 1.0;
                    // Beyond its pole the series diverges.
                    Points::where_positive(factor.re, factor, Points::UNDEFINED)
                };
                Points::real(size.mean()).over_any(factor(first) * factor(second))
            }
            SizeLaw::Listed(sizes) => {
                let mut sum = Points::ZERO;
                let mut power = Power::ZEROTH;
                let mut reached: u32 = 0;
                for (size, chance) in sizes.iter() {
                    let mut square = Power { first, second, slope: Points::ONE };
                    let mut gap: u32 = size - reached;
                    while gap > 0 {
                        if gap % 2 == 1 {
                            power = power.times(square);
                        }
                        square = square.times(square);
                        gap /= 2;
                    }
                    sum += power.slope * chance.rounded;
                    reached = *size;
                }
                sum
            }
        }
    })
}

/// X(1 + `point`) − 1. Without batches that is the point.
#[inline(always)]
pub(super) fn excess(size: Option<&BatchSize>, point: Points) -> Points {
    size.map_or(point, |size| point * slope(size, point, Points::ZERO))
}

/// The work of [`slope`], in evaluations of an exponential time.
pub(super) fn effort(size: &BatchSize) -> f64 {
    match &size.law {
        SizeLaw::Geometric { .. } => 2.0,
        SizeLaw::Listed(sizes) => {
            let mean_gap: u32 = sizes[sizes.len() - 1].0.div_ceil(sizes.len() as u32);
            4.0 * sizes.len() as f64 * f64::from(1 + mean_gap.ilog2())
        }
    }
}
