//! The search over several parameters: a scan, descents by SLSQP, and the check that nothing near is better.

use std::cell::RefCell;

use slsqp::{Func, StopTols};

use super::judge::{Figures, Judge, Trial};
use super::line::{Line, order};

const MOST_SCANNED: usize = 512;
const MOST_ROUNDS: usize = 8;
const MOST_STEPS: usize = 300;
/// Stands for each function where a design has no figures. They are logarithms, so a line search backs away from it.
const BEYOND_REACH: f64 = 1e4;
/// Below this share of its first value, the goal is no longer taken as a logarithm.
const LINEAR_SHARE: f64 = 1e-3;
/// A descent aims this many resolutions inside the bounds, as it may arrive from outside.
const AIM: f64 = 10.0;
/// The moves of the check, in steps of a difference.
const MOVES: [f64; 3] = [0.1, 1.0, 10.0];

/// The best design found, and whether a last round left it as it was.
pub(super) fn search(judge: &Judge) -> (Trial, bool) {
    let own: Vec<f64> = judge.free.iter().map(|free| free.place_of(free.own)).collect();
    let count: usize = MOST_SCANNED.min(judge.care.scan * own.len());
    let corners: [Vec<f64>; 2] = [0.0, 1.0].map(|place| vec![place; own.len()]);
    let mut scan: Vec<Trial> = judge.try_places(spread(own.len(), count).chain(corners).chain([own]).collect());
    scan.sort_by(order);
    let ends = scan.into_iter().take(judge.care.starts).map(|start| settle(judge, start));
    ends.min_by(|(trial, _), (other, _)| order(trial, other)).expect("a scan has designs")
}

/// Places that fill the cube evenly: the multiples of the powers of a generalised golden ratio.
fn spread(dimensions: usize, count: usize) -> impl Iterator<Item = Vec<f64>> {
    let ratio: f64 = (0..64).fold(2.0, |ratio: f64, _| (1.0 + ratio).powf(1.0 / (dimensions + 1) as f64));
    let place = move |index: usize, axis: usize| (0.5 + index as f64 / ratio.powi(axis as i32)).fract();
    (0..count).map(move |index| (1..=dimensions).map(|axis| place(index, axis)).collect())
}

fn settle(judge: &Judge, mut best: Trial) -> (Trial, bool) {
    for _ in 0..MOST_ROUNDS {
        let start: Trial = best.clone();
        if start.figures.is_err() {
            break;
        }
        if !best.is_feasible() {
            best = Descent::new(judge, best, Purpose::Repair).run();
        }
        if best.is_feasible() && !judge.has_stepped_goal() {
            best = Descent::new(judge, best, Purpose::Improve).run();
        }
        best = (0..judge.free.len()).fold(best, |best, parameter| move_alone(judge, best, parameter));
        if !best.clearly_beats(&start, judge.care.gain) {
            return (best, true);
        }
    }
    (best, false)
}

/// The design after a search in one parameter, if there is a sign that it gains.
fn move_alone(judge: &Judge, best: Trial, parameter: usize) -> Trial {
    let places: Vec<f64> = judge.places_of(&best);
    let line = Line::along(judge, &places, parameter);
    if judge.has_stepped_goal() {
        return std::cmp::min_by(best, line.search(), order);
    }
    let moved = |distance: f64| shifted(&places, parameter, distance * judge.care.step);
    let near: Vec<Trial> = judge.try_places(MOVES.iter().flat_map(|&size| [moved(size), moved(-size)]).collect());
    match near.into_iter().min_by(order).filter(|trial| trial.clearly_beats(&best, judge.care.gain)) {
        Some(better) => line.narrow([0.0, 1.0], judge.places_of(&better)[parameter], better),
        None => best,
    }
}

pub(super) fn shifted(places: &[f64], parameter: usize, distance: f64) -> Vec<f64> {
    let mut moved: Vec<f64> = places.to_vec();
    moved[parameter] = (moved[parameter] + distance).clamp(0.0, 1.0);
    moved
}

#[derive(PartialEq)]
enum Purpose {
    /// To find any design that meets the bounds.
    Repair,
    Improve,
}

/// One run of SLSQP. Its function 0 is minimised, and the others are kept below 0.
struct Descent<'a> {
    judge: &'a Judge<'a>,
    purpose: Purpose,
    scale: f64,
    best: RefCell<Trial>,
    /// SLSQP asks for one function after the other.
    latest: RefCell<Sample>,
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
    fn new(judge: &'a Judge<'a>, start: Trial, purpose: Purpose) -> Self {
        let badness: f64 = start.rank().badness;
        let scale: f64 = if badness == 0.0 { 1.0 } else { LINEAR_SHARE * badness.abs() };
        Self { judge, purpose, scale, best: RefCell::new(start), latest: RefCell::default() }
    }

    fn run(self) -> Trial {
        let start: Vec<f64> = self.judge.places_of(&self.best.borrow());
        let count: usize = if self.purpose == Purpose::Repair { 0 } else { self.judge.bounds.len() };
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
        // However the run ends, what counts is the best design that it saw.
        let _ended = slsqp::minimize(goal, &start, &vec![(0.0, 1.0); start.len()], &bounds, (), MOST_STEPS, Some(stop));
        let (best, last): (Trial, Vec<f64>) = (self.best.into_inner(), self.latest.into_inner().places);
        if self.purpose == Purpose::Repair || last.is_empty() {
            return best;
        }
        // It may have ended just outside the bounds.
        let line = Line { judge: self.judge, from: self.judge.places_of(&best), to: last };
        line.narrow([0.0, 1.0], 0.0, best)
    }

    fn functions(&self, figures: &Figures) -> Vec<f64> {
        let aim: f64 = AIM * self.judge.care.resolution;
        let excesses = figures.margins.iter().map(|margin| aim - margin);
        if self.purpose == Purpose::Repair {
            return vec![excesses.map(|excess| (excess + self.judge.care.binding).max(0.0).powi(2)).sum()];
        }
        [(figures.badness / self.scale).asinh()].into_iter().chain(excesses).collect()
    }

    fn sample(&self, designs: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        let read = |trial: Trial| {
            let functions: Vec<f64> = trial.figures.as_ref().map_or(Vec::new(), |figures| self.functions(figures));
            self.best.replace_with(|best| std::cmp::min_by(best.clone(), trial, order));
            functions
        };
        self.judge.try_places(designs).into_iter().map(read).collect()
    }

    fn evaluate(&self, index: usize, places: &[f64], gradient: Option<&mut [f64]>) -> f64 {
        let mut latest = self.latest.borrow_mut();
        if latest.places != places && places.iter().all(|place| place.is_finite()) {
            let functions: Vec<f64> = self.sample(vec![places.to_vec()]).swap_remove(0);
            *latest = Sample { places: places.to_vec(), functions, slopes: Vec::new() };
        }
        let Some(&value) = latest.functions.get(index) else {
            gradient.unwrap_or_default().fill(0.0);
            return BEYOND_REACH;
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
