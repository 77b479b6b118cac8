//! The parts of a time that a path can set, such as the `mean` of `glue.mean`.

use num_rational::BigRational;
use num_traits::Zero;
use strum::VariantArray;

use crate::arithmetic::{Arithmetic, Field, Rationals};
use crate::error::Result;
use crate::model::TimeKey;
use crate::model::keyword::Spellings;
use crate::model::times::Shape;
use crate::{Distribution, Quantity};

#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray)]
pub(crate) enum Part {
    Mean,
    Rate,
    Scale,
    Shape,
    Scv,
    Shift,
}

/// What a path changes about a time or a rate. Settings of different aspects all hold if they are made in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::model) enum Aspect {
    Shape,
    Size,
    Shift,
}

/// How a number changes with the unit of time.
#[derive(Clone, Copy)]
pub(in crate::model) enum Unit {
    None,
    Time,
    Rate,
}

impl Part {
    fn definition(self) -> (Spellings, Aspect, Unit) {
        match self {
            Self::Mean => (&["mean"], Aspect::Size, Unit::Time),
            Self::Rate => (&["rate"], Aspect::Size, Unit::Rate),
            Self::Scale => (&["scale"], Aspect::Size, Unit::Time),
            Self::Shape => (&["shape"], Aspect::Shape, Unit::None),
            Self::Scv => (&["scv"], Aspect::Shape, Unit::None),
            Self::Shift => (&["shift"], Aspect::Shift, Unit::Time),
        }
    }

    pub(in crate::model) fn spellings(self) -> Spellings {
        let (spellings, ..) = self.definition();
        spellings
    }

    pub(in crate::model) fn aspect(self) -> Aspect {
        let (_, aspect, _) = self.definition();
        aspect
    }

    pub(in crate::model) fn unit(self) -> Unit {
        let (.., unit) = self.definition();
        unit
    }

    pub fn name(self) -> &'static str {
        self.spellings()[0]
    }

    /// Whether it can be set for `time`.
    pub fn belongs_to(self, time: &Distribution) -> bool {
        let base: &Distribution = time.without_shift();
        let is_gamma: bool = matches!(*base.shape, Shape::Gamma { .. });
        match self {
            Self::Mean | Self::Shift => true,
            Self::Rate | Self::Scale | Self::Shape => is_gamma,
            Self::Scv => is_gamma || base.scv_parameter().is_some(),
        }
    }

    /// Its value in `time`, with the least that it may have, if it is one of the parts that describe the time. The others say the
    /// same in other terms, or would make it another kind of time.
    pub fn read(self, time: &Distribution) -> Option<(BigRational, f64)> {
        let base: &Distribution = time.without_shift();
        match self {
            Self::Mean => Some((base.mean_as_fraction(), 0.0)),
            Self::Shift => Some((time.shift(), 0.0)).filter(|(shift, _)| !shift.is_zero()),
            Self::Scv if base.shape.is_exponential() => None,
            Self::Scv => {
                Some((base.scv_parameter()?, if matches!(*base.shape, Shape::PhaseType(_)) { 1.0 } else { 0.0 }))
            }
            Self::Rate | Self::Scale | Self::Shape => None,
        }
    }

    /// `time` with this part, which belongs to it, set to `value`. All but the shift describe the time without its shift.
    fn set(self, time: &Distribution, value: Quantity) -> Result<Distribution> {
        let base: &Distribution = time.without_shift();
        let phases =
            || if let Shape::Gamma { shape, .. } = &*base.shape { shape.exact.clone() } else { Rationals.one() };
        let changed: Distribution = match self {
            Self::Shift => return base.with_shift(value),
            Self::Mean => base.with_mean(value)?,
            Self::Rate => base.with_mean(Rationals.div(&phases(), &value.positive(self.name())?))?,
            Self::Scale => base.with_mean(Rationals.mul(&phases(), &value.positive(self.name())?))?,
            Self::Shape => base.with_shape_of(&Distribution::gamma(value.positive(self.name())?, 1)?),
            Self::Scv => base.with_scv(value).expect("the part belongs to the time")?,
        };
        changed.with_shift(time.shift())
    }
}

/// The `time` at `key` with a `part` set to `value`. Without a part it becomes that constant.
pub(in crate::model) fn changed_time(
    key: TimeKey,
    part: Option<Part>,
    time: &Distribution,
    value: Quantity,
) -> Result<Distribution> {
    match part {
        Some(part) => part.set(time, value).map_err(|error| error.within(key.name())),
        None => Distribution::deterministic(value.nonnegative(key.name())?),
    }
}
