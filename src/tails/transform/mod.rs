//! The transform route: the marginal route's product at complex points, inverted.
//!
//! | Modules | Job |
//! |---|---|
//! | `points`, `times`, `sizes` | Complex numbers on lanes, and the transform of each time and batch size |
//! | `stop`, `ring`, `closure`, `target` | The backward walk, which gives the series at a glue start |
//! | `aging`, `sticking`, `subject` | From that series to the transform of a count or a time |
//! | `profile`, `circles`, `band`, `ripples`, `staircase`, `bands` | Its inversion |
//! | `counts`, `waits` | Which inversion serves which value |

mod aging;
mod band;
mod bands;
mod circles;
mod closure;
mod counts;
mod points;
mod profile;
mod ring;
mod ripples;
mod sizes;
mod staircase;
mod sticking;
mod stop;
mod subject;
mod target;
mod times;
mod waits;

use counts::Counts;
use ring::Ring;
pub(super) use ripples::Ripples;
use subject::{Parts, Subject};
use waits::Waits;

use super::atoms::WithAtoms;
use super::bounds::Bounds;
use super::curve::{Curve, Empty};
use super::lists::add_lists;
use super::options::{DistributionOptions, TailRoute};
use super::reader::Reader;
use super::reading::Reading;
use super::series::Series;
use crate::error::{Error, Remedy, Result};
use crate::request::Reporter;
use crate::{Model, Observable};

/// The values of the transform that some quantiles of a time take.
const TYPICAL_TERMS: f64 = 600.0;
/// A count takes at least this many values, and ten more for each unit of its scale.
const LEAST_POINTS: f64 = 100.0;
/// The share of a station's work that one band may take.
const BAND_SHARE: f64 = 0.05;
/// The moments for the checks may take this share of the work of the inversion, or some milliseconds.
const CHECK_SHARE: f64 = 0.05;
const LEAST_CHECK_WORK: f64 = 1e8;

/// The distributions at the stations of `indices`, unless that is estimated at more than `max_work`. The `model` has no
/// [obstacle](crate::request::takes::transform) to this route.
pub(super) fn distributions(
    model: &Model,
    options: &DistributionOptions,
    indices: &[usize],
    max_work: f64,
) -> Result<Vec<Reading>> {
    let ring = Ring::new(model, &options.resources.progress)?;
    let stations: Vec<Parts> =
        indices.iter().map(|&index| Parts::new(&ring, model, index, options.of)).collect::<Result<_>>()?;
    let work: f64 = stations.iter().map(|parts| typical_values(&parts.main) * parts.main.value_work).sum();
    if work > max_work {
        return Err(Error::Limit(format!(
            "the transform route needs an estimated {work:.1e} operations here, against a limit of {max_work:.1e}; \
             take fewer stations, {}, or {}",
            Remedy::AnyRoute,
            Remedy::HigherLimits
        )));
    }
    let station_work: f64 = max_work / indices.len() as f64;
    let series: Option<Series> = Series::for_checks(model, options, LEAST_CHECK_WORK.max(CHECK_SHARE * work));
    ring.meter.start("values of the transform", typical_values(&stations[0].main) as usize * indices.len());
    let mut readings: Vec<Reading> = Vec::new();
    for (parts, &index) in stations.iter().zip(indices) {
        let curve: Box<dyn Curve> = if parts.is_empty {
            Box::new(Empty)
        } else if options.of.is_count() {
            Box::new(Counts::new(parts, station_work, BAND_SHARE * station_work, options.resources.max_memory))
        } else {
            Box::new(Waits::new(parts, BAND_SHARE * station_work))
        };
        let mut curve = WithAtoms { atoms: parts.atoms.clone(), curve };
        let bounds: Bounds = series.as_ref().map_or_else(Bounds::none, |series| series.bounds(index));
        let mut reader = Reader { curve: &mut curve, bounds: &bounds, route: TailRoute::Transform, options };
        let mut reading: Reading = reader.read();
        add_lists(&mut reader, &mut reading);
        readings.push(reading);
        ring.meter.expect(ring.meter.done() / readings.len() * (indices.len() - readings.len()));
    }
    Ok(readings)
}

/// The ripples in the tail of `of` at each station of `indices`, as far as the times are known.
pub(super) fn ripples(model: &Model, of: Observable, indices: &[usize]) -> Vec<Ripples> {
    let is_smooth: bool = of.is_count() && !model.itinerary.has_batches();
    let ring: Option<Ring> = if is_smooth { None } else { Ring::new(model, &Reporter::default()).ok() };
    let at = |index: usize| Some(Ripples::new(&Parts::new(ring.as_ref()?, model, index, of).ok()?.main));
    indices.iter().map(|&index| at(index).unwrap_or_default()).collect()
}

fn typical_values(subject: &Subject) -> f64 {
    if subject.is_count { (LEAST_POINTS + 10.0 * subject.scale).min(10.0 * TYPICAL_TERMS) } else { TYPICAL_TERMS }
}
