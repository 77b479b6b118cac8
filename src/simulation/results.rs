//! What a simulation gives.

use super::{Estimate, SimulatedDistribution, SimulationWarning};
use crate::{Observable, StationFigure};

/// The results of [`simulate`](super::simulate).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Simulation {
    /// The highest order in the lists of moments: the one asked for, unless moments of that order are
    /// infinite. At 0 the mean waits are infinite too, and missing.
    pub order: usize,
    /// The cycles measured. Without any switchover, an idle period and the cycle that ends it count as one.
    /// So do 1024 services of one visit to a finite buffer.
    pub cycles: u64,
    /// The cycles discarded before measuring, over all independent runs, and after each change of the offsets of periodic arrivals.
    pub warm_up_cycles: u64,
    /// The customers served while measuring.
    pub customers: u64,
    /// The load that is offered: the share of time spent serving, plus the mean services of those who are not served.
    pub load: Estimate,
    /// The mean cycle time. Its upper end is infinite if an overloaded finite buffer let hardly any cycle end.
    pub mean_cycle: Estimate,
    /// The estimates for each station.
    pub stations: Vec<SimulatedStation>,
    /// The cycles needed for intervals that can be trusted, if this run had fewer.
    pub cycles_needed: Option<u64>,
    /// Whether a time has so heavy a tail that some estimates have no variance, and so no valid interval.
    pub has_heavy_tail: bool,
    /// The seed that was used.
    pub seed: u64,
    /// What the reader of these figures should know.
    pub warnings: Vec<SimulationWarning>,
}

/// The estimates for one station. Those of waits are missing if nobody was served there, and those of the counts too if its
/// queue kept growing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SimulatedStation {
    /// The load that is offered here.
    pub load: Estimate,
    /// The customers served per unit of time.
    pub throughput: Estimate,
    /// The share of the customers who are never served; missing if none came. Where losses are possible but were hardly seen,
    /// the interval's upper end allows for those that a run of this length may miss.
    pub loss: Option<Estimate>,
    /// The mean wait, of those who are served.
    pub mean_wait: Option<Estimate>,
    /// The mean wait plus service.
    pub mean_sojourn: Option<Estimate>,
    /// The wait at each of [`PERCENTILES`](crate::PERCENTILES), when a visit serves its customers in the order in which they
    /// stuck. At a gated station that is their order of arrival. Empty if some batch served nobody.
    pub wait_percentiles: Vec<Estimate>,
    /// The raw moments of the wait in that order of service, from order 1. Those beyond the range of `f64` are left out.
    pub wait: Vec<Estimate>,
    /// The same with the service.
    pub sojourn: Vec<Estimate>,
    /// The time-averaged raw moments of the orbit, from order 1.
    pub orbit: Vec<Estimate>,
    /// The same with the glued customers who wait.
    pub waiting: Vec<Estimate>,
    /// The same with the customer in service too.
    pub total: Vec<Estimate>,
    /// The tails and quantiles, if any were asked for.
    pub distributions: Vec<SimulatedDistribution>,
}

impl SimulatedStation {
    pub(crate) fn figure(&self, figure: StationFigure) -> Option<Estimate> {
        match figure {
            StationFigure::Load => Some(self.load),
            StationFigure::MeanWait => self.mean_wait,
            StationFigure::MeanSojourn => self.mean_sojourn,
            StationFigure::Throughput => Some(self.throughput),
            StationFigure::Loss => self.loss,
            StationFigure::ApproximateWait | StationFigure::ApproximationError => None,
        }
    }

    pub(crate) fn raw_moments(&self, of: Observable) -> &[Estimate] {
        match of {
            Observable::Total => &self.total,
            Observable::Waiting => &self.waiting,
            Observable::Orbit => &self.orbit,
            Observable::Wait => &self.wait,
            Observable::Sojourn => &self.sojourn,
        }
    }
}
