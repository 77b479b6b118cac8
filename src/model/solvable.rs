//! What a model's distributions allow to be computed.

use num_rational::BigRational;

use super::{Asymptote, CheckedStation, Model};
use crate::Precision;
use crate::arithmetic::{Arithmetic, Field, Rationals};
use crate::error::{Error, Remedy, Result};
use crate::limits::{INTEGRATED_RETRIALS, MAX_EXACT_ERLANG_SHAPE, MAX_INTEGRATED_DIGITS, MAX_INTEGRATED_SPREAD};
use crate::model::times::Shape;

/// Digits that stay right when `load` was set on a model with an irrational load.
const DIGITS_WITH_ROUNDED_RATES: usize = 200;

impl Model {
    /// Refuses a model whose moments of `order` cannot be computed in `precision`.
    pub(crate) fn check_solvable(&self, order: usize, precision: Precision) -> Result<()> {
        if self.itinerary.asymptote() != Some(Asymptote::LongGlue) {
            self.check_glues(precision)?;
        }
        self.check_moments(order, precision)
    }

    /// Refuses a model in which the chances to stick cannot be computed in `precision`.
    pub(crate) fn check_glues(&self, precision: Precision) -> Result<()> {
        for (index, station) in self.stations.iter().enumerate() {
            if let Some(shape) = station.retrial_shape() {
                self.check_glue(index, shape, precision)?;
            }
        }
        Ok(())
    }

    /// The mean length in bits of the fractions that a station's step keeps in the denominators.
    pub(crate) fn parameter_bits(&self) -> f64 {
        let bits = |value: &BigRational| value.numer().bits().max(value.denom().bits()) as f64;
        let of_station = |station: &CheckedStation| {
            let load =
                station.service.exact_mean().map(|mean| Rationals.mul(mean, &station.customer_rate_in(&Rationals)));
            let glue = station.retrial_rate().zip(station.glue.as_ref()).map(|(rate, glue)| {
                let of_retrials: f64 =
                    glue.length.exact_mean().map_or(0.0, |mean| bits(&Rationals.mul(mean, &rate.exact)));
                glue.length.shape.phases() as f64
                    * (1.0 + of_retrials + glue.length.shape.rates().map(|rate| bits(&rate.exact)).fold(0.0, f64::max))
            });
            let drop: f64 = station.drop.as_ref().map_or(0.0, |drop| bits(&drop.keeps.exact));
            load.as_ref().map_or(0.0, bits) + glue.unwrap_or(0.0) + drop
        };
        self.stations.iter().map(of_station).sum::<f64>() / self.station_count() as f64
    }

    /// The bits that moments up to `degree` lose, which happens for a Pareto shape just above it.
    pub(crate) fn moment_loss(&self, degree: usize) -> usize {
        let gaps = self.times().filter_map(|(.., time)| {
            let Shape::Pareto { shape, .. } = time.shape.unshifted() else { return None };
            Some(Rationals.sub(&shape.exact, &Rationals.count(degree)))
        });
        gaps.map(|gap| gap.denom().bits().saturating_sub(gap.numer().bits()) as usize).max().unwrap_or(0)
    }

    /// The highest order whose moments are finite and known.
    pub(crate) fn highest_order(&self) -> usize {
        self.times().map(|(.., time)| time.shape.moment_count() - 1).min().unwrap_or(0)
    }

    pub(super) fn check_glue(&self, index: usize, shape: &Shape, precision: Precision) -> Result<()> {
        let unsupported = |reason: String| Err(Error::Unsupported { station: self.label(index), reason });
        let irrational = |reason: String| Err(Error::NotRational { station: self.label(index), reason });
        let beyond =
            |limit: String| Err(Error::Limit(format!("{}: a {} glue {limit}", self.label(index), shape.name())));
        match shape {
            _ if shape.is_listed_moments() => {
                unsupported("the glue needs a whole distribution: moments alone do not tell who sticks".to_owned())
            }
            _ if shape.is_integrated() && precision.digits() > Some(MAX_INTEGRATED_DIGITS) => {
                beyond(format!("is integrated numerically, to at most {MAX_INTEGRATED_DIGITS} digits"))
            }
            _ if self.stations[index].has_extreme_integral() => beyond(format!(
                "is integrated numerically, which takes {:e} to {:e} retrials in a mean glue, and a logarithm that spreads by \
                 at most {MAX_INTEGRATED_SPREAD}; {}",
                INTEGRATED_RETRIALS.start(),
                INTEGRATED_RETRIALS.end(),
                Remedy::Simulate
            )),
            _ if precision != Precision::Exact => Ok(()),
            Shape::Shifted(_) => irrational("a glue's shift d puts e^(−νd) in the chance to stick".to_owned()),
            Shape::Lognormal(_) | Shape::Weibull { .. } | Shape::Pareto { .. } | Shape::Moments(_) => {
                irrational(format!("the chance to stick in a {} glue has no closed form", shape.name()))
            }
            Shape::Gamma { phases: None, .. } => {
                irrational("the gamma glue's shape is not whole, which puts a root in the chance to stick".to_owned())
            }
            Shape::Gamma { phases: Some(phases), .. } if *phases > MAX_EXACT_ERLANG_SHAPE => {
                Err(Error::Limit(format!(
                    "{}: an exact run takes Erlang glue up to shape {MAX_EXACT_ERLANG_SHAPE}; {}",
                    self.label(index),
                    Remedy::Digits
                )))
            }
            Shape::Gamma { .. } | Shape::Hyperexponential(_) | Shape::PhaseType(_) => Ok(()),
            Shape::Deterministic | Shape::Uniform { .. } | Shape::Discrete(_) => {
                irrational(format!("{} glue puts e^(−νG) in the chance to stick", shape.name()))
            }
        }
    }

    /// Refuses a model in which some time lacks the `order` + 1 moments, or lacks them in `precision`.
    pub(crate) fn check_moments(&self, order: usize, precision: Precision) -> Result<()> {
        if let Some((index, time, distribution)) = self.times().min_by_key(|entry| entry.2.shape.moment_count())
            && let count = distribution.shape.moment_count()
            && count <= order
        {
            let infinite = matches!(distribution.shape.unshifted(), Shape::Pareto { .. });
            return Err(Error::MissingMoment {
                station: self.label(index),
                time: time.name(),
                moment: count + 1,
                infinite,
                highest_order: count - 1,
            });
        }
        let mut irrational =
            self.times().filter(|(.., time)| time.exact_mean().is_none() || !time.shape.has_rational_moments());
        if precision == Precision::Exact
            && let Some((index, key, time)) = irrational.next()
        {
            let reason = format!("the moments of the {} {} are irrational", time.shape.name(), key.name());
            return Err(Error::NotRational { station: self.label(index), reason });
        }
        if self.history.has_rounded_rates
            && (precision == Precision::Exact || precision.digits() > Some(DIGITS_WITH_ROUNDED_RATES))
        {
            return Err(Error::Limit(format!(
                "setting the load of irrational service times is right to \
                 {DIGITS_WITH_ROUNDED_RATES} digits only; set the arrival rates instead"
            )));
        }
        Ok(())
    }
}
