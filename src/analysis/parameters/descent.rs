//! One run of SLSQP. Its function 0 is minimised, and the others are kept below 0.

use std::cell::{Cell, RefCell};

use slsqp::{FailStatus, Func, StopTols, SuccessStatus};

use super::judge::{Figures, Judge, Trial};
use super::line::{Line, order, shifted};
use super::question::soft_log;
use super::stationary::unopposed_slope;

const MOST_STEPS: usize = 300;
/// Where a design has no figures, each function is said to be this much above the last that had. They are logarithms, so a line
/// search backs away from it.
const BEYOND_REACH: f64 = 1e4;
/// Below this share of its first value, the goal is no longer taken as a logarithm.
const LINEAR_SHARE: f64 = 1e-3;
/// A bound counts as a wall within this many times the margin at which it is binding.
const NEAR_BINDING: f64 = 10.0;
/// Near a smooth optimum the slope is about the root of the gain that is left. A flat design has at most this many times that.
const FLAT: f64 = 10.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// To find any design that meets the bounds.
    Repair,
    Improve,
}

/// A bound as SLSQP knows it.
struct Constraint {
    /// Its place among the judge's bounds.
    bound: usize,
    /// The margin that is aimed at.
    aim: f64,
}

pub(super) struct Descent<'a> {
    judge: &'a Judge<'a>,
    purpose: Purpose,
    scale: f64,
    /// Only the bounds that some design has failed. One that always holds could only get in the way.
    constraints: Vec<Constraint>,
    best: RefCell<Trial>,
    /// SLSQP asks for one function after the other.
    latest: RefCell<Sample>,
    has_met_edge: Cell<bool>,
}

#[derive(Default)]
struct Sample {
    places: Vec<f64>,
    /// Empty where there are no figures.
    functions: Vec<f64>,
    /// For each parameter, those of all functions. Empty until they are asked for.
    slopes: Vec<Vec<f64>>,
}

impl<'a> Descent<'a> {
    pub fn new(judge: &'a Judge<'a>, start: Trial, purpose: Purpose) -> Self {
        let constraint = |bound: usize| Some(Constraint { bound, aim: judge.aim_at(bound)? });
        Self {
            judge,
            purpose,
            scale: LINEAR_SHARE * judge.size_of_goal(&start),
            constraints: (0..judge.bounds.len()).filter_map(constraint).collect(),
            best: RefCell::new(start),
            latest: RefCell::default(),
            has_met_edge: Cell::new(false),
        }
    }

    /// The best design that it saw, and whether SLSQP's word for it can be taken.
    pub fn run(self) -> (Trial, bool) {
        let start: Vec<f64> = self.judge.places_of(&self.best.borrow());
        let count: usize = if self.purpose == Purpose::Repair { 0 } else { self.constraints.len() };
        let this: &Self = &self;
        let function = |index: usize| {
            move |places: &[f64], gradient: Option<&mut [f64]>, _: &mut ()| this.evaluate(index, places, gradient)
        };
        let bounds = Vec::from_iter((1..=count).map(function));
        // `slsqp` casts each bound, which it keeps as `&dyn Func`, to the type of the goal. So the goal must have that type too.
        let goal: &dyn Func<()> = &function(0);
        let resolution: f64 = self.judge.care.resolution;
        let stop =
            StopTols { ftol_abs: resolution / 100.0, xtol_abs: vec![resolution; start.len()], ..StopTols::default() };
        let ended = slsqp::minimize(goal, &start, &vec![(0.0, 1.0); start.len()], &bounds, (), MOST_STEPS, Some(stop));
        let has_finished: bool = has_finished(ended.map(|(status, ..)| status).map_err(|(status, ..)| status));
        // Its steps also shrink to nothing before a design without figures, or a bound that it was not told of.
        let knew_every_bound: bool = self.constraints.len() == self.judge.failed_bounds();
        let is_trusted: bool = has_finished && knew_every_bound && !self.has_met_edge.get();
        let (best, last): (Trial, Vec<f64>) = (self.best.into_inner(), self.latest.into_inner().places);
        if self.purpose == Purpose::Repair || last.is_empty() {
            return (best, is_trusted);
        }
        // It may have ended just outside the bounds.
        let line = Line { judge: self.judge, from: self.judge.places_of(&best), to: last };
        (line.narrow([0.0, 1.0], 0.0, best), is_trusted)
    }

    /// Whether every direction in which the goal falls from its start leads out of a range or a binding bound.
    pub fn starts_flat(self) -> bool {
        let care = &self.judge.care;
        let places: Vec<f64> = self.judge.places_of(&self.best.borrow());
        let functions: Vec<f64> = self.functions_at(&self.best.borrow());
        if functions.is_empty() {
            return false;
        }
        let centre = Sample { places, functions, slopes: Vec::new() };
        let slopes: Vec<Vec<f64>> = self.slopes(&centre);
        let gradient = |function: usize| Vec::from_iter(slopes.iter().map(|all| all[function]));
        let binding = (1..centre.functions.len()).filter(|&own| centre.functions[own] > -NEAR_BINDING * care.binding);
        let mut walls: Vec<Vec<f64>> = binding.map(gradient).collect();
        for (parameter, &place) in centre.places.iter().enumerate() {
            let mut outwards: Vec<f64> = vec![0.0; centre.places.len()];
            outwards[parameter] = f64::from(place > 1.0 - care.step) - f64::from(place < care.step);
            walls.push(outwards);
        }
        let steepness: f64 = unopposed_slope(gradient(0), &[]).max(1.0);
        unopposed_slope(gradient(0), &walls) <= FLAT * care.gain.sqrt() * steepness
    }

    /// They are finite, or else there are none.
    fn functions_at(&self, trial: &Trial) -> Vec<f64> {
        let functions = trial.figures.as_ref().ok().map(|figures| self.functions(figures));
        functions.filter(|all| all.iter().all(|own| own.is_finite())).unwrap_or_default()
    }

    fn functions(&self, figures: &Figures) -> Vec<f64> {
        let excesses = self.constraints.iter().map(|own| own.aim - figures.margins[own.bound]);
        if self.purpose == Purpose::Repair {
            return vec![excesses.map(|excess| (excess + self.judge.care.binding).max(0.0).powi(2)).sum()];
        }
        [soft_log(figures.badness, self.scale)].into_iter().chain(excesses).collect()
    }

    fn sample(&self, designs: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        let read = |trial: Trial| {
            let functions: Vec<f64> = self.functions_at(&trial);
            self.has_met_edge.update(|has_met| has_met || functions.is_empty());
            self.best.replace_with(|best| std::cmp::min_by(best.clone(), trial, order));
            functions
        };
        self.judge.try_places(designs).into_iter().map(read).collect()
    }

    fn evaluate(&self, index: usize, places: &[f64], gradient: Option<&mut [f64]>) -> f64 {
        let mut latest = self.latest.borrow_mut();
        let is_a_design: bool = places.iter().all(|place| place.is_finite());
        if is_a_design && latest.places != places {
            let functions: Vec<f64> = self.sample(vec![places.to_vec()]).swap_remove(0);
            *latest = Sample { places: places.to_vec(), functions, slopes: Vec::new() };
        }
        let Some(&value) = latest.functions.get(index).filter(|_| is_a_design) else {
            self.has_met_edge.set(true);
            gradient.unwrap_or_default().fill(0.0);
            return self.functions_at(&self.best.borrow()).get(index).unwrap_or(&0.0) + BEYOND_REACH;
        };
        if let Some(gradient) = gradient {
            if latest.slopes.is_empty() {
                latest.slopes = self.slopes(&latest);
            }
            gradient.iter_mut().zip(&latest.slopes).for_each(|(slope, all)| *slope = all[index]);
        }
        value
    }

    /// Central differences, or one-sided ones beside the end of a range or a design without figures.
    fn slopes(&self, centre: &Sample) -> Vec<Vec<f64>> {
        let step: f64 = self.judge.care.step;
        let pair = |parameter: usize| [-step, step].map(|distance| shifted(&centre.places, parameter, distance));
        let designs: Vec<Vec<f64>> = (0..centre.places.len()).flat_map(pair).collect();
        let found: Vec<Vec<f64>> = self.sample(designs.clone());
        let slopes = |parameter: usize| {
            let side = |at: usize| match found[at].is_empty() {
                true => (centre.places[parameter], &centre.functions),
                false => (designs[at][parameter], &found[at]),
            };
            let ((low, below), (high, above)) = (side(2 * parameter), side(2 * parameter + 1));
            below.iter().zip(above).map(|(below, above)| (above - below) / (high - low).max(f64::EPSILON)).collect()
        };
        (0..centre.places.len()).map(slopes).collect()
    }
}

/// The crate counts running out of steps as a success.
fn has_finished(status: Result<SuccessStatus, FailStatus>) -> bool {
    matches!(status, Ok(SuccessStatus::Success | SuccessStatus::FtolReached | SuccessStatus::XtolReached))
}
