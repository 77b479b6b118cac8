//! The walk of the marginal route, on complex numbers.

use num_complex::Complex64;

use super::times::{Time, compound, effort, exp_minus_one};
use crate::Model;
use crate::arithmetic::DOUBLE;
use crate::engine::{Inputs, Setup};
use crate::error::{Error, Remedy, Result};
use crate::model::times::Shape;
use crate::request::Meter;

/// The work of a step with exponential times, in `f64` operations.
const STEP_WORK: f64 = 40.0;

pub(super) struct Stop<'a> {
    pub rate: f64,
    pub service: Time<'a>,
    switchover: Time<'a>,
    pub glue: Time<'a>,
    /// 1/ν.
    pub retrial_time: f64,
    pub stays: f64,
    pub sticks: f64,
    /// At an exhaustive station, where x − b(x) is greatest. The busy period has φ + R on this side of it.
    pub turning_point: Option<f64>,
}

impl Stop<'_> {
    /// b(x).
    #[inline]
    pub fn work(&self, x: Complex64) -> Option<Complex64> {
        if self.rate == 0.0 { Some(Complex64::ZERO) } else { Some(self.rate * self.service.excess(x)?) }
    }

    fn find_turning_point(&self) -> f64 {
        let gap = |x: f64| self.work(x.into()).map_or(f64::NEG_INFINITY, |work| x - work.re);
        if self.rate * self.service.mean == 0.0 {
            return f64::INFINITY;
        }
        let (mut low, mut high): (f64, f64) = (0.0, 1.0 / self.service.mean);
        while gap(high) > 0.0 {
            high *= 2.0;
        }
        for _ in 0..200 {
            let third: f64 = (high - low) / 3.0;
            if gap(low + third) < gap(high - third) { low += third } else { high -= third }
        }
        low
    }

    /// φ = b(φ + R), by the secant method. Where that strays, a plain iteration is sure to gain.
    fn busy_period(&self, others: Complex64, turning_point: f64) -> Option<Complex64> {
        let residual = |busy: Complex64| Some(self.work(Some(busy + others).filter(|x| x.re < turning_point)?)? - busy);
        let (mut busy, mut left, mut slope) =
            (Complex64::ZERO, residual(Complex64::ZERO)?, Complex64::from(self.rate * self.service.mean - 1.0));
        for _ in 0..1000 {
            let secant: Complex64 = busy - left / slope;
            if left.l1_norm() <= 8.0 * f64::EPSILON * busy.l1_norm() + f64::MIN_POSITIVE {
                return Some(busy);
            }
            let (next, next_left) = match residual(secant) {
                Some(rest) if rest.norm_sqr() < left.norm_sqr() => (secant, rest),
                _ if left.l1_norm() <= 1e-14 * busy.l1_norm() => return Some(busy),
                _ => (busy + left, residual(busy + left)?),
            };
            slope = (next_left - left).fdiv(next - busy);
            (busy, left) = (next, next_left);
        }
        None
    }
}

/// A product, as e^exponent (1 + excess). Constant times need no more than an addition.
#[derive(Default)]
pub(super) struct Factor {
    exponent: Complex64,
    excess: Complex64,
}

impl Factor {
    #[inline]
    fn include(&mut self, time: Time, x: Complex64) -> Option<()> {
        match time.shape {
            Shape::Deterministic => self.exponent += x * time.mean,
            _ => self.excess = compound(self.excess, time.excess(x)?),
        }
        Some(())
    }

    pub fn value(&self) -> Complex64 {
        self.exponent.exp() * (1.0 + self.excess)
    }

    fn less_one(&self) -> Complex64 {
        if self.exponent.re < -1.0 { self.value() - 1.0 } else { compound(exp_minus_one(self.exponent), self.excess) }
    }
}

/// A model in its unit of time.
pub(super) struct Ring<'a> {
    pub stops: Vec<Stop<'a>>,
    pub inputs: Inputs<f64>,
    pub mixing: f64,
    /// The work of one walk.
    pub walk_work: f64,
    pub meter: Meter,
}

impl<'a> Ring<'a> {
    /// Refuses a model that has no transform to evaluate.
    pub fn new(model: &'a Model, meter: Meter) -> Result<Self> {
        let refuse = |index: usize, what: String| {
            Error::Request(format!(
                "{} has {what}, which the transform route cannot take; {}",
                model.label(index),
                Remedy::AnyRoute
            ))
        };
        let inputs = Setup::inputs_of(&DOUBLE, model, 2)
            .ok_or_else(|| Error::Computation("the load is too near 1 for the transform route".to_owned()))?;
        let (mut stops, mut lap_effort): (Vec<Stop>, f64) = (Vec::new(), 0.0);
        for (index, (station, numbers)) in model.stations.iter().zip(inputs.stations()).enumerate() {
            if station.retrial_rate().is_some() && station.has_random_glue() {
                return Err(refuse(index, "retrials in a random glue".to_owned()));
            }
            for (key, time) in station.times() {
                let effort: f64 = effort(&time.shape)
                    .ok_or_else(|| refuse(index, format!("a {key} of the kind {}", time.shape.name())))?;
                lap_effort += effort
                    * if key != "service" {
                        f64::from(time.is_random())
                    } else if station.is_exhaustive() {
                        5.0
                    } else {
                        1.0
                    };
            }
            let time = |time: &'a crate::Distribution| Time { shape: &time.shape, mean: time.mean() / inputs.unit() };
            let mut stop = Stop {
                rate: *numbers.arrival_rate,
                service: time(&station.service),
                switchover: time(&station.switchover),
                glue: station
                    .glue
                    .as_ref()
                    .map_or(Time { shape: &Shape::Deterministic, mean: 0.0 }, |glue| time(&glue.length)),
                retrial_time: *numbers.retrial_time,
                stays: *numbers.stays(),
                sticks: *numbers.sticks(),
                turning_point: None,
            };
            stop.turning_point = station.is_exhaustive().then(|| stop.find_turning_point());
            stops.push(stop);
        }
        let mixing: f64 = inputs.mixing(&DOUBLE);
        Ok(Self { stops, inputs, mixing, walk_work: STEP_WORK * lap_effort * 20.0 / mixing, meter })
    }

    /// The relative error that rounding leaves in a walk.
    pub fn noise(&self) -> f64 {
        8.0 * f64::EPSILON * (1.0 + self.mixing.recip())
    }

    /// One lap backwards from the glue start of `target`. A customer who waits there gains `age` all the
    /// way, except in that station's own glue.
    pub fn lap(&self, target: usize, variables: &mut [Complex64], age: Complex64, factor: &mut Factor) -> Option<()> {
        let mut total: Complex64 = variables.iter().sum::<Complex64>() + age;
        for index in (target..variables.len()).chain(0..target).rev() {
            let (stop, own) = (&self.stops[index], variables[index]);
            let others: Complex64 = total - own;
            let served: Complex64 = match stop.turning_point {
                Some(turning_point) => stop.busy_period(others, turning_point)?,
                None => stop.work(total)?,
            };
            factor.include(stop.switchover, total)?;
            factor.include(stop.glue, if index == target { others + served - age } else { others + served })?;
            variables[index] = stop.stays * own + stop.sticks * served;
            total = others + variables[index];
        }
        Some(())
    }
}

/// One station of a ring.
pub(super) struct Target<'a> {
    pub ring: &'a Ring<'a>,
    pub index: usize,
    pub stop: &'a Stop<'a>,
    /// The terms of degree 1 at its glue start.
    means: Vec<f64>,
}

impl<'a> Target<'a> {
    pub fn new(ring: &'a Ring<'a>, index: usize) -> Self {
        let mut means: Vec<f64> = vec![0.0; ring.stops.len()];
        ring.inputs.first_moments(&DOUBLE, index, &mut means);
        Self { ring, index, stop: &ring.stops[index], means }
    }

    /// Whether its glue starts as soon as an exhaustive visit has left it empty.
    pub fn has_no_orbit(&self) -> bool {
        self.means[self.index] == 0.0
    }

    /// Roughly the mean wait.
    pub fn time_scale(&self) -> f64 {
        let residual_work: f64 = self.ring.inputs.stations().map(|station| station.service[2]).sum();
        self.means[self.index].max(*self.ring.inputs.cycle()) + residual_work / self.ring.inputs.slack()
    }

    /// `own` for this station, and 0 for the others.
    pub fn alone(&self, own: Complex64) -> Vec<Complex64> {
        (0..self.means.len()).map(|index| if index == self.index { own } else { Complex64::ZERO }).collect()
    }

    /// F − 1 at its glue start, to about a relative `tolerance`, or `None` where F is infinite.
    pub fn excess(&self, mut variables: Vec<Complex64>, tolerance: f64) -> Option<Complex64> {
        let size = |variables: &[Complex64]| {
            variables.iter().zip(&self.means).map(|(variable, mean)| mean * variable.l1_norm()).sum::<f64>()
        };
        // The terms beyond degree 1 are about the square of the size. A tenth of it allows for large variances.
        let (mut factor, goal) = (Factor::default(), 0.1 * (tolerance * size(&variables).min(1.0)).sqrt());
        self.ring.meter.pulse();
        for _ in 0..(200.0 + 300.0 / self.ring.mixing) as usize {
            self.ring.lap(self.index, &mut variables, Complex64::ZERO, &mut factor)?;
            if Some(size(&variables)).filter(|size| size.is_finite())? <= goal {
                factor.exponent +=
                    variables.iter().zip(&self.means).map(|(variable, mean)| mean * variable).sum::<Complex64>();
                return Some(factor.less_one()).filter(|excess| excess.is_finite());
            }
        }
        None
    }

    /// The generating function of the waiting count, by level crossings. Without retrials it is the wait's transform too.
    pub fn waiting(&self, own: Complex64, tolerance: f64) -> Option<Complex64> {
        let (stop, work) = (self.stop, self.stop.work(own)?);
        let at_visit = |glued: Complex64| {
            Some(compound(
                stop.glue.excess(glued)?,
                self.excess(self.alone(stop.stays * own + stop.sticks * glued), tolerance)?,
            ))
        };
        let at_its_end: Complex64 = if stop.turning_point.is_some() { Complex64::ZERO } else { at_visit(work)? };
        Some((at_visit(own)? - at_its_end).fdiv((own - work) * self.ring.inputs.cycle()))
    }
}
