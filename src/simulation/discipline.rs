//! Whom a visit serves. A new discipline is a change to this file alone.

use crate::model::CheckedStation;

/// A sum of constant services may fall short of a time limit that it equals by this share, through rounding.
const ROUNDING: f64 = 1e-10;

/// How far a visit has come.
#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    pub served: u64,
    pub elapsed: f64,
}

pub(super) struct Discipline {
    is_exhaustive: bool,
    limit: u64,
    time_limit: f64,
}

impl Discipline {
    pub fn of(station: &CheckedStation) -> Self {
        let time_limit = station.restrictions.time_limit.as_ref();
        Self {
            is_exhaustive: station.is_exhaustive(),
            limit: station.restrictions.limit.unwrap_or(u64::MAX),
            time_limit: time_limit.map_or(f64::INFINITY, |limit| limit.rounded * (1.0 - ROUNDING)),
        }
    }

    /// Whether those who arrive during a visit join the line that it serves.
    #[inline]
    pub fn admits_arrivals(&self) -> bool {
        self.is_exhaustive
    }

    /// Whether another service may start.
    #[inline]
    pub fn goes_on(&self, visit: Progress) -> bool {
        visit.served < self.limit && visit.elapsed < self.time_limit
    }
}
