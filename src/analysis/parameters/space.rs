//! The search over several parameters: a scan, descents by SLSQP, and the check that nothing near is better.

use super::descent::{Descent, Purpose};
use super::judge::{Judge, Trial};
use super::line::{Line, order, shifted};

const MOST_SCANNED: usize = 512;
const MOST_ROUNDS: usize = 8;
/// The moves of the check, in steps of a difference.
const MOVES: [f64; 3] = [0.1, 1.0, 10.0];

/// The best design found, and whether it is known to be a local optimum.
pub(super) fn search(judge: &Judge) -> (Trial, bool) {
    let own: Vec<f64> = judge.free.iter().map(|free| free.place_of(free.own)).collect();
    let count: usize = MOST_SCANNED.min(judge.care.scan * own.len());
    let corners: [Vec<f64>; 2] = [0.0, 1.0].map(|place| vec![place; own.len()]);
    let mut scan: Vec<Trial> = judge.try_places(spread(own.len(), count).chain(corners).chain([own]).collect());
    scan.sort_by(order);
    let ends: Vec<(Trial, bool)> = scan.into_iter().take(judge.care.starts).map(|start| settle(judge, start)).collect();
    let best: &Trial = ends.iter().map(|(end, _)| end).min_by(|a, b| order(a, b)).expect("a scan has designs");
    let is_confirmed =
        |(end, has_converged): &(Trial, bool)| *has_converged && !best.clearly_beats(end, judge.care.gain);
    (best.clone(), ends.iter().any(is_confirmed))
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
        let failed_bounds: usize = judge.failed_bounds();
        let mut is_trusted: bool = true;
        if !best.is_feasible() {
            (best, is_trusted) = Descent::new(judge, best, Purpose::Repair).run();
        }
        if best.is_feasible() && !judge.has_stepped_goal() {
            (best, is_trusted) = Descent::new(judge, best, Purpose::Improve).run();
        }
        best = (0..judge.free.len()).fold(best, |best, parameter| move_alone(judge, best, parameter));
        if !best.clearly_beats(&start, judge.care.gain) && judge.failed_bounds() == failed_bounds {
            let has_converged: bool = is_trusted || Descent::new(judge, best.clone(), Purpose::Improve).starts_flat();
            return (best, has_converged);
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
