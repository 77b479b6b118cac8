//! What a visit may serve and a station may hold.

use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::arithmetic::Parameter;
use crate::error::{Error, Result};
use crate::number::quantity::{Quantity, show};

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
    /// The keys that [`Restrictions::set`] takes.
    pub const KEYS: [&'static str; 3] = ["limit", "time_limit", "capacity"];

    /// An infinite `value` lifts the restriction.
    pub fn set(&mut self, key: &'static str, value: Quantity) -> Result<()> {
        let value: Option<BigRational> = if value.is_infinite() { None } else { Some(value.positive(key)?) };
        let whole = |value: &BigRational| {
            let count: Option<u64> = if value.is_integer() { value.to_integer().to_u64() } else { None };
            count.ok_or_else(|| {
                Error::value(key, format!("must be a whole number of customers, or inf, but is {}", show(value)))
            })
        };
        match key {
            "limit" => self.limit = value.as_ref().map(whole).transpose()?,
            "capacity" => self.capacity = value.as_ref().map(whole).transpose()?,
            _ => self.time_limit = value.map(Parameter::new),
        }
        Ok(())
    }

    /// Whether a visit may leave glued customers behind.
    pub fn cuts_visits(&self) -> bool {
        self.limit.is_some() || self.time_limit.is_some()
    }
}
