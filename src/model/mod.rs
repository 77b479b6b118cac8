//! A polling system: its stations, and the order of the server's visits.

mod batch_size;
mod continuous;
mod discipline;
pub(crate) mod examples;
mod fluid;
mod itinerary;
mod keys;
pub(crate) mod keyword;
mod limited;
mod load;
mod path;
mod reader;
mod restrictions;
mod setting;
mod solvable;
mod station;
mod suggestion;
pub(crate) mod times;
mod view;
mod visit;
mod warnings;
mod writer;

use std::sync::Arc;

pub use batch_size::BatchSize;
pub(crate) use batch_size::SizeLaw;
pub(crate) use continuous::ContinuousParameter;
pub use discipline::Discipline;
pub use itinerary::Asymptote;
pub(crate) use itinerary::{Features, Itinerary, Size};
pub(crate) use keys::Key;
use load::Load;
use num_rational::BigRational;
use num_traits::One;
pub use path::Path;
pub use reader::ModelLines;
pub(crate) use restrictions::{Restriction, Restrictions};
pub use station::Station;
pub(crate) use station::{CheckedStation, Dropping, Glue, Rates, TimeKey};
pub use view::{StationView, VisitView};
pub(crate) use visit::CheckedVisit;
pub use visit::Visit;

use crate::arithmetic::{Field, Irrational, Rationals, Scalar};
use crate::error::{Error, Remedy, Result, StationLabel, some_of};
use crate::limits::MAX_STATIONS;
use crate::number::quantity::quote;
use crate::{Distribution, Warning};

/// A polling system. Build one, or read one with [`Model::parse`].
///
/// ```
/// use gluepoll::{Distribution, Model, Station};
///
/// let port = Station::new(0.2, Distribution::exponential(1)?, Distribution::deterministic(0.5)?)
///     .glue(Distribution::erlang(2, 1)?, 3);
/// let model = Model::builder().station(port.clone().name("port A")).station(port).build()?;
/// assert_eq!(model.load(), 0.4);
/// # Ok::<(), gluepoll::Error>(())
/// ```
///
/// An unstable model can be built, so that [`Model::set`] can still bring its load down. Every
/// analysis refuses it.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) stations: Vec<CheckedStation>,
    /// One cycle of the server, and the same without its times.
    pub(crate) visits: Vec<CheckedVisit>,
    pub(crate) itinerary: Arc<Itinerary>,
    /// The stations' rates and means, rounded.
    pub(crate) rates: Vec<Rates<f64>>,
    /// Whether every number is well inside the range of `f64`.
    pub(crate) fits_double: bool,
    history: History,
    load: Load,
    /// See [`Load::kept`]. Without drops it is the load.
    kept_load: Load,
    stability: Result<()>,
}

/// What its file and its settings tell of a model, beyond what its stations show.
#[derive(Clone, Debug, Default)]
struct History {
    notes: Vec<Warning>,
    has_set_load: bool,
    /// Whether `load` was set on irrational service times, so that the arrival rates are rounded.
    has_rounded_rates: bool,
}

/// Models are equal when their stations and visits are, however they were made. Spaces around a name, which a
/// file drops, do not count.
impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        let trimmed = |station: &CheckedStation| CheckedStation {
            name: station.name.as_deref().map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned),
            ..station.clone()
        };
        self.visits == other.visits && self.stations.iter().map(trimmed).eq(other.stations.iter().map(trimmed))
    }
}

/// Collects the stations of a [`Model`].
#[derive(Clone, Debug, Default)]
pub struct ModelBuilder {
    stations: Vec<Station>,
}

impl ModelBuilder {
    /// Adds the next station. The server visits them in this order, unless [`Model::with_visits`] gives another.
    #[must_use]
    pub fn station(self, station: Station) -> Self {
        self.stations([station])
    }

    /// Adds several stations, in order.
    #[must_use]
    pub fn stations(mut self, stations: impl IntoIterator<Item = Station>) -> Self {
        self.stations.extend(stations);
        self
    }

    /// Checks every station's numbers.
    pub fn build(self) -> Result<Model> {
        let checked = self.stations.into_iter().enumerate().map(|(index, station)| {
            let label = StationLabel { number: index + 1, name: station.name.clone() };
            station.check().map_err(|error| error.at_station(label))
        });
        Model::from_checked(checked.collect::<Result<_>>()?)
    }
}

impl Model {
    /// An empty builder.
    pub fn builder() -> ModelBuilder {
        ModelBuilder::default()
    }

    /// The plain cycle of `stations`.
    pub(crate) fn from_checked(stations: Vec<CheckedStation>) -> Result<Self> {
        let visits: Vec<CheckedVisit> = CheckedVisit::plain(stations.len());
        Self::from_parts(stations, visits)
    }

    /// As many other `stations`, with the visits of this model.
    pub(crate) fn with_stations(&self, stations: Vec<CheckedStation>) -> Result<Self> {
        Self::from_parts(stations, self.visits.clone())
    }

    fn from_parts(mut stations: Vec<CheckedStation>, visits: Vec<CheckedVisit>) -> Result<Self> {
        if stations.is_empty() {
            return Err(Error::model("the model has no station; add a [[station]] table"));
        }
        if stations.len() > MAX_STATIONS {
            return Err(Error::Limit(format!(
                "the model has {} stations, and the limit is {MAX_STATIONS}",
                stations.len()
            )));
        }
        // Neighbours with one glue shape share it, so that the solver sees their weights are equal.
        for index in 1..stations.len() {
            if let [CheckedStation { glue: Some(previous), .. }, CheckedStation { glue: Some(glue), .. }] =
                &mut stations[index - 1..=index]
                && previous.length.shape == glue.length.shape
            {
                glue.length.shape = previous.length.shape.clone();
            }
        }
        let has_drops: bool = stations.iter().any(|station| station.drop.is_some());
        let load = Load::offered(&stations);
        let kept_load: Load =
            if stations.iter().any(CheckedStation::can_lose) { Load::kept(&stations) } else { load.clone() };
        let own_switchovers = || visits.iter().filter_map(|visit| visit.switchover.as_deref());
        let takes_no_time = |visit: &CheckedVisit| {
            stations[visit.station].glue.is_none() && visit.switchover_among(&stations).is_zero()
        };
        let features = Features {
            has_own_switchovers: own_switchovers().next().is_some(),
            has_no_idle_time: visits.iter().all(takes_no_time),
            has_drops,
            asymptote: None,
            has_batches: stations.iter().any(|station| station.batch.is_some()),
        };
        let itinerary = Itinerary::new(stations.len(), visits.iter().map(|visit| visit.station).collect(), features);
        Ok(Self {
            itinerary: Arc::new(itinerary),
            rates: stations.iter().map(CheckedStation::rounded_rates).collect(),
            fits_double: stations.iter().all(|station| station.beyond_double().is_none())
                && own_switchovers().all(Distribution::fits_double),
            history: History::default(),
            stability: load.check_stable(&kept_load, &stations),
            load,
            kept_load,
            stations,
            visits,
        })
    }

    /// The number of stations.
    pub fn station_count(&self) -> usize {
        self.stations.len()
    }

    /// The name of each station; one without a name is called by its number.
    pub fn station_names(&self) -> Vec<String> {
        self.stations
            .iter()
            .zip(1..)
            .map(|(station, number): (_, usize)| station.name.clone().unwrap_or_else(|| number.to_string()))
            .collect()
    }

    /// The number, from 1, of the station that `text` numbers or names. A number wins where a name looks
    /// like one, and letter case matters only where it tells names apart.
    ///
    /// ```
    /// let model = gluepoll::example("switch")?;
    /// assert_eq!([model.station_number("port B")?, model.station_number("3")?], [2, 3]);
    /// # Ok::<(), gluepoll::Error>(())
    /// ```
    pub fn station_number(&self, text: &str) -> Result<usize> {
        let (text, count) = (text.trim(), self.station_count());
        if let Some(number) = text.parse().ok().filter(|number| (1..=count).contains(number)) {
            return Ok(number);
        }
        let called = |is_same: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (1..=count).filter(|number| self.stations[number - 1].name.as_deref().is_some_and(is_same)).collect()
        };
        let exact: Vec<usize> = called(&|name| name == text);
        let found: Vec<usize> =
            if exact.is_empty() { called(&|name| name.to_lowercase() == text.to_lowercase()) } else { exact };
        match found[..] {
            [number] => Ok(number),
            [first, second, ..] => Err(Error::Request(format!(
                "stations {first} and {second} are both called {}; give a number",
                quote(text)
            ))),
            [] => {
                let named: Vec<StationLabel> =
                    called(&|_| true).into_iter().map(|number| self.label(number - 1)).collect();
                let names: String = if named.is_empty() {
                    String::new()
                } else {
                    format!(", and those with names are {}", some_of(&named))
                };
                Err(Error::Request(format!(
                    "there is no station {}: the stations are numbered 1 to {count}{names}",
                    quote(text)
                )))
            }
        }
    }

    /// The load ρ that is offered: over all stations, the customers per unit of time times their mean service time. It is
    /// rounded to an `f64`.
    pub fn load(&self) -> f64 {
        self.load.value.rounded
    }

    /// 1 − ρ. With drops ρ counts only those who would stick, and this may be as rough as an `f64`.
    pub(crate) fn slack(&self) -> BigRational {
        Rationals.sub(&BigRational::one(), &self.kept_load.value.exact)
    }

    /// Whether a run of long glues can let the customers multiply, so that moments of a high order may be infinite.
    pub(crate) fn may_run_away(&self) -> bool {
        let is_free = |own: &&CheckedStation| own.restrictions.capacity.is_none() && !own.restrictions.cuts_visits();
        self.itinerary.has_drops()
            && !self.load.is_below_one()
            && self.stations.iter().any(CheckedStation::retries_in_random_glue)
            && !Load::offered(self.stations.iter().filter(is_free)).is_below_one()
    }

    /// Whether any customer can be lost.
    pub fn can_lose(&self) -> bool {
        self.stations.iter().any(CheckedStation::can_lose)
    }

    /// Every time that a cycle takes, with its station's index and its key.
    pub(crate) fn times(&self) -> impl Iterator<Item = (usize, TimeKey, &Distribution)> {
        self.drawn_times().filter(|&(_, key, _)| key != TimeKey::Interarrival)
    }

    /// The same with the times between arrivals, where those are not exponential.
    pub(crate) fn drawn_times(&self) -> impl Iterator<Item = (usize, TimeKey, &Distribution)> {
        let is_replaced =
            |index: usize| self.itinerary.visits_of(index).iter().all(|&visit| self.visits[visit].switchover.is_some());
        let of_stations =
            self.station_times().filter(move |&(index, key, _)| key != TimeKey::Switchover || !is_replaced(index));
        of_stations.chain(self.own_switchovers().map(|(index, time)| (index, TimeKey::Switchover, time)))
    }

    /// The glue, if there is one, and the switchover of each visit.
    pub(crate) fn idle_times(&self) -> impl Iterator<Item = &Distribution> {
        self.visits.iter().flat_map(|visit| {
            let glue = self.stations[visit.station].glue.iter().map(|glue| &glue.length);
            glue.chain([visit.switchover_among(&self.stations)])
        })
    }

    /// The switchovers that visits have of their own, each with its station's index.
    fn own_switchovers(&self) -> impl Iterator<Item = (usize, &Distribution)> {
        self.visits.iter().filter_map(|visit| Some((visit.station, visit.switchover.as_deref()?)))
    }

    /// The times that the stations have.
    fn station_times(&self) -> impl Iterator<Item = (usize, TimeKey, &Distribution)> {
        self.stations
            .iter()
            .enumerate()
            .flat_map(|(index, station)| station.times().map(move |(key, time)| (index, key, time)))
    }

    pub(crate) fn label(&self, index: usize) -> StationLabel {
        StationLabel { number: index + 1, name: self.stations[index].name.clone() }
    }

    /// Refuses a model with a number outside the range in which `user` can trust `f64`.
    pub(crate) fn check_fits_double(&self, user: &str) -> Result<()> {
        let of_stations =
            self.stations.iter().enumerate().filter_map(|(index, station)| Some((index, station.beyond_double()?)));
        let of_visits = self.own_switchovers().filter(|(_, time)| !time.fits_double());
        of_stations.chain(of_visits.map(|(index, _)| (index, "switchover"))).next().map_or(Ok(()), |(index, key)| {
            Err(Error::Limit(format!(
                "{}: `{key}` has a number outside 1e-69 to 1e69, the limit for {user}",
                self.label(index)
            )))
        })
    }

    /// Refuses a model that is known to have no steady state.
    pub(crate) fn check_stable(&self) -> Result<()> {
        let mut verdict: Result<()> = self.check_limits().and_then(|()| self.stability.clone());
        if let Err(Error::Unstable { is_enough, .. }) = &mut verdict {
            *is_enough = self.has_known_stability();
        }
        verdict
    }

    /// The same, and one that only a simulation can take.
    pub(crate) fn check_analytic(&self) -> Result<()> {
        self.check_has_formulas(Remedy::Simulate)?;
        self.stability.clone()
    }

    /// The stations' rates and means in another arithmetic.
    pub(crate) fn rates_in<A: Scalar>(&self, ar: &A) -> Result<Vec<Rates<A::Value>>, Irrational> {
        self.stations.iter().map(|station| station.rates_in(ar)).collect()
    }
}
