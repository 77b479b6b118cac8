//! What a visit may serve and a station may hold.

use num_rational::BigRational;
use num_traits::ToPrimitive;
use strum::VariantArray;

use crate::arithmetic::Parameter;
use crate::error::{Error, Result};
use crate::number::quantity::{Quantity, show};

#[derive(Clone, Copy, Debug, VariantArray)]
pub(crate) enum Restriction {
    Limit,
    TimeLimit,
    Capacity,
}

impl Restriction {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Limit => "limit",
            Self::TimeLimit => "time_limit",
            Self::Capacity => "capacity",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Restrictions {
    /// The most customers that a visit serves.
    pub limit: Option<u64>,
    /// The time from a visit's start at which no service starts any more.
    pub time_limit: Option<Parameter>,
    /// The most customers at the station, with the one in service.
    pub capacity: Option<u64>,
}

impl Restrictions {
    /// An infinite `value` lifts the restriction.
    pub fn set(&mut self, restriction: Restriction, value: Quantity) -> Result<()> {
        let key: &'static str = restriction.name();
        let value: Option<BigRational> = if value.is_infinite() { None } else { Some(value.positive(key)?) };
        let whole = |value: &BigRational| {
            let count: Option<u64> = if value.is_integer() { value.to_integer().to_u64() } else { None };
            count.ok_or_else(|| {
                Error::value(key, format!("must be a whole number of customers, or inf, but is {}", show(value)))
            })
        };
        match restriction {
            Restriction::Limit => self.limit = value.as_ref().map(whole).transpose()?,
            Restriction::Capacity => self.capacity = value.as_ref().map(whole).transpose()?,
            Restriction::TimeLimit => self.time_limit = value.map(Parameter::new),
        }
        Ok(())
    }

    /// Whether a visit may leave glued customers behind.
    pub fn cuts_visits(&self) -> bool {
        self.limit.is_some() || self.time_limit.is_some()
    }
}
