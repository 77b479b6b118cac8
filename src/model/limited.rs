//! Models with restrictions. They have no branching structure, and so no exact moments, but their stability is often known.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::{CheckedStation, Key, Model, Restrictions};
use crate::Number;
use crate::arithmetic::{Arithmetic, Field, Rationals};
use crate::error::{Error, Remedy, Result, doubt_unless};

/// The halvings that find the highest stable load, and the digits of it that are shown.
const BISECTIONS: usize = 60;
const SHOWN_DIGITS: usize = 6;

impl CheckedStation {
    /// The first of its keys that only a simulation can take.
    pub(crate) fn simulated_key(&self) -> Option<Key> {
        let Restrictions { limit, time_limit, capacity } = &self.restrictions;
        let given: [(Key, bool); 4] = [
            (Key::Limit, limit.is_some()),
            (Key::TimeLimit, time_limit.is_some()),
            (Key::Capacity, capacity.is_some()),
            (Key::Interarrival, self.interarrival.is_some()),
        ];
        given.into_iter().find_map(|(key, is_given)| is_given.then_some(key))
    }

    /// [`Self::kept_share`], which is exact if it is a short fraction. Only then can a model be exactly at its limit.
    fn kept_fraction(&self) -> Option<BigRational> {
        if self.has_few_phases()
            && let Ok(share) = self.kept_share_in(&Rationals, |glue, rate| glue.chances_in(&Rationals, rate))
        {
            return Some(share);
        }
        BigRational::from_float(self.kept_share())
    }

    /// At least the mean services of a visit that never runs out of customers, with the key that sets that. A time limit gives
    /// a known number only for a constant or exponential service.
    pub(crate) fn most_served(&self) -> Option<(BigRational, &'static str)> {
        let of_count = self.restrictions.limit.map(|limit| (BigRational::from_integer(limit.into()), "limit"));
        let of_time = || {
            let mean: &BigRational = self.service.exact_mean().filter(|mean| mean.is_positive())?;
            let services: BigRational = Rationals.div(&self.restrictions.time_limit.as_ref()?.exact, mean);
            if self.service.shape.is_exponential() {
                return Some(Rationals.add(&services, &BigRational::one()));
            }
            (!self.service.is_random()).then(|| services.ceil())
        };
        of_count.into_iter().chain(of_time().map(|services| (services, "time_limit"))).min()
    }

    /// Whether [`Self::most_served`] is the mean itself. With both limits, random services meet now one and now the other.
    fn has_known_most_served(&self) -> bool {
        let Restrictions { limit, time_limit, .. } = &self.restrictions;
        time_limit.is_none() || !self.service.is_random() || self.service.shape.is_exponential() && limit.is_none()
    }
}

/// The customers that one station without a finite buffer gives the server in a cycle of length C: `per_time` · C + `in_glue`.
struct Demand {
    index: usize,
    per_time: BigRational,
    in_glue: BigRational,
    mean_service: BigRational,
}

/// What keeps a model from being stable.
enum Obstacle {
    Load,
    /// A station, by its index, with the key.
    Limit(usize, &'static str),
}

impl Model {
    /// Whether it has a key that only a simulation can take.
    pub fn is_simulated_only(&self) -> bool {
        self.stations.iter().any(|station| station.simulated_key().is_some())
    }

    /// Refuses such a model, with `remedy`.
    pub(crate) fn check_has_formulas(&self, remedy: Remedy) -> Result<()> {
        let Some((index, key)) =
            (0..).zip(&self.stations).find_map(|(index, station)| Some((index, station.simulated_key()?)))
        else {
            return Ok(());
        };
        let instead: &str =
            if key == Key::Interarrival { "for Poisson arrivals give `arrival_rate`, or else " } else { "" };
        Err(Error::Unsupported {
            station: self.label(index),
            reason: format!("`{}` has no exact solution; {instead}{remedy}", key.name()),
        })
    }

    /// Refuses a model in which some station needs more services in a cycle than its visits allow.
    ///
    /// That decides the stability of a model with Poisson arrivals and without finite buffers. The
    /// work that it leaves out otherwise only lengthens the cycle, so a refusal is right then too.
    pub(crate) fn check_limits(&self) -> Result<()> {
        if !self.stations.iter().any(|station| station.restrictions.cuts_visits()) {
            return Ok(());
        }
        let demands: Vec<Demand> = (0..self.station_count()).filter_map(|index| self.demand_at(index)).collect();
        let idle =
            self.idle_times().fold(BigRational::zero(), |sum, time| Rationals.add(&sum, &time.mean_as_fraction()));
        let mut unstable = BigRational::one();
        let Some(mut obstacle) = self.obstacle_at(&demands, &idle, &unstable) else { return Ok(()) };
        let mut stable = BigRational::zero();
        for _ in 0..BISECTIONS {
            let middle: BigRational = Rationals.div(&Rationals.add(&stable, &unstable), &Rationals.count(2));
            match self.obstacle_at(&demands, &idle, &middle) {
                Some(own) => (unstable, obstacle) = (middle, own),
                None => stable = middle,
            }
        }
        // The check of the load has its own, exact bound.
        let Obstacle::Limit(index, key) = obstacle else { return Ok(()) };
        if self.load.value.exact.is_zero() {
            let factor: Number = Number::Exact(Box::new(unstable)).rounded(SHOWN_DIGITS).into();
            let doubt: &str = doubt_unless(self.has_known_stability());
            let reason: String = format!(
                "its `{key}` makes the model unstable, unless the arrival rates are scaled by less than {factor}{doubt}"
            );
            return Err(Error::Unsupported { station: self.label(index), reason });
        }
        let bound = Number::Exact(Box::new(Rationals.mul(&unstable, &self.load.value.exact)));
        Err(Error::Unstable {
            load: Box::new(self.load.as_number()),
            stable_below: Box::new(bound.rounded(SHOWN_DIGITS).into()),
            cause: format!("the `{key}` of {}", self.label(index)),
            is_enough: true,
        })
    }

    /// Whether the conditions that are checked are enough for a steady state. They leave out the time that finite buffers take.
    pub(super) fn has_known_stability(&self) -> bool {
        let any = |test: fn(&CheckedStation) -> bool| self.stations.iter().any(test);
        // Regular arrivals can keep such a station from ever becoming empty.
        let may_keep_server: bool = any(|own| {
            own.discipline.serves_arrivals() && own.restrictions.capacity.is_some() && own.interarrival.is_some()
        });
        let has_unknown_demand: bool = any(|own| own.drop.is_some() && own.interarrival.is_some());
        let has_unknown_cycle: bool = any(|own| own.restrictions.capacity.is_some() || !own.has_known_most_served());
        let has_limits: bool = any(|own| own.restrictions.cuts_visits() && own.restrictions.capacity.is_none());
        !(may_keep_server || has_unknown_demand || has_limits && has_unknown_cycle)
    }

    fn demand_at(&self, index: usize) -> Option<Demand> {
        let station: &CheckedStation = &self.stations[index];
        if station.restrictions.capacity.is_some() {
            return None;
        }
        let customers: BigRational = station.customer_rate_in(&Rationals);
        let per_time: BigRational = Rationals.mul(&customers, &station.kept_fraction()?);
        let mut in_glue = BigRational::zero();
        if let (Some(glue), None) = (&station.glue, &station.interarrival) {
            let glues: BigRational =
                Rationals.mul(&glue.length.mean_as_fraction(), &Rationals.count(self.itinerary.visits_of(index).len()));
            in_glue = Rationals.mul(&Rationals.sub(&customers, &per_time), &glues);
        }
        Some(Demand { index, per_time, in_glue, mean_service: station.service.mean_as_fraction() })
    }

    /// `None` if the arrival rates times `factor` can be served.
    fn obstacle_at(&self, demands: &[Demand], idle: &BigRational, factor: &BigRational) -> Option<Obstacle> {
        let mut slack = BigRational::one();
        let mut fixed: BigRational = idle.clone();
        for demand in demands {
            let service: BigRational = Rationals.mul(factor, &demand.mean_service);
            slack = Rationals.sub(&slack, &Rationals.mul(&demand.per_time, &service));
            fixed = Rationals.mul_add(&demand.in_glue, &service, &fixed);
        }
        if !slack.is_positive() {
            return Some(Obstacle::Load);
        }
        let cycle: BigRational = Rationals.div(&fixed, &slack);
        let is_short = |demand: &Demand| {
            let (most, key) = self.stations[demand.index].most_served()?;
            let visits: BigRational = Rationals.count(self.itinerary.visits_of(demand.index).len());
            let needed: BigRational =
                Rationals.mul(factor, &Rationals.mul_add(&demand.per_time, &cycle, &demand.in_glue));
            (needed >= Rationals.mul(&most, &visits)).then_some(Obstacle::Limit(demand.index, key))
        };
        demands.iter().find_map(is_short)
    }
}
