//! The continuous parameters that a model has, which searches and sensitivities move.

use std::ops::RangeInclusive;

use num_rational::BigRational;

use super::keys::{Effect, Key, Part, Unit, Value};
use super::{CheckedStation, Distribution, Model, Path, TimeKey};
use crate::arithmetic::{Arithmetic, DOUBLE, Rationals, Scalar};
use crate::error::Result;

/// A continuous parameter with its value.
pub(crate) struct ContinuousParameter {
    pub path: Path,
    pub value: BigRational,
    pub range: RangeInclusive<f64>,
}

impl ContinuousParameter {
    /// About this `share` of a size that matters for it in `model`. It is a power of two, which keeps the fractions short.
    pub fn step(&self, model: &Model, share: f64) -> f64 {
        let at_zero: f64 = match self.path.key.definition().value {
            Value::Number { size_at_zero, .. } | Value::Time { size_at_zero, .. } => size_at_zero(model),
            Value::BatchSize | Value::Whole | Value::Name(_) => 1.0,
        };
        let size: f64 =
            [DOUBLE.rational(&self.value), at_zero].into_iter().find(|size| size.is_normal()).unwrap_or(1.0);
        (share * size).log2().round().exp2()
    }

    /// `model` with it changed by `distance`.
    pub fn moved(&self, model: &Model, distance: f64) -> Result<Model> {
        let distance: BigRational = BigRational::from_float(distance).unwrap_or_default();
        model.set_path(&self.path, Rationals.add(&self.value, &distance).into())
    }
}

/// Those of the `time` at `path`.
fn of_time(path: Path, time: &Distribution) -> Vec<ContinuousParameter> {
    let parameter = |&part: &Part| {
        let (value, least) = part.read(time)?;
        Some(ContinuousParameter { path: Path { part: Some(part), ..path }, value, range: least..=f64::INFINITY })
    };
    let mut parameters = Vec::from_iter(path.key.definition().value.parts().iter().filter_map(parameter));
    // Those that are times come first.
    parameters.sort_by_key(|own| !matches!(own.path.unit(), Unit::Time));
    parameters
}

/// Those of the key of `path` at its `station`.
fn of_key(path: Path, station: &CheckedStation) -> Vec<ContinuousParameter> {
    match &path.key.definition().value {
        Value::Number { range, read, .. } => {
            Vec::from_iter(read(station).map(|value| ContinuousParameter { path, value, range: range.clone() }))
        }
        Value::Time { key, .. } => station.time(*key).map_or_else(Vec::new, |time| of_time(path, time)),
        Value::BatchSize => {
            let mean = station.batch.iter().filter(|size| size.is_geometric()).map(|size| size.mean.exact.clone());
            let path = Path { part: Some(Part::Mean), ..path };
            mean.map(|value| ContinuousParameter { path, value, range: 1.0..=f64::INFINITY }).collect()
        }
        Value::Whole | Value::Name(_) => Vec::new(),
    }
}

impl Model {
    /// Without any switchover none is among them, as one alone would make another kind of model.
    pub(crate) fn continuous_parameters(&self) -> Vec<ContinuousParameter> {
        let takes_time: bool = !self.itinerary.has_no_idle_time();
        let mut keys = Key::OF_STATION;
        keys.sort_by_key(|&key| key == Key::Weight);
        let mut parameters: Vec<ContinuousParameter> = Vec::new();
        for (index, station) in self.stations.iter().enumerate() {
            let is_used: bool = self.itinerary.visits_of(index).iter().any(|&at| self.visits[at].switchover.is_none());
            for key in keys.into_iter().filter(|&key| key != Key::Switchover || takes_time && is_used) {
                parameters.extend(of_key(Path { station: Some(index + 1), visit: None, key, part: None }, station));
            }
        }
        for (visit, number) in self.visits.iter().zip(1..).filter(|_| takes_time) {
            let path = Path { station: None, visit: Some(number), key: Key::Switchover, part: None };
            parameters.extend(visit.switchover.iter().flat_map(|time| of_time(path, time)));
        }
        parameters
    }
}

impl Path {
    pub(crate) fn is_continuous(self) -> bool {
        match self.key.definition().value {
            Value::Number { .. } | Value::Time { .. } => true,
            Value::BatchSize => self.part.is_some(),
            Value::Whole | Value::Name(_) => false,
        }
    }

    fn unit(self) -> Unit {
        match self.key.definition().value {
            Value::Number { unit, .. } => unit,
            Value::Time { .. } => self.part.map_or(Unit::Time, Part::unit),
            Value::BatchSize | Value::Whole | Value::Name(_) => Unit::None,
        }
    }

    /// A value that is small for it in `model`, whatever its own is there.
    pub(crate) fn small_value_in(self, model: &Model) -> f64 {
        let means = || model.times().map(|(.., time)| time.mean()).filter(|&mean| mean > 0.0);
        let small: f64 = match self.unit() {
            Unit::None => 1.0,
            Unit::Rate => means().fold(0.0, f64::max).recip(),
            Unit::Time => means().fold(f64::INFINITY, f64::min),
        };
        if small.is_normal() { small } else { 1.0 }
    }

    /// Its value in `model`, at the first station that has it.
    pub(crate) fn value_in(self, model: &Model) -> Option<f64> {
        let is_named = |own: &ContinuousParameter| self.names_same(own.path) || self.names_same(own.path.everywhere());
        match self.key.definition().effect {
            Effect::AtStations(_) => {
                model.continuous_parameters().into_iter().find(is_named).map(|own| DOUBLE.rational(&own.value))
            }
            Effect::ScalesArrivals => Some(model.load()),
            Effect::ReplacesVisits => None,
        }
    }

    /// Whether it changes the service time at the station of this `number`.
    pub(crate) fn is_service_of(self, number: usize) -> bool {
        self.time_key() == Some(TimeKey::Service) && self.names_station(number - 1)
    }
}
