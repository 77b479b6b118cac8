//! Changing one parameter of a model by its path.

use std::borrow::Cow;

use num_rational::BigRational;
use num_traits::Zero;

use super::keys::{Aspect, Effect, Fit, Formulas, Key, Part, StationEffect, changed_time};
use super::{CheckedStation, CheckedVisit, History, Load, Model, Path, Rates, TimeKey};
use crate::arithmetic::{Arithmetic, Field, Rationals};
use crate::error::{Error, Result, Warning};
use crate::model::times::Distribution;
use crate::number::quantity::Quantity;

impl Path {
    /// The indices of the stations that this path changes.
    pub(crate) fn targets(&self, model: &Model) -> Result<Vec<usize>> {
        let refuse = |reason: &str| Err(Error::Request(format!("cannot set {self}: {reason}")));
        self.check_station(model)?;
        if let Some(number) = self.visit {
            let Some(visit) = model.visits.get(number - 1) else {
                return refuse(&format!("the cycle ends with visit {}", model.visits.len()));
            };
            self.check_takes(model.switchover_after(number - 1), model, visit.station)?;
            return Ok(vec![visit.station]);
        }
        let mut targets: Vec<usize> = (0..model.station_count()).filter(|&index| self.names_station(index)).collect();
        let effect: &StationEffect = match &self.key.definition().effect {
            Effect::AtStations(effect) => effect,
            Effect::ScalesArrivals | Effect::ReplacesVisits => return Ok(targets),
        };
        let fit = |&index: &usize| (effect.fit)(&model.stations[index], self.part);
        let Some(best) = targets.iter().map(fit).max().filter(|&best| best > Fit::No) else {
            return refuse(effect.lack);
        };
        targets.retain(|index| fit(index) == best);
        for &index in &targets {
            if let Some(time) = self.time_at(&model.stations[index]) {
                self.check_takes(time, model, index)?;
            }
        }
        Ok(targets)
    }

    fn time_at<'a>(&self, station: &'a CheckedStation) -> Option<&'a Distribution> {
        station.time(self.time_key()?)
    }

    /// Refuses a `time` of the station at `index` that does not have this path's part.
    fn check_takes(&self, time: &Distribution, model: &Model, index: usize) -> Result<()> {
        if self.part.is_none_or(|part| part.belongs_to(time)) {
            return Ok(());
        }
        Err(Error::Request(format!(
            "cannot set {self}: at {} it is {}, and only its {} can be set",
            model.label(index),
            time.without_shift().family(),
            if Part::Scv.belongs_to(time) { "`mean`, `scv` and `shift`" } else { "`mean` and `shift`" }
        )))
    }

    fn check_station(&self, model: &Model) -> Result<()> {
        self.station.map_or(Ok(()), |number| model.station_number(&number.to_string()).map(drop))
    }

    /// Whether setting `value` would replace a random time of `model` by a constant other than 0.
    pub(crate) fn makes_constant(&self, model: &Model, value: &Quantity) -> bool {
        let is_random = |(index, station): (usize, &CheckedStation)| {
            self.names_station(index) && self.time_at(station).is_some_and(Distribution::is_random)
        };
        let was_random = || match self.visit {
            Some(number) => number <= model.visits.len() && model.switchover_after(number - 1).is_random(),
            None => model.stations.iter().enumerate().any(is_random),
        };
        self.part.is_none() && *value != 0.into() && was_random()
    }

    /// A warning if this path names switchovers that some visits of `model` replace.
    pub(crate) fn kept_switchovers(&self, model: &Model) -> Option<Warning> {
        let keeps_some: bool = self.key == Key::Switchover
            && self.visit.is_none()
            && model.own_switchovers().any(|(index, _)| self.names_station(index));
        keeps_some.then(|| Warning::KeptSwitchovers { path: self.to_string() })
    }

    fn aspect(&self) -> Aspect {
        self.part.map_or(Aspect::Size, Part::aspect)
    }

    /// Whether setting either path can undo the other.
    pub(crate) fn conflicts_with(&self, other: &Self) -> bool {
        let key = |path: &Self| if path.key == Key::Interarrival { Key::ArrivalRate } else { path.key };
        let subject = |path: &Self| (path.station, path.visit, key(path), path.aspect());
        let sets_rate = |path: &Self| key(path) == Key::ArrivalRate && path.aspect() != Aspect::Shape;
        subject(self) == subject(other)
            || self.key == Key::Load && sets_rate(other)
            || other.key == Key::Load && sets_rate(self)
    }

    /// Paths that do not conflict all hold if they are set in this order: shapes, sizes, shifts, the load
    /// last, and every station before a single one. A visit starts from its station's switchover, so it follows that.
    pub(crate) fn precedence(&self) -> impl Ord + use<> {
        (self.key == Key::Load, self.visit.is_some(), self.aspect(), self.station.is_some())
    }

    /// Whether it gives, or may give, a model that only a simulation can take.
    pub(crate) fn needs_simulation(&self) -> bool {
        match self.key.definition().formulas {
            Formulas::Kept => false,
            Formulas::KeptIfStretched => self.part.is_none_or(|part| part.aspect() != Aspect::Size),
            Formulas::Lost => true,
        }
    }

    /// Whether [`Path::set_rounded`] applies: the path changes no shape of `model`.
    pub(crate) fn keeps_shapes(&self, model: &Model) -> bool {
        let sets_rates: bool = match &self.key.definition().effect {
            Effect::AtStations(effect) => effect.set_rounded.is_some() && self.visit.is_none(),
            Effect::ScalesArrivals => true,
            Effect::ReplacesVisits => false,
        };
        // A shift stays as it is, so its share of the time would change.
        let stretches_whole = |key: TimeKey| {
            let mut times = model.stations.iter().filter_map(|station| station.time(key));
            self.part == Some(Part::Mean) && times.all(|time| time.shift().is_zero())
        };
        sets_rates && self.time_key().is_none_or(stretches_whole)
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
        match &self.key.definition().effect {
            Effect::AtStations(StationEffect { set_rounded: Some(set), .. }) => {
                targets.iter().for_each(|&index| set(&mut rates[index], value));
                roundings
            }
            Effect::ScalesArrivals => set_rounded_load(model, value, rates, roundings),
            Effect::AtStations(_) | Effect::ReplacesVisits => unreachable!("`{self}` does not keep the shapes"),
        }
    }

    /// Sets it to `value` in `stations` or `visits`, which are copies of those of `model`.
    fn apply(
        &self,
        effect: &StationEffect,
        model: &Model,
        value: &Quantity,
        stations: &mut [CheckedStation],
        visits: &mut [CheckedVisit],
    ) -> Result<()> {
        let mut set_at = |index: usize| match self.visit {
            Some(number) => {
                let visit: &mut CheckedVisit = &mut visits[number - 1];
                let time =
                    changed_time(TimeKey::Switchover, self.part, visit.switchover_among(stations), value.clone())?;
                visit.switchover = Some(Box::new(time));
                Ok(())
            }
            None => {
                (effect.set)(&mut stations[index], self.part, value.clone())?;
                stations[index].check_discipline()
            }
        };
        for index in self.targets(model)? {
            set_at(index).map_err(|error| error.at_station(model.label(index)))?;
        }
        Ok(())
    }
}

/// As [`Path::set_rounded`], for the `load`.
fn set_rounded_load(model: &Model, load: f64, rates: &mut [Rates<f64>], roundings: f64) -> f64 {
    let load_of = |(rates, station): (&Rates<f64>, &CheckedStation)| {
        rates.arrival_rate * rates.mean_service * station.mean_batch()
    };
    let factor: f64 = load / rates.iter().zip(&model.stations).map(load_of).sum::<f64>();
    rates.iter_mut().for_each(|rates| rates.arrival_rate *= factor);
    // λ times the load over a sum of N products λE[B]: three rates, N sums, the load, a quotient and a product.
    // A mean batch adds itself and a product.
    let of_batches: f64 = if model.itinerary.has_batches() { 2.0 } else { 0.0 };
    3.0 * roundings + rates.len() as f64 + 3.0 + of_batches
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
        let mut stations: Vec<CheckedStation> = self.stations.clone();
        let mut visits: Vec<CheckedVisit> = self.visits.clone();
        let mut history: History = self.history.clone();
        let removes_glue: bool = path.key == Key::Glue && path.part.is_none() && value.word() == Some("none");
        match &path.key.definition().effect {
            Effect::ReplacesVisits => return self.with_listed_visits(&value),
            Effect::ScalesArrivals => {
                scale_arrivals(&mut stations, &self.load, value)?;
                history.has_rounded_rates |= !self.load.is_exact();
                history.has_set_load = true;
            }
            Effect::AtStations(_) if removes_glue => {
                path.check_station(self)?;
                let named = stations.iter_mut().enumerate().filter(|&(index, _)| path.names_station(index));
                named.for_each(|(_, station)| station.glue = None);
            }
            Effect::AtStations(effect) => {
                let made_constant = || Warning::MadeConstant { path: path.to_string() };
                history.notes.extend(path.makes_constant(self, &value).then(made_constant));
                history.notes.extend(path.kept_switchovers(self));
                path.apply(effect, self, &value, &mut stations, &mut visits)?;
            }
        }
        for station in stations.iter_mut().filter(|station| station.retrial_rate().is_none()) {
            station.drop = None;
        }
        Ok(Self { history, ..Self::from_parts(stations, visits)? })
    }
}

/// Takes `stations` from their present `load` to the one that is `wanted`.
fn scale_arrivals(stations: &mut [CheckedStation], load: &Load, wanted: Quantity) -> Result<()> {
    if load.value.exact.is_zero() {
        return Err(Error::Request("cannot set load: the model has no work arriving to scale".to_owned()));
    }
    let factor: BigRational = Rationals.div(&wanted.nonnegative("load")?, &load.value.exact);
    for station in stations {
        station.set_arrival_rate(Rationals.mul(&station.arrival_rate.exact, &factor))?;
    }
    Ok(())
}
