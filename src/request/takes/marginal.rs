//! The marginal route, which takes what the joint route does but for these obstacles.

use crate::error::{Error, Remedy};
use crate::kernel::KernelSet;
use crate::model::CheckedStation;
use crate::request::Wanted;
use crate::{Asymptote, Epoch, KernelKind, Method, Model, Options, Precision, StationLabel};

pub(crate) enum Obstacle {
    /// Something that was asked for, in words that follow "the marginal route".
    Request(&'static str),
    /// A station, and what it has.
    Station(StationLabel, &'static str),
}

/// A solver is prepared before its `model` is known. Only the request is judged then.
pub(crate) fn obstacle(model: Option<&Model>, options: &Options, wanted: Wanted) -> Option<Obstacle> {
    in_request(options, wanted).map(Obstacle::Request).or_else(|| in_model(model?, options))
}

fn in_request(options: &Options, wanted: Wanted) -> Option<&'static str> {
    if options.method != Method::Fast {
        Some("is part of the fast method")
    } else if options.precision == Precision::Exact {
        Some("is an infinite product, and gives no fractions")
    } else if options.asymptote == Some(Asymptote::HeavyTraffic) {
        Some("never ends in heavy traffic")
    } else if options.epoch != Epoch::Any {
        Some("observes at an arbitrary time only")
    } else if wanted.covariance || !options.joint.is_empty() {
        Some("gives no correlations or joint moments")
    } else if options.kernel == Some(KernelKind::Generated) && kernels(options).is_none() {
        Some("has no kernel compiled for this order")
    } else {
        None
    }
}

fn in_model(model: &Model, options: &Options) -> Option<Obstacle> {
    let first = |has: fn(&CheckedStation) -> bool, what: &'static str| {
        let index: usize =
            model.stations.iter().position(|station| station.retrial_rate().is_some() && has(station))?;
        Some(Obstacle::Station(model.label(index), what))
    };
    match (options.order, options.waits) {
        // Only the joint route can tell that a moment is infinite.
        (1, _) if model.may_run_away() => {
            first(CheckedStation::has_random_glue, "retrials in a random glue, at a load above 1")
        }
        (1, _) => None,
        (_, false) => first(CheckedStation::has_random_glue, "retrials in a random glue, above order 1"),
        (_, true) => first(|_| true, "retrials, and the moments of its wait are wanted"),
    }
}

/// The generated kernels that this route runs for `options`; `None` for the table path.
pub(crate) fn kernels(options: &Options) -> Option<&'static KernelSet> {
    let degree: usize = options.highest_order() + 1;
    options.kernel_sets().find(|set| set.walks(degree) && options.kernel != Some(KernelKind::Table))
}

impl Obstacle {
    /// For whoever insists on this route.
    pub fn error(&self) -> Error {
        Error::Request(match self {
            Self::Request(complaint) => format!("the marginal route {complaint}; {}", Remedy::AnyRoute),
            Self::Station(station, what) => {
                format!("{station} has {what}, which the marginal route cannot take; {}", Remedy::AnyRoute)
            }
        })
    }

    /// The joint route's `refusal`. If that is a limit, it says which station keeps the model from the cheaper route.
    pub fn explain(&self, refusal: &Error) -> Error {
        if let (Error::Limit(limit), Self::Station(station, what)) = (refusal, self) {
            return Error::Limit(format!("{limit}. The marginal route would cost less, but {station} has {what}"));
        }
        refusal.clone()
    }
}
