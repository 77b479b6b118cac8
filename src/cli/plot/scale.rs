//! The ranges and labels of axes.

use std::ops::Range;

use gluepoll::Number;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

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

/// An axis with its ticks, each at a value and with a label.
#[derive(Clone)]
pub(super) struct Scale {
    pub range: Range<f64>,
    pub is_logarithmic: bool,
    pub ticks: Vec<(f64, String)>,
}

impl Scale {
    /// An axis with up to `most` ticks at round numbers. It is logarithmic only if its range is positive.
    pub fn new(range: Range<f64>, is_logarithmic: bool, most: usize) -> Self {
        let is_logarithmic = is_logarithmic && range.start > 0.0;
        let by_ratios: Vec<f64> = if is_logarithmic { logarithmic_ticks(&range, most) } else { Vec::new() };
        // A narrow range has too few of those, and needs long labels, of which fewer fit.
        let is_narrow = range.end - range.start < range.end.abs() / 100.0;
        let values: Vec<f64> = if by_ratios.len() >= 4 || is_logarithmic && range.end > 10.0 * range.start {
            by_ratios
        } else {
            linear_ticks(&range, if is_narrow { most.min(4) } else { most })
        };
        Self { ticks: values.into_iter().map(|value| (value, label(value))).collect(), range, is_logarithmic }
    }

    /// How far along the axis `value` is, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let place = |value: f64| if self.is_logarithmic { value.ln() } else { value };
        (place(value) - place(self.range.start)) / (place(self.range.end) - place(self.range.start))
    }

    /// The value at that share.
    pub fn value(&self, share: f64) -> f64 {
        let Range { start, end } = self.range;
        if self.is_logarithmic {
            (start.ln() + share * (end.ln() - start.ln())).exp()
        } else {
            start + share * (end - start)
        }
    }
}

/// Twelve digits drop the noise of a product of a step and a count.
pub(super) fn label(value: f64) -> String {
    let text = Number::Float(value).rounded(12).to_string();
    let short = format!("{:e}", Number::Float(value).rounded(12));
    if !value.is_finite() {
        value.to_string()
    } else if text.len() > 7 && short.len() < text.len() {
        short
    } else {
        text
    }
}

/// Whether `value` is in `range` but for rounding.
fn is_within(value: f64, range: &Range<f64>) -> bool {
    range.start - 1e-12 * range.start.abs() <= value && value <= range.end + 1e-12 * range.end.abs()
}

/// The multiples of 1, 2 or 5 times a power of ten.
fn linear_ticks(range: &Range<f64>, most: usize) -> Vec<f64> {
    let least = (range.end - range.start) / most as f64;
    let power: f64 = 10_f64.powf(least.log10().floor());
    let step: f64 =
        [1.0, 2.0, 5.0].map(|factor| factor * power).into_iter().find(|&step| step > least).unwrap_or(10.0 * power);
    let first: f64 = (range.start / step).floor();
    (0..=most + 1).map(|count| (first + count as f64) * step + 0.0).filter(|&value| is_within(value, range)).collect()
}

/// The densest of: every digit, 1, 2 and 5, each power of ten, and every few of those.
fn logarithmic_ticks(range: &Range<f64>, most: usize) -> Vec<f64> {
    let powers = range.start.log10().floor() as i32..=range.end.log10().ceil() as i32;
    let ticks = |digits: &[u8], stride: i32| -> Vec<f64> {
        let values = powers
            .clone()
            .filter(|power| power % stride == 0)
            .flat_map(|power| digits.iter().map(move |&digit| f64::from(digit) * 10_f64.powi(power)));
        values.filter(|&value| is_within(value, range)).collect()
    };
    let every_digit = (range.end <= 10.0 * range.start).then(|| ticks(&[1, 2, 3, 4, 5, 6, 7, 8, 9], 1));
    let sparse = [1, 2, 5, 10, 20, 50, 100, 200].into_iter().map(|stride| ticks(&[1], stride));
    every_digit
        .into_iter()
        .chain([ticks(&[1, 2, 5], 1)])
        .chain(sparse)
        .find(|ticks| ticks.len() <= most + 1)
        .unwrap_or_default()
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (self.share(*value) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks.iter().map(|tick| tick.0).filter(|_| !hint.weight().allow_light_points()).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|tick| tick.0 == *value).map(|tick| tick.1.clone()).unwrap_or_default()
    }
}
