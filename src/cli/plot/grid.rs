//! The values of a varied parameter that a picture has room for.

use gluepoll::Axis;
use gluepoll::report::plain;

use super::scale;

/// An axis, thinned to every `stride`-th value and the last.
pub(super) struct Grid {
    pub is_listed: bool,
    pub label: String,
    pub is_logarithmic: bool,
    pub count: u64,
    stride: u64,
    pub values: Vec<f64>,
}

impl Grid {
    pub fn new(axis: &Axis, most: u64) -> Self {
        let (count, stride) = (axis.count(), axis.count().div_ceil(most));
        let kept = (0..count - 1).step_by(stride as usize).chain([count - 1]);
        let values: Vec<f64> = kept.filter_map(|index| axis.value(index)).map(|value| value.to_f64()).collect();
        Self {
            label: plain(&axis.label()),
            is_listed: axis.is_listed(),
            is_logarithmic: axis.is_logarithmic(),
            count,
            stride,
            values,
        }
    }

    pub fn keeps(&self, index: u64) -> bool {
        index.is_multiple_of(self.stride) || index + 1 == self.count
    }

    pub fn is_drawable(&self) -> bool {
        self.values.iter().all(|&value| scale::is_drawable(value))
    }

    /// The place among the kept values of a `share` of the way along the axis. The last gap may be shorter.
    pub fn cell_at(&self, share: f64) -> f64 {
        let (index, stride) = (share * (self.count - 1) as f64, self.stride as f64);
        let last_full = ((self.count - 2) / self.stride) as f64;
        match index - last_full * stride {
            ..=0.0 => index / stride,
            beyond => last_full + beyond / ((self.count - 1) as f64 - last_full * stride),
        }
    }
}
