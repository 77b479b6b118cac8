//! Local minimisation by L-BFGS, and the check that it worked.

use std::cell::RefCell;

use argmin::core::{CostFunction, Executor, Gradient, State, TerminationReason};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;

use super::cost::{Evaluator, Problem, Tolerance};
use crate::error::Result;

/// The least glue that is tried, as a share of a typical glue or of the mean time between retrials.
const FLOOR_SHARE: f64 = 1e-7;
/// The relative step of central differences. Truncation (its square) and rounding (1e-13 over it)
/// are then both below 1e-8.
const DIFFERENCE_STEP: f64 = 1e-4;
/// At a minimum, no relative change of one length changes the cost faster than this.
const FLAT_SLOPE: f64 = 1e-6;
/// The relative size of the trial moves that confirm a minimum, and the gain that refutes it.
const TRIAL_MOVE: f64 = 1e-3;
const REAL_GAIN: f64 = 1e-10;
/// Costs closer than this are taken for the same minimum.
pub(super) const SAME_COST: f64 = 1e-7;
const MAX_RESTARTS: usize = 4;
const MAX_EVALUATIONS: usize = 400;
const MAX_STEPS: u64 = 200;
/// The steps from which L-BFGS estimates the curvature.
const REMEMBERED_STEPS: usize = 20;
/// Where the waits are infinite, the logarithm of the cost is said to be this far above the best. A line search needs a number to
/// back away from.
const BEYOND_REACH: f64 = 700.0;
/// A descent aims well inside [`FLAT_SLOPE`], by which it is judged.
const AIMED_SLOPE: f64 = FLAT_SLOPE / 20.0;

pub(super) struct Minimum {
    pub glue: Vec<f64>,
    pub cost: f64,
    pub converged: bool,
    /// Why L-BFGS gave up, if it did and the point was not confirmed.
    pub failure: Option<String>,
}

/// Why a descent takes the run out of L-BFGS's hands.
#[derive(Debug, thiserror::Error)]
enum Interruption {
    #[error("it reached a minimum that is known")]
    Known,
    #[error("it tried {MAX_EVALUATIONS} designs without settling")]
    TooManyDesigns,
    #[error("the lengths or the slopes left the range of f64")]
    NotFinite,
}

/// The feasible lengths: each above its floor, with a fixed sum if there is a total.
pub(super) struct Region {
    total: Option<f64>,
    floors: Vec<f64>,
    /// For each station, a length that matters: the scale of moves away from its floor.
    scales: Vec<f64>,
}

impl Region {
    pub fn new(problem: &Problem, total: Option<f64>, typical: &[f64]) -> Self {
        let mean = typical.iter().sum::<f64>() / typical.len() as f64;
        let scale =
            |&index: &usize| problem.model.rates[index].retrial_rate.map_or(mean, |rate| mean.min(rate.recip()));
        let scales: Vec<f64> = problem.variables.iter().map(scale).collect();
        Self { total, floors: scales.iter().map(|scale| scale * FLOOR_SHARE).collect(), scales }
    }

    /// The factor that brings lengths above the floors, given by `excess`, to the total.
    fn stretch(&self, excess: &[f64]) -> f64 {
        self.total.map_or(1.0, |total| (total - self.floors.iter().sum::<f64>()) / excess.iter().sum::<f64>())
    }

    fn above_floors(&self, excess: &[f64]) -> Vec<f64> {
        let stretch: f64 = self.stretch(excess);
        self.floors.iter().zip(excess).map(|(floor, excess)| floor + stretch * excess).collect()
    }

    /// The feasible point in the proportions of `glue`.
    pub fn feasible(&self, glue: &[f64]) -> Vec<f64> {
        self.above_floors(
            &glue.iter().zip(&self.floors).map(|(glue, floor)| (glue - floor).max(0.0)).collect::<Vec<f64>>(),
        )
    }

    pub fn at_floor(&self, glue: &[f64]) -> impl Iterator<Item = usize> {
        (0..glue.len()).filter(move |&variable| glue[variable] <= 2.0 * self.floors[variable])
    }

    /// The paper's optimum, the model's own lengths, an equal split, and two far from the first.
    pub fn starts(&self, paper: &[f64], current: &[f64]) -> Vec<Vec<f64>> {
        let scaled =
            |factors: [f64; 2]| paper.iter().zip(factors.iter().cycle()).map(|(glue, factor)| glue * factor).collect();
        let far: [[f64; 2]; 2] = if self.total.is_some() { [[4.0, 0.25], [0.25, 4.0]] } else { [[0.1; 2], [10.0; 2]] };
        let equal: Vec<f64> = vec![paper.iter().sum::<f64>() / paper.len() as f64; paper.len()];
        let off_floors = |start: Vec<f64>| {
            start.iter().zip(&self.scales).map(|(glue, scale)| glue.max(scale * TRIAL_MOVE)).collect::<Vec<f64>>()
        };
        [paper.to_vec(), current.to_vec(), equal, scaled(far[0]), scaled(far[1])]
            .map(|start| self.feasible(&off_floors(start)))
            .into()
    }
}

/// One descent. A length exceeds its floor by unit·θ², so that a floor is an ordinary minimum in θ,
/// and the logarithm of the cost is minimised, so that its scale does not matter.
struct Descent<'a> {
    region: &'a Region,
    units: Vec<f64>,
    evaluator: RefCell<Evaluator<'a>>,
    /// The best point so far, which survives a line search that gives up in the noise.
    best: RefCell<Minimum>,
    evaluations: RefCell<usize>,
    /// The cost of a minimum that another descent has confirmed.
    known: Option<f64>,
}

impl Descent<'_> {
    fn has_reached_known(&self) -> bool {
        self.known.is_some_and(|known| (self.best.borrow().cost / known - 1.0).abs() <= SAME_COST / 2.0)
    }

    fn excess(&self, theta: &[f64]) -> Vec<f64> {
        self.units.iter().zip(theta).map(|(unit, theta)| unit * theta * theta).collect()
    }

    fn glue_at(&self, theta: &[f64]) -> Result<Vec<f64>, Interruption> {
        finite(self.region.above_floors(&self.excess(theta)))
    }

    fn try_point(&self, glue: Vec<f64>) -> Result<f64> {
        let cost: f64 = self.evaluator.borrow_mut().cost(&glue)?;
        if cost <= self.best.borrow().cost {
            self.best.replace(Minimum { glue, cost, converged: false, failure: None });
        }
        Ok(cost)
    }

    /// ∂ ln cost / ∂ glue along the region: with a total, less the mean slope of all.
    fn slopes(&self, glue: &[f64]) -> Result<Vec<f64>> {
        let costs: Vec<f64> = self.evaluator.borrow_mut().costs(2 * glue.len(), |trial| {
            let mut moved: Vec<f64> = glue.to_vec();
            moved[trial / 2] *= 1.0 + [DIFFERENCE_STEP, -DIFFERENCE_STEP][trial % 2];
            moved
        })?;
        // Beside infinite waits no slope is known, and the point is not flat.
        let rise =
            |pair: &[f64]| if pair.iter().all(|cost| cost.is_finite()) { (pair[0] / pair[1]).ln() } else { f64::NAN };
        let slopes: Vec<f64> =
            costs.chunks(2).zip(glue).map(|(pair, glue)| rise(pair) / (2.0 * DIFFERENCE_STEP * glue)).collect();
        let excess = || glue.iter().zip(&self.region.floors).map(|(glue, floor)| glue - floor);
        let mean: f64 = self.region.total.map_or(0.0, |_| {
            slopes.iter().zip(excess()).map(|(slope, share)| slope * share).sum::<f64>() / excess().sum::<f64>()
        });
        Ok(slopes.iter().map(|slope| slope - mean).collect())
    }

    /// Tries the floor for each short glue, then a small move of each either way. True if the point
    /// is flat and no move gains.
    fn confirm(&self) -> Result<bool> {
        let Region { floors, scales, .. } = self.region;
        let moved = |glue: &[f64], variable: usize, length: f64| {
            self.region.feasible(&[&glue[..variable], &[length], &glue[variable + 1..]].concat())
        };
        for variable in 0..floors.len() {
            let glue: Vec<f64> = self.best.borrow().glue.clone();
            if glue[variable] < scales[variable] * TRIAL_MOVE {
                self.try_point(moved(&glue, variable, 0.0))?;
            }
        }
        let (glue, cost): (Vec<f64>, f64) = (self.best.borrow().glue.clone(), self.best.borrow().cost);
        let trial = |trial: usize| {
            let (variable, sign) = (trial / 2, [1.0, -1.0][trial % 2]);
            moved(
                &glue,
                variable,
                glue[variable] + sign * TRIAL_MOVE * glue[variable].max(scales[variable] * TRIAL_MOVE),
            )
        };
        let costs: Vec<f64> = self.evaluator.borrow_mut().costs(2 * glue.len(), trial)?;
        if let Some(better) = costs.iter().position(|&trial| trial < cost * (1.0 - REAL_GAIN)) {
            return self.try_point(trial(better)).map(|_| false);
        }
        Ok(self
            .slopes(&glue)?
            .iter()
            .zip(&glue)
            .zip(floors)
            .all(|((slope, glue), floor)| (slope * (glue - floor)).abs() <= FLAT_SLOPE))
    }
}

fn finite(values: Vec<f64>) -> Result<Vec<f64>, Interruption> {
    if values.iter().all(|value| value.is_finite()) { Ok(values) } else { Err(Interruption::NotFinite) }
}

impl CostFunction for &Descent<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, theta: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        if self.evaluations.replace_with(|count| *count + 1) > MAX_EVALUATIONS {
            return Err(Interruption::TooManyDesigns.into());
        }
        let cost: f64 = self.try_point(self.glue_at(theta)?)?;
        if self.has_reached_known() {
            return Err(Interruption::Known.into());
        }
        let log_cost: f64 = cost.ln().min(self.best.borrow().cost.ln() + BEYOND_REACH);
        Ok(finite(vec![log_cost])?[0])
    }
}

impl Gradient for &Descent<'_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, theta: &Vec<f64>) -> Result<Vec<f64>, argmin::core::Error> {
        let glue: Vec<f64> = self.glue_at(theta)?;
        let slopes: Vec<f64> = self.slopes(&glue)?;
        if slopes.iter().any(|slope| slope.is_nan()) && self.evaluator.borrow_mut().cost(&glue)? == f64::INFINITY {
            // What stands for an infinite cost is level.
            return Ok(vec![0.0; theta.len()]);
        }
        let stretch: f64 = self.region.stretch(&self.excess(theta));
        let by_theta = |((slope, unit), theta): ((&f64, &f64), &f64)| 2.0 * slope * stretch * unit * theta;
        Ok(finite(slopes.iter().zip(&self.units).zip(theta).map(by_theta).collect())?)
    }
}

/// Descends from `start`, and again from each point that the check refutes. It ends early at the cost of a `known` minimum.
pub(super) fn descend(
    problem: &Problem,
    region: &Region,
    start: &[f64],
    tolerance: Tolerance,
    known: Option<f64>,
) -> Result<Minimum> {
    let mut descent = Descent {
        region,
        units: Vec::new(),
        evaluator: RefCell::new(problem.evaluator(tolerance)),
        best: RefCell::new(Minimum { glue: start.to_vec(), cost: f64::INFINITY, converged: false, failure: None }),
        evaluations: RefCell::new(0),
        known,
    };
    descent.try_point(start.to_vec())?;
    let mut failure: Option<String> = None;
    for _ in 0..MAX_RESTARTS {
        let glue: Vec<f64> = descent.best.borrow().glue.clone();
        descent.units = glue.iter().zip(&region.scales).map(|(glue, scale)| glue.max(scale * TRIAL_MOVE)).collect();
        descent.evaluations.replace(0);
        let theta: Vec<f64> = glue
            .iter()
            .zip(&region.floors)
            .zip(&descent.units)
            .map(|((glue, floor), unit)| ((glue - floor).max(0.0) / unit).sqrt())
            .collect();
        // Its success proves nothing, and it often fails in the noise at a minimum. So `confirm` judges the best point that it saw.
        failure = run(&descent, theta);
        if descent.has_reached_known() {
            break;
        }
        if descent.confirm()? {
            return Ok(Minimum { converged: true, ..descent.best.into_inner() });
        }
    }
    Ok(Minimum { failure, ..descent.best.into_inner() })
}

/// Runs L-BFGS from `theta`, and says why it gave up if it did.
fn run(descent: &Descent, theta: Vec<f64>) -> Option<String> {
    let solver = LBFGS::new(MoreThuenteLineSearch::new(), REMEMBERED_STEPS).with_tolerance_grad(AIMED_SLOPE);
    let ended = solver.and_then(|solver| {
        Executor::new(descent, solver).configure(|state| state.param(theta).max_iters(MAX_STEPS)).run()
    });
    match ended.as_ref().map(|result| result.state.get_termination_reason()) {
        Ok(Some(TerminationReason::SolverConverged)) => None,
        Ok(reason) => Some(reason.map_or_else(|| "no reason was given".to_owned(), ToString::to_string)),
        Err(error) => Some(error.to_string()),
    }
}
