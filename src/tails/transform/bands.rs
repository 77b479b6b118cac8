//! A tail anywhere, from the band that holds it. Each is laid as cheaply as the accuracy that is needed allows.
//!
//! A band's terms are kept, but every tail climbs through the same plans and lengths. So it does not depend on what was asked before.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use num_complex::Complex64;

use super::band::{Band, Plan};
use super::points::LANES;
use super::profile::{Chernoff, Profile};
use super::ripples::Ripples;
use super::subject::Subject;
use crate::TailRoute;
use crate::tails::cause::Cause;
use crate::tails::curve::{Need, Rough};

/// The terms that are summed first, for each unit of stretch. They leak e⁻¹⁹ of the jump at 0.
const FIRST_TERMS: usize = 48;
/// The range of the most terms of a band. The work limit decides within it.
const TERM_LIMITS: (f64, f64) = (200.0, 20_000.0);
/// The work of the integral over a glue, for each radian that it turns through.
const RADIAN_WORK: f64 = 200.0;
/// The work of a value up to which a tail gets all the digits that `f64` has, as far as some hundred terms give them.
const CHEAP_VALUE: f64 = 2e5;
const AMBITIOUS_TERMS: usize = 800;
/// The tolerance of a first plan. With its damping of 17 both of its errors are near 10⁻⁷ of Chernoff's bound.
const FIRST_TOLERANCE: f64 = 1e-11;
/// The error is this many times the change that fewer terms make. At a kink, where it falls as 1 / terms, it equals that change.
const SAFETY: f64 = 2.0;
/// Below this bound a tail is given as 0.
const NEGLIGIBLE: f64 = 1e-25;
/// A band serves a value from half its top up, and this share of the top decides its tilt.
const MIDDLE: f64 = 0.75;
/// The logarithm of the factor by which that tilt may raise the errors at a value, over those of the best tilt there.
const MOST_EXCESS: f64 = 7.0;
/// A band is halved at most this often in search of a better tilt.
const MOST_HALVINGS: i32 = 10;
/// The fundamental of a ripple is in sight once the terms reach this many times its frequency. Then the whole series
/// keeps it, and that of half the length drops it.
const IN_SIGHT: f64 = 3.0;

pub(super) struct Bands<'a> {
    pub subject: &'a Subject<'a>,
    pub profile: Option<Profile>,
    max_work: f64,
    most_terms: usize,
    ripples: Ripples,
    /// By the binary logarithm of their top, in multiples of the scale, one for each plan and tilt that was tried.
    bands: BTreeMap<i32, Vec<Band>>,
}

impl<'a> Bands<'a> {
    /// The terms of one band may take `max_work`.
    pub fn new(subject: &'a Subject<'a>, profile: Option<Profile>, max_work: f64) -> Self {
        let (fewest, most) = TERM_LIMITS;
        Self {
            subject,
            profile,
            max_work,
            most_terms: (max_work / subject.value_work).clamp(fewest, most) as usize,
            ripples: Ripples::new(subject),
            bands: BTreeMap::new(),
        }
    }

    /// A value at which the tail is about `chance`, or where to start looking for one.
    pub fn reach(&self, chance: f64) -> f64 {
        self.profile.as_ref().map_or(self.subject.scale, |profile| profile.reach(chance))
    }

    /// Bounds and roundings are stated for a mass of at most 1. The slope of an orbit with batches has more.
    fn size(&self) -> f64 {
        self.subject.mass.max(1.0)
    }

    /// The tail at a positive `t`.
    pub fn tail(&mut self, t: f64, need: Need) -> Result<Rough, Cause> {
        let bound: f64 = self.size() * self.profile.as_ref().map_or(1.0, |profile| profile.bound(t));
        if bound < NEGLIGIBLE || need.is_met_below(bound) {
            return Ok(Rough::rounded(0.0, bound));
        }
        let mut tail: Result<Rough, Cause> = self.by_plans(t, need, self.profile.is_some());
        if tail.is_err() && self.profile.is_some() {
            // Left of the imaginary axis every walk settles.
            tail = self.by_plans(t, need, false);
        }
        tail.map(|tail| Rough { value: tail.value.min(bound), error: tail.error.min(bound), ..tail })
    }

    fn by_plans(&mut self, t: f64, need: Need, is_tilted: bool) -> Result<Rough, Cause> {
        let (cheap, fine) = plans(self.subject, is_tilted);
        if let Some(cheap) = cheap {
            let tail: Rough = self.by_plan(t, cheap, need)?;
            if tail.cause != Cause::Rounding || tail.error <= self.allowed(need, tail.value) {
                return Ok(tail);
            }
        }
        self.by_plan(t, fine, need)
    }

    fn allowed(&self, need: Need, tail: f64) -> f64 {
        need.allowed(TailRoute::Transform, self.subject.is_count, tail)
    }

    fn by_plan(&mut self, t: f64, plan: Plan, need: Need) -> Result<Rough, Cause> {
        let subject: &Subject = self.subject;
        let size: f64 = self.size();
        let level: f64 = (t / subject.scale).log2().ceil();
        let top: f64 = subject.scale * level.exp2();
        let bound: Chernoff = match &self.profile {
            Some(profile) if plan.is_tilted => bound_for(profile, t, top),
            _ => Chernoff::default(),
        };
        let bands: &mut Vec<Band> = self.bands.entry(level as i32).or_default();
        let place: usize = bands.iter().position(|band| band.is_laid_by(plan, bound)).unwrap_or_else(|| {
            bands.push(Band::new(plan, top, bound));
            bands.len() - 1
        });
        let band: &mut Band = &mut bands[place];
        // A count's transform repeats itself beyond the frequency π.
        let mut highest: f64 = if subject.is_count { band.term_at(PI) } else { f64::INFINITY };
        if subject.has_aging {
            // Each term's integral follows its oscillation through the glue, so n terms take work in proportion to n².
            let terms_per_radian: f64 = band.term_at(subject.target.stop.glue.mean.recip());
            highest = (2.0 * terms_per_radian * self.max_work / RADIAN_WORK).sqrt().max(TERM_LIMITS.0);
        }
        let most_terms: usize = self.most_terms.min(highest as usize);
        let mut len: usize = FIRST_TERMS * band.plan.stretch as usize;
        loop {
            band.extend(subject, len)?;
            let sum: Complex64 = band.sum(t, len);
            let value: f64 = sum.re;
            // The change of the real part oscillates in t, and could be 0 by chance. The modulus is its envelope.
            let change = |fewer: usize| (band.sum(t, fewer) - sum).norm();
            let is_unseen = |frequency: f64| (len as f64) < IN_SIGHT * band.term_at(frequency);
            let unsettled: f64 =
                SAFETY * change(len / 2).max(change(3 * len / 4)) + self.ripples.size(t, value, is_unseen);
            let floor: f64 = size * band.floor(t, value);
            if !(value + unsettled + floor).is_finite() {
                return Err(Cause::Overflow);
            }
            let is_ambitious: bool = len < band.plan.ambition && need.shows_digits_of(value);
            let allowed: f64 = need.allowed(TailRoute::Transform, subject.is_count, value);
            let goal: f64 = if is_ambitious { floor } else { floor.max(allowed / 2.0) };
            if unsettled <= goal {
                return Ok(Rough::rounded(value, unsettled + floor));
            }
            if len >= most_terms {
                return Ok(Rough { value, error: unsettled + floor, cause: Cause::Kinks });
            }
            len = (len + len / 2).min(most_terms).next_multiple_of(LANES);
        }
    }
}

/// The bound that tilts the line for `t`, in the band that ends at `top`.
///
/// One tilt serves a whole band if the tail falls about exponentially. That of a bounded time plunges at its end, and a tilt that suits
/// the plunge would drown the values before it. So ever narrower parts of the band get a tilt of their own.
fn bound_for(profile: &Profile, t: f64, top: f64) -> Chernoff {
    let best: Chernoff = profile.best_at(t);
    let start_of_part = |halvings: i32| {
        let width: f64 = top / 2_f64.powi(halvings);
        (t / width).floor() * width
    };
    let places = [MIDDLE * top].into_iter().chain((1..=MOST_HALVINGS).map(start_of_part));
    let mut bounds = places.map(|place| profile.best_at(place));
    bounds.find(|bound| bound.log_at(t) - best.log_at(t) <= MOST_EXCESS).unwrap_or(best)
}

/// A cheap plan, unless the finest is cheap enough itself, and the finest.
///
/// On a tilted line the errors are relative to Chernoff's bound. Otherwise the aliasing is relative to the tail itself, so
/// less damping will do, and the rounding is absolute, so less damping is needed.
fn plans(subject: &Subject, is_tilted: bool) -> (Option<Plan>, Plan) {
    let noise: f64 = subject.noise;
    let fine = Plan { stretch: 1.0, damping: 22.0, tolerance: noise, ambition: 0, is_tilted };
    if subject.is_count || !subject.has_aging && subject.value_work <= CHEAP_VALUE {
        let damping: f64 = if is_tilted { 36.0 } else { 26.0 };
        return (None, Plan { stretch: 4.0, damping, ambition: AMBITIOUS_TERMS, ..fine });
    }
    let cheap = Plan { tolerance: noise.max(FIRST_TOLERANCE), ..fine };
    if is_tilted {
        (Some(Plan { damping: 17.0, ..cheap }), fine)
    } else {
        (Some(Plan { damping: 12.0, ..cheap }), Plan { stretch: 2.0, damping: 12.0, ..fine })
    }
}
