//! The continuous parameters that a model has.

use num_rational::BigRational;
use num_traits::Zero;

use super::times::{Distribution, Shape};
use super::{CheckedStation, Model, Path};
use crate::arithmetic::{Arithmetic, DOUBLE, Rationals, Scalar};
use crate::error::Result;

/// A continuous parameter with its value.
pub(crate) struct Dial {
    pub path: Path,
    pub value: BigRational,
    /// The ends of its range.
    pub least: f64,
    pub greatest: f64,
}

impl Dial {
    fn new(index: usize, key: &'static str, parameter: Option<&'static str>, value: BigRational) -> Self {
        let path = Path { station: Some(index + 1), visit: None, key, parameter };
        Self { path, value, least: 0.0, greatest: f64::INFINITY }
    }

    /// A size that matters for it in `model`, even where its value is 0.
    fn scale(&self, model: &Model) -> f64 {
        let own: f64 = DOUBLE.rational(&self.value);
        let longest = |times: &mut dyn Iterator<Item = f64>| times.fold(0.0, f64::max);
        let time: f64 = longest(&mut model.times().map(|(_, _, time)| time.mean()));
        let typical: f64 = match self.path.key {
            "arrival_rate" => time.recip(),
            "service" => time.min(longest(&mut model.rates.iter().map(|rates| rates.arrival_rate)).recip()),
            "switchover" => time,
            // Drops matter once they are as likely as sticking.
            "drop_probability" => model.stations.iter().filter_map(CheckedStation::rough_exposure).fold(1.0, f64::min),
            _ => 1.0,
        };
        [own, typical].into_iter().find(|size| size.is_normal()).unwrap_or(1.0)
    }

    /// About this `share` of that size. It is a power of two, which keeps the fractions short.
    pub fn step(&self, model: &Model, share: f64) -> f64 {
        (share * self.scale(model)).log2().round().exp2()
    }

    /// `model` with it changed by `distance`.
    pub fn moved(&self, model: &Model, distance: f64) -> Result<Model> {
        let distance: BigRational = BigRational::from_float(distance).unwrap_or_default();
        model.set_path(&self.path, Rationals.add(&self.value, &distance).into())
    }
}

/// The mean of a time, and its shift and its `scv` if it has those to set.
fn of_time(index: usize, key: &'static str, time: &Distribution) -> Vec<Dial> {
    let dial = |parameter: &'static str, value: BigRational| Dial::new(index, key, Some(parameter), value);
    let base: &Distribution = time.without_shift();
    let mut dials: Vec<Dial> = vec![dial("mean", base.mean_as_fraction())];
    if !time.shift().is_zero() {
        dials.push(dial("shift", time.shift()));
    }
    if let Some(scv) = base.scv_parameter()
        && !base.shape.is_exponential()
    {
        let least: f64 = if matches!(*base.shape, Shape::PhaseType(_)) { 1.0 } else { 0.0 };
        dials.push(Dial { least, ..dial("scv", scv) });
    }
    dials
}

fn of_station(index: usize, station: &CheckedStation, has_switchover: bool) -> Vec<Dial> {
    let dial = |key: &'static str, value: &BigRational| Dial::new(index, key, None, value.clone());
    let mut dials: Vec<Dial> = vec![dial("arrival_rate", &station.arrival_rate.exact)];
    let times = station.times().filter(|&(key, _)| has_switchover || key != "switchover");
    dials.extend(times.flat_map(|(key, time)| of_time(index, key, time)));
    if let Some(rate) = station.retrial_rate() {
        dials.push(dial("retrial_rate", &rate.exact));
        let drop: BigRational = station.drop.as_ref().map_or_else(BigRational::zero, |drop| drop.chance.exact.clone());
        dials.push(Dial { greatest: 1.0, ..dial("drop_probability", &drop) });
    }
    if let Some(size) = station.batch.as_ref().filter(|size| size.family() == "geometric") {
        dials.push(Dial { least: 1.0, ..Dial::new(index, "batch_size", Some("mean"), size.mean.exact.clone()) });
    }
    dials.push(dial("weight", &station.weight.exact));
    dials
}

impl Model {
    /// Without any switchover none is among them, as one alone would make another kind of model.
    pub(crate) fn dials(&self) -> Vec<Dial> {
        let takes_time: bool = !self.itinerary.is_instant();
        let mut dials: Vec<Dial> = Vec::new();
        for (index, station) in self.stations.iter().enumerate() {
            let is_used: bool = self.itinerary.visits_of(index).iter().any(|&at| self.visits[at].switchover.is_none());
            dials.extend(of_station(index, station, takes_time && is_used));
        }
        if !takes_time {
            return dials;
        }
        for (visit, number) in self.visits.iter().zip(1..) {
            let own = visit.switchover.iter().flat_map(|time| of_time(visit.station, "switchover", time));
            dials.extend(
                own.map(|dial| Dial { path: Path { station: None, visit: Some(number), ..dial.path }, ..dial }),
            );
        }
        dials
    }
}

impl Path {
    pub(crate) fn is_continuous(self) -> bool {
        self.non_number().is_none() && (self.key != "batch_size" || self.parameter.is_some())
    }

    /// A value that is small for it in `model`, whatever its own is there.
    pub(crate) fn small_value_in(self, model: &Model) -> f64 {
        let means = || model.times().map(|(.., time)| time.mean()).filter(|&mean| mean > 0.0);
        let small: f64 = match (self.key, self.parameter) {
            ("load" | "drop_probability" | "batch_size", _) | (_, Some("shape" | "scv")) => 1.0,
            ("arrival_rate" | "retrial_rate", _) | (_, Some("rate")) => means().fold(0.0, f64::max).recip(),
            _ => means().fold(f64::INFINITY, f64::min),
        };
        if small.is_normal() { small } else { 1.0 }
    }

    /// Its value in `model`, at the first station that has it.
    pub(crate) fn value_in(self, model: &Model) -> Option<f64> {
        if self.key == "load" {
            return Some(model.load());
        }
        let is_named = |dial: &Dial| self.names_same(dial.path) || self.names_same(dial.path.everywhere());
        model.dials().into_iter().find(is_named).map(|dial| DOUBLE.rational(&dial.value))
    }
}
