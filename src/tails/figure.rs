//! A tail or a quantile on its way out, and the one rule for whether it is reliable.

use super::bounds::Range;
use super::cause::Cause;
use super::curve::has_a_digit;

#[derive(Clone, Copy, Debug)]
pub(super) struct Figure {
    /// The value of a tail, or the level of a quantile.
    pub at: f64,
    pub value: f64,
    pub error: f64,
    /// What the moments allow.
    pub range: Range,
    /// Whether it is a count, whose last digit is right within one unit if the error is 1.
    pub is_whole: bool,
    /// The error of the tail there, in multiples of what the route aims at.
    pub miss: f64,
    pub cause: Cause,
    /// Whether it could not be computed, or failed a check.
    pub has_failed: bool,
    /// The route's own value and error, before any check moved them.
    pub unchecked: Option<(f64, f64)>,
}

impl Figure {
    pub fn is_reliable(&self) -> bool {
        !self.has_failed && (has_a_digit(self.value, self.error) || self.is_whole && self.error <= 1.0)
    }

    pub fn meets_aim(&self) -> bool {
        !self.has_failed && self.miss <= 1.0
    }

    pub fn low(&self) -> f64 {
        (self.value - self.error).max(self.range.lower)
    }

    pub fn high(&self) -> f64 {
        (self.value + self.error).min(self.range.upper)
    }

    /// The error that reaches every value in its range.
    pub fn widest_error(&self) -> f64 {
        (self.value - self.range.lower).max(self.range.upper - self.value)
    }

    pub fn fail(&mut self, cause: Cause) {
        *self = Self { error: self.widest_error(), cause, has_failed: true, ..*self };
    }

    /// Takes another value, and keeps what its error covered.
    pub fn move_to(&mut self, value: f64) {
        self.error += (value - self.value).abs();
        self.value = value;
    }
}
