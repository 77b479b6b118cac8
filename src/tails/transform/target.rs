//! The generating function at one station's glue start, and what level crossings make of it.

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
    pub stop: &'a Stop,
    /// The terms of degree 1 at its glue start.
    means: Vec<f64>,
}

impl<'a> Target<'a> {
    pub fn new(ring: &'a Ring, index: usize) -> Self {
        let mut means: Vec<f64> = vec![0.0; ring.stops.len()];
        ring.inputs.first_moments(&DOUBLE, index, &mut means);
        Self { ring, index, stop: &ring.stops[index], means }
    }

    /// The mean orbit at its glue start, divided by λ.
    pub fn own_mean(&self) -> f64 {
        self.means[self.index]
    }

    /// A time of the order of a common wait. It needs no variance.
    pub fn time_scale(&self) -> f64 {
        let residual_work: f64 = self.ring.stops.iter().map(|stop| stop.load() * stop.service.mean).sum();
        self.own_mean().max(self.ring.cycle()) + residual_work / self.ring.inputs.slack()
    }

    /// `own` for this station, and 0 for the others.
    pub fn alone(&self, own: Points) -> Vec<Points> {
        let mut variables: Vec<Points> = vec![Points::ZERO; self.means.len()];
        variables[self.index] = own;
        variables
    }

    /// `factor` · F(`variables`) − 1, where F is the series at the glue start, to an error of `allowed` times the product.
    /// The walk uses up the variables.
    pub fn walk(&self, variables: &mut [Points], mut factor: Factor, allowed: Reals) -> Result<Points, Cause> {
        on_registers!({
            let goal: Reals = self.ring.closure.stop_at(allowed);
            let mut size: Reals = total_size(variables);
            let shrinkage: f64 = (size / goal).largest().ln().clamp(1.0, f64::MAX.ln());
            let most_laps = (LEAST_LAP_LIMIT + PATIENCE * shrinkage / self.ring.mixing) as usize;
            for lap in 0..most_laps {
                if size.is_within(goal) {
                    for (variable, &mean) in variables.iter().zip(&self.means) {
                        factor.exponent += *variable * mean;
                    }
                    let excess: Points = factor.less_one();
                    return if excess.size().is_finite() { Ok(excess) } else { Err(Cause::InfiniteTransform) };
                }
                if lap % LAPS_PER_PULSE == LAPS_PER_PULSE - 1 {
                    self.ring.meter.pulse();
                }
                self.ring.lap(self.index, variables, Points::ZERO, &mut factor)?;
                size = total_size(variables);
                if !size.is_finite() {
                    return Err(Cause::InfiniteTransform);
                }
            }
            Err(Cause::UnsettledWalk)
        })
    }

    /// The generating function of the waiting count at v = `own`, to about `tolerance`. Without retrials it is the wait's
    /// transform too. It is (Y(v, v) − Y(v, b)) / ((v − b) E[C]), with Y the series at the visit's start.
    pub fn waiting(&self, own: Points, tolerance: f64) -> Result<Points, Cause> {
        let stop: &Stop = self.stop;
        let work: Points = stop.work(own);
        let divisor: Points = (own - work) * self.ring.cycle();
        let at_visit = |glued: Points| {
            let mut variables: Vec<Points> = self.alone(own * stop.stays + glued * stop.sticks);
            let at_glue: Points = self.walk(&mut variables, Factor::default(), allowance(divisor, tolerance))?;
            Ok(stop.glue.excess(glued).compound(at_glue))
        };
        let at_its_end: Points = if matches!(stop.visit, Visit::Gated) { at_visit(work)? } else { Points::ZERO };
        Ok((at_visit(own)? - at_its_end).over_any(divisor))
    }

    /// That of the orbit outside the glue, D = (F(v) − F(pv)) / (v E[C]).
    pub fn orbit_outside_glue(&self, own: Points, tolerance: f64) -> Result<Points, Cause> {
        let divisor: Points = own * self.ring.cycle();
        let at_glue = |own: Points| self.walk(&mut self.alone(own), Factor::default(), allowance(divisor, tolerance));
        Ok((at_glue(own)? - at_glue(own * self.stop.stays)?).over_any(divisor))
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
