//! Ripples in a wait's tail that a short Fourier series, or a few moments, cannot see.
//!
//! Services start on a grid if the times are constant, and the density of the wait then has a step in each period of that
//! grid. Far out, the frequency of those steps is beyond the series, which then looks settled without having them. So
//! their size is estimated from the times themselves, and counts as error until the series reaches their frequency.
//! Batches of one size put a count on a grid likewise.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::points::Points;
use super::ring::Ring;
use super::sizes;
use super::staircase::Staircase;
use super::subject::Subject;
use super::times::Time;
use crate::model::SizeLaw;

/// A discrete time with more values than this counts as smooth.
const MOST_ATOMS: usize = 16;
/// The most periods that are looked at, the longest first.
const MOST_PERIODS: usize = 32;
/// A grid of which a time's values are multiples is looked for down to this share of its largest value.
const FINEST_GRID: f64 = 1e-3;
/// A ripple that starts below this share of its undamped size is left out.
const FAINT: f64 = 1e-9;
/// The share of a count's ripple that one batch must leave. A fainter one is gone after a few, and shows in the moments.
const PLAIN_GRID: f64 = 0.5;

#[derive(Clone)]
struct Ripple {
    period: f64,
    /// A stretch of each period in which the density may be 0, as it is for the length of a glue.
    gap: f64,
    /// Random times blur the grid, which leaves the share `start` · e^(−`fading`·t) of the ripple at t.
    start: f64,
    fading: f64,
}

#[derive(Clone, Default)]
pub(in crate::tails) struct Ripples {
    ripples: Vec<Ripple>,
    staircases: Vec<Staircase>,
    /// The unit of their times, in the model's own units.
    pub unit: f64,
    /// For a count, a value below its mean. It tells how fast the tail falls at its start.
    lead: f64,
}

impl Ripples {
    pub(super) fn new(subject: &Subject) -> Self {
        if subject.is_count {
            return Self::of_batches(subject);
        }
        let ring: &Ring = subject.target.ring;
        // A long wait without retrials lies within two cycles, so the idle times blur it only once. Where the station has
        // several visits, it may lie between those that have no random time.
        let visits: usize = subject.target.starts.len();
        let of_service = |period: f64| {
            let blur = Blur::at(ring, period);
            Ripple { period, gap: 0.0, start: if visits == 1 { blur.idle } else { 1.0 }, fading: blur.service_rate }
        };
        let services = ring.stations().filter(|stop| stop.load() > 0.0).map(|stop| &stop.service);
        let mut ripples: Vec<Ripple> = service_periods(services).into_iter().map(of_service).collect();
        // The station's glues recur with the idle time of a cycle, or in as many equal parts of it as there are visits.
        for parts in (1..=visits).filter(|_| subject.has_aging) {
            let period: f64 = ring.cycle() * ring.inputs.slack() / parts as f64;
            let blur = Blur::at(ring, period);
            let fading: f64 = blur.service_rate - blur.idle.ln() / ring.cycle();
            ripples.push(Ripple { period, gap: subject.target.stop.glue.mean, start: 1.0, fading });
        }
        ripples.retain(|ripple| ripple.start > FAINT);
        let own_service = [&subject.target.stop.service].into_iter().filter(|service| service.mean > 0.0);
        let staircases = service_periods(own_service).into_iter().filter_map(|period| Staircase::new(subject, period));
        Self { ripples, staircases: staircases.collect(), unit: *ring.inputs.unit(), lead: 0.0 }
    }

    fn of_batches(subject: &Subject) -> Self {
        let stop = subject.target.stop;
        let Some(size) = &stop.batch else { return Self::default() };
        let SizeLaw::Listed(listed) = &size.law else { return Self::default() };
        let values: Vec<f64> = listed.iter().map(|&(value, _)| f64::from(value)).collect();
        let grid: u32 = listed.iter().fold(0, |grid, &(value, _)| num_integer::gcd(grid, value));
        let mut likely: Vec<(f64, f64)> =
            values.into_iter().zip(listed.iter().map(|(_, chance)| chance.rounded)).collect();
        likely.sort_by(|a, b| b.1.total_cmp(&a.1));
        let periods = likely.iter().take(MOST_ATOMS).map(|&(value, _)| value).chain([f64::from(grid), size.mean()]);
        let ripple = |period: f64| {
            let turn: Points = Points::from_fn(|_| Complex64::new(0.0, TAU / period)).exp_minus_one();
            let left: f64 = (1.0 + sizes::excess(Some(size), turn).lane(0)).norm().min(1.0);
            Ripple { period, gap: period, start: left, fading: -left.ln() / size.mean() }
        };
        let ripples = periods.filter(|&period| period >= 2.0).map(ripple).filter(|ripple| ripple.start > PLAIN_GRID);
        let at_glue_start: f64 =
            stop.arrival_rate * size.mean() * subject.target.own_mean() / subject.target.visit_count();
        Self {
            ripples: ripples.collect(),
            staircases: Vec::new(),
            unit: 1.0,
            lead: (at_glue_start / 2.0).max(size.mean()),
        }
    }

    /// The largest ripple in a `tail` at `t`, among those whose angular frequency `is_unseen`.
    pub fn size(&self, t: f64, tail: f64, is_unseen: impl Fn(f64) -> bool) -> f64 {
        let tail: f64 = tail.abs().clamp(f64::MIN_POSITIVE, 1.0);
        // About the rate at which the tail falls.
        let hazard: f64 = (1.0 - tail.ln()) / (t + self.lead);
        let share = |ripple: &Ripple| {
            // A gap holds the tail level. Steps in the density turn an exponential into its chords.
            let undamped: f64 = hazard * ripple.gap / 2.0 + (hazard * ripple.period).powi(2) / 8.0;
            undamped * ripple.start * (-ripple.fading * t).exp()
        };
        let ripples = self.ripples.iter().filter(|ripple| is_unseen(TAU / ripple.period));
        let staircases = self.staircases.iter().filter(|staircase| is_unseen(TAU / staircase.period));
        let sizes = ripples.map(|ripple| tail * share(ripple));
        sizes.chain(staircases.map(|staircase| staircase.size(t).min(tail))).fold(0.0, f64::max)
    }
}

/// What the random times leave of an oscillation.
struct Blur {
    /// The share that the switchovers and glues of one cycle leave.
    idle: f64,
    /// The rate at which the services take it away.
    service_rate: f64,
}

impl Blur {
    fn at(ring: &Ring, period: f64) -> Self {
        let x = Points::from_fn(|_| Complex64::new(0.0, TAU / period));
        let left_by = |time: &Time| (1.0 + time.random_excess(x).lane(0)).norm();
        Self {
            idle: ring.stops.iter().map(|stop| left_by(&stop.switchover) * left_by(&stop.glue)).product(),
            service_rate: ring.stations().map(|stop| -stop.work(x).lane(0).re).sum(),
        }
    }
}

/// The mean of each service time that is far from 0 for its spread, and the grid of each that has few values.
fn service_periods<'a>(services: impl Iterator<Item = &'a Time>) -> Vec<f64> {
    let mut periods: Vec<f64> = Vec::new();
    for service in services {
        let at_mean = Points::from_fn(|_| Complex64::new(0.0, TAU / service.mean));
        if 1.0 + service.excess(at_mean).lane(0).re > 0.5 {
            periods.push(service.mean);
        }
        let atoms: Vec<f64> = service.atoms();
        if (2..=MOST_ATOMS).contains(&atoms.len()) {
            periods.extend(common_grid(&atoms));
            periods.extend(atoms.iter().filter(|&&atom| atom > 0.0));
        }
    }
    // Constant times of several stations share the grid that divides them all.
    periods.extend(common_grid(&periods));
    periods.sort_by(|a, b| b.total_cmp(a));
    periods.dedup();
    periods.truncate(MOST_PERIODS);
    periods
}

/// The longest period of which all `values` are multiples, by Euclid's algorithm.
fn common_grid(values: &[f64]) -> Option<f64> {
    let finest: f64 = FINEST_GRID * values.iter().copied().fold(0.0, f64::max);
    let mut grid: f64 = 0.0;
    for &value in values {
        let mut other: f64 = value;
        while other > finest {
            (grid, other) = (other, libm::remainder(grid, other).abs());
        }
    }
    (grid > finest).then_some(grid)
}
