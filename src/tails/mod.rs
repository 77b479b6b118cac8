//! Probabilities, tails and quantiles of the counts and the waits. docs/mathematics.md has the two routes.

mod atoms;
mod bounds;
mod cause;
mod consistency;
mod curve;
mod figure;
mod lists;
mod moments;
mod options;
mod reader;
mod reading;
mod results;
mod search;
mod series;
mod symmetry;
mod transform;

pub(crate) use atoms::share_of_atoms_above;
use cause::Cause;
#[cfg(feature = "report")]
pub(crate) use curve::has_a_digit;
pub use options::{DistributionOptions, TailRoute};
use reading::Reading;
pub use results::{Distributions, Quantile, StationDistribution, Tail};

use crate::error::{Error, Remedy, Result};
use crate::request::{check_points, takes};
use crate::{Model, Precision, StationLabel, Warning};

/// The share of the work limit up to which the transform is inverted without trying the moments first.
const TRANSFORM_SHARE: f64 = 0.05;

/// The distribution of each station's count at an arbitrary time, or of an arbitrary customer's wait or sojourn time.
///
/// Go by a figure only if it [`is_reliable`](Tail::is_reliable).
///
/// ```
/// use gluepoll::{DistributionOptions, Observable};
///
/// let model = gluepoll::example("table1")?;
/// let buffer = gluepoll::distribution(&model, &DistributionOptions::new().quantiles([1.0 - 1e-6]))?;
/// assert_eq!(buffer.stations[0].quantiles[0].value, 69.0);
///
/// let late = DistributionOptions::new().of(Observable::Wait).stations([1]).tails([117.0]).quantiles([]);
/// assert!((gluepoll::distribution(&model, &late)?.stations[0].tails[0].probability - 0.002747).abs() < 1e-6);
/// # Ok::<(), gluepoll::Error>(())
/// ```
pub fn distribution(model: &Model, options: &DistributionOptions) -> Result<Distributions> {
    let count: usize = model.station_count();
    check_points(&options.tails, &options.levels)?;
    if let Some(number) = options.stations.iter().find(|number| !(1..=count).contains(*number)) {
        return Err(Error::Request(format!("there is no station {number}: the stations are numbered 1 to {count}")));
    }
    model.check_analytic()?;
    takes::tails::in_model(model).map_or(Ok(()), Err)?;
    model.check_fits_double("a distribution")?;
    let numbers: Vec<usize> =
        if options.stations.is_empty() { (1..=count).collect() } else { options.stations.clone() };

    let period: usize = symmetry::period(model);
    let representative = |number: usize| (number - 1) % period;
    let mut indices: Vec<usize> = numbers.iter().map(|&number| representative(number)).collect();
    indices.sort_unstable();
    indices.dedup();
    let readings: Vec<Reading> = read(model, options, &indices)?;
    let reading_of = |number: usize| &readings[indices.partition_point(|&index| index < representative(number))];

    let mut warnings: Vec<Warning> = model.warnings(Precision::Float);
    warnings.extend(shortfalls(model, numbers.iter().map(|&number| (number, reading_of(number)))));
    let stations = numbers.iter().map(|&number| reading_of(number).publish(number));
    Ok(Distributions { of: options.of, stations: stations.collect(), warnings })
}

/// By the route that was asked for, or else by the one that serves best.
fn read(model: &Model, options: &DistributionOptions, indices: &[usize]) -> Result<Vec<Reading>> {
    let limit: f64 = options.resources.max_work;
    let by_transform = |max_work: f64| transform::distributions(model, options, indices, max_work);
    let by_moments = || moments::distributions(model, options, indices);
    let route: Option<TailRoute> = match (options.route, options.order) {
        (Some(TailRoute::Transform), Some(_)) => {
            return Err(Error::Request(format!("only the moment route has an order; {}", Remedy::AnyRoute)));
        }
        (Some(TailRoute::Moments) | None, Some(_)) => Some(TailRoute::Moments),
        (route, None) => route,
    };
    match (route, takes::transform::obstacle(model)) {
        (Some(TailRoute::Transform), Some(obstacle)) => Err(obstacle.error(model)),
        (Some(TailRoute::Transform), None) => by_transform(limit),
        (Some(TailRoute::Moments), _) => by_moments(),
        (None, Some(obstacle)) => by_moments().map_err(|error| with_way_out(error, Some(obstacle.advice()))),
        (None, None) => match by_transform(TRANSFORM_SHARE * limit) {
            Ok(readings) => Ok(readings),
            Err(Error::Limit(_)) => match by_moments() {
                Ok(readings) if readings.iter().all(Reading::is_accurate) => Ok(readings),
                Ok(rough) => by_transform(limit).or(Ok(rough)),
                Err(_) => by_transform(limit),
            },
            Err(refusal @ Error::Unsupported { .. }) => Err(refusal),
            Err(_) => by_moments().map_err(|error| with_way_out(error, None)),
        },
    }
}

/// An error about missing moments speaks of orders, which nobody asked for here. `way` is the change that would open the
/// transform route.
fn with_way_out(error: Error, way: Option<&str>) -> Error {
    match (error, way) {
        (Error::MissingMoment { station, time, infinite: true, .. }, Some(way)) => {
            let reason = format!(
                "the {time} has no variance, so no moment can give these tails; {way}, or {}",
                Remedy::Simulate
            );
            Error::Unsupported { station, reason }
        }
        (Error::InfiniteMoment { .. }, _) => Error::Request(format!(
            "the mean waits and counts are infinite at this load above 1, so no moment can give these tails; {}",
            Remedy::Simulate
        )),
        (error, _) => error,
    }
}

/// One warning for each cause that keeps some stations from their aim.
fn shortfalls<'a>(model: &Model, readings: impl Iterator<Item = (usize, &'a Reading)>) -> Vec<Warning> {
    let mut groups: Vec<(Cause, TailRoute, Vec<StationLabel>)> = Vec::new();
    for (number, reading) in readings {
        let Some(cause) = reading.cause() else { continue };
        match groups.iter_mut().find(|(known, ..)| *known == cause) {
            Some((.., stations)) => stations.push(model.label(number - 1)),
            None => groups.push((cause, reading.route, vec![model.label(number - 1)])),
        }
    }
    let warning = |(cause, route, stations): (Cause, TailRoute, Vec<StationLabel>)| {
        let instead: Option<&str> = match route {
            TailRoute::Moments => takes::transform::obstacle(model).map(takes::transform::Obstacle::advice),
            TailRoute::Transform => None,
        };
        Warning::RoughTails { stations, reason: cause.reason(), advice: cause.advice(instead) }
    };
    groups.into_iter().map(warning).collect()
}
