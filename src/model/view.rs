//! A model's parameters, read back.

use num_rational::BigRational;

use super::station::CheckedStation;
use super::times::Distribution;
use super::{BatchSize, Discipline, Model};

/// One station of a [`Model`], with its exact numbers.
#[derive(Clone, Copy, Debug)]
pub struct StationView<'a>(&'a CheckedStation);

/// One visit of a [`Model`].
#[derive(Clone, Copy, Debug)]
pub struct VisitView<'a> {
    model: &'a Model,
    index: usize,
}

impl Model {
    /// One cycle of the server. Without a table it has each station once, in order.
    pub fn visits(&self) -> impl ExactSizeIterator<Item = VisitView<'_>> {
        (0..self.visits.len()).map(|index| VisitView { model: self, index })
    }

    /// The stations, in the order of their numbers.
    ///
    /// ```
    /// let model = gluepoll::example("switch")?;
    /// let port = model.stations().nth(1).unwrap();
    /// assert_eq!((port.name(), port.arrival_rate().to_string().as_str()), (Some("port B"), "1/7"));
    /// assert_eq!(port.service().family(), "hyperexponential");
    /// # Ok::<(), gluepoll::Error>(())
    /// ```
    pub fn stations(&self) -> impl ExactSizeIterator<Item = StationView<'_>> {
        self.stations.iter().map(StationView)
    }
}

impl<'a> StationView<'a> {
    /// Its name, if it was given one.
    pub fn name(self) -> Option<&'a str> {
        self.0.name.as_deref()
    }

    /// The rate λ of its arrivals. With batches it counts those.
    pub fn arrival_rate(self) -> &'a BigRational {
        &self.0.arrival_rate.exact
    }

    /// The service time B.
    pub fn service(self) -> &'a Distribution {
        &self.0.service
    }

    /// The time S from here to the next station, unless a visit has its own.
    pub fn switchover(self) -> &'a Distribution {
        &self.0.switchover
    }

    /// The glue period or set-up time G, if it has one.
    pub fn glue(self) -> Option<&'a Distribution> {
        self.0.glue.as_ref().map(|glue| &glue.length)
    }

    /// The retrial rate ν; `None` where everybody sticks.
    pub fn retrial_rate(self) -> Option<&'a BigRational> {
        self.0.retrial_rate().map(|rate| &rate.exact)
    }

    /// The chance q to be dropped after a missed glue period; `None` where it is 0.
    pub fn drop_probability(self) -> Option<&'a BigRational> {
        self.0.drop.as_ref().map(|drop| &drop.chance.exact)
    }

    /// The size of its batches; `None` where customers come one by one.
    pub fn batch_size(self) -> Option<&'a BatchSize> {
        self.0.batch.as_ref()
    }

    /// The time between its arrivals; `None` where they are Poisson.
    pub fn interarrival(self) -> Option<&'a Distribution> {
        self.0.interarrival.as_ref()
    }

    /// The most customers that a visit serves, if that is limited.
    pub fn limit(self) -> Option<u64> {
        self.0.restrictions.limit
    }

    /// The time from a visit's start at which no service starts any more, if there is one.
    pub fn time_limit(self) -> Option<&'a BigRational> {
        self.0.restrictions.time_limit.as_ref().map(|limit| &limit.exact)
    }

    /// The most customers that it holds, if that is limited.
    pub fn capacity(self) -> Option<u64> {
        self.0.restrictions.capacity
    }

    /// Whom its visits serve.
    pub fn discipline(self) -> Discipline {
        self.0.discipline
    }

    /// The cost c per unit of mean wait.
    pub fn weight(self) -> &'a BigRational {
        &self.0.weight.exact
    }
}

impl<'a> VisitView<'a> {
    /// The station, from 1.
    pub fn station(self) -> usize {
        self.model.visits[self.index].station + 1
    }

    /// The time from here to the next visit: its own, or else its station's.
    pub fn switchover(self) -> &'a Distribution {
        self.model.switchover_after(self.index)
    }
}
