//! The order of the server's visits, without their times, and what else decides the engine's tables. Models that share it can
//! share a solver.

use std::collections::BTreeSet;
use std::fmt;

/// A limit in which the counts and waits grow without bound, and are scaled down to stay finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Asymptote {
    /// Every glue is stretched by a factor c that grows without bound. Counts and times are divided by c.
    LongGlue,
    /// The arrival rates are scaled until the load ρ reaches 1. Counts and times are multiplied by 1 − ρ.
    HeavyTraffic,
}

impl fmt::Display for Asymptote {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::LongGlue => "long-glue",
            Self::HeavyTraffic => "heavy-traffic",
        })
    }
}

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
    is_plain: bool,
    features: Features,
}

/// What a model has beyond the paper's. The methods of [`Itinerary`] say what each is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Features {
    pub has_own_switchovers: bool,
    pub has_no_idle_time: bool,
    pub has_drops: bool,
    pub has_batches: bool,
    pub asymptote: Option<Asymptote>,
}

/// What the cost of a solve depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Size {
    pub stations: usize,
    pub visits: usize,
    /// The different values of [`Itinerary::skipped_after`], other than 0.
    pub permutations: usize,
}

impl Size {
    pub fn plain(stations: usize) -> Self {
        Self { stations, visits: stations, permutations: 0 }
    }
}

impl Itinerary {
    /// Each station once, in order, with some idle time.
    pub fn plain(stations: usize) -> Self {
        Self::new(stations, (0..stations).collect(), Features::default())
    }

    /// `stations` has each of the `count` stations at least once.
    pub fn new(count: usize, stations: Vec<usize>, features: Features) -> Self {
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
        let is_plain: bool = !features.has_own_switchovers && stations.iter().copied().eq(0..count);
        let size = Size { stations: count, visits, permutations: 0 };
        let mut itinerary = Self { stations, by_station, starts, gaps, most_visits, size, is_plain, features };
        let permutations = (0..visits).map(|visit| itinerary.skipped_after(visit)).filter(|&skipped| skipped > 0);
        itinerary.size.permutations = BTreeSet::from_iter(permutations).len();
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

    /// Whether it is the paper's cycle: each station once, in order, with its own switchover.
    pub fn is_plain(&self) -> bool {
        self.is_plain
    }

    /// Whether the paper's first moments apply. They count batches as well as customers.
    pub fn has_closed_means(&self) -> bool {
        self.is_plain && !self.has_drops()
    }

    /// The limit that the model stands for, if it is one.
    pub fn asymptote(&self) -> Option<Asymptote> {
        self.features.asymptote
    }

    pub(super) fn set_asymptote(&mut self, asymptote: Asymptote) {
        self.features.asymptote = Some(asymptote);
    }

    /// Whether it is either limit, where one customer is nothing.
    #[inline(always)]
    pub fn is_fluid(&self) -> bool {
        self.features.asymptote.is_some()
    }

    /// Whether it is that of heavy traffic, where nothing flows into a degree.
    pub fn is_heavy_traffic(&self) -> bool {
        self.features.asymptote == Some(Asymptote::HeavyTraffic)
    }

    /// Whether any station drops customers from its orbit.
    #[inline(always)]
    pub fn has_drops(&self) -> bool {
        self.features.has_drops
    }

    /// Whether any station's customers come in batches.
    #[inline(always)]
    pub fn has_batches(&self) -> bool {
        self.features.has_batches
    }

    /// Whether there is no switchover and no glue at all. The model is then the limit in which every visit has the same
    /// vanishing switchover.
    #[inline(always)]
    pub fn has_no_idle_time(&self) -> bool {
        self.features.has_no_idle_time
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_knows_each_stations_visits_and_the_ways_between_them() {
        let table = Itinerary::new(3, vec![1, 0, 1, 1, 2], Features::default());
        assert_eq!([table.visits_of(0), table.visits_of(1), table.visits_of(2)], [&[1][..], &[0, 2, 3], &[4]]);
        assert_eq!([0, 1, 2, 3, 4].map(|visit| table.gap_before(visit)), [2, 5, 2, 1, 5]);
        assert_eq!([0, 1, 2, 3, 4].map(|visit| table.skipped_after(visit)), [1, 0, 2, 0, 1]);
        assert_eq!((table.most_visits(), table.size().permutations, table.has_closed_means()), (3, 2, false));
        assert!(Itinerary::plain(3).has_closed_means() && Itinerary::plain(3).size() == Size::plain(3));
    }
}
