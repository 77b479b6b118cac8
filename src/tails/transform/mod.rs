//! The transform route: the marginal route's product at complex points, inverted.

mod counts;
mod orbit;
mod profile;
mod ring;
mod times;
mod waits;

use counts::Counts;
use ring::{Ring, Target};
use waits::Waits;

use super::curve::{Curve, Empty, Reader};
use super::options::{DistributionOptions, TailRoute};
use super::results::StationDistribution;
use crate::error::{Error, Remedy, Result};
use crate::request::Meter;
use crate::{Model, Observable};

pub(super) const SHORTFALL: &str = "its transform is hard to invert here";
/// The values of a wait's transform that some quantiles take.
const TYPICAL_TERMS: f64 = 600.0;
/// The memory for each point of a count's circles.
const POINT_BYTES: f64 = 100.0;

/// The distributions at the stations of `indices`, unless that is estimated at more than `max_work`.
pub(super) fn distributions(
    model: &Model,
    options: &DistributionOptions,
    indices: &[usize],
    max_work: f64,
) -> Result<Vec<StationDistribution>> {
    let ring = Ring::new(model, Meter::new(&options.resources.progress))?;
    let (is_count, share) = (options.of.is_count(), max_work / indices.len() as f64);
    let check = |walks: f64, bytes: f64| match walks * ring.walk_work <= share && bytes <= options.resources.max_memory
    {
        true => Ok(()),
        false => Err(Error::Limit(format!(
            "the transform route needs an estimated {:.1e} operations and {:.1} GB here, against limits of {max_work:.1e} and {:.1} GB; take fewer stations, {}, or {}",
            walks * ring.walk_work * indices.len() as f64,
            bytes / 1e9,
            options.resources.max_memory / 1e9,
            Remedy::AnyRoute,
            Remedy::HigherLimits
        ))),
    };
    let walks = |target: &Target| {
        if is_count {
            100.0 + 10.0 * target.stop.rate * target.time_scale()
        } else {
            TYPICAL_TERMS * waits::walks_per_term(target)
        }
    };
    check(indices.iter().map(|&index| walks(&Target::new(&ring, index))).sum::<f64>() / indices.len() as f64, 0.0)?;
    ring.meter.start("stations", indices.len());
    let one = |&index: &usize| {
        let target = Target::new(&ring, index);
        let failed = || {
            Error::Computation(format!(
                "{}: the transform could not be inverted; {}",
                model.label(index),
                Remedy::AnyRoute
            ))
        };
        let mut curve: Box<dyn Curve> = match is_count {
            true if target.stop.rate == 0.0 || options.of == Observable::Orbit && target.has_no_orbit() => {
                Box::new(Empty)
            }
            true => {
                let mut counts = Counts::new(&target, options.of).ok_or_else(failed)?;
                check(counts.walks(), POINT_BYTES * counts.points())?;
                counts.invert().ok_or_else(failed)?;
                Box::new(counts)
            }
            false => Box::new(Waits::new(&target, share / 20.0).ok_or_else(failed)?),
        };
        let mut reader = Reader::new(&mut *curve, TailRoute::Transform, options);
        let mut found: StationDistribution = reader.read(index + 1).ok_or_else(failed)?;
        reader.add_lists(&mut found).ok_or_else(failed)?;
        ring.meter.advance(1);
        Ok(found)
    };
    indices.iter().map(one).collect()
}
