//! The generating function at one station's glue starts, and what level crossings make of it.

use super::points::{Points, Reals, on_registers};
use super::ring::{Factor, Ring};
use super::stop::{Stop, Visit};
use crate::arithmetic::DOUBLE;
use crate::tails::cause::Cause;

/// A walk is given up after this many times the laps that its mixing promises. They grow without bound near the edge of
/// the transform's domain.
const PATIENCE: f64 = 6.0;
/// The laps that a walk may always take.
const LEAST_LAP_LIMIT: f64 = 100.0;
/// The laps between two signs of life.
const LAPS_PER_PULSE: usize = 1024;

/// One station of a ring.
pub(super) struct Target<'a> {
    pub ring: &'a Ring,
    pub index: usize,
    /// Its first visit, which has all but the others' switchovers.
    pub stop: &'a Stop,
    /// In the order of the cycle.
    pub starts: Vec<GlueStart>,
}

pub(super) struct GlueStart {
    pub visit: usize,
    /// Each station's term of degree 1 there.
    means: Vec<f64>,
}

/// Sums over the visits, where Y is the series at a visit's start.
pub(super) struct Crossings {
    /// (Y(v, v) − Y(v, b)) / ((v − b) E[C]), over the starts of the services. Without retrials it is the wait's transform too.
    pub served: Points,
    /// (F(v) e^(Gv) − Y(v, v)) / (v E[C]).
    pub dropped: Points,
}

impl<'a> Target<'a> {
    pub fn new(ring: &'a Ring, index: usize) -> Self {
        let visits: &[usize] = ring.inputs.itinerary.visits_of(index);
        let start = |&visit: &usize| GlueStart { visit, means: ring.means.at(&DOUBLE, &ring.inputs, visit) };
        Self { ring, index, stop: &ring.stops[visits[0]], starts: visits.iter().map(start).collect() }
    }

    pub fn visit_count(&self) -> f64 {
        self.starts.len() as f64
    }

    /// The mean orbit divided by λ, summed over its glue starts.
    pub fn own_mean(&self) -> f64 {
        self.starts.iter().map(|start| start.means[self.index]).sum()
    }

    /// E[C] (1 − loss): the arrivals of a cycle that are served, divided by λ.
    pub fn served_time(&self) -> f64 {
        if !self.stop.has_drops() {
            return self.ring.cycle();
        }
        self.visit_count() * self.stop.glue.mean + self.own_mean() * self.stop.sticks
    }

    /// A time of the order of a common wait. It needs no variance.
    pub fn time_scale(&self) -> f64 {
        if self.ring.inputs.itinerary.has_no_idle_time() {
            // The unit of time was chosen so.
            return 1.0;
        }
        let residual_work: f64 =
            self.ring.stations().map(|stop| stop.load() * stop.service.mean * stop.mean_batch()).sum();
        self.own_mean().max(self.ring.cycle()) / self.visit_count() + residual_work / self.ring.inputs.slack()
    }

    /// `own` for this station, and 0 for the others.
    pub fn alone(&self, own: Points) -> Vec<Points> {
        let mut variables: Vec<Points> = vec![Points::ZERO; self.ring.inputs.itinerary.stations()];
        variables[self.index] = own;
        variables
    }

    /// `factor` · F(`variables`) − 1, where F is the series at `start`, to an error of `allowed` times the product.
    /// The walk uses up the variables.
    pub fn walk(
        &self,
        start: &GlueStart,
        variables: &mut [Points],
        mut factor: Factor,
        allowed: Reals,
    ) -> Result<Points, Cause> {
        on_registers!({
            let goal: Reals = self.ring.closure.stop_at(allowed);
            let mut size: Reals = total_size(variables);
            let shrinkage: f64 = (size / goal).largest().ln().clamp(1.0, f64::MAX.ln());
            let most_laps = (LEAST_LAP_LIMIT + PATIENCE * shrinkage / self.ring.mixing) as usize;
            for lap in 0..most_laps {
                if size.is_within(goal) {
                    for (variable, &mean) in variables.iter().zip(&start.means) {
                        factor.exponent += *variable * mean;
                    }
                    let excess: Points = self.ring.excess_of(&factor);
                    return if excess.size().is_finite() { Ok(excess) } else { Err(Cause::InfiniteTransform) };
                }
                if lap % LAPS_PER_PULSE == LAPS_PER_PULSE - 1 {
                    self.ring.meter.pulse();
                }
                self.ring.step_back(start.visit, self.ring.stops.len(), variables, Points::ZERO, &mut factor)?;
                size = total_size(variables);
                if !size.is_finite() {
                    return Err(Cause::InfiniteTransform);
                }
            }
            Err(Cause::UnsettledWalk)
        })
    }

    /// The two parts of the generating function of the waiting batches at v = `own`, to about `tolerance`.
    pub fn crossings(&self, own: Points, tolerance: f64) -> Result<Crossings, Cause> {
        let stop: &Stop = self.stop;
        let work: Points = stop.work(own);
        let divisor: Points = (own - work) * self.ring.cycle();
        let mut allowed: Reals = allowance(divisor, tolerance / self.visit_count());
        if stop.has_drops() {
            allowed = allowed.zip(allowance(own * self.ring.cycle(), tolerance / self.visit_count()), f64::min);
        }
        let mut served = Points::ZERO;
        let mut dropped = Points::ZERO;
        for start in &self.starts {
            let after_glue = |in_orbit: Points, glued: Points| {
                let at_glue: Points = self.walk(start, &mut self.alone(in_orbit), Factor::default(), allowed)?;
                Ok(stop.glue.excess(glued).compound(at_glue))
            };
            let at_visit = |glued: Points| after_glue(own * stop.stays + glued * stop.sticks, glued);
            let at_its_end: Points = match stop.visit {
                Visit::Gated => at_visit(work)?,
                Visit::Exhaustive { .. } => Points::ZERO,
            };
            let at_its_start: Points = at_visit(own)?;
            served += at_its_start - at_its_end;
            if stop.has_drops() {
                dropped += (after_glue(own, own)? - at_its_start).over_any(own * self.ring.cycle());
            }
        }
        Ok(Crossings { served: served.over_any(divisor), dropped })
    }

    /// The sum of (F(v) − F(`stays`·v)) / (v E[C]) over the visits. With κp it is the generating function of the orbit outside the glue.
    pub fn orbit_crossings(&self, own: Points, stays: f64, tolerance: f64) -> Result<Points, Cause> {
        let divisor: Points = own * self.ring.cycle();
        let allowed: Reals = allowance(divisor, tolerance / self.visit_count());
        let mut sum = Points::ZERO;
        for start in &self.starts {
            let at_glue = |own: Points| self.walk(start, &mut self.alone(own), Factor::default(), allowed);
            sum += at_glue(own)? - at_glue(own * stays)?;
        }
        Ok(sum.over_any(divisor))
    }
}

/// The error that each of two walks may have, if their difference over `divisor` is to be within `tolerance`.
fn allowance(divisor: Points, tolerance: f64) -> Reals {
    divisor.size().map(|size| size.min(1.0)) * (tolerance / 4.0)
}

#[inline(always)]
fn total_size(variables: &[Points]) -> Reals {
    let mut size = Reals::splat(0.0);
    for variable in variables {
        size = size + variable.size();
    }
    size
}
