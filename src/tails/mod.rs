//! Probabilities, tails and quantiles of the counts and the waits. docs/mathematics.md has the two routes.

mod curve;
mod moments;
mod options;
mod results;
mod transform;

pub use options::{DistributionOptions, TailRoute};
pub use results::{Distributions, Quantile, StationDistribution, Tail};

use crate::error::{Error, Result};
use crate::request::check_points;
use crate::{Model, Precision, Warning};

/// The share of the work limit up to which the transform is inverted without trying the moments first.
const TRANSFORM_SHARE: f64 = 0.05;

/// The distribution of each station's count at an arbitrary time, or of an arbitrary customer's wait.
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
    model.check_stable()?;
    model.check_solvable(1, Precision::Float)?;
    model.check_fits_double("a distribution")?;
    let indices: Vec<usize> = if options.stations.is_empty() {
        (0..count).collect()
    } else {
        options.stations.iter().map(|number| number - 1).collect()
    };

    let limit: f64 = options.resources.max_work;
    let by_transform = |max_work: f64| {
        transform::distributions(model, options, &indices, max_work).map(|stations| (stations, transform::SHORTFALL))
    };
    let by_moments = || moments::distributions(model, options, &indices);
    let (stations, reason) = match options.route {
        Some(TailRoute::Transform) => by_transform(limit)?,
        Some(TailRoute::Moments) => by_moments()?,
        None => match by_transform(TRANSFORM_SHARE * limit) {
            Ok(found) => found,
            Err(Error::Limit(_)) => match by_moments() {
                Ok(found) if found.0.iter().all(|station| station.is_accurate) => found,
                rough => by_transform(limit).or(rough)?,
            },
            Err(_) => by_moments()?,
        },
    };
    let rough = Vec::from_iter(
        stations.iter().filter(|station| !station.is_accurate).map(|station| model.label(station.station - 1)),
    );
    let mut warnings: Vec<Warning> = model.warnings(Precision::Float);
    warnings.extend((!rough.is_empty()).then_some(Warning::RoughTails { stations: rough, reason }));
    Ok(Distributions { of: options.of, stations, warnings })
}
