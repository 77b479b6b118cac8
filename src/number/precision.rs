//! The arithmetic that a user asks for.

/// The arithmetic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// `f64` where that is accurate enough, and otherwise as many bits as it takes.
    #[default]
    Float,
    /// This many significant digits, all of them right.
    Digits(usize),
    /// Fractions in lowest terms.
    Exact,
}

impl Precision {
    pub(crate) fn digits(self) -> Option<usize> {
        if let Self::Digits(digits) = self { Some(digits) } else { None }
    }
}

/// The bits that carry `digits` decimal digits.
pub(crate) fn bits_for(digits: usize) -> usize {
    (digits as f64 * std::f64::consts::LOG2_10).ceil() as usize
}
