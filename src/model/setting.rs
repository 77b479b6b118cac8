//! Changing one parameter of a model by its path.

use std::borrow::Cow;

use num_rational::BigRational;
use num_traits::Zero;

use super::{BatchSize, CheckedStation, CheckedVisit, Dropping, Glue, History, Load, Model, Path, Rates, Restrictions};
use crate::arithmetic::{Arithmetic, Field, Parameter, Rationals};
use crate::error::{Error, Result, Warning};
use crate::model::times::{Distribution, Shape};
use crate::number::quantity::Quantity;

/// What a path changes about a time or a rate.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Aspect {
    Shape,
    Size,
    Shift,
}

impl Path {
    /// The indices of the stations that this path changes.
    pub(crate) fn targets(&self, model: &Model) -> Result<Vec<usize>> {
        let refuse = |reason: String| Err(Error::Request(format!("cannot set {self}: {reason}")));
        self.check_station(model)?;
        if let Some(number) = self.visit {
            let Some(visit) = model.visits.get(number - 1) else {
                return refuse(format!("the cycle ends with visit {}", model.visits.len()));
            };
            self.check_takes(model.switchover_after(number - 1), model, visit.station)?;
            return Ok(vec![visit.station]);
        }
        let having = |test: fn(&CheckedStation) -> bool| -> Vec<usize> {
            let named =
                (0..model.station_count()).filter(|&index| self.station.is_none_or(|number| number == index + 1));
            named.filter(|&index| test(&model.stations[index])).collect()
        };
        let no_glue: &str =
            "an ordinary gated station has no glue period, and neither it nor an exhaustive one has retrials";
        let (targets, lack): (Vec<usize>, &str) = match (self.key, self.parameter) {
            ("glue", _) => (having(|station| station.glue.is_some()), no_glue),
            ("retrial_rate", _) => (having(|station| station.glue.is_some() && !station.is_exhaustive()), no_glue),
            ("drop_probability", _) => (
                having(|station| station.retrial_rate().is_some()),
                "it needs retrials, since only those who miss a glue period are dropped",
            ),
            ("batch_size", Some(_)) => {
                let geometric =
                    having(|station| station.batch.as_ref().is_some_and(|size| size.family() == "geometric"));
                let targets = if geometric.is_empty() { having(|station| station.batch.is_none()) } else { geometric };
                (targets, "only a geometric size has a mean to set; `batch_size` sets a fixed one")
            }
            ("interarrival", Some(_)) => (
                having(|station| !station.arrival_rate.exact.is_zero()),
                "nobody arrives there, so there is no time to change",
            ),
            _ => (having(|_| true), ""),
        };
        if targets.is_empty() {
            return refuse(lack.to_owned());
        }
        for &index in &targets {
            let mut times = model.stations[index].times();
            if let Some((_, time)) = times.find(|&(key, _)| key == self.key) {
                self.check_takes(time, model, index)?;
            }
        }
        Ok(targets)
    }

    /// Refuses a `time` of the station at `index` that does not have this path's parameter.
    fn check_takes(&self, time: &Distribution, model: &Model, index: usize) -> Result<()> {
        let time: &Distribution = time.without_shift();
        let has_scv: bool = time.scv_parameter().is_some();
        let is_gamma: bool = matches!(*time.shape, Shape::Gamma { .. });
        match self.parameter {
            None | Some("mean" | "shift") => Ok(()),
            Some(parameter) if is_gamma || parameter == "scv" && has_scv => Ok(()),
            _ => Err(Error::Request(format!(
                "cannot set {self}: at {} it is {}, and only its {} can be set",
                model.label(index),
                time.family(),
                if has_scv { "`mean`, `scv` and `shift`" } else { "`mean` and `shift`" }
            ))),
        }
    }

    fn check_station(&self, model: &Model) -> Result<()> {
        self.station.map_or(Ok(()), |number| model.station_number(&number.to_string()).map(drop))
    }

    /// Whether setting `value` would replace a random time of `model` by a constant other than 0.
    pub(crate) fn makes_constant(&self, model: &Model, value: &Quantity) -> bool {
        let is_random = |(index, key, time): (usize, &str, &Distribution)| {
            key == self.key && self.station.is_none_or(|number| number == index + 1) && time.is_random()
        };
        let was_random = || match self.visit {
            Some(number) => number <= model.visits.len() && model.switchover_after(number - 1).is_random(),
            None => model.station_times().any(is_random),
        };
        self.parameter.is_none() && *value != 0.into() && was_random()
    }

    /// A warning if this path names switchovers that some visits of `model` replace.
    pub(crate) fn kept_switchovers(&self, model: &Model) -> Option<Warning> {
        let is_named = |(index, _): (usize, &Distribution)| self.station.is_none_or(|number| number == index + 1);
        let keeps_some: bool =
            self.key == "switchover" && self.visit.is_none() && model.own_switchovers().any(is_named);
        keeps_some.then(|| Warning::KeptSwitchovers { path: self.to_string() })
    }

    fn aspect(&self) -> Aspect {
        match self.parameter {
            Some("shape" | "scv") => Aspect::Shape,
            Some("shift") => Aspect::Shift,
            _ => Aspect::Size,
        }
    }

    /// Whether setting either path can undo the other.
    pub(crate) fn conflicts_with(&self, other: &Self) -> bool {
        let key = |path: &Self| if path.key == "interarrival" { "arrival_rate" } else { path.key };
        let subject = |path: &Self| (path.station, path.visit, key(path), path.aspect());
        let sets_rate = |path: &Self| key(path) == "arrival_rate" && path.aspect() != Aspect::Shape;
        subject(self) == subject(other)
            || self.key == "load" && sets_rate(other)
            || other.key == "load" && sets_rate(self)
    }

    /// Paths that do not conflict all hold if they are set in this order: shapes, sizes, shifts, the load
    /// last, and every station before a single one. A visit starts from its station's switchover, so it follows that.
    pub(crate) fn precedence(&self) -> impl Ord + use<> {
        (self.key == "load", self.visit.is_some(), self.aspect(), self.station.is_some())
    }

    pub(crate) fn is_restriction(&self) -> bool {
        Restrictions::KEYS.contains(&self.key)
    }

    /// Whether it gives, or may give, a model that only a simulation can take.
    pub(crate) fn needs_simulation(&self) -> bool {
        self.is_restriction()
            || self.key == "interarrival" && !matches!(self.parameter, Some("mean" | "rate" | "scale"))
    }

    /// Whether [`Path::set_rounded`] applies: the path changes no shape of `model`.
    pub(crate) fn keeps_shapes(&self, model: &Model) -> bool {
        if matches!(self.key, "drop_probability" | "batch_size" | "interarrival")
            || self.is_restriction()
            || self.visit.is_some()
        {
            return false;
        }
        if self.parameter == Some("mean") {
            // A shift stays as it is, so its share of the time changes.
            return model.station_times().all(|(_, key, time)| key != self.key || time.shift().is_zero());
        }
        !matches!(self.key, "service" | "switchover" | "glue" | "discipline")
    }

    /// Does to rounded `rates` what [`Model::set`] does to a model, for a positive `value`.
    /// Returns how many roundings a rate may now have, given that each had `roundings` before.
    pub(crate) fn set_rounded(
        &self,
        model: &Model,
        targets: &[usize],
        value: f64,
        rates: &mut [Rates<f64>],
        roundings: f64,
    ) -> f64 {
        if self.key == "load" {
            let load_of = |(rates, station): (&Rates<f64>, &CheckedStation)| {
                rates.arrival_rate * rates.mean_service * station.mean_batch()
            };
            let factor: f64 = value / rates.iter().zip(&model.stations).map(load_of).sum::<f64>();
            rates.iter_mut().for_each(|rates| rates.arrival_rate *= factor);
            // λ times the load over a sum of N products λE[B]: three rates, N sums, the load, a quotient and a product.
            // A mean batch adds itself and a product.
            let of_batches: f64 = if model.itinerary.has_batches() { 2.0 } else { 0.0 };
            return 3.0 * roundings + rates.len() as f64 + 3.0 + of_batches;
        }
        for &index in targets {
            match self.key {
                "arrival_rate" => rates[index].arrival_rate = value,
                "retrial_rate" => rates[index].retrial_rate = Some(value),
                "service" => rates[index].mean_service = value,
                "switchover" => rates[index].mean_switchover = value,
                "glue" => rates[index].mean_glue = value,
                _ => rates[index].weight = value,
            }
        }
        roundings
    }

    fn set_at(&self, station: &mut CheckedStation, value: Quantity) -> Result<()> {
        match (self.key, &mut station.glue) {
            ("arrival_rate", _) => station.set_arrival_rate(value.nonnegative(self.key)?)?,
            ("interarrival", _) => {
                let before: Distribution =
                    station.time_between_arrivals().map_or(Distribution::deterministic(1), Ok)?;
                station.set_interarrival(self.changed(&before, value)?)?;
            }
            _ if self.is_restriction() => station.restrictions.set(self.key, value)?,
            ("weight", _) => station.weight = Parameter::new(value.nonnegative(self.key)?),
            ("discipline", _) => station.discipline = value.text().parse()?,
            ("drop_probability", _) => station.drop = Dropping::new(value)?,
            ("batch_size", _) if self.parameter.is_none() => station.batch = BatchSize::fixed(value)?.if_several(),
            ("batch_size", _) => {
                station.batch = BatchSize::geometric(value).map_err(|error| self.naming_the_time(error))?.if_several()
            }
            ("service", _) => station.service = self.changed(&station.service, value)?,
            ("switchover", _) => station.switchover = self.changed(&station.switchover, value)?,
            ("retrial_rate", Some(glue)) => glue.retrial_rate = Glue::check_rate(value)?,
            (_, Some(glue)) => *glue = Glue::new(self.changed(&glue.length, value)?, glue.retrial_rate.clone())?,
            (_, None) => {}
        }
        station.check_discipline()
    }

    fn set_after(&self, visit: &mut CheckedVisit, stations: &[CheckedStation], value: Quantity) -> Result<()> {
        let switchover: Distribution = self.changed(visit.switchover_among(stations), value)?;
        visit.switchover = Some(Box::new(switchover));
        Ok(())
    }

    fn changed(&self, time: &Distribution, value: Quantity) -> Result<Distribution> {
        let shift: BigRational = time.shift();
        let time: &Distribution = time.without_shift();
        let changed: Result<Distribution> = match (self.parameter, &*time.shape) {
            (None, _) => return Distribution::deterministic(value.nonnegative(self.key)?),
            (Some("shift"), _) => return time.with_shift(value).map_err(|error| self.naming_the_time(error)),
            (Some("scv"), _) if let Some(changed) = time.with_scv(value.clone()) => changed,
            (Some(parameter @ ("rate" | "scale" | "shape")), Shape::Gamma { shape, .. }) => {
                value.positive(parameter).map_err(Error::from).and_then(|value| match parameter {
                    "rate" => time.with_mean(Rationals.div(&shape.exact, &value)),
                    "scale" => time.with_mean(Rationals.mul(&shape.exact, &value)),
                    _ => Ok(time.with_shape_of(&Distribution::gamma(value, 1)?)),
                })
            }
            _ => time.with_mean(value),
        };
        changed.and_then(|time| time.with_shift(shift)).map_err(|error| self.naming_the_time(error))
    }

    fn naming_the_time(&self, error: Error) -> Error {
        error.amend(|error| error.message.insert_str(0, &format!("{}: ", self.key)))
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
        self.set_path(&Path::parse_for(path, self)?, value.into())
    }

    /// Sets several paths that do not conflict, so that each holds.
    pub(crate) fn set_paths(&self, mut settings: Vec<(Path, Quantity)>) -> Result<Self> {
        settings.sort_by_key(|(path, _)| path.precedence());
        let mut model: Cow<Self> = Cow::Borrowed(self);
        for (path, value) in settings {
            model = Cow::Owned(model.set_path(&path, value)?);
        }
        Ok(model.into_owned())
    }

    pub(crate) fn set_path(&self, path: &Path, value: Quantity) -> Result<Self> {
        if path.key == "visits" {
            return self.with_listed_visits(&value);
        }
        let mut stations: Vec<CheckedStation> = self.stations.clone();
        let mut visits: Vec<CheckedVisit> = self.visits.clone();
        let mut history: History = self.history.clone();
        if path.key == "load" {
            let load: &Load = &self.load;
            if load.value.exact.is_zero() {
                return Err(Error::Request("cannot set load: the model has no work arriving to scale".to_owned()));
            }
            let factor: BigRational = Rationals.div(&value.nonnegative("load")?, &load.value.exact);
            for station in &mut stations {
                station.set_arrival_rate(Rationals.mul(&station.arrival_rate.exact, &factor))?;
            }
            history.has_rounded_rates |= !load.is_exact();
            history.has_set_load = true;
        } else if path.key == "glue" && path.parameter.is_none() && value.word() == Some("none") {
            let declining =
                stations.iter_mut().zip(1..).filter(|entry| path.station.is_none_or(|number| number == entry.1));
            declining.for_each(|entry| entry.0.glue = None);
            path.check_station(self)?;
        } else {
            history.made_constant.extend(path.makes_constant(self, &value).then(|| path.to_string()));
            history.notes.extend(path.kept_switchovers(self));
            for index in path.targets(self)? {
                let outcome: Result<()> = match path.visit {
                    Some(number) => path.set_after(&mut visits[number - 1], &stations, value.clone()),
                    None => path.set_at(&mut stations[index], value.clone()),
                };
                outcome.map_err(|error| error.at_station(self.label(index)))?;
            }
        }
        for station in stations.iter_mut().filter(|station| station.retrial_rate().is_none()) {
            station.drop = None;
        }
        Ok(Self { history, ..Self::from_parts(stations, visits)? })
    }
}
