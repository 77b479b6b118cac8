//! From a model's rates and shapes to the engine's inputs.

use gluepoll_codegen::layout::retrial;

use super::glues::{Glues, UnitGlue};
use super::inputs::{Header, Inputs, Orders, StationSlots};
use super::service::lane_number;
use super::tally::Tally;
use super::traffic::{Batches, write_drops};
use crate::Distribution;
use crate::arithmetic::Scalar;
use crate::model::times::{Chances, Roundings};
use crate::model::{Asymptote, CheckedStation, CheckedVisit, Model, Rates};

/// An irrational mean is rounded twice: when it is evaluated, and into the arithmetic.
const MEAN_ROUNDINGS: f64 = 2.0;

/// Turns models into [`Inputs`].
pub(crate) struct Setup<A: Scalar> {
    ar: A,
    glues: Glues<A::Value>,
    /// The mean switchover of each visit.
    switchovers: Vec<A::Value>,
    /// From the first model that has any.
    batches: Option<Batches<A::Value>>,
    scratch: Vec<A::Value>,
}

/// The two sums of E[C] = `idle` / (1 − `load`).
struct Balance<V> {
    /// Σ ρᵢ(1 − δᵢ), where δᵢ is the chance that a customer in orbit is dropped in the end.
    load: V,
    /// All switchovers and glues of a cycle, and Σ ρᵢδᵢGᵢ: those who arrive in their glue are never dropped.
    idle: V,
}

/// What all visits of one model share while they are written.
struct Pass<V> {
    orders: Orders,
    /// The unit of time, and its reciprocal.
    unit: V,
    per_unit: V,
    /// The same for a glue. In heavy traffic that takes no time.
    per_glue_unit: V,
    tally: Tally,
}

impl<A: Scalar<Value: PartialEq>> Setup<A> {
    pub fn new(ar: A, stations: usize, degree: usize) -> Self {
        Self {
            glues: Glues::new(&ar, stations, degree),
            switchovers: Vec::new(),
            batches: None,
            scratch: Vec::new(),
            ar,
        }
    }

    /// The inputs of `model`, or `None` if this arithmetic cannot hold them.
    pub fn inputs_of(ar: &A, model: &Model, degree: usize) -> Option<Inputs<A::Value>> {
        Self::inputs_with(ar, model, &model.rates_in(ar).ok()?, Orders { degree, wait: 0 })
    }

    /// The same, for a caller that has [`Model::rates_in`] this arithmetic already, and with waiting times.
    pub fn inputs_with(ar: &A, model: &Model, rates: &[Rates<A::Value>], orders: Orders) -> Option<Inputs<A::Value>> {
        let mut inputs = Inputs::new(&model.itinerary, orders, ar.zero());
        Self::new(ar.clone(), model.station_count(), orders.degree).fill(model, rates, MEAN_ROUNDINGS, &mut inputs)?;
        Some(inputs)
    }

    /// Writes the inputs for the shapes of `model` with `rates`, each of which has at most
    /// `rate_roundings`. Gives `None` if the load does not come out below 1, or a value is irrational
    /// in an exact arithmetic.
    pub fn fill(
        &mut self,
        model: &Model,
        rates: &[Rates<A::Value>],
        rate_roundings: f64,
        inputs: &mut Inputs<A::Value>,
    ) -> Option<()> {
        let ar: A = self.ar.clone();
        // A load has the roundings of two rates, and a mean batch adds two.
        let of_rates: f64 = rate_roundings + if model.itinerary.has_batches() { 1.0 } else { 0.0 };
        let mut tally = Tally::new(of_rates, rates.len(), inputs.orders.degree);
        self.glues.are_long = model.itinerary.asymptote() == Some(Asymptote::LongGlue);
        let Balance { load, idle } = self.balance(model, rates, inputs.orders, &mut tally)?;
        let has_no_idle_time: bool = model.itinerary.has_no_idle_time();
        let is_heavy_traffic: bool = model.itinerary.is_heavy_traffic();
        let slack: A::Value = if is_heavy_traffic { ar.one() } else { ar.sub(&ar.one(), &load) };
        if !ar.above(&slack, &ar.zero()) || !(has_no_idle_time || ar.above(&idle, &ar.zero())) {
            return None;
        }
        // In a unit near a common wait, moments of a high order stay within the range of `f64`.
        let cycle: A::Value = ar.div(&idle, &slack);
        let unit: A::Value =
            ar.unit_near(&if has_no_idle_time { busy_scale(&ar, model, rates, &load, &slack) } else { cycle.clone() });
        let per_unit: A::Value = ar.div(&ar.one(), &unit);
        let per_glue_unit: A::Value = if is_heavy_traffic { ar.zero() } else { per_unit.clone() };
        let mut pass = Pass { orders: inputs.orders, per_unit, per_glue_unit, unit, tally };
        for (visit, CheckedVisit { station, .. }) in model.visits.iter().enumerate() {
            let mut slots: StationSlots<A::Value> = inputs.slots(visit);
            self.write_station(&mut pass, *station, &model.stations[*station], &rates[*station], &mut slots)?;
            let switchover: &Distribution = model.switchover_after(visit);
            let mean: A::Value = if is_heavy_traffic { ar.zero() } else { self.switchovers[visit].clone() };
            *slots.random_switchover = ar.count(usize::from(switchover.is_random() && !has_no_idle_time));
            self.write_moments(&mut pass, switchover, &mean, &ar.one(), slots.switchover)?;
        }
        let cycle: A::Value = if has_no_idle_time {
            ar.div(&ar.count(model.visits.len()), &slack)
        } else {
            ar.mul(&cycle, &pass.per_unit)
        };
        let errors = pass.tally.errors(&ar, &slack);
        inputs.set_header(Header { cycle, slack, unit: pass.unit, errors });
        if model.itinerary.is_fluid() {
            inputs.make_fluid(&ar);
        }
        Some(())
    }

    /// It also notes the mean switchover of each visit.
    fn balance(
        &mut self,
        model: &Model,
        rates: &[Rates<A::Value>],
        orders: Orders,
        tally: &mut Tally,
    ) -> Option<Balance<A::Value>> {
        let ar: &A = &self.ar;
        let mut load: A::Value = ar.zero();
        let mut idle: A::Value = ar.zero();
        for (index, (station, rates)) in model.stations.iter().zip(rates).enumerate() {
            let mut customers: A::Value = station.customers_of(ar, rates.arrival_rate.clone());
            if let Some(drop) = &station.drop {
                let glue: &UnitGlue<A::Value> = self.glues.recall(ar, index, station, rates, tally, orders)?;
                let (sticks, dropped) = Chances::of(&glue.retrials).fates(ar, &ar.parameter(&drop.chance));
                tally.add_fate(glue.roundings);
                let in_glue: A::Value = ar.mul(&rates.mean_glue, &ar.count(model.itinerary.visits_of(index).len()));
                let spared: A::Value = ar.mul(&ar.mul(&customers, &dropped), &in_glue);
                idle = ar.mul_add(&spared, &rates.mean_service, &idle);
                customers = ar.mul(&customers, &sticks);
            }
            load = ar.mul_add(&customers, &rates.mean_service, &load);
        }
        self.switchovers.clear();
        for visit in &model.visits {
            let switchover: A::Value = match &visit.switchover {
                Some(own) => own.mean_in(ar).ok()?,
                None => rates[visit.station].mean_switchover.clone(),
            };
            idle = ar.add(&idle, &ar.add(&rates[visit.station].mean_glue, &switchover));
            self.switchovers.push(switchover);
        }
        Some(Balance { load, idle })
    }

    /// Writes all of one visit but its switchover.
    fn write_station(
        &mut self,
        pass: &mut Pass<A::Value>,
        index: usize,
        station: &CheckedStation,
        rates: &Rates<A::Value>,
        slots: &mut StationSlots<A::Value>,
    ) -> Option<()> {
        let ar: A = self.ar.clone();
        let flag = |is_set: bool| ar.count(usize::from(is_set));
        *slots.arrival_rate = ar.mul(&rates.arrival_rate, &pass.unit);
        *slots.retrial_time = rates.retrial_rate.as_ref().map_or(ar.zero(), |rate| ar.div(&pass.per_unit, rate));
        *slots.retries = flag(rates.retrial_rate.is_some());
        *slots.discipline = lane_number(&ar, station.discipline);
        *slots.random_glue = flag(station.has_random_glue());

        if slots.batches.is_empty() {
            self.write_moments(pass, &station.service, &rates.mean_service, slots.arrival_rate, slots.service)?;
            slots.service[0] = ar.zero();
        } else {
            let mut batches = self.batches.take().unwrap_or_else(|| Batches::new(&ar, pass.orders.degree));
            let of_service: f64 =
                self.write_moments(pass, &station.service, &rates.mean_service, &ar.one(), &mut batches.own_service)?;
            pass.tally.add_shape(of_service + batches.write(&ar, station.batch.as_ref(), slots));
            self.batches = Some(batches);
        }
        if pass.orders.wait > 0 {
            self.write_moments(pass, &station.service, &rates.mean_service, &ar.one(), slots.own_service)?;
        }

        let mut of_glue: Roundings = self.write_glue(pass, index, station, rates, slots)?;
        if !slots.drops.is_empty() {
            let added: Roundings = write_drops(&ar, station.drop.as_ref(), pass.orders.degree, slots);
            of_glue.fixed += added.fixed;
            of_glue.per_degree += added.per_degree;
        }
        pass.tally.add_step(of_glue);
        if station.discipline.serves_arrivals() {
            let load: &A::Value = &slots.service[1];
            pass.tally.add_division(ar.approximate(&ar.div(load, &ar.sub(&ar.one(), load))));
        }
        Some(())
    }

    /// Writes `factor` · E[Tⁿ] / n! from n = 1, for the shape of `time` with this `mean`. Returns the shape's roundings per
    /// degree.
    #[inline(always)]
    fn write_moments(
        &mut self,
        pass: &mut Pass<A::Value>,
        time: &Distribution,
        mean: &A::Value,
        factor: &A::Value,
        series: &mut [A::Value],
    ) -> Option<f64> {
        let ar: &A = &self.ar;
        let roundings: f64 = time.shape.moment_series(ar, series, &mut self.scratch).ok()?;
        pass.tally.add_shape(roundings);
        let mean: A::Value = ar.mul(mean, &pass.per_unit);
        let mut power: A::Value = factor.clone();
        for term in &mut series[1..] {
            power = ar.mul(&power, &mean);
            *term = ar.mul(term, &power);
        }
        Some(roundings)
    }

    /// Writes the glue's weights and integrals, and returns the roundings of the weights.
    fn write_glue(
        &mut self,
        pass: &mut Pass<A::Value>,
        index: usize,
        station: &CheckedStation,
        rates: &Rates<A::Value>,
        slots: &mut StationSlots<A::Value>,
    ) -> Option<Roundings> {
        let ar: &A = &self.ar;
        let orders: Orders = pass.orders;
        if station.glue.is_none() {
            // Everybody sticks, and no time passes.
            slots.retrials.fill(ar.zero());
            slots.sticking.fill(ar.zero());
            for stick in 0..=orders.degree {
                slots.retrials[retrial(0, stick, 0)] = ar.one();
            }
            return Some(Roundings::default());
        }
        let unit_glue: &UnitGlue<A::Value> = self.glues.recall(ar, index, station, rates, &pass.tally, orders)?;
        let mean: A::Value = ar.mul(&rates.mean_glue, &pass.per_glue_unit);
        unit_glue.stretch_weights(ar, &mean, orders.degree, slots.retrials);
        if orders.wait > 0 {
            unit_glue.stretch_integrals(ar, &mean, orders.wait, slots.sticking);
            pass.tally.add_sticking(unit_glue.sticking_roundings);
        }
        Some(unit_glue.roundings)
    }
}

/// The time scale of a model without any switchover: the mean of the batch's service in progress, over 1 − ρ.
fn busy_scale<A: Scalar>(
    ar: &A,
    model: &Model,
    rates: &[Rates<A::Value>],
    load: &A::Value,
    slack: &A::Value,
) -> A::Value {
    if ar.is_zero(load) {
        return ar.one();
    }
    let mut weighted: A::Value = ar.zero();
    for (station, rates) in model.stations.iter().zip(rates) {
        let service: A::Value = station.customers_of(ar, rates.mean_service.clone());
        weighted = ar.mul_add(&ar.mul(&rates.arrival_rate, &service), &service, &weighted);
    }
    ar.div(&weighted, &ar.mul(load, slack))
}
