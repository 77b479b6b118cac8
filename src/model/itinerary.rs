//! The order of the server's visits, without their times. Models that share it can share a solver.

use std::collections::BTreeSet;

/// One cycle. Visits and stations are indices from 0.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Itinerary {
    /// The station of each visit.
    stations: Vec<usize>,
    /// The visits, station after station, and where each station's begin.
    by_station: Vec<usize>,
    starts: Vec<usize>,
    /// For each visit, the steps back to the previous one of its station.
    gaps: Vec<usize>,
    most_visits: usize,
    size: Size,
    has_closed_forms: bool,
    is_instant: bool,
}

/// What the cost of a solve depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Size {
    pub stations: usize,
    pub visits: usize,
    /// The different values of [`Itinerary::skipped_after`], other than 0.
    pub turns: usize,
}

impl Size {
    pub fn plain(stations: usize) -> Self {
        Self { stations, visits: stations, turns: 0 }
    }
}

impl Itinerary {
    /// Each station once, in order, with some idle time.
    pub fn plain(stations: usize) -> Self {
        Self::new(stations, (0..stations).collect(), false, false)
    }

    /// `stations` has each of the `count` stations at least once.
    pub fn new(count: usize, stations: Vec<usize>, has_own_switchovers: bool, is_instant: bool) -> Self {
        let visits: usize = stations.len();
        let mut by_station: Vec<usize> = (0..visits).collect();
        by_station.sort_by_key(|&visit| stations[visit]);
        let mut starts: Vec<usize> = Vec::with_capacity(count + 1);
        starts.push(0);
        let mut gaps: Vec<usize> = vec![0; visits];
        let mut most_visits: usize = 1;
        for own in by_station.chunk_by(|&a, &b| stations[a] == stations[b]) {
            starts.push(starts[starts.len() - 1] + own.len());
            most_visits = most_visits.max(own.len());
            gaps[own[0]] = visits + own[0] - own[own.len() - 1];
            for pair in own.windows(2) {
                gaps[pair[1]] = pair[1] - pair[0];
            }
        }
        let has_closed_forms: bool = !has_own_switchovers && stations.iter().copied().eq(0..count);
        let size = Size { stations: count, visits, turns: 0 };
        let mut itinerary =
            Self { stations, by_station, starts, gaps, most_visits, size, has_closed_forms, is_instant };
        let turns = (0..visits).map(|visit| itinerary.skipped_after(visit)).filter(|&skipped| skipped > 0);
        itinerary.size.turns = BTreeSet::from_iter(turns).len();
        itinerary
    }

    pub fn size(&self) -> Size {
        self.size
    }

    #[inline(always)]
    pub fn stations(&self) -> usize {
        self.size.stations
    }

    #[inline(always)]
    pub fn visits(&self) -> usize {
        self.size.visits
    }

    #[inline(always)]
    pub fn station_of(&self, visit: usize) -> usize {
        self.stations[visit]
    }

    /// In the order of the cycle.
    #[inline(always)]
    pub fn visits_of(&self, station: usize) -> &[usize] {
        &self.by_station[self.starts[station]..self.starts[station + 1]]
    }

    #[inline(always)]
    pub fn first_visit(&self, station: usize) -> usize {
        self.by_station[self.starts[station]]
    }

    /// The steps from `visit` back to the previous one of its station. That is a whole lap if there is no other.
    #[inline(always)]
    pub fn gap_before(&self, visit: usize) -> usize {
        self.gaps[visit]
    }

    /// The visits of the station that has most.
    pub fn most_visits(&self) -> usize {
        self.most_visits
    }

    /// The stations that the server passes on its way from `visit` to the next, if they stand in a ring by their numbers.
    pub fn skipped_after(&self, visit: usize) -> usize {
        let next: usize = self.stations[(visit + 1) % self.visits()];
        (next + self.stations() - self.stations[visit] - 1) % self.stations()
    }

    /// Whether it is the paper's cycle: each station once, in order, with its own switchover. Only then do the paper's first
    /// moments, conservation law, approximation and algorithm apply.
    pub fn has_closed_forms(&self) -> bool {
        self.has_closed_forms
    }

    /// Whether there is no switchover and no glue at all. The model is then the limit in which every visit has the same
    /// vanishing switchover.
    #[inline(always)]
    pub fn is_instant(&self) -> bool {
        self.is_instant
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_knows_each_stations_visits_and_the_ways_between_them() {
        let table = Itinerary::new(3, vec![1, 0, 1, 1, 2], false, false);
        assert_eq!([table.visits_of(0), table.visits_of(1), table.visits_of(2)], [&[1][..], &[0, 2, 3], &[4]]);
        assert_eq!([0, 1, 2, 3, 4].map(|visit| table.gap_before(visit)), [2, 5, 2, 1, 5]);
        assert_eq!([0, 1, 2, 3, 4].map(|visit| table.skipped_after(visit)), [1, 0, 2, 0, 1]);
        assert_eq!((table.most_visits(), table.size().turns, table.has_closed_forms()), (3, 2, false));
        assert!(Itinerary::plain(3).has_closed_forms() && Itinerary::plain(3).size() == Size::plain(3));
    }
}
