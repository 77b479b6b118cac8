//! One station: as a user describes it, and once its numbers are checked.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use strum::VariantArray;

use super::{BatchSize, Discipline, Restriction, Restrictions};
use crate::arithmetic::{DOUBLE, Field, Irrational, Long, LongFloats, Parameter, Rationals, Scalar};
use crate::error::{Error, Result};
use crate::limits::{INTEGRATED_RETRIALS, MAX_EXACT_ERLANG_SHAPE, MAX_INTEGRATED_SPREAD};
use crate::model::times::{Chances, Distribution, Shape};
use crate::number::quantity::{Quantity, show};

/// The precision of an arrival rate that comes from an irrational time between arrivals.
const RATE_BITS: usize = 128;

/// Which of a station's times one is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray)]
pub(crate) enum TimeKey {
    Service,
    Switchover,
    Glue,
    Interarrival,
}

impl TimeKey {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Service => "service",
            Self::Switchover => "switchover",
            Self::Glue => "glue",
            Self::Interarrival => "interarrival",
        }
    }
}

/// A station for [`Model::builder`](crate::Model::builder). Without [`Station::glue`] it is an
/// ordinary gated station.
#[derive(Clone, Debug)]
#[must_use]
pub struct Station {
    pub(super) name: Option<String>,
    arrival_rate: Quantity,
    service: Distribution,
    switchover: Distribution,
    glue: Option<(Distribution, Quantity)>,
    weight: Quantity,
    discipline: Discipline,
    drop_probability: Quantity,
    batch: Option<BatchSize>,
    interarrival: Option<Distribution>,
    restrictions: Vec<(Restriction, Quantity)>,
}

impl Station {
    /// A station with Poisson arrivals at `arrival_rate` (λ), a `service` time (B), and a
    /// `switchover` time (S) from here to the next station.
    pub fn new(arrival_rate: impl Into<Quantity>, service: Distribution, switchover: Distribution) -> Self {
        Self {
            name: None,
            arrival_rate: arrival_rate.into(),
            service,
            switchover,
            glue: None,
            weight: 1.into(),
            discipline: Discipline::Gated,
            drop_probability: 0.into(),
            batch: None,
            interarrival: None,
            restrictions: Vec::new(),
        }
    }

    /// The same with any independent times between the arrivals. Unless they are exponential, it can only be simulated.
    pub fn with_interarrival(interarrival: Distribution, service: Distribution, switchover: Distribution) -> Self {
        Self { interarrival: Some(interarrival), ..Self::new(0, service, switchover) }
    }

    /// Adds a glue period (G) before each visit, and the rate (ν) at which each orbiting customer
    /// retries. With an infinite rate everybody sticks, and the glue is a set-up time.
    pub fn glue(self, length: Distribution, retrial_rate: impl Into<Quantity>) -> Self {
        Self { glue: Some((length, retrial_rate.into())), ..self }
    }

    /// Sets whom its visits serve. It is gated by default.
    pub fn discipline(self, discipline: Discipline) -> Self {
        Self { discipline, ..self }
    }

    /// Sets the chance (q) that a customer who is still in orbit when the glue ends is lost. It needs retrials.
    pub fn drop_probability(self, chance: impl Into<Quantity>) -> Self {
        Self { drop_probability: chance.into(), ..self }
    }

    /// Lets the customers come in batches. The arrival rate then counts batches.
    pub fn batch_size(self, size: BatchSize) -> Self {
        Self { batch: size.if_several(), ..self }
    }

    /// Lets a visit serve at most this many customers. Those left keep their places, and do not retry. Like the next two, it can
    /// only be simulated, and an infinite value is no restriction.
    pub fn limit(self, customers: impl Into<Quantity>) -> Self {
        self.restricted(Restriction::Limit, customers.into())
    }

    /// Lets no service start this long after the visit's start, or later.
    pub fn time_limit(self, time: impl Into<Quantity>) -> Self {
        self.restricted(Restriction::TimeLimit, time.into())
    }

    /// Loses an arrival that would take the station's total above this many customers. A batch is lost whole.
    pub fn capacity(self, customers: impl Into<Quantity>) -> Self {
        self.restricted(Restriction::Capacity, customers.into())
    }

    pub(crate) fn restricted(mut self, key: Restriction, value: Quantity) -> Self {
        self.restrictions.push((key, value));
        self
    }

    /// Names the station in reports and errors.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Sets the cost (c) per unit of mean wait, which [`optimize`](crate::optimize()) uses. It is 1 by default.
    pub fn weight(self, weight: impl Into<Quantity>) -> Self {
        Self { weight: weight.into(), ..self }
    }

    pub(crate) fn check(self) -> Result<CheckedStation> {
        let mut station = CheckedStation {
            name: self.name,
            arrival_rate: Parameter::new(self.arrival_rate.nonnegative("arrival_rate")?),
            service: self.service,
            switchover: self.switchover,
            glue: self.glue.map(|(length, rate)| Glue::new(length, Glue::check_rate(rate)?)).transpose()?,
            weight: Parameter::new(self.weight.nonnegative("weight")?),
            discipline: self.discipline,
            drop: Dropping::new(self.drop_probability)?,
            batch: self.batch,
            interarrival: None,
            restrictions: Restrictions::default(),
        };
        if let Some(time) = self.interarrival {
            station.set_interarrival(time)?;
        }
        for (key, value) in self.restrictions {
            station.restrictions.set(key, value)?;
        }
        if station.drop.is_some() && station.retrial_rate().is_none() {
            let complaint = "needs retrials, since only those who miss a glue period are dropped; give the station a \
                `glue` and a finite `retrial_rate`";
            return Err(Error::value("drop_probability", complaint));
        }
        station.check_discipline().map(|()| station)
    }
}

/// A positive chance to be dropped. Its complement is rounded on its own, so that it keeps its digits near 1.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Dropping {
    /// q.
    pub chance: Parameter,
    /// κ = 1 − q.
    pub keeps: Parameter,
}

impl Dropping {
    /// `None` for a chance of 0.
    pub fn new(chance: Quantity) -> Result<Option<Self>> {
        let chance: BigRational = chance.finite("drop_probability")?;
        let keeps: BigRational = Rationals.sub(&BigRational::one(), &chance);
        if chance.is_negative() || keeps.is_negative() {
            return Err(Error::value("drop_probability", format!("must be from 0 to 1, but is {}", show(&chance))));
        }
        Ok((!chance.is_zero()).then(|| Self { chance: Parameter::new(chance), keeps: Parameter::new(keeps) }))
    }
}

/// A glue period of positive mean.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Glue {
    pub length: Distribution,
    /// Positive; `None` is infinite.
    pub retrial_rate: Option<Parameter>,
}

impl Glue {
    pub fn new(length: Distribution, retrial_rate: Option<Parameter>) -> Result<Self> {
        if length.is_zero() {
            let complaint = "is 0, so no customer would ever stick; for an ordinary gated station write `glue = \"none\"`, \
                with no `retrial_rate` beside it";
            return Err(Error::value("glue", complaint));
        }
        Ok(Self { length, retrial_rate })
    }

    pub fn check_rate(rate: Quantity) -> Result<Option<Parameter>> {
        if rate.is_infinite() { Ok(None) } else { Ok(Some(Parameter::new(rate.positive("retrial_rate")?))) }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CheckedStation {
    pub name: Option<String>,
    pub arrival_rate: Parameter,
    pub service: Distribution,
    pub switchover: Distribution,
    pub glue: Option<Glue>,
    pub weight: Parameter,
    pub discipline: Discipline,
    /// Only with retrials.
    pub drop: Option<Dropping>,
    /// `None` where customers come one by one.
    pub batch: Option<BatchSize>,
    /// `None` for Poisson arrivals. Its mean is 1 over the arrival rate.
    pub interarrival: Option<Distribution>,
    pub restrictions: Restrictions,
}

/// The numbers of a station that can change while its distributions keep their shapes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rates<V> {
    pub arrival_rate: V,
    /// `None` where everybody sticks.
    pub retrial_rate: Option<V>,
    pub mean_service: V,
    pub mean_switchover: V,
    /// 0 at an ordinary gated station.
    pub mean_glue: V,
    pub weight: V,
}

impl CheckedStation {
    pub fn retrial_rate(&self) -> Option<&Parameter> {
        self.glue.as_ref()?.retrial_rate.as_ref()
    }

    pub fn has_random_glue(&self) -> bool {
        self.glue.as_ref().is_some_and(|glue| glue.length.is_random())
    }

    /// Whether the chance to stick differs from one cycle to the next, so that its series is no product.
    pub fn retries_in_random_glue(&self) -> bool {
        self.retrial_rate().is_some() && self.has_random_glue()
    }

    pub(super) fn set_interarrival(&mut self, time: Distribution) -> Result<()> {
        if time.is_zero() {
            return Err(Error::value("interarrival", "must have a positive mean"));
        }
        let mean = time.exact_mean().cloned().unwrap_or_else(|| LongFloats::to_rational(&time.long_mean(RATE_BITS)));
        self.arrival_rate = Parameter::new(mean.recip());
        // An irrational rate would make an exact run wrong in silence.
        let is_poisson: bool = time.shape.is_exponential() && time.exact_mean().is_some();
        self.interarrival = (!is_poisson).then_some(time);
        Ok(())
    }

    /// The times between arrivals keep their shape.
    pub(super) fn set_arrival_rate(&mut self, rate: BigRational) -> Result<()> {
        match self.interarrival.take() {
            Some(time) if !rate.is_zero() => self.set_interarrival(time.with_mean(rate.recip())?),
            _ => {
                self.arrival_rate = Parameter::new(rate);
                Ok(())
            }
        }
    }

    /// The time between its arrivals, also if they are Poisson; `None` without any.
    pub(super) fn time_between_arrivals(&self) -> Option<Distribution> {
        let rate: &BigRational = &self.arrival_rate.exact;
        if rate.is_zero() {
            return None;
        }
        self.interarrival.clone().or_else(|| Distribution::exponential(rate.recip()).ok())
    }

    pub fn can_lose(&self) -> bool {
        self.drop.is_some() || self.restrictions.capacity.is_some()
    }

    /// The chance 1 − δ that a customer in orbit sticks in the end, from the `chances` of a glue at a retrial rate.
    pub(super) fn kept_share_in<A: Scalar>(
        &self,
        ar: &A,
        chances: impl Fn(&Distribution, &A::Value) -> Result<Chances<A::Value>, Irrational>,
    ) -> Result<A::Value, Irrational> {
        let (Some(drop), Some(glue), Some(rate)) = (&self.drop, &self.glue, self.retrial_rate()) else {
            return Ok(ar.one());
        };
        let (sticks, _) = chances(&glue.length, &ar.parameter(rate))?.fates(ar, &ar.parameter(&drop.chance));
        Ok(sticks)
    }

    /// The same to some nine digits.
    pub fn kept_share(&self) -> f64 {
        self.kept_share_in(&DOUBLE, |glue, rate| glue.rough_chances(*rate).ok_or(Irrational)).unwrap_or(1.0)
    }

    /// Whether its glue has so few phases that those chances are quick to find as fractions.
    pub(super) fn has_few_phases(&self) -> bool {
        self.retrial_shape().is_none_or(|shape| shape.phases() <= MAX_EXACT_ERLANG_SHAPE)
    }

    /// The customers of an arrival, on average.
    pub fn mean_batch(&self) -> f64 {
        self.batch.as_ref().map_or(1.0, BatchSize::mean)
    }

    /// λE[X], the customers who arrive per unit of time.
    pub fn customer_rate_in<A: Scalar>(&self, ar: &A) -> A::Value {
        self.customers_of(ar, ar.parameter(&self.arrival_rate))
    }

    /// The customers in so many `arrivals`, on average.
    #[inline]
    pub fn customers_of<A: Scalar>(&self, ar: &A, arrivals: A::Value) -> A::Value {
        match &self.batch {
            Some(batch) => ar.mul(&arrivals, &ar.parameter(&batch.mean)),
            None => arrivals,
        }
    }

    /// Whether nobody stays in orbit past a glue period.
    pub fn clears_orbit(&self) -> bool {
        self.retrial_rate().is_none() || self.drop.as_ref().is_some_and(|drop| drop.keeps.exact.is_zero())
    }

    /// Whether its load is positive.
    pub fn has_work(&self) -> bool {
        !self.arrival_rate.exact.is_zero() && !self.service.is_zero()
    }

    pub(super) fn check_discipline(&self) -> Result<()> {
        match self.discipline.refusal_of_retrials() {
            Some(complaint) if self.retrial_rate().is_some() => Err(Error::value("discipline", complaint)),
            Some(_) | None => Ok(()),
        }
    }

    /// νE[G], the retrials of one customer in a glue period, if the rate is finite.
    pub fn retrials_per_glue(&self) -> Option<Long> {
        Some(LongFloats::new(64).parameter(self.retrial_rate()?) * self.glue.as_ref()?.length.long_mean(64))
    }

    /// The same in `f64`.
    pub fn rough_retrials_per_glue(&self) -> Option<f64> {
        Some(self.retrial_rate()?.rounded * self.glue.as_ref()?.length.mean())
    }

    /// Whether its chances to stick need an integral that is beyond the limits.
    pub fn has_extreme_integral(&self) -> bool {
        let Some((rate, glue)) = self.retrial_rate().zip(self.glue.as_ref()) else { return false };
        let is_within_limits = |glue: &Distribution| {
            glue.shape.fits_double()
                && glue.shape.log_spread() <= MAX_INTEGRATED_SPREAD
                && INTEGRATED_RETRIALS.contains(&(rate.rounded * glue.without_shift().mean()))
        };
        glue.length.shape.is_integrated() && !is_within_limits(&glue.length)
    }

    /// The shape of the glue, if customers can miss it.
    pub fn retrial_shape(&self) -> Option<&Shape> {
        self.glue.as_ref().filter(|glue| glue.retrial_rate.is_some()).map(|glue| &*glue.length.shape)
    }

    #[inline]
    pub fn time(&self, key: TimeKey) -> Option<&Distribution> {
        match key {
            TimeKey::Service => Some(&self.service),
            TimeKey::Switchover => Some(&self.switchover),
            TimeKey::Glue => self.glue.as_ref().map(|glue| &glue.length),
            TimeKey::Interarrival => self.interarrival.as_ref(),
        }
    }

    /// Each time that it has, with its key.
    pub fn times(&self) -> impl Iterator<Item = (TimeKey, &Distribution)> {
        TimeKey::VARIANTS.iter().filter_map(|&key| Some((key, self.time(key)?)))
    }

    /// The key of the first number that is not well inside the range of `f64`.
    pub(super) fn beyond_double(&self) -> Option<&'static str> {
        let numbers = [
            ("arrival_rate", Some(&self.arrival_rate)),
            ("retrial_rate", self.retrial_rate()),
            ("weight", Some(&self.weight)),
            ("time_limit", self.restrictions.time_limit.as_ref()),
            ("drop_probability", self.drop.as_ref().map(|drop| &drop.chance)),
            ("drop_probability", self.drop.as_ref().map(|drop| &drop.keeps)),
        ];
        let numbers = numbers.into_iter().map(|(key, number)| (key, number.is_none_or(Parameter::fits_double)));
        numbers
            .chain(self.times().map(|(key, time)| (key.name(), time.fits_double())))
            .chain(self.batch.iter().map(|batch| ("batch_size", batch.fits_double())))
            .find(|field| !field.1)
            .map(|field| field.0)
    }

    pub(super) fn rounded_rates(&self) -> Rates<f64> {
        Rates {
            arrival_rate: self.arrival_rate.rounded,
            retrial_rate: self.retrial_rate().map(|rate| rate.rounded),
            mean_service: self.service.mean(),
            mean_switchover: self.switchover.mean(),
            mean_glue: self.glue.as_ref().map_or(0.0, |glue| glue.length.mean()),
            weight: self.weight.rounded,
        }
    }

    pub(super) fn rates_in<A: Scalar>(&self, ar: &A) -> Result<Rates<A::Value>, Irrational> {
        Ok(Rates {
            arrival_rate: ar.parameter(&self.arrival_rate),
            retrial_rate: self.retrial_rate().map(|rate| ar.parameter(rate)),
            mean_service: self.service.mean_in(ar)?,
            mean_switchover: self.switchover.mean_in(ar)?,
            mean_glue: self.glue.as_ref().map_or(Ok(ar.zero()), |glue| glue.length.mean_in(ar))?,
            weight: ar.parameter(&self.weight),
        })
    }
}
