//! What a reader of a result should know.

use std::fmt;

use super::label::{StationLabel, some_of};
use super::remedy::Remedy;
use crate::Number;
use crate::number::{BOUND_DIGITS, rounded_up};

/// Something that a reader of a result should know.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// `f64` could not give every figure to its promised accuracy, so longer floats did. The promise is kept.
    PrecisionRaised {
        /// The precision that was needed.
        bits: usize,
    },
    /// The paper's method, which cannot raise its precision, missed the promised accuracy.
    Inaccurate,
    /// Figures formed by subtraction could not be told from 0, and are given as 0.
    IndistinguishableFromZero,
    /// An orbit is almost surely empty: its moments are below even the range of long floats.
    OrbitUnderflow(StationLabel),
    /// A station's loss is positive, but below even the range of long floats.
    LossUnderflow(StationLabel),
    /// A design has shorter waits at the price of losing more customers.
    #[non_exhaustive]
    LossRises {
        /// Where.
        stations: Vec<StationLabel>,
    },
    /// A design loses customers, and the model that it came from has no losses to compare, as it cannot be solved.
    #[non_exhaustive]
    DesignLoses {
        /// Where.
        stations: Vec<StationLabel>,
    },
    /// A time's parameters were not quite those of a distribution, and were made so.
    #[non_exhaustive]
    Repaired {
        /// The stations that have this time.
        stations: Vec<StationLabel>,
        /// `service`, `switchover`, `glue` or `batch_size`.
        time: &'static str,
        /// What was wrong, and what was done.
        repair: String,
    },
    /// The load is below 1 by no more than the rounding of the model's numbers.
    #[non_exhaustive]
    LoadIsNearlyOne {
        /// 1 − ρ.
        slack: Number,
    },
    /// A setting replaced a random time by a constant.
    #[non_exhaustive]
    MadeConstant {
        /// The path that was set.
        path: String,
    },
    /// A setting changed the stations' switchovers, and not those that visits have of their own.
    #[non_exhaustive]
    KeptSwitchovers {
        /// The path that was set.
        path: String,
    },
    /// Two rows of a table are each too short, and together as long as its header.
    #[non_exhaustive]
    BrokenRow {
        /// The first one's line, from 1.
        line: usize,
    },
    /// A row of a table is labelled as a total or an average, and was read as a station.
    #[non_exhaustive]
    SummaryRow {
        /// Its line, from 1.
        line: usize,
    },
    /// Every value of a sweep's range is the same.
    #[non_exhaustive]
    RepeatedValue {
        /// The path that is varied.
        path: String,
        /// The number of points.
        count: u64,
    },
    /// An exact run will take long; see [`exact_forecast`](crate::exact_forecast).
    #[non_exhaustive]
    SlowExactRun {
        /// The estimated work, in `f64` operations.
        work: f64,
        /// The digits that a station's parameters bring into the fractions.
        digits: usize,
    },
    /// Most of a long run goes to the covariances; see [`forecast`](crate::forecast).
    #[non_exhaustive]
    SlowCovariances {
        /// The estimated work with them, in `f64` operations.
        work: f64,
        /// The same without them.
        without: f64,
    },
    /// Some tails or quantiles are less accurate than their route aims at.
    #[non_exhaustive]
    RoughTails {
        /// Where.
        stations: Vec<StationLabel>,
        /// Why.
        reason: &'static str,
        /// What would help.
        advice: String,
    },
    /// A point of a simulated sweep has a [`SimulationWarning`](crate::SimulationWarning).
    #[non_exhaustive]
    Simulated {
        /// The same for all warnings of its kind.
        kind: &'static str,
        /// What it says.
        text: String,
    },
    /// A file was read as Windows-1252, which may have garbled a name.
    GuessedEncoding,
    /// A study's tail, quantile or estimate has no supported digit, so its column has no value.
    #[non_exhaustive]
    LeftOut {
        /// The name of the column.
        column: String,
        /// What the figure does not exceed; infinite if nothing is known.
        at_most: f64,
        /// Why it is not reliable.
        reason: &'static str,
    },
    /// A search stopped at a design whose neighbours have no figures.
    #[non_exhaustive]
    DesignAtEdge {
        /// Why one of them has none.
        reason: String,
    },
    /// A search of tables left out the switchovers that the model's visits have of their own.
    LostSwitchovers,
    /// Some figure has no reliable values on both sides of these parameters, so that derivative is left out.
    #[non_exhaustive]
    NoDerivatives {
        /// Their paths.
        parameters: Vec<String>,
    },
    /// A tail jumps at a parameter's value, so that derivative is left out.
    #[non_exhaustive]
    AtJump {
        /// The name of the tail's column.
        column: String,
        /// The parameter's path.
        parameter: String,
    },
    /// The method of a search gave up, and the design that it had reached is not known to be a local optimum.
    #[non_exhaustive]
    SearchStopped {
        /// Why it gave up.
        reason: String,
    },
}

impl Warning {
    /// Whether it only records how the figures were had, and gives nobody a reason to act.
    pub fn is_routine(&self) -> bool {
        matches!(self, Self::PrecisionRaised { .. })
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::PrecisionRaised { bits } => {
                write!(formatter, "f64 was not accurate enough here, so the precision was raised to {bits} bits")
            }
            Self::Inaccurate => write!(
                formatter,
                "the paper's method missed the promised accuracy here: see the error bounds, or {}",
                Remedy::FastMethod
            ),
            Self::IndistinguishableFromZero => {
                formatter.write_str("a cumulant or covariance is below 1e-330 in size, and is given as 0")
            }
            Self::Repaired { stations, time, repair } => write!(formatter, "{}: {time}: {repair}", some_of(stations)),
            Self::LoadIsNearlyOne { slack } => write!(
                formatter,
                "the load is 1 but for rounding: it is below 1 by only {}. At a load of 1 the queues grow without bound, so these figures reflect the rounding rather than the system",
                slack.rounded(2)
            ),
            Self::MadeConstant { path } => write!(
                formatter,
                "setting `{path}` replaces a random time by a constant; set `{path}.mean` to keep its distribution"
            ),
            Self::KeptSwitchovers { path } => {
                write!(formatter, "`{path}` does not change a switchover that an entry of `visits` has of its own")
            }
            Self::BrokenRow { line } => write!(
                formatter,
                "line {line} and the next row are read as two stations, but look like one row with a line end in it; \
                 if they are two, give each a cell for every column"
            ),
            Self::SummaryRow { line } => {
                write!(
                    formatter,
                    "line {line} is read as a station, but looks like a summary of the others; if it is, remove it"
                )
            }
            Self::RepeatedValue { path, count } => write!(
                formatter,
                "the range of `{path}` repeats one value {count} times; a range is FROM:TO:COUNT, not FROM:STEP:TO"
            ),
            Self::SlowExactRun { work, digits } => write!(
                formatter,
                "in exact fractions, with about {digits} digits from each station, this takes an estimated {work:.0e} operations, or roughly {:.0} seconds; for a quick answer {}",
                work / 1e9,
                Remedy::Digits
            ),
            Self::SlowCovariances { work, without } => write!(
                formatter,
                "the covariances make this an estimated {work:.0e} operations, against {without:.0e} without them; for a quick answer {}",
                Remedy::Marginals
            ),
            Self::RoughTails { stations, reason, advice } => write!(
                formatter,
                "{}: the distribution is only roughly known, as {reason}. Go by its errors and upper bounds, or {advice}",
                some_of(stations)
            ),
            Self::Simulated { text, .. } => formatter.write_str(text),
            Self::GuessedEncoding => formatter.write_str(
                "the file is not all UTF-8, and was read as Windows-1252; if a name looks wrong, save it as UTF-8",
            ),
            Self::LeftOut { column, at_most, reason } if at_most.is_finite() => {
                write!(
                    formatter,
                    "{column} has no reliable digit, as {reason}: it is at most {}",
                    rounded_up(*at_most, BOUND_DIGITS)
                )
            }
            Self::LeftOut { column, reason, .. } => write!(formatter, "{column} has no reliable digit, as {reason}"),
            Self::LossUnderflow(station) => {
                write!(formatter, "{station}: the loss underflows (it is below e^(-1e12)), and is given as 0")
            }
            Self::DesignAtEdge { reason } => {
                write!(formatter, "this design is at the edge of what can be solved; just beyond it, {reason}")
            }
            Self::LostSwitchovers => formatter.write_str(
                "the model's visits have switchovers of their own, and the tables that were tried have their stations'",
            ),
            Self::NoDerivatives { parameters } => write!(
                formatter,
                "derivatives by {} are left out, as the models beside this one have no reliable figures",
                some_of(parameters)
            ),
            Self::AtJump { column, parameter } => write!(
                formatter,
                "{column} jumps at this value of {parameter}, so it has no derivative there; move its threshold a little"
            ),
            Self::SearchStopped { reason } => write!(formatter, "the search stopped early: {reason}"),
            Self::LossRises { stations } => write!(
                formatter,
                "{}: the loss rises. The waits count only those who are served, so they gain from dropping customers",
                some_of(stations)
            ),
            Self::DesignLoses { stations } => write!(
                formatter,
                "{}: this design loses customers. The waits count only those who are served, so they gain from that",
                some_of(stations)
            ),
            Self::OrbitUnderflow(station) => write!(
                formatter,
                "{station}: moments of the orbit underflow (they are below e^(-1e12)), and are given as 0"
            ),
        }
    }
}
