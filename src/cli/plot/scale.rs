//! The ranges and labels of axes.

use std::ops::Range;

use gluepoll::Number;

/// Beyond this a range's arithmetic would overflow.
pub(super) fn is_drawable(value: f64) -> bool {
    value.abs() < 1e300
}

/// The least and the greatest of `values`, drawn apart if they are too close to put ticks between.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> Range<f64> {
    let drawable = values.into_iter().filter(|value| is_drawable(*value));
    let (low, high) = drawable
        .fold(None, |ends: Option<(f64, f64)>, value| {
            ends.map_or(Some((value, value)), |ends| Some((ends.0.min(value), ends.1.max(value))))
        })
        .unwrap_or((0.0, 1.0));
    let size: f64 = low.abs().max(high.abs());
    match size {
        ..1e-290 => -1.0..1.0,
        _ if high - low < 1e-9 * size => low - size / 10.0..high + size / 10.0,
        _ => low..high,
    }
}

/// A tick's label, with the digits that tell it from its neighbours in `range`.
pub(super) fn label(value: f64, range: &Range<f64>) -> String {
    let width: f64 = range.end - range.start;
    let digits: f64 = (range.start.abs().max(range.end.abs()) / width).log10().ceil().max(0.0) + 4.0;
    // Ticks are sums of steps, so zero may come out as a rounding error.
    Number::Float(if range.start < 0.0 && value.abs() < 1e-9 * width { 0.0 } else { value })
        .rounded(digits as usize)
        .to_string()
}
