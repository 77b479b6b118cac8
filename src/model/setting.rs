//! Changing one parameter of a model by its path.

use std::fmt;
use std::str::FromStr;

use num_rational::BigRational;
use num_traits::Zero;

use super::{CheckedStation, Glue, Model, Rates, total_load};
use crate::arithmetic::{Arithmetic, Field, Parameter, Rationals};
use crate::error::{Error, Result};
use crate::model::keyword::{ARRIVAL_RATE, RETRIAL_RATE, STATION, SWITCHOVER, Spellings, normalise, recognise};
use crate::model::times::{Distribution, Shape};
use crate::number::quantity::{Quantity, quote};

const KEYS: &[Spellings] =
    &[ARRIVAL_RATE, RETRIAL_RATE, &["weight"], &["service"], SWITCHOVER, &["glue"], &["load"], STATION];
const PARAMETERS: &[Spellings] = &[&["mean"], &["rate"], &["scale"], &["shape"], &["scv"]];

/// The name of a parameter, such as `glue.mean`, `station.2.retrial_rate` or `load`.
///
/// | Path | Effect |
/// |---|---|
/// | `arrival_rate`, `retrial_rate`, `weight` | Sets it |
/// | `service.mean`, `switchover.mean`, `glue.mean` | Stretches the distribution to that mean |
/// | `….rate`, `….scale` | Sets it for an exponential or gamma time, keeping the shape |
/// | `….shape`, `….scv` | Sets it for an exponential or gamma time, keeping the mean |
/// | `service`, `switchover`, `glue` | Makes the time deterministic |
/// | `load` | Scales every arrival rate |
///
/// After `station.I.` a path applies to station I, and otherwise to every station that has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Path {
    /// From 1.
    station: Option<usize>,
    key: &'static str,
    parameter: Option<&'static str>,
}

impl FromStr for Path {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let invalid = |reason: String| Error::Request(format!("{} is not a parameter: {reason}", quote(text)));
        let mut words = text.split('.');
        let mut key: &'static str = recognise(words.next().unwrap_or_default(), KEYS, "key").map_err(invalid)?;
        let mut station: Option<usize> = None;
        if key == "station" {
            station = words.next().and_then(|word| normalise(word).parse().ok()).filter(|&number| number > 0);
            let (Some(_), Some(word)) = (station, words.next()) else {
                return Err(invalid("write station.NUMBER.KEY, counting stations from 1".to_owned()));
            };
            key = recognise(word, &KEYS[..KEYS.len() - 2], "station key").map_err(invalid)?;
        }
        let parameter: Option<&'static str> = match key {
            "service" | "switchover" | "glue" => {
                words.next().map(|word| recognise(word, PARAMETERS, "parameter")).transpose().map_err(invalid)?
            }
            _ => None,
        };
        match words.next() {
            Some(extra) => Err(invalid(format!("nothing is called {} there", quote(extra)))),
            None => Ok(Self { station, key, parameter }),
        }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.station.map_or(Ok(()), |number| write!(formatter, "station.{number}."))?;
        formatter.write_str(self.key)?;
        self.parameter.map_or(Ok(()), |parameter| write!(formatter, ".{parameter}"))
    }
}

impl Path {
    /// The indices of the stations that this path changes.
    pub(crate) fn targets(&self, model: &Model) -> Result<Vec<usize>> {
        let count: usize = model.station_count();
        let refuse = |reason: String| Err(Error::Request(format!("cannot set {self}: {reason}")));
        if self.station.is_some_and(|number| number > count) {
            return refuse(format!("the model's stations are numbered 1 to {count}"));
        }
        let needs_glue = matches!(self.key, "glue" | "retrial_rate");
        let targets: Vec<usize> = (0..count)
            .filter(|&index| self.station.is_none_or(|number| number == index + 1))
            .filter(|&index| !needs_glue || model.stations[index].glue.is_some())
            .collect();
        if targets.is_empty() {
            return refuse("an ordinary gated station has no glue period and no retrials".to_owned());
        }
        for &index in targets.iter().filter(|_| self.parameter.is_some_and(|parameter| parameter != "mean")) {
            let mut times = model.stations[index].times();
            if let Some((_, time)) =
                times.find(|(key, time)| *key == self.key && !matches!(*time.shape, Shape::Gamma { .. }))
            {
                let (label, name) = (model.label(index), time.shape.name());
                return refuse(format!("at {label} it is {name}, and only its `mean` can be set"));
            }
        }
        Ok(targets)
    }

    fn sets_shape(&self) -> bool {
        matches!(self.parameter, Some("shape" | "scv"))
    }

    /// Whether setting either path can undo the other.
    pub(crate) fn conflicts_with(&self, other: &Self) -> bool {
        let is_same_aspect =
            (self.station, self.key, self.sets_shape()) == (other.station, other.key, other.sets_shape());
        is_same_aspect || matches!((self.key, other.key), ("load", "arrival_rate") | ("arrival_rate", "load"))
    }

    /// Paths that do not conflict all hold if they are set in this order: shapes, then sizes, the load
    /// last, and every station before a single one.
    pub(crate) fn precedence(&self) -> impl Ord + use<> {
        (self.key == "load", !self.sets_shape(), self.station.is_some())
    }

    /// Whether [`Path::set_rounded`] applies: the path changes no shape.
    pub(crate) fn keeps_shapes(&self) -> bool {
        self.parameter == Some("mean") || !matches!(self.key, "service" | "switchover" | "glue")
    }

    /// Does to rounded `rates` what [`Model::set`] does to a model, for a positive `value`.
    /// Returns how many roundings a rate may now have, given that each had `roundings` before.
    pub(crate) fn set_rounded(&self, targets: &[usize], value: f64, rates: &mut [Rates<f64>], roundings: f64) -> f64 {
        if self.key == "load" {
            let factor: f64 = value / rates.iter().map(|rates| rates.arrival_rate * rates.mean_service).sum::<f64>();
            rates.iter_mut().for_each(|rates| rates.arrival_rate *= factor);
            // λ times the load over a sum of N products λE[B]: three rates, N sums, the load, a quotient and a product.
            return 3.0 * roundings + rates.len() as f64 + 3.0;
        }
        for &index in targets {
            match self.key {
                "arrival_rate" => rates[index].arrival_rate = value,
                "retrial_rate" => rates[index].retrial_rate = Some(value),
                "service" => rates[index].mean_service = value,
                "switchover" => rates[index].mean_switchover = value,
                "glue" => rates[index].mean_glue = value,
                _ => {}
            }
        }
        roundings
    }

    fn set_at(&self, station: &mut CheckedStation, value: Quantity) -> Result<()> {
        match (self.key, &mut station.glue) {
            ("arrival_rate", _) => station.arrival_rate = Parameter::new(value.nonnegative(self.key)?),
            ("weight", _) => station.weight = Parameter::new(value.nonnegative(self.key)?),
            ("service", _) => station.service = self.changed(&station.service, value)?,
            ("switchover", _) => station.switchover = self.changed(&station.switchover, value)?,
            ("retrial_rate", Some(glue)) => glue.retrial_rate = Glue::check_rate(value)?,
            (_, Some(glue)) => *glue = Glue::new(self.changed(&glue.length, value)?, glue.retrial_rate.clone())?,
            (_, None) => {}
        }
        Ok(())
    }

    fn changed(&self, time: &Distribution, value: Quantity) -> Result<Distribution> {
        let changed: Result<Distribution> = match (self.parameter, &*time.shape) {
            (None, _) => return Distribution::deterministic(value.nonnegative(self.key)?),
            (Some(parameter @ ("rate" | "scale" | "shape" | "scv")), Shape::Gamma { shape, .. }) => {
                value.positive(parameter).map_err(Error::from).and_then(|value| match parameter {
                    "rate" => time.with_mean(Rationals.div(&shape.exact, &value)),
                    "scale" => time.with_mean(Rationals.mul(&shape.exact, &value)),
                    "shape" => Ok(time.with_shape_of(&Distribution::gamma(value, 1)?)),
                    _ => Ok(time.with_shape_of(&Distribution::gamma(value.recip(), 1)?)),
                })
            }
            _ => time.with_mean(value),
        };
        changed.map_err(|error| error.amend(|error| error.message.insert_str(0, &format!("{}: ", self.key))))
    }
}

impl Model {
    /// This model with the parameter at `path` set to `value`; see [`Path`].
    ///
    /// ```
    /// let model = gluepoll::example("example1")?.set("load", 0.5)?.set("station.2.glue.mean", "1/3")?;
    /// assert_eq!(model.load(), 0.5);
    /// # Ok::<(), gluepoll::Error>(())
    /// ```
    pub fn set(&self, path: &str, value: impl Into<Quantity>) -> Result<Self> {
        self.set_path(&path.parse()?, value.into())
    }

    pub(crate) fn set_path(&self, path: &Path, value: Quantity) -> Result<Self> {
        let mut stations: Vec<CheckedStation> = self.stations.clone();
        let mut has_rounded_rates: bool = self.has_rounded_rates;
        if path.key == "load" {
            let (load, is_exact) = total_load(&stations);
            if load.is_zero() {
                return Err(Error::Request("cannot set load: the model has no work arriving to scale".to_owned()));
            }
            let factor: BigRational = Rationals.div(&value.nonnegative("load")?, &load);
            for station in &mut stations {
                station.arrival_rate = Parameter::new(Rationals.mul(&station.arrival_rate.exact, &factor));
            }
            has_rounded_rates |= !is_exact;
        } else {
            for index in path.targets(self)? {
                path.set_at(&mut stations[index], value.clone())
                    .map_err(|error| error.at_station(self.label(index)))?;
            }
        }
        Ok(Self { has_rounded_rates, ..Self::from_checked(stations)? })
    }
}
