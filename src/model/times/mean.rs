//! A mean, kept exactly even where it is not rational.

use num_rational::BigRational;

use crate::arithmetic::{Arithmetic, Function, Irrational, Long, LongFloats, Rationals, Scalar};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Mean {
    Rational(BigRational),
    /// `offset + factor · function(argument)`.
    Transcendental {
        offset: BigRational,
        factor: BigRational,
        function: Function,
        argument: BigRational,
    },
}

impl Mean {
    pub fn of(factor: BigRational, function: Function, argument: BigRational) -> Self {
        match Rationals.evaluate(function, &argument) {
            Ok(value) => Self::Rational(Rationals.mul(&factor, &value)),
            Err(Irrational) => Self::Transcendental { offset: Rationals.zero(), factor, function, argument },
        }
    }

    pub fn plus(&self, shift: &BigRational) -> Self {
        let mut sum: Self = self.clone();
        let (Self::Rational(constant) | Self::Transcendental { offset: constant, .. }) = &mut sum;
        *constant = Rationals.add(constant, shift);
        sum
    }

    /// The mean, right to well over `bits` bits.
    pub fn to_long(&self, bits: usize) -> Long {
        let ar = LongFloats::new(bits + 64);
        match self {
            Self::Rational(mean) => ar.rational(mean),
            Self::Transcendental { offset, factor, function, argument } => {
                ar.rational(offset) + ar.rational(factor) * ar.function(*function, &ar.rational(argument))
            }
        }
    }
}
