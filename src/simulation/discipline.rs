//! Whom a visit serves.

use super::clock::{Clock, NEVER, Ticks};
use crate::Discipline;
use crate::model::CheckedStation;

/// How far a visit has come.
#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    pub served: u64,
    pub elapsed: Ticks,
}

pub(super) struct VisitRule {
    discipline: Discipline,
    limit: u64,
    time_limit: Ticks,
}

impl VisitRule {
    pub fn of(station: &CheckedStation, clock: &Clock) -> Self {
        let time_limit = station.restrictions.time_limit.as_ref();
        Self {
            discipline: station.discipline,
            limit: station.restrictions.limit.unwrap_or(u64::MAX),
            time_limit: time_limit.map_or(NEVER, |limit| clock.exactly(&limit.exact).max(1)),
        }
    }

    /// Whether those who arrive during a visit join the line that it serves.
    #[inline]
    pub fn admits_arrivals(&self) -> bool {
        match self.discipline {
            Discipline::Gated => false,
            Discipline::Exhaustive => true,
        }
    }

    /// Whether another service may start.
    #[inline]
    pub fn goes_on(&self, visit: Progress) -> bool {
        visit.served < self.limit && visit.elapsed < self.time_limit
    }
}
