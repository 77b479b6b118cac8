//! What makes a simulation's figures doubtful.

use std::fmt;

use crate::Remedy;

/// Keeps a figure that is printed to two digits from being rounded down.
const ROUNDING_ROOM: f64 = 1.05;

/// Something that a reader of a [`Simulation`](crate::Simulation) should know.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum SimulationWarning {
    /// The batches are too short for some intervals to be trusted.
    #[non_exhaustive]
    ShortBatches {
        /// The cycles that all of them need.
        cycles_needed: u64,
    },
    /// Moments that were asked for are infinite, and left out.
    #[non_exhaustive]
    InfiniteMoments {
        /// The highest finite order.
        order: usize,
    },
    /// Some estimates have no variance.
    HeavyTail,
}

impl fmt::Display for SimulationWarning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ShortBatches { cycles_needed } => write!(
                formatter,
                "the batches are too short to trust the intervals; {}, at least {:.1e}, which a lower order may reduce",
                Remedy::MoreCycles,
                *cycles_needed as f64 * ROUNDING_ROOM
            ),
            Self::InfiniteMoments { order: 0 } => formatter
                .write_str("a Pareto tail makes the mean waits and station sizes infinite, so they are left out"),
            Self::InfiniteMoments { order } => {
                write!(formatter, "a Pareto tail makes the moments above order {order} infinite, so they are left out")
            }
            Self::HeavyTail => formatter
                .write_str("a Pareto tail leaves some estimates without a variance, so their intervals are too narrow"),
        }
    }
}
