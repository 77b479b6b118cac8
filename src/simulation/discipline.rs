//! Whom a visit serves. A new discipline is a change to this file alone.

use super::clock::{Clock, NEVER, Ticks};
use crate::model::CheckedStation;

/// How far a visit has come.
#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    pub served: u64,
    pub elapsed: Ticks,
}

pub(super) struct Discipline {
    is_exhaustive: bool,
    limit: u64,
    time_limit: Ticks,
}

impl Discipline {
    pub fn of(station: &CheckedStation, clock: &Clock) -> Self {
        let time_limit = station.restrictions.time_limit.as_ref();
        Self {
            is_exhaustive: station.is_exhaustive(),
            limit: station.restrictions.limit.unwrap_or(u64::MAX),
            time_limit: time_limit.map_or(NEVER, |limit| clock.exactly(&limit.exact).max(1)),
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
