//! Why a figure is less accurate than was aimed at, and what would help.

use crate::Remedy;

/// What the error of a figure is mostly due to, or what kept it from being computed at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    // On either route.
    Rounding,
    ShortTime,
    Overflow,
    FailedSearch,
    FailedCheck,
    // On the transform route.
    Kinks,
    LongOrbit,
    InfiniteTransform,
    UnsettledWalk,
    UnsettledBusyPeriod,
    UnsettledIntegral,
    // On the moment route.
    HeavyTail,
    SlowMoments,
    FewMoments,
    CostlyMoments,
    ChosenOrder,
}

impl Cause {
    /// It continues a sentence after "as".
    pub fn reason(self) -> &'static str {
        match self {
            Self::Rounding => "rounding hides a chance so small, or a load so near 1",
            Self::ShortTime => "a time so far below the mean cannot be resolved",
            Self::Overflow => "its numbers are beyond the range of floats",
            Self::FailedSearch => "no value could be found that has this chance",
            Self::FailedCheck => "its estimates contradict each other or the moments",
            Self::Kinks => "it has sharp bends, as constant times give, that take more terms than the limits allow",
            Self::LongOrbit => "the orbit during the glue is only bounded this far out",
            Self::InfiniteTransform => "its transform overflows where it is needed",
            Self::UnsettledWalk => "the product that gives its transform does not settle",
            Self::UnsettledBusyPeriod => "the transform of a busy period does not settle",
            Self::UnsettledIntegral => "the integral over the glue does not settle",
            Self::HeavyTail => "it comes from moments, which say little about a heavy tail",
            Self::SlowMoments => "it comes from moments, and higher ones gain too little for their cost",
            Self::FewMoments => "too few moments are finite or given",
            Self::CostlyMoments => "more moments of this many stations are beyond the limits",
            Self::ChosenOrder => "it comes from the moments up to the order that was asked for",
        }
    }

    /// It continues a sentence after "Go by its errors and upper bounds, or". `instead` says how the model could get to
    /// the transform route, if it could not take that.
    pub fn advice(self, instead: Option<&str>) -> String {
        let own: String = match self {
            Self::Rounding | Self::FailedSearch | Self::LongOrbit => "ask for a less extreme figure".to_owned(),
            Self::ChosenOrder => "ask for a higher order".to_owned(),
            Self::Kinks | Self::CostlyMoments => Remedy::HigherLimits.to_string(),
            Self::ShortTime
            | Self::Overflow
            | Self::FailedCheck
            | Self::InfiniteTransform
            | Self::UnsettledWalk
            | Self::UnsettledBusyPeriod
            | Self::UnsettledIntegral
            | Self::HeavyTail
            | Self::SlowMoments
            | Self::FewMoments => Remedy::Simulate.to_string(),
        };
        let also_simulate = (self == Self::CostlyMoments).then(|| Remedy::Simulate.to_string());
        let ways: Vec<String> = instead.map(str::to_owned).into_iter().chain([own]).chain(also_simulate).collect();
        ways.join(", or ")
    }
}
