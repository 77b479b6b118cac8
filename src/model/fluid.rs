//! The model whose ordinary solution is a limit of another's. Its customers are a fluid, so only their rate and work count.

use std::sync::Arc;

use num_rational::BigRational;
use num_traits::{One, Zero};

use super::load::{IRRATIONAL_BITS, Load};
use super::times::{Distribution, Shape};
use super::{Asymptote, CheckedStation, CheckedVisit, Discipline, Model};
use crate::arithmetic::{Arithmetic, Field, Irrational, LongFloats, Parameter, Rationals, Scalar};
use crate::error::{Error, Result};
use crate::{Number, Precision};

impl Model {
    /// Refuses a model that has no such limit of its moments of `order`, or none in `precision`.
    pub(crate) fn check_has_limit(&self, asymptote: Asymptote, order: usize, precision: Precision) -> Result<()> {
        // Moments that are merely not listed have no part in a limit.
        if let infinite @ Err(Error::MissingMoment { infinite: true, .. }) = self.check_moments(order, Precision::Float)
        {
            return infinite;
        }
        self.check_moments(usize::from(asymptote == Asymptote::HeavyTraffic), precision)?;
        if asymptote == Asymptote::HeavyTraffic && self.itinerary.has_drops() {
            return Err(Error::Request(format!(
                "the {asymptote} limit takes no `drop_probability`: a model that drops work is stable at load 1, so its \
                 counts and waits do not grow as 1 / (1 − ρ)"
            )));
        }
        let has_glue: bool = self.stations.iter().any(|station| station.glue.is_some());
        let obstacle: &str = match asymptote {
            Asymptote::LongGlue if !has_glue => "no station has a glue period to stretch",
            Asymptote::HeavyTraffic if self.load.value.exact.is_zero() => "no work arrives, so no scaling gives load 1",
            Asymptote::HeavyTraffic if self.is_one_busy_period() && self.station_count() > 1 => {
                "one exhaustive station has all the work, so the others' waits grow faster than 1 / (1 − ρ)"
            }
            Asymptote::LongGlue | Asymptote::HeavyTraffic => return Ok(()),
        };
        Err(Error::Request(format!("there is no {asymptote} limit: {obstacle}")))
    }

    /// Whether one exhaustive station has all the work. In heavy traffic the server then hardly ever leaves it.
    pub(crate) fn is_one_busy_period(&self) -> bool {
        let mut working = self.stations.iter().filter(|station| station.has_work());
        working.next().is_some_and(|station| station.discipline.serves_arrivals()) && working.next().is_none()
    }

    /// For a model that has passed [`Model::check_has_limit`]. Only `has_waits` keeps retrials that every customer wins.
    pub(crate) fn fluid(&self, asymptote: Asymptote, has_waits: bool) -> Result<Self> {
        let mut fluid: Self = match asymptote {
            Asymptote::LongGlue => self.with_long_glue(has_waits)?,
            Asymptote::HeavyTraffic => self.set("load", 1)?.at_full_load()?,
        };
        Arc::make_mut(&mut fluid.itinerary).set_asymptote(asymptote);
        Ok(fluid)
    }

    fn with_long_glue(&self, has_waits: bool) -> Result<Self> {
        let mut stations: Vec<CheckedStation> = self.stations.clone();
        let mut kept_load = BigRational::zero();
        for (index, station) in stations.iter_mut().enumerate() {
            pour(station, &Distribution::deterministic(1)?);
            station.switchover = Distribution::deterministic(0)?;
            let mut load: BigRational = Load::offered([&*station]).value.exact;
            if let Some(shape) = station.retrial_shape() {
                if matches!(shape, Shape::Moments(_)) {
                    self.check_glue(index, shape, Precision::Float)?;
                }
                // Only a glue of length 0 is still missed.
                let missed: BigRational = shape.chance_of_zero();
                if missed.is_zero() {
                    station.drop = None;
                }
                if let Some(drop) = &station.drop {
                    let stays: BigRational = Rationals.mul(&missed, &drop.keeps.exact);
                    let [sticks, leaves] = [&missed, &stays].map(|chance| Rationals.sub(&BigRational::one(), chance));
                    load = Rationals.mul(&load, &Rationals.div(&sticks, &leaves));
                }
                if let Some(glue) = &mut station.glue
                    && missed.is_zero()
                    && !has_waits
                {
                    glue.retrial_rate = None;
                }
            }
            kept_load = Rationals.add(&kept_load, &load);
        }
        if kept_load >= BigRational::one() {
            let stable_below: BigRational = Rationals.div(&self.load.value.exact, &kept_load);
            return Err(Error::Unstable {
                load: Box::new(self.load.as_number()),
                stable_below: Box::new(Number::Exact(Box::new(stable_below))),
                cause: if self.itinerary.has_drops() { "glue so long".to_owned() } else { String::new() },
                is_enough: true,
            });
        }
        let visits = self.visits.iter().map(|visit| CheckedVisit { station: visit.station, switchover: None });
        let mut fluid = Self::from_parts(stations, visits.collect())?;
        fluid.history.has_rounded_rates = self.history.has_rounded_rates;
        Ok(fluid)
    }

    /// Of the times it keeps the means, the glues in which customers retry, and the second moment of the work that arrives.
    fn at_full_load(&self) -> Result<Self> {
        let constant = Distribution::deterministic(1)?;
        let mut stations: Vec<CheckedStation> = self.stations.clone();
        let mut visits: Vec<CheckedVisit> = self.visits.clone();
        let mut is_rounded: bool = self.history.has_rounded_rates;
        for station in &mut stations {
            let scv: BigRational = scv_of_work(&Rationals, station).or_else(|Irrational| {
                is_rounded = true;
                let long = scv_of_work(&LongFloats::new(IRRATIONAL_BITS), station);
                long.map(|scv| LongFloats::to_rational(&scv))
                    .map_err(|Irrational| Error::Computation("a service has no second moment".to_owned()))
            })?;
            pour(station, &Distribution::gamma_with_scv(1, scv)?);
            station.switchover = station.switchover.with_shape_of(&constant);
            for set_up in station.glue.iter_mut().filter(|glue| glue.retrial_rate.is_none()) {
                set_up.length = set_up.length.with_shape_of(&constant);
            }
        }
        for time in visits.iter_mut().filter_map(|visit| visit.switchover.as_deref_mut()) {
            *time = time.with_shape_of(&constant);
        }
        if self.is_one_busy_period() {
            // That is M/G/1, whose counts and waits are those of gated service too.
            let (switchover, discipline) = (Distribution::deterministic(0)?, Discipline::Gated);
            stations[0] = CheckedStation { switchover, discipline, glue: None, ..stations[0].clone() };
            visits = CheckedVisit::plain(1);
        }
        let mut fluid = Self { stability: Ok(()), kept_load: Load::offered([]), ..Self::from_parts(stations, visits)? };
        fluid.history.has_rounded_rates = is_rounded;
        Ok(fluid)
    }
}

/// Lets the customers of `station` come one by one, with a service of this `shape`.
fn pour(station: &mut CheckedStation, shape: &Distribution) {
    station.arrival_rate = Parameter::new(station.customer_rate_in(&Rationals));
    station.batch = None;
    if !station.service.is_zero() {
        station.service = station.service.with_shape_of(shape);
    }
}

/// The SCV of a service with which single customers bring work of the same second moment as the batches of `station`.
fn scv_of_work<A: Scalar>(ar: &A, station: &CheckedStation) -> Result<A::Value, Irrational> {
    let (service, _) = station.service.moment_series_in(ar, &ar.one(), 2)?;
    let mut half_square: A::Value = service[2].clone();
    if let Some(batch) = &station.batch {
        let mut sizes: [A::Value; 3] = [ar.zero(), ar.zero(), ar.zero()];
        batch.binomial_moments(ar, &mut sizes);
        half_square = ar.add(&half_square, &ar.div(&sizes[2], &sizes[1]));
    }
    Ok(ar.sub(&ar.add(&half_square, &half_square), &ar.one()))
}
