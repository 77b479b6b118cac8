//! What makes a simulation's figures doubtful.

use std::fmt;

use crate::error::{Remedy, StationLabel, Warning, some_of};
use crate::number::{BOUND_DIGITS, rounded_up};

/// Keeps a figure that is printed to two digits from being rounded down.
const ROUNDING_ROOM: f64 = 1.05;

/// Something that a reader of a [`Simulation`](crate::Simulation) should know.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum SimulationWarning {
    /// The batches of cycles are too short for some intervals to be trusted.
    #[non_exhaustive]
    ShortBatches {
        /// The cycles that all of them need.
        cycles_needed: u64,
        /// The order from which moments are in doubt at every station. At 0 the loads are too.
        from_order: Option<usize>,
        /// The stations whose own figures are in doubt.
        stations: Vec<StationLabel>,
    },
    /// Moments that were asked for are infinite, and left out.
    #[non_exhaustive]
    InfiniteMoments {
        /// The highest finite order.
        order: usize,
        /// What makes the others infinite.
        cause: &'static str,
    },
    /// Some estimates have no variance.
    #[non_exhaustive]
    HeavyTail {
        /// The lowest order of them.
        from_order: usize,
        /// What takes their variance.
        cause: &'static str,
    },
    /// The load is above 1 and a glue is random, and it is not known which moments are finite.
    MayBeInfinite,
    /// The visits of a station with a limit stopped catching up with its queue, so its counts and waits are left out.
    #[non_exhaustive]
    GrowingQueue {
        /// Where.
        stations: Vec<StationLabel>,
    },
    /// Periodic arrivals keep the offsets with which they start, and the figures can depend on those. The estimates are means over
    /// random offsets.
    #[non_exhaustive]
    DependsOnStart {
        /// Where.
        stations: Vec<StationLabel>,
        /// How many sets of offsets were measured.
        offsets: u64,
    },
    /// No arrival found room, as when every batch is larger than the capacity.
    #[non_exhaustive]
    NobodyAdmitted {
        /// Where.
        stations: Vec<StationLabel>,
    },
    /// The limit on work ended the run before it had the precision that was asked for.
    #[non_exhaustive]
    PrecisionMissed {
        /// That precision.
        asked: f64,
        /// The widest interval of a mean wait, as a share of its estimate; infinite if some station served nobody.
        reached: f64,
    },
    /// Fewer than half the batches reached some tail or quantile.
    #[non_exhaustive]
    RareTails {
        /// Where.
        stations: Vec<StationLabel>,
    },
    /// One of [`Model::warnings`](crate::Model::warnings).
    Model(Warning),
}

impl SimulationWarning {
    /// It as a warning of one point of a sweep, unless that says the same in other ways.
    pub(crate) fn in_sweep(&self) -> Option<Warning> {
        let kind: &'static str = match self {
            Self::Model(_) | Self::RareTails { .. } => return None,
            Self::ShortBatches { .. } => "short batches",
            Self::InfiniteMoments { .. } | Self::MayBeInfinite => "infinite moments",
            Self::HeavyTail { .. } => "heavy tail",
            Self::GrowingQueue { .. } => "growing queue",
            Self::DependsOnStart { .. } => "depends on start",
            Self::NobodyAdmitted { .. } => "nobody admitted",
            Self::PrecisionMissed { .. } => "precision missed",
        };
        Some(Warning::Simulated { kind, text: self.to_string() })
    }
}

impl fmt::Display for SimulationWarning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ShortBatches { cycles_needed, from_order, stations } => {
                let local = (!stations.is_empty() && from_order.is_none_or(|order| order > 1))
                    .then(|| format!("the figures of {}", some_of(stations)));
                let figures: Vec<String> = local.into_iter().chain(from_order.map(figures_from)).collect();
                write!(
                    formatter,
                    "the run is too short to trust the intervals of {}; {}, at least {:.1e}",
                    figures.join(", and of "),
                    Remedy::MoreCycles,
                    *cycles_needed as f64 * ROUNDING_ROOM
                )
            }
            Self::RareTails { stations } => write!(
                formatter,
                "{}: some tails or quantiles are too rare for this run, so those tails are rough and those quantiles left out; {}",
                some_of(stations),
                Remedy::MoreCycles
            ),
            Self::GrowingQueue { stations } => write!(
                formatter,
                "{}: the queue kept growing, so its counts and waits are left out. Its limit makes it unstable at this load, \
                 or so nearly that it needs a far longer run",
                some_of(stations)
            ),
            Self::DependsOnStart { stations, offsets } => write!(
                formatter,
                "{}: the figures can depend on the offsets with which the periodic arrivals start. The estimates are means \
                 over {offsets} random sets of offsets, and a system that keeps one set can be far from them",
                some_of(stations)
            ),
            Self::NobodyAdmitted { stations } => write!(
                formatter,
                "{}: every arrival was lost, since a batch is admitted only if the capacity has room for all of it",
                some_of(stations)
            ),
            Self::PrecisionMissed { asked, reached } => write!(
                formatter,
                "the run stopped at the limit on work with {}, short of the precision {asked}; {}",
                match reached.is_finite() {
                    true => format!("the mean waits within {}", rounded_up(*reached, BOUND_DIGITS)),
                    false => "a station that served nobody".to_owned(),
                },
                Remedy::HigherLimits
            ),
            Self::Model(warning) => warning.fmt(formatter),
            Self::InfiniteMoments { order: 0, cause } => {
                write!(formatter, "{cause} makes the mean waits and station sizes infinite, so they are left out")
            }
            Self::InfiniteMoments { order, cause } => {
                write!(formatter, "{cause} makes the moments above order {order} infinite, so they are left out")
            }
            Self::MayBeInfinite => formatter.write_str(
                "at a load above 1 with random glue the moments may be infinite, even the means, and no run can show that; \
                 go by the losses, tails and quantiles",
            ),
            Self::HeavyTail { from_order, cause } => write!(
                formatter,
                "{cause} leaves the estimates of {} without a variance, so their intervals are too narrow",
                figures_from(*from_order)
            ),
        }
    }
}

fn figures_from(order: usize) -> String {
    match order {
        0 => "every figure".to_owned(),
        1 => "the mean waits and all moments".to_owned(),
        _ => format!("the moments of order {order} and up"),
    }
}
