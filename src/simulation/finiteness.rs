//! Which moments a model has, which no run can tell.

use super::{SimulationOptions, SimulationWarning};
use crate::model::times::Shape;
use crate::solve::finite_order;
use crate::{Model, Options};

/// The work of the solve that tells which moments are finite at a load above 1: about a second.
const FINITENESS_WORK: f64 = 3e9;

pub(super) struct Finiteness {
    /// As far as it matters for the order that was asked for.
    pub highest_order: usize,
    /// What makes the others infinite.
    pub cause: &'static str,
    is_known: bool,
}

impl Finiteness {
    pub fn of(model: &Model, options: &SimulationOptions) -> Self {
        let brief: Options = options.resources.clone().max_work(FINITENESS_WORK.min(options.resources.max_work));
        let wanted: usize = 2 * options.order + 1;
        let found: Option<usize> = finite_order(model, wanted, &brief);
        let of_times: usize = model.highest_order();
        if let Some(order) = found.filter(|&order| order < wanted.min(of_times)) {
            return Self { highest_order: order, cause: "the load above 1", is_known: true };
        }
        // A long time delays a bounded number of customers in a finite buffer, which spares the waits one moment.
        let are_bounded: bool = model.stations.iter().all(|station| station.restrictions.capacity.is_some());
        Self { highest_order: of_times + usize::from(are_bounded), cause: "a Pareto tail", is_known: found.is_some() }
    }

    /// The lowest order whose estimates have no variance, if it is estimated. That of order k needs the moment of order 2k, and at
    /// the edge it converges slowly.
    pub fn first_heavy_order(&self, model: &Model, options: &SimulationOptions) -> Option<usize> {
        let mut interarrivals = model.stations.iter().filter_map(|station| station.interarrival.as_ref());
        if interarrivals.any(|time| matches!(time.shape.unshifted(), Shape::Pareto { moments: ..=1, .. })) {
            return Some(0);
        }
        (self.highest_order <= 2 * options.order).then(|| self.highest_order.div_ceil(2))
    }

    pub fn warnings(&self, model: &Model, options: &SimulationOptions) -> Vec<SimulationWarning> {
        let Self { highest_order, cause, is_known } = *self;
        let mut warnings: Vec<SimulationWarning> = Vec::new();
        if highest_order < options.order {
            warnings.push(SimulationWarning::InfiniteMoments { order: highest_order, cause });
        }
        if let Some(from_order) = self.first_heavy_order(model, options) {
            warnings.push(SimulationWarning::HeavyTail { from_order, cause });
        }
        if !is_known {
            warnings.push(SimulationWarning::MayBeInfinite);
        }
        warnings
    }
}
