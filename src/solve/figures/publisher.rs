//! Turns values into [`Number`]s, and keeps account of how far they can be trusted.

use num_rational::BigRational;

use crate::arithmetic::{Double, Function, Long, LongFloats, Rationals, Real, Scalar};
use crate::{Decimal, Number};

/// An arithmetic whose values can be handed to the user.
pub(crate) trait Publish: Scalar<Value: PartialEq> {
    /// `value` as a result, to `digits` digits if those were asked for.
    fn publish(&self, value: &Self::Value, digits: Option<usize>) -> Number;

    /// `value` to `places` decimal places, for a figure that is known only that well.
    fn publish_places(&self, value: &Self::Value, _places: usize, digits: Option<usize>) -> Number {
        self.publish(value, digits)
    }

    /// A size so small that a difference below it is given as 0 rather than pursued.
    fn negligible(&self, _digits: Option<usize>) -> Self::Value {
        self.zero()
    }
}

fn to_places(value: f64, places: usize) -> Number {
    let scale: f64 = 10_f64.powi(places as i32);
    Number::Float((value * scale).round() / scale + 0.0)
}

impl Publish for Double {
    #[inline]
    fn publish(&self, value: &f64, _: Option<usize>) -> Number {
        Number::Float(*value)
    }

    fn publish_places(&self, value: &f64, places: usize, _: Option<usize>) -> Number {
        to_places(*value, places)
    }
}

impl Publish for Rationals {
    fn publish(&self, value: &BigRational, _: Option<usize>) -> Number {
        Number::Exact(Box::new(value.clone()))
    }
}

impl Publish for LongFloats {
    fn publish(&self, value: &Long, digits: Option<usize>) -> Number {
        digits.map_or_else(|| Number::nearest(value), |digits| Number::Decimal(Box::new(Decimal::new(value, digits))))
    }

    fn publish_places(&self, value: &Long, places: usize, digits: Option<usize>) -> Number {
        let leading: f64 = (LongFloats::log2(value) * std::f64::consts::LOG10_2).floor() + 1.0;
        match digits.map(|digits| (digits as f64 + leading.min(0.0)).max(0.0) as usize) {
            // From 10⁹ up, an `f64` has no digits to spare at those places.
            None if leading < 9.0 => to_places(self.approximate(value), places),
            Some(0) => self.publish(&self.float(0.0), digits),
            known => self.publish(value, known),
        }
    }

    fn negligible(&self, digits: Option<usize>) -> Long {
        // 2⁻¹¹⁰⁰ is below every `f64`.
        LongFloats::shifted(&self.float(1.0), -1100 - crate::number::bits_for(digits.unwrap_or(0)) as isize)
    }
}

pub(super) struct Publisher<A: Publish> {
    pub ar: A,
    pub digits: Option<usize>,
    /// The largest relative error among the figures formed by subtraction.
    pub centred_error: A::Value,
    /// Whether some figure overflowed, underflowed, or drowned in its own error.
    pub failed: bool,
    /// Whether some figure was given as 0 because it is negligible.
    pub zeroed: bool,
}

impl<A: Publish> Publisher<A> {
    pub fn new(ar: A, digits: Option<usize>) -> Self {
        Self { centred_error: ar.zero(), ar, digits, failed: false, zeroed: false }
    }

    pub fn reset(&mut self) {
        *self = Self::new(self.ar.clone(), self.digits);
    }

    pub fn is_exact(&self) -> bool {
        self.ar.bits().is_none()
    }

    #[inline]
    pub fn number(&mut self, value: &A::Value) -> Number {
        self.failed |= !self.ar.is_in_range(value);
        self.ar.publish(value, self.digits)
    }

    /// `value` times a positive `scale`, which may not make it vanish.
    #[inline]
    pub fn product(&mut self, value: &A::Value, scale: &A::Value) -> Number {
        let product: A::Value = self.ar.mul(value, scale);
        self.failed |= !self.ar.is_in_range(scale) || self.ar.is_zero(&product) != self.ar.is_zero(value);
        self.number(&product)
    }

    /// √`square`, with the sign of `sign`. An exact run gives a float.
    pub fn root(&mut self, square: &A::Value, sign: &A::Value) -> Number {
        let negative: bool = self.ar.above(&self.ar.zero(), sign);
        self.failed |= !self.ar.is_in_range(square);
        match self.ar.evaluate(Function::SquareRoot, square) {
            Ok(root) => self.number(&if negative { self.ar.neg(&root) } else { root }),
            Err(_) => {
                let wide = LongFloats::new(128);
                let root: Long = wide.sqrt(&self.ar.widen(square, &wide));
                Number::nearest(&if negative { -root } else { root })
            }
        }
    }

    /// Records that `value` is off by at most `error`, judged relative to the larger of itself and
    /// `scale`. `size` is a natural size for it, below which it may be found negligible.
    pub fn judge(&mut self, value: &mut A::Value, error: &A::Value, scale: Option<A::Value>, size: &A::Value) {
        let ar: &A = &self.ar;
        if ar.is_zero(error) {
            return;
        }
        let magnitude: A::Value = scale.into_iter().fold(ar.abs(value), |a, b| ar.larger(a, b));
        // Within a sixteenth of the computed value, the error is within a fifteenth of the true one.
        if ar.above(&magnitude, &ar.mul(&ar.count(16), error)) {
            self.centred_error = ar.larger(self.centred_error.clone(), ar.div(error, &magnitude));
        } else if ar.above(&ar.mul(&ar.negligible(self.digits), &ar.div(size, &ar.add(size, &ar.one()))), error) {
            (*value, self.zeroed) = (ar.zero(), true);
        } else {
            self.failed = true;
        }
    }
}
